"""The second rival: Newton's method on the flows. It is our reconstruction; the paper only cites the method."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.arrays import EPSILON, Array, norm
from ...model.dual import Dual, Point
from ...model.feasibility import check_feasible
from ...model.problem import Problem
from ...model.tree import tree_flow
from ..harness import BY_CALLBACK, Callback, _taking_fixed_nodes
from ..newton import ConjugateGradients, Laplacian
from ..paper.method import named_preconditioner
from ..result import Iterate, Recorder, Result, check_stopping

# A step goes at most this share of the way to a bound.
CAUTION = 0.99


class Move(NamedTuple):
    """An iterate, and the work that led to it."""

    flow: Array
    potential: Array
    step: float = 0.0
    cg_steps: int = 0
    passes: int = 0  # over the arcs' costs
    in_first_phase: bool = True


@_taking_fixed_nodes
def primal_newton(
    problem: Problem,
    *,
    tol: float = 1e-8,
    cg_tol: float = 0.03,
    max_iterations: int = 500,
    callback: Callback | None = None,
    keep_iterates: bool = False,
    preconditioner: str | None = "jacobi",
) -> Result:
    """Newton's method on the flow, strictly inside its bounds. It is our reconstruction of one of the paper's rivals.

    The dual methods keep tension = marginal cost, and stop when the flow balances to within `tol`. This one first finds
    a balanced flow, keeps the balance, and stops when the other condition holds to within `tol`.

    Parameters
    ----------
    problem, tol, max_iterations, callback, keep_iterates
        As in `dual_newton`.
    cg_tol : float
        The relative residual at which CG stops, below 1.
    preconditioner : "jacobi" or None

    Returns
    -------
    Result
        Its `first_phase_iterations` and `first_phase_seconds` set the search for a first flow apart.

    Raises
    ------
    ValueError
        As `dual_newton` does, and if an arc has no room between its bounds.

    Examples
    --------
    >>> dn.primal_newton(dn.lattice(4, 5)).converged
    True
    """
    check_stopping(tol, max_iterations)
    if not 0 <= cg_tol < 1:
        raise ValueError(f"cg_tol must be a number in [0, 1), not {cg_tol!r}")
    dual, fixed = Dual(problem), problem.cost.lower == problem.cost.upper
    check_feasible(problem)
    if fixed.any():
        raise ValueError(f"{problem.arc_label(int(fixed.argmax()))} has no room between its bounds; try dn.solve")
    recorder, scale = Recorder(problem, "primal_newton", keep_iterates), dual.flow_scale()

    trouble: str | None = "no step stays inside the bounds any more; loosen tol, or try dn.solve"
    first_phase = 0
    for number, move in enumerate(Interior(dual, cg_tol, preconditioner).moves()):
        point = dual.at(move.potential)
        error = max(
            norm(problem.net_outflow(move.flow) - dual.supply) / scale, _mismatch(dual, point, move.flow, scale)
        )
        point = replace(point, flow=move.flow)
        evaluations = (move.passes + 2) * problem.n_arcs
        recorder.add(point, error, arc_evaluations=evaluations, step=move.step, cg_steps=move.cg_steps)
        first_phase = number if move.in_first_phase else first_phase
        if error <= tol or number >= max_iterations:
            trouble = None if error <= tol else "out of steps; raise max_iterations, tighten cg_tol, or try dn.solve"
            break
        if number and callback is not None and callback(Iterate(number, point, error, point.flow)):
            trouble = BY_CALLBACK
            break
    result = recorder.result(point.flow, point.potential, point.value, trouble)
    return replace(result, first_phase_iterations=first_phase)


def _mismatch(dual: Dual, point: Point, flow: Array, scale: float) -> float:
    """How far the arcs are from their best flows: each in relative flow or relative tension, whichever is kinder."""
    in_tension = np.abs(point.tension - dual.cost.marginal(flow)) / (np.abs(point.tension).max(initial=0) or 1e-100)
    return norm(np.minimum(np.abs(flow - point.flow) / scale, in_tension))


class Interior:
    """The two phases. Arrays with two rows hold something for each arc's lower bound and for its upper one."""

    def __init__(self, dual: Dual, cg_tol: float, preconditioner: str | None = "jacobi") -> None:
        self.linear_solve = ConjugateGradients(named_preconditioner(preconditioner))
        self.problem, self.cost, self.supply, self.cg_tol = dual.problem, dual.cost, dual.supply, cg_tol
        self.laplacian = Laplacian(self.problem)
        self.bounds, self.inward = np.array([self.cost.lower, self.cost.upper]), np.array([[1.0], [-1.0]])
        self.bounded = np.isfinite(self.bounds)
        self.typical_flow = float(np.abs(self.supply).max()) or 1.0

    def moves(self) -> Iterator[Move]:
        """Every iterate of both phases."""
        for move in self._first_phase():
            yield move
        yield from self._second_phase(move.flow)

    def _slack(self, flow: Array) -> Array:
        return self.inward * (flow - self.bounds)

    def _change(self, weights: Array, flow: Array, pull: Array) -> tuple[Array, Array, int]:
        """The change weights * (pull + E's) that balances the network, the s that it needs, and the CG steps."""
        problem = self.problem
        self.laplacian.refill(weights)
        lacking = self.supply - problem.net_outflow(flow + weights * pull)
        shift, cg_steps = self.linear_solve(self.laplacian, lacking, self.cg_tol)
        change = weights * (pull + problem.tension(shift))
        # What CG leaves over goes along a tree, so that a rough solve still gives an exactly balanced flow.
        return change + tree_flow(problem, weights, self.supply - problem.net_outflow(flow + change)), shift, cg_steps

    def _first_phase(self) -> Iterator[Move]:
        """The artificial problem: let a phantom carry the first flow's imbalance, and drive its share to zero."""
        lower, upper = self.bounds
        room = np.minimum((upper - lower) / 2, self.typical_flow)
        flow, potential = np.clip(self.typical_flow, lower + room, upper - room), np.zeros(self.problem.n_nodes)
        yield Move(flow, potential)
        phantom = 1.0
        while phantom > 1e-13:  # it reaches exactly 0, unless some cut is exactly full
            slack = self._slack(flow)
            weights = np.minimum(slack.min(axis=0), self.typical_flow) ** 2
            change, _, cg_steps = self._change(weights, flow, np.zeros_like(flow))
            step = min(1.0, 0.8 * _reach(slack, self.inward * change))
            flow, phantom = flow + step * change, phantom * (1 - step)
            yield Move(flow, potential, step, cg_steps)

    def _second_phase(self, flow: Array) -> Iterator[Move]:
        """Newton steps on the cost plus a fading log barrier, whose curvature uses estimates of the bounds' prices."""
        problem, cost, potential = self.problem, self.cost, np.zeros(self.problem.n_nodes)
        barrier: float | Array = float(np.abs(cost.marginal(flow) * flow).mean()) or 1.0
        least_slack = 100 * EPSILON * np.abs(np.where(self.bounded, self.bounds, 0))  # less would round to none
        price = barrier / self._slack(flow)
        least_resistance = 1e-8 * barrier / self.typical_flow**2  # f'' can be 0 on an arc without bounds

        def pull(x: Array) -> Array:
            """Tension less marginal cost, the barrier's included: zero on every arc at the optimum."""
            return problem.tension(potential) - cost.marginal(x) + (self.inward * barrier / self._slack(x)).sum(axis=0)

        while (slack := self._slack(flow)).min() > 0:
            resistance = cost.curvature(flow) + (price / slack).sum(axis=0)
            weights = 1 / np.clip(resistance, least_resistance, 1e100)
            change, shift, cg_steps = self._change(weights, flow, pull(flow))
            potential = potential + shift

            step, passes = min(1.0, CAUTION * _reach(slack, self.inward * change)), 3
            gain = abs(pull(flow) @ change)
            with np.errstate(divide="ignore", invalid="ignore"):
                while not pull(flow + step * change) @ change >= -0.8 * gain and passes < 20:  # far past the minimum
                    step, passes = step / 2, passes + 1
            flow = flow + step * change

            price_change = (barrier - price * self.inward * change) / slack - price
            price_step = min(1.0, CAUTION * _reach(price, price_change))
            price = price + price_step * price_change
            if self.bounded.any():
                average = float((price[self.bounded] * self._slack(flow)[self.bounded]).mean())
                barrier = np.maximum(average * max(0.05, 0.8 * (1 - min(step, price_step))), price * least_slack)
            yield Move(flow, potential, step, cg_steps, passes, in_first_phase=False)


def _reach(positive: Array, change: Array) -> float:
    """How many times `change` can be added before an entry reaches zero."""
    falling = change < 0
    return float(np.min(positive[falling] / -change[falling], initial=np.inf))
