"""Figures for 05_descent."""

from inspect import getsource
from types import ModuleType
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.figure import Figure

from ... import Dual, LinearLog, Result, dual_newton, lattice
from ...explorer import Choice, Explorer, Plane, Player, Slider, handle, spot, steps
from ...explorer.drawing import HALO, IMBALANCE_KEY
from ...explorer.style import BLUE, DUAL, GREY, INK, ORANGE, PALE, PURPLE, SKY, band, convergence_axes, dashed, dot, key
from ...model.arrays import Array
from ...solvers.newton import Trial, Wolfe, probe
from ...solvers.paper.pieces import full_step
from ..common import FAMILY, counted, signed
from ..running_example import triangle
from ..triangle_panels import landscape_panel, link_potentials, network_panel, show_state
from .animation import Descent

STARTS = {
    "(1, 7)": (1, 7, 0),
    "(12, 7)": (12, 7, 0),
    "(12, −3)": (12, -3, 0),
    "(−1, −3)": (-1, -3, 0),
    "(3, 1)": (3, 1, 0),
}


def show_progress(axes: Any, result: Result, number: int) -> None:
    """The convergence curve, inked as far as this iterate."""
    error = np.maximum(result.history.error, 1.5 * axes.get_ylim()[0])
    axes.plot(error, color=PALE)
    axes.plot(error[: number + 1], color=BLUE, marker="o", markersize=4)


def downhill(_: object, minus_gradient: Array, tolerance: float) -> tuple[Array, int]:
    """Step 1 with the identity for Q. The last node's potential stays where it is."""
    return np.append(minus_gradient[:-1], 0), 0


class Steps(Explorer):
    """Steps 0 to 3 on the triangle: its flows and potentials, the path over q's contours, and the falling imbalance."""

    controls = {
        "moment": Player("moment", milliseconds=1300),
        "start": Plane("start", range(-1, 14), range(-4, 9), (1, 7, 0)),
        "floor": Slider("clamp's floor c", [0.01, 0.03, 0.1, 0.3, 1], 0.1),
    }
    offline = {"start": [*STARTS.values(), (7, 1, 0)], "floor": [0.01]}
    most_scenes = 700
    poster = {"moment": 12}
    size = (9.0, 4.0)

    def compute(self, start: tuple[float, ...], floor: float) -> Result:
        return dual_newton(triangle(), start=start, clamp=(floor, 1e4), cg_tol=1e-12, tol=1e-6, keep_iterates=True)

    def last_frame(self, result: Result) -> int:
        return 3 * result.iterations

    def frame(self, figure: Figure) -> None:
        left, self.landscape, self.errors = figure.subplots(1, 3, width_ratios=(1.25, 1.2, 0.7))
        self.network = network_panel(left)
        landscape_panel(self.landscape, triangle())
        convergence_axes(self.errors, "Newton steps", 12, least=1e-7, most=5)
        handle(self.landscape, "start", lambda start: start[:2])
        key(figure, IMBALANCE_KEY | {"path": {"color": INK}, "direction s": dashed(ORANGE), "trial": dot(ORANGE, "X")})

    def draw(self, result: Result, moment: int) -> str:
        number, phase = divmod(moment, 3)
        history: Any = result.history
        here = history.potential[number]
        show_state(self.network, result.problem, history.flow[number], here)
        self.landscape.plot(*history.potential.T[:2], color=GREY, linewidth=1, marker="o", markersize=2.5)
        link_potentials(self.landscape, here)
        for each, potential in enumerate(history.potential):
            spot(
                self.landscape,
                f"iterate {each}",
                potential[0],
                potential[1],
                f"iterate {each}\nq = {signed(history.dual_value[each], 3)}",
            )
            spot(self.errors, f"iterate {each}", each, max(history.error[each], 1.5e-7))
        self.landscape.plot(*history.potential[: number + 1].T[:2], color=INK, marker="o", markersize=5, zorder=6)
        show_progress(self.errors, result, number)
        state = f"q = {signed(history.dual_value[number], 3)} and ‖∇q‖ = {history.gradient_norm[number]:.2g}."
        if moment == 0:
            return f"Step 0: choose any potentials.\n{state}"
        if phase == 0:
            return f"Step 3: move there. {'The network balances.' * (number == result.iterations)}\n{state}"
        direction, tried = history.direction[number + 1], [trial.step for trial in history.trials[number + 1][1:]]
        self.landscape.plot(*np.array([here, here + direction]).T[:2], **dashed(ORANGE) | {"linewidth": 2.2})
        if phase == 1:
            return f"Step 1: the model's minimum lies at s = ({signed(direction[0])}, {signed(direction[1])}) from here.\n{state}"
        self.landscape.plot(*(here + np.outer(tried, direction)).T[:2], **dot(ORANGE, "X", 9))
        return f"Step 2: try δ = {', then '.join(f'{step:.2g}' for step in tried)}. The last is accepted.\n{state}"


