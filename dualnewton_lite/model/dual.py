"""Problem (D): minimise q(p) = sum_j f_j*(t_j) - b'p over the potentials, without constraints."""

from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .arrays import EPSILON, Array, Mask, norm, numbers
from .costs import ASSUMPTION_1, ASSUMPTION_2, Cost
from .problem import BALANCE_TOLERANCE, Problem, check_problem


@dataclass(frozen=True)
class Point:
    """Potentials, and everything that one evaluation of q finds out about them."""

    potential: Array
    offset: Array  # the potentials less the dual's origin, which is 0 unless it has been recentred
    tension: Array  # of `offset`, to go with the dual's `cost`
    flow: Array
    gradient: Array
    value: float
    rounding: float  # how uncertain `value` is in floating point


class Dual:
    """The dual function ``q(p) = sum_j f_j*(t_j) - b'p``, with its derivatives.

    Potentials and gradients have an entry for every node. Adding a constant to all potentials changes nothing,
    so the paper's q, which fixes the last one at 0, has the same gradient and Hessian less their last entries.
    A fixed node has its own potential, whatever is passed for it, so its entries in both are 0.

    Parameters
    ----------
    problem : Problem
    cost : cost, optional
        It stands in for the problem's own.

    Raises
    ------
    ValueError
        If an arc is linear, which breaks Assumption 1.

    Examples
    --------
    >>> dual = dn.Dual(dn.Problem([0, 0], [1, 1], [4, -4], dn.Power(coef=[1, 3])))
    >>> dual.value([3, 0]), dual.gradient([3, 0]), dual.flow([3, 0])
    (-6.0, array([0., 0.]), array([3., 1.]))
    """

    def __init__(self, problem: Problem, *, cost: Cost | None = None) -> None:
        check_problem(problem)
        self.problem = problem
        self.cost: Cost = cost or problem.cost
        self.supply = balanced_supply(problem)
        self.origin: Array = np.zeros(problem.n_nodes)
        if self.cost.is_linear.any():
            arc = int(np.flatnonzero(self.cost.is_linear)[0])
            bounded = np.isfinite(self.cost.upper[arc] - self.cost.lower[arc])
            raise ValueError(
                f"{problem.arc_label(arc)} is linear, which breaks {ASSUMPTION_1}"
                + ("" if bounded else f" and, having no bound on one side, {ASSUMPTION_2}")
                + "; dn.solve accepts linear arcs"
            )

    def at(self, offset: Array) -> Point:
        """Evaluate q and its gradient, which is the imbalance of the flows that the tensions call for."""
        if self.problem.fixed:
            offset = np.where(self.problem._is_fixed, self.problem._fixed_values - self.origin, offset)
        potential, tension = self.origin + offset, self.problem.tension(offset)
        with np.errstate(over="ignore", invalid="ignore"):  # a line search may try absurd potentials
            flow, conjugate = self.cost.respond(tension)
            gradient = self.problem.net_outflow(flow) - self.supply
            if self.problem.fixed:
                gradient[self.problem._is_fixed] = 0
            value = float(conjugate.sum() - self.supply @ potential)
            size = np.abs(conjugate).sum() + np.abs(flow) @ np.abs(tension) + np.abs(self.supply) @ np.abs(potential)
        return Point(potential, offset, tension, flow, gradient, value, EPSILON * float(size))

    def recentred(self, point: Point) -> Self:
        """The same function with its origin moved to `point`.

        A potential near 1,000 cannot change by less than 1e-13, which is too coarse for an arc whose flow is very
        sensitive. Offsets from a nearby origin are small numbers, and have no such limit.
        """
        moved = copy(self)
        moved.origin, moved.cost = point.potential, self.cost.tilted(point.tension)
        return moved

    def value(self, potential: ArrayLike) -> float:
        """q(p)."""
        return self.at(potentials(self.problem, potential)).value

    def flow(self, potential: ArrayLike) -> Array:
        """The flow that each arc chooses at its tension."""
        return self.at(potentials(self.problem, potential)).flow

    def gradient(self, potential: ArrayLike) -> Array:
        """The gradient of q: outflow - inflow - supply."""
        return self.at(potentials(self.problem, potential)).gradient

    def hessian(self, potential: ArrayLike) -> sparse.csr_array:
        """E H E', the Laplacian weighted by f*''. On a kink, f*'' is its limit from within the bounds."""
        problem = self.problem
        potential = np.where(problem._is_fixed, problem._fixed_values, potentials(problem, potential))
        weights, incidence = self.cost.conjugate_curvature(problem.tension(potential)), problem.incidence()
        if problem.fixed:
            incidence = sparse.diags_array(1.0 - problem._is_fixed) @ incidence
        return sparse.csr_array(incidence @ sparse.diags_array(weights) @ incidence.T)

    def flow_scale(self) -> float:
        """What an imbalance is measured against: the supplies or, without any, the flows at zero tension."""
        return norm(self.supply) or norm(self.cost.flow(np.zeros(self.problem.n_arcs))) or 1.0


def dual_value(problem: Problem, flow: Array, potential: Array, tied: Mask | bool = False) -> float:
    """q(p). An arc's actual profit stands in for f* where that is infinite, and on arcs that are `tied`.

    On a linear or very sensitive arc, f* magnifies even the rounding of the tension, as far as the capacity allows.
    """
    tension = problem.tension(potential)
    with np.errstate(over="ignore", invalid="ignore"):
        conjugate = problem.cost.conjugate(tension)
        if (unsure := tied | ~np.isfinite(conjugate)).any():
            conjugate = np.where(unsure, flow * tension - problem.cost.value(flow), conjugate)
        return float(conjugate.sum() - problem.supply @ potential)


def potentials(problem: Problem, values: ArrayLike | None, name: str = "potential") -> Array:
    """Check a caller's potentials; None means all zero."""
    array = np.zeros(problem.n_nodes) if values is None else numbers(values, name, "node")
    if array.shape != (problem.n_nodes,):
        raise ValueError(f"{name} needs one entry for each node, so {problem.n_nodes} and not {array.size}")
    return array


def balanced_supply(problem: Problem) -> Array:
    """The supplies, with each component's rounding error shared out among them in proportion to their size."""
    if problem.fixed:
        return np.where(problem._is_fixed, 0.0, problem.supply)
    size, part = np.abs(problem.supply), problem.component
    excess, total = np.bincount(part, problem.supply), np.bincount(part, size)
    share = excess * (np.abs(excess) < BALANCE_TOLERANCE * total) / (total + (total == 0))
    return problem.supply - size * share[part]
