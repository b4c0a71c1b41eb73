"""The figures in JupyterLab. test_notebooks.py drags every one of them there, and test_front_end.py has the details."""

import nbformat
import pytest
from gestures import caption, drag, figure
from jupyter_session import command, opened, run_all, write_notebook

SLOW = """
import time
from dualnewton_lite.explorer import Explorer, Slider, handle

drawn = []

class Slow(Explorer):
    "A dot that is slow to draw."
    controls = {"x": Slider("x", range(40), 0)}

    def frame(self, figure):
        self.axes = figure.subplots(subplot_kw={"xlim": (0, 40), "ylim": (0, 1)})
        handle(self.axes, "x", lambda x: (x, 0.5))

    def draw(self, _, x):
        drawn.append(x)
        time.sleep(0.5)
        return f"{1 / (x - 38):.0f} at {x}"

slow = Slow()
slow"""
NOTE_LAG = """figure => new MutationObserver(() => { figure.lagged ||= figure.ariaBusy === "true"; })
    .observe(figure, {attributeFilter: ["aria-busy"]})"""


@pytest.fixture
def address(lab):
    return lab[0]


def test_the_printed_address_opens_the_first_notebook_and_needs_its_token(browser, address):
    assert "/lab/tree/00_start_here.ipynb?token=" in address
    assert browser.new_context().request.get(address.split("/lab")[0] + "/api/contents").status == 403


def test_a_fast_drag_skips_stale_pictures_and_an_error_does_not_stick(browser, lab):
    write_notebook(lab[1] / "slow.ipynb", SLOW, 'print("drew", len(drawn), "at", slow.settings["x"])')
    with run_all(browser, lab[0], "slow.ipynb") as page:
        slow = figure(page, "Slow")
        handle = slow.locator("[data-handle]")
        slow.evaluate(NOTE_LAG)
        drag(handle, slow.bounding_box()["width"] - 40, 0, steps=40)
        assert caption(slow).endswith("at 39")
        assert slow.evaluate("figure => figure.lagged")
        handle.press("ArrowLeft")
        slow.get_by_role("alert").get_by_text("ZeroDivisionError").wait_for()
        handle.press("ArrowLeft")
        assert caption(slow).endswith("at 37") and not slow.get_by_role("alert").count()
        page.locator(".jp-Cell .cm-content").last.click()
        command(page, "notebook:run-cell")
        _, count, _, place = page.locator(".jp-OutputArea-output pre").last.inner_text().split()
        assert int(count) < 20 and place == "37"


def test_pinning_and_the_dark_theme_and_then_a_picture_the_next_day(browser, lab):
    old_import = "from dualnewton_lite.course.figures import inexact_cg as figures"
    write_notebook(lab[1] / "again.ipynb", f"{old_import}\nfigures.Tolerance(shape=(5, 6))")
    with run_all(browser, lab[0], "again.ipynb") as page:
        tolerance = figure(page, "Tolerance")
        tolerance.get_by_role("button", name="Pin this run").click()
        tolerance.get_by_text("Pinned (5 × 6 quadratic, η 0.1)").wait_for()
        tolerance.locator("[data-handle]").press("ArrowRight")
        assert "η 0.3" in caption(tolerance) and "Pinned" in caption(tolerance)
        for control in (tolerance.locator("[data-handle]"), tolerance.locator("input[type=range]").first):
            for key in ("ArrowRight", "x", "a", "ArrowLeft"):
                control.press(key)
                assert ("η 0.3" in caption(tolerance)) == (key == "ArrowLeft")
        assert page.locator(".jp-Cell").count() == 1
        ink = "text => getComputedStyle(text).fill"
        assert tolerance.locator("svg text").first.evaluate(ink) == "rgb(34, 34, 34)"
        page.evaluate("document.body.dataset.jpThemeLight = 'false'")  # as a dark theme does
        assert tolerance.locator("svg text").first.evaluate(ink) == "rgb(228, 228, 228)"
        command(page, "docmanager:save")
    with opened(browser, lab[0], "again.ipynb") as page:
        assert page.locator(".jp-OutputArea img").evaluate("image => image.decode().then(() => image.naturalWidth)")
        assert not page.get_by_text("model not found").count()
    (saved,) = nbformat.read(lab[1] / "again.ipynb", 4).cells[0].outputs
    assert "η 0.3" in saved.metadata["image/png"]["alt"] and "Pinned" in saved.metadata["image/png"]["alt"]


def test_uploaded_tables_are_solved_and_their_names_stay_text(browser, address):
    tables = {
        "Arcs table": "From;To;upper\n<i>a</i>;$b$;1,5\n".encode("utf-16"),
        "Nodes table": b"node,supply\n<i>a</i>,2\n$b$,-2\n",
    }
    with run_all(browser, address, "10_your_own_network.ipynb") as page:
        page.set_default_timeout(30_000)

        def upload(label, content):
            with page.expect_file_chooser() as chooser:
                page.get_by_role("button", name=label).click()
            chooser.value.set_files({"name": f"{label}.csv", "mimeType": "text/csv", "buffer": content})

        page.locator(".jp-OutputArea .lm-TabBar-tab", has_text="Upload").click()
        for label, content in tables.items():
            upload(label, content)
        page.locator("p").get_by_text("{<i>a</i>} must send out 2, but its arcs allow at most 1.5").wait_for()
        upload("Arcs table", b"from,to,uper\n")
        page.get_by_text("Arcs table: Arcs table_2.csv. Nodes table: none yet.").wait_for()
        page.get_by_role("button", name="Use Nodes table.csv again").click()
        page.get_by_role("alert").get_by_text("line 1, column 3").wait_for()
        upload("Arcs table", b"from,to,coef\n<i>a</i>,$b$,7\n")
        page.get_by_role("row", name="total cost 14").wait_for()
        figure(page, "Overview").locator("svg").get_by_text("<i>a</i>").wait_for()
        assert page.get_by_text("dn.read_csv('uploads/Arcs table_3.csv', 'uploads/Nodes table.csv')").is_visible()
