"""What goes wrong when each of `solve`'s repairs is switched off. It needs the `test` extra, and ten minutes.

python benchmarks/repairs.py [SEEDS]   with this many of each kind of the tests' random problems (default 600)
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numpy as np
from shapes import FAMILIES
from speed import linear_lattice, seconds
from transport import costs

import dualnewton_lite as dn
from dualnewton_lite.model.display import Table
from dualnewton_lite.solvers import direct
from dualnewton_lite.solvers.paper.method import Clamp
from dualnewton_lite.solvers.repairs import (
    epsilon_scaling,
    iterative_refinement,
    linear_programs,
    minimiser,
    polishing,
    solve,
)
from dualnewton_lite.solvers.result import quietly

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import helpers

Check = Callable[[dn.Result], None]
Switch = tuple[Any, str, Any]  # where a name is, the name, and what stands in for it


def unchanged(answer: Any, *_: Any, **__: Any) -> Any:
    return answer


def nothing(*_: Any) -> None:
    return None


FOR_RIGHT_ANSWERS: dict[str, list[Switch]] = {
    "nothing": [],
    "`presolve` of fixed arcs": [(solve, "without_fixed_arcs", unchanged)],
    "`secant`, in favour of the paper's clamp": [(minimiser.Secant, "__call__", Clamp())],
    "the test for a network at rest": [(minimiser, "at_rest", nothing)],
    "`polishing` of high potentials": [
        (iterative_refinement, "pulled_in", unchanged),
        (polishing, "pulled_in", unchanged),
    ],
    "`polishing` of idle nodes": [(polishing, "emptied", unchanged)],
    "`polishing` of empty arcs' tensions": [(polishing, "_repriced", unchanged)],
    "`iterative_refinement`'s tiny circulations": [(iterative_refinement, "_with_trickles", unchanged)],
    "its elastic variables": [(iterative_refinement, "CUT_ROUNDING", np.inf)],
    "all its corrections": [(iterative_refinement, "MOST_CORRECTIONS", 0)],
}
FOR_SPEED: dict[str, tuple[Switch, str, dn.Problem]] = {
    "exact factors": (
        (direct, "_factoriser", lambda _: direct._approximate),
        "tree",
        FAMILIES["tree"](30_000, np.random.default_rng(0)),
    ),
    "approximate factors": ((direct, "_factoriser", direct._Exact), "quadratic 200×200", dn.lattice(200, 200)),
    "Jacobi's first try": (
        (direct, "_MANY_NEIGHBOURS", np.inf),
        "expander",
        FAMILIES["expander"](30_000, np.random.default_rng(0)),
    ),
    "the early turn to `interior_point`": (
        (minimiser, "MANY_ARCS", np.inf),
        "nearly linear grid",
        FAMILIES["grid, nearly linear"](30_000, np.random.default_rng(0)),
    ),
    "the further Newton steps": (
        (minimiser.Minimiser, "continued", nothing),
        "cubic 100×100, seed 2",
        dn.lattice(100, 100, cost="cubic", seed=2),
    ),
    "`epsilon_scaling`": (
        (epsilon_scaling.Table, "of", nothing),
        "transport 300×300, ε = 0.001",
        dn.transport(np.ones(300), np.ones(300), costs(300, seed=0), 1e-3),
    ),
    "HiGHS": ((linear_programs, "_by_highs", nothing), "linear 34×34", linear_lattice(34, 0)),
}


def random_problems(seeds: int) -> Iterator[tuple[dn.Problem, Check]]:
    for seed in range(seeds):
        mixed, marginals = helpers.mixed_problem(seed)
        yield mixed, partial(helpers.assert_trustworthy, marginals=marginals)
        planted, best = helpers.planted_problem(seed, 0.4 * (seed % 2))
        yield planted, partial(helpers.assert_right_everywhere, best=best)
        if seed % 4 == 0:
            yield helpers.idle_problem(seed), helpers.assert_priced_at_its_flow
        if helpers.within_the_stated_limit(awkward := helpers.awkward_problem(seed)):
            yield awkward, partial(helpers.assert_optimal, awkward)


def fails(problem: dn.Problem, check: Check) -> bool:
    try:
        with quietly(), np.errstate(all="ignore"):
            check(dn.solve(problem, max_iterations=500))
    except (AssertionError, ValueError):
        return True
    return False


def best_time(problem: dn.Problem) -> float:
    with quietly():
        return min(seconds(lambda: dn.solve(problem.replace())) for _ in range(5))


def main() -> None:
    problems, failures, slowdowns = list(random_problems(int(sys.argv[1]) if sys.argv[1:] else 600)), [], []
    for name, switches in FOR_RIGHT_ANSWERS.items():
        with ExitStack() as stack:
            for switch in switches:
                stack.enter_context(patch.object(*switch))
            failures.append((name, sum(fails(*each) for each in problems)))
    print(Table(failures, ["Switched off", f"Failures in {len(problems):,}"]).markdown(), end="\n\n")
    for name, (switch, label, problem) in FOR_SPEED.items():
        with patch.object(*switch):
            without = best_time(problem)
        slowdowns.append((name, label, f"{without / best_time(problem):.1f}"))
    print(Table(slowdowns, ["Switched off", "Network", "Times as slow"]).markdown())
    times = 1000 * np.array([best_time(helpers.mixed_problem(seed)[0]) for seed in range(1000)])
    print(f"\n1,000 small mixed networks: median {np.median(times):.1f} ms, slowest {times.max():.1f} ms")


if __name__ == "__main__":
    main()
