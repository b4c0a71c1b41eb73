"""The parts of `solve` under their first names."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from ..model.arrays import Array
from ..model.kkt import Residuals, TerminationTest
from ..solvers.repairs import crossover, epsilon_scaling, iterative_refinement, linear_programs, polishing
from ..solvers.repairs.history import RunHistory
from ..solvers.repairs.minimiser import Minimiser
from ..solvers.repairs.secant import Secant


def _with_old_keywords(function: Callable[..., Any]) -> Callable[..., Any]:
    new = {"log": "history", "judge": "test", "rounds": "minimiser"}

    @wraps(function)
    def called(*arguments: Any, **keywords: Any) -> Any:
        return function(*arguments, **{new.get(name, name): value for name, value in keywords.items()})

    return called


class Verdict(Residuals):
    __init__, judge = _with_old_keywords(Residuals.__init__), property(lambda self: self.test)


class Judge(TerminationTest):
    def __call__(self, flow: Array, potential: Array) -> Verdict:
        return Verdict(self, flow, potential)


class Rounds(Minimiser):
    __init__, log = _with_old_keywords(Minimiser.__init__), property(lambda self: self.history)


Chord, Logbook, tidied, optimal_vertex = Secant, RunHistory, polishing.polished, crossover.crossover
cool = _with_old_keywords(epsilon_scaling.epsilon_scaling)
refined = _with_old_keywords(iterative_refinement.refined)
linear_answer = _with_old_keywords(linear_programs.linear_answer)
