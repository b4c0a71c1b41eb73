"""The sheets of an .xlsx workbook, as a person sees them."""

import io
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ...support.extras import require
from ...support.saving import PathLike
from .. import text
from .cells import Cells, as_cell

ENDINGS = (".xlsx", ".xlsm")


def is_workbook(path: PathLike) -> bool:
    """Whether a file's name says that it is a workbook."""
    return Path(path).suffix.lower() in ENDINGS


def read_sheets(path: PathLike) -> dict[str, Cells]:
    """Every sheet, by its title. A formula gives the value that the spreadsheet saved for it."""
    openpyxl, content = require("openpyxl", f"{path}: a workbook"), text.read_bytes(path)
    try:
        with ZipFile(io.BytesIO(content)) as archive:
            text.check_bytes(path, sum(member.file_size for member in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # of styles and charts that openpyxl does not keep
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved) for saved in (True, False)
            )
            return {
                sheet.title: Cells(f"{path}, sheet {sheet.title!r}", _rows(sheet, formulas[sheet.title]))
                for sheet in values.worksheets
            }
    except text.TooLarge:
        raise
    except Exception as error:  # a damaged archive fails in many ways
        complaint = f"it is not a readable workbook ({error}); save it again as .xlsx, without a password"
        raise ValueError(f"{path}: {complaint}") from None


def _rows(sheet: Any, with_formulas: Any) -> list[list[str]]:
    from openpyxl.utils import range_boundaries

    sheet.reset_dimensions()  # the size that a file states is often wrong
    rows = [_trimmed(row) for row in sheet.iter_rows(values_only=True)]
    with sheet._get_source() as source:  # openpyxl's quick mode shows neither merged cells nor which hold formulas
        markup = source.read()
    if re.search(rb"<(\w+:)?f[ >/]", markup):
        with_formulas.reset_dimensions()
        for row, saved, written in zip(rows, sheet.iter_rows(), with_formulas.iter_rows()):
            for place, (cell, formula) in enumerate(zip(saved, written)):
                if formula.data_type == "f" and cell.value is None and cell.data_type != "str":
                    _put(row, place, "a formula that was never calculated")
    for merged in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', markup):
        left, top, right, bottom = range_boundaries(merged.decode())
        if left == right and top <= len(rows) and left <= len(rows[top - 1]):
            for row in rows[top:bottom]:
                _put(row, left - 1, rows[top - 1][left - 1])
    return rows


def _trimmed(values: Sequence[Any]) -> list[str]:
    """Without the empty cells at its end, of which a coloured row has thousands."""
    width = len(values)
    while width and values[width - 1] is None:
        width -= 1
    return [as_cell(value) for value in values[:width]]


def _put(row: list[str], place: int, cell: str) -> None:
    row += [""] * (place + 1 - len(row))
    row[place] = cell
