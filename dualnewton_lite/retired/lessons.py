"""A figure and two helpers that earlier editions of the lessons use."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..course.common import CG_TOLERANCES, FAMILY, SIZE, effort, tolerance_text
from ..course.inexact_cg.figures import at_every_tolerance, lattice_of
from ..explorer import Explorer, Slider, handle, spot
from ..explorer.style import ORANGE, SKY
from ..model.arrays import Array
from ..solvers.result import Result


class Bill(Explorer):
    """Stacked bars of total work for each CG tolerance. The cheapest tolerance tightens as Newton steps cost more."""

    controls = {
        "overhead": Slider("overhead", [0, 1, 3, 10, 30, 100, 300, 1000], 10),
        "shape": SIZE,
        "cost": FAMILY,
    }
    offline = {"shape": [(5, 6), (32, 32)]}

    def compute(self, shape: tuple[int, int], cost: str) -> list[Result]:
        return at_every_tolerance(lattice_of(shape, cost))

    def frame(self, figure: Figure) -> None:
        self.axes = figure.subplots()
        self.axes.set(xlabel="CG tolerance η", ylabel="work, relative to the most", xlim=(-0.6, 10.6), ylim=(0, 1.15))
        self.axes.set_xticks(range(len(CG_TOLERANCES)), map(tolerance_text, CG_TOLERANCES), rotation=60)
        self.axes.set_box_aspect(0.65)  # any wider, and a phone could not show it
        handles = [Patch(color=SKY, label="CG steps"), Patch(color=ORANGE, label="the rest of the Newton steps")]
        figure.legend(handles=handles, loc="outside lower center", ncols=2)

    def draw(self, results: list[Result], overhead: float) -> str:
        inner, outer = np.array([(result.cg_iterations, overhead * result.iterations) for result in results], float).T
        total, places = inner + outer, np.arange(len(results))
        self.axes.bar(places, inner / total.max(), color=SKY)
        self.axes.bar(places, outer / total.max(), bottom=inner / total.max(), color=ORANGE)
        for place, eta, result in zip(places, CG_TOLERANCES, results):
            spot(
                self.axes,
                str(eta),
                place,
                [0, total[place] / total.max()],
                f"η = {tolerance_text(eta)}\n{effort(result)}",
            )
        best = int(total.argmin())
        self.axes.text(best, total[best] / total.max() + 0.02, "cheapest", ha="center", weight="bold")
        return (
            f"If the rest of a Newton step costs as much as {overhead} CG steps, η = {tolerance_text(CG_TOLERANCES[best])} "
            f"is cheapest.\nSolving nearly exactly costs {total[0] / total[best]:.1f} times as much."
        )


def scrubber(axes: Axes, player: str, error: Array) -> None:
    """A handle that runs along a convergence curve, and takes the player with it."""
    handle(axes, player, lambda number: (number, max(error[number], axes.get_ylim()[0])))


def hides_work(result: Result) -> bool:
    """Whether a run solved its linear systems in a way that passes do not see."""
    return result.method == "solve" or (result.method == "dual_newton" and not result.cg_iterations)
