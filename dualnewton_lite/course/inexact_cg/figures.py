"""Figures for 06_inexact_cg."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ... import Dual, Power, Problem, Result, dual_newton, lattice
from ...explorer import Explorer, Player, Slider, Toggle, handle, spot, steps
from ...explorer.drawing import FLOW_KEY, IMBALANCE_KEY, NetworkDrawing
from ...explorer.style import BLUE, DUAL, GREY, INK, ORANGE, convergence_axes, dashed, dot, key
from ...model.arrays import Array, norm
from ...solvers.newton import ConjugateGradients, Laplacian
from ...solvers.paper.forcing import shrinking
from ...solvers.paper.pieces import unpreconditioned
from ...solvers.result import quietly
from ..clamps import _USUAL, _Clamps
from ..common import CG_TOLERANCES, FAMILY, SIZE, cg_tolerance, effort, grid_text, plot_error, tolerance_text
from .ellipses import Ellipses as Ellipses


@lru_cache(maxsize=16)
def lattice_of(shape: tuple[int, int], cost: str) -> Problem:
    """One object for each lattice, so that what is found out about it can be cached."""
    return lattice(*shape, cost=cost)


@lru_cache(maxsize=16)
def at_every_tolerance(problem: Problem, clamp: tuple[float, float] = _USUAL) -> list[Result]:
    """A run for each stop of the tolerance's slider."""
    with quietly():
        return [dual_newton(problem, cg_tol=eta, clamp=clamp, max_iterations=1000) for eta in CG_TOLERANCES]


class WorkPanels(Explorer):
    """A run's convergence against Newton steps and against CG steps, beside the work that each tolerance needs."""

    size = (9.0, 4.2)

    def frame_work(self, figure: Figure, problem: Problem, clamp: tuple[float, float] = _USUAL) -> None:
        """Axes long enough for the loosest and the tightest tolerance, so that they can stay still."""
        runs = at_every_tolerance(problem, clamp)
        self.tight, work = runs[0], [run.cg_iterations for run in runs]
        self.by_newton, self.by_cg, self.curve = figure.subplots(1, 3, width_ratios=(1, 1, 1.15))
        convergence_axes(self.by_newton, "Newton steps", 1.1 * max(runs[0].iterations, runs[-1].iterations, 1))
        convergence_axes(self.by_cg, "CG steps so far", 1.05 * max(self.tight.cg_iterations, 1))
        self.by_cg.set(ylabel="")  # its ticks stay, since on a phone it stands alone
        self.by_cg.xaxis.get_major_locator().set_params(nbins=3)
        self.plot(self.tight, GREY, linewidth=1.2, marker="")
        self.curve.plot(work, color=GREY, linewidth=1.2, marker="o", markersize=3)
        if stopped := [place for place, run in enumerate(runs) if not run.converged]:
            self.curve.plot(stopped, np.take(work, stopped), "x", color=INK, markersize=8)
            self.curve.set_title("× did not converge", size=9)
        self.curve.set(
            xlabel="CG tolerance η",
            ylabel="CG steps in all",
            xlim=(-0.7, len(work) - 0.3),
            ylim=(0, 1.1 * max(*work, 1)),
        )
        self.curve.set_xticks(range(0, len(work), 2), map(tolerance_text, CG_TOLERANCES[::2]), size=9)
        handle(self.curve, "cg_tol", lambda eta: (CG_TOLERANCES.index(eta), work[CG_TOLERANCES.index(eta)]))

    def mark(self, result: Result, cg_tol: float, colour: str) -> None:
        """The run as a point beside the work curve. Pointing at it lights up its two convergence curves."""
        top, error = self.curve.get_ylim()[1], result.history.error
        place = CG_TOLERANCES.index(cg_tol), min(result.cg_iterations, 0.98 * top)
        self.curve.plot(*place, **dot(colour, "o" if result.cg_iterations < top else "^", 7))
        spot(self.curve, "run", *place, effort(result))
        for axes, work in [(self.by_newton, np.arange(error.size)), (self.by_cg, np.cumsum(result.history.cg_steps))]:
            shown = (work <= axes.get_xlim()[1]) & (error >= axes.get_ylim()[0])
            spot(axes, "run", work[shown], error[shown])

    def plot(self, result: Result, colour: str, **style: object) -> None:
        plot_error(self.by_newton, result, colour, None, **style)
        plot_error(self.by_cg, result, colour, result.history.cg_steps, **style)


