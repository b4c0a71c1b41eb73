"""An EPANET water network at time 0: flow is water, and potential is head."""

import math
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...model.costs import Cost, OneLog, Power
from ...model.costs.mixed import Mixed
from ...model.display import listing
from ...model.feasibility import SHORTFALL_TOLERANCE, InfeasibleError, check_feasible, cut_capacity
from ...model.problem import Problem
from .engine import Link, Node, line_of, load_model
from .hydraulics import FOOT, Loss, fittings, friction, pumping

MOST_PUMPED = 1e4  # cubic feet per second, a large river: a pump of constant power needs some capacity


class Arc(NamedTuple):
    name: str
    tail: str
    head: str
    loss: Loss
    lower: float = -math.inf
    upper: float = math.inf


def parse_epanet(text: str, source: str, balance: bool = False) -> Problem:
    """The steady state at time 0. It needs no `balance`, because tanks and reservoirs take up the difference."""
    snapshot = _Snapshot(text, source)
    problem = snapshot.problem()
    for approximation in snapshot.approximations:
        warnings.warn(f"{source}: an approximation: {approximation}", stacklevel=3)
    for topic in ("pressure", "idle"):
        if topic in problem.about:
            warnings.warn(f"{source}: {problem.about[topic]}", stacklevel=3)
    return problem


class _Snapshot:
    def __init__(self, text: str, source: str) -> None:
        self.text, self.source, self.model = text, source, load_model(text, source)
        self.places: dict[str, Any] = {node.name: node.place for node in self.model.nodes}
        self.closed: list[str] = []
        self.idle: list[str] = []
        self.approximations = [
            f"the control of {link.name!r} by the pressure at {node.name!r} is not applied anew: the link is as EPANET's "
            "own solution leaves it"
            for link, node in self.model.pressure_controls
        ]
        if self.model.headloss == "D-W":
            self.approximations.append("Darcy-Weisbach friction is a power law that matches it at about 1 m/s")
        if self.model.pressure_driven:
            place = line_of(text.upper(), "OPTIONS", "DEMAND")
            raise ValueError(f"{source}{place}: pressure-driven demand is not in our model; set 'Demand Model DDA'")

    def _refusal(self, sections: str, name: str, complaint: str) -> ValueError:
        return ValueError(f"{self.source}{line_of(self.text, sections, name)}: {complaint}")

    def _new_node(self, name: str, place: Any) -> str:
        while name in self.places:
            name += "_"
        self.places[name] = place
        return name

    def problem(self) -> Problem:
        model, kinds = self.model, {node.name: node.kind for node in self.model.nodes}
        links = sorted(model.links, key=lambda link: ["pipe", "pump", "valve"].index(_family(link)))
        arcs = [arc for link in links for arc in self._arcs(link)]
        supply = {node.name: -self._demand(node) + 0.0 for node in model.nodes if node.kind == "junction"}
        supply |= {name: 0.0 for name in self.places if name not in kinds}
        levels = {node.name: node.head for kind in ("reservoir", "tank") for node in model.nodes if node.kind == kind}
        shortfall, datum = -math.fsum(supply.values()), next(iter(levels))
        supply |= dict.fromkeys(levels, 0.0)
        if len(levels) > 1:  # a linear arc from the ground holds each surface at its level, whatever flows
            datum = self._new_node("ground", np.min(list(self.places.values()), axis=0))
            arcs += [Arc(f"level of {name}", datum, name, Loss(lift=level)) for name, level in levels.items()]
        supply[datum] = shortfall

        flow_unit, head_unit = (model.metric_flow, FOOT) if model.metric_flow else (1.0, 1.0)
        units = "flow in cubic {0} per second; potential is head in {0} above ".format(
            "metres" if model.metric_flow else "feet"
        )
        units += "the ground node" if len(levels) > 1 else f"the {kinds[datum]}'s surface"
        number, positions = {name: i for i, name in enumerate(supply)}, [self.places[name] for name in supply]
        while True:
            problem = Problem(
                [number[arc.tail] for arc in arcs],
                [number[arc.head] for arc in arcs],
                np.array(list(supply.values())) * flow_unit,
                _cost(arcs, flow_unit, head_unit),
                names=supply,
                arc_names=[arc.name for arc in arcs],
                positions=positions if np.ptp(positions, axis=0).any() else None,
                about={"units": units} | self._notes(),
            )
            if not (idle := _idle_pumps(problem, arcs)):
                return problem
            self.idle += [arc.name for arc in idle]
            arcs = [arc for arc in arcs if arc not in idle]

    def _notes(self) -> dict[str, str]:
        count = self.model.control_count
        later = f"; what its controls and rules ({count}) do later is left out" if count else ""
        notes = {"time": f"the steady state at time 0{later}", "closed": listing(self.closed + self.idle)}
        if self.idle:
            notes["idle"] = f"no water can pass {listing(self.idle)}; a pump of constant power with no flow is closed"
        if low := [repr(node.name) for node in self.model.nodes if node.lacks_pressure]:
            notes["pressure"] = f"EPANET finds a negative pressure at {listing(low)}; demands are met all the same"
        if len(self.model.unplaced) < len(self.model.nodes):
            notes["drawn without coordinates"] = listing(self.model.unplaced)
        return {
            topic: note for topic, note in (notes | {"approximation": "; ".join(self.approximations)}).items() if note
        }

    def _demand(self, junction: Node) -> float:
        if junction.has_emitter:
            raise self._refusal("EMITTERS", junction.name, f"the emitter at {junction.name!r} is not in our model")
        return junction.demand

    def _arcs(self, link: Link) -> Iterator[Arc]:
        """None if the link is closed. Two in a row if it has two laws, because a cost has one power."""
        family, tail = _family(link), link.start.name
        name = link.name if family == "pipe" else f"{family} {link.name}"
        if link.leaks:
            raise self._refusal("LEAKAGE", link.name, f"the leakage of pipe {link.name!r} is not in our model")
        try:
            loss = self._loss(link)
        except ValueError as error:
            raise self._refusal(f"{family}S", link.name, str(error)) from None
        lower, upper = _bounds(link)
        if loss is None or lower == upper:
            self.closed.append(name)
            return
        if family == "pipe" and link.minor_loss:
            middle = self._new_node(f"inside {name}", np.mean([link.start.place, link.end.place], axis=0))
            yield Arc(f"fittings of {name}", tail, middle, fittings(link.minor_loss, link))
            tail = middle
        yield Arc(name, tail, link.end.name, loss, lower, min(upper, MOST_PUMPED) if loss.work else upper)

    def _loss(self, link: Link) -> Loss | None:
        """None if the link is closed."""
        if link.kind in ("PRV", "PSV") and link.regulates:  # closed or not, since the pressures decide that
            raise _cannot_hold(link)
        if link.is_closed or (link.kind == "pump" and not link.setting):
            return None
        if _family(link) == "pipe":
            return friction(link, self.model)
        if link.kind == "pump":
            loss, exact = pumping(link, link.setting)
            if not exact:
                self.approximations.append(f"pump {link.name!r} follows one power curve, fitted to its points")
            return loss
        if link.kind == "GPV" or (link.regulates and link.kind not in ("TCV", "FCV")):
            raise _cannot_hold(link)
        return fittings(link.setting if link.regulates and link.kind == "TCV" else link.minor_loss, link)


