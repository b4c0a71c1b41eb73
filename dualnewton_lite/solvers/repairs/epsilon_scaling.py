"""Entropic transport on a full table of costs: Newton's method on dense arrays, with epsilon lowered in stages.

Given the sinks' potentials, each source can be balanced exactly, as in Sinkhorn's algorithm. What is left is a function
of the sinks' potentials alone, whose Hessian is again a Laplacian, small enough to factorise.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from ...model.arrays import EPSILON, Array, Indices
from ...model.costs.entropy import Entropy
from ...model.dual import Point, balanced_supply
from ...model.kkt import TerminationTest
from ...model.problem import Problem
from .history import RunHistory
from .minimiser import SEARCH

FIRST_EPSILON = 0.05  # of the costs' range: at this epsilon the plan is such a blur that any start will do
REDUCTION = 4  # from one stage's epsilon to the next; with more, the last answer is too poor a start
ROUGH = 0.02  # the share of the mass that may be misplaced when a stage hands over
# How far a potential may move in one step, in epsilons. It doubles while that is not far enough, until exp would overflow.
FIRST_REACH, LONGEST_REACH = 10, 320
VISIBLE_FALL = 1e-12  # in q, whose terms are near 1; a smaller step is measured by the worst column instead
ROUGH_AT_WORST = 0.2  # and of the mass of any one column, or a tiny one would fall ever further behind
DAMPING = 1e-3  # times the error: it keeps the step finite where the plan has all but fallen into blocks
LEAST_EXPONENT = -700  # exp of less is slow, or zero
UNDERFLOW = 800  # an arc this many epsilons short of its cost carries exactly nothing
NEGLIGIBLE = 1e-20  # in the Hessian's factor, beside its smallest column; less would crawl through underflow
MOST_HALVINGS, MOST_STEPS = 20, 100  # in a line search and in a stage; a healthy stage takes under ten


@dataclass(frozen=True)
class Table:
    """A problem with one arc from each source to each sink, seen as a table."""

    sources: Indices
    sinks: Indices
    arcs: Indices  # the number of the arc in each cell
    costs: Array
    epsilon: float  # 0 if the costs are linear

    @staticmethod
    def of(problem: Problem) -> "Table | None":
        """The table, if the problem is one of transport."""
        cost, m = problem.cost, problem.n_nodes
        if isinstance(cost, Entropy) and problem.n_arcs and np.ptp(cost.epsilon) == 0:
            epsilon = float(cost.epsilon[0])
        elif cost.is_linear.all() and not cost.lower.any() and np.isinf(cost.upper).all():
            epsilon = 0.0
        else:
            return None
        sends = np.bincount(problem.tail, minlength=m) > 0
        sources, sinks, supply = np.flatnonzero(sends), np.flatnonzero(~sends), problem.supply
        if sources.size * sinks.size != problem.n_arcs or sends[problem.head].any():
            return None
        place, arcs = np.where(sends, np.cumsum(sends), np.cumsum(~sends)) - 1, np.full((sources.size, sinks.size), -1)
        arcs[place[problem.tail], place[problem.head]] = np.arange(problem.n_arcs)
        if not arcs.size or arcs.min() < 0 or supply[sources].min() < 0 or supply[sinks].max() > 0:
            return None
        return Table(sources, sinks, arcs, cost.linear[arcs], epsilon)

    @property
    def range(self) -> float:
        """Of the costs, without what a whole row or column has in common, which changes no plan."""
        above = self.costs - self.costs.min(axis=1, keepdims=True)
        return float((above - above.min(axis=0)).max()) or 1.0


def epsilon_scaling(
    table: Table, history: RunHistory, start: Array, epsilon: float, test: TerminationTest | None = None
) -> tuple[Array, Array]:
    """The flow and the potentials at this epsilon: to the termination test's satisfaction, or without one only roughly."""
    supply = balanced_supply(history.problem)
    if not supply.any():
        nothing, potential = np.zeros(table.arcs.size), np.zeros(start.size)
        potential[table.sources] = table.costs.min(axis=1) - UNDERFLOW * table.epsilon
        potential -= potential[-1]
        history.report_answer(nothing, potential)
        return nothing, potential
    plan = Plan(table, supply, start)
    stages = max(0, int(np.ceil(np.log(FIRST_EPSILON * table.range / epsilon) / np.log(REDUCTION))))
    if start.any():
        plan.begin(epsilon)
        stages = 0 if plan.is_roughly_right else stages
    for stage in range(stages, -1, -1):
        plan.begin(epsilon * REDUCTION**stage)
        point = plan.point(history.problem)
        if not history.recorder.rows:
            history.report(point)
        for _ in range(MOST_STEPS):
            if stage or test is None:
                done = plan.is_roughly_right
            else:
                done = plan.worst <= test.tol and not test.fault(point.flow, point.potential)
            if done or history.must_stop() or not (step := plan.improve()):
                break
            point = plan.point(history.problem)
            history.report(point, step=step)
    # The floor under the exponent leaves a trace of flow, which a cost of 1e300 would make count.
    is_shut = point.tension - history.problem.cost.linear < -UNDERFLOW * epsilon
    return np.where(is_shut, 0, point.flow), point.potential


