"""Lets a solver of problem (P) take a problem with fixed nodes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ..model.dual import potentials
from ..model.feasibility import _feasible_reduction
from ..model.fixed import _Reduced
from ..model.problem import Problem
from .result import Iterate, Result


@contextmanager
def _reduced_call(problem: Problem, options: dict[str, Any]) -> Iterator[_Reduced]:
    """The reduced problem. The solver's `options` are changed to suit it."""
    reduced = _feasible_reduction(problem)
    if options.get("start") is not None:
        options["start"] = reduced.lowered(potentials(problem, options["start"], "start"))
    if callback := options.get("callback"):
        options["callback"] = lambda here: callback(_lifted_iterate(reduced, here))
    try:
        yield reduced
    except ValueError as error:
        if str(error).startswith("unbounded"):
            error.args = (f"{error} (a path from one fixed node to another counts as a cycle)",)
        raise


def _shift_in_q(reduced: _Reduced) -> float:
    return -float((reduced.whole.supply * reduced.level)[~reduced.whole._is_fixed].sum())


def _lifted_iterate(reduced: _Reduced, here: Iterate) -> Iterate:
    whole, point, p = reduced.whole, here.point, reduced.lifted(reduced.grounded(here.point.potential))
    lifted = replace(point, potential=p, offset=p, tension=whole.tension(p), gradient=whole.imbalance(point.flow))
    return replace(here, point=replace(lifted, value=point.value + _shift_in_q(reduced)))


def _lifted_result(reduced: _Reduced, result: Result) -> Result:
    history = replace(result.history, dual_value=result.history.dual_value + _shift_in_q(reduced))
    if history.potential is not None and history.direction is not None:
        direction = history.direction[:, reduced.node]
        history = replace(history, potential=reduced.lifted(history.potential), direction=direction)
    with np.errstate(over="ignore", invalid="ignore"):
        cost = float(reduced.whole.cost.value(result.flow).sum())
    potential = reduced.lifted(result.potential)
    return replace(result, problem=reduced.whole, potential=potential, objective=cost, history=history)
