"""Preconditioners that factorise Q, or a part of it."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import lapack
from scipy.sparse.csgraph import reverse_cuthill_mckee
from scipy.sparse.linalg import splu

from ...model.arrays import Array
from ...model.tree import heaviest_forest
from ..newton import Laplacian, jacobi

# Q is singular. Enlarging its diagonal by this share lets it be factorised, and CG corrects the difference.
SHIFT = 1e-13
NARROW_WIDTH = 55  # a wider band takes longer to factorise than CG takes with districts
TRIFLING_WORK = 1e7  # a few milliseconds, whatever the width


class Band:
    """Cholesky's factorisation, with the nodes numbered so that Q's entries lie near its diagonal."""

    def __init__(self, laplacian: Laplacian) -> None:
        pattern, m = laplacian.matrix, laplacian.problem.n_nodes
        self._order = reverse_cuthill_mckee(pattern, symmetric_mode=True)
        self._place = np.argsort(self._order)
        row, column = np.repeat(self._place, np.diff(pattern.indptr)), self._place[pattern.indices]
        self.width = int((row - column).max()) + 1
        self.work = m * self.width**2
        self.is_narrow = self.work <= max(NARROW_WIDTH**2 * m, TRIFLING_WORK)
        self._below = np.flatnonzero(row >= column)
        self._slot = (column * self.width + row - column)[self._below]  # in LAPACK's storage for a band

    def __call__(self, laplacian: Laplacian) -> Callable[[Array], Array]:
        band = np.zeros((self._order.size, self.width))
        band.ravel()[self._slot] = laplacian.matrix.data[self._below]
        band[:, 0] *= 1 + SHIFT
        factor, failed = lapack.dpbtrf(band.T, lower=1, overwrite_ab=1)
        if failed:
            return jacobi(laplacian)
        return lambda residual: lapack.dpbtrs(factor, residual[self._order], lower=1)[0][self._place]


def whole(laplacian: Laplacian) -> Callable[[Array], Array]:
    """A sparse factorisation of all of Q."""
    return _factorised(laplacian.matrix + sparse.diags_array(SHIFT * laplacian.diagonal), laplacian)


def on_a_tree(laplacian: Laplacian) -> Callable[[Array], Array]:
    """Q's diagonal and the arcs of its heaviest spanning tree, whose factors need no more room than they do."""
    problem = laplacian.problem
    arcs = heaviest_forest(problem, laplacian.weights)
    tree = sparse.csr_array((laplacian.weights[arcs], (problem.tail[arcs], problem.head[arcs])), laplacian.matrix.shape)
    return _factorised(sparse.diags_array((1 + SHIFT) * laplacian.diagonal) - tree - tree.T, laplacian)


def _factorised(matrix: sparse.sparray, laplacian: Laplacian) -> Callable[[Array], Array]:
    try:
        return splu(matrix.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve
    except RuntimeError:  # singular in floating point
        return jacobi(laplacian)
