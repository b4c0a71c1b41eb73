import numpy as np
import pytest

import dualnewton_lite as dn
from dualnewton_lite.experiments import sweep

TAIL, HEAD, COEF = [0, 1, 2, 1, 3, 4, 0], [1, 2, 3, 4, 4, 5, 3], np.array([1, 2, 3, 1, 2, 1, 4.0])
NAMES, DEMAND = ["Lake", "a", "b", "Tank", "c", "d"], np.array([0, -1, -2, 0, 0, -1.5])
TOWN = dn.Problem(TAIL, HEAD, DEMAND, dn.Power(COEF), names=NAMES, fixed={"Lake": 120, 3: 115.0})


def kirchhoff():
    E = np.eye(6)[:, TAIL] - np.eye(6)[:, HEAD]
    matrix, rhs = (E / COEF) @ E.T, DEMAND.copy()
    matrix[[0, 3]], rhs[[0, 3]] = np.eye(6)[[0, 3]], [120, 115]
    p = np.linalg.solve(matrix, rhs)
    return E.T @ p / COEF, p, E @ (E.T @ p / COEF)


@dn.method
def dense_newton(dual, p):
    while True:
        p = p - np.append(np.linalg.solve(dual.hessian(p).toarray()[:-1, :-1], dual.gradient(p)[:-1]), 0)
        yield p


@pytest.mark.parametrize(
    "solver", [dn.solve, dn.dual_newton, dn.primal_newton, dn.relaxation, dn.lbfgs, dn.nesterov, dense_newton]
)
def test_every_solver_matches_kirchhoffs_equations(solver):
    seen = []
    result = solver(TOWN, keep_iterates=True, callback=lambda here: seen.append(here.point.potential))
    for ours, theirs in zip((result.flow, result.potential, result.supply), kirchhoff()):
        assert ours == pytest.approx(theirs, abs=1e-5)
    assert result.problem is TOWN and result.objective == pytest.approx(COEF @ result.flow**2 / 2)
    assert all(p[[0, 3]].tolist() == [120, 115] for p in [*seen, *result.history.potential])
    assert result.history.dual_value[-1] == pytest.approx(dn.Dual(TOWN).value(result.potential))
    assert abs(result.duality_gap) < 1e-5 and np.abs(TOWN.imbalance(result.flow)).max() < 1e-6


def test_warm_starts_uniqueness_and_sweeps():
    p = kirchhoff()[1]
    assert dn.dual_newton(TOWN, start=p).iterations == 0 and dn.uniqueness(dn.solve(TOWN)).applies
    assert np.allclose(dn.potential_ranges(dn.solve(TOWN)), p)
    study = sweep(problems={"town": TOWN}, methods=["dual_newton", "solve", "relaxation"], progress=False)
    assert all(row.converged for row in study)


def test_the_dual_has_the_derivatives_of_its_value():
    dual, p = dn.Dual(TOWN.replace(cost=dn.Power(COEF, 3))), np.arange(6.0) + 110
    for function, derivative in [(dual.value, dual.gradient(p)), (dual.gradient, dual.hessian(p).toarray())]:
        measured = [(function(p + e) - function(p - e)) / 2e-5 for e in 1e-5 * np.eye(6)]
        assert np.allclose(measured, derivative, atol=1e-6)


def test_components_with_and_without_fixed_nodes():
    problem = dn.Problem([0, 2, 4], [1, 3, 5], [0, -1, 2, -2, 0, 0], dn.Power(), fixed={0: 10, 4: 7, 5: 3})
    result = dn.solve(problem)
    assert result.potential == pytest.approx([10, 9, 2, 0, 7, 3]) and result.supply == pytest.approx(
        [1, -1, 2, -2, 4, -4]
    )
    assert dn.solve(dn.Problem([0], [1], [0, 0], dn.Power(), fixed={0: 3, 1: 1})).flow == pytest.approx([2])


def test_markets_with_linear_arcs():
    cost = dn.Power(0, linear=[1, 1], lower=0, upper=[3, np.inf])
    result = dn.solve(dn.Problem([0, 1], [2, 2], [0, 0, -5], cost, fixed={0: -2, 1: -6}))
    assert result.flow.tolist() == [3, 2] and result.potential[2] == pytest.approx(-7)
    with pytest.raises(ValueError, match="unbounded.*one fixed node to another"):
        dn.solve(dn.Problem([0], [1], [0, 0], dn.Power(0), fixed={0: 1, 1: 0}))


def test_a_cut_is_told_from_the_side_without_reservoirs():
    with pytest.raises(dn.InfeasibleError, match=r"\{d\} must take in 1.5, but its arcs allow at most 1") as caught:
        dn.dual_newton(TOWN.with_arc(5, upper=1))
    assert caught.value.nodes.tolist() == [0, 1, 2, 3, 4]
    with pytest.raises(dn.InfeasibleError, match=r"\{2\}.*no arc joins"):
        dn.solve(dn.Problem([0], [1], [0, 0, 1], dn.Power(), fixed={0: 1}))


def test_fixed_nodes_follow_a_change_of_names():
    assert TOWN.fixed == {"Lake": 120, "Tank": 115} and TOWN.replace(names=None).fixed == {0: 120, 3: 115}
    assert TOWN.replace(names=iter([5, 4, 3, 2, 1, 0])).with_arc(0, coef=2).fixed == {5: 120, 2: 115}


@pytest.mark.parametrize(
    "fixed, words",
    [
        ({"Sea": 1}, "no node 'Sea'"),
        ({6: 1}, "no node 6"),
        ({"a": np.nan}, "'a' is NaN"),
        ({"a": 1, 1: 2}, "more than one"),
        ([1], "must map"),
    ],
)
def test_a_bad_fixed_node_is_named(fixed, words):
    with pytest.raises(ValueError, match=words):
        TOWN.replace(fixed=fixed)
