"""The usual route: the Newton loop with our own pieces, run once if that is enough and otherwise in proximal rounds.

It aims at one norm over the whole network. Whether that serves every node and arc is for the judge to say.
"""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Array, Mask, norm
from ...model.costs import Cost
from ...model.cycles import at_rest
from ...model.dual import Dual, Point
from ...model.feasibility import check_feasible, check_highest_nodes
from ...model.problem import Problem
from ..harness import Stop, _Harness
from ..newton import Laplacian, Wolfe
from ..result import Iterate
from .adaptive import linear_solve
from .chord import Chord
from .logbook import Logbook
from .proximal import Proximal
from .scales import Scales

# Almost any fall will do, but the slope must halve: a chord's step is seldom far off, and overshooting costs steps.
SEARCH = Wolfe(rho=1e-4, sigma=0.5, strong=True)
LOOSEST_CG_TOL = 0.1  # notebook 06 finds little to gain beyond it
STEPS_IN_A_DESCENT = 50  # plus the side of a square network; a healthy descent takes a third of that
FURTHER_GAIN, FURTHER_STEPS = 100, 3  # how much finer, and for how long, to go on for the sake of small nodes

MOST_ROUNDS = 80  # most problems need under ten
MOST_SETBACKS = 6  # rounds that fail; after so many, the trouble is the scale of the data, which refinement mends
FIRST_ACCURACY = 0.1  # the first springs distort the problem by more than this anyway
ROUND_GAIN = 10  # a round weakens the springs by this factor, so the next is solved this much finer than the last move
STIFFENING = 3  # after a failed round; less than ROUND_GAIN, so that the same stiffness is not tried again
SLACK_SPRING = 1e-15  # a spring that bears this share of a price is lost in rounding, and is weakened no further

# Looking for an overfull cut costs about one Newton step, and is pointless once the flow nearly balances.
STEPS_BETWEEN_CUT_CHECKS, NEARLY_BALANCED = 15, 1e-4


@dataclass
class Rounds:
    """Newton's method on `network`, which is the logbook's problem without its fixed arcs."""

    network: Problem
    log: Logbook
    scales: Scales
    tol: float
    _arrival: tuple[Dual, Point] | None = None  # of the last descent, if it converged

    def run(self, start: Array) -> tuple[Array, Array]:
        """The best flow and potentials that can be found from these potentials."""
        network, cost = self.network, self.network.cost
        if (resting := at_rest(network)) is not None:
            flow, potential = resting[0], self.log.problem.grounded(resting[1])
            self.log.report_answer(flow, potential)
            return flow, potential
        laplacian = Laplacian(network)
        self._secant = Chord(cost)
        self._pieces = {"laplacian": laplacian, "linear_solve": linear_solve(laplacian), "line_search": SEARCH}
        answer = self._from(start)
        if start.any() and not (self._arrival or self.log.must_stop()):  # the start may be to blame
            return self._from(np.zeros(network.n_nodes))
        return answer

    def continued(self) -> tuple[Array, Array] | None:
        """The answer after a step or two more, if the last descent went well. That often serves the small nodes."""
        if self._arrival is None or self.log.must_stop():
            return None
        dual, point = self._arrival
        point = self._descend(dual.recentred(point), 0 * point.offset, self.tol / FURTHER_GAIN, FURTHER_STEPS)
        return point.flow, point.potential

    def _from(self, start: Array) -> tuple[Array, Array]:
        if (linear := self.network.cost.is_linear).any():
            return self._on_springs(start, sprung=linear)
        point = self._descend(Dual(self.network), start, self.tol)
        if self._arrival or self.log.must_stop():
            return point.flow, point.potential
        check_highest_nodes(self.log.problem, point.potential)
        return self._on_springs(start, sprung=True)

    def _on_springs(self, potential: Array, sprung: Mask | bool) -> tuple[Array, Array]:
        """Tie flows to centres by springs, solve, move the centres to the answer, weaken the springs and repeat."""
        network, cost, scales, tol = self.network, self.network.cost, self.scales, self.tol
        stiffness, accuracy, setbacks = scales.typical_price / scales.typical_flow, FIRST_ACCURACY, 0
        centre = Proximal(cost, _inside(cost, scales.typical_flow), stiffness).flow(network.tension(potential))
        for _ in range(MOST_ROUNDS):
            dual = Dual(network, cost=Proximal(cost, centre, stiffness * sprung))
            point = self._descend(dual.recentred(dual.at(potential)), 0 * potential, accuracy)
            flow, potential, moves = point.flow, point.potential, np.abs(point.flow - centre)
            pull = stiffness * moves.max(initial=0.0, where=sprung) / scales.of_prices(flow)
            is_slack = pull <= max(SLACK_SPRING, tol**2)  # a rough solve need not go all the way
            is_done = is_slack and norm(point.gradient) <= tol * scales.of_flows(flow)
            if is_done or self.log.must_stop() or setbacks == MOST_SETBACKS:
                break
            if not self._arrival:  # curved arcs can be too sensitive as well, so from now on all have springs
                check_feasible(self.log.problem)
                stiffness, sprung, setbacks = stiffness * STIFFENING, True, setbacks + 1
            elif is_slack:
                centre, accuracy = flow, tol
            else:
                centre, stiffness = flow, stiffness / ROUND_GAIN
                accuracy = max(tol, min(accuracy, moves.max() / scales.of_flows(flow) / ROUND_GAIN, pull))
        return flow, potential

    def _descend(self, dual: Dual, start: Array, tol: float, most_steps: int = 0) -> Point:
        most_steps = most_steps or STEPS_IN_A_DESCENT + int(self.network.n_nodes**0.5)
        last = min(self.log.max_iterations, len(self.log.recorder.rows) + most_steps)
        harness = _Harness(self.log.recorder, tol, lambda at: self.scales.of_flows(at.flow), last, self._should_stop)
        point, stop = harness.run_newton(dual, start, self._secant, _cg_tolerance, **self._pieces)
        self._arrival = (dual, point) if stop is Stop.CONVERGED else None
        if not self._arrival:
            self.network.cost.check_at(point.flow)
        return point

    def _should_stop(self, iterate: Iterate) -> bool:
        if iterate.number % STEPS_BETWEEN_CUT_CHECKS == 0 and iterate.error > NEARLY_BALANCED:
            check_highest_nodes(self.log.problem, iterate.point.potential)
        return self.log.announce(iterate)


def _cg_tolerance(error: float) -> float:
    return min(LOOSEST_CG_TOL, error**0.5)


def _inside(cost: Cost, typical_flow: float) -> Array:
    """A flow near zero at which every marginal cost is finite."""
    nearest, room = np.clip(0, cost.lower, cost.upper), np.minimum((cost.upper - cost.lower) / 2, typical_flow)
    return np.where(np.isfinite(cost.marginal(nearest)), nearest, np.clip(0, cost.lower + room, cost.upper - room))
