"""The sizes of a problem's flows and prices, in its own units. The solver has no constants that have units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model.arrays import Array
from ...model.costs import Cost
from ...model.kkt import flow_scale, middling
from ...model.problem import Problem

LEAST_PRICE = 1e-4  # of the typical one: the scale when all the flow moves for free


def price_scale(cost: Cost, flow: Array) -> float:
    """The marginal cost of the average unit of flow. An idle arc does not count, however dear it is."""
    moving = flow != 0
    return float(np.average(np.abs(cost.marginal(flow)[moving]), weights=np.abs(flow[moving]))) if moving.any() else 0.0


@dataclass
class Scales:
    """A problem's sizes. If it is a correction, the errors that it is there to mend set them."""

    problem: Problem
    flow_error: float = 0.0
    price_error: float = 0.0

    @cached_property
    def typical_flow(self) -> float:
        cost = self.problem.cost
        flow = float(np.abs(self.problem.supply).max()) or middling(cost.flow(np.zeros(self.problem.n_arcs)))
        return max(flow or middling(np.append(cost.lower, cost.upper)) or 1.0, self.flow_error)

    @cached_property
    def typical_price(self) -> float:
        cost = self.problem.cost
        marginal = cost.marginal(np.clip(np.minimum(self.typical_flow, cost._stride), cost.lower, cost.upper))
        return self.price_error or middling(marginal) or middling(cost.linear) or 1.0

    def of_flows(self, flow: Array) -> float:
        """What an imbalance, or a change in this flow, is measured against."""
        return max(flow_scale(self.problem, flow), self.flow_error)

    def of_prices(self, flow: Array) -> float:
        """What an error in a tension is measured against."""
        price = max(price_scale(self.problem.cost, flow), LEAST_PRICE * self.typical_price)
        return min(price, self.price_error / LEAST_PRICE) if self.price_error else price
