"""The code exercises of 11_optimal_transport that need only NumPy, and so also run on the website."""

from functools import partial
from typing import Any

import numpy as np

from ...exercises import Code, Draw, Exercise, varied
from ...model.arrays import Array


def _sinkhorn(
    supply: Array, demand: Array, cost: Array, epsilon: float, sweeps: int, *, at_once: bool = False
) -> Array:
    kernel, beta = np.exp(-cost / epsilon), np.ones(demand.size)
    alpha = np.ones(supply.size)
    for _ in range(sweeps):
        before, alpha = alpha, supply / (kernel @ beta)
        beta = demand / ((before if at_once else alpha) @ kernel)
    return alpha[:, None] * kernel * beta


def _table(draw: Draw) -> tuple[Any, ...]:
    supply, demand = (draw.positive(int(count)) for count in draw.rng.integers(2, 5, 2))
    epsilon = draw.positive()
    cost = epsilon * draw.rng.integers(-20, 40, (supply.size, demand.size)) / 10
    return supply, demand * supply.sum() / demand.sum(), cost, epsilon, int(draw.rng.integers(1, 5))


SMALL = np.array([1.0, 2.0]), np.array([0.5, 1.0, 1.5]), np.array([[0.0, 1, 2], [2, 0.5, 1]]), 1.0, 1


EXERCISES: dict[str, Exercise] = {
    "sinkhorn": Code(
        _sinkhorn,
        varied(_table, SMALL),
        {
            "Balance the sinks against the new α: this is Gauss-Seidel.": partial(_sinkhorn, at_once=True),
            "Balance the sources first, and then the sinks.": lambda b, d, w, *rest: _sinkhorn(d, b, w.T, *rest).T,
            "The exponent is minus the cost, over ε.": lambda b, d, w, *rest: _sinkhorn(b, d, -w, *rest),
        },
    ),
}
