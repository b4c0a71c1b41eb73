import warnings

import numpy as np
import pytest

import dualnewton_lite as dn
from dualnewton_lite.course import triangle

LATTICE = dn.lattice(3, 4, seed=1)
HALF_LINEAR = LATTICE.replace(cost=LATTICE.cost.replace(coef=LATTICE.cost.coef * (np.arange(LATTICE.n_arcs) % 2)))
PROBLEMS = {
    "a full arc": triangle(upper=[5, 4, 1.5]),
    **{cost: dn.lattice(3, 4, cost=cost, seed=1) for cost in ("quadratic", "cubic", "log", "one-log")},
    "linear arcs": HALF_LINEAR,
    "fixed nodes": LATTICE.replace(fixed={0: 90, 4: 100, 11: 5}),
    "idle pipes": dn.load("net3"),
    "a grid": dn.load("ieee118"),
    "an entropy": dn.transport([1, 2], [2, 0.5, 0.5], [[0, 1, 2], [1, 1, 0]], 0.5),
    "two components": dn.Problem([0, 0, 2], [1, 1, 3], [4, -4, 1, -1], dn.Power([1, 3, 2], 3)),
}


def moved(problem, name, step):
    if name == "supply":
        return problem.replace(supply=problem.supply + step)
    return problem.replace(cost=problem.cost.replace(**{name: getattr(problem.cost, name) + step}))


def central(problem, name, direction, size=1e-5):
    up, down = (dn.solve(moved(problem, name, sign * size * direction), tol=1e-12) for sign in (1, -1))
    return (up.flow - down.flow) / (2 * size), (up.potential - down.potential) / (2 * size)


@pytest.mark.parametrize(
    "kind, name",
    [
        (kind, name)
        for kind, problem in PROBLEMS.items()
        for name in ("supply", "linear", "lower", "upper", "coef")
        if name in ("supply", *problem.cost.parameters)
    ],
)
def test_both_products_match_central_differences(kind, name):
    problem, rng = PROBLEMS[kind], np.random.default_rng(0)
    direction = rng.normal(size=problem.n_nodes if name == "supply" else problem.n_arcs)
    if name == "supply":
        direction[problem.last_nodes] -= np.bincount(problem.component, direction)
    direction *= problem.cost.coef if name == "coef" else 1
    u, v = rng.normal(size=problem.n_arcs), rng.normal(size=problem.n_nodes)
    with warnings.catch_warnings(action="error"):
        s = dn.sensitivity(dn.solve(problem))
    dflow, dpotential = central(problem, name, direction, 1e-7 if kind == "idle pipes" else 1e-5)
    scale = np.abs(np.r_[dflow, dpotential]).max() + 1e-2
    assert np.hstack(s.change(**{name: direction})) == pytest.approx(np.r_[dflow, dpotential], abs=1e-4 * scale)
    back = getattr(s.gradient(flow=u, potential=v), name) @ direction
    assert back == pytest.approx(u @ dflow + v @ dpotential, abs=1e-3 * scale)


def test_raising_the_fixed_potentials_matches_central_differences():
    problem, rng = PROBLEMS["fixed nodes"], np.random.default_rng(0)
    rise, v, u = rng.normal(size=12), rng.normal(size=12), rng.normal(size=problem.n_arcs)
    up, down = (
        dn.solve(problem.replace(fixed={i: p + h * rise[i] for i, p in problem.fixed.items()}), tol=1e-12)
        for h in (1e-5, -1e-5)
    )
    dflow, dpotential = (up.flow - down.flow) / 2e-5, (up.potential - down.potential) / 2e-5
    s = dn.sensitivity(dn.solve(problem))
    assert np.hstack(s.change(fixed=rise)) == pytest.approx(np.r_[dflow, dpotential], abs=1e-4)
    assert s.gradient(flow=u, potential=v).fixed @ rise == pytest.approx(u @ dflow + v @ dpotential, abs=1e-4)


def test_a_mixed_cost_and_a_rough_solver():
    cost = dn.Mixed([([0], dn.Custom(np.cosh, np.sinh, np.cosh)), ([1, 2], dn.Power(2, 3))])
    problem = dn.Problem([0, 1, 0], [1, 2, 2], [2, 0, -2], cost)
    ours = dn.sensitivity(dn.relaxation(problem)).change(supply=[1, 0, 0])
    assert np.hstack(ours) == pytest.approx(np.hstack(central(problem, "supply", np.array([1, 0, -1]))), abs=1e-6)


def test_a_kink_is_named_and_spoils_only_what_touches_it():
    problem = dn.Problem([0, 0, 1], [1, 1, 2], [2, 0, -2], dn.Power(upper=[1, 5, 5]), arc_names="xyz")
    with pytest.warns(UserWarning, match=r"kink.*arc 0 \(x"):
        s = dn.sensitivity(dn.dual_newton(problem))
    for ask in (
        lambda: s.change(supply=[1, -1, 0]),
        lambda: s.change(upper=[1, 0, 0]),
        lambda: s.gradient(flow=[1, 0, 0]),
    ):
        with pytest.raises(ValueError, match=r"kink.*arc 0 \(x"):
            ask()
    assert s.change(supply=[0, 1, -1])[0] == pytest.approx([0, 0, 1])


def test_potentials_that_are_not_unique_are_named():
    with pytest.warns(UserWarning, match=r"\{A\} are not unique.*AB.*AC"):
        s = dn.sensitivity(dn.solve(triangle(upper=[3.5, 4, 2.5])))
    for ask in (lambda: s.change(supply=[1, 0, -1]), lambda: s.gradient(potential=[1, 0, 0])):
        with pytest.raises(ValueError, match=r"\{A\}.*AB.*AC"):
            ask()
    assert s.change(supply=[0, 1, -1])[0] == pytest.approx([0, 1, 0])


def test_an_unused_node_does_not_stop_a_gradient_in_the_tolls():
    roads = dn.Problem([0, 0, 0, 2], [1, 1, 2, 1], [4, -4, 0], dn.Power([1, 3, 1, 1], linear=[0, 0, 0, 9], lower=0))
    with pytest.warns(UserWarning, match="not unique"):
        g = dn.sensitivity(dn.solve(roads)).gradient(flow=[1, 0, 1, 1])
    assert g.linear == pytest.approx([-0.25, 0.25, 0, 0])


def test_a_cycle_of_idle_pipes_has_no_derivative_along_it():
    s = dn.sensitivity(dn.solve(dn.Problem([0, 1, 1], [1, 2, 2], [1, -1, 0], dn.Power(power=3))))
    assert s.change(supply=[1, -1, 0])[0] == pytest.approx([1, 0, 0])
    for ask in (
        lambda: s.change(supply=[1, 0, -1]),
        lambda: s.change(linear=[0, 1, 0]),
        lambda: s.gradient(flow=[0, 1, 0]),
    ):
        with pytest.raises(ValueError, match=r"cycle, among arc 1.*arc 2"):
            ask()


def test_bad_requests():
    with pytest.raises(ValueError, match="needs a result"):
        dn.sensitivity(LATTICE)
    with pytest.warns(dn.ConvergenceWarning), pytest.raises(ValueError, match="did not converge"):
        dn.sensitivity(dn.dual_newton(LATTICE, max_iterations=1))
    with pytest.raises(ValueError, match="linear needs one entry for each arc, so 3 and not 2"):
        dn.sensitivity(dn.solve(triangle())).change(linear=[1, 2])
