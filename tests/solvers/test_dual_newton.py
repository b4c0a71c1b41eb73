import csv
import sys
from itertools import islice
from pathlib import Path

import numpy as np
import pytest
from helpers import FAMILIES, ROOT, SEEDS, assert_optimal, random_problem
from hypothesis import given
from scipy.optimize import minimize

import dualnewton_lite as dn
from dualnewton_lite.solvers.newton import ConjugateGradients, Laplacian, newton_steps


def test_lattices_have_the_papers_sizes():
    assert [(p.n_nodes, p.n_arcs) for p in (dn.lattice(5, 6), dn.lattice(32, 32))] == [(30, 73), (1024, 2976)]


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("shape, seeds", [((5, 6), 15), ((16, 16), 4), ((32, 32), 2)])
@pytest.mark.parametrize("tol", [1e-8, 1e-11])
def test_lattices_converge(family, shape, seeds, tol):
    for seed in range(seeds):
        problem = dn.lattice(*shape, cost=family, seed=seed)
        result = dn.dual_newton(problem, tol=tol)
        assert_optimal(problem, result)
        assert np.linalg.norm(problem.imbalance(result.flow)) <= 1.01 * tol * np.linalg.norm(problem.supply)


@pytest.mark.parametrize("family", FAMILIES)
def test_objective_matches_scipy(family):
    problem = random_problem(3, family)
    cost, balance = problem.cost, {"type": "eq", "fun": lambda x: problem.imbalance(x)[:-1]}
    bounds = np.column_stack([cost.lower + 1e-9, cost.upper - 1e-9])
    found = minimize(lambda x: cost.value(x).sum(), bounds.mean(axis=1), bounds=bounds, constraints=balance, tol=1e-12)
    result = dn.dual_newton(problem)
    assert result.objective == pytest.approx(found.fun, abs=1e-6)
    assert abs(result.duality_gap) < 1e-6 and result.potential[-1] == 0


def test_net2_has_epanets_heads():
    with open(ROOT / "data/reference/net2_heads.csv", encoding="utf-8") as file:
        heads = {row["node"]: float(row["head"]) for row in csv.DictReader(file)}
    problem = dn.load("net2")
    wanted = np.array([heads[name] for name in problem.names])
    assert dn.dual_newton(problem).potential == pytest.approx(wanted - wanted[-1], abs=1e-3)


@given(seed=SEEDS)
def test_cg_meets_its_tolerance_and_every_iterate_descends(seed):
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    weights, incidence, laplacian = (
        rng.uniform(0.1, 9, problem.n_arcs),
        problem.incidence().toarray(),
        Laplacian(problem),
    )
    laplacian.refill(weights)
    matrix, rhs = incidence @ np.diag(weights) @ incidence.T, problem.supply
    for eta in (0.5, 1e-10):
        direction, _ = ConjugateGradients()(laplacian, rhs, eta)
        assert np.linalg.norm(matrix @ direction - rhs) <= eta * np.linalg.norm(rhs)
    for cap in (1, 2, 3):
        direction, steps = ConjugateGradients(max_steps=cap)(laplacian, rhs, 0)
        assert steps == cap and rhs @ direction == pytest.approx(direction @ matrix @ direction)


@pytest.mark.parametrize("rho, sigma", [(0.1, 0.9), (0.4, 0.5), (1e-4, 0.01)])
def test_every_step_meets_the_wolfe_conditions(rho, sigma):
    problem = dn.lattice(5, 6, cost="cubic")
    history = dn.dual_newton(problem, rho=rho, sigma=sigma, tol=1e-4, keep_iterates=True).history
    dual = dn.Dual(problem)
    for before, after, s, step in zip(
        history.potential, history.potential[1:], history.direction[1:], history.step[1:]
    ):
        assert after == pytest.approx(before + step * s)
        assert dual.value(after) <= dual.value(before) + rho * step * dual.gradient(before) @ s + 1e-9
        assert dual.gradient(after) @ s >= sigma * dual.gradient(before) @ s


def test_loose_solves_trade_newton_steps_for_cg_steps():
    tight, loose = (dn.dual_newton(dn.lattice(16, 16), cg_tol=eta) for eta in (1e-8, 0.5))
    assert loose.iterations > tight.iterations and loose.cg_iterations < tight.cg_iterations / 2


