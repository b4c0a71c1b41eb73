"""`result.plot`: the course's drawing of a solved network, in the reader's own axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..explorer.drawing import FLOW_KEY, SATURATED_KEY, SUPPLY_KEY, NetworkDrawing
from ..model.arrays import Array
from ..solvers.result import Result

MOST_ARCS_LABELLED, MOST_NODES_NAMED = 12, 40


def flow_labels(flow: Array) -> list[str]:
    """For a small network, each flow to three digits of the largest, so that a rounding error reads as 0."""
    sizes = np.abs(flow) if flow.size <= MOST_ARCS_LABELLED else np.zeros(0)
    return [f"{x:.4g}" for x in sizes.round(2 - int(np.floor(np.log10(sizes.max(initial=0) or 1))))]


def own_or_new(axes: Any, size: tuple[float, float]) -> Axes:
    """The reader's Axes, or new ones of this size."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(axes, Axes):
        raise ValueError(f"ax must be one matplotlib Axes, not a {type(axes).__name__}")
    return axes


def plot_result(result: Result, axes: Any) -> Axes:
    """See `Result.plot`."""
    axes = own_or_new(axes, (7, 5) if result.problem.n_nodes < 200 else (10, 8))
    low, high = result.potential.min(), result.potential.max()
    scales = np.abs(result.flow).max(initial=0), (low, high if high > low else low + 1)
    drawing = NetworkDrawing(
        axes, result.problem, *scales, margin=0.16 if result.flow.size <= MOST_ARCS_LABELLED else None
    )
    drawing.most_named = MOST_NODES_NAMED
    key = FLOW_KEY | (SATURATED_KEY if np.isfinite(result.problem.cost.upper).any() else {}) | SUPPLY_KEY
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "ncols": 3, "fontsize": "small"}
    axes.legend([Line2D([], [], **style) for style in key.values()], list(key), frameon=False, **place)
    axes.figure.draw_without_rendering()  # the size of a node depends on the room that the axes get
    drawing.draw(result.flow, result.potential, imbalance=not result.converged, arc_labels=flow_labels(result.flow))
    return axes
