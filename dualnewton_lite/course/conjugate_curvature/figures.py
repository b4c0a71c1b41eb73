"""Figures for 03_conjugate_curvature."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ... import LinearLog, Power
from ...explorer import Choice, Explorer, Slider, handle, spot, steps
from ...explorer.style import DUAL, INK, ORANGE, PALE, PRIMAL, PURPLE, SKY, dashed, dot, key
from ...model.arrays import Array
from ...model.costs import Cost
from ..common import ARC_COSTS, crosshairs, line_through, signed

SMOOTH_FIRST = dict(reversed(ARC_COSTS.items()))


def one_sided_slopes(cost: Cost, t: float, step: float) -> Array:
    """The slopes of the best flow to the left and to the right of t, by differences."""
    return np.diff(cost.flow(t + step * np.array([-1.0, 0.0, 1.0]))) / step


class Mirror(Explorer):
    """Marginal cost and best flow as mirror images, with reciprocal slopes, beside the measured dual curvature."""

    controls = {"t": Slider("tension t", steps(-3, 4, 0.25), 1.0), "cost": Choice("cost f", SMOOTH_FIRST)}
    size = (9.0, 4.2)

    def frame(self, figure: Figure, cost: Cost) -> None:
        self.primal, self.dual, self.bend = figure.subplots(1, 3)
        t, limits = np.linspace(-3.5, 4.5, 401), (-3.5, 4.5)
        x = cost.flow(t)
        self.primal.plot(x, t, color=PRIMAL)
        self.dual.plot(t, x, color=DUAL)
        self.dual.plot(x, t, color=PRIMAL, alpha=0.2)
        self.primal.set(title="marginal cost f′(x)", xlabel="flow x", ylabel="tension t")
        self.dual.set(title=r"best flow $\bar x(t)$", xlabel="tension t", ylabel="flow x")
        for axes in (self.primal, self.dual):
            axes.set(xlim=limits, ylim=limits, box_aspect=1)
            axes.plot(limits, limits, color=PALE, linewidth=0.8)
            crosshairs(axes)
        handle(self.primal, "t", lambda t: (cost.flow(np.array(t)), t))
        handle(self.dual, "t", lambda t: (t, cost.flow(np.array(t))))
        samples, step = np.arange(-3.4, 4.5, 0.25), 1e-3
        measured = (
            cost.conjugate(samples + step) - 2 * cost.conjugate(samples) + cost.conjugate(samples - step)
        ) / step**2
        with np.errstate(divide="ignore"):
            self.bend.plot(
                t, np.where((cost.lower < x) & (x < cost.upper), 1 / cost.curvature(x), np.nan), color=SKY, lw=7
            )
        self.bend.plot(samples, measured, **dot(DUAL, size=4))
        self.bend.set(title="curvature of f*", xlabel="tension t", xlim=limits, box_aspect=1)
        self.bend.set_ylim(np.array([-0.05, 1.25]) * (measured.max() if measured.max() > 1e-6 else 1))
        key(
            figure,
            {
                "tangent": dashed(ORANGE),
                "1 / f″ at the best flow": {"color": SKY, "lw": 7},
                "f*″, measured": dot(DUAL, size=5),
            },
        )

    def draw(self, _: None, t: float, cost: Cost) -> str:
        x, (left, right) = float(cost.flow(np.array(t))), one_sided_slopes(cost, t, 1e-6)
        self.primal.plot(x, t, **dot(INK, size=6))
        self.dual.plot(t, x, **dot(INK, size=6))
        self.bend.axvline(t, **dashed())
        spot(self.primal, "here", x, t, f"flow {signed(x)}, tension {signed(t)}")
        spot(self.dual, "here", t, x)
        spot(self.bend, "here", t, self.bend.get_ylim())
        where = f"At t = {signed(t)} the best flow is {signed(x)}"
        if abs(left - right) > 1e-2 * max(left, right):
            slopes = f"{signed(left)} just below t and {signed(right)} just above"
            return f"{where}, on a kink.\nIts slope is {slopes}: f*″ does not exist."
        inside = cost.lower < x < cost.upper
        curvature = float(cost.curvature(np.array(x))) if inside else np.inf
        line_through(self.primal, x, t, curvature, ORANGE)
        line_through(self.dual, t, x, 1 / curvature if curvature else np.inf, ORANGE)
        if not inside:
            return f"{where}, at a strictly active bound.\nIt does not change with the tension, so f*″ = 0."
        if curvature == 0:
            return f"{where}, where f″ = 0.\nThe mirrored tangent is vertical: f*″ does not exist."
        return f"{where}.\nThe slopes are f″ = {curvature:.3g} and f*″ = {right:.3g}. Their product is {curvature * right:.3f}."


class YourCost(Mirror):
    """The mirror images and the dual curvature of the reader's own cost."""

    controls = {"t": Mirror.controls["t"]}

    def __init__(self, cost: Cost = SMOOTH_FIRST["cubic"], **settings: Any) -> None:
        super().__init__(**settings)
        if cost.lower.ndim:
            raise ValueError("this figure shows one arc: give the cost scalar parameters")
        self.settings["cost"] = cost


