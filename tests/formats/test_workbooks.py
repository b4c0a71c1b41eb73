"""What a workbook holds and a person does not see: formulas without values, and hidden sheets and cells."""

import pandas as pd
import pytest
import xlsxwriter

import dualnewton_lite as dn

pytestmark = pytest.mark.filterwarnings("error")

HEADER = ["from", "to", "cost", "capacity"]
ARCS = [HEADER, ["a", "b", 2, 3], ["a", "b", 20, 50]]  # 3 * 2 + 2 * 20 = 46
OLD_ARCS = [HEADER, ["a", "b", 1, 9]]
NODES = [["node", "supply"], ["a", 5], ["b", -5]]
TABLEAU = [["", "b", "c", "supply"], ["a", 2, 20, 5], ["demand", 3, 2]]


@pytest.fixture
def cost_of(tmp_path):
    def cost(sheets, hidden=(), change=lambda book: None):
        with xlsxwriter.Workbook(tmp_path / "net.xlsx") as book:
            for title, rows in sheets.items():
                sheet = book.add_worksheet(title)
                sheet.hide() if title in hidden else sheet.activate()
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
            change(book)
        return round(dn.solve(dn.read(tmp_path / "net.xlsx")).objective, 6)

    return cost


@pytest.mark.parametrize("engine", ["xlsxwriter", "openpyxl"])
def test_formulas_that_pandas_wrote_are_refused_by_address(engine, tmp_path):
    with pd.ExcelWriter(tmp_path / "net.xlsx", engine=engine) as book:
        arcs = pd.DataFrame([["a", "b", "=1*2", 3], ["a", "b", "=10*2", 50]], columns=HEADER)
        arcs.to_excel(book, sheet_name="arcs", index=False)
        pd.DataFrame(NODES[1:], columns=NODES[0]).to_excel(book, sheet_name="nodes", index=False)
    with pytest.raises(ValueError, match="sheet 'arcs', row 2, column 3 .cost.: the formula in C2 was never calc"):
        dn.read(tmp_path / "net.xlsx")


@pytest.mark.parametrize("mode", ["auto", "manual"])
@pytest.mark.parametrize(
    ("title", "address"),
    [
        ("arcs", "A3"),
        ("arcs", "D2"),
        ("nodes", "A2"),
        ("nodes", "B3"),
        *(("plan", k) for k in ["B1", "A2", "C2", "D2", "B3"]),
    ],
)
def test_no_cell_that_is_read_may_be_uncalculated(cost_of, title, address, mode):
    def change(book):
        book.set_calc_mode(mode)
        book.get_worksheet_by_name(title).write_formula(address, "=1+1")

    with pytest.raises(ValueError, match=f"{title}.*formula in {address} was never calculated"):
        cost_of({"plan": TABLEAU} if title == "plan" else {"arcs": ARCS, "nodes": NODES}, change=change)


def test_formulas_that_are_not_read_do_no_harm(cost_of):
    arcs = [[*HEADER, "note"], [*ARCS[1], "=C2*D2"], ARCS[2], ["Total", "", "=SUM(C2:C3)"]]
    assert cost_of({"arcs": arcs, "nodes": NODES, "sums": [["=1+1"]]}) == 46
    assert cost_of({"plan": [*TABLEAU[:2], [*TABLEAU[2], "=B3+C3"]]}) == 46


def test_a_saved_value_is_used_and_doubted_only_if_the_workbook_doubts_it(cost_of):
    def saved(value, is_stale=False):
        def change(book):
            book.calc_on_load = is_stale
            book.worksheets()[0].write_formula("C2", "=E1", None, value)

        return cost_of({"arcs": ARCS, "nodes": NODES}, change=change)

    assert (saved(2), saved(0)) == (46, 40)
    with pytest.warns(UserWarning, match="C2 may be out of date"):
        assert saved(2, is_stale=True) == 46
    with pytest.raises(ValueError, match="C2 gives #REF!"):
        saved("#REF!")


@pytest.mark.parametrize("old", [OLD_ARCS, [TABLEAU[0], ["a", 1, 1, 5], TABLEAU[2]]])
def test_a_visible_tableau_wins_over_a_hidden_sheet(cost_of, old):
    with pytest.warns(UserWarning, match="'old': this sheet is hidden, and is ignored"):
        assert cost_of({"old": old, "plan": TABLEAU}, hidden=["old"]) == 46


def test_hidden_sheets_and_cells_are_mentioned(cost_of):
    with pytest.warns(UserWarning, match="'arcs': this sheet is hidden, and is ignored"):
        assert cost_of({"arcs": OLD_ARCS, "Roads": ARCS, "nodes": NODES}, hidden=["arcs"]) == 46
    with pytest.warns(UserWarning, match="'nodes': this sheet is hidden, and is read"):
        assert cost_of({"arcs": ARCS, "nodes": NODES}, hidden=["nodes"]) == 46

    def hide(book):
        book.worksheets()[0].set_row(1, options={"hidden": True})
        book.worksheets()[0].set_column("D:H", options={"hidden": True})

    with pytest.warns(UserWarning, match="read like the others: column D, row 2$"):
        assert cost_of({"arcs": ARCS, "nodes": NODES}, change=hide) == 46


def test_a_tableau_without_its_demands_is_told_what_it_lacks(cost_of):
    with pytest.raises(ValueError, match="a row that begins 'demand'"):
        cost_of({"plan": TABLEAU[:2]})
