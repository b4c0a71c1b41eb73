import csv

import numpy as np
import pytest
from dualnewton_lite.solvers.cg import ConjugateGradients, jacobi
from dualnewton_lite.solvers.laplacian import Laplacian
from helpers import FAMILIES, ROOT, SEEDS, assert_optimal, awkward_problem, in_units, within_the_stated_limit
from hypothesis import given
from scipy.optimize import linprog

import dualnewton_lite as dn
from dualnewton_lite.solvers.repairs import factorisation
from dualnewton_lite.solvers.repairs.adaptive import Districts, Reusing
from dualnewton_lite.solvers.repairs.star_mesh import StarMesh, hubs


@pytest.mark.parametrize(
    "seed", [seed for seed in [*range(240), 449, 638, 826, 1217] if within_the_stated_limit(awkward_problem(seed))]
)
def test_awkward_networks(seed):
    problem = awkward_problem(seed)
    result = dn.solve(problem)
    assert_optimal(problem, result)
    size = np.abs(problem.cost.value(result.flow)).sum() + np.abs(problem.supply) @ np.abs(result.potential)
    assert abs(result.duality_gap) <= 1e-5 * size + 1e-9
    assert np.all(result.potential[problem.last_nodes] == 0)


@given(seed=SEEDS)
def test_linear_programs_agree_with_highs_or_fail_for_its_reason(seed):
    problem, rng = awkward_problem(seed), np.random.default_rng(seed)
    cost = problem.cost.replace(coef=0, linear=rng.integers(-2, 9, problem.n_arcs))
    problem = problem.replace(cost=cost, supply=problem.supply * rng.choice([1, 1, 2]))
    setting = {"A_eq": problem.incidence(), "b_eq": problem.supply, "bounds": np.column_stack([cost.lower, cost.upper])}
    found = linprog(cost.linear, **setting)
    if found.success:
        assert dn.solve(problem).objective == pytest.approx(found.fun, rel=1e-6, abs=1e-5)
    else:
        with pytest.raises(
            ValueError, match="^unbounded" if linprog(0 * cost.linear, **setting).success else "^infeasible"
        ):
            dn.solve(problem)


@pytest.mark.parametrize("flow_unit", [1e-6, 1e6])
@pytest.mark.parametrize("price_unit", [1e-6, 1e6])
@pytest.mark.parametrize("problem", [dn.load("net3"), dn.lattice(6, 6, cost="cubic")], ids=["net3", "cubic"])
def test_units_and_node_order_do_not_matter(problem, flow_unit, price_unit):
    scaled, number = in_units(problem, flow_unit, price_unit), np.random.default_rng(0).permutation(problem.n_nodes)
    shuffled = dn.Problem(number[scaled.tail], number[scaled.head], scaled.supply[np.argsort(number)], scaled.cost)
    assert dn.solve(shuffled).flow / flow_unit == pytest.approx(dn.solve(problem).flow, abs=1e-5)


def test_net3_has_epanets_heads():
    problem = dn.load("net3")
    heads = dict(zip(problem.names, dn.solve(problem).potential))
    with open(ROOT / "data/reference/net3_heads.csv", encoding="utf-8") as file:
        assert max(abs(heads[row["node"]] - float(row["head"])) for row in csv.DictReader(file)) < 1e-3


def test_a_power_grid_takes_one_step():
    problem = dn.load("ieee118")
    incidence = problem.incidence().toarray()[:-1]
    angles = np.linalg.solve(incidence / problem.cost.coef @ incidence.T, problem.supply[:-1])
    result = dn.solve(problem)
    assert result.iterations == 1 and result.potential[:-1] == pytest.approx(angles, abs=1e-9)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("side", [5, 32, 70])
def test_lattices_and_warm_starts(family, side):
    problem = dn.lattice(side, side, cost=family, mu=0.1)
    cold = dn.solve(problem)
    assert_optimal(problem, cold)
    assert dn.solve(problem, start=cold.potential).iterations == 0
    assert dn.solve(problem.replace(supply=1.001 * problem.supply), start=cold.potential).iterations < cold.iterations


def test_linear_arcs_beside_other_families():
    problem, entropy = dn.lattice(5, 6), (lambda x: x * np.log(x), lambda x: np.log(x) + 1, lambda x: 1 / x)
    parts = dn.Power(0, 2, 3, 0, 4), dn.LinearLog(1, 0.5, 0, 9), dn.Custom(*entropy, lower=0)
    mixed = problem.replace(cost=dn.Mixed((range(i, 73, 3), part) for i, part in enumerate(parts)))
    assert_optimal(mixed, dn.solve(mixed))


