"""The exercises of 14_strong_duality that need only NumPy, and so also run on the website."""

from typing import Any

import numpy as np

from ...exercises import Exercise, Judged, as_numbers


def _fault_in_costs(answer: Any) -> str | None:
    costs = as_numbers(answer, np.zeros(5))
    if costs is None or costs.shape != (5,) or not np.isfinite(costs).all():
        return "Give five finite numbers."
    rounding = 1e-12 * np.abs(costs).max()
    if (np.diff(costs, 2) >= -rounding).all():
        return "That cost is convex: its slope never falls."
    before, after = (costs[2] - costs[:2]) / [2, 1], (costs[3:] - costs[2]) / [1, 2]
    if before.max() > after.min() + rounding:
        return "That leaves a gap: the straight line between two of your points passes under the cost at x = 2."
    return None


EXERCISES: dict[str, Exercise] = {"dent-without-gap": Judged(_fault_in_costs)}
