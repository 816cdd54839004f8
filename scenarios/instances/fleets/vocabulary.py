"""The headers of a fleet's table."""

from momgrasp.scenarios.instances.tables.vocabulary import Vocabulary, among, with_each

# A spelling earlier in a list beats a later one.
_SPELLINGS = {
    "name": "name, nombre, vehicle name, vehicle, vehicle type, type, vehiculo, tipo, tipo vehiculo, truck, van, label,"
    " driver, conductor, vehicle id, id",
    "driver": "driver, drivers, driver name, driver names, drivers names, conductor, conductores, nombre conductor,"
    " chofer, choferes, repartidor, repartidores",
    "count": "count, number, quantity, qty, vehicles, number vehicles, no vehicles, available, how many, cantidad,"
    " numero",
    "in_service": "in service, is available, availability, active, is active, enabled, status, disponible, activo,"
    " in use, en servicio, working, working today, available today, on duty",
    "out_of_service": "out service, unavailable, not available, inactive, disabled, off road, vor, in repair,"
    " maintenance, fuera servicio, inactivo",
    "capacity": "capacity, capacidad, max capacity, vehicle capacity, cap, demand, demanda",
    "start": "start, start depot, starts at, depot, base, start location, origin, home, inicio, origen, deposito",
    "end": "end, end depot, ends at, end location, destination, return to, fin, destino",
    "returns": "returns, return, return to depot, returns to depot, return to base, must return, round trip, regresa",
    "open_route": "open route, open end, is open route, one way, ruta abierta",
    "from": "from, shift start, shift from, start time, time from, available from, earliest, ready, desde, hora inicio,"
    " earliest start, earliest departure, departure time, shift begins, tw from, tw start, inicio turno, hora salida",
    "to": "to, shift end, shift to, end time, time to, until, available to, available until, latest, due, hasta,"
    " hora fin, finish, finish time, latest end, latest return, return time, back by, shift ends, tw to, tw end,"
    " fin turno, hora regreso",
    "shift": "shift, working hours, window, time window, turno, horario, shift hours, shift time, jornada, hours, rota",
    "max_duration": "max duration, maximum duration, duration limit, max time, max shift, duracion maxima",
    "max_distance": "max distance, maximum distance, distance limit, range, distancia maxima, autonomia",
    "fixed_cost": "fixed cost, cost per day, day cost, daily cost, costo fijo, coste fijo",
    "km_cost": "km cost, distance cost, cost per distance, cost per kilometre, cost per kilometer",
    "hour_cost": "hour cost, cost per hour, hourly cost, cost hour, hourly rate, costo hora, coste hora,"
    " costo por hora",
    "time_cost": "time cost, duration cost, minute cost, cost per minute",
    "fuel_empty": "fuel empty, empty fuel, consumo vacio",
    "fuel_full": "fuel full, full fuel, consumo lleno",
    "skills": "skills, skill, equipment, features, capabilities, habilidades, equipo",
    "break": "break, break duration, break length, break time, lunch, descanso, pausa",
    "break_from": "break from, break start, break earliest, lunch from, lunch start, descanso desde, pausa desde",
    "break_to": "break to, break until, break latest, lunch to, descanso hasta, pausa hasta",
    "break_end": "break end, break ends, lunch end, fin descanso, fin pausa",
    "break_window": "break window, lunch window",
    "reload": "reload, reload time, reloading, reloading time, reload duration, recarga, tiempo recarga",
    "reload_depot": "reload depot, reload at, reloads at, deposito recarga",
    "max_trips": "max trips, maximum trips, trips, trip limit, number trips, trips per day, viajes, max viajes, maximo"
    " viajes, viajes maximos",
    "max_stops": "max stops, maximum stops, stop limit, stops limit, max drops, max paradas, maximo paradas, paradas"
    " maximas",
    "speed": "speed, average speed, avg speed, velocidad, velocidad media, velocidad promedio",
    "mode": "mode, travel mode, transport mode, transport, profile, goes by, modo",
    "distances": "distances, distance matrix, distances file, distance file, distancias, matriz distancias",
    "times": "times, time matrix, times file, time file, travel times, tiempos, matriz tiempos",
}

