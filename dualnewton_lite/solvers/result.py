"""What every solver returns, and the recorder that collects it during a run."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from time import perf_counter
from typing import Any

import numpy as np

from ..model.arrays import Array, Indices, norm
from ..model.display import Table, counted
from ..model.dual import Point
from ..model.problem import Problem
from ..support.extras import require
from ..support.quiet import _quiet
from ..support.quiet import quietly as quietly
from ..support.saving import PathLike, _write_table, check_all_writable, write_workbook
from .newton import Trial


class ConvergenceWarning(UserWarning):
    """A run stopped before it reached its tolerance. Its result has `converged` false, and a `message` that says why.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=dn.ConvergenceWarning):
    ...     dn.dual_newton(dn.lattice(4, 5), max_iterations=1).converged
    False
    """


def is_quiet() -> bool:
    """Whether we are inside `quietly`."""
    return _quiet.get()


@dataclass(frozen=True)
class Iterate:
    """Where a run stands: what a curvature rule or a callback is given."""

    number: int
    point: Point
    error: float  # the imbalance relative to the flow scale
    predicted_flow: Array  # what the last linear model expected the flows to become
    step: float = 1.0  # the share of that model's direction that was taken


@dataclass(frozen=True)
class History:
    """One entry per iterate. Entry 0 is the start; entry k describes iterate k and the step that led to it."""

    gradient_norm: Array
    error: Array  # what `tol` is compared with
    dual_value: Array
    step: Array
    cg_steps: Indices
    arc_evaluations: Indices
    time: Array  # seconds since the start
    # The rest is filled only with keep_iterates=True.
    potential: Array | None = None
    flow: Array | None = None
    direction: Array | None = None
    trials: list[list[Trial]] | None = None
    # Work that needs no clock: arc evaluations, in units of the whole network, plus CG steps.
    passes: Array = field(default_factory=lambda: np.zeros(0), kw_only=True)


@dataclass(frozen=True, repr=False)
class Result:
    """What every solver returns: a flow, the potentials that go with it, and how they were found.

    Attributes
    ----------
    problem : Problem
    method, message : str
        The solver's name, and "converged" or else why it stopped.
    converged : bool
    flow, potential : ndarray
        One entry per arc, and one per node. Without a fixed node, a component's last potential is 0.
    objective : float
        The arcs' total cost, f(x). With fixed nodes, what is minimised is this less their potential times their supply.
    duality_gap : float
        What is minimised, plus q(p). A flow that is slightly out of balance can make it slightly negative.
    history : History
        An entry per iterate in `error`, `gradient_norm`, `dual_value`, `step`, `cg_steps`, `arc_evaluations`, `passes`
        and `time`; with `keep_iterates`, also in `potential`, `flow`, `direction` and `trials`.

    Examples
    --------
    >>> result = dn.dual_newton(dn.Problem([0, 0], [1, 1], [4, -4], dn.Power(coef=[1, 3])))
    >>> round(result.objective, 6), result.iterations, result.history.error.round(6)
    (6.0, 1, array([1., 0.]))
    """

    problem: Problem
    method: str
    flow: Array
    potential: Array
    objective: float
    duality_gap: float  # f(x) + q(p); a flow that is slightly out of balance can make it slightly negative
    converged: bool
    message: str
    history: History
    first_phase_iterations: int = 0  # those that primal_newton spent on finding a feasible flow
    checking_seconds: float = 0.0  # what the harness of `method` spent, which `history.time` leaves out

    @property
    def supply(self) -> Array:
        """What each node puts in. At a fixed node, that is part of the answer."""
        return np.where(self.problem._is_fixed, self.problem.net_outflow(self.flow), self.problem.supply)

    @property
    def first_phase_seconds(self) -> float:
        """How long those iterations took."""
        return float(self.history.time[self.first_phase_iterations] - self.history.time[0])

    @property
    def iterations(self) -> int:
        """Newton steps, sweeps of relaxation, or whatever else the method repeats."""
        return len(self.history.step) - 1

    @property
    def cg_iterations(self) -> int:
        """CG steps in all."""
        return int(self.history.cg_steps.sum())

    @property
    def passes(self) -> float:
        """Passes over the arcs in all, CG's included. A factorisation is not counted."""
        return float(self.history.passes.sum())

    def save(self, flows: PathLike | None, potentials: PathLike | None = None, *, overwrite: bool = False) -> None:
        """Write a table with a row per arc, or one with a row per node, or both, under the problem's own names.

        Parameters
        ----------
        flows, potentials : path-like or None
            CSV files. A name that ends in .xlsx gets a workbook with both tables, and one in .tex a LaTeX table.
        overwrite : bool
            Whether files of those names may be replaced.

        Raises
        ------
        FileExistsError
            If there is one, without `overwrite`. Then nothing is written.

        Examples
        --------
        >>> dn.solve(dn.load("net2")).save("flows.csv", "heads.csv")
        """
        if None not in (flows, potentials) and str(flows) == str(potentials) and str(flows).lower().endswith(".xlsx"):
            potentials = None
        check_all_writable([flows, potentials], overwrite=overwrite)
        tables = self._tables()
        for path, columns in zip([flows, potentials], tables.values()):
            if str(path).lower().endswith(".xlsx") and path is not None:
                write_workbook(path, tables, overwrite=overwrite)
            elif path is not None:
                _write_table(path, chain([columns], zip(*columns.values())), overwrite=overwrite)

    def to_frames(self) -> tuple[Any, Any]:
        """The two tables of `save`, flows and potentials, as pandas DataFrames."""
        pandas = require("pandas", "to_frames")
        flows, potentials = map(pandas.DataFrame, self._tables().values())
        return flows, potentials

    def plot(
        self,
        ax: Any = None,
        *,
        names: bool = True,
        flow_unit: str = "",
        potential_unit: str = "",
        max_flow: float | None = None,
        width_scale: bool = True,
    ) -> Any:
        """Draw the flows and potentials.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. By default, in a new figure.
        names : bool
            Whether to name the nodes, up to 150 of them, where there is room.
        flow_unit, potential_unit : str
            Units for the legend and for the colour bar, such as "kg/s" and "m".
        max_flow : float, optional
            The flow that is drawn at full width. Give the same to several plots, and their widths can be compared.
        width_scale : bool
            Whether the legend shows three widths with their flows.

        Returns
        -------
        matplotlib Axes
            ``ax.figure.savefig("flows.pdf")`` saves it.

        Examples
        --------
        >>> ax = dn.solve(dn.load("net2")).plot(flow_unit="ft³/s", potential_unit="ft")
        """
        from ..explorer.plotting import plot_result  # matplotlib is slow to load

        return plot_result(self, ax, names, flow_unit, potential_unit, max_flow, width_scale)

    def _tables(self) -> dict[str, dict[str, Sequence[Any]]]:
        problem, names = self.problem, self.problem.names
        arcs: dict[str, Any] = {} if problem.arc_names is None else {"name": problem.arc_names}
        arcs |= {"from": [names[i] for i in problem.tail], "to": [names[i] for i in problem.head]}
        arcs |= {"flow": (self.flow + 0.0).tolist(), "tension": problem.tension(self.potential).tolist()}
        nodes = {"node": names, "supply": self.supply.tolist(), "potential": self.potential.tolist()}
        return {"flows": arcs, "potentials": nodes}

    def _summary(self) -> Table:
        rows = [
            ("status", self.message),
            ("network", f"{counted(self.problem.n_nodes, 'node')}, {counted(self.problem.n_arcs, 'arc')}"),
            ("total cost", f"{self.objective:.10g}"),
            ("imbalance", f"{norm(self.problem.imbalance(self.flow)):.1e}"),
            ("duality gap", f"{self.duality_gap:.1e}"),
            ("iterations", f"{self.iterations:,}"),
            ("CG steps", f"{self.cg_iterations:,}"),
            ("passes", f"{self.passes:,.0f}"),
        ]
        return Table(rows, title=f"Result of {self.method}")

    def __repr__(self) -> str:
        return repr(self._summary())

    def _repr_html_(self) -> str:
        return self._summary()._repr_html_()