def _idle_pumps(problem: Problem, arcs: list[Arc]) -> list[Arc]:
    """Pumps of constant power that a cut holds at flow 0, where their lift would be infinite."""
    try:
        if any(arc.loss.work for arc in arcs):
            check_feasible(problem)
    except InfeasibleError as refusal:
        inside = np.isin(np.arange(problem.n_nodes), refusal.nodes)
        room = cut_capacity(problem, inside, problem.cost.lower, problem.cost.upper)
        if problem.supply[inside].sum() - room <= SHORTFALL_TOLERANCE * np.abs(problem.supply).sum():
            enters = inside[problem.head] & ~inside[problem.tail]
            return [arc for arc, is_held in zip(arcs, enters) if is_held and arc.loss.work]
    return []


def _family(link: Link) -> str:
    return {"CV": "pipe", "pipe": "pipe", "pump": "pump"}.get(link.kind, "valve")


def _cannot_hold(valve: Link) -> ValueError:
    advice = "make it a pipe" if valve.kind == "GPV" else "mark it OPEN or CLOSED under [STATUS]"
    return ValueError(f"the valve {valve.name!r} is a {valve.kind}, which our model cannot hold; {advice}")


def _bounds(link: Link) -> tuple[float, float]:
    """Pumps and check valves run one way, a full tank takes nothing in, and an empty one gives nothing out."""
    lower = 0.0 if link.kind in ("pump", "CV") or link.start.is_full or link.end.is_empty else -math.inf
    most = link.setting if link.kind == "FCV" and link.regulates else math.inf
    return lower, 0.0 if link.end.is_full or link.start.is_empty else most


def _cost(arcs: list[Arc], flow_unit: float, head_unit: float) -> Cost:
    """Each arc's cost is the integral of its loss of head."""
    coef, exponent, lift, work = np.reshape([arc.loss for arc in arcs], (-1, 4)).T
    lower, upper = np.reshape([(arc.lower, arc.upper) for arc in arcs], (-1, 2)).T * flow_unit
    powers = Power(
        coef * head_unit / flow_unit**exponent, (exponent + 1).round(15), 0.0 - lift * head_unit, lower, upper
    )
    if not work.any():
        return powers
    others, pumps = np.flatnonzero(work == 0), np.flatnonzero(work)
    return Mixed(
        [(others, powers.take(others)), (pumps, OneLog(0, work[pumps] * flow_unit * head_unit, 0, upper[pumps]))]
    )
