"""Different cost families on different arcs."""

from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, EntryError, Indices, Mask, numbers, refuse
from ..display import counted
from .base import Cost, Family

FEW_ARCS = 1000  # a larger part stays apart, since one power for all its arcs is quicker than many


class Mixed(Cost):
    """Different costs on different arcs.

    Parameters
    ----------
    parts : sequence of (array_like, cost)
        Arc numbers, and the cost on those arcs.

    Raises
    ------
    ValueError
        Unless every arc is listed exactly once.

    Examples
    --------
    >>> dn.Mixed([([0, 2], dn.Power()), ([1], dn.Entropy())]).flow(np.zeros(3))
    array([0., 1., 0.])
    """

    def __init__(self, parts: Iterable[tuple[ArrayLike, Cost]]) -> None:
        self.parts: list[tuple[Indices, Cost]] = []
        for listed, cost in parts:
            given = np.atleast_1d(numbers(listed, "an arc number", "entry"))
            refuse((given < 0) | (given % 1 != 0), "entry", "arc numbers must be integers and count from 0")
            arcs, cost = given.astype(np.intp), cost.for_arcs(given.size)
            self.parts += [(arcs[own], c) for own, c in cost.parts] if isinstance(cost, Mixed) else [(arcs, cost)]
        every = np.concatenate([arcs for arcs, _ in self.parts] or [np.zeros(0, dtype=int)])
        self._count = every.size
        listings = np.bincount(every[every < every.size], minlength=every.size)
        refuse(listings > 1, "arc", "it is given two costs")
        refuse(listings == 0, "arc", "it is given no cost")
        self._groups = _by_family(self.parts)
        self.lower, self.upper, self.linear = (self._gather(name) for name in ("lower", "upper", "linear"))
        self._stride = self._gather("_stride")

    def _gather(self, name: str, argument: Array | None = None) -> Array:
        """Each part's attribute, or its method applied to its own share of `argument`, in the order of the arcs."""
        whole = np.empty(self._count)
        for arcs, cost in self._groups:
            whole[arcs] = getattr(cost, name) if argument is None else getattr(cost, name)(argument[arcs])
        return whole

    def value(self, flow: Array) -> Array:
        return self._gather("value", flow)

    def marginal(self, flow: Array) -> Array:
        return self._gather("marginal", flow)

    def curvature(self, flow: Array) -> Array:
        return self._gather("curvature", flow)

    def flow(self, tension: Array) -> Array:
        return self._gather("flow", tension)

    def _marginal_slope(self, parameter: str, flow: Array) -> Array:
        slope = np.empty(self._count)
        for arcs, cost in self._groups:
            slope[arcs] = cost._marginal_slope(parameter, flow[arcs])
        return slope

    def _gather_pair(self, name: str, tension: Array) -> tuple[Array, Array]:
        first, second = np.empty(self._count), np.empty(self._count)
        for arcs, cost in self._groups:
            first[arcs], second[arcs] = getattr(cost, name)(tension[arcs])
        return first, second

    def respond(self, tension: Array) -> tuple[Array, Array]:
        return self._gather_pair("respond", tension)

    def flow_and_slope(self, tension: Array) -> tuple[Array, Array]:
        return self._gather_pair("flow_and_slope", tension)

    def check_at(self, flow: Array) -> None:
        for arcs, cost in self.parts:
            try:
                cost.check_at(flow[arcs])
            except EntryError as error:
                raise EntryError("arc", int(arcs[error.index]), error.complaint) from None

    @property
    def is_linear(self) -> Mask:
        return self._gather("is_linear") > 0

    def tilted(self, tension: Array) -> Self:
        tilted = copy(self)
        tilted.parts = tilted._groups = [(arcs, cost.tilted(tension[arcs])) for arcs, cost in self._groups]
        tilted.linear = self.linear - tension
        return tilted

    def with_arc(self, arc: int, **changes: float) -> Self:
        try:
            return type(self)(
                (own, cost.with_arc(int(np.argmax(own == arc)), **changes) if arc in own else cost)
                for own, cost in self.parts
            )
        except EntryError as error:
            raise EntryError("arc", arc, error.complaint) from None

    def take(self, arcs: Indices) -> Self:
        parts = []
        for own, cost in self._groups:
            place = np.full(self._count, -1)
            place[own] = np.arange(own.size)
            kept = np.flatnonzero(place[arcs] >= 0)
            parts.append((kept, cost.take(place[arcs][kept])))
        return type(self)(parts)

    def __repr__(self) -> str:
        parts = (f"{type(cost).__name__} on {counted(arcs.size, 'arc')}" for arcs, cost in self.parts)
        return f"Mixed({', '.join(parts)})"


def joined(*costs: Cost) -> Cost:
    """One cost's arcs, and then the next one's. If all are of one family, so is the whole."""
    first = costs[0]
    if isinstance(first, Family) and all(type(cost) is type(first) for cost in costs):
        return first.replace(**{name: np.hstack([getattr(cost, name) for cost in costs]) for name in first.parameters})
    ends = np.cumsum([cost.lower.size for cost in costs])
    return Mixed((np.arange(end - cost.lower.size, end), cost) for end, cost in zip(ends, costs))


def _by_family(parts: list[tuple[Indices, Cost]]) -> list[tuple[Indices, Cost]]:
    """The same costs in few parts. NumPy takes about as long over one arc as over a hundred."""
    alike = defaultdict(list)
    for number, (arcs, cost) in enumerate(parts):
        if arcs.size:
            alike[type(cost) if isinstance(cost, Family) and arcs.size <= FEW_ARCS else number].append((arcs, cost))
    return [
        (np.concatenate(arcs), joined(*costs) if len(costs) > 1 else costs[0])
        for arcs, costs in (zip(*group) for group in alike.values())
    ]
