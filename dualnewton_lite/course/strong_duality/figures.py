"""Figures for 14_strong_duality: one picture of two parallel arcs, and three ways to change their costs."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from ...explorer import Explorer, Slider, handle, spot, steps
from ...explorer.style import DUAL, GREY, PRIMAL, VERMILLION, dashed, dot, key
from ...model.arrays import Array
from ..common import line_through, signed

_GRID = 100  # flows in one unit
_PRICE = Slider("price p", steps(0, 12, 0.25), 2.0)


class _Curves(NamedTuple):
    z: Array
    least: Array  # V(z)
    prices: list[float]
    bounds: Array  # -q at each price, from the conjugates and so not from V

    def at(self, z: float) -> float:
        return float(np.interp(z, self.z, self.least))

    def bound(self, price: float) -> float:
        return float(self.bounds[self.prices.index(price)])


def _curves(prices: list[float], a: float = 1.0, dent: float = 0.0, room: float | None = None) -> _Curves:
    """By brute force, since the costs need not be convex. With a `room`, the second cost ends in a vertical slope."""
    x1, x2 = (np.arange(upper * _GRID + 1) / _GRID for upper in (2, 3))
    f1, f2 = x1 + a * x1**2 / 2, 3 * x2 + a * x2**2 / 2 + dent * np.sin(np.pi * x2 / 2) ** 2 * (x2 <= 2)
    supply, f2 = (3.0, f2) if room is None else (5 - room, f2 - 12 * np.sqrt(3 - x2))
    least = np.full(5 * _GRID + 1, np.inf)
    np.minimum.at(least, np.add.outer(np.arange(x1.size), np.arange(x2.size)), np.add.outer(f1, f2))
    bounds = [supply * p - np.max(p * x1 - f1) - np.max(p * x2 - f2) for p in prices]
    return _Curves(np.arange(least.size) / _GRID - supply, least, prices, np.array(bounds))


class SupportingLine(Explorer):
    """A line of slope p under the least cost. It meets the axis at the lower bound, which at best reaches the curve."""

    controls = {"price": _PRICE}
    limits: tuple[float, float] = (-1, 19)
    reach = 2.2  # of the z axis
    grip = 0.0  # the z at which the reader takes hold of the curve

    def compute(self) -> _Curves:
        return _curves(self.values("price"))

    def frame(self, figure: Figure) -> None:
        self.primal, self.dual = figure.subplots(1, 2)
        self.primal.set(title="the least cost V", xlabel="extra supply z", xlim=(-self.reach, self.reach))
        self.primal.set_ylim(self.limits)
        self.dual.set(title="the lower bound −q", xlabel="price p", ylim=self.limits)
        self.dual.set_xlim(np.array([-0.03, 1.03]) * self.values("price")[-1])
        self.primal.axvline(0, color=GREY, linewidth=1, zorder=0)
        self.primal.annotate("the axis", (0, self.limits[0]), (4, 4), textcoords="offset points", color=GREY)
        for name in list(self.controls)[1:]:
            handle(self.primal, name, lambda value, name=name: self.hold(self.data(**{name: value})))
        looks: dict[str, Any] = {"supporting line": dashed(DUAL), "V(0)": dot(PRIMAL), "−q(p)": dot(DUAL, "s")}
        key(figure, looks | {"gap": {"color": VERMILLION, "linewidth": 4}})

    def hold(self, curves: _Curves) -> tuple[float, float]:
        return self.grip, curves.at(self.grip)

    def draw(self, curves: _Curves, price: float) -> str:
        cost, bound = curves.at(0), curves.bound(price)
        self.primal.plot(curves.z, curves.least, color=PRIMAL)
        self.primal.plot(0, cost, **dot(PRIMAL))
        line_through(self.primal, 0, bound, price, DUAL)
        self.dual.plot(curves.prices, curves.bounds, color=DUAL)
        self.dual.axhline(cost, color=PRIMAL, linewidth=1)
        for axes, place in [(self.primal, 0.0), (self.dual, price)]:
            axes.plot([place, place], [bound, cost], color=VERMILLION, linewidth=4)
            axes.plot(place, bound, **dot(DUAL, "s", 7))
            spot(axes, "bound", place, bound, f"−q({signed(price)}) = {signed(bound)}")
        low, high = self.limits[0] + 1, self.limits[1] - 1
        handle(self.dual, "price", lambda p: (p, np.clip(curves.bound(p), low, high)))
        handle(self.primal, "price", lambda p: self.on_the_line(p, curves.bound(p)))
        best = int(curves.bounds.round(9).argmax())
        rest = f"The best price, {signed(curves.prices[best])}, leaves a gap of {signed(cost - curves.bounds[best])}."
        if best == curves.bounds.size - 1:
            rest = "The bound is still rising at the highest price shown."
        return f"With p = {signed(price)} the bound is {signed(bound)}, and the least cost is {signed(cost)}.\n{rest}"

    def on_the_line(self, price: float, bound: float) -> tuple[float, float]:
        """A point that travels toward the axis as the line turns, and stays in sight."""
        z = self.reach * (0.9 - 0.65 * price / self.values("price")[-1])
        height = float(np.clip(bound + price * z, self.limits[0] + 0.5, self.limits[1] - 0.5))
        return (height - bound) / price if price else z, height


class Dent(SupportingLine):
    """A bump in one cost makes a dent under the least cost. No supporting line enters it, so a gap remains."""

    controls = {"price": Slider("price p", _PRICE.values, 4.0), "dent": Slider("bump d", steps(0, 2, 0.25), 0.0)}
    poster = {"dent": 2.0}

    def compute(self, dent: float) -> _Curves:  # type: ignore[override]
        return _curves(self.values("price"), dent=dent)


class Edge(SupportingLine):
    """The least cost ends in a vertical slope. As that end nears the axis, the multiplier grows without limit."""

    controls = {
        "price": Slider("price p", range(49), 11),
        "room": Slider("room left", [0, 0.04, 0.09, 0.25, 0.5, 1], 1),
    }
    poster = {"room": 0, "price": 30}
    limits, reach = (-8, 20), 1.1

    def compute(self, room: float) -> _Curves:  # type: ignore[override]
        return _curves(self.values("price"), room=room)

    def hold(self, curves: _Curves) -> tuple[float, float]:
        return curves.z[-1], curves.least[-1]


class Linear(SupportingLine):
    """As the costs become linear, the least cost and the dual function both turn into straight pieces."""

    controls = {"price": _PRICE, "a": Slider("curvature a", steps(0, 1, 0.25), 1.0)}
    poster = {"a": 0.0}
    grip = 2.0

    def compute(self, a: float) -> _Curves:  # type: ignore[override]
        return _curves(self.values("price"), a=a)
