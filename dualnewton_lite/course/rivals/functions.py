"""The code exercises of 08_rivals that need only NumPy, and so also run on the website."""

import numpy as np

from ...exercises import Code, Exercise, varied
from ...model.arrays import Array


def _sweep(p: Array, *, at_once: bool = False) -> Array:
    new = p.copy()
    for i in range(1, p.size - 1):
        new[i] = ((p if at_once else new)[i - 1] + p[i + 1]) / 2
    return new


EXERCISES: dict[str, Exercise] = {
    "gauss-seidel": Code(
        _sweep,
        varied(lambda draw: (draw.signed(int(draw.rng.integers(3, 9))),), (np.array([8.0, 0, 0, 0, 0]),)),
        {
            "You used the old value on the left. Gauss-Seidel uses each new value at once.": lambda p: _sweep(
                p, at_once=True
            ),
            "Go from left to right.": lambda p: _sweep(p[::-1])[::-1],
        },
    ),
}
