"""Two questions that come down to a cycle of negative cost: can the cost fall for ever, and need anything flow?"""

from contextlib import suppress

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .arrays import Array, Indices, Mask
from .display import listing
from .feasibility import check_feasible
from .problem import Problem

ANYWHERE = -1  # a node from which every other can be reached for free


def check_bounded(problem: Problem) -> None:
    """Raise ValueError, naming the cycle, if sending ever more flow round some linear arcs earns ever more."""
    cost = problem.cost
    if not cost.is_linear.any():
        return
    forward, backward = cost.is_linear & (cost.upper == np.inf), cost.is_linear & (cost.lower == -np.inf)
    start, end, price = _moves(problem, forward, backward, cost.linear)
    if not np.any(price < 0):
        return
    links = sparse.csr_array((np.ones(start.size), (start, end)), shape=(problem.n_nodes,) * 2)
    label = connected_components(links, connection="strong")[1]
    on_a_cycle = label[start] == label[end]
    graph = _graph(start[on_a_cycle], end[on_a_cycle], price[on_a_cycle])
    if _distances(graph) is not None:
        return
    check_feasible(problem)  # without any flow there is no cost to fall
    route = ""
    with suppress(nx.NetworkXError):  # it may detect a cycle and then fail to trace it
        route = f" through the nodes {listing(problem.names[node] for node in nx.find_negative_cycle(graph, ANYWHERE))}"
    raise ValueError(
        f"unbounded: a cycle of linear arcs{route} has a negative cost and no capacity; "
        "give one of its arcs a bound or a positive coef"
    )


def at_rest(problem: Problem) -> tuple[Array, Array] | None:
    """If it is best that nothing flows between nodes, that flow, and the cheapest paths' potentials that prove it.

    An iteration could only approach that flow, with an imbalance that stays as large as the flows themselves.
    """
    if problem.supply.any():
        return None
    cost, joins = problem.cost, problem.tail != problem.head
    flow = np.where(joins, 0.0, cost.flow(np.zeros(problem.n_arcs)))
    # An entropy's marginal cost is infinite at 0. At the next number it is as low as a tension need go.
    price = cost.marginal(np.where(np.isinf(cost.marginal(flow)), np.nextafter(0, 1), flow))
    if not np.isfinite(cost.value(flow) + price).all():
        return None
    graph = _graph(*_moves(problem, joins & (cost.upper > 0), joins & (cost.lower < 0), price))
    if (distance := _distances(graph)) is None:
        return None
    return flow, -np.array([distance.get(node, 0.0) for node in range(problem.n_nodes)])


def _distances(graph: nx.DiGraph) -> dict[int, float] | None:
    """The cost of the cheapest path to each node, or None if a negative cycle means that there is no cheapest."""
    try:
        return nx.bellman_ford_predecessor_and_distance(graph, ANYWHERE, heuristic=True)[1]
    except nx.NetworkXUnbounded:
        return None


def _moves(problem: Problem, forward: Mask, backward: Mask, marginal: Array) -> tuple[Indices, Indices, Array]:
    """The start, end and price of each way to push a little more flow."""
    start, end = (
        np.append(problem.tail[forward], problem.head[backward]),
        np.append(problem.head[forward], problem.tail[backward]),
    )
    price = np.append(marginal[forward], -marginal[backward])
    # A cycle that is free but for rounding earns nothing.
    return start, end, price + 1e-13 * np.abs(price) + 1e-14 * np.abs(price[price < 0]).max(initial=0)


def _graph(start: Indices, end: Indices, price: Array) -> nx.DiGraph:
    order, graph = np.argsort(-price), nx.DiGraph()  # of parallel arcs, the cheapest is added last and stays
    graph.add_node(ANYWHERE)
    graph.add_weighted_edges_from((ANYWHERE, node, 0.0) for node in np.union1d(start, end).tolist())
    graph.add_weighted_edges_from(zip(start[order].tolist(), end[order].tolist(), price[order].tolist()))
    return graph
