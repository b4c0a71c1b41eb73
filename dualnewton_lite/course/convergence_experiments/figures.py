"""Figures for 07_convergence_experiments."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ... import Result, dual_newton, lattice
from ...experiments import Study, convergence_order, sweep
from ...experiments.claims import readings
from ...explorer import Choice, Explorer, Slider, handle, spot
from ...explorer.style import BLUE, GREY, INK, ORANGE, PALE, SERIES, convergence_axes, dashed, dot, key
from ...solvers.paper import Clamp
from ..common import FAMILY, SIZE, effort, grid_text, plot_error, plot_spread, tolerance_text
from .crossover import Crossover as Crossover

SEED = Slider("seed", range(5), 0)
SMALL_SIZE = Slider("lattice", SIZE.values, (10, 10), grid_text)


class Finish(Explorer):
    """One run's imbalance, and each imbalance against the one before, on which linear and quadratic rates differ."""

    controls = {
        "cg_tol": Slider("CG tolerance η", [1e-8, 1e-4, 0.01, 0.1, 0.5, "shrinking"], 0.1, tolerance_text),
        "floor": Slider("clamp's floor c", ["shrinking", 1e-6, 1e-4, 1e-3, 0.01], 1e-4, tolerance_text),
        "cost": Choice("cost family", ["log", "quadratic", "cubic"]),
        "shape": SMALL_SIZE,
        "seed": SEED,
    }
    offline = {
        "cg_tol": [1e-8, 0.5, "shrinking"],
        "floor": ["shrinking", 0.01],
        "shape": [(5, 6), (32, 32)],
        "seed": [1],
    }

    def compute(self, cg_tol: float | str, floor: float | str, cost: str, shape: tuple[int, int], seed: int) -> Result:
        clamp = Clamp(shrinking=True) if isinstance(floor, str) else Clamp(floor)
        problem = lattice(*shape, cost=cost, seed=seed)
        return dual_newton(problem, cg_tol=cg_tol, curvature=clamp, tol=1e-11, max_iterations=300)

    def frame(self, figure: Figure, cost: str, shape: tuple[int, int]) -> None:
        self.errors, self.pairs = figure.subplots(1, 2)
        slow = [
            self.data(cg_tol=eta, floor=c, seed=0, cost=cost, shape=shape) for eta, c in [(0.5, 1e-4), (1e-8, 0.01)]
        ]
        convergence_axes(self.errors, "Newton steps", 1.2 * max(run.iterations for run in slow), least=1e-15)
        self.pairs.set(
            xscale="log", yscale="log", xlim=(1e-11, 10), ylim=(1e-15, 30), xlabel="imbalance", ylabel="next imbalance"
        )
        self.pairs.minorticks_off()
        ends = np.array([1e-11, 1.0])
        guides = {
            "no progress": (ends, dashed(INK)),
            "linear, ratio 0.1": (ends / 10, dashed(GREY) | {"linestyle": ":"}),
        }
        guides["quadratic"] = ends**2, dashed(ORANGE)
        for heights, style in guides.values():
            self.pairs.plot(ends, heights, **style)
        key(figure, {"one Newton step": dot(BLUE, size=6)} | {name: style for name, (_, style) in guides.items()})

    def draw(self, result: Result) -> str:
        error = result.history.error
        plot_error(self.errors, result, BLUE)
        self.pairs.plot(error[:-1], error[1:], **dot(BLUE, size=6))
        for number, (before, after) in enumerate(pairwise(np.maximum(error, 1e-15)), 1):
            spot(self.pairs, f"step {number}", before, after, f"Newton step {number}\nfrom {before:.1e} to {after:.1e}")
            if number <= self.errors.get_xlim()[1]:
                spot(self.errors, f"step {number}", number, after)
        order, ratios = convergence_order(error), ", ".join(f"{ratio:.1g}" for ratio in (error[1:] / error[:-1])[-4:])
        fitted = (
            "The last steps are too few to fit an order." if np.isnan(order) else f"The fitted order is {order:.2f}."
        )
        return f"{effort(result)}. {fitted}\nThe last ratios are {ratios}."


