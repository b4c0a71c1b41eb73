"""The paper's five claims, each turned into a test that a study can pass or fail."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..model.display import Table
from ..solvers.paper import dual_newton
from .study import Study

TIGHT, DEFAULT = 1e-8, 0.1  # the CG tolerances that stand for "exactly" and "loosely"
FAST_FINISH = 5  # steps for the last five digits
MUCH_FASTER = 5  # times
_TIE = 4 / 3  # times vary from run to run, so two that differ by at most this factor are a tie
REPRODUCED, NOT_REPRODUCED = "reproduced", "not reproduced"

# The paper does not say how many logarithms its costs have, and it names no preconditioner.
READINGS = {
    "two logs, Jacobi": ("log", "jacobi"),
    "one log, Jacobi": ("one-log", "jacobi"),
    "two logs, plain CG": ("log", None),
    "one log, plain CG": ("one-log", None),
}
RELAXATIONS = {"relaxation": "relaxation", "over_relaxation": "over-relaxation"}

# Nor does it give the clamp's floor. Ours is 1e-4; a study that holds these methods has claim A judged for each.
FLOORS = {f"floor {floor:g}": partial(dual_newton, clamp=(floor, 1e4)) for floor in (1e-3, 1e-2)}


class Finding(NamedTuple):
    measurement: str
    verdict: str


def scoreboard(study: Study, claims: Iterable[str] = "ABCDE") -> Table:
    """Judge the paper's claims by a study. A rival is judged at the best of its settings, and for E so is the dual method.

    Parameters
    ----------
    study : Study
        If it holds several readings of the paper, the first is judged.
    claims : str
        Their letters. A, B and C need `dual_newton` with the CG tolerances 1e-8 and 0.1. D and E need it with 0.1,
        beside the rivals.

    Returns
    -------
    Table
        Each claim, what the study measured, and the verdict that follows.

    Raises
    ------
    ValueError
        If the study lacks the runs that a claim compares.

    References
    ----------
    S. Ibaraki, *Dual-Based Newton Method for Nonlinear Minimum Cost Network Flow Problems*, Kyoto University, about 1990.

    Examples
    --------
    >>> study = dn.experiments.sweep(shapes=[(4, 5)], seeds=[0], cg_tols=[1e-8, 0.1], progress=False)
    >>> len(dn.experiments.scoreboard(study, "AB").rows)
    2
    """
    study = next(iter(readings(study).values()), study)
    lines = [(f"{letter}. {CLAIMS[letter][0]}", *CLAIMS[letter][1](study)) for letter in claims]
    return Table(lines, ["The paper's claim", "Our measurement", "Verdict"])


def survival(study: Study, claims: Iterable[str] = "ABCDE") -> Table:
    """Each claim's verdict under every reading of the paper: one logarithm or two, and with a preconditioner or without.

    Parameters
    ----------
    study, claims
        As in `scoreboard`.

    Returns
    -------
    Table
        A verdict for each claim, and each reading that the study holds.

    Raises
    ------
    ValueError
        If the study lacks the runs that a claim compares.

    Examples
    --------
    >>> settings = {"cg_tols": [1e-8, 0.1], "preconditioners": ["jacobi", None]}
    >>> study = dn.experiments.sweep(shapes=[(4, 5)], seeds=[0], progress=False, **settings)
    >>> len(dn.experiments.survival(study, "AB").rows)
    2
    """
    found = readings(Study(tuple(row for row in study if row.method not in FLOORS)))
    lines = [(letter, *(CLAIMS[letter][1](reading).verdict for reading in found.values())) for letter in claims]
    return Table(lines, ["Claim", *found])


def readings(study: Study) -> dict[str, Study]:
    """For each reading that has runs of the dual method, its rows, with its own logarithmic family called "log"."""
    found = {}
    for name, (log, preconditioner) in READINGS.items():
        rows = [row for row in study if row.preconditioner == preconditioner or row.method in RELAXATIONS]
        chosen = [
            replace(row, cost="log") if row.cost == log else row for row in rows if row.cost == log or row.mu is None
        ]
        if study.where(method="dual_newton", cost=log, preconditioner=preconditioner):
            found[name] = Study(tuple(chosen))
    return found


def verdict(holds: dict[str, bool]) -> str:
    """Reproduced under every condition, under some, or under none."""
    met = [condition for condition, held in holds.items() if held]
    if not met:
        return NOT_REPRODUCED
    return REPRODUCED if len(met) == len(holds) else f"{REPRODUCED} only for {' and '.join(met)}"


def _and(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _is_tie(ratio: float) -> bool:
    return 1 / _TIE <= ratio <= _TIE


def _timed_verdict(ratios: dict[str, float]) -> str:
    """The verdict on a claim that each of these ratios of time is above 1."""
    ties = [condition for condition, ratio in ratios.items() if _is_tie(ratio)]
    said = verdict({condition: ratio > _TIE for condition, ratio in ratios.items()})
    return f"{said}, with a tie for {_and(ties)}" if ties else said


def standard(study: Study, **wanted: Any) -> Study:
    """The rows with these values, leaving out log costs with any mu but 1."""
    return Study(tuple(row for row in study.where(**wanted) if row.mu in (None, 1)))


def time_ratio(slow: Study, fast: Study, column: str = "cpu_seconds") -> float:
    """The median ratio over the lattices that both studies hold, at the largest size that they share.

    A `slow` run that stopped short makes the ratio a lower bound. A `fast` one that did has lost, and scores 0.
    """
    partners = {(row.shape, row.seed): row for row in fast}
    pairs = [(row, partners[row.shape, row.seed]) for row in slow if (row.shape, row.seed) in partners]
    if not pairs:
        raise ValueError("the study lacks the runs that this claim compares")
    largest = max(row.nodes for row, _ in pairs)
    return float(
        np.median([b.converged * getattr(a, column) / getattr(b, column) for a, b in pairs if a.nodes == largest])
    )


def _listed(ratios: dict[str, float]) -> str:
    return _and([f"{ratio:{'.0f' if ratio >= 10 else '.2g'}}× for {cost} costs" for cost, ratio in ratios.items()])


def _by_family(slow: Study, fast: Study, column: str = "cpu_seconds") -> dict[str, float]:
    if not slow:
        raise ValueError("the study lacks the runs that this claim compares")
    return {cost: time_ratio(slow.where(cost=cost), fast.where(cost=cost), column) for cost in slow.distinct("cost")}


def _at(study: Study) -> str:
    return f"At {max(study.distinct('nodes')):,} nodes"


def _finishes_fast(study: Study, method: str) -> str:
    """Either tolerance may vindicate a family, since the paper names none."""
    runs = standard(study, method=method)
    groups = {cost: [runs.where(cost=cost, cg_tol=eta) for eta in (TIGHT, DEFAULT)] for cost in runs.distinct("cost")}
    return verdict(
        {
            f"{cost} costs": any(rows and all(row.finishing_steps <= FAST_FINISH for row in rows) for rows in both)
            for cost, both in groups.items()
        }
    )


def _fast_finish(study: Study) -> Finding:
    parts, verdicts = [], [_finishes_fast(study, "dual_newton")]
    for eta, name in [(TIGHT, "η = 1e-8"), (DEFAULT, "η = 0.1")]:
        runs = standard(study, method="dual_newton", cg_tol=eta)
        if not runs:
            raise ValueError(f"the study lacks runs of dual_newton with cg_tol={eta}")
        fast = sum(row.finishing_steps <= FAST_FINISH for row in runs)
        parts.append(f"{fast} of {len(runs)} runs with {name} (worst: {runs.spread('finishing_steps').most:.0f})")
    measurement = f"The last five digits took at most {FAST_FINISH} steps in {' and '.join(parts)}."
    for floor in FLOORS:
        if runs := standard(study, method=floor, cg_tol=TIGHT):
            fast = sum(row.finishing_steps <= FAST_FINISH for row in runs)
            measurement += f" With the {floor} and η = 1e-8, they did in {fast} of {len(runs)}."
            verdicts.append(f"with {floor}: {_finishes_fast(study, floor)}")
    return Finding(measurement, "; ".join(verdicts))


def _logs_are_dearest(study: Study) -> Finding:
    runs = study.where(method="dual_newton", cg_tol=DEFAULT)
    logs, others = runs.where(cost="log"), [runs.where(cost=cost) for cost in ("quadratic", "cubic")]
    weights = sorted(logs.distinct("mu"), reverse=True) or [1]
    ratios = {f"μ = {mu:g}": min(time_ratio(logs.where(mu=mu), other) for other in others) for mu in weights}
    measured = _and([f"{ratio:.2g}× with {name}" for name, ratio in ratios.items()])
    return Finding(
        f"{_at(logs)}, the time for log costs, relative to the slower of the other two, was {measured}.",
        _timed_verdict(ratios),
    )


def _loose_is_cheaper(study: Study) -> Finding:
    tight, loose = (standard(study, method="dual_newton", cg_tol=eta) for eta in (TIGHT, DEFAULT))
    saving, steps = _by_family(tight, loose), _by_family(loose, tight, "iterations")
    return Finding(
        f"{_at(tight)}, the Newton steps with η = 0.1, relative to η = 1e-8, were {_listed(steps)}. "
        f"The speed was {_listed(saving)}.",
        _timed_verdict({f"{cost} costs": saving[cost] if steps[cost] > 1 else 0 for cost in saving}),
    )


def _beats_relaxation(study: Study) -> Finding:
    ours, sentences = standard(study, method="dual_newton", cg_tol=DEFAULT), []
    least: dict[str, float] = {}
    for method, name in RELAXATIONS.items():
        if rival := standard(study, method=method):
            ratios, stopped = _by_family(rival, ours), rival.where(converged=False)
            caveat = f" Of its {len(rival)} runs, {len(stopped)} were stopped unfinished, which favours it."
            sentences.append(
                f"{_at(rival)}, the time of {name}, relative to the dual method's, was {_listed(ratios)}.{caveat * bool(stopped)}"
            )
            least |= {cost: min(ratio, least.get(cost, ratio)) for cost, ratio in ratios.items()}
    if not least:
        raise ValueError("the study lacks the runs that this claim compares")
    holds = {f"{cost} costs": ratio >= MUCH_FASTER for cost, ratio in least.items()}
    return Finding(" ".join(sentences), verdict(holds))


def at_its_best(study: Study, method: str) -> Study:
    """For each family, the method's runs with the CG tolerance that did best on the largest lattices."""
    runs, best = standard(study, method=method), Study(())
    for cost in runs.distinct("cost"):
        family = runs.where(cost=cost)
        largest = family.where(nodes=max(family.distinct("nodes")))
        times = {eta: largest.where(cg_tol=eta).spread("cpu_seconds") for eta in largest.distinct("cg_tol")}
        best += family.where(cg_tol=min(times, key=lambda eta: (times[eta].failed, times[eta].median)))
    return best


