"""The cost of entropic optimal transport."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlogy

from ..arrays import Array, refuse
from .base import ASSUMPTION_1, Family


class Entropy(Family):
    """The cost ``linear*x + epsilon*(x*log(x) - x)`` for x >= 0, whose best flow is ``exp((t - linear)/epsilon)``.

    Parameters
    ----------
    linear : array_like
        The price of a unit of flow.
    epsilon : array_like
        The weight of the entropy, above 0.

    Raises
    ------
    ValueError
        If a parameter is out of its range. The message names the arc.

    Examples
    --------
    >>> dn.Entropy(linear=[1, 2]).flow(np.ones(2)).round(3)
    array([1.   , 0.368])
    """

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
