"""The network that notebooks 01 to 05 share."""

import numpy as np
from numpy.typing import ArrayLike

from .. import Power, Problem
from ..model.arrays import Array


def triangle(upper: ArrayLike = (5, 4, 2.5)) -> Problem:
    """The course's running example: A sends 3 units to each of B and C, at the costs x²/2, x² and 3x²/2.

    Parameters
    ----------
    upper : array_like
        The capacities of the arcs AB, BC and AC.

    Returns
    -------
    Problem

    Examples
    --------
    >>> dn.solve(dn.course.triangle()).flow.round(6)
    array([4., 1., 2.])
    """
    return Problem(
        [0, 1, 0],
        [1, 2, 2],
        [6, -3, -3],
        Power(coef=[1, 2, 3], lower=0, upper=upper),
        names="ABC",
        arc_names=["AB", "BC", "AC"],
        positions=[(0, 0), (0.5, 0.8), (1, 0)],
        about={"title": "The triangle"},
    )


def balanced_flow(on_ac: float) -> Array:
    """The only flow that balances the triangle with this much on AC."""
    return np.array([6 - on_ac, 3 - on_ac, on_ac])
