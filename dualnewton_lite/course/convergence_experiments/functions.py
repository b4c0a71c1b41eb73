"""The code exercises of 07_convergence_experiments that need only NumPy, and so also run on the website."""

from collections.abc import Sequence

import numpy as np

from ...exercises import Code, Draw, Exercise, varied


def _order(errors: Sequence[float]) -> float:
    first, second, third = np.log(errors[-3:])
    return (third - second) / (second - first)


def _errors(draw: Draw) -> tuple[list[float]]:
    falls = draw.rng.choice([0.7, 0.5, 0.1, 0.02, 1e-3], draw.rng.integers(3, 7))
    return ((draw.positive() * falls.cumprod()).tolist(),)


EXERCISES: dict[str, Exercise] = {
    "estimate-order": Code(
        _order,
        varied(_errors, ([0.5, 0.1, 0.05, 0.025],), ([0.3, 0.1, 0.02, 8e-4],)),
        {
            "That is the ratio of the last two errors, not the order.": lambda e: e[-1] / e[-2],
            "That ignores the constant C. Use ratios of errors, so that it cancels.": lambda e: (
                np.log(e[-1]) / np.log(e[-2])
            ),
            "The fraction is upside down.": lambda e: 1 / _order(e),
        },
    ),
}
