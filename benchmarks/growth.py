"""How `dn.solve` grows up to a million arcs: python benchmarks/growth.py [quadratic|cubic|log]. Needs Linux."""

import resource
import sys
from time import perf_counter

import dualnewton_lite as dn
from dualnewton_lite.model.display import Table


def main() -> None:
    rows = []
    for side in (58, 183, 578):
        problem, started = dn.lattice(side, side, cost=(sys.argv[1:] or ["quadratic"])[0]), perf_counter()
        result = dn.solve(problem)
        seconds, peak = perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000
        rows.append(
            (f"{problem.n_arcs:,}", result.message, result.iterations, result.cg_iterations, f"{seconds:.2g}", peak)
        )
    print(Table(rows, ["Arcs", "Status", "Newton steps", "CG steps", "Seconds", "Peak MB of the process"]).markdown())


if __name__ == "__main__":
    main()
