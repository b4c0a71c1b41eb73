"""Mixed scales: subtract what is known of the answer, and solve for the small correction as a problem of its own."""

import numpy as np

from ...model.arrays import EPSILON, Array, InfeasibleError, norm
from ...model.costs import Cost, Power
from ...model.costs.mixed import Mixed, joined
from ...model.feasibility import CUT_ROUNDING, check_cut
from ...model.kkt import SCALE_GAP, Residuals, TerminationTest, _lost_in_tension
from ...model.problem import Problem, components
from .history import RunHistory
from .minimiser import Minimiser
from .polishing import polished, pulled_in
from .presolve import _merged, still_to_send
from .scales import Scales

MOST_CORRECTIONS = 8  # each gains at least SCALE_GAP, so these span more than a double's digits twice over
FINEST = EPSILON**0.5  # the tolerance of a correction; two of these reach rounding
SLACK = 2 * EPSILON  # of a node's traffic: the imbalance that no correction of its flows could express


def refined(answer: Residuals, network: Problem, history: RunHistory, minimiser: Minimiser | None = None) -> Residuals:
    """An answer that is right for the network as a whole, made right at every node and arc if that can be done.

    If the `minimiser` found it, one that is right but not sharp also gets one correction. The other routes need none.
    """
    # Polishing may do harm, so it is tried on the side, and the work goes on from the unpolished answer.
    finished, is_sharp_enough = polished(answer), minimiser is None
    fallback = None if finished.fault else finished
    if finished.asks_for_refinement and minimiser and (further := minimiser.continued()):
        answer = answer.test(*further)
        finished = polished(answer)
    first = answer
    for attempt in range(MOST_CORRECTIONS):
        if finished.fault and not (trickling := _with_trickles(finished, history)).fault:
            finished = trickling
        if not finished.fault:
            if finished.is_sharp or is_sharp_enough:
                break
            answer, fallback, is_sharp_enough = finished, finished, True
        if history.must_stop() or not np.isfinite(answer.flow.sum() + answer.potential.sum()):
            break
        answer = _corrected(pulled_in(answer), network, history, is_elastic=attempt > 0)
        finished = polished(answer)
    if not finished.fault:
        return finished
    return fallback or min(first, answer, key=lambda each: norm(each.imbalance))


def _with_trickles(answer: Residuals, history: RunHistory) -> Residuals:
    """If only empty arcs are wrongly priced, they carry a circulation too small for any other arc to feel. Find it."""
    problem, cost = answer.problem, answer.problem.cost
    is_idle = (answer.flow == 0) & (cost.lower < cost.upper)
    is_idle &= ~(cost.is_linear & (cost.lower < 0) & (cost.upper > 0))
    if answer.unbalanced.any() or is_idle.all() or history.must_stop() or np.any(answer.wrong_tensions & ~is_idle):
        return answer
    group = components(problem.n_nodes, problem.tail[~is_idle], problem.head[~is_idle])
    arcs = np.flatnonzero(is_idle & (group[problem.tail] != group[problem.head]))
    if not answer.wrong_tensions[arcs].any():
        return answer
    idle = _merged(problem, group, arcs, answer.potential, np.zeros(group.max() + 1))

    def total(trickles: Array, shift: Array) -> tuple[Array, Array]:
        flow = answer.flow.copy()
        flow[arcs] = trickles
        return flow, problem.grounded(answer.potential + shift[group])

    inner = history.of_part(idle, total)
    minimiser = Minimiser(idle, inner, Scales(idle), answer.test.tol)
    found = TerminationTest(idle, answer.test.tol)(*minimiser.run(np.zeros(idle.n_nodes)))
    found = refined(found, idle, inner, minimiser) if found.fault else found
    return answer.test(*total(found.flow, found.potential))


