"""Taking out the arcs whose flow is already decided."""

import numpy as np

from ...model.arrays import Array, Indices, largest_of_each
from ...model.dual import balanced_supply
from ...model.feasibility import check_cut
from ...model.problem import BALANCE_TOLERANCE, Problem, components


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
    busiest = largest_of_each(part, traffic)
    supply[busiest] = 0  # first, so that its own digits do not round the others' sum
    supply[busiest] = -np.bincount(part, supply)
    return supply