class Microscope(Explorer):
    """The best flow, magnified at three points. One becomes straight, one keeps its kink and one becomes vertical."""

    controls = {"zoom": Slider("magnification", [1, 2, 5, 10, 30, 100, 1000], 2, "× {}".format)}
    poster = {"zoom": 100}
    size = (9.0, 4.4)
    specimens = {
        "cubic, at t = 1": (ARC_COSTS["cubic"], 1.0),
        "quadratic, reaching its bound": (ARC_COSTS["quadratic, bounded"], 3.0),
        "cubic, at t = 0": (ARC_COSTS["cubic"], 0.0),
    }

    def frame(self, figure: Figure) -> None:
        panels = figure.subplot_mosaic([[0, 1, 2], ["dial"] * 3], height_ratios=(14, 1))
        self.panels, dial, zooms = [panels[i] for i in range(3)], panels["dial"], self.values("zoom")
        dial.set(xscale="log", xlim=(0.8, 1250), ylim=(0, 1), yticks=[], xlabel="magnification")
        dial.set_xticks(zooms, map(self.controls["zoom"].text, zooms))
        dial.minorticks_off()
        dial.spines["left"].set_visible(False)
        handle(dial, "zoom", lambda zoom: (zoom, 0))
        for axes, title in zip(self.panels, self.specimens):
            axes.set(title=title, xlabel="tension t", xlim=(-1, 1), ylim=(-1, 1), xticks=[], yticks=[])
            crosshairs(axes)
        self.panels[0].set_ylabel(r"best flow $\bar x$")

    def draw(self, _: None, zoom: int) -> str:
        width, across = 2 / zoom, np.linspace(-1, 1, 101) ** 3
        for axes, (cost, t) in zip(self.panels, self.specimens.values()):
            for reach in [2 / weaker for weaker in self.values("zoom") if weaker <= zoom]:
                look = {"color": DUAL} if reach == width else {"color": PALE, "linewidth": 1}
                axes.plot(across, (cost.flow(t + reach * across) - cost.flow(np.array(t))) / reach, **look)
            left, right = one_sided_slopes(cost, t, width)
            axes.text(-0.95, 0.85, f"left {left:.3g}", color=INK)
            axes.text(0.95, -0.9, f"right {right:.3g}", color=INK, ha="right")
        return (
            f"Each window extends {width:.3g} to either side. Lower magnifications are grey.\n"
            "The numbers are the average slopes in its two halves."
        )


class Barrier(Explorer):
    """A log barrier as its weight falls: the cost tends to a box, the flow to a step and the curvature to a spike."""

    controls = {"mu": Slider("weight μ", [0.003, 0.01, 0.03, 0.1, 0.2, 0.5, 1], 0.2)}
    size = (9.0, 3.9)

    def frame(self, figure: Figure) -> None:
        self.costs, self.flows, self.bends = figure.subplots(1, 3)
        box, t = Power(0, 2, 1, 0, 2), np.linspace(-2, 4, 600)
        self.costs.plot([0, 0, 2, 2], [5, 0, 2, 5], **dashed(PURPLE))
        self.flows.plot(t, box.flow(t), **dashed(PURPLE))
        self.costs.set(title="cost f", xlabel="flow x", xlim=(-0.2, 2.2), ylim=(-0.2, 4))
        self.flows.set(title=r"best flow $\bar x$", xlabel="tension t", xlim=(-2, 4), ylim=(-0.1, 2.1))
        self.bends.set(title="curvature f*″", xlabel="tension t", xlim=(-2, 4), yscale="log", ylim=(1e-4, 1e3))
        handle(self.bends, "mu", lambda mu: (1, LinearLog(1, mu, 0, 2).conjugate_curvature(np.array(1.0))))
        key(figure, {"the linear cost x on [0, 2]": dashed(PURPLE)})

    def draw(self, _: None, mu: float) -> str:
        cost, t = LinearLog(1, mu, 0, 2), 1 + 3 * np.linspace(-1, 1, 301) ** 3
        x = np.concatenate(
            [np.geomspace(1e-300, 1e-3, 30), np.linspace(2e-3, 2 - 1e-3, 200), 2 - np.geomspace(1e-4, 1e-15, 9)]
        )
        values = cost.value(x)
        self.costs.plot([0, *x, 2], [99, *values, 99], color=PRIMAL)
        self.flows.plot(t, cost.flow(t), color=DUAL)
        bend = cost.conjugate_curvature(t)
        self.bends.plot(t, bend, color=DUAL)
        least, most = bend.min(), bend.max()
        return f"With μ = {mu:g}, f*″ ranges from {least:.2g} to {most:.3g} in this window,\na factor of {most / least:,.0f}."
