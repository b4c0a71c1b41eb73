"""The textbook's transport tableau: costs in a grid, supplies down the side, and demands along the foot."""

import csv
import re
import warnings
from dataclasses import dataclass
from itertools import islice, product
from math import inf, isclose

import numpy as np

from ...model.problem import Problem
from ...support.text import check_size
from ..routes import route_problem
from .cells import Cells, Exact, Unknown
from .margins import TOTAL
from .node_names import plain_name
from .numerals import decimal_marks, holds_a_number, parse_number
from .sheet import DELIMITERS, MISSING, MOST_TITLE_LINES, NOTES, PADDING, cells_of

UNIT = r"(\s*[(\[].*[)\]])?:?"
SUPPLY = re.compile(rf"(total )?(suppl(y|ies)|capacit(y|ies)|availab(le|ility)|stock|production){UNIT}", re.IGNORECASE)
DEMAND = re.compile(rf"(total )?(demands?|require(d|ments?)|needs?|orders){UNIT}", re.IGNORECASE)
NO_ROUTE = re.compile(r"[-–—]+|[mx×]", re.IGNORECASE)  # M is the textbook's prohibitive cost


def text_tableau(text: str, source: str) -> "Tableau | None":
    """The tableau in a file's text, if it holds one."""
    lines = text.split("\n")
    declared = re.match(r'\s*"?sep=(.)', lines[0], re.IGNORECASE)
    for delimiter in declared[1] if declared else DELIMITERS:
        if any(_supply_column(_tidy(cells_of(line[-10_000:], delimiter))) for line in lines[:MOST_TITLE_LINES]):
            check_size(text.count(delimiter) - 2 * len(lines), "cells")  # before they take up memory
            rows: list[list[str]] = []
            reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
            try:
                for cells in reader:
                    rows += [[]] * (reader.line_num - len(rows) - 1) + [cells]  # a cell may hold line ends
            except csv.Error as error:
                raise ValueError(
                    f"{source}, line {len(rows) + 1}: a quotation mark is never closed ({error})"
                ) from None
            if found := Tableau.find(Cells(source, rows), delimiter):
                return found
    return None


def _tidy(row: list[str]) -> list[str]:
    return [cell if isinstance(cell, Exact) else cell.strip(PADDING) for cell in row]


def _last_match(cells: list[str], *patterns: re.Pattern[str]) -> int | None:
    matches = (
        place for pattern in patterns for place in reversed(range(len(cells))) if pattern.fullmatch(cells[place])
    )
    return next(matches, None)


def _supply_column(row: list[str]) -> int | None:
    """In a header, the column of the supplies. A column of totals serves if there is no other."""
    return _last_match(row, SUPPLY, TOTAL) if sum(map(bool, row)) > 1 else None


