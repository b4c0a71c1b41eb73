"""A network as it is being drawn. Unlike a Problem, it may be empty or out of balance."""

import ast
from collections.abc import Hashable, Mapping
from dataclasses import astuple, dataclass, field, replace
from itertools import count, product
from string import ascii_uppercase
from typing import Any, Self

import numpy as np

from ... import Mixed, Problem
from ...explorer.editor import CANVAS, MARGIN
from ...explorer.layout import node_positions
from ...model.arrays import Array
from ...model.conversion.columns import parameters_by_arc
from ...model.conversion.json_writer import FAMILIES
from .source_code import call

MOST_NODES, MOST_ARCS = 150, 400
NEW_ARC = {"coef": 1.0, "power": 2.0, "linear": 0.0, "lower": 0.0, "upper": np.inf}


@dataclass(frozen=True)
class Node:
    name: Hashable
    position: tuple[float, float]
    supply: float = 0.0
    potential: float | None = None  # if it is fixed


@dataclass(frozen=True)
class Arc:
    tail: int
    head: int
    family: str = "Power"
    parameters: Mapping[str, float] = field(default_factory=NEW_ARC.copy)
    name: Hashable = None


@dataclass(frozen=True)
class Lens:
    """How a problem's own coordinates lie on the canvas, whose y runs downward."""

    scale: float = 1.0
    centre: tuple[float, float] = (CANVAS[0] / 2, CANVAS[1] / 2)

    @classmethod
    def fitting(cls, points: Array) -> Self:
        """What was drawn here goes back where it was, unless it is a clump. Anything else fills the canvas."""
        on_canvas = ((points >= MARGIN) & (points <= np.subtract(CANVAS, MARGIN))).all()
        crowding = (np.ptp(points, axis=0) / np.subtract(CANVAS, 4 * MARGIN)).max()
        if on_canvas and (points == points.round()).all() and (len(points) == 1 or crowding > 0.4):
            return cls()
        return cls(1 / (crowding or 1), tuple((points.min(axis=0) + points.max(axis=0)) / 2))

    def on_canvas(self, points: Any) -> Array:
        return np.subtract(points, self.centre) * (self.scale, -self.scale) + np.divide(CANVAS, 2)

    def position(self, point: Any) -> tuple[float, float]:
        inside = np.clip(np.round(point), MARGIN, np.subtract(CANVAS, MARGIN))
        x, y = (inside - np.divide(CANVAS, 2)) / (self.scale, -self.scale) + self.centre
        return float(x), float(y)


