"""The Newton loop as a class, and its bookkeeping. `newton_steps` and the harness now do their work."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..model.arrays import Array
from ..model.dual import Dual, Point
from ..model.problem import Problem
from ..solvers.harness import BY_CALLBACK as BY_CALLBACK
from ..solvers.harness import Callback, CurvatureRule, Stop, _Harness
from ..solvers.newton import Laplacian, LinearSolve, LineSearch, Step, Trial
from ..solvers.result import Iterate, Recorder


@dataclass
class Newton:
    """A descent method on the dual of one network."""

    laplacian: Laplacian
    curvature: CurvatureRule
    linear_solve: LinearSolve
    cg_tol: Callable[[float], float]
    line_search: LineSearch
    recorder: Recorder
    max_iterations: int
    callback: Callback | None = None

    def run(self, dual: Dual, start: Array, tol: float, scale: Callable[[Point], float]) -> tuple[Point, Stop]:
        harness = _Harness(self.recorder, tol, scale, self.max_iterations, self.callback)
        pieces = {"linear_solve": self.linear_solve, "line_search": self.line_search, "laplacian": self.laplacian}
        return harness.run_newton(dual, start, self.curvature, self.cg_tol, **pieces)


class Watch(_Harness):
    """Follows one descent. `stop` is None for as long as it should go on."""

    def __init__(self, problem: Problem, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.problem = problem

    def begin(self, point: Point) -> Iterate:
        self._begin(point)
        return self.here

    def move(self, point: Point | None, h: Array, direction: Array, cg_steps: int, trials: list[Trial]) -> Iterate:
        self._move(None if point is None else Step(point, h, direction, cg_steps, trials))
        return self.here
