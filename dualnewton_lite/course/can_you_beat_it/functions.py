"""The code exercises of 12_can_you_beat_it that need only NumPy, and so also run on the website."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...exercises import Code, Exercise


def _backtrack(
    phi: Callable[[float], tuple[float, float]], rho: float, sign: int = 1, scaled: bool = True, at_start: bool = True
) -> float:
    for delta in 0.5 ** np.arange(60):
        if phi(delta)[0] <= phi(0)[0] + sign * rho * delta**scaled * phi(0 if at_start else delta)[1]:
            break
    return delta


def _parabolas() -> Iterator[tuple[Any, ...]]:
    """Armijo's test holds up to the step `limit`. The limits lie on both sides of 1, 1/2 and so on."""
    for limit in (3, 1.02, 0.98, 0.51, 0.49, 0.13, 0.12, 1e-6):
        for rho, height, slope in [(0.1, 5.0, -2.0), (0.4, -30.0, -50.0), (0.01, 0.0, -0.01)]:
            bend = -slope * (1 - rho) / limit
            yield lambda d, h=height, s=slope, b=bend: (h + s * d + b * d**2, s + 2 * b * d), rho


EXERCISES: dict[str, Exercise] = {
    "backtracking": Code(
        _backtrack,
        _parabolas,
        {
            "The slope at 0 is negative already, so add its term.": lambda phi, rho: _backtrack(phi, rho, -1),
            "That accepts any fall at all. Ask for the share ρ of what the slope promises.": lambda phi, _: _backtrack(
                phi, 0
            ),
            "The promise is that of the slope at 0, and not at δ.": lambda phi, rho: _backtrack(
                phi, rho, at_start=False
            ),
            "The fall that is asked for shrinks with the step.": lambda phi, rho: _backtrack(phi, rho, scaled=False),
        },
    ),
}
