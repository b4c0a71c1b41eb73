"""The cost of entropic optimal transport."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from ..arrays import Array, refuse
from .base import ASSUMPTION_1, Family


class Entropy(Family):
    """f(x) = linear*x + epsilon*(x*log(x) - x) for x >= 0. The best flow is exp((t - linear)/epsilon)."""

    parameters = ("linear", "epsilon")
    epsilon: Array

    def __init__(self, linear: ArrayLike = 0, epsilon: ArrayLike = 1) -> None:
        self._store(linear=linear, epsilon=epsilon, lower=0, upper=np.inf)
        refuse(
            self.epsilon <= 0,
            "arc",
            f"epsilon must be positive, or the cost is linear or concave and breaks {ASSUMPTION_1}",
        )

    def value(self, flow: Array) -> Array:
        with np.errstate(invalid="ignore"):
            inside = (self.linear - self.epsilon) * flow + self.epsilon * xlogy(flow, flow)
        return np.where((flow < 0) | (flow == np.inf), np.inf, inside)

    def marginal(self, flow: Array) -> Array:
        with np.errstate(divide="ignore"):
            return self.linear + self.epsilon * np.log(flow)

    def curvature(self, flow: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.epsilon / flow

    def flow(self, tension: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.exp((tension - self.linear) / self.epsilon)

    def respond(self, tension: Array) -> tuple[Array, Array]:
        flow = self.flow(tension)
        with np.errstate(over="ignore"):
            return flow, self.epsilon * flow

    def flow_and_slope(self, tension: Array) -> tuple[Array, Array]:
        flow = self.flow(tension)
        with np.errstate(over="ignore"):
            return flow, flow / self.epsilon
