"""Writing our own file format: JSON with a version number, which holds a problem exactly."""

import json
import math
import warnings
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ...support.saving import PathLike, write_atomically
from ...support.text import check_size
from ..arrays import Array
from ..costs import Cost, LinearLog, OneLog, Power
from ..costs.entropy import Entropy
from ..costs.mixed import Mixed
from ..display import listing

FORMAT, VERSION = "dualnewton-lite", 1
_WITH_FIXED_NODES = 2  # the version that adds them; a problem without any is still written as version 1
FAMILIES: dict[str, type[Cost]] = {"power": Power, "linear_log": LinearLog, "one_log": OneLog, "entropy": Entropy}


def save_json(problem: Any, path: PathLike, overwrite: bool) -> None:
    """See `Problem.save`."""
    write_atomically(path, format_json(problem).encode("utf-8"), overwrite=overwrite)


def format_json(problem: Any, supply: Array | None = None) -> str:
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
