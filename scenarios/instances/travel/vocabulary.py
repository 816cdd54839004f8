"""The headers of a list of legs."""

from momgrasp.scenarios.instances.tables.vocabulary import Vocabulary, among, with_each

_SPELLINGS = {
    "from": "from, origin, desde, origen, source, start, from stop, from name, from id, origin name, origin id",
    "to": "to, destination, hasta, destino, target, end, dest, to stop, to name, to id, destination name,"
    " destination id",
    "distance": "distance, distancia, km, metres, meters, metros, miles, dist, road distance, driving distance,"
    " travel distance, kilometres, kilometers, kilometros",
    "time": "time, travel time, duration, tiempo, duracion, minutes, minutos, min, seconds, segundos, drive time,"
    " driving time, tiempo viaje",
}
_OF_STOP = "location|loc|stop|node|point|place|site|customer|address|id|index|name|code|no|parada|nombre"
_PATTERNS = {
    "from": among("from|origin|source|src|start|desde|origen", _OF_STOP),
    "to": among("to|destination|dest|dst|target|end|hasta|destino", _OF_STOP),
    "distance": with_each(
        "dist(ance|ancia)?|length|kms?|kilomet(re|er|ro)s|mi|miles|m|met(re|er|ro)s", but_not="h|cost"
    ),
    "time": with_each("time|duration|tiempo|mins?|minut[eo]s|s|secs?|seconds|h|hrs|hours", but_not="km|speed|cost"),
}
LEGS = Vocabulary(_SPELLINGS, _PATTERNS)
