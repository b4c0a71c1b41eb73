"""A linear problem on a few chosen arcs, solved exactly by networkx's simplex method in Python's unlimited integers."""

from math import frexp, fsum, inf
from typing import Any

import networkx as nx
import numpy as np

from ...model.arrays import EPSILON, Array, Indices, largest_of_each, sizes_of
from ...model.dual import balanced_supply
from ...model.feasibility import check_feasible
from ...model.problem import Problem, unbalanced

NOISE = 2 * EPSILON  # of a price that is not whole: a cycle that costs 0.3 - 0.1 - 0.2 must not pay
ROOT, ANYWHERE = -1, -2  # the far end of the artificial arcs, and the start of the search for potentials
ARTIFICIAL = -1  # in place of an arc's number

Integers = Any  # an array of Python's integers


class Units:
    """A power of two of which some numbers are all whole multiples."""

    def __init__(self, *values: Array) -> None:
        sizes = [sizes_of(each) for each in values]
        self.whole = all(np.all(each == np.floor(each)) for each in sizes)
        self._bits = 0 if self.whole else 53 - frexp(min(each.min(initial=inf) for each in sizes))[1]

    def count(self, values: Array) -> Integers:
        """The values in these units, rounded down, with 0 for an infinite one."""
        ratios = (value.as_integer_ratio() for value in np.where(np.isfinite(values), values, 0.0).tolist())
        return np.array([(top << self._bits) // bottom for top, bottom in ratios], dtype=object)

    def floats(self, counts: Integers) -> Array:
        """The reverse."""
        return np.array([count / (1 << self._bits) for count in counts], dtype=float)


class Simplex:
    """Arcs that are not chosen stay at their `rest`. What the chosen ones cannot carry is left `stuck` at its node."""

    def __init__(self, problem: Problem, rest: Array, potential: Array) -> None:
        cost = problem.cost
        self.problem, self.rest, self.price = problem, rest, np.where(cost.lower < cost.upper, cost.linear, 0.0)
        self.prices, self.flows = Units(self.price), Units(problem.supply, cost.lower, cost.upper)
        self.whole = self.flows.whole and np.abs(problem.supply).max() < 2**53  # a larger number may have been rounded
        if self.whole and fsum(problem.supply):
            raise unbalanced(problem.supply)
        longest = problem.n_nodes * np.abs(self.price).max(keepdims=True)  # no path costs more
        self._guess = self.prices.count(np.clip(potential, -longest, longest))
        self._dear = 2 * self.prices.count(longest)[0] + 1
        self.unsent, resting = self._exact_supply(), np.flatnonzero(rest)
        np.subtract.at(self.unsent, problem.tail[resting], self.flows.count(rest[resting]))
        np.add.at(self.unsent, problem.head[resting], self.flows.count(rest[resting]))

    def _exact_supply(self) -> Integers:
        """The supplies, with each component's rounding error given to its largest."""
        problem, supply = self.problem, self.problem.supply if self.whole else balanced_supply(self.problem)
        exact, excess = self.flows.count(supply), np.zeros(problem.component.max() + 1, dtype=object)
        np.add.at(excess, problem.component, exact)
        largest = largest_of_each(problem.component, np.abs(supply))
        rounding = np.abs(self.flows.floats(excess)) <= NOISE * np.bincount(problem.component, np.abs(supply))
        exact[largest] -= np.where(rounding & (not self.whole), excess, 0)
        return exact

    def solve(self, arcs: Indices, urgency: Indices | None = None) -> tuple[Array, Array]:
        """The best flow, and potentials that prove it. Given an `urgency`, what is stuck goes to the least urgent nodes."""
        graph = self._graph(arcs, urgency)
        # With infinite capacities networkx can pivot for ever. No vertex of a bounded problem carries this much.
        limits = [data["capacity"] for *_, data in graph.edges(data=True)]
        plenty = 1 + sum(map(abs, self.unsent)) + sum(limit for limit in limits if limit < inf)
        for (*_, data), limit in zip(graph.edges(data=True), limits):
            data["finite"] = min(limit, plenty)
        carried = nx.network_simplex(graph, capacity="finite")[1]
        exact = dict(zip(arcs.tolist(), self.flows.count(self.rest[arcs])))
        self.stuck = np.zeros(self.problem.n_nodes, dtype=object)
        cheapest = {(ANYWHERE, node): -height for node, height in enumerate(self._guess)}
        for tail, head, (arc, sign), data in graph.edges(keys=True, data=True):
            amount, weight = carried[tail][head][arc, sign], data["weight"]
            if arc == ARTIFICIAL:
                self.stuck[max(tail, head)] += sign * amount
            else:
                exact[arc] += sign * amount
            for ends, price, room in [
                ((tail, head), weight, amount < data["capacity"]),
                ((head, tail), -weight, amount),
            ]:
                if room:
                    cheapest[ends] = min(price, cheapest.get(ends, price))
        moves = nx.DiGraph((*ends, {"weight": price}) for ends, price in cheapest.items())
        try:
            distance = nx.bellman_ford_predecessor_and_distance(moves, ANYWHERE)[1]
        except nx.NetworkXUnbounded:
            check_feasible(self.problem)
            raise ValueError("unbounded: a cycle of linear arcs has a negative cost and no capacity") from None
        heights = np.array([-distance[node] for node in range(self.problem.n_nodes)], dtype=object)
        flow = self.rest.copy()
        flow[arcs] = self.flows.floats(exact.values())
        return flow, self.prices.floats(self.problem.grounded(heights))

    def _graph(self, arcs: Indices, urgency: Indices | None) -> nx.MultiDiGraph:
        """Each arc can move up or down from its rest. Artificial arcs, dearer than any path, take the remainder."""
        problem, graph = self.problem, nx.MultiDiGraph()
        graph.add_nodes_from((node, {"demand": -amount}) for node, amount in enumerate(self.unsent))
        graph.add_node(ROOT, demand=sum(self.unsent))
        rest, price = self.flows.count(self.rest[arcs]), self.prices.count(self.price[arcs])
        noise = self.prices.count(NOISE * np.abs(self.price[arcs]) * (not self.prices.whole))
        ends = problem.tail[arcs].tolist(), problem.head[arcs].tolist()
        for sign, bound in [(1, problem.cost.upper[arcs]), (-1, problem.cost.lower[arcs])]:
            room = np.where(np.isfinite(bound), sign * (self.flows.count(bound) - rest), inf)
            weights = sign * price + np.where(np.isfinite(bound), 0, noise)
            for arc, start, end, capacity, weight in zip(arcs.tolist(), *ends[::sign], room, weights):
                if capacity:
                    graph.add_edge(start, end, (arc, sign), capacity=capacity, weight=weight)
        for node, amount in enumerate(self.unsent):
            for sign in (1, -1):
                if sign * amount > 0 or urgency is not None:
                    weight = self._dear * (1 if urgency is None else 1 + int(urgency[node]))
                    graph.add_edge(*(node, ROOT)[::sign], (ARTIFICIAL, sign), capacity=inf, weight=weight)
        return graph
