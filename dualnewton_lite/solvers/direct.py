"""Step 1 by Cholesky's factorisation of Q: qdldl's, which is exact, or approx-chol's, which never fills in."""

from collections.abc import Callable

import approx_chol
import numpy as np
import qdldl
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..model.arrays import Array
from .newton import ConjugateGradients, Laplacian, jacobi

_Inverse = Callable[[Array], Array]

_SHIFT = 1e-13  # Q is singular. With its diagonal larger by this share it is not, and CG corrects the difference.
# Times are rough, and in nanoseconds: only their ratios matter.
_TRIFLING_TIME = 1e6
_TIME_PER_ENTRY = 100  # of Q, for approximate factors and a few CG steps with them
_STEPS_IF_EXACT, _STEPS_IF_APPROXIMATE = 10, 100  # far more than either needs, but for rounding
_STEPS_WITH_JACOBI = 200  # about the price of approximate factors
_STEPS_WITH_OLD_FACTORS = 8  # more than they needed when they were new; a third of the price of new ones
_FEW_NODES = 1200  # with no more cycles than that, a wrong guess costs little more than guessing
_MANY_NEIGHBOURS = 5  # on average, and so more than a planar grid has


class _Exact:
    """The order of elimination is chosen once, since only Q's values change from step to step."""

    def __init__(self, laplacian: Laplacian) -> None:
        Q = laplacian.matrix
        rows = np.repeat(np.arange(Q.shape[0]), np.diff(Q.indptr))
        self._kept = np.flatnonzero(Q.indices <= rows)  # Q is symmetric, so these rows are the upper triangle's columns
        starts = np.searchsorted(rows[self._kept], np.arange(Q.shape[0] + 1))
        self._upper = sparse.csc_matrix((Q.data[self._kept], Q.indices[self._kept], starts), shape=Q.shape)
        self._diagonal = starts[1:] - 1
        self._factors: qdldl.Solver | None = None

    def __call__(self, laplacian: Laplacian, added: Array | float = 0.0) -> _Inverse:
        """The inverse of Q with this `added` to its diagonal. It serves until the next call."""
        self._upper.data = laplacian.matrix.data[self._kept]
        self._upper.data[self._diagonal] += added + _SHIFT * laplacian.diagonal
        try:
            if self._factors is None:
                self._factors = qdldl.Solver(self._upper, upper=True)
            else:
                self._factors.update(self._upper, upper=True)
        except RuntimeError:  # singular in floating point
            return jacobi(laplacian)
        return self._factors.solve


def _approximate(laplacian: Laplacian, added: Array | float = 0.0) -> _Inverse:
    """The same roughly, by Kyng and Sachdeva's elimination, which keeps a random few of the entries that it makes."""
    matrix = laplacian.matrix  # the library takes a singular Laplacian, and is quickest on one
    if np.any(added):
        matrix = matrix + sparse.diags_array(added + _SHIFT * laplacian.diagonal)
    try:
        return approx_chol.factorize(matrix, approx_chol.Config(backend=approx_chol.Backend.Approximate())).solve
    except ValueError:  # a weight has overflowed
        return jacobi(laplacian)


def _factoriser(laplacian: Laplacian, time_per_entry: float = _TIME_PER_ENTRY) -> Callable[..., _Inverse]:
    """The quicker of the two on this network. An expander's exact factors take hours, so we must guess beforehand."""
    Q, m = laplacian.matrix, laplacian.problem.n_nodes
    affordable = max(_TRIFLING_TIME, time_per_entry * Q.nnz)
    cycles = (Q.nnz - m) // 2 - m + laplacian.problem.last_nodes.size
    is_small = max(m, cycles) <= _FEW_NODES
    if is_small or min(m, cycles) ** 3 / 120 <= affordable:  # trees and chains are eliminated for nothing
        return _Exact(laplacian)
    is_hub = np.diff(Q.indptr) > 10 * m**0.5  # it is eliminated last, and adds only its own row
    rest = Q[~is_hub][:, ~is_hub] if is_hub.any() else Q
    time = m * float(is_hub.sum()) ** 2 / 5 + (_time_to_eliminate(rest) if rest.nnz else 0.0)
    return _Exact(laplacian) if time <= affordable else _approximate


def _time_to_eliminate(matrix: sparse.csr_array) -> float:
    """A breadth-first search shows how wide the network is. Eliminate in that order, or by nested dissection."""
    place = np.argsort(reverse_cuthill_mckee(matrix, symmetric_mode=True))
    widths = 1.0 + place - np.minimum.reduceat(place[matrix.indices], matrix.indptr[:-1])
    return float(min(widths @ widths / 5, 6 * widths.max() * max(widths.size, widths.max() ** 2)))


def _is_shift_unfelt(laplacian: Laplacian, tolerance: float) -> bool:
    """Whether CG would have nothing to correct. Q's least positive eigenvalue is above the least weight over m²."""
    return bool(
        _SHIFT * laplacian.diagonal.max() * laplacian.diagonal.size**2 < tolerance * laplacian.weights.min(initial=1.0)
    )


def _most_cg_steps(factorise: Callable[..., _Inverse]) -> int:
    return _STEPS_IF_APPROXIMATE if factorise is _approximate else _STEPS_IF_EXACT


class _PreconditionedCG:
    """CG with the factors that suit the network, unless something that costs nothing to make will do.

    That is Jacobi's diagonal where nodes have many neighbours, and otherwise the last step's approximate factors.
    """

    def __init__(self, laplacian: Laplacian) -> None:
        Q, m = laplacian.matrix, laplacian.problem.n_nodes
        is_well_connected = Q.nnz > (_MANY_NEIGHBOURS + 1) * m and m**3 / 5 > _TRIFLING_TIME
        self._first_try = ConjugateGradients(jacobi, _STEPS_WITH_JACOBI) if is_well_connected else None
        self._factorise: Callable[..., _Inverse] | None = None

    def __call__(self, laplacian: Laplacian, rhs: Array, tolerance: float) -> tuple[Array, int]:
        spent = 0
        if self._first_try:
            direction, spent = self._first_try(laplacian, rhs, tolerance)
            if spent != self._first_try.max_steps:
                return direction, spent
            self._first_try = None
        self._factorise = factorise = self._factorise or _factoriser(laplacian)
        inverse = factorise(laplacian)
        if factorise is not _approximate and _is_shift_unfelt(laplacian, tolerance):
            return inverse(laplacian.centred(rhs)), spent + 1
        direction, steps = ConjugateGradients(lambda _: inverse, _most_cg_steps(factorise))(laplacian, rhs, tolerance)
        if factorise is _approximate:
            self._first_try = ConjugateGradients(lambda _: inverse, steps + _STEPS_WITH_OLD_FACTORS)
        return direction, spent + steps


class _Direct:
    """No CG at all. Doubling the diagonal at each last node makes Q invertible, and picks the s that is 0 there."""

    def __init__(self, laplacian: Laplacian) -> None:
        self._factorise = _Exact(laplacian)
        self._is_last = np.isin(np.arange(laplacian.problem.n_nodes), laplacian.problem.last_nodes)

    def __call__(self, laplacian: Laplacian, rhs: Array, tolerance: float) -> tuple[Array, int]:
        added = (self._is_last - _SHIFT) * laplacian.diagonal
        return self._factorise(laplacian, added)(laplacian.centred(rhs)), 0
