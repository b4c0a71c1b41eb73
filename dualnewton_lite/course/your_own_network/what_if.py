"""Figures of an answer's derivatives: a predicted change beside the true one, and tolls found by gradient descent."""

from collections.abc import Hashable, Sequence

import numpy as np
from matplotlib.figure import Figure

from ... import InfeasibleError, Power, Problem, Result, lattice, sensitivity, solve
from ...explorer import Explorer, Player, Slider, handle, steps
from ...explorer.drawing import FLOW_KEY, SATURATED_KEY, NetworkDrawing
from ...explorer.plotting import flow_labels
from ...explorer.style import BLUE, GREY, INK, ORANGE, SERIES, band, dashed, dot, key
from ...model.arrays import Array
from ..common import signed
from ..running_example import triangle


class WhatIf(Explorer):
    """Flows as one supply changes. The derivative predicts them until an arc reaches a bound."""

    poster = {"extra": -1.0}

    def __init__(self, problem: Problem | None = None, node: Hashable = "A", reach: float = 2.0) -> None:
        self.problem, self.reach = problem or triangle(), reach
        if node not in self.problem.names:
            raise ValueError(f"there is no node {node!r}")
        self.unit = 1.0 * (np.arange(self.problem.n_nodes) == list(self.problem.names).index(node))
        self.unit[-1] -= not self.problem.fixed
        self.controls = {"extra": Slider("extra supply", steps(-1, 1, 0.1), 0.0, lambda share: f"{share * reach:.3g}")}  # type: ignore[misc]
        super().__init__()
        self.base, self.name = solve(self.problem), str(node).replace("$", r"\$")
        self.slope = sensitivity(self.base).change(supply=self.unit)[0] * reach
        farthest = [run.flow - self.base.flow - end * self.slope for end in (-1, 1) if (run := self.data(extra=end))]
        surprise = np.abs([0 * self.slope, *farthest]).max(axis=0)
        self.shown = np.argsort(-np.abs(self.slope) - 10 * surprise)[:4]

    def _name(self, arc: int) -> str:
        ends = (self.problem.names[end[arc]] for end in (self.problem.tail, self.problem.head))
        return " → ".join(str(name)[:12] for name in ends).replace("$", r"\$")

    def compute(self, extra: float) -> Result | None:
        try:
            return solve(self.problem.replace(supply=self.problem.supply + extra * self.reach * self.unit))
        except InfeasibleError:
            return None

    def frame(self, figure: Figure) -> None:
        picture, self.axes = figure.subplots(1, 2, width_ratios=(1.15, 1))
        shares = np.array(self.values("extra"))
        flows = np.array([run.flow if (run := self.data(extra=each)) else np.nan * self.slope for each in shares])
        self.network = NetworkDrawing(picture, self.problem, np.nanmax(np.abs(flows)), margin=0.14)
        for arc, colour in zip(self.shown, SERIES):
            self.axes.plot(
                self.reach * shares, flows[:, arc] - self.base.flow[arc], color=colour, label=self._name(arc)
            )
            self.axes.plot(self.reach * shares, shares * self.slope[arc], **dashed(colour))
        self.axes.set(xlabel=f"extra supply at {self.name}", ylabel="change of flow")
        self.axes.legend(fontsize=9, handlelength=1.2)
        low, high = self.axes.get_ylim()
        self.axes.set_ylim(low - 0.1 * (high - low), high)
        handle(self.axes, "extra", lambda share: (share * self.reach, low - 0.03 * (high - low)))
        key(figure, SATURATED_KEY | {"true flow": {"color": GREY}, "predicted by the derivative": dashed()})

    def draw(self, result: Result | None, extra: float) -> str:
        self.axes.axvline(extra * self.reach, color=GREY, linewidth=0.8, zorder=0)
        if result is None:
            self.network.draw(0 * self.slope, solved=False)
            return "With this supply, no flow is feasible."
        self.network.draw(result.flow, problem=result.problem, arc_labels=flow_labels(result.flow))
        for arc, colour in zip(self.shown, SERIES):
            self.axes.plot(extra * self.reach, result.flow[arc] - self.base.flow[arc], **dot(colour, size=6))
        error = np.abs(self.base.flow + extra * self.slope - result.flow).max()
        change = signed(extra * self.reach)
        return f"The supply has changed by {change}.\nThe worst predicted flow is wrong by {signed(error, 3)}."


def city() -> Problem:
    """A made-up city with BPR costs: a wide, slow ring road round quick, narrow streets. All drive to the last junction."""
    grid, rng = lattice(4, 5), np.random.default_rng(0)
    tail, head = (ends[grid.tail < grid.head] for ends in (grid.tail, grid.head))
    is_outer = np.isin(np.arange(20) // 5, [0, 3]) | np.isin(np.arange(20) % 5, [0, 4])
    on_ring = is_outer[tail] & is_outer[head]
    minutes = np.tile(np.where(on_ring, 5, 1.5) * rng.uniform(0.7, 1.3, tail.size), 2)
    tail, head, capacity = np.r_[tail, head], np.r_[head, tail], np.tile(np.where(on_ring, 100, 10), 2)
    trips = rng.uniform(2, 10, grid.n_nodes - 1).round()
    cost = Power(0.15 * minutes / capacity**4, 5, minutes, lower=0)
    return Problem(tail, head, [*trips, -trips.sum()], cost, positions=grid.positions, about={"title": "A city"})


class Tolls(Explorer):
    """A city's traffic as gradient descent adjusts its tolls. The total travel time falls toward the least possible."""

    controls = {"step": Player("step")}
    poster = {"step": 10}

    def __init__(self, runs: Sequence[Result] = (), best: Result | None = None) -> None:
        """`runs` have the tolls in their linear costs, and the first has none. `best` has the least total time."""
        super().__init__()
        self.runs = list(runs) or [solve(city())]
        self.cost = self.runs[0].problem.cost
        self.times, self.least = [self.total(run.flow) for run in self.runs], self.total((best or self.runs[-1]).flow)

    def total(self, flow: Array) -> float:
        return float(flow @ self.cost.marginal(flow))

    def last_frame(self, _: None) -> int:
        return len(self.runs) - 1

    def frame(self, figure: Figure) -> None:
        picture, self.axes = figure.subplots(1, 2, width_ratios=(1.4, 1))
        self.network = NetworkDrawing(picture, self.runs[0].problem, self.runs[0].flow.max())
        self.axes.plot(self.times, color=BLUE)
        self.axes.axhline(self.least, **dashed())
        self.axes.set(xlabel="step of gradient descent", ylabel="total travel time")
        handle(self.axes, "step", lambda step: (step, self.times[step]))
        key(figure, FLOW_KEY | {"a toll of over 0.1": band(ORANGE), "the least possible": dashed()})

    def draw(self, _: None, step: int) -> str:
        run = self.runs[step]
        toll = run.problem.cost.linear - self.cost.linear
        self.network.highlight(toll > 0.1, ORANGE)
        self.network.draw(run.flow, problem=run.problem)
        self.axes.plot(step, self.times[step], **dot(INK, size=6))
        return (
            f"At step {step} the total travel time is {self.times[step]:,.1f}, and the least possible is {self.least:,.1f}."
            f"\nThe highest toll is worth {toll.max():.1f} minutes."
        )
