"""Routing supplies along a spanning tree, on which there is exactly one way to balance them."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.sparse.linalg import splu

from .arrays import Array, Indices, Mask, largest_of_each
from .costs import Power
from .problem import Problem


def heaviest_forest(problem: Problem, weights: Array) -> Indices:
    """The arcs of a spanning tree of greatest weight in each component."""
    m, by_weight = problem.n_nodes, np.argsort(-weights)
    low, high = np.minimum(problem.tail, problem.head)[by_weight], np.maximum(problem.tail, problem.head)[by_weight]
    ranks = np.unique(low * m + high, return_index=True)[1]  # of parallel arcs, only the heaviest
    graph = sparse.csr_array((ranks + 1.0, (low[ranks].astype(np.int32), high[ranks].astype(np.int32))), shape=(m, m))
    return by_weight[minimum_spanning_tree(graph).data.astype(int) - 1]


def tree_flow(problem: Problem, weights: Array, supply: Array) -> Array:
    """A flow with this net outflow at each node, carried by the heaviest spanning forest."""
    m, arcs, roots = problem.n_nodes, heaviest_forest(problem, weights), problem.last_nodes
    tail, head = problem.tail[arcs], problem.head[arcs]
    # An extra node m joins the components, so that one search visits them all.
    ends = np.append(tail, roots), np.append(head, np.full(roots.size, m))
    order, parent = breadth_first_order(sparse.csr_array((np.ones(m), ends), shape=(m + 1, m + 1)), m, directed=False)

    below, parents = [*supply.tolist(), 0.0], parent.tolist()
    for node in order[:0:-1].tolist():  # leaves first: each node passes its subtree's supply to its parent
        below[parents[node]] += below[node]
    flow, total = np.zeros(problem.n_arcs), np.array(below)
    flow[arcs] = np.where(parent[tail] == head, total[tail], -total[head])
    return flow


class _Forest:
    """A spanning forest of the chosen arcs. Each tree is a `group` of nodes, and its root is the one of most `weight`."""

    def __init__(self, problem: Problem, chosen: Mask, weight: Array) -> None:
        part = Problem(problem.tail[chosen], problem.head[chosen], np.zeros(problem.n_nodes), Power())
        in_forest = heaviest_forest(part, np.ones(part.n_arcs))
        self.arcs, self.group = np.flatnonzero(chosen)[in_forest], part.component
        self.roots = largest_of_each(self.group, weight)
        self._rows = np.delete(np.arange(problem.n_nodes), self.roots)
        self._factors = splu(part.incidence()[self._rows][:, in_forest].tocsc()) if in_forest.size else None

    def potentials(self, tension: Array) -> Array:
        """Those that are 0 at the roots, and give the forest's arcs their entries of `tension`."""
        potential = np.zeros(self.group.size)
        if self._factors:
            potential[self._rows] = self._factors.solve(tension[self.arcs], "T")
        return potential

    def flows(self, supply: Array) -> Array:
        """Those on the forest's arcs that carry this supply to the roots."""
        return self._factors.solve(supply[self._rows]) if self._factors else np.zeros(0)