@dataclass
class Tableau:
    """Rows count from 0 here, and from 1 in messages. A workbook has no `delimiter`."""

    name: str
    rows: list[list[str]]
    delimiter: str
    header: int
    foot: int
    labels: int  # a column
    side: int  # the column of the supplies
    decimal: str | None = None

    @classmethod
    def find(cls, cells: Cells, delimiter: str = "") -> "Tableau | None":
        rows = list(map(_tidy, cells.rows))
        firsts = [next(filter(None, row), "") for row in rows]
        for header, row in enumerate(islice(rows, MOST_TITLE_LINES)):
            below = firsts[header + 1 :]
            side, foot = _supply_column(row), _last_match(below, DEMAND, TOTAL)
            if not side or foot is None or {"from", "to"} <= {cell.lower() for cell in row}:
                continue
            labels = rows[header + 1 + foot].index(below[foot])
            is_named = DEMAND.fullmatch(below[foot]) or TOTAL.fullmatch(row[side])  # or it is some table with a total
            if labels < side and is_named:
                return cls(cells.name, rows, delimiter, header, header + 1 + foot, labels, side)
        return None

    def cell(self, row: int, column: int) -> str:
        return self.rows[row][column] if column < len(self.rows[row]) else ""

    def place(self, row: int, column: int) -> str:
        return f"{self.name}, {'line' if self.delimiter else 'row'} {row + 1}, column {column + 1}"

    def problem(self, decimal: str | None, balance: bool) -> Problem:
        rows, columns = self._sources(), self._sinks()
        check_size(len(rows) * len(columns), "routes")
        if not rows or not columns:
            raise ValueError(f"{self.place(self.header, self.side)}: a tableau needs a source, a sink and their costs")
        for row, column in product((self.header, *rows, self.foot), (self.labels, *columns, self.side)):
            is_read = row not in (self.header, self.foot) or column in columns
            if isinstance(cell := self.cell(row, column), Unknown) and is_read:
                raise ValueError(f"{self.place(row, column)}: {cell}")
        shown = (self.cell(row, column) for row in (*rows, self.foot) for column in (*columns, self.side))
        marks = decimal_marks(cell for cell in shown if not isinstance(cell, Exact))
        marks = marks or (set() if self.delimiter == ";" else {"."})
        self.decimal = decimal or (min(marks) if len(marks) == 1 else None)
        self._check_the_rest(rows, columns)
        supply = np.array([self._amount(row, self.side) for row in rows])
        demand = np.array([self._amount(self.foot, column) for column in columns])
        prices = np.array([[self._price(row, column) for column in columns] for row in rows])
        labels = self._names([(row, self.labels) for row in rows]), self._names([(self.header, k) for k in columns])
        for row, column in islice(((i, k) for i in rows for k in columns if self.cell(i, k) in ("", *MISSING)), 1):
            said = "a blank cost is taken to forbid its route; write 0 for a free one, or - to forbid it"
            warnings.warn(f"{self.place(row, column)}: {said}", stacklevel=3)
        corner = self.cell(self.foot, self.side)
        if corner.isdigit() and not any(isclose(int(corner), each.sum(), abs_tol=0.5) for each in (supply, demand)):
            warnings.warn(
                f"{self.place(self.foot, self.side)}: {corner} is neither total; is a row missing?", stacklevel=3
            )
        try:
            return route_problem(supply, demand, prices, 0, labels, balance)
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None

    def _sources(self) -> list[int]:
        """Not the rows that are empty, or hold only units, a caption or totals."""
        return [
            row
            for row in range(self.header + 1, self.foot)
            if any(map(holds_a_number, self.rows[row][self.labels + 1 :]))
            and not TOTAL.fullmatch(self.cell(row, self.labels))
        ]

    def _sinks(self) -> list[int]:
        return [
            column
            for column, name in enumerate(self.rows[self.header])
            if name and column > self.labels and column != self.side and not self._is_aside(name)
        ]

    @staticmethod
    def _is_aside(heading: str) -> bool:
        return bool(TOTAL.fullmatch(heading)) or heading.lower() in NOTES or heading.startswith("#")

    def _check_the_rest(self, rows: list[int], columns: list[int]) -> None:
        """No number in or under the grid is passed over in silence."""
        for row in (*rows, self.foot):
            for column in range(self.labels + 1, len(self.rows[row])):
                if self.cell(row, column) and not self.cell(self.header, column):
                    advice = "; a comma in a number splits its cell" * (self.delimiter == ",")
                    raise ValueError(
                        f"{self.place(row, column)}: {self.cell(row, column)[:40]!r} is under no heading{advice}"
                    )
        for row in range(self.foot + 1, len(self.rows)):
            if not TOTAL.fullmatch(self.cell(row, self.labels)) and any(
                holds_a_number(self.cell(row, k)) for k in columns
            ):
                warnings.warn(f"{self.place(row, self.labels)}: what stands under the demands is ignored", stacklevel=4)
                break

    def _names(self, places: list[tuple[int, int]]) -> list[str]:
        names: dict[str, None] = {}
        for place in places:
            if not (name := plain_name(self.cell(*place))) or name in names:
                raise ValueError(
                    f"{self.place(*place)}: " + (f"{name!r} is given twice" if name else "a name is missing")
                )
            names[name] = None
        return list(names)

    def _number(self, row: int, column: int) -> float:
        cell = self.cell(row, column)
        try:
            return parse_number(cell, "." if isinstance(cell, Exact) else self.decimal)
        except ValueError as error:
            raise ValueError(f"{self.place(row, column)}: {error if cell else 'an amount is missing'}") from None

    def _amount(self, row: int, column: int) -> float:
        if not 0 <= (amount := self._number(row, column)) < inf:
            raise ValueError(
                f"{self.place(row, column)}: in a tableau, supplies and demands are finite and not negative"
            )
        return amount

    def _price(self, row: int, column: int) -> float:
        cell = self.cell(row, column)
        price = inf if cell in ("", *MISSING) or NO_ROUTE.fullmatch(cell) else self._number(row, column)
        if price == -inf:
            raise ValueError(f"{self.place(row, column)}: a cost cannot be minus infinity")
        return price
