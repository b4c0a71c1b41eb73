"""Figures for 08_rivals."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ... import Result, lattice
from ...experiments import Study, sweep
from ...experiments.claims import RELAXATIONS, at_its_best, readings, standard, time_ratio
from ...experiments.run import METHODS
from ...explorer import Explorer, Player, Slider, handle
from ...explorer.drawing import FLOW_KEY, IMBALANCE_KEY, NetworkDrawing
from ...explorer.style import BLUE, GREEN, ORANGE, PALE, PURPLE, SKY, convergence_axes, dot, key
from ..can_you_beat_it.figures import Overshoot as Overshoot
from ..common import FAMILY, plot_spread

LOOKS = {
    "dual_newton": ("dual Newton", BLUE),
    "relaxation": ("relaxation", ORANGE),
    "primal_newton": ("primal Newton", PURPLE),
    "over_relaxation": ("over-relaxation", GREEN),
}
METHOD_KEY = {name: {"color": colour} for name, colour in LOOKS.values()}


class Race(Explorer):
    """Three methods on one long network. Relaxation's flow spreads slowly from the ends; Newton's spans it at once."""

    controls = {"moment": Player("moment"), "cost": FAMILY}
    poster = {"moment": 6}
    size = (9.0, 5.2)
    iterations = [*range(11), 12, 15, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000]

    def compute(self, cost: str) -> dict[str, Result]:
        problem = lattice(2, 12, cost=cost)
        return {name: method(problem, keep_iterates=True, max_iterations=1000) for name, method in METHODS.items()}

    def last_frame(self, _: object) -> int:
        return len(self.iterations) - 1

    def frame(self, figure: Figure, cost: str) -> None:
        panels = figure.subplot_mosaic([[name, "errors"] for name in METHODS], width_ratios=(1.9, 1))
        best = self.data(cost=cost)["dual_newton"]
        self.networks = {name: NetworkDrawing(panels[name], best.problem, 6) for name in METHODS}
        for name, drawing in self.networks.items():
            drawing.colours.set_clim(best.potential.min(), best.potential.max())
            panels[name].set_title(LOOKS[name][0], color=LOOKS[name][1], weight="bold")
        self.errors = panels["errors"]
        convergence_axes(self.errors, "iterations", 1000)
        self.errors.set(xscale="log", xlim=(0.75, 1200), ylabel="relative error")
        slowest = self.data(cost=cost)["relaxation"].history.error
        counts = np.minimum(self.iterations, slowest.size - 1)
        handle(self.errors, "moment", lambda moment: (max(self.iterations[moment], 0.8), slowest[counts[moment]]))
        key(figure, FLOW_KEY | IMBALANCE_KEY)

    def draw(self, results: dict[str, Result], moment: int) -> str:
        count, states = self.iterations[moment], []
        for name, result in results.items():
            history: Any = result.history
            number, (label, colour) = min(count, result.iterations), LOOKS[name]
            self.networks[name].draw(history.flow[number], history.potential[number], imbalance=True)
            self.errors.plot(history.error, color=PALE, linewidth=1)
            self.errors.plot(history.error[: number + 1], color=colour, zorder=3)
            done = result.converged and number == result.iterations
            states.append(f"{label} finished in {number}" if done else f"{label} {history.error[number]:.1g}")
        return f"The error at iteration {count}:\n{', '.join(states)}."


class OfStudy(Explorer):
    """A figure of a study with each Newton method at its best CG tolerance. Without one, it runs a small study of its own."""

    def __init__(self, study: Study | None = None, **settings: Any) -> None:
        super().__init__(**settings)
        study = study or sweep(shapes=[(2, 3), (3, 4)], methods=LOOKS.keys(), seeds=range(2), progress=False)
        study = standard(next(iter(readings(study).values()), study))
        self.study = at_its_best(study, "dual_newton") + at_its_best(study, "primal_newton")
        for method in RELAXATIONS:
            self.study += study.where(method=method)


class Growth(OfStudy):
    """Iterations, arc evaluations and CPU time against size, on log axes. Relaxation's grow fastest."""

    controls = {"cost": Slider("cost family", FAMILY.values[::-1], "quadratic", str)}
    size = (9.0, 4.3)
    measures = {"iterations": "iterations", "arc_evaluations": "arc evaluations", "cpu_seconds": "CPU seconds"}

    def frame(self, figure: Figure) -> None:
        self.panels = figure.subplots(1, 3)
        nodes = self.study.spread("nodes")
        for axes, (column, title) in zip(self.panels, self.measures.items()):
            values = self.study.spread(column)
            axes.set(title=title, xlabel="nodes", xscale="log", yscale="log")
            axes.set(xlim=(nodes.least / 1.3, nodes.most * 1.3), ylim=(values.least / 1.5, values.most * 1.5))
            axes.grid(True)
        entrants = {LOOKS[method][0]: METHOD_KEY[LOOKS[method][0]] for method in self.study.distinct("method")}
        key(figure, entrants | {"some runs stopped: the true value is higher": dot("black", "^")}, 3)

    def draw(self, _: None, cost: str) -> str:
        slopes = []
        for method in self.study.distinct("method"):
            label, colour = LOOKS[method]
            rows = self.study.where(method=method, cost=cost)
            sizes = sorted(rows.distinct("nodes"))
            for axes, column in zip(self.panels, self.measures):
                plot_spread(axes, sizes, [rows.where(nodes=size).spread(column) for size in sizes], colour)
            counts = {size: rows.where(nodes=size).spread("iterations") for size in sizes}
            whole = {
                size: spread.median for size, spread in counts.items() if 2 * spread.failed < len(rows) / len(sizes)
            }
            slope = np.polyfit(np.log(list(whole)), np.log(list(whole.values())), 1)[0] if len(whole) > 1 else None
            slopes.append(f"{label} {'unknown' if slope is None else f'{slope:.1f}'}")
        return f"Over the sizes at which most runs finished, iterations grow like nodes to the power:\n{', '.join(slopes)}."


