"""Our own preconditioners. The libraries in `solvers/direct.py` now do their work."""

from collections.abc import Callable

import numpy as np
from scipy.sparse.csgraph import dijkstra, reverse_cuthill_mckee

from ..model.arrays import Array, Mask
from ..solvers.direct import _approximate, _Exact, _PreconditionedCG
from ..solvers.newton import ConjugateGradients, Laplacian, LinearSolve, Preconditioner


class AdaptiveCG(_PreconditionedCG):
    def __init__(self, laplacian: Laplacian, band: object = None) -> None:
        super().__init__(laplacian)


def linear_solve(laplacian: Laplacian) -> LinearSolve:
    return _PreconditionedCG(laplacian)


def whole(laplacian: Laplacian) -> Callable[[Array], Array]:
    return _Exact(laplacian)(laplacian)


def on_a_tree(laplacian: Laplacian) -> Callable[[Array], Array]:
    return _approximate(laplacian)


class Band:
    def __init__(self, laplacian: Laplacian) -> None:
        Q, m = laplacian.matrix, laplacian.problem.n_nodes
        place = np.argsort(reverse_cuthill_mckee(Q, symmetric_mode=True))
        self.width = int((np.repeat(place, np.diff(Q.indptr)) - place[Q.indices]).max()) + 1
        self.work = m * self.width**2
        self.is_narrow = self.work <= max(55**2 * m, 1e7)

    __call__ = staticmethod(whole)


class Districts:
    def __init__(self, laplacian: Laplacian) -> None:
        self.pays = True

    __call__ = staticmethod(on_a_tree)


class Reusing:
    """Near the end, every other step tries the factors of the one before, until they once fall short."""

    def __init__(self, factorise: Preconditioner) -> None:
        self._factorise, self._pays = factorise, True
        self._old: Callable[[Array], Array] | None = None

    def __call__(self, laplacian: Laplacian, rhs: Array, tolerance: float) -> tuple[Array, int]:
        old, self._old = self._old, None
        if old and self._pays and tolerance < 0.1:
            direction, steps = ConjugateGradients(lambda _: old, 5)(laplacian, rhs, max(tolerance, 0.02))
            self._pays = steps < 5
            return direction, steps
        self._old = new = self._factorise(laplacian)
        return ConjugateGradients(lambda _: new, 10)(laplacian, rhs, tolerance)


def hubs(laplacian: Laplacian) -> Mask:
    """Nodes with at most four neighbours, no two of them adjacent."""
    problem, Q = laplacian.problem, laplacian.matrix
    hops = dijkstra(abs(Q), indices=problem.last_nodes, unweighted=True, min_only=True)
    chosen = (hops % 2 == 1) & (np.diff(Q.indptr) <= 5)
    chosen[problem.tail[chosen[problem.tail] & chosen[problem.head]]] = False
    return chosen


class StarMesh:
    """It solves the same equations, but leaves the elimination of hubs to `inner`."""

    def __init__(self, laplacian: Laplacian, is_hub: Mask) -> None:
        self.smaller = laplacian

    def solve(self, laplacian: Laplacian, rhs: Array, tolerance: float, inner: LinearSolve) -> tuple[Array, int]:
        return inner(laplacian, rhs, tolerance)
