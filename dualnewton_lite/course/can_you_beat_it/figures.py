"""Figures for 12_can_you_beat_it."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ... import Dual, Power, Problem, Result, dual_newton, lattice, method, relaxation
from ...experiments import Study, performance_ratios, sweep
from ...explorer import Choice, Explorer, Slider, Toggle, handle, steps
from ...explorer.style import BLUE, GREY, INK, ORANGE, PALE, SERIES, convergence_axes, dashed, dot, key
from ...model.arrays import Array
from ...plots.comparisons import DASHES
from ..common import counted, grid_text, plot_error
from .league import OURS, TOL

# A and B are joined by a wide pipe, and each to C by a narrow one.
GORGE = Problem([0, 0, 1], [1, 2, 2], [1, 1, -2], Power([0.1, 1, 1]), names="ABC")


@method
def _pinned_ball(dual: Dual, p: Array, step: float, beta: float) -> Iterator[Array]:
    """The heavy ball with the last node fixed at 0, so that its path can be drawn on the contours."""
    move = 0 * p
    while True:
        move = beta * move - step * dual.gradient(p) * [1, 1, 0]
        yield (p := p + move)


class Gorge(Explorer):
    """Gradient descent in a narrow valley. Short steps are slow, long ones diverge, and momentum helps."""

    controls = {
        "step": Slider("step δ", [0.01, 0.03, 0.05, 0.07, 0.08, 0.09, 0.1, 0.11, 0.13], 0.03),
        "beta": Slider("momentum β", [0, 0.2, 0.4, 0.6, 0.8], 0),
    }
    poster = {"step": 0.09}
    most = 1500

    def compute(self, step: float, beta: float) -> Result:
        options: dict[str, Any] = {"start": [-1.0, -0.3, 0], "max_iterations": self.most, "keep_iterates": True}
        return _pinned_ball(GORGE, step=step, beta=beta, tol=TOL, **options)

    def frame(self, figure: Figure, beta: float) -> None:
        self.map, self.work = figure.subplots(1, 2)
        across, dual = np.linspace(-1.4, 1.7, 45), Dual(GORGE)
        heights = np.array([[dual.value([a, b, 0]) for a in across] for b in across])
        self.map.contour(
            across, across, heights, -1 + np.linspace(0.25, 4, 10) ** 2, colors=PALE, linewidths=1, linestyles="-"
        )
        self.map.plot(1, 1, **dot(INK, "*", 12))
        self.map.set(xlabel="potential of A", ylabel="potential of B", aspect="equal", title="the first 40 steps")
        self.map.set(xlim=across[[0, -1]], ylim=across[[0, -1]])
        runs = {step: self.data(step=step, beta=beta) for step in self.values("step")}
        counts = {step: run.iterations if run.converged else 2 * self.most for step, run in runs.items()}
        solved = [step for step, run in runs.items() if run.converged]
        failed = [step for step in runs if step not in solved]
        self.work.plot(solved, [counts[step] for step in solved], color=ORANGE, marker="o", markersize=4)
        self.work.plot(failed, [counts[step] for step in failed], **dot(INK, "x"))
        self.work.set(xlabel="step δ", ylabel="steps for six digits", yscale="log", xlim=(0, 0.14), ylim=(10, 5000))
        self.work.minorticks_off()
        handle(self.work, "step", lambda step: (step, counts[step]))
        key(figure, {"contours of q": {"color": PALE}, "optimum": dot(INK, "*", 12), "diverges": dot(INK, "x")})

    def draw(self, run: Result, step: float, beta: float) -> str:
        path: Any = run.history.potential
        self.map.plot(*np.clip(path[:41, :2], -20, 20).T, color=ORANGE, linewidth=1.2, marker="o", markersize=3)
        outcome = f"{counted(run.iterations, 'step')} for six digits" if run.converged else "it diverges"
        newton = dual_newton(GORGE, start=path[0], cg_tol=1e-8, tol=TOL)
        return f"With δ = {step:g} and β = {beta:g}: {outcome}.\nNewton's method takes {counted(newton.iterations, 'step')}."


class Overshoot(Explorer):
    """Relaxation's work against the factor omega. It falls to a minimum well above 1, and then rises steeply."""

    controls = {
        "omega": Slider("factor ω", [*steps(1, 1.6, 0.2), 1.7, 1.75, 1.8, 1.85, 1.9, 1.95, 1.98], 1),
        "shape": Choice("lattice", {grid_text(shape): shape for shape in [(8, 8), (14, 14)]}),
    }
    poster = {"omega": 1.6}

    def compute(self, omega: float, shape: tuple[int, int]) -> Result:
        return relaxation(lattice(*shape), omega=omega, tol=TOL)

    def frame(self, figure: Figure, shape: tuple[int, int]) -> None:
        self.errors, self.work = figure.subplots(1, 2)
        passes = {omega: self.data(omega=omega, shape=shape).passes for omega in self.values("omega")}
        self.newton, plain = dual_newton(lattice(*shape), tol=TOL), self.data(omega=1, shape=shape)
        convergence_axes(self.errors, "passes", 1.03 * max(passes.values()), least=TOL / 2)
        plot_error(self.errors, plain, PALE, plain.history.passes, marker="")
        plot_error(self.errors, self.newton, BLUE, self.newton.history.passes, marker="")
        self.work.plot(list(passes), list(passes.values()), color=ORANGE, marker="o", markersize=4)
        self.work.axhline(self.newton.passes, **dashed(BLUE))
        self.work.set(xlabel="factor ω", ylabel="passes for six digits", xlim=(0.95, 2.02))
        self.work.set_ylim(0, 1.08 * max(passes.values()))
        handle(self.work, "omega", lambda omega: (omega, passes[omega]))
        key(figure, {"this ω": {"color": ORANGE}, "ω = 1": {"color": PALE}, "dual Newton": {"color": BLUE}})

    def draw(self, run: Result, omega: float) -> str:
        plot_error(self.errors, run, ORANGE, run.history.passes, marker="")
        return (
            f"With ω = {omega:g}: {counted(run.iterations, 'iteration')}, or {run.passes:,.0f} passes.\n"
            f"That is {run.passes / self.newton.passes:.1f} times the {self.newton.passes:,.0f} of Newton's method."
        )


