"""Costs as plain columns of numbers, which is how tables and graphs hold them. `mu` is NaN on a power arc."""

from collections.abc import Mapping

import numpy as np

from ..arrays import Array, EntryError
from ..costs import Cost, Family, LinearLog, Power
from ..costs.mixed import Mixed

COST_COLUMNS = ("linear", "coef", "power", "lower", "upper", "mu")


def cost_from_columns(columns: Mapping[str, Array]) -> Cost:
    """A log cost where there is a `mu`, and a power elsewhere."""
    is_log = ~np.isnan(columns["mu"])
    parts: list[tuple[np.ndarray, Cost]] = []
    families: tuple[type[Cost], ...] = (Power, LinearLog)
    for family, arcs in zip(families, [np.flatnonzero(~is_log), np.flatnonzero(is_log)]):
        try:
            parts.append((arcs, family(**{name: columns[name][arcs] for name in family.parameters})))
        except EntryError as error:
            raise EntryError("arc", int(arcs[error.index]), error.complaint) from None
    return parts[0][1] if not is_log.any() else parts[1][1] if is_log.all() else Mixed(parts)


def parameters_by_arc(cost: Cost, *, restorable: bool = True) -> list[dict[str, float]]:
    """Each arc's parameters, by name. With `restorable`, only those that `cost_from_columns` would read back."""
    rows: list[dict[str, float]] = [{} for _ in range(cost.lower.size)]
    for arcs, part in cost.parts if isinstance(cost, Mixed) else [(np.arange(len(rows)), cost)]:
        if not isinstance(part, Family):
            raise ValueError(f"a {type(part).__name__} cost is code, and cannot be written as numbers")
        if restorable and type(part) not in (Power, LinearLog):
            raise ValueError(f"a {type(part).__name__} cost has no attributes in a graph; save the problem as JSON")
        for name in part.parameters:
            for arc, value in zip(arcs.tolist(), getattr(part, name).tolist()):
                rows[arc][name] = value
    return rows
