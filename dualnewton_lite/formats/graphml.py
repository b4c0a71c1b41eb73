"""GraphML, read by networkx, with the attributes of `Problem.from_networkx` under any of their usual names."""

import warnings
from collections import Counter
from typing import Any
from xml.etree import ElementTree

import networkx as nx

from ..model.conversion.graphs import ATTRIBUTES
from ..model.problem import Problem
from ..support.text import check_size
from .tables.headings import ARCS, translated

NODE_ATTRIBUTES = ["demand", "supply", "x", "y"]
EDGE_ATTRIBUTES = [attribute for attribute, _ in ATTRIBUTES.values()]
EDGE_WORDS = {other: ATTRIBUTES[ours][0] for other, ours in ARCS.synonyms.items() if ours in ATTRIBUTES}
EDGE_WORDS |= {ours: attribute for ours, (attribute, _) in ATTRIBUTES.items()}


def parse_graphml(text: str, source: str, balance: bool = False, **chosen: str) -> Problem:
    """The problem in a file's text. `source` names the file in messages, and `chosen` is as in `from_networkx`."""
    options = {name: name for name in ("demand", "capacity", "weight")} | {k: _plain(v) for k, v in chosen.items()}
    words = {other: ours for other, ours in EDGE_WORDS.items() if ours not in chosen and other not in options.values()}
    try:
        graph, defaults = _graph(text.lstrip())
        for _, data in graph.nodes(data=True):
            _tidy(data, defaults["node"], NODE_ATTRIBUTES, {})
            if "x" in data and "y" in data:
                data["pos"] = float(data["x"]), float(data["y"])
        for *_, data in graph.edges(data=True):
            _tidy(data, defaults["edge"], [*EDGE_ATTRIBUTES, *options.values()], words)
            if "label" in data:
                data.setdefault("name", data["label"])
        return Problem.from_networkx(_by_label(graph), **options, balance=balance)
    except ElementTree.ParseError as error:
        line, column = error.position
        raise ValueError(f"{source}, line {line}, column {column + 1}: not XML ({error.msg.split(':')[0]})") from None
    except (KeyError, TypeError) as error:
        raise ValueError(f"{source}: a <key> or <data> is not as GraphML requires ({error})") from None
    except (ValueError, nx.NetworkXError) as error:
        raise ValueError(f"{source}: {error}") from None


def _graph(text: str) -> tuple[nx.Graph, dict[str, dict[str, Any]]]:
    """The one graph, and its defaults. Graphs and edges are counted, since networkx passes over repeats."""
    if "<!ENTITY" in text:
        raise ValueError("it defines XML entities, which GraphML does not need")
    root = ElementTree.fromstring(text)
    graphs, edges = (root.findall(f".//{{*}}{tag}") for tag in ("graph", "edge"))
    if len(graphs) != 1:
        raise ValueError(f"it holds {len(graphs)} graphs or groups, and a problem is one plain graph")
    check_size(len(edges), "edges")
    if any(None in (edge.get("source"), edge.get("target")) for edge in edges):
        raise ValueError("an <edge> lacks its source or its target")
    with warnings.catch_warnings(action="ignore"):  # of ports and untyped keys, which do not change the problem
        defaults = _take_defaults(root)
        graph = nx.parse_graphml(ElementTree.tostring(root, encoding="unicode"))
    if graph.number_of_edges() < len(edges):
        raise ValueError("two edges between the same nodes have the same id")
    declared = {node.get("id") for node in root.iterfind(".//{*}node")}
    for node in (node for node in graph if node not in declared):
        raise ValueError(f"an edge names the node {node!r}, which is not declared")
    return graph, defaults


def _take_defaults(root: ElementTree.Element) -> dict[str, dict[str, Any]]:
    """networkx overlooks those of a key that is for everything, and stumbles on empty ones."""
    defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
    for key in root.iterfind("{*}key"):
        for default in key.findall("{*}default"):
            key.remove(default)
            name, scope = key.get("attr.name", key.get("id", "")), key.get("for", "all")
            is_of_nodes = _plain(name) in NODE_ATTRIBUTES
            kinds = (
                [scope] if scope != "all" else ["node"] if is_of_nodes else ["edge"] if _is_of_edges(name) else defaults
            )
            for kind in kinds:
                defaults.get(kind, {})[name] = (default.text or "").strip()
        if key.get("attr.name") is None and key.get("yfiles.type") is None:
            key.set("attr.name", key.get("id", ""))
    if not root.tag.startswith("{"):
        root.set("xmlns", "http://graphml.graphdrawing.org/xmlns")
    return defaults


def _by_label(graph: nx.Graph) -> nx.Graph:
    """yEd and Gephi number their nodes, and keep the names as labels. A node keeps its id beside a label that repeats."""
    labels = {node: str(data.pop("label", "")).strip() or node for node, data in graph.nodes(data=True)}
    counts = Counter(labels.values())
    names = {
        node: label if counts[label] == 1 or label == node else f"{label} ({node})" for node, label in labels.items()
    }
    return nx.relabel_nodes(graph, names) if len(set(names.values())) == len(names) else graph


def _is_of_edges(name: str) -> bool:
    return _plain(name) in EDGE_WORDS or _plain(name) in EDGE_ATTRIBUTES


def _plain(name: object) -> str:
    return str(name).strip().lower()


def _tidy(data: dict[str, Any], defaults: dict[str, Any], known: list[str], synonyms: dict[str, str]) -> None:
    given = {name: value for name, value in (defaults | data).items() if value != ""}
    data.clear()
    data.update(zip(translated(list(map(_plain, given)), known, synonyms), given.values()))
