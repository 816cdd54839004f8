"""What planners write in a cell that has nothing to say."""

import re

from momgrasp.scenarios.tabular.names import fold

_NOTHING = re.compile(r"[-–—_. ]*|n[/. ]?[ad]\.?|s/[dn]|none|null|nil|ningun[ao]|no aplica|not applicable", re.I)
_ANY_TIME = re.compile(
    r"any( ?time)?( day)?|(open )?(all|whole|full) ?day|open|always|whenever|flexible|flex|free|no|x|nan|nat|inf"
    r"|unrestricted|unlimited|not (set|specified|required)|24 7"
    r"|no (time )?(window|limit|restriction|preference|constraint|deadline)s?"
    r"|(a )?cualquier(a| hora| horario| momento)?|todo el dia|libre|abierto|siempre|indiferente|indistinto"
    r"|sin (horario|ventana|limite|restriccion(es)?|preferencia|hora)"
)
_UNDECIDED = re.compile(r"\?+|tb[acd]|asap|unknown|pending|pendiente|por (confirmar|definir)", re.I)


def is_blank(text: str) -> bool:
    return bool(_NOTHING.fullmatch(text))


def is_undecided(text: str) -> bool:
    return bool(_UNDECIDED.fullmatch(text))


def sets_no_time(text: str) -> bool:
    """Whether a cell leaves a window, or one end of it, open."""
    if text[:1].isdigit() and text != "24/7":
        return False
    return is_blank(text) or is_undecided(text) or text in ("*", "∞") or bool(_ANY_TIME.fullmatch(fold(text)))
