"""The descent, animated on any problem and for any method."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from inspect import isgeneratorfunction
from typing import Any, ClassVar

import numpy as np
from matplotlib.figure import Figure

from ... import Problem, Result, dual_newton, lattice, solve
from ... import method as as_method
from ...explorer import Explorer, Player, handle
from ...explorer.controls import Control
from ...explorer.drawing import FLOW_KEY, IMBALANCE_KEY, SATURATED_KEY, _drawing_of, _key_to_nodes
from ...explorer.layout import quarter_turn
from ...explorer.style import BLUE, PALE, convergence_axes, dot, key
from ...model.arrays import Indices
from ...model.problem import check_problem
from ...solvers.result import quietly
from ..clamps import _USUAL, _Clamps
from ..common import plot_error, signed

_MOST_FRAMES = 60
_MOST_NUMBERS = 2e7  # kept of all the iterates


class Descent(Explorer):
    """A method's descent, step by step: the potentials and flows converge, and the imbalances vanish.

    Like every figure, it has ``save(path)`` for .png, .pdf, .svg, .gif and a self-contained .html.

    Parameters
    ----------
    problem : Problem
        Any feasible problem. Nodes are named up to 150 of them, and the picture says what it leaves out.
    method : callable, optional
        Any solver, yours too. The default is the paper's method, with its clamp as a control, or `solve` if an arc is
        linear. The paper's is stopped after 500 steps and others after 2,000, and at most 60 are shown.
    **settings
        Starting values for its controls. `clamp` is "usual", "scaled", "wide", "widest", or a floor and a ceiling.

    Raises
    ------
    ValueError
        If the problem is infeasible, or the method is no function.

    Examples
    --------
    >>> dn.course.Descent(dn.load("net2"), method=dn.lbfgs).save("descent.png")
    """

    controls: ClassVar[Mapping[str, Control]] = {"step": Player("moment")}
    poster = {"step": _MOST_FRAMES}
    size = (9.0, 4.8)

    def __init__(
        self, problem: Problem | None = None, method: Callable[..., Any] | None = None, **settings: Any
    ) -> None:
        self.problem = lattice(5, 6) if problem is None else problem
        check_problem(self.problem)
        if method is not None and not callable(method):
            raise ValueError(f"method must be a solver, such as dn.relaxation, and not {method!r:.60}")
        self.method: Any = as_method(method) if method and isgeneratorfunction(method) else method or dual_newton
        self._why = ""
        if method is None and self.problem.cost.is_linear.any():
            self.method, self._why = solve, "The paper's method cannot take linear arcs, so this is dn.solve."
        self._clamps = _Clamps(self.problem)
        if self.method is dual_newton and problem is not None:
            self.controls = {**self.controls, "clamp": self._clamps.control(settings)}  # type: ignore[misc]
        super().__init__(**settings)
        self.data()  # so that a refusal comes at once

    def compute(self, clamp: tuple[float, float] = _USUAL) -> Result:
        room = int(_MOST_NUMBERS / (self.problem.n_arcs + 2 * self.problem.n_nodes))
        options = {"clamp": clamp, "max_iterations": min(room, 500)} if self.method is dual_newton else {}
        options = {"max_iterations": min(room, 2000)} | options | getattr(self.method, "keywords", {})
        with quietly():
            return self.method(self.problem, **options | {"keep_iterates": True})

    @staticmethod
    def _shown(result: Result) -> Indices:
        """All the iterates or, of a long run, the first few and then ever fewer."""
        if result.iterations <= _MOST_FRAMES:
            return np.arange(result.iterations + 1)
        return np.unique(np.r_[0, np.geomspace(1, result.iterations, _MOST_FRAMES).round()]).astype(int)

    def last_frame(self, result: Result) -> int:
        return self._shown(result).size - 1

    def frame(self, figure: Figure, clamp: tuple[float, float] = _USUAL) -> None:
        self._frame(figure, self.data(**{"clamp": clamp} if "clamp" in self.controls else {}), self._clamps.best)

    def _frame(self, figure: Figure, result: Result, best: Result) -> None:
        picture, self.errors = figure.subplots(1, 2, width_ratios=(2.1, 1))
        if (points := best.problem.positions) is not None and np.ptp(points[:, 1]) > 1.5 * np.ptp(points[:, 0]):
            best = replace(best, problem=best.problem.replace(positions=-quarter_turn(points)))  # the panel is wide
        self.network = _drawing_of(picture, best)
        error, shown = np.clip(result.history.error, 1.5e-11, 1e12), self._shown(result)
        steps = "Newton steps" if result.method.endswith(("newton", "solve")) else "iterations"
        convergence_axes(self.errors, steps, result.iterations + 0.5, least=1e-11, most=max(30, 3 * error.max()))
        plot_error(self.errors, result, PALE, marker="")
        handle(self.errors, "step", lambda step: (shown[step], error[shown[step]]))
        key(figure, FLOW_KEY | SATURATED_KEY | IMBALANCE_KEY | _key_to_nodes(best.problem, supplies=False))

    def draw(self, result: Result, step: int, clamp: tuple[float, float] = _USUAL) -> str:
        history: Any = result.history
        number = self._shown(result)[step]
        if self.network:
            self.network.draw(history.flow[number], history.potential[number], imbalance=True)
        error = np.maximum(history.error[: number + 1], 1.5e-11)
        self.errors.plot(error, color=BLUE)
        self.errors.plot(number, error[-1], **dot(BLUE, size=5))
        state = f"q = {signed(history.dual_value[number])}, and the relative imbalance is {history.error[number]:.2g}."
        why = self._clamps.diagnosis(result, clamp) if "clamp" in self.controls else self._why
        if not why and not result.converged:
            why = f"The run did NOT converge: it {result.message.partition(';')[0]}."
        length = f"This step had length δ = {history.step[number]:.2g}." * bool(number and history.trials[number])
        return f"Step {number:,} of {result.iterations:,}: {state}\n{why or length}"
