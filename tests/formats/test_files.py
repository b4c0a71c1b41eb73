import csv
import gzip
import os

import networkx as nx
import numpy as np
import pytest
from helpers import ROOT, SEEDS, assert_same, awkward_problem
from hypothesis import given
from matplotlib.figure import Figure
from PIL import Image
from scipy.optimize import linear_sum_assignment

import dualnewton_lite as dn
from dualnewton_lite.cli import main
from dualnewton_lite.formats import text
from dualnewton_lite.formats.json_format import format_json, parse_json

STORED = ROOT / "tests/stored/version_1.json"
TEMPLATES = [str(ROOT / "notebooks/templates/arcs.csv"), "--nodes", str(ROOT / "notebooks/templates/nodes.csv")]
DIMACS = "c Zoë's\np min 3 3\nn 1 4\nn 3 -4\na 1 2 0 3 1\na 2 3 0 9 1\na 1 3 0 9 5\n"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def written(name, content):
    with open(name, "wb") as file:
        file.write(content.encode() if isinstance(content, str) else content)
    return name


def table(name):
    with open(name, encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_a_file_of_version_1_opens_whole():
    powers = dn.Power([0.1, 0], [2.5, 2], [1, -3], [-np.inf, 0], [np.inf, 4])
    cost = dn.Mixed([([0, 2], powers), ([1], dn.LinearLog(2, 0.5, -1, 6))])
    labels = {"names": ["007", (1, "é"), 2], "arc_names": ["=A1", None, 0.5], "positions": [(0, 0), (1, 0.5), (2, 0)]}
    wanted = dn.Problem(
        [0, 1, 0], [1, 2, 2], [5, -1 / 3, -14 / 3], cost, **labels, about={"title": "Every feature of version 1"}
    )
    assert_same(dn.read(STORED), wanted)
    wanted.save("again.json")
    assert_same(dn.read("again.json"), wanted)


@given(SEEDS)
def test_json_holds_a_problem_exactly(seed):
    problem = awkward_problem(seed)
    assert_same(parse_json(format_json(problem), ""), problem)


@pytest.mark.parametrize(
    "old, new, complaint",
    [
        ('"version": 1', '"version": 3', "version 3"),
        ('"supply"', '"suply"', "unknown key 'suply'"),
        ("[5.0,", '["5",', "entry 0 of supply"),
        ("[5.0,", "[5.0", r"line \d+, column \d+"),
        ('"mu": 0.5', '"mu": true', "mu is true"),
        ('"mu": 0.5', '"mu": 0.5, "mu": 1', "twice"),
        ("[0, 1, 0]", "[0, 1, 7]", "arc 2: tail"),
        ('"007"', "{}", "a name must be"),
    ],
)
def test_faults_in_json(old, new, complaint):
    with pytest.raises(ValueError, match=f"bad.json.*{complaint}"):
        dn.read(written("bad.json", STORED.read_text("utf-8").replace(old, new)))


@pytest.mark.parametrize(
    "content",
    [
        DIMACS,
        DIMACS.encode("utf-16"),
        DIMACS.encode("cp1252"),
        DIMACS.upper(),
        gzip.compress(DIMACS.encode(), mtime=0),
        DIMACS.replace(" ", "\t ").replace("-", "−"),
    ],
)
def test_dimacs(content):
    problem = dn.read(written("a.min", content))
    assert list(problem.names) == [1, 2, 3] and dn.solve(problem).objective == pytest.approx(3 * 2 + 5)


@pytest.mark.parametrize(
    "old, new, complaint",
    [
        ("min 3 3", "min 3 4", "line 2: .*cut short"),
        ("min 3 3", "min 3 2", "line 7, column 1: .*only 2"),
        ("min 3 3", "min 99999999999 3", "line 2, column 7: .*limit"),
        ("min 3 3", "min 3 1e12", "line 2, column 9: .*limit"),
        ("min", "max", "line 2, column 3"),
        ("p min 3 3\n", "", "line 2, column 1: .*first"),
        ("a 1 2", "a 0 2", "line 5, column 3: unknown node"),
        ("0 3 1", "0 1,000 1", "line 5, column 9"),
        ("0 3 1", "0 3", "line 5, column 10: .*must read"),
        ("0 3 1", "inf inf 1", "line 5: .*no finite flow"),
        ("n 3 -4", "n 1 -4", "line 4, column 3: .*second"),
    ],
)
def test_faults_in_dimacs(old, new, complaint):
    with pytest.raises(ValueError, match=f"a.min, {complaint}"):
        dn.read(written("a.min", DIMACS.replace(old, new)))


def test_a_capacity_below_the_lower_bound_is_no_limit():
    with pytest.warns(UserWarning, match="line 6: .*no limit") as caught:
        assert dn.read(written("a.min", DIMACS.replace("0 9", "0 -1"))).cost.upper.tolist() == [3, np.inf, np.inf]
    assert len(caught) == 1


def test_an_assignment_agrees_with_scipy():
    costs = np.random.default_rng(0).integers(1, 20, (4, 4))
    lines = [f"n {i + 1}" for i in range(4)] + [f"a {i + 1} {j + 5} {cost}" for (i, j), cost in np.ndenumerate(costs)]
    problem = dn.read(written("a.asn", "\n".join(["p asn 8 16", *lines])))
    assert dn.solve(problem).objective == costs[linear_sum_assignment(costs)].sum()


def test_graphml_with_defaults_and_other_words():
    graph = nx.DiGraph([("a", "b", {"Cost": 1, "capacity": 3}), ("b", "c", {"Cost": 1}), ("a", "c", {})])
    graph.graph["edge_default"] = {"Cost": 5}
    nx.set_node_attributes(graph, {"a": -4, "c": 4}, "demand")
    nx.write_graphml(graph, "a.graphml.gz")
    assert dn.solve(dn.read("a.graphml.gz")).objective == 3 * 2 + 5
    with pytest.raises(ValueError, match=r"b.graphml, line \d+, column \d+: not XML"):
        dn.read(written("b.graphml", "\n".join(nx.generate_graphml(graph))[:-30]))


def test_the_limit_applies_to_what_a_file_unpacks_to(monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", 1000)
    with pytest.raises(ValueError, match="unpacks to.*limit"):
        dn.read(written("a.min.gz", gzip.compress(DIMACS.encode() + b"\n" * 2000)))
    with pytest.raises(ValueError, match="cut short"):
        dn.read(written("a.min.gz", gzip.compress(DIMACS.encode())[:-9]))


def test_a_result_draws_itself_in_the_readers_axes():
    axes = Figure().subplots(1, 2)[1]
    assert dn.solve(dn.Problem([0], [1], [2, -2], dn.Power(), names=["$^$", "b"])).plot(axes) is axes
    axes.figure.savefig("plot.svg")
    assert {label.get_text() for label in axes.texts} == {"2", "$^$", "b"}


def test_a_huge_file_is_refused_unread(monkeypatch):
    monkeypatch.setattr(text, "MOST_BYTES", 10)
    with pytest.raises(ValueError, match="limit"):
        dn.read(STORED)


def test_results_keep_their_names_as_text():
    dn.solve(dn.Problem([0], [1], [2, -2], dn.Power(3), names=["=1+1", "007"], arc_names=["@x"])).save("f.csv", "p.csv")
    (header, arc), nodes = table("f.csv"), table("p.csv")
    assert header == ["name", "from", "to", "flow", "tension"] and arc[:3] == ["'@x", "'=1+1", "007"]
    assert [float(cell) for cell in arc[3:] + nodes[1][1:] + nodes[2][1:]] == pytest.approx([2, 6, 2, 6, -2, 0])


def test_saving_loses_nothing(monkeypatch, tmp_path):
    problem = dn.lattice(2, 2)
    written("mine", "work")
    for save in (problem.save, lambda path: dn.solve(problem).save("other.csv", path)):
        with pytest.raises(FileExistsError):
            save("mine")

    def disk_full(_):
        raise OSError("disk full")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="disk full"):
        problem.save("mine", overwrite=True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("mine", "work")]


def test_the_command_takes_every_format_and_writes_its_outputs(capsys):
    for source in (TEMPLATES, [str(STORED)], [written("a.dmx", DIMACS)]):
        assert main(["solve", *source, "--flows", "f.csv", "--picture", "p.png", "--overwrite"]) == 0
        assert "converged" in capsys.readouterr().out and Image.open("p.png").width > 500
    assert [float(row[2]) for row in table("f.csv")[1:]] == pytest.approx([3, 3, 1])


def test_the_command_draws_the_cut_and_leaves_dollars_alone(capsys):
    dn.Problem([0], [1], [2, -2], dn.Power(upper=1), names=[r"$\frac{$", "$^$"]).save("tight.json")
    assert main(["solve", "tight.json", "--picture", "cut.png"]) == 2
    assert "infeasible" in capsys.readouterr().err and Image.open("cut.png").width > 500


@pytest.mark.parametrize(
    "words, complaint",
    [
        (TEMPLATES[:1], "--nodes"),
        (["missing.json"], "no such file"),
        (["."], "folder"),
        (["net2", "--flows", "a.min"], "already exists"),
        (["a.min", "--flows", "a.min", "--overwrite"], "input"),
        (["net2", "--flows", "x", "--potentials", "x"], "two different"),
        (["net2", "--picture", "p.doc"], ".png"),
        (["net2", "--tol", "-1"], "tol"),
        (["net2", "--tol", "small"], "tol"),
        (["a.min", "--encoding", "klingon"], "no encoding"),
    ],
)
def test_the_command_answers_bad_input_with_one_line(capsys, words, complaint):
    written("a.min", DIMACS)
    assert main(["solve", *words]) == 2
    said = capsys.readouterr()
    assert said.out == "" and said.err.count("\n") == 1 and complaint in said.err
