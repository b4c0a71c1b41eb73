"""Theorem 2 on a dozen nodes: four districts, joined by bridges that the reader narrows."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from ... import Dual, Power, Problem, Result, potential_ranges, solve
from ...explorer import Explorer, Slider, handle, spot, steps
from ...explorer.drawing import SATURATED_KEY, NetworkDrawing
from ...explorer.layout import quarter_turn
from ...explorer.style import GREY, INK, ORANGE, PALE, SKY, band, dot, key
from ...model.arrays import Array, Mask
from ...model.problem import components
from ..common import counted

NAMES = "ABCDEFGHIJKL"
BRIDGES = {"bd": (1, 3), "cg": (2, 6), "ej": (4, 9), "hk": (7, 10)}  # the first four arcs
NARROWEST = (2.5, 3.5, 1.5, 2.5)  # together they leave exactly one way across


def districts(capacities: Sequence[float] = (5, 5, 5, 5)) -> Problem:
    """A sends 1 to F, 1 to I and 4 to L. Streets are two-way and bridges one-way, and an expensive ferry runs from B to J."""
    streets = [(first + i, first + (i + 1) % 3) for first in range(0, 12, 3) for i in range(3)]
    tail, head = np.transpose([*BRIDGES.values(), (1, 9), *streets])
    supply = np.zeros(12)
    supply[[0, 5, 8, 11]] = 6, -1, -1, -4
    cost = Power(
        [2] * 5 + [1] * 12, 2, [0] * 4 + [26] + [0] * 12, [0] * 5 + [-np.inf] * 12, [*capacities] + [np.inf] * 13
    )
    west, north = np.array([(0, 0), (1.2, 0.7), (1.2, -0.7)]), np.array([(3.3, 1.9), (4.7, 1.9), (4, 3)])
    positions = np.vstack([west, north, north * (1, -1), west[[1, 2, 0]] * (-1, 1) + (8, 0)])
    return Problem(tail, head, supply, cost, names=NAMES, positions=positions)


def responsive(result: Result) -> Mask:
    """The arcs strictly between their bounds. The others' bounds are strictly active, except at the ends of a shift."""
    return (result.problem.cost.lower + 1e-6 < result.flow) & (result.flow < result.problem.cost.upper - 1e-6)


class Pieces(Explorer):
    """As bridges fill, the free arcs split into components. Each new one adds a zero eigenvalue, and can shift."""

    controls = {
        **{
            name: Slider(" → ".join(name.upper()), [least, least + 0.25, 5], 5)
            for name, least in zip(BRIDGES, NARROWEST)
        },
        "slide": Slider("shift", steps(0, 1, 0.25), 0.5, "{:.0%}".format),
    }
    poster = {"bd": 2.5, "cg": 3.5, "ej": 1.5}
    offline = {"slide": [0, 1]}
    size = (9.0, 4.7)

    def compute(self, bd: float, cg: float, ej: float, hk: float) -> tuple[Result, Array, Array, Array]:
        """The optimum, the lowest and the highest optimal potentials, and the Hessian's eigenvalues."""
        result = solve(districts([bd, cg, ej, hk]), tol=1e-11)
        problem, cost = result.problem, result.problem.cost
        incidence = problem.incidence().toarray()[:-1]
        hessian = incidence * (responsive(result) / cost.curvature(result.flow)) @ incidence.T
        return result, *potential_ranges(result), np.linalg.eigvalsh(hessian)

    def frame(self, figure: Figure) -> None:
        panels = figure.subplot_mosaic(
            [["map", "ranges"], ["map", "spectrum"]], width_ratios=(1.6, 1), height_ratios=(2, 1)
        )
        self.network = NetworkDrawing(panels["map"], districts(), 6, margin=0.07)
        self.network.colours.set_clim(0, 30)
        self.network.spacing *= 1.4
        self.ranges, self.spectrum = panels["ranges"], panels["spectrum"]
        self.ranges.set(title="optimal potentials", xlim=(-0.7, 11.7), ylim=(-2, 33))
        self.ranges.set_xticks(range(12), list(NAMES))
        self.spectrum.set(title="the five least eigenvalues", xlim=(-0.5, 4.5), ylim=(-0.3, 2.6), xticks=[], yticks=[0])
        self.spectrum.axhline(0, color=PALE, linewidth=0.8, zorder=0)
        ferry = self.network.paths[4].mean(axis=0)
        panels["map"].text(ferry[0], ferry[1] - 0.05, "ferry", color=GREY, ha="center", size=10)
        key(figure, {"free arc": band(SKY)} | SATURATED_KEY | {"can shift": band(ORANGE)})

    def draw(
        self, data: tuple[Result, Array, Array, Array], slide: float, bd: float, cg: float, ej: float, hk: float
    ) -> str:
        result, lowest, highest, eigenvalues = data
        potential, loose = lowest + slide * (highest - lowest), highest > lowest
        flow, joining = Dual(result.problem).flow(potential), responsive(result)
        self.network.highlight(joining, SKY)
        self.network.ring(loose, ORANGE)
        self.network.draw(flow, potential, problem=result.problem)
        for arc, (name, capacity) in enumerate(zip(BRIDGES, (bd, cg, ej, hk))):
            self.gate(arc, name, capacity)

        self.ranges.vlines(range(12), lowest, highest, color=ORANGE, linewidth=8, alpha=0.6)
        self.ranges.plot(potential, **dot(INK, size=5))
        for node in range(12):
            spot(
                self.ranges,
                f"node {node}",
                node,
                [lowest[node], highest[node]],
                f"{NAMES[node]}: from {lowest[node]:.4g} to {highest[node]:.4g}",
            )
        if loose.any():
            first = int(loose.argmax())
            handle(self.ranges, "slide", lambda share: (first, lowest[first] + share * (highest - lowest)[first]))
        zero, heights = (
            eigenvalues[:5] < 1e-9,
            np.sqrt(np.abs(eigenvalues[:5])),
        )  # the root keeps small ones off the axis
        self.spectrum.scatter(range(5), heights, c=np.where(zero, ORANGE, INK), s=30)
        for place, value in enumerate(eigenvalues[:5]):
            self.spectrum.text(place, heights[place] + 0.3, f"{abs(value):.2f}", ha="center", size=9)

        pieces, moved = (
            components(12, result.problem.tail[joining], result.problem.head[joining]).max() + 1,
            np.abs(flow - result.flow).max(),
        )
        zeros = counted(zero.sum(), "zero eigenvalue")
        state = f"The free arcs form {counted(pieces, 'component')}, and the Hessian has {zeros}."
        if not loose.any():
            return f"{state}\nNo potential can move."
        return f"{state}\n{loose.sum()} potentials can shift. This shift has changed the flows by {moved:.3f}."

    def ignores(self, bd: float, cg: float, ej: float, hk: float) -> list[str]:
        _, lowest, highest, _ = self.data(bd=bd, cg=cg, ej=ej, hk=hk)
        return [] if np.any(highest > lowest) else ["slide"]

    def gate(self, arc: int, name: str, capacity: float) -> None:
        """A bar that the reader pushes into a bridge from outside."""
        start, end = self.network.paths[arc][[0, -1]]
        outward = quarter_turn(end - start) / np.hypot(*(end - start)) * (-1 if arc % 2 else 1)

        def grip(capacity: float) -> Array:
            return 0.65 * start + 0.35 * end + outward * (0.07 + 0.055 * self.values(name).index(capacity))

        self.network.axes.plot(*np.transpose([grip(capacity) - 0.07 * outward, grip(capacity)]), color=INK, linewidth=5)
        handle(self.network.axes, name, grip)
