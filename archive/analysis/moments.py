"""A moment before the end of the budget, at which runs can be compared from their traces."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed


class EarlyMoment(NamedTuple):
    """`times` has each label's time, in the unit of the budget. `words` can follow "at" in a sentence."""

    times: Mapping[str, float]
    words: str


def parse_moment(text: str, ends: Mapping[str, float], unit: str, start: float) -> EarlyMoment:
    """The moment that `--at` names: a share of each label's own budget, such as "10%", or a time, such as "2s".

    `ends` has the labels' budgets in `unit`, which is "s", "steps" or "evaluations". The traces begin at `start`.
    """
    shortest = min(ends.values())
    longest = max(ends.values())
    found = re.fullmatch(rf"(\d+\.?\d*|\.\d+) ?(%|{unit})", text.strip(), re.ASCII)
    if not found:
        raise InputError(f"--at takes a part of the budget, such as 10% or {shortest / 10:.10g}{unit}, not {text!r}")
    number = float(found[1])
    is_share = found[2] == "%"
    times = {label: number * end / 100 if is_share else number for label, end in ends.items()}
    if is_share and number == 100:  # Multiplying and dividing can miss the budget in the last digit.
        times = dict(ends)
    if not min(start, shortest) <= min(times.values()) <= max(times.values()) <= longest:
        first = float(f"{start:.3g}")
        raise InputError(f"--at {text} is outside the traces, which go from {first:.10g} to {longest:.10g} {unit}")
    if ended := [label for label, time in times.items() if time > ends[label]]:
        remedy = f"give at most {shortest:.10g}{unit}, or a share such as 50%"
        raise InputError(f"--at {text} is past the budget of {listed(ended)}; {remedy}")
    if shortest < longest:
        return EarlyMoment(times, f"{number:g}% of each budget" if is_share else f"{number:.10g} {unit}")
    time = max(times.values())
    return EarlyMoment(times, f"{100 * time / longest:.4g}% of the budget ({time:.10g} {unit})")
