"""DIMACS files: minimum-cost flow (`p min`), and assignment (`p asn`), in which each listed node sends one unit."""

import math
import re
import warnings

import numpy as np

from ..model.arrays import EntryError
from ..model.costs import Power
from ..model.display import counted
from ..model.problem import Problem
from ..support.text import check_size
from .tables.numerals import parse_number

FIELDS = {"p": ("type", "nodes", "arcs"), "n": ("node", "supply"), "a": ("from", "to", "lower", "upper", "cost")}
ASSIGNMENT_FIELDS = FIELDS | {"n": ("node",), "a": ("from", "to", "cost")}
PLAIN = re.compile(r"-?[0-9]{1,15}")


def parse_dimacs(text: str, source: str, balance: bool = False) -> Problem:
    """The problem in a file's text, with nodes named from 1. `source` names the file in messages."""
    return _Reader(source).read(text, balance)


class _Reader:
    def __init__(self, source: str) -> None:
        self.source, self.number, self.line = source, 0, ""
        self.n_nodes = self.n_arcs = self.header_line = 0
        self.supplies: dict[int, float] = {}
        self.arcs: list[list[float]] = []
        self.arc_lines: list[int] = []
        self.is_assignment = False

    def read(self, text: str, balance: bool) -> Problem:
        for number, line in enumerate(re.finditer("^.*", text, re.MULTILINE), 1):  # lazily, to refuse a header at once
            self.number, self.line = number, line[0]
            words = self.line.lower().split()
            if words and words[0][0] not in "c#":
                self._take(words)
        if not self.header_line:
            raise ValueError(f"{self.source}: it has no line 'p min NODES ARCS'")
        if len(self.arcs) < self.n_arcs:
            found = counted(len(self.arcs), "follows", "follow")
            complaint = f"it announces {counted(self.n_arcs, 'arc')}, but {found}; is the file cut short?"
            raise ValueError(f"{self.source}, line {self.header_line}: {complaint}")
        return self._problem(balance)

    def _error(self, word: int, complaint: str) -> ValueError:
        starts = [found.start() for found in re.finditer(r"\S+", self.line)] + [len(self.line)]
        return ValueError(f"{self.source}, line {self.number}, column {starts[word] + 1}: {complaint}")

    def _take(self, words: list[str]) -> None:
        kind, fields = words[0], ASSIGNMENT_FIELDS if self.is_assignment else FIELDS
        if kind not in FIELDS:
            raise self._error(0, f"a DIMACS line starts with c, p, n or a, not {kind[:20]!r}")
        if (kind == "p") == bool(self.header_line):
            raise self._error(0, "the line 'p min NODES ARCS' must come first, and only once")
        if len(words) != 1 + len(fields[kind]):
            form = " ".join([kind, *map(str.upper, fields[kind])])
            raise self._error(min(len(words), 1 + len(fields[kind])), f"this line must read {form!r}")
        if kind == "p":
            self._take_header(words)
        elif kind == "n":
            if (node := self._node(words, 1)) in self.supplies:
                raise self._error(1, f"node {node + 1} is given a second supply")
            self.supplies[node] = 1.0 if self.is_assignment else self._value(words, 2)
        elif len(self.arcs) == self.n_arcs:
            raise self._error(0, f"line {self.header_line} announces only {counted(self.n_arcs, 'arc')}")
        else:
            ends = [self._node(words, 1), self._node(words, 2)]
            bounds = [0.0, 1.0] if self.is_assignment else [self._value(words, word, finite=False) for word in (3, 4)]
            self.arcs.append([*ends, *bounds, self._value(words, len(words) - 1)])
            self.arc_lines.append(self.number)

    def _take_header(self, words: list[str]) -> None:
        if words[1] not in ("min", "asn"):
            raise self._error(1, f"the problem's type must be 'min' or 'asn', not {words[1][:20]!r}")
        self.is_assignment = words[1] == "asn"
        self.n_nodes, self.n_arcs = self._count(words, 2, "nodes", least=1), self._count(words, 3, "arcs", least=0)
        self.header_line = self.number

    def _count(self, words: list[str], word: int, what: str, *, least: int) -> int:
        count = self._value(words, word)
        if count < least or count % 1:
            raise self._error(word, f"the number of {what} must be whole, and at least {least}")
        try:
            check_size(count, what)
        except ValueError as error:
            raise self._error(word, str(error)) from None
        return int(count)

    def _value(self, words: list[str], word: int, *, finite: bool = True) -> float:
        if PLAIN.fullmatch(words[word]):
            return float(words[word])
        try:
            value = parse_number(words[word], ".")
        except ValueError:
            raise self._error(word, f"{words[word][:40]!r} is not a plain number, such as 1000 or 2.5") from None
        if finite and math.isinf(value):
            raise self._error(word, "only a bound may be infinite")
        return value

    def _node(self, words: list[str], word: int) -> int:
        node = self._value(words, word)
        if node % 1 or not 1 <= node <= self.n_nodes:
            raise self._error(word, f"unknown node {words[word]}; they run from 1 to {self.n_nodes}")
        return int(node) - 1

    def _problem(self, balance: bool) -> Problem:
        tail, head, lower, upper, linear = np.reshape(self.arcs, (-1, 5)).T
        supply = np.full(self.n_nodes, -1.0 if self.is_assignment else 0.0)
        supply[list(self.supplies)] = list(self.supplies.values())
        if self.is_assignment and (astray := (supply[tail.astype(int)] < 0) | (supply[head.astype(int)] > 0)).any():
            complaint = "an assignment's arcs run from a node that has an 'n' line to one that has none"
            raise ValueError(f"{self.source}, line {self.arc_lines[astray.argmax()]}: {complaint}")
        if (unlimited := upper < lower).any():
            reading = f"a capacity below the lower bound means no limit, as in LEMON ({unlimited.sum():,} in all)"
            warnings.warn(f"{self.source}, line {self.arc_lines[unlimited.argmax()]}: {reading}", stacklevel=5)
            upper[unlimited] = math.inf
        try:
            return Problem(
                tail, head, supply, Power(0, 2, linear, lower, upper), names=range(1, self.n_nodes + 1), balance=balance
            )
        except EntryError as error:
            raise ValueError(f"{self.source}, line {self.arc_lines[error.index]}: {error.complaint}") from None
        except ValueError as error:
            raise ValueError(f"{self.source}: {error}") from None
