"""The course's drawing of a network: width for flow, colour for potential, marks for saturation and imbalance."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.font_manager import FontProperties
from matplotlib.markers import MarkerStyle
from matplotlib.textpath import text_to_path
from matplotlib.transforms import IdentityTransform
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from ..model.arrays import Array, Mask
from ..model.problem import Problem
from .layout import arc_paths, node_positions, quarter_turn
from .marks import Spots, Streams
from .style import BLACK, GREY, INK, ORANGE, PALE, POTENTIALS, PRIMAL, PURPLE, SATURATED, WHITE, dot
from .tooltips import arc_texts, node_texts

FLOW_KEY = {"flow (width)": {"color": PRIMAL, "linewidth": 4}}
SATURATED_KEY = {"at capacity": {"color": SATURATED, "linewidth": 4, "marker": "|", "markersize": 12, "mew": 2}}
IMBALANCE_KEY = {"sends too much": dot(ORANGE, "^", 10), "sends too little": dot(PURPLE, "v", 10)}
SUPPLY_KEY = {"supply node": dot("white", "s") | {"markeredgecolor": INK}}

LABEL: dict[str, Any] = {"ha": "center", "va": "center", "parse_math": False, "zorder": 7}

HALO = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 0.6}  # keeps a label readable over an arc

MOST_ARCS_ALIVE = 3000  # a larger network is a bitmap, with no tooltips or dots, or the browser would crawl
_MOST_DRAWN, _MOST_NAMED, _MOST_LABELLED = 50_000, 150, 12


class NetworkDrawing:
    """Fixes a network's place and scales in some axes. `draw` then shows any state of it.

    `most_flow` is drawn at full width, and `potentials` is the range of the colour bar, if one is wanted.
    """

    most_named = 20  # a network with more nodes is drawn without their names

    def __init__(
        self,
        axes: Axes,
        problem: Problem,
        most_flow: float,
        potentials: tuple[float, float] | Normalize | None = None,
        *,
        colour_label: str = "potential p",
        margin: float | None = None,
    ) -> None:
        self.axes, self.problem, self.most_flow = axes, problem, most_flow or 1.0
        self.points = node_positions(problem)
        lengths = np.hypot(*(self.points[problem.tail] - self.points[problem.head]).T)
        self.spacing = float(np.quantile(lengths[lengths > 0], 0.25)) if lengths.any() else 1.0
        self.spacing = min(self.spacing, 2 / problem.n_nodes**0.5)
        if problem.n_nodes > 200:  # arcs may be long although nodes are crowded
            nearest = KDTree(self.points).query(self.points, k=2)[0][:, 1]
            self.spacing = min(self.spacing, 2 * float(np.median(nearest)) or self.spacing)
        self.paths = arc_paths(problem, self.points, self.spacing)
        outward = self.paths[:, self.paths.shape[1] // 2] - self.points.mean(axis=0)
        self._label_sides = np.where(
            (quarter_turn(self.paths[:, -1] - self.paths[:, 0]) * outward).sum(axis=1) < 0, -1, 1
        )
        corners = np.concatenate([self.points, self.paths.reshape(-1, 2)])
        margin = 0.02 + 0.24 * self.spacing if margin is None else margin
        (left, bottom), (right, top) = corners.min(axis=0) - margin, corners.max(axis=0) + margin
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        axes.set_axis_off()
        scale = potentials if isinstance(potentials, Normalize) else Normalize(*(potentials or (0, 1)))
        self.colours = ScalarMappable(scale, POTENTIALS)
        if potentials is not None:
            self.bar = axes.figure.colorbar(
                self.colours, ax=axes, label=colour_label, shrink=0.75, fraction=0.05, pad=0.02
            )

    @property
    def _point(self) -> float:
        """A typographic point in the axes' units, which is known only after layout."""
        (left, _), (right, _) = self.axes.transData.transform([(0, 0), (1, 0)])
        return self.axes.figure.dpi / 72 / (right - left)

    @property
    def radius(self) -> float:
        """Of a node, in points."""
        return float(np.clip(0.19 * self.spacing / self._point, 1.5, 13))

    def draw(
        self,
        flow: Array,
        potential: Array | None = None,
        *,
        problem: Problem | None = None,
        imbalance: bool = False,
        faint: Mask | None = None,
        empty: str = PALE,
        arc_labels: Sequence[str] = (),
        node_labels: Sequence[str] = (),
        solved: bool = True,
    ) -> None:
        """Show flows and potentials. `problem` may be a variant of the first one, with other supplies or costs.

        If it is not `solved`, the flows are only placeholders, and the tooltips leave them out.
        """
        problem, before = problem or self.problem, len(self.axes.collections)
        self._draw_arcs(problem, flow, faint, empty)
        self._draw_nodes(problem, potential)
        if imbalance:
            self._draw_imbalance(problem.imbalance(flow))
        if self._is_alive:
            self._add_spots(problem, flow if solved else None, potential)
        else:
            for collection in self.axes.collections[before:]:
                collection.set_rasterized(True)
        for path, side, text in zip(self.paths, self._label_sides, arc_labels):
            self._write_beside(path[len(path) // 2], side * quarter_turn(path[-1] - path[0]), 11, text)
        for point, text in zip(self.points, node_labels):
            above = point[1] > self.points[:, 1].mean()
            self._write_beside(point, np.array([0.0, 1.0 if above else -1.0]), self.radius + 9, text)

    def move(self, points: Array, bow: ArrayLike = 0) -> None:
        """Put the nodes somewhere else for the drawings that follow. Each arc may `bow` left by a share of its length."""
        self.points, self.paths = points, arc_paths(self.problem, points, self.spacing, bow)
        self._label_sides = np.where(np.broadcast_to(bow, self.problem.n_arcs) < 0, -1, 1)

    @property
    def _is_alive(self) -> bool:
        return max(self.problem.n_arcs, self.problem.n_nodes) <= MOST_ARCS_ALIVE

    def _lines(self) -> list[Array]:
        """The arcs' paths, with only the two ends of each straight one."""
        ends = self.paths[:, [0, -1]]
        straight = np.isclose(ends.mean(axis=1), self.paths[:, self.paths.shape[1] // 2]).all(axis=1)
        return [short if is_straight else path for short, path, is_straight in zip(ends, self.paths, straight)]

    def _add_spots(self, problem: Problem, flow: Array | None, potential: Array | None) -> None:
        arcs, nodes = (
            [f"{kind} {i}" for i in range(n)] for kind, n in [("arc", problem.n_arcs), ("node", problem.n_nodes)]
        )
        Spots(self.axes, arcs, self._lines(), lambda: arc_texts(problem, flow, potential))
        Spots(self.axes, nodes, list(self.points), lambda: node_texts(problem, flow, potential))

    def ring(self, nodes: Any, colour: str) -> None:
        """Circle some nodes."""
        size = (2 * self.radius + min(9, 2 * self.radius)) ** 2
        self._scatter(self.points[nodes], "o", size, facecolors="none", edgecolors=colour, linewidths=2.2, zorder=5)

    def highlight(self, arcs: Any, colour: str) -> None:
        """Lay a band of colour under some arcs."""
        band = LineCollection(list(self.paths[arcs]), colors=colour, linewidths=self.radius + 7, alpha=0.6, zorder=1)
        self.axes.add_collection(band, autolim=False)

    def _width(self, flow: Any) -> Any:
        """In points."""
        share = np.minimum(np.abs(flow) / self.most_flow, 1.3)
        return min(1.0, self.radius / 6) + share * min(7.5, 1.1 * self.radius)

    def _draw_arcs(self, problem: Problem, flow: Array, faint: Mask | None, empty: str) -> None:
        share, radius = np.minimum(np.abs(flow) / self.most_flow, 1.3), self.radius
        near, lower, upper = 1e-7 * self.most_flow, problem.cost.lower, problem.cost.upper
        idle = np.abs(flow) <= near
        saturated = ~idle & (((flow >= upper - near) & (flow > 0)) | ((flow <= lower + near) & (flow < 0)))
        palette = mpl.colors.to_rgba_array([PRIMAL, empty, SATURATED])
        colours = palette[np.select([saturated, idle], [2, 1], 0)]
        if faint is not None:
            colours[faint, 3] = 0.4
        widths = self._width(flow)
        lines = self._lines()
        self.axes.add_collection(LineCollection(lines, colors=colours, linewidths=widths, zorder=2), autolim=False)
        if self._is_alive:
            downstream = [line if x > 0 else line[::-1] for line, x in zip(lines, flow)]
            Streams(self.axes, downstream, share, np.minimum(0.55 * widths, 3), zorder=2.5)

        centre = self.paths.shape[1] // 2
        middle, along = self.paths[:, centre], self.paths[:, centre + 1] - self.paths[:, centre - 1]
        along = along * (np.where(flow < -near, -1, 1) / np.maximum(np.hypot(*along.T), 1e-12))[:, None]
        size = (0.6 * widths + min(3.5, 0.35 * radius))[:, None] * self._point
        forward, sideways = size * along, size * quarter_turn(along)
        if radius >= 3:  # below that, arrowheads only blur the picture
            heads = np.stack(
                [middle + 1.4 * forward, middle - 0.6 * forward + sideways, middle - 0.6 * forward - sideways], 1
            )
            self.axes.add_collection(PolyCollection(list(heads), facecolors=colours, lw=0, zorder=3), autolim=False)
        bars = np.stack([middle + 1.5 * forward + 1.2 * sideways, middle + 1.5 * forward - 1.2 * sideways], 1)
        marks = LineCollection(list(bars[saturated]), colors=SATURATED, linewidths=min(2.5, radius / 2), zorder=3)
        if saturated.any():
            self.axes.add_collection(marks, autolim=False)

    def _draw_nodes(self, problem: Problem, potential: Array | None) -> None:
        radius = self.radius
        fill = np.ones((problem.n_nodes, 4)) if potential is None else self.colours.to_rgba(potential)
        outline: dict[str, Any] = {"edgecolors": INK, "linewidths": min(1.0, radius / 8), "zorder": 4}
        shapes = np.select([problem._is_fixed, problem.supply > 0], ["D", "s"], "o")
        for marker in "osD":
            chosen = shapes == marker
            self._scatter(self.points[chosen], marker, (2 * radius) ** 2, facecolors=fill[chosen], **outline)
        is_roomy = radius >= 8 and (problem.n_nodes <= 20 or all(len(str(name)) <= 2 for name in problem.names))
        if self.most_named >= _MOST_NAMED and not is_roomy:
            self._name_where_there_is_room(problem)
        elif radius >= 8 and problem.n_nodes <= self.most_named:
            for point, name, colour in zip(self.points, map(str, problem.names), fill):
                if len(name) <= 2:
                    ink = INK if potential is None else BLACK if colour[:3] @ (0.3, 0.6, 0.1) > 0.5 else WHITE
                    self.axes.text(point[0], point[1], name, color=ink, size=min(12, 1.1 * radius), **LABEL)
                else:
                    self._write_beside(point, np.array([0.0, -1.0]), radius + 2, name[:18])

    def _name_where_there_is_room(self, problem: Problem) -> None:
        """Each name takes a free side of its node, away from its arcs. Fixed nodes and large supplies choose first."""
        places, radius, left_out = self.points / self._point, self.radius, 0
        taken = np.column_stack([places, np.full(places.shape, 0.8 * radius)])  # centres, and half of each side
        compass = np.array([(0, 1), (0, -1), (1, 0), (-1, 0)])
        along = places[problem.head] - places[problem.tail]
        along = (along / np.maximum(np.hypot(*along.T), 1e-9)[:, None]) @ compass.T
        crowding = np.full((problem.n_nodes, 4), -1.0)  # how nearly an arc leaves the node on each side
        np.maximum.at(crowding, np.r_[problem.tail, problem.head], np.vstack([along, -along]))
        panel = self.axes.get_position(original=True).transformed(self.axes.figure.transFigure)
        corners = self.axes.transData.inverted().transform(panel) / self._point
        order = np.lexsort((-np.abs(problem.supply), ~problem._is_fixed))
        for node in order if problem.n_nodes <= self.most_named else ():
            name = _shortened(problem.names[node])
            half, reach = np.array([_width_of(name) / 2 + 1.5, 4.2]), radius * (1.4 if problem._is_fixed[node] else 1)
            sides = places[node] + compass[np.argsort(crowding[node], kind="stable")] * (half + reach + 1)
            sides = np.clip(sides, corners[0] + half, corners[1] - half)
            is_free = (np.abs(sides[:, None] - taken[:, :2]) >= taken[:, 2:] + half).any(axis=2).all(axis=1)
            left_out += not is_free.any()
            for centre in sides[is_free][:1]:
                taken = np.vstack([taken, [*centre, *half]])
                self.axes.text(*(centre * self._point), name, size=8, color=INK, bbox=HALO, in_layout=False, **LABEL)
        note = f"{left_out} names are left out, for lack of room" * (left_out > 1) or "1 name is left out" * left_out
        if problem.n_nodes > self.most_named:
            note = f"Above {self.most_named} nodes, names are left out" + ", and so are tooltips" * (not self._is_alive)
        self.axes.text(0, -0.05, note, transform=self.axes.transAxes, size=8, color=GREY, va="top", in_layout=False)

    def _draw_imbalance(self, imbalance: Array) -> None:
        """Triangles beside the nodes, with areas in proportion to the imbalance."""
        area = np.minimum(np.abs(imbalance) / self.most_flow, 1.0) * (2 * self.radius) ** 2
        places = self.points + np.array([2.0, 0.7]) * self.radius * self._point
        for marker, colour, sign in [("^", ORANGE, 1), ("v", PURPLE, -1)]:
            shown = (sign * imbalance > 0) & (area > 1)
            style: dict[str, Any] = {"edgecolors": INK, "linewidths": 0.4, "zorder": 6, "clip_on": False}
            self._scatter(places[shown], marker, area[shown], facecolors=colour, **style)

    def _scatter(self, points: Array, marker: str, areas: ArrayLike, **style: Any) -> None:
        """As `Axes.scatter`, in a fifth of its time."""
        if len(points):
            shape = MarkerStyle(marker)
            marks = PathCollection([shape.get_path().transformed(shape.get_transform())], np.atleast_1d(areas), **style)
            marks.set(offsets=points, offset_transform=self.axes.transData, transform=IdentityTransform())
            self.axes.add_collection(marks, autolim=False)

    def _write_beside(self, point: Array, direction: Array, distance: float, text: str) -> None:
        unit = direction / (np.hypot(*direction) or 1.0)
        x, y = point + distance * self._point * unit
        across = "left" if unit[0] > 0.35 else "right" if unit[0] < -0.35 else "center"
        upward = "bottom" if unit[1] > 0.35 else "top" if unit[1] < -0.35 else "center"
        self.axes.text(x, y, text, size=10.5, bbox=HALO, **LABEL | {"ha": across, "va": upward})


def _shortened(name: object) -> str:
    return text if len(text := str(name)) <= 14 else f"{text[:9]}…{text[-4:]}"  # names often differ only at the end


@lru_cache(maxsize=1024)
def _width_of(name: str) -> float:
    """In points, at size 8."""
    return text_to_path.get_text_width_height_descent(name, FontProperties(size=8), ismath=False)[0]


def _drawing_of(axes: Axes, result: Any, most_flow: float | None = None, **options: Any) -> NetworkDrawing | None:
    """A drawing of a reader's network on the scales of an answer, or else a note that it is too large."""
    problem, low, high = result.problem, result.potential.min(), result.potential.max()
    if max(problem.n_arcs, problem.n_nodes) > _MOST_DRAWN:
        axes.set_axis_off()
        axes.text(0.5, 0.5, f"The network is left out: the limit is {_MOST_DRAWN:,} arcs or nodes.", ha="center")
        return None
    scales = most_flow or np.abs(result.flow).max(initial=0), (low, high if high > low else low + 1)
    drawing = NetworkDrawing(
        axes, problem, *scales, margin=0.16 if problem.n_arcs <= _MOST_LABELLED else 0.06, **options
    )
    drawing.most_named = _MOST_NAMED
    if problem.n_nodes <= _MOST_NAMED:  # room for the names at the two sides
        left, right = axes.get_xlim()
        room = 0.005 * (right - left) * max(len(_shortened(name)) for name in problem.names)
        axes.set_xlim(left - room, right + room)
    return drawing


def _key_to_nodes(problem: Problem, *, supplies: bool = True) -> dict[str, Any]:
    fixed = {"fixed potential": dot("white", "D") | {"markeredgecolor": INK}}
    return (SUPPLY_KEY if supplies else {}) | (fixed if problem.fixed else {})
