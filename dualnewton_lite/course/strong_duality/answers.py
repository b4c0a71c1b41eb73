"""Answers for 14_strong_duality."""

from ...exercises import Number, Proof, Step
from . import functions

EXERCISES = {
    "strong-duality-proof": Proof(
        {
            "a": Step("V has a supporting line at 0", "be"),
            "b": Step("V is convex"),
            "c": Step("the bound is exact", "f"),
            "e": Step("V is finite on both sides of 0"),
            "f": Step("some lower bound is as high as V(0)", "a"),
        },
        {"d": "V may have a corner at 0, if a cost has one. A supporting line is enough."},
    ),
    "size-of-the-gap": Number(
        0.5,
        "The best line joins the two ends of the graph. Compare its height at x = 1 with the cost there.",
        {
            "That is the least cost. Subtract the best lower bound.": 1,
            "The tangent at x = 1 lies above this graph, and the line must stay below it.": 0,
        },
    ),
    **functions.EXERCISES,
}
