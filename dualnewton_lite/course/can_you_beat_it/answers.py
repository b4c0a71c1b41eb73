"""Answers for 12_can_you_beat_it."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from inspect import isgeneratorfunction, signature, unwrap
from itertools import islice, product
from typing import Any

import numpy as np

from ... import Dual, Problem, Result, lattice
from ...exercises import NOT_A_FUNCTION, Judged, Number, Option, attempted
from ...model.arrays import Array, returned_vector
from ...solvers.counting import CountedDual
from ...solvers.result import quietly
from .._borrowing import solver_calls
from . import functions
from .league import MOST_PASSES, TOL, unseen

Steps = Callable[..., Iterator[Array]]
DECORATE = "Put `@dn.method` on the line before `def`."
MUST_YIELD = "A method must `yield` the potentials after each step, inside a loop."


class _Grounded(CountedDual):
    """The dual with the last node's potential fixed, as the earlier lessons have it."""

    def gradient(self, potential: Any) -> Array:
        return np.append(super().gradient(potential)[:-1], 0)


def _first_four(steps: Steps, problem: Problem, settings: dict[str, float], dual: type[Dual] = CountedDual) -> Array:
    """Measured from the last node, since a common shift changes nothing."""
    iterates = steps(dual(problem), problem.grounded(5 * np.cos(np.arange(problem.n_nodes))), **settings)
    found = [returned_vector(attempted(p), "it yielded", problem.n_nodes, "node") for p in islice(iterates, 4)]
    return np.array([p - p[-1] for p in found])


@dataclass(frozen=True)
class Method:
    """A method, judged by its first four iterates under each of three `settings`."""

    right: Steps
    settings: list[dict[str, float]]
    diagnoses: Mapping[str, Steps]

    def fault(self, answer: Any) -> str | None:
        if not callable(answer):
            return NOT_A_FUNCTION
        if not isgeneratorfunction(steps := unwrap(answer)):
            return MUST_YIELD
        if not self.settings[0].keys() <= signature(steps).parameters.keys():
            return f"Keep the names of the arguments: {' and '.join(self.settings[0])}."
        problems = [lattice(2, 2), lattice(2, 3, cost="log"), lattice(3, 2, cost="cubic")]
        cases = list(zip(problems, self.settings))
        given = [_first_four(steps, *case) for case in cases]
        if steps is answer:
            return DECORATE
        if sum(1 for _ in islice(steps(CountedDual(problems[0]), np.zeros(4), **self.settings[0]), 1001)) <= 1000:
            return "Your method ends early. Loop for ever: the harness does the stopping."
        duals = CountedDual, _Grounded
        for (diagnosis, wrong), dual in product([(None, self.right), *self.diagnoses.items()], duals):
            if all(np.allclose(yours, _first_four(wrong, *case, dual)) for yours, case in zip(given, cases)):
                return diagnosis
        differs = [
            np.all([~np.isclose(yours, _first_four(self.right, *case, dual)).all(1) for dual in duals], axis=0)
            for yours, case in zip(given, cases)
        ]
        settings, steps_off = max(zip(self.settings, differs), key=lambda pair: pair[1].any())
        listed = " and ".join(f"{name}={value:g}" for name, value in settings.items())
        advice = (
            "Is the gradient computed again at each step?" if steps_off.argmax() else "Compare it with the formula."
        )
        return f"With {listed}, your potentials first go wrong at step {steps_off.argmax() + 1}. {advice}"


def _ball(dual: Dual, p: Array, step: float, beta: float = 0, look_ahead: bool = False) -> Iterator[Array]:
    move = 0 * p
    while True:
        move = beta * move - step * dual.gradient(p + look_ahead * beta * move)
        yield (p := p + move)


def _stale(dual: Dual, p: Array, step: float) -> Iterator[Array]:
    while True:
        yield p - step * dual.gradient(p)


def _late(dual: Dual, p: Array, **settings: Any) -> Iterator[Array]:
    yield p
    yield from _ball(dual, p, **settings)


