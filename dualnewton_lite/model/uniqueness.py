"""Theorem 2 as a test: do the arcs of positive dual curvature pin the optimal potentials down?"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .arrays import Array, Indices, Mask
from .display import Table, listing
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
    components: list[Indices]  # the groups of nodes that the responsive arcs join
    responsive: Mask  # arcs whose f*'' exists and is positive
    undefined: Mask  # arcs whose f*'' does not exist

    @property
    def verdict(self) -> str:
        """The conclusion, in words."""
        return "unique by Theorem 2" if self.applies else "Theorem 2 does not apply"

    def _summary(self) -> Table:
        rows = [
            ("reason", self.reason),
            ("responsive arcs", f"{self.responsive.sum():,} of {self.responsive.size:,}"),
            ("component sizes", listing(len(nodes) for nodes in self.components)),
        ]
        return Table(rows, title=f"Potentials: {self.verdict}")

    def __repr__(self) -> str:
        return repr(self._summary())

    def _repr_html_(self) -> str:
        return self._summary()._repr_html_()


def uniqueness(result: Solution, *, tol: float = 1e-6) -> Uniqueness:
    """Check the hypotheses of Theorem 2 at a solver's answer, for potentials that are 0 at each component's last node.

    A computed optimum is never exactly on a kink, so flows and tensions within `tol` of one, relative to the largest,
    count as on it.
    """
    problem = result.problem
    responsive, undefined = _classify(problem, result.flow, problem.tension(result.potential), tol)
    label = components(problem.n_nodes, problem.tail[responsive], problem.head[responsive])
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


def _classify(problem: Problem, flow: Array, tension: Array, tol: float) -> tuple[Mask, Mask]:
    cost = problem.cost
    near = tol * np.abs(flow).max(initial=0.0)
    open_lower, open_upper = cost.open_ends()
    at_lower, at_upper = (flow <= cost.lower + near) & ~open_lower, (flow >= cost.upper - near) & ~open_upper
    idle = (np.abs(flow) <= near) & (cost.lower < 0) & (cost.upper > 0)  # where a power's f'' is 0 or infinite
    flow = np.select([at_lower, at_upper, idle], [cost.lower, cost.upper, 0.0], flow)
    curvature, excess = cost.curvature(flow), tension - cost.marginal(flow)
    slack = tol * np.abs(tension).max(initial=0.0)
    held = (at_lower & (excess < -slack)) | (at_upper & (excess > slack)) | (cost.lower == cost.upper)
    flat = held | (curvature == np.inf)
    undefined = ~flat & (at_lower | at_upper | (curvature == 0))
    return ~flat & ~undefined, undefined
