import os
import re
from string import ascii_lowercase

import nbformat
import pytest
from gestures import assert_answers_to_the_hand
from helpers import CHROMIUM, NOTEBOOKS, solved
from jupyter_session import command, run_all
from nbclient import NotebookClient

from dualnewton_lite.course import lessons
from dualnewton_lite.exercises import judge
from dualnewton_lite.teaching.editions import CALL, Cell, current_cells, labels
from dualnewton_lite.teaching.lab import copy_course
from dualnewton_lite.teaching.marking.lesson import Lesson

# The website's test runs and drags all of them. To do so in JupyterLab too takes five more minutes.
IN_THE_LAB = os.environ.get("DUALNEWTON_LAB_LESSONS", "05 11")
CHECKS_OR_FOLLOWS = re.compile(r"^check\(|^# after the exercises", re.M)

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def said(cell):
    return "".join(output.get("data", {}).get("text/plain", "") for output in cell.get("outputs", []))


def run_in_the_lab(notebook, name, request):
    """Run it as a reader does, drag every figure, and return what is saved."""
    browser, (address, folder) = request.getfixturevalue("browser"), request.getfixturevalue("lab")
    nbformat.write(notebook, folder / f"solved_{name}")
    with run_all(browser, address, f"solved_{name}", reduced_motion="reduce") as page:
        command(page, "docmanager:save")
        saved = nbformat.read(folder / f"solved_{name}", as_version=4)
        stills = [out for cell in saved.cells for out in cell.get("outputs", []) if "image/png" in out.get("data", {})]
        assert stills and "vnd.jupyter.widget" not in nbformat.writes(saved)
        page.locator("figure.dn-figure").nth(len(stills) - 1).wait_for(state="attached")
        for figure in page.locator("figure.dn-figure").all():
            assert_answers_to_the_hand(figure)
        assert page.locator(".jp-OutputArea [role=alert], mjx-merror").count() == 0
    return saved


def run_without_a_browser(notebook, folder):
    copy_course(folder)
    return NotebookClient(notebook, timeout=300, resources={"metadata": {"path": folder}}).execute()


@pytest.mark.parametrize(
    "path", [path for path in NOTEBOOKS if path.name[:2] in IN_THE_LAB], ids=lambda path: path.stem
)
def test_it_runs_untouched_and_then_with_its_solutions(path, tmp_path, request):
    notebook = nbformat.read(path, as_version=4)
    again = [cell.source for cell in solved(nbformat.read(path, 4)).cells if CHECKS_OR_FOLLOWS.search(cell.source)]
    notebook.cells += map(nbformat.v4.new_code_cell, again)
    notebook = run_in_the_lab(notebook, path.name, request) if CHROMIUM else run_without_a_browser(notebook, tmp_path)
    verdicts = [said(cell).split(": ", 1)[1] for cell in notebook.cells if said(cell).startswith("Exercise ")]
    count = path.read_text(encoding="utf-8").count("### Exercise")
    assert verdicts == ["not attempted yet"] * count + ["correct."] * count
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert [output.evalue for output in outputs if output.output_type == "error"] == []


@each_notebook
def test_every_shown_solution_passes_with_the_cells_that_marking_runs(path, monkeypatch):
    notebook, verdicts = solved(nbformat.read(path, as_version=4)), []
    assert nbformat.writes(notebook).count("<summary>Hint</summary>") == len(Lesson(current_cells(path.name)).exercises)
    monkeypatch.chdir(path.parent)
    monkeypatch.setattr(lessons, "judge", lambda *given: verdicts.append(judge(*given)))
    lesson, scope = Lesson([Cell(cell.cell_type, cell.source) for cell in notebook.cells]), {}
    expected = list(lesson.exercises)
    for label, source in lesson.to_run().items():
        if label.startswith("cell"):
            exec(source, scope)
            expected += re.findall(r'if check\("([\w-]+)"', source)  # a cell that uses an answer checks it again
    assert len(verdicts) >= 3 and sorted(map(repr, verdicts)) == [
        f"Exercise {name}: correct." for name in sorted(expected)
    ]


@each_notebook
def test_its_labels_follow_their_places(path):
    sources = [cell.source for cell in current_cells(path.name)]
    headings = re.findall(r"^### Exercise (.*?)(?: \(optional\))?: ", "\n".join(sources), re.M)
    wanted = [f"{int(path.name[:2])}{letter}" for letter in ascii_lowercase[: len(headings)]]
    assert headings == wanted == list(labels(sources).values())


def test_no_name_is_set_or_answered_twice():
    set_ = [name for path in NOTEBOOKS for cell in current_cells(path.name) for name, _ in CALL.findall(cell.source)]
    answered = [name for module in lessons._answer_modules(first=[]) for name in module.EXERCISES]
    assert len(set(set_)) == len(set_) and len(set(answered)) == len(answered) and set(set_) <= set(answered)


@each_notebook
def test_it_is_saved_small_with_pictures_and_without_widgets(path):
    text = path.read_text(encoding="utf-8")
    assert path.stat().st_size < 1e6 and "image/png" in text and "vnd.jupyter.widget" not in text
    sources = [cell.source for cell in nbformat.reads(text, 4).cells]  # an encoded picture can spell any word
    recap = next(source for source in sources if "## Recap" in source)
    assert 3 <= recap.partition("## Recap")[2].count("\n- ") <= 5
    assert "**Further reading.**" in text and not any("noqa" in source for source in sources)
    assert not re.search(r"site-packages|/home/|/tmp/|/Users/", text)
    assert all(cell.execution_count for cell in nbformat.reads(text, 4).cells if cell.cell_type == "code")
