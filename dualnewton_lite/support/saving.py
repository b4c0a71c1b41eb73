"""Writing files so that nothing is lost: whole or not at all, and never over a file unless asked."""

import csv
import io
import math
import os
import re
import shutil
import warnings
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from numbers import Real
from pathlib import Path
from uuid import uuid4

from .extras import require

PathLike = str | os.PathLike[str]
MOST_ROWS = 2**20  # of a sheet
_OTHER_FORMATS = "xlsx xls xlsm ods json html htm xml md pdf png svg docx tsv parquet feather pkl npy npz mat h5 zip gz"
_LATEX = str.maketrans(
    {each: "\\" + each for each in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "η": r"$\eta$", "μ": r"$\mu$", "−": "$-$"}
)
NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def write_atomically(path: PathLike, content: bytes, *, overwrite: bool = False) -> Path:
    """Write beside the target, then rename, so that an interruption cannot leave half a file."""
    check_writable(path, overwrite=overwrite)
    target = Path(path).resolve()
    draft = target.with_name(f".{uuid4().hex}.part")
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
    return Path(path)


def write_csv(
    path: PathLike, rows: Iterable[Iterable[object]], *, overwrite: bool = False, always_marked: bool = True
) -> Path:
    """Write a table, with the byte-order mark by which spreadsheets recognise UTF-8. Plain ASCII can do without."""
    text = io.StringIO()
    csv.writer(text).writerows(map(_not_a_formula, row) for row in rows)
    encoding = "utf-8-sig" if always_marked or not text.getvalue().isascii() else "ascii"
    return write_atomically(path, text.getvalue().encode(encoding, errors="replace"), overwrite=overwrite)


def _write_table(path: PathLike, rows: Iterable[Iterable[object]], *, overwrite: bool) -> None:
    """As LaTeX if the name asks for it, and otherwise as CSV."""
    suffix = Path(path).suffix.lower()
    if suffix != ".tex":
        write_csv(path, rows, overwrite=overwrite)
        if suffix[1:] in _OTHER_FORMATS.split():
            warnings.warn(f"{path} is written as CSV, whatever its name says; end it in .csv", stacklevel=3)
        return
    header, *body = map(list, rows)
    sides = "".join("r" if any(isinstance(row[k], float) for row in body) else "l" for k in range(len(header)))
    first, *lines = (" & ".join(map(_in_latex, row)) + r" \\" for row in [header, *body])
    table = [rf"\begin{{tabular}}{{{sides}}}", r"\hline", first, r"\hline", *lines, r"\hline", r"\end{tabular}", ""]
    write_atomically(path, "\n".join(table).encode(errors="replace"), overwrite=overwrite)


def _in_latex(value: object) -> str:
    if isinstance(value, float):
        number = re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", f"{value + 0.0:.6g}").replace("inf", r"\infty")
        return "" if math.isnan(value) else f"${number}$"
    text = "" if value is None else " ".join(str(value).split())
    return "{}" * text.startswith(("[", "*")) + text.translate(_LATEX)  # after a row's end, those would be options


def write_workbook(
    path: PathLike, sheets: Mapping[str, Mapping[str, Sequence[object]]], *, overwrite: bool = False
) -> Path:
    """Write an .xlsx file, with a sheet for each table of named columns. Whatever is not a number is stored as text."""
    openpyxl = require("openpyxl", f"{path}: a workbook")
    if any(len(column) >= MOST_ROWS for columns in sheets.values() for column in columns.values()):
        raise ValueError(f"{path}: a sheet holds only {MOST_ROWS:,} rows; save as CSV")
    book, content = openpyxl.Workbook(write_only=True), io.BytesIO()

    def stored(sheet: object, value: object) -> object:
        largest = 1e15 if isinstance(value, int) else math.inf  # a sheet keeps 15 digits, and has no infinity
        if value is None or (isinstance(value, int | float) and abs(value) < largest):
            return value
        cell = openpyxl.cell.WriteOnlyCell(sheet, NOT_IN_XML.sub("\ufffd", str(value)))
        cell.data_type, cell.quotePrefix = "s", True  # not a formula now, nor once it is edited
        return cell

    for title, columns in sheets.items():
        sheet = book.create_sheet(title)
        for row in chain([columns], zip(*columns.values())):
            sheet.append([stored(sheet, value) for value in row])
    book.save(content)
    return write_atomically(path, content.getvalue(), overwrite=overwrite)


def _not_a_formula(value: object) -> object:
    """A spreadsheet would run a name such as =A1, unless an apostrophe comes first."""
    if value is None or isinstance(value, Real):
        return value
    text = str(value)
    return f"'{text}" if text.lstrip().startswith(tuple("=+-@")) or text.startswith(("\t", "\r")) else text


def check_all_writable(paths: Iterable[PathLike | None], *, overwrite: bool = False) -> None:
    """Check several files before any is written, and that no two are the same."""
    seen = set()
    for path in (path for path in paths if path is not None):
        check_writable(path, overwrite=overwrite)
        if Path(path).resolve() in seen:
            raise ValueError(f"{path} is named for two different outputs")
        seen.add(Path(path).resolve())


def check_writable(path: PathLike, *, overwrite: bool = False) -> None:
    """Raise the error that saving would, before any work is spent."""
    target = Path(path)
    if target.is_dir():
        raise IsADirectoryError(f"{target} is a folder; give a file name")
    if target.exists() and not overwrite:
        raise FileExistsError(f"{target} already exists; choose another name, or ask to overwrite it")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {target}: the folder {target.parent} does not exist")
