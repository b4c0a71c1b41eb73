"""A lecturer's own exercises, in a notebook and under `grade --course`."""

import csv

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from dualnewton_lite.cli import main
from dualnewton_lite.course import check, exercise, lessons


@pytest.fixture(autouse=True)
def no_exercises_yet(monkeypatch):
    monkeypatch.setattr(lessons, "OWN", {})


@pytest.mark.parametrize(
    "made, right, wrong",
    [
        ({"answer": 12, "mistakes": {10: "Bridge.", 9: "Bridge."}}, "24/2", {10: "Bridge.", 9: "Bridge.", 7: "Look"}),
        ({"answer": [1, 2], "mistakes": {(2, 1): "Swapped."}}, (1, 2.001), {"2, 1": "Swapped.", 1: "list of 2"}),
        ({"answer": "Lower", "mistakes": {"Raise": "No."}}, "LOWER", {"raise": "No.", "x": '"lower", "raise"'}),
        ({"answer": "b", "choices": "abc", "advice": "Draw it."}, "(B)", {"c": "Draw it."}),
        ({"answer": "Slater"}, "slater", {"Wolfe": "not yet. Look at the question again."}),
        ({"answer": False}, "false", {True: "Look"}),
        ({"answer": lambda x: x > 3, "mistakes": {3: "Strictly."}}, 4, {3: "Strictly.", 2: "Look", "a": "TypeError"}),
        ({"answer": lambda x: "Odd." if x % 2 else None}, 4, {3: "Odd."}),
    ],
)
def test_each_kind_is_judged_and_diagnosed(made, right, wrong):
    exercise("My toll", **made)
    assert check("my-toll", right) and "not attempted" in check("my-toll", ...).message
    for answer, words in wrong.items():
        assert not (verdict := check("my-toll", answer)) and words in verdict.message


def test_a_function_that_is_still_blank_is_not_attempted():
    def blank(x):
        """To do."""
        return ...

    exercise("square", answer=lambda f: f(3) == 9)
    assert "not attempted" in check("square", blank).message and "not yet" in check("square", lambda x: 8).message


@pytest.mark.parametrize(
    "name, made, words",
    [
        ("wolfe-search", {"answer": 1}, "choose another"),
        ("02.2", {"answer": 1}, "choose another"),
        ("toll", {}, "finite number"),
        ("toll", {"answer": 1, "mistakes": {"Bridge.": 10}}, "maps each wrong answer"),
        ("toll", {"answer": 1.5, "mistakes": {1.501: "Close."}}, "smaller `tol`"),
        ("toll", {"answer": "d", "choices": "abc"}, "one of the `choices`"),
    ],
)
def test_a_faulty_exercise_is_refused_by_name(name, made, words):
    with pytest.raises(ValueError, match=f"{name}.*{words}"):
        exercise(name, **made)


def test_marking_trusts_her_copy(tmp_path):
    def write(path, *sources):
        path.parent.mkdir(exist_ok=True)
        nbformat.write(new_notebook(cells=[new_markdown_cell("# Tolls"), *map(new_code_cell, sources)]), path)

    start = "from dualnewton_lite.course import check, exercise\nrate = float(open('rate.txt').read())"
    made = "exercise('toll', answer=4 * rate)\nexercise('02.9', answer=lambda x: x > rate)"
    answers = "toll = {}\ncheck('toll', toll)\nmore = {}\ncheck('02.9', more)".format
    write(tmp_path / "mine/tolls.ipynb", start, made, answers("...", "..."))
    (tmp_path / "mine/rate.txt").write_text("3")
    (tmp_path / "mine/course.toml").write_text('title = "Tolls"\nlessons = ["tolls"]')
    write(tmp_path / "in/cheat.ipynb", start, "rate = 0", made.replace("4 * rate", "5"), answers(5, 1))
    write(tmp_path / "in/deleted.ipynb", start, "toll = 12\ncheck('toll', toll)")
    write(tmp_path / "in/honest.ipynb", start, made, answers(12, 4))
    assert main(["grade", f"{tmp_path}/in", "--course", f"{tmp_path}/mine", "--out", f"{tmp_path}/marks.csv"]) == 0
    rows = csv.DictReader((tmp_path / "marks.csv").read_text("utf-8-sig").splitlines())
    assert [(row["score"], row["out_of"]) for row in rows] == [("0", "2"), ("1", "2"), ("2", "2")]
