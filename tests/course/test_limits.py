"""The lessons stay short enough to read."""

import re

import nbformat
import pytest
from helpers import NOTEBOOKS


def markdown(path):
    return "\n".join(cell.source for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "markdown")


def words_in_the_open(text):
    return len(re.sub(r"<details\b.*?</details>", "", text, flags=re.DOTALL).split())


def test_only_folded_words_are_left_out():
    assert words_in_the_open("one <details>a\nb</details> two\n$x$ <details>c</details> four") == 4


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_lesson_is_short(path):
    assert words_in_the_open(markdown(path)) <= (3_500 if path.name.startswith("00") else 2_200)


def test_the_course_is_short():
    assert sum(words_in_the_open(markdown(path)) for path in NOTEBOOKS) <= 28_000


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_title_is_short_and_has_its_question_beneath(path):
    heading, opening = markdown(path).split("\n\n")[:2]
    assert heading.startswith(f"# {int(path.name[:2])}. ") and len(heading.removeprefix("# ")) <= 45
    assert re.match(r"\*[^*]+\?\*", opening)
