"""The lessons' figures, the readers and the writers, on a reader's own network."""

import json
import re
import warnings
from functools import partial
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from helpers import ROOT
from matplotlib.figure import Figure

import dualnewton_lite as dn
from dualnewton_lite.cli import main
from dualnewton_lite.course import Descent, Inexactness
from dualnewton_lite.course.playground import Playground
from dualnewton_lite.course.real_networks.figures import epanet_heads
from dualnewton_lite.course.your_own_network.figures import WhatIf, city
from dualnewton_lite.experiments import sweep

NAMES = ["Lake", "50% & #1_{a}", "[$x^2$] <b>~\\"]
TOWN = dn.Problem([0, 2], [1, 1], [0, -3, 0], dn.Power([1, 2]), names=NAMES, fixed={"Lake": 120, 2: 117})
FLOW = [3, 0]  # the town's potential is 117


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_json_has_version_2_only_for_fixed_nodes(tmp_path):
    TOWN.save("a.json")
    dn.lattice(2, 2).save("b.json")
    assert [json.loads((tmp_path / name).read_text("utf-8"))["version"] for name in ("a.json", "b.json")] == [2, 1]
    assert dn.read("a.json").fixed == TOWN.fixed
    assert dn.solve(dn.read(ROOT / "tests/stored/version_2.json")).flow == pytest.approx(FLOW, abs=1e-7)


def test_a_potential_column(tmp_path):
    (tmp_path / "a.csv").write_text("from;to;coef\nLake;town;1\nTank;town;2\n")

    def read(nodes):
        (tmp_path / "n.csv").write_text("node;supply;Potential (m)\n" + nodes)
        return dn.read_csv("a.csv", "n.csv")

    assert dn.solve(read("Lake;;120,5\ntown;-3;\nTank;;117,5\n")).supply == pytest.approx([3, -3, 0], abs=1e-7)
    with pytest.warns(UserWarning, match="saved answer"):
        assert not read("Lake;3;3\ntown;-3;0\nTank;0;0\n").fixed
    with pytest.raises(ValueError, match=r"line 2.*finite"):
        read("Lake;;inf\ntown;-3;\nTank;;1\n")


def test_networkx_fixes_nodes_but_not_those_of_a_solved_graph():
    graph = nx.DiGraph([("Lake", "town", {"coef": 1})])
    nx.set_node_attributes(graph, {"Lake": {"potential": 9}, "town": {"demand": 2}})
    problem = dn.Problem.from_networkx(graph)
    assert dn.solve(problem).potential == pytest.approx([9, 7])
    assert dn.Problem.from_networkx(problem.to_networkx(dn.solve(problem))).fixed == {"Lake": 9}
    solved = dn.lattice(2, 2).to_networkx(dn.solve(dn.lattice(2, 2)))
    solved.add_node("new")
    assert not dn.Problem.from_networkx(solved).fixed


def test_tanks_as_fixed_nodes_give_epanets_heads():
    city, heads = dn.load("net3", fixed=True), epanet_heads()
    assert not city.cost.is_linear.any() and len(city.fixed) == 5
    assert dict(zip(city.names, dn.solve(city).potential)) == pytest.approx(heads, abs=1e-3)
    assert dn.dual_newton(dn.load("net2", fixed=True)).flow == pytest.approx(dn.solve(dn.load("net2")).flow, abs=1e-6)
    with pytest.raises(ValueError, match="water network"):
        dn.load("ieee118", fixed=True)


def test_the_playground_fixes_a_potential_and_plays_the_descent():
    playground = Playground(dn.Problem([0], [1], [2, -2], dn.Power()))
    for label, text in [("potential", "10"), ("supply", "")]:
        playground._act(partial(playground.board.apply, {"kind": "change node", "arguments": [0, label, text]}))
    assert playground.result.potential == pytest.approx([10, 8]) and "fixed={0: 10.0}" in playground.script
    assert playground.board.editor.view["nodes"][0]["supply"] == "▲ 2"
    playground.tabs.selected_index = playground.tabs.titles.index("Descent")
    assert type(playground._player.children[0]).__name__ == "FigureWidget"


def steepest(dual, p):
    while True:
        yield (p := p - 0.5 * dual.gradient(p))


@pytest.mark.parametrize(
    "method", [None, dn.solve, dn.relaxation, dn.primal_newton, steepest, partial(dn.lbfgs, tol=1e-9)]
)
def test_descent_takes_any_method_to_the_answer(method):
    descent = Descent(TOWN, method)
    assert descent.data().flow == pytest.approx(FLOW, abs=1e-6)
    steps = descent.data().iterations
    assert descent.render(step=60).caption.startswith(f"Step {steps} of {steps}")


def test_a_long_run_is_thinned_and_linear_arcs_go_to_solve():
    slow = Descent(dn.lattice(5, 6), dn.relaxation)
    assert slow.data().iterations > 100 and len(slow.values("step")) <= 61
    assert "this is dn.solve" in Descent(dn.load("net3")).render().caption
    with pytest.raises(ValueError, match="is linear"):
        Inexactness(dn.load("net3"))


