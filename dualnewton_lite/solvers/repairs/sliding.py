"""Potentials that have slid along a flat valley of the dual.

Where every arc across a cut is at a bound, one side can rise for ever and no flow changes. Newton's method finds no
curvature there to stop it, and at a height of 1e16 every tension is lost to rounding.
"""

import numpy as np

from ...model.arrays import EPSILON
from ...model.judge import Verdict


def pulled_in(answer: Verdict) -> Verdict:
    """The answer with potentials of the size of the prices. Those of that size already are left alone."""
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
