"""Rebuild data/net2.json, data/net3.json and EPANET's answers from the copies in `wntr`: pip install '.[data]'."""

import math
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import wntr

import dualnewton_lite as dn
from dualnewton_lite.networks.json_format import format_json

DATA = Path(__file__).parents[1] / "data"
FOOT = 0.3048  # wntr works in metres
CFS = 448.831 * 0.003785411784 / 60  # EPANET's cubic foot per second: 448.831 US gallons a minute


class Arc(NamedTuple):
    name: str
    tail: str
    head: str
    coef: float = 0.0
    power: float = 2.0
    linear: float = 0.0
    lower: float = -math.inf


def pipe_arc(pipe: Any) -> Arc:
    """Hazen and Williams: the loss of head is coef * flow**1.852, and the cost is its integral."""
    coef = 4.727 * (pipe.length / FOOT) / (pipe.roughness**1.852 * (pipe.diameter / FOOT) ** 4.871)
    return Arc(pipe.name, pipe.start_node_name, pipe.end_node_name, coef, 2.852)


def pump_arc(pump: Any) -> Arc:
    """A pump adds the head shutoff - coef * flow**exponent, fitted to its three points, and cannot run backwards."""
    (_, shutoff), (q1, h1), (q2, h2) = ((q / CFS, h / FOOT) for q, h in pump.get_pump_curve().points)
    exponent = math.log((shutoff - h2) / (shutoff - h1)) / math.log(q2 / q1)
    coef = (shutoff - h1) / q1**exponent
    return Arc(f"pump {pump.name}", pump.start_node_name, pump.end_node_name, coef, exponent + 1, -shutoff, 0.0)


def run_epanet(model: Any) -> Any:
    model.options.time.duration, model.options.hydraulic.accuracy = 0, 1e-8
    with tempfile.TemporaryDirectory() as folder:
        return wntr.sim.EpanetSimulator(model).run_sim(file_prefix=str(Path(folder) / "run"))


def convert(name: str) -> None:
    """The network at time 0, without the links that are closed then."""
    model = wntr.network.WaterNetworkModel(str(Path(wntr.__file__).parent / "library" / "networks" / f"{name}.inp"))
    answer = run_epanet(model)
    is_open = answer.link["status"].iloc[0] > 0
    arcs = [pipe_arc(link) for key, link in model.pipes() if is_open[key]]
    arcs += [pump_arc(link) for key, link in model.pumps() if is_open[key]]
    supply = {key: -node.demand_timeseries_list.at(0) / CFS + 0.0 for key, node in model.junctions()}
    levels = {key: node.head_timeseries.at(0) / FOOT for key, node in model.reservoirs()}
    levels |= {key: (node.elevation + node.init_level) / FOOT for key, node in model.tanks()}
    shortfall = -math.fsum(supply.values())
    supply |= dict.fromkeys(levels, 0.0)
    positions = [model.get_node(key).coordinates for key in supply]
    if len(levels) == 1:  # a single tank takes up whatever the junctions leave
        supply[next(iter(levels))] = shortfall
        datum = "the tank's surface"
    else:  # a linear arc from the ground holds each surface at its level, whatever flows
        arcs += [Arc(f"level of {key}", "ground", key, linear=-level) for key, level in levels.items()]
        supply["ground"], datum = shortfall, "the ground node"
        positions.append(np.min(positions, axis=0))

    number = {key: i for i, key in enumerate(supply)}
    labels, tails, heads, coef, power, linear, lower = zip(*arcs)
    problem = dn.Problem(
        [number[key] for key in tails],
        [number[key] for key in heads],
        list(supply.values()),
        dn.Power(coef, power, linear, lower),
        names=supply,
        arc_names=labels,
        positions=positions,
        about={
            "title": f"{name}, a water network, at time 0",
            "units": f"flow in cubic feet per second; potential is head in feet above {datum}",
            "source": f"EPANET example {name}.inp (US EPA), as shipped with WNTR {wntr.__version__}",
            "terms": "MIT (EPANET) and Revised BSD (WNTR)",
        },
    )
    (DATA / f"{name.lower()}.json").write_text(format_json(problem), encoding="utf-8")
    rows = "".join(f"{key},{head / FOOT:.4f}\n" for key, head in answer.node["head"].iloc[0].items())
    (DATA / "reference" / f"{name.lower()}_heads.csv").write_text("node,head\n" + rows, encoding="utf-8")


if __name__ == "__main__":
    convert("Net2")
    convert("Net3")
