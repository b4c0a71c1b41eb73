"""A cost made from the reader's own f, f' and f''."""

from collections.abc import Callable, Sequence
from copy import copy
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, Indices, refuse
from .costs import ASSUMPTION_1, ASSUMPTION_2, Cost
from .roots import increasing_root


class Custom(Cost):
    """f(x) = value(x, *args) + linear*x on [lower, upper], with its conjugate found numerically.

    `value`, `marginal` and `curvature` are f, f' and f'', and must act on arrays entry by entry. Parameters that
    differ between arcs go in `args`. The derivatives and both assumptions are checked at sample points, which
    catches slips but proves nothing.
    """

    parameters = ("linear", "lower", "upper")

    def __init__(
        self,
        value: Callable[..., ArrayLike],
        marginal: Callable[..., ArrayLike],
        curvature: Callable[..., ArrayLike],
        *,
        lower: ArrayLike = -np.inf,
        upper: ArrayLike = np.inf,
        linear: ArrayLike = 0,
        args: Sequence[ArrayLike] = (),
    ) -> None:
        self._derivatives = value, marginal, curvature
        self._arg_names = tuple(f"args[{i}]" for i in range(len(args)))
        self._store(linear=linear, lower=lower, upper=upper, **dict(zip(self._arg_names, args)))
        self._check_samples()
        self._check_growth()

    def take(self, arcs: Indices) -> Self:
        taken = copy(self)
        taken._store(**{name: np.atleast_1d(getattr(self, name))[arcs] for name in self.parameters + self._arg_names})
        return taken

    def _derivative(self, order: int, flow: Array) -> Array:
        def call(x: Array) -> Array:
            given = self._derivatives[order](x, *(getattr(self, name) for name in self._arg_names))
            return np.asarray(given, dtype=float) + np.zeros(x.shape)

        flow = np.clip(flow, self.lower, self.upper)
        with np.errstate(all="ignore"):
            result = call(flow)
            if np.isnan(result).any():  # as x log x is at 0: take the limit from inside
                inside = np.nextafter(flow, np.where(flow <= self.lower, self.upper, self.lower))
                result = np.where(np.isnan(result), call(inside), result)
        return result

    def value(self, flow: Array) -> Array:
        inside = self._derivative(0, flow) + self.linear * flow
        return np.where((flow < self.lower) | (flow > self.upper), np.inf, inside)

    def marginal(self, flow: Array) -> Array:
        return self._derivative(1, flow) + self.linear

    def curvature(self, flow: Array) -> Array:
        return self._derivative(2, flow)

    def flow(self, tension: Array) -> Array:
        low, high, wanted = (np.array(a, dtype=float) for a in np.broadcast_arrays(self.lower, self.upper, tension))
        at_low = np.isfinite(low) & (self._derivative(1, low) + self.linear >= wanted)
        at_high = np.isfinite(high) & (self._derivative(1, high) + self.linear <= wanted)
        start = np.where(at_low, low, np.where(at_high, high, self._sample(0.5)))
        low, high = np.where(at_high, high, low), np.where(at_low, low, high)
        return increasing_root(lambda x: (self.marginal(x) - wanted, self.curvature(x)), low, high, start)

    def _sample(self, share: float) -> Array:
        """A flow this far through the domain, where an unbounded side counts as 10 long."""
        low = np.where(np.isfinite(self.lower), self.lower, np.minimum(self.upper, 5.0) - 10)
        high = np.where(np.isfinite(self.upper), self.upper, np.maximum(low, -5.0) + 10)
        return low + share * (high - low)

    def _check_samples(self) -> None:
        movable = self.lower < self.upper
        nudge = 1e-6 * (self._sample(1) - self._sample(0))
        flows = [self._sample(share) for share in np.linspace(0.013, 0.979, 25)]
        for flow, following in zip(flows, flows[1:]):
            for order, name in enumerate(["value", "marginal"]):
                before, after = self._derivative(order, flow - nudge), self._derivative(order, flow + nudge)
                refuse(~np.isfinite(before + after), "arc", f"{name} is not finite everywhere between the bounds")
                claimed = 2 * nudge * self._derivative(order + 1, flow)
                slack = 1e-3 * np.abs(claimed) + 1e-12 * np.abs(before)
                complaint = f"{['marginal', 'curvature'][order]} is not the derivative of {name}"
                refuse(~(np.abs(after - before - claimed) <= slack), "arc", complaint)
            rise, bend = self.marginal(following) - self.marginal(flow), self.curvature(flow)
            straight_or_concave = (rise < 0) | (bend < 0) | ((rise == 0) & (bend == 0))
            refuse(movable & straight_or_concave, "arc", f"f' does not keep rising, which breaks {ASSUMPTION_1}")

    def _check_growth(self) -> None:
        for side, bound, name in [(-1, self.lower, "lower"), (1, self.upper, "upper")]:
            far, farther = (side * self._derivative(1, np.full(bound.shape, side * x)) for x in (1e50, 1e100))
            growing = (farther == np.inf) | (farther > far * (1 + 1e-6 * np.sign(far)) + 1e-6)
            complaint = f"f' does not grow without limit, which breaks {ASSUMPTION_2}; make {name} finite"
            refuse(np.isinf(bound) & ~growing, "arc", complaint)
