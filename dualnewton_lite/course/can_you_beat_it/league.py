"""Ranking a reader's method against ours, on problems that she has not seen."""

from typing import Any

import numpy as np

from ... import Problem, dual_newton, lattice, lbfgs, nesterov
from ...experiments import performance_ratios, sweep
from ...experiments.entrants import over_relaxation
from ...model.arrays import Array
from ...model.display import Table
from ...networks.lattice import FAMILIES
from ...solvers.harness import Solver

TOL, MOST_PASSES = 1e-6, 10_000
OURS = {"dual Newton": dual_newton, "L-BFGS": lbfgs, "Nesterov": nesterov, "over-relaxation": over_relaxation}


def unseen(draw: int) -> dict[str, Problem]:
    """Six small lattices, of shapes and seeds that the course does not use, with money counted in various units."""
    rng, problems = np.random.default_rng([12, draw]), {}
    for cost in FAMILIES:
        for unit in (0.1, 10):
            rows, columns, seed = rng.integers([3, 7, 10**6], [6, 10, 10**7]).tolist()
            problem = lattice(rows, columns, cost=cost, seed=seed)
            prices = [name for name in ("coef", "linear", "mu") if name in problem.cost.parameters]
            scaled = problem.cost.replace(**{name: unit * getattr(problem.cost, name) for name in prices})  # type: ignore[attr-defined]
            problems[f"a {rows} × {columns} lattice with {cost} costs times {unit:g}"] = problem.replace(cost=scaled)
    return problems


def league(solver: Solver, draw: int | None = None) -> Table:
    """Rank a solver among ours: by the problems solved, and then by time. Without a `draw`, the problems are new."""
    draw = int(np.random.default_rng().integers(1, 10**6)) if draw is None else draw
    limits: dict[str, Any] = {"tol": TOL, "pass_limit": MOST_PASSES, "cpu_limit": 5, "progress": False}
    study = sweep(methods=OURS | {"yours": solver}, problems=unseen(draw), **limits)
    passes, seconds = (performance_ratios(study, column) for column in ("passes", "cpu_seconds"))
    scores = {name: (np.isinf(ratios).sum(), _typical(ratios)) for name, ratios in seconds.items()}
    rows = []
    for name in sorted(scores, key=scores.__getitem__):
        runs, place = study.where(method=name), 1 + sum(other < scores[name] for other in scores.values())
        trouble = next((f"on {row.problem}, {row.message}" for row in runs.where(converged=False)), "")
        solved = f"{len(runs.where(converged=True))} of {len(runs)}"
        rows.append((place, name, solved, *(f"{_typical(each[name]):.2f}" for each in (seconds, passes)), trouble))
    title = (
        f"Draw {draw}. Ranked by time, since passes miss factorisations. Ratios are geometric means over those solved."
    )
    return Table(
        rows, ["place", "method", "solved", "time / the best", "passes / the best", "first failure"], title=title
    )


def _typical(ratios: Array) -> float:
    solved = ratios[np.isfinite(ratios)]
    return float(np.exp(np.log(solved).mean())) if solved.size else np.inf
