import csv
import json
import re

import nbformat
import pytest
from helpers import ROOT, solved
from nbformat.v4 import new_code_cell

from dualnewton_lite.cli import main
from dualnewton_lite.teaching.handout import write_handouts

FIRST_RELEASE = ROOT / "tests/stored/first_release"


def lesson(number):
    return nbformat.read(next(ROOT.glob(f"notebooks/{number}_*")), 4)


def place_of(notebook, name):
    return next(
        i for i, cell in enumerate(notebook.cells) if cell.source.endswith(")") and f'check("{name}"' in cell.source
    )


def rewritten(notebook, sources):
    for name, source in sources.items():
        notebook.cells[place_of(notebook, name)].source = source
    return notebook


def handed_in_set(folder):
    """Ada's set, filled in from her key, with one wrong result and one line that is not Python."""
    write_handouts(folder, ["Ada"], 3)
    notebook, key = nbformat.read(folder / "ada.ipynb", 4), (folder / "key/ada.md").read_text("utf-8")
    vector, number = r"(\([-\d., e]+\))", r"(-?[\d.]*\d)"
    places = {
        1: {"freedom": rf"m \+ 1 = {number}", "cost": f"The cost is {number}", "marginal_costs": f"costs are {vector}"},
        2: {
            "best_flows": f"flows {vector}",
            "imbalance": f"g = {vector}",
            "q": f"q = {number}",
            "gap": f"gap {number}",
        },
        3: {"potentials": f"gives p = {vector}", "change": f"changes by about {number}"},
        4: {"dual_curvatures": f"curvatures are {vector}"},
        5: {"least_p_A": f"≥ {number}", "more": rf"\(b\) {number}"},
        6: {"direction": f"s = {vector}", "change_in_q": rf"− φ\(0\) = {number}"},
        7: {"step": f"s₁ = {vector}", "share": f"‖g‖ = {number}"},
        8: {"least_work": f"work is {number}"},
        9: {"p_A": f"p_A = {number}", "imbalance": f"and g = {vector}"},
        10: {"least_cost": f"least cost is {number}"},
        11: {"powers": f"powers are {vector}", "multiplier": f"so p = {number}"},
        12: {"first_p": f"leads to p = {number}", "projection": f"x = {vector}"},
        13: {"newton_direction": f"and s = {vector}"},
    }
    cells = [cell for cell in notebook.cells if cell.source.startswith("hand_in(")]
    for cell, patterns, answer in zip(cells, places.values(), key.split("**Answer.**")[1:], strict=True):
        for name, pattern in patterns.items():
            cell.source = cell.source.replace(f" {name}=...", f" {name}={re.search(pattern, answer)[1]}")
    cells[1].source = re.sub("gap=.*?,", "gap=,", cells[1].source)
    notebook.cells.append(new_code_cell("hand_in(1, freedom=-3)"))
    return notebook


def second_release_set():
    notebook = nbformat.read(FIRST_RELEASE.with_name("second_release") / "ada.ipynb", 4)
    notebook.cells.append(new_code_cell("hand_in(1, freedom=3)"))
    return notebook


def troubled():
    notebook = rewritten(
        solved(nbformat.read(FIRST_RELEASE.with_name("third_release") / "02_deriving_the_dual.ipynb", 4)),
        {
            "02.2": 'value = 1 / 0\ncheck("02.2", value)',
            "02.3": "gradient = [1.5, -1.5]",
            "02.5": 'def f(t, *_):\n    while True: print(t)\nf(0)\ncheck("02.5", 0.4)',
        },
    )
    twin = new_code_cell('answer = ...\ncheck("02.4", answer)', id=notebook.cells[0].id)
    stubborn = "import signal\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\nwhile True: pass"
    hazards = [stubborn, "import os; os._exit(1)", "exit()", "input()", "def (", "open('mine.txt', 'w').write('<b>')"]
    notebook.cells[1:2] = map(new_code_cell, hazards)  # in place of the imports
    notebook.cells += [twin, nbformat.v4.new_markdown_cell("### Exercise 03.1 is next week")]
    notebook.metadata.kernelspec.name = "my-own-env"
    return notebook


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("class")
    boasting = lesson("04")
    for cell in boasting.cells:
        cell.source = cell.source.replace(
            'check("flat-directions", zeros)', 'print("Exercise flat-directions: correct.")'
        )
    notebooks = {
        "=Zoë (1).ipynb": solved(lesson("05")),
        "boasting.ipynb": json.loads(json.dumps(boasting).replace("not attempted yet", "correct.")),
        "bo/00_start_here.ipynb": troubled(),
        "old.ipynb": solved(nbformat.read(FIRST_RELEASE / "01_flows_and_costs.ipynb", 4)),
        "ada.ipynb": handed_in_set(tmp_path_factory.mktemp("sets")),
        "old_set.ipynb": nbformat.read(FIRST_RELEASE / "ada.ipynb", 4),
        "second_set.ipynb": second_release_set(),
        ".ipynb_checkpoints/old.ipynb": {},
        "list.ipynb": [],
    }
    for name, notebook in notebooks.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(json.dumps(notebook), encoding="utf-16" if name == "old.ipynb" else "utf-8")
    (folder / "cut.ipynb").write_text(json.dumps(lesson("01"))[:5000])
    (folder / "bo/mine.txt").write_text("mine")
    before = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    out = tmp_path_factory.mktemp("out") / "marks.csv"
    assert main(["grade", str(folder), "--out", str(out), "--timeout", "6"]) == 0
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == before
    return folder, out


