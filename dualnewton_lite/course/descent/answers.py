"""Answers for 05_descent."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import optimize

from ... import Dual, LinearLog, Power, Problem, lattice
from ...exercises import NO_RETURN, NOT_A_FUNCTION, Code, Judged, Number, Proof, Step, as_numbers, attempted
from ...model.arrays import Array, norm
from .._borrowing import solver_calls
from ..running_example import triangle
from . import functions


def _points() -> Iterator[tuple[Problem, Array]]:
    yield triangle(), np.array([9.0, 1.0, 0.0])
    yield lattice(2, 3), np.array([40.0, 25.0, 3.0, 50.0, 20.0, 0.0])
    yield triangle().replace(cost=Power(power=3)), np.array([1.0, 1e-6, 0.0])
    yield lattice(2, 2, cost="log"), np.array([14.0, 2.0, 9.0, 0.0])
    yield lattice(3, 2, cost="cubic", seed=1), np.array([-3.0, -20.0, 12.0, -0.5, 31.0, 0.0])


def _evaluate(problem: Problem, p: Array) -> tuple[float, Array]:
    point = Dual(problem).at(p)
    return point.value, point.gradient


def _direction(problem: Problem, p: Array, g: Array, clamp: tuple[float, float] = (0.01, 100)) -> Array:
    h = np.clip(problem.cost.conjugate_curvature(problem.tension(p)), *clamp)
    incidence = problem.incidence().toarray()[:-1]
    return np.append(np.linalg.lstsq(incidence * h @ incidence.T, -g[:-1])[0], 0)


def _fault_in_method(newton: Callable[[Problem], Any]) -> str | None:
    if not callable(newton):
        return NOT_A_FUNCTION
    with solver_calls({f"SciPy's {name}": getattr(optimize, name) for name in ("minimize", "root", "fsolve")}) as calls:
        newton(triangle())
    if calls:
        return f"It calls {calls[0][0]}. Write the loop yourself, from your direction and your line search."
    faint = triangle().replace(supply=[6e-3, -3e-3, -3e-3], cost=LinearLog(0, 1e-3, 0, 0.01))
    for problem in (triangle(), lattice(3, 4), lattice(5, 6, cost="log"), lattice(3, 3, cost="cubic"), faint):
        if (returned := attempted(newton(problem))) is None:
            return NO_RETURN
        if (p := as_numbers(returned, problem.supply)) is None or p.shape != problem.supply.shape:
            yours = "" if p is None else f" For {problem.n_nodes} nodes, yours has {p.size}."
            return f"Return the potentials, one per node.{yours}"
        if not np.isfinite(p).all():
            return f"On a problem with {problem.n_nodes} nodes, your potentials are not all finite."
        error = norm(Dual(problem).gradient(p)) / norm(problem.supply)
        if not error <= 1e-6:
            return f"On a problem with {problem.n_nodes} nodes, the relative imbalance is still {error:.1e}."
    return None


EXERCISES = {
    "newton-step": Number(
        [6, 2],
        "Find the imbalances g, solve Q s = −g, and add s to p.",
        {"That is the direction s. Add it to p.": [3, 1], "You went uphill: solve Q s = −g, not Q s = g.": [0, 0]},
        per_node="potential",
    ),
    "wolfe-band": Number(
        [0.1, 1.8],
        "Put φ and φ′ into (5.4) and (5.3), and solve each for δ.",
        {"Give the shortest step first.": [1.8, 0.1], "φ has a ½ in it, which doubles the longest step.": [0.1, 0.9]},
    ),
    "dual-function": Code(
        _evaluate,
        _points,
        {
            "q lacks its last term, −bᵀp.": lambda problem, p: (
                _evaluate(problem, p)[0] + problem.supply @ p,
                _evaluate(problem, p)[1],
            ),
            "The gradient lacks its last term, −b.": lambda problem, p: (
                _evaluate(problem, p)[0],
                _evaluate(problem, p)[1] + problem.supply,
            ),
            "A tension is the tail's potential minus the head's.": lambda problem, p: (
                _evaluate(problem, -p)[0] - 2 * problem.supply @ p,
                _evaluate(problem, -p)[1],
            ),
        },
    ),
    "newton-direction": Code(
        _direction,
        lambda: [(problem, p, _evaluate(problem, p)[1]) for problem, p in _points()],
        {
            "Append a 0 for the last node.": lambda *given: _direction(*given)[:-1],
            "You forgot the ceiling.": lambda problem, p, g: _direction(problem, p, g, (0.01, np.inf)),
            "The clamp's floor is 0.01 here.": lambda problem, p, g: _direction(problem, p, g, (1e-4, 1e4)),
        },
    ),
    **functions.EXERCISES,
    "newton-loop": Judged(_fault_in_method),
    "twisted-matrix": Number(
        1 / np.sqrt(10),
        "Take s = (1, 0). Then −g = Qs. Find the angle between the two.",
        {
            "That is λ/Λ, the bound that holds for a symmetric Q. Is ‖Qs‖ at most Λ‖s‖ here?": 1,
            "Divide by the length of Qs, and not by its square.": 0.1,
        },
    ),
    "convergence-proof": Proof(
        {
            "a": Step("every limit point is the minimiser", "e"),
            "b": Step("the potentials converge", "af"),
            "d": Step("the set on which q is no higher than at the start is bounded"),
            "e": Step("the gradient vanishes at every limit point"),
            "f": Step("the iterates are bounded", "d"),
        },
        {"c": "Steps may shrink to nothing and still add up to infinity, as 1 + ½ + ⅓ + … does."},
    ),
    "step-that-misses": Number(
        [3, 4],
        "Find the best flows and their dual curvatures first. AB is at a bound.",
        {"That is the direction s. Add it to p.": [-4, 3], "That is the optimum, and this step misses it.": [6, 2]},
        per_node="potential",
    ),
}
