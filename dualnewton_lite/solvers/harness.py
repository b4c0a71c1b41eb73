"""Stopping, history and callbacks: what turns a generator of steps, ours or a reader's, into a solver."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import wraps
from inspect import Parameter, signature
from time import perf_counter
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Array, norm, returned_vector
from ..model.costs import Cost
from ..model.dual import Dual, Point, potentials
from ..model.feasibility import check_feasible
from ..model.problem import Problem
from .counting import CountedDual, NotFinite
from .fixed_nodes import _lifted_result, _reduced_call
from .newton import Step, newton_steps
from .result import Iterate, Recorder, Result, check_stopping

Solver = Callable[..., Result]
Callback = Callable[[Iterate], bool | None]
CurvatureRule = Callable[[Cost, Iterate], Array]
_Solver = TypeVar("_Solver", bound=Solver)

BY_CALLBACK = "the callback asked to stop"
# Rounding can keep Newton's iterate circling on the spot. After this many steps without any gain, it is.
PATIENCE = 50
# A gain is an error below this share of the best one, or a fall in q of this many times its rounding.
BETTER_ERROR, BEYOND_ROUNDING = 0.9, 100
# An error that has grown this much is beyond any detour of a sound method, and still far from overflow.
RUNAWAY = 1e50
# If the second half of a run leaves this share of the first half's best error, more of the same will not help.
STUCK = 0.99


class Stop(Enum):
    """Why a run ended."""

    CONVERGED = auto()
    OUT_OF_STEPS = auto()
    STALLED = auto()
    BY_CALLBACK = auto()


class _Counted(NamedTuple):
    """A step of a method that does not report its own work."""

    point: Point
    arc_evaluations: int
    products: int


@dataclass
class _Harness:
    """Takes steps until |gradient| <= tol * scale. A second run carries on the first one's count and history."""

    recorder: Recorder
    tol: float
    scale: Callable[[Point], float]
    max_iterations: int
    callback: Callback | None
    stop: Stop | None = None

    def run(self, start: Point, steps: Iterator[Step | _Counted]) -> tuple[Point, Stop]:
        self._begin(start)
        while not self.stop:
            self._move(next(steps, None))
        return self.here.point, self.stop

    def run_newton(
        self, dual: Dual, start: Array, curvature: CurvatureRule, cg_tol: Callable[[float], float], **pieces: Any
    ) -> tuple[Point, Stop]:
        """Run `newton_steps`, with rules that may look at how the run is going."""
        first = dual.at(start)
        rules = (lambda cost, _: curvature(cost, self.here)), (lambda _: cg_tol(self.here.error))
        return self.run(first, newton_steps(dual, first, *rules, **pieces))

    def _begin(self, point: Point) -> None:
        self.here = self._best = Iterate(self.recorder.iterations, point, self._error(point), point.flow)
        if not self.recorder.rows:
            self.recorder.add(point, self.here.error, arc_evaluations=point.flow.size)
        self._decide(called_off=False)

    def _move(self, step: Step | _Counted | None) -> None:
        last, best = self.here, self._best
        if step is None or (isinstance(step, Step) and last.number > best.number + PATIENCE):
            self.stop = Stop.STALLED
            return
        point, error = step.point, self._error(step.point)
        if isinstance(step, Step):
            predicted_flow = last.point.flow + step.weights * self.recorder.problem.tension(step.direction)
            self.here = Iterate(last.number + 1, point, error, predicted_flow, step.trials[-1].step)
            evaluations = len(step.trials) * point.flow.size  # one pass for h, and one for each trial after 0
            work: dict[str, Any] = {"cg_steps": step.cg_steps, "direction": step.direction, "trials": step.trials}
        else:
            self.here = Iterate(last.number + 1, point, error, point.flow)
            evaluations, work = step.arc_evaluations, {"cg_steps": step.products}
        if error < BETTER_ERROR * best.error or point.value < best.point.value - BEYOND_ROUNDING * point.rounding:
            self._best = self.here
        self.recorder.add(point, error, arc_evaluations=evaluations, step=self.here.step, **work)
        self._decide(called_off=self.callback is not None and bool(self.callback(self.here)))

    def _error(self, point: Point) -> float:
        return norm(point.gradient) / self.scale(point)

    def _decide(self, *, called_off: bool) -> None:
        if self.here.error <= self.tol:
            self.stop = Stop.CONVERGED
        elif called_off:
            self.stop = Stop.BY_CALLBACK
        else:
            self.stop = Stop.OUT_OF_STEPS if self.here.number >= self.max_iterations else None