class Networks(Descent):
    """Newton's method on a lattice, step by step: the potentials and flows converge, and the imbalances vanish."""

    controls = {
        "step": Player("Newton step"),
        "shape": Choice("network", {"the paper's (30, 73)": (5, 6), "(12, 25)": (3, 4), "(6, 10)": (2, 3)}),
        "cost": FAMILY,
    }
    poster = {"step": 4}

    def compute(self, shape: tuple[int, int], cost: str) -> Result:  # type: ignore[override]
        return dual_newton(lattice(*shape, cost=cost), cg_tol=1e-3, keep_iterates=True)

    def frame(self, figure: Figure, shape: tuple[int, int], cost: str) -> None:  # type: ignore[override]
        result = self.data(shape=shape, cost=cost)
        self._frame(figure, result, result)


class LineSearch(Explorer):
    """q along one direction, with the band of steps that meet both Wolfe conditions and the search's numbered trials."""

    controls = {
        "rho": Slider("ρ: enough decrease", [0.01, 0.1, 0.2, 0.3, 0.4, 0.49], 0.1),
        "sigma": Slider("σ: enough progress", [0.5, 0.6, 0.7, 0.8, 0.9, 0.99], 0.7),
        "stretch": Choice("direction", {"too long": 5.0, "about right": 1.0, "too short": 0.06}),
    }

    def compute(self, stretch: float) -> tuple[Dual, Array, Array]:
        """The dual, a direction, and the steps, values and slopes along it."""
        dual, direction = Dual(triangle()), stretch * np.array([5.0, -4.0, 0.0])
        along = [probe(dual, dual.at(self.start), direction, step)[1] for step in np.linspace(0, 5.3 / stretch, 500)]
        return dual, direction, np.array(along)

    start = np.array([1.0, 7.0, 0.0])

    def frame(self, figure: Figure, stretch: float) -> None:
        self.heights, self.slopes = figure.subplots(1, 2)
        step, value, slope = self.data(stretch=stretch)[2].T
        self.heights.plot(step, value, color=DUAL)
        self.slopes.plot(step, slope, color=DUAL)
        self.heights.set(title="φ(δ) must end below the line", xlabel="step δ", xlim=(0, step[-1]))
        self.slopes.set(title="φ′(δ) must end above the line", xlabel="step δ", xlim=(0, step[-1]))
        self.slopes.margins(y=0.15)
        grip = 470  # near the right end
        self.heights.set_ylim(value[0] + 0.53 * step[grip] * slope[0], value.max() + 0.2 * np.ptp(value))
        handle(self.heights, "rho", lambda rho: (step[grip], value[0] + rho * step[grip] * slope[0]))
        handle(self.slopes, "sigma", lambda sigma: (step[400], sigma * slope[0]))
        self.slopes.axhline(0, color=PALE, linewidth=0.8)
        key(
            figure,
            {
                "(5.3), set by ρ": dashed(PURPLE),
                "(5.4), set by σ": dashed(BLUE),
                "both hold": band(SKY),
                "trial": dot(ORANGE, "X"),
            },
        )

    def draw(self, data: tuple[Dual, Array, Array], rho: float, sigma: float) -> str:
        dual, direction, along = data
        (step, value, slope), origin = along.T, Trial(*along[0])
        ceiling = origin.value + rho * step * origin.slope
        allowed = step[(value <= ceiling) & (slope >= sigma * origin.slope)]
        self.heights.plot(step, ceiling, **dashed(PURPLE))
        self.slopes.axhline(sigma * origin.slope, **dashed(BLUE))
        trials = Wolfe(rho, sigma)(dual, dual.at(self.start), direction)[1][1:]
        for axes, field in [(self.heights, "value"), (self.slopes, "slope")]:
            axes.axvspan(allowed[0], allowed[-1], color=SKY, alpha=0.25, lw=0)
            for number, trial in enumerate(trials, 1):
                place = trial.step, getattr(trial, field)
                axes.plot(*place, **dot(ORANGE, "X", 10))
                axes.annotate(str(number), place, (0, 9), textcoords="offset points", ha="center", weight="bold")
                spot(
                    axes,
                    f"trial {number}",
                    *place,
                    f"δ = {trial.step:.3g}\nφ = {trial.value:.3g}\nφ′ = {trial.slope:.3g}",
                )
        return (
            f"Steps from about {allowed[0]:.2g} to {allowed[-1]:.2g} are acceptable.\n"
            f"The search tries δ = {', then '.join(f'{trial.step:.2g}' for trial in trials)}."
        )


