import re

import numpy as np
import pytest
from helpers import assert_same

import dualnewton_lite as dn
from dualnewton_lite.networks import sheet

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
        ("from", "source", "arcs.csv, line 1, column 1: .*did you mean 'from'"),
        ("power", "coef", "line 1, column 5: .*twice"),
        ("supply", "demand", "nodes.csv, line 1, column 2: .*negative"),
        ("node,supply\n", "", "nodes.csv, line 1, column 1: no header"),
        ("NA,007", "NA,7", r"arcs.csv, line 2, column 2 \(to\): unknown node '7'"),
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
