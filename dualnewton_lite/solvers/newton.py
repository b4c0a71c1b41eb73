"""Ibaraki's dual Newton method, whole. Notebook 05 derives it, and notebook 06 explains CG.

It minimises q(p) = sum_j f_j*(t_j) - b'p, where t = E'p. `dual.at(p)` gives a `Point`, with the tensions t, the
flows, the `value` of q, its `rounding` error, and its `gradient` g, which is the imbalance.

Start at `newton_steps`, at the foot of this file. `dn.dual_newton` runs it, and `harness.py` says when to stop.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.arrays import Array, norm
from ..model.costs import Cost
from ..model.dual import Dual, Point
from ..model.problem import Problem

# Step 1: choose a weight h_j for each arc, and solve Q s = -g for the direction s, where Q = E H E'.


def clamp(cost: Cost, point: Point, floor: float = 1e-4, ceiling: float = 1e4) -> Array:
    """Each arc's f*'', moved into [floor, ceiling]. Unclamped, it is 0 at a bound, and can be infinite."""
    return np.clip(cost.conjugate_curvature(point.tension), floor, ceiling)


class Laplacian:
    """Q for one network. Its pattern never changes, so it is found once and only refilled.

    Every node keeps its row, so Q is singular: a constant added to all potentials changes no tension. Q s = -g still
    has solutions, since g sums to zero, and CG finds one sooner than it would with the last row dropped.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        m, tail, head = problem.n_nodes, problem.tail, problem.head
        places = np.concatenate([tail * m + head, head * m + tail, np.arange(m) * (m + 1)])  # row * m + column
        filled, _, self._slot = np.unique(places, return_index=True, return_inverse=True)  # with an index, it is faster
        row_starts = np.searchsorted(filled, np.arange(m + 1) * m)
        pattern = (filled % m).astype(np.int32), row_starts.astype(np.int32)
        self.matrix = sparse.csr_array((np.zeros(filled.size), *pattern), shape=(m, m))
        self.diagonal: Array = np.zeros(m)
        self.weights: Array = np.zeros(problem.n_arcs)
        self._joins_two_nodes = tail != head
        self._component_size = np.bincount(problem.component)

    def refill(self, weights: Array) -> None:
        """Put -h_j at both places where arc j's ends meet, and each node's total weight on the diagonal."""
        problem, h = self.problem, np.where(self._joins_two_nodes, weights, 0.0)
        total = np.bincount(problem.tail, h, problem.n_nodes) + np.bincount(problem.head, h, problem.n_nodes)
        self.diagonal = np.where(total > 0, total, 1.0)  # 1 at a node with no arcs, so that we can divide
        self.weights = h
        self.matrix.data = np.bincount(self._slot, np.concatenate([-h, -h, self.diagonal]))

    def centred(self, vector: Array) -> Array:
        """Remove each component's mean: the part of a right-hand side that Q cannot produce."""
        if self._component_size.size == 1:
            return vector - vector.sum() / vector.size
        component = self.problem.component
        return vector - (np.bincount(component, vector) / self._component_size)[component]


# From Q, a function that applies a cheap approximation of its inverse.
Preconditioner = Callable[[Laplacian], Callable[[Array], Array]]
# From Q, a right-hand side and a tolerance: the direction, and how many CG steps it took.
LinearSolve = Callable[[Laplacian, Array, float], tuple[Array, int]]

FINEST_TOLERANCE = 1e-15


def jacobi(laplacian: Laplacian) -> Callable[[Array], Array]:
    """Divide each node's residual by the total weight of its arcs. This is our addition to the paper's CG."""
    inverse = 1 / laplacian.diagonal
    return lambda residual: inverse * residual


@dataclass(frozen=True)
class ConjugateGradients:
    """CG from s = 0, until |rhs - Q s| <= tolerance * |rhs| or for `max_steps` (default: 10 per node)."""

    preconditioner: Preconditioner = jacobi
    max_steps: int | None = None

    def __call__(self, laplacian: Laplacian, rhs: Array, tolerance: float) -> tuple[Array, int]:
        precondition = self.preconditioner(laplacian)
        solution, search = np.zeros(rhs.size), np.zeros(rhs.size)
        residual = laplacian.centred(rhs)
        target = max(tolerance, FINEST_TOLERANCE) * norm(residual)
        steps, last_energy = 0, 1.0
        while steps < (self.max_steps or 10 * rhs.size) and norm(residual) > target:
            scaled = precondition(residual)
            energy = float(residual @ scaled)
            search = scaled + (energy / last_energy) * search  # conjugate to every earlier search direction
            response = laplacian.matrix @ search
            curvature = float(search @ response)
            if not (curvature > 0 and energy > 0):  # only rounding is left
                break
            solution += (energy / curvature) * search  # the model's minimum along `search`
            residual = laplacian.centred(residual - (energy / curvature) * response)
            steps, last_energy = steps + 1, energy
        return solution, steps


