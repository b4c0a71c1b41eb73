"""The code exercises of 01_flows_and_costs that need only NumPy, and so also run on the website."""

from functools import partial
from typing import Any

import numpy as np

from ...exercises import Code, Draw, Exercise, varied
from ...model.arrays import Array


def _incidence(tail: Any, head: Any, m: int, *, dropped: Any = -1, entering: float = -1) -> Array:
    return np.delete(np.eye(m)[:, tail] + entering * np.eye(m)[:, head], dropped, axis=0)


def _cost(x: float, a: float, lower: float, upper: float) -> float:
    return a * x**2 / 2 if lower <= x <= upper else np.inf


def _as_lists(draw: Draw) -> tuple[Any, ...]:
    tail, head, nodes = draw.network()
    return tail.tolist(), head.tolist(), nodes


def _arc(draw: Draw) -> tuple[float, ...]:
    bounds = draw.bounds()
    return draw.around(*bounds), draw.positive(), *bounds


EXERCISES: dict[str, Exercise] = {
    "incidence-matrix": Code(
        _incidence,
        varied(_as_lists, ([0, 1, 0], [1, 2, 2], 3)),
        {
            "Drop the last node's row.": partial(_incidence, dropped=[]),
            "It is the last row that goes, not the first.": partial(_incidence, dropped=0),
            "Rows are nodes and columns are arcs: transpose it.": lambda *given: _incidence(*given).T,
            "An arc has −1, not +1, at the node that it enters.": partial(_incidence, entering=1),
        },
    ),
    "cost-with-bounds": Code(
        _cost,
        varied(_arc, *((x, 3.0, -1.0, 2.0) for x in (-2.0, -1.0, 0.5, 2.0, 2.5))),
        {
            "You forgot the bounds: outside them the cost is np.inf.": lambda x, a, *_: a * x**2 / 2,
            "You forgot the lower bound.": lambda x, a, _, upper: _cost(x, a, -np.inf, upper),
            "A flow exactly on a bound is allowed.": lambda x, a, low, up: _cost(x, a, low + 1e-9, up - 1e-9),
            "Do not clip the flow: outside the bounds its cost is np.inf.": lambda x, a, low, up: (
                a * np.clip(x, low, up) ** 2 / 2
            ),
        },
    ),
}
