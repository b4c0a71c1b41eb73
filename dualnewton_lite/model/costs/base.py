"""What every arc cost f offers, with its conjugate f*(t) = sup {x t - f(x)}."""

from abc import ABC, abstractmethod
from copy import copy
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, Indices, Mask, numbers, refuse
from ..display import counted, there_are

ASSUMPTION_1 = "Assumption 1 (strict convexity)"
ASSUMPTION_2 = "Assumption 2 (co-finiteness)"


class Cost(ABC):
    """One convex function per arc, +inf outside [lower, upper]. Every method acts on all arcs at once."""

    parameters: ClassVar[tuple[str, ...]]
    linear: Array
    lower: Array
    upper: Array
    _stride: Array | float = np.inf  # how far a flow can move before a fast-growing cost is out of all proportion

    @abstractmethod
    def value(self, flow: Array) -> Array:
        """f(x)."""

    @abstractmethod
    def marginal(self, flow: Array) -> Array:
        """f'(x), for flows within the bounds."""

    @abstractmethod
    def curvature(self, flow: Array) -> Array:
        """f''(x), for flows within the bounds."""

    @abstractmethod
    def flow(self, tension: Array) -> Array:
        """The flow that maximises x t - f(x). It is also the slope of f* at t."""

    def respond(self, tension: Array) -> tuple[Array, Array]:
        """The best flow and f*(t), which share most of their work."""
        flow = self.flow(tension)
        return flow, flow * tension - self.value(flow)

    def conjugate(self, tension: Array) -> Array:
        """f*(t)."""
        return self.respond(tension)[1]

    def conjugate_curvature(self, tension: Array) -> Array:
        """f*''(t): 1/f'' by Theorem 1, 0 beyond a bound, and the limit from inside on the kink between."""
        return self.flow_and_slope(tension)[1]

    def flow_and_slope(self, tension: Array) -> tuple[Array, Array]:
        """The best flow and f*''(t), which share most of their work."""
        flow = self.flow(tension)
        with np.errstate(divide="ignore", over="ignore"):
            marginal, inside = self.marginal(flow), 1 / self.curvature(flow)
        held = ((flow <= self.lower) & (tension < marginal)) | ((flow >= self.upper) & (tension > marginal))
        return flow, np.where(held | (self.lower == self.upper), 0.0, inside)

    @property
    def is_linear(self) -> Mask:
        """The arcs that break Assumption 1: linear, with room to move."""
        return np.zeros(self.lower.shape, dtype=bool)

    def open_ends(self) -> tuple[Mask, Mask]:
        """The arcs whose cost is infinite at a finite lower bound, and at a finite upper one."""
        with np.errstate(all="ignore"):
            low, high = (np.isfinite(end) & (self.value(end) == np.inf) for end in (self.lower, self.upper))
        return low, high

    def steep_ends(self) -> tuple[Mask, Mask]:
        """The arcs whose marginal cost is infinite at a finite lower bound, and at a finite upper one."""
        with np.errstate(all="ignore"):
            low, high = (np.isfinite(end) & np.isinf(self.marginal(end)) for end in (self.lower, self.upper))
        return low, high

    def check_at(self, flow: Array) -> None:
        """Raise ValueError if the cost cannot be trusted at these flows. A closed form always can."""
        return

    def _marginal_slope(self, parameter: str, flow: Array) -> Array:
        """The derivative of f'(x) with respect to `coef`, or to a bound that appears in the formula."""
        return np.zeros(flow.shape)

    def tilted(self, tension: Array) -> Self:
        """f(x) - t x, which responds to a change in the tension t as f responds to the whole of it."""
        tilted = copy(self)
        tilted.linear = self.linear - tension
        return tilted

    @abstractmethod
    def take(self, arcs: Indices) -> Self:
        """The costs of the listed arcs, in that order."""

    def with_arc(self, arc: int, **changes: float) -> Self:
        """A copy with some of one arc's parameters changed."""
        raise ValueError(f"arc {arc}: a {type(self).__name__} cost is code; make a new one to change it")

    def _with_one_changed(self, arc: int, changes: dict[str, float]) -> dict[str, Array]:
        for name in changes.keys() - self.parameters:
            raise ValueError(f"a {type(self).__name__} cost has no {name!r}; it has {', '.join(self.parameters)}")
        chosen, old = np.arange(self.lower.size) == arc, {name: getattr(self, name) for name in self.parameters}
        return old | {name: np.where(chosen, value, old[name]) for name, value in changes.items()}

    def for_arcs(self, count: int) -> Self:
        """These costs with exactly one entry per arc."""
        if self.lower.shape == (count,):
            return self
        if self.lower.size != 1:
            raise ValueError(
                f"the cost has {counted(self.lower.size, 'entry', 'entries')}, but {there_are(count, 'arc')}"
            )
        return self.take(np.zeros(count, dtype=int))

    def _store(self, **given: ArrayLike) -> None:
        """Keep the parameters as read-only arrays of one common shape."""
        arrays = {name: numbers(v, name, "arc", finite=name not in ("lower", "upper")) for name, v in given.items()}
        try:
            shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
        except ValueError:
            lengths = ", ".join(f"{name} has {array.size}" for name, array in arrays.items() if array.ndim)
            raise ValueError(f"cost parameters need one entry per arc, but {lengths}") from None
        for name, array in arrays.items():
            setattr(self, name, np.broadcast_to(array, shape))
        refuse(self.lower > self.upper, "arc", "lower is above upper, so no flow is allowed")
        refuse((self.lower == np.inf) | (self.upper == -np.inf), "arc", "lower and upper allow no finite flow")

    def __repr__(self) -> str:
        def brief(array: Array) -> str:
            if array.size and np.all(array == array.flat[0]):
                return f"{array.flat[0]:g}"
            return np.array2string(array, precision=3, threshold=6, edgeitems=2, separator=", ")

        listed = ", ".join(f"{name}={brief(getattr(self, name))}" for name in self.parameters)
        return f"{type(self).__name__}({listed})"


class Family(Cost):
    """A cost that its parameters describe completely."""

    def replace(self, **changes: ArrayLike) -> Self:
        """A copy with some parameters changed, as in `cost.replace(upper=...)`."""
        return type(self)(**{name: getattr(self, name) for name in self.parameters} | changes)

    def with_arc(self, arc: int, **changes: float) -> Self:
        return self.replace(**self._with_one_changed(arc, changes))

    def take(self, arcs: Indices) -> Self:
        return self.replace(**{name: np.atleast_1d(getattr(self, name))[arcs] for name in self.parameters})