@dataclass
class Recorder:
    """Collects a history, one iterate at a time."""

    problem: Problem
    method: str
    keep_iterates: bool = False
    rows: list[dict[str, Any]] = field(default_factory=list)
    started: float = field(default_factory=perf_counter)

    @property
    def iterations(self) -> int:
        """The steps so far."""
        return max(len(self.rows) - 1, 0)

    def add(
        self,
        point: Point,
        error: float,
        *,
        arc_evaluations: int,
        step: float = 0.0,
        cg_steps: int = 0,
        direction: Array | None = None,
        trials: list[Trial] | None = None,
    ) -> None:
        """Record an iterate, with the work done since the last one."""
        row: dict[str, Any] = {"gradient_norm": norm(point.gradient), "error": error, "dual_value": point.value}
        row |= {"step": step, "cg_steps": cg_steps, "arc_evaluations": arc_evaluations}
        row["time"] = perf_counter() - self.started
        if self.keep_iterates:
            row |= {"potential": self.problem.grounded(point.potential), "flow": point.flow, "trials": trials or []}
            row["direction"] = np.zeros(self.problem.n_nodes) if direction is None else direction
        self.rows.append(row)

    def result(self, flow: Array, potential: Array, dual_value: float, trouble: str | None) -> Result:
        """Close the run. `trouble` says why it stopped short, if it did, and becomes a warning."""
        self.problem.cost.check_at(flow)
        columns: dict[str, Any] = {name: [row[name] for row in self.rows] for name in self.rows[0]}
        arrays: dict[str, Any] = {name: v if name == "trials" else np.array(v) for name, v in columns.items()}
        arrays["passes"] = arrays["arc_evaluations"] / max(self.problem.n_arcs, 1) + arrays["cg_steps"]
        message = "converged" if trouble is None else f"stopped at error {self.rows[-1]['error']:.1e}: {trouble}"
        if trouble is not None and not is_quiet():
            warnings.warn(f"{self.method} {message}", ConvergenceWarning, stacklevel=4)
        with np.errstate(over="ignore", invalid="ignore"):
            objective = float(self.problem.cost.value(flow).sum())
        answer = flow, self.problem.grounded(potential), objective, objective + dual_value
        return Result(self.problem, self.method, *answer, trouble is None, message, History(**arrays))


def check_stopping(tol: float, max_iterations: int) -> None:
    """Refuse a stopping rule that makes no sense."""
    if not 0 < tol < np.inf:
        raise ValueError(f"tol must be a positive number, not {tol}")
    if not max_iterations >= 0:
        raise ValueError(f"max_iterations must not be negative, not {max_iterations}")
