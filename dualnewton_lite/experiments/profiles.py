"""The numbers of Dolan and Moré's performance profile."""

from collections import defaultdict
from numbers import Real

import numpy as np

from ..model.arrays import Array
from .run import Row
from .study import COLUMNS, Study


def performance_ratios(study: Study, column: str = "passes") -> dict[str, Array]:
    """Each method's work on each problem, as a multiple of the least that any method needed there.

    Parameters
    ----------
    study : Study
    column : str
        A column of work, such as "passes", "iterations" or "cpu_seconds".

    Returns
    -------
    dict
        An array for each method and setting. A run that did not converge, or is missing, counts as infinite, and
        repeats of one run count by their median.

    Raises
    ------
    ValueError
        If the study is empty, or the column is not one of work.

    Examples
    --------
    >>> study = dn.experiments.sweep(methods=["dual_newton", "lbfgs"], shapes=[(3, 4)], seeds=[0], progress=False)
    >>> np.min(list(dn.experiments.performance_ratios(study).values()), axis=0)
    array([1., 1., 1.])
    """
    if not study:
        raise ValueError("the study has no rows")
    if column not in COLUMNS or not all(isinstance(getattr(row, column), Real) for row in study):
        raise ValueError(f"{column!r} is no column of work; try 'passes', 'iterations' or 'cpu_seconds'")
    varied = {
        method: [name for name in ("cg_tol", "preconditioner") if len(study.where(method=method).distinct(name)) > 1]
        for method in study.distinct("method")
    }
    runs: dict[str, dict[object, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in study:
        runs[_label(row, varied[row.method])][row.problem].append(getattr(row, column) if row.converged else np.inf)
    problems = study.distinct("problem")
    work = np.array([[np.median(each.get(problem, np.inf)) for problem in problems] for each in runs.values()])
    best = np.fmin.reduce(work)
    with np.errstate(divide="ignore", invalid="ignore"):  # the best may have needed no work at all
        return dict(zip(runs, np.where(np.isfinite(work), np.where(work == best, 1.0, work / best), np.inf)))


def _label(row: Row, varied: list[str]) -> str:
    values = {name: getattr(row, name) for name in varied}
    return ", ".join([str(row.method), *(f"{name}={_brief(value)}" for name, value in values.items())])


def _brief(value: object) -> object:
    name = getattr(value, "__name__", "<lambda>")
    return value if name == "<lambda>" else name
