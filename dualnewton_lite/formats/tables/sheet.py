"""One table, as a spreadsheet, a program or a person saves it. Every complaint has a line and a column."""

import csv
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import product, takewhile

import numpy as np

from ...model.arrays import Array
from ...support.saving import PathLike
from ...support.text import MOST_ENTRIES, read_text
from .cells import Cells, Exact, Unknown
from .headings import TEXT_COLUMNS, translated
from .numerals import holds_a_number, is_number, parse_number

DELIMITERS = ",;\t|"
MOST_TITLE_LINES = 100
PADDING = " \t\n\xa0\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"
NOTES = ("note", "notes", "comment", "comments")
MISSING = ("NA", "N/A", "<NA>")  # a number, as R and pandas write it
INDEX = re.compile(r"|unnamed: 0(\.\d)?|\.\.\.1|index")  # the heading of their row labels


def cells_of(line: str, delimiter: str) -> list[str]:
    """One line read alone, so that a stray quotation mark cannot swallow the lines below it."""
    return next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=delimiter != " "), [])


def _headings(cells: list[str]) -> list[str]:
    return [cell.strip(PADDING).lower() for cell in cells]


def _column(rows: list[list[str]], place: int, missing: Sequence[str]) -> list[str]:
    return [row[place] if place < len(row) and row[place] not in missing else "" for row in rows]


