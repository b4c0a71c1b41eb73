"""Taking out the arcs whose flow, or whose tension, is already decided."""

import numpy as np

from ...model.arrays import EPSILON, Array, Indices, largest_of_each
from ...model.costs import Cost
from ...model.dual import balanced_supply
from ...model.feasibility import check_cut
from ...model.problem import BALANCE_TOLERANCE, Problem, components
from ...model.tree import _Forest


def without_fixed_arcs(problem: Problem) -> Problem:
    """A problem with the same dual function, in which each fixed arc is a loop and its flow is part of the supplies.

    No price changes what a fixed arc carries. Left in, it would let one end's potential rise without limit.
    """
    cost = problem.cost
    fixed = cost.lower == cost.upper
    if not fixed.any():
        return problem
    head = np.where(fixed, problem.tail, problem.head)
    part = components(problem.n_nodes, problem.tail, head)
    return Problem(problem.tail, head, still_to_send(problem, np.where(fixed, cost.lower, 0.0), part), cost)


def still_to_send(problem: Problem, carried: Array, part: Indices) -> Array:
    """The supplies that this flow leaves. Each part must balance by itself, and its busiest node takes up the rounding."""
    supply, traffic = balanced_supply(problem) - problem.net_outflow(carried), problem.traffic(carried)
    excess = np.bincount(part, supply)
    for uneven in np.flatnonzero(np.abs(excess) > BALANCE_TOLERANCE * np.bincount(part, traffic)):
        check_cut(problem, (part == uneven) == (excess[uneven] > 0))
    return _balanced_at_busiest(supply, part, traffic)


def _balanced_at_busiest(supply: Array, part: Indices, traffic: Array) -> Array:
    busiest = largest_of_each(part, traffic)
    supply[busiest] = 0  # first, so that its own digits do not round the others' sum
    supply[busiest] = -np.bincount(part, supply)
    return supply


def _merged(problem: Problem, group: Indices, arcs: Indices, level: Array, supply: Array) -> Problem:
    """The problem on these arcs in which each group of nodes is one node, whose potential is added to their `level`."""
    cost = problem.cost.take(arcs).tilted(problem.tension(level)[arcs])
    return Problem(group[problem.tail[arcs]], group[problem.head[arcs]], supply, cost)


class _Ties:
    """A linear arc without bounds only fixes a tension. So its ends can be `merged`, and its flow found afterwards."""

    @staticmethod
    def are_all_linear_arcs(cost: Cost) -> bool:
        return bool(np.all(~cost.is_linear | (np.isinf(cost.lower) & np.isinf(cost.upper))))

    def __init__(self, problem: Problem) -> None:
        self._problem, self._supply, is_tie = problem, balanced_supply(problem), problem.cost.is_linear
        # A tie outside the forest closes a cycle that costs nothing. Each root takes up its group's rounding.
        self._forest = forest = _Forest(problem, is_tie, np.abs(self._supply))
        self.group, self._others = forest.group, np.flatnonzero(~is_tie)
        self._level = forest.potentials(problem.cost.linear)
        supply, size = (np.bincount(self.group, each).astype(float) for each in (self._supply, np.abs(self._supply)))
        supply[np.abs(supply) <= 4 * EPSILON * size] = 0
        supply = _balanced_at_busiest(supply, problem.component[forest.roots], size)
        self.merged = _merged(problem, self.group, self._others, self._level, supply)

    def lowered(self, potential: Array) -> Array:
        return self.merged.grounded(potential[self._forest.roots])

    def lifted(self, flow: Array, potential: Array) -> tuple[Array, Array]:
        whole = np.zeros(self._problem.n_arcs)
        whole[self._others] = flow
        whole[self._forest.arcs] = self._forest.flows(self._supply - self._problem.net_outflow(whole))
        return whole, self._problem.grounded(self._level + potential[self.group])