def _taking_fixed_nodes(solver: _Solver) -> _Solver:
    """The solver works on the reduced problem. Its start, its callback and its result have the reader's own nodes."""

    @wraps(solver)
    def general(problem: Problem, **options: Any) -> Result:
        if not (isinstance(problem, Problem) and problem.fixed):
            return solver(problem, **options)
        with _reduced_call(problem, options) as reduced:
            return _lifted_result(reduced, solver(reduced, **options))

    return cast(_Solver, general)


def method(steps: Callable[..., Iterator[Array]]) -> Solver:
    """Make a solver from a generator that yields the potentials after each iteration.

    Each call of `dual.value`, `gradient`, `flow`, `hessian` or `at` counts as a pass over the arcs, and so does each
    product with a Hessian. ``dual.charge(passes)`` declares other work. The test for stopping is not counted or timed.

    Parameters
    ----------
    steps : generator function
        ``steps(dual, p, ...)`` gets a `Dual` and the first potentials, which it may change in place. If it lists `tol`
        or `max_iterations`, it is told them.

    Returns
    -------
    callable
        A solver. It takes a problem, the generator's own keywords, and `tol`, `start`, `max_iterations`, `callback` and
        `keep_iterates`, as `dual_newton` does. A run that diverges, gives NaN or ends early says which in its
        `message`, and returns its last finite iterate.

    Raises
    ------
    ValueError
        If the generator has an argument called `start`, `callback` or `keep_iterates`.

    Examples
    --------
    >>> @dn.method
    ... def gradient_descent(dual, p, step=0.1):
    ...     while True:
    ...         p = p - step * dual.gradient(p)
    ...         yield p
    >>> gradient_descent(dn.lattice(4, 5), step=0.2, tol=1e-6).converged
    True
    """
    name, own = getattr(steps, "__name__", "method"), dict(list(signature(steps).parameters.items())[2:])

    @_taking_fixed_nodes
    def solver(
        problem: Problem,
        *,
        tol: float = 1e-8,
        start: ArrayLike | None = None,
        max_iterations: int = 100_000,
        callback: Callback | None = None,
        keep_iterates: bool = False,
        **options: Any,
    ) -> Result:
        check_stopping(tol, max_iterations)
        dual, first = CountedDual(problem), potentials(problem, start, "start")
        check_feasible(problem)
        options |= {key: value for key, value in [("tol", tol), ("max_iterations", max_iterations)] if key in own}
        run = Run(dual, Recorder(problem, name, keep_iterates))
        iterates = steps(dual, first.copy(), **options)
        if not isinstance(iterates, Iterator):
            raise ValueError(f"{name} must `yield` the potentials after each iteration, and not `return` them")
        trouble = run.follow(first, iterates, tol, max_iterations, callback)
        end = dual.check(run.potential)
        result = run.recorder.result(end.flow, end.potential, end.value, trouble)
        return replace(result, checking_seconds=run.checking_seconds)

    shared = {key: each for key, each in signature(solver).parameters.items() if key != "options"}
    further = [
        each if each.kind is Parameter.VAR_KEYWORD else each.replace(kind=Parameter.KEYWORD_ONLY)
        for key, each in own.items()
        if key not in shared and each.kind is not Parameter.VAR_POSITIONAL
    ]
    for taken in own.keys() & shared.keys() - {"tol", "max_iterations"}:
        raise ValueError(f"{name} cannot have an argument called {taken!r}: every solver has one already")
    shown = signature(solver).replace(parameters=[*shared.values(), *further])
    wraps(steps)(solver).__dict__["__signature__"] = shown  # so that `help` shows the call that a reader makes
    return solver