class Inexactness(WorkPanels):
    """Two plots of the falling imbalance. A looser CG tolerance usually needs more Newton steps but fewer CG steps.

    Parameters
    ----------
    problem : Problem
        Any problem that `dual_newton` takes. The clamp is a control, and each run is stopped after 1,000 steps.
    **settings
        Starting values for its controls. `clamp` is as in `Descent`.

    Raises
    ------
    ValueError
        If `dual_newton` refuses the problem.

    Examples
    --------
    >>> dn.course.Inexactness(dn.lattice(3, 4), cg_tol=0.5).save("inexactness.png")
    """

    controls = {
        "cg_tol": cg_tolerance(),
        "cap": Slider("CG step cap", [1, 2, 5, 10, 20, 50, 100, None], None, lambda cap: str(cap).lower()),
        "shrinking": Toggle("forcing sequence"),
        "jacobi": Toggle("Jacobi preconditioner", True),
    }
    buttons = {"Pin this run": "pin", "Unpin": "unpin"}
    offline = {"cg_tol": [1e-8, 1e-4, 0.01, 0.5, 0.9], "cap": [1], "shape": [(5, 6), (32, 32)]}
    pinned: tuple[Result, str] | None = None

    def __init__(self, problem: Problem | None = None, **settings: Any) -> None:
        self.problem = lattice(5, 6) if problem is None else problem
        if problem is not None:
            Dual(problem)  # which refuses a linear arc by name
            self._clamps = _Clamps(problem)
            self.controls = {**self.controls, "clamp": self._clamps.control(settings)}  # type: ignore[misc]
        super().__init__(**settings)

    def _posed(self, shape: tuple[int, int] | None, cost: str) -> Problem:
        return lattice_of(shape, cost) if shape else self.problem

    def ignores(self, shrinking: bool) -> list[str]:
        return ["cg_tol"] * shrinking

    def pin(self, run: tuple[Result, str]) -> None:
        self.pinned = run

    def unpin(self, _: object) -> None:
        self.pinned = None

    def frame(self, figure: Figure, shape: Any = None, cost: str = "", clamp: Any = _USUAL) -> None:
        self.frame_work(figure, self._posed(shape, cost), clamp)
        exact = {"color": GREY, "linewidth": 1.2}
        key(figure, {"this run": {"color": BLUE}, "pinned run": {"color": ORANGE}, "nearly exact (η = 1e-8)": exact})

    def compute(
        self,
        cg_tol: Any,
        cap: Any,
        shrinking: bool,
        jacobi: bool,
        shape: Any = None,
        cost: str = "",
        clamp: Any = _USUAL,
    ) -> tuple[Result, str]:
        rule = "shrinking" if shrinking else cg_tol
        options: dict[str, Any] = {"cg_tol": rule, "cg_max_steps": cap, "preconditioner": "jacobi" if jacobi else None}
        label = (
            (f"{grid_text(shape)} {cost}, " if shape else "") + f"η {tolerance_text(rule)}" + f", cap {cap}" * bool(cap)
        )
        result = dual_newton(self._posed(shape, cost), max_iterations=1000, clamp=clamp, **options)
        return result, label + ", plain" * (not jacobi)

    def draw(self, run: tuple[Result, str], cg_tol: float, shrinking: bool, clamp: Any = None) -> str:
        compared = (clamp and self._clamps.diagnosis(self.tight, clamp)) or f"Nearly exact: {effort(self.tight)}"
        if self.pinned is not None:
            self.plot(self.pinned[0], ORANGE)
            compared = f"Pinned ({self.pinned[1]}): {effort(self.pinned[0])}"
        self.plot(run[0], BLUE)
        if not shrinking:
            self.mark(run[0], cg_tol, BLUE)
        return f"This run ({run[1]}): {effort(run[0])}\n{compared}"


class Tolerance(Inexactness):
    """Two plots of the falling imbalance. A looser CG tolerance needs more Newton steps but fewer CG steps."""

    controls = {**Inexactness.controls, "shape": SIZE, "cost": FAMILY}


