"""Figures for 06_inexact_cg."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ... import Power, Problem, Result, dual_newton, lattice
from ...model.arrays import Array, norm
from ...solvers.cg import ConjugateGradients, shrinking, unpreconditioned
from ...solvers.laplacian import Laplacian
from ..controls import Player, Slider, Toggle, steps
from ..drawing import FLOW_KEY, IMBALANCE_KEY, NetworkDrawing
from ..explorer import Explorer
from ..style import BLUE, DUAL, GREY, INK, ORANGE, SKY, convergence_axes, dashed, dot, key
from .common import CG_TOLERANCES, FAMILY, SIZE, cg_tolerance, effort, grid_text, plot_error, tolerance_text


class WorkPanels(Explorer):
    """A run's convergence against Newton steps and against CG steps, side by side."""

    def frame_work(self, figure: Figure, problem: Problem) -> None:
        """Axes long enough for the loosest and the tightest tolerance, so that they can stay still."""
        self.tight, loose = (dual_newton(problem, cg_tol=eta) for eta in (CG_TOLERANCES[0], CG_TOLERANCES[-1]))
        self.by_newton, self.by_cg = figure.subplots(1, 2, sharey=True)
        convergence_axes(self.by_newton, "Newton steps", 1.1 * loose.iterations)
        convergence_axes(self.by_cg, "CG steps in all", 1.05 * self.tight.cg_iterations)
        self.by_cg.set_ylabel("")
        self.plot(self.tight, GREY, linewidth=1.2, marker="")

    def plot(self, result: Result, colour: str, **style: object) -> None:
        plot_error(self.by_newton, result, colour, None, **style)
        plot_error(self.by_cg, result, colour, result.history.cg_steps, **style)


class Tolerance(WorkPanels):
    """Two plots of the falling imbalance. A looser CG tolerance needs more Newton steps but fewer CG steps."""

    controls = {
        "cg_tol": cg_tolerance(),
        "cap": Slider("CG step cap", [1, 2, 5, 10, 20, 50, 100, None], None, lambda cap: str(cap).lower()),
        "shape": SIZE,
        "cost": FAMILY,
        "shrinking": Toggle("shrinking η (ignores the slider)"),
        "jacobi": Toggle("Jacobi preconditioner", True),
    }
    buttons = {"Pin this run": "pin", "Unpin": "unpin"}
    pinned: tuple[Result, str] | None = None

    def pin(self, run: tuple[Result, str]) -> None:
        self.pinned = run

    def unpin(self, _: object) -> None:
        self.pinned = None

    def frame(self, figure: Figure, shape: tuple[int, int], cost: str) -> None:
        self.frame_work(figure, lattice(*shape, cost=cost))
        exact = {"color": GREY, "linewidth": 1.2}
        key(figure, {"this run": {"color": BLUE}, "pinned run": {"color": ORANGE}, "nearly exact (η = 1e-8)": exact})

    def compute(
        self, cg_tol: float, cap: int | None, shape: tuple[int, int], cost: str, shrinking: bool, jacobi: bool
    ) -> tuple[Result, str]:
        rule: float | str = "shrinking" if shrinking else cg_tol
        options: dict[str, Any] = {
            "cg_tol": rule,
            "cg_max_steps": cap,
            "preconditioner": "jacobi" if jacobi else None,
        }
        label = f"{grid_text(shape)} {cost}, η {tolerance_text(rule)}" + f", cap {cap}" * bool(cap)
        return dual_newton(lattice(*shape, cost=cost), max_iterations=1000, **options), label + ", plain" * (not jacobi)

    def draw(self, run: tuple[Result, str]) -> str:
        compared = f"Nearly exact: {effort(self.tight)}"
        if self.pinned is not None:
            self.plot(self.pinned[0], ORANGE)
            compared = f"Pinned ({self.pinned[1]}): {effort(self.pinned[0])}"
        self.plot(run[0], BLUE)
        return f"This run ({run[1]}): {effort(run[0])}\n{compared}"


