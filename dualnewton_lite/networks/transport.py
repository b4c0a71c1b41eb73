"""Optimal transport, from arrays or from pandas' labelled tables."""

import warnings
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..formats.routes import route_problem
from ..formats.tables.cells import is_frame
from ..model.arrays import Array, numbers, refuse
from ..model.display import counted, listing
from ..model.problem import Problem, surplus


def transport(
    supply: ArrayLike, demand: ArrayLike, cost: ArrayLike, epsilon: float = 0, *, balance: bool = False
) -> Problem:
    """A transport problem, with an arc from each of m sources to each of n sinks.

    Parameters
    ----------
    supply, demand : array_like
        The m amounts and the n amounts. Those in float32 need balance only to their own precision.
    cost : array_like, shape (m, n)
        The price of a unit on each route. An infinite or masked one forbids the route. Series of amounts are matched
        to a DataFrame by their labels, which name the nodes; an index of 0, 1, 2... is no label.
    epsilon : float
        With 0 the costs are linear, and otherwise they are `Entropy`.
    balance : bool
        Give unequal totals one more sink or source, whose arcs have a price of 0 and come last. Their entropy favours
        a source with much left over, so with `epsilon` above 0, do not write a huge supply for "unlimited".

    Returns
    -------
    Problem
        The sources are its first nodes, and ``result.flow[: m * n].reshape(m, n)`` is the plan.

    Raises
    ------
    InfeasibleError
        If the totals differ, without `balance`.
    ValueError
        If shapes or labels do not match, or an amount is negative.

    Examples
    --------
    >>> dn.solve(dn.transport([5, 4], [7], [[2], [1]], balance=True)).flow
    array([3., 4., 2., 0.])
    """
    if np.ndim(epsilon) or not numbers(epsilon, "epsilon", "arc") >= 0:
        raise ValueError(f"epsilon must be one number, 0 or more, not {epsilon!r}")
    table: Any = cost
    rows, columns = (table.index, table.columns) if is_frame(table) else (None, None)
    sources, source_labels = _amounts(supply, "supply", "source", rows)
    sinks, sink_labels = _amounts(demand, "demand", "sink", columns)
    prices = _prices(cost, sources.size, sinks.size)
    sinks = _evened(sources, sinks, max(_precision(supply), _precision(demand)))
    return route_problem(sources, sinks, prices, epsilon, (source_labels, sink_labels), balance)


def _labels(index: Any) -> list[Hashable] | None:
    """A default index of 0, 1, 2... is no label."""
    listed = None if index is None else list(index.tolist() if hasattr(index, "tolist") else index)
    return None if listed is None or listed == list(range(len(listed))) else listed


def _amounts(values: Any, name: str, place: str, table_index: Any) -> tuple[Array, list[Hashable] | None]:
    """In the order of the table of costs, with their labels."""
    index = values.index if hasattr(values, "iloc") else list(values) if isinstance(values, Mapping) else None
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; give each {place} an amount, if only 0")
    amounts = np.atleast_1d(numbers(list(values.values()) if isinstance(values, Mapping) else values, name, place))
    if not amounts.size:
        raise ValueError(f"{name} is empty")
    refuse(amounts < 0, place, f"{name} is negative; in transport both supply and demand count as positive")
    own, wanted = _labels(index), _labels(table_index)
    if own and not wanted and set(own) == set(range(len(own))):
        warnings.warn(
            f"{name} is taken in its present order, and not in that of its index; try sort_index()", stacklevel=3
        )
    if not own or not wanted or own == wanted:
        return amounts, wanted or own
    place_of = {label: number for number, label in enumerate(own)}
    if len(place_of) < len(own) or len(set(wanted)) < len(wanted):
        raise ValueError(f"{name} cannot be matched to the table of costs, because a {place}'s label is repeated")
    strays = {f"only {name} has": set(own) - set(wanted), "only the table has": set(wanted) - set(own)}
    if said := [f"{where} {listing(sorted(map(repr, labels)))}" for where, labels in strays.items() if labels]:
        raise ValueError(f"the labels of {name} do not match the {place}s of the table of costs: {'; '.join(said)}")
    return amounts[[place_of[label] for label in wanted]], wanted


def _precision(values: Any) -> float:
    """That of a short float, or else 0."""
    kind = np.asarray(values).dtype
    return float(np.finfo(kind).eps) if kind.kind == "f" and kind.itemsize < 8 else 0.0


def _evened(sources: Array, sinks: Array, precision: float) -> Array:
    """The demands, scaled to the supplies' total if only the rounding of short floats parts the two."""
    if not precision:
        return sinks
    amounts = np.append(sources, -sinks)
    allowed = precision * min(2 + 2 * amounts.size**0.5, precision**-0.5) * sinks.sum()  # rounding adds up like a walk
    if np.any(amounts % 1) and 0 < abs(surplus(amounts)) <= allowed:
        return sinks * (sources.sum() / sinks.sum())
    return sinks


def _prices(cost: Any, m: int, n: int) -> Array:
    try:
        prices: Array = np.ma.filled(np.ma.asarray(cost, dtype=float), np.inf)
    except (TypeError, ValueError) as error:
        raise ValueError(f"cost must be a table of numbers ({error})") from None
    if prices.shape != (m, n):
        raise ValueError(
            f"cost needs {counted(m, 'row')} for the sources and {counted(n, 'column')} for the sinks, not shape {prices.shape}"
        )
    for row, column in np.argwhere(~(prices > -np.inf))[:1]:
        raise ValueError(f"cost[{row}, {column}] is {prices[row, column]}; to forbid a route, give it the cost inf")
    return np.asarray(prices)
