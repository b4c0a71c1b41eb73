"""The route for a problem whose arcs are all linear: SciPy's simplex code if it is small, and otherwise our own steps."""

import numpy as np
import scipy  # which loads scipy.optimize only when it is used
from scipy import sparse
from scipy.sparse.csgraph import maximum_flow

from ...model.arrays import Array, InfeasibleError, sizes_of
from ...model.costs import Power
from ...model.cycles import check_bounded
from ...model.dual import balanced_supply
from ...model.kkt import TerminationTest
from ...model.problem import Problem
from .crossover import crossover
from .epsilon_scaling import Table, epsilon_scaling
from .history import RunHistory
from .minimiser import Minimiser
from .scales import Scales

EXACT = 1e-13  # the tolerance to which a vertex is tested
FINE_TOL = 1e-9  # and that to which an interior point is, when there are too many arcs for a crossover
WIDEST_RANGE = 1e9  # of the prices or the amounts, over 1 or their least. Beyond it rounding could hide a wrong vertex.
LARGE_TABLE = 10_000  # routes; from here on, ε-scaling is the quicker
LARGE_NETWORK = 50_000  # arcs; HiGHS would take many seconds, in which it shows no progress and cannot be interrupted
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
                crossover(free, np.zeros(problem.n_arcs), np.zeros(problem.n_nodes))
        raise


def linear_answer(network: Problem, history: RunHistory, start: Array, *, is_watched: bool) -> tuple[Array, Array]:
    """An exact optimum of the history's problem. A simplex code has no steps to show, so a watched run takes Newton's."""
    problem, table = history.problem, Table.of(history.problem)
    is_large, is_plain = (
        problem.n_arcs > (LARGE_TABLE if table else LARGE_NETWORK),
        not any(map(_is_wide, _data(problem))),
    )
    if is_plain and not (is_large or is_watched) and history.max_iterations and (answer := _by_highs(problem)):
        history.report_answer(np.clip(0, problem.cost.lower, problem.cost.upper), start)
        history.report_answer(*answer)
        return answer
    if table:
        flow, potential = epsilon_scaling(table, history, start, ROUGH_EPSILON * table.range)
    elif is_large and not _is_wide(_data(problem)[0]):
        flow, potential = Minimiser(network, history, Scales(problem), FINE_TOL).run(start)
        if not history.must_stop() and (answer := _rounded(problem, flow, potential)):
            return answer
    else:
        flow, potential = Minimiser(network, history, Scales(problem), ROUGH_TOL).run(start)
    return (flow, potential) if history.must_stop() else crossover(problem, flow, potential)


def _by_highs(problem: Problem) -> tuple[Array, Array] | None:
    """An optimal vertex, whole if the data are. None if HiGHS finds no answer, since it cannot say which cut is full."""
    cost, (price, amounts) = problem.cost, _data(problem)
    supply, bounds = balanced_supply(problem), np.c_[cost.lower, cost.upper]
    found = scipy.optimize.linprog(price, A_eq=problem.incidence(), b_eq=supply, bounds=bounds)
    if not found.success:
        return None
    flow = np.clip(_whole_like(amounts, found.x), cost.lower, cost.upper)
    potential = problem.grounded(_whole_like(price, found.eqlin.marginals))
    if TerminationTest(problem, EXACT).fault(flow, potential) or (_is_whole(amounts) and problem.imbalance(flow).any()):
        return crossover(problem, flow, potential)
    return flow, potential


def _rounded(problem: Problem, flow: Array, potential: Array) -> tuple[Array, Array] | None:
    """An optimum from among several that tie, made whole if the data are. None if it was not an optimum."""
    price, amounts = _data(problem)
    if _is_whole(amounts):
        flow = _rounded_flow(problem, flow)
        if problem.imbalance(flow).any() or _is_wide(flow):
            return None
    if _is_whole(price):  # rounding all down from one threshold keeps every tension on its side of a whole price
        parts = np.sort(potential % 1)
        gaps = np.diff(parts, append=parts[0] + 1)
        potential = problem.grounded(np.floor(potential - (parts + gaps / 2)[gaps.argmax()]))
    return None if TerminationTest(problem, FINE_TOL).fault(flow, potential) else (flow, potential)


def _rounded_flow(problem: Problem, flow: Array) -> Array:
    """Each flow rounded down, and then enough of them rounded up again, by a maximum flow, for every node to balance."""
    m, whole = problem.n_nodes, np.floor(flow)
    arcs, lacking, nodes = np.flatnonzero(whole < flow), -problem.imbalance(whole), np.arange(m)
    ends = np.r_[problem.tail[arcs], np.full(m, m), nodes], np.r_[problem.head[arcs], nodes, np.full(m, m + 1)]
    room = np.r_[np.ones(arcs.size), lacking.clip(0), (-lacking).clip(0)].astype(np.int32)
    sent = maximum_flow(sparse.csr_array((room, np.array(ends, dtype=np.int32)), shape=(m + 2, m + 2)), m, m + 1).flow
    if arcs.size:  # parallel arcs share what was sent between their ends
        pairs = problem.tail[arcs] * m + problem.head[arcs]
        arcs, pairs = arcs[order := np.argsort(pairs)], pairs[order]
        whole[arcs] += np.arange(arcs.size) - np.searchsorted(pairs, pairs) < sent[pairs // m, pairs % m]
    return whole


def _data(problem: Problem) -> tuple[Array, Array]:
    """The prices that matter, and the supplies and bounds."""
    cost = problem.cost
    return np.where(cost.lower < cost.upper, cost.linear, 0.0), np.r_[problem.supply, cost.lower, cost.upper]


def _is_wide(values: Array) -> bool:
    sizes = sizes_of(values)
    return bool(sizes.max(initial=0) > WIDEST_RANGE * sizes.min(initial=1))


def _is_whole(values: Array) -> bool:
    return bool(np.all(values == np.floor(values)))


def _whole_like(data: Array, values: Array) -> Array:
    return (np.round(values) if _is_whole(data) else values) + 0.0  # which turns -0 into 0
