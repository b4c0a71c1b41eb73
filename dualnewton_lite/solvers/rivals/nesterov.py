"""Gradient descent with momentum. It is our addition: the paper does not race it."""

from collections.abc import Iterator

from ...model.arrays import Array, norm
from ...model.dual import Dual
from ..harness import method

# The step is halved when it proves too long. Between such times it grows, since q flattens as arcs reach their bounds.
GROWTH = 1.1


@method
def nesterov(dual: Dual, p: Array) -> Iterator[Array]:
    """Nesterov's accelerated gradient method. It finds its own step, and drops its momentum when that leads uphill.

    Parameters
    ----------
    problem, tol, start, max_iterations, callback, keep_iterates
        As in `dual_newton`.

    Returns
    -------
    Result

    Raises
    ------
    ValueError
        As `dual_newton` does.

    Examples
    --------
    >>> dn.nesterov(dn.lattice(4, 5), tol=1e-6).converged
    True
    """
    ahead, since_restart, step = p, 0, 0.0
    while True:
        gradient = dual.gradient(ahead)
        step = GROWTH * step or first_step(dual, ahead, gradient)
        while dual.gradient(ahead - step * gradient) @ gradient < 0:  # past the minimum along this line
            step /= 2
        before, p = p, ahead - step * gradient
        yield p
        since_restart = 0 if gradient @ (p - before) > 0 else since_restart + 1
        ahead = p + since_restart / (since_restart + 3) * (p - before)


def first_step(dual: Dual, p: Array, gradient: Array) -> float:
    """A step that reaches the minimum along the gradient, whatever the problem's units."""
    step = 1 / norm(gradient)
    for _ in range(50):
        if not dual.gradient(p - step * gradient) @ gradient > 0:
            break
        step *= 4
    return step
