"""The code exercises of 04_uniqueness that need only NumPy, and so also run on the website."""

from typing import Any

import numpy as np

from ...exercises import Code, Draw, Exercise, varied
from ...model.arrays import Array


def _laplacian(tail: Any, head: Any, h: Array, m: int) -> Array:
    incidence = np.eye(m)[:, tail] - np.eye(m)[:, head]
    return incidence * h @ incidence.T


def _hessian(*network: Any) -> Array:
    return _laplacian(*network)[:-1, :-1]


def _weighted(draw: Draw) -> tuple[Any, ...]:
    tail, head, nodes = draw.network()
    return tail, head, draw.positive(tail.size) * (draw.rng.random(tail.size) < 0.9), nodes


EXERCISES: dict[str, Exercise] = {
    "assemble-hessian": Code(
        _hessian,
        varied(_weighted, (np.array([0, 1, 0]), np.array([1, 2, 2]), np.array([1.0, 2.0, 3.0]), 3)),
        {
            "Drop the last node's row and column.": _laplacian,
            "The entries off the diagonal are negative.": lambda *network: np.abs(_hessian(*network)),
            "The weights h are missing.": lambda tail, head, h, m: _hessian(tail, head, np.ones_like(h), m),
        },
    ),
}
