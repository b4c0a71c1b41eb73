"""Instances and independent judges that several test files share."""

import math
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies

import dualnewton_lite as dn

ROOT = Path(__file__).parents[1]
NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"))
CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
FAMILIES = ["quadratic", "cubic", "log"]
SEEDS = strategies.integers(0, 2**32)


def skip_or_fail(reason):
    """In CI nothing may be skipped."""
    (pytest.fail if os.environ.get("DUALNEWTON_REQUIRE_BROWSER") else pytest.skip)(reason)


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
    largest, supplied = np.abs(x).max(initial=0), np.linalg.norm(problem.supply)
    size = (max(supplied, 1e-6 * largest) if supplied else largest) or 1e-6
    assert result.converged, result.message
    assert np.linalg.norm(problem.incidence() @ x - problem.supply) <= tol * size
    assert np.all((cost.lower <= x) & (x <= cost.upper))
    tension, nudge = p[problem.tail] - p[problem.head], tol * size
    least = np.where(x - nudge <= cost.lower, -np.inf, cost.marginal(np.maximum(x - nudge, cost.lower)))
    most = np.where(x + nudge >= cost.upper, np.inf, cost.marginal(np.minimum(x + nudge, cost.upper)))
    slack = tol * max(np.abs(tension).max(initial=0), np.abs(cost.linear).max(initial=0)) + 1e-11 * (
        not cost.linear[x != 0].any()
    )
    assert np.all((least - slack <= tension) & (tension <= most + slack))


def slope(function, x, step=1e-6):
    return (function(x + step) - function(x - step)) / (2 * step)


def awkward_problem(seed):
    """Feasible by construction, with a random choice of everything that real data does to a solver."""
    rng = np.random.default_rng(seed)
    nodes = rng.integers(1, 30)
    arcs = rng.integers(1, 4 * nodes + 1)
    tail, head = rng.integers(0, nodes, (2, arcs))

    def some():
        return rng.random(arcs) < rng.choice([0, 0.2, 0.6, 1])

    flow = np.where(some(), 0, rng.normal(0, 3, arcs).round(rng.choice([0, 9]))) * (rng.random() < 0.85)
    lower, upper = (
        np.where(some(), side * np.inf, flow + side * rng.exponential(2, arcs) * ~some()) for side in (-1, 1)
    )
    coef = 10 ** rng.uniform(-1, 1, arcs) if rng.random() < 0.6 else 10 ** rng.uniform(-6, 3, arcs)
    linear = rng.normal(0, 5, arcs).round(rng.choice([0, 9])) * ~some()
    power = rng.choice([1.2, 1.5, 2, 2.852, 3, 5], arcs if rng.random() < 0.5 else 1)
    is_linear = some()
    if rng.random() < 0.5:  # like reservoirs: no cycle of them earns anything
        level = rng.integers(-9, 9, nodes)
        linear = np.where(is_linear & np.isinf(upper - lower), level[tail] - level[head], linear)
    else:
        is_linear &= np.isfinite(upper - lower)
    supply = np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes)
    supply[np.abs(supply) < 1e-12] = 0
    return dn.Problem(tail, head, supply, dn.Power(coef * ~is_linear, power, linear, lower, upper))


def idle_problem(seed):
    """One shipment in a sparse network, so that many nodes are idle, with marginal costs that are steep at zero."""
    rng = np.random.default_rng(seed)
    m = rng.integers(3, 14)
    later, extra = np.arange(1, m), rng.integers(m, size=(2, rng.integers(0, 5)))
    tail, head = np.hstack([[later, rng.integers(later)], extra])
    supply = np.bincount(tail[:1], minlength=m) - np.bincount(head[:1], minlength=m)
    power, level = rng.choice([1.02, 1.1, 1.3, 2], tail.size), rng.integers(-3, 4, m) / 2
    linear = level[tail] - level[head] + rng.choice([0, 0, 0.2], tail.size)
    return dn.Problem(tail, head, supply, dn.Power(1, power, linear, rng.choice([0, -9, -9], tail.size), 9))


def assert_priced_at_its_flow(result):
    """Each tension is the marginal cost at the very flow that is returned, however small that is."""
    x, cost = result.flow, result.problem.cost
    marginal = cost.linear + cost.coef * np.sign(x) * np.abs(x) ** (cost.power - 1)
    excess = result.problem.tension(result.potential) - marginal
    assert result.converged and np.abs(result.problem.imbalance(x)).max() < 1e-7
    assert np.all((excess < 1e-6) | (x == cost.upper)) and np.all((excess > -1e-6) | (x == cost.lower))


