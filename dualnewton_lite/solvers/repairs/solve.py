"""`solve`, from top to bottom: check, take out the fixed arcs, run the route that suits, test, and refine if asked."""

import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import norm
from ...model.costs.entropy import Entropy
from ...model.dual import potentials
from ...model.feasibility import check_feasible
from ...model.kkt import Residuals, TerminationTest, flow_scale
from ...model.problem import Problem, check_problem
from ..harness import BY_CALLBACK, Callback, _taking_fixed_nodes
from ..result import Recorder, Result, check_stopping
from .epsilon_scaling import Table, epsilon_scaling
from .history import RunHistory
from .iterative_refinement import refined
from .linear_programs import is_linear, linear_answer, refuse_if_unbounded
from .minimiser import Minimiser
from .presolve import without_fixed_arcs
from .progress import progress_shown
from .scales import Scales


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
        Potentials to start from, such as those of a similar problem. They do not help if a linear arc has a bound.
    max_iterations, callback, keep_iterates
        As in `dual_newton`. A linear problem of up to 50,000 arcs usually goes to SciPy's HiGHS, which counts as one
        step, but not if a `callback` or `keep_iterates` asks to see Newton's.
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
    if has_linear_arcs := (cost := problem.cost).is_linear.any():
        refuse_if_unbounded(problem)

    test, is_watched = TerminationTest(problem, tol), callback is not None or keep_iterates
    # An infeasible problem overflows before it is found out.
    with np.errstate(all="ignore"), progress_shown(callback, progress) as callback:
        history = RunHistory(problem, max_iterations, callback, Recorder(problem, "solve", keep_iterates))
        network, minimiser = without_fixed_arcs(problem), None

        if has_linear_arcs and is_linear(problem):
            flow, potential = linear_answer(network, history, first, is_watched=is_watched)
        elif isinstance(cost, Entropy) and (table := Table.of(problem)):
            flow, potential = epsilon_scaling(table, history, first, table.epsilon, test)
        else:
            minimiser = Minimiser(network, history, Scales(problem), tol)
            flow, potential = minimiser.run(first)

        answer = test(flow, potential)
        if answer.asks_for_refinement:
            answer = refined(answer, network, history, minimiser)
        fault, value = answer.fault, answer.dual_value

    if fault:
        problem.cost.check_at(answer.flow)
    if fault or _may_hide_infeasibility(answer):
        check_feasible(problem)  # left until now, because an answer that passes is usually proof enough
    return history.recorder.result(answer.flow, answer.potential, value, fault and _trouble(history, fault))


def _may_hide_infeasibility(answer: Residuals) -> bool:
    """Whether the tolerance reaches an infinite cost, or was widened by a circulation."""
    problem, flow, scale = answer.problem, answer.flow, flow_scale(answer.problem, answer.flow)
    if problem.supply.any() and scale > norm(problem.supply):
        return True
    cost, near = problem.cost, answer.test.tol * scale * problem.n_nodes**0.5
    return any(
        ends.any() and (np.abs(flow - bound)[ends] <= near).any()
        for ends, bound in zip(cost.open_ends(), (cost.lower, cost.upper))
    )


def _trouble(history: RunHistory, fault: str) -> str:
    if history.called_off:
        return BY_CALLBACK
    if history.must_stop():
        return f"out of steps; raise max_iterations ({fault})"
    return f"{fault}, and double precision gets no closer; loosen tol, or narrow the range of the data"
