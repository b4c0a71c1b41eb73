"""One solve of one problem, measured."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from inspect import Parameter, signature
from math import inf, nan
from typing import Any

from ..model.feasibility import check_feasible
from ..model.problem import Problem
from ..networks.lattice import lattice
from ..solvers.harness import BY_CALLBACK
from ..solvers.repairs.linear_programs import is_linear
from ..solvers.result import Result, quietly
from ..support.blame import readers_lines, steps_of
from .clock import Stopwatch
from .entrants import METHODS as METHODS
from .entrants import NAMED, Sealed, configured
from .rates import convergence_order, finishing_steps
from .watchdog import Overdue, within

# A run past its limit has this long, or its limit again if that is more, to end its iteration and so keep its numbers.
GRACE_SECONDS = 1.0


@dataclass(frozen=True)
class Case:
    """What to run. Whatever does not apply is None, such as `mu` without a logarithm, or `seed` without a lattice."""

    method: str
    shape: tuple[int, int] | None
    cost: str | None
    mu: float | None
    cg_tol: float | str | None
    seed: int | None
    preconditioner: str | None = field(default="jacobi", kw_only=True)
    problem: str = field(default="", kw_only=True)


@dataclass(frozen=True)
class Job(Case):
    """A case with a solver or a problem of the caller's own."""

    solver: Sealed
    network: Sealed | None
    pass_limit: float


@dataclass(frozen=True)
class Row(Case):
    """A case, and how it went. If it did not converge, its work is what it had spent when it stopped."""

    nodes: int
    arcs: int
    converged: bool
    error: float
    objective: float
    iterations: int
    cg_steps: int
    arc_evaluations: int
    cpu_seconds: float
    first_phase_share: float
    order: float
    finishing_steps: float
    message: str
    passes: float = field(default=nan, kw_only=True)


def run(case: Case, tol: float, cpu_limit: float) -> Row:
    """Solve a case. Making the problem and checking its feasibility, which every method needs, are not timed."""
    problem = _problem(case)
    try:
        check_feasible(problem)
        solver = case.solver.open() if isinstance(case, Job) else _by_name(case)
        return _measured(case, problem, solver, tol, cpu_limit)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a reader's solver may raise anything, and `sys.exit` raises no Exception
        return failure(case, error, problem)


def failure(case: Case, error: BaseException, problem: Problem | None = None, reason: str = "") -> Row:
    """The row of a run that gave no result."""
    problem = _problem(case) if problem is None else problem
    lines = " ".join(readers_lines(steps_of(error)).split())
    known: dict[str, Any] = _described(case, problem) | {"converged": False}
    known["message"] = (reason or f"raised {type(error).__name__}: {error}") + (f" ({lines})" if lines else "")
    unknown: dict[str, Any] = {each.name: nan for each in fields(Row)}
    return Row(**unknown | known)


def _problem(case: Case) -> Problem:
    if isinstance(case, Job) and case.network is not None:
        return case.network.open()
    assert case.shape and case.cost and case.seed is not None
    return lattice(*case.shape, cost=case.cost, seed=case.seed, mu=1.0 if case.mu is None else case.mu)


def _by_name(case: Case) -> Callable[..., Result]:
    return configured(NAMED[case.method], case.cg_tol, case.preconditioner)


def _described(case: Case, problem: Problem) -> dict[str, Any]:
    settings = {each.name: getattr(case, each.name) for each in fields(Case)}
    return settings | {"nodes": problem.n_nodes, "arcs": problem.n_arcs}


def _measured(case: Case, problem: Problem, solver: Callable[..., Result], tol: float, cpu_limit: float) -> Row:
    own_callback = getattr(solver, "keywords", {}).get("callback") or (lambda _: False)

    def callback(iterate: object) -> bool:
        return watch.seconds > cpu_limit or bool(own_callback(iterate))

    budget = case.pass_limit if isinstance(case, Job) else inf
    cap = {"max_iterations": int(budget)} if budget < inf else {}  # an iteration takes a pass at least
    # A callback would take `solve` off its usual route for a linear problem. The watchdog still keeps the limit.
    options = _accepted(solver, tol=tol, **cap, **({} if is_linear(problem) else {"callback": callback}))
    watch = Stopwatch()  # of this thread alone, so that any executor measures the same
    too_long = f"over the limit of {cpu_limit:g} CPU seconds"
    try:
        with quietly():  # the row says so
            result = within(max(cpu_limit, 0) + max(cpu_limit, GRACE_SECONDS), lambda: solver(problem, **options))
    except Overdue as error:
        return replace(failure(case, error, problem, f"{too_long}, and interrupted"), cpu_seconds=watch.seconds)
    seconds, wall_seconds, was_helped = watch.seconds, watch.wall_seconds, watch.waited_for_helpers
    if not isinstance(result, Result):
        raise TypeError(f"a solver must return a Result, not {result!r:.60}; is `@dn.method` missing?")
    history, message, converged = result.history, result.message, result.converged
    if seconds > cpu_limit:
        message = message.replace(BY_CALLBACK, too_long)
    if converged and history.error[-1] > tol and result.method != "solve":  # which has a stricter test of its own
        converged, message = False, f"stopped at error {history.error[-1]:.1e}: its own tol is looser than the sweep's"
    if converged and result.passes > budget:
        converged, message = False, f"it needed {result.passes:,.0f} passes, and the limit is {budget:,.0f}"
    return Row(
        **_described(case, problem),
        converged=converged,
        error=float(history.error[-1]),
        objective=result.objective,
        iterations=result.iterations,
        cg_steps=result.cg_iterations,
        arc_evaluations=int(history.arc_evaluations.sum()),
        passes=result.passes,
        cpu_seconds=seconds * (1 - result.checking_seconds / wall_seconds),
        first_phase_share=result.first_phase_seconds / (float(history.time[-1]) or 1.0),
        order=convergence_order(history.error) if converged else nan,
        finishing_steps=finishing_steps(history.error) if converged else nan,
        message=message + "; other threads did most of the work, which cpu_seconds leaves out" * was_helped,
    )


def _accepted(solver: Callable[..., Result], **options: Any) -> dict[str, Any]:
    parameters = signature(solver).parameters
    takes_all = any(each.kind is Parameter.VAR_KEYWORD for each in parameters.values())
    return {name: value for name, value in options.items() if takes_all or name in parameters}
