"""What the caller of `solve` sees of it: the history and the callback. It also knows when the caller has had enough."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...model.arrays import Array, norm
from ...model.dual import Point, dual_value
from ...model.feasibility import check_highest_nodes
from ...model.kkt import flow_scale
from ...model.problem import Problem
from ..harness import Callback
from ..result import Iterate, Recorder

# Looking for an overfull cut costs about one Newton step, and is pointless once the flow nearly balances.
_STEPS_BETWEEN_CUT_CHECKS, _NEARLY_BALANCED = 15, 1e-4


@dataclass
class RunHistory:
    """The steps of one call of `solve`, whichever route takes them."""

    problem: Problem
    max_iterations: int
    callback: Callback | None
    recorder: Recorder
    called_off: bool = False

    def must_stop(self) -> bool:
        """Whether the caller allows no more steps."""
        return self.called_off or len(self.recorder.rows) > self.max_iterations

    def look_for_a_cut(self, error: float, potential: Array) -> None:
        """Now and then, raise InfeasibleError if the potentials are running away across an overfull cut."""
        if self.recorder.iterations % _STEPS_BETWEEN_CUT_CHECKS == 0 and error > _NEARLY_BALANCED:
            check_highest_nodes(self.problem, potential)

    def of_part(self, part: Problem, lifted: Callable[[Array, Array], tuple[Array, Array]]) -> "RunHistory":
        """The history of another problem, whose flows and potentials can be `lifted` into ours. Its steps count here."""

        def record(step: Iterate) -> bool:
            work = {name: recorder.rows[-1][name] for name in ("step", "cg_steps", "arc_evaluations")}
            return self.report_answer(*lifted(step.point.flow, step.point.potential), **work)

        recorder = Recorder(part, "")
        return RunHistory(part, self.max_iterations - self.recorder.iterations, record, recorder)

    def announce(self, iterate: Iterate) -> bool:
        """Show the caller a step, and say whether she wants to stop."""
        self.called_off = bool(self.callback is not None and self.callback(iterate))
        return self.called_off

    def report(self, point: Point, **work: Any) -> bool:
        """Record and announce a step that was taken outside the Newton loop, which records its own."""
        error = norm(point.gradient) / flow_scale(self.problem, point.flow)
        work.setdefault("arc_evaluations", self.problem.n_arcs)
        self.recorder.add(point, error, **work)
        number = self.recorder.iterations
        return number > 0 and self.announce(Iterate(number, point, error, point.flow))

    def report_answer(self, flow: Array, potential: Array, **work: Any) -> bool:
        """The same, for a flow that need not be the best one at these potentials."""
        problem, value = self.problem, dual_value(self.problem, flow, potential)
        point = Point(potential, potential, problem.tension(potential), flow, problem.imbalance(flow), value, 0)
        return self.report(point, **work)
