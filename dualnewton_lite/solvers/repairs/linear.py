"""The route for a problem whose arcs are all linear: the simplex code that comes with SciPy, not taken on trust."""

import numpy as np
import scipy  # which loads scipy.optimize only when it is used

from ...model.arrays import Array, InfeasibleError, sizes_of
from ...model.costs import Power
from ...model.cycles import check_bounded
from ...model.dual import balanced_supply
from ...model.judge import Judge
from ...model.problem import Problem
from .cooling import Table, cool
from .logbook import Logbook
from .rounds import Rounds
from .scales import Scales
from .vertex import optimal_vertex

EXACT = 1e-13  # the tolerance to which a vertex is judged
WIDEST_RANGE = 1e9  # of the prices or the amounts, over 1 or their least. Beyond it rounding could hide a wrong vertex.
LARGE_TABLE = 10_000  # routes; from here on, cooling is the quicker
# Newton's steps need only point out the arcs that matter, since the finish is exact.
ROUGH_TOL = 1e-3
ROUGH_EPSILON = 1e-3  # of a transport problem, as a share of its costs' range


def is_linear(problem: Problem) -> bool:
    """Whether every arc that can move is linear."""
    cost = problem.cost
    return bool(cost.is_linear.any() and np.all(cost.is_linear | (cost.lower == cost.upper)))


def refuse_if_unbounded(problem: Problem) -> None:
    """Raise ValueError if the cost can fall without limit, or InfeasibleError if there is no flow to begin with."""
    try:
        check_bounded(problem)
    except ValueError as refusal:
        if is_linear(problem) and not isinstance(refusal, InfeasibleError):
            # Whole numbers can be infeasible by less than rounding. The exact method, without costs, raises if so.
            free = problem.replace(cost=Power(0, 2, 0, problem.cost.lower, problem.cost.upper))
            with np.errstate(all="ignore"):
                optimal_vertex(free, np.zeros(problem.n_arcs), np.zeros(problem.n_nodes))
        raise


def linear_answer(network: Problem, log: Logbook, start: Array, *, is_watched: bool) -> tuple[Array, Array]:
    """An optimal vertex of the logbook's problem. A simplex code has no steps to show, so a watched run takes Newton's."""
    problem, table = log.problem, Table.of(log.problem)
    suits_simplex = not is_watched and log.max_iterations and not (table and problem.n_arcs > LARGE_TABLE)
    if suits_simplex and (answer := _by_highs(problem)):
        log.report_answer(np.clip(0, problem.cost.lower, problem.cost.upper), start)
        log.report_answer(*answer)
        return answer
    if table:
        flow, potential = cool(table, log, start, ROUGH_EPSILON * table.range)
    else:
        flow, potential = Rounds(network, log, Scales(problem), ROUGH_TOL).run(start)
    return (flow, potential) if log.must_stop() else optimal_vertex(problem, flow, potential)


def _by_highs(problem: Problem) -> tuple[Array, Array] | None:
    """An optimal vertex, whole if the data are. None if HiGHS finds no answer, since it cannot say which cut is full."""
    cost = problem.cost
    price, amounts = np.where(cost.lower < cost.upper, cost.linear, 0.0), np.r_[problem.supply, cost.lower, cost.upper]
    if _is_wide(price) or _is_wide(amounts):
        return None
    supply, bounds = balanced_supply(problem), np.c_[cost.lower, cost.upper]
    found = scipy.optimize.linprog(price, A_eq=problem.incidence(), b_eq=supply, bounds=bounds)
    if not found.success:
        return None
    flow = np.clip(_whole_like(amounts, found.x), cost.lower, cost.upper)
    potential = problem.grounded(_whole_like(price, found.eqlin.marginals))
    if Judge(problem, EXACT).fault(flow, potential) or (_is_whole(amounts) and problem.imbalance(flow).any()):
        return optimal_vertex(problem, flow, potential)
    return flow, potential


def _is_wide(values: Array) -> bool:
    sizes = sizes_of(values)
    return bool(sizes.max(initial=0) > WIDEST_RANGE * sizes.min(initial=1))


def _is_whole(values: Array) -> bool:
    return bool(np.all(values == np.floor(values)))


def _whole_like(data: Array, values: Array) -> Array:
    return (np.round(values) if _is_whole(data) else values) + 0.0  # which turns -0 into 0
