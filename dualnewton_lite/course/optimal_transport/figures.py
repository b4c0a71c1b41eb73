"""Figures and data for 11_optimal_transport."""

from functools import lru_cache
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy.spatial.distance import cdist

from ... import solve, transport
from ...experiments import Spread
from ...experiments.clock import Stopwatch
from ...explorer import Choice, Explorer, Player, Slider, handle, spot
from ...explorer.style import BLUE, GREEN, GREY, INK, ORANGE, PALE, PRIMAL, dashed, dot, key
from ...model.arrays import Array, norm
from ..common import counted, plot_spread

ACCURACY, MOST_SWEEPS = 1e-8, 30_000
OMEGA, COOLING, WARMEST, ROUGHLY = 1.8, 4, 0.1, 0.01  # of the tuned Sinkhorn


def points(count: int, seed: int = 0) -> Array:
    """Random sources, and as many random sinks, in a square."""
    return np.random.default_rng(seed).random((2, count, 2))


def costs_between(sources: Array, sinks: Array) -> Array:
    """Squared distances, scaled so that the greatest is 1."""
    squares = cdist(sources, sinks, "sqeuclidean")
    return squares / squares.max()


def best_plan(costs: Array, epsilon: float) -> Array:
    """With one unit at each source and sink."""
    return solve(transport(np.ones(len(costs)), np.ones(len(costs)), costs, epsilon)).flow.reshape(costs.shape)


class Blur(Explorer):
    """Ten sources and ten sinks, and the plan as lines and as a table. As epsilon falls, the plan tends to a matching."""

    controls = {"epsilon": Slider("ε", [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1], 0.3)}
    poster = {"epsilon": 0.03}
    size = (9.0, 3.9)
    sources, sinks = points(10)

    def compute(self, epsilon: float) -> tuple[Array, float]:
        """The plan, with the sinks in the order of the best matching, and its cost of shipping."""
        costs = costs_between(self.sources, self.ordered_sinks)
        plan = best_plan(costs, epsilon)
        return plan, float((plan * costs).sum())

    @property
    def ordered_sinks(self) -> Array:
        return _matched(10)

    def frame(self, figure: Figure) -> None:
        self.map, self.table, self.curve = figure.subplots(1, 3, width_ratios=(1.1, 1, 1.05))
        self.map.plot(*self.sources.T, **dot("white", "s", 9), markeredgecolor=INK)
        self.map.plot(*self.ordered_sinks.T, **dot(INK, size=7))
        self.map.set(xlim=(-0.05, 1.05), ylim=(-0.05, 1.05), aspect="equal")
        self.map.set_axis_off()
        self.table.set(title="the plan", xlabel="sink", ylabel="source", xlim=(-0.5, 9.5), ylim=(9.5, -0.5))
        self.table.set(aspect="equal", xticks=[], yticks=[])
        epsilons = self.values("epsilon")
        self.curve.plot(epsilons, [self.data(epsilon=each)[1] for each in epsilons], color=PRIMAL)
        self.curve.axhline(self.data(epsilon=0)[1], **dashed())
        self.curve.set(title="cost of shipping", xlabel="ε", xscale="log", xlim=(5e-5, 2), ylim=(0, None))
        self.curve.minorticks_off()
        handle(self.curve, "epsilon", lambda epsilon: (epsilon, self.data(epsilon=epsilon)[1]))
        source = dot("white", "s") | {"markeredgecolor": INK}
        key(
            figure,
            {"source": source, "sink": dot(INK), "flow": {"color": PRIMAL}, "the best matching's cost": dashed()},
        )

    def draw(self, data: tuple[Array, float], epsilon: float) -> str:
        plan, cost = data
        rows, columns = np.nonzero(plan >= 0.01)
        ends, amounts = np.stack([self.sources[rows], self.ordered_sinks[columns]], axis=1), plan[rows, columns]
        colours = mpl.colors.to_rgba_array(PRIMAL, np.clip(amounts**0.5, 0, 1))
        self.map.add_collection(LineCollection(list(ends), colors=colours, linewidths=0.4 + 4 * amounts), autolim=False)
        self.table.scatter(columns, rows, s=210 * amounts, color=PRIMAL, marker="s", linewidths=0)
        for row, column, line, amount in zip(rows, columns, ends, amounts):
            spot(
                self.map, f"{row} {column}", line[:, 0], line[:, 1], f"source {row} → sink {column}\nflow {amount:.3f}"
            )
            spot(self.table, f"{row} {column}", column, row)
        self.curve.plot(epsilon, cost, **dot(INK, size=6))
        return (
            f"With ε = {epsilon:g}, {rows.size} of the 100 arcs carry at least 0.01.\n"
            f"Shipping costs {cost:.3f}, and the best matching {self.data(epsilon=0)[1]:.3f}."
        )


