"""The code exercises of 05_descent that need only NumPy, and so also run on the website."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np

from ...exercises import NO_RETURN, NOT_A_FUNCTION, Exercise, Judged, as_numbers, attempted

Phi = Callable[[float], tuple[float, float]]


def _hyperbola(best: float, height: float = 0.0, unit: float = 1.0) -> Phi:
    """Nearly a V, so that few steps meet the curvature condition without going far."""

    def phi(step: float) -> tuple[float, float]:
        distance = float(np.hypot(best / 10, step - best))
        return height + unit * distance, unit * (step - best) / distance

    return phi


def _parabola(best: float, height: float, unit: float) -> Phi:
    return lambda step: (height + unit * (step**2 / (2 * best) - step), unit * (step / best - 1))


def _lines() -> Iterator[tuple[float, Phi, tuple[float, ...]]]:
    """Each phi with its minimum, and rho and sigma if they are not the defaults."""
    for best in (1.0, 0.02, 300.0, 0.4):
        yield best, _hyperbola(best), ()
    for constants, height, unit in [((), 7.0, 30.0), ((0.45, 0.5), -40.0, 0.02), ((0.01, 0.05), 0.0, 3.0)]:
        rho, sigma = constants or (0.1, 0.9)
        # On a parabola the band runs from (1 - sigma) best to 2 (1 - rho) best. Put each end just beside a usual trial.
        for end, trial, nudge in product([1 - sigma, 2 - 2 * rho], [1, 0.5, 0.25, 2, 4], [0.995, 1.005]):
            yield (best := trial * nudge / end), _parabola(best, height, unit), constants
        for best in (1e-5, 0.011, 0.3, 2.7, 45.0, 1e5):
            yield best, _hyperbola(best, height, unit), constants


def fault_in_search(search: Any) -> str | None:
    """What is wrong with a Wolfe search, if anything."""
    if not callable(search):
        return NOT_A_FUNCTION
    for best, phi, constants in _lines():
        if (returned := attempted(search(phi, *constants))) is None:
            return NO_RETURN
        if (number := as_numbers(returned, 1.0)) is None or number.ndim:
            return "Return one number, the step."
        step, (rho, sigma) = float(number), constants or (0.1, 0.9)
        where = f"With ρ = {rho:g} and σ = {sigma:g}, on a φ whose minimum is at {best:.3g},"
        if trouble := _breach(phi, step, rho, sigma):
            return f"{where} your step {step:g} is {trouble}."
        if step != 1 and not _breach(phi, 1, rho, sigma):
            return f"{where} δ = 1 is acceptable, and you return {step:g}. Try 1 first, and check your two tests."
    return None


def _breach(phi: Phi, step: float, rho: float, sigma: float) -> str | None:
    (first, first_slope), (value, slope) = phi(0), phi(step)
    if not value <= first + rho * step * first_slope:
        return "too long: it breaks the Armijo condition (5.3)"
    return None if slope >= sigma * first_slope else "too short: it breaks the curvature condition (5.4)"


EXERCISES: dict[str, Exercise] = {
    "wolfe-search": Judged(fault_in_search),
}