def test_pieces_can_be_swapped():
    def exactly(laplacian, rhs, _):
        return np.linalg.lstsq(laplacian.matrix.toarray(), rhs)[0], 0

    problem = dn.Problem([0, 1, 0], [1, 2, 2], [6, -3, -3], dn.Power([1, 2, 3]))
    result = dn.dual_newton(problem, linear_solve=exactly, curvature=lambda cost, _: 1 / cost.coef)
    assert (result.iterations, result.cg_iterations) == (1, 0) and result.flow == pytest.approx([4, 1, 2])


@pytest.mark.parametrize(
    "options, advice",
    [({"max_iterations": 3}, "max_iterations"), ({"callback": lambda it: it.number == 3}, "callback")],
)
def test_a_short_run_warns_and_says_why(options, advice):
    with pytest.warns(dn.ConvergenceWarning, match=advice):
        result = dn.dual_newton(dn.lattice(5, 6), **options)
    assert not result.converged and result.iterations == 3 and result.history.potential is None


@pytest.mark.parametrize(
    "options", [{"cg_tol": -1}, {"tol": 0}, {"rho": 0.6}, {"clamp": (0, 1)}, {"start": [1]}, {"preconditioner": "x"}]
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        dn.dual_newton(dn.lattice(2, 2), **options)


@pytest.mark.parametrize("cost", ["quadratic", "cubic", "log"])
def test_a_direct_solve_takes_the_steps_of_dense_elimination(cost):
    def dense(Q, rhs, eta):
        return np.append(np.linalg.solve(Q.toarray()[:-1, :-1], rhs[:-1]), 0)

    problem = dn.lattice(5, 6, cost=cost)
    direct, peer = (dn.dual_newton(problem, linear_solve=way, keep_iterates=True) for way in ("direct", dense))
    assert direct.converged and direct.cg_iterations == 0
    assert np.allclose(direct.history.potential[:5], peer.history.potential[:5], rtol=1e-6)


def test_a_direct_solve_takes_components_loops_and_lone_nodes():
    problem = dn.Problem([0, 0, 2, 3], [1, 1, 3, 3], [4, -4, 1, -1, 0], dn.Power([1, 3, 1, 1]))
    assert dn.dual_newton(problem, linear_solve="direct").flow == pytest.approx([3, 1, 1, 0])
    with pytest.raises(ValueError, match="'direct' or a function"):
        dn.dual_newton(problem, linear_solve="exact")


def test_the_loop_is_a_generator_like_a_readers():
    problem = dn.lattice(5, 6)
    ours, as_a_readers = dn.dual_newton(problem), dn.method(newton_steps)(problem)
    assert as_a_readers.converged and np.array_equal(ours.potential, as_a_readers.potential)
    assert np.array_equal(ours.history.passes[1:], as_a_readers.history.passes[1:])
    *_, third = islice(newton_steps(dn.Dual(problem), np.zeros(problem.n_nodes)), 3)
    assert third.point.value == ours.history.dual_value[3]


def test_a_plain_call_enters_few_files():
    entered, problem = set(), dn.lattice(5, 6)
    solver = dn.dual_newton
    sys.setprofile(lambda frame, *_: entered.add(Path(frame.f_code.co_filename)))
    try:
        solver(problem)
    finally:
        sys.setprofile(None)
    ours = {file.name for file in entered if Path(dn.__file__).parent in file.parents}
    assert "newton.py" in ours and len(ours) <= 10, ours


def test_the_released_loop_takes_the_same_steps():
    from dualnewton_lite.solvers.line_search import Wolfe
    from dualnewton_lite.solvers.paper.clamp import Clamp

    from dualnewton_lite.solvers.newton import Newton, Stop
    from dualnewton_lite.solvers.result import Recorder

    problem = dn.lattice(5, 6)
    dual, recorder = dn.Dual(problem), Recorder(problem, "mine")
    loop = Newton(Laplacian(problem), Clamp(), ConjugateGradients(), lambda error: 0.1, Wolfe(), recorder, 100)
    point, stop = loop.run(dual, np.zeros(problem.n_nodes), 1e-8, lambda point: dual.flow_scale())
    assert stop is Stop.CONVERGED and np.array_equal(point.flow, dn.dual_newton(problem).flow)
