"""Figures for 02_deriving_the_dual."""

from functools import partial

import numpy as np
from matplotlib.figure import Figure

from ... import Dual, Result, dual_newton
from ...explorer import Choice, Explorer, Slider, handle, spot, steps
from ...explorer.drawing import IMBALANCE_KEY
from ...explorer.style import DUAL, GREY, INK, ORANGE, PALE, PRIMAL, dashed, dot, key
from ...model.costs import Cost
from ..common import ARC_COSTS, crosshairs, line_through, signed
from ..running_example import triangle
from ..triangle_panels import cost_panel, network_panel, show_state, total_cost


class ByHand(Explorer):
    """The triangle under potentials set by hand. As the imbalance falls, a lower bound rises to the least cost."""

    controls = {
        "p_a": Slider("potential at A", steps(0, 10, 0.5), 3.0),
        "p_b": Slider("potential at B", steps(-2, 6, 0.5), 2.0),
    }

    size = (9.0, 4.8)

    @staticmethod
    def seen_from_the_side(node: int, potential: float) -> tuple[float, float]:
        """Each node stands as high as its potential, so a tension is a drop."""
        return (0, 8.5, 17)[node], potential

    def frame(self, figure: Figure) -> None:
        left, self.costs = figure.subplots(1, 2, width_ratios=(1.35, 1))
        self.network = network_panel(left)
        self.network.spacing = 15
        left.set_axis_on()
        left.set(xlim=(-2, 20), ylim=(-4, 12.5), xticks=[], yticks=range(-2, 11, 2), ylabel="potential p")
        left.spines["bottom"].set_visible(False)
        for node, name in enumerate(self.controls):
            handle(left, name, lambda p, node=node: self.seen_from_the_side(node, p + 2))
        left.text(17, -2.2, "fixed", ha="center", color=GREY)
        cost_panel(self.costs, (0, 24))
        key(
            figure,
            IMBALANCE_KEY | {"lower bound −q(p)": {"color": DUAL}, "duality gap": {"color": INK, "linestyle": ":"}},
        )

    def draw(self, _: None, p_a: float, p_b: float) -> str:
        problem, potential = triangle(), np.array([p_a, p_b, 0.0])
        point = Dual(problem).at(potential)
        self.network.move(np.array([self.seen_from_the_side(*each) for each in enumerate(potential)]), bow=[0, 0, -0.2])
        labels = [f"{signed(x)} on {name}" for name, x in zip(problem.arc_names or (), point.flow)]
        self.network.draw(point.flow, potential, imbalance=True, arc_labels=labels)
        for x, y in self.network.points[:2]:
            self.network.axes.plot([x, x], [y, y + 1.6], color=GREY, linewidth=1.5, zorder=1)
        z = float(np.clip(point.flow[2], 1, 2.5))
        bound, cost = -point.value, total_cost(z)
        self.costs.axhline(bound, color=DUAL)
        if bound < 0:
            self.costs.plot(z, 0.5, **dot(DUAL, "v"))
        self.costs.plot([z, z], [bound, cost], color=INK, linestyle=":")
        self.costs.plot(z, cost, **dot(PRIMAL))
        spot(self.costs, "arc 2", z, cost)
        imbalances = ", ".join(f"{name} {signed(g)}" for name, g in zip("ABC", point.gradient))
        state = "Balanced! " * bool(np.allclose(point.gradient, 0)) + f"Imbalances: {imbalances}."
        return (
            f"{state}\nThe least cost lies between {signed(bound)} and {signed(cost)}: a gap of {signed(cost - bound)}."
        )


