"""A table of routes as a network: an arc from every source to every sink."""

from collections.abc import Hashable, Sequence

import numpy as np

from ..model.arrays import Array
from ..model.costs import Cost, Power
from ..model.costs.entropy import Entropy
from ..model.costs.mixed import Mixed
from ..model.display import counted
from ..model.problem import Problem, surplus

DEAREST = 1e300  # a greater cost would overflow as soon as it was added to another

Labels = Sequence[Hashable] | None


def route_problem(
    sources: Array, sinks: Array, prices: Array, epsilon: float, labels: tuple[Labels, Labels], balance: bool
) -> Problem:
    """See `transport`. A route whose price is infinite keeps its arc, with a capacity of 0."""
    (m, n), prices = prices.shape, prices.ravel()
    tail, head, amounts = np.repeat(np.arange(m), n), np.tile(m + np.arange(n), m), np.append(sources, -sinks)
    spare = []
    if balance and (excess := surplus(amounts)):
        ends = (np.arange(m), np.full(m, m + n)) if excess > 0 else (np.full(n, m + n), m + np.arange(n))
        tail, head = np.append(tail, ends[0]), np.append(head, ends[1])
        amounts, prices = np.append(amounts, -excess), np.append(prices, np.zeros(ends[0].size))
        spare = ["surplus" if excess > 0 else "shortfall"]
    about = {"title": f"Transport from {counted(m, 'source')} to {counted(n, 'sink')}"}
    return Problem(tail, head, amounts, _cost(prices, epsilon), names=_names(labels, m, n, spare), about=about)


def _cost(prices: Array, epsilon: float) -> Cost:
    forbidden = prices == np.inf
    prices = np.clip(np.where(forbidden, 0, prices), -DEAREST, DEAREST)
    if not epsilon:
        return Power(0, 2, prices, 0, np.where(forbidden, 0, np.inf) if forbidden.any() else np.inf)
    if not forbidden.any():
        return Entropy(prices, epsilon)
    allowed = np.flatnonzero(~forbidden)
    return Mixed([(allowed, Entropy(prices[allowed], epsilon)), (np.flatnonzero(forbidden), Power(0, 2, 0, 0, 0))])


def _names(labels: tuple[Labels, Labels], m: int, n: int, spare: list[str]) -> list[Hashable] | None:
    """A town that both sends and receives is two nodes, so they need two names."""
    if labels == (None, None):
        return None
    sources, sinks = labels[0] or [f"source {i}" for i in range(m)], labels[1] or [f"sink {k}" for k in range(n)]
    names: dict[Hashable, None] = {}
    for role, group in [("source", sources), ("sink", sinks), ("spare", spare)]:
        for name in group:
            while name in names:
                name = f"{name} ({role})"
            names[name] = None
    return list(names)
