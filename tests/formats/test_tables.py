import csv
import gzip
import io
import re
import sys

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from helpers import assert_same

import dualnewton_lite as dn
from dualnewton_lite.cli import main
from dualnewton_lite.formats.tables import sheet

ARCS = "from,to,linear,coef,power,lower,upper\nNA,007,1.5,2,2.852,0,inf\n007,Zoë,-0.25,,,-inf,1000\nNA,Zoë,3,0,,0,2\n"
NODES = "node,supply\nNA,2.5\n007,\nZoë,-2.5\n"
CLEAN = dn.Problem(
    [0, 1, 0],
    [1, 2, 2],
    [2.5, 0, -2.5],
    dn.Power([2, 1, 0], [2.852, 2, 2], [1.5, -0.25, 3], [0, -np.inf, 0], [np.inf, 1000, 2]),
    names=["NA", "007", "Zoë"],
)


@pytest.fixture
def read(tmp_path):
    def reader(arcs=ARCS, nodes=NODES, **options):
        for name, content in [("arcs.csv", arcs), ("nodes.csv", nodes)]:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return dn.read_csv(tmp_path / "arcs.csv", tmp_path / "nodes.csv", **options)

    return reader


def frame(text):
    names = dict.fromkeys(["from", "to", "node"], str)
    return pd.read_csv(io.StringIO(text), dtype=names, keep_default_na=False, na_values=[""])


