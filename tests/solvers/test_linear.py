"""Linear problems and unbalanced supplies, as a textbook poses them."""

import networkx as nx
import numpy as np
import pytest
from helpers import SEEDS, assert_optimal
from hypothesis import given, settings

import dualnewton_lite as dn
from dualnewton_lite.cli import main
from dualnewton_lite.experiments import sweep
from dualnewton_lite.solvers.repairs import linear_programs, progress


def random_graph(seed):
    rng, graph = np.random.default_rng(seed), nx.MultiDiGraph()

    def whole(low, high):
        return int(rng.integers(low, high) * rng.choice([1, 1, 1, 10**9]))

    demands = [whole(-3, 4) for _ in range(rng.integers(1, 7))]
    demands.append(int(rng.random() < 0.05) - sum(demands))
    graph.add_nodes_from((node, {"demand": demand}) for node, demand in enumerate(demands))
    for tail, head in rng.integers(0, len(demands), (rng.integers(1, 8 * len(demands)), 2)).tolist():
        graph.add_edge(tail, head, weight=whole(-1, 9), **{"capacity": whole(0, 6)} if rng.random() < 0.6 else {})
    return graph


def by_network_simplex(graph):
    """networkx can pivot for ever on an unbounded graph, so it gets two with huge capacities. They agree if it is bounded."""
    costs = set()
    for huge in (10**15, 10**16):
        capped = graph.copy()
        for *_, data in capped.edges(data=True):
            data.setdefault("capacity", huge)
        try:
            costs.add(nx.network_simplex(capped)[0])
        except nx.NetworkXUnfeasible:
            return "infeasible|unbalanced"
    return costs.pop() if len(costs) == 1 else "unbounded"


def test_a_gain_of_one_beside_huge_prices_is_unbounded():
    with pytest.raises(ValueError, match="^unbounded"):
        dn.solve(dn.Problem([0, 1], [1, 0], [1, -1], dn.Power(0, 2, [1e14, -1e14 - 1], 0)))


@settings(max_examples=150)
@given(seed=SEEDS)
def test_it_agrees_exactly_with_network_simplex(seed):
    graph = random_graph(seed)
    if isinstance(least := by_network_simplex(graph), str):
        with pytest.raises(ValueError, match=least):
            dn.solve(dn.Problem.from_networkx(graph))
        return
    result = dn.solve(problem := dn.Problem.from_networkx(graph))
    assert result.converged and not (result.flow % 1).any() and not problem.imbalance(result.flow).any()
    assert sum(int(x) * int(price) for x, price in zip(result.flow, problem.cost.linear)) == least


@pytest.mark.parametrize("size", [2, 60])
def test_a_tied_assignment_is_a_matching(size):
    result = dn.solve(dn.transport(np.ones(size), np.ones(size), np.full((size, size), 0.1)))
    assert sorted(set(result.flow)) == [0, 1]
    assert_optimal(result.problem, result)


def test_decimals_that_add_up_only_on_paper_neither_overfill_a_cut_nor_make_a_cycle_pay():
    full = dn.Problem([0, 0], [1, 1], [0.1 + 0.2, -0.1 - 0.2], dn.Power(0, 2, 1, 0, [0.15, 0.15]))
    cycle = dn.Problem([0, 1, 2], [1, 2, 0], [1, -1, 0], dn.Power(0, 2, [-0.1, -0.2, 0.3], 0))
    assert dn.solve(full).flow.tolist() == [0.15, 0.15] and dn.solve(cycle).flow.tolist() == [1, 0, 0]


@pytest.mark.parametrize(
    "supply, flow, name", [([5, 4, -7], [3, 4, 2, 0], "surplus"), ([2, 3, -7], [2, 3, 2], "shortfall")]
)
def test_balance_adds_a_last_node_and_last_arcs(supply, flow, name):
    given = [0, 1], [2, 2], supply, dn.Power(0, 2, [2, 1], 0)
    with pytest.raises(ValueError, match="balance=True.*--balance"):
        dn.Problem(*given)
    problem = dn.Problem(*given, names="abc", arc_names="xy", positions=np.eye(3, 2), balance=True)
    assert problem.names[-1] == name and dn.solve(problem).flow.tolist() == flow
    assert problem.replace(balance=True).n_nodes == 4


