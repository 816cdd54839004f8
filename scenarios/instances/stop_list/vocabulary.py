"""The headers of a stop list."""

import re

from momgrasp.scenarios.instances.tables.vocabulary import LOAD_QUALIFIERS, LOADS, QUALIFIERS, Vocabulary, among
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.times import parse_duration
from momgrasp.scenarios.tabular.units import split_quantity

# A name earlier in a list beats a later one, as "customer" beats "id".
_SPELLINGS = {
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
    "skills": "skills, skill, required skills, skills required, requires, requirements, needs, habilidades, requisitos",
    "penalty": "penalty, prize, penalty cost, skip penalty, drop penalty, penalizacion, penalidad, premio",
}

# A header may also be the first of each pair, among qualifiers such as the second.
_OF_PLACE = "gps|geo|wgs84|wgs|84|decimal|dd|dest|destination|location|address|point|coord|coordenada|pos|position"
_OF_TIME = (
    "time|times|tw1?|window1?|timewindow|slot|timeslot|arrival|arrive|eta|service|available|receiving|open|start|at|1"
    "|hhmm|hora|horaria|horario|ventana|franja|llegada|tiempo|recepcion|atencion|las"
)
_CORES = {
    "lat": ("lat|latitude|latitud", f"{_OF_PLACE}|n|y"),
    "lon": ("lon|lng|long|longitude|longitud", f"{_OF_PLACE}|e|x"),
    "x": ("x|easting", _OF_PLACE),
    "y": ("y|northing", _OF_PLACE),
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
        "|(time|stop|visit|drop|job|delivery|site) (min|mins|minutes|s|sec|secs|seconds)"
        "|servicio|descarga|duracion|atencion|permanencia|estancia|tiempo (parada|visita|sitio|cliente|entrega)",
        "time|tiempo|t|service|length|per|minutes|mins|minutos",
    ),
    "demand": (LOADS, LOAD_QUALIFIERS),
}
STOPS = Vocabulary(
    _SPELLINGS, {column: among(core, f"{QUALIFIERS}|{qualifiers}") for column, (core, qualifiers) in _CORES.items()}
)

BESIDE_A_FLEET = ("skills", "penalty")  # Without a fleet, these are read only where the user names them.
PICKUP_FLAG = re.compile(r"(is |es )?(pick ?up|collection|recogida|backhaul)")


def is_amount(text: str) -> bool:
    """Whether a cell is a number with any unit, or a duration. A phone number is too large for one."""
    try:
        return parse_duration(text, ".") is not None or parse_number(split_quantity(text)[0], ".") < 1e6
    except ValueError:
        return False
