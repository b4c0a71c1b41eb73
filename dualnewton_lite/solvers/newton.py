"""The paper's steps 0 to 3, with every choice left to a piece that is plugged in."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto

from ..model.arrays import Array, norm
from ..model.dual import Dual, Point
from .cg import LinearSolve
from .curvature import CurvatureRule, Iterate
from .laplacian import Laplacian
from .line_search import LineSearch
from .result import Recorder

Callback = Callable[[Iterate], bool | None]
BY_CALLBACK = "the callback asked to stop"

# Rounding can keep an iterate circling on the spot. After this many steps without any gain, it is.
PATIENCE = 50


class Stop(Enum):
    """Why the loop ended."""

    CONVERGED = auto()
    OUT_OF_STEPS = auto()
    STALLED = auto()
    BY_CALLBACK = auto()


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
        """Descend from `start` until |gradient| <= tol * scale."""
        problem, recorder = dual.problem, self.recorder

        point = dual.at(start)  # Step 0
        here = best = Iterate(max(len(recorder.rows) - 1, 0), point, norm(point.gradient) / scale(point), point.flow)
        if not recorder.rows:
            recorder.add(point, here.error, arc_evaluations=problem.n_arcs)

        while not here.error <= tol:
            if here.number >= self.max_iterations:
                return point, Stop.OUT_OF_STEPS

            h = self.curvature(dual.cost, here)  # Step 1
            self.laplacian.refill(h)
            direction, cg_steps = self.linear_solve(self.laplacian, -point.gradient, self.cg_tol(here.error))
            direction = problem.grounded(direction)

            following, trials = self.line_search(dual, point, direction)  # Step 2
            if following is None or here.number > best.number + PATIENCE:
                return point, Stop.STALLED

            predicted_flow = point.flow + h * problem.tension(direction)
            point = following  # Step 3
            here = Iterate(here.number + 1, point, norm(point.gradient) / scale(point), predicted_flow, trials[-1].step)

            if here.error < 0.9 * best.error or point.value < best.point.value - 100 * point.rounding:
                best = here
            recorder.add(
                point,
                here.error,
                arc_evaluations=len(trials) * problem.n_arcs,  # one pass for h, and one for each trial after 0
                step=here.step,
                cg_steps=cg_steps,
                direction=direction,
                trials=trials,
            )
            if self.callback is not None and self.callback(here) and here.error > tol:
                return point, Stop.BY_CALLBACK
        return point, Stop.CONVERGED