class Sheet:
    """The cells under a header, by column. `synonyms` and `hints` are as in `Headings`."""

    def __init__(
        self,
        path: PathLike | Cells,
        required: Sequence[str],
        optional: Sequence[str],
        hints: Mapping[str, str],
        encoding: str | None,
        synonyms: Mapping[str, str] | None = None,
    ) -> None:
        self.path, self._required, self._known, self._hints = path, required, [*required, *optional], hints
        self._synonyms = synonyms or {}
        self.lines: list[int] = []
        self.word = "row" if isinstance(path, Cells) else "line"
        rows = self._from_cells(path) if isinstance(path, Cells) else self._from_text(read_text(path, encoding))
        self._set_index_aside(rows)
        self._check_header(rows)
        self._check_widths(rows)
        self.last_row = rows[-1] if rows else []
        self.columns = {
            name: _column(rows, place, () if name in TEXT_COLUMNS else MISSING)
            for place, name in enumerate(self.header)
            if name in self._known
        }

    def _from_text(self, text: str) -> list[list[str]]:
        if text.count("\n") > MOST_ENTRIES + MOST_TITLE_LINES:
            raise ValueError(f"{self.path}: it has more rows than the limit of {MOST_ENTRIES:,} for a file")
        lines = text.split("\n")
        declared = re.match(r'\s*"?sep=(.)', lines[0], re.IGNORECASE)
        splits = product(enumerate(lines[:MOST_TITLE_LINES], 1), declared[1] if declared else DELIMITERS)
        self._find_header([(number, delimiter, cells_of(line, delimiter)) for (number, line), delimiter in splits])
        return list(self._rows(lines))

    def _from_cells(self, cells: Cells) -> list[list[str]]:
        numbered = list(enumerate(cells.rows, cells.first_row))
        self._find_header([(number, "", row) for number, row in numbered[:MOST_TITLE_LINES]])
        body = {
            number: [cell if isinstance(cell, Exact) else cell.strip(PADDING) for cell in row]
            for number, row in numbered[self.header_line - cells.first_row + 1 :]
        }
        self.lines = [number for number, row in body.items() if any(row)]
        return [body[number] for number in self.lines]

    def error(self, row: int, column: str, complaint: str) -> ValueError:
        """An error at a cell."""
        return ValueError(f"{self.path}, {self.word} {self.lines[row]}{self.place_of(column)}: {complaint}")

    def place_of(self, column: str) -> str:
        """A column's number and the heading that it has in the file, for a message."""
        if column not in self.columns:
            return ""
        return f", column {self.header.index(column) + 1} ({self.heading_of(column)})"

    def heading_of(self, column: str) -> str:
        """What the file calls one of our columns."""
        return self._written[self.header.index(column)]

    def _error_at(self, line: int, place: int, complaint: str) -> ValueError:
        row = f", {self.word} {line}" if line >= 0 else ""  # a DataFrame's header is no row
        return ValueError(f"{self.path}{row}, column {place + 1}: {complaint}")

    def drop_row(self, row: int) -> None:
        self.lines.pop(row)
        for column in self.columns.values():
            column.pop(row)

    def drop_last_row(self) -> None:
        self.drop_row(-1)

    def check_formulas(self) -> None:
        """Refuse a formula that has no value, in the rows and columns that are read."""
        for name, cells in self.columns.items() if isinstance(self.path, Cells) else ():
            for row, cell in enumerate(cells):
                if isinstance(cell, Unknown):
                    raise self.error(row, name, cell)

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
                    values[cell] = parse_number(cell, "." if isinstance(cell, Exact) else decimal)
                except ValueError as error:
                    raise self.error(row, column, str(error)) from None
        return np.array([values[cell] for cell in cells], dtype=float)

    def _find_header(self, candidates: list[tuple[int, str, list[str]]]) -> None:
        """The first line that names the required columns, in our words or failing that in others; or else the nearest."""

        def fit(candidate: tuple[int, str, list[str]]) -> tuple[bool, bool, int]:
            written = _headings(candidate[2])
            names = self._in_our_words(written)
            recognised = sum(name in self._known or name in self._hints for name in names)
            is_whole = not self._lacking(names)
            return not self._lacking(written), is_whole, 1 if is_whole else recognised

        if not candidates or not any(fit(best := max(candidates, key=fit))):
            wanted = " and ".join(map(repr, self._required))
            parted = ", parted by commas, semicolons or tabs" if self.word == "line" else ""
            raise self._error_at(
                candidates[0][0] if candidates else 1, 0, f"no header names the columns {wanted}{parted}"
            )
        self.header_line, self.delimiter, self._written = best[0], best[1], _headings(best[2])
        self.header = self._in_our_words(self._written)

    def _in_our_words(self, written: list[str]) -> list[str]:
        names = translated(written, self._known, self._synonyms)
        leading = len(list(takewhile(INDEX.fullmatch, names)))  # more than one, if the table is off the corner
        if self._lacking(names) == ["node"] and leading:  # the row labels are the nodes
            names[leading - 1] = "node"
        return names

    def _lacking(self, names: list[str]) -> list[str]:
        return [name for name in self._required if name not in names and not (name == "supply" and "demand" in names)]

    def _set_index_aside(self, rows: list[list[str]]) -> None:
        """pandas and R put row labels first, under no heading. Numbers that do not count the rows may be data instead."""
        for place, name in enumerate(self.header):
            labels = _column(rows, place, ()) if INDEX.fullmatch(name) else None
            if labels is not None and not any(labels):  # a margin
                continue
            if labels is None or not all(labels[1:-1]):
                return
            numbers = [label for label in labels if is_number(label)]
            if not all(label.isascii() and label.isdigit() and len(label) < 19 for label in numbers):
                return
            self.header[place] = "#index"
            if len(set(numbers)) < len(numbers) or max(map(int, numbers), default=0) > len(rows):
                warnings.warn(
                    str(self._error_at(self.header_line, place, "taken for row labels, and ignored")), stacklevel=4
                )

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
        for name in self._lacking(self.header):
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
        numeric = [
            place for place, name in enumerate(self.header[:-1]) if name in self._known and name not in TEXT_COLUMNS
        ]
        for line, row in zip(self.lines, rows):
            for place in numeric:
                if place + 1 < len(row) and row[place + 1].isdigit() and row[place].lstrip("+-−").isdigit():
                    after = row[place + 1]
                    if len(row) > max(width, narrowest) or (len(after) == 3 and after[0] == "0"):
                        raise self._error_at(line, place, f"{row[place]},{after} may be one number{advice}")
