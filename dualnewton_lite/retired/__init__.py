"""Released names that the package itself no longer uses. Their old modules offer them, through `aliases`."""

import numpy as np

from ..model.arrays import Array
from ..model.kkt import TerminationTest, price_misses
from ..model.problem import Problem
from ..solvers.harness import Callback
from ..solvers.repairs.history import RunHistory
from ..solvers.repairs.minimiser import Minimiser
from ..solvers.repairs.presolve import without_fixed_arcs
from ..solvers.repairs.scales import Scales
from ..solvers.result import Recorder


class Driver(RunHistory):
    """`Minimiser`, with a history and a termination test of its own."""

    def __init__(
        self, problem: Problem, tol: float, max_iterations: int, callback: Callback | None, recorder: Recorder
    ) -> None:
        super().__init__(problem, max_iterations, callback, recorder)
        self.tol = tol

    def run(self, potential: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            return Minimiser(without_fixed_arcs(self.problem), self, Scales(self.problem), self.tol).run(potential)

    def is_optimal(self, flow: Array, potential: Array) -> bool:
        return TerminationTest(self.problem, self.tol).fault(flow, potential) is None


def price_error(problem: Problem, flow: Array, potential: Array, play: float) -> float:
    """The greatest of the `price_misses`."""
    return float(price_misses(problem, flow, potential, play).max(initial=0.0))
