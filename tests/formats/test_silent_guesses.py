"""Whatever in an input could change the answer is used, or else named."""

import datetime

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.optimize import linprog

import dualnewton_lite as dn
from dualnewton_lite.cli import main
from dualnewton_lite.course.playground.session import Session

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

COSTS = pd.DataFrame([[4.0, 6, 9], [5, 3, 8]], index=["mill", "mine"], columns=["Ayr", "Bath", "Cork"])
SUPPLY, DEMAND = pd.Series({"mill": 30, "mine": 50}), pd.Series({"Ayr": 20, "Bath": 35, "Cork": 25})
PLAN = [20, 0, 10, 0, 35, 15]
TABLEAU = ",Ayr,Bath,Cork,Supply\nmill,4,6,9,30\nmine,5,3,8,50\nDemand,20,35,25,\n"


def written(folder, name, text, **how):
    (folder / name).write_text(text, **{"encoding": "utf-8"} | how)
    return folder / name


def test_the_plan_of_these_tests_is_the_best():
    sums = np.vstack([np.kron(np.eye(2), np.ones(3)), np.tile(np.eye(3), 2)])
    assert linprog(COSTS.to_numpy().ravel(), A_eq=sums, b_eq=[*SUPPLY, *DEMAND]).x == pytest.approx(PLAN)


def test_amounts_are_matched_by_label():
    problem = dn.transport(SUPPLY[::-1], DEMAND[["Cork", "Ayr", "Bath"]], COSTS)
    assert problem.names == ("mill", "mine", "Ayr", "Bath", "Cork") and list(dn.solve(problem).flow) == PLAN
    assert list(dn.solve(dn.transport(SUPPLY.reset_index(drop=True), DEMAND, COSTS)).flow) == PLAN
    with pytest.raises(ValueError, match="only supply has 'mint'; only the table has 'mine'"):
        dn.transport(SUPPLY.rename({"mine": "mint"}), DEMAND, COSTS)


@pytest.mark.parametrize("epsilon", [0, 0.01, 1])
def test_every_way_to_forbid_a_route_gives_one_answer(epsilon):
    costs, forbidden = COSTS.to_numpy(), np.arange(6).reshape(2, 3) == 0
    ways = [np.where(forbidden, big, costs) for big in (1e3, np.inf, 1e300, np.finfo(float).max)]
    first, *others = (
        dn.solve(dn.transport(SUPPLY, DEMAND, way, epsilon)) for way in [*ways, np.ma.array(costs, mask=forbidden)]
    )
    for result in others:
        assert result.flow[0] == 0 and result.flow == pytest.approx(first.flow, abs=1e-4)
        assert result.objective == pytest.approx(first.objective, rel=1e-6)


@pytest.mark.parametrize("epsilon", [0, 1])
def test_a_node_that_is_cut_off_is_named(epsilon):
    with pytest.raises(dn.InfeasibleError, match="Bath"):
        dn.solve(dn.transport(SUPPLY, DEMAND, COSTS.assign(Bath=np.inf), epsilon))


@pytest.mark.parametrize("seed", range(10))
def test_short_floats_balance_to_their_own_precision(seed):
    a, b = (row / row.sum() for row in np.random.default_rng(seed).random((2, 40), dtype=np.float32))
    assert dn.transport(a, b, np.ones((40, 40))).supply[40:] == pytest.approx(-b, rel=1e-5)
    with pytest.raises(ValueError, match="balance=True"):
        dn.transport(a, b * np.float32(1.001), np.ones((40, 40)))


@pytest.mark.parametrize(
    "text, how",
    [
        (TABLEAU, {}),
        (TABLEAU, {"encoding": "utf-8-sig", "newline": "\r\n"}),
        (TABLEAU.replace(",", "\t"), {"encoding": "utf-16"}),
        ("Exercise 3\n\n" + TABLEAU.replace(",", ";").replace(";4;", ";4,0;").replace("25;", "25;80"), {}),
        ("sep=|\n" + TABLEAU.replace(",", "|").replace("Supply", "Capacity (t)").replace("|6|", "|-|"), {}),
    ],
)
def test_a_tableau_opens_however_it_was_saved(text, how, tmp_path):
    problem = dn.read(written(tmp_path, "tableau.csv", text, **how))
    assert problem.names == (*SUPPLY.index, *DEMAND.index) and list(dn.solve(problem).flow) == PLAN


def test_a_tableau_opens_from_a_workbook_the_command_and_the_playground(tmp_path, capsys):
    book = openpyxl.Workbook()
    for line in ["", *TABLEAU.splitlines()]:
        book.active.append([None, *(int(cell) if cell.isdigit() else cell for cell in line.split(","))])
    book.save(tmp_path / "tableau.xlsx")
    assert list(dn.solve(dn.read(tmp_path / "tableau.xlsx")).flow) == PLAN
    main(["solve", str(tmp_path / "tableau.xlsx")])
    assert "395" in capsys.readouterr().out
    session = Session()
    session.read(written(tmp_path, "even.csv", TABLEAU))
    assert list(dn.solve(session.problem).flow) == PLAN
    session.read(written(tmp_path, "spare.csv", TABLEAU.replace("50", "60")))  # shown, to be balanced there
    assert "spare.csv" in session.lines[0]


