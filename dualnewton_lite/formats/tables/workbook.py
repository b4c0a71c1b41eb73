"""The sheets of an .xlsx workbook, as a person sees them."""

import io
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ...model.display import listing
from ...support import text
from ...support.extras import require
from ...support.saving import PathLike
from .cells import Cells, Unknown, as_cell

ENDINGS = (".xlsx", ".xlsm")
# A program that cannot calculate saves 0 for each formula, and leaves one of these settings for the spreadsheet.
NOT_CALCULATED = re.compile(rb"""\b(fullCalcOnLoad=["'](1|true)|calc(OnSave|Completed)=["'](0|false))""")
RECALCULATE = "recalculate the workbook in a spreadsheet and save it, or write values in place of formulas"


def is_workbook(path: PathLike) -> bool:
    """Whether a file's name says that it is a workbook."""
    return Path(path).suffix.lower() in ENDINGS


def read_sheets(path: PathLike) -> dict[str, Cells]:
    """Every sheet, by its title. A formula gives the value that the spreadsheet saved for it."""
    openpyxl, content = require("openpyxl", f"{path}: a workbook"), text.read_bytes(path)
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            text.check_bytes(path, sum(member.file_size for member in archive.infolist()))
            settings = b"".join(archive.read(n) for n in archive.namelist() if re.search(r"workbook\d*\.xml$", n))
        with warnings.catch_warnings(action="ignore"):  # of styles and charts that openpyxl does not keep
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved) for saved in (True, False)
            )
            return {
                sheet.title: _cells(f"{path}, sheet {sheet.title!r}", sheet, formulas[sheet.title], settings)
                for sheet in values.worksheets
            }
    except text.TooLarge:
        raise
    except Exception as error:  # a damaged archive fails in many ways
        complaint = f"it is not a readable workbook ({error}); save it again as .xlsx, without a password"
        raise ValueError(f"{path}: {complaint}") from None


def visible(sheets: dict[str, Cells]) -> dict[str, Cells]:
    """The sheets that have a tab."""
    return {title: cells for title, cells in sheets.items() if not cells.hidden}


def report_hidden(fitting: list[str], sheets: dict[str, Cells], chosen: Cells) -> None:
    """Warn of the hidden sheets that might have been meant."""
    for other in (sheets[title] for title in fitting):
        if other.hidden and other is not chosen:
            warnings.warn(f"{other}: this sheet is hidden, and is ignored", stacklevel=4)


def _cells(name: str, sheet: Any, with_formulas: Any, settings: bytes) -> Cells:
    from openpyxl.utils import range_boundaries

    sheet.reset_dimensions()  # the size that a file states is often wrong
    rows = [_trimmed(row) for row in sheet.iter_rows(values_only=True)]
    with sheet._get_source() as source:  # openpyxl's quick mode shows no merged cells, formulas or hidden rows
        markup = source.read()
    hidden = sheet.sheet_state != "visible"
    remarks = ["this sheet is hidden, and is read because no visible one fits"] * hidden + _hidden_lines(markup, rows)
    if re.search(rb"<(\w+:)?f[ >/]", markup):
        is_stale = any(map(NOT_CALCULATED.search, [settings, markup]))
        if doubtful := _mark_formulas(rows, sheet, with_formulas, is_stale):
            remarks.append(f"what is saved for {listing(doubtful)} may be out of date; {RECALCULATE}")
    for merged in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', markup):
        left, top, right, bottom = range_boundaries(merged.decode())
        if left == right and top <= len(rows) and left <= len(rows[top - 1]):
            for row in rows[top:bottom]:
                _put(row, left - 1, rows[top - 1][left - 1])
    return Cells(name, rows, hidden=hidden, remarks=tuple(remarks))


def _mark_formulas(rows: list[list[str]], sheet: Any, with_formulas: Any, is_stale: bool) -> list[str]:
    """Mark the formulas that have no value, and return the addresses of those whose value is in doubt."""
    with_formulas.reset_dimensions()
    doubtful = []
    for row, saved, written in zip(rows, sheet.iter_rows(), with_formulas.iter_rows()):
        for place, (cell, formula) in enumerate(zip(saved, written)):
            if formula.data_type != "f":
                continue
            address = formula.coordinate
            if cell.data_type == "e":
                _put(row, place, Unknown(f"the formula in {address} gives {cell.value}"))
            elif not cell.value and (is_stale or (cell.value is None and cell.data_type != "str")):
                _put(row, place, Unknown(f"the formula in {address} was never calculated; {RECALCULATE}"))
            elif is_stale:
                doubtful.append(address)
    return doubtful


def _hidden_lines(markup: bytes, rows: list[list[str]]) -> list[str]:
    """Hidden and filtered cells count, as they do in a spreadsheet's own sums."""
    from openpyxl.utils import get_column_letter

    found = []
    for kind, written in re.findall(rb'<(?:\w+:)?(row|col)( [^>]*\bhidden="(?:1|true)"[^>]*)', markup):
        given = {key.decode(): int(value) for key, value in re.findall(rb' (r|min|max)="(\d+)"', written)}
        if kind == b"row":
            found += [f"row {given['r']}" for row in rows[given.get("r", 0) - 1 : given.get("r", 0)] if any(row)]
        else:
            used = {k for row in rows for k, cell in enumerate(row[: given["max"]], 1) if cell and k >= given["min"]}
            found += [f"column {get_column_letter(k)}" for k in sorted(used)]
    return [f"hidden cells are read like the others: {listing(found)}"] if found else []


def _trimmed(values: Sequence[Any]) -> list[str]:
    """Without the empty cells at its end, of which a coloured row has thousands."""
    width = len(values)
    while width and values[width - 1] is None:
        width -= 1
    return [as_cell(value) for value in values[:width]]


def _put(row: list[str], place: int, cell: str) -> None:
    row += [""] * (place + 1 - len(row))
    row[place] = cell
