"""One table in a text file, as a spreadsheet or a person saves it. Every complaint has a line and a column."""

import csv
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import product

import numpy as np

from ..model.arrays import Array
from ..saving import PathLike
from .numerals import holds_a_number, parse_number
from .text import MOST_ENTRIES, read_text

DELIMITERS = ",;\t|"
MOST_TITLE_LINES = 100
PADDING = " \t\n\xa0\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
NOTES = ("note", "notes", "comment", "comments")


def cells_of(line: str, delimiter: str) -> list[str]:
    """One line read alone, so that a stray quotation mark cannot swallow the lines below it."""
    return next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=delimiter != " "), [])


class Sheet:
    """The cells under a header, by column. `hints` says which column is meant by a name that other programs use."""

    def __init__(
        self,
        path: PathLike,
        required: Sequence[str],
        optional: Sequence[str],
        hints: Mapping[str, str],
        encoding: str | None,
    ) -> None:
        self.path, self._required, self._known, self._hints = path, required, [*required, *optional], hints
        text = read_text(path, encoding)
        if text.count("\n") > MOST_ENTRIES + MOST_TITLE_LINES:
            raise ValueError(f"{path}: it has more rows than the limit of {MOST_ENTRIES:,} for a file")
        lines = text.split("\n")
        self.header_line, self.delimiter, self.header = self._find_header(lines)
        self.lines: list[int] = []
        rows = list(self._rows(lines))
        self._check_header(rows)
        self._check_widths(rows)
        self.columns = {
            name: [row[place] if place < len(row) else "" for row in rows]
            for place, name in enumerate(self.header)
            if name in self._known
        }

    def error(self, row: int, column: str, complaint: str) -> ValueError:
        """An error at a cell."""
        place = f", column {self.header.index(column) + 1} ({column})" if column in self.columns else ""
        return ValueError(f"{self.path}, line {self.lines[row]}{place}: {complaint}")

    def _error_at(self, line: int, place: int, complaint: str) -> ValueError:
        return ValueError(f"{self.path}, line {line}, column {place + 1}: {complaint}")

    def drop_last_row(self) -> None:
        self.lines.pop()
        for column in self.columns.values():
            column.pop()

    def filled(self, column: str) -> list[bool]:
        """Which rows have something in a column."""
        return [cell != "" for cell in self.columns.get(column, [""] * len(self.lines))]

    def numbers(self, column: str, blank: float, decimal: str | None) -> Array:
        """A column's values, with `blank` for an empty cell or a missing column."""
        cells = self.columns.get(column, [""] * len(self.lines))
        if decimal == "." and re.fullmatch(r"[0-9.eE+-]*", "".join(cells)):
            try:
                return np.array([float(cell) if cell else blank for cell in cells])  # plain numbers, ten times faster
            except ValueError:
                pass
        values = {"": blank}
        for row, cell in enumerate(cells):
            if cell not in values:
                try:
                    values[cell] = parse_number(cell, decimal)
                except ValueError as error:
                    raise self.error(row, column, str(error)) from None
        return np.array([values[cell] for cell in cells], dtype=float)

    def _find_header(self, lines: list[str]) -> tuple[int, str, list[str]]:
        """The first line that names the required columns, or else the line that comes nearest."""
        declared = re.match(r'\s*"?sep=(.)', lines[0], re.IGNORECASE)
        best, most = None, 0
        for (number, line), delimiter in product(
            enumerate(lines[:MOST_TITLE_LINES], 1), declared[1] if declared else DELIMITERS
        ):
            names = [cell.strip(PADDING).lower() for cell in cells_of(line, delimiter)]
            if set(self._required) <= set(names):
                return number, delimiter, names
            if (recognised := sum(name in self._known or name in self._hints for name in names)) > most:
                best, most = (number, delimiter, names), recognised
        if best is None:
            wanted = " and ".join(map(repr, self._required))
            raise self._error_at(1, 0, f"no header names the columns {wanted}, parted by commas, semicolons or tabs")
        return best

    def _check_header(self, rows: list[list[str]]) -> None:
        """A column that we do not know is ignored only if it is plainly words, and no misspelling."""
        for place, name in enumerate(self.header):
            if name in self._known and name in self.header[:place]:
                raise self._error_at(self.header_line, place, f"the column {name!r} is given twice")
            if not name or name in self._known or name in NOTES or name.startswith("#"):
                continue
            has_numbers = any(holds_a_number(row[place]) for row in rows if place < len(row))
            near = [f"did you mean {known!r}?" for known in get_close_matches(name, self._known, 1, 0.7)]
            advice = next((self._hints[word] for word in re.split(r"[\W_]+", name) if word in self._hints), "")
            advice = "".join(near) or (advice if has_numbers or name in self._hints else "")
            if advice or has_numbers:
                advice = advice or "rename it, or put # before its name to have it ignored."
                complaint = f"unknown column {name!r}; {advice} This table takes {', '.join(self._known)}"
                raise self._error_at(self.header_line, place, complaint)
            warnings.warn(str(self._error_at(self.header_line, place, f"the column {name!r} is ignored")), stacklevel=4)
        for name in self._required:
            if name not in self.header:
                raise self._error_at(self.header_line, len(self.header), f"the column {name!r} is missing")

    def _rows(self, lines: list[str]) -> Iterator[list[str]]:
        """The rows that are not empty. Their line numbers go into `self.lines`."""
        body = [line + "\n" for line in lines[self.header_line :]]
        reader, done = csv.reader(body, delimiter=self.delimiter, skipinitialspace=self.delimiter != " "), 0
        try:
            for cells in reader:
                if reader.line_num > done + 1:  # a stray quotation mark would swallow rows unnoticed
                    list(csv.reader(body[done : reader.line_num], reader.dialect, strict=True))
                row = [cell.strip(PADDING) for cell in cells]
                if any(row):
                    self.lines.append(self.header_line + done + 1)
                    yield row
                done = reader.line_num
        except csv.Error:
            place = body[done].split('"')[0].count(self.delimiter)
            complaint = "a quotation mark is never closed, or a cell is far too long"
            raise self._error_at(self.header_line + done + 1, place, complaint) from None

    def _check_widths(self, rows: list[list[str]]) -> None:
        """Refuse a value under no heading, and a number that its own comma has cut in two."""
        nameless = [place for place, name in enumerate(self.header) if not name]
        width, narrowest = len(self.header), min(map(len, rows), default=0)
        advice = "; a comma in a number, as in 1,000 or 2,5, splits its cell" if self.delimiter == "," else ""
        for line, row in zip(self.lines, rows):
            for place in (*nameless, *range(width, len(row))):
                if place < len(row) and row[place]:
                    raise self._error_at(line, place, f"{row[place][:40]!r} is under no heading{advice}")
        if self.delimiter != ",":
            return
        texts = ("from", "to", "node", "name")
        numeric = [place for place, name in enumerate(self.header[:-1]) if name in self._known and name not in texts]
        for line, row in zip(self.lines, rows):
            for place in numeric:
                if place + 1 < len(row) and row[place + 1].isdigit() and row[place].lstrip("+-−").isdigit():
                    after = row[place + 1]
                    if len(row) > max(width, narrowest) or (len(after) == 3 and after[0] == "0"):
                        raise self._error_at(line, place, f"{row[place]},{after} may be one number{advice}")
