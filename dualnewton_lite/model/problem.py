"""Problem (P): minimise the sum of the arc costs while every node balances."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ..saving import PathLike, write_atomically
from .arrays import Array, Indices, numbers, refuse
from .costs import Cost
from .display import Table

if TYPE_CHECKING:
    import networkx as nx

    from .uniqueness import Solution

# Supplies may miss balance by this share of their total size: enough for single-precision data.
BALANCE_TOLERANCE = 1e-7


class Problem:
    """Minimise sum_j f_j(x_j) subject to outflow - inflow = supply at every node.

    Parameters
    ----------
    tail, head : one node number per arc, counting from 0. Positive flow runs from tail to head.
    supply : one entry per node, negative for a demand.
    cost : the functions f_j, bounds included.
    names, arc_names : distinct labels for the nodes, and any labels for the arcs.
    positions : an (x, y) per node, for drawing.
    about : free text by topic, such as "title", "units" or "source".
    """

    def __init__(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        supply: ArrayLike,
        cost: Cost,
        *,
        names: Iterable[Hashable] | None = None,
        arc_names: Iterable[Hashable] | None = None,
        positions: ArrayLike | None = None,
        about: Mapping[str, str] | None = None,
    ) -> None:
        self.supply = numbers(supply, "supply", "node")
        if self.supply.ndim == 0 or self.supply.size == 0:
            raise ValueError("supply needs one entry per node, and there must be at least one node")
        self.n_nodes = self.supply.size
        self.tail, self.head = self._node_numbers(tail, "tail"), self._node_numbers(head, "head")
        if self.tail.size != self.head.size:
            raise ValueError(f"tail has {self.tail.size} entries but head has {self.head.size}")
        self.n_arcs, self._loops = self.tail.size, self.tail == self.head
        if not isinstance(cost, Cost):
            raise ValueError(f"cost must be a cost such as Power(...), not {type(cost).__name__}")
        self.cost = cost.for_arcs(self.n_arcs)
        self.names = range(self.n_nodes) if names is None else _labels(names, self.n_nodes, "names", "node")
        if not isinstance(self.names, range) and len(set(self.names)) < self.n_nodes:
            raise ValueError(f"two nodes are named {Counter(self.names).most_common(1)[0][0]!r}")
        self.arc_names = None if arc_names is None else _labels(arc_names, self.n_arcs, "arc_names", "arc")
        self.positions = None if positions is None else self._points(positions)
        self.about = dict(about or {})

        supplied, demanded = self.supply[self.supply > 0].sum(), -self.supply[self.supply < 0].sum()
        if abs(supplied - demanded) > BALANCE_TOLERANCE * (supplied + demanded):
            raise ValueError(
                f"the supplies are unbalanced: {supplied:.10g} enters but {abs(demanded):.10g} leaves; "
                "they must sum to zero, with demands negative"
            )

    def _node_numbers(self, values: ArrayLike, name: str) -> Indices:
        array = np.atleast_1d(numbers(values, name, "arc"))
        outside = (array != np.floor(array)) | (array < 0) | (array >= self.n_nodes)
        refuse(outside, "arc", f"{name} is not a node number from 0 to {self.n_nodes - 1}")
        nodes = array.astype(np.intp)
        nodes.flags.writeable = False
        return nodes

    def _points(self, positions: ArrayLike) -> Array:
        points = np.array(positions, dtype=float)
        if points.shape != (self.n_nodes, 2):
            raise ValueError(f"positions needs an (x, y) for each of {self.n_nodes} nodes, not shape {points.shape}")
        refuse(~np.isfinite(points).all(axis=1), "node", "its position is not finite")
        return points

    def replace(self, **changes: Any) -> Self:
        """A copy with some of the constructor's arguments changed, as in `problem.replace(supply=...)`."""
        fields = ("tail", "head", "supply", "cost", "names", "arc_names", "positions", "about")
        return type(self)(**{name: getattr(self, name) for name in fields} | changes)

    def with_arc(self, arc: int, **changes: float) -> Self:
        """A copy with one arc's cost changed, as in `problem.with_arc(3, upper=2)`."""
        if arc not in range(self.n_arcs):
            raise ValueError(f"there is no arc {arc!r}; they run from 0 to {self.n_arcs - 1}")
        return self.replace(cost=self.cost.with_arc(arc, **changes))

    # The next three belong to `networks`, which builds on this module and so is imported late.

    @staticmethod
    def from_networkx(
        graph: "nx.Graph", *, demand: str = "demand", capacity: str = "capacity", weight: str = "weight"
    ) -> "Problem":
        """The problem that `networkx.min_cost_flow` would solve: nodes have a `demand`, edges a `capacity` and a `weight`.

        Edges may also have `lower`, and `coef` and `power` or else `mu`. An undirected edge becomes two opposite arcs.
        """
        from ..networks.graphs import from_networkx

        return from_networkx(graph, demand, capacity, weight)

    def to_networkx(self, result: "Solution | None" = None, *, kind: "type[nx.Graph] | None" = None) -> "nx.Graph":
        """The reverse, with each `flow` and `potential` of a result. A DiGraph, or a MultiDiGraph if arcs are parallel."""
        from ..networks.graphs import to_networkx

        return to_networkx(self, result, kind)

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write the problem as JSON, from which `read` restores it exactly."""
        from ..networks.json_format import format_json

        write_atomically(path, format_json(self).encode("utf-8"), overwrite=overwrite)

    def tension(self, potential: Array) -> Array:
        """t = E'p: the potential at each arc's tail minus that at its head."""
        return potential[self.tail] - potential[self.head]

    def net_outflow(self, flow: Array) -> Array:
        """E x: what leaves each node minus what enters it."""
        if self._loops.any():  # a large flow round a self-loop would cancel, and take the other arcs' digits with it
            flow = np.where(self._loops, 0.0, flow)
        return np.subtract(
            np.bincount(self.tail, flow, self.n_nodes), np.bincount(self.head, flow, self.n_nodes), dtype=float
        )

    def imbalance(self, flow: Array) -> Array:
        """E x - b, at every node. It is positive where a node sends out too much."""
        return self.net_outflow(flow) - self.supply

    def incidence(self) -> sparse.csr_array:
        """The incidence matrix with a row for every node. The paper's E is all of it but the last row."""
        signs = np.repeat([1.0, -1.0], self.n_arcs)
        places = np.concatenate([self.tail, self.head]), np.tile(np.arange(self.n_arcs), 2)
        return sparse.csr_array((signs, places), shape=(self.n_nodes, self.n_arcs))

    def arc_label(self, arc: int) -> str:
        """How messages refer to an arc."""
        name = "" if self.arc_names is None else f"{self.arc_names[arc]}: "
        return f"arc {arc} ({name}{self.names[self.tail[arc]]} -> {self.names[self.head[arc]]})"

    @cached_property
    def component(self) -> Indices:
        """The number of each node's connected component."""
        return components(self.n_nodes, self.tail, self.head)

    def grounded(self, potential: Array) -> Array:
        """The potentials with the same tensions that are 0 at the last node of each component."""
        return potential - potential[self.last_nodes][self.component]

    @cached_property
    def last_nodes(self) -> Indices:
        """The last node of each component."""
        return self.n_nodes - 1 - np.unique(self.component[::-1], return_index=True)[1]

    def _summary(self) -> Table:
        bounded = np.isfinite(self.cost.lower) | np.isfinite(self.cost.upper)
        rows = [
            ("nodes", f"{self.n_nodes:,} ({np.sum(self.supply > 0):,} supply, {np.sum(self.supply < 0):,} demand)"),
            ("arcs", f"{self.n_arcs:,} ({bounded.sum():,} with bounds)"),
            ("total supply", float(self.supply[self.supply > 0].sum())),
            ("cost", " ".join(repr(self.cost).split())),
            *((topic, text) for topic, text in self.about.items() if topic != "title"),
        ]
        return Table(rows, title=str(self.about.get("title") or "Network flow problem"))

    def __repr__(self) -> str:
        return repr(self._summary())

    def _repr_html_(self) -> str:
        return self._summary()._repr_html_()


def check_problem(problem: object) -> None:
    """Refuse anything but a Problem, and say how to make one."""
    if not isinstance(problem, Problem):
        ways = "dn.Problem.from_networkx, dn.read, dn.read_csv or dn.load"
        raise ValueError(f"a Problem is needed, not a {type(problem).__name__}; make one with {ways}")


def components(n_nodes: int, tail: Indices, head: Indices) -> Indices:
    """Number the pieces that these arcs join the nodes into, ignoring directions."""
    links = sparse.csr_array((np.ones(tail.size), (tail, head)), shape=(n_nodes, n_nodes))
    return connected_components(links, directed=False)[1]


def _labels(labels: Iterable[Hashable], count: int, name: str, place: str) -> tuple[Hashable, ...] | range:
    plain = labels if isinstance(labels, range) else tuple(x.item() if isinstance(x, np.generic) else x for x in labels)
    if len(plain) != count:
        raise ValueError(f"{name} has {len(plain)} entries, but there are {count} {place}s")
    return plain
