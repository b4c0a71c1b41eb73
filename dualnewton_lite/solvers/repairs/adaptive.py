"""Step 1 for `solve`: the same CG, with the preconditioner that suits the network's shape."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from ...model.arrays import Array
from ...model.costs import Power
from ...model.problem import Problem
from ..newton import ConjugateGradients, Laplacian, LinearSolve, Preconditioner, jacobi
from .factorisation import Band, on_a_tree, whole
from .star_mesh import StarMesh, hubs

LEAST_HUBS = 0.3  # of the nodes; with fewer, the smaller network costs more to make than it saves
NODES_PER_DISTRICT = 12  # on lattices, larger districts need more CG steps, and smaller ones a dearer map
MOST_DISTRICTS = 20_000  # beyond this the districts grow instead, or the map would be too dear to factorise
MOST_ARCS_MESHED = 800_000  # the smaller network adds a third to the memory, and a million arcs must fit in 500 MB
FINEST_CHEAP_TOL = 0.02  # a Newton step seldom gains more than this while arcs still come off their bounds
STEPS_WITH_FACTORS = 10  # one would do, but for rounding and the shift
WORTH_REUSING = 5e5  # a factorisation of less work costs no more than the CG steps that would replace it
STEPS_WITH_OLD_FACTORS, NEAR_THE_END = 5, 0.1  # the latter is a CG tolerance, which shrinks with the error
STEPS_ON_A_TREE = 5000  # a bound on the wait; the Newton step works with whatever CG has by then
FIRST_CHOICE_STEPS, STEPS_PER_SIDE = 100, 10  # with a square network's side, about the price of factorising it
MOST_ENTRIES, MOST_WORK = 3e7, 2e10  # of a factorisation: 240 MB, and some seconds
MAP_WORK_PER_ARC = 2000  # a map that costs more to factorise than this costs more than the CG steps that it saves


def linear_solve(laplacian: Laplacian) -> LinearSolve:
    """Step 1 for this network, which is first made smaller if it is wide and has enough hubs to remove."""
    band = Band(laplacian)
    if band.is_narrow and band.work > WORTH_REUSING:
        return Reusing(band)
    if band.is_narrow or laplacian.problem.n_arcs > MOST_ARCS_MESHED or (is_hub := hubs(laplacian)).mean() < LEAST_HUBS:
        return AdaptiveCG(laplacian, band)
    star_mesh = StarMesh(laplacian, is_hub)
    return partial(star_mesh.solve, inner=AdaptiveCG(star_mesh.smaller))


class AdaptiveCG:
    """Factorises a narrow network at once. On a wide one it tries a cheap preconditioner until that proves too slow."""

    def __init__(self, laplacian: Laplacian, band: Band | None = None) -> None:
        band, m = band or Band(laplacian), laplacian.problem.n_nodes
        self._first_choice: ConjugateGradients | None = None
        if band.is_narrow:
            self._last_resort = ConjugateGradients(band, STEPS_WITH_FACTORS)
        else:
            districts = Districts(laplacian)
            self._first_choice = ConjugateGradients(
                districts if districts.pays else jacobi, int(FIRST_CHOICE_STEPS + STEPS_PER_SIDE * m**0.5)
            )
            # The band bounds the factors' size and their cost.
            fits = m * band.width <= MOST_ENTRIES and band.work <= MOST_WORK
            self._last_resort = (
                ConjugateGradients(whole, STEPS_WITH_FACTORS)
                if fits
                else ConjugateGradients(on_a_tree, STEPS_ON_A_TREE)
            )

    def __call__(self, laplacian: Laplacian, rhs: Array, tolerance: float) -> tuple[Array, int]:
        spent = 0
        if self._first_choice is not None:
            direction, spent = self._first_choice(laplacian, rhs, max(tolerance, FINEST_CHEAP_TOL))
            if spent != self._first_choice.max_steps:
                return direction, spent
            self._first_choice = None
        direction, steps = self._last_resort(laplacian, rhs, tolerance)
        return direction, spent + steps


class Reusing:
    """Near the end Q changes little, so every other step tries the factors of the one before, until they once fall short."""

    def __init__(self, factorise: Preconditioner) -> None:
        self._factorise, self._pays = factorise, True
        self._old: Callable[[Array], Array] | None = None

    def __call__(self, laplacian: Laplacian, rhs: Array, tolerance: float) -> tuple[Array, int]:
        old, self._old = self._old, None
        if old and self._pays and tolerance < NEAR_THE_END:
            with_old = ConjugateGradients(lambda _: old, STEPS_WITH_OLD_FACTORS)
            direction, steps = with_old(laplacian, rhs, max(tolerance, FINEST_CHEAP_TOL))
            self._pays = steps < STEPS_WITH_OLD_FACTORS
            return direction, steps
        self._old = new = self._factorise(laplacian)
        return ConjugateGradients(lambda _: new, STEPS_WITH_FACTORS)(laplacian, rhs, tolerance)


class Districts:
    """Jacobi's preconditioner, plus an exact solve on a small map in which each district of nodes is one node.

    Jacobi's alone moves news one arc per CG step. The map carries it across the whole network at once.
    """

    def __init__(self, laplacian: Laplacian) -> None:
        problem = laplacian.problem
        count = min(problem.n_nodes // NODES_PER_DISTRICT, MOST_DISTRICTS)
        drawn = np.random.default_rng(0).choice(problem.n_nodes, count, replace=False)
        centres = np.union1d(drawn, problem.last_nodes)
        search = {"return_predecessors": True, "unweighted": True, "min_only": True}
        _, _, nearest = dijkstra(laplacian.matrix, indices=centres, **search)
        self._district = np.searchsorted(centres, nearest)
        self._totals = sparse.csr_array((np.ones(nearest.size), (self._district, np.arange(nearest.size))))
        tail, head = self._district[problem.tail], self._district[problem.head]
        self._crossing = np.flatnonzero(tail != head)
        self._map = Laplacian(Problem(tail[self._crossing], head[self._crossing], np.zeros(centres.size), Power()))
        band = Band(self._map)
        self._factorise = band if band.is_narrow else whole
        # Where most arcs lead to another district, news travels fast anyway, and the map is dear to factorise.
        self.pays = self._crossing.size < problem.n_arcs / 2 and band.work <= MAP_WORK_PER_ARC * problem.n_arcs

    def __call__(self, laplacian: Laplacian) -> Callable[[Array], Array]:
        self._map.refill(laplacian.weights[self._crossing])
        locally, on_the_map, district = jacobi(laplacian), self._factorise(self._map), self._district

        def precondition(residual: Array) -> Array:
            return locally(residual) + on_the_map(self._map.centred(self._totals @ residual)).take(district)

        return precondition
