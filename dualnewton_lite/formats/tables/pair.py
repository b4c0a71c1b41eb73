"""A problem from two tables: one of arcs and one of nodes."""

import re
import warnings
from functools import cache
from itertools import chain
from math import inf, nan
from os import PathLike as OsPath
from typing import Any

import numpy as np

from ...model.arrays import Array, EntryError
from ...model.conversion.columns import COST_COLUMNS, cost_from_columns
from ...model.display import listing
from ...model.problem import Problem
from .cells import Cells, Exact, frame_cells, is_frame
from .headings import ARCS, NODES, Headings, translated
from .margins import drop_total, drop_units
from .node_names import arc_ends, numbered_nodes, plain_name, report_unlisted
from .numerals import decimal_marks
from .sheet import INDEX, MOST_TITLE_LINES, Sheet
from .workbook import is_workbook, read_sheets, report_hidden, visible

BLANKS = {"linear": 0, "coef": 1, "power": 2, "lower": -inf, "upper": inf, "mu": nan}
TEXTBOOK_BLANKS = BLANKS | {"coef": 0, "lower": 0}
NODE_NUMBERS = ("supply", "demand", "x", "y", "potential")
ARC_HINTS, NODE_HINTS = ARCS.hints, NODES.hints
KINDS = {"arcs": ARCS, "nodes": NODES}
SHEET_TITLES = {"arcs": ("arcs", "edges", "links"), "nodes": ("nodes",)}

TEXTBOOK_READING = "linear costs on one-way arcs, as in networkx, since the table has {!r} and no coef, power or mu"
USUAL_READING = "power costs: where the table does not say, coef is 1, power is 2, and flow may run both ways"


def read_csv(
    arcs: Any, nodes: Any, *, encoding: str | None = None, decimal: str | None = None, balance: bool = False
) -> Problem:
    """Read a table of arcs and a table of nodes. The manual's page on formats has all the columns and rules.

    Parameters
    ----------
    arcs : path-like or DataFrame
        A text file or an .xlsx workbook, with the columns from, to, linear, coef, power, lower and upper. A blank takes
        the default of `Power`, but a table with `cost` or `weight` and no `coef`, `power` or `mu` has linear, one-way arcs.
    nodes : path-like or DataFrame
        The same, with the columns node, supply and, for fixed nodes, potential.
    encoding, decimal : str, optional
        The encoding and the decimal mark. They are detected, as the separator is, unless a file leaves them in doubt.
    balance : bool
        As in `Problem`.

    Returns
    -------
    Problem

    Raises
    ------
    ValueError
        If a table cannot be read. The message names the line or the cell.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("arcs.csv").write_text("from,to,coef\\nA,B,1\\nA,B,3")
    >>> _ = Path("nodes.csv").write_text("node,supply\\nA,4\\nB,-4")
    >>> dn.solve(dn.read_csv("arcs.csv", "nodes.csv")).flow.round(6)
    array([3., 1.])
    """
    check_decimal(decimal)
    read_once, tables = cache(read_sheets), []
    for role, table in [("arcs", arcs), ("nodes", nodes)]:
        if is_frame(table):
            table = frame_cells(table, f"the DataFrame of {role}")
        elif not isinstance(table, str | OsPath):
            raise ValueError(f"the {role} must be a file's name or a pandas DataFrame, not a {type(table).__name__}")
        elif is_workbook(table):
            table = sheet_for(role, read_once(str(table)), str(table))
        tables.append(table)
    return read_pair(tables[0], tables[1], encoding, decimal, balance)


def check_decimal(decimal: str | None) -> None:
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', not {decimal!r}")


def read_pair(arcs: Any, nodes: Any, encoding: str | None, decimal: str | None, balance: bool) -> Problem:
    """See `read_csv`. Each table is a text file's name, or Cells."""
    arc_sheet, node_sheet = _sheet(arcs, ARCS, encoding), _sheet(nodes, NODES, encoding)
    drop_total(arc_sheet)
    drop_total(node_sheet, arc_sheet.columns["from"] + arc_sheet.columns["to"])
    arc_sheet.check_formulas()
    node_sheet.check_formulas()
    arc_mark, node_mark = (decimal, decimal) if decimal else _decimal_marks(arc_sheet, node_sheet)

    number = numbered_nodes(node_sheet)
    listed, (tail, head) = len(number), arc_ends(arc_sheet, number)
    about = {"reading": TEXTBOOK_READING.format(arc_sheet.heading_of("linear"))} if _is_textbook(arc_sheet) else {}
    blanks = TEXTBOOK_BLANKS if about else BLANKS
    columns = {name: arc_sheet.numbers(name, blank, arc_mark) for name, blank in blanks.items()}
    _check_one_family(arc_sheet)
    _report_free_routes(arc_sheet, (columns["coef"] == 0) & np.isnan(columns["mu"]))
    supply, positions = (
        np.pad(_supplies(node_sheet, node_mark), (0, len(number) - listed)),
        _positions(node_sheet, node_mark),
    )
    labels: dict[str, Any] = {
        "names": number,
        "positions": positions if listed == len(number) else None,
        "about": about,
        "fixed": _fixed_nodes(node_sheet, node_mark, list(number)),
    }
    if "name" in arc_sheet.columns:
        labels["arc_names"] = list(map(plain_name, arc_sheet.columns["name"]))
    supply_column = "supply" if "supply" in node_sheet.columns else "demand"
    try:
        problem = Problem(tail, head, supply, cost_from_columns(columns), **labels, balance=balance)
    except EntryError as error:
        if error.place == "node":
            raise node_sheet.error(error.index, supply_column, error.complaint) from None
        blamed = (word for word in re.findall(r"\w+", error.complaint) if word in BLANKS and word in arc_sheet.columns)
        raise arc_sheet.error(error.index, next(blamed, ""), error.complaint) from None
    except ValueError as error:
        raise ValueError(f"{node_sheet.path}{node_sheet.place_of(supply_column)}: {error}") from None
    report_unlisted(problem, list(number), listed, arc_sheet, node_sheet)
    return problem


