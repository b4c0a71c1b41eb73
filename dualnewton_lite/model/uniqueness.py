"""Theorem 2 as a test: do the arcs of positive dual curvature pin the optimal potentials down?"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .arrays import Array, Indices, Mask
from .display import Table, listing
from .dual import balanced_supply
from .fixed import _in_reduced_form
from .problem import Problem, components


class Solution(Protocol):
    """The part of a solver's result that the theorem needs."""

    @property
    def problem(self) -> Problem: ...
    @property
    def flow(self) -> Array: ...
    @property
    def potential(self) -> Array: ...
    @property
    def converged(self) -> bool: ...


@dataclass(frozen=True, repr=False)
class Uniqueness:
    """What Theorem 2 says of one optimum. Where it does not apply, the potentials may or may not be unique."""

    applies: bool
    reason: str
    components: list[Indices]  # the groups of nodes that the free arcs join
    responsive: Mask  # the free arcs, whose f*'' exists and is positive
    undefined: Mask  # arcs whose f*'' does not exist

    @property
    def verdict(self) -> str:
        """The conclusion, in words."""
        return "unique by Theorem 2" if self.applies else "Theorem 2 does not apply"

    def _summary(self) -> Table:
        rows = [
            ("reason", self.reason),
            ("free arcs", f"{self.responsive.sum():,} of {self.responsive.size:,}"),
            ("component sizes", listing(len(nodes) for nodes in self.components)),
        ]
        return Table(rows, title=f"Potentials: {self.verdict}")

    def __repr__(self) -> str:
        return repr(self._summary())

    def _repr_html_(self) -> str:
        return self._summary()._repr_html_()


def uniqueness(result: Solution, *, tol: float = 1e-6) -> Uniqueness:
    """Check the hypotheses of Theorem 2, which says when the optimal potentials are unique.

    Parameters
    ----------
    result : Result
        An answer, from any solver. The last node of each component is held at 0.
    tol : float
        A flow or a tension counts as on a kink if it is this near, relative to the largest.

    Returns
    -------
    Uniqueness
        It has `applies`, a `verdict` and a `reason` in words, the `components` that the free arcs join, and masks of
        the arcs that are free (`responsive`) or have no dual curvature (`undefined`).

    See Also
    --------
    potential_ranges : Decides the cases on which the theorem is silent.

    References
    ----------
    S. Ibaraki, *Dual-Based Newton Method for Nonlinear Minimum Cost Network Flow Problems*, Kyoto University, about 1990.

    Examples
    --------
    >>> dn.uniqueness(dn.solve(dn.Problem([0], [1], [2, -2], dn.Power()))).verdict
    'unique by Theorem 2'
    """
    problem, flow, potential, _, node = _in_reduced_form(result)
    responsive, undefined = _classify(problem, flow, problem.tension(potential), tol)
    label = components(problem.n_nodes, problem.tail[responsive], problem.head[responsive])[node]
    groups: list[Indices] = np.split(np.argsort(label, kind="stable"), np.cumsum(np.bincount(label))[:-1])

    obstacles = []
    if not result.converged:
        obstacles.append("the run did not converge, so these potentials need not be optimal")
    if problem.cost.is_linear.any():
        obstacles.append(f"{problem.arc_label(int(problem.cost.is_linear.argmax()))} is linear, against Assumption 1")
    elif undefined.any():
        arcs = listing((problem.arc_label(int(arc)) for arc in np.flatnonzero(undefined)), most=2)
        obstacles.append(f"f*'' does not exist at a kink or where f'' = 0, as on {arcs}")
    if len(groups) > problem.component.max() + 1:
        obstacles.append(f"the arcs with f*'' > 0 leave the nodes in {len(groups)} components")
    reason = "; ".join(obstacles) or "every f*'' exists, and the arcs with f*'' > 0 connect the network"
    return Uniqueness(not obstacles, reason, groups, responsive, undefined)


def tension_room(
    problem: Problem, flow: Array, tension: Array, tol: float, error: float | None = None
) -> tuple[Array, Array]:
    """How far each arc's tension can fall, and how far it can rise, with this still a best flow."""
    cost, (flow, at_lower, at_upper) = problem.cost, _snapped(problem, flow, tol, error)
    slack = tol * np.abs(tension).max(initial=0.0)

    def marginals_around(distance: Array | float) -> Array:
        with np.errstate(all="ignore"):
            return np.array(
                [cost.marginal(np.clip(flow + side * distance, cost.lower, cost.upper)) for side in (-1, 1)]
            )

    # At a corner of the cost, the marginal cost leaps about as far over a few floats as over a visible distance.
    close, far = (
        marginals_around(8 * np.abs(np.spacing(flow))),
        marginals_around(tol * (np.abs(flow).max(initial=0) or 1)),
    )
    with np.errstate(invalid="ignore"):
        corner = close[1] - close[0] > np.maximum(slack, (far[1] - far[0]) / 2)
    left, right = np.where(corner, close, marginals_around(0.0))
    fall, rise = np.where(at_lower, np.inf, tension - left), np.where(at_upper, np.inf, right - tension)
    has_room = at_lower | at_upper | corner
    return np.where(has_room & (fall > slack), fall, 0.0), np.where(has_room & (rise > slack), rise, 0.0)


def _flow_error(problem: Problem, flow: Array) -> float:
    """Twice the most by which a best flow can differ from the optimal one."""
    return float(np.abs(problem.net_outflow(flow) - balanced_supply(problem)).sum())


def out_of_reach(problem: Problem, flow: Array) -> Mask:
    """The arcs whose optimal flow may lie on a bound that no finite tension calls for, as 0 is for x log x."""
    cost, error = problem.cost, _flow_error(problem, flow)
    kinds = zip((cost.lower, cost.upper), cost.steep_ends(), cost.open_ends())
    ends = [(np.abs(flow - end) <= error) & steep & ~forbidden for end, steep, forbidden in kinds]
    return (ends[0] | ends[1]) & (cost.lower < cost.upper)


def _snapped(problem: Problem, flow: Array, tol: float, error: float | None = None) -> tuple[Array, Mask, Mask]:
    """The flows moved onto a bound or onto zero if they are near one, and which are on each bound."""
    cost, near = (
        problem.cost,
        max(tol * np.abs(flow).max(initial=0.0), _flow_error(problem, flow) if error is None else error),
    )
    steep_lower, steep_upper = cost.steep_ends()  # no tension drives a flow onto such a bound
    fixed = cost.lower == cost.upper
    at_lower = fixed | ((flow <= cost.lower + near) & ~steep_lower)
    at_upper = fixed | ((flow >= cost.upper - near) & ~steep_upper)
    idle = (np.abs(flow) <= near) & (cost.lower < 0) & (cost.upper > 0)  # where a power's f'' is 0 or infinite
    return np.select([at_lower, at_upper, idle], [cost.lower, cost.upper, 0.0], flow), at_lower, at_upper


def _classify(problem: Problem, flow: Array, tension: Array, tol: float) -> tuple[Mask, Mask]:
    fall, rise = tension_room(problem, flow, tension, tol)
    curvature = problem.cost.curvature(_snapped(problem, flow, tol)[0])
    flat = ((fall > 0) & (rise > 0)) | (curvature == np.inf) | out_of_reach(problem, flow)
    undefined = ~flat & ((fall > 0) | (rise > 0) | (curvature == 0))
    return ~flat & ~undefined, undefined
