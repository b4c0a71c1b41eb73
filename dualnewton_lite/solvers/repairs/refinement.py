"""Mixed scales: subtract what is known of the answer, and solve for the small correction as a problem of its own."""

import numpy as np

from ...model.arrays import EPSILON, Array, InfeasibleError
from ...model.costs import Cost, Power
from ...model.costs.mixed import Mixed, joined
from ...model.feasibility import CUT_ROUNDING, check_cut
from ...model.judge import SCALE_GAP, Verdict
from ...model.problem import Problem
from ..result import Iterate, Recorder
from .fixed_arcs import still_to_send
from .logbook import Logbook
from .rounds import Rounds
from .scales import Scales
from .tidying import pulled_in, tidied

MOST_CORRECTIONS = 8  # each gains at least SCALE_GAP, so these span more than a double's digits twice over
FINEST = EPSILON**0.5  # the tolerance of a correction; two of these reach rounding
SLACK = 2 * EPSILON  # of a node's traffic: the imbalance that no correction of its flows could express


def refined(answer: Verdict, network: Problem, log: Logbook, rounds: Rounds | None = None) -> Verdict:
    """An answer that is right for the network as a whole, made right at every node and arc if that can be done.

    If `rounds` found it, one that is right but not sharp also gets one correction. The other routes need none.
    """
    # Tidying may do harm, so it is tried on the side, and the work goes on from the untidied answer.
    tidy, is_sharp_enough = tidied(answer), rounds is None
    fallback = None if tidy.fault else tidy
    if tidy.asks_for_refinement and rounds and (further := rounds.continued()):
        answer = answer.judge(*further)
        tidy = tidied(answer)
    for attempt in range(MOST_CORRECTIONS):
        if not tidy.fault:
            if tidy.is_sharp or is_sharp_enough:
                break
            answer, fallback, is_sharp_enough = tidy, tidy, True
        if log.must_stop() or not np.isfinite(answer.flow.sum() + answer.potential.sum()):
            break
        answer = _corrected(pulled_in(answer), network, log, leaky=attempt > 0)
        tidy = tidied(answer)
    return (fallback or answer) if tidy.fault else tidy


def _corrected(answer: Verdict, network: Problem, log: Logbook, *, leaky: bool) -> Verdict:
    problem, cost, m, n = answer.problem, answer.problem.cost, answer.problem.n_nodes, answer.problem.n_arcs
    slack = SLACK * answer.traffic
    flow_error, price_error = _errors(answer)
    known, costs = _about(answer, flow_error)

    # One more node takes up the rounding errors of the large nodes, which could otherwise overfill a cut. Its arcs
    # spoil the preconditioners, so the first correction does without them.
    supply = still_to_send(problem, known, network.component)
    large = np.flatnonzero(leaky & (slack > CUT_ROUNDING * np.abs(supply).mean()))
    # Without leaks, that rounding limits what a correction can gain.
    tol = FINEST if leaky or not flow_error else float(np.clip(slack.sum() / flow_error, FINEST, 1 / SCALE_GAP))
    leaks = Power((price_error or Scales(problem).typical_price) / slack[large], 2, 0, -slack[large], slack[large])
    ends = np.append(network.tail, large), np.append(network.head, np.full(large.size, m))
    correction = Problem(*ends, np.append(supply, 0), joined(costs, leaks))

    def total(change: Array, shift: Array) -> tuple[Array, Array]:
        flow = np.clip(known + change[:n], cost.lower, cost.upper)
        return flow, problem.grounded(answer.potential + problem.grounded(shift[:m]))

    def record(step: Iterate) -> bool:
        work = {name: inner.recorder.rows[-1][name] for name in ("step", "cg_steps", "arc_evaluations")}
        return log.report_answer(*total(step.point.flow, step.point.potential), **work)

    inner = Logbook(correction, log.max_iterations - log.recorder.iterations, record, Recorder(correction, ""))
    try:
        rounds = Rounds(correction, inner, Scales(correction, flow_error, price_error), tol)
        return answer.judge(*total(*rounds.run(np.zeros(m + 1))))
    except InfeasibleError as refusal:
        check_cut(problem, np.isin(np.arange(m), refusal.nodes))
        return answer if leaky else _corrected(answer, network, log, leaky=True)


def _errors(answer: Verdict) -> tuple[float, float]:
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


def _about(answer: Verdict, flow_error: float) -> tuple[Array, Cost]:
    """The flows that dwarf their error, and the cost of changing them, which is a parabola. Others are solved afresh."""
    cost, flow, tension = answer.problem.cost, answer.flow, answer.tension
    open_lower, open_upper = cost.open_ends()
    clearance = np.minimum(
        np.where(open_lower, flow - cost.lower, np.inf), np.where(open_upper, cost.upper - flow, np.inf)
    )
    fixed = cost.lower == cost.upper
    curvature = np.where(cost.is_linear | fixed, 0.0, cost.curvature(flow))
    reduced = np.where(fixed, 0.0, cost.marginal(flow) - tension - _lost_in_tension(answer))
    dwarfs = np.minimum(np.abs(flow), clearance) > SCALE_GAP * flow_error
    settled = cost.is_linear | fixed | (dwarfs & np.isfinite(curvature + reduced))
    kept, fresh = np.flatnonzero(settled), np.flatnonzero(~settled)
    parabolas = Power(curvature[kept], 2, reduced[kept], (cost.lower - flow)[kept], (cost.upper - flow)[kept])
    return np.where(settled, flow, 0.0), Mixed([(kept, parabolas), (fresh, cost.take(fresh).tilted(tension[fresh]))])


def _lost_in_tension(answer: Verdict) -> Array:
    """What rounding took from each tension, by Knuth's two-sum. Without it, a cycle's tensions would not add up to 0."""
    tail, head, tension = answer.potential[answer.problem.tail], answer.potential[answer.problem.head], answer.tension
    head_as_used = tail - tension
    return (tail - (tension + head_as_used)) + (head_as_used - head)
