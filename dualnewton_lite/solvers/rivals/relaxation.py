"""The first rival: Gauss-Seidel on the dual. It is our reconstruction; the paper only cites the method."""

from collections.abc import Iterator

import networkx as nx
import numpy as np

from ...model.arrays import Array, Indices
from ...model.dual import Dual
from ...model.problem import Problem
from ...model.roots import increasing_root
from ..counting import CountedDual
from ..harness import method


@method
def relaxation(dual: CountedDual, p: Array, omega: float = 1.0, tol: float = 1e-8) -> Iterator[Array]:
    """Minimise q exactly in one potential at a time. It is our reconstruction of one of the paper's rivals.

    Parameters
    ----------
    problem, tol, start, max_iterations, callback, keep_iterates
        As in `dual_newton`. An iteration is one sweep over all the nodes.
    omega : float
        Each move is multiplied by this, between 0 and 2. Above 1 it is over-relaxation, which is our addition.

    Returns
    -------
    Result

    Raises
    ------
    ValueError
        As `dual_newton` does.

    Examples
    --------
    >>> plain, over = (dn.relaxation(dn.lattice(4, 5), omega=omega) for omega in (1, 1.5))
    >>> over.iterations < plain.iterations
    True
    """
    if not 0 < omega < 2:
        raise ValueError(f"omega must lie strictly between 0 and 2, not {omega}")
    groups = [Group(dual, nodes) for nodes in colour_classes(dual.problem)]
    exact = 0.01 * tol * dual.flow_scale() / p.size**0.5  # an imbalance at one node that the stopping rule cannot see
    while True:
        for group in groups:
            dual.charge(group.balance(p, exact, omega) / dual.problem.n_arcs)
        yield p


def colour_classes(problem: Problem) -> list[Indices]:
    """Sets of nodes of which no two are neighbours. Updating such a set at once is the same as one by one."""
    graph = nx.empty_graph(problem.n_nodes)
    graph.add_edges_from(zip(problem.tail.tolist(), problem.head.tolist()))
    colours = nx.greedy_color(graph, strategy="connected_sequential_bfs")
    colour = np.array([colours[node] for node in graph])
    return [np.flatnonzero(colour == each) for each in range(colour.max() + 1)]


class Group:
    """The nodes of one colour, with the arcs that touch them."""

    def __init__(self, dual: Dual, nodes: Indices) -> None:
        problem = dual.problem
        place = np.full(problem.n_nodes, -1)
        place[nodes] = np.arange(nodes.size)
        at_tail, at_head = place[problem.tail], place[problem.head]
        arcs = np.flatnonzero((at_tail >= 0) != (at_head >= 0))
        self.nodes, self.supply, self.cost = nodes, dual.supply[nodes], dual.cost.take(arcs)
        self.tail, self.head = problem.tail[arcs], problem.head[arcs]
        self.owner, self.sign = np.maximum(at_tail, at_head)[arcs], np.where(at_tail[arcs] >= 0, 1.0, -1.0)
        self.unlimited = np.full(nodes.size, np.inf)

    def balance(self, potential: Array, close_enough: float, omega: float = 1.0) -> int:
        """Move each node's potential, in place, `omega` times the way to its balance. Return the arc evaluations."""
        tension, imbalances = potential[self.tail] - potential[self.head], []

        def imbalance_and_slope(shift: Array) -> tuple[Array, Array]:
            flow, slope = self.cost.flow_and_slope(tension + self.sign * shift[self.owner])
            imbalances.append(np.bincount(self.owner, self.sign * flow, shift.size) - self.supply)
            return imbalances[-1], np.bincount(self.owner, slope, shift.size).astype(float)

        unmoved = np.zeros(self.nodes.size)
        shift = increasing_root(imbalance_and_slope, -self.unlimited, self.unlimited, unmoved, close_enough)
        if omega > 1:  # past a kink, overshooting can leave a node worse than it was; such a node only balances
            shift = np.where(abs(imbalance_and_slope(omega * shift)[0]) <= abs(imbalances[0]), omega * shift, shift)
        potential[self.nodes] += min(omega, 1) * shift
        return len(imbalances) * self.owner.size
