"""A reader's own methods and pieces, and the rivals that are written like hers."""

import inspect
import pickle
import time
import traceback
import tracemalloc

import numpy as np
import pytest
from dualnewton_lite.solvers.cg import ConjugateGradients
from dualnewton_lite.solvers.line_search import Wolfe
from scipy import sparse
from scipy.optimize import minimize
from scipy.sparse import linalg

import dualnewton_lite as dn
from dualnewton_lite.solvers.result import quietly

FAMILIES = ["quadratic", "cubic", "log"]
CHAIN = dn.Problem(range(5), range(1, 6), [1, 0, 0, 0, 0, -1], dn.Power())


@dn.method
def gradient_descent(dual, p, step=0.1):
    """Downhill."""
    while True:
        p -= step * dual.gradient(p)
        yield p


def is_optimal(result):
    return result.converged and np.allclose(result.flow, dn.solve(result.problem).flow, atol=1e-4)


def test_a_generator_becomes_a_solver_that_is_charged_for_its_own_work_alone():
    start, seen = np.arange(6.0), []
    result = gradient_descent(CHAIN, step=0.4, tol=1e-6, start=start, keep_iterates=True, callback=seen.append)
    incidence, p, history = CHAIN.incidence().toarray(), np.arange(6.0), result.history
    for k in range(result.iterations + 1):
        gradient = incidence @ incidence.T @ p - CHAIN.supply
        assert history.potential[k] == pytest.approx(p - p[-1])
        assert history.error[k] == pytest.approx(np.linalg.norm(gradient) / 2**0.5)
        p = p - 0.4 * gradient
    assert history.error[-1] <= 1e-6 < history.error[-2]
    assert (result.converged, result.method, result.passes) == (True, "gradient_descent", result.iterations)
    assert start.tolist() == [0, 1, 2, 3, 4, 5] and seen[0].point.potential == pytest.approx(seen[0].point.offset)
    assert {"problem", "tol", "step"} <= inspect.signature(gradient_descent).parameters.keys()
    assert pickle.loads(pickle.dumps(dn.lbfgs)) is dn.lbfgs


def test_a_method_may_spoil_whatever_it_is_given():
    @dn.method
    def careless(dual, p):
        while True:
            point = dual.at(p)
            p -= 0.4 * point.gradient
            point.flow[:] = point.gradient[:] = point.potential[:] = point.offset[:] = 7
            yield p

    ours, hers = gradient_descent(CHAIN, step=0.4, keep_iterates=True), careless(CHAIN, keep_iterates=True)
    assert np.array_equal(ours.history.flow, hers.history.flow) and np.array_equal(ours.potential, hers.potential)


def test_the_clock_stops_for_the_harness_and_runs_for_the_method(monkeypatch):
    now = [time.perf_counter() + 1]
    for module in ("harness", "counting", "result"):
        monkeypatch.setattr(f"dualnewton_lite.solvers.{module}.perf_counter", lambda: now[0])
    evaluate = dn.Dual.at

    def slowly(dual, p):
        now[0] += 10
        return evaluate(dual, p)

    monkeypatch.setattr(dn.Dual, "at", slowly)
    result = gradient_descent(CHAIN, step=0.4, callback=lambda _: now.__setitem__(0, now[0] + 500))
    assert np.diff(result.history.time) == pytest.approx(10)


def test_products_with_a_hessian_and_declared_work_are_counted():
    @dn.method
    def newton(dual, p):
        pinned = dual.hessian(p)[:-1, :-1]
        p[:-1] -= linalg.cg(pinned, dual.gradient(p)[:-1], rtol=1e-12, callback=steps.append)[0]
        dual.charge(3)
        yield p

    steps = []
    result = newton(CHAIN)
    assert result.converged and result.passes == 2 + 3 + len(steps)


@pytest.mark.parametrize(
    ("move", "words"),
    [
        (lambda dual, p: p - 5 * dual.gradient(p), "diverged"),
        (lambda dual, p: p + 1e300 * dual.gradient(p), "diverged"),
        (lambda dual, p: p + np.inf, "diverged"),
        (lambda dual, p: p + 0.01 * dual.gradient(p), "diverging"),
        (lambda dual, p: p * np.nan, "NaN"),
        (lambda dual, p: dual.gradient(p * np.nan), "NaN"),
        (lambda dual, p: p, "stopped falling"),
        (lambda dual, p: p - 0.01 * dual.gradient(p), "out of iterations; raise"),
    ],
)
def test_a_failure_says_which_it_was_and_keeps_a_finite_answer(move, words):
    @dn.method
    def broken(dual, p):
        while True:
            yield (p := move(dual, p))

    with pytest.warns(dn.ConvergenceWarning, match=words):
        result = broken(CHAIN, max_iterations=300)
    assert not result.converged and words in result.message and np.isfinite(result.flow).all()


def test_a_method_that_ends_early_says_so():
    with pytest.warns(dn.ConvergenceWarning, match="ended early.*iteration 2"):
        assert dn.method(lambda dual, p: iter([p, p]))(CHAIN).iterations == 2


