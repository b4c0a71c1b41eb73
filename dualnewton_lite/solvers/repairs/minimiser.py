"""The usual route: the dual Newton method with our own pieces and, where that cannot serve, an interior-point method.

It aims at one norm over the whole network. Whether that serves every node and arc is for the termination test to say.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...model.arrays import Array, InfeasibleError, norm
from ...model.cycles import at_rest
from ...model.dual import Dual, Point
from ...model.feasibility import check_cut, check_highest_nodes
from ...model.kkt import flow_scale
from ...model.problem import Problem
from ..direct import _PreconditionedCG
from ..harness import Stop, _Harness
from ..newton import FINEST_TOLERANCE, Laplacian, Wolfe
from ..result import Iterate
from .history import RunHistory
from .interior_point import _interior_point
from .presolve import _Ties
from .scales import Scales
from .secant import Secant

# Almost any fall will do, but the slope must halve: a secant's step is seldom far off, and overshooting costs steps.
SEARCH = Wolfe(rho=1e-4, sigma=0.5, strong=True)
LOOSEST_CG_TOL = 0.1  # notebook 06 finds little to gain beyond it
STEPS_IN_A_DESCENT = 50  # a healthy one takes a third of that
FURTHER_GAIN, FURTHER_STEPS = 100, 3  # how much finer, and for how long, to go on for the sake of small nodes

# Nearly linear arcs put kinks in q, and the line search stops at one after another. A large network has too many.
MANY_ARCS, SLOW_RATE = 2000, 0.8
FAR, STEPS_WHEN_FAR, STEPS_WHEN_NEAR = 0.2, 5, 12  # an error, and for how long a slow rate is borne above and below it


@dataclass
class Minimiser:
    """Solves `network`, which is the history's problem without its fixed arcs."""

    network: Problem
    history: RunHistory
    scales: Scales
    tol: float
    _arrival: tuple[Dual, Point] | None = None  # of the last descent, if it converged
    _merged: tuple[_Ties, "Minimiser"] | None = None

    def run(self, start: Array) -> tuple[Array, Array]:
        """The best flow and potentials that can be found from these potentials."""
        network, history, cost = self.network, self.history, self.network.cost
        if not network.supply.any() and (resting := at_rest(network)) is not None:
            answer = resting[0], history.problem.grounded(resting[1])
            history.report_answer(*answer)
            return answer
        if not cost.is_linear.any():
            found = self._by_dual_newton(start)
        else:
            found = self._without_ties(start) if _Ties.are_all_linear_arcs(cost) else None
        return found or _interior_point(network, history, self.scales, self.tol)

    def continued(self) -> tuple[Array, Array] | None:
        """The answer after a step or two more, if the last descent went well. That often serves the small nodes."""
        if self._merged:
            ties, inner = self._merged
            return (further := inner.continued()) and ties.lifted(*further)
        if self._arrival is None or self.history.must_stop():
            return None
        dual, point = self._arrival
        tol = max(norm(point.gradient) / self._scale(point) / FURTHER_GAIN, min(FINEST_TOLERANCE, self.tol))
        point = self._descend(dual.recentred(point), 0 * point.offset, tol, FURTHER_STEPS)
        self._arrival = None
        self._pieces.clear()  # a correction may need the memory
        return point.flow, point.potential

    def _by_dual_newton(self, start: Array) -> tuple[Array, Array] | None:
        laplacian = Laplacian(self.network)
        self._secant = Secant(self.network.cost)
        self._pieces: dict[str, Any] = {
            "laplacian": laplacian,
            "linear_solve": _PreconditionedCG(laplacian),
            "line_search": SEARCH,
        }
        point = self._descend(Dual(self.network), start, self.tol, STEPS_IN_A_DESCENT)
        if self._arrival or self.history.must_stop():
            return point.flow, point.potential
        check_highest_nodes(self.history.problem, point.potential)
        self._pieces.clear()
        return None

    def _without_ties(self, start: Array) -> tuple[Array, Array] | None:
        ties = _Ties(self.network)
        merged, start = ties.merged, ties.lowered(start)
        if not self.history.recorder.rows:
            self.history.report_answer(*ties.lifted(merged.cost.flow(merged.tension(start)), start))
        history, scales = self.history.of_part(merged, ties.lifted), replace(self.scales, problem=merged)
        inner = Minimiser(merged, history, scales, self.tol)
        try:
            found, self._merged = inner.run(start), (ties, inner)
            return ties.lifted(*found)
        except InfeasibleError as refusal:
            check_cut(self.history.problem, np.isin(ties.group, refusal.nodes))
            return None

    def _descend(self, dual: Dual, start: Array, tol: float, most_steps: int) -> Point:
        history = self.history
        last = min(history.max_iterations, len(history.recorder.rows) + most_steps)
        harness = _Harness(history.recorder, tol, self._scale, last, self._should_stop)
        point, stop = harness.run_newton(dual, start, self._secant, _cg_tolerance, **self._pieces)
        self._arrival = (dual, point) if stop is Stop.CONVERGED else None
        if not self._arrival:
            self.network.cost.check_at(point.flow)
        return point

    def _scale(self, point: Point) -> float:
        return max(flow_scale(self.history.problem, point.flow), self.scales.flow_error)

    def _should_stop(self, iterate: Iterate) -> bool:
        self.history.look_for_a_cut(iterate.error, iterate.point.potential)
        return self.history.announce(iterate) or self._is_crawling()

    def _is_crawling(self) -> bool:
        """Whether nearly all of the last few steps were cut short, and they gained little."""
        rows = self.history.recorder.rows
        is_far = rows[-1]["error"] > FAR and not self._secant.has_steep_ends  # barriers make any run start slowly
        count = STEPS_WHEN_FAR if is_far else STEPS_WHEN_NEAR
        if self.network.n_arcs < MANY_ARCS or len(rows) <= count:
            return False
        whole_steps = sum(row["step"] >= 1 for row in rows[-count:])
        return whole_steps <= 1 and rows[-1]["error"] > SLOW_RATE**count * rows[-count - 1]["error"]


def _cg_tolerance(error: float) -> float:
    return min(LOOSEST_CG_TOL, error**0.5)