@lru_cache
def _matched(count: int) -> Array:
    sources, sinks = points(count)
    return sinks[best_plan(costs_between(sources, sinks), 0).argmax(axis=1)]


def shape(name: str, count: int = 150) -> Array:
    """Points spread evenly over a shape, by the golden angle."""
    along, across = (np.arange(count) + 0.5) / count, np.arange(count) * (5**0.5 - 1) / 2 % 1
    if name == "letter N":
        corners, stroke = np.array([(-0.75, -0.9), (-0.75, 0.9), (0.75, -0.9), (0.75, 0.9)]), (3 * along).astype(int)
        middle = corners[stroke] + (3 * along % 1)[:, None] * (corners[stroke + 1] - corners[stroke])
        return middle + np.column_stack([0.3 * (across - 0.5), 0 * across])
    radius, turns = (np.sqrt(along), across) if name == "disc" else (0.15 + 0.85 * np.sqrt(along), 2 * np.sqrt(along))
    return radius[:, None] * np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])


class Morph(Explorer):
    """A coloured disc of points flowing into another shape. With a large epsilon the result is smaller than the shape."""

    controls = {
        "moment": Player("moment", milliseconds=450),
        "epsilon": Slider("ε", [1e-4, 1e-3, 0.01, 0.1], 1e-4),
        "target": Choice("into", ["letter N", "spiral"]),
    }
    poster = {"moment": 8}
    size = (9.0, 4.0)
    moments = 8

    def compute(self, epsilon: float, target: str) -> Array:
        """For each point of the disc, the average of the places that its mass goes to."""
        return best_plan(costs_between(shape("disc"), shape(target)), epsilon) @ shape(target)

    def last_frame(self, _: object) -> int:
        return self.moments

    def centre(self, moment: int) -> Array:
        return np.array([4.6 * moment / self.moments, 0])

    def frame(self, figure: Figure, target: str) -> None:
        self.axes = figure.subplots()
        self.axes.set(xlim=(-1.15, 5.75), ylim=(-1.5, 1.1), aspect="equal")
        self.axes.set_axis_off()
        for name, moment in [("disc", 0), (target, self.moments)]:
            self.axes.plot(*(shape(name) + self.centre(moment)).T, **dot(PALE, size=4) | {"zorder": 0})
        self.axes.plot([0, 4.6], [-1.3, -1.3], color=GREY, linewidth=1)
        handle(self.axes, "moment", lambda moment: (self.centre(moment)[0], -1.3))

    def draw(self, ends: Array, moment: int, epsilon: float, target: str) -> str:
        share, disc = moment / self.moments, shape("disc")
        now = (1 - share) * disc + share * ends + self.centre(moment)
        self.axes.scatter(*now.T, c=disc[:, 1], cmap="viridis", s=34, linewidths=0)
        reached = np.mean(cdist(shape(target), ends).min(axis=1) < 0.05)
        return f"{share:.0%} of the way, with ε = {epsilon:g}.\nAt the end, a point lands on {reached:.0%} of the grey places."


class Run(NamedTuple):
    errors: Array
    seconds: float


def by_sinkhorn(costs: Array, epsilon: float) -> Run:
    """The five lines, until the sinks balance. Like a library's, it looks at the error only now and then."""
    watch, errors, beta = Stopwatch(), [1.0], np.ones(len(costs))
    kernel = np.exp(-costs / epsilon)
    while errors[-1] > ACCURACY and 10 * len(errors) <= MOST_SWEEPS:
        for _ in range(10):
            alpha = 1 / (kernel @ beta)
            beta = 1 / (alpha @ kernel)
        errors.append(norm(alpha * (kernel @ beta) - 1) / norm(np.ones(len(costs))))
    return Run(np.array(errors), watch.seconds)


