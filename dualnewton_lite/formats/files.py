"""A problem from one file."""

import re
from collections.abc import Callable
from pathlib import Path

from ..model.display import listing
from ..model.problem import Problem
from ..support.saving import PathLike
from ..support.text import read_text
from .dimacs import parse_dimacs
from .epanet.snapshot import parse_epanet
from .epanet.tanks import _with_fixed_tanks
from .graphml import parse_graphml
from .json_format import parse_json
from .matpower.case import parse_matpower
from .tables.pair import check_decimal, has_arcs, read_pair, sheet_for
from .tables.tableau import Tableau, text_tableau
from .tables.workbook import is_workbook, read_sheets, report_hidden, visible

DIMACS_ENDINGS = (".min", ".dmx", ".dimacs", ".asn")
TABLE_ENDINGS = (".csv", ".tsv")
TABLEAU_NEEDS = "a transport tableau needs a column headed 'supply' and a row that begins 'demand'"

# Each parser, with a pattern that gives its format away, and the endings that stand for it where none does.
FORMATS: list[tuple[Callable[[str, str, bool], Problem], str, tuple[str, ...]]] = [
    (parse_json, r"\A\s*(\{|\[\s*[^a-z\s])", (".json",)),
    (parse_graphml, r"\A\s*<(?s:.*)graphml\b", (".graphml",)),
    (parse_dimacs, r"^[ \t]*p[ \t]+[a-z]+[ \t]+\d", DIMACS_ENDINGS),
    (parse_epanet, r"^[ \t]*\[(junctions|pipes)\]", (".inp",)),
    (parse_matpower, r"^[ \t]*mpc\.bus[ \t]*=", (".m",)),
]


def read(
    path: PathLike,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    balance: bool = False,
    weight: str | None = None,
    capacity: str | None = None,
    demand: str | None = None,
    fixed: bool = False,
) -> Problem:
    """Read our JSON, a workbook, a transport tableau, DIMACS, GraphML, an EPANET .inp or a MATPOWER .m file.

    The content decides which, and text may be gzipped. The manual's page on formats has the rules of each.

    Parameters
    ----------
    path : path-like
    encoding, decimal, balance
        As in `read_csv`.
    weight, capacity, demand : str, optional
        For GraphML, the attributes that hold the price and those two.
    fixed : bool
        For EPANET, whether tanks and reservoirs are nodes of fixed potential.

    Returns
    -------
    Problem

    Raises
    ------
    FileNotFoundError
        If there is no such file.
    ValueError
        If it cannot be read. The message names the line or the cell.

    Examples
    --------
    >>> dn.lattice(5, 6).save("grid.json")
    >>> dn.read("grid.json").n_arcs
    73
    """
    if fixed:
        return _with_fixed_tanks(read(path, encoding=encoding))
    check_decimal(decimal)
    options = {"weight": weight, "capacity": capacity, "demand": demand}
    chosen = {option: name for option, name in options.items() if name is not None}
    not_a_graph = ValueError(f"{path}: {' and '.join(chosen)} can only name the attributes of a GraphML file")
    if is_workbook(path):
        if chosen:
            raise not_a_graph
        return _read_workbook(path, decimal, balance)
    ending = Path(Path(path).name.lower().removesuffix(".gz")).suffix
    text = read_text(path, encoding, holds_names=ending not in (*DIMACS_ENDINGS, ".m"))
    by_content = (parse for parse, pattern, _ in FORMATS if re.search(pattern, text, re.MULTILINE | re.IGNORECASE))
    by_ending = (parse for parse, _, endings in FORMATS if ending in endings)
    parse = next(by_content, None) or next(by_ending, None)
    if parse is parse_graphml:
        return parse_graphml(text, str(path), balance, **chosen)
    if chosen:
        raise not_a_graph
    if parse:
        return parse(text, str(path), balance)
    if tableau := text_tableau(text, str(path)):
        return tableau.problem(decimal, balance)
    what = "a table" if ending in TABLE_ENDINGS else "neither JSON nor DIMACS, GraphML, EPANET or MATPOWER"
    raise ValueError(
        f"{path}: it is {what}; a table of arcs needs its table of nodes too (read_csv, or --nodes), and "
        + TABLEAU_NEEDS
    )


def _read_workbook(path: PathLike, decimal: str | None, balance: bool) -> Problem:
    sheets = read_sheets(path)
    tableaux = {title: found for title, cells in sheets.items() if (found := Tableau.find(cells))}
    shown = visible(sheets)
    among = shown if has_arcs(shown) or tableaux.keys() & shown else sheets
    titles = [] if has_arcs(among) else [title for title in tableaux if title in among]
    if len(titles) > 1:
        raise ValueError(f"{path}: the sheets {listing(map(repr, titles))} each hold a tableau; keep one in a workbook")
    for title in titles:
        rivals = [other for other, cells in sheets.items() if other in tableaux or has_arcs({other: cells})]
        report_hidden(rivals, sheets, sheets[title])
        sheets[title].announce()
        return tableaux[title].problem(decimal, balance)
    try:
        arcs, nodes = (sheet_for(role, sheets, str(path)) for role in ("arcs", "nodes"))
        return read_pair(arcs, nodes, None, decimal, balance)
    except ValueError as error:
        if has_arcs(sheets):
            raise
        raise ValueError(f"{error}; {TABLEAU_NEEDS}") from None
