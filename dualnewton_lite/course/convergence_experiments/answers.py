"""Answers for 07_convergence_experiments."""

from ...exercises import Judged, Number, Option
from ...experiments import Study
from . import functions


def _fault_in_study(study: object) -> str | None:
    if not isinstance(study, Study):
        return "Give the study that `sweep` returns."
    wanted = study.where(method="dual_newton", cost="cubic", shape=(10, 10))
    if not wanted:
        return "It has no runs on 10 × 10 lattices with cubic costs."
    if any(not row.error <= 1e-8 for row in wanted):
        return "Some runs stopped short of 1e-8, so their work cannot be compared. Leave `tol` and `cpu_limit` alone."
    if len(wanted.distinct("preconditioner")) > 1 and len(wanted.distinct("preconditioner", "cg_tol")) < 4:
        return "Both tolerances need the same preconditioner."
    fixed, shrinking = (set(wanted.where(cg_tol=eta).distinct("seed")) for eta in (0.1, "shrinking"))
    if not (fixed and shrinking):
        return 'It needs both tolerances, 0.1 and "shrinking".'
    return None if len(fixed & shrinking - set(range(5))) >= 10 else "Use at least ten seeds that we have not used yet."


EXERCISES = {
    **functions.EXERCISES,
    "floor-ratio": Number(
        0.2,
        "The model's curvature is the free arc's, plus the floor for each arc at a bound. Use (7.2).",
        {
            "That is the share of the imbalance that is removed. What is left?": 0.8,
            "The model counts the free arc too.": 0.25,
        },
    ),
    "what-to-conclude": Option(
        "b",
        {
            "a": "The summary does not give its μ, so our runs need not be on its problems.",
            "c": "A claim that holds for some μ and fails for others has not been confirmed in general.",
        },
    ),
    "own-experiment": Judged(_fault_in_study),
}
