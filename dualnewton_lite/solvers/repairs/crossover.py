"""The finish of a linear problem: from a nearly optimal answer to an exactly optimal one, whole if the data are.

The simplex method gets only the few arcs that the Newton steps have singled out. The others are priced afterwards,
and those that would pay join the next pass.
"""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from ...model.arrays import Array, Indices, Mask
from ...model.feasibility import CUT_ROUNDING, check_cut
from ...model.problem import Problem
from .simplex import NOISE, Simplex

ARCS_PER_NODE = 3  # in the first pass; a vertex needs fewer than one


def crossover(problem: Problem, flow: Array, potential: Array) -> tuple[Array, Array]:
    """An optimal flow and potentials. The nearer the given ones are, the sooner it is found."""
    cost, flow = problem.cost, np.nan_to_num(flow, posinf=0, neginf=0)
    room_below, room_above = flow - cost.lower, cost.upper - flow
    at_a_bound = np.minimum(room_below, room_above) < np.abs(flow)
    rest = np.where(
        at_a_bound, np.where(room_below <= room_above, cost.lower, cost.upper), np.clip(0, cost.lower, cost.upper)
    )
    simplex, chosen = Simplex(problem, rest, np.nan_to_num(potential)), np.zeros(problem.n_arcs, dtype=bool)
    promise = np.lexsort((np.abs(cost.linear - problem.tension(potential)), -np.abs(flow - rest)))
    chosen[promise[: ARCS_PER_NODE * problem.n_nodes]] = True

    flow, potential = _priced_out(simplex, chosen)
    if simplex.stuck.any() and not simplex.whole:  # perhaps by rounding, which the largest nodes can absorb
        urgency = np.argsort(np.argsort(-problem.traffic(flow)))
        flow, potential = _priced_out(simplex, chosen, urgency)
    if simplex.stuck.any():
        _refuse_unless_rounding(simplex, flow)
        simplex.unsent -= simplex.stuck
        flow, potential = _priced_out(simplex, chosen)
    return flow, potential


def _priced_out(simplex: Simplex, chosen: Mask, urgency: Indices | None = None) -> tuple[Array, Array]:
    """Solve on the chosen arcs, and choose more, until no other would pay."""
    problem, cost, rng = simplex.problem, simplex.problem.cost, np.random.default_rng(0)
    while True:
        flow, potential = simplex.solve(np.flatnonzero(chosen), urgency)
        excess, height = problem.tension(potential) - simplex.price, np.abs(potential)
        gain = np.maximum(excess * (flow < cost.upper), -excess * (flow > cost.lower))
        paying = np.flatnonzero(~chosen & (gain > NOISE * (height[problem.tail] + height[problem.head])))
        if not paying.size:
            return flow, potential
        paying = rng.permutation(paying)  # or, among ties, every node would pick an arc to the same few
        paying = paying[np.argsort(-gain[paying], kind="stable")]
        for end in (problem.tail, problem.head):
            chosen[paying[np.unique(end[paying], return_index=True)[1]]] = True  # each node's best
        chosen[paying[: problem.n_nodes]] = True


def _refuse_unless_rounding(simplex: Simplex, flow: Array) -> None:
    """The nodes that the worst stuck supply can still reach, or the worst stuck demand be reached from, are a cut."""
    problem, m, stuck = simplex.problem, simplex.problem.n_nodes, simplex.flows.floats(simplex.stuck)
    worst = int(np.argmax(np.nan_to_num(np.abs(stuck) / problem.traffic(flow))))
    up, down = flow < problem.cost.upper, flow > problem.cost.lower
    ends = np.append(problem.tail[up], problem.head[down]), np.append(problem.head[up], problem.tail[down])
    moves = sparse.csr_array((np.ones(ends[0].size), ends if stuck[worst] > 0 else ends[::-1]), shape=(m, m))
    reached = np.isin(np.arange(m), breadth_first_order(moves, worst, return_predecessors=False))
    check_cut(problem, reached if stuck[worst] > 0 else ~reached, 0 if simplex.whole else CUT_ROUNDING)
