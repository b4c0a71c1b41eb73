"""Step 1 on half the nodes: the star-mesh transform of circuit theory, which is Gaussian elimination on Q."""

from itertools import combinations

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...model.arrays import Array, Mask, norm
from ...model.costs import Power
from ...model.problem import Problem
from ..newton import Laplacian, LinearSolve

MOST_SPOKES = 4  # a star of four arcs becomes a mesh of six; larger ones would fill Q in
ONE, OTHER = np.array(list(combinations(range(MOST_SPOKES), 2))).T


def hubs(laplacian: Laplacian) -> Mask:
    """Nodes with few neighbours, no two of them adjacent. On a lattice they are the black squares of a chessboard."""
    problem, pattern = laplacian.problem, laplacian.matrix
    hops = dijkstra(pattern, indices=problem.last_nodes, unweighted=True, min_only=True)
    chosen = (hops % 2 == 1) & (np.diff(pattern.indptr) <= MOST_SPOKES + 1)
    chosen[problem.tail[chosen[problem.tail] & chosen[problem.head]]] = False
    return chosen


class StarMesh:
    """Removes each hub, and joins its neighbours in pairs by arcs that pass the same flows. `smaller` is what is left."""

    def __init__(self, laplacian: Laplacian, is_hub: Mask) -> None:
        problem, pattern = laplacian.problem, laplacian.matrix
        self._hubs, self._kept = np.flatnonzero(is_hub), np.flatnonzero(~is_hub)
        number = np.cumsum(~is_hub) - 1

        # A column for each hub: where in Q its spokes are, skipping the diagonal, and the nodes at their far ends.
        first, end = pattern.indptr[self._hubs], pattern.indptr[self._hubs + 1]
        slots = first + np.arange(MOST_SPOKES)[:, None]
        slots += pattern.indices[np.minimum(slots, end - 1)] >= self._hubs
        self._real, self._slots = slots < end, np.minimum(slots, end - 1)
        self._rim = np.where(self._real, number[pattern.indices[self._slots]], 0)

        self._meshed = np.flatnonzero(self._real[OTHER])
        self._untouched = np.flatnonzero(~is_hub[problem.tail] & ~is_hub[problem.head])
        tail = np.append(self._rim[ONE].ravel()[self._meshed], number[problem.tail[self._untouched]])
        head = np.append(self._rim[OTHER].ravel()[self._meshed], number[problem.head[self._untouched]])
        self.smaller = Laplacian(Problem(tail, head, np.zeros(self._kept.size), Power()))

    def solve(self, laplacian: Laplacian, rhs: Array, tolerance: float, inner: LinearSolve) -> tuple[Array, int]:
        """Solve on the smaller network. Each hub then balances exactly, so the residual there is the whole residual."""
        rhs, spokes = laplacian.centred(rhs), -laplacian.matrix.data[self._slots] * self._real
        total, own = laplacian.diagonal[self._hubs], rhs[self._hubs]
        shares = spokes / total
        mesh = (spokes[ONE] * shares[OTHER]).ravel()[self._meshed]
        self.smaller.refill(np.append(mesh, laplacian.weights[self._untouched]))
        passed_on = rhs[self._kept] + np.bincount(self._rim.ravel(), (shares * own).ravel(), self._kept.size)
        kept, steps = inner(self.smaller, passed_on, tolerance * min(norm(rhs) / (norm(passed_on) or 1.0), 1.0))
        solution = np.empty(rhs.size)
        solution[self._kept], solution[self._hubs] = kept, own / total + (shares * kept[self._rim]).sum(axis=0)
        return solution, steps
