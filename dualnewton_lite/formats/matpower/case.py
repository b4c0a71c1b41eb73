"""A MATPOWER case in the DC model: flow is power in units of baseMVA, and potential is voltage angle in radians."""

import re
import warnings
from dataclasses import dataclass

import numpy as np

from ...model.arrays import Array, Indices
from ...model.costs import Power
from ...model.display import counted, listing
from ...model.problem import Problem, components
from ...support.text import check_size
from .statements import ADVICE, Given, entries, evaluated, fields_of

# The columns that the DC model uses, counted from 1 as in MATPOWER's manual.
COLUMNS = {
    "bus": {"number": 1, "type": 2, "load": 3, "shunt": 5},
    "gen": {"bus": 1, "power": 2, "status": 8},
    "branch": {"from": 1, "to": 2, "reactance": 4, "rating": 6, "ratio": 9, "shift": 10, "status": 11},
}
VOLTAGE_HELD, REFERENCE, ISOLATED = 2, 3, 4  # types of bus


@dataclass(frozen=True)
class Matrix:
    """The columns of one table by name, and the line of each row."""

    source: str
    columns: dict[str, Array]
    lines: list[int]

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def refuse(self, bad: np.ndarray, complaint: str, *shown: Array) -> None:
        """Raise for the first bad row, with its entries of `shown` in the complaint."""
        for row in np.flatnonzero(bad)[:1]:
            entries = (f"{column[row]:.10g}" for column in shown)
            raise ValueError(f"{self.source}, line {self.lines[row]}: {complaint.format(*entries)}")


def parse_matpower(text: str, source: str, balance: bool = False) -> Problem:
    """The DC power flow of a case. It needs no `balance`, because the reference bus takes up the difference."""
    fields = fields_of(text, source)
    if "baseMVA" not in fields:
        raise ValueError(f"{source}: a MATPOWER case needs a line such as 'mpc.baseMVA = 100;'")
    base = evaluated(fields["baseMVA"].text)
    if not 0 < base < np.inf:
        raise ValueError(f"{source}, line {fields['baseMVA'].line}: baseMVA must be a positive number; else {ADVICE}")
    bus, generator, branch = (_matrix(fields.get(name), name, source) for name in COLUMNS)

    repeated = ~np.isin(np.arange(len(bus.lines)), np.unique(bus["number"], return_index=True)[1])
    bus.refuse(repeated, "bus {} is listed twice", bus["number"])
    at, tail, head = (_buses(bus, *place) for place in [(generator, "bus"), (branch, "from"), (branch, "to")])
    live = bus["type"] != ISOLATED
    running, closed = (generator["status"] > 0) & live[at], (branch["status"] > 0) & live[tail] & live[head]
    reactance = branch["reactance"] * np.where(branch["ratio"] == 0, 1, branch["ratio"])
    complaint = "the branch from bus {} to bus {} has reactance {}, and only a positive one gives a convex cost"
    branch.refuse(closed & (reactance <= 0), complaint, branch["from"], branch["to"], branch["reactance"])

    supply = np.bincount(at, generator["power"] * running, live.size) - bus["load"] - bus["shunt"]
    island = components(live.size, tail[closed], head[closed])
    _take_up_slack(supply, island, bus, np.isin(np.arange(live.size), at[running]))
    number = np.cumsum(live) - 1
    return Problem(
        number[tail[closed]],
        number[head[closed]],
        supply[live] / base,
        Power(reactance[closed], 2, np.radians(branch["shift"][closed])),
        names=_names(bus["number"][live]),
        arc_names=[f"branch {row + 1}" for row in np.flatnonzero(closed)],
        about={"units": f"flow in units of {base:g} MW; potential is voltage angle in radians"}
        | _omissions(fields, source, bus, branch, closed),
    )


def _names(numbers: Array) -> list[str]:
    return [f"{number:.15g}" for number in numbers]


def _matrix(given: Given | None, name: str, source: str) -> Matrix:
    if given is None or given.text.count("[") > given.text.count("]"):
        raise ValueError(f"{source}: a MATPOWER case needs exactly one table 'mpc.{name} = [ ... ];'")
    if not (table := re.fullmatch(r"([\s.]*)\[([^\[\]]*)\]", given.text)):
        raise ValueError(f"{source}, line {given.line}: a program makes mpc.{name}; {ADVICE}")
    places, lines, carried = COLUMNS[name].values(), [], ""
    rows: list[list[str]] = []
    for line, written in enumerate(table[2].split("\n"), given.line + table[1].count("\n")):
        written, continued, _ = (carried + written).partition("...")
        carried = f"{written} " if continued else ""
        for words in filter(None, () if continued else map(entries, written.split(";"))):
            if len(words) < max(places) or len(words) != len(rows[0] if rows else words):
                wanted = len(rows[0]) if rows else f"at least {max(places)}"
                raise ValueError(
                    f"{source}, line {line}: this row of mpc.{name} has {counted(len(words), 'entry', 'entries')}, not {wanted}"
                )
            rows.append(words)
            lines.append(line)
    check_size(len(rows), f"rows of mpc.{name}")
    columns = {
        column: np.array([_number(row[place - 1], f"{source}, line {line}", column) for row, line in zip(rows, lines)])
        for column, place in COLUMNS[name].items()
    }
    return Matrix(source, columns, lines)


def _number(word: str, place: str, column: str) -> float:
    value = evaluated(word)
    if not abs(value) < np.inf and column != "rating":
        raise ValueError(f"{place}: the {column} is {word[:40]!r}, which is not a plain number; {ADVICE}")
    return value


def _buses(bus: Matrix, table: Matrix, column: str) -> Indices:
    table.refuse(~np.isin(table[column], bus["number"]), "there is no bus {}", table[column])
    order = np.argsort(bus["number"])
    return order[np.searchsorted(bus["number"], table[column], sorter=order)]


def _take_up_slack(supply: Array, island: Indices, bus: Matrix, generates: np.ndarray) -> None:
    """As in MATPOWER, a reference bus needs a running generator; failing one, the first that holds its voltage serves."""
    slack = np.flatnonzero((bus["type"] == REFERENCE) & generates)
    if not slack.size:
        slack = np.flatnonzero((bus["type"] == VOLTAGE_HELD) & generates)[:1]
    is_slack, count = np.isin(np.arange(island.size), slack), np.bincount(island[slack], minlength=island.size)[island]
    excess = np.bincount(island, supply)[island]
    bus.refuse(is_slack & (count > 1), "bus {} is one of several reference buses in its island", bus["number"])
    stranded = (count == 0) & (np.abs(excess) > 1e-9) & (bus["type"] != ISOLATED)
    bus.refuse(stranded, "bus {} is cut off from every reference bus that has a running generator", bus["number"])
    supply[slack] -= excess[slack]


def _omissions(
    fields: dict[str, Given], source: str, bus: Matrix, branch: Matrix, closed: np.ndarray
) -> dict[str, str]:
    ratings = ", and line ratings" if np.any(branch["rating"] > 0) else ""
    said = {"approximation": f"the DC model, which leaves out losses and reactive power{ratings}"}
    if "dcline" in fields and re.search(r"\d", fields["dcline"].text):
        said["approximation"] += "; the HVDC lines of mpc.dcline carry nothing"
        warnings.warn(f"{source}: the HVDC lines of mpc.dcline are left out, and carry nothing", stacklevel=4)
    idle = [f"branch {row + 1}" for row in np.flatnonzero(~closed)]
    idle += [f"bus {name}" for name in _names(bus["number"][bus["type"] == ISOLATED])]
    return said | ({"out of service": listing(idle)} if idle else {})
