"""Routing supplies along a spanning tree, on which there is exactly one way to balance them."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree

from ..model.arrays import Array
from ..model.problem import Problem


def tree_flow(problem: Problem, weights: Array, supply: Array) -> Array:
    """A flow with this net outflow at each node, carried by the spanning forest of greatest weight."""
    m, by_weight = problem.n_nodes, np.argsort(-weights)
    low, high = np.minimum(problem.tail, problem.head)[by_weight], np.maximum(problem.tail, problem.head)[by_weight]
    ranks = np.unique(low * m + high, return_index=True)[1]  # of parallel arcs, only the heaviest
    roots = np.unique(problem.component, return_index=True)[1]
    # An extra node m joins the components, so that one search visits them all.
    ends = np.append(low[ranks], roots).astype(np.int32), np.append(high[ranks], 0 * roots + m).astype(np.int32)
    lengths = np.append(ranks + 1.0, 0 * roots + 0.5)
    tree = minimum_spanning_tree(sparse.csr_array((lengths, ends), shape=(m + 1, m + 1)))
    order, parent = breadth_first_order(tree, m, directed=False)

    below, parents = [*supply.tolist(), 0.0], parent.tolist()
    for node in order[:0:-1].tolist():  # leaves first: each node passes its subtree's supply to its parent
        below[parents[node]] += below[node]
    arcs = by_weight[tree.data[tree.data >= 1].astype(int) - 1]
    tail, head, total = problem.tail[arcs], problem.head[arcs], np.array(below)
    flow = np.zeros(problem.n_arcs)
    flow[arcs] = np.where(parent[tail] == head, total[tail], -total[head])
    return flow
