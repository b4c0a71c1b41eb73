"""The playground's canvas: its edits in Python, and then by hand in JupyterLab."""

import numpy as np
import pytest
from gestures import caption, figure
from helpers import ROOT, assert_same
from jupyter_session import command, run_all, write_notebook

import dualnewton_lite as dn
from dualnewton_lite.course.playground import Playground

CORNERS = {"A": (150, 220), "B": (450, 70), "C": (450, 370), "D": (750, 220)}


class Hand:
    """Sends the edits that the browser would."""

    def __init__(self, problem=None):
        self.playground = Playground(problem)

    def __call__(self, kind, *arguments):
        self.playground._act(lambda: self.playground.board.apply({"kind": kind, "arguments": arguments}))
        return self.playground.board.editor.view


@pytest.fixture
def edit(tmp_path, monkeypatch):
    """A drawing of A -> B -> C, with a supply of 3 at A and nothing else."""
    monkeypatch.chdir(tmp_path)
    hand = Hand()
    hand("clear")
    for point in list(CORNERS.values())[:3]:
        hand("add node", point)
    hand("add arc", 0, 1)
    hand("add arc", 1, 2)
    hand("change node", 0, "supply", "3")
    return hand


def test_a_surplus_is_balanced_by_one_node_however_often_it_is_asked_for(edit):
    playground = edit.playground
    assert playground.problem is playground.result is None and playground.balance.layout.display is None
    assert "exceeds demand by 3" in playground.notice.value
    for demand in (1, 2):
        edit("change node", 2, "supply", f"−{demand}")
        playground.balance.click()
        assert playground.problem.names == ("A", "B", "C", "surplus")
        assert playground.result.flow == pytest.approx([demand, demand, 3 - demand])
    assert playground.balance.layout.display == "none"


def test_an_infeasible_drawing_shows_its_cut(edit):
    edit("change node", 2, "supply", "-3")
    view = edit("change arc", 1, "upper", "2,5")
    assert [node["marked"] for node in view["nodes"]] == [False, False, True]
    assert [arc["marked"] for arc in view["arcs"]] == [False, True] and "at most 2.5" in view["caption"]
    assert "Total cost 9." in edit("change arc", 1, "upper", "")["caption"]


@pytest.mark.parametrize(
    "bad, words",
    [
        (("change arc", 1, "upper", "-1"), "arc 1: lower is above"),
        (("change arc", 0, "coef", "__import__"), "not a number"),
        (("change node", 1, "name", "A"), "two nodes are named"),
        (("change node", 1, "supply", "inf"), "node 1"),
    ],
)
def test_a_bad_edit_leaves_the_drawing_as_it_was(edit, bad, words):
    before = edit.playground.board.editor.view
    assert edit(*bad) == before and words in edit.playground.notice.value


@pytest.mark.parametrize("finished", [True, False])
def test_it_opens_tomorrow_as_it_was_saved(edit, finished):
    edit("change node", 1, "name", "<b>'\"")
    edit("move node", 1, (301.4, -50))
    view = edit("change node", 2, "supply", "-3" if finished else "-1")
    edit.playground.save.click()
    tomorrow = Playground()
    tomorrow.afresh.click()
    assert "my_network.json" in tomorrow.choose.file.options
    tomorrow.choose.file.value = "my_network.json"
    tomorrow.choose.open.click()
    assert tomorrow.board.editor.view == view and view["nodes"][1]["point"] == [301, 24]


@pytest.mark.parametrize("finished", [True, False])
def test_a_drawing_outlives_its_playground_and_so_does_undo(edit, finished):
    before = edit.playground.board.editor.view
    view = edit("change node", 2, "supply", "-3" if finished else "-1")
    again = Hand()
    assert again.playground.board.editor.view == view and "as you left it" in again.playground.notice.value
    again.playground.afresh.click()
    assert_same(Playground().problem, dn.lattice(5, 6))
    later = Hand()
    assert later("undo") == view and later("undo") == before
    assert Playground(dn.lattice(2, 3)).problem.n_nodes == 6


def test_a_large_upload_and_its_edits_outlive_the_playground(edit):
    dn.lattice(20, 20).save("large.json")
    edit.playground._act(lambda: edit.playground.session.read("large.json"))
    edit.playground._act(lambda: edit.playground.session.change_arc(3, upper=np.inf))
    assert_same(Playground().problem, dn.lattice(20, 20).with_arc(3, upper=np.inf))


@pytest.mark.parametrize("damage", [b"", b"[1]", b'{"version": 9}', b'{"version": 1, "states": [{"actions": 1}]}'])
def test_a_damaged_draft_is_named_and_kept(edit, damage):
    path = edit.playground._draft.path
    path.write_bytes(damage)
    assert "could not be opened again" in Playground().notice.value
    assert [kept.read_bytes() for kept in path.parent.iterdir()] == [damage]


def test_a_lower_bound_that_cannot_be_met_is_not_called_a_supply(edit):
    edit("delete node", 2)
    edit("change node", 1, "supply", "-3")
    view = edit("change arc", 0, "lower", "5")
    assert view["verdict"] == "Infeasible: no flow within the bounds of the marked arc can balance the circled node."
    assert view["arcs"][0]["marked"] and "at least 5" in view["caption"]


