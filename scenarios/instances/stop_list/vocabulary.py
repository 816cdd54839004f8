"""The headers of stop lists, fleets and lists of legs. All are folded, and lack small words such as `of` and `de`."""

import re
from collections.abc import Collection

from momgrasp.scenarios.tabular.headings import spellings_of, split_heading
from momgrasp.scenarios.tabular.units import KM_IN, MINUTES_IN, names_currency

# A name earlier in a list beats a later one, as "customer" beats "id".
_STOPS = {
    "name": "name, nombre, stop name, customer name, client name, location name, nombre cliente, nombre parada, stop,"
    " parada, customer, client, cliente, location, place, site, store, shop, lugar, sitio, tienda, punto, destino,"
    " label, id, stop id, customer id, id cliente, cust no, code, codigo, address, direccion",
    "x": "x, x coord, coord x, x coordinate, coordenada x, easting",
    "y": "y, y coord, coord y, y coordinate, coordenada y, northing",
    "lat": "lat, latitude, latitud",
    "lon": "lon, lng, long, longitude, longitud",
    "demand": "demand, demanda, load, carga, quantity, qty, cantidad, weight, peso, volume, volumen, units, unidades,"
    " kg, kilos, pallets, boxes, cajas, parcels, packages, paquetes, bultos",
    "ready": "ready, ready time, earliest, earliest time, earliest arrival, open, opens, opening, open time, opening"
    " time, from, time from, start, start time, window start, time window start, tw start, desde, hora desde, inicio,"
    " hora inicio, apertura, hora apertura, abre, ventana inicio, inicio ventana",
    "due": "due, due time, due date, latest, latest time, latest arrival, close, closes, closing, close time, closing"
    " time, to, time to, until, end, end time, deadline, window end, time window end, tw end, hasta, hora hasta, fin,"
    " hora fin, cierre, hora cierre, cierra, limite, hora limite, ventana fin, fin ventana",
    "window": "window, time window, opening hours, ventana, ventana horaria, ventana tiempo, horario, franja horaria",
    "service": "service, service time, service duration, duration, stop time, unloading, unloading time, servicio,"
    " tiempo servicio, duracion, duracion servicio, descarga, tiempo descarga",
    "depot": "depot, is depot, deposito, es deposito, type, stop type, kind, role, tipo",
    "release": "release, release time, release date, released, released at, goods ready, goods ready at, goods ready"
    " time, goods available, ready at depot, available at depot, liberacion, hora liberacion, mercancia lista",
    "deliver_to": "deliver to, delivers to, deliver to stop, deliver to id, delivery stop, drop at, drop off at, goes"
    " to, take to, entregar a, entrega a, llevar a",
}
_ON_REQUEST = {  # read only beside a fleet, or where the user names their headers
    "skills": "skills, skill, required skills, skills required, requires, requirements, needs, habilidades, requisitos",
    "penalty": "penalty, prize, penalty cost, skip penalty, drop penalty, penalizacion, penalidad, premio",
}
_FLEET = {
    "name": "name, nombre, vehicle name, vehicle, vehicle type, type, vehiculo, tipo, tipo vehiculo, truck, van, label,"
    " driver, conductor, vehicle id, id",
    "driver": "driver, drivers, driver name, driver names, drivers names, conductor, conductores, nombre conductor,"
    " chofer, choferes, repartidor, repartidores",
    "count": "count, number, quantity, qty, vehicles, number vehicles, no vehicles, available, how many, cantidad,"
    " numero",
    "capacity": "capacity, capacidad, max capacity, vehicle capacity, demand, demanda",
    "start": "start, start depot, starts at, depot, base, start location, origin, home, inicio, origen, deposito",
    "end": "end, end depot, ends at, end location, destination, return to, fin, destino",
    "from": "from, shift start, shift from, start time, time from, available from, earliest, ready, desde, hora inicio,"
    " earliest start, earliest departure, departure time, shift begins, tw from, tw start, inicio turno, hora salida",
    "to": "to, shift end, shift to, end time, time to, until, available to, available until, latest, due, hasta,"
    " hora fin, finish, finish time, latest end, latest return, return time, back by, shift ends, tw to, tw end,"
    " fin turno, hora regreso",
    "shift": "shift, working hours, window, time window, turno, horario, shift hours, shift time, jornada",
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
    "break_from": "break from, break start, break earliest, lunch from, descanso desde, pausa desde",
    "break_to": "break to, break until, break latest, lunch to, descanso hasta, pausa hasta",
    "break_window": "break window, lunch window",
    "reload": "reload, reload time, reloading, reloading time, reload duration, recarga, tiempo recarga",
    "reload_depot": "reload depot, reload at, reloads at, deposito recarga",
    "max_trips": "max trips, maximum trips, trips, trip limit, number trips, trips per day, viajes, max viajes, maximo"
    " viajes, viajes maximos",
    "max_stops": "max stops, maximum stops, stop limit, stops limit, max drops, max paradas, maximo paradas, paradas"
    " maximas",
    "speed": "speed, average speed, avg speed, velocidad, velocidad media, velocidad promedio",
    "distances": "distances, distance matrix, distances file, distance file, distancias, matriz distancias",
    "times": "times, time matrix, times file, time file, travel times, tiempos, matriz tiempos",
}
_LEGS = {
    "from": "from, origin, desde, origen, source, start, from stop, from name, from id, origin name, origin id",
    "to": "to, destination, hasta, destino, target, end, dest, to stop, to name, to id, destination name,"
    " destination id",
    "distance": "distance, distancia, km, metres, meters, metros, miles, dist, road distance, driving distance,"
    " travel distance, kilometres, kilometers, kilometros",
    "time": "time, travel time, duration, tiempo, duracion, minutes, minutos, min, seconds, segundos, drive time,"
    " driving time, tiempo viaje",
}
COLUMNS, ON_REQUEST, FLEET_COLUMNS, LEG_COLUMNS = map(spellings_of, (_STOPS, _ON_REQUEST, _FLEET, _LEGS))
TEXTUAL: tuple[str, ...] = ("name", "driver", "depot", "window", "skills", "start", "end", "shift", "break_window")
TEXTUAL += ("deliver_to", "reload_depot", "distances", "times")
WINDOW = ("ready", "due", "window")
HALVES = dict.fromkeys(("am", "a m", "morning", "mornings", "manana", "por la manana"), ("", "12:00"))
HALVES |= dict.fromkeys(("pm", "p m", "afternoon", "afternoons", "tarde", "por la tarde"), ("12:00", ""))
ORDINALS = dict.fromkeys(("first", "primer", "primera", "primero", "morning", "am", "manana"), 1)
ORDINALS |= dict.fromkeys(("second", "segunda", "segundo", "afternoon", "pm", "tarde"), 2)
ORDINALS |= dict.fromkeys(("third", "tercer", "tercera", "tercero"), 3)
_WHOLE = {each.replace(" ", "") for known in (*COLUMNS.values(), FLEET_COLUMNS["shift"]) for each in known}

