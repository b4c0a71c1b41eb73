"""`dualnewton lab` on a folder that the first release made."""

import nbformat
import pytest
from helpers import ROOT

from dualnewton_lite.teaching.lab import Update, update_course

NAME = "01_flows_and_costs.ipynb"
CURRENT = (ROOT / "notebooks" / NAME).read_bytes()


@pytest.fixture
def old():
    return nbformat.read(ROOT / "tests/stored/first_release" / NAME, 4)


def test_a_copy_that_was_only_run_and_saved_is_replaced(tmp_path, old):
    old.cells[1].outputs, old.cells[1].execution_count = [nbformat.v4.new_output("stream", text="mine")], 9
    old.cells.append(nbformat.v4.new_code_cell())
    (tmp_path / NAME).write_text(nbformat.writes(old), encoding="utf-8-sig", newline="\r\n")
    update = update_course(tmp_path)
    assert update.replaced == [tmp_path / NAME] and not update.beside and (tmp_path / NAME).read_bytes() == CURRENT
    (kept,) = (tmp_path / "earlier_copies").iterdir()  # its outputs were the reader's work too
    assert nbformat.reads(kept.read_text("utf-8-sig"), 4).cells[1].outputs[0].text == "mine"
    assert update_course(tmp_path) == Update()


@pytest.mark.parametrize("edit", ["answer", "delete", "move", "damage"])
def test_an_edited_copy_stays_and_gets_the_new_version_beside_it_once(tmp_path, old, edit):
    if edit == "answer":
        old.cells[1].source += "  # mine"
    old.cells = {"delete": old.cells[:-1], "move": old.cells[::-1]}.get(edit, old.cells)
    mine = nbformat.writes(old)[: 500 if edit == "damage" else None].encode()
    (tmp_path / NAME).write_bytes(mine)
    new = tmp_path / "01_flows_and_costs_new.ipynb"
    assert update_course(tmp_path).beside == {tmp_path / NAME: new}
    assert (tmp_path / NAME).read_bytes() == mine and new.read_bytes() == CURRENT
    new.write_bytes(CURRENT.replace(b" = ...", b" = 44"))
    assert update_course(tmp_path) == Update()


def test_an_edited_copy_of_this_release_needs_nothing(tmp_path):
    (tmp_path / NAME).write_bytes(CURRENT.replace(b" = ...", b" = 44"))
    update = update_course(tmp_path)
    assert not update.beside and not update.replaced and b" = 44" in (tmp_path / NAME).read_bytes()