@pytest.mark.parametrize("wrong", [np.zeros(5), np.zeros((6, 1)), 0.0, None, (np.zeros(6), 1), "p", np.zeros(6) * 1j])
def test_a_wrong_shape_is_told_what_is_wanted(wrong):
    with pytest.raises(ValueError, match="iteration 1.*each of the 6 nodes"):
        dn.method(lambda dual, p: iter([wrong]))(CHAIN)


def test_slips_in_a_method_are_named_at_the_readers_line():
    @dn.method
    def mine(dual, p):
        yield p / {}["step"]

    with pytest.raises(KeyError) as caught:
        mine(CHAIN)
    assert traceback.extract_tb(caught.tb)[-1].line == 'yield p / {}["step"]'
    with pytest.raises(ValueError, match="must `yield`"):
        dn.method(lambda dual, p: p)(CHAIN)
    with pytest.raises(TypeError, match="stepp"):
        gradient_descent(CHAIN, stepp=1)
    with pytest.raises(ValueError, match="'start'"):
        dn.method(lambda dual, p, start=1: p)


def test_memory_does_not_grow_with_the_arcs_times_the_steps():
    problem = dn.lattice(32, 32)
    tracemalloc.start()
    with quietly():
        gradient_descent(problem, max_iterations=1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1000 * problem.n_nodes * 8 / 3


def wolfe(phi, rho=0.1, sigma=0.9):
    (value0, slope0), short, long, delta = phi(0), 0, np.inf, 1
    for _ in range(60):
        value, slope = phi(delta)
        if value > value0 + rho * delta * slope0:
            long = delta
        elif slope < sigma * slope0:
            short = delta
        else:
            break
        delta = 2 * delta if long == np.inf else (short + long) / 2
    return delta


def scaled_cg(Q, rhs, eta):
    scale = sparse.diags_array(Q.diagonal() ** -0.5).tocsr()
    return scale @ linalg.cg(((Q @ scale).T @ scale).tocsc(), scale @ rhs, rtol=eta)[0]


PIECES = {
    "step rule": {"step_rule": wolfe},
    "step rule under the older name": {"line_search": wolfe},
    "SciPy's cg": {"linear_solve": lambda Q, rhs, eta: linalg.cg(Q, rhs, rtol=eta)[0]},
    "SciPy's cg, with its flag": {"linear_solve": lambda Q, rhs, eta: linalg.cg(Q, rhs, rtol=eta)},
    "SciPy's minres": {"linear_solve": lambda Q, rhs, eta: linalg.minres(Q, rhs, rtol=eta / 1e4)[0]},
    "SciPy's cg, on a scaled copy": {"linear_solve": scaled_cg},
    "preconditioner": {"preconditioner": lambda Q: lambda residual: residual / Q.diagonal()},
    "curvature": {"curvature": lambda t, floor=0.1: np.full(t.size, floor), "max_iterations": 10_000},
    "the error as tolerance": {"cg_tol": lambda error: error},
    "a huge tolerance": {"cg_tol": 5, "tol": 1e-7, "max_iterations": 20_000},
    "Eisenstat and Walker": {"cg_tol": "eisenstat-walker"},
}


@pytest.mark.parametrize("cost", FAMILIES)
@pytest.mark.parametrize("name", PIECES)
def test_each_piece_can_be_replaced(name, cost):
    result = dn.dual_newton(dn.lattice(3, 4, cost=cost), **PIECES[name])
    assert is_optimal(result) and result.history.cg_steps[1:].min() >= 1


@pytest.mark.parametrize("cost", FAMILIES)
def test_a_step_rule_that_knows_nothing_of_rounding_reaches_eleven_digits(cost):
    assert dn.dual_newton(dn.lattice(16, 16, cost=cost), step_rule=wolfe, tol=1e-11).converged


def test_a_step_rule_sees_q_along_the_direction_and_pays_for_each_trial():
    seen = []

    def rule(phi):
        seen.append([phi(0), phi(0.25), phi(2)])
        return 0.5

    result = dn.dual_newton(CHAIN, step_rule=rule, keep_iterates=True)
    dual, direction = dn.Dual(CHAIN), result.history.direction[1]
    wanted = [(dual.value(d * direction), dual.gradient(d * direction) @ direction) for d in (0, 0.25, 2)]
    assert np.allclose(seen[0], wanted) and np.allclose(result.history.potential[1], direction / 2)
    assert result.history.arc_evaluations[1] == 4 * CHAIN.n_arcs  # the weights, two trials, and the step taken


def test_our_own_pieces_give_the_same_run_through_every_hook():
    problem = dn.lattice(5, 6)
    usual = dn.dual_newton(problem)
    for options in [
        {"linear_solve": ConjugateGradients()},
        {"linear_solve": lambda laplacian, rhs, tol: ConjugateGradients()(laplacian, rhs, tol)},
        {"line_search": Wolfe()},
        {"preconditioner": lambda Q: lambda residual: np.divide(residual, Q.diagonal, out=residual)},
        {"curvature": lambda t: np.clip(problem.cost.conjugate_curvature(t), 1e-4, 1e4)},
        {"curvature": lambda cost, at: np.clip(cost.conjugate_curvature(at.point.tension), 1e-4, 1e4)},
    ]:
        result = dn.dual_newton(problem, **options)
        assert (result.iterations, result.passes) == (usual.iterations, pytest.approx(usual.passes, rel=0.02))


def test_eisenstat_and_walker_get_the_residual_of_the_step_that_was_taken():
    problem, etas = dn.lattice(5, 6, cost="log"), []

    def solve(Q, rhs, eta):
        etas.append(eta)
        return ConjugateGradients()(Q, rhs, eta)

    options = {"cg_tol": "eisenstat-walker", "clamp": (1e-12, 1e12), "keep_iterates": True}
    history, dual = dn.dual_newton(problem, linear_solve=solve, **options).history, dn.Dual(problem)
    assert etas[0] == 0.5 and (history.step[1:] != 1).any() and etas[-1] < 0.01
    for k in range(1, len(etas)):
        before, now = history.potential[k - 1 : k + 1]
        model = dual.gradient(before) + dual.hessian(before) @ (now - before)
        sizes = [np.linalg.norm(vector) for vector in (dual.gradient(now), model, dual.gradient(before))]
        guard = etas[k - 1] ** 1.618034
        wanted = min(0.9, max(abs(sizes[0] - sizes[1]) / sizes[2], guard * (guard > 0.1)))
        assert etas[k] == pytest.approx(wanted, rel=1e-3, abs=1e-6)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"step_rule": lambda phi: None}, "step_rule must return one number"),
        ({"step_rule": 0.5}, "step_rule must be a function"),
        ({"step_rule": wolfe, "line_search": wolfe}, "not both"),
        ({"linear_solve": lambda Q, rhs, eta: rhs[:-1]}, "linear_solve gave .* 6 nodes"),
        ({"preconditioner": lambda Q: Q}, "must return a function"),
        ({"preconditioner": lambda Q: lambda r: None}, "preconditioner gave None"),
        ({"curvature": lambda t: t[1:]}, "curvature gave .* 5 arcs"),
        ({"curvature": lambda t: t - 1}, "arc 0: curvature"),
        ({"cg_tol": lambda error: None}, "cg_tol must return one number"),
    ],
)
def test_a_faulty_piece_is_named(options, words):
    with pytest.raises(ValueError, match=words):
        dn.dual_newton(CHAIN, **options)


