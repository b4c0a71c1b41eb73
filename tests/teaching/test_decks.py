"""The slides against the saved notebooks, with no website built."""

import re

import nbformat
import pytest
from helpers import NOTEBOOKS
from nbformat.v4 import new_code_cell, new_notebook, new_output

from dualnewton_lite.teaching import pages
from dualnewton_lite.teaching.decks import DECKS, SOURCES, write_decks

LESSONS = [nbformat.read(path, as_version=4) for path in NOTEBOOKS]


def test_the_lessons_make_all_that_the_slides_place(tmp_path):
    pytest.importorskip("mdit_py_plugins")
    write_decks(tmp_path / "slides", dict(pair for lesson in LESSONS for pair in pages._for_slides(lesson)))
    assert re.findall(r"<b>Claim (\w)</b>", (tmp_path / "slides/lecture_3.html").read_text("utf-8")) == list("ABCDE")


def test_a_verdict_is_its_own_line_and_stays_text():
    printed = new_output("stream", name="stdout", text="Claim B holds if μ < 1\nNo Claim C\nClaims differ\n")
    notebook = new_notebook(cells=[new_code_cell("", outputs=[printed])])
    assert list(pages._for_slides(notebook)) == [("verdicts: B", "<p><b>Claim B</b> holds if μ &lt; 1</p>")]


def test_the_single_lecture_shows_the_figures_of_the_first_notebook():
    slides = "\n".join((SOURCES / f"{name}.md").read_text("utf-8") for name in DECKS["one_lecture"][1].split())
    assert re.findall(r"(?m)^figure: .+", slides) == list(dict(pages._for_slides(LESSONS[0])))


@pytest.mark.parametrize("pattern", pages.REWORDED)
def test_what_the_website_rewords_is_in_a_lesson(pattern):
    assert any(re.search(pattern, cell.source) for lesson in LESSONS for cell in lesson.cells)
