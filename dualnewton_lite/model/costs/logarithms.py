"""The two readings of the paper's linear-plus-logarithm cost."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, refuse
from .base import ASSUMPTION_1, ASSUMPTION_2, Family


class Logarithmic(Family):
    """A linear cost plus logarithms of weight mu, between finite bounds."""

    parameters = ("linear", "mu", "lower", "upper")
    mu: Array

    def __init__(self, linear: ArrayLike = 0, mu: ArrayLike = 1, lower: ArrayLike = 0, upper: ArrayLike = 1) -> None:
        self._store(linear=linear, mu=mu, lower=lower, upper=upper)
        refuse(self.mu <= 0, "arc", f"mu must be positive, or the cost is linear or concave and breaks {ASSUMPTION_1}")
        refuse(
            np.isinf(self.lower) | np.isinf(self.upper),
            "arc",
            f"lower and upper must both be finite: a logarithm without a capacity breaks {ASSUMPTION_2}",
        )
        refuse(self.lower == self.upper, "arc", "lower equals upper, so the cost is finite nowhere")
        self._width = self.upper - self.lower
        self._least, self._most = np.nextafter(self.lower, self.upper), np.nextafter(self.upper, self.lower)

    def _marginal_slope(self, parameter: str, flow: Array) -> Array:
        is_barrier = parameter == "lower" or (parameter == "upper" and isinstance(self, LinearLog))
        return -self.mu / (flow - getattr(self, parameter)) ** 2 if is_barrier else np.zeros(flow.shape)


class OneLog(Logarithmic):
    """The cost ``linear*x - mu*log(x - lower)``, with a barrier below and a plain capacity above.

    Parameters
    ----------
    linear, mu, lower, upper : array_like
        As in `LinearLog`, but the flow may reach `upper`.

    Raises
    ------
    ValueError
        If a parameter is out of its range. The message names the arc.

    Examples
    --------
    >>> dn.OneLog(linear=[0, 5], upper=2).flow(np.zeros(2)).round(3)
    array([2. , 0.2])
    """

    def value(self, flow: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            inside = self.linear * flow - self.mu * np.log(flow - self.lower)
        return np.where((flow <= self.lower) | (flow > self.upper), np.inf, inside)

    def marginal(self, flow: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.linear - self.mu / (flow - self.lower)

    def curvature(self, flow: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.mu / (flow - self.lower) ** 2

    def flow(self, tension: Array) -> Array:
        shortfall, when_full = self.linear - tension, self.mu / self._width
        inside = np.clip(self.lower + self.mu / np.maximum(shortfall, when_full), self._least, self.upper)
        return np.where(shortfall <= when_full, self.upper, inside)


class LinearLog(Logarithmic):
    """The cost ``linear*x - mu*log(x - lower) - mu*log(upper - x)``, with a barrier at each bound.

    Parameters
    ----------
    linear : array_like
        The price of a unit of flow.
    mu : array_like
        The weight of the barriers, above 0.
    lower, upper : array_like
        Finite bounds. The flow stays strictly between them.

    Raises
    ------
    ValueError
        If a parameter is out of its range. The message names the arc.

    Examples
    --------
    >>> dn.LinearLog(linear=[0, 5], upper=2).flow(np.zeros(2)).round(3)
    array([1.  , 0.18])
    """

    def value(self, flow: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            inside = self.linear * flow - self.mu * (np.log(flow - self.lower) + np.log(self.upper - flow))
        return np.where((flow <= self.lower) | (flow >= self.upper), np.inf, inside)

    def marginal(self, flow: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.linear - self.mu / (flow - self.lower) + self.mu / (self.upper - flow)

    def curvature(self, flow: Array) -> Array:
        with np.errstate(divide="ignore", over="ignore"):
            return self.mu / (flow - self.lower) ** 2 + self.mu / (self.upper - flow) ** 2

    def _clearance(self, tension: Array) -> Array:
        """The best flow's distance from its nearer bound. No term cancels, however large the tension."""
        pull = np.abs(tension - self.linear) * (self._width / (2 * self.mu))
        return self._width / (1 + pull + np.hypot(1, pull))

    def _flow_at(self, tension: Array, clearance: Array) -> Array:
        flow = np.where(tension > self.linear, self.upper - clearance, self.lower + clearance)
        return np.minimum(np.maximum(flow, self._least), self._most)

    def flow(self, tension: Array) -> Array:
        return self._flow_at(tension, self._clearance(tension))

    def respond(self, tension: Array) -> tuple[Array, Array]:
        near = self._clearance(tension)
        flow = self._flow_at(tension, near)
        return flow, flow * (tension - self.linear) + self.mu * np.log(near * (self._width - near))

    def flow_and_slope(self, tension: Array) -> tuple[Array, Array]:
        near = self._clearance(tension)
        return self._flow_at(tension, near), near**2 / (self.mu * (1 + (near / (self._width - near)) ** 2))
