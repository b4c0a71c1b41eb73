"""Naming the attributes of a graph that were not used, and that might have been meant to be.

networkx ignores an attribute that it does not know, so a misnamed one gives a wrong answer in silence.
"""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any

from ..display import counted, listing

Attributes = list[Mapping[Any, Any]]

# What other programs and people call each thing, without capitals or punctuation.
LOOK_ALIKES = {
    "weight": "weight cost linear price unitcost costperunit toll",
    "capacity": "capacity cap upper limit upperbound ub max maxflow maxcapacity",
    "lower": "lower lowerbound lb low min minimum minflow mincapacity lowercapacity",
    "coef": "coef coeff coefficient quadratic",
    "demand": "demand supply balance",
}
# These describe and decide nothing. Some we write ourselves.
DESCRIPTIVE = {"name", "id", "key", "flow", "toward", "potential", "fixed_potential", "pos", "x", "y"}


def doubts(nodes: Attributes, edges: Attributes, chosen: Mapping[str, str]) -> Iterator[str]:
    """`chosen` names the attribute that holds the weight, the capacity and the demand."""
    prices = {chosen["weight"], "coef", "mu"}
    spare = {
        "edge": _unused(edges, {*prices, chosen["capacity"], "lower", "power"}),
        "node": _unused(nodes, {chosen["demand"], "supply"}),
    }
    for kind, keys in spare.items():
        for key in keys:
            meaning = _meaning(key)
            if meaning and (meaning == "demand") != (kind == "node"):
                right = "node" if kind == "edge" else "edge"
                yield f"the attribute {key!r} is ignored, since it is on {kind}s; only {right}s can have it"
            elif meaning and chosen.get(meaning, meaning) == meaning:  # or else the caller has chosen
                advice = f"pass {meaning}={key!r}" if meaning in chosen else f"call it {meaning!r}"
                yield f"the attribute {key!r} is ignored; if it is the {meaning}, {advice}"

    def unused(keys: list[Any], option: str) -> str:
        return f"; {listing(map(repr, keys))} went unused, and {option}= can name one" if keys else ""

    unpriced = [data for data in edges if not prices & data.keys()]
    named_nothing = []
    for option, kind, owners in [("weight", "edge", edges), ("capacity", "edge", edges), ("demand", "node", nodes)]:
        if chosen[option] != option and not any(chosen[option] in data for data in owners):
            named_nothing.append(option)
            yield f"no {kind} has the attribute {chosen[option]!r}, which {option}= names{unused(spare[kind], option)}"
    instead = [key for key in spare["edge"] if not _meaning(key) and any(key in data for data in unpriced)]
    if instead and "weight" not in named_nothing:
        which = (
            "no edge has a"
            if len(unpriced) == len(edges)
            else counted(len(unpriced), "of the edges has no", "of the edges have no")
        )
        yield f"{which} {chosen['weight']!r}, so their flow costs nothing{unused(instead, 'weight')}"
    elif edges and len(unpriced) == len(edges) and not spare["edge"] and "weight" not in named_nothing:
        yield f"no edge has a {chosen['weight']!r}, so every flow costs nothing"
    instead = [key for key in spare["node"] if not _meaning(key)]
    if (
        instead
        and "demand" not in named_nothing
        and not any({chosen["demand"], "supply"} & data.keys() for data in nodes)
    ):
        yield f"no node has a 'demand' or a 'supply'{unused(instead, 'demand')}"


def unused_numbers(edges: Attributes, chosen: Mapping[str, str]) -> list[Any]:
    """The edges' numeric attributes that play no part."""
    return _unused(edges, {chosen["weight"], chosen["capacity"], "lower", "coef", "power", "mu"})


def _unused(owners: Attributes, used: set[str]) -> list[Any]:
    found: dict[Any, None] = {}
    for data in owners:
        found |= {key: None for key in data.keys() - used - DESCRIPTIVE - found.keys() if _is_number(data[key])}
    return sorted(found, key=str)


def _is_number(value: Any) -> bool:
    try:
        return not isinstance(value, bool) and float(value) == float(value)
    except (TypeError, ValueError, OverflowError):
        return False


def _meaning(key: Any) -> str | None:
    word = re.sub(r"[\W_]+|s$", "", str(key).lower())
    meanings = {other: meaning for meaning, others in LOOK_ALIKES.items() for other in others.split()}
    near = get_close_matches(word, ["weight", "capacity", "demand", "supply", "lowerbound", "upperbound"], 1, 0.8)
    return None if word == "height" else meanings.get(near[0] if near else word)
