"""A page's exercises: what it keeps, and what it makes of the worked solutions."""

import re

import nbformat
import pytest
from helpers import NOTEBOOKS
from nbformat.v4 import new_code_cell, new_markdown_cell

from dualnewton_lite.course.lessons import check
from dualnewton_lite.explorer import bundle
from dualnewton_lite.teaching import site, site_exercises, worked


@pytest.fixture
def page(browser):
    """Four kinds of exercise, on a server that never sends its Python."""
    forms = "".join(map(site_exercises.form, ["02.5", "02.4", "02.7"]))
    forms += site_exercises.code_form("06.2", 'first_step = ...\ncheck("06.2", first_step)', 1)
    text = f"<meta charset=utf-8>{forms}<script>{bundle.page_script('exercise.js', site.FRONTEND)}</script>"
    page = browser.new_page()
    page.route("**/page.html", lambda route: route.fulfill(body=text, content_type="text/html"))
    page.route("**/worker.js", lambda route: route.fulfill(body="", content_type="text/javascript"))
    page.clock.install()
    page.goto("http://localhost/page.html")
    return page


@pytest.mark.parametrize("name, right", [("02.5", "0.4"), ("02.4", "lower"), ("02.7", "b e f c a")])
def test_a_changed_answer_loses_its_verdict_and_survives_a_reload(page, name, right):
    form = page.locator(f'[data-name="{name}"]')
    box, status = form.locator("input"), form.locator("[role=status]")
    released = f'{{"answer":"{right}","solved":true}}'
    page.evaluate("([key, kept]) => localStorage.setItem(key, kept)", [f"dualnewton-lite {name}", released])
    page.reload()
    assert status.inner_text() == f"Exercise {name}: correct."
    form.locator("[data-step=a]").click() if name == "02.7" else box.fill("7")
    typed = box.input_value()
    for _ in range(2):
        assert box.input_value() == typed != right and not status.inner_text() and not form.get_attribute("data-state")
        page.reload()
    assert '"solved":true' in page.evaluate(f"localStorage['dualnewton-lite {name}']")
    box.press("Enter")
    box.press_sequentially("12")
    assert status.inner_text().startswith(f"Before your change: Exercise {name}: not yet")


def test_a_stalled_download_of_python_is_given_up(page):
    form = page.locator("[data-code]")
    for _ in range(2):
        form.get_by_role("button", name="Run and check").click()
        page.clock.run_for(30_000)
        assert form.get_by_role("status").inner_text() == "Loading Python…"
        page.clock.run_for(31_000)
        assert "stood still" in form.get_by_role("status").inner_text() and form.get_attribute("aria-busy") == "false"


def test_a_solution_that_its_box_cannot_read_says_what_to_type():
    typed = {}
    for path in NOTEBOOKS:
        cells = nbformat.read(path, 4).cells
        worked.add_values(cells)
        for name, _, code, cell in worked._solutions(cells):
            if site_exercises.is_checked_in_the_page(name):
                told = re.search(r"type `(.*)`\.\s*</details>", cell.source)
                typed[name] = told[1] if told else code.rpartition(" = ")[2]
    assert [name for name, text in typed.items() if not check(name, text)] == []
    assert typed["13.2"] == "1, 32, -0.28125"


def exercise(name, variable, solution):
    fold = f"<details><summary>Solution</summary>\n\n```python\n{solution}\n```\n</details>"
    return [new_code_cell(f'{variable} = ...\ncheck("{name}", {variable})'), new_markdown_cell(fold)]


def test_a_cell_after_the_exercises_gets_the_solutions_that_it_needs_and_no_others():
    cells = [
        *exercise("06.1", "double", "def double(x):\n    return 2 * x"),
        *exercise("06.2", "unused", "def unused():\n    pass"),
        *exercise("06.7", "fourfold", "def fourfold(x):\n    return double(double(x))"),
        new_code_cell(f"{worked.AFTER}\nresult = fourfold(3)"),
    ]
    *_, code, note, last = worked.with_solutions(cells)
    exec(code.source + last.source, scope := {})
    assert scope["result"] == 12 and "unused" not in scope and "06.1, 06.7." in note.source
