"""Instances and independent judges that several test files share."""

from pathlib import Path

import numpy as np
from hypothesis import strategies

import dualnewton_lite as dn

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
FAMILIES = ["quadratic", "cubic", "log"]
SEEDS = strategies.integers(0, 2**32)


def random_problem(seed, family="quadratic", nodes=6, extra_arcs=6):
    """A connected network whose supplies are those of a flow strictly inside the bounds."""
    rng = np.random.default_rng(seed)
    tail = np.concatenate([np.arange(1, nodes), rng.integers(0, nodes, extra_arcs)])
    head = np.concatenate([rng.integers(0, np.arange(1, nodes)), rng.integers(0, nodes, extra_arcs)])
    flow, linear, coef = rng.uniform(1, 3, tail.size), rng.uniform(-4, 4, tail.size), rng.uniform(0.5, 2, tail.size)
    lower, upper = flow - rng.uniform(0.1, 0.9, tail.size), flow + rng.uniform(0.1, 2, tail.size)
    power = 2 if family == "quadratic" else 3
    cost = dn.LinearLog(linear, coef, lower, upper) if family == "log" else dn.Power(coef, power, linear, lower, upper)
    return dn.Problem(tail, head, np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes), cost)


def assert_optimal(problem, result, tol=1e-6):
    """Balance, bounds, and tension equal to marginal cost unless a bound is in the way."""
    x, p, cost = result.flow, result.potential, problem.cost
    size = np.linalg.norm(problem.supply) or np.abs(x).max(initial=0) or 1.0
    assert result.converged, result.message
    assert np.linalg.norm(problem.incidence() @ x - problem.supply) <= tol * size
    assert np.all((cost.lower <= x) & (x <= cost.upper))
    tension, nudge = p[problem.tail] - p[problem.head], tol * size
    least = np.where(x - nudge <= cost.lower, -np.inf, cost.marginal(np.maximum(x - nudge, cost.lower)))
    most = np.where(x + nudge >= cost.upper, np.inf, cost.marginal(np.minimum(x + nudge, cost.upper)))
    slack = tol * max(np.abs(tension).max(initial=0), np.abs(cost.linear).max(initial=0))
    assert np.all((least - slack <= tension) & (tension <= most + slack))


def slope(function, x, step=1e-6):
    return (function(x + step) - function(x - step)) / (2 * step)