# No list of spellings is complete, so a stop list's header may also be one of these cores among qualifiers.
_ANY = (
    "delivery|deliver|drop|dropoff|off|order|customer|client|stop|site|visit|job|appointment|requested|required"
    "|preferred|planned|estimated|est|expected|avg|average|entrega|reparto|pedido|cliente|parada|visita|estimado"
)
_OF_PLACE = "gps|geo|wgs84|wgs|84|decimal|dd|dest|destination|location|address|point|coord|coordenada|pos|position|y|x"
_OF_TIME = (
    "time|times|tw1?|window1?|timewindow|slot|timeslot|arrival|arrive|eta|service|available|receiving|open|start|at|1"
    "|hhmm|hora|horaria|horario|ventana|franja|llegada|tiempo|recepcion|atencion|las"
)
_OF_LOAD = "total|totales|gross|net|no|number|num|n|nr|count|qty|size|ordered|to|numero|cantidad|bruto|neto|a|entregar"
_CORES = {
    "lat": ("lat|latitude|latitud", f"{_OF_PLACE}|n"),
    "lon": ("lon|lng|long|longitude|longitud", f"{_OF_PLACE}|e"),
    "name": (
        "name|nombre|company|business|consignee|recipient|account|outlet|ship to|destination|empresa|destinatario"
        "|razon social",
        "company|business|account|site|store|shop|place|recipient|consignee|ship|to|full|tienda|comercial",
    ),
    # In `time to customer`, what follows shows that no window is meant.
    "ready": (
        "from(?! [a-z]+$)|from time|starts?|begins?|earliest|early|opens?|opening|ready|after|not before"
        "|no earlier than|tw ?min|twstart|twfrom|twopen|desde|inicio|inicial|ini|apertura|comienzo|minima|a partir"
        "|despues",
        f"{_OF_TIME}|ready",
    ),
    "due": (
        "to(?! [a-z]+$)|to time|until|till|ends?|finish|latest|late|closes?|closing|due|by|before|not after"
        "|no later than|deadline|cut ?off|tw ?max|twend|twto|twclose|hasta|fin|final|cierre|limite|maxima|tope|antes",
        f"{_OF_TIME}|due|finish|end",
    ),
    "window": ("(time ?)?(window|slot|frame|range)s?|tw|hours|horario|ventana|franja|turno", _OF_TIME),
    "service": (
        "service|servicing|svc|serv|dwell|(un|off)?loading|unload|offload|handling|processing|duration|dur|stay"
        "|(time|minutes|mins) (on|at|per) (site|stop|drop|customer)|(visit|drop|job) time|minutes|minutos|on ?site"
        "|servicio|descarga|duracion|atencion|permanencia|estancia|tiempo (parada|visita|sitio|cliente|entrega)",
        "time|tiempo|t|service|length|per|minutes|mins|minutos",
    ),
    "demand": (
        "demand|(pay)?load|weight|wt|vol(ume)?|quantity|qty|order size|units|pieces|pcs|items|boxes|cases|cartons"
        "|totes|bags|parcels|packages|pkgs|pallets|(box|parcel|package|pallet|item|case) count|colli|kgs?|kilos|lbs"
        "|tonnes|litres|liters|m3|demanda|carga|peso|volumen|cantidad|unidades|piezas|cajas|bultos|paquetes|palets"
        "|pales|litros|toneladas",
        _OF_LOAD,
    ),
}
_TELLING = re.compile(r"((time )?window|horario|ventana) (from|to|start|end|desde|hasta|inicio|fin)|[xy] l(at|on|ng).*")
LOOSE_COLUMNS = tuple(_CORES)