class Profile(Explorer):
    """A performance profile: for each method, the share of problems solved within a factor of the best work."""

    controls = {
        "factor": Slider("factor τ", [1, 1.5, 2, 3, 5, 10, 20, 50, 100], 2),
        "column": Choice("work", {"passes": "passes", "CPU time": "cpu_seconds", "iterations": "iterations"}),
        "survivors": Toggle("drop each problem on which a method failed"),
    }
    size = (9.0, 4.4)

    def __init__(self, study: Study | None = None, **settings: Any) -> None:
        """Without a study, it runs a small one of its own."""
        super().__init__(**settings)
        methods = {name: partial(solver, max_iterations=100) for name, solver in OURS.items()}
        self.study = study or sweep(methods=methods, shapes=[(2, 3), (4, 5)], seeds=[0, 1], tol=TOL, progress=False)

    def compute(self, column: str, survivors: bool) -> dict[str, Array]:
        ratios = performance_ratios(self.study, column)
        kept = np.isfinite(list(ratios.values())).all(axis=0) | (not survivors)
        return {name: each[kept] for name, each in ratios.items()}

    def frame(self, figure: Figure, column: str, survivors: bool) -> None:
        self.curves, self.bars = figure.subplots(1, 2, width_ratios=(1.5, 1), sharey=True)
        ratios, looks = self.data(column=column, survivors=survivors), {}
        for number, (name, each) in enumerate(ratios.items()):
            look = {"color": SERIES[number % len(SERIES)], "linestyle": DASHES[number % len(DASHES)]}
            looks[str(name).replace("$", r"\$")] = look
            factors = np.unique([1, *each[each < 130], 130])
            self.curves.step(factors, [_share(each, factor) for factor in factors], where="post", **look)
        self.curves.set(xscale="log", xlim=(0.85, 130), ylim=(-0.12, 1.08), ylabel="share of the problems")
        self.curves.set_xlabel("within this factor τ of the best")
        self.curves.set_xticks([1, 2, 5, 10, 20, 50, 100], ["1", "2", "5", "10", "20", "50", "100"])
        self.curves.minorticks_off()
        self.bars.set(xlim=(-0.6, len(ratios) - 0.4), xticks=[], xlabel="at the chosen τ")
        self.bars.tick_params(labelleft=True)  # a phone shows this panel by itself
        handle(self.curves, "factor", lambda factor: (factor, -0.06))
        key(figure, looks, min(len(looks), 5))

    def draw(self, ratios: dict[str, Array], factor: float) -> str:
        self.curves.axvline(factor, **dashed(GREY))
        counts = {name: int((each <= factor).sum()) for name, each in ratios.items()}
        shares = [_share(each, factor) for each in ratios.values()]
        self.bars.bar(range(len(shares)), shares, color=SERIES[: len(shares)])
        for place, (share, count) in enumerate(zip(shares, counts.values())):
            self.bars.text(place, share + 0.01, str(count), ha="center", va="bottom")
        listed = "; ".join(f"{name}: {count}" for name, count in counts.items())
        total = counted(len(next(iter(ratios.values()))), "problem")
        return f"Of {total}, the number solved within {factor:g} times the best work is\n{listed}."


def _share(ratios: Array, factor: float) -> float:
    return float((ratios <= factor).sum() / max(ratios.size, 1))
