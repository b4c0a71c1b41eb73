"""A cost made from the reader's own f, f' and f''."""

from collections.abc import Callable, Sequence
from copy import copy
from itertools import product
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, EntryError, Indices, Mask, refuse
from ..roots import inverse
from .base import ASSUMPTION_1, ASSUMPTION_2, Cost
from .user_functions import UserFunction

NAMES = ("value", "marginal", "curvature")
_WINDOW = 10  # the length of an unbounded side, to the checks
_VAST = 1e200  # a function that comes this near to overflow is not sampled
_SURGE = 100  # when a distance is quadrupled, f'' grows by a constant factor if it is a power; not by this much more
TINY = 1e-300  # a flow nearer than this to a bound is on it


class Custom(Cost):
    """A cost of your own, ``value(x, *args) + linear*x``, whose conjugate is found numerically.

    Parameters
    ----------
    value, marginal, curvature : callable
        The function and its first two derivatives. They are fastest if they take whole arrays. Where they overflow or
        give NaN, the search turns back.
    lower, upper, linear : array_like
        As in `Power`.
    args : sequence of array_like
        Further arguments of the three functions, which may differ between arcs.
    flow : callable, optional
        ``flow(t, *args)``, the inverse of `marginal` if you know it, without the bounds and `linear`.

    Raises
    ------
    ValueError
        If a derivative is wrong, or the cost breaks Assumption 1 or 2. That is checked at sample points, which catches
        slips but proves nothing. If the answer lies at a NaN, the solver names the arc and the flow.

    Examples
    --------
    >>> cost = dn.Custom(np.cosh, np.sinh, np.cosh, linear=[0, 1])
    >>> dn.solve(dn.Problem([0, 0], [1, 1], [2, -2], cost)).flow.round(3)
    array([1.319, 0.681])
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
        flow: Callable[..., ArrayLike] | None = None,
    ) -> None:
        self._derivatives = list(map(UserFunction, NAMES, (value, marginal, curvature)))
        self._inverse = None if flow is None else UserFunction("flow", flow)
        self._arg_names = tuple(f"args[{i}]" for i in range(len(args)))
        self._store(linear=linear, lower=lower, upper=upper, **dict(zip(self._arg_names, args)))
        with np.errstate(all="ignore"):
            self._find_landmarks()
        self._check_samples()
        self._check_growth()
        self._check_inverse()

    def take(self, arcs: Indices) -> Self:
        taken = copy(self)
        taken._store(**{name: np.atleast_1d(getattr(self, name))[arcs] for name in self.parameters + self._arg_names})
        for name in ("_low", "_high", "_middle", "_stride", "_first_marginal", "_last_marginal"):
            setattr(taken, name, np.atleast_1d(getattr(self, name))[arcs])
        return taken

    def with_arc(self, arc: int, **changes: float) -> Self:
        given: dict[str, Any] = self._with_one_changed(arc, changes)
        functions: list[Any] = [each.function for each in self._derivatives]
        inverse = self._inverse and self._inverse.function
        return type(self)(*functions, **given, args=self._args, flow=inverse)

    @property
    def _args(self) -> list[Array]:
        return [getattr(self, name) for name in self._arg_names]

    def _raw(self, order: int, flow: Array) -> Array:
        """The reader's f, f' or f'' within the bounds."""
        flow = np.clip(flow, self.lower, self.upper)
        result = self._derivatives[order](flow, *self._args)
        if (lacking := np.isnan(result)).any():  # as x log x is at 0: take the limit from inside
            low, high, at, *args = (
                np.broadcast_to(each, flow.shape)[lacking] for each in (self.lower, self.upper, flow, *self._args)
            )
            result[lacking] = self._derivatives[order](
                np.where(at <= low, _beside(low, high), np.where(at >= high, _beside(high, low), at)), *args
            )
        return result

    def _derivative(self, order: int, flow: Array) -> Array:
        """The same, where a function that breaks down counts as a wall, so that a search turns back from there."""
        result = self._raw(order, flow)
        return result if np.isfinite(result).all() else _walled(order, result, flow, self._middle)

    def value(self, flow: Array) -> Array:
        inside = self._derivative(0, flow) + self.linear * flow
        return np.where((flow < self.lower) | (flow > self.upper), np.inf, inside)

    def marginal(self, flow: Array) -> Array:
        return self._derivative(1, flow) + self.linear

    def curvature(self, flow: Array) -> Array:
        return self._derivative(2, flow)

    def flow(self, tension: Array) -> Array:
        shape = np.broadcast_shapes(self.lower.shape, np.shape(tension))
        wanted, low, high, middle, *args = (
            np.broadcast_to(each, shape).ravel()
            for each in (tension - self.linear, self.lower, self.upper, self._middle, *self._args)
        )
        first, last = (np.broadcast_to(each, shape).ravel() for each in (self._first_marginal, self._last_marginal))
        flow, inside = np.where(wanted <= first, low, high), np.flatnonzero((first < wanted) & (wanted < last))
        if self._inverse is not None:
            known = self._inverse(wanted[inside], *(arg[inside] for arg in args))
            flow[inside], inside = np.clip(known, low[inside], high[inside]), inside[~np.isfinite(known)]

        def marginal_and_curvature(x: Array, which: Indices) -> tuple[Array, Array]:
            arcs = inside[which]
            marginal, curvature = (self._derivatives[order](x, *(arg[arcs] for arg in args)) for order in (1, 2))
            return marginal if np.isfinite(marginal).all() else _walled(1, marginal, x, middle[arcs]), curvature

        flow[inside] = inverse(marginal_and_curvature, wanted[inside], low[inside], high[inside], middle[inside])
        return flow.reshape(shape)

    def _find_landmarks(self) -> None:
        """Where the checks sample, where a search starts, and the marginal costs beyond which the flow is on a bound."""
        self._low, self._high = self._window(np.inf)
        centre = np.clip(0, self._low, self._high)
        if (overflows := self._is_vast(self._sample(0.013)) | self._is_vast(self._sample(0.979))).any():
            centre = np.where(overflows, self._narrow(overflows), centre)
        self._stride = self._find_stride(centre)
        self._middle = np.clip(self._sample(0.5), centre - self._stride, centre + self._stride)
        ends = [(self.lower, self.upper), (self.upper, self.lower)]
        self._first_marginal, self._last_marginal = [
            np.where(
                np.isfinite(end),
                self._derivative(1, np.where(np.isfinite(end), _beside(end, other), self._middle)),
                end,
            )
            for end, other in ends
        ]

    def _window(self, reach: float) -> tuple[Array, Array]:
        """The stretch to sample. A bound that is further off than `reach` counts as none."""
        nearest = np.clip(0, self.lower, self.upper)
        low = np.where(nearest - self.lower < reach, self.lower, np.minimum(self.upper, _WINDOW / 2) - _WINDOW)
        return low, np.where(self.upper - nearest < reach, self.upper, np.maximum(low, -_WINDOW / 2) + _WINDOW)

    def _is_vast(self, flow: Array) -> Mask:
        return (np.abs(self._raw(0, flow)) > _VAST) | (np.abs(self._raw(1, flow)) > _VAST)

    def _narrow(self, arcs: Mask) -> Array:
        """Shrink these arcs' windows to where the functions neither overflow nor underflow. Return a flow in each."""

        def is_usable(flow: Array) -> Mask:
            return ~self._is_vast(flow) & (self._raw(2, flow) != 0)

        low, high = (np.clip(end, self.lower, self.upper) for end in self._window(_WINDOW))
        tries = [np.clip(0, low, high), *(low + share * (high - low) for share in np.linspace(0, 1, 201))]
        centre, least = tries[0], np.full(arcs.shape, np.inf)
        for flow in tries:
            size = np.where(is_usable(flow), np.abs(np.log(np.abs(self._raw(2, flow)))), np.inf)
            centre, least = np.where(size < least, flow, centre), np.fmin(size, least)
        for _ in range(100):
            is_done = [is_usable(centre + 0.99 * (end - centre)) | (least == np.inf) for end in (low, high)]
            if np.all(is_done | ~arcs):
                break
            low, high = (np.where(done, end, (centre + end) / 2) for done, end in zip(is_done, (low, high)))
        self._low, self._high = np.where(arcs, low, self._low), np.where(arcs, high, self._high)
        return centre

    def _find_stride(self, centre: Array) -> Array:
        """The least distance from the centre at which f'' outgrows every power, as exp's does. Else infinity."""
        stride = np.full(centre.shape, np.inf)
        for side in (-1, 1):
            nearest = near = np.full(centre.shape, np.nan)
            for distance in 4.0 ** np.arange(-20, 21):
                flow = centre + side * distance
                if not (is_open := (self.lower < flow) & (flow < self.upper) & (distance < 4 * stride)).any():
                    break
                far = self._raw(2, flow)
                surges = is_open & (nearest > 1 / _VAST) & (far / near > _SURGE * np.maximum(near / nearest, 1))
                stride, nearest, near = np.where(surges & (near < _VAST), distance / 4, stride), near, far
        return stride

    def check_at(self, flow: Array) -> None:
        """A flow that has run into a place where one of the functions breaks down is not to be trusted."""
        for order, side in product((0, 1), (-1, 1)):
            near = flow + side * (1e-9 * np.abs(flow) + TINY)
            for arc in np.flatnonzero(
                np.isnan(self._raw(order, near)) & (self.lower < near) & (near < self.upper) & np.isfinite(near)
            ):
                complaint = f"{NAMES[order]} gives NaN at a flow of {near[arc]:.6g}, which the solve has reached"
                raise EntryError("arc", int(arc), f"{complaint}; mend the function there, or bound the flow")

    def _sample(self, share: float) -> Array:
        """A flow this far through the window."""
        return self._low + share * (self._high - self._low)

    def _check_samples(self) -> None:
        movable = self.lower < self.upper
        nudge = 1e-6 * (self._sample(1) - self._sample(0))
        flows = [self._sample(share) for share in np.linspace(0.013, 0.979, 25)]
        for flow, following in zip(flows, flows[1:]):
            for order, name in enumerate(NAMES[:2]):
                before, after = self._raw(order, flow - nudge), self._raw(order, flow + nudge)
                refuse(np.isnan(before) | np.isnan(after), "arc", f"{name} is not finite everywhere between the bounds")
                refuse(
                    np.isinf(before) | np.isinf(after),
                    "arc",
                    f"{name} is not finite everywhere between the bounds; if it overflows, narrow them",
                )
                claimed = 2 * nudge * self._derivative(order + 1, flow)
                slack = 1e-3 * np.abs(claimed) + 1e-12 * np.abs(before)
                complaint = f"{NAMES[order + 1]} is not the derivative of {name}"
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

    def _check_inverse(self) -> None:
        if self._inverse is None:
            return
        for share in (0.013, 0.4, 0.979):
            flow, width = self._sample(share), self._sample(1) - self._sample(0)
            wanted = self._raw(1, flow)
            found = self._inverse(wanted, *self._args)
            agrees = (
                (np.abs(found - flow) <= 1e-6 * width) | (self._raw(1, found) == wanted) | (self.lower == self.upper)
            )
            refuse(~agrees, "arc", "flow is not the inverse of marginal")


def _beside(end: Array, other_end: Array) -> Array:
    """The nearest flow to a bound that is still a number to compute with."""
    return np.where((end == 0) & (other_end != 0), np.copysign(TINY, other_end), np.nextafter(end, other_end))


def _walled(order: int, result: Array, flow: Array, middle: Array) -> Array:
    """NaN or an overflow as the infinity that a convex function has there: f' takes the sign of its side."""
    infinity = np.copysign(np.inf, flow - middle) if order == 1 else np.inf
    return np.where(np.isfinite(result), result, infinity)