LIMITING = "max|maximum|capacity|cap|limit|maximo|maxima|capacidad"
OF_VEHICLE = "vehicles?|veh|trucks?|vans?|fleet|vehiculos?"
COST = "costs?|price|rate|charge|fee|wage|pay|costos?|costes?|tarifa"
_NO_COST = "co2|emissions?|consumption|overtime|wait|waiting|late|penalty|stop|drop|trip|kg|litre|liter|unit"
_DISTANCE = "distance|dist|kms?|kilomet(re|er|ro)s?|mi|miles?|m|met(re|er)s?|distancia"
_TIME = "time|duration|h|hrs?|hours?|min|mins|minutes?|s|secs?|seconds?|horas?|shift|work|working"
_BREAK = "break|lunch|rest|meal|descanso|pausa"
_OF_SHIFT = f"{OF_VEHICLE}|driver|shift|work|working|duty|operating|available|availability|time|window|tw|at|turno"
_START = "start|starts|starting|home|base|origin|depot|warehouse|inicio|origen"
_END = "end|ends|ending|finish|finishes|return|destination|final|fin|destino"
_OF_PLACE = f"{OF_VEHICLE}|depot|location|loc|point|node|place|site|id|name|code|coords?|coordinates|position|at"
_AXES = {"x": "x|lon|lng|long|longitude|longitud", "y": "y|lat|latitude|latitud"}

# A header stands for the first column that it fits.
_PATTERNS = {
    "km_cost": with_each(COST, _DISTANCE, but_not=_NO_COST),
    "hour_cost": with_each(COST, "h|hrs?|hours?|hourly|horas?", but_not=_NO_COST),
    "time_cost": with_each(COST, "min|minutes?|s|secs?|seconds?|minutos?", but_not=_NO_COST),
    "fixed_cost": with_each(
        COST, "fixed|start ?up|set ?up|base|daily|day|use|usage|dispatch|activation|rental|hire|fijo", but_not=_NO_COST
    ),
    "break_to": with_each(_BREAK, "latest|until|to", but_not="end|2|second"),
    "break_end": with_each(_BREAK, "ends?|finish", but_not="2|second"),
    "break_from": with_each(_BREAK, "starts?|from|earliest|begins?", but_not="2|second"),
    "break": among(_BREAK, "duration|length|time|required|driver|break|min|mins|minutes"),
    "max_stops": with_each(LIMITING, "stops|drops|jobs|tasks|visits|orders|deliveries|customers"),
    "max_trips": with_each(LIMITING, "trips|tours|rounds"),
    "speed": among("speed|velocidad", f"{OF_VEHICLE}|avg|average|mean|travel|driving|km|h|kmh|kmph|kph|mph|per|hour"),
    "max_distance": with_each(f"{LIMITING}|range", _DISTANCE, but_not="speed|length|height|width|3|h"),
    "max_duration": with_each(
        f"{LIMITING}|length|shift duration", _TIME, but_not=f"{_BREAK}|speed|km|driving|drive|wait|waiting|week|weekly"
    ),
    "from": among("starts?|begins?|from|earliest|opens?|departure|inicio", f"{_OF_SHIFT}|start|h|hour"),
    "to": among("ends?|finish|to|until|latest|closes?|fin", f"{_OF_SHIFT}|end|return|h|hour"),
    **{f"end_{axis}": among(f"({_END}) .*({words})", _OF_PLACE) for axis, words in _AXES.items()},
    **{f"start_{axis}": among(words, f"{_START}|{_OF_PLACE}|current") for axis, words in _AXES.items()},
    "end": among(_END, _OF_PLACE),
    "start": among(_START, f"{_START}|{_OF_PLACE}"),
    "count": among("count|quantity|qty|(num|number|no|n) (vehicles|trucks|vans)", f"{OF_VEHICLE}|available|total"),
    "skills": among("skills?|capabilities|features|equipment", f"{OF_VEHICLE}|driver|special"),
    "name": among("name|type|class|label", OF_VEHICLE),
}
FLEET = Vocabulary(_SPELLINGS, _PATTERNS)
