"""To and from networkx, whose `demand`, `capacity` and `weight` mean what they do in its `min_cost_flow`."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Mapping
from math import inf, nan
from typing import Any, TypeVar

import networkx as nx
import numpy as np

from ..arrays import Array, EntryError
from ..display import listing
from .attributes import doubts, unused_numbers
from .columns import cost_from_columns, parameters_by_arc

# Our name for each parameter, with the edge attribute that holds it and the value that its absence means.
ATTRIBUTES = {
    "linear": ("weight", 0),
    "upper": ("capacity", inf),
    "lower": ("lower", 0),
    "coef": ("coef", 0),
    "power": ("power", 2),
    "mu": ("mu", nan),
}

_P = TypeVar("_P")
Edge = tuple[Hashable, Hashable, Hashable, dict[str, Any]]  # tail, head, name, attributes


def _from_graph(make: Callable[..., _P], graph: nx.Graph, demand: str, capacity: str, weight: str, balance: bool) -> _P:
    """See `Problem.from_networkx`."""
    if not isinstance(graph, nx.Graph):
        raise ValueError(f"graph must be a networkx graph, not {type(graph).__name__}")
    edges, number = _arcs_of(graph), {node: i for i, node in enumerate(graph)}
    chosen, on_edges = (
        {"weight": weight, "capacity": capacity, "demand": demand},
        [data for *_, data in graph.edges(data=True)],
    )
    for doubt in doubts([data for _, data in graph.nodes(data=True)], on_edges, chosen):
        warnings.warn(doubt, stacklevel=3)
    about = {"title": str(graph.name or ""), "not used": listing(map(str, unused_numbers(on_edges, chosen)))}
    attributes = ATTRIBUTES | {"linear": (weight, 0), "upper": (capacity, inf)}
    columns = {
        name: np.array([_number(data, key, absent, "edge", (u, v)) for u, v, _, data in edges], dtype=float)
        for name, (key, absent) in attributes.items()
    }
    names, places = [name for _, _, name, _ in edges], [place for _, place in graph.nodes(data="pos")]
    try:
        return make(
            [number[edge[0]] for edge in edges],
            [number[edge[1]] for edge in edges],
            [_supply(node, data, demand) for node, data in graph.nodes(data=True)],
            cost_from_columns(columns),
            names=graph,
            arc_names=names if any(name is not None for name in names) else None,
            positions=places if all(np.shape(place) == (2,) for place in places) else None,
            about={topic: note for topic, note in about.items() if note},
            balance=balance,
            fixed=_fixed_nodes(graph),
        )
    except EntryError as error:
        place = f"edge {edges[error.index][:2]!r}" if error.place == "arc" else f"node {list(graph)[error.index]!r}"
        raise ValueError(f"{place}: {error.complaint}") from None


def _fixed_nodes(graph: nx.Graph) -> dict[Hashable, float]:
    """A solved graph has a `potential` at every node, and flows. There only `fixed_potential` fixes a node."""
    nodes, edges = graph.nodes(data=True), graph.edges(data=True)
    is_solved = all("potential" in data for _, data in nodes) or any("flow" in data for *_, data in edges)
    keys = ["potential", "fixed_potential"][is_solved:]
    return {
        node: _number(data, key, nan, "node", node) for key in keys for node, data in nodes if data.get(key) is not None
    }


def _arcs_of(graph: nx.Graph) -> list[Edge]:
    listed = (
        graph.edges(keys=True, data=True)
        if graph.is_multigraph()
        else ((u, v, None, d) for u, v, d in graph.edges.data())
    )
    arcs: list[Edge] = []
    for u, v, key, data in listed:
        arcs.append((u, v, data.get("name", key), data))
        if "mu" in data and _number(data, "coef", 0, "edge", (u, v)):
            raise ValueError(f"edge {(u, v)!r}: it has both 'mu' and 'coef', which belong to different costs")
        if not graph.is_directed():
            if _number(data, "lower", 0, "edge", (u, v)):
                raise ValueError(f"edge {(u, v)!r}: 'lower' needs a direction, so use a directed graph")
            if u != v:
                arcs.append((v, u, *arcs[-1][2:]))
    return arcs


def _number(data: Mapping[str, Any], key: str, absent: float, kind: str, owner: Hashable) -> float:
    if key not in data or (data[key] is None and absent == inf):  # igraph has None for no capacity
        return absent
    try:
        value = float(data[key])
    except (TypeError, ValueError, OverflowError):
        value = nan
    if value != value:
        raise ValueError(f"{kind} {owner!r}: its {key} is {data[key]!r}, not a number")
    return value


def _supply(node: Hashable, data: Mapping[str, Any], demand: str) -> float:
    if "supply" in data and demand in data:
        raise ValueError(f"node {node!r}: give it a 'demand' or a 'supply', not both")
    return _number(data, "supply", 0.0, "node", node) - _number(data, demand, 0.0, "node", node)


def to_networkx(problem: Any, result: Any, kind: type[nx.Graph] | None) -> nx.Graph:
    """See `Problem.to_networkx`."""
    if result is not None and (result.flow.size, result.potential.size) != (problem.n_arcs, problem.n_nodes):
        raise ValueError("the result belongs to a problem of another size")
    edges = _edges_of(problem, None if result is None else result.flow)
    graph = (kind or (nx.MultiDiGraph if _repeated(edge[:2] for edge in edges) else nx.DiGraph))()
    if "title" in problem.about:
        graph.name = problem.about["title"]
    for i, node in enumerate(problem.names):
        graph.add_node(node, demand=0.0 - float(problem.supply[i]))
        if problem.positions is not None:
            graph.nodes[node]["pos"] = tuple(problem.positions[i].tolist())
        if node in problem.fixed:
            graph.nodes[node]["fixed_potential"] = problem.fixed[node]
        if result is not None:
            graph.nodes[node]["potential"] = float(result.potential[i])
    for u, v, name, data in edges if graph.is_directed() else _paired(edges):
        if graph.is_multigraph() and name is not None and not graph.has_edge(u, v, name):
            graph.add_edge(u, v, name, **data)
        elif graph.is_multigraph() or not graph.has_edge(u, v):
            graph.add_edge(u, v, **data | ({} if name is None else {"name": name}))
        else:
            raise ValueError(f"several arcs join {u!r} to {v!r}, and only a multigraph can hold them")
    return graph


def _repeated(items: Any) -> bool:
    return max(Counter(items).values(), default=0) > 1


def _edges_of(problem: Any, flow: Array | None) -> list[Edge]:
    edges: list[Edge] = []
    for arc, parameters in enumerate(parameters_by_arc(problem.cost)):
        data = {
            ATTRIBUTES[name][0]: v for name, v in parameters.items() if v != ATTRIBUTES[name][1] or name == "linear"
        }
        if flow is not None:
            data["flow"] = float(flow[arc])
        name = None if problem.arc_names is None else problem.arc_names[arc]
        edges.append((problem.names[problem.tail[arc]], problem.names[problem.head[arc]], name, data))
    return edges


def _paired(arcs: list[Edge]) -> list[Edge]:
    """Each two opposite arcs with one cost as an undirected edge, whose flow runs toward its node "toward"."""
    edges: list[Edge] = []
    waiting: dict[Hashable, list[dict[str, Any]]] = defaultdict(list)
    for u, v, name, data in arcs:
        cost = frozenset(item for item in data.items() if item[0] != "flow")
        if twins := waiting[v, u, name, cost]:
            first = twins.pop(0)
            if "flow" in data:
                net = first["flow"] - data["flow"]
                first |= {"flow": abs(net), "toward": u if net >= 0 else v}
        else:
            edges.append((u, v, name, data))
            if u != v:
                waiting[u, v, name, cost].append(data)
    if any(waiting.values()) or any("lower" in data for *_, data in edges):
        raise ValueError("an undirected graph needs every arc to have lower 0 and an opposite twin; use a directed one")
    return edges
