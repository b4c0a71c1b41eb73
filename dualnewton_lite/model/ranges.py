"""How far each optimal potential can slide. It decides uniqueness where Theorem 2 is silent."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from .arrays import Array
from .fixed import _in_reduced_form
from .problem import components
from .uniqueness import Solution, out_of_reach, tension_room


def potential_ranges(result: Solution, *, tol: float = 1e-6) -> tuple[Array, Array]:
    """The least and the greatest optimal value of each potential, with 0 at the last node of its component.

    Potentials are optimal exactly when each arc's tension calls for its optimal flow. That confines the tension to an
    interval, and how far a node can rise is then the length of a shortest path. Linear arcs are allowed.

    Parameters
    ----------
    result, tol
        As in `uniqueness`.

    Returns
    -------
    least, greatest : ndarray
        One entry per node, which may be infinite.

    Raises
    ------
    ValueError
        If the run did not converge, or an arc is at a bound where its marginal cost is infinite.

    Examples
    --------
    >>> full_pipe = dn.Problem([0], [1], [2, -2], dn.Power(upper=2))
    >>> np.round(dn.potential_ranges(dn.solve(full_pipe)), 6)
    array([[ 2.,  0.],
           [inf,  0.]])
    """
    if not result.converged:
        raise ValueError("the run did not converge, so its flow says nothing of the optimal potentials")
    problem, _, potential, _, node = _in_reduced_form(result)
    m = problem.n_nodes
    lost = out_of_reach(problem, result.flow)
    if components(m, problem.tail[~lost], problem.head[~lost]).max() > problem.component.max():
        arc = problem.arc_label(int(lost.argmax()))
        raise ValueError(f"there may be no optimal potentials: {arc} is at a bound where its marginal cost is infinite")
    fall, rise = tension_room(problem, result.flow, problem.tension(potential), tol)
    # A tail can rise by as much as its head does, plus the room for its tension to rise; and likewise a head.
    start, end = np.append(problem.head, problem.tail), np.append(problem.tail, problem.head)
    room = np.append(rise, fall)
    order = np.argsort(room)[: np.isfinite(room).sum()]
    kept = order[np.unique((start * m + end)[order], return_index=True)[1]]  # of parallel limits, the tightest
    limits = sparse.csr_array((room[kept], (start[kept], end[kept])), shape=(m, m))
    down, up = (dijkstra(graph, indices=problem.last_nodes, min_only=True) for graph in (limits.T, limits))
    return result.potential - down[node], result.potential + up[node]
