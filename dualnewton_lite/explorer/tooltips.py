"""What the reader is told on pointing at an arc or a node."""

import numpy as np

from ..model.arrays import Array
from ..model.problem import Problem


def arc_texts(problem: Problem, flow: Array | None, potential: Array | None) -> list[str]:
    """For each arc, its ends and what is known of its flow, tension and cost."""
    names, cost = problem.names, problem.cost
    titles = [f"{names[tail]} → {names[head]}" for tail, head in zip(problem.tail, problem.head)]
    if problem.arc_names is not None:
        titles = [f"{name}: {title}" for name, title in zip(problem.arc_names, titles)]
    columns = {} if flow is None else {"flow": _written(flow)}
    if potential is not None:
        columns["tension"] = _written(problem.tension(potential))
    if flow is not None:
        with np.errstate(all="ignore"):
            columns |= {"marginal cost": _written(cost.marginal(flow)), "cost": _written(cost.value(flow))}
    if np.isfinite([cost.lower, cost.upper]).any():
        columns["bounds"] = [f"{low} to {high}" for low, high in zip(_written(cost.lower), _written(cost.upper))]
    return _joined(titles, columns)


def node_texts(problem: Problem, flow: Array | None, potential: Array | None) -> list[str]:
    """For each node, its supply and what is known of its potential and imbalance."""
    columns = {
        "supply": _written(
            np.where(problem._is_fixed, 0 if flow is None else problem.net_outflow(flow), problem.supply)
        )
    }
    if potential is not None:
        columns["potential"] = _written(potential)
    if flow is not None:
        imbalance = problem.imbalance(flow)
        columns["imbalance"] = _written(np.where(np.abs(imbalance) > 1e-7 * np.abs(problem.supply).max(), imbalance, 0))
    return _joined([f"node {name}" for name in problem.names], columns)


def _written(values: Array) -> list[str]:
    return [f"{value + 0.0:.4g}".replace("-", "−").replace("inf", "∞") for value in values.tolist()]


def _joined(titles: list[str], columns: dict[str, list[str]]) -> list[str]:
    return [
        "\n".join([title, *(f"{name} {texts[i]}" for name, texts in columns.items())]) for i, title in enumerate(titles)
    ]
