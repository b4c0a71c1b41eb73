"""Nodes of fixed potential, and their reduction to problem (P), which has none."""

from typing import Any, NamedTuple

import numpy as np

from .arrays import Array, Indices
from .problem import Problem, surplus


class _Reduced(Problem):
    """Problem (P) for a `whole` that has fixed nodes. Messages still speak of the whole's arcs and nodes."""

    whole: Problem
    node: Indices  # the number here of each of the whole's nodes
    level: Array  # what each of the whole's potentials has more than the one here

    def arc_label(self, arc: int) -> str:
        return self.whole.arc_label(arc)

    def replace(self, **changes: Any) -> Any:
        """An ordinary problem, since its arcs need no longer be the whole's."""
        plain = Problem(self.tail, self.head, self.supply, self.cost, names=self.names, arc_names=self.arc_names)
        return plain.replace(**changes)

    def lifted(self, potential: Array) -> Array:
        return potential[..., self.node] + self.level

    def lowered(self, potential: Array) -> Array:
        return _gathered(self.node, np.where(self.whole._is_fixed, 0, potential - self.level))


def _gathered(node: Indices, values: Array) -> Array:
    return np.bincount(node, values, node.max() + 1).astype(float)


def _reduced(whole: Problem) -> _Reduced:
    """Merge each component's fixed nodes into one last node, and move their differences into the arcs' linear costs."""
    is_fixed, part = whole._is_fixed, whole.component
    parts, first, merged = np.unique(part[is_fixed], return_index=True, return_inverse=True)
    free, fixed = np.flatnonzero(~is_fixed), np.flatnonzero(is_fixed)
    node, reference = np.empty(whole.n_nodes, dtype=np.intp), np.zeros(part.max() + 1)
    node[free], node[fixed] = np.arange(free.size), free.size + merged
    reference[parts] = whole._fixed_values[fixed[first]]
    level = np.where(is_fixed, whole._fixed_values, reference[part])

    supply = np.append(whole.supply[free], -_gathered(part, whole.supply * ~is_fixed)[parts])
    supply[-1] -= surplus(supply)  # from a component with no fixed node, which the test of feasibility will name
    names = [whole.names[i] for i in [*free, *fixed[first]]]
    cost = whole.cost.tilted(whole.tension(level))
    reduced = _Reduced(node[whole.tail], node[whole.head], supply, cost, names=names, arc_names=whole.arc_names)
    reduced.whole, reduced.node, reduced.level = whole, node, level
    return reduced


class _Answer(NamedTuple):
    """An answer to problem (P), with the way back to the nodes of the problem that was posed."""

    problem: Problem
    flow: Array
    potential: Array
    converged: bool
    node: Indices


def _in_reduced_form(result: Any) -> _Answer:
    problem = result.problem
    if not problem.fixed:
        return _Answer(problem, result.flow, result.potential, result.converged, np.arange(problem.n_nodes))
    reduced = _reduced(problem)
    return _Answer(reduced, result.flow, reduced.lowered(result.potential), result.converged, reduced.node)