PICKUP_FLAG = re.compile(r"(is |es )?(pick ?up|collection|recogida)")
ANY_LOAD = ("demand", "demanda", "load", "carga", "amount", "amounts", "quantity", "qty", "cantidad")
DELIVERED = ("delivery", "deliveries", "deliver", "to deliver", "delivery amount", "entrega", "entregas", "entregar")
_COLLECTED = re.compile(
    r"\b(collect(ed|ions?)?|pick ?ups?|return(s|ed)?|backhaul|recogidas?|recoger|recoleccion|devolucion(es)?)\b"
)


def split_unit(header: str) -> tuple[str, str]:
    """What a header names, and its unit. In `opening hours`, the last word is none, nor is it in `window (to)`."""
    words, unit = split_heading(header, _WHOLE)
    return (f"{words} {unit}", "") if _TELLING.fullmatch(f"{words} {unit}") else (words, unit)


def collected_kind(header: str, loads: Collection[str]) -> str | None:
    """The kind of load in a header such as `collect weight`. It is "" for `returns`, and None for any other header."""
    words, unit = split_unit(header)
    rest, found = _COLLECTED.subn(" ", words, count=1)
    if not found or unit in (*MINUTES_IN, *KM_IN, "hhmm", "hh mm") or names_currency(header):
        return None
    if (named := " ".join(rest.split())) in loads:
        return named
    kind = " ".join(word for word in rest.split() if word not in (*ANY_LOAD, "to", "a", "total"))
    return kind if not kind or kind in loads or re.fullmatch(_CORES["demand"][0], kind) else None


def loosely_names(header: str, column: str) -> bool:
    """Whether a header such as `Requested delivery window` may stand for a column, or else for a fleet's load."""
    core, qualifiers = _CORES.get(column) or (re.escape(column), _OF_LOAD)
    pattern, (words, unit) = f"(({_ANY}|{qualifiers}) )*({core})( ({_ANY}|{qualifiers}))*", split_unit(header)
    if (
        column == "service"
        and MINUTES_IN.get(unit, 60) <= 1
        and unit != "m"
        and re.fullmatch(f"({_ANY}|time| )+", words)
    ):
        return True  # as in `Stop minutes`
    return any(re.fullmatch(pattern, each) for each in (words, f"{words} {unit}"))
