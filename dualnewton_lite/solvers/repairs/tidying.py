"""The last, tiny changes to a flow, which make the small nodes balance as well as the large ones."""

import numpy as np

from ...model.costs import Power
from ...model.judge import ROUNDING, Verdict
from ...model.problem import Problem
from ...model.tree import tree_flow


def emptied(answer: Verdict) -> Verdict:
    """The answer with idle nodes emptied.

    Newton's method only approaches the zero flow of a dead end, so its imbalance would stay as large as its flow.
    """
    if not answer.unbalanced.any():
        return answer
    problem, imbalance, traffic = answer.problem, np.abs(answer.imbalance), answer.traffic
    error = imbalance.sum(where=imbalance > ROUNDING * traffic)
    idle = (traffic <= 2 * error) & (answer.judge.supply == 0)  # no flow is further than that from its optimum
    beside = (idle[problem.tail] | idle[problem.head]) & (problem.tail != problem.head)
    may_be_empty = np.isfinite(problem.cost.value(np.zeros(problem.n_arcs)))
    return answer.judge(np.where(beside & may_be_empty, 0.0, answer.flow), answer.potential)


def tidied(answer: Verdict) -> Verdict:
    """The answer `emptied`, and with small nodes' imbalances passed on to nodes that dwarf them.

    Whether the changes were small enough is for the judge to say, from the tensions.
    """
    if not (answer := emptied(answer)).unbalanced.any():
        return answer
    problem, cost, flow, imbalance = answer.problem, answer.problem.cost, answer.flow.copy(), answer.imbalance
    most = np.abs(imbalance) + np.abs(imbalance[answer.unbalanced]).sum()
    small = np.flatnonzero(~(most <= answer.judge.tol * answer.traffic / 2))
    place = np.full(problem.n_nodes, small.size)  # all other nodes count as one, the last, which is the tree's root
    place[small[np.argsort(answer.traffic[small])]] = np.arange(small.size)
    room = np.minimum(np.minimum(flow - cost.lower, cost.upper - flow), np.abs(flow))
    arcs = np.flatnonzero((place[problem.tail] != place[problem.head]) & (room > 0))
    part = Problem(place[problem.tail[arcs]], place[problem.head[arcs]], np.zeros(small.size + 1), Power())
    flow[arcs] -= tree_flow(part, room[arcs], np.asarray(np.bincount(place, imbalance, small.size + 1), dtype=float))
    return answer.judge(np.clip(flow, cost.lower, cost.upper), answer.potential)