def test_single_precision_supplies_and_a_network_without_arcs():
    problem = dn.lattice(5, 6)
    assert dn.solve(problem.replace(supply=problem.supply.astype(np.float32))).converged
    assert dn.solve(dn.Problem([], [], [0, 0], dn.Power())).converged


@pytest.mark.parametrize("family", FAMILIES)
def test_a_large_infeasible_network_is_refused_within_a_few_steps(family):
    problem, steps = dn.lattice(60, 60, cost=family), []
    with pytest.raises(dn.InfeasibleError):
        dn.solve(problem.replace(supply=3 * problem.supply), callback=steps.append)
    assert len(steps) < 50


def test_an_exactly_full_cut_of_log_arcs_is_refused():
    with pytest.raises(dn.InfeasibleError, match="exactly"):
        dn.solve(dn.Problem([0], [1], [1, -1], dn.LinearLog()))


def test_an_unbounded_cycle_is_named():
    with pytest.raises(ValueError, match="unbounded.*nodes [ab], [ab]"):
        dn.solve(dn.Problem([0, 1], [1, 0], [0, 0], dn.Power(0, linear=[1, -2], lower=0), names="ab"))


@pytest.mark.parametrize("options", [{"max_iterations": 3}, {"callback": lambda it: it.number == 3}, {"tol": 1e-19}])
def test_it_admits_falling_short(options):
    with pytest.warns(dn.ConvergenceWarning):
        assert not dn.solve(dn.load("net3"), **{"max_iterations": 200} | options).converged


@pytest.mark.parametrize("preconditioner", [factorisation.whole, factorisation.on_a_tree])
def test_preconditioners_beat_jacobi_on_uneven_weights(preconditioner):
    problem = dn.lattice(12, 12)
    laplacian = Laplacian(problem)
    laplacian.refill(10 ** np.random.default_rng(0).uniform(-4, 4, problem.n_arcs))
    direction, steps = ConjugateGradients(preconditioner)(laplacian, problem.supply, 1e-8)
    assert np.abs(laplacian.matrix @ direction - problem.supply).max() < 1e-6
    assert steps < ConjugateGradients()(laplacian, problem.supply, 1e-8)[1] / 2


def test_districts_spare_most_of_the_cg_steps_on_a_wide_network():
    laplacian = Laplacian(problem := dn.lattice(80, 80))
    districts = Districts(laplacian)
    laplacian.refill(1 / problem.cost.coef)
    (direction, steps), (_, by_jacobi) = (
        ConjugateGradients(choice)(laplacian, problem.supply, 1e-8) for choice in (districts, jacobi)
    )
    assert districts.pays and steps < by_jacobi / 2
    assert problem.net_outflow(problem.tension(direction) / problem.cost.coef) == pytest.approx(
        problem.supply, abs=1e-6
    )


@pytest.mark.parametrize("seed", range(8))
def test_the_star_mesh_transform_solves_the_same_equations(seed):
    problem, rng = awkward_problem(seed), np.random.default_rng(seed)
    laplacian, weights = Laplacian(problem), rng.uniform(0.1, 10, problem.n_arcs)
    star_mesh = StarMesh(laplacian, hubs(laplacian))
    laplacian.refill(weights)
    incidence = problem.incidence().toarray()
    rhs = incidence @ rng.normal(size=problem.n_arcs)
    solution, _ = star_mesh.solve(laplacian, rhs, 1e-12, ConjugateGradients())
    assert incidence @ (weights * (solution @ incidence)) == pytest.approx(rhs, abs=1e-8)


def test_a_million_arcs_still_get_their_map_of_districts():
    assert Districts(Laplacian(dn.lattice(578, 578))).pays


def test_old_factors_serve_every_other_step_until_they_fall_short():
    laplacian, made = Laplacian(problem := dn.lattice(12, 12)), []
    step_1 = Reusing(lambda matrix: made.append(1) or factorisation.whole(matrix))
    rng, counts = np.random.default_rng(0), []
    for spread in [0, 0.01, 0, 4, 0, 0]:
        laplacian.refill(10 ** rng.uniform(-spread, spread, problem.n_arcs))
        direction, _ = step_1(laplacian, problem.supply, 0.03)
        assert spread == 4 or np.linalg.norm(laplacian.matrix @ direction - problem.supply) <= 0.03 * np.linalg.norm(
            problem.supply
        )
        counts.append(len(made))
    assert counts == [1, 1, 2, 2, 3, 4]
