"""An EPANET file as EPANET's own engine reads it, at time 0, in metres and seconds."""

import cmath
import json
import re
import subprocess
import sys
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import networkx as nx

from ...support.extras import require
from ...support.text import check_size
from .hydraulics import FOOT, HORSEPOWER

# The engine's codes, in its order.
NODE_KINDS = ("junction", "reservoir", "tank")
LINK_KINDS = ("CV", "pipe", "pump", "PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
HEADLOSSES = ("H-W", "D-W", "C-M")
CLOSED, REGULATING = 2, (4, 6, 7)  # states of a link; it counts those that its own solution shuts as 0 and 1
# For each unit of flow, how many make its cubic foot a second. Then, for the metric ones, their size in m³/s.
US_FLOWS = (1.0, 448.831, 0.64632, 0.5382, 1.9837)
METRIC_FLOWS = (
    (28.317, 1e-3),
    (1699.0, 1e-3 / 60),
    (2.4466, 1e3 / 86400),
    (101.94, 1 / 3600),
    (2446.6, 1 / 86400),
    (0.028317, 1.0),
)
LEVEL_TOLERANCE = 0.0005  # feet: the engine's, for a tank that is full or empty

# The lines that name a file to write or to read. They change nothing at time 0.
NAMES_A_FILE = re.compile(r'^[ \t"]*(hydr\w*[ \t"]+(save|use)|file|map)\b.*', re.IGNORECASE | re.MULTILINE)
SETTINGS = re.compile(r'^[ \t"]*\[(options|report)\](?s:.*?)(?=^[ \t]*\[|\Z)', re.IGNORECASE | re.MULTILINE)
MOST_COMPLAINTS, SECONDS = 3, 600


@dataclass(frozen=True)
class Node:
    name: str
    kind: str
    place: tuple[float, float]
    demand: float  # in cubic feet a second
    head: float  # in feet; of a tank or a reservoir
    has_emitter: bool
    is_full: bool
    is_empty: bool
    lacks_pressure: bool  # it has a demand, and a negative pressure in the engine's own solution


@dataclass(frozen=True)
class Link:
    name: str
    kind: str
    start: Node
    end: Node
    is_closed: bool
    regulates: bool
    setting: float  # a pump's speed, a throttle's coefficient, or a limit on flow in cubic feet a second
    length: float
    diameter: float
    roughness: float
    minor_loss: float
    leaks: bool
    power: float  # in watts
    curve: list[tuple[float, float]]  # a pump's flows and heads, in cubic feet a second and feet


@dataclass(frozen=True)
class Model:
    nodes: list[Node]
    links: list[Link]
    headloss: str
    viscosity: float
    pressure_driven: bool
    metric_flow: float | None  # the m³/s in the engine's cubic foot a second, if the file is metric
    control_count: int
    unplaced: list[str]
    pressure_controls: list[tuple[Link, Node]]


def load_model(text: str, source: str) -> Model:
    """What the engine makes of a file's text."""
    require("epanet_plus", f"{source}: an EPANET file")
    harmless = SETTINGS.sub(lambda section: NAMES_A_FILE.sub("", section[0]), text)
    with TemporaryDirectory() as folder:
        Path(folder, "network.inp").write_text(harmless + "\n", encoding="utf-8")
        command = [sys.executable, "-P", str(Path(__file__).with_name("probe.py"))]
        try:
            ran = subprocess.run(command, cwd=folder, capture_output=True, input=b"", timeout=SECONDS)
            found = json.loads(ran.stdout.splitlines()[-1])
        except (subprocess.TimeoutExpired, IndexError, ValueError):
            raise ValueError(
                f"{source}: EPANET's engine failed on it; is it damaged, or a name far too long?"
            ) from None
    if "report" in found:
        raise ValueError(_complaints(found["report"], text, source))
    check_size(max(len(found["nodes"]), len(found["links"])), "nodes or links")
    return _model(found)


def _model(found: dict[str, Any]) -> Model:
    is_metric = found["units"] >= len(US_FLOWS)
    per_cfs, size = METRIC_FLOWS[found["units"] - len(US_FLOWS)] if is_metric else (US_FLOWS[found["units"]], 0.0)
    metres, bore, watts = (1.0, 1e-3, HORSEPOWER / 0.7457) if is_metric else (FOOT, FOOT / 12, HORSEPOWER)
    feet, headloss = metres / FOOT, HEADLOSSES[found["headloss"]]

    def node(given: dict[str, Any], place: tuple[float, float]) -> Node:
        kind, level = NODE_KINDS[given["type"]], given["tanklevel"]
        is_full = kind == "tank" and feet * (given["maxlevel"] - level) <= LEVEL_TOLERANCE and not given["canoverflow"]
        is_empty = kind == "tank" and feet * (level - given["minlevel"]) <= LEVEL_TOLERANCE
        demand, head = given["fulldemand"] / per_cfs, given["head"] * feet
        is_low = found["is_solved"] and kind == "junction" and demand > 0 and given["head"] < given["elevation"]
        return Node(given["name"], kind, place, demand, head, given["emitter"] > 0, is_full, is_empty, is_low)

    nodes = list(map(node, found["nodes"], _places(found)))

    def link(given: dict[str, Any]) -> Link:
        kind, state, setting = LINK_KINDS[given["type"]], given["pump_state"], given["setting"]
        return Link(
            given["name"],
            kind,
            nodes[given["ends"][0] - 1],
            nodes[given["ends"][1] - 1],
            is_closed=state == CLOSED and kind != "CV",  # a check valve is closed only by the flow
            regulates=bool(setting) or state in REGULATING,
            setting=setting / per_cfs if kind == "FCV" else setting,
            length=given["length"] * metres,
            diameter=given["diameter"] * bore,
            roughness=given["roughness"] * (metres / 1000 if headloss == "D-W" else 1),
            minor_loss=given["minorloss"],
            leaks=given["leak_area"] > 0 or given["leak_expan"] > 0,
            power=given["pump_power"] * watts,
            curve=[(flow / per_cfs, head * feet) for flow, head in given["curve"]],
        )

    links = list(map(link, found["links"]))
    watched = [(links[link - 1], nodes[node - 1]) for _, link, _, node, _ in found["controls"] if node]
    return Model(
        nodes,
        links,
        headloss,
        found["viscosity"],
        found["pressure_driven"],
        per_cfs * size or None,
        len(found["controls"]) + found["rules"],
        [node["name"] for node in found["nodes"] if not node["place"]],
        [(link, node) for link, node in watched if node.kind == "junction"],
    )


def _places(found: dict[str, Any]) -> list[tuple[float, float]]:
    """A node without coordinates goes beside the middle of its neighbours. With none in the file, all are (0, 0)."""
    places = {i: complex(*node["place"]) for i, node in enumerate(found["nodes"], 1) if node["place"]}
    graph, given = nx.Graph([link["ends"] for link in found["links"]]), list(places.values())
    graph.add_nodes_from(places)
    middle = sum(given) / max(len(given), 1)
    step = max((abs(place - middle) for place in given), default=0) / max(len(given), 9) ** 0.5
    for i in chain.from_iterable(nx.bfs_layers(graph, list(places))):
        if i not in places:
            near = [places[k] for k in graph[i] if k in places]
            places[i] = sum(near) / len(near) + cmath.rect(step / len(near), i)  # each in its own direction
    points = (places.get(i, middle + cmath.rect(step, i)) for i in range(1, len(found["nodes"]) + 1))
    return [(point.real, point.imag) for point in points]


def _complaints(report: str, text: str, source: str) -> str:
    """The engine's first few errors, each with its line. Its report quotes the line, and does not number it."""
    numbered = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    found: list[str] = []
    for error, following in re.findall(r"^ *(?:Input )?(Error \d+:.*)(?=\n?(.*))", report, re.MULTILINE):
        error = " ".join(error.split())
        if error.endswith("section:"):
            places = [number for number, line in numbered if line == following.strip()]
            place = "".join(f", line {number}" for number in places[-1:])  # of twins, the second is at fault
        else:
            place = line_of(text, "JUNC|RESE|TANK|PUMP|VALV|PIPE|CURV", error.split()[-1])
        if not (found and re.match("Error (200|110|233)", error)):  # these only sum up the others
            found.append(f"{source}{place}: EPANET says: {error.rstrip(':')}")
    return "; ".join(list(dict.fromkeys(found))[:MOST_COMPLAINTS]) or f"{source}: EPANET cannot read it"


def line_of(text: str, sections: str, name: str) -> str:
    """Where one of these sections lists a node or a link, for a message."""
    inside = False
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith("["):
            inside = bool(re.match(rf"\s*\[({sections})", line, re.IGNORECASE))
        elif inside and line.split()[:1] == [name]:
            return f", line {number}"
    return ""
