"""Figures for 01_flows_and_costs."""

import numpy as np
from matplotlib.figure import Figure

from ... import Power
from ...explorer import Choice, Explorer, Slider, Toggle, handle, spot, steps
from ...explorer.drawing import FLOW_KEY, SATURATED_KEY, SUPPLY_KEY
from ...explorer.style import GREY, INK, ORANGE, PALE, PRIMAL, band, dashed, dot, key
from ...model.arrays import Array
from ..common import crosshairs, line_through, signed
from ..running_example import balanced_flow, triangle
from ..triangle_panels import cost_panel, network_panel, total_cost


class Cycle(Explorer):
    """A triangle whose flow shifts between two routes, beside the total cost, which is convex, and infinite beyond two bounds."""

    controls = {"z": Slider("z, the flow on AC", steps(0, 3.5, 0.25), 1.25), "bounded": Toggle("bounds", True)}
    size = (9.0, 4.1)

    def frame(self, figure: Figure, bounded: bool) -> None:
        left, self.costs = figure.subplots(1, 2)
        self.network = network_panel(left, potentials=False, margin=0.18)
        self.top = 19.5 if bounded else 28
        cost_panel(self.costs, (14.5, self.top), bounded=bounded)
        wheel = np.array([self.on_wheel(z) for z in np.linspace(0, 3.8, 60)])
        left.plot(*wheel[:-1].T, color=PALE, linewidth=3)
        left.annotate("", wheel[-1], wheel[-4], arrowprops={"arrowstyle": "-|>", "color": GREY, "mutation_scale": 18})
        left.text(0.5, 0.29, "flow on\nthe cycle", ha="center", va="center", color=GREY, size=10)
        handle(left, "z", self.on_wheel)
        handle(self.costs, "z", lambda z: (z, min(total_cost(z, bounded=bounded), self.top - 0.15)))
        key(figure, FLOW_KEY | SATURATED_KEY | SUPPLY_KEY | {"bound violated": band(GREY)})

    @staticmethod
    def on_wheel(z: float) -> Array:
        """The arrow turns the way that the cycle runs: along AC, and back by way of B."""
        angle = 1.45 * z - 3.7
        return np.array([0.5, 0.29]) + 0.17 * np.array([np.cos(angle), np.sin(angle)])

    def draw(self, _: None, z: float, bounded: bool) -> str:
        flow, cost = balanced_flow(z), total_cost(z, bounded=bounded)
        broken = bounded & (triangle().cost.value(flow) == np.inf)
        walls = triangle().cost.upper
        self.network.highlight(broken, GREY)
        self.network.draw(
            flow,
            problem=triangle().replace(cost=Power([1, 2, 3], upper=np.where(broken | (not bounded), np.inf, walls))),
            arc_labels=[f"x = {signed(x)}" for x in flow],
            node_labels=["supplies 6", "needs 3", "needs 3"],
        )
        if cost == np.inf:
            self.costs.plot(z, self.top - 0.15, **dot(INK, "^"))
            return "Every node balances, but a bound is violated, so the cost is +∞."
        self.costs.plot(z, cost, **dot(INK))
        spot(self.costs, "arc 2", z, [14.5, cost])
        return (
            f"Every node balances, and the total cost is {cost:.4g}.\nA little more costs {signed(3 * z)} per unit "
            f"on AC, and {signed(flow[0] + 2 * flow[1])} by way of B."
        )


class Sharing(Explorer):
    """One arc's cost, and the total when two such arcs share two units: it is convex, constant or concave."""

    controls = {"power": Slider("exponent k", steps(0.5, 2, 0.25), 1.5)}
    size = (9.0, 3.9)

    def frame(self, figure: Figure) -> None:
        self.one, self.both = figure.subplots(1, 2)
        self.one.set(title="one arc: $f(x) = x^k$", xlabel="flow x", xlim=(-0.05, 2.15), ylim=(0, 4.3))
        self.both.set(
            title="both: $f(x) + f(2-x)$", xlabel="flow x on the first arc", xlim=(-0.05, 2.05), ylim=(1, 4.1)
        )
        handle(self.one, "power", lambda power: (2, 2**power))
        key(figure, {"cost": {"color": PRIMAL}, "a chord": dashed(), "cheapest splits": dot(ORANGE)})

    def draw(self, _: None, power: float) -> str:
        x = np.linspace(0, 2, 101)
        total = x**power + (2 - x) ** power
        best = total <= total.min() + 1e-12
        self.one.plot(x, x**power, color=PRIMAL)
        self.one.plot([0, 2], [0, 2**power], **dashed())
        self.both.plot(x, total, color=PRIMAL)
        self.both.plot(x[best], total[best], **dot(ORANGE))
        if best.sum() == 1:
            return "Strictly convex: the graph lies below its chord.\nExactly one split is cheapest."
        if best.all():
            return "Convex, but not strictly: the graph is its own chord.\nEvery split is as cheap as every other."
        return "Concave: the graph lies above its chord.\nTwo splits are cheapest, and the equal split is the most expensive."


