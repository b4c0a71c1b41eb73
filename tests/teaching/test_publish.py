"""A lecturer's path: adopt some lessons, add one, and publish."""

import json
import re
import shutil
from importlib.util import find_spec

import nbformat
import pytest
from helpers import skip_or_fail
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from PIL import Image

from dualnewton_lite.cli import main
from dualnewton_lite.course import check, lessons
from dualnewton_lite.teaching import executing, notes, pages
from dualnewton_lite.teaching.decks import write_decks
from dualnewton_lite.teaching.own_course import our_course

TITLE = "Tolls <i>II</i> & *more*"
TOLLS = [
    "# Tolls <bridge> <script>1</script>\n\n"
    "By (5.2) of [the descent](05_descent.ipynb), and [duality](02_deriving_the_dual.ipynb), $x[1](2)$.",
    ">from dualnewton_lite.course import check, exercise\nrate = float(open('data/rate.txt').read())",
    ">def is_large(x):\n    return x > 98765",
    '># it is 86420\nright = 43210 * rate\ntoll = ...  # yours\nexercise("toll", answer=right, mistakes={1: "A <b>."})\n'
    'check("toll", toll)',
    "<details><summary>Hint</summary>\n\nAdd.\n\n</details>\n<details open><summary><b>Solution</b></summary>\n\n"
    "<details><summary>Why</summary>So.</details> 86420\n\n</details>\n\nOnward.",
    ">exercise('large', answer=is_large); size = ...\ncheck('large', size)",
    ">from dualnewton_lite.course.deriving_the_dual import figures\nfigures.ByHand()",
]


def write_tolls(folder, sources=TOLLS):
    cells = [new_code_cell(text[1:]) if text[0] == ">" else new_markdown_cell(text) for text in sources]
    nbformat.write(new_notebook(cells=cells), folder / "tolls.ipynb")


def settings(folder, names, more=""):
    (folder / "course.toml").write_text(f'title = "{TITLE}"\nlessons = {json.dumps(names)}\n{more}', "utf-8-sig")


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["adopt", "mine", "--lessons", "02", "14"]) == 0
    folder = tmp_path / "mine"
    (folder / "data").mkdir()
    (folder / "data/rate.txt").write_text("2")
    (folder / "marks.csv").write_text("Ada,1")
    write_tolls(folder)
    settings(folder, ["02_deriving_the_dual", "tolls", "14_strong_duality"], 'solutions = ["14_strong_duality"]')
    return folder


def publish(*words):
    return main(["publish", "mine", "out", "--draft", *words])


def test_adopt_says_what_is_missing_and_replaces_nothing(tmp_path, capsys):
    assert main(["adopt", str(tmp_path), "--lessons", "1", "06", "10"]) == 0
    said = capsys.readouterr().out
    assert re.search(r"06_\S+ uses from 05_.*Exercise 5f", said) and re.search(r"10_\S+ uses from 02_.*\(2\.10\)", said)
    assert "from 01_" not in said and (tmp_path / "templates/arcs.csv").exists()
    edited = tmp_path / "06_inexact_cg.ipynb"
    edited.write_bytes(text := edited.read_bytes().replace(b"On a large network", b"On my network"))
    assert main(["adopt", str(tmp_path), "--lessons", "05", "06"]) == main(["copy", str(tmp_path)]) == 0
    assert edited.read_bytes() == text and 'Add "05_descent"' in capsys.readouterr().out
    assert len(list(tmp_path.glob("*.ipynb"))) == 4 and main(["adopt", str(tmp_path), "--lessons", "15"]) == 2


@pytest.mark.parametrize(
    "names, more, words",
    [
        (["tolls"], "solution = true", "unknown key solution"),
        (["tolls", "gone"], "", "gone.ipynb is missing"),
        (["../mine/tolls"], "", "is missing"),
        (["tolls"], 'solutions = "no"', "true, false or a list"),
        (["tolls"], "solutions = no", "line 3"),
        (["cut"], "", "cut.ipynb cannot be read"),
    ],
)
def test_a_fault_gets_one_line_before_any_work(mine, names, more, words, capsys):
    (mine / "cut.ipynb").write_text('{"cells": [')
    settings(mine, names, more)
    assert publish() == 2 and not (mine / "../out").exists()
    (line,) = capsys.readouterr().err.splitlines()
    assert words in line


def test_a_missing_extra_is_named_first(mine, monkeypatch, capsys):
    monkeypatch.setattr(notes, "find_spec", lambda name: None)
    assert publish("--only", "notes") == 2
    said = capsys.readouterr()
    assert "[notes]" in said.err and "Drawing" not in said.out


