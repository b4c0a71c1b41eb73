"""Answers for 13_beyond_networks."""

from dataclasses import replace
from typing import cast

from ...exercises import Code, Number, Option
from . import functions

# Under its number, this exercise asked only for p < 0.
AS_RELEASED = {"13.1": replace(cast(Code, functions.EXERCISES["best-powers"]), hard={})}

EXERCISES = {
    **functions.EXERCISES,
    "water-filling-step": Number(
        [1, 32, -0.28125],
        "Find the best responses at the level 4. Then g is their sum less b, and Q is the sum of their dual curvatures.",
        {
            "The channel with no power is at its bound, so its dual curvature is 0.": [1, 48, -0.25 - 1 / 48],
            "Those are the curvatures f″. The weights are their reciprocals.": [1, 0.125, -8.25],
            "The last entry is the step. Add it to p.": [1, 32, -0.03125],
            "You went uphill: the step is −g/Q.": [1, 32, -0.21875],
        },
        tol=2e-3,
    ),
    "does-it-fit": Option(
        "b",
        {
            "a": "The products of different x's tie the terms together, so no variable can respond alone.",
            "c": "A fixed charge is not convex. The dual still gives a lower bound, but a gap may remain.",
        },
    ),
}
