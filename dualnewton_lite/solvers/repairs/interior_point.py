"""Mehrotra's primal-dual interior-point method, for arcs that are linear or nearly so.

Flows stay strictly within their bounds, so no kink is ever met, and each step solves with one weighted Laplacian.
Proximal terms keep it well posed: on the flows for a linear arc without bounds, and on the potentials for a full cut.
"""

from collections.abc import Callable

import numpy as np

from ...model.arrays import Array, Mask, norm, sizes_of
from ...model.dual import balanced_supply
from ...model.feasibility import check_feasible
from ...model.kkt import TerminationTest, _lost_in_tension
from ...model.problem import Problem
from ..direct import _factoriser, _most_cg_steps
from ..newton import Laplacian
from .history import RunHistory
from .polishing import polished
from .scales import Scales

_INWARD = np.array([[1.0], [-1.0]])  # arrays with two rows have one for the lower bounds and one for the upper
_TO_THE_BOUNDARY = 0.995  # the share of the way that a step may go
_SHORT_STEP = 0.1
_FIRST_ON_FLOWS, _LEAST_ON_FLOWS, _LEAST_ON_POTENTIALS = 1e-7, 1e-15, 1e-13  # proximal terms, beside local sizes
_UNFELT = 1e-11  # of an arc's price; a weaker proximal term would only make Q harder to solve with
_CG_TOL = 0.03
_TIME_PER_ENTRY = 600  # as in `direct`: these weights differ so widely that approximate factors need many CG steps
_NEAR = 1e-5  # an error at which the termination test is worth asking
_SPARE_STEPS = 10  # for an answer that passes it, but is not sharp
_MOST_STEPS, _PATIENCE = 150, 15  # in all, and without halving any error; most runs take 10 to 30
_NOTHING = 1e-25  # an error that is not worth halving


def _interior_point(network: Problem, history: RunHistory, scales: Scales, tol: float) -> tuple[Array, Array]:
    """The first answer that passes the termination test or, failing that, the best one."""
    test, path = TerminationTest(network, tol), _CentralPath(network, scales)
    best, least_error, lowest, idle_steps, passes = (path.x, path.p), np.inf, path.errors, 0, 0
    if not history.recorder.rows:
        history.report_answer(*best)
    for _ in range(_MOST_STEPS):
        if history.must_stop() or idle_steps == _PATIENCE or not path.is_finite():
            break
        flow, potential, error = path.advance()
        history.report_answer(flow, potential, step=path.step, cg_steps=path.cg_steps)
        history.look_for_a_cut(history.recorder.rows[-1]["error"], potential)
        gained = (path.errors < lowest / 2) & (lowest > _NOTHING)
        lowest, idle_steps = np.where(gained, path.errors, lowest), 0 if gained.any() else idle_steps + 1
        if (scales.flow_error or scales.price_error) and error <= tol / 100:  # a correction is tested by its caller
            return flow, potential
        is_near = min(error, path.errors[:2].max()) <= _NEAR  # the tensions of steep arcs may lag behind
        if is_near and not (answer := polished(test(flow, potential))).fault:
            flow, potential, passes = answer.flow, answer.potential, passes + 1
            if passes > _SPARE_STEPS or (answer.is_sharp and (passes > 1 or error < tol / 1000)):
                return flow, potential
            error = 0.0
        if error <= least_error:
            best, least_error = (flow, potential), error
    if least_error > _NEAR and not history.must_stop():
        check_feasible(history.problem)
    return best


