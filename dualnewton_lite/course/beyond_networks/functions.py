"""The code exercises of 13_beyond_networks that need only NumPy, and so also run on the website."""

from typing import Any

import numpy as np

from ...exercises import Code, Draw, Exercise, varied
from ...model.arrays import Array

FACES = np.arange(1.0, 7.0)


def _power(p: float, noise: Array, total: float) -> Array:
    return np.clip(-1 / p - noise, 0, total)


def _best_powers(p: float, noise: Array, total: float) -> Array:
    return _power(p, noise, total) if p < 0 else np.full(noise.size, total)


def _simplex_dual(p: float, y: Array, upper: float = np.inf) -> tuple[float, float, float]:
    x = np.clip(y + p, 0, upper)
    return float((p * x - (x - y) ** 2 / 2).sum() - p), float(x.sum() - 1), float(((x > 0) & (x < upper)).sum())


def _projection(y: Array) -> Array:
    """By sorting, which owes nothing to Newton's method."""
    y = y - y.max()
    shifts = (np.cumsum(np.sort(y)[::-1]) - 1) / np.arange(1, y.size + 1)
    return np.maximum(y - shifts.max(), 0)


def _die_step(p: Array, mean: float, shift: float = 0, weighted: bool = True) -> Array:
    rows = np.array([FACES**0, FACES])
    x = np.exp(rows.T @ p + shift)
    return np.linalg.solve(rows * (x if weighted else 1) @ rows.T, [1, mean] - rows @ x)


def _channels(draw: Draw) -> tuple[Any, ...]:
    return -round(1 / draw.positive(), 3), draw.positive(int(draw.rng.integers(2, 6))), draw.positive()


def _point(draw: Draw) -> Array:
    return draw.signed(int(draw.rng.integers(2, 8))) / draw.rng.choice([1, 10, 100])


EXERCISES: dict[str, Exercise] = {
    "best-powers": Code(
        _best_powers,
        varied(_channels, (-0.25, np.array([1.0, 2.0, 6.0]), 5.0)),
        {
            "Power cannot be negative: clip it at 0.": lambda p, noise, total: np.minimum(-1 / p - noise, total),
            "You forgot the upper bound.": lambda p, noise, _: _power(p, noise, np.inf),
            "The marginal cost is −1/(a + x), with a minus sign.": lambda p, noise, total: _power(-p, noise, total),
        },
        hard={
            "It is right for p < 0. For p ≥ 0 more power is always better, so return `total` for every channel.": [
                (p, np.array([0.2, 2.0, 6.0]), total) for p, total in zip(np.array([0.25, 0, 30]), [5.0, 0.7, 40.0])
            ]
        },
    ),
    "simplex-dual": Code(
        _simplex_dual,
        varied(lambda draw: (draw.signed() / 7, _point(draw)), (0.5, np.array([1.0, 0.0, -2.0]))),
        {
            "q lacks its last term, −bp.": lambda p, y: tuple(np.add(_simplex_dual(p, y), [p, 0, 0])),
            "The gradient lacks its last term, −b.": lambda p, y: tuple(np.add(_simplex_dual(p, y), [0, 1, 0])),
            "That is a valid dual, with the bound x ≤ 1 added. Use only x ≥ 0.": lambda p, y: _simplex_dual(p, y, 1),
            "q lacks the constant −½‖y‖².": lambda p, y: tuple(np.add(_simplex_dual(p, y), [y @ y / 2, 0, 0])),
            "An entry that is at its bound 0 has no dual curvature.": lambda p, y: (*_simplex_dual(p, y)[:2], y.size),
        },
    ),
    "simplex-projection": Code(
        _projection,
        varied(
            lambda draw: (_point(draw),),
            (np.array([1.0, 0.5, -2.0]),),
            (-np.arange(60.0) / 50,),
            (np.array([-9.0, -70.0]),),
            (np.array([0.0, 0.9999]),),
            (np.array([1000.1, 1000.2, 1000.4]),),
        ),
        {
            "Clipping and rescaling reaches the simplex, but not its nearest point.": lambda y: (
                np.maximum(y, 0) / np.maximum(y, 0).sum()
            ),
            "That is the nearest point whose entries sum to 1. None may be negative.": lambda y: (
                y + (1 - y.sum()) / y.size
            ),
        },
        hard={
            "It is right on short vectors, but not on long ones, which need more steps. Go on until g is small.": [
                (np.linspace(0, 1, 1000),),
                (np.append([0, 0], -(1 + np.linspace(0, 1, 9000) ** 2) / 2),),  # 16 Newton steps
            ]
        },
    ),
    "die-step": Code(
        _die_step,
        varied(lambda draw: (draw.rng.integers(-9, 10, 2) / [4, 20], draw.rng.integers(11, 60) / 10)),
        {
            "The marginal cost of x log x − x is log x, so the best response has no −1 in it.": lambda p, mean: (
                _die_step(p, mean, shift=-1)
            ),
            "The weights H are missing.": lambda p, mean: _die_step(p, mean, weighted=False),
            "Return the step s, and not the new p.": lambda p, mean: p + _die_step(p, mean),
        },
    ),
}
