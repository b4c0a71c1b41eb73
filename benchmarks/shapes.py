"""`dn.solve` on networks of many shapes, beside PIQP or, where the costs are not quadratic, IPOPT. Needs Linux.

python benchmarks/shapes.py [ARCS ...]   with about so many arcs (default 30000 150000); it takes ten minutes
"""

import multiprocessing
import resource
import sys
from collections.abc import Callable
from functools import partial
from math import inf
from time import process_time
from typing import Any

import numpy as np
from numpy.random import Generator, default_rng
from peers import able
from speed import accurate

import dualnewton_lite as dn
from dualnewton_lite.model.display import Table

Ends = np.ndarray  # a row of tails and a row of heads
PATIENCE = 30  # CPU seconds for one solve


def grid(arcs: int, rng: Generator, dimensions: int = 2) -> Ends:
    side = round((arcs / dimensions) ** (1 / dimensions))
    nodes = np.arange(side**dimensions)
    strides = [(nodes[nodes // side**axis % side < side - 1], side**axis) for axis in range(dimensions)]
    return rng.permuted(np.hstack([[starts, starts + stride] for starts, stride in strides]), axis=0)


def tree(arcs: int, rng: Generator, is_path: bool = False) -> Ends:
    """One arc in a hundred closes a cycle, at random."""
    later = np.arange(1, arcs - arcs // 100)
    spanning = [later - 1 if is_path else rng.integers(later), later]
    return np.hstack([spanning, rng.integers(later.size, size=(2, arcs // 100))])


def expander(arcs: int, rng: Generator) -> Ends:
    return np.hstack([[np.arange(arcs // 4), rng.permutation(arcs // 4)] for _ in range(4)])


def hubs(arcs: int, rng: Generator) -> Ends:
    """Each node joins three earlier ones, and much prefers the earliest."""
    later = np.repeat(np.arange(1, arcs // 3), 3)
    return np.array([later, (later * rng.random(later.size) ** 3).astype(int)])


def bipartite(arcs: int, rng: Generator) -> Ends:
    side = round(arcs**0.5)
    return np.array(np.divmod(np.arange(side**2), side)) + [[0], [side]]


def quadratic(
    shape: Callable[[int, Generator], Ends], arcs: int, rng: Generator, scale: Callable[..., Any] = lambda u: 1
) -> dn.Problem:
    """A lattice's costs, with each `coef` times the `scale` of a uniform number. Some flow within the bounds is feasible."""
    tail, head = shape(arcs, rng)
    coef, linear, upper, share, u = (
        rng.uniform(*ends, tail.size) for ends in [(1, 10), (1, 20), (5, 10), (0.1, 0.6), (0, 1)]
    )
    cost = dn.Power(coef * scale(u), 2, linear, 0, upper)
    empty = dn.Problem(tail, head, np.zeros(max(tail.max(), head.max()) + 1), cost)
    return empty.replace(supply=empty.net_outflow(share * upper))


def roads(arcs: int, rng: Generator) -> dn.Problem:
    """Two-way streets with the travel times t (1 + 0.15 (x/c)**4), and trips from all over town to one place."""
    streets = grid(round(arcs / 1.6), rng)
    streets = streets[:, (np.ptp(streets, axis=0) == 1) | (rng.random(streets.shape[1]) < 0.6)]
    time, capacity = (np.tile(rng.uniform(*ends, streets.shape[1]), 2) for ends in [(0.5, 3), (600, 2400)])
    trips = rng.random(streets.max() + 1) * (rng.random(streets.max() + 1) < 0.1)
    trips *= 15_000 / trips.sum()
    trips[rng.integers(trips.size)] -= trips.sum()
    tail, head = np.hstack([streets, streets[::-1]])
    return dn.Problem(tail, head, trips, dn.Power(0.15 * time / capacity**4, 5, time, 0))


FAMILIES: dict[str, Callable[[int, Generator], dn.Problem]] = {
    "tree": partial(quadratic, tree),
    "path": partial(quadratic, partial(tree, is_path=True)),
    "grid, `coef` spread over 10⁶": partial(quadratic, grid, scale=lambda u: 10 ** (6 * u - 3.5)),
    "grid, half the arcs linear": partial(quadratic, grid, scale=lambda u: u < 0.5),
    "grid, nearly linear": partial(quadratic, grid, scale=lambda u: 1e-6),
    "roads (IPOPT)": roads,
    "dense bipartite": partial(quadratic, bipartite),
    "3-D grid": partial(quadratic, partial(grid, dimensions=3)),
    "hubs": partial(quadratic, hubs),
    "expander": partial(quadratic, expander),
}


def peers_seconds(problem: dn.Problem, best: float) -> float:
    """At the loosest of three tolerances that is accurate enough, or else the last. Infinite if it outlasts our patience."""

    def run(tol: float) -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (PATIENCE, PATIENCE))
        started = process_time()
        flow = next(iter(able(problem).values()))(problem, tol)
        outcome[:] = process_time() - started, accurate(problem, flow, best)

    context = multiprocessing.get_context("fork")
    for tol in (1e-7, 1e-8, 1e-9):
        outcome = context.Array("d", [inf, True])
        (process := context.Process(target=run, args=(tol,))).start()
        process.join()
        if outcome[1]:
            break
    return float(outcome[0])


def measured(family: str, arcs: int) -> tuple[float, float, float]:
    """Our steps, our seconds and their ratio to the peer's: medians of three seeds."""
    runs, theirs = [], 0.0
    for seed in range(3):
        problem, started = FAMILIES[family](arcs, default_rng(seed)), process_time()
        result = dn.solve(problem)
        ours = process_time() - started
        assert result.converged, result.message
        theirs = peers_seconds(problem, result.objective) if theirs < inf else inf
        runs.append((result.iterations, ours, ours / theirs))
    return tuple(np.median(runs, axis=0))


def main() -> None:
    for small in (
        quadratic(grid, 100, default_rng(0)),
        roads(1000, default_rng(0)),
    ):  # nobody pays for loading a library
        dn.solve(small), next(iter(able(small).values()))(small, 1e-8)
    for arcs in map(int, sys.argv[1:] or (30_000, 150_000)):
        found = {family: measured(family, arcs) for family in FAMILIES}
        rows = [
            (name, f"{steps:.0f}", f"{ours:.2g}", f"{ratio:.2g}" if ratio else "–")
            for name, (steps, ours, ratio) in found.items()
        ]
        mean = np.exp(np.mean([np.log(ratio) for *_, ratio in found.values() if ratio]))
        headings = [f"{arcs:,} arcs", "Steps", "Our seconds", "Our time / the peer's"]
        print(Table([*rows, ("geometric mean", "", "", f"{mean:.2g}")], headings).markdown(), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
