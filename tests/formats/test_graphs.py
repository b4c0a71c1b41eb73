import networkx as nx
import numpy as np
import pytest
from helpers import SEEDS, assert_same
from hypothesis import given

import dualnewton_lite as dn

each_kind = pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph, nx.Graph, nx.MultiGraph])
LABELS = ["a", 0, (1, 2), frozenset([3]), 2.5, "0"]


def random_graph(kind, seed):
    rng, graph = np.random.default_rng(seed), kind()
    demands = rng.integers(-5, 6, len(LABELS) - 1).tolist()
    graph.add_nodes_from((node, {"demand": d} if d else {}) for node, d in zip(LABELS, [*demands, -sum(demands)]))
    for u, v in rng.integers(0, len(LABELS), (14, 2)):
        given = {"weight": int(rng.integers(0, 9)), "capacity": int(rng.integers(0, 9))}
        graph.add_edge(LABELS[u], LABELS[v], **{key: value for key, value in given.items() if rng.random() < 0.7})
    return graph


@each_kind
@given(seed=SEEDS)
def test_it_agrees_with_min_cost_flow_there_and_back(kind, seed):
    graph = random_graph(kind, seed)
    problem = dn.Problem.from_networkx(graph)
    try:
        least = nx.min_cost_flow_cost(graph.to_directed())
    except nx.NetworkXUnfeasible:
        with pytest.raises(dn.InfeasibleError):
            dn.solve(problem)
        return
    result = dn.solve(problem)
    back = problem.to_networkx(result, kind=kind)
    assert result.objective == pytest.approx(least, abs=1e-6)
    assert type(back) is kind and list(back) == LABELS and set(back.edges) == set(graph.edges)
    assert nx.min_cost_flow_cost(back.to_directed()) == least
    taken = dict.fromkeys(LABELS, 0.0)
    for u, v, data in back.edges(data=True):
        start, end = (u, v) if data.get("toward", v) == v else (v, u)
        taken[start] -= data["flow"]
        taken[end] += data["flow"]
    assert taken == pytest.approx(dict(graph.nodes(data="demand", default=0)), abs=1e-6)


@pytest.mark.parametrize("problem", [dn.load("net3"), dn.load("ieee118"), dn.lattice(3, 3, cost="log")])
def test_curved_costs_survive_the_round_trip(problem):
    again = dn.Problem.from_networkx(problem.to_networkx())
    assert again.n_arcs == problem.n_arcs and np.array_equal(again.positions, problem.positions)
    assert dn.solve(again).objective == pytest.approx(dn.solve(problem).objective)


def test_parallel_arcs_with_one_name_are_all_kept():
    problem = dn.Problem([0, 0], [1, 1], [1, -1], dn.Power([1, 2]), arc_names=[1, 1])
    assert_same(dn.Problem.from_networkx(problem.to_networkx()), problem)
    for kind in (nx.DiGraph, nx.MultiGraph):
        with pytest.raises(ValueError, match="multigraph|directed"):
            problem.to_networkx(kind=kind)


def test_a_misnamed_attribute_is_pointed_out_and_can_be_named():
    graph = nx.DiGraph([("a", "b", {"cost": 3})])
    with pytest.warns(UserWarning, match="weight='cost'"):
        assert dn.Problem.from_networkx(graph).cost.linear[0] == 0
    assert dn.Problem.from_networkx(graph, weight="cost").cost.linear[0] == 3
    for solver in (dn.solve, dn.dual_newton, dn.relaxation, dn.primal_newton):
        with pytest.raises(ValueError, match="from_networkx"):
            solver(graph)


@pytest.mark.parametrize("data", [{"weight": "far"}, {"capacity": -1}, {"coef": np.nan}, {"lower": 1}])
def test_a_fault_names_its_edge(data):
    with pytest.raises(ValueError, match=r"edge \('a', 'b'\)"):
        dn.Problem.from_networkx(nx.Graph([("a", "b", data)]))
