"""Figures for 13_beyond_networks."""

import numpy as np
from matplotlib.figure import Figure

from ...explorer import Explorer, Player, Slider, handle, steps
from ...explorer.style import DUAL, GREY, INK, PALE, PRIMAL, SKY, band, dashed, dot, key
from ...model.arrays import Array, norm
from ..common import signed
from .functions import FACES


class WaterFilling(Explorer):
    """Water poured over uneven ground. At the level where it is all used, the dual function is least."""

    controls = {"level": Slider("level −1/p", steps(1, 7, 0.5), 2.5), "total": Slider("total power b", [3, 6, 10], 6)}
    poster = {"level": 4}
    noise = np.array([3.0, 1.0, 6.0, 2.0, 4.5])

    def powers(self, level: float, total: float) -> Array:
        return np.clip(level - self.noise, 0, total)

    def dual(self, level: float, total: float) -> float:
        x = self.powers(level, total)
        return float(np.sum(-x / level + np.log(self.noise + x)) + total / level)

    def frame(self, figure: Figure, total: float) -> None:
        self.basin, self.curve = figure.subplots(1, 2)
        self.basin.bar(range(1, 6), self.noise, 1, color=PALE)
        self.basin.set(xlabel="channel", ylabel="noise + power", xlim=(0.5, 6), ylim=(0, 7.5), xticks=range(1, 6))
        levels = np.geomspace(1, 7.5, 120)
        self.curve.plot(-1 / levels, [self.dual(level, total) for level in levels], color=DUAL)
        self.curve.set(xlabel="price p", ylabel="dual function q", xlim=(-1.05, -0.08), ylim=(5, 15.5))
        handle(self.basin, "level", lambda level: (5.75, level))
        key(figure, {"noise": band(PALE), "power": band(SKY), "level": dashed(PRIMAL)})

    def draw(self, _: None, level: float, total: float) -> str:
        x = self.powers(level, total)
        self.basin.bar(range(1, 6), x, 1, self.noise, color=SKY)
        self.basin.axhline(level, **dashed(PRIMAL))
        self.curve.plot(-1 / level, self.dual(level, total), **dot(INK))
        return (
            f"At the price {signed(-1 / level, 3)}, the channels take {x.sum():g} of the {total:g} units.\n"
            f"The slope of q is the difference, {signed(x.sum() - total)}."
        )


class Die(Explorer):
    """Newton's method on a die. From equal probabilities, it converges to a geometric sequence with the wanted mean."""

    controls = {"mean": Slider("wanted mean", steps(1.5, 5.5, 0.5), 4.5), "number": Player("Newton step")}
    poster = {"number": 6}
    rows, count = np.array([FACES**0, FACES]), 9

    def compute(self, mean: float) -> Array:
        """The best responses at each step. Full steps serve for all of these means."""
        p, chances = np.array([np.log(1 / 6), 0]), []
        for _ in range(self.count + 1):
            chances.append(x := np.exp(self.rows.T @ p))
            p = p + np.linalg.solve(self.rows * x @ self.rows.T, [1, mean] - self.rows @ x)
        return np.array(chances)

    def last_frame(self, _: object) -> int:
        return self.count

    def frame(self, figure: Figure) -> None:
        self.bars, self.errors = figure.subplots(1, 2)
        self.bars.set(xlabel="face", ylabel="chance", xlim=(0.4, 6.6), ylim=(-0.1, 1), yticks=steps(0, 1, 0.25))
        self.bars.axhline(0, color=GREY, linewidth=0.8)
        self.errors.set(xlabel="Newton step", ylabel="‖∇q‖", yscale="log", xlim=(-0.3, 9.3), ylim=(1e-16, 30))
        handle(self.bars, "mean", lambda mean: (mean, -0.05))

    def draw(self, chances: Array, mean: float, number: int) -> str:
        errors = [max(norm(self.rows @ x - [1, mean]), 1e-15) for x in chances]
        self.bars.bar(FACES, chances[number], color=PRIMAL)
        self.errors.plot(errors, color=PALE)
        self.errors.plot(errors[: number + 1], color=PRIMAL, marker="o", markersize=4)
        total, weighted = self.rows @ chances[number]
        return (
            f"At step {number}, the probabilities sum to {total:.4f}; the target is 1.\n"
            f"Weighted by their faces they sum to {weighted:.4f}; the target is {mean:g}."
        )
