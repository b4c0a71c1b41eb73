"""A page's exercises: what it keeps, and what it makes of the worked solutions."""

import re

import nbformat
import pytest
from helpers import NOTEBOOKS
from nbformat.v4 import new_code_cell, new_markdown_cell

from dualnewton_lite.course.lessons import check
from dualnewton_lite.course.numbers import NAMES
from dualnewton_lite.explorer import bundle
from dualnewton_lite.teaching import pages, site_exercises, worked


@pytest.fixture
def page(browser):
    """Four kinds of exercise, on a server that never sends its Python."""
    forms = "".join(map(site_exercises.form, ["price-a-parcel", "which-way", "weak-duality-proof"]))
    forms += site_exercises.code_form("first-cg-step", 'first_step = ...\ncheck("first-cg-step", first_step)', 1)
    forms += site_exercises.progress_table({"02": ("The dual", ["price-a-parcel", "which-way"])}, {"which-way": "2e"})
    text = f"<meta charset=utf-8>{forms}<script>{bundle.page_script('exercise.js', pages.FRONTEND)}</script>"
    page = browser.new_page()
    page.route("**/page.html", lambda route: route.fulfill(body=text, content_type="text/html"))
    page.route("**/worker.js", lambda route: route.fulfill(body="", content_type="text/javascript"))
    page.clock.install()
    page.goto("http://localhost/page.html")
    return page


@pytest.mark.parametrize("number, right", [("02.5", "0.4"), ("02.4", "lower"), ("02.7", "b e f c a")])
def test_a_changed_answer_loses_its_verdict_and_survives_a_reload(page, number, right):
    name = NAMES[number]
    form = page.locator(f'form.dn-exercise[data-name="{number}"]')
    box, status = form.locator("input"), form.locator("[role=status]")
    released = f'{{"answer":"{right}","solved":true}}'
    page.evaluate("([key, kept]) => localStorage.setItem(key, kept)", [f"dualnewton-lite {number}", released])
    page.reload()
    assert status.inner_text() == f"Exercise {name}: correct."
    form.locator("[data-step=a]").click() if number == "02.7" else box.fill("7")
    typed = box.input_value()
    for _ in range(2):
        assert box.input_value() == typed != right and not status.inner_text() and not form.get_attribute("data-state")
        page.reload()
    assert '"solved":true' in page.evaluate(f"localStorage['dualnewton-lite {name}']")
    box.press("Enter")
    box.press_sequentially("12")
    assert status.inner_text().startswith(f"Before your change: Exercise {name}: not yet")


def test_progress_and_code_that_were_kept_under_numbers_are_shown_and_can_be_forgotten(page):
    for number, answer in [("02.4", "lower"), ("06.2", "my code"), ("01.6", "2")]:  # the last is no longer set
        kept = f'{{"answer":"{answer}","solved":{str(number != "06.2").lower()}}}'
        page.evaluate("([key, kept]) => localStorage.setItem(key, kept)", [f"dualnewton-lite {number}", kept])
    page.reload()
    shown = page.inner_text(".dn-progress")
    assert "1 of 2" in shown and "Done: 2e (which-way)" in shown and "earlier edition: 01.6 (no-best-flow)" in shown
    assert page.input_value("textarea") == "my code"
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Forget").click()
    assert page.evaluate("localStorage.length") == 0 and "earlier" not in page.inner_text(".dn-progress")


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
    assert typed["water-filling-step"] == "1, 32, -0.28125"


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