FLOWS = np.linspace(-40, 40, 8001)


def _within(values: Array, low: float, high: float) -> Array:
    return np.where((low - 1e-9 <= FLOWS) & (high + 1e-9 >= FLOWS), values, np.inf)


class BestFlow(Explorer):
    """A cost and a line of income, beside the most profitable flow at each price, which can jump or fail to exist."""

    costs = {
        "x²/2 on [0, 2]: both hold": _within(FLOWS**2 / 2, 0, 2),
        "x on [0, 2]: breaks 1": _within(FLOWS, 0, 2),
        "√(1 + x²): breaks 2": np.hypot(1, FLOWS),
    }
    controls = {"price": Slider("price t", steps(-1.5, 2.5, 0.25), 1.25), "cost": Choice("cost f", list(costs))}
    size = (9.0, 4.1)

    def best(self, cost: str, price: float) -> Array:
        """By brute force. The list is empty if the profit still rises at the edge of the search."""
        profit = price * FLOWS - self.costs[cost]
        best = FLOWS[profit >= profit.max() - 1e-12]
        return best[np.abs(best) < FLOWS[-1]]

    def frame(self, figure: Figure, cost: str) -> None:
        self.money, self.response = figure.subplots(1, 2)
        self.money.plot(FLOWS, self.costs[cost], color=PRIMAL)
        bounded = np.isinf(self.costs[cost]).any()
        flows, (low, high) = (-0.15, 2.4) if bounded else (-3, 3), (-0.8, 4.1)
        self.money.set(xlabel="flow x", ylabel="money", xlim=flows, ylim=(low, high))

        def end_of_line(price: float) -> tuple[float, float]:
            x = min(0.95 * flows[1], 0.93 * (high if price > 0 else low) / price if price else np.inf)
            return x, price * x

        handle(self.money, "price", end_of_line)
        prices = np.arange(-160, 261) / 100
        chosen = np.array([np.mean(best) if (best := self.best(cost, t)).size else np.nan for t in prices])
        known = np.isfinite(chosen)
        self.response.plot(prices, chosen, color=INK, linewidth=1.5)
        self.response.set(xlabel="price t", ylabel="most profitable flow", xlim=(-1.6, 2.6), ylim=flows)
        handle(self.response, "price", lambda price: (price, np.interp(price, prices[known], chosen[known])))
        crosshairs(self.money)
        crosshairs(self.response)
        key(
            figure,
            {"cost f(x)": {"color": PRIMAL}, "income t x": dashed(), "greatest profit": {"color": ORANGE, "lw": 4}},
        )

    def draw(self, _: None, price: float, cost: str) -> str:
        best = self.best(cost, price)
        line_through(self.money, 0, 0, price, "grey")
        self.response.axvline(price, **dashed())
        x, paid = FLOWS[3700:4301:5], self.costs[cost][3700:4301:5]
        gains = price * x >= paid
        self.money.fill_between(x[gains], paid[gains], price * x[gains], color=ORANGE, alpha=0.2, linewidth=0)
        if not best.size:
            return f"At price {signed(price)} no flow is best: going further out is always better."
        self.response.plot(np.full(best.size, price), best, **dot(ORANGE))
        if best.size > 2:
            self.money.plot(best, price * best, color=ORANGE, linewidth=4)
            return f"At price {signed(price)} every flow from {signed(best[0])} to {signed(best[-1])} is equally good."
        x, paid = best[0], np.interp(best[0], FLOWS, self.costs[cost])
        self.money.plot([x, x], [paid, price * x], color=ORANGE, linewidth=4, marker="o", markersize=5)
        spot(self.money, "best", x, [paid, price * x], f"the best flow, {signed(x)}")
        spot(self.response, "best", price, x)
        return f"At price {signed(price)} one flow is best: x = {signed(x)}, with profit {signed(price * x - paid)}."
