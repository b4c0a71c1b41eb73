"""Step 1 without CG: solve Q s = -g exactly, by a sparse Cholesky factorisation."""

import numpy as np
import qdldl
from scipy import sparse

from ..model.arrays import Array
from .newton import Laplacian


class _Direct:
    """The order of elimination is chosen once, since only Q's values change from step to step."""

    def __init__(self, laplacian: Laplacian) -> None:
        Q = laplacian.matrix
        rows = np.repeat(np.arange(Q.shape[0]), np.diff(Q.indptr))
        self._kept = np.flatnonzero(Q.indices <= rows)  # Q is symmetric, so these rows are the upper triangle's columns
        starts = np.searchsorted(rows[self._kept], np.arange(Q.shape[0] + 1))
        self._upper = sparse.csc_matrix((Q.data[self._kept], Q.indices[self._kept], starts), shape=Q.shape)
        self._grounded = starts[1:][laplacian.problem.last_nodes] - 1
        self._factors: qdldl.Solver | None = None

    def __call__(self, laplacian: Laplacian, rhs: Array, tolerance: float) -> tuple[Array, int]:
        self._upper.data = laplacian.matrix.data[self._kept]
        self._upper.data[self._grounded] *= 2  # this makes Q invertible, and picks the s that is 0 at each last node
        if self._factors is None:
            self._factors = qdldl.Solver(self._upper, upper=True)
        else:
            self._factors.update(self._upper, upper=True)
        return self._factors.solve(laplacian.centred(rhs)), 0