def test_a_slip_in_a_tableau_is_named_with_its_place(tmp_path):
    with pytest.raises(ValueError, match="line 3, column 3: .*'three'"):
        dn.read(written(tmp_path, "t.csv", TABLEAU.replace(",3,", ",three,")))
    with pytest.warns(UserWarning, match="line 2, column 3: a blank cost"):
        assert list(dn.solve(dn.read(written(tmp_path, "t.csv", TABLEAU.replace(",6,", ",,")))).flow) == PLAN


def street(**attributes):
    graph = nx.DiGraph([("a", "b", attributes)])
    nx.set_node_attributes(graph, {"a": -2, "b": 2}, "demand")
    return graph


@pytest.mark.parametrize(
    "attributes, options, said",
    [
        ({"length": 7}, {}, "'length' went unused"),
        ({"length": 7}, {"weight": "lenght"}, "no edge has the attribute 'lenght'"),
        ({"weight": 1, "lower_bound": 1}, {}, "'lower_bound' is ignored"),
        ({"weight": 1, "demand": 1}, {}, "only nodes can have it"),
        ({"weight": 1, "capactiy": 1}, {}, "'capactiy' is ignored"),
        ({"weight": 1, "cost": 2}, {}, "'cost' is ignored"),
    ],
)
def test_an_attribute_that_might_matter_is_named(attributes, options, said):
    with pytest.warns(UserWarning) as caught:
        dn.Problem.from_networkx(street(**attributes), **options)
    assert any(said in str(warning.message) for warning in caught)


def test_the_reader_and_the_command_are_told_the_attributes(tmp_path, capsys):
    nx.write_graphml(street(length=7.0, lanes=3), tmp_path / "map.graphml")
    problem = dn.read(tmp_path / "map.graphml", weight="length", capacity="lanes")
    assert dn.solve(problem).objective == 14 and problem.cost.upper[0] == 3
    main(["solve", str(tmp_path / "map.graphml"), "--cost", "length"])
    assert "14" in capsys.readouterr().out
    assert dn.Problem.from_networkx(street(weight=1, capacity=None)).cost.upper[0] == np.inf


GRAPHML = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns" xmlns:y="http://www.yworks.com/xml/graphml">
<key id="w" for="{scope}" attr.name="weight" attr.type="double"><default>3</default></key>
<key id="d" for="node" attr.name="demand" attr.type="int"><default>2</default></key>
<key id="l" for="node" attr.name="label" attr.type="string"/><key id="g" for="node" yfiles.type="nodegraphics"/>
<graph edgedefault="directed"><node id="n0"><data key="d">-2</data><data key="l">Köln</data></node>
<node id="n1"><data key="g"><y:ShapeNode><y:NodeLabel>Bonn</y:NodeLabel></y:ShapeNode></data></node>
<edge source="n0" target="n1"/></graph></graphml>"""


@pytest.mark.parametrize("scope", ["edge", "all"])
def test_graphml_defaults_and_labels(scope, tmp_path):
    problem = dn.read(written(tmp_path, "drawn.graphml", GRAPHML.format(scope=scope), encoding="utf-8-sig"))
    assert problem.names == ("Köln", "Bonn") and dn.solve(problem).objective == 6


def test_whatever_reads_also_saves(tmp_path):
    graph = nx.relabel_nodes(street(weight=3), {"a": datetime.date(2020, 1, 2), "b": "2020-01-02"})
    with pytest.warns(UserWarning, match="saved as text"):
        dn.Problem.from_networkx(graph).save(tmp_path / "dates.json")
    again = dn.read(tmp_path / "dates.json")
    assert again.names == ("2020-01-02'", "2020-01-02") and dn.solve(again).objective == 6


def test_a_blank_cost_is_named_and_an_index_column_is_not(tmp_path):
    nodes = written(tmp_path, "nodes.csv", "node,supply\na,1\nb,-1\n")
    with pytest.warns(UserWarning, match="line 3"):
        dn.read_csv(written(tmp_path, "arcs.csv", "from,to,cost\na,b,2\na,b,\n"), nodes)
    arcs = pd.DataFrame({"from": ["a", "a"], "to": ["b", "b"], "cost": [2, 1]})
    arcs.to_excel(tmp_path / "arcs.xlsx", startrow=2, startcol=3)
    assert list(dn.solve(dn.read_csv(tmp_path / "arcs.xlsx", nodes)).flow) == [0, 1]


CASE = """function mpc = pair
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 1 1 1 1; 2 1 LOAD 0 0 0 1 1 0 1 1 1 1];
mpc.gen = [1 50 0 0 0 1 100 1 100 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1 -360 360];
"""


@pytest.mark.parametrize("load", ["50", "100/2", "2*(20+5)", "5*10^1", "75-25"])
def test_arithmetic_in_a_case_is_read(load, tmp_path):
    assert dn.solve(dn.read(written(tmp_path, "pair.m", CASE.replace("LOAD", load)))).flow == pytest.approx([0.5])


@pytest.mark.parametrize(
    "statement",
    ["mpc = scale_load(2, mpc);", "mpc.bus(2, 3) = 9;", "eval('mpc.baseMVA = 1');", "rescale;", "[mpc, n] = f(mpc);"],
)
def test_a_statement_that_could_change_a_case_is_refused(statement, tmp_path):
    with pytest.raises(ValueError, match="line 7"):
        dn.read(written(tmp_path, "pair.m", CASE.replace("LOAD", "50") + statement))
