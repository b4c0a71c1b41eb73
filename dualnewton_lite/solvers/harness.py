"""`@dn.method`: the stopping, counting and timing that turn a generator of potentials into a solver."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import wraps
from inspect import Parameter, signature
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Array, norm, returned_vector
from ..model.dual import potentials
from ..model.feasibility import check_feasible
from ..model.problem import Problem
from .counting import CountedDual, NotFinite
from .fixed_nodes import _taking_fixed_nodes
from .iterate import Iterate
from .result import Recorder, Result, check_stopping
from .watch import BY_CALLBACK, Callback

Solver = Callable[..., Result]

# An error that has grown this much is beyond any detour of a sound method, and still far from overflow.
RUNAWAY = 1e50
# If the second half of a run leaves this share of the first half's best error, more of the same will not help.
STUCK = 0.99


def method(steps: Callable[..., Iterator[Array]]) -> Solver:
    """Make a solver from a generator `steps(dual, p, ...)` that yields the potentials after each iteration.

    The solver takes a problem, the generator's own keywords, and `tol`, `start`, `max_iterations`, `callback` and
    `keep_iterates`, as `dual_newton` does. A generator that lists `tol` or `max_iterations` is told them.

    Each call of `dual.value`, `gradient`, `flow`, `hessian` or `at` counts as a pass over the arcs, and so does each
    product with a Hessian. `dual.charge(passes)` declares other work. The test for stopping is not counted or timed.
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
    """One run of a method. `potential` is its last iterate that was finite."""

    def __init__(self, dual: CountedDual, recorder: Recorder) -> None:
        self.dual, self.recorder, self.scale = dual, recorder, dual.flow_scale()
        self.checking_seconds = 0.0

    def follow(
        self, first: Array, iterates: Iterator[Array], tol: float, max_iterations: int, callback: Callback | None
    ) -> str | None:
        """Take iterates until there is a reason to stop. Return the reason, unless it is convergence."""
        start = here = self._record(first)
        while not here.error <= tol:
            if here.error > RUNAWAY * max(start.error, 1):
                return f"it diverged by iteration {here.number:,}; try shorter steps"
            if here.number and callback is not None and self._off_the_clock(callback, here):
                return BY_CALLBACK
            if here.number >= max_iterations:
                if here.point.value > start.point.value + 100 * here.point.rounding:
                    return "out of iterations, and diverging: q is higher than at the start; try shorter steps"
                errors = [row["error"] for row in self.recorder.rows]
                if len(errors) > 100 and min(errors[len(errors) // 2 :]) > STUCK * min(errors[: len(errors) // 2]):
                    return "out of iterations, and the error has stopped falling; are the steps too long, or too short?"
                return "out of iterations; raise max_iterations, or try dn.solve"
            try:
                here = self._record(next(iterates))
            except StopIteration:
                return f"it ended early, and yielded nothing after iteration {here.number:,}"
            except NotFinite as reason:
                return f"{reason} in iteration {here.number + 1:,}"
        return None

    def _record(self, yielded: object) -> Iterate:
        number, dual = len(self.recorder.rows), self.dual
        self._move_clock(-dual.borrowed_seconds)
        seconds, dual.borrowed_seconds = perf_counter() - self.recorder.started, 0.0
        source = f"in iteration {number}, {self.recorder.method} yielded"
        potential = returned_vector(yielded, source, dual.problem.n_nodes, "node")
        point = dual.check(potential)
        with np.errstate(over="ignore"):
            error = norm(point.gradient) / self.scale
        if number and not np.isfinite(error + point.value):
            raise NotFinite(np.array(np.inf))
        self.potential = potential
        evaluations, products = dual.tally.collect()
        kept = (
            replace(point, flow=point.flow.copy()) if self.recorder.keep_iterates else point
        )  # the method gets it too
        self.recorder.add(kept, error, arc_evaluations=evaluations, cg_steps=products, step=float(number > 0))
        self.recorder.rows[-1]["time"] = seconds
        self._move_clock(perf_counter() - self.recorder.started - seconds)
        return Iterate(number, kept, error, kept.flow)

    def _off_the_clock(self, callback: Callback, here: Iterate) -> bool:
        started, answer = perf_counter(), callback(here)
        self._move_clock(perf_counter() - started)
        return bool(answer)

    def _move_clock(self, seconds: float) -> None:
        """Take these seconds off the method's bill."""
        self.recorder.started += seconds
        self.checking_seconds += seconds