class Run:
    """One run of a reader's method, whose yields are checked and billed. `potential` is its last finite iterate."""

    def __init__(self, dual: CountedDual, recorder: Recorder) -> None:
        self.dual, self.recorder, self.scale = dual, recorder, dual.flow_scale()
        self.checking_seconds, self._trouble = 0.0, ""

    def follow(
        self, first: Array, iterates: Iterator[Array], tol: float, max_iterations: int, callback: Callback | None
    ) -> str | None:
        """Take iterates until there is a reason to stop. Return the reason, unless it is convergence."""
        paused = perf_counter()
        start = self._evaluated(first).point
        self.recorder.add(start, norm(start.gradient) / self.scale, arc_evaluations=0)
        self._resume(paused)
        until_converged = callback and (lambda here: here.error > tol and callback(here))
        harness = _Harness(self.recorder, tol, lambda _: self.scale, max_iterations, until_converged)
        with closing(self._steps(iterates)) as steps:
            end, stop = harness.run(start, steps)
        if stop is not Stop.OUT_OF_STEPS:
            return {Stop.STALLED: self._trouble, Stop.BY_CALLBACK: BY_CALLBACK}.get(stop)
        if end.value > start.value + BEYOND_ROUNDING * end.rounding:
            return "out of iterations, and diverging: q is higher than at the start; try shorter steps"
        errors = [row["error"] for row in self.recorder.rows]
        if len(errors) > 100 and min(errors[len(errors) // 2 :]) > STUCK * min(errors[: len(errors) // 2]):
            return "out of iterations, and the error has stopped falling; are the steps too long, or too short?"
        return "out of iterations; raise max_iterations, or try dn.solve"

    def _steps(self, iterates: Iterator[Array | Step]) -> Generator[Step | _Counted, None, None]:
        rows = self.recorder.rows
        while rows[-1]["error"] <= RUNAWAY * max(rows[0]["error"], 1):
            try:
                yielded = next(iterates)
                self._move_clock(-self.dual.borrowed_seconds)
                paused, self.dual.borrowed_seconds = perf_counter(), 0.0
                step = self._evaluated(yielded.point.potential if isinstance(yielded, Step) else yielded)
            except StopIteration:
                self._trouble = f"it ended early, and yielded nothing after iteration {len(rows) - 1:,}"
                return
            except NotFinite as reason:
                self._trouble = f"{reason} in iteration {len(rows):,}"
                return
            try:
                yield yielded if isinstance(yielded, Step) else step
            finally:
                self._resume(paused)
        self._trouble = f"it diverged by iteration {len(rows) - 1:,}; try shorter steps"

    def _evaluated(self, yielded: object) -> _Counted:
        number, dual = len(self.recorder.rows), self.dual
        source = f"in iteration {number}, {self.recorder.method} yielded"
        potential = returned_vector(yielded, source, dual.problem.n_nodes, "node")
        point = dual.check(potential)
        with np.errstate(over="ignore"):
            if number and not np.isfinite(norm(point.gradient) / self.scale + point.value):
                raise NotFinite(np.array(np.inf))
        self.potential = potential
        if self.recorder.keep_iterates:  # the method gets this point too, and may write on it
            point = replace(point, flow=point.flow.copy())
        return _Counted(point, *dual.tally.collect())

    def _resume(self, paused: float) -> None:
        """Take the checks, the history and the callback off the method's bill."""
        self.recorder.rows[-1]["time"] = paused - self.recorder.started
        self._move_clock(perf_counter() - paused)

    def _move_clock(self, seconds: float) -> None:
        self.recorder.started += seconds
        self.checking_seconds += seconds
