"""Answers for 09_real_networks."""

import numpy as np

from ... import InfeasibleError, Problem, solve
from ...exercises import Judged, Number, Option
from . import functions


def _fault_in_falling_flow(problem: object) -> str | None:
    if not isinstance(problem, Problem):
        return "Give a dn.Problem(...)."
    if np.count_nonzero(problem.supply) != 2 or problem.cost.is_linear.any() or (problem.cost.lower != 0).any():
        return "It needs one origin, one destination, and one-way arcs (lower=0) of which none is linear."
    try:
        before, after = (solve(problem.replace(supply=factor * problem.supply)).flow for factor in (1, 1.1))
    except InfeasibleError as error:
        return f"It must be able to carry a tenth more. It is {error}."
    return None if (before - after).max() > 1e-5 * before.max() else "With a tenth more demand, no arc carries less."


EXERCISES = {
    "one-step-grid": Option(
        "b",
        {
            "a": "A linear term only shifts the best flow. With it, q is still exactly quadratic.",
            "c": "Parallel lines just add their conductances in Q.",
        },
    ),
    "braess-paradox": Number(
        [83, 92],
        "Find the flow on each road, then add up the times along any route that is used.",
        {
            "Give the time without the new road first.": [92, 83],
            "70 is what the first driver to switch enjoys. Others follow.": [83, 70],
        },
    ),
    "vertical-tangent": Number(
        -0.852,
        "The step is −x̄ / x̄′. For a power of t, that is a multiple of t.",
        {
            "That is the step. Add it to t = 1.": -1.852,
            "The best flow has the exponent 1/1.852, not 1.852.": 1 - 1 / 1.852,
        },
    ),
    **functions.EXERCISES,
    "less-flow": Judged(_fault_in_falling_flow),
}
