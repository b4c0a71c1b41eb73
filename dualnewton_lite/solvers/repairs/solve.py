"""`solve`, from top to bottom: check, take out the fixed arcs, run the route that suits, judge, and refine if asked."""

import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import norm
from ...model.dual import potentials
from ...model.feasibility import check_feasible
from ...model.judge import Judge, Verdict
from ...model.problem import Problem, check_problem
from ..harness import BY_CALLBACK, Callback, _taking_fixed_nodes
from ..result import Recorder, Result, check_stopping
from .cooling import Table, cool
from .fixed_arcs import without_fixed_arcs
from .linear import is_linear, linear_answer, refuse_if_unbounded
from .logbook import Logbook
from .progress import progress_shown
from .refinement import refined
from .rounds import Rounds
from .scales import Scales, flow_scale


@_taking_fixed_nodes
def solve(
    problem: Problem,
    *,
    tol: float = 1e-8,
    start: ArrayLike | None = None,
    max_iterations: int = 2000,
    callback: Callback | None = None,
    keep_iterates: bool = False,
    progress: bool | None = None,
) -> Result:
    """Find the optimal flow and potentials, with nothing to tune. It alone takes linear arcs.

    Parameters
    ----------
    problem : Problem
    tol : float
        It has converged when, as far as rounding allows, each node balances to `tol` of its own flows, each tension
        matches its arc's marginal cost to `tol` of that cost, and the duality gap is within `tol` of all that is paid.
    start : array_like, optional
        Potentials to start from, such as those of a similar problem.
    max_iterations, callback, keep_iterates
        As in `dual_newton`. A linear problem usually goes to SciPy's HiGHS, which counts as one step, but not if a
        `callback` or `keep_iterates` asks to see Newton's.
    progress : bool, optional
        Whether to show progress. By default a long run does, in a notebook or a terminal.

    Returns
    -------
    Result
        If all arcs are linear, and supplies and bounds are integers, so are the flows. Potentials that are not unique
        come out of the size of the marginal costs along a path.

    Raises
    ------
    InfeasibleError
        If no flow has a finite cost.
    ValueError
        If the cost can fall without limit.

    Warns
    -----
    ConvergenceWarning
        If it stops short. The result's `message` says what fails.

    Examples
    --------
    >>> result = dn.solve(dn.Problem(tail=[0, 0], head=[1, 1], supply=[4, -4], cost=dn.Power(coef=[1, 3])))
    >>> result.converged, result.flow.round(6), result.potential.round(6)
    (True, array([3., 1.]), array([3., 0.]))
    """
    check_problem(problem)
    check_stopping(tol, max_iterations)
    first = problem.grounded(potentials(problem, start, "start"))
    refuse_if_unbounded(problem)

    judge, is_watched = Judge(problem, tol), callback is not None or keep_iterates
    # An infeasible problem overflows before it is found out.
    with np.errstate(all="ignore"), progress_shown(callback, progress) as callback:
        log = Logbook(problem, max_iterations, callback, Recorder(problem, "solve", keep_iterates))
        network, rounds = without_fixed_arcs(problem), None

        if is_linear(problem):
            flow, potential = linear_answer(network, log, first, is_watched=is_watched)
        elif table := Table.of(problem):
            flow, potential = cool(table, log, first, table.epsilon, judge)
        else:
            rounds = Rounds(network, log, Scales(problem), tol)
            flow, potential = rounds.run(first)

        answer = judge(flow, potential)
        if answer.asks_for_refinement:
            answer = refined(answer, network, log, rounds)
        fault, value = answer.fault, answer.dual_value

    if fault:
        problem.cost.check_at(answer.flow)
    if fault or _may_hide_infeasibility(answer):
        check_feasible(problem)  # left until now, because an answer that passes is usually proof enough
    return log.recorder.result(answer.flow, answer.potential, value, fault and _trouble(log, fault))


def _may_hide_infeasibility(answer: Verdict) -> bool:
    """Whether the tolerance reaches an infinite cost, or was widened by a circulation."""
    problem, flow, scale = answer.problem, answer.flow, flow_scale(answer.problem, answer.flow)
    if problem.supply.any() and scale > norm(problem.supply):
        return True
    cost, near = problem.cost, answer.judge.tol * scale * problem.n_nodes**0.5
    return any(
        ends.any() and (np.abs(flow - bound)[ends] <= near).any()
        for ends, bound in zip(cost.open_ends(), (cost.lower, cost.upper))
    )


def _trouble(log: Logbook, fault: str) -> str:
    if log.called_off:
        return BY_CALLBACK
    if log.must_stop():
        return f"out of steps; raise max_iterations ({fault})"
    return f"{fault}, and double precision gets no closer; loosen tol, or narrow the range of the data"
