import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from helpers import assert_optimal, slope
from hypothesis import given, strategies
from scipy.optimize import minimize_scalar

import dualnewton_lite as dn

ENTROPY = (lambda x: x * np.log(x), lambda x: np.log(x) + 1, lambda x: 1 / x)
QUEUE = (lambda x: 1 / (2 - x), lambda x: (2 - x) ** -2.0, lambda x: 2 * (2 - x) ** -3.0)
COSTS = [
    dn.Power(2, 2, 1, -1, 3),
    dn.Power(0.5, 3, -2, 0, 4),
    dn.Power(3, 1.5, 0, -20, 20),
    dn.LinearLog(2, 0.5, -1, 3),
    dn.OneLog(2, 0.5, -1, 3),
    dn.Entropy(1, 2),
    dn.Custom(np.cosh, np.sinh, np.cosh),
    dn.Custom(*ENTROPY, lower=0, upper=9),
    dn.Custom(*QUEUE, lower=0, upper=2),
]
TENSIONS = strategies.floats(-6, 6)


@pytest.mark.parametrize("cost", COSTS, ids=repr)
@given(t=TENSIONS)
def test_conjugate_is_the_supremum_and_its_slope_is_the_flow(cost, t):
    ends = max(cost.lower, -30), min(cost.upper, 30)
    best = minimize_scalar(lambda x: cost.value(x) - x * t, bounds=ends, options={"xatol": 1e-10})
    assert cost.conjugate(np.array(t)) == pytest.approx(-best.fun, abs=1e-5)
    assert cost.flow(np.array(t)) == pytest.approx(best.x, abs=1e-3)
    assert slope(cost.conjugate, np.array(t)) == pytest.approx(cost.flow(np.array(t)), abs=2e-3)


@pytest.mark.parametrize("cost", COSTS, ids=repr)
@given(share=strategies.floats(0.1, 0.9))
def test_theorem_1(cost, share):
    x = np.array(share * min(cost.upper, 3))
    t = slope(cost.value, x)
    assert slope(cost.flow, t) == pytest.approx(1 / slope(cost.marginal, x), rel=1e-4)
    assert cost.conjugate_curvature(t) == pytest.approx(slope(cost.flow, t), rel=1e-4)


def test_dual_curvature_is_zero_beyond_a_bound():
    assert dn.Power(2, 2, 0, 0, 1).conjugate_curvature(np.array([-1.0, 1.0, 3.0])).tolist() == [0, 0.5, 0]


@pytest.mark.parametrize("t", [-1e30, -1e12, -1e5, 1e5, 1e12, 1e30])
def test_log_cost_at_huge_tensions_matches_long_arithmetic(t):
    with localcontext(prec=120):
        tension = Decimal(t)
        x = (tension - 2 + (tension**2 + 4).sqrt()) / (2 * tension)
        conjugate, curvature = x * tension + (x * (1 - x)).ln(), 1 / (1 / x**2 + 1 / (1 - x) ** 2)
    cost = dn.LinearLog()
    found = [f(np.array(t)) for f in (cost.flow, cost.conjugate, cost.conjugate_curvature)]
    np.testing.assert_allclose(found, [float(x), float(conjugate), float(curvature)], rtol=1e-13)


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: dn.Power(coef=[1, -1]), "arc 1.*Assumption 1"),
        (lambda: dn.Power(power=0.5), "Assumption 1"),
        (lambda: dn.Power(linear=[0, 0, np.nan]), "arc 2: linear is NaN"),
        (lambda: dn.Power(lower=2, upper=1), "lower is above upper"),
        (lambda: dn.Power(coef=[1, 2], linear=[1, 2, 3]), "one entry per arc"),
        (lambda: dn.LinearLog(mu=0), "Assumption 1"),
        (lambda: dn.LinearLog(upper=np.inf), "Assumption 2"),
        (lambda: dn.Custom(np.exp, np.exp, np.exp), "Assumption 2"),
        (lambda: dn.Custom(np.sin, np.cos, lambda x: -np.sin(x), lower=0, upper=3), "Assumption 1"),
        (lambda: dn.Custom(lambda x: x, lambda x: 1, lambda x: 0, lower=0, upper=3), "Assumption 1"),
        (lambda: dn.Custom(np.square, lambda x: x, lambda x: 1), "marginal is not the derivative"),
        (lambda: dn.Custom(np.square, lambda x: 2 * x, lambda x: 1), "curvature is not the derivative"),
        (lambda: dn.Custom(*ENTROPY), "not finite"),
        (lambda: dn.Custom(math.exp, math.exp, math.exp), "Assumption 2.*lower"),
        (lambda: dn.Custom(np.cosh, np.sinh, np.cosh, flow=np.tanh), "not the inverse"),
        (lambda: dn.Entropy(epsilon=0), "Assumption 1"),
        (lambda: dn.Mixed([([0, 1], dn.Power()), ([1], dn.Power())]), "arc 1: it is given two costs"),
        (lambda: dn.Mixed([([0, 2], dn.Power())]), "arc 1: it is given no cost"),
        (lambda: dn.dual_newton(dn.Problem([0], [1], [1, -1], dn.Power(coef=0))), "Assumption 1.*Assumption 2"),
    ],
)
def test_bad_costs_are_refused_by_name(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_custom_cost_with_arguments_solves_like_the_closed_form():
    problem = dn.lattice(4, 4)
    built_in = problem.cost
    derivatives = lambda x, a: a * x**2 / 2, lambda x, a: a * x, lambda x, a: a
    own = dn.Custom(*derivatives, lower=0, upper=built_in.upper, linear=built_in.linear, args=[built_in.coef])
    assert dn.dual_newton(problem.replace(cost=own)).flow == pytest.approx(dn.dual_newton(problem).flow, abs=1e-6)


def test_mixed_families_keep_their_arcs():
    problem, arcs = dn.lattice(5, 6), np.random.default_rng(0).permutation(73)
    parts = [(arcs[:30], problem.cost.take(arcs[:30])), (arcs[30:60], dn.LinearLog(1, 1, 0, 9))]
    mixed = problem.replace(cost=dn.Mixed([*parts, (arcs[60:], dn.Custom(*ENTROPY, lower=0))]))
    assert mixed.cost.upper[arcs[[0, 30, 60]]].tolist() == [problem.cost.upper[arcs[0]], 9, np.inf]
    assert mixed.cost.take(arcs[[60, 30]]).upper.tolist() == [np.inf, 9]
    assert_optimal(mixed, dn.dual_newton(mixed))


@pytest.mark.parametrize("method", [dn.solve, dn.dual_newton])
@pytest.mark.parametrize("upper", [np.inf, 1e9])
def test_functions_of_one_number_that_overflow_still_lead_to_the_answer(method, upper):
    cost = dn.Custom(math.exp, math.exp, math.exp, lower=0, upper=upper, linear=[0, math.exp(3) - math.exp(2)])
    assert method(dn.Problem([0, 0], [1, 1], [5, -5], cost), start=[1e4, 0]).flow == pytest.approx([3, 2])


def test_nan_turns_the_search_back_and_is_named_if_the_answer_lies_there():
    cost = dn.Custom(lambda x: x**2 / 2, lambda x: np.where(np.abs(x - 30) < 10, np.nan, x), lambda x: 1, linear=[0, 0])
    assert dn.solve(dn.Problem([0, 0], [1, 1], [30, -30], cost), start=[35, 0]).flow == pytest.approx([15, 15])
    with pytest.raises(ValueError, match="arc 0: marginal gives NaN at a flow of (20|40)"):
        dn.solve(dn.Problem([0, 0], [1, 1], [50, -50], cost))