# Step 2: choose how far to go along s, by looking at phi(delta) = q(p + delta s).


class Trial(NamedTuple):
    """A step length delta, with phi(delta) and phi'(delta)."""

    step: float
    value: float
    slope: float


# Returns the new point, or None if it found none, and its trials. The first trial is delta = 0.
LineSearch = Callable[[Dual, Point, Array], tuple[Point | None, list[Trial]]]

MOST_TRIALS = 80
TRUSTED = 4  # after so many trials, a kink is probably misleading the interpolation, so a `strong` search halves


def probe(dual: Dual, point: Point, direction: Array, step: float) -> tuple[Point, Trial]:
    """Evaluate q one step along the direction."""
    there = dual.at(point.offset + step * direction) if step else point  # read `offset` as p
    with np.errstate(over="ignore", invalid="ignore"):
        return there, Trial(step, there.value, float(there.gradient @ direction))


@dataclass(frozen=True)
class Wolfe:
    """Find a step with phi(delta) <= phi(0) + rho delta phi'(0) and phi'(delta) >= sigma phi'(0).

    With `strong`, which `dn.solve` uses, a step is also too long when phi'(delta) > sigma |phi'(0)|.
    """

    rho: float = 0.1
    sigma: float = 0.9
    strong: bool = False

    def __post_init__(self) -> None:
        if not (0 < self.rho < 0.5 and self.rho < self.sigma < 1):
            raise ValueError(f"need 0 < rho < 1/2 and rho < sigma < 1, not rho={self.rho} and sigma={self.sigma}")

    def __call__(self, dual: Dual, point: Point, direction: Array) -> tuple[Point | None, list[Trial]]:
        trials = [probe(dual, point, direction, 0.0)[1]]
        origin = short = trials[0]
        long: Trial | None = None
        step = 1.0  # Newton's own step comes first, so that the fast finish is never cut short
        while origin.slope < 0 and len(trials) <= MOST_TRIALS:
            there, trial = probe(dual, point, direction, step)
            trials.append(trial)
            if self._too_long(origin, trial, point.rounding):
                long = trial
            elif trial.slope < self.sigma * origin.slope:
                short = trial
            else:
                return there, trials
            step = 4 * step if long is None else _between(short, long, halve=self.strong and len(trials) > TRUSTED)
        return None, trials

    def _too_long(self, origin: Trial, trial: Trial, rounding: float) -> bool:
        if not np.isfinite(trial.value + trial.slope) or (self.strong and trial.slope > -self.sigma * origin.slope):
            return True
        wanted = self.rho * trial.step * origin.slope
        if -wanted > 100 * rounding:
            return trial.value - origin.value > wanted
        # The change in q is lost in rounding, but its slopes are not: integrate them by the trapezoid rule.
        return trial.step * (origin.slope + trial.slope) / 2 > wanted


def _between(short: Trial, long: Trial, *, halve: bool = False) -> float:
    """Where phi' would vanish if it were linear, kept away from both ends so that the bracket shrinks."""
    rise = long.slope - short.slope
    share = 0.5 if halve else -short.slope / rise if rise > 0 else 0.0
    return short.step + min(max(share, 0.1), 0.9) * (long.step - short.step)


# The loop.


class Step(NamedTuple):
    """One iteration: where it arrived, and how."""

    point: Point
    weights: Array
    direction: Array
    cg_steps: int
    trials: list[Trial]


def newton_steps(
    dual: Dual,
    p: Array | Point,
    curvature: Callable[[Cost, Point], Array] = clamp,
    cg_tol: Callable[[Point], float] = lambda point: 0.1,
    linear_solve: LinearSolve = ConjugateGradients(),
    line_search: LineSearch = Wolfe(),
    laplacian: Laplacian | None = None,
) -> Iterator[Step]:
    """Descend from the potentials p, for as long as the caller asks and the line search finds a step."""
    Q = laplacian or Laplacian(dual.problem)
    here = p if isinstance(p, Point) else dual.at(p)  # Step 0
    while True:
        Q.refill(h := curvature(dual.cost, here))  # Step 1
        s, cg_steps = linear_solve(Q, -here.gradient, cg_tol(here))
        s = dual.problem.grounded(s)  # of all the solutions, the one that leaves the last potential at 0

        there, trials = line_search(dual, here, s)  # Step 2
        if there is None:
            return

        here = there  # Step 3
        yield Step(here, h, s, cg_steps, trials)