class FirstPhase(OfStudy):
    """The primal method's time relative to the dual's at each size. Its first phase is a small part of each bar."""

    controls = Growth.controls
    size = (9.0, 4.0)

    def ratio(self, cost: str, nodes: int) -> float:
        rows = self.study.where(cost=cost, nodes=nodes)
        return time_ratio(rows.where(method="primal_newton"), rows.where(method="dual_newton"))

    def frame(self, figure: Figure) -> None:
        self.axes, self.sizes = figure.subplots(), sorted(self.study.where(method="primal_newton").distinct("nodes"))
        self.axes.set_box_aspect(0.65)  # any wider, and a phone could not show it
        tallest = max(self.ratio(cost, nodes) for cost in FAMILY.values for nodes in self.sizes)
        self.axes.set(
            xlabel="nodes", ylabel="time / dual Newton's", xlim=(-0.6, len(self.sizes) - 0.4), ylim=(0, 1.1 * tallest)
        )
        self.axes.set_xticks(range(len(self.sizes)), map(str, self.sizes))
        handles = [Patch(color=PURPLE, label="primal, second phase"), Patch(color=SKY, label="primal, first phase")]
        figure.legend(handles=handles, loc="outside lower center", ncols=2)

    def draw(self, _: None, cost: str) -> str:
        primal, places = self.study.where(method="primal_newton", cost=cost), range(len(self.sizes))
        total = np.array([self.ratio(cost, nodes) for nodes in self.sizes])
        share = np.array([primal.where(nodes=nodes).spread("first_phase_share").median for nodes in self.sizes])
        self.axes.bar(places, total * (1 - share), 0.6, color=PURPLE)
        self.axes.bar(places, total * share, 0.6, total * (1 - share), color=SKY)
        self.axes.axhline(1, color=BLUE)
        failed = len(primal.where(converged=False))
        return (
            f"With {cost} costs and {self.sizes[-1]:,} nodes, the primal method takes {total[-1]:.2f} times the dual's time "
            f"(the line).\nIts first phase is {share[-1]:.0%} of that."
            + f" {failed} of its runs did not converge."
            * bool(failed)
        )
