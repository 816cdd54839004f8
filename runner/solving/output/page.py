"""The offline page on which a planner explores the plans."""

from collections.abc import Sequence
from pathlib import Path

import jinja2

from momgrasp.engine.model.objectives import Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.descriptions import straight_line_notice, summary
from momgrasp.runner.solving.output.page_data import page_data
from momgrasp.runner.solving.output.shapes import CREDIT, CREDIT_LINK, Shapes
from momgrasp.runner.solving.output.words import units_notice
from momgrasp.runner.solving.representatives import LabelledPlan

_ASSETS = Path(__file__).with_name("assets")
_STYLES = ("screen", "phone", "print")
# They share one scope, and only the last does anything when it loads.
_SCRIPTS = (
    "plans",
    "drawing",
    "address",
    "front",
    "map",
    "key",
    "search",
    "values",
    "chart",
    "timetables",
    "files",
    "main",
)


def render_page(
    problem: Problem, plans: Sequence[LabelledPlan], objectives: Sequence[Objective], shapes: Shapes | None = None
) -> str:
    """One HTML file with its style, script and data inside. `objectives` are those that made the front."""
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(_ASSETS), autoescape=True)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.get_template("page.html").render(
        name=problem.name.encode(errors="replace").decode(),
        summary=summary(problem),
        notices=filter(None, [straight_line_notice(problem), units_notice(problem)]),
        sketched=problem.coordinates is None,
        breaks=any(each.break_duration for each in problem.fleet),
        reloads=problem.has_reloads,
        credit=(CREDIT, CREDIT_LINK) if "roads" in problem.reading else None,
        on_roads=bool(shapes),
        earlier=problem.earlier,
        plans=len(plans),
        data=page_data(problem, plans, objectives, shapes or {}),
        style=_joined(_STYLES, "css"),
        script=_joined(_SCRIPTS, "js"),
    )


def _joined(names: Sequence[str], suffix: str) -> str:
    return "\n".join((_ASSETS / f"{name}.{suffix}").read_text("utf-8") for name in names)
