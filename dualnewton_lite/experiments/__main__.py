"""The full study: `python -m dualnewton_lite.experiments [rows.csv]` prints the tables of docs/experiments.md."""

import argparse
from itertools import product

from ..model.display import Table
from ..saving import check_writable
from .claims import DEFAULT, TIGHT, scoreboard, standard
from .run import METHODS
from .study import sweep

CPU_LIMIT = 10.0  # seconds per run, which only relaxation reaches


def main() -> None:
    parser = argparse.ArgumentParser(description="Run the paper's experiments at every size, and judge its claims.")
    parser.add_argument("csv", nargs="?", help="a new file for the rows")
    path = parser.parse_args().csv
    if path:
        try:
            check_writable(path)
        except OSError as error:
            parser.error(str(error))
    study = sweep(methods=METHODS, cg_tols=[TIGHT, DEFAULT], cpu_limit=CPU_LIMIT)
    study += sweep(costs=["log"], mus=[10, 0.1, 0.01])
    if path:
        study.save(path)
    columns = [("dual_newton", DEFAULT), ("dual_newton", TIGHT), ("primal_newton", None), ("relaxation", None)]
    lines = []
    for cost, nodes in product(study.distinct("cost"), study.distinct("nodes")):
        groups = [standard(study, cost=cost, nodes=nodes, method=method, cg_tol=eta) for method, eta in columns]
        lines.append([cost, nodes, *(group.spread("cpu_seconds").times(1000) for group in groups)])
    header = ["Costs", "Nodes", "Dual, η = 0.1", "Dual, η = 1e-8", "Primal", "Relaxation"]
    print(scoreboard(study).markdown(), Table(lines, header).markdown(), sep="\n\n")


if __name__ == "__main__":
    main()