def test_a_clump_fills_the_canvas():
    problem = dn.Problem([0, 1], [1, 2], [1, 0, -1], dn.Power(), positions=[(30, 30), (60, 90), (90, 30)])
    points = np.array([node["point"] for node in Playground(problem).board.editor.view["nodes"]])
    assert np.ptp(points[:, 1]) > 300 and points[:, 0].mean() == pytest.approx(450)


def test_deleting_renumbers_and_can_be_undone_and_redone(edit):
    before = edit.playground.board.editor.view
    after = edit("delete node", 0)
    assert edit.playground.problem.arc_label(0) == "arc 0 (B -> C)"
    assert edit("undo") == before and edit("redo") == after
    edit("undo")
    edit("reverse arc", 0)
    edit("redo")
    assert "nothing to redo" in edit.playground.notice.value


def test_drawing_on_a_problem_changes_nothing_else_and_the_script_rebuilds_it():
    problem = dn.read(ROOT / "tests/stored/version_1.json")
    edit = Hand(problem)
    edit("reverse arc", 0)
    edit("reverse arc", 0)
    scope = {}
    exec(edit.playground.script, scope)
    assert scope["problem"] is not problem
    assert_same(scope["problem"], problem)


@pytest.mark.parametrize(
    "problem", [dn.lattice(20, 20), dn.Problem([0], [1], [1, -1], dn.Custom(np.cosh, np.sinh, np.cosh))]
)
def test_a_network_that_the_canvas_cannot_hold_says_why(problem):
    edit = Hand(problem)
    assert "not on the canvas, since" in edit("add node", (50, 50))["caption"] and edit.playground.problem is problem


def draw_braess(page):
    """Draw it without its shortcut, and return the canvas and a way to its points."""
    editor = figure(page, "Editor")
    editor.get_by_role("button", name="Empty canvas").click()
    caption(editor)

    def at(x, y):
        box = editor.locator("svg").bounding_box()
        return box["x"] + x * box["width"] / 900, box["y"] + y * box["width"] / 900

    def pull(start, end):
        page.mouse.move(*at(*start))
        page.mouse.down()
        page.mouse.move(*at(*end), steps=3)
        page.mouse.up()

    def fill(**values):
        for name, value in values.items():
            editor.locator(f"input[name={name}]").fill(str(value))
        page.keyboard.press("Enter")

    for point in CORNERS.values():
        page.mouse.click(*at(*point))
    for tail, head in ["AB", "CD", "AC", "BD"]:
        pull(CORNERS[tail], CORNERS[head])
        if tail + head in ("AC", "BD"):
            fill(linear=1, coef=0)
    for name, supply in [("A", 1), ("D", -1)]:
        page.mouse.click(*at(*CORNERS[name]))
        fill(supply=supply)
    return editor, pull, fill


def test_from_an_empty_canvas_to_braess_paradox_and_an_upload_that_is_too_large(browser, lab):
    write_notebook(lab[1] / "draw.ipynb", "from dualnewton_lite.course.playground import Playground\nPlayground()")
    with run_all(browser, lab[0], "draw.ipynb", reduced_motion="reduce") as page:
        editor, pull, fill = draw_braess(page)
        assert "falls by 1.5 from A to D" in caption(editor)
        pull(CORNERS["B"], CORNERS["C"])
        fill(coef=0)
        assert "falls by 2 from A to D" in caption(editor)
        editor.get_by_role("button", name="Zoom in").click()
        assert float(editor.locator(".dn-disc").first.get_attribute("cx")) == pytest.approx(0, abs=2)
        editor.get_by_role("button", name="Zoom out").click()
        pull(CORNERS["A"], (60, 100))
        caption(editor)
        assert float(editor.locator(".dn-disc").first.get_attribute("cx")) == pytest.approx(60, abs=2)
        page.keyboard.press("Delete")
        assert "demand exceeds supply by 1" in caption(editor) and editor.locator(".dn-arc").count() == 3
        page.keyboard.press("Control+z")
        assert "falls by 2" in caption(editor)

        editor.locator(".dn-arc").last.focus()
        page.keyboard.press("Enter")
        editor.locator("input[name=linear]").fill("0.25")
        page.keyboard.press("Shift+Enter")
        assert "falls by 1.75" in caption(editor)
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel().then(() => null)")
        command(page, "notebook:run-all-cells")
        page.get_by_text("as you left it").wait_for()
        assert "falls by 1.75" in caption(editor)

        page.locator(".jp-OutputArea .lm-TabBar-tab", has_text="Upload").click()
        for size, words in [(11_000_000, "Put the file beside the notebook"), (9_999_999, "neither JSON nor")]:
            with page.expect_file_chooser() as chooser:
                page.get_by_role("button", name="One file").click()
            chooser.value.set_files({"name": "large", "mimeType": "text/plain", "buffer": b"x" * size})
            page.get_by_role("alert").get_by_text(words).wait_for()
        assert editor.locator(".dn-arc").count() == 5