def test_a_direction_that_leads_uphill_points_to_the_readers_piece():
    with pytest.warns(dn.ConvergenceWarning, match="check your linear_solve"):
        dn.dual_newton(CHAIN, linear_solve=lambda Q, rhs, eta: -rhs)


@pytest.mark.parametrize("cost", FAMILIES)
@pytest.mark.parametrize("solver", [dn.nesterov, dn.lbfgs, lambda problem: dn.relaxation(problem, omega=1.95)])
def test_the_rivals_find_the_optimum(solver, cost):
    assert is_optimal(solver(dn.lattice(4, 5, cost=cost)))


@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_momentum_needs_about_the_root_of_the_steps_of_plain_descent_in_any_units(unit):
    chain = dn.Problem(range(40), range(1, 41), [1] + [0] * 39 + [-1], dn.Power(unit))
    plain = gradient_descent(chain, step=0.49 * unit)
    assert dn.nesterov(chain).passes < plain.passes / 5


@pytest.mark.parametrize("cost", FAMILIES)
def test_lbfgs_takes_about_as_many_steps_as_scipys(cost):
    ratios = []
    for seed in range(3):
        problem = dn.lattice(8, 8, cost=cost, seed=seed)
        dual = dn.Dual(problem)

        def stop(p, dual=dual, problem=problem):
            if np.linalg.norm(dual.gradient(p)) <= 1e-5 * np.linalg.norm(problem.supply):
                raise StopIteration

        options = {"ftol": 0, "gtol": 0, "maxcor": 10}
        peer = minimize(dual.value, np.zeros(64), jac=dual.gradient, method="L-BFGS-B", callback=stop, options=options)
        ours = dn.lbfgs(problem, tol=1e-5)
        ratios.append([ours.iterations / peer.nit, ours.passes / peer.nfev])
    assert np.median(ratios, axis=0) == pytest.approx(1, abs=0.25)


def test_over_relaxation_has_youngs_rate_on_a_chain():
    chain = dn.Problem(range(20), range(1, 21), [1] + [0] * 19 + [-1], dn.Power())
    for omega in (0.7, 1.5):
        error, jacobi = dn.relaxation(chain, omega=omega).history.error, np.cos(np.pi / 20)
        ratio = error[-1] / error[-2]
        assert (ratio + omega - 1) ** 2 == pytest.approx(ratio * (omega * jacobi) ** 2, rel=1e-5)
    for omega in (0, 2, np.nan):
        with pytest.raises(ValueError, match="omega"):
            dn.relaxation(chain, omega=omega)