def within_the_stated_limit(problem):
    """No curved arc would, left to itself, carry a million times what the supplies and bounds suggest."""
    return np.abs(problem.cost.flow(np.zeros(problem.n_arcs))[~problem.cost.is_linear]).max(initial=0) < 1e6


def in_units(problem, flow_unit, price_unit):
    """The same problem with its flows and its prices multiplied."""
    cost = problem.cost
    scaled = dn.Power(
        cost.coef * price_unit / flow_unit ** (cost.power - 1),
        cost.power,
        cost.linear * price_unit,
        cost.lower * flow_unit,
        cost.upper * flow_unit,
    )
    return problem.replace(supply=problem.supply * flow_unit, cost=scaled)


def assert_same(problem, wanted):
    def described(p):
        parts = p.cost.parts if isinstance(p.cost, dn.Mixed) else [(None, p.cost)]
        costs = [(arcs, type(cost), [getattr(cost, name) for name in cost.parameters]) for arcs, cost in parts]
        return p.tail, p.head, p.supply, list(p.names), p.arc_names, p.positions, p.about, costs

    np.testing.assert_equal(described(problem), described(wanted))


def planted_problem(seed, linear_share=0.0):
    """Flows, capacities and prices of very different sizes, built round a known optimum in exact arithmetic.

    Every number is a small whole multiple of a power of two, and no sum needs more than a double's 53 bits.
    """
    rng = np.random.default_rng(seed)
    nodes = rng.integers(3, 16)
    tail, head = rng.integers(0, nodes, (2, rng.integers(nodes - 1, 3 * nodes)))
    arcs = tail.size

    def sizes(count):
        return 2.0 ** rng.choice(rng.choice([0, 0, -10, 10, 20, 30], rng.integers(1, 4)), count)

    flow_size, potential = sizes(arcs), rng.integers(-9, 10, nodes) * sizes(nodes)
    flow, tension = rng.integers(1, 10, arcs) * flow_size, potential[tail] - potential[head]
    state = rng.choice(["free", "empty", "full"], arcs, p=[0.6, 0.2, 0.2])
    flow[state == "empty"] = 0
    price_size = 2.0 ** np.ceil(np.log2(np.maximum(np.abs(tension), 2.0**-10)))
    coef = price_size / flow_size * (rng.random(arcs) >= linear_share)
    pressure = price_size * rng.integers(1, 4, arcs) * np.select([state == "empty", state == "full"], [1, -1], 0)
    upper = np.where(state == "full", flow, np.where(rng.random(arcs) < 0.5, 2.0**40, flow + flow_size))
    supply = np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes)
    cost = dn.Power(coef, 2, tension - coef * flow + pressure, 0, upper)
    return dn.Problem(tail, head, supply, cost), flow


def assert_right_everywhere(result, best):
    """Each node balances in exact arithmetic, and each curved arc, whose optimal flow is unique, carries that."""
    problem, flow = result.problem, result.flow
    assert result.converged, result.message
    passing = np.zeros(problem.n_nodes)
    for node in range(problem.n_nodes):
        terms = [*flow[problem.tail == node], *-flow[problem.head == node], -problem.supply[node]]
        passing[node] = np.abs(terms).sum()
        assert abs(math.fsum(terms)) <= 1e-8 * passing[node]
    # An arc's flow can be no better known than the balance at its ends, nor than its tension.
    curved, height = problem.cost.coef > 0, np.abs(result.potential)
    by_tension = 1e-14 * (height[problem.tail] + height[problem.head])[curved] / problem.cost.coef[curved]
    by_balance = 1e-6 * best + 1e-6 * np.minimum(passing[problem.tail], passing[problem.head]) + 1e-14 * passing.max()
    assert np.all(np.abs(flow - best)[curved] <= by_balance[curved] + by_tension)


