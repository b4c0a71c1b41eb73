"""`solve`: the Newton loop with our own pieces, run once if that is enough and otherwise in proximal rounds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import EPSILON, Array, norm
from ..model.cycles import at_rest, check_bounded
from ..model.dual import Dual, Point, balanced_supply, potentials
from ..model.feasibility import check_feasible, check_highest_nodes
from ..model.optimality import dual_value, flow_scale, price_error, price_scale
from ..model.problem import Problem, check_problem
from ..model.proximal import Proximal
from .adaptive import AdaptiveCG
from .curvature import Chord, Iterate
from .laplacian import Laplacian
from .line_search import Wolfe
from .newton import BY_CALLBACK, Callback, Newton, Stop
from .result import Recorder, Result, check_stopping

MOST_ROUNDS = 80


def solve(
    problem: Problem,
    *,
    tol: float = 1e-8,
    start: ArrayLike | None = None,
    max_iterations: int = 2000,
    callback: Callback | None = None,
    keep_iterates: bool = False,
) -> Result:
    """Find the optimal flow and potentials, with nothing to tune. Linear arcs are allowed.

    It has converged when the imbalance is within `tol` of the supplies (of the largest flow, if there are none), and
    the tensions match the marginal costs to about the same share. `start` takes potentials, such as those of a similar
    problem. The other options mean what they do in `dual_newton`.

    Raises InfeasibleError if there is no flow, and ValueError if the cost can fall without limit.
    """
    check_problem(problem)
    check_stopping(tol, max_iterations)
    first = problem.grounded(potentials(problem, start, "start"))
    check_bounded(problem)
    recorder = Recorder(problem, "solve", keep_iterates)
    driver = Driver(problem, tol, max_iterations, callback, recorder)
    with np.errstate(all="ignore"):  # an infeasible problem overflows before it is found out
        flow, potential = driver.run(first)
        optimal = driver.rests or driver.is_optimal(flow, potential)
        value = dual_value(problem, flow, potential)
    if not optimal or driver.may_hide_infeasibility(flow):
        check_feasible(problem)  # left until now, because a solved problem has proved itself feasible
    return recorder.result(flow, potential, value, None if optimal else driver.trouble())


@dataclass
class Driver:
    """One call of `solve`."""

    problem: Problem
    tol: float
    max_iterations: int
    callback: Callback | None
    recorder: Recorder
    called_off: bool = False
    rests: bool = False  # cheapest paths have proved that nothing need flow

    def __post_init__(self) -> None:
        problem, laplacian = self.problem, Laplacian(self.problem)
        self.supply = balanced_supply(problem)
        self.typical_flow, self.typical_price = _typical_sizes(problem)
        pieces = Chord(problem.cost), AdaptiveCG(laplacian), _cg_tolerance, Wolfe(1e-4, 0.5, strong=True)
        self.newton = Newton(laplacian, *pieces, self.recorder, self.max_iterations, self._should_stop)

    def run(self, potential: Array) -> tuple[Array, Array]:
        """The best flow and potentials that can be found from these potentials."""
        cost = self.problem.cost
        if (resting := at_rest(self.problem)) is not None:
            (flow, potential), self.rests = resting, True
            point = Point(
                potential, potential, self.problem.tension(potential), flow, self.supply, -cost.value(flow).sum(), 0
            )
            self.recorder.add(point, 0.0, arc_evaluations=self.problem.n_arcs)
            return resting
        if not cost.is_linear.any():
            point, stop = self._descend(Dual(self.problem), potential, self.tol)
            if self._must_stop() or self.is_optimal(point.flow, point.potential):
                return point.flow, point.potential
            if stop is not Stop.CONVERGED:
                check_highest_nodes(self.problem, point.potential)
        return self._rounds(potential)

    def _rounds(self, potential: Array) -> tuple[Array, Array]:
        """Tie each flow to a centre by a spring, solve, move the centre to the answer, weaken the spring and repeat."""
        problem, cost = self.problem, self.problem.cost
        stiffness, accuracy = self.typical_price / self.typical_flow, 0.1
        centre = Proximal(cost, _inside(problem, self.typical_flow), stiffness).flow(problem.tension(potential))
        for _ in range(MOST_ROUNDS):
            dual = Dual(problem, cost=Proximal(cost, centre, stiffness))
            point, stop = self._descend(dual.recentred(dual.at(potential)), 0 * potential, accuracy)
            potential, flow = point.potential, point.flow
            scale, moved = flow_scale(self.problem, flow), float(np.abs(point.flow - centre).max(initial=0.0))
            spring = stiffness * moved / self._price_scale(flow)  # the share of a price that the spring still bears
            settled = moved <= 10 * self.tol * scale or spring <= 1e-13
            if self._must_stop() or (settled and self.is_optimal(flow, potential)):
                break
            if stop is Stop.CONVERGED:
                centre, stiffness = point.flow, stiffness / (1 if spring <= 1e-13 else 10)
                accuracy = self.tol if spring <= 1e-13 else max(self.tol, min(accuracy, 0.1 * moved / scale, spring))
            else:
                check_feasible(problem)
                stiffness *= 3
        return flow, potential

    def _descend(self, dual: Dual, start: Array, tol: float) -> tuple[Point, Stop]:
        most_steps = 50 + int(self.problem.n_nodes**0.5)  # a descent that needs more is in trouble
        self.newton.max_iterations = min(self.max_iterations, len(self.recorder.rows) + most_steps)
        return self.newton.run(dual, start, tol, lambda point: flow_scale(self.problem, point.flow))

    def _should_stop(self, iterate: Iterate) -> bool:
        if iterate.number % 15 == 0 and iterate.error > 1e-4:
            check_highest_nodes(self.problem, iterate.point.potential)
        self.called_off = bool(self.callback is not None and self.callback(iterate))
        return self.called_off

    def _must_stop(self) -> bool:
        return self.called_off or len(self.recorder.rows) > self.max_iterations

    def _price_scale(self, flow: Array) -> float:
        return max(price_scale(self.problem.cost, flow), 1e-4 * self.typical_price)

    def is_optimal(self, flow: Array, potential: Array) -> bool:
        """Check the optimality conditions on the original costs."""
        problem, scale = self.problem, flow_scale(self.problem, flow)
        if not (
            norm(problem.net_outflow(flow) - self.supply) <= self.tol * scale
            and np.isfinite(problem.cost.value(flow)).all()
        ):
            return False
        prices, play = self._price_scale(flow), self.tol * min(scale, np.abs(flow).max(initial=0))
        rounding = min(2000 * EPSILON * np.abs(potential).max(), 1e-7 * max(prices, self.typical_price))
        return price_error(problem, flow, potential, play) <= self.tol * prices + rounding

    def may_hide_infeasibility(self, flow: Array) -> bool:
        """Whether the tolerance reaches an infinite cost, or was widened by a circulation."""
        if self.supply.any() and flow_scale(self.problem, flow) > norm(self.problem.supply):
            return True
        cost, near = self.problem.cost, self.tol * flow_scale(self.problem, flow) * self.problem.n_nodes**0.5
        open_lower, open_upper = cost.open_ends()
        return bool(np.any((open_lower & (flow - cost.lower <= near)) | (open_upper & (cost.upper - flow <= near))))

    def trouble(self) -> str:
        """Why the answer is not optimal."""
        if self.called_off:
            return BY_CALLBACK
        if self._must_stop():
            return "out of steps; raise max_iterations"
        return "no round makes progress any more; loosen tol, or narrow the range of the costs"


def _cg_tolerance(error: float) -> float:
    return min(0.1, error**0.5)


def _typical_sizes(problem: Problem) -> tuple[float, float]:
    """A flow and a price in the problem's own units."""
    cost = problem.cost

    def middling(values: Array) -> float:
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        return float(np.median(sizes)) if sizes.size else 0.0

    flow = float(np.abs(problem.supply).max()) or middling(cost.flow(np.zeros(problem.n_arcs)))
    flow = flow or middling(np.append(cost.lower, cost.upper)) or 1.0
    with np.errstate(all="ignore"):
        return flow, middling(cost.marginal(np.clip(flow, cost.lower, cost.upper))) or middling(cost.linear) or 1.0


def _inside(problem: Problem, typical_flow: float) -> Array:
    """A flow near zero at which every marginal cost is finite."""
    cost = problem.cost
    nearest, room = np.clip(0, cost.lower, cost.upper), np.minimum((cost.upper - cost.lower) / 2, typical_flow)
    return np.where(np.isfinite(cost.marginal(nearest)), nearest, np.clip(0, cost.lower + room, cost.upper - room))
