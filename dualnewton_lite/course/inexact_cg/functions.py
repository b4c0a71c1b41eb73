"""The code exercises of 06_inexact_cg that need only NumPy, and so also run on the website."""

from functools import partial
from typing import Any

import numpy as np

from ...exercises import Code, Draw, Exercise, varied
from ...model.arrays import Array, norm


def _first_step(matrix: Array, gradient: Array) -> Array:
    return -gradient * (gradient @ gradient) / (gradient @ matrix @ gradient)


def _system(draw: Draw) -> tuple[Array, Array]:
    size = int(draw.rng.integers(2, 6))
    root = draw.rng.integers(-2, 3, (size, size))
    return (root @ root.T + np.eye(size)) * draw.rng.choice([0.1, 1, 10]), draw.signed(size)


def _with_tolerance(draw: Draw) -> tuple[Any, ...]:
    return *_system(draw), float(draw.rng.choice([0.9, 0.5, 0.2, 0.05, 1e-9]))


def _cg_step(matrix: Array, s: Array, r: Array, d: Array, *, sign: int = 1, stale: bool = False) -> tuple[Array, ...]:
    response = matrix @ d
    alpha = r @ d / (d @ response)
    left = r - alpha * response
    used = r if stale else left
    return s + alpha * d, left, used - sign * (used @ response) / (d @ response) * d


def _midway(draw: Draw) -> tuple[Array, ...]:
    """A true state of CG, so that every textbook form of alpha and beta gives the same."""
    matrix, rhs = _system(draw)
    state: tuple[Array, ...] = (0 * rhs, rhs, rhs.copy())
    return matrix, *(_cg_step(matrix, *state) if rhs.size > 2 else state)


def _cg(matrix: Any, rhs: Array, eta: float, *, relative: bool = True, conjugate: bool = True) -> Array:
    s, r, d = 0 * rhs, rhs, rhs
    for _ in range(10_000):
        if norm(r) <= eta * (norm(rhs) if relative else 1):
            break
        s, r, d = _cg_step(matrix, s, r, d if conjugate else r)
    return s


def conjugate_gradients(matrix: Any, g: Array, eta: float) -> tuple[Array, int]:
    """Plain CG, with its count of steps, for the lesson's experiments."""
    (s, r, d), steps = (0 * g, -g, -g), 0
    while norm(r) > eta * norm(g):
        (s, r, d), steps = _cg_step(matrix, s, r, d), steps + 1
    return s, steps


def _laplacian_times(tail: Any, head: Any, h: Array, s: Array, *, at_head: float = -1, repeats: bool = True) -> Array:
    flow, result = h * (s[tail] - s[head]), np.zeros(s.size)
    if repeats:
        return np.bincount(tail, flow, s.size) + at_head * np.bincount(head, flow, s.size)
    result[tail] += flow
    result[head] -= flow
    return result


def _network(draw: Draw) -> tuple[Any, ...]:
    tail, head, nodes = draw.network()
    return tail, head, draw.positive(tail.size), draw.signed(nodes)


SMALL = np.array([[1.0, 0.0], [0.0, 3.0]])

EXERCISES: dict[str, Exercise] = {
    "laplacian-product": Code(
        _laplacian_times,
        varied(_network, (np.array([0, 1, 0]), np.array([1, 2, 2]), np.array([1.0, 2, 3]), np.array([3.0, 1, 0]))),
        {
            "An arc's flow leaves its tail but enters its head: subtract it there.": partial(
                _laplacian_times, at_head=1
            ),
            "`out[tail] += flow` counts a repeated node only once. Use np.bincount or np.add.at.": partial(
                _laplacian_times, repeats=False
            ),
            "The weights h are missing.": lambda tail, head, h, s: _laplacian_times(tail, head, np.ones_like(h), s),
        },
    ),
    "first-cg-step": Code(
        _first_step,
        varied(_system),
        {
            "That is the direction. Now scale it to the model's minimum along it.": lambda _, g: -g,
            "That is the exact Newton step. One CG step moves along −g only.": lambda q, g: -np.linalg.solve(q, g),
        },
    ),
    "cg-step": Code(
        _cg_step,
        varied(_midway, (SMALL, np.zeros(2), np.array([1.0, 1.0]), np.array([1.0, 1.0]))),
        {
            "β has the wrong sign: the new direction is not conjugate to the old.": partial(_cg_step, sign=-1),
            "That is steepest descent. Add β times the old direction.": partial(_cg_step, sign=0),
            "Build the new direction from the new residual.": partial(_cg_step, stale=True),
        },
        may_overwrite=False,
    ),
    "cg-loop": Code(
        _cg,
        varied(
            _with_tolerance,
            (SMALL, np.array([1.0, 1.0]), 0.01),
        ),
        {
            "The tolerance is relative: compare ‖r‖ with η times the length of rhs.": partial(_cg, relative=False),
            "That is steepest descent. Keep the direction from one step to the next.": partial(_cg, conjugate=False),
            "That is the exact solution. Stop as soon as (6.2) holds.": lambda q, rhs, _: np.linalg.solve(q, rhs),
        },
        may_overwrite=False,
        hard={
            "It is right on small systems, but not on one that needs 150 steps. Go on until the residual is small.": [
                (2 * np.eye(150) - np.eye(150, k=1) - np.eye(150, k=-1), np.sqrt(np.arange(150.0)), 1e-9)
            ]
        },
    ),
}
