"""Answers for 01_flows_and_costs."""

from ...exercises import Number, Option
from . import functions

EXERCISES = {
    **functions.EXERCISES,
    "full-arc": Number(
        [4.5, 1.5, 1.5],
        "Find the best z between the bounds, and then use (1.2).",
        {
            "That is the old optimum, and it breaks the new bound.": [4, 1, 2],
            "Reducing AC alone leaves C short. The rest must go through B.": [4, 1, 1.5],
        },
    ),
    "which-assumption": Option(
        "2",
        {
            "none": "What does exp(x) / |x| tend to as x → −∞?",
            "1": "Its second derivative is positive everywhere and it is continuous, so Assumption 1 holds.",
            "both": "One of them holds: look at the second derivative.",
        },
        synonyms={
            **dict.fromkeys(["co-finite", "cofinite", "co-finiteness", "cofiniteness", "superlinear growth"], "2"),
            **dict.fromkeys(["strictly convex", "strict convexity"], "1"),
            "1 and 2": "both",
        },
    ),
    "count-cycles": Number(
        44,
        "Count the unknowns, and subtract the number of independent equations.",
        {"Only 29 of the 30 equations are independent.": 43, "That is the number of independent equations.": 29},
        tol=1e-9,
    ),
    "no-best-flow": Number(
        2,
        "Find the price at which the arc's best flow first reaches 2.",
        {"At a price of 0 or less the best flow is 0, which is allowed.": 0},
        tol=1e-9,
    ),
}
