"""Whether the cost can fall without limit, which takes a cycle of linear arcs with no bound in its way."""

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .display import listing
from .feasibility import check_feasible
from .problem import Problem


def check_bounded(problem: Problem) -> None:
    """Raise ValueError, naming the cycle, if sending ever more flow round it earns ever more."""
    cost = problem.cost
    forward, backward = cost.is_linear & (cost.upper == np.inf), cost.is_linear & (cost.lower == -np.inf)
    start = np.append(problem.tail[forward], problem.head[backward])
    end = np.append(problem.head[forward], problem.tail[backward])
    price = np.append(cost.linear[forward], -cost.linear[backward])
    price += 1e-12 * np.abs(price)  # a cycle that is free but for rounding earns nothing
    if not np.any(price < 0):
        return
    links = sparse.csr_array((np.ones(start.size), (start, end)), shape=(problem.n_nodes,) * 2)
    label = connected_components(links, connection="strong")[1]
    kept = np.flatnonzero(label[start] == label[end])  # only these can lie on a cycle
    kept = kept[np.argsort(-price[kept])]  # of parallel arcs, the cheapest is added last and stays
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(zip(start[kept].tolist(), end[kept].tolist(), price[kept].tolist()))
    if not nx.negative_edge_cycle(graph):
        return
    check_feasible(problem)  # without any flow there is no cost to fall
    graph.add_weighted_edges_from([("anywhere", node, 0.0) for node in graph])
    try:
        route = f" through the nodes {listing(problem.names[i] for i in nx.find_negative_cycle(graph, 'anywhere'))}"
    except nx.NetworkXError:
        route = ""
    raise ValueError(
        f"unbounded: a cycle of linear arcs{route} has a negative cost and no capacity; "
        "give one of its arcs a bound or a positive coef"
    )
