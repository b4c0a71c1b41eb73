"""Figures and data for 09_real_networks."""

import csv
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import Power, Problem, Result, dual_newton, load, solve
from ...explorer import Explorer, Slider, handle, spot, steps
from ...explorer.drawing import FLOW_KEY, SUPPLY_KEY, NetworkDrawing
from ...explorer.layout import lengthways
from ...explorer.style import BLUE, GREY, INK, ORANGE, SERIES, band, convergence_axes, dashed, dot, key
from ...model.arrays import Array, Mask
from ...solvers.direct import _Exact
from ...solvers.repairs.secant import Secant
from ...solvers.result import History
from ...support.resources import folder
from ..common import effort, plot_error, signed


def epanet_heads() -> dict[str, float]:
    """The heads that EPANET computed for Net3, by node name."""
    with (folder("data") / "reference" / "net3_heads.csv").open(encoding="utf-8", newline="") as file:
        return {row["node"]: float(row["head"]) for row in csv.DictReader(file)}


def pipes_only(result: Result | None = None) -> Problem:
    """Net3 without its ground node: each tank and reservoir simply supplies what it does in the solved network."""
    result = result or solve(load("net3"), tol=1e-11)
    problem = result.problem
    assert problem.positions is not None and problem.arc_names is not None
    pipes = np.flatnonzero(~problem.cost.is_linear)
    supply = (problem.supply - problem.net_outflow(result.flow * problem.cost.is_linear))[:-1]
    supply[np.abs(supply) < 1e-9] = 0  # the lake, whose pump is off
    return Problem(
        problem.tail[pipes],
        problem.head[pipes],
        supply,
        problem.cost.take(pipes),
        names=problem.names[:-1],
        arc_names=[problem.arc_names[arc] for arc in pipes],
        positions=lengthways(problem.positions[:-1]),
    )


def water_map(axes: Axes, heads: tuple[float, float] | None) -> NetworkDrawing:
    """Net3's pipes, with nodes large enough to show their colour."""
    drawing = NetworkDrawing(axes, pipes_only(), 20, heads, colour_label="head (ft)")
    drawing.spacing *= 2
    return drawing


class City(Explorer):
    """A map of a city's water mains, coloured by head. As demand rises, its three tanks turn from filling to draining."""

    controls = {"demand": Slider("demand", steps(0.4, 2, 0.1), 1.0, "× {:.1f}".format)}
    size = (9.0, 4.6)

    def compute(self, demand: float) -> Result:
        problem = load("net3")
        return solve(problem.replace(supply=demand * problem.supply))

    def frame(self, figure: Figure) -> None:
        axes, self.tanks = figure.subplots(1, 2, width_ratios=(3.9, 1))
        self.network = water_map(axes, (120, 180))
        demands = self.values("demand")
        self.tank_nodes = [list(self.network.problem.names).index(name) for name in "123"]
        outflows = np.array([pipes_only(self.data(demand=demand)).supply[self.tank_nodes] for demand in demands])
        for name, outflow, colour in zip("123", outflows.T, SERIES):
            self.tanks.plot(outflow, demands, color=colour)
            self.tanks.text(outflow[0], 0.38, name, color=colour, ha="center", va="top", weight="bold")
        self.tanks.axvline(0, color=GREY, linewidth=0.8)
        self.tanks.set(ylabel="demand", xlabel="tank fills | drains", xlim=(-14, 14), ylim=(0.25, 2.1))
        handle(self.tanks, "demand", lambda demand: (11.5, demand))
        self.network.bar.set_ticks(range(120, 181, 10), labels=["≤ 120", *map(str, range(130, 171, 10)), "≥ 180"])
        for name, offset in {
            "River": (8, -26),
            "Lake": (-48, 8),
            "1": (-10, 36),
            "2": (-18, 30),
            "3": (5, -40),
        }.items():
            place = self.network.points[list(self.network.problem.names).index(name)]
            label = f"tank {name}" if name.isdigit() else name.lower()
            leader = {"arrowstyle": "-", "color": GREY}
            axes.annotate(
                label, place, offset, textcoords="offset points", ha="center", weight="bold", arrowprops=leader
            )
        key(figure, FLOW_KEY | SUPPLY_KEY)

    def draw(self, result: Result, demand: float) -> str:
        pipes = pipes_only(result)
        self.network.draw(result.flow[: pipes.n_arcs], result.potential[:-1], problem=pipes)
        self.tanks.axhline(demand, **dashed())
        for node in self.tank_nodes:
            spot(self.tanks, f"node {node}", pipes.supply[node], demand)
        outflow = dict(zip(pipes.names, pipes.supply))
        tanks = ", ".join(
            f"tank {name} {'drains' if outflow[name] > 0 else 'fills'} at {abs(outflow[name]):.1f}" for name in "123"
        )
        return f"The river supplies {outflow['River']:.1f} ft³/s; {tanks}.\nSolved in {result.iterations} Newton steps."


