"""Figures for 00_start_here."""

from functools import lru_cache

import numpy as np
from matplotlib.colors import AsinhNorm
from matplotlib.figure import Figure

from ... import Problem, Result, dual_newton, load
from ...explorer import Explorer, Slider, handle, spot, steps
from ...explorer.drawing import FLOW_KEY, SUPPLY_KEY, NetworkDrawing
from ...explorer.layout import quarter_turn
from ...explorer.style import BLUE, GREY, INK, ORANGE, band, dot, key
from ..common import cg_tolerance, effort, tolerance_text
from ..conjugate_curvature.figures import Mirror as Mirror
from ..convergence_experiments.figures import TradeOff as TradeOff
from ..deriving_the_dual.figures import ByHand as ByHand
from ..descent.figures import Steps as Steps
from ..inexact_cg.figures import WorkPanels
from ..uniqueness.figures import Valley as Valley


@lru_cache(maxsize=32)
def town(demand: float = 1.0) -> Problem:
    """Net2 with every customer's demand multiplied. The pumps stay as they are, and the tank takes up the rest."""
    problem = load("net2")
    supply = np.where(problem.supply < 0, demand * problem.supply, problem.supply)
    supply[-1] = -supply[:-1].sum()
    return problem.replace(supply=supply)


class Water(Explorer):
    """A map of a town's water mains. As demand rises the tank stops filling and starts to drain, and pipes reverse."""

    controls = {"demand": Slider("demand", steps(0.2, 3, 0.2), 1.0, "× {:.1f}".format)}
    poster = {"demand": 2.4}
    size = (9.0, 4.4)

    def compute(self, demand: float) -> Result:
        return dual_newton(town(demand))

    def frame(self, figure: Figure) -> None:
        (axes, self.gauge), problem = figure.subplots(1, 2, width_ratios=(4.2, 1)), town()
        assert problem.positions is not None
        on_its_side = problem.replace(positions=-quarter_turn(problem.positions))
        heads = AsinhNorm(0.5, -3, 22)  # most of the town lies within a foot or two of the tank
        self.network = NetworkDrawing(axes, on_its_side, 1.5, heads, colour_label="head above the tank (ft)")
        self.network.bar.set_ticks([-2, -1, 0, 1, 2, 5, 10, 20], labels=["−2", "−1", "0", "1", "2", "5", "10", "20"])
        self.network.bar.minorticks_off()
        for node, name in [(0, "pumps"), (-1, "tank")]:
            x, y = self.network.points[node]
            axes.annotate(name, (x, y), (4, 11), textcoords="offset points", ha="center", weight="bold")
        demands = self.values("demand")
        self.gauge.plot([town(demand).supply[-1] for demand in demands], demands, color=BLUE)
        self.gauge.axvline(0, color=GREY, linewidth=0.8)
        self.gauge.set(ylabel="demand", xlabel="tank fills | drains", xlim=(-1.5, 1.5), ylim=(0, 3.2), xticks=[])
        handle(self.gauge, "demand", lambda demand: (town(demand).supply[-1], demand))
        reversed_key = {"reversed from demand × 1": band(ORANGE)}
        key(figure, FLOW_KEY | SUPPLY_KEY | reversed_key)

    def draw(self, result: Result, demand: float) -> str:
        reversed_pipes = result.flow * self.data(demand=1.0).flow < -1e-12
        self.network.highlight(reversed_pipes, ORANGE)
        self.network.draw(result.flow, result.potential, problem=result.problem)
        tank = result.problem.supply[-1]
        self.gauge.plot(tank, demand, **dot(INK, size=6))
        spot(self.gauge, f"node {result.problem.n_nodes - 1}", tank, demand)
        return (
            f"At {demand:.1f} times the usual demand, the tank {'drains' if tank > 0 else 'fills'} at {abs(tank):.2f} ft³/s."
            f"\n{reversed_pipes.sum()} of the {result.flow.size} pipes have reversed."
        )


class FirstLook(WorkPanels):
    """The town's imbalance falling, against Newton steps and against CG steps, beside the work at each CG tolerance."""

    controls = {"cg_tol": cg_tolerance(0.3)}

    def frame(self, figure: Figure) -> None:
        self.frame_work(figure, town())
        self.by_newton.set_xlim(0, 60)  # the loosest runs take hundreds of steps, and would crush the others
        key(figure, {"your tolerance": {"color": BLUE}, "nearly exact": {"color": GREY, "linewidth": 1.2}})

    def compute(self, cg_tol: float) -> Result:
        return dual_newton(town(), cg_tol=cg_tol)

    def draw(self, result: Result, cg_tol: float) -> str:
        self.plot(result, BLUE)
        self.mark(result, cg_tol, BLUE)
        return f"With η = {tolerance_text(cg_tol)}: {effort(result)}.\nNearly exact: {effort(self.tight)}."