class Plan:
    """The table without its empty rows and columns, and turned so that the columns are the fewer.

    The rows always balance. `surplus` is each cell's tension less its cost, and `shares` each row's split.
    """

    def __init__(self, table: Table, supply: Array, start: Array) -> None:
        turned = table.sinks.size > table.sources.size
        self.table, self.sign, self.potential = table, -1 if turned else 1, start.copy()
        rows, columns = (table.sources, table.sinks)[:: self.sign]
        kept = np.ix_(supply[rows] != 0, supply[columns] != 0)
        self.rows, self.columns = rows[supply[rows] != 0], columns[supply[columns] != 0]
        self.arcs, self.costs = ((each.T if turned else each)[kept] for each in (table.arcs, table.costs))
        self.total, self.supply = np.abs(supply[self.rows]).sum(), supply
        self.offered, self.wanted = (np.abs(supply[nodes]) / self.total for nodes in (self.rows, self.columns))

    @property
    def is_roughly_right(self) -> bool:
        return self.misplaced <= ROUGH and self.worst <= ROUGH_AT_WORST

    def begin(self, epsilon: float) -> None:
        """Start a stage, with a sweep of Sinkhorn's algorithm that cannot overflow."""
        self.epsilon, self.reach = epsilon, FIRST_REACH
        self.potential -= self.potential[max(self.rows[-1], self.columns[-1])]
        # Afresh, or the rounding errors of an early stage would stay.
        self.surplus = self.sign * (self.potential[self.rows, None] - self.potential[self.columns]) - self.costs
        self._shift(rows=-self.surplus.max(axis=1))
        self._shift(columns=np.maximum(-self.surplus.max(axis=0) - LONGEST_REACH * epsilon, 0))  # or they underflow
        self._balance_rows()
        self._sweep(self.received)

    def _shift(self, rows: Array | None = None, columns: Array | None = None) -> None:
        if rows is not None:
            self.surplus += rows[:, None]
            self.potential[self.rows] += self.sign * rows
        if columns is not None:
            self.surplus += columns
            self.potential[self.columns] -= self.sign * columns

    def _balance_rows(self) -> None:
        self._shift(rows=-self.surplus.max(axis=1))
        self.shares = np.exp(np.maximum(self.surplus / self.epsilon, LEAST_EXPONENT))
        self.sums = self.shares.sum(axis=1)
        self.shares /= self.sums[:, None]
        self.received = self.offered @ self.shares
        self.misplaced = float(np.abs(self.received - self.wanted).sum())
        self.worst = float(np.abs(self.received / self.wanted - 1).max())

    def _sweep(self, received: Array) -> None:
        """Balance the columns, which would receive this much as they stand, and then the rows."""
        self._shift(columns=self.epsilon * np.log(self.wanted / np.maximum(received, np.finfo(float).tiny)))
        self._balance_rows()

    def improve(self) -> float:
        """A Newton step, and a sweep for the columns too small to matter to it. Return its length, or 0 if it fails."""
        gradient = self.received - self.wanted
        direction = self._direction(gradient)
        cut_short, direction = np.abs(direction).max() > self.reach, direction.clip(-self.reach, self.reach)
        for step in 0.5 ** np.arange(MOST_HALVINGS):
            # The shares alone tell what a move does, so the search takes no exponential of the table.
            move = step * direction
            lift = np.exp(move)
            growth = self.shares @ lift
            received = (self.offered / growth) @ self.shares
            if -gradient @ move > VISIBLE_FALL:
                good = self.offered @ np.log(growth) - self.wanted @ move <= SEARCH.rho * gradient @ move
            else:
                good = np.abs(received * lift / self.wanted - 1).max() <= (1 + SEARCH.rho) * self.worst
            if good:
                self.reach = min(2 * self.reach, LONGEST_REACH) if cut_short and step == 1 else FIRST_REACH
                self._sweep(received)
                return float(step)
        before = self.worst
        self._sweep(self.received)
        return float(step) if self.worst < before else 0.0

    def _direction(self, gradient: Array) -> Array:
        """Newton's, in epsilons. The Hessian is scaled to the columns' sizes, which may differ without limit."""
        size = np.sqrt(np.maximum(self.received, self.wanted))
        factor = self.shares * np.sqrt(self.offered)[:, None]
        factor /= size
        factor[factor < NEGLIGIBLE * size.min()] = 0
        hessian = blas.dsyrk(-1.0, factor.T)  # the upper triangle
        diagonal = np.diag_indices(size.size)
        hessian[diagonal] = 0
        links = -(hessian @ size + size @ hessian) / size  # summed afresh, since 1 - 0.999... has few digits
        hessian[diagonal] = (
            links + DAMPING * np.maximum(np.abs(gradient) / size**2, self.misplaced) + size.size * EPSILON
        )
        _, scaled, failed = lapack.dposv(hessian, -gradient / size, overwrite_a=1)
        direction = scaled / size * (not failed)
        return direction - self.wanted @ direction

    def point(self, problem: Problem) -> Point:
        """The plan as a point of the problem's own dual."""
        table, flow, potential = self.table, np.zeros(problem.n_arcs), self.potential.copy()
        amounts = self.total * self.offered
        flow[self.arcs] = self.shares * amounts[:, None]
        potential[self.rows] += self.sign * self.epsilon * (np.log(amounts) - np.log(self.sums))
        # A node without mass is priced so that nothing reaches or leaves it.
        sources, sinks, gap = table.sources, table.sinks, UNDERFLOW * table.epsilon
        if (empty := self.supply[sinks] == 0).any():
            serving = self.supply[sources] != 0
            potential[sinks[empty]] = (potential[sources[serving], None] - table.costs[np.ix_(serving, empty)]).max(
                axis=0
            ) + gap
        if (empty := self.supply[sources] == 0).any():
            potential[sources[empty]] = (potential[sinks] + table.costs[empty]).min(axis=1) - gap
        gradient = np.zeros(problem.n_nodes)
        gradient[self.columns] = self.sign * self.total * (self.wanted - self.received)
        potential = problem.grounded(potential)
        value = self.epsilon * self.total - self.supply @ potential
        return Point(potential, potential, problem.tension(potential), flow, gradient, float(value), 0)
