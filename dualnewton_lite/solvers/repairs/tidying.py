"""Two changes to an answer that need no Newton step. Whether they did harm is for the judge to say."""

import numpy as np

from ...model.arrays import EPSILON
from ...model.judge import ROUNDING, Verdict


def tidied(answer: Verdict) -> Verdict:
    """The answer with its potentials pulled in, and its idle nodes emptied."""
    return emptied(pulled_in(answer))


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


def pulled_in(answer: Verdict) -> Verdict:
    """The answer with potentials of the size of the prices. If none is too high, all stay as they are.

    Where every arc across a cut is at a bound, one side can rise for ever and no flow changes. Newton's method finds no
    curvature there to stop it, and at a height of 1e16 every tension is lost to rounding.
    """
    if not answer.is_too_high:
        return answer
    problem, cost, flow, tension = answer.problem, answer.problem.cost, answer.flow, answer.tension
    # An arc at a bound stays there for a whole range of tensions. Any other arc must keep the tension that it has.
    price = cost.marginal(np.clip(flow, np.nextafter(cost.lower, np.inf), np.nextafter(cost.upper, -np.inf)))
    near = 64 * EPSILON * np.abs(flow)
    at_lower, at_upper = flow - cost.lower <= near, cost.upper - flow <= near
    most = np.where(at_upper, np.inf, np.where(at_lower, np.fmax(tension, price), tension))
    least = np.where(at_lower, -np.inf, np.where(at_upper, np.fmin(tension, price), tension))

    # Bellman and Ford's method: start level, and lower each node only as far as its arcs demand.
    height = np.zeros(problem.n_nodes)
    for _ in range(problem.n_nodes):
        before = height.copy()
        np.minimum.at(height, problem.tail, height[problem.head] + most)
        np.minimum.at(height, problem.head, height[problem.tail] - least)
        if np.all(before - height <= EPSILON * np.abs(height)):
            break
    return answer.judge(flow, problem.grounded(height)) if np.isfinite(height).all() else answer
