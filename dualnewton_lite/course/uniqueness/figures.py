"""Figures for 04_uniqueness."""

import numpy as np
from matplotlib.figure import Figure

from ... import Dual, InfeasibleError, Power, Problem, Result, dual_newton, uniqueness
from ...explorer import Explorer, Slider, Toggle, handle, spot, steps
from ...explorer.drawing import SATURATED_KEY
from ...explorer.style import DUAL, INK, ORANGE, PALE, SATURATED, SKY, band, dot, key
from ..common import crosshairs, signed
from ..running_example import triangle
from ..triangle_panels import contours, gate, landscape_panel, link_potentials, network_panel, show_state
from .districts import Pieces as Pieces
from .districts import districts as districts


def narrowed(capacity: float) -> Problem:
    """The triangle with another capacity on AB."""
    return triangle([capacity, 4, 2.5])


class Valley(Explorer):
    """As one capacity falls a cut fills: the network splits, an eigenvalue reaches zero and q's contours open."""

    controls = {"capacity": Slider("capacity of AB", [3.5, 3.55, 3.6, 3.7, 3.8, 3.9, 4.0, 4.25, 4.5, 5.0], 4.5)}
    poster = {"capacity": 3.5}
    size = (9.0, 4.0)

    def compute(self, capacity: float) -> tuple[Result, float]:
        """The optimum, and the Hessian's least eigenvalue there: NaN on a kink."""
        result = dual_newton(narrowed(capacity), start=[10, 1, 0], tol=1e-11)
        hessian = Dual(result.problem).hessian(result.potential).toarray()[:-1, :-1]
        return result, np.nan if uniqueness(result).undefined.any() else np.linalg.eigvalsh(hessian)[0]

    def frame(self, figure: Figure) -> None:
        left, self.landscape, self.spectrum = figure.subplots(1, 3, width_ratios=(1.25, 1.15, 0.8))
        self.network = network_panel(left)
        landscape_panel(self.landscape)
        capacities = self.values("capacity")
        self.spectrum.plot(capacities, [self.data(capacity=u)[1] for u in capacities], **dot(PALE, size=5))
        self.spectrum.set(title="least eigenvalue", xlabel="capacity of AB", ylim=(-0.03, 0.5))
        responsive = {"free: f*″ > 0": band(SKY)}
        key(figure, responsive | SATURATED_KEY | {"optimal potentials": dot(ORANGE)})

    def draw(self, data: tuple[Result, float], capacity: float) -> str:
        result, least = data
        report, dual = uniqueness(result), Dual(result.problem)
        gate(self.network.axes, self.values("capacity"), capacity)
        contours(self.landscape, result.problem)
        link_potentials(self.landscape, result.potential)
        spot(self.spectrum, "arc 0", capacity, least)
        self.network.highlight(report.responsive, SKY)
        show_state(self.network, result.problem, result.flow, result.potential)
        row = result.potential + np.outer(np.arange(-40, 41) / 10, [1, 0, 0])
        optimal = np.array([p for p in row if np.abs(dual.gradient(p)).max() < 1e-8])
        self.landscape.plot(*optimal.T[:2], **dot(ORANGE, size=7))
        self.spectrum.plot(capacity, least, **dot(INK))
        groups = " and ".join("{" + ", ".join("ABC"[i] for i in nodes) + "}" for nodes in report.components)
        detail = "AB is on its kink: no Hessian" if np.isnan(least) else f"The least eigenvalue is {signed(least)}"
        return f"Components of the free arcs: {groups}.\n{detail}. Potentials: {report.verdict}."