def _has_a_new_piece(given: dict[str, Any]) -> bool:
    """Whether these arguments of `dual_newton` replace a piece. Another tolerance or clamp is only a setting."""
    pieces = "curvature", "step_rule", "line_search", "preconditioner", "cg_tol"
    return given["linear_solve"] is not None or any(callable(given[piece]) for piece in pieces)


def _fault_in_entrant(solver: Any) -> str | None:
    if not callable(solver):
        return NOT_A_FUNCTION
    if isgeneratorfunction(solver):
        return DECORATE
    try:
        signature(solver).bind(None, tol=TOL, max_iterations=MOST_PASSES)
    except TypeError:
        return "A solver must take `tol` and `max_iterations`, as `@dn.method` and `partial` make it do."
    with quietly(), solver_calls() as calls:
        solver(lattice(2, 3), tol=TOL, max_iterations=20)
    for called, arguments in calls:
        if not (called == "dn.dual_newton" and _has_a_new_piece(arguments)):
            return f"It calls {called}, which is ours. Enter your own method, or dn.dual_newton with a piece replaced."
    for name, problem in unseen(0).items():
        with quietly():
            result = solver(problem, tol=TOL, max_iterations=MOST_PASSES)
        if not isinstance(result, Result):
            return "A solver must return a Result, as `@dn.method` makes it do."
        if result.passes > MOST_PASSES:
            return f"On {name}, its error is {result.history.error[-1]:.1g} after {result.passes:,.0f} passes."
        if not result.converged:
            return f"On {name}, it {result.message}."
        if np.linalg.norm(problem.imbalance(result.flow)) > 10 * TOL * np.linalg.norm(problem.supply):
            return f"On {name}, it stopped before the flows balanced. Pass `tol` on."
    return None


EXERCISES = {
    "gradient-descent": Method(
        _ball,
        [{"step": step} for step in (0.1, 0.7, 0.02)],
        {
            "That climbs. Downhill is against the gradient.": lambda dual, p, step: _ball(dual, p, -step),
            "Use the argument `step`, and not a fixed number.": lambda dual, p, step: _ball(dual, p, 0.2),
            "Each step starts from the first p. Keep the new one.": _stale,
            "Take the step first, and then yield.": _late,
        },
    ),
    "largest-step": Number(
        0.04,
        "By (12.2), the error along each eigenvector must shrink: |1 − δλ| < 1.",
        {
            "That step makes 1 − δλ zero for the greatest λ. It can be twice as long before the error grows.": 0.02,
            "The greatest eigenvalue sets the limit, and not the least.": 4,
            "That is the best step. The limit is a little longer.": 2 / 50.5,
        },
        tol=3e-3,
    ),
    "heavy-ball": Method(
        _ball,
        [{"step": step, "beta": beta} for step, beta in [(0.1, 0.5), (0.7, 0.9), (0.02, 0.2)]],
        {
            "No momentum builds up. Keep each move for the next step.": lambda dual, p, step, beta: _ball(
                dual, p, step
            ),
            "Take the gradient at the current p. Looking ahead is Nesterov's method.": partial(_ball, look_ahead=True),
            "In (12.3) the gradient has no factor 1 − β.": lambda dual, p, step, beta: _ball(
                dual, p, step * (1 - beta), beta
            ),
            "Add the last move; you subtract it.": lambda dual, p, step, beta: _ball(dual, p, step, -beta),
            "Take the step first, and then yield.": _late,
        },
    ),
    **functions.EXERCISES,
    "read-a-profile": Number(
        [0.5, 0.75],
        "Divide each entry by the least in its column, and count the ratios that are at most 2.",
        {
            "A's failure stays in the count: divide by all four problems.": [2 / 3, 0.75],
            "Those are the heights at τ = 1.": [0.25, 0.75],
            "Give A's height first.": [0.75, 0.5],
        },
    ),
    "referee-a-report": Option(
        "c",
        {
            "a": "More seeds would help, but the settings were still chosen for these very problems.",
            "b": "Every run converged, so none was dropped.",
        },
    ),
    "own-solver": Judged(_fault_in_entrant),
}
