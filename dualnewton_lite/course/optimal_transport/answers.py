"""Answers for 11_optimal_transport."""

import numpy as np

from ...exercises import Number, Option
from . import functions

EXERCISES = {
    "two-by-two": Number(
        1 / (1 + np.exp(2)),
        "By symmetry both sources have one potential, and both sinks another. Compare an expensive arc with a cheap one.",
        {
            "That is the flow on an arc that costs nothing.": 1 / (1 + np.exp(-2)),
            "That is the ratio of the two flows. They must also add up to 1.": np.exp(-2),
            "Divide the cost by ε.": 1 / (1 + np.e),
        },
    ),
    **functions.EXERCISES,
    "count-iterations": Number(
        np.log(1e-6) / np.log(0.999),
        "Solve 0.999**k = 1e-6 for k.",
        {
            "That gains one digit. You want six.": np.log(0.1) / np.log(0.999),
            "Use natural logarithms on both sides.": 6000,
        },
        tol=0.02,
    ),
    "choose-a-method": Option(
        "a",
        {
            "b": "There Sinkhorn needs tens of thousands of iterations or more, and Newton about twenty steps.",
            "c": "At ε = 0 there is nothing to scale: Sinkhorn's algorithm needs a strictly convex cost.",
        },
    ),
}