@pytest.mark.parametrize("figure", [Descent, Inexactness])
def test_a_clamp_in_the_wrong_units_is_explained_and_can_be_changed(figure):
    small = dn.lattice(3, 4)
    shown = figure(small.replace(supply=small.supply * 1e-7, cost=small.cost.replace(coef=small.cost.coef * 1e7)))
    assert "the floor is too high" in shown.render().caption
    assert not re.search("NOT|slow", shown.render(clamp=shown.values("clamp")[1]).caption)
    for clamp in ("scaled", (1e-11, 1e-3)):
        assert not re.search("NOT|slow", figure(shown.problem, clamp=clamp).render().caption)


def test_long_names_stay_in_the_picture_and_apart():
    result = dn.solve(dn.lattice(5, 8).replace(names=[f"Western Avenue, number {i}" for i in range(40)]))
    axes = result.plot(Figure((7, 5), layout="constrained").subplots())
    axes.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in axes.texts if text.get_text().startswith("Western")]
    bar = axes.figure.axes[1].get_window_extent()
    assert len(boxes) > 20 and all(box.x0 >= 0 and box.x1 <= bar.x0 for box in boxes)
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_what_if_is_exact_until_a_bound():
    figure = WhatIf()
    assert figure.render(extra=0.4).caption.endswith("by 0.") and figure.render(extra=0.7).caption.endswith("by 0.2.")
    assert "no flow" in figure.render(extra=1.0).caption


@pytest.mark.parametrize("figure", [lambda: Descent(TOWN), lambda: Inexactness(TOWN), lambda: Descent(city())])
def test_vector_pictures(figure, tmp_path):
    shown = figure()
    for name in ("a.pdf", "a.svg"):
        shown.save(name)
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    words = "".join(ElementTree.parse("a.svg").getroot().itertext())
    assert "Newton steps" in words and not ElementTree.parse("a.svg").findall(".//{*}b")


def test_the_command_animates_and_draws(tmp_path):
    TOWN.save("town.json")
    assert main(["solve", "town.json", "--animate", "a.html", "--picture", "a.pdf"]) == 0
    assert main(["solve", "town.json", "--animate", "a.gif"]) == 0 == main(["solve", "net2", "--fixed"])
    assert main(["solve", "net2", "--animate", "a.txt"]) != 0
    assert sorted(path.name for path in tmp_path.glob("a.*")) == ["a.gif", "a.html", "a.pdf"]


def test_a_plot_of_forty_nodes_has_names_units_and_a_scale():
    result = dn.solve(dn.lattice(5, 8).replace(names=[f"house {i}" for i in range(40)]))
    axes = result.plot(Figure((10, 8)).subplots(), flow_unit="kg/s", potential_unit="m", max_flow=10)
    assert {f"house {i}" for i in range(40)} <= {text.get_text() for text in axes.texts}
    assert [text.get_text() for text in axes.get_legend().texts][:3] == ["flow 2 kg/s", "flow 5 kg/s", "flow 10 kg/s"]
    widths = [line.get_linewidth() for line in axes.get_legend().get_lines()[:3]]
    assert (
        np.diff(widths) / [3, 5] == pytest.approx([0.75, 0.75]) and axes.figure.axes[1].get_ylabel() == "potential (m)"
    )
    assert not result.plot(Figure().subplots(), names=False).texts


def test_latex_tables(tmp_path):
    dn.solve(TOWN).save("f.tex", "p.TEX")
    lines = (tmp_path / "p.TEX").read_text().splitlines()
    assert lines[0] == r"\begin{tabular}{lrr}" and lines[5] == r"50\% \& \#1\_\{a\} & $-3$ & $117$ \\"
    assert lines[6].startswith(
        r"{}[\$x\textasciicircum{}2\$] \textless{}b\textgreater{}\textasciitilde{}\textbackslash{} &"
    )
    study = sweep(shapes=[(2, 2)], seeds=[0], cg_tols=[1e-8], progress=False)
    study.save("t.tex")
    assert r"cg\_tol" in (text := (tmp_path / "t.tex").read_text()) and r"$1 \times 10^{-8}$" in text
    with pytest.warns(UserWarning, match="written as CSV"):
        study.save("t.json")
    with warnings.catch_warnings(action="error"):
        study.save("t.txt")


def test_an_arc_of_a_custom_cost_can_be_closed():
    cost = dn.Custom(
        lambda x, a: a * np.cosh(x), lambda x, a: a * np.sinh(x), lambda x, a: a * np.cosh(x), args=[[1, 2]]
    )
    assert dn.solve(dn.Problem([0, 0], [1, 1], [2, -2], cost).with_arc(0, upper=0)).flow == pytest.approx([0, 2])
