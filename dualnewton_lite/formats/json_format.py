"""Our own file format: JSON with a version number, which holds a problem exactly."""

import json
import math
import warnings
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ..model.arrays import Array
from ..model.costs import Cost, LinearLog, OneLog, Power
from ..model.costs.entropy import Entropy
from ..model.costs.mixed import Mixed
from ..model.display import listing
from ..model.problem import Problem
from ..support.saving import PathLike, write_atomically
from .text import check_size

FORMAT, VERSION = "dualnewton-lite", 1
_WITH_FIXED_NODES = 2  # the version that adds them; a problem without any is still written as version 1
FAMILIES: dict[str, type[Cost]] = {"power": Power, "linear_log": LinearLog, "one_log": OneLog, "entropy": Entropy}
NO_BOUND = {"lower": -math.inf, "upper": math.inf}


def save_json(problem: Problem, path: PathLike, overwrite: bool) -> None:
    """See `Problem.save`."""
    write_atomically(path, format_json(problem).encode("utf-8"), overwrite=overwrite)


def format_json(problem: Problem, supply: Array | None = None) -> str:
    """The text of a problem's file. Another `supply` need not balance, and then is read with `balance`."""
    check_size(problem.n_nodes, "nodes")
    check_size(problem.n_arcs, "arcs")
    nodes: dict[str, Any] = {"supply": (problem.supply if supply is None else supply).tolist()}
    arcs: dict[str, Any] = {"tail": problem.tail.tolist(), "head": problem.head.tolist()}
    if tuple(problem.names) != tuple(range(problem.n_nodes)):
        nodes["names"] = _stored_names(problem.names)
    if problem.positions is not None:
        nodes["positions"] = problem.positions.tolist()
    if problem.fixed:
        nodes["potential"] = [problem.fixed.get(name) for name in problem.names]
    if problem.arc_names is not None:
        arcs["names"] = _stored_names(problem.arc_names)
    if isinstance(problem.cost, Mixed):
        costs = [_cost_entry(cost) | {"arcs": own.tolist()} for own, cost in problem.cost.parts]
    else:
        costs = [_cost_entry(problem.cost)]
    document = {"format": FORMAT, "version": _WITH_FIXED_NODES if problem.fixed else VERSION, "about": problem.about}
    return _laid_out(document | {"nodes": nodes, "arcs": arcs, "costs": costs}) + "\n"


def _stored_names(names: Sequence[Hashable]) -> list[Any]:
    """A name that JSON cannot hold, such as a date or a set, is saved as its text, and stays apart from the others."""
    stored, taken, changed = [], set(names), []
    for name in names:
        try:
            stored.append(_storable(name))
        except TypeError:
            text = str(name)
            while text in taken:
                text += "'"
            taken.add(text)
            stored.append(text)
            changed.append(text)
    if changed:
        warnings.warn(f"names that are not text, numbers or tuples are saved as text: {listing(changed)}", stacklevel=5)
    return stored


def _storable(label: Hashable) -> Any:
    if isinstance(label, tuple):
        return [_storable(part) for part in label]
    plain = label.item() if isinstance(label, np.generic) else label
    if plain is None or isinstance(plain, str | int) or (isinstance(plain, float) and math.isfinite(plain)):
        return plain
    raise TypeError(label)


def _cost_entry(cost: Cost) -> dict[str, Any]:
    family = next((name for name, kind in FAMILIES.items() if type(cost) is kind), None)
    if family is None:
        raise ValueError(f"a {type(cost).__name__} cost is code, and a file holds only numbers")

    def column(values: Array) -> Any:
        listed = [None if math.isinf(value) else value for value in values.tolist()]
        return listed[0] if len(set(listed)) == 1 else listed

    return {"family": family} | {name: column(getattr(cost, name)) for name in cost.parameters}


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with one line per column, which keeps files short and their differences readable."""
    inner = indent + "  "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{_laid_out(str(key))}: {_laid_out(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[" + ", ".join(_laid_out(item, indent) for item in value) + "]"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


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