class _CentralPath:
    """Flows x and potentials p, with a slack s and a multiplier z at each bound. Each step shrinks every s z."""

    def __init__(self, network: Problem, scales: Scales) -> None:
        self.network, self.scales, cost = network, scales, network.cost
        self.supply, self.laplacian = balanced_supply(network), Laplacian(network)
        self.least_supply = sizes_of(self.supply).min(initial=np.inf)
        self.factorise = _factoriser(self.laplacian, _TIME_PER_ENTRY)
        bounds, self.movable = np.array([cost.lower, cost.upper]), cost.lower < cost.upper
        self.is_bound, self.is_steep = np.isfinite(bounds) & self.movable, np.array(cost.steep_ends())
        self.inside, self.count = np.nextafter(bounds, bounds[::-1]), max(self.is_bound.sum(), 1)
        margin = np.minimum((cost.upper - cost.lower) / 2, np.minimum(scales.typical_flow, cost._stride))
        self.x: Array = np.clip(0, cost.lower + margin, cost.upper - margin)
        self.p: Array = np.zeros(network.n_nodes)
        self.s = np.where(self.is_bound, _INWARD * (self.x - bounds), 1.0)
        price = scales.typical_price + np.abs(cost.marginal(self.x)).mean(where=self.movable)
        self.z = self.is_bound * price * np.minimum(1, scales.typical_flow / self.s)
        self.on_flows, self.step, self.cg_steps = _FIRST_ON_FLOWS, 0.0, 0
        self.errors = np.full(3, np.inf)  # relative, in the balance, the duality gap and the tensions

    def is_finite(self) -> bool:
        return bool(np.isfinite(self.x.sum() + self.p.sum() + self.z.sum()))

    def advance(self) -> tuple[Array, Array, float]:
        """Take a step. Return where its predictor puts the optimum, and roughly the relative error of that."""
        network, cost, x, p, s, z = self.network, self.network.cost, self.x, self.p, self.s, self.z
        marginal, mu = cost.marginal(x), float(np.vdot(s, z)) / self.count
        self.lacking = self.supply - network.net_outflow(x)
        surplus = np.where(self.movable, network.tension(p) - marginal + _lost_in_tension(network, p), 0.0)
        excess = surplus + z[0] - z[1]
        self._weigh(marginal, excess, mu)

        dx, dp, ds, dz, reach = self._direction(-z, self.h * surplus, 0 * p)  # the predictor aims at s z = 0
        flow, potential = self._estimate(x + dx, network.grounded(p + dp), self.is_bound & (ds < -0.4 * s))
        prices, flows = self.scales.of_prices(x), self.scales.of_flows(x)
        gap = mu * self.count / (prices * max(np.abs(x).sum(), flows))
        own_price = np.abs(marginal) + np.abs(cost.linear)
        mispriced = np.max(np.abs(excess) / (own_price + prices), initial=0)
        self.errors = np.array([norm(self.lacking) / flows, gap, mispriced])
        error = max(norm(network.net_outflow(flow) - self.supply) / flows, gap, mispriced)

        step = min(reach, 1.0)
        centring = min(np.vdot(s + step * ds, z + step * dz) / (mu * self.count), 1) ** 3 if mu else 0.0
        predicted = dx, dp
        for second_order in (step * ds * dz, 0.0):  # the corrector; Mehrotra's term is dropped if it blocks the way
            further = self.is_bound * (centring * mu - second_order) / s
            dx, dp, ds, dz, reach = self._direction(
                further - z, predicted[0] + self.h * (further[0] - further[1]), predicted[1]
            )
            if reach > min(step, _SHORT_STEP):
                break
        self.step = step = min(1.0, _TO_THE_BOUNDARY * reach, 1 / np.max(np.abs(dx) / cost._stride, initial=1e-9))
        self.x, self.p = np.clip(x + step * dx, *self.inside), network.grounded(p + step * dp)
        self.s, self.z = s + step * ds, z + step * dz
        if (
            np.max(self.proximal * np.abs(dx) / (own_price + _NEAR * prices), initial=0) > max(gap, _UNFELT)
            and step > 0.5
        ):
            self.on_flows = max(self.on_flows / 10, _LEAST_ON_FLOWS)  # it was holding some flow back
        return flow, potential, float(error)

    def _weigh(self, marginal: Array, excess: Array, mu: float) -> None:
        """Choose each arc's weight h and each node's proximal term, and factorise."""
        network, scales, height = self.network, self.scales, np.abs(self.p)
        size = np.abs(self.x) + scales.typical_flow
        price = height[network.tail] + height[network.head] + np.abs(marginal) + np.abs(network.cost.linear)
        self.proximal = self.on_flows * (price + 1e-3 * scales.typical_price) / size
        barrier = (self.z / self.s).sum(axis=0)
        self.h = self.movable / (self._secant(marginal + excess, size) + self.proximal + barrier)
        height += scales.typical_price
        traffic = network.traffic(self.x) + 1e-20 * scales.typical_flow
        self.on_potentials = (_LEAST_ON_POTENTIALS * traffic + 0.1 * mu / height) / height
        self.laplacian.refill(self.h)
        self.inverse: Callable[[Array], Array] = self.factorise(self.laplacian, self.on_potentials)
        unnoticed = np.clip(1e-7 * self.least_supply, 1e-15 * traffic, 1e-12 * traffic)
        self.target = (
            max(_CG_TOL * np.abs(self.lacking).max(), 0.1 * mu / height.max(), 1e-16 * traffic.max()) + unnoticed
        )
        self.cg_steps = 0

    def _secant(self, wanted: Array, size: Array) -> Array:
        """In place of f'', which may be 0 or infinite: the slope of f' on the way to the `wanted` marginal cost."""
        cost, x = self.network.cost, self.x
        goal, least = np.clip(cost.flow(wanted), x - size, x + size), 1e-7 * np.abs(x) + 1e-30 * size
        low = np.maximum(np.minimum(goal, x - np.minimum(least, (x - cost.lower) / 2)), self.inside[0])
        high = np.minimum(np.maximum(goal, x + np.minimum(least, (cost.upper - x) / 2)), self.inside[1])
        return np.fmax((cost.marginal(high) - cost.marginal(low)) / (high - low), 0.0)

    def _direction(self, pressure: Array, dx: Array, dp: Array) -> tuple[Array, Array, Array, Array, float]:
        """Newton's direction, which changes s z by s times `pressure`, and the step at which some s or z would reach 0."""
        dx, dp = self._balanced(dx, dp)
        ds = self.is_bound * (_INWARD * dx)
        shrinking = ds / self.s
        dz = pressure - self.z * shrinking
        fastest = -min(shrinking.min(initial=0), np.fmin.reduce(dz / self.z, axis=None, initial=0))
        return dx, dp, ds, dz, 1 / max(fastest, 1e-9)

    def _balanced(self, dx: Array, dp: Array) -> tuple[Array, Array]:
        """CG on the potentials, with each residual taken from the flows, since a large h would magnify their rounding."""
        network = self.network
        search, last_energy = 0 * dp, 1.0
        for count in range(_most_cg_steps(self.factorise)):
            residual = self.lacking - network.net_outflow(dx) - self.on_potentials * dp
            if count and np.all(np.abs(residual) <= self.target):
                break
            scaled = self.inverse(residual)
            energy = float(residual @ scaled)
            search, last_energy = scaled + energy / last_energy * search, energy
            response = self.h * (tension := network.tension(search))
            if not (curvature := response @ tension + self.on_potentials @ search**2) > 0:
                break
            length = residual @ search / curvature
            dx, dp, self.cg_steps = dx + length * response, dp + length * search, self.cg_steps + 1
        return dx, dp

    def _estimate(self, flow: Array, potential: Array, is_held: Mask) -> tuple[Array, Array]:
        """An arc whose slack is shrinking fast will end on that bound (Tapia's indicator), so it is put there."""
        cost = self.network.cost
        flow = np.where(is_held[0], cost.lower, np.where(is_held[1], cost.upper, np.clip(flow, cost.lower, cost.upper)))
        if (only_near := (is_held & self.is_steep).any(axis=0)).any():
            flow = np.where(only_near, cost.flow(self.network.tension(potential)), flow)
        return flow, potential
