"""The questions of a problem set, each with its answer for one student's network. Their text is in `homework_files`."""

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

from .. import Dual, solve
from .instances import CG_TOLERANCES, Instance

FIRST_QUESTIONS = 10  # sets from before the last three questions have only this many
ALL_QUESTIONS = range(1, 14)


class Question(NamedTuple):
    title: str
    text: str
    answer: str


def number(value: float) -> str:
    return f"{round(float(value), 6) + 0.0:.6g}"


def vector(values: Iterable[float]) -> str:
    return f"({', '.join(map(number, values))})"


def _printed(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return ", ".join(map(vector, np.atleast_2d(value)))
    return number(value) if isinstance(value, float) else value


TEMPLATES = Environment(
    loader=PackageLoader("dualnewton_lite.teaching", "homework_files"),
    autoescape=select_autoescape(),
    undefined=StrictUndefined,
    finalize=_printed,
    trim_blocks=True,
)


def _question(n: int, instance: Instance, asked: Collection[int] = ALL_QUESTIONS) -> Question:
    """It states whatever it needs from a question that is not asked."""
    dual, names = Dual(instance.problem), np.array(instance.problem.arc_names)
    helpers = {
        "arcs": lambda chosen: ", ".join(names[chosen]),
        "states": lambda p: (dual.flow(p) > 0) * 1 + (dual.flow(p) >= instance.problem.cost.upper),  # empty to full
        "tolerances": [f"{eta:g}" for eta in CG_TOLERANCES],
    }
    whole = TEMPLATES.get_template("questions.md").render(
        helpers, n=n, i=instance, asked=asked, dual=dual, solve=solve, vector=vector
    )
    title, rest = whole.strip().removeprefix("## ").split("\n\n", 1)
    return Question(title, *rest.split("\n\n**Answer.** "))


QUESTIONS: list[Callable[..., Question]] = [partial(_question, n) for n in ALL_QUESTIONS]
