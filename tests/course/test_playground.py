from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT, assert_same

import dualnewton_lite as dn
from dualnewton_lite.course.playground import Playground
from dualnewton_lite.course.playground.session import keep_upload


@pytest.fixture
def playground(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DUALNEWTON_PLAIN", "1")
    shown = Playground()
    shown._repr_mimebundle_()
    return shown


def test_the_script_does_what_the_buttons_did(playground):
    playground.choose.load.click()
    playground.supplies.amount.value = "2,5"
    playground.supplies.apply.click()
    playground.arcs.arc.value = 1
    playground.arcs.boxes["upper"].value = "∞"
    playground.arcs.apply.click()
    playground.figure.live.inputs["cg_tol"].value = 0.5
    assert playground.problem.supply[0] == 11.5 and playground.problem.cost.upper[1] == np.inf
    scope = {}
    exec(playground.script, scope)
    assert_same(scope["problem"], playground.problem)
    assert np.array_equal(scope["result"].flow, playground.result.flow)


def test_an_infeasible_edit_shows_its_cut_and_can_be_undone(playground):
    picture = playground.figure.live.image.value
    playground.supplies.amount.value = "20"
    playground.supplies.apply.click()
    assert playground.result is None and "infeasible" in playground.reports.value
    assert playground.figure.live.image.value != picture
    playground.undo.click()
    assert playground.figure.live.image.value == picture and "Theorem 2" in playground.reports.value


@pytest.mark.parametrize("typed, complaint", [("-1", "lower is above"), ("<b>", "&lt;b&gt;")])
def test_a_bad_edit_is_explained_and_changes_nothing(playground, typed, complaint):
    before = playground.problem
    playground.arcs.boxes["upper"].value = typed
    playground.arcs.apply.click()
    assert complaint in playground.notice.value and playground.problem is before


@pytest.mark.parametrize("method", ["dual_newton", "solve", "primal_newton", "relaxation"])
def test_every_example_with_every_method(playground, method):
    playground.figure.live.inputs["method"].value = method
    for name in playground.choose.example.options:
        playground.choose.example.value = name
        playground.choose.load.click()
        assert "Now showing" in playground.notice.value and playground.figure.live.status.value == ""


def test_neither_saving_nor_uploading_replaces_a_file(playground):
    playground.save.click()
    saved = playground.problem
    playground.choose.load.click()
    playground.save.click()
    assert "already exists" in playground.notice.value
    assert_same(dn.read("my_network.json"), saved)
    kept = [keep_upload("../a.csv", content) for content in (b"1", b"2", b"1")]
    assert kept[0] == kept[2] != kept[1] and {path.parent for path in kept} == {Path("uploads")}


def test_a_double_click_saves_once(playground):
    playground.save.click()
    playground.save.click()
    assert "exists" not in playground.notice.value and len(list(Path().glob("my_network*"))) == 3


@pytest.mark.parametrize("amount", ["inf", "-∞", "nan"])
def test_only_a_finite_amount_is_shipped(playground, amount):
    playground.supplies.amount.value = amount
    playground.supplies.apply.click()
    assert "number" in playground.notice.value and "NameError" not in playground.notice.value


def test_every_flow_is_shown_as_a_number(playground):
    rows = playground.reports.value.partition("</table>")[0].count("<tr")
    assert (
        rows == 1 + playground.problem.n_arcs and f"{playground.result.flow.max():.4f}"[:4] in playground.reports.value
    )


def test_one_arc_of_a_mixed_cost_can_be_changed():
    problem = dn.read(ROOT / "tests/stored/version_1.json")
    assert problem.with_arc(2, upper=7).cost.upper.tolist() == [np.inf, 6, 7]
    with pytest.raises(ValueError, match="arc 2: lower is above"):
        problem.with_arc(2, upper=-1)