@dataclass(frozen=True)
class Sketch:
    """Each edit returns a new sketch. Its points are the canvas's."""

    nodes: tuple[Node, ...] = ()
    arcs: tuple[Arc, ...] = ()
    lens: Lens = Lens()
    about: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, problem: Problem, lens: Lens | None = None) -> Self:
        """A problem's sketch, or a ValueError that says why it has none."""
        if problem.n_nodes > MOST_NODES or problem.n_arcs > MOST_ARCS:
            raise ValueError(f"the canvas holds {MOST_NODES} nodes and {MOST_ARCS} arcs")
        labels = [*problem.names, *(problem.arc_names or ())]
        try:
            ast.literal_eval(repr(labels))
        except (ValueError, SyntaxError):
            raise ValueError("its names are not all text or numbers") from None
        families = np.empty(problem.n_arcs, dtype=object)
        for own, cost in problem.cost.parts if isinstance(problem.cost, Mixed) else [(slice(None), problem.cost)]:
            if type(cost) not in FAMILIES.values():
                raise ValueError(f"a {type(cost).__name__} cost is code")
            families[own] = type(cost).__name__
        points = node_positions(problem).round(3) if problem.positions is None else problem.positions
        nodes = map(
            Node,
            problem.names,
            map(tuple, points.tolist()),
            problem.supply.tolist(),
            map(problem.fixed.get, problem.names),
        )
        costs, names = parameters_by_arc(problem.cost, restorable=False), problem.arc_names or [None] * problem.n_arcs
        arcs = map(Arc, problem.tail.tolist(), problem.head.tolist(), families, costs, names)
        return cls(tuple(nodes), tuple(arcs), lens or Lens.fitting(points), problem.about)

    def stored(self) -> tuple[Any, ...]:
        """Its content, in a form that JSON holds."""
        return astuple(replace(self, about=dict(self.about)))

    @classmethod
    def restored(cls, nodes: Any, arcs: Any, lens: Any, about: Any) -> Self:
        """The sketch that was `stored`. A family's name goes into code, so it must be ours."""
        arcs = tuple(Arc(*map(_frozen, arc)) for arc in arcs)
        if {arc.family for arc in arcs} - {family.__name__ for family in FAMILIES.values()}:
            raise ValueError("an arc has an unknown cost")
        return cls(tuple(Node(*map(_frozen, node)) for node in nodes), arcs, Lens(*_frozen(lens)), about)

    @property
    def supply(self) -> Array:
        return np.array([node.supply for node in self.nodes])

    @property
    def points(self) -> Array:
        return self.lens.on_canvas(np.reshape([node.position for node in self.nodes], (-1, 2)))

    def add_node(self, point: Any) -> Self:
        if len(self.nodes) == MOST_NODES:
            raise ValueError(f"the canvas holds {MOST_NODES} nodes")
        names = (f"{letter}{lap or ''}" for lap in count() for letter in ascii_uppercase)
        name = next(name for name in names if name not in [node.name for node in self.nodes])
        return replace(self, nodes=(*self.nodes, Node(name, self.lens.position(point))))

    def add_arc(self, tail: int, head: int) -> Self:
        if len(self.arcs) == MOST_ARCS:
            raise ValueError(f"the canvas holds {MOST_ARCS} arcs")
        return replace(self, arcs=(*self.arcs, Arc(tail, head)))

    def move_node(self, node: int, point: Any) -> Self:
        return self.change_node(node, position=self.lens.position(point))

    def change_node(self, node: int, **changes: Any) -> Self:
        return replace(self, nodes=_with(self.nodes, node, **changes))

    def change_arc(self, arc: int, **changes: float) -> Self:
        return replace(self, arcs=_with(self.arcs, arc, parameters={**self.arcs[arc].parameters, **changes}))

    def reverse_arc(self, arc: int) -> Self:
        return replace(self, arcs=_with(self.arcs, arc, tail=self.arcs[arc].head, head=self.arcs[arc].tail))

    def delete_arc(self, arc: int) -> Self:
        return replace(self, arcs=self.arcs[:arc] + self.arcs[arc + 1 :])

    def delete_node(self, node: int) -> Self:
        """Its arcs go with it, and later nodes move up by one."""
        kept = (arc for arc in self.arcs if node not in (arc.tail, arc.head))
        arcs = (replace(arc, tail=arc.tail - (arc.tail > node), head=arc.head - (arc.head > node)) for arc in kept)
        return replace(self, nodes=self.nodes[:node] + self.nodes[node + 1 :], arcs=tuple(arcs))

    def without_balancing_node(self) -> Self:
        """Balancing again should replace the node that it added before, unless the reader has put a price on its arcs."""
        for i, node in enumerate(self.nodes):
            own = [arc.parameters for arc in self.arcs if i in (arc.tail, arc.head)]
            if node.name in ("surplus", "shortfall") and all(arc.get("coef") == arc["linear"] == 0 for arc in own):
                return self.delete_node(i)
        return self

    def free_point(self) -> Array:
        """A place on the canvas that is well clear of the nodes, and no further from them than it has to be."""
        places = np.array(list(product(*(np.linspace(2 * MARGIN, side - 2 * MARGIN, 15) for side in CANVAS))))
        points = self.points
        taken = [*points, *((points[arc.tail] + points[arc.head]) / 2 for arc in self.arcs)]
        room = np.linalg.norm(places[:, None] - taken, axis=2).min(axis=1)
        return places[np.argmax(np.minimum(room, 150) - 0.01 * np.linalg.norm(places - points.mean(axis=0), axis=1))]

    def code(self) -> list[str]:
        """The lines of Python that make it into a `problem`."""
        arguments: dict[str, Any] = {
            "tail": [arc.tail for arc in self.arcs],
            "head": [arc.head for arc in self.arcs],
            "supply": self.supply.tolist(),
            "names": [node.name for node in self.nodes],
            "positions": [node.position for node in self.nodes],
        }
        if any(arc.name is not None for arc in self.arcs):
            arguments["arc_names"] = [arc.name for arc in self.arcs]
        if fixed := {node.name: node.potential for node in self.nodes if node.potential is not None}:
            arguments["fixed"] = fixed
        if self.about:
            arguments["about"] = {str(topic): str(text) for topic, text in self.about.items()}
        listed = [f"    {call('', **{name: value})[1:-1]}," for name, value in arguments.items()]
        return ["problem = dn.Problem(", *listed[:3], f"    cost={self._cost_code()},", *listed[3:], ")"]

    def _cost_code(self) -> str:
        parts = {}
        for family in dict.fromkeys(arc.family for arc in self.arcs):
            own = [j for j, arc in enumerate(self.arcs) if arc.family == family]
            columns = {name: [self.arcs[j].parameters[name] for j in own] for name in self.arcs[own[0]].parameters}
            short = {name: column[0] if len(set(column)) == 1 else column for name, column in columns.items()}
            parts[str(own)] = call(f"dn.{family}", **short)
        if len(parts) <= 1:
            return next(iter(parts.values()), "dn.Power()")
        return f"dn.Mixed([{', '.join(f'({own}, {cost})' for own, cost in parts.items())}])"


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value


def _with(items: tuple[Any, ...], index: int, **changes: Any) -> tuple[Any, ...]:
    return (*items[:index], replace(items[index], **changes), *items[index + 1 :])