class Tangent(Explorer):
    """A line of slope t pushed up against a cost. The depth at which it crosses the axis traces the conjugate."""

    controls = {"t": Slider("tension t", steps(-2, 4, 0.25), 2.0), "cost": Choice("cost f", ARC_COSTS)}

    def frame(self, figure: Figure, cost: Cost) -> None:
        self.primal, self.dual = figure.subplots(1, 2)
        x, t = np.linspace(-2, 2.5, 901), np.linspace(-2.2, 4.2, 200)
        self.primal.plot(x, cost.value(x), color=PRIMAL)
        tensions, heights = self.values("t"), cost.conjugate(t)
        flows, profits = cost.respond(np.array(tensions))
        across = (flows.min() - 0.55, flows.max() + 0.55)
        top = cost.value(flows).max() + 1.9
        self.primal.set(title="the cost f", xlabel="flow x", xlim=across, ylim=(-profits.max() - 0.2, top))
        for slope, profit in zip(tensions[::2], profits[::2]):
            self.primal.axline((0, -profit), slope=slope, color=PALE, linewidth=0.5, zorder=0)
        handle(self.primal, "t", partial(self.grip, cost))
        handle(self.dual, "t", lambda t: (t, cost.conjugate(np.array(t))))
        self.dual.plot(t, heights, color=PALE)
        self.dual.set(
            title="its conjugate f*", xlabel="tension t", xlim=(-2.2, 4.2), ylim=(heights.min() - 0.3, heights.max())
        )
        crosshairs(self.primal)
        crosshairs(self.dual)
        key(figure, {"tangent": dashed(), "f*(t), in both panels": {"color": ORANGE, "linewidth": 4}})

    @staticmethod
    def grip(cost: Cost, t: float) -> tuple[float, float]:
        """The point of contact or, once the line pivots on a bound, a point further and further out along it."""
        x, profit = cost.respond(np.array(t))
        out = x + 0.35 * np.cbrt(round(float(t - cost.marginal(x)), 6))
        return out, t * out - profit

    def draw(self, _: None, t: float, cost: Cost) -> str:
        x, profit = (float(value) for value in cost.respond(np.array(t)))
        line_through(self.primal, 0, -profit, t, "grey")
        self.primal.plot([0, 0], [0, -profit], color=ORANGE, linewidth=4)
        self.primal.plot(x, t * x - profit, **dot(PRIMAL))
        traced = np.linspace(-2.2, t, 100)
        self.dual.plot(traced, cost.conjugate(traced), color=DUAL)
        line_through(self.dual, t, profit, x, "grey")
        self.dual.plot([t, t], [0, profit], color=ORANGE, linewidth=4)
        self.dual.plot(t, profit, **dot(DUAL))
        spot(self.primal, "conjugate", 0, [0, -profit], f"f*({signed(t)}) = {signed(profit)}")
        spot(self.dual, "conjugate", t, [0, profit])
        return (
            f"The line of slope t = {signed(t)} touches f at x = {signed(x)}, and meets the axis at height "
            f"{signed(-profit)}.\nAt t = {signed(t)} the conjugate has height {signed(profit)} and slope {signed(x)}."
        )


class Sensitivity(Explorer):
    """The triangle's least cost as extra supply enters at one node. Its slope is that node's potential."""

    controls = {
        "extra": Slider("extra supply", steps(-1.5, 1.25, 0.25), 0.0),
        "node": Choice("at node", {"A": 0, "B": 1}),
    }

    def compute(self, extra: float, node: int) -> Result:
        problem = triangle()
        return dual_newton(problem.replace(supply=problem.supply + extra * (np.eye(3)[node] - np.eye(3)[2])), tol=1e-11)

    def frame(self, figure: Figure, node: int) -> None:
        left, self.costs = figure.subplots(1, 2)
        self.network = network_panel(left)
        extras = self.values("extra")
        self.costs.plot(extras, [self.data(extra=extra, node=node).objective for extra in extras], color=PRIMAL)
        self.costs.set(xlabel=f"extra supply at {'AB'[node]}, taken out at C", ylabel="least cost", ylim=(6, 25))
        handle(self.costs, "extra", lambda extra: (extra, self.data(extra=extra, node=node).objective))
        key(figure, {"found by solving again": {"color": PRIMAL}, "a line whose slope is the potential": dashed(DUAL)})

    def draw(self, result: Result, extra: float, node: int) -> str:
        spot(
            self.costs,
            f"node {node}",
            extra + np.array([-0.5, 0.5]),
            result.objective + result.potential[node] * np.array([-0.5, 0.5]),
        )
        show_state(self.network, result.problem, result.flow, result.potential)
        line_through(self.costs, extra, result.objective, result.potential[node], DUAL)
        self.costs.plot(extra, result.objective, **dot(PRIMAL))
        measured = (self.data(extra=extra + 1e-4, node=node).objective - result.objective) / 1e-4
        return (
            f"The potential at {'AB'[node]} is {signed(result.potential[node])}.\n"
            f"Solving again with a little more supply, the least cost changes by {signed(measured)} per unit."
        )