def _sheet(table: Any, kind: Headings, encoding: str | None) -> Sheet:
    sheet = Sheet(table, kind.required, kind.optional, kind.hints, encoding, kind.synonyms)
    drop_units(sheet)
    return sheet


def _fitting(role: str, sheets: dict[str, Cells], *, by_index: bool = False) -> list[str]:
    """The sheets with a fitting title or, failing that, with a fitting header."""
    kind = KINDS[role]

    def is_header(row: list[str]) -> bool:
        names = translated([cell.strip().lower() for cell in row], [*kind.required, *kind.optional], kind.synonyms)
        present = {"supply" if name == "demand" else name for name in names}
        return set(kind.required) <= present | ({"node"} if by_index and names and INDEX.fullmatch(names[0]) else set())

    titled = [title for title in sheets if title.strip().lower() in SHEET_TITLES[role]]
    return titled or [title for title, cells in sheets.items() if any(map(is_header, cells.rows[:MOST_TITLE_LINES]))]


def has_arcs(sheets: dict[str, Cells]) -> bool:
    """Whether a workbook has a table of arcs."""
    return bool(_fitting("arcs", sheets))


def sheet_for(role: str, sheets: dict[str, Cells], path: str) -> Cells:
    """The one sheet that holds the "arcs", or the "nodes". A hidden one serves only if no other does."""
    choices = (_fitting(role, among, by_index=each) for among in (visible(sheets), sheets) for each in (False, True))
    kind, fitting = KINDS[role], next(filter(None, choices), list[str]())
    if len(fitting) != 1 and len(sheets) > 1:
        found = f"the sheets {listing(map(repr, fitting))} all have" if fitting else "no sheet has"
        raise ValueError(f"{path}: {found} the columns {' and '.join(kind.required)}; call the right one {role!r}")
    if not sheets:
        raise ValueError(f"{path}: it has no sheet of cells")
    chosen = sheets[(fitting or list(sheets))[0]]
    report_hidden(_fitting(role, sheets), sheets, chosen)
    chosen.announce()
    return chosen


def _is_textbook(arcs: Sheet) -> bool:
    says_cost = "linear" in arcs.columns and not arcs.heading_of("linear").startswith("linear")
    return says_cost and not arcs.columns.keys() & {"coef", "power", "mu"}


def _supplies(nodes: Sheet, decimal: str | None) -> Array:
    supply, demand = nodes.numbers("supply", 0, decimal), nodes.numbers("demand", 0, decimal)
    if "supply" in nodes.columns and (demand < 0).any():
        raise nodes.error(int(demand.argmin()), "demand", "beside a column of supplies, write a demand as positive")
    return supply - demand


def _fixed_nodes(nodes: Sheet, decimal: str | None, names: list[Any]) -> dict[Any, float]:
    potential = nodes.numbers("potential", nan, decimal)
    for row in np.flatnonzero(np.isinf(potential))[:1]:
        raise nodes.error(row, "potential", "a fixed potential must be finite")
    if potential.size == len(names) and not np.isnan(potential).any():
        complaint = "every node has a potential, as in a saved answer, so none is fixed; leave the unknown ones blank"
        warnings.warn(str(nodes.error(0, "potential", complaint)), stacklevel=4)
        return {}
    return {name: p for name, p in zip(names, potential) if p == p}


def _decimal_marks(*sheets: Sheet) -> list[str | None]:
    """Each table's own evidence, or else that of the other if it was saved alike, or else its separator's custom."""
    numeric = (*COST_COLUMNS, *NODE_NUMBERS)
    cells = [chain(*(sheet.columns.get(name, []) for name in numeric)) for sheet in sheets]
    shown = [decimal_marks(cell for cell in own if not isinstance(cell, Exact)) for own in cells]
    alike = set().union(*shown) if len({sheet.delimiter for sheet in sheets}) == 1 else set()
    marks = [own or alike or (set() if sheet.delimiter == ";" else {"."}) for own, sheet in zip(shown, sheets)]
    return [min(mark) if len(mark) == 1 else None for mark in marks]


def _check_one_family(sheet: Sheet) -> None:
    for column in ("coef", "power") if "mu" in sheet.columns else ():
        if (both := np.logical_and(sheet.filled("mu"), sheet.filled(column))).any():
            raise sheet.error(int(both.argmax()), column, "leave it blank, because mu makes this a log cost")


def _report_free_routes(sheet: Sheet, is_linear: Any) -> None:
    """A blank cost is 0, and on a linear arc that may be a price that was forgotten."""
    rows = np.flatnonzero(is_linear & ~np.array(sheet.filled("linear"), dtype=bool))
    if rows.size and "linear" in sheet.columns:
        others = f" (so too on {sheet.word} {listing(str(sheet.lines[row]) for row in rows[1:])})" * (rows.size > 1)
        complaint = f"the cost is blank, so this route is free{others}; write 0 if you mean that"
        warnings.warn(str(sheet.error(int(rows[0]), "linear", complaint)), stacklevel=4)


def _positions(sheet: Sheet, decimal: str | None) -> Array | None:
    points = np.column_stack([sheet.numbers(axis, nan, decimal) for axis in "xy"])
    if np.isnan(points).all():
        return None
    for row, axis in np.argwhere(~np.isfinite(points))[:1]:
        raise sheet.error(row, "xy"[axis], "give a finite x and y for every node, or for none")
    return points
