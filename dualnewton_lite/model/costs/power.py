"""Linear, quadratic and cubic costs, and any power between or beyond."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Mask, refuse
from .base import ASSUMPTION_1, Family


class Power(Family):
    """The cost ``linear*x + coef*|x|**power/power``, between two bounds.

    Each parameter is one number, or has an entry per arc. Every cost has the methods that are listed here.

    Parameters
    ----------
    coef : array_like
        Not negative. An arc with `coef` 0 is linear.
    power : array_like
        Greater than 1. A resistor has 2, and a water pipe about 2.85.
    linear : array_like
        The price of a unit of flow.
    lower, upper : array_like
        The bounds on the flow. They may be infinite.

    Raises
    ------
    ValueError
        If a parameter is out of its range. The message names the arc.

    Examples
    --------
    >>> cost = dn.Power(coef=[1, 2], upper=3)
    >>> cost.flow(np.array([4.0, 4.0]))  # the best flows at these tensions
    array([3., 2.])
    """

    parameters = ("coef", "power", "linear", "lower", "upper")
    coef: Array
    power: Array

    def __init__(
        self,
        coef: ArrayLike = 1,
        power: ArrayLike = 2,
        linear: ArrayLike = 0,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
    ) -> None:
        self._store(coef=coef, power=power, linear=linear, lower=lower, upper=upper)
        refuse(self.coef < 0, "arc", f"coef is negative, so the cost is concave and breaks {ASSUMPTION_1}")
        refuse(
            (self.power <= 1) & (self.coef > 0),
            "arc",
            f"power must exceed 1, or the cost is concave or straight and breaks {ASSUMPTION_1}; "
            "for a linear arc set coef to 0",
        )
        # NumPy raises to a scalar 1, 2 or 1/2 many times faster than to an array of them.
        powers = np.unique(self.power[self.coef > 0])
        common = float(powers[0]) if powers.size else 2.0
        self._power: float | Array = common if powers.size <= 1 else np.where(self.coef > 0, self.power, 2.0)
        self._is_parabola, self._is_curved = powers.size <= 1 and common == 2, bool(self.coef.all())

    def _raised(self, values: Array, exponent: float | Array) -> Array:
        """sign(v) |v|**exponent. For a parabola every exponent in use is 1."""
        return values if self._is_parabola else np.copysign(np.abs(values) ** exponent, values)

    @property
    def is_linear(self) -> Mask:
        return (self.coef == 0) & (self.lower < self.upper)

    def open_ends(self) -> tuple[Mask, Mask]:
        nowhere = np.zeros(self.lower.shape, dtype=bool)
        return nowhere, nowhere

    steep_ends = open_ends  # a power and its slope are finite at every finite flow

    def value(self, flow: Array) -> Array:
        inside = self.linear * flow + self.coef * flow * self._raised(flow, self._power - 1) / self._power
        return np.where((flow < self.lower) | (flow > self.upper), np.inf, inside)

    def marginal(self, flow: Array) -> Array:
        return self.linear + self.coef * self._raised(flow, self._power - 1)

    def curvature(self, flow: Array) -> Array:
        with np.errstate(divide="ignore"):
            return self.coef * (self._power - 1) * np.abs(flow) ** (self._power - 2)

    def _marginal_slope(self, parameter: str, flow: Array) -> Array:
        return np.copysign(np.abs(flow) ** (self.power - 1), flow) if parameter == "coef" else np.zeros(flow.shape)

    def _unbounded_flow(self, tension: Array) -> Array:
        surplus = tension - self.linear
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            ratio = surplus / self.coef
            if not self._is_curved:  # an indifferent linear arc would get 0/0
                ratio = np.where(surplus == 0, 0.0, ratio)
            return self._raised(ratio, 1 / (self._power - 1))

    def flow(self, tension: Array) -> Array:
        return np.minimum(np.maximum(self._unbounded_flow(tension), self.lower), self.upper)

    def respond(self, tension: Array) -> tuple[Array, Array]:
        flow = self.flow(tension)
        with np.errstate(over="ignore", invalid="ignore"):
            # Factoring out x avoids inf - inf when both x t and f(x) overflow.
            average = self.coef * self._raised(flow, self._power - 1) / self._power
            conjugate, endless = flow * (tension - self.linear - average), np.isinf(flow)
        return flow, np.where(endless, np.inf, conjugate) if np.count_nonzero(endless) else conjugate

    def flow_and_slope(self, tension: Array) -> tuple[Array, Array]:
        wanted = self._unbounded_flow(tension)
        flow = np.minimum(np.maximum(wanted, self.lower), self.upper)
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            return flow, np.where((flow == wanted) & (self.lower < self.upper), 1 / self.curvature(flow), 0.0)