def test_every_way_to_make_a_problem_takes_balance(tmp_path, capsys):
    files = {
        "arcs.csv": "from,to,linear,coef,lower\na,b,3,0,0\n",
        "nodes.csv": "node,supply\na,5\nb,-2\n",
        "one.min": "p min 2 1\nn 1 5\nn 2 -2\na 1 2 0 9 3\n",
        "one.json": '{"format": "dualnewton-lite", "version": 1, "nodes": {"supply": [5, -2]},'
        '"arcs": {"tail": [0], "head": [1]}, "costs": [{"family": "power", "coef": 0, "linear": 3, "lower": 0}]}',
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    graph = nx.DiGraph([("a", "b", {"weight": 3})])
    nx.set_node_attributes(graph, {"a": -5, "b": 2}, "demand")
    problems = [
        dn.read_csv(tmp_path / "arcs.csv", tmp_path / "nodes.csv", balance=True),
        dn.read(tmp_path / "one.min", balance=True),
        dn.read(tmp_path / "one.json", balance=True),
        dn.Problem.from_networkx(graph, balance=True),
        dn.transport([5], [2], [[3]], balance=True),
    ]
    assert [dn.solve(problem).flow.tolist() for problem in problems] == [[2, 3]] * 5
    assert main(["solve", str(tmp_path / "one.min")]) == 2 and "--balance" in capsys.readouterr().err
    assert main(["solve", str(tmp_path / "one.min"), "--balance"]) == 0


@pytest.mark.parametrize("seed", range(20))
def test_the_simplex_code_and_the_watched_steps_agree(seed):
    rng = np.random.default_rng(seed)
    tail, head = rng.integers(8, size=(2, 24))
    flow, price = (np.floor(10 ** rng.uniform(0, 8, 24)) for _ in range(2))
    supply = np.bincount(tail, flow, 8) - np.bincount(head, flow, 8)
    problem = dn.Problem(tail, head, supply, dn.Power(0, 2, price / (1 + 2 * (seed % 2)), 0, 2 * flow))
    steps = []
    quick, watched = dn.solve(problem), dn.solve(problem, callback=steps.append)
    assert quick.iterations == 1 and len(steps) == watched.iterations > 1
    assert not problem.imbalance(quick.flow).any() and not np.any(quick.flow % 1)
    assert quick.objective == pytest.approx(watched.objective, rel=1e-14)


@pytest.mark.parametrize("unit", [1, 0.3])
@pytest.mark.parametrize("seed", range(15))
def test_the_route_for_large_networks_agrees_with_the_simplex_code(monkeypatch, seed, unit):
    rng = np.random.default_rng(seed)
    (tail, head), flow = rng.integers(20, size=(2, 150)), unit * rng.integers(4, size=150)
    supply = np.bincount(tail, flow, 20) - np.bincount(head, flow, 20)
    problem = dn.Problem(tail, head, supply, dn.Power(0, 2, unit * rng.integers(-1, 3, 150), 0, 3 * unit))  # many ties
    least = dn.solve(problem).objective
    monkeypatch.setattr(linear_programs, "LARGE_NETWORK", 0)
    monkeypatch.setattr(linear_programs, "crossover", None)
    assert_optimal(problem, result := dn.solve(problem))
    assert result.objective == pytest.approx(least, rel=1e-8, abs=1e-8)
    assert unit != 1 or not (np.any(result.flow % 1) or np.any(result.potential % 1))


def linear_lattice(side):
    problem = dn.lattice(side, side)
    return problem.replace(cost=problem.cost.replace(coef=0))


def test_a_large_linear_solve_shows_progress_and_stays_in_python(monkeypatch, capsys):
    monkeypatch.setattr(progress, "LONG_SECONDS", 0)
    monkeypatch.setattr(linear_programs, "_by_highs", None)  # which no Ctrl-C could stop
    assert dn.solve(linear_lattice(135), progress=True).converged and "step 5, imbalance" in capsys.readouterr().err


def test_a_sweep_times_the_route_that_a_user_gets():
    problem = linear_lattice(8)
    (row,) = sweep(methods=["solve"], problems={"linear": problem}, progress=False).rows
    assert row.converged and row.iterations == dn.solve(problem).iterations == 1
