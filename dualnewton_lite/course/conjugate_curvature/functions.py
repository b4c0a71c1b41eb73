"""The code exercises of 03_conjugate_curvature that need only NumPy, and so also run on the website."""

from ...exercises import Code, Exercise, varied
from ..arcs import bounded_arc


def _dual_curvature(t: float, a: float, lower: float, upper: float) -> float:
    return 1 / a if lower < t / a < upper else 0.0


EXERCISES: dict[str, Exercise] = {
    "bounded-curvature": Code(
        _dual_curvature,
        varied(bounded_arc, *((t, 4.0, 0.5, 3.0) for t in (-3.0, 1.0, 2.5, 11.0, 14.0))),
        {
            "Beyond a bound the flow does not respond, so the curvature is 0.": lambda _, a, *bounds: 1 / a,
            "The bounds are on the flow t/a, not on the tension.": lambda t, a, low, up: (low < t < up) / a,
            "That is f″. Take its reciprocal.": lambda t, a, low, up: a * (low < t / a < up),
        },
    ),
}
