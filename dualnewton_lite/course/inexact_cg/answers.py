"""Answers for 06_inexact_cg."""

from functools import cache
from typing import Any

from ... import dual_newton, lattice
from ...exercises import Exercise, Judged, Number, Option, Tuned
from ...solvers.result import quietly
from ..common import CG_TOLERANCES
from ..descent.functions import fault_in_search
from . import functions
from .functions import conjugate_gradients as conjugate_gradients

BOWL = (0.01, 0.015, 0.02, 0.025, *(n / 100 for n in range(30, 51)))  # the two rims

# Two digits where the bowl is, and fewer on its tight side.
ROUND_TOLERANCES = [
    *(float(f"{digit}e{power}") for power in range(-8, -2) for digit in (1, 2, 5)),
    *(n / 1000 for n in range(10, 100, 5)),
    *(n / 100 for n in range(10, 100)),
]


def _fault_in_pieces(pieces: Any) -> str | None:
    if not (isinstance(pieces, list | tuple) and len(pieces) == 2 and all(map(callable, pieces))):
        return "Give a list of two functions: your CG, and then your line search."
    for name, fault in [
        ("CG", functions.EXERCISES["cg-loop"].fault(pieces[0])),
        ("line search", fault_in_search(pieces[1])),
    ]:
        if fault:
            return f"Your {name} is not right yet. {fault}"
    try:
        with quietly():
            result = dual_newton(lattice(32, 32), linear_solve=pieces[0], step_rule=pieces[1], max_iterations=200)
    except (TypeError, ValueError) as error:
        return f"Here Q is a sparse matrix, so use it only as `Q @ d`. Your CG raised {type(error).__name__}: {error}"
    return None if result.converged else f"On the largest lattice the method {result.message}."


@cache
def _work(eta: float) -> int:
    result = dual_newton(lattice(24, 24, seed=1), cg_tol=eta)
    return result.cg_iterations + 30 * result.iterations


def _fault_in_tolerance(cg_tol: float) -> str | None:
    """The bowl is bumpy, so all that lies between two good tolerances counts as good."""
    with quietly():
        least = min(map(_work, CG_TOLERANCES))
        good = [eta for eta in (*CG_TOLERANCES, *BOWL, cg_tol) if _work(eta) <= 1.15 * least]
    if min(good) <= cg_tol <= max(good):
        return None
    tight, loose = (
        "Too tight: CG works hard on steps that are soon replaced.",
        "Too loose: it takes too many Newton steps.",
    )
    return f"{tight if cg_tol < min(good) else loose} Your work is {_work(cg_tol):,}, and the least is {least:,}."


EXERCISES: dict[str, Exercise] = {
    **functions.EXERCISES,
    "cap-of-one": Option(
        "c",
        {
            "a": "Every CG iterate has g·s < 0, the first one included, so q does fall.",
            "b": "One CG step reaches only the nodes that are out of balance. Try a cap of 1 in the figure.",
        },
    ),
    "count-newton-steps": Number(
        [20, 6],
        "Find the least integer k with η**k ≤ 1e-6, for each η.",
        {
            "Round up: after 19 halvings the imbalance is still too large.": [19, 6],
            "Give η = 0.5 first.": [6, 20],
            "Six steps at η = 0.1 are just enough. Rounding has pushed your logarithm over 6.": [20, 7],
        },
        tol=1e-9,
    ),
    "best-tolerance": Tuned(_fault_in_tolerance, (0, 1), ROUND_TOLERANCES),
    "cost-of-size": Number(
        64,
        "The work is the number of CG steps times the number of arcs. Find how each grows.",
        {
            "That is the growth of the steps alone. Each also passes over more arcs.": 4,
            "That is the growth of κ, or of the arcs alone.": 16,
            "The steps grow with the square root of κ.": 256,
        },
    ),
    "largest-lattice": Judged(_fault_in_pieces),
}
