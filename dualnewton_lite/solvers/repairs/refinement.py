"""Mixed scales: subtract what is known of the answer, and solve for the small correction as a problem of its own."""

import numpy as np

from ...model.arrays import EPSILON, Array, InfeasibleError
from ...model.costs import Power
from ...model.costs.mixed import Mixed, joined
from ...model.feasibility import CUT_ROUNDING, check_cut
from ...model.judge import ROUNDING, SCALE_GAP, Judge
from ...model.problem import Problem
from .driver import Driver
from .sliding import pulled_in
from .tidying import emptied, tidied

MOST_CORRECTIONS = 8  # each gains at least SCALE_GAP, so these span more than a double's digits twice over
MIXED = 1e5  # a node this many times the smallest supply can, within the default tolerance, misplace 0.1% of that
POLISH = 100  # times the tolerance: the share of the smallest supply, or of an arc's own price, that may be lost
FINEST = EPSILON**0.5  # the tolerance of a correction; two of these reach rounding
SLACK = 2 * EPSILON  # of a node's traffic: the imbalance that no correction of its flows could express


def refined(driver: Driver, judge: Judge, flow: Array, potential: Array, *, polish: bool) -> tuple[Array, Array]:
    """An answer that is right for the network as a whole, made right at every node if that can be done.

    To `polish` is to make one more correction if the answer passes only because large nodes or large potentials
    excuse what small arcs would notice.
    """
    problem, accepted = judge.problem, None
    potential = pulled_in(problem, problem.cost, flow, potential)
    if judge.fault(tidy := emptied(judge, flow), potential):
        flow, potential = driver.sharpened(flow, potential)
        tidy = tidied(judge, flow)
    for attempt in range(MOST_CORRECTIONS + 1):
        potential = pulled_in(problem, problem.cost, flow, potential)
        if not judge.fault(tidy, potential):
            if accepted or not (polish and _is_blurred(judge, tidy, potential)):
                return tidy, potential
            accepted = tidy, potential
        if attempt == MOST_CORRECTIONS or driver.must_stop() or not np.isfinite(flow.sum() + potential.sum()):
            break
        flow, potential = _corrected(driver, judge, flow, potential, leaky=attempt > 0)
        tidy = tidied(judge, flow)
    return accepted or (flow, potential)


def _is_blurred(judge: Judge, flow: Array, potential: Array) -> bool:
    traffic, least = judge.problem.traffic(flow), np.abs(judge.supply).min(initial=np.inf, where=judge.supply != 0)
    visible = np.maximum(POLISH * judge.tol * least, ROUNDING * traffic)
    if traffic.max() > MIXED * least and np.any(np.abs(judge.imbalance(flow)) > visible):
        return True
    return bool(_hidden_misses(judge, flow, potential, traffic).any())


def _hidden_misses(judge: Judge, flow: Array, potential: Array, traffic: Array) -> Array:
    """Errors in tensions that are lost in the rounding of the potentials, yet are large beside their arcs' prices."""
    misses, own = judge.misses_and_prices(flow, potential, traffic)
    return np.where((own > 0) & (misses > POLISH * judge.tol * own), misses, 0.0)


def _corrected(driver: Driver, judge: Judge, flow: Array, potential: Array, *, leaky: bool) -> tuple[Array, Array]:
    problem, cost, m, n = judge.problem, judge.problem.cost, judge.problem.n_nodes, judge.problem.n_arcs
    tension, traffic = problem.tension(potential), problem.traffic(flow)
    misses, slack = judge.price_faults(flow, potential, traffic), SLACK * traffic
    misses = misses if misses.any() else _hidden_misses(judge, flow, potential, traffic)
    imbalance = np.abs(judge.imbalance(flow))
    moves = np.minimum(np.abs(cost.flow(tension) - flow), np.maximum(traffic[problem.tail], traffic[problem.head]))
    size = max(
        imbalance.max(initial=0, where=imbalance > slack), moves.max(initial=0, where=(misses > 0) & ~cost.is_linear)
    )

    # Where a flow dwarfs its correction, a parabola stands in for the cost. Other arcs are solved afresh.
    open_lower, open_upper = cost.open_ends()
    clearance = np.minimum(
        np.where(open_lower, flow - cost.lower, np.inf), np.where(open_upper, cost.upper - flow, np.inf)
    )
    curvature, reduced = np.where(cost.is_linear, 0.0, cost.curvature(flow)), cost.marginal(flow) - tension
    settled = cost.is_linear | (
        (np.minimum(np.abs(flow), clearance) > SCALE_GAP * size) & np.isfinite(curvature + reduced)
    )
    known, kept, fresh = np.where(settled, flow, 0.0), np.flatnonzero(settled), np.flatnonzero(~settled)
    parabolas = Power(curvature[kept], 2, reduced[kept], (cost.lower - flow)[kept], (cost.upper - flow)[kept])
    costs = Mixed([(kept, parabolas), (fresh, cost.take(fresh).tilted(tension[fresh]))])

    # One more node takes up the rounding errors of the large nodes, which could otherwise overfill a cut. Its arcs
    # spoil the preconditioners, so the first correction does without them.
    supply, price = -judge.imbalance(known), float(misses.max(initial=0, where=misses < np.inf))
    large = np.flatnonzero(leaky & (slack > CUT_ROUNDING * np.abs(supply).mean()))
    tol = FINEST if leaky or not size else float(np.clip(slack.sum() / size, FINEST, 1 / SCALE_GAP))
    leaks = Power((price or driver.typical_price) / slack[large], 2, 0, -slack[large], slack[large])
    ends = np.append(problem.tail, large), np.append(problem.head, np.full(large.size, m))
    correction = Problem(*ends, np.append(supply, -supply.sum()), joined(costs, leaks))
    try:
        change, shift = driver.run_on(correction, tol, (size, price), known, potential)
    except InfeasibleError as refusal:
        check_cut(problem, np.isin(np.arange(m), refusal.nodes))
        return flow, potential
    return np.clip(known + change[:n], cost.lower, cost.upper), problem.grounded(
        potential + problem.grounded(shift[:m])
    )
