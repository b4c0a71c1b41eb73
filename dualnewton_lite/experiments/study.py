"""Many runs: carrying them out, and summarising their rows."""

import warnings
from collections.abc import Generator, Iterable, Mapping, Sequence
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, fields, replace
from math import inf
from operator import attrgetter
from queue import SimpleQueue
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from ..model.display import Table, counted
from ..model.problem import Problem
from ..networks.lattice import FAMILIES
from ..solvers.harness import Solver
from ..solvers.repairs.progress import progress_stream
from ..solvers.result import check_stopping
from ..support.extras import require
from ..support.saving import PathLike, _write_table
from .plan import jobs, lattices, named_problems
from .run import Case, Row, failure, run

SHAPES = ((5, 6), (10, 10), (16, 16), (24, 24), (32, 32))
SEEDS = range(5)
COLUMNS = [field.name for field in sorted(fields(Row), key=lambda field: bool(field.kw_only))]


class Spread(NamedTuple):
    """A median with its range, as `Study.spread` gives it.

    Attributes
    ----------
    median, least, most : float
    failed : int
        How many of the runs did not converge.

    Examples
    --------
    >>> print(dn.experiments.Spread.of([3, 5, 10]))
    5 (3 to 10)
    """

    median: float
    least: float
    most: float
    failed: int

    @classmethod
    def of(cls, values: Iterable[float], failed: int = 0) -> "Spread":
        """The spread of some numbers, leaving out any NaN."""
        known = [value for value in values if not np.isnan(value)]
        median, least, most = np.quantile(known, [0.5, 0, 1]).tolist() if known else [np.nan] * 3
        return cls(median, least, most, failed)

    def times(self, factor: float) -> "Spread":
        """The same in another unit."""
        return Spread(factor * self.median, factor * self.least, factor * self.most, self.failed)

    def __str__(self) -> str:
        median, least, most = (f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in self[:3])
        return f"{median} ({least} to {most})" + (f", {self.failed} not converged" if self.failed else "")