class Starts(Explorer):
    """Descents from twelve starts. With a full cut they end all along a valley, yet with the same flow."""

    controls = {"start": Slider("start", range(1, 13), 2), "full": Toggle("the cut is full", True)}

    def compute(self, full: bool) -> list[Result]:
        angles = np.arange(12) * np.pi / 6
        starts = np.column_stack([7 + 6 * np.cos(angles), 2 + 5 * np.sin(angles), 0 * angles])
        problem = narrowed(3.5 if full else 5)
        return [dual_newton(problem, start=p, clamp=(0.2, 10), cg_tol=1e-9, keep_iterates=True) for p in starts]

    def frame(self, figure: Figure, full: bool) -> None:
        left, self.landscape = figure.subplots(1, 2)
        self.network = network_panel(left)
        results = self.data(full=full)
        landscape_panel(self.landscape, results[0].problem)
        for result in results:
            self.landscape.plot(*result.history.potential.T[:2], color="grey", linewidth=0.8)
            self.landscape.plot(*result.potential[:2], **dot(ORANGE, size=6))
        handle(self.landscape, "start", lambda start: results[start - 1].history.potential[0, :2])
        key(figure, SATURATED_KEY | {"this descent": {"color": INK}, "where the twelve end": dot(ORANGE)})

    def draw(self, results: list[Result], start: int) -> str:
        result = results[start - 1]
        assert result.history.potential is not None
        show_state(self.network, result.problem, result.flow, result.potential)
        self.landscape.plot(*result.history.potential.T[:2], color=INK, marker="o", markersize=4)
        self.landscape.plot(*result.potential[:2], **dot(ORANGE, size=10), markeredgecolor=INK)
        link_potentials(self.landscape, result.potential)
        potentials, flows = (
            np.ptp([getattr(r, name) for r in results], axis=0).max() for name in ("potential", "flow")
        )
        return (
            f"This descent ends at potentials {signed(result.potential[0])} and {signed(result.potential[1])}.\n"
            f"Among the twelve, potentials differ by up to {signed(potentials, 4)} and flows by up to {signed(flows, 4)}."
        )


class Converse(Explorer):
    """The dual of a single arc. Its minimum is one point, whether the curvature there is zero, one or infinite."""

    controls = {"power": Slider("exponent k", [1.2, 4 / 3, 1.5, 2, 3], 4 / 3, "{:.3g}".format)}
    size = (9.0, 3.7)

    def frame(self, figure: Figure) -> None:
        self.dual, self.bend = figure.subplots(1, 2)
        self.dual.set(title="q(p)", xlabel="potential p", xlim=(-1.5, 1.5), ylim=(-0.05, 1.0))
        self.bend.set(title="q″(p)", xlabel="potential p", xlim=(-1.5, 1.5), ylim=(-0.2, 4))
        handle(self.dual, "power", lambda power: (1, Power(power=power).conjugate(np.array(1.0))))
        crosshairs(self.dual)
        crosshairs(self.bend)

    def draw(self, _: None, power: float) -> str:
        cost, p = Power(power=power), np.linspace(-1.5, 1.5, 301)
        self.dual.plot(p, cost.conjugate(p), color=DUAL)
        self.dual.plot(0, 0, **dot(ORANGE))
        self.bend.plot(p, cost.conjugate_curvature(p), color=DUAL)
        report = uniqueness(dual_newton(Problem([0], [1], [0, 0], cost)))
        bend = float(cost.conjugate_curvature(np.array(0.0)))
        return (
            f"q grows like |p| to the power {power / (power - 1):.3g}, so p = 0 is its only minimum. "
            f"There q″ is {'infinite' if bend == np.inf else signed(bend)}.\nThe report says: {report.verdict}."
        )


class Runaway(Explorer):
    """q as the potential at A rises. With spare, exact or too little capacity, it rises, is constant or falls."""

    controls = {"capacity": Slider("capacity of AB", steps(3, 4, 0.25), 3.25)}
    size = (9.0, 4.1)

    def frame(self, figure: Figure) -> None:
        left, self.ray = figure.subplots(1, 2)
        self.network = network_panel(left)
        self.ray.set(xlabel="$p_A$, with $p_B = 1$", ylabel="q", xlim=(2, 20), ylim=(-23, -8))
        handle(self.ray, "capacity", lambda capacity: (19, Dual(narrowed(capacity)).value([19, 1, 0])))
        key(
            figure,
            SATURATED_KEY | {"a cut that proves infeasibility": dot("none", size=12) | {"mec": SATURATED, "mew": 2}},
        )

    def draw(self, _: None, capacity: float) -> str:
        problem, heights = narrowed(capacity), np.linspace(2, 20, 91)
        dual, far = Dual(problem), np.array([20.0, 1, 0])
        self.ray.plot(heights, [dual.value([p, 1, 0]) for p in heights], color=DUAL)
        show_state(self.network, problem, dual.flow(far), far)
        gate(self.network.axes, self.values("capacity"), capacity)
        slope = f"For a large potential at A, the slope is {capacity:g} + 2.5 − 6 = {signed(dual.gradient(far)[0])}."
        try:
            dual_newton(problem)
        except InfeasibleError as error:
            self.network.ring(error.nodes, SATURATED)
            return f"{slope}\nThe solver says: {error}."
        return f"{slope}\nThe solver finds a minimum."
