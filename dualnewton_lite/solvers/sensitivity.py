"""The derivatives of an answer, by implicit differentiation of the KKT conditions.

On a free arc, f'' dx + dw = dt. An arc at a strictly active bound follows that bound. With E dx = db, this is one more
system with the Laplacian of Step 1. An arc with f'' = 0 has no weight in it, and ties its two ends together instead.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..model.arrays import Array, Mask, norm, numbers
from ..model.costs import Power
from ..model.display import listing
from ..model.fixed import _gathered, _in_reduced_form
from ..model.problem import Problem
from ..model.tree import _Forest
from ..model.uniqueness import _snapped, tension_room
from .direct import _PreconditionedCG
from .newton import Laplacian
from .result import Result

_NEGLIGIBLE = 1e-7  # beside the largest of its kind
_MOST_REFINEMENTS = 12


@dataclass(frozen=True)
class Gradient:
    """The derivatives of one number with respect to all the data.

    Attributes
    ----------
    supply : ndarray
        One entry per node, for a unit that enters there and leaves at the last node, or at the fixed nodes.
    linear, lower, upper, coef : ndarray
        One entry per arc. `coef` is 0 for an arc whose cost is not a `Power`.
    fixed : ndarray
        One entry per node, for a rise in its fixed potential. It is 0 at the other nodes.
    """

    supply: Array
    linear: Array
    lower: Array
    upper: Array
    coef: Array
    fixed: Array


class Sensitivity:
    """The derivatives at one answer. Make it with `sensitivity`."""

    def __init__(self, result: Result, tol: float) -> None:
        self._whole, self._is_fixed = result.problem, result.problem._is_fixed
        problem, flow, potential, _, self._node = _in_reduced_form(result)
        self._problem, cost, tension = problem, problem.cost, problem.tension(potential)
        error = norm(problem.imbalance(flow))
        fall, rise = tension_room(problem, flow, tension, tol, error)
        flow, at_lower, at_upper = _snapped(problem, flow, tol, error)
        with np.errstate(all="ignore"):
            curvature = cost.curvature(flow)
            self._at_upper = at_upper & (~at_lower | (tension > cost.marginal(flow)))
            self._at_lower, self._curvature = at_lower & ~self._at_upper, np.nan_to_num(curvature, posinf=0)
            is_free = (fall == 0) & (rise == 0) & (curvature < np.inf)
            is_tie = is_free & (curvature <= 1e-12 * np.median(np.append(curvature[is_free], 0)))
            self._h = np.where(is_free & ~is_tie, 1 / curvature, 0.0)
            self._slopes = {
                name: np.nan_to_num(cost._marginal_slope(name, flow), posinf=0, neginf=0)
                for name in ("lower", "upper", "coef")
            }

        self._tie_together(is_tie)
        is_tight = (fall == 0) != (rise == 0)
        self._kinks = _kinks(problem, self._part, is_tight & (rise == 0), is_tight & (fall == 0))
        is_loose = self._part != self._part[problem.last_nodes][problem.component]
        self._is_loose, self._cut = is_loose, self._part[problem.tail] != self._part[problem.head]
        if self._kinks.any():
            warnings.warn(f"{self._on_a_kink(self._kinks)}; only what does not touch them has one", stacklevel=3)
        if is_loose.any():
            meaningless = "the entries for those nodes, and for those arcs' bounds, are not derivatives"
            warnings.warn(f"{self._not_unique(is_loose)}; {meaningless}", stacklevel=3)

    def _tie_together(self, is_tie: Mask) -> None:
        """Each tree of arcs with f'' = 0 becomes one node of the Laplacian."""
        problem = self._problem
        self._forest = _Forest(problem, is_tie, np.arange(problem.n_nodes, dtype=float))
        self._group = self._forest.group
        self._closing = is_tie & ~np.isin(np.arange(problem.n_arcs), self._forest.arcs)
        self._in_a_cycle = is_tie & np.isin(self._group[problem.tail], self._group[problem.tail[self._closing]])

        arcs = np.flatnonzero(self._h)
        ends = self._group[problem.tail[arcs]], self._group[problem.head[arcs]]
        self._laplacian = Laplacian(Problem(*ends, np.zeros(self._group.max() + 1), Power()))
        self._part, self._step_1 = self._laplacian.problem.component[self._group], _PreconditionedCG(self._laplacian)
        self._laplacian.refill(self._h[arcs])

    def _respond(self, w: Array, b: Array) -> tuple[Array, Array]:
        """The dx and dp for which f'' dx + w = dt on the free arcs, and E dx = b with the last node taking the rest."""
        problem, b = self._problem, b.copy()
        b[problem.last_nodes] -= _gathered(problem.component, b)
        if (stranded := np.abs(_gathered(self._part, b)) > _NEGLIGIBLE * np.abs(b).max())[self._part].any():
            raise ValueError(f"there is no derivative: {self._not_unique(stranded[self._part] & self._is_loose)}")
        dp = self._forest.potentials(w)
        dx = self._h * (problem.tension(dp) - w)
        lacking = first = self._laplacian.centred(_gathered(self._group, b - problem.net_outflow(dx)))
        for _ in range(_MOST_REFINEMENTS):  # a very large h magnifies the rounding of its tension
            s = self._step_1(self._laplacian, lacking, 1e-11)[0][self._group]
            dp, dx = dp + s, dx + self._h * problem.tension(s)
            lacking = self._laplacian.centred(_gathered(self._group, b - problem.net_outflow(dx)))
            if norm(lacking) <= 1e-10 * min(norm(first), norm(b) + norm(dx)):
                break
        if not norm(lacking) <= 1e-6 * norm(first):
            raise ValueError("the derivatives could not be computed: the arcs' curvatures differ too widely")
        dx[self._forest.arcs] = self._forest.flows(b - problem.net_outflow(dx))
        return dx, problem.grounded(dp)

    def _refuse_kinks(self, dp: Array, w: Array, *, also: Mask | bool = False) -> None:
        tension = self._problem.tension(dp)
        is_pulled = np.abs(tension - w) > _NEGLIGIBLE * np.abs(np.append(dp, w)).max()
        if (arcs := self._kinks & is_pulled).any():
            raise ValueError(self._on_a_kink(arcs))
        if ((self._closing & is_pulled) | also).any():
            raise ValueError(
                f"no derivative can be found from f'', which is 0 all round a cycle, among {self._named(self._in_a_cycle)}"
            )

    def change(
        self,
        *,
        supply: ArrayLike = 0,
        linear: ArrayLike = 0,
        lower: ArrayLike = 0,
        upper: ArrayLike = 0,
        coef: ArrayLike = 0,
        fixed: ArrayLike = 0,
    ) -> tuple[Array, Array]:
        """Take a change of the data forward: a Jacobian-vector product.

        Parameters
        ----------
        supply : array_like
            One change per node. The last node takes up their sum, or the fixed nodes do.
        linear, lower, upper, coef : array_like
            One change per arc, in its cost per unit, in its bounds, and in the `coef` of a `Power`.
        fixed : array_like
            One change per node, in its potential. Only those of the fixed nodes count.

        Returns
        -------
        dflow, dpotential : ndarray
            The first-order changes in the answer.

        Raises
        ------
        ValueError
            If there is no derivative in this direction. The message names the arcs.

        Examples
        --------
        >>> pipes = dn.Problem([0, 0], [1, 1], [4, -4], dn.Power(coef=[1, 3]))
        >>> dn.sensitivity(dn.solve(pipes)).change(supply=[1, -1])
        (array([0.75, 0.25]), array([0.75, 0.  ]))
        """
        dw, dl, du, dc = map(self._per_arc, (linear, lower, upper, coef), ("linear", "lower", "upper", "coef"))
        raised = _vector(fixed, "fixed", "node", self._node.size) * self._is_fixed
        dw = dw + self._slopes["coef"] * dc - self._whole.tension(raised)
        pushed = self._at_lower * dl + self._at_upper * du
        w = dw + self._slopes["lower"] * dl + self._slopes["upper"] * du + self._curvature * pushed
        dx, dp = self._respond(w, self._per_node(supply, "supply") - self._problem.net_outflow(pushed))
        self._refuse_kinks(dp, w, also=self._in_a_cycle & (np.abs(dx) > _NEGLIGIBLE * np.abs(dx).max(initial=0)))
        return dx + pushed, dp[self._node] + raised

    def gradient(self, *, flow: ArrayLike = 0, potential: ArrayLike = 0) -> Gradient:
        """Take a function of the answer back to all the data at once: a vector-Jacobian product.

        Parameters
        ----------
        flow, potential : array_like
            The function's derivatives u and v with respect to each flow and each potential.

        Returns
        -------
        Gradient
            That of ``u @ flow + v @ potential``, with an attribute for each argument of `change`.

        Raises
        ------
        ValueError
            If this function has no gradient. The message names the arcs.

        Examples
        --------
        >>> pipes = dn.Problem([0, 0], [1, 1], [4, -4], dn.Power(coef=[1, 3]))
        >>> dn.sensitivity(dn.solve(pipes)).gradient(flow=[1, 0]).linear
        array([-0.25,  0.25])
        """
        u = self._per_arc(flow, "flow")
        y, adjoint = self._respond(u, self._per_node(potential, "potential"))  # the system is symmetric
        self._refuse_kinks(adjoint, u)
        worth, slopes = u - self._problem.tension(adjoint), self._slopes
        lower, upper = self._at_lower * worth + slopes["lower"] * y, self._at_upper * worth + slopes["upper"] * y
        fixed = (_vector(potential, "potential", "node", self._node.size) - self._whole.net_outflow(y)) * self._is_fixed
        return Gradient(adjoint[self._node], *(each + 0.0 for each in (y, lower, upper, slopes["coef"] * y, fixed)))

    def _per_arc(self, values: ArrayLike, name: str) -> Array:
        return _vector(values, name, "arc", self._problem.n_arcs)

    def _per_node(self, values: ArrayLike, name: str) -> Array:
        return _gathered(self._node, _vector(values, name, "node", self._node.size) * ~self._is_fixed)

    def _named(self, arcs: Mask) -> str:
        return listing((self._problem.arc_label(int(arc)) for arc in np.flatnonzero(arcs)), most=4)

    def _on_a_kink(self, arcs: Mask) -> str:
        return f"there is no derivative on a kink, where an arc has just reached its bound: {self._named(arcs)}"

    def _not_unique(self, nodes: Mask) -> str:
        problem = self._problem
        names = listing((problem.names[node] for node in np.flatnonzero(nodes)), most=4)
        arcs = self._named(self._cut & (nodes[problem.tail] | nodes[problem.head]))
        return f"the potentials of {{{names}}} are not unique, or not differentiable, since no flow responds on {arcs}"


def sensitivity(result: Result, *, tol: float = 1e-8) -> Sensitivity:
    """The derivatives of an optimal flow and its potentials with respect to the problem's data.

    Parameters
    ----------
    result : Result
        A converged answer, from any solver.
    tol : float
        A flow or a tension counts as on a kink if it is this near, relative to the largest.

    Returns
    -------
    Sensitivity
        Its `change` takes a change of the data forward, and its `gradient` takes a function of the answer back.
        Each costs about as much as one Newton step that is solved exactly.

    Raises
    ------
    ValueError
        If the run did not converge.

    Warns
    -----
    UserWarning
        If an arc is on a kink, or some potentials are not unique. It names the arcs. The derivatives that do not depend
        on them are still given, and asking for one that does raises ValueError.

    Examples
    --------
    >>> pipes = dn.Problem([0, 0], [1, 1], [4, -4], dn.Power(coef=[1, 3]))
    >>> dflow, dpotential = dn.sensitivity(dn.solve(pipes)).change(linear=[1, 0])
    >>> dflow
    array([-0.25,  0.25])
    """
    if not isinstance(result, Result):
        raise ValueError(f"sensitivity needs a result, such as dn.solve(problem), and not a {type(result).__name__}")
    if not result.converged:
        raise ValueError("the run did not converge, so it has no optimum to differentiate")
    return Sensitivity(result, tol)


def _vector(values: ArrayLike, name: str, place: str, count: int) -> Array:
    array = numbers(values, name, place)
    if array.ndim and array.size != count:
        raise ValueError(f"{name} needs one entry for each {place}, so {count} and not {array.size}")
    return np.broadcast_to(array, count)


def _kinks(problem: Problem, part: np.ndarray, may_rise: Mask, may_fall: Mask) -> Mask:
    """The arcs that are about to leave a bound, and lie on a cycle along which flow could then move."""
    tail, head = part[problem.tail], part[problem.head]
    ends = np.append(tail[may_rise], head[may_fall]), np.append(head[may_rise], tail[may_fall])
    moves = sparse.csr_array((np.ones(ends[0].size), ends), shape=(part.max() + 1,) * 2)
    cycle = connected_components(moves, connection="strong")[1]
    return (may_rise | may_fall) & (cycle[tail] == cycle[head])