@dataclass(frozen=True, repr=False)
class Study(Sequence[Row]):
    """The rows of a `sweep`, one per run. It is a sequence, and studies can be added together.

    Parameters
    ----------
    rows : tuple of Row
        Each has its run's settings, such as `method` and `cg_tol`, and its outcome, such as `converged`, `iterations`,
        `cg_steps`, `passes`, `cpu_seconds` and `message`.

    Examples
    --------
    >>> study = dn.experiments.sweep(shapes=[(3, 4)], seeds=[0, 1], progress=False)
    >>> study.distinct("cost"), len(study.where(cost="log"))
    (['quadratic', 'cubic', 'log'], 2)
    """

    rows: tuple[Row, ...]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, index: Any) -> Any:
        return self.rows[index]

    def __add__(self, other: "Study") -> "Study":
        return Study(self.rows + other.rows)

    def where(self, **wanted: Any) -> "Study":
        """The rows with these values, as in `where(cost="cubic", cg_tol=0.1)`."""
        return Study(tuple(row for row in self if all(getattr(row, name) == value for name, value in wanted.items())))

    def distinct(self, *columns: str) -> list[Any]:
        """The values of one column, or the combinations of several, in order of first appearance."""
        found = dict.fromkeys(tuple(getattr(row, name) for name in columns) for row in self)
        return [values[0] if len(columns) == 1 else values for values in found]

    def spread(self, column: str) -> Spread:
        """A column's median and range. A run that stopped short counts with the work that it had done by then."""
        return Spread.of((float(getattr(row, column)) for row in self), len(self.where(converged=False)))

    def summary(self, *by: str, columns: Sequence[str] = ("iterations", "cg_steps", "cpu_seconds")) -> Table:
        """A table of medians and ranges, with a line for each combination of the columns `by`."""
        lines = []
        for values in self.distinct(*by):
            group = dict(zip(by, values if len(by) != 1 else [values]))
            rows = self.where(**group)
            spreads = [rows.spread(column)._replace(failed=0) for column in columns]
            converged = f"{len(rows.where(converged=True))} of {len(rows)}"
            lines.append(["" if value is None else value for value in group.values()] + [converged, *spreads])
        return Table(lines, [*by, "converged", *columns])

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the rows as CSV or, if the name ends in .tex, as a LaTeX table."""
        _write_table(path, [COLUMNS, *map(attrgetter(*COLUMNS), self)], overwrite=overwrite)

    def to_frame(self) -> Any:
        """The rows as a pandas DataFrame."""
        return require("pandas", "to_frame").DataFrame(map(attrgetter(*COLUMNS), self), columns=COLUMNS)

    def __repr__(self) -> str:
        return f"Study of {counted(len(self), 'run')}, of which {len(self.where(converged=False))} did not converge"


def sweep(
    *,
    methods: Iterable[str | Solver] | Mapping[str, str | Solver] = ("dual_newton",),
    problems: Iterable[str] | Mapping[str, str | Problem] | None = None,
    shapes: Iterable[tuple[int, int]] | None = None,
    costs: Iterable[str] = FAMILIES,
    seeds: Iterable[int] = SEEDS,
    cg_tols: Iterable[Any] = (0.1,),
    mus: Iterable[float] = (1.0,),
    preconditioners: Iterable[Any] = ("jacobi",),
    tol: float = 1e-8,
    cpu_limit: float = inf,
    pass_limit: float = inf,
    executor: Any = None,
    progress: bool = True,
) -> Study:
    """Run every method on every problem, all to the one `tol`.

    Parameters
    ----------
    methods : iterable or dict
        Names of ours, or a dictionary from your names to any solvers. Each run gets a fresh copy of its solver.
    problems : iterable or dict, optional
        Names for `load`, or a dictionary from your names to problems.
    shapes, costs, seeds, mus : iterable
        A `lattice` for each combination. Without `problems`, `shapes` defaults to five sizes.
    cg_tols, preconditioners : iterable
        The first is for `dual_newton`, and the second for both Newton methods. A `functools.partial` keeps its own.
    tol : float
        As in `dual_newton`. A solver that stops at a looser one has not converged.
    cpu_limit : float
        The seconds after which a run is stopped. They count the run's own thread, and not helper threads.
    pass_limit : float
        A budget with no clock. A run that needs more passes has not converged.
    executor : optional
        One from `concurrent.futures`, or a Dask `Client`, whose workers get the runs.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    Study
        A row for each run, even one that was stopped or raised an error. An interrupted sweep returns those that it has.

    Raises
    ------
    ValueError
        If a name is unknown or a setting makes no sense, before any run.

    Examples
    --------
    >>> dn.experiments.sweep(shapes=[(3, 4)], costs=["log"], cg_tols=[0.5, 0.01], progress=False)
    Study of 10 runs, of which 0 did not converge
    """
    check_stopping(tol, 0)
    if shapes is None:
        if problems is not None and (costs is not FAMILIES or seeds is not SEEDS):
            raise ValueError("costs and seeds are for lattices: beside problems of your own, give shapes too")
        shapes = SHAPES if problems is None else ()
    venues = lattices(shapes, costs, seeds, mus) + named_problems({} if problems is None else problems)
    cases = jobs(methods, venues, cg_tols, preconditioners, pass_limit)
    finished: dict[int, Row] = {}
    try:
        runs = _carried_out(cases, tol, cpu_limit, executor)
        for number, row in tqdm(
            runs, total=len(cases), unit="run", delay=2, file=progress_stream(), disable=not progress
        ):
            finished[number] = row
    except KeyboardInterrupt:
        runs.close()
        warnings.warn(f"interrupted: keeping {len(finished)} of {counted(len(cases), 'row')}", stacklevel=2)
    return Study(tuple(finished[number] for number in sorted(finished)))


def _carried_out(
    cases: Sequence[Case], tol: float, cpu_limit: float, executor: Any
) -> Generator[tuple[int, Row], None, None]:
    if executor is None:
        yield from enumerate(run(case, tol, cpu_limit) for case in cases)
        return
    if hasattr(executor, "get_executor"):  # Dask's own futures are of another kind, and it would merge equal runs
        executor = executor.get_executor(pure=False)
    # A rule for cg_tol travels inside the sealed solver. Its label stays here, since a lambda would not pickle.
    numbers = {
        executor.submit(run, replace(case, cg_tol=None, preconditioner=None), tol, cpu_limit): number
        for number, case in enumerate(cases)
    }
    ended: SimpleQueue[Future[Row]] = SimpleQueue()  # `as_completed` waits for ever for what a shutdown has cancelled
    try:
        for future in numbers:
            future.add_done_callback(ended.put)
        for future in (ended.get() for _ in numbers):
            case = cases[numbers[future]]
            if future.cancelled():
                row = failure(case, CancelledError(), reason="the executor cancelled this run")
            elif (error := future.exception()) is not None and not isinstance(error, KeyboardInterrupt):
                row = failure(case, error)  # such as the death of a worker
            else:
                row = future.result()
            yield numbers[future], replace(row, cg_tol=case.cg_tol, preconditioner=case.preconditioner)
    finally:
        for future in numbers:
            future.cancel()