def by_tuned_sinkhorn(costs: Array, epsilon: float) -> Run:
    """Sinkhorn with ε-scaling and over-relaxation. Each stage's scalings are absorbed into the potentials."""
    watch, errors, ones = Stopwatch(), [1.0], np.ones(len(costs))
    surplus, stages = -costs, [epsilon]  # each arc's tension less its cost
    while COOLING * stages[0] <= WARMEST:
        stages.insert(0, COOLING * stages[0])
    for stage in stages:
        kernel, alpha, beta, error = np.exp(surplus / stage), ones, ones, np.inf
        while error > (ACCURACY if stage == epsilon else ROUGHLY) and 10 * len(errors) <= MOST_SWEEPS:
            for _ in range(10):
                alpha = alpha * (alpha * (kernel @ beta)) ** -OMEGA
                beta = beta * (beta * (alpha @ kernel)) ** -OMEGA
            error = norm(np.r_[alpha * (kernel @ beta), beta * (alpha @ kernel)] - 1) / norm(np.r_[ones, ones])
            errors.append(error if np.isfinite(error) else np.inf)  # an overflow must not pass for success
        surplus = surplus + stage * (np.log(alpha)[:, None] + np.log(beta))
    return Run(np.array(errors), watch.seconds)


def by_newton(costs: Array, epsilon: float) -> Run:
    watch, mass = Stopwatch(), np.ones(len(costs))
    errors = solve(transport(mass, mass, costs, epsilon), tol=ACCURACY).history.error
    return Run(errors, watch.seconds)


class Overtaking(Explorer):
    """Sinkhorn's algorithm, plain and tuned, beside Newton's method, whose time grows least as epsilon falls."""

    controls = {
        "epsilon": Slider("ε", [3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1], 0.1),
        "count": Choice("sources and sinks", {"100 each": 100, "30 each": 30, "200 each": 200}),
    }
    poster = {"epsilon": 1e-3}
    size = (9.0, 4.1)
    looks = {"Sinkhorn": ORANGE, "tuned Sinkhorn": GREEN, "dn.solve": BLUE}

    def compute(self, count: int) -> dict[float, list[list[Run]]]:
        """For each epsilon and method, a run on each of three seeds."""
        tables = [costs_between(*points(count, seed)) for seed in range(3)]
        return {
            epsilon: [
                [method(costs, epsilon) for costs in tables] for method in (by_sinkhorn, by_tuned_sinkhorn, by_newton)
            ]
            for epsilon in self.values("epsilon")
        }

    def frame(self, figure: Figure, count: int) -> None:
        self.errors, self.times = figure.subplots(1, 2)
        self.errors.set(title="seed 0", xlabel="iterations", ylabel="relative imbalance", xscale="log", yscale="log")
        self.errors.set(xlim=(1, MOST_SWEEPS), ylim=(1e-9, 3))
        runs, epsilons = self.data(count=count), self.values("epsilon")
        self.spreads = [
            [
                Spread.of(
                    [run.seconds for run in runs[each][i]], sum(run.errors[-1] > ACCURACY for run in runs[each][i])
                )
                for each in epsilons
            ]
            for i in range(len(self.looks))
        ]
        for spreads, colour in zip(self.spreads, self.looks.values()):
            plot_spread(self.times, epsilons, spreads, colour)
        self.times.set(
            title="median and range of 3 seeds", xlabel="ε", ylabel="CPU seconds", xscale="log", yscale="log"
        )
        for axes in (self.errors, self.times):
            axes.minorticks_off()
        handle(self.times, "epsilon", lambda epsilon: (epsilon, self.spreads[0][epsilons.index(epsilon)].median))
        key(
            figure,
            {name: {"color": colour} for name, colour in self.looks.items()}
            | {"some runs stopped: the true value is higher": dot("black", "^")},
        )

    def draw(self, runs: dict[float, list[list[Run]]], epsilon: float) -> str:
        (plain, *_), (tuned, *_), (newton, *_) = runs[epsilon]
        counts = []
        for run, colour in [(plain, ORANGE), (tuned, GREEN)]:
            sweeps = 10 * np.arange(run.errors.size)
            shown = np.unique(np.geomspace(1, sweeps.size, 60).astype(int) - 1)
            self.errors.plot(np.maximum(sweeps[shown], 1), run.errors[shown], color=colour)
            counts.append("over " * bool(run.errors[-1] > ACCURACY) + f"{sweeps[-1]:,}")
        self.errors.plot(
            range(1, newton.errors.size), np.maximum(newton.errors[1:], 1e-17), color=BLUE, marker="o", markersize=4
        )
        self.times.axvline(epsilon, color=PALE, zorder=0)
        steps = counted(newton.errors.size - 1, "Newton step")
        *theirs, ours = (spreads[self.values("epsilon").index(epsilon)].median for spreads in self.spreads)
        return (
            f"With ε = {epsilon:g}: {counts[0]} Sinkhorn iterations, {counts[1]} if tuned, or {steps}.\n"
            f"Sinkhorn takes {theirs[0] / ours:.2f} times Newton's time, and {theirs[1] / ours:.2f} times if tuned."
        )