class Spreading(Explorer):
    """A grid on which CG's correcting flow spreads from two unbalanced nodes, one arc further at each step."""

    controls = {"step": Player("CG step", 3)}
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
        key(figure, FLOW_KEY | IMBALANCE_KEY | {"‖r‖ / ‖g‖": {"color": INK}, "share of M's fall": {"color": DUAL}})

    def draw(self, directions: Array, step: int) -> str:
        direction = directions[step]
        self.network.draw(self.problem.tension(direction), direction, imbalance=True)
        for values, colour in [(self.residual, INK), (self.gain, DUAL)]:
            self.progress.plot(values[: step + 1], color=colour, marker="o", markersize=4)
        return (
            f"At CG step {step} the direction has reached {np.sum(np.abs(direction) > 1e-12)} of {direction.size} "
            f"nodes.\nThe residual is {self.residual[step]:.0%} of what it was, and the model has fallen "
            f"{self.gain[step]:.0%} of the way."
        )


class Rate(Explorer):
    """The imbalance at each Newton step, and its ratio to the one before, which settles just under the tolerance."""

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
        key(
            figure,
            {"measured": dot(BLUE, size=5), "the tolerance η, and the fall that it predicts": dashed(ORANGE)},
        )

    def draw(self, result: Result, cg_tol: float | str) -> str:
        error = result.history.error
        etas = [shrinking(before) if isinstance(cg_tol, str) else cg_tol for before in error[:-1]]
        numbers, ratios = np.arange(1, error.size), error[1:] / error[:-1]
        plot_error(self.errors, result, BLUE)
        near = int(np.argmax(error < 1e-2))
        self.errors.plot(numbers[near - 1 :], error[near] * np.cumprod([1, *etas[near:]]), **dashed(ORANGE))
        self.ratios.plot(numbers, etas, **dashed(ORANGE))
        self.ratios.plot(numbers, np.minimum(ratios, 1.18), **dot(BLUE, size=5))
        last = ", ".join(f"{ratio:.2g}" for ratio in ratios[-4:])
        return f"η = {tolerance_text(cg_tol)}: {effort(result)}.\nThe last four ratios are {last}."


class Bill(Explorer):
    """Stacked bars of total work for each CG tolerance. The cheapest tolerance tightens as Newton steps get dearer."""

    controls = {
        "overhead": Slider("overhead", [0, 1, 3, 10, 30, 100, 300, 1000], 10),
        "shape": SIZE,
        "cost": FAMILY,
    }

    def compute(self, shape: tuple[int, int], cost: str) -> list[Result]:
        problem = lattice(*shape, cost=cost)
        return [dual_newton(problem, cg_tol=eta) for eta in CG_TOLERANCES]

    def frame(self, figure: Figure) -> None:
        self.axes = figure.subplots()
        self.axes.set(
            xlabel="CG tolerance η", ylabel="work, relative to the dearest", xlim=(-0.6, 10.6), ylim=(0, 1.15)
        )
        self.axes.set_xticks(range(len(CG_TOLERANCES)), map(tolerance_text, CG_TOLERANCES))
        handles = [Patch(color=SKY, label="CG steps"), Patch(color=ORANGE, label="the rest of the Newton steps")]
        figure.legend(handles=handles, loc="outside lower center", ncols=2)

    def draw(self, results: list[Result], overhead: float) -> str:
        inner, outer = np.array([(result.cg_iterations, overhead * result.iterations) for result in results], float).T
        total, places = inner + outer, np.arange(len(results))
        self.axes.bar(places, inner / total.max(), color=SKY)
        self.axes.bar(places, outer / total.max(), bottom=inner / total.max(), color=ORANGE)
        best = int(total.argmin())
        self.axes.text(best, total[best] / total.max() + 0.02, "cheapest", ha="center", weight="bold")
        return (
            f"If the rest of a Newton step costs as much as {overhead} CG steps, η = {tolerance_text(CG_TOLERANCES[best])} "
            f"is cheapest.\nSolving nearly exactly costs {total[0] / total[best]:.1f} times as much."
        )