SAVED = {
    "clean": lambda text: text,
    **{
        name: lambda text, name=name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    },
    "windows lines": lambda text: text.replace("\n", "\r\n"),
    "old mac lines": lambda text: text.replace("\n", "\r"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', text),
    "tabs": lambda text: text.replace(",", "\t"),
    "sep line": lambda text: "sep=:\n" + text.replace(",", ":"),
    "title": lambda text: 'Supply; from "our" survey, 2026\n,,\n' + text,
    "empty rows": lambda text: text.replace("\n", "\n,,\n\n"),
    "empty columns": lambda text: "," + text.replace("\n", ",,\n,"),
    "trailing separators": lambda text: text.replace("\n", ",\n").replace(",\n", "\n", 1),
    "capitals": lambda text: text.split("\n")[0].upper() + text[text.index("\n") :].replace("inf", "INF"),
    "spaces": lambda text: text.replace(",", "\xa0 , "),
    "quotes": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "minus and infinity": lambda text: text.replace("-", "−").replace("inf", "∞"),
    "a total": lambda text: text + ("Total,0\n" if text == NODES else ""),
    "a total of arcs": lambda text: text + ("Total,,4.25\n" if text == ARCS else ",0\n"),
    "units": lambda text: text.replace("\n", "\n,,€/t,,-,m3/s,100 MW\n" if text == ARCS else "\n(name),t\n", 1),
    "units in the header": lambda text: text.replace("upper", "Capacity (t)").replace("supply", "supply [t]"),
    "other words": lambda text: text.replace("from,to,linear", "Origin,Destination,cost").replace("node,", "id,"),
    "demands": lambda text: text if text == ARCS else "node,demand\nNA,-2.5\n007,\nZoë,2.5\n",
    "both columns": lambda text: text if text == ARCS else "node,supply,demand\nNA,2.5,\n007,1,1\nZoë,,2.5\n",
    "pandas": lambda text: frame(text).to_csv(),
    "R": lambda text: frame(text).rename(index=lambda i: str(i + 1)).to_csv(na_rep="NA", quoting=csv.QUOTE_NONNUMERIC),
    "gzip": lambda text: gzip.compress(text.encode()),
    "notes": lambda text: text.replace("\n", ',"two\nlines"\n').replace('"two\nlines"', "Note", 1),
}


@pytest.mark.parametrize("saved", SAVED)
def test_however_it_was_saved_it_is_the_same_problem(read, saved):
    assert_same(read(SAVED[saved](ARCS), SAVED[saved](NODES)), CLEAN)


def test_a_code_page_is_guessed_aloud_or_given(read):
    with pytest.warns(UserWarning, match="line 3, column 7.*Windows-1252"):
        assert_same(read(ARCS.encode("cp1252")), CLEAN)
    arcs, nodes = (text.replace("Zoë", "Łódź").encode("cp1250") for text in (ARCS, NODES))
    assert read(arcs, nodes, encoding="cp1250").names[2] == "Łódź"


def test_an_unknown_column_is_ignored_aloud_and_only_if_it_holds_no_number(read):
    with pytest.warns(UserWarning, match="column 8: the column 'checked' is ignored"):
        assert_same(read(ARCS.replace("\n", ",checked\n")), CLEAN)
    with pytest.raises(ValueError, match="unknown column 'fee'"):
        read("from,to,fee\nNA,007,€3\n")


def test_only_four_columns_are_required_and_blanks_are_the_defaults_of_power(read):
    assert_same(
        read("to,from\nb,A\n", "supply,node\n1,a\n-1,b\n"), dn.Problem([0], [1], [1, -1], dn.Power(), names="ab")
    )


def test_names_positions_and_log_costs(read):
    problem = read("name,from,to,mu,lower,upper\nx,a,b,,,\ny,a,b,2,0,3\n", "node,supply,x,y\na,1,0,5\nb,-1,1,6\n")
    cost = dn.Mixed([([0], dn.Power()), ([1], dn.LinearLog(0, 2, 0, 3))])
    assert_same(
        problem, dn.Problem([0, 0], [1, 1], [1, -1], cost, names="ab", arc_names="xy", positions=[(0, 5), (1, 6)])
    )


@pytest.mark.parametrize("written, mark, value", [("1,000", ",", 1), ("1.250", ".", 1.25)])
def test_a_doubtful_number_waits_for_its_decimal_mark(read, written, mark, value):
    tables = f"from;to;upper\na;b;{written}\n", "node;supply\na;1\nb;-1\n"
    with pytest.raises(ValueError, match=r"arcs.csv, line 2, column 3 \(upper\).*could mean"):
        read(*tables)
    assert read(*tables, decimal=mark).cost.upper[0] == value


@pytest.mark.parametrize(
    "old, new, complaint",
    [
        ("upper", "uper", "arcs.csv, line 1, column 7: unknown column 'uper'; did you mean 'upper'"),
        ("upper", "limit", "line 1, column 7: unknown column 'limit'"),
        ("from", "frm", "arcs.csv, line 1, column 1: .*did you mean 'from'"),
        ("linear,coef", "cost,weight", "arcs.csv, line 1, column 4: .*'weight'.*once"),
        ("power", "coef", "line 1, column 5: .*twice"),
        ("node,supply\n", "", "nodes.csv, line 1, column 1: no header"),
        ("1.5,2,2.852,0,inf", "euro,,,,", r"line 2, column 3 \(linear\): 'euro' is not a number"),
        ("NA,007", ",007", r"line 2, column 1 \(from\): it is blank"),
        ("1000", '"1,000"', r"line 3, column 7 \(upper\): '1,000' could mean 1000 or 1"),
        ("1000", "1,000", "line 3, column 8: .*splits its cell"),
        ("3,0,,0,2", "3,000", "line 4, column 3: 3,000 may be one number"),
        ("3,0,,0,2", "3,500,,,0,", "line 4, column 3: 3,500 may be one number"),
        ("1000", "1 000", "line 3, column 7.*thousands"),
        ("1000", "10²", "line 3, column 7.*not a number"),
        ("1000", "nan", "line 3, column 7.*not a number"),
        ("1.5", "inf", r"line 2, column 3 \(linear\).*infinite"),
        ("3,0,,0,2", "3,0,,5,2", r"line 4, column 6 \(lower\): lower is above upper"),
        ("1.5,2", "1.5,-2", r"line 2, column 4 \(coef\).*concave"),
        ("007,Zoë", '007,"Zoë', "line 3, column 2: a quotation mark"),
        ("007,\n", "NA,\n", "nodes.csv, line 3, column 1.*already on line 2"),
        ("NA,2.5", "NA,inf", r"nodes.csv, line 2, column 2 \(supply\)"),
        ("NA,2.5", "NA,3", "nodes.csv, column 2.*unbalanced"),
    ],
)
def test_a_fault_is_named_with_its_place(read, old, new, complaint):
    with pytest.raises(ValueError, match=complaint):
        read(ARCS.replace(old, new), NODES.replace(old, new))


@pytest.mark.parametrize(
    "content, complaint",
    [(b"", "empty"), ("éé".encode() + b"\xff", "damaged"), (b"PK\x03\x04abc", "workbook"), (bytes(99), "not a text")],
)
def test_what_is_not_a_table(read, content, complaint):
    with pytest.raises(ValueError, match=f"arcs.csv.*{complaint}"):
        read(content)


def test_too_many_rows(read, monkeypatch):
    monkeypatch.setattr(sheet, "MOST_ENTRIES", 10)
    with pytest.raises(ValueError, match="limit of 10"):
        read(ARCS + "NA,007\n" * 200)


@pytest.mark.parametrize(
    "shape", [lambda table: table, pd.DataFrame.convert_dtypes, lambda t: t.set_index(t.columns[0])]
)
def test_frames_go_in_and_come_out(shape):
    problem = dn.read_csv(shape(frame(ARCS)), shape(frame(NODES)))
    assert_same(problem, CLEAN)
    flows, potentials = (result := dn.solve(problem)).to_frames()
    assert flows["flow"].tolist() == result.flow.tolist() and potentials["node"].tolist() == ["NA", "007", "Zoë"]
    with pytest.raises(ValueError, match=r"DataFrame of arcs, row 1, column 7 \(upper\): 'many'"):
        dn.read_csv(frame(ARCS.replace("1000", "many")), frame(NODES))


def test_a_table_of_costs_is_the_textbook_problem(read, tmp_path, capsys):
    graph = nx.DiGraph([("a", "b", {"weight": 1, "capacity": 3}), ("b", "c", {"weight": 1}), ("c", "a", {"weight": 1})])
    graph.add_edge("a", "c", weight=5)
    nx.set_node_attributes(graph, {"a": -4, "c": 4}, "demand")
    with pytest.warns(UserWarning, match="have supply 0: 'b'"):
        problem = read(nx.to_pandas_edgelist(graph).to_csv(), ",demand\na,-4\nc,4\n")
    assert dn.solve(problem).objective == nx.min_cost_flow_cost(graph)
    for reading in ("linear costs on one-way arcs", "power costs"):
        assert main(["solve", str(tmp_path / "arcs.csv"), "--nodes", str(tmp_path / "nodes.csv")]) == 0
        assert reading in capsys.readouterr().out
        read()


@pytest.mark.parametrize(
    "middle, warned",
    [
        ("Mill,Depot 1\nDepot 1,Depot 2\nDepot 2,Depot B\nDepot B,Depot C\nDepot C,Shop", []),
        (
            "Mill,Depot\nDepto,Shop\nDepot,Shop",
            ["line 3, column 1.*'Depto' may be a typo.*'Depot'", "'Depto' is a dead end"],
        ),
        ("Mill,Shop\nMil,Shop\nShop,Mil", ["'Mil' may be a typo.*'Mill'"]),
        ("Mill,007\n7,Shop\n007,7", ["'7' may be a typo.*'007'"]),
    ],
)
def test_unlisted_nodes_are_named_and_typos_still_caught(read, middle, warned):
    with pytest.warns(UserWarning) as caught:
        read(f"from,to\n{middle}\n", "node,supply\nMill,1\nShop,-1\n")
    assert len(caught) == 1 + len(warned)
    assert all(re.search(pattern, str(said.message)) for pattern, said in zip(["supply 0", *warned], caught))


def test_a_workbook_is_read_as_it_looks_and_written_as_text(tmp_path):
    path = tmp_path / "net.xlsx"
    with pd.ExcelWriter(path) as writer:
        frame(NODES).to_excel(writer, sheet_name="Towns")
        frame(ARCS).to_excel(writer, sheet_name="Roads", startrow=2, index=False)
    assert_same(dn.read(path), CLEAN)
    book = openpyxl.load_workbook(path)
    book["Roads"].merge_cells("G5:G6")
    book.save(path)
    assert dn.read(path).cost.upper.tolist() == [np.inf, 1000, 1000]
    book["Roads"]["C5"] = "=1+1"
    book.save(path)
    with pytest.raises(ValueError, match="net.xlsx, sheet 'Roads', row 5, column 3.*never calculated"):
        dn.read(path)
    dn.solve(CLEAN.replace(names=["=1+1", "007", "#N/A"])).save(tmp_path / "out.xlsx")
    names = openpyxl.load_workbook(tmp_path / "out.xlsx")["potentials"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in names] == [("=1+1", "s"), ("007", "s"), ("#N/A", "s")]
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(ValueError, match="not a readable workbook"):
        dn.read(path)


def test_a_missing_library_gives_the_line_that_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        dn.solve(CLEAN).to_frames()
