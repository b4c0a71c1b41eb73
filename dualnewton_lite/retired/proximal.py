"""A cost plus a proximal term, which pulls each flow toward a centre. Then even a linear arc is curved."""

from typing import Self

import numpy as np

from ..model.arrays import EPSILON, Array, Indices
from ..model.costs import Cost
from ..model.roots import increasing_root


class Proximal(Cost):
    """f(x) + stiffness * (x - centre)**2 / 2, for a centre at which f is finite. Some arcs' stiffness may be 0."""

    def __init__(self, base: Cost, centre: Array, stiffness: float | Array) -> None:
        self.base, self.centre, self.stiffness = base, centre, stiffness + np.zeros(centre.shape)
        self.linear, self.lower, self.upper = base.linear, base.lower, base.upper
        self._marginal_at_centre = base.marginal(centre)
        self._needs_search = bool(self.stiffness[~base.is_linear].any())

    def value(self, flow: Array) -> Array:
        return self.base.value(flow) + self.stiffness * (flow - self.centre) ** 2 / 2

    def marginal(self, flow: Array) -> Array:
        return self.base.marginal(flow) + self.stiffness * (flow - self.centre)

    def curvature(self, flow: Array) -> Array:
        return self.base.curvature(flow) + self.stiffness

    def flow(self, tension: Array) -> Array:
        # The flow leaves the centre less far than the cost alone would let it, and less far than the term alone.
        centre, by_cost = self.centre, self.base.flow(tension)
        by_term = np.where(self.stiffness > 0, centre + (tension - self._marginal_at_centre) / self.stiffness, by_cost)
        far = np.minimum(np.maximum(by_term, np.minimum(centre, by_cost)), np.maximum(centre, by_cost))
        if not self._needs_search:  # each arc has only one of the two
            return far
        rounding = 4 * EPSILON * (np.abs(tension) + np.abs(self.linear) + self.stiffness * np.abs(far))
        low, high = np.minimum(centre, far), np.maximum(centre, far)
        return increasing_root(lambda x: (self.marginal(x) - tension, self.curvature(x)), low, high, far, rounding)

    def tilted(self, tension: Array) -> Self:
        return type(self)(self.base.tilted(tension), self.centre, self.stiffness)

    def take(self, arcs: Indices) -> Self:
        return type(self)(self.base.take(arcs), self.centre[arcs], self.stiffness[arcs])

    def __repr__(self) -> str:
        return f"Proximal({self.base!r}, stiffness={self.stiffness.max(initial=0):g})"