class Grid(Explorer):
    """A power grid that loses one of its most loaded lines. The flow shifts to many others, in one Newton step."""

    controls = {"lost": Slider("line lost", range(7), 1, lambda rank: f"no. {rank}" if rank else "none")}
    size = (9.0, 5.2)

    def compute(self, lost: int) -> tuple[Result, int | None]:
        problem = load("ieee118")
        if not lost:
            return solve(problem), None
        cost: Any = problem.cost
        busiest = np.argsort(-np.abs(self.data(lost=0)[0].flow), kind="stable")[:20]
        arc = int([arc for arc in busiest if _has_a_way_round(problem, arc)][lost - 1])
        limit = np.where(np.arange(problem.n_arcs) == arc, 0, np.inf)
        return solve(problem.replace(cost=cost.replace(lower=-limit, upper=limit))), arc

    def frame(self, figure: Figure) -> None:
        problem = load("ieee118")
        assert problem.positions is not None
        turned = problem.replace(positions=lengthways(problem.positions))
        self.network = NetworkDrawing(
            figure.subplots(), turned, 6, (-0.5, 0.5), colour_label="angle from the mean (radians)"
        )
        lines, middle = self.network.paths, self.network.paths.shape[1] // 2
        corner = np.array([0.02, self.network.points[:, 1].max()])
        self.network.axes.annotate("none", corner, (16, 0), textcoords="offset points", va="center", color=GREY)
        places = [corner, *(lines[self.data(lost=lost)[1], middle] for lost in self.values("lost")[1:])]
        self.network.axes.plot(*np.transpose(places), **dot(INK, "x", 7), clip_on=False)
        handle(self.network.axes, "lost", places.__getitem__)
        key(
            figure,
            FLOW_KEY | SUPPLY_KEY | {"the lost line, ends circled": band(INK), "changed by over 50 MW": band(ORANGE)},
        )

    def draw(self, data: tuple[Result, int | None]) -> str:
        (result, arc), before = data, self.data(lost=0)[0].flow
        changed = (np.abs(result.flow - before) > 0.5) & (np.arange(before.size) != arc)
        self.network.highlight(changed, ORANGE)
        self.network.highlight([] if arc is None else [arc], INK)
        self.network.draw(result.flow, result.potential - result.potential.mean())
        event = "All lines are in service."
        if arc is not None:
            self.network.ring([result.problem.tail[arc], result.problem.head[arc]], INK)
            event = (
                f"A line of {100 * abs(before[arc]):.0f} MW is lost, and {changed.sum()} others change by over 50 MW."
            )
        return f"{event}\nNewton steps: {result.iterations}."


def _has_a_way_round(problem: Problem, arc: int) -> bool:
    others = np.arange(problem.n_arcs) != arc
    return Problem(problem.tail[others], problem.head[others], 0 * problem.supply, Power()).component.max() == 0


def braess(demand: float = 6, new_road: float | None = 10) -> Problem:
    """Braess's roads from S to T. `new_road` is the time on the empty road from A to B, or None if it is closed."""
    closed = new_road is None
    return Problem(
        [0, 0, 1, 2, 1],
        [1, 2, 3, 3, 2],
        [demand, 0, 0, -demand],
        Power([10, 1, 1, 10, 1], 2, [0, 50, 50, 0, new_road or 0], 0, [np.inf] * 4 + [0 if closed else np.inf]),
        names="SABT",
        arc_names=["SA", "SB", "AT", "BT", "AB"],
        positions=[(0, 0), (1, 0.7), (1, -0.7), (2, 0)],
    )


