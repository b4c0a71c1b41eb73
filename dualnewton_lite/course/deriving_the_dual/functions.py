"""The code exercises of 02_deriving_the_dual that need only NumPy, and so also run on the website."""

from typing import Any

import numpy as np

from ...exercises import Code, Exercise, varied
from ..arcs import bounded_arc


def _best_flow(t: float, a: float, lower: float, upper: float) -> Any:
    return np.clip(t / a, lower, upper)


def _conjugate(t: float, a: float, lower: float, upper: float) -> float:
    x = _best_flow(t, a, lower, upper)
    return x * t - a * x**2 / 2


EXERCISES: dict[str, Exercise] = {
    "bounded-conjugate": Code(
        _conjugate,
        varied(bounded_arc, *((t, 2.0, 0.5, 3.0) for t in (-3.0, 0.0, 3.0, 5.0, 10.0))),
        {
            "That is the conjugate without bounds. Clip the best flow first.": lambda t, a, *_: t**2 / (2 * a),
            "You forgot the lower bound.": lambda t, a, _, upper: _conjugate(t, a, -np.inf, upper),
            "That is the best flow. The conjugate is the profit at that flow.": _best_flow,
            "a x²/2 equals the profit only between the bounds. Use x t − f(x).": (
                lambda t, a, lower, upper: a * _best_flow(t, a, lower, upper) ** 2 / 2
            ),
        },
    ),
}
