"""What the lessons assert in general, and the counterexamples that mark where each assertion stops."""

from itertools import product

import numpy as np
import pytest
from dualnewton_lite.solvers.cg import ConjugateGradients, unpreconditioned
from dualnewton_lite.solvers.laplacian import Laplacian
from helpers import FAMILIES, SEEDS, random_problem, slope
from hypothesis import given
from scipy.optimize import linprog

import dualnewton_lite as dn
from dualnewton_lite.course import triangle
from dualnewton_lite.course.common import CG_TOLERANCES
from dualnewton_lite.course.deriving_the_dual.figures import Sensitivity
from dualnewton_lite.course.inexact_cg.ellipses import on_the_rim, searches
from dualnewton_lite.course.inexact_cg.figures import Rate, Tolerance
from dualnewton_lite.course.lessons import find
from dualnewton_lite.course.start_here.figures import town
from dualnewton_lite.course.uniqueness.districts import BRIDGES, Pieces

ENTROPY = dn.Custom(lambda x: x * np.log(x), lambda x: np.log(x) + 1, lambda x: 1 / x, lower=0)


def test_one_logarithm_with_a_capacity_has_a_best_flow_at_any_price(tmp_path):
    cost = dn.OneLog(1, 1, 0, 2)
    assert cost.flow(np.array([-1e9, 0, 0.5, 1, 1e9])) == pytest.approx([1e-9, 1, 2, 2, 2])
    problem = dn.lattice(4, 5, cost="one-log")
    problem.save(tmp_path / "one.json")
    flows = [method(dn.read(tmp_path / "one.json")).flow for method in (dn.solve, dn.relaxation, dn.primal_newton)]
    assert np.allclose(flows, dn.dual_newton(problem).flow, atol=1e-5)
    with pytest.raises(ValueError, match="OneLog"):  # it would come back with two logarithms
        problem.to_networkx()


def test_a_forbidden_end_leaves_no_best_flow():
    """From the exercise's price on, the best flow of the closed cost is the one that the open cost forbids."""
    closed, price = dn.Power(lower=0, upper=2), find("01.6").right
    assert closed.flow(np.array(price - 1e-9)) < 2 == closed.flow(np.array(price))


def test_a_wall_need_not_make_a_kink():
    cost, step = dn.Power(1, 1.5, lower=0), 1e-6
    assert np.diff(cost.flow(np.array([-step, 0, step]))) / step == pytest.approx([0, 0], abs=2 * step)


def test_a_feasible_problem_may_have_no_best_potentials_and_the_flows_still_converge():
    problem = dn.Problem([0], [1], [0, 0], ENTROPY)
    heights = np.array([0.0, -5, -20])
    assert [dn.Dual(problem).value([p, 0]) for p in heights] == pytest.approx(np.exp(heights - 1))
    assert dn.dual_newton(problem, clamp=(1e-12, 1)).flow == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("cost", [dn.Power(2, 2, 1, 0, 2), dn.Power(1, 3), dn.OneLog(1, 1, 0, 2)], ids=repr)
def test_the_conjugate_of_the_conjugate_is_the_cost(cost):
    t, x = np.linspace(-9, 9, 18001), np.array([0.2, 1.0, 2.0])
    assert (np.outer(x, t) - cost.conjugate(t)).max(axis=1) == pytest.approx(cost.value(x), abs=1e-5)


def test_the_potential_is_a_true_slope_at_each_stop_of_its_figure():
    figure = Sensitivity()
    for extra, node in product(figure.values("extra"), (0, 1)):
        assert np.array_equal(*dn.potential_ranges(figure.data(extra=extra, node=node)))


def test_two_components_may_move_only_together():
    cost = dn.Power(1, [4 / 3, 2, 4 / 3], [0, 1, 0], [-np.inf, 0, -np.inf])
    problem = dn.Problem([0, 1, 2], [1, 2, 3], np.zeros(4), cost)
    assert all(dn.Dual(problem).gradient(side * 0.5 * lift).any() for lift in np.eye(4) for side in (-1, 1))
    lowest, highest = dn.potential_ranges(dn.dual_newton(problem))
    assert lowest.tolist() == [-np.inf, -np.inf, 0, 0] and highest.tolist() == [1, 1, 0, 0]


def test_an_arc_in_the_corner_of_its_cost_is_not_responsive():
    toll = dn.Custom(lambda x: np.abs(x) + x**2 / 2, lambda x: np.sign(x) + x, lambda x: 1 + 0 * x)
    result = dn.dual_newton(
        dn.Problem([0, 1], [1, 2], [0, 1, -1], dn.Mixed([([0], toll), ([1], dn.Power())])), start=[1, 1, 0]
    )
    assert not dn.uniqueness(result).applies
    assert np.allclose(dn.potential_ranges(result), [[0, 1, 0], [2, 1, 0]])


@pytest.mark.parametrize("seed", range(12))
def test_the_ranges_are_those_of_a_linear_program(seed):
    rng = np.random.default_rng(seed)
    tail, head = np.append(range(5), rng.integers(0, 6, 4)), np.append(range(1, 6), rng.integers(0, 6, 4))
    some = rng.integers(0, 3, 9)
    cost = dn.Power(rng.integers(0, 3, 9), 2, rng.integers(-4, 5, 9), 0, some + rng.integers(0, 2, 9))
    result = dn.solve(dn.Problem(tail, head, np.bincount(tail, some, 6) - np.bincount(head, some, 6), cost), tol=1e-11)
    x, tensions = result.flow.round(8), result.problem.incidence().toarray()[:-1].T
    limits = np.vstack([tensions[x < cost.upper], -tensions[x > 0]])
    sizes = np.append(cost.marginal(x)[x < cost.upper], -cost.marginal(x)[x > 0]) + 1e-7
    for side, ends in zip((1, -1), dn.potential_ranges(result)):
        runs = [linprog(side * row, limits, sizes, bounds=(None, None)) for row in np.eye(5)]
        assert ends[:-1] == pytest.approx([side * (run.fun if run.success else -np.inf) for run in runs], abs=1e-5)