def random_arc(rng):
    """A cost, a flow that it allows, and its marginal cost written out by hand."""
    x, c, (below, above) = round(rng.uniform(0.5, 8), 2), rng.uniform(-2, 9), rng.choice([0, 0, 1, 3], 2)
    kind, a = rng.integers(7), 10 ** rng.uniform(-1.5, 1)
    if kind == 0:
        return dn.Entropy(c, a), x, lambda y: c + a * np.log(y)
    if kind == 1:
        return dn.LinearLog(c, a, x - 1, x + 2), x, lambda y: c - a / (y - (x - 1)) + a / (x + 2 - y)
    if kind == 2:
        return dn.OneLog(c, a, x - 1, x + above), x, lambda y: c - a / (y - (x - 1))
    a, power = a * (kind != 3), rng.choice([1.2, 1.852, 2, 3, 5])
    return (
        dn.Power(a, power, c, round(x - below, 2), round(x + above, 2)),
        x,
        lambda y: c + a * np.sign(y) * abs(y) ** (power - 1),
    )


def fast_growing_arc(rng):
    """Half the time, a `Custom` cost that overflows within the network's range of flows, or not far beyond it."""
    if rng.random() < 0.5:
        c, x = rng.uniform(-2, 9), round(10 ** rng.uniform(0, 2.5), 2)
        a = rng.choice([0, 0.1, 1])
        return dn.Power(a, 2, c, *((-np.inf, np.inf) if a else (0, 2 * x))), x, lambda y: c + a * y
    s, c, lower = rng.choice([0.01, 0.1, 1]), rng.uniform(-2, 9), rng.choice([0, -np.inf])
    shapes = [
        (np.cosh, np.sinh, np.cosh),
        (lambda u: np.exp(u) + u**2 / 2, lambda u: np.exp(u) + u, lambda u: np.exp(u) + 1),
        (lambda u: np.exp(u**2 / 8), lambda u: u / 4 * np.exp(u**2 / 8), lambda u: (4 + u**2) / 16 * np.exp(u**2 / 8)),
    ]
    f, df, ddf = shapes[rng.integers(3)]
    cost = dn.Custom(lambda y: s * f(y / s), lambda y: df(y / s), lambda y: ddf(y / s) / s, lower=lower, linear=c)
    return cost, round(s * rng.uniform(1, 5), 2), lambda y: c + df(y / s)


def mixed_problem(seed, random_arc=random_arc):
    """A small network with every family of cost, and each arc's marginal cost."""
    rng = np.random.default_rng(seed)
    m = rng.integers(2, 16)
    n = rng.integers(m - 1, rng.choice([m + 3, 3 * m + 1]))  # in a sparse network, many cuts are full
    tail = rng.integers(m, size=n)
    head = (tail + rng.integers(1, m, size=n)) % m
    costs, flow, marginals = zip(*(random_arc(rng) for _ in range(n)))
    supply = (np.bincount(tail, flow, m) - np.bincount(head, flow, m)).round(2)  # as typed, so not quite exact
    return dn.Problem(tail, head, supply, dn.Mixed([([arc], cost) for arc, cost in enumerate(costs)])), marginals


def assert_trustworthy(result, marginals):
    problem, x, p = result.problem, result.flow, result.potential
    lower, upper, m = problem.cost.lower, problem.cost.upper, problem.n_nodes
    assert result.converged and np.all((lower <= x) & (x <= upper))
    assert np.bincount(problem.tail, x, m) - np.bincount(problem.head, x, m) == pytest.approx(problem.supply, abs=1e-5)
    prices = 0
    for arc, (marginal, tension) in enumerate(zip(marginals, p[problem.tail] - p[problem.head])):
        less, more, slack = x[arc] - 1e-6, x[arc] + 1e-6, 1e-6 * (1 + abs(tension))
        assert less <= lower[arc] or marginal(less) <= tension + slack
        assert more >= upper[arc] or marginal(more) >= tension - slack
        prices += abs(marginal(max(x[arc], 1e-300) if lower[arc] == 0 else x[arc])) + abs(problem.cost.linear[arc])
    assert np.abs(p).max() <= 4 * prices and abs(result.duality_gap) <= 1e-6 * (1 + prices)


def solved(notebook):
    """A lesson with each exercise's shown solution in its cell."""
    for cell, following in zip(notebook.cells, notebook.cells[1:]):
        if cell.cell_type == "code" and (call := re.search(r"^check\(.*", cell.source, re.M | re.S)):
            solution = re.search(r"<summary>Solution</summary>.*```python\n(.*?)```", following.source, re.S)
            cell.source = solution[1] + call[0]
    return notebook