def _beats_primal(study: Study) -> Finding:
    rival = at_its_best(study, "primal_newton")
    ratios = _by_family(rival, at_its_best(study, "dual_newton"))
    equal = [standard(study, method=method, cg_tol=DEFAULT) for method in ("primal_newton", "dual_newton")]
    aside = f" With η = 0.1 for both, it was {_listed(_by_family(equal[0], equal[1]))}." if all(equal) else ""
    largest = rival.where(nodes=max(rival.distinct("nodes")))
    shares = {cost: largest.where(cost=cost).spread("first_phase_share").median for cost in ratios}
    faster = _timed_verdict({f"{cost} costs": ratio for cost, ratio in ratios.items()})
    # The first phase explains a win if the primal method would have won without it.
    reason = verdict(
        {f"{cost} costs": ratio > _TIE and ratio * (1 - shares[cost]) <= 1 for cost, ratio in ratios.items()}
    )
    return Finding(
        f"{_at(rival)}, with each at its best η, the primal method's time relative to the dual's was {_listed(ratios)}."
        f"{aside} Its first phase took {min(shares.values()):.0%} to {max(shares.values()):.0%} of its time.",
        f"speed: {faster}; reason: {reason}",
    )


CLAIMS: dict[str, tuple[str, Callable[[Study], Finding]]] = {
    "A": ("Convergence is very fast near the optimum, on every problem.", _fast_finish),
    "B": ("Linear-plus-log costs take more time than quadratic or cubic ones.", _logs_are_dearest),
    "C": ("Loose solves take more Newton steps but less time.", _loose_is_cheaper),
    "D": ("The method is much faster than relaxation.", _beats_relaxation),
    "E": ("It is faster than a primal Newton method, because of that method's first phase.", _beats_primal),
}