def test_each_new_piece_brings_one_zero_eigenvalue():
    figure = Pieces()
    for narrowed, pieces in enumerate([1, 1, 2, 3, 4]):
        settings = {name: figure.values(name)[0] for name in list(BRIDGES)[:narrowed]}
        result, lowest, highest, eigenvalues = figure.data(**settings)
        dual = dn.Dual(result.problem)
        assert np.abs([dual.gradient(lowest), dual.gradient(highest)]).max() < 1e-8
        assert np.sum(eigenvalues < 1e-9) == pieces - 1 and np.sum(highest > lowest) == 3 * (pieces - 1)
        assert f"form {pieces} component" in figure.render(**settings).caption


def test_a_matrix_that_is_not_symmetric_can_stall_the_descent():
    p = np.array([1.0, 0.0])
    for k in 2.0 ** np.arange(40):
        s = np.linalg.solve([[1, -k], [k, 1]], -p)
        p = p - (p @ s) / (s @ s) * s
    assert np.linalg.norm(p) > 0.5


@pytest.mark.parametrize("family", FAMILIES)
@given(seed=SEEDS)
def test_no_best_flow_is_further_from_the_optimum_than_half_the_imbalance(family, seed):
    problem = random_problem(seed, family)
    best = dn.solve(problem, tol=1e-11)
    for size in (1e-3, 1, 100):
        flow = dn.Dual(problem).flow(best.potential + size * np.random.default_rng(seed).normal(size=problem.n_nodes))
        assert np.abs(flow - best.flow).max() <= np.abs(problem.imbalance(flow)).sum() / 2 + 1e-8


@given(seed=SEEDS)
def test_cg_keeps_within_its_bound(seed):
    problem, rng = dn.lattice(9, 9), np.random.default_rng(seed)
    laplacian, eta = Laplacian(problem), 10 ** rng.uniform(-8, -0.1)
    laplacian.refill(10 ** rng.uniform(-1, 1, problem.n_arcs))
    eigenvalues = np.linalg.eigvalsh(laplacian.matrix.toarray())
    root = np.sqrt(eigenvalues[-1] / eigenvalues[1])
    steps = ConjugateGradients(unpreconditioned)(laplacian, rng.normal(size=81), eta)[1]
    assert steps <= np.ceil(root / 2 * np.log(2 * root / eta))


def test_cg_in_the_plane_takes_two_steps_and_may_raise_the_residual():
    curvatures = np.array([1.0, 36.0])
    start, first, second = searches(curvatures, on_the_rim(5, 36), 0.03, conjugate=True)
    assert np.linalg.norm(curvatures * first) > np.linalg.norm(curvatures * start) and np.allclose(second, 0)


def test_every_tolerance_arrives_but_not_every_cap():
    assert all(dn.dual_newton(town(), cg_tol=eta).converged for eta in CG_TOLERANCES)
    assert not Tolerance().data(cap=1)[0].converged


def test_the_tolerance_bounds_the_last_ratios():
    figure = Rate()
    for eta in figure.values("cg_tol")[:-1]:
        error = figure.data(cg_tol=eta).history.error
        assert np.all((error[1:] / error[:-1])[-3:] <= 1.01 * eta)


@pytest.mark.parametrize(
    "exercise, cost",
    [("10.3", dn.Power([1, 2, 3], 2, 0, 0, [3.8, 4, 2.5])), ("10.4", dn.LinearLog(1, 1, 0, [5, 4, 2.5]))],
)
def test_the_worth_of_capacity_is_what_solving_again_saves(exercise, cost):
    problem = triangle().replace(cost=cost)
    saved = [
        -slope(
            lambda upper, arc=arc: dn.solve(problem.with_arc(arc, upper=upper), tol=1e-12).objective,
            cost.upper[arc],
            1e-4,
        )
        for arc in range(3)
    ]
    assert find(exercise).right(dn.solve(problem)) == pytest.approx(saved, abs=1e-5) and max(saved) > 1


def test_a_flow_that_is_only_the_solvers_error_gives_no_false_verdict():
    at_a_wall = dn.dual_newton(dn.Problem([0], [1], [0, 0], dn.Power(1, 1.5, -1, 0)))
    quartic = dn.dual_newton(dn.Problem([0], [1], [0, 0], dn.Power(power=4 / 3)), start=[1, 0])
    unattained = dn.dual_newton(dn.Problem([0], [1], [0, 0], ENTROPY), clamp=(1e-12, 1))
    assert not any(dn.uniqueness(result).applies for result in (at_a_wall, quartic, unattained))
    assert np.ravel(dn.potential_ranges(at_a_wall))[::2] == pytest.approx([-np.inf, -1], abs=1e-3)
    with pytest.raises(ValueError, match="no optimal potentials"):
        dn.potential_ranges(unattained)


def test_two_full_arcs_in_series_have_no_single_worth():
    problem = dn.Problem([0, 1, 0], [1, 2, 2], [6, 0, -6], dn.Power(1, 2, 0, 0, [1, 1, 10]))
    result = dn.solve(problem)
    assert find("10.3").right(result).max() > 1 and not np.array_equal(*dn.potential_ranges(result))
    assert dn.solve(problem.with_arc(0, upper=2)).objective == pytest.approx(result.objective)
