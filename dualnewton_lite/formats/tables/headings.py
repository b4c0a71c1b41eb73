"""What the columns of the two tables are called, by us and by others."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from ...model.conversion.columns import COST_COLUMNS

TEXT_COLUMNS = ("from", "to", "node", "name")


@dataclass(frozen=True)
class Headings:
    """A kind of table. `synonyms` stand for a column that is absent, and `hints` advise on other programs' words."""

    required: tuple[str, ...]
    optional: tuple[str, ...]
    synonyms: Mapping[str, str]
    hints: Mapping[str, str]


def translated(names: list[str], known: list[str], synonyms: Mapping[str, str]) -> list[str]:
    """A header in our words, and without units in brackets. Our own word, where it is there, keeps its column."""
    bare = [re.sub(r"[\s_.-]+", " ", re.sub(r"(?<=\w)\s*[(\[].*[)\]]$", "", name)) for name in names]
    header = list(names)
    for other, ours in {**dict(zip(known, known)), **synonyms}.items():
        if other in bare and header[place := bare.index(other)] not in known:
            if ours not in header:
                header[place] = ours
            elif ours in ("node", "name") and other != ours:  # a second label is no part of the problem
                header[place] = f"#{other}"
    return header


def _words(**meant: str) -> dict[str, str]:
    return {other: ours for ours, others in meant.items() for other in others.split(", ")}


def _hints(words: Mapping[str, str]) -> dict[str, str]:
    return {other: f"did you mean {ours!r}? Give it once." for other, ours in words.items()}


_ARC_WORDS = _words(
    **{"from": "source, tail, origin, from node, start node, start"},
    to="target, head, destination, dest, to node, end node, end",
    linear="cost, weight, unit cost, cost per unit",
    upper="capacity, cap, upper bound",
    lower="lower bound",
    name="id, label",
)
_NODE_WORDS = _words(node="id, node id, name, node name, label")

ARCS = Headings(
    ("from", "to"),
    (*COST_COLUMNS, "name"),
    _ARC_WORDS,
    _hints(
        _words(
            **{"from": "source, tail"},
            to="target, head",
            upper="capacity, cap, max, limit",
            lower="min",
            linear="cost, weight, price, toll",
            name="id, label",
        )
    ),
)
NODES = Headings(
    ("node", "supply"), ("demand", "x", "y", "potential"), _NODE_WORDS, _hints(_words(node="name, id, label"))
)
