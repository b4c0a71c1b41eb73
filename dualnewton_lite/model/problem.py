"""Problem (P): minimise the sum of the arc costs while every node balances."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from math import fsum
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .arrays import EPSILON, Array, Indices, InfeasibleError, numbers, refuse
from .conversion.json_writer import save_json
from .costs import Cost, Power
from .costs.mixed import joined
from .display import Table, counted, listing, there_are

if TYPE_CHECKING:
    import networkx as nx

# Supplies may miss balance by this share of their total size: enough for single-precision data.
BALANCE_TOLERANCE = 1e-7


class Problem:
    """Minimise the sum of the arcs' costs, subject to outflow - inflow = supply at every node.

    A problem never changes: its methods return copies. It has the arguments as attributes, and `n_nodes` and `n_arcs`.

    Parameters
    ----------
    tail, head : array_like
        One node number per arc, counting from 0. Positive flow runs from tail to head.
    supply : array_like
        One entry per node, negative for a demand.
    cost : Power, LinearLog, OneLog, Entropy, Custom or Mixed
        The arcs' costs, bounds included.
    names, arc_names : iterable, optional
        Distinct labels for the nodes, and any labels for the arcs.
    positions : array_like, optional
        An (x, y) per node, for drawing.
    about : dict, optional
        Free text by topic, such as "title", "units" or "source".
    balance : bool
        If the supplies do not sum to zero, add a last node that takes up the difference at no cost. Its arcs come
        after yours, and let each supplier keep its supply, or each customer go without.
    fixed : dict, optional
        Potentials by a node's name, or else its number, as for a reservoir. Such a node supplies whatever is needed,
        so its entry in `supply` is not used. What is minimised is then the arcs' cost, less each fixed potential times
        its node's supply. Solvers merge a component's fixed nodes into one last node, so a method of your own sees
        that smaller problem.

    Raises
    ------
    InfeasibleError
        If the supplies miss zero by more than 1e-7 of their total size, without `balance` or a fixed node.
    ValueError
        If an entry makes no sense. The message names the arc or the node.

    Examples
    --------
    >>> town = dn.Problem([0, 1], [1, 2], [0, -1, -2], dn.Power(), names=["Lake", "A", "B"], fixed={"Lake": 120})
    >>> result = dn.solve(town)
    >>> result.potential.round(6), result.supply.round(6)
    (array([120., 117., 115.]), array([ 3., -1., -2.]))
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
        balance: bool = False,
        fixed: Mapping[Hashable, float] | None = None,
    ) -> None:
        self.supply = numbers(supply, "supply", "node")
        if self.supply.ndim == 0 or self.supply.size == 0:
            raise ValueError("supply needs one entry per node, and there must be at least one node")
        self.n_nodes = self.supply.size
        self.tail, self.head = self._node_numbers(tail, "tail"), self._node_numbers(head, "head")
        if self.tail.size != self.head.size:
            raise ValueError(f"tail has {counted(self.tail.size, 'entry', 'entries')} but head has {self.head.size}")
        self.n_arcs, self._loops = self.tail.size, np.flatnonzero(self.tail == self.head)
        if not isinstance(cost, Cost):
            raise ValueError(f"cost must be a cost such as Power(...), not {type(cost).__name__}")
        self.cost = cost.for_arcs(self.n_arcs)
        self.names = range(self.n_nodes) if names is None else _labels(names, self.n_nodes, "names", "node")
        if not isinstance(self.names, range) and len(set(self.names)) < self.n_nodes:
            raise ValueError(f"two nodes are named {Counter(self.names).most_common(1)[0][0]!r}")
        self.arc_names = None if arc_names is None else _labels(arc_names, self.n_arcs, "arc_names", "arc")
        self.positions = None if positions is None else self._points(positions)
        self.about = dict(about or {})
        self._fix(fixed)

        if self.fixed:
            return
        if balance:
            self._add_balancing_node()
        if abs(self.supply.sum()) > BALANCE_TOLERANCE * np.abs(self.supply).sum():
            raise unbalanced(self.supply)

    def _fix(self, fixed: Mapping[Hashable, float] | None) -> None:
        if fixed is not None and not hasattr(fixed, "items"):
            raise ValueError(f"fixed must map nodes to potentials, as in {{'Lake': 120.0}}, and not be {fixed!r:.60}")
        given = dict(() if fixed is None else fixed.items())
        number = {name: i for i, name in enumerate(self.names)} if given else {}
        self._is_fixed, self._fixed_values = np.zeros(self.n_nodes, dtype=bool), np.zeros(self.n_nodes)
        for key, value in given.items():
            node = number.get(key, key)  # a name comes before a number
            if not (isinstance(node, int | np.integer) and 0 <= node < self.n_nodes):
                raise ValueError(f"fixed: there is no node {key!r}; the nodes are {listing(self.names)}")
            if self._is_fixed[node] or np.ndim(value):
                raise ValueError(f"fixed: node {self.names[node]!r} is given more than one potential")
            self._is_fixed[node], self._fixed_values[node] = True, numbers(value, f"the potential of {key!r}", "node")
        self.fixed = {self.names[i]: float(self._fixed_values[i]) for i in np.flatnonzero(self._is_fixed)}

    def _add_balancing_node(self) -> None:
        """A last node, with a free arc from each supplier or to each customer, which may carry all that node has."""
        if not (excess := surplus(self.supply)):
            return
        name, m = "surplus" if excess > 0 else "shortfall", self.n_nodes
        partners = np.flatnonzero(np.sign(self.supply) == np.sign(excess))
        tail, head = (partners, np.full(partners.size, m))[:: 1 if excess > 0 else -1]
        while name in (self.names if isinstance(self.names, tuple) else ()):
            name += "_"
        whole = type(self)(
            np.append(self.tail, tail),
            np.append(self.head, head),
            np.append(self.supply, -excess),
            joined(self.cost, Power(0, 2, 0, 0, np.abs(self.supply[partners]))),
            names=None if self.names == range(m) else (*self.names, name),
            arc_names=None
            if self.arc_names is None
            else (*self.arc_names, *(f"{name} {self.names[i]}" for i in partners)),
            positions=None if self.positions is None else np.vstack([self.positions, _below(self.positions)]),
            about=self.about,
        )
        vars(self).update(vars(whole))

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
            raise ValueError(
                f"positions needs an (x, y) for each node, so shape ({self.n_nodes}, 2) and not {points.shape}"
            )
        refuse(~np.isfinite(points).all(axis=1), "node", "its position is not finite")
        return points

    def replace(self, **changes: Any) -> Self:
        """Change some of the constructor's arguments.

        Parameters
        ----------
        **changes
            Any of them, by name.

        Returns
        -------
        Problem

        Examples
        --------
        >>> dn.lattice(1, 2).replace(supply=[2, -2]).supply
        array([ 2., -2.])
        """
        fields = ("tail", "head", "supply", "cost", "names", "arc_names", "positions", "about")
        kept = {name: getattr(self, name) for name in fields}
        if self.fixed and "fixed" not in changes:
            if changes.get("names") is not None:
                changes["names"] = tuple(changes["names"])
            names = dict(enumerate(changes.get("names", self.names) or ()))
            kept["fixed"] = {names.get(i, i): self._fixed_values[i] for i in np.flatnonzero(self._is_fixed).tolist()}
        return type(self)(**kept | changes)

    def with_arc(self, arc: int, **changes: float) -> Self:
        """Change one arc's cost or bounds.

        Parameters
        ----------
        arc : int
            Its number.
        **changes : float
            Parameters of its cost, by name.

        Returns
        -------
        Problem

        Raises
        ------
        ValueError
            If there is no such arc or parameter.

        Examples
        --------
        >>> dn.lattice(1, 2).with_arc(0, upper=9).cost.upper
        array([9.])
        """
        if arc not in range(self.n_arcs):
            raise ValueError(f"there is no arc {arc!r}; they run from 0 to {self.n_arcs - 1}")
        return self.replace(cost=self.cost.with_arc(arc, **changes))

    @staticmethod
    def from_networkx(
        graph: "nx.Graph",
        *,
        demand: str = "demand",
        capacity: str = "capacity",
        weight: str = "weight",
        balance: bool = False,
    ) -> "Problem":
        """The problem that `networkx.min_cost_flow` would solve.

        Parameters
        ----------
        graph : networkx graph
            An undirected edge becomes two opposite arcs. Edges may also have `lower`, and `coef` and `power` or else `mu`.
        demand, capacity, weight : str
            The attributes that hold a node's demand, and an edge's upper bound and price.
        balance : bool
            As in `Problem`.

        Returns
        -------
        Problem

        Raises
        ------
        ValueError
            If an attribute is no number, or out of its range. One that looks misnamed gets a warning.

        Examples
        --------
        >>> graph = dn.lattice(2, 3).to_networkx()
        >>> dn.Problem.from_networkx(graph).n_arcs
        10
        """
        from .conversion.graphs import _from_graph  # networkx is slow to load

        return _from_graph(Problem, graph, demand, capacity, weight, balance)

    def to_networkx(self, result: Any = None, *, kind: "type[nx.Graph] | None" = None) -> "nx.Graph":
        """The reverse of `from_networkx`.

        Parameters
        ----------
        result : Result, optional
            It gives each edge its `flow`, and each node its `potential`.
        kind : type, optional
            By default a DiGraph or, if arcs are parallel, a MultiDiGraph.

        Returns
        -------
        networkx graph

        Raises
        ------
        ValueError
            If that kind of graph cannot hold the arcs or their costs.

        Examples
        --------
        >>> list(dn.lattice(1, 3).to_networkx().edges)
        [(0, 1), (1, 2)]
        """
        from .conversion.graphs import to_networkx

        return to_networkx(self, result, kind)

    def save(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write the problem as JSON, from which `read` restores it exactly.

        Parameters
        ----------
        path : path-like
        overwrite : bool
            Whether a file of that name may be replaced.

        Raises
        ------
        FileExistsError
            If there is one, without `overwrite`.
        ValueError
            If a cost is `Custom`, and so is code.

        Examples
        --------
        >>> dn.lattice(2, 3).save("grid.json")
        """
        save_json(self, path, overwrite)

    def tension(self, potential: Array) -> Array:
        """t = E'p: the potential at each arc's tail minus that at its head."""
        return potential[self.tail] - potential[self.head]

    def net_outflow(self, flow: Array) -> Array:
        """E x: what leaves each node minus what enters it."""
        flow = self.between_nodes(flow)
        return np.subtract(
            np.bincount(self.tail, flow, self.n_nodes), np.bincount(self.head, flow, self.n_nodes), dtype=float
        )

    def traffic(self, flow: Array) -> Array:
        """All that passes each node: its supply, and the flows on its arcs, each counted as positive."""
        size = np.abs(self.between_nodes(flow))
        on_arcs = np.bincount(self.tail, size, self.n_nodes) + np.bincount(self.head, size, self.n_nodes)
        return np.add(np.abs(self.supply), on_arcs, dtype=float)

    def between_nodes(self, flow: Array) -> Array:
        """The flow without self-loops. A large one would cancel, and take the other arcs' digits with it."""
        return np.where(self.tail == self.head, 0.0, flow) if self._loops.size else flow

    def imbalance(self, flow: Array) -> Array:
        """E x - b, at every node. It is positive where a node sends out too much, and 0 at a fixed node."""
        return np.where(self._is_fixed, 0.0, self.net_outflow(flow) - self.supply)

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
        last = potential[self.last_nodes]
        return potential - (last if last.size == 1 else last[self.component])

    @cached_property
    def last_nodes(self) -> Indices:
        """The last node of each component."""
        last = np.zeros(self.component.max() + 1, dtype=np.intp)
        np.maximum.at(last, self.component, np.arange(self.n_nodes))
        return last

    def _summary(self) -> Table:
        bounded = np.isfinite(self.cost.lower) | np.isfinite(self.cost.upper)
        rows = [
            ("nodes", f"{self.n_nodes:,} ({np.sum(self.supply > 0):,} supply, {np.sum(self.supply < 0):,} demand)"),
            ("arcs", f"{self.n_arcs:,} ({bounded.sum():,} with bounds)"),
            *[("fixed potentials", listing(f"{name} at {p:g}" for name, p in self.fixed.items()))] * bool(self.fixed),
            ("total supply", float(self.supply[self.supply > 0].sum())),
            ("cost", " ".join(repr(self.cost).split())),
            *((topic, text) for topic, text in self.about.items() if topic != "title"),
        ]
        return Table(rows, title=str(self.about.get("title") or "Network flow problem"))

    def __repr__(self) -> str:
        return repr(self._summary())

    def _repr_html_(self) -> str:
        return self._summary()._repr_html_()


def surplus(supply: Array) -> float:
    """The sum of the supplies, or 0 if that is only their rounding."""
    excess = fsum(supply)
    return excess if abs(excess) > EPSILON * np.abs(supply).sum() else 0.0


def unbalanced(supply: Array) -> InfeasibleError:
    """The refusal of supplies that do not sum to zero."""
    supplied, demanded = supply[supply > 0].sum(), abs(supply[supply < 0].sum())
    return InfeasibleError(
        f"the supplies are unbalanced: {supplied:.15g} enters but {demanded:.15g} leaves; they must sum to zero, with "
        "demands negative, unless balance=True (or --balance) adds a node that takes up the difference",
        np.arange(supply.size) if supplied > demanded else (),
    )


def _below(points: Array) -> Array:
    return np.array([points[:, 0].mean(), points[:, 1].min() - (np.ptp(points, axis=0).max() / 4 or 1)])


def check_problem(problem: object) -> None:
    """Refuse anything but a Problem, and say how to make one."""
    if not isinstance(problem, Problem):
        ways = "dn.Problem.from_networkx, dn.read, dn.read_csv or dn.load"
        raise ValueError(f"a Problem is needed, not a {type(problem).__name__}; make one with {ways}")


def components(n_nodes: int, tail: Indices, head: Indices) -> Indices:
    """Number the pieces that these arcs join the nodes into, ignoring directions.

    Each node points to a lower one of its piece. On a small network, SciPy would spend longer on checking its input.
    """
    nodes = np.arange(n_nodes)
    lowest = nodes.copy()
    while tail.size:
        np.minimum.at(lowest, np.maximum(tail, head), np.minimum(tail, head))
        while np.count_nonzero((lower := lowest[lowest]) != lowest):
            lowest = lower
        tail, head = lowest[tail], lowest[head]
        apart = tail != head
        tail, head = tail[apart], head[apart]
    return ((lowest == nodes).cumsum() - 1)[lowest]


def _labels(labels: Iterable[Hashable], count: int, name: str, place: str) -> tuple[Hashable, ...] | range:
    plain = labels if isinstance(labels, range) else tuple(labels)
    if isinstance(plain, tuple) and any(issubclass(kind, np.generic) for kind in set(map(type, plain))):
        plain = tuple(x.item() if isinstance(x, np.generic) else x for x in plain)
    if len(plain) != count:
        raise ValueError(f"{name} has {counted(len(plain), 'entry', 'entries')}, but {there_are(count, place)}")
    return plain
