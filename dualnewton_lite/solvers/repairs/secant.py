"""Our choice of the weights h_j, which notebook 09 explains."""

import numpy as np

from ...model.arrays import EPSILON, Array
from ...model.costs import Cost
from ..result import Iterate

WIDENING = 0.01  # of the mean imbalance, so that no secant shrinks to a point before the run ends
LEAST_WIDTH = 1e-10  # of the flow: a narrower secant's slope would be mostly rounding
SHORT_STEP, SHORTEST_STEP = 0.1, 1e-6  # after a short step the widening is cut in proportion, but no further than this
SMALLEST_RISE = 1e-150  # its reciprocal can still be squared
CLEARANCE = 0.1  # the share of its distance from a steep bound that a secant leaves


class Secant:
    """Our rule: the slope of a secant of the best flow, over the stretch that the arc is expected to travel.

    A tangent can be horizontal or vertical, and a secant is neither. It needs no constants that have units.
    """

    def __init__(self, cost: Cost) -> None:
        self._open_lower, self._open_upper = cost.steep_ends()
        self.has_steep_ends = bool(self._open_lower.any() or self._open_upper.any())

    def __call__(self, cost: Cost, iterate: Iterate) -> Array:
        if iterate.number == 0:  # no model has yet said where the flows go, and any arc may have to carry this much
            return self._slope(cost, iterate, float(np.abs(iterate.point.gradient).max()))
        widening = WIDENING * float(np.abs(iterate.point.gradient).sum()) / iterate.point.gradient.size
        slope = self._slope(cost, iterate, widening)
        # After a short step, the last model overshot, perhaps on an arc that carries far less than the widening.
        if iterate.step < SHORT_STEP:
            slope = np.maximum(slope, self._slope(cost, iterate, max(iterate.step, SHORTEST_STEP) * widening))
        return slope

    def _slope(self, cost: Cost, iterate: Iterate, least_widening: float) -> Array:
        flow, tension = iterate.point.flow, iterate.point.tension
        widening = np.minimum(least_widening, cost._stride) + LEAST_WIDTH * np.abs(flow)
        lower, upper = cost.lower, cost.upper
        if self.has_steep_ends:  # stop short of a bound at which the marginal cost is infinite
            lower = np.where(self._open_lower, lower + CLEARANCE * (flow - lower), lower)
            upper = np.where(self._open_upper, upper - CLEARANCE * (upper - flow), upper)
        least = np.maximum(np.minimum(flow, iterate.predicted_flow) - widening, lower)
        most = np.minimum(np.maximum(flow, iterate.predicted_flow) + widening, upper)
        # The secant starts at the present tension, which for a held arc lies beyond its kink.
        top, bottom = cost.marginal(most), cost.marginal(least)
        if self.has_steep_ends:  # a flow that has underflowed onto such a bound
            top, bottom = np.where(np.isinf(top), tension, top), np.where(np.isinf(bottom), tension, bottom)
        rise = np.maximum(top, tension) - np.minimum(bottom, tension)
        return (most - least) / np.maximum(rise, 4 * EPSILON * np.abs(tension) + SMALLEST_RISE)