def _corrected(answer: Residuals, network: Problem, history: RunHistory, *, is_elastic: bool) -> Residuals:
    problem, cost, m, n = answer.problem, answer.problem.cost, answer.problem.n_nodes, answer.problem.n_arcs
    slack = SLACK * answer.traffic
    flow_error, price_error = _errors(answer)
    known, costs = _about(answer, flow_error)

    # One more node takes up the rounding errors of the large nodes, which could otherwise overfill a cut. Its arcs
    # are elastic variables. They make the problem harder, so the first correction does without them.
    supply = still_to_send(problem, known, network.component)
    large = np.flatnonzero(is_elastic & (slack > CUT_ROUNDING * np.abs(supply).mean()))
    # Without the elastic variables, that rounding limits what a correction can gain.
    tol = FINEST if is_elastic or not flow_error else float(np.clip(slack.sum() / flow_error, FINEST, 1 / SCALE_GAP))
    elastic = Power((price_error or Scales(problem).typical_price) / slack[large], 2, 0, -slack[large], slack[large])
    ends = np.append(network.tail, large), np.append(network.head, np.full(large.size, m))
    correction = Problem(*ends, np.append(supply, 0), joined(costs, elastic))

    def total(change: Array, shift: Array) -> tuple[Array, Array]:
        flow = np.clip(known + change[:n], cost.lower, cost.upper)
        return flow, problem.grounded(answer.potential + problem.grounded(shift[:m]))

    inner = history.of_part(correction, total)
    try:
        minimiser = Minimiser(correction, inner, Scales(correction, flow_error, price_error), tol)
        return answer.test(*total(*minimiser.run(np.zeros(m + 1))))
    except InfeasibleError as refusal:
        check_cut(problem, np.isin(np.arange(m), refusal.nodes))
        return answer if is_elastic else _corrected(answer, network, history, is_elastic=True)


def _errors(answer: Residuals) -> tuple[float, float]:
    """How far off a flow may be, and a tension."""
    problem, cost, traffic, imbalance = answer.problem, answer.problem.cost, answer.traffic, np.abs(answer.imbalance)
    missed = answer.wrong_tensions
    if not (missed.any() or answer.unbalanced.any()):
        missed = answer.hidden_misses | (cost.is_linear & (answer.misses > 0))
    moves = np.abs(cost.flow(answer.tension) - answer.flow)
    moves = np.minimum(moves, np.maximum(traffic[problem.tail], traffic[problem.head]))
    flow_error = max(
        imbalance.max(initial=0, where=imbalance > SLACK * traffic),
        moves.max(initial=0, where=missed & ~cost.is_linear),
    )
    return float(flow_error), float(answer.misses.max(initial=0, where=missed & (answer.misses < np.inf)))


def _about(answer: Residuals, flow_error: float) -> tuple[Array, Cost]:
    """The flows that dwarf their error, and the cost of changing them, which is a parabola. Others are solved afresh."""
    cost, flow, tension = answer.problem.cost, answer.flow, answer.tension
    open_lower, open_upper = cost.open_ends()
    clearance = np.minimum(
        np.where(open_lower, flow - cost.lower, np.inf), np.where(open_upper, cost.upper - flow, np.inf)
    )
    fixed = cost.lower == cost.upper
    curvature = np.where(cost.is_linear | fixed, 0.0, cost.curvature(flow))
    reduced = np.where(fixed, 0.0, cost.marginal(flow) - tension - _lost_in_tension(answer.problem, answer.potential))
    dwarfs = np.minimum(np.abs(flow), clearance) > SCALE_GAP * flow_error
    settled = cost.is_linear | fixed | (dwarfs & np.isfinite(curvature + reduced))
    kept, fresh = np.flatnonzero(settled), np.flatnonzero(~settled)
    parabolas = Power(curvature[kept], 2, reduced[kept], (cost.lower - flow)[kept], (cost.upper - flow)[kept])
    return np.where(settled, flow, 0.0), Mixed([(kept, parabolas), (fresh, cost.take(fresh).tilted(tension[fresh]))])
