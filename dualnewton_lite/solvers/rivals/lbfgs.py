"""A quasi-Newton method, which learns curvature from its own gradients. It is our addition: the paper does not race it."""

from collections import deque
from collections.abc import Iterator, Sequence

from ...model.arrays import Array, norm
from ...model.dual import Dual
from ..harness import method
from ..newton import Wolfe

SEARCH = Wolfe(rho=1e-4, sigma=0.9)  # lenient, so that one trial is usually enough


@method
def lbfgs(dual: Dual, p: Array, memory: int = 10) -> Iterator[Array]:
    """Limited-memory BFGS on the dual function.

    Parameters
    ----------
    problem, tol, start, max_iterations, callback, keep_iterates
        As in `dual_newton`.
    memory : int
        How many steps it remembers.

    Returns
    -------
    Result

    Raises
    ------
    ValueError
        As `dual_newton` does.

    References
    ----------
    For further reading: Nocedal and Wright, *Numerical Optimization*, on quasi-Newton methods.

    Examples
    --------
    >>> dn.lbfgs(dn.lattice(4, 5), memory=5).converged
    True
    """
    if not memory >= 1:
        raise ValueError(f"memory must be at least 1, not {memory}")
    here = dual.at(p)
    pairs: deque[tuple[Array, Array]] = deque(maxlen=memory)  # a step, and the change that it made in the gradient
    while True:
        there, _ = SEARCH(dual, here, -inverse_times(pairs, here.gradient))
        if there is None:
            if not pairs:
                return
            pairs.clear()  # the model misleads: start again from the gradient
            continue
        step, change = there.offset - here.offset, there.gradient - here.gradient
        if step @ change > 0:
            pairs.append((step, change))
        here = there
        yield here.potential


def inverse_times(pairs: Sequence[tuple[Array, Array]], vector: Array) -> Array:
    """The estimated inverse Hessian times a vector, by the two-loop recursion."""
    if not pairs:
        return vector / norm(vector)
    shares = []
    for step, change in reversed(pairs):
        shares.append(step @ vector / (step @ change))
        vector = vector - shares[-1] * change
    step, change = pairs[-1]
    vector = vector * (step @ change) / (change @ change)  # the newest pair sets the scale
    for (step, change), share in zip(pairs, reversed(shares)):
        vector = vector + (share - change @ vector / (step @ change)) * step
    return vector
