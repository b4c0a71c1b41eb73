"""The KKT residuals of an answer, whatever found it, and the one termination test: each node and arc by its own sizes."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .arrays import EPSILON, Array, Mask, norm, sizes_of
from .dual import balanced_supply, dual_value
from .problem import Problem, components

ROUNDING = 16 * EPSILON  # of a sum or a difference, relative to the size of its terms
GATHERED = 100  # roundings, which a tension can gather along a path or over many steps
# Flows that differ by this factor count as of different scales. A small one must not hide between two large nodes.
SCALE_GAP = 1e4
# An error may pass beside a large node or price, yet be seen beside a small one. Such an answer is right, but not sharp.
VISIBLE = 100  # tolerances of the small one
MIXED = 1e5  # supplies that differ by less than this factor cannot blur each other much


class TerminationTest:
    """The optimality conditions of one problem, to within `tol`."""

    def __init__(self, problem: Problem, tol: float) -> None:
        self.problem, self.tol, self.supply = problem, tol, balanced_supply(problem)

    def __call__(self, flow: Array, potential: Array) -> "Residuals":
        return Residuals(self, flow, potential)

    def fault(self, flow: Array, potential: Array) -> str | None:
        """Where an answer fails, if it does."""
        return self(flow, potential).fault


class Residuals:
    """An answer, and its KKT residuals. Each is worked out when it is first asked for."""

    def __init__(self, test: TerminationTest, flow: Array, potential: Array) -> None:
        self.test, self.problem, self.flow, self.potential = test, test.problem, flow, potential
        self.imbalance, self.traffic = self.problem.net_outflow(flow) - test.supply, self.problem.traffic(flow)
        self.unbalanced: Mask = ~(np.abs(self.imbalance) <= test.tol * self.traffic / 2)  # traffic counts in and out
        self.tension = self.problem.tension(potential)

    @cached_property
    def fault(self) -> str | None:
        """The first condition that fails, if any does."""
        problem = self.problem
        if self.unbalanced[node := self.unbalanced.argmax()]:
            return f"node {problem.names[node]} is out of balance by {self.imbalance[node]:.2g}"
        if self.wrong_tensions.any():
            return f"the tension on {problem.arc_label(int(self.wrong_tensions.argmax()))} is not its marginal cost"
        for member in self._unbalanced_groups():
            return f"node {problem.names[member]} and those that its large flows reach are together out of balance"
        return None if self._gap_is_closed() else "the duality gap is not closed"

    @property
    def is_sharp(self) -> bool:
        """Whether it has no need of large nodes or large potentials to excuse what small arcs would notice."""
        return not (self.hidden_misses.any() or self._blurs_a_small_supply())

    @property
    def asks_for_refinement(self) -> bool:
        """Whether more work could make it better."""
        return bool(self.fault or self.is_too_high or not self.is_sharp)

    @cached_property
    def prices(self) -> Array:
        """The size of each arc's marginal cost, counted so that its linear and curved parts cannot cancel."""
        cost = self.problem.cost
        curved = np.abs(cost.marginal(self.flow) - cost.linear)
        return np.abs(cost.linear) + np.where(np.isfinite(curved), curved, 0.0)

    @cached_property
    def _greatest_height(self) -> float:
        """More than any potential need be: it is a sum of prices along a path, and no path has an arc twice."""
        return 2 * float(self.prices.sum())

    @property
    def is_too_high(self) -> bool:
        """Whether some potentials have slid to a height that the prices do not call for."""
        return bool(np.abs(self.potential).max() > self._greatest_height)

    @cached_property
    def _heights(self) -> Array:
        """The size of each potential. A height that the prices do not call for excuses nothing."""
        return np.minimum(np.abs(self.potential), self._greatest_height)

    @cached_property
    def _rounding(self) -> Array:
        """How uncertain each tension is. A potential near 0 is itself a difference, of some ordinary prices.

        If all the flow moves for free there are none, so ask what it would cost to carry the smallest supply.
        """
        cost, least = self.problem.cost, _least(np.abs(self.test.supply))
        ordinary = max(middling(self.prices), _least(np.abs(cost.marginal(np.clip(least, cost.lower, cost.upper)))))
        heights = self._heights + ordinary
        return ROUNDING * (heights[self.problem.tail] + heights[self.problem.head])

    @cached_property
    def misses(self) -> Array:
        """By how much each tension misses its marginal cost, if the flow may be off by the tolerance of itself.

        At a steep bound no tension is right, so there the flow may be off by the tolerance of the smallest node's.
        """
        is_steep = np.logical_or(*self.problem.cost.steep_ends())
        play = self.test.tol * np.maximum(np.abs(self.flow), is_steep * _least(self.traffic))
        cost, flow = self.problem.cost, self.flow
        misses = price_misses(self.problem, flow, self.potential, np.maximum(play, np.finfo(float).tiny))
        if cost.is_linear.any():  # a dear linear arc's tension can round to its price, and hide a cheap arc's error
            is_free = cost.is_linear & (cost.lower < flow) & (flow < cost.upper)
            misses += is_free * np.abs(_lost_in_tension(self.problem, self.potential))
        return misses

    @cached_property
    def wrong_tensions(self) -> Mask:
        """The arcs that miss by more than the tolerance and rounding allow."""
        return ~(self.misses <= self.allowed_misses) if self.misses.any() else self.misses > 0

    @cached_property
    def allowed_misses(self) -> Array:
        """The tolerance of each arc's own price, and the rounding of its tension."""
        return self.test.tol * np.maximum(self.prices, _least(self.prices)) + self._rounding

    @property
    def hidden_misses(self) -> Mask:
        """The arcs whose miss is large beside their own price or the least one given, although it may pass."""
        if not self.misses.any():
            return self.misses > 0
        small = np.minimum(self.prices, _least(np.abs(self.problem.cost.linear)) or np.inf)
        return (small > 0) & (self.misses > VISIBLE * self.test.tol * small)

    @cached_property
    def dual_value(self) -> float:
        """q(p), without what the rounding of a tension adds to it."""
        missed = self.problem.cost.is_linear | (self.misses > 0)
        tied = missed & (self.misses <= GATHERED * self._rounding) if missed.any() else False
        return dual_value(self.problem, self.flow, self.potential, tied)

    def _gap_is_closed(self) -> bool:
        """Whether f(x) + q(p) is within the tolerance of all that is paid, on the arcs and at the nodes."""
        costs, size = self.problem.cost.value(self.flow), np.abs(self.flow)
        unsendable = self.problem.supply - self.test.supply  # the error in the sum of the supplies
        gap = abs(costs.sum() + self.dual_value + unsendable @ self.potential)
        paid = np.abs(costs).sum() + self.prices @ size + self._heights @ self.traffic
        if not paid:  # a gap has nothing to be measured against
            return True
        return bool(gap <= self.test.tol * paid or gap <= ROUNDING * paid + self._rounding @ size)

    def _blurs_a_small_supply(self) -> bool:
        least = _least(np.abs(self.test.supply))
        if not 0 < MIXED * least < self.traffic.max():
            return False
        visible = np.maximum(VISIBLE * self.test.tol * least, ROUNDING * self.traffic)
        return bool(np.any(np.abs(self.imbalance) > visible))

    def _unbalanced_groups(self) -> Iterator[int]:
        """A node of each group that large flows join, and whose small net supply does not leave it."""
        problem, supply, size = self.problem, self.test.supply, np.abs(self.flow)
        level, count = size.max(initial=0), 0
        while level > 0 and supply.any():
            large = size > level / SCALE_GAP
            if (number := large.sum()) == problem.n_arcs or count == number:
                return
            group, count = components(problem.n_nodes, problem.tail[large], problem.head[large]), number
            if np.ptp(group[supply != 0]) == 0:
                return
            crossing = np.where(group[problem.tail] != group[problem.head], self.flow, 0.0)
            supplied, noise = np.bincount(group, supply), ROUNDING * np.bincount(group, self.traffic)
            missing = np.abs(np.bincount(group, problem.net_outflow(crossing)) - supplied)
            passing = np.bincount(group, problem.traffic(crossing) - np.abs(problem.supply)) + np.abs(supplied)
            for failed in np.flatnonzero((np.abs(supplied) > noise) & (missing > self.test.tol * passing + noise)):
                yield int(np.argmax(group == failed))
            level = size.max(initial=0, where=~large & (size > ROUNDING * size.max()))