class Sabotage(Explorer):
    """Three descents on a smooth q. Newton's converges, full steps always overshoot, and steepest descent zigzags."""

    controls = {
        "step": Player("step"),
        "start": Plane("start", range(-1, 14), steps(-4.5, 8.5, 1), (12, 7.5, 0)),
    }
    offline = {"start": [(0, -3.5, 0), (6, 7.5, 0)]}
    poster = {"step": 10}
    size = (9.0, 3.3)
    problem = triangle().replace(cost=LinearLog([4, 2, 6], [4, 1.5, 6], 0, [8, 2, 4]))
    methods: dict[str, tuple[str, dict[str, Any]]] = {
        "Newton": (BLUE, {}),
        "no line search": (PURPLE, {"line_search": full_step}),
        "steepest descent": (ORANGE, {"linear_solve": downhill, "line_search": Wolfe(1e-4, 0.01, True)}),
    }

    def compute(self, start: tuple[float, ...]) -> list[Result]:
        common: dict[str, Any] = {"start": start, "clamp": (0.03, 1e4), "cg_tol": 1e-12, "max_iterations": 25}
        return [
            dual_newton(self.problem, keep_iterates=True, **common | options) for _, options in self.methods.values()
        ]

    def last_frame(self, results: list[Result]) -> int:
        return max(result.iterations for result in results)

    def frame(self, figure: Figure) -> None:
        self.panels = figure.subplots(1, 3)  # each with its own labels, since a phone stacks them
        for axes, name in zip(self.panels, self.methods):
            landscape_panel(axes, self.problem)
            axes.set_title(name)
            handle(axes, "start", lambda start: start[:2])

    def draw(self, results: list[Result], step: int) -> str:
        errors = []
        for axes, (name, (colour, _)), result in zip(self.panels, self.methods.items(), results):
            history: Any = result.history
            path = history.potential[: step + 1].T[:2]
            axes.plot(*path, color=colour, marker="o", markersize=3.5, linewidth=1.6)
            shown = np.clip(path[:, -1], (-1.7, -4.7), (13.7, 8.7))
            axes.plot(*shown, **dot(INK, size=6))
            if np.any(shown != path[:, -1]):
                label = f"outside the plot, at ({signed(path[0, -1], 0)}, {signed(path[1, -1], 0)})"
                axes.text(13.6, -4.4, label, ha="right", size=9, bbox=HALO)
            errors.append(f"{name} {history.error[: step + 1][-1]:.1g}")
        return f"The relative imbalance after {counted(step, 'step')}:\n{', '.join(errors)}."


def show_source(module: ModuleType) -> None:
    """Show a file of the package, in the colours of the reader's theme."""
    source = getsource(module)
    display({"text/markdown": f"```python\n{source}```", "text/plain": source}, raw=True)
