"""Reading our own file format, JSON with a version number."""

import json
import math
from typing import Any

import numpy as np

from ..model.conversion.json_writer import _WITH_FIXED_NODES, FAMILIES, FORMAT, VERSION
from ..model.costs import Cost
from ..model.costs.mixed import Mixed
from ..model.problem import Problem
from ..support.text import check_size

NO_BOUND = {"lower": -math.inf, "upper": math.inf}


def parse_json(text: str, source: str, balance: bool = False) -> Problem:
    """The problem in a file's text. `source` names the file in messages."""
    try:
        return _problem(json.loads(text, object_pairs_hook=_without_repeats), balance)
    except json.JSONDecodeError as error:
        raise ValueError(f"{source}, line {error.lineno}, column {error.colno}: not JSON ({error.msg})") from None
    except RecursionError:
        raise ValueError(f"{source}: its brackets are nested too deeply") from None
    except (ValueError, TypeError) as error:
        raise ValueError(f"{source}: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise ValueError(f"the key {key!r} is given twice")
        entries[key] = value
    return entries


def _section(value: Any, place: str, required: tuple[str, ...], optional: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{place} must be an object in braces")
    for key in value:
        if key not in required + optional:
            raise ValueError(f"{place} has the unknown key {key!r}; it takes {', '.join(required + optional)}")
    for key in required:
        if key not in value:
            raise ValueError(f"{place} lacks the key {key!r}")
    return value


def _problem(document: Any, balance: bool) -> Problem:
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise ValueError(f'not a problem file: it lacks "format": "{FORMAT}"')
    if (version := document.get("version")) not in (VERSION, _WITH_FIXED_NODES):
        raise ValueError(f"it has format version {version!r}, and this release reads only 1 and 2")
    _section(document, "the file", ("format", "version", "nodes", "arcs", "costs"), ("about",))
    nodes = _section(document["nodes"], "nodes", ("supply",), ("names", "positions", "potential")[: 2 + (version > 1)])
    arcs = _section(document["arcs"], "arcs", ("tail", "head"), ("names",))
    for section, columns in [("nodes", nodes), ("arcs", arcs)]:
        for key, column in columns.items():
            if not isinstance(column, list):
                raise ValueError(f"{section}: {key} must be a list in brackets")
            check_size(len(column), section)
            if key not in ("names", "positions"):
                _check_numbers(column, key)
    if not isinstance(document.get("about", {}), dict):
        raise ValueError("about must be an object in braces")
    entries = document["costs"]
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise ValueError("costs must be a list of objects")
    if len(entries) == 1 and "arcs" not in entries[0]:
        cost = _cost(entries[0], ())
    else:
        cost = Mixed([(entry.get("arcs", []), _cost(entry, ("arcs",))) for entry in entries])
    names, potential = _label(nodes.get("names")), nodes.get("potential", [])
    if "potential" in nodes and len(potential) != len(nodes["supply"]):
        raise ValueError("nodes: potential needs one entry for each node, with null where it is not fixed")
    return Problem(
        arcs["tail"],
        arcs["head"],
        nodes["supply"],
        cost,
        names=names,
        fixed={name: p for name, p in zip(names or range(len(potential)), potential) if p is not None},
        arc_names=_label(arcs.get("names")),
        positions=nodes.get("positions"),
        about=document.get("about"),
        balance=balance,
    )


def _check_numbers(values: Any, key: str) -> None:
    """NumPy would take true and "1" for numbers."""
    allowed = (int, float, type(None)) if key in (*NO_BOUND, "potential") else (int, float)
    for index, value in enumerate(values if isinstance(values, list) else [values]):
        if type(value) not in allowed:
            raise ValueError(f"entry {index} of {key} is {json.dumps(value)[:40]}, not a number")


def _label(stored: Any) -> Any:
    if isinstance(stored, dict):
        raise ValueError("a name must be text, a number or a list, not an object in braces")
    return tuple(map(_label, stored)) if isinstance(stored, list) else stored


def _cost(entry: dict[str, Any], placement: tuple[str, ...]) -> Cost:
    if str(entry.get("family")) not in FAMILIES:
        raise ValueError(f"a cost's family must be {' or '.join(FAMILIES)}, not {entry.get('family')!r}")
    family = FAMILIES[entry["family"]]
    _section(entry, f"the {entry['family']} cost", ("family", *placement), family.parameters)
    given = {name: entry[name] for name in family.parameters if name in entry}
    for name, values in given.items():
        _check_numbers(values, name)
    for name in given.keys() & NO_BOUND:
        column = np.array(given[name], dtype=object)
        given[name] = np.where(column == None, NO_BOUND[name], column)  # noqa: E711 (entry by entry)
    return family(**given)