def test_students_get_working_checks_and_no_answers(mine, monkeypatch, capsys):
    assert publish("--only", "notebooks") == 0
    said, out = capsys.readouterr().out, mine / "../out/notebooks"
    assert "plain text: 05_descent.ipynb" in said and "equation (5.2)" in said and not (out / "marks.csv").exists()
    texts = {path.name[:2]: path.read_text("utf-8") for path in out.glob("*.ipynb")}
    assert ["Solution<" in texts[key] for key in ("02", "to", "14")] == [False, False, True]
    assert not re.search("86420|43210|98765", texts["to"])
    for kept in ("Hint", "Onward", "toll = ...  # yours", "of the descent, and [duality](", "$x[1](2)$"):
        assert kept in texts["to"]
    monkeypatch.chdir(out)
    monkeypatch.setattr(lessons, "OWN", {})
    exec("\n".join(cell.source for cell in nbformat.reads(texts["to"], 4).cells if cell.cell_type == "code"), {})
    assert check("toll", 86420) and check("large", 1e5) and not check("toll", 43210) and not check("large", 1)


def test_a_second_run_touches_only_its_own_files(mine, capsys):
    out = mine / "../out/notebooks"
    assert publish("--only", "notebooks") == 0
    (out / "readme.txt").write_text("hers")
    (out / "02_deriving_the_dual.ipynb").write_text("changed")
    assert publish("--only", "notebooks") == 2 and "02_deriving" in capsys.readouterr().err
    settings(mine, ["tolls"])
    write_tolls(mine, ["# Reworded"])
    assert publish("--only", "notebooks") == 0 and "Reworded" in (out / "tolls.ipynb").read_text()
    assert {path.name for path in out.rglob("*.*")} == {"02_deriving_the_dual.ipynb", "readme.txt", "tolls.ipynb"}


@pytest.mark.parametrize(
    "numbers, decks", [("00", ["one_lecture"]), ("01 02 05", ["lecture_1", "lecture_2"]), ("14", [])]
)
def test_she_gets_the_slides_that_her_lessons_support(numbers, decks, tmp_path):
    pytest.importorskip("mdit_py_plugins")
    chosen = [lesson for file, lesson in our_course().lessons.items() if file[:2] in numbers.split()]
    assert (
        list(write_decks(tmp_path / "s", dict(p for each in chosen for p in pages._for_slides(each)), TITLE)) == decks
    )
    assert not any("Homework:" in path.read_text("utf-8") for path in tmp_path.rglob("*.html"))


def test_her_site_checks_her_exercise_and_is_not_drawn_twice(mine, browser, monkeypatch, capsys):
    if not all(map(find_spec, ["myst_nb", "typst"])):
        skip_or_fail("the website's tools are not installed: pip install -e '.[site,notes]'")
    monkeypatch.setattr(executing, "cache_folder", lambda: mine.parent / "cache")
    settings(mine, ["tolls"])
    Image.new("RGB", (7, 5)).save(mine / "my map.png")
    formulas = (
        r"\begin{align} a &= b \tag{1} \\ c &= d \end{align}",
        r"$$\begin{pmatrix} 1 \\ 2 \end{pmatrix} \tag{2}$$",
    )
    pictured = [*TOLLS, "![A map](my%20map.png)", "## Who's Next?\n\nA <b>&$ and <i>so</i>.", *formulas]
    pictured += ["[Go up](tolls.ipynb#Who's-Next?)"]
    write_tolls(mine, pictured)
    assert publish() == 0 and "WARNING" not in capsys.readouterr().out
    (scenes,) = {path.parent: None for path in mine.parent.glob("cache/*/*.js")}
    drawn = (scenes / "output.json").stat().st_mtime_ns
    for sources, said in [([*pictured, "More prose."], "no code changed in"), ([*pictured, ">more = 'code'"], "ran")]:
        write_tolls(mine, sources)
        capsys.readouterr()
        assert publish("--only", "notes") == 0 and f"{said} tolls" in capsys.readouterr().out
    assert (scenes / "output.json").stat().st_mtime_ns == drawn

    site, page = mine.parent / "out/site", browser.new_page()
    assert not re.search("86420|43210|98765|sealed", (site / "notebooks/tolls.html").read_text("utf-8"))
    page.goto((site / "notebooks/tolls.html").as_uri())
    assert "Tolls <bridge> <script>1</script>" in page.inner_text("article h1")
    page.evaluate("MathJax.startup.promise.then(() => null)")
    assert page.locator("div.math mjx-container").count() == 2 and not page.locator("mjx-merror").count()
    assert "A <b>&$ and so." in page.inner_text("article") and page.title().endswith(f"— {TITLE}")
    assert (
        page.get_by_text("Go up").evaluate("text => document.querySelector(text.closest('a').hash).tagName")
        == "SECTION"
    )
    assert page.get_by_alt_text("A map").evaluate("picture => picture.naturalWidth") == 7
    form = page.locator('form.dn-exercise[data-name="toll"]')
    for typed, words in [("1", "not yet. A <b>."), ("86420", "correct")]:
        form.locator("input").fill(typed)
        form.locator("input").press("Enter")
        assert words in form.get_by_role("status").inner_text()
    assert page.locator("figure.dn-figure svg").count() and page.locator('[data-name="large"] a[download]').count()
    shutil.copytree(site, site.with_name("another"))
    for name, progress in [("site", "1 of 1"), ("another", "0 of 1")]:
        page.goto((site.with_name(name) / "index.html").as_uri())
        assert progress in page.inner_text(".dn-progress") and TITLE in page.inner_text("article h1")
    assert TITLE in page.title() and page.inner_text(".navbar-brand").strip() == TITLE
