"""`dual_newton`: its options choose the pieces of `newton_steps`, and the harness runs it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import Array
from ...model.costs import Cost
from ...model.dual import Dual, potentials
from ...model.feasibility import check_feasible
from ...model.problem import Problem
from .. import newton
from ..direct import _Direct
from ..harness import BY_CALLBACK, Callback, Stop, _Harness, _taking_fixed_nodes
from ..newton import ConjugateGradients, Laplacian, LinearSolve, LineSearch, Preconditioner, Wolfe
from ..result import Iterate, Recorder, Result, check_stopping
from .forcing import Forcing, forcing_rule
from .pieces import StepRule, curvature_by, preconditioned_by, search_by, solve_by, takes, unpreconditioned

TROUBLE = {
    Stop.CONVERGED: None,
    Stop.OUT_OF_STEPS: "out of steps; raise max_iterations, tighten cg_tol, widen the clamp, or try dn.solve",
    Stop.STALLED: "no step makes progress any more; loosen tol, widen the clamp, or try dn.solve",
    Stop.BY_CALLBACK: BY_CALLBACK,
}


@dataclass(frozen=True)
class Clamp:
    """The paper's rule: f*'' moved into [floor, ceiling]. With `shrinking`, the floor falls with the error."""

    floor: float = 1e-4
    ceiling: float = 1e4
    shrinking: bool = False

    def __post_init__(self) -> None:
        if not 0 < self.floor <= self.ceiling < np.inf:
            raise ValueError(f"the clamp needs 0 < floor <= ceiling < inf, not ({self.floor}, {self.ceiling})")

    def __call__(self, cost: Cost, iterate: Iterate) -> Array:
        floor = self.floor * min(1.0, iterate.error) if self.shrinking else self.floor
        return newton.clamp(cost, iterate.point, floor, self.ceiling)


