"""Changes to an answer that need no Newton step. Whether they did harm is for the termination test to say."""

import numpy as np

from ...model.arrays import EPSILON, Array, Indices
from ...model.kkt import ROUNDING, Residuals
from ...model.problem import components

_MOST_WORK = 3e7  # arcs looked at in a search for idle nodes' potentials, which never ends if there are none


def polished(answer: Residuals) -> Residuals:
    """The answer with its potentials pulled in, its idle nodes emptied, and its least flows and tensions made to agree."""
    return _repriced(_snapped(emptied(pulled_in(answer))))


def emptied(answer: Residuals) -> Residuals:
    """The answer with idle nodes emptied.

    Newton's method only approaches the zero flow of a dead end, so its imbalance would stay as large as its flow.
    """
    if not answer.unbalanced.any():
        return answer
    problem, imbalance, traffic = answer.problem, np.abs(answer.imbalance), answer.traffic
    error = imbalance.sum(where=imbalance > ROUNDING * traffic)
    idle = (traffic <= 2 * error) & (answer.test.supply == 0)  # no flow is further than that from its optimum
    beside = (idle[problem.tail] | idle[problem.head]) & (problem.tail != problem.head)
    may_be_empty = np.isfinite(problem.cost.value(np.zeros(problem.n_arcs)))
    return answer.test(np.where(beside & may_be_empty, 0.0, answer.flow), answer.potential)


def pulled_in(answer: Residuals) -> Residuals:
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

    height = _heights(problem.n_nodes, problem.tail, problem.head, least, most, problem.n_nodes)
    return answer.test(flow, problem.grounded(height)) if np.isfinite(height).all() else answer


def _snapped(answer: Residuals) -> Residuals:
    """The answer with each wrongly priced arc given the flow that its tension calls for, if no node would notice."""
    if answer.unbalanced.any() or not (missed := answer.wrong_tensions | answer.hidden_misses).any():
        return answer
    problem, room = answer.problem, answer.test.tol * answer.traffic / 8
    wanted = problem.cost.flow(answer.tension)
    unnoticed = np.abs(wanted - answer.flow) <= np.minimum(room[problem.tail], room[problem.head])
    moves = missed & (unnoticed | (problem.tail == problem.head) & np.isfinite(wanted))
    return answer.test(np.where(moves, wanted, answer.flow), answer.potential) if moves.any() else answer


def _repriced(answer: Residuals) -> Residuals:
    """The answer with each empty arc's tension brought to its marginal cost. The other arcs keep theirs.

    The marginal cost of |x|**1.1 is 0.1 at a flow of 1e-10, so a flow that is all but right says little of its tension.
    """
    problem, cost, is_empty = answer.problem, answer.problem.cost, answer.flow == 0
    if answer.unbalanced.any() or not (answer.wrong_tensions & is_empty).any():
        return answer
    group, arcs = (
        components(problem.n_nodes, problem.tail[~is_empty], problem.head[~is_empty]),
        np.flatnonzero(is_empty),
    )
    lacking, room = cost.marginal(answer.flow) - answer.tension, answer.allowed_misses / 2
    lacking = np.where(np.isfinite(lacking), lacking, np.copysign(answer.misses, lacking))
    least, most = np.where(cost.lower < 0, lacking - room, -np.inf), np.where(cost.upper > 0, lacking + room, np.inf)
    ends, passes = (
        (group[problem.tail[arcs]], group[problem.head[arcs]]),
        min(group.max() + 1, int(_MOST_WORK / arcs.size)),
    )
    shift = _heights(group.max() + 1, *ends, least[arcs], most[arcs], passes)
    repriced = answer.test(answer.flow, problem.grounded(answer.potential + shift[group]))
    return answer if repriced.wrong_tensions.any() else repriced


def _heights(count: int, tail: Indices, head: Indices, least: Array, most: Array, passes: int) -> Array:
    """Bellman and Ford's method: start level, and lower each node only until every tension is in its range."""
    height = np.zeros(count)
    for _ in range(passes):
        before = height.copy()
        np.minimum.at(height, tail, height[head] + most)
        np.minimum.at(height, head, height[tail] - least)
        if np.all(before - height <= EPSILON * np.abs(height)):
            break
    return height
