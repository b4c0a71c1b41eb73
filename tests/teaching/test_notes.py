import base64
import io
import re

import nbformat
import pytest
from helpers import NOTEBOOKS, skip_or_fail
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image

from dualnewton_lite.teaching import notes


@pytest.fixture
def typeset(tmp_path):
    try:
        notes.check_tools()
    except ValueError as error:
        skip_or_fail(str(error))
    from pypdf import PdfReader

    def pages_of(lessons, title="Notes"):
        warnings = notes.write_notes(tmp_path / "notes.pdf", lessons, title, "", tmp_path)
        return PdfReader(tmp_path / "notes.pdf").pages, warnings

    return pages_of


def test_our_notes_have_every_equation_fold_figure_and_solution(typeset):
    lessons = {path.name: nbformat.read(path, 4) for path in NOTEBOOKS}
    pages, warnings = typeset(lessons)
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    source = "\n".join(cell.source for notebook in lessons.values() for cell in notebook.cells)
    front, _, back = text.rpartition("Exercise 0a")
    assert warnings == [] and not re.search(r"\\[a-z]{3}|<details|not attempted", text)
    assert all(f"({tag})" in front for tag in re.findall(r"\\tag\{(.*?)\}", source))
    assert "So the difference has no cycle" in front and "Solution." not in front
    assert back.count("Solution.") == source.count("<summary>Solution") > 70
    assert f"Figure {sum(path.read_text('utf-8').count(chr(34) + 'alt' + chr(34)) for path in NOTEBOOKS)}:" in front


def test_a_lecturers_text_stays_text_and_nothing_runs_off_the_page(typeset, tmp_path):
    Image.new("RGB", (40, 20), "red").save(tmp_path / "map.png")
    Image.new("RGB", (30, 20), "blue").save(picture := io.BytesIO(), "PNG")
    drawn = new_output(
        "display_data", {"image/png": base64.b64encode(picture.getvalue()).decode(), "text/plain": "*a* ]"}
    )
    words = ["#panic(1)", "@label", "<toll>", "<b>&$", "a // b", "[x", "50% & more"]
    cells = [
        new_markdown_cell("# Tolls\n\n" + "\n\n".join(f"See {each} here." for each in words)),
        new_markdown_cell("```{=typst}\n#panic(2)\n```\n\n::: never closed"),
        new_markdown_cell(
            '![a map](map.png) <img src="map.png"> ![far away](http://127.0.0.1:9/x.png) ![lost](no.png)'
        ),
        new_markdown_cell(r"$\unknown{x}$ and $$" + " + ".join(["x_1"] * 60) + r" \tag{7}$$"),
        new_markdown_cell(r"\begin{align} a &= b \tag{8} \\ c &= d \tag{9} \end{align}"),
        new_code_cell("", outputs=[new_output("stream", name="stdout", text="Exercise toll: not yet. Add.")]),
        new_code_cell("", outputs=[new_output("display_data", {"text/markdown": "*Shown*", "text/plain": "<object>"})]),
        new_code_cell(f"name = '{'w' * 300}'", outputs=[drawn]),
    ]
    pages, warnings = typeset({"her own.ipynb": new_notebook(cells=cells)}, title="R&D <b> #1 $x$")
    text = " ".join(page.extract_text() for page in pages)
    assert all(each in text for each in [*words, "R&D <b> #1 $x$", "far away", "(7)", "(8, 9)", "*a* ]"])
    assert "Shown" in text and not re.search("begin|not yet|object", text)
    assert len(warnings) == 2 and "unknown" in " ".join(warnings) and "no.png" in " ".join(warnings)
    assert len(pages[-1].images) == 2 and text.count("w") >= 300 and "w" * 110 not in text.replace("\u200b", "")
