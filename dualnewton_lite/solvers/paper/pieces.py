"""Other pieces for `newton_steps`: two that leave a part out, and adapters for those that a reader writes."""

from collections.abc import Callable
from inspect import signature
from numbers import Real
from typing import Any

import numpy as np

from ...model.arrays import Array, refuse, returned_vector
from ...model.costs import Cost
from ...model.dual import Dual, Point
from ...model.problem import Problem
from ..counting import Tally
from ..harness import CurvatureRule
from ..newton import ConjugateGradients, Laplacian, LinearSolve, LineSearch, Trial, probe
from ..result import Iterate

StepRule = Callable[..., float]

# A change in q of fewer than this many rounding errors is not worth comparing, as in `Wolfe`.
NOISE = 1000


def unpreconditioned(laplacian: Laplacian) -> Callable[[Array], Array]:
    """Leave the residual as it is."""
    return lambda residual: residual


def full_step(dual: Dual, point: Point, direction: Array) -> tuple[Point | None, list[Trial]]:
    """No search at all: always take delta = 1."""
    there, trial = probe(dual, point, direction, 1.0)
    trials = [probe(dual, point, direction, 0.0)[1], trial]
    return (there if np.isfinite(trial.value) else None), trials


def takes(function: Callable[..., Any], count: int) -> bool:
    """Whether a function can be called with this many arguments."""
    try:
        signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # a built-in that does not say
        pass
    return True


def parameter_names(function: Callable[..., Any]) -> list[str]:
    try:
        return list(signature(function).parameters)
    except ValueError:
        return []


def search_by(rule: StepRule) -> LineSearch:
    """A line search from `rule(phi) -> delta`, where `phi(delta)` gives the value and the slope."""

    def search(dual: Dual, point: Point, direction: Array) -> tuple[Point | None, list[Trial]]:
        origin, there = probe(dual, point, direction, 0.0)[1], point
        trials = [origin]
        if not origin.slope < 0:
            return None, trials

        def phi(delta: float) -> tuple[float, float]:
            nonlocal there
            trial = origin
            if delta:
                there, trial = probe(dual, point, direction, float(delta))
                trials.append(trial)
            return _height(origin, trial, point.rounding), trial.slope

        delta: Any = rule(phi)
        if not isinstance(delta[()] if isinstance(delta, np.ndarray) else delta, Real):
            raise ValueError(f"step_rule must return one number, the step, but it gave {delta!r:.60}")
        if not 0 < delta < np.inf:
            return None, trials
        if delta != trials[-1].step:
            phi(delta)
        return (there if np.isfinite(trials[-1].value) else None), trials

    return search


def _height(origin: Trial, trial: Trial, rounding: float) -> float:
    """phi(delta). Near the optimum its changes drown in rounding, so there it is measured from phi(0), by its slopes."""
    if not np.isfinite(trial.value + trial.slope):
        return np.inf
    if -origin.slope > NOISE**2 * rounding:
        return trial.value
    change = trial.value - origin.value
    return change if abs(change) > NOISE * rounding else trial.step * (origin.slope + trial.slope) / 2


def curvature_by(rule: Callable[..., Any], problem: Problem) -> CurvatureRule:
    """Checked weights from `rule(tension)` or `rule(cost, iterate)`."""
    of_iterate = takes(rule, 2) and not (takes(rule, 1) and not takes(rule, 0))  # as in rule(t, floor=0.01)

    def weights(cost: Cost, iterate: Iterate) -> Array:
        given = rule(cost, iterate) if of_iterate else rule(problem.tension(iterate.point.potential))
        count = problem.n_arcs
        h = returned_vector(np.full(count, given) if np.isscalar(given) else given, "curvature gave", count, "arc")
        refuse(~((h >= 0) & (h < np.inf)), "arc", "curvature must give a finite weight that is not negative")
        return h

    return weights


class _Diagonal(np.ndarray):
    """Serves as `Q.diagonal`, like a Laplacian's, and as `Q.diagonal()`, like SciPy's."""

    def __call__(self) -> Array:
        return np.array(self)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]


class Lender:
    """Hands Q to a reader's code as a SciPy sparse matrix, and counts the products that are made with it."""

    attributes = ("problem", "matrix", "weights", "centred", "refill")

    def __init__(self) -> None:
        self.tally = Tally()
        self._matrix = self.tally.matrix_type()

    def lend(self, laplacian: Laplacian) -> Any:
        """A copy of Q, which also has the attributes of the Laplacian."""
        matrix = self._matrix(laplacian.matrix.copy())
        vars(matrix).update({name: getattr(laplacian, name) for name in self.attributes})
        matrix.diagonal = laplacian.diagonal.view(_Diagonal)
        return matrix


def solve_by(solve: Callable[..., Any]) -> LinearSolve:
    """Step 1 from `solve(Q, rhs, eta)`, which returns s, or s and its count of steps."""
    lender = Lender()

    def linear_solve(laplacian: Laplacian, rhs: Array, eta: float) -> tuple[Array, int]:
        given = solve(lender.lend(laplacian), laplacian.centred(rhs), eta)
        is_pair = isinstance(given, tuple | list) and len(given) == 2 and np.ndim(given[0]) > 0
        direction, reported = given if is_pair else (given, 0)
        return returned_vector(direction, "linear_solve gave", rhs.size, "node"), max(
            reported, lender.tally.collect()[1]
        )

    return linear_solve


def preconditioned_by(prepare: Callable[..., Any], max_steps: int | None) -> LinearSolve:
    """Our CG with `prepare(Q)`, a function of the residual, as its preconditioner."""
    lender = Lender()

    def preconditioner(laplacian: Laplacian) -> Callable[[Array], Array]:
        if not callable(apply := prepare(lender.lend(laplacian))):
            raise ValueError(f"preconditioner(Q) must return a function of the residual, not {apply!r:.60}")
        return lambda residual: returned_vector(
            apply(residual.copy()), "the preconditioner gave", residual.size, "node"
        )

    def linear_solve(laplacian: Laplacian, rhs: Array, eta: float) -> tuple[Array, int]:
        direction, steps = ConjugateGradients(preconditioner, max_steps)(laplacian, rhs, eta)
        return direction, steps + lender.tally.collect()[1]

    return linear_solve
