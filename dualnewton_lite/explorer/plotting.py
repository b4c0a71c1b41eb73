"""`result.plot`: the course's drawing of a solved network, in the reader's own axes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..model.arrays import Array
from .drawing import _MOST_LABELLED, _MOST_NAMED, FLOW_KEY, SATURATED_KEY, _drawing_of, _key_to_nodes
from .style import PRIMAL

MOST_ARCS_LABELLED, MOST_NODES_NAMED = _MOST_LABELLED, _MOST_NAMED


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


def plot_result(
    result: Any,
    axes: Any,
    names: bool = True,
    flow_unit: str = "",
    potential_unit: str = "",
    max_flow: float | None = None,
    width_scale: bool = True,
) -> Axes:
    """See `Result.plot`."""
    if max_flow is not None and not 0 < max_flow < np.inf:
        raise ValueError(f"max_flow must be a positive number, not {max_flow}")
    problem, axes = result.problem, own_or_new(axes, (7, 5) if result.problem.n_nodes < 60 else (10, 8))
    flow_unit, potential_unit = (str(unit).replace("$", r"\$") for unit in (flow_unit, potential_unit))
    label = f"potential ({potential_unit})" if potential_unit else "potential p"
    if not (drawing := _drawing_of(axes, result, max_flow, colour_label=label)):
        return axes
    drawing.most_named *= bool(names)
    flows = [float(f"{share * drawing.most_flow:.1g}") for share in (0.2, 0.5, 0.95)]
    key: dict[str, Any] = (
        {f"flow {x:g} {flow_unit}".strip(): {"color": PRIMAL} for x in flows} if width_scale else FLOW_KEY
    )
    key = key | (SATURATED_KEY if np.isfinite(problem.cost.upper).any() else {}) | _key_to_nodes(problem)
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.03), "ncols": 3, "fontsize": "small"}
    legend = axes.legend([Line2D([], [], **style) for style in key.values()], list(key), frameon=False, **place)
    axes.figure.draw_without_rendering()  # the size of a node depends on the room that the axes get
    for line, x in zip(legend.get_lines(), flows if width_scale else ()):
        line.set(linewidth=drawing._width(x), solid_capstyle="butt")
    drawing.draw(result.flow, result.potential, imbalance=not result.converged, arc_labels=flow_labels(result.flow))
    return axes