def flow_scale(problem: Problem, flow: Array) -> float:
    """What an imbalance is measured against: the supplies, unless there are none or a circulation dwarfs them."""
    supplied = norm(problem.supply)
    largest = float(np.abs(problem.between_nodes(flow)).max(initial=0.0))
    return (max(supplied, 1e-6 * largest) if supplied else largest) or 1.0


def price_misses(problem: Problem, flow: Array, potential: Array, play: float | Array) -> Array:
    """By how much each tension misses the marginal cost of every flow within `play` of its arc's."""
    cost, tension = problem.cost, problem.tension(potential)
    play_of_each = play + 4 * EPSILON * np.abs(flow)
    less, more = np.maximum(flow - play_of_each, cost.lower), np.minimum(flow + play_of_each, cost.upper)
    too_low = np.where(less > cost.lower, cost.marginal(less) - tension, 0.0)
    too_high = np.where(more < cost.upper, tension - cost.marginal(more), 0.0)
    return np.maximum(np.maximum(too_low, too_high), 0.0)


def _lost_in_tension(problem: Problem, potential: Array) -> Array:
    """What rounding took from each tension, by Knuth's two-sum. Without it, a cycle's tensions would not add up to 0."""
    tail, head = potential[problem.tail], potential[problem.head]
    tension = tail - head
    head_as_used = tail - tension
    return (tail - (tension + head_as_used)) + (head_as_used - head)


def middling(values: Array) -> float:
    """The middle size among the values that have one."""
    sizes = sizes_of(values)
    return float(np.partition(sizes, sizes.size // 2)[sizes.size // 2]) if sizes.size else 0.0


def _least(sizes: Array) -> float:
    """The smallest scale in the network. An arc that has none of its own is held to this one."""
    least = float(sizes.min(initial=np.inf, where=sizes > 0))
    return least if least < np.inf else 0.0
