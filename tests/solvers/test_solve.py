import csv
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from helpers import FAMILIES, ROOT, SEEDS, assert_optimal, awkward_problem, in_units, within_the_stated_limit
from hypothesis import given
from scipy.optimize import linprog

import dualnewton_lite as dn
from dualnewton_lite.solvers import direct
from dualnewton_lite.solvers.newton import ConjugateGradients, Laplacian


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
    with pytest.raises(dn.InfeasibleError, match="cost is infinite"):
        dn.solve(dn.Problem([0], [1], [1, -1], dn.LinearLog()))


def test_an_unbounded_cycle_is_named():
    with pytest.raises(ValueError, match="unbounded.*nodes [ab], [ab]"):
        dn.solve(dn.Problem([0, 1], [1, 0], [0, 0], dn.Power(0, linear=[1, -2], lower=0), names="ab"))


@pytest.mark.parametrize("options", [{"max_iterations": 3}, {"callback": lambda it: it.number == 3}, {"tol": 1e-19}])
def test_it_admits_falling_short(options):
    with pytest.warns(dn.ConvergenceWarning):
        assert not dn.solve(dn.load("net3"), **{"max_iterations": 200} | options).converged


def feasible(tail, head, linear_share=0.0, coef=1.0, seed=0):
    rng, m, n = np.random.default_rng(seed), max(tail.max(), head.max()) + 1, tail.size
    flow, coef = rng.uniform(0.5, 3, n), coef * rng.uniform(1, 9, n) * (rng.random(n) >= linear_share)
    supply = np.bincount(tail, flow, m) - np.bincount(head, flow, m)
    return dn.Problem(tail, head, supply, dn.Power(coef, 2, rng.uniform(1, 20, n), 0, rng.uniform(4, 9, n)))


def ends(graph):
    return np.array(nx.convert_node_labels_to_integers(graph).edges).T


SHAPES = {
    "tree": (lambda: nx.random_labeled_tree(3000, seed=0), True),
    "wheel": (lambda: nx.wheel_graph(3000), True),
    "strip": (lambda: nx.grid_2d_graph(10, 300), True),
    "cube": (lambda: nx.grid_graph([14, 14, 14]), False),
    "expander": (lambda: nx.random_regular_graph(4, 3000, seed=0), False),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_exact_factors_are_chosen_only_where_they_stay_sparse(shape):
    make, stays_sparse = SHAPES[shape]
    laplacian = Laplacian(problem := feasible(*ends(make())))
    assert isinstance(factorise := direct._factoriser(laplacian), direct._Exact) == stays_sparse
    laplacian.refill(weights := 10 ** np.random.default_rng(0).uniform(-4, 4, problem.n_arcs))
    direction, steps = ConjugateGradients(factorise)(laplacian, problem.supply, 1e-8)
    assert problem.net_outflow(weights * problem.tension(direction)) == pytest.approx(problem.supply, abs=1e-5)
    assert steps < 40


@pytest.mark.parametrize("costs", [{}, {"linear_share": 0.5}, {"coef": 1e-6}], ids=["curved", "half", "nearly linear"])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_takes_few_steps(shape, costs):
    result = dn.solve(problem := feasible(*ends(SHAPES[shape][0]()), **costs))
    assert_optimal(problem, result)
    assert result.iterations < 45


@pytest.mark.parametrize("seed", range(10))
def test_free_linear_arcs_do_not_spoil_a_warm_start(seed):
    problem = dn.load("net3")
    if seed:
        problem, rng = dn.lattice(8, 8, cost="cubic", seed=seed), np.random.default_rng(seed)
        level, cost, free = rng.normal(size=64), problem.cost, rng.random(problem.n_arcs) < 0.2
        ties = {"coef": 0, "linear": problem.tension(level), "lower": -np.inf, "upper": np.inf}
        problem = problem.replace(
            cost=cost.replace(**{k: np.where(free, v, getattr(cost, k)) for k, v in ties.items()})
        )
    cold = dn.solve(problem, keep_iterates=True)
    warm = dn.solve(problem, start=cold.potential)
    assert_optimal(problem, warm)
    assert warm.iterations <= cold.iterations / 2 and cold.history.flow.shape == (cold.iterations + 1, problem.n_arcs)


def test_an_overfull_cut_beyond_a_free_linear_arc_is_named():
    cost = dn.Power([0, 1], 2, 1, [-np.inf, 0], [np.inf, 1])
    with pytest.raises(dn.InfeasibleError, match="{c} must take in 2"):
        dn.solve(dn.Problem([0, 1], [1, 2], [2, 0, -2], cost, names="abc"))


@pytest.mark.parametrize("side", [5, 32, 100])
def test_a_lattice_enters_few_files(side):
    entered, problem, solve = set(), dn.lattice(side, side), dn.solve
    sys.setprofile(lambda frame, *_: entered.add(frame.f_code.co_filename))
    try:
        solve(problem)
    finally:
        sys.setprofile(None)
    ours = {file for file in map(Path, entered) if Path(dn.__file__).parent in file.parents}
    assert "newton.py" in {file.name for file in ours} and len(ours) <= 17, ours