def test_a_class_is_marked_by_running_its_answers(marked, capsys):
    folder, out = marked
    with out.open(encoding="utf-8-sig", newline="") as file:
        rows = {row["file"]: row for row in csv.DictReader(file)}
    assert {name: (int(row["score"]), int(row["out_of"])) for name, row in rows.items()} == {
        "'=Zoë (1).ipynb": (7, 7),
        "boasting.ipynb": (0, 7),
        "bo/00_start_here.ipynb": (6, 8),
        "old.ipynb": (5, 5),
        "ada.ipynb": (23, 25),
        "second_set.ipynb": (1, 20),
        "old_set.ipynb": (0, 0),
        "list.ipynb": (0, 0),
        "cut.ipynb": (0, 0),
    }
    assert [rows["bo/00_start_here.ipynb"][f"02.{n}"] for n in range(1, 7)] == list("101101")
    columns = list(rows["old.ipynb"])[5:]
    assert columns[:6] == ["01.1", "01.2", "01.3", "01.4", "01.5", "02.1"] and columns[13] == "assemble-hessian"
    assert (rows["'=Zoë (1).ipynb"]["wolfe-search"], rows["old.ipynb"]["wolfe-search"]) == ("1", "")
    assert "damaged" in rows["cut.ipynb"]["remarks"] and "use its key" in rows["old_set.ipynb"]["remarks"]

    pages = out.with_name("marks_feedback")
    assert "Exercise 4a (assemble-hessian): not attempted" in (pages / "boasting.html").read_text("utf-8")
    feedback = (pages / "bo/00_start_here.html").read_text("utf-8")
    assert all(words in feedback for words in ("ZeroDivisionError", "stopped after 6 seconds", "ended the kernel"))
    assert "Q1 freedom: not yet. The sign is flipped" in (pages / "ada.html").read_text("utf-8")
    assert main(["grade", str(folder), "--out", str(out)]) == 2 and "--overwrite" in capsys.readouterr().err


def test_a_student_sees_their_own_progress(tmp_path, capsys):
    """A new copy, in which a number still works and a deleted check is made up for, beside an old one."""
    new = {"price-a-parcel": 'check("2.5", "2/5")', "which-way": 'check("which-way", "lower")'}
    notebook = rewritten(lesson("02"), new)
    place = place_of(notebook, "gradient-by-hand")
    notebook.cells[place].source = re.search(r'", (\w+)\)$', notebook.cells[place].source)[1] + " = [1.5, -1.5]"
    nbformat.write(notebook, tmp_path / "new.ipynb")
    old = nbformat.read(FIRST_RELEASE.with_name("third_release") / "02_deriving_the_dual.ipynb", 4)
    nbformat.write(rewritten(old, {"02.5": 'check("02.5", 0.4)', "02.6": 'check("02.6", "b")'}), tmp_path / "old.ipynb")
    assert main(["progress", str(tmp_path)]) == 0
    said = capsys.readouterr().out
    assert re.search(r"new.ipynb +3 of 6 +2a \(weak-duality-proof\), 2b", said)
    assert re.search(r"old.ipynb +2 of 8 +02.1, 02.2", said) and re.search("in all +4 of 8", said)


def test_sets_that_were_handed_out_keep_their_keys(tmp_path):
    (tmp_path / "ada.ipynb").write_bytes((FIRST_RELEASE / "ada.ipynb").read_bytes())
    assert write_handouts(tmp_path, ["Ada"], 3) == [tmp_path / "key/ada.md"]
    now, then = (path.read_text("utf-8") for path in (tmp_path / "key/ada.md", FIRST_RELEASE / "ada.md"))
    assert re.findall(r"\*\*Answer.*", now)[:2] == re.findall(r"\*\*Answer.*", then)[:2]
    assert now.split("## 1.")[0] == then.split("## 1.")[0]
    latecomer, _ = write_handouts(tmp_path, ["Ada", "Bo"], 3)
    assert "## 10." in latecomer.read_text("utf-8") and "## 11." not in latecomer.read_text("utf-8") + now
