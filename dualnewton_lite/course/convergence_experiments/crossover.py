"""The figure of direct solves against CG, over a network's size and shape."""

from functools import partial
from typing import Any

import approx_chol
import numpy as np
from matplotlib.figure import Figure

from ... import Power, Problem, dual_newton, lattice
from ...experiments import Spread, Study, sweep
from ...explorer import Explorer, Slider, handle
from ...explorer.style import BLUE, GREEN, ORANGE, PALE, key
from ..common import plot_spread

_SIZES = {"tree": (64, 256, 1024, 4096), "lattice": (64, 256, 1024, 4096, 16384), "expander": (64, 256, 1024)}
_WAYS: dict[str, tuple[dict[str, Any], str]] = {
    "direct (qdldl)": ({"linear_solve": "direct"}, ORANGE),
    "CG with Jacobi, η = 0.1": ({}, BLUE),
    "CG with approximate Cholesky": ({"preconditioner": lambda Q: approx_chol.factorize(Q).solve}, GREEN),
}


def _network(shape: str, nodes: int, seed: int) -> Problem:
    """A random network with a lattice's costs. An expander is a tree with twice as many arcs again, at random."""
    if shape == "lattice":
        return lattice(round(nodes**0.5), round(nodes**0.5), seed=seed)
    rng, later = np.random.default_rng(seed), np.arange(1, nodes)
    extra = rng.integers(nodes, size=(2, 2 * nodes * (shape == "expander")))
    tail, head = np.hstack([[later, rng.integers(later)], extra])
    coef, linear, upper = (rng.uniform(low, high, tail.size) for low, high in [(1, 10), (1, 20), (5, 10)])
    flow = upper * rng.uniform(0.1, 0.6, tail.size)
    supply = np.bincount(tail, flow, nodes) - np.bincount(head, flow, nodes)
    return Problem(tail, head, supply, Power(coef, 2, linear, 0, upper))


class Crossover(Explorer):
    """Time against size. A direct solve wins on trees and small lattices. CG draws level on large ones, and wins on expanders."""

    controls = {"nodes": Slider("nodes", _SIZES["lattice"], 1024, "{:,}".format)}
    size = (9.0, 4.2)

    def compute(self) -> dict[tuple[str, int], Study]:
        methods = {name: partial(dual_newton, **options) for name, (options, _) in _WAYS.items()}
        return {
            (shape, nodes): sweep(
                methods=methods,
                problems={str(seed): _network(shape, nodes, seed) for seed in range(3)},
                progress=False,
            )
            for shape, sizes in _SIZES.items()
            for nodes in sizes
        }

    def milliseconds(self, shape: str, nodes: int) -> list[Spread]:
        return [self.data()[shape, nodes].where(method=name).spread("cpu_seconds").times(1000) for name in _WAYS]

    def frame(self, figure: Figure) -> None:
        self.panels = figure.subplots(1, 3)
        for axes, (shape, sizes) in zip(self.panels, _SIZES.items()):
            times = [self.milliseconds(shape, nodes) for nodes in sizes]
            for spreads, (_, colour) in zip(zip(*times), _WAYS.values()):
                plot_spread(axes, sizes, spreads, colour)
            axes.set(title=shape, xlabel="nodes", xscale="log", yscale="log", xlim=(40, 26000), ylim=(1, 5000))
            axes.set_xticks([64, 1024, 16384], ["64", "1,024", "16,384"])
            axes.set_ylabel("milliseconds")
            axes.minorticks_off()
            handle(axes, "nodes", lambda nodes: (nodes, 1.6))
        key(figure, {name: {"color": colour} for name, (_, colour) in _WAYS.items()})

    def draw(self, _: object, nodes: int) -> str:
        ratios = []
        for axes, (shape, sizes) in zip(self.panels, _SIZES.items()):
            axes.axvline(nodes, color=PALE, zorder=0)
            if nodes in sizes:
                direct, *by_cg = self.milliseconds(shape, nodes)
                ratios.append(f"{shape} " + " and ".join(f"{direct.median / each.median:.2g}" for each in by_cg))
        return f"With {nodes:,} nodes, direct time ÷ CG's, by Jacobi and by approximate Cholesky:\n{'; '.join(ratios)}."
