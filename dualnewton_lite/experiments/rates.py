"""Measures of how fast a sequence of errors ends."""

import numpy as np
from numpy.typing import ArrayLike


def convergence_order(errors: ArrayLike, *, below: float = 0.05) -> float:
    """The exponent in ``next error = constant * error**order``: 1 for linear convergence and 2 for quadratic.

    Parameters
    ----------
    errors : array_like
        One per iterate, such as ``result.history.error``.
    below : float
        A line is fitted to the logarithms, from where the errors stay under this until they reach rounding level.

    Returns
    -------
    float
        The line's slope, or NaN with fewer than two steps there.

    Examples
    --------
    >>> round(dn.experiments.convergence_order([1, 1e-2, 1e-4, 1e-8]), 6)
    2.0
    """
    tail = _tail(errors, below)
    logs = np.log(tail[tail > 1e-14])
    if logs.size < 3 or np.ptp(logs[:-1]) == 0:
        return float("nan")
    return float(np.polyfit(logs[:-1], logs[1:], 1)[0])


def finishing_steps(errors: ArrayLike, *, below: float = 1e-3) -> int:
    """How many steps a run took after its errors had fallen under `below` for good.

    Parameters
    ----------
    errors : array_like
        One per iterate, such as ``result.history.error``.
    below : float

    Returns
    -------
    int

    Examples
    --------
    >>> dn.experiments.finishing_steps([1, 1e-2, 1e-4, 1e-8])
    1
    """
    return max(_tail(errors, below).size - 1, 0)


def _tail(errors: ArrayLike, below: float) -> np.ndarray:
    values = np.asarray(errors, dtype=float)
    return values[np.flatnonzero(values > below).max(initial=-1) + 1 :]