class Braess(Explorer):
    """Four roads and a new one from A to B. For a range of demands, the new road makes everyone's trip longer."""

    controls = {
        "new_road": Slider(
            "empty new road",
            [0, 5, 10, 15, 20, 25, 30, None],
            10,
            lambda t: "closed" if t is None else f"{t} min",
        ),
        "demand": Slider("demand", range(1, 11), 6),
    }
    demands = np.linspace(0.25, 10, 40)

    def compute(self, new_road: float | None) -> Array:
        """The trip's length at each demand."""
        return np.array([solve(braess(demand, new_road)).potential[0] for demand in self.demands])

    def frame(self, figure: Figure) -> None:
        left, self.times = figure.subplots(1, 2)
        self.network = NetworkDrawing(left, braess(), 7, margin=0.14)
        self.network.colours.set_clim(0, 110)
        tolls, (x, y) = self.values("new_road"), self.network.points[1:3].mean(axis=0)
        left.text(x - 0.05, y + 0.15, "fast", color=GREY, ha="right", va="center", size=9)
        left.text(x - 0.05, y - 0.15, "closed", color=GREY, ha="right", va="center", size=9)
        handle(left, "new_road", lambda time: (x, y + 0.2 - 0.4 * tolls.index(time) / (len(tolls) - 1)))
        self.times.plot(self.demands, self.data(new_road=None), **dashed(GREY))
        self.times.set(xlabel="demand", ylabel="minutes from S to T", xlim=(0, 10.2), ylim=(0, 120))
        key(
            figure,
            {"with the new road": {"color": BLUE}, "without it": dashed(GREY), "the new road does harm": band(ORANGE)},
        )

    def draw(self, times: Array, new_road: float | None, demand: int) -> str:
        result, closed = solve(braess(demand, new_road)), self.data(new_road=None)
        without = np.interp(demand, self.demands, closed)  # it is one of them
        self.network.draw(result.flow, result.potential, arc_labels=[signed(x) for x in result.flow])
        self.times.fill_between(self.demands, closed, np.maximum(times, closed), color=ORANGE, alpha=0.6, linewidth=0)
        self.times.plot(self.demands, times, color=BLUE)
        self.times.plot(demand, result.potential[0], **dot(INK))
        spot(self.times, "node 0", demand, result.potential[0])
        handle(self.times, "demand", lambda demand: (demand, np.interp(demand, self.demands, times)))
        trip = f"Every driver takes {result.potential[0]:.1f} minutes."
        return f"{trip}\nWithout the new road, every driver would take {without:.1f}."


def _factors(Q: Any) -> Callable[[Array], Array]:
    return _Exact(Q)(Q)


def _by_proximal_points(problem: Problem, gamma: float = 0.1) -> Result:
    """Solve with a proximal term on each linear arc, move the centres to the answer, and repeat until they stay."""
    cost: Any = problem.cost
    centre: Array = np.zeros(problem.n_arcs)
    potential, runs = None, list[Result]()
    coef, power = np.where(cost.is_linear, gamma, cost.coef), np.where(cost.is_linear, 2, cost.power)
    while not runs or (runs[-1].converged and runs[-1].iterations):
        curved = cost.replace(coef=coef, power=power, linear=cost.linear - gamma * centre * cost.is_linear)
        run = dual_newton(
            problem.replace(cost=curved), start=potential, curvature=Secant(curved), preconditioner=_factors
        )
        centre, potential, runs = run.flow, run.potential, [*runs, run]
    columns: dict[str, Any] = {
        name: np.concatenate([first, *(getattr(run.history, name)[1:] for run in runs[1:])])
        for name, first in vars(runs[0].history).items()
        if first is not None
    }
    return replace(runs[-1], history=History(**columns))


class Repairs(Explorer):
    """The paper's method stalls on the city, because of a few pipes with almost no flow. Each repair helps."""

    controls = {
        "repairs": Slider("repairs", range(4), 1, ["none", "secant", "+ factors", "+ proximal"].__getitem__),
        "ceiling": Slider("clamp's ceiling", [1e2, 1e4, 1e6, 1e8, 1e12], 1e4, "{:.0e}".format),
    }
    size = (9.0, 4.2)

    def compute(self, repairs: int, ceiling: float) -> Result:
        if repairs == 3:
            return _by_proximal_points(load("net3"))
        problem = pipes_only()
        pieces: dict[str, Any] = dict([("curvature", Secant(problem.cost)), ("preconditioner", _factors)][:repairs])
        return dual_newton(problem, clamp=(1e-4, ceiling), max_iterations=150, **pieces)

    def frame(self, figure: Figure) -> None:
        left, self.errors = figure.subplots(1, 2, width_ratios=(1.3, 1))
        self.network, self.best = water_map(left, None), solve(pipes_only(), tol=1e-11)
        convergence_axes(self.errors, "Newton steps", 150, most=1e3)
        key(
            figure,
            {
                "f*″ is above the ceiling": band(ORANGE),
                "the paper's method": {"color": GREY},
                "repaired": {"color": BLUE},
            },
        )

    def draw(self, result: Result, repairs: int, ceiling: float) -> str:
        clamped: Mask = self.best.problem.cost.curvature(self.best.flow) < 1 / ceiling
        ends = np.append(self.best.problem.tail[clamped], self.best.problem.head[clamped])
        self.network.highlight(clamped, ORANGE)
        self.network.ring(ends, ORANGE)
        self.network.draw(self.best.flow)
        paper = self.data(repairs=0, ceiling=ceiling)
        plot_error(self.errors, paper, GREY)
        lines = [f"The paper's method, with {clamped.sum()} of the pipes above its ceiling: {effort(paper)}."]
        if repairs:
            plot_error(self.errors, result, BLUE)
            names = ["Secant weights", "Secant weights and a factorisation", "All three, with the real reservoirs"]
            lines.append(f"{names[repairs - 1]}: {effort(result)}.")
        return "\n".join(lines)
