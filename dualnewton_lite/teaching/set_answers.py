"""The results of a problem set that can be marked by running it, and the cells in which a student hands them in."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import Dual, Power, solve
from ..exercises import NotAttempted, Number, as_numbers
from ..model.display import Table
from .instances import Instance

ADVICE = "Check your calculation."
IGNORED_BOUND = "You forgot a bound: no flow or share may go below 0, or above its capacity."


class Part(NamedTuple):
    about: str
    size: int
    right: Callable[[Instance], Any]
    tol: float | Callable[[Instance], float] = 5e-3
    unbounded: Callable[[Instance], list[Any]] = lambda _: []  # the results of ignoring bounds

    def exercise(self, instance: Instance) -> Number:
        tol = self.tol(instance) if callable(self.tol) else self.tol
        known = [(wrong, IGNORED_BOUND) for wrong in self.unbounded(instance)]
        return Number(self.right(instance), ADVICE, tol=tol, known=known)


def _bounded(about: str, size: int, right: Callable[[Instance], Any]) -> Part:
    """A part whose usual mistake is the right calculation without the lower bounds, the upper ones, or both."""

    def unbounded(i: Instance) -> list[Any]:
        cost = i.problem.cost
        bounds: list[tuple[Any, Any]] = [(-np.inf, np.inf), (0, np.inf), (-np.inf, cost.upper)]
        return [right(replace(i, problem=i.problem.replace(cost=Power(i.coef, 2, cost.linear, *b)))) for b in bounds]

    return Part(about, size, right, unbounded=unbounded)


def _shifted(values: Any, total: float) -> list[Any]:
    """All moved alike until they have this sum, with or without clipping afterwards."""
    moved = values + (total - values.sum()) / values.size
    return [moved, np.maximum(moved, 0)]


def _cost(i: Instance) -> float:
    return float(i.problem.cost.value(i.flow).sum())


def _fall(i: Instance) -> float:
    return Dual(i.problem).value(i.guess + i.newton_direction) - Dual(i.problem).value(i.guess)


def _leeway(i: Instance) -> float:
    """Another machine's rounding can change a run's path. But the work of the second best tolerance must not pass."""
    least, second = sorted(set(i.work))[:2]
    return min(0.03, (second / least - 1) / 2)


PARTS: dict[int, dict[str, Part]] = {
    1: {
        "freedom": Part("the degrees of freedom", 1, lambda i: i.problem.n_arcs - i.problem.n_nodes + 1, 1e-9),
        "cost": Part("the flow's cost", 1, _cost),
        "marginal_costs": Part("one for each arc", 7, lambda i: i.problem.cost.marginal(i.flow)),
    },
    2: {
        "best_flows": _bounded("one for each arc", 7, lambda i: Dual(i.problem).flow(i.guess)),
        "imbalance": _bounded("g, at A to D", 4, lambda i: Dual(i.problem).gradient(i.guess)[:-1]),
        "q": _bounded("q(p)", 1, lambda i: Dual(i.problem).value(i.guess)),
        "gap": _bounded("the duality gap", 1, lambda i: _cost(i) + Dual(i.problem).value(i.guess)),
    },
    3: {
        "potentials": Part("at A to D", 4, lambda i: i.potential[:-1]),
        "change": Part("in the least cost", 1, lambda i: 0.01 * (i.potential[0] - i.potential[3]), 0.02),
    },
    4: {"dual_curvatures": _bounded("one for each arc", 7, lambda i: i.curvature)},
    5: {
        "least_p_A": Part("(a) the least optimal potential of A", 1, lambda i: i.potential[0]),
        "more": Part("(b) how much more could be shipped", 1, lambda i: i.spare),
    },
    6: {
        "direction": _bounded("s, at A to D", 4, lambda i: i.newton_direction[:-1]),
        "change_in_q": Part("q(p + s) - q(p)", 1, _fall),
    },
    7: {
        "step": _bounded("after one CG step, at A to D", 4, lambda i: i.first_cg_step[0]),
        "share": _bounded("the residual's length over the imbalance's", 1, lambda i: i.first_cg_step[1]),
    },
    8: {"least_work": Part("CG steps + 10 * Newton steps, at the best tolerance", 1, lambda i: min(i.work), _leeway)},
    9: {
        "p_A": _bounded("where it ends", 1, lambda i: i.relaxed[0]),
        "imbalance": _bounded("g, at A to D", 4, lambda i: Dual(i.problem).gradient(i.relaxed)[:-1].round(8)),
    },
    10: {"least_cost": _bounded("with AB linear", 1, lambda i: solve(i.problem.with_arc(0, coef=0)).objective)},
    11: {
        "powers": Part(
            "one for each channel",
            4,
            lambda i: i.transfer.powers,
            unbounded=lambda i: _shifted(-i.transfer.noise, i.transfer.powers.sum()),
        ),
        "multiplier": Part("p", 1, lambda i: -1 / i.transfer.level),
    },
    12: {
        "first_p": Part("after one Newton step", 1, lambda i: i.transfer.first_shift),
        "projection": Part("x", 4, lambda i: i.transfer.projection, unbounded=lambda i: _shifted(i.transfer.point, 1)),
    },
    13: {"newton_direction": Part("s, with the total probability's entry first", 2, lambda i: i.transfer.die_step)},
}

handed_in: dict[str, list[float] | None] = {}  # in this kernel, by the name of the part; None if it was not numbers


def part_name(question: int, part: str) -> str:
    return f"Q{question} {part}"


def answer_cell(question: int) -> str:
    """The source of a question's cell."""
    lines = [f"    {name}=...,  # {part.about}" for name, part in PARTS[question].items()]
    return "\n".join(["hand_in(", f"    {question},", *lines, ")"])


def hand_in(question: int, **results: Any) -> Table:
    """Note the results of a question, and show how they were read. It does not say whether they are right."""
    if question not in PARTS:
        raise ValueError(f"there is no question {question!r}; they run from 1 to {len(PARTS)}")
    return Table([(name, _noted(question, name, result)) for name, result in results.items()])


def _noted(question: int, name: str, result: Any) -> str:
    if name not in PARTS[question]:
        return f"not asked for; question {question} has {', '.join(PARTS[question])}"
    size = PARTS[question][name].size
    try:
        numbers = as_numbers(result, np.ones(size))
    except NotAttempted:
        return "not answered yet"
    if numbers is not None and (size, numbers.size) == (4, 5) and name in ("potentials", "direction", "step"):
        numbers = numbers.ravel()[:-1] - numbers.ravel()[-1]  # with E's entry, as the package gives it
    elif numbers is not None and (size, numbers.size) == (4, 5) and name == "imbalance":
        numbers = numbers.ravel()[:-1]
    handed_in[part_name(question, name)] = None if numbers is None else numbers.ravel().tolist()
    wanted = "one number" if size == 1 else f"a list of {size} numbers"
    if numbers is None or numbers.size != size:
        return f"give {wanted}" + ("" if numbers is None else f"; yours has {numbers.size}")
    return "noted: " + ", ".join(f"{number:.6g}" for number in numbers.ravel())