class Spreading(Explorer):
    """A grid on which CG's correcting flow spreads from two unbalanced nodes, one arc further at each step."""

    controls = {"step": Player("CG step")}
    poster = {"step": 3}
    size = (9.0, 4.6)

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        grid, supply = lattice(7, 9), np.zeros(63)
        supply[[19, 43]] = 1, -1
        once = grid.tail < grid.head
        self.problem = Problem(grid.tail[once], grid.head[once], supply, Power(), positions=grid.positions)

    def compute(self) -> Array:
        """The direction after 0, 1, 2, ... steps."""
        laplacian, rhs = Laplacian(self.problem), self.problem.supply
        laplacian.refill(np.ones(self.problem.n_arcs))
        return np.array(
            [0 * rhs] + [ConjugateGradients(unpreconditioned, k)(laplacian, rhs, 0)[0] for k in range(1, 17)]
        )

    def last_frame(self, directions: Array) -> int:
        return len(directions) - 1

    def frame(self, figure: Figure) -> None:
        left, self.progress = figure.subplots(1, 2, width_ratios=(1.9, 1))
        directions, problem = self.data(), self.problem
        self.network = NetworkDrawing(left, problem, 0.35, (-0.7, 0.7), colour_label="")
        self.network.bar.ax.set_title("s", loc="center")
        self.residual = np.array([norm(problem.imbalance(problem.tension(s))) for s in directions]) / norm(
            problem.supply
        )
        self.gain = directions @ problem.supply / (directions[-1] @ problem.supply)
        self.progress.set(xlabel="CG step", xlim=(0, 16.5), ylim=(0, 1.05), xticks=range(0, 17, 4))
        handle(self.progress, "step", lambda step: (step, self.gain[step]))
        key(figure, FLOW_KEY | IMBALANCE_KEY | {"‖r‖ / ‖g‖": {"color": INK}, "share of M's decrease": {"color": DUAL}})

    def draw(self, directions: Array, step: int) -> str:
        direction = directions[step]
        self.network.draw(self.problem.tension(direction), direction, imbalance=True)
        for values, colour in [(self.residual, INK), (self.gain, DUAL)]:
            self.progress.plot(values[: step + 1], color=colour, marker="o", markersize=4)
        return (
            f"At CG step {step} the direction has reached {np.sum(np.abs(direction) > 1e-12)} of {direction.size} "
            f"nodes.\nThe residual is {self.residual[step]:.0%} of what it was, and the model has made "
            f"{self.gain[step]:.0%} of its decrease."
        )


class Rate(Explorer):
    """The imbalance at each Newton step, and its ratio to the one before, which stays below the tolerance."""

    controls = {
        "cg_tol": Slider("CG tolerance η", [0.01, 0.03, *steps(0.1, 0.7, 0.1), "shrinking"], 0.5, tolerance_text)
    }

    def compute(self, cg_tol: float | str) -> Result:
        return dual_newton(lattice(10, 10, cost="log", mu=10), cg_tol=cg_tol, tol=1e-10)

    def frame(self, figure: Figure) -> None:
        self.errors, self.ratios = figure.subplots(1, 2)
        last = 1.05 * self.data(cg_tol=0.7).iterations
        convergence_axes(self.errors, "Newton steps", last, least=1e-12)
        self.ratios.set(xlabel="Newton step", ylabel="imbalance / the one before", xlim=(0, last), ylim=(-0.02, 1.2))
        handle(self.ratios, "cg_tol", lambda eta: (0.9 * last, 0.9 if isinstance(eta, str) else eta))
        self.ratios.text(0.84 * last, 0.9, "η → 0", color=GREY, ha="right", va="center", size=10)
        key(
            figure,
            {"measured": dot(BLUE, size=5), "the tolerance η, and the decrease that it predicts": dashed(ORANGE)},
        )

    def draw(self, result: Result, cg_tol: float | str) -> str:
        error = result.history.error
        etas = [shrinking(before) if isinstance(cg_tol, str) else cg_tol for before in error[:-1]]
        numbers, ratios = np.arange(1, error.size), error[1:] / error[:-1]
        plot_error(self.errors, result, BLUE)
        near = int(np.argmax(error < 1e-2))
        self.errors.plot(numbers[near - 1 :], error[near] * np.cumprod([1, *etas[near:]]), **dashed(ORANGE))
        self.ratios.plot(numbers, etas, **dashed(ORANGE))
        if not isinstance(cg_tol, str):
            self.ratios.axhline(cg_tol, **dashed(ORANGE) | {"linewidth": 0.6})
        for number, ratio in zip(numbers, ratios):
            spot(self.errors, f"step {number}", number, error[number], f"Newton step {number}\nratio {ratio:.2g}")
            spot(self.ratios, f"step {number}", number, min(ratio, 1.18))
        self.ratios.plot(numbers, np.minimum(ratios, 1.18), **dot(BLUE, size=5))
        last = ", ".join(f"{ratio:.2g}" for ratio in ratios[-4:])
        rule = "A forcing sequence, η → 0" if cg_tol == "shrinking" else f"η = {tolerance_text(cg_tol)}"
        return f"{rule}: {effort(result)}.\nThe last four ratios are {last}."