@_taking_fixed_nodes
def dual_newton(
    problem: Problem,
    *,
    tol: float = 1e-8,
    start: ArrayLike | None = None,
    cg_tol: float | str | Callable[..., float] = 0.1,
    cg_max_steps: int | None = None,
    preconditioner: str | Callable[..., Any] | None = "jacobi",
    clamp: tuple[float, float] = (1e-4, 1e4),
    rho: float = 0.1,
    sigma: float = 0.9,
    max_iterations: int = 2000,
    callback: Callback | None = None,
    keep_iterates: bool = False,
    curvature: Callable[..., Any] | None = None,
    linear_solve: str | Callable[..., Any] | None = None,
    step_rule: StepRule | None = None,
    line_search: LineSearch | None = None,
) -> Result:
    """Minimise the dual function by the paper's method: clamped curvature, CG and a Wolfe line search.

    The method itself is in ``solvers/newton.py``. The manual's page "Your own method" shows how to replace a piece.

    Parameters
    ----------
    problem : Problem
    tol : float
        Stop when the error is this small. The error is the length of the imbalance, relative to that of the supplies.
    start : array_like, optional
        The first potentials; zero by default.
    cg_tol : float, "shrinking", "eisenstat-walker" or callable
        The relative residual at which CG stops. "shrinking" is min(1/2, sqrt(error)). A function gets the error.
    cg_max_steps : int, optional
        The most CG steps in one Newton step; 10 per node by default.
    preconditioner : "jacobi", None or callable
        Jacobi's is our addition. A function gets Q, and returns a function of the residual.
    clamp : (float, float)
        The interval into which each arc's dual curvature is moved.
    rho, sigma : float
        The constants of the Wolfe conditions.
    max_iterations : int
        The most Newton steps.
    callback : callable, optional
        It gets each new iterate, with its `number`, `point` and `error`. Returning True stops the run.
    keep_iterates : bool
        Also keep the potentials, flows, directions and line-search trials in the history.
    curvature : callable, optional
        In place of the clamp, a function from the tensions to a weight per arc.
    linear_solve : "direct" or callable, optional
        In place of CG, an exact sparse factorisation, or a function from (Q, rhs, eta) to the direction.
    step_rule : callable, optional
        In place of the Wolfe search, a function from phi to the step. ``phi(delta)`` gives a value and a slope.
    line_search : callable, optional
        The same in full: a function from (dual, point, direction) to the new point and its trials.

    Returns
    -------
    Result

    Raises
    ------
    InfeasibleError
        If no flow has a finite cost.
    ValueError
        If an arc is linear, or an option is out of its range.

    Warns
    -----
    ConvergenceWarning
        If it stops short.

    References
    ----------
    S. Ibaraki, *Dual-Based Newton Method for Nonlinear Minimum Cost Network Flow Problems*, Kyoto University, about 1990.

    Examples
    --------
    >>> loose, tight = (dn.dual_newton(dn.lattice(16, 16), cg_tol=eta) for eta in (0.5, 1e-8))
    >>> loose.iterations > tight.iterations, loose.cg_iterations < tight.cg_iterations
    (True, True)
    """
    check_stopping(tol, max_iterations)
    if cg_max_steps is not None and not cg_max_steps >= 1:
        raise ValueError(f"cg_max_steps must be at least 1, not {cg_max_steps}")
    given = {"curvature": curvature, "linear_solve": linear_solve, "step_rule": step_rule, "line_search": line_search}
    own = {name: piece for name, piece in given.items() if piece is not None}
    is_direct = isinstance(linear_solve, str)
    if is_direct and own.pop("linear_solve") != "direct":
        raise ValueError(f"linear_solve must be 'direct' or a function, not {linear_solve!r:.60}")
    for name, piece in own.items():
        if not callable(piece):
            raise ValueError(f"{name} must be a function, not {piece!r:.60}")
    dual, first = Dual(problem), potentials(problem, start, "start")
    check_feasible(problem)
    recorder, scale = Recorder(problem, "dual_newton", keep_iterates), dual.flow_scale()
    laplacian, step_1 = Laplacian(problem), _step_1(linear_solve, preconditioner, cg_max_steps)
    step_1, step_2 = _Direct(laplacian) if is_direct else step_1, _step_2(step_rule, line_search) or Wolfe(rho, sigma)
    if isinstance(cg_tol, float) and 0 <= cg_tol < 1:
        tolerance: Callable[[float], float] = lambda error: cg_tol  # noqa: E731
    else:
        forcing = Forcing(forcing_rule(cg_tol), step_1, recorder, scale)
        tolerance, step_1 = forcing.tolerance, forcing.solve
    rules = Clamp(*clamp) if curvature is None else curvature_by(curvature, problem), tolerance
    pieces: dict[str, Any] = {"linear_solve": step_1, "line_search": step_2, "laplacian": laplacian}

    harness = _Harness(recorder, tol, lambda _: scale, max_iterations, callback)
    point, stop = harness.run_newton(dual, problem.grounded(first), *rules, **pieces)
    if stop is Stop.STALLED:  # usually for want of digits in the potentials
        point, stop = harness.run_newton(dual.recentred(point), np.zeros(problem.n_nodes), *rules, **pieces)
    trouble, suspects = TROUBLE[stop], [*own, *["preconditioner"] * callable(preconditioner)]
    if stop is Stop.STALLED and suspects:
        trouble = f"no step makes progress any more; check your {' and '.join(suspects)}, or loosen tol"
    return recorder.result(point.flow, point.potential, point.value, trouble)


def named_preconditioner(name: str | None) -> Preconditioner:
    """Jacobi's for "jacobi", and none for None."""
    if name not in ("jacobi", "none", None):
        raise ValueError(f"preconditioner must be 'jacobi', None or a function of Q, not {name!r}")
    return newton.jacobi if name == "jacobi" else unpreconditioned


def _step_1(linear_solve: Any, preconditioner: Any, max_steps: int | None) -> LinearSolve:
    if callable(preconditioner):
        if linear_solve is not None:
            raise ValueError("a preconditioner is for our CG; with a linear_solve of your own, apply it there")
        return preconditioned_by(preconditioner, max_steps)
    ours = ConjugateGradients(named_preconditioner(preconditioner), max_steps)
    return ours if linear_solve is None else solve_by(linear_solve)


def _step_2(step_rule: StepRule | None, line_search: Callable[..., Any] | None) -> LineSearch | None:
    if step_rule is not None and line_search is not None:
        raise ValueError("give a step_rule or a line_search, and not both")
    if line_search is not None and takes(line_search, 1) and not takes(line_search, 0):
        return search_by(line_search)  # a step rule under the other name
    return line_search if step_rule is None else search_by(step_rule)