class LogWeight(Explorer):
    """As the barrier's weight falls, the curvatures spread, and log costs need more CG steps than the other two."""

    controls = {
        "mu": Slider("weight μ", [0.01, 0.03, 0.1, 0.3, 1, 3, 10], 1),
        "shape": SMALL_SIZE,
        "log": Choice("logarithms", {"two": "log", "one": "one-log"}),
    }
    offline = {"shape": [(5, 6)]}

    def compute(self, shape: tuple[int, int], log: str) -> Study:
        (study,) = readings(
            sweep(shapes=[shape], costs=["quadratic", "cubic", log], mus=self.values("mu"), progress=False)
        ).values()
        return study

    def frame(self, figure: Figure, shape: tuple[int, int], log: str) -> None:
        self.work, self.weights = figure.subplots(1, 2)
        study, mus = self.data(shape=shape, log=log), self.values("mu")
        for cost, colour in zip(FAMILY.values, SERIES):
            groups = [study.where(cost=cost, mu=mu if cost == "log" else None) for mu in mus]
            plot_spread(self.work, mus, [group.spread("cg_steps") for group in groups], colour, marks=cost == "log")
        self.work.set(
            xscale="log", yscale="log", xlabel="weight μ", ylabel="CG steps", title="median and range of 5 seeds"
        )
        self.work.minorticks_off()
        self.weights.set(yscale="log", xlim=(0, 100), ylim=(1e-7, 1e4), title="log costs at the optimum, seed 0")
        self.weights.set(xlabel="arcs, in order of curvature (%)", ylabel="dual curvature f*″")
        handle(self.work, "mu", lambda mu: (mu, study.where(cost="log", mu=mu).spread("cg_steps").median))
        self.weights.axhline(1e-4, **dashed())
        key(
            figure,
            {cost: {"color": colour} for cost, colour in zip(FAMILY.values, SERIES)} | {"the clamp's floor": dashed()},
        )

    def draw(self, study: Study, mu: float, shape: tuple[int, int], log: str) -> str:
        problem = lattice(*shape, cost=log, mu=mu)
        bends = np.sort(problem.cost.conjugate_curvature(problem.tension(dual_newton(problem).potential)))
        responsive = bends[bends > 0]  # with one logarithm, a full arc is held
        self.weights.plot(np.linspace(0, 100, bends.size), np.where(bends > 0, bends, np.nan), color=SERIES[2])
        self.work.axvline(mu, color=PALE, zorder=0)
        steps = {
            cost: study.where(cost=cost, mu=mu if cost == "log" else None).spread("cg_steps") for cost in FAMILY.values
        }
        listed = ", ".join(f"{cost} {spread.median:,.0f}" for cost, spread in steps.items())
        span = f"On the free log arcs, the curvatures span a factor of {responsive[-1] / responsive[0]:,.0f}."
        return f"Median CG steps with μ = {mu:g}: {listed}.\n{span}"


class TradeOff(Explorer):
    """Newton steps, CG steps and CPU time against the CG tolerance. Time is least at a loose tolerance."""

    controls = {
        "cg_tol": Slider("CG tolerance η", [1e-8, 1e-4, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9], 0.1, tolerance_text),
        "shape": SIZE,
        "cost": FAMILY,
        "seed": SEED,
    }
    offline = {"shape": [(5, 6), (32, 32)], "seed": [1, 2]}
    size = (9.0, 4.2)
    measures = {"iterations": "Newton steps", "cg_steps": "CG steps", "cpu_seconds": "CPU seconds"}

    def compute(self, shape: tuple[int, int], cost: str) -> Study:
        return sweep(shapes=[shape], costs=[cost], cg_tols=self.values("cg_tol"), progress=False)

    def frame(self, figure: Figure, shape: tuple[int, int], cost: str) -> None:
        self.panels: list[Axes] = figure.subplots(1, 3)
        study, etas = self.data(shape=shape, cost=cost), self.values("cg_tol")
        for axes, (column, title) in zip(self.panels, self.measures.items()):
            plot_spread(axes, range(len(etas)), [study.where(cg_tol=eta).spread(column) for eta in etas], BLUE)
            axes.set(title=title, xlabel="CG tolerance η", ylim=(0, None))
            axes.set_xticks(range(len(etas)), map(tolerance_text, etas), rotation=60)
        key(figure, {"median and range of 5 seeds": {"color": BLUE}, "the chosen run": dot(ORANGE)})

    def draw(self, study: Study, cg_tol: float, seed: int) -> str:
        (row,), (tight,) = study.where(cg_tol=cg_tol, seed=seed), study.where(cg_tol=1e-8, seed=seed)
        for axes, column in zip(self.panels, self.measures):

            def place(eta: float, column: str = column) -> tuple[int, float]:
                return self.values("cg_tol").index(eta), getattr(study.where(cg_tol=eta, seed=seed)[0], column)

            axes.plot(*place(cg_tol), **dot(ORANGE, size=8))
            handle(axes, "cg_tol", place)
        shares = ", ".join(
            f"{name} × {getattr(row, column) / getattr(tight, column):.2f}" for column, name in self.measures.items()
        )
        failure = "" if row.converged else " (NOT converged)"
        return f"Seed {seed} with η = {tolerance_text(cg_tol)}{failure}, relative to η = 1e-8:\n{shares}."
