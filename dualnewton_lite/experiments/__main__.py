"""The full study: `python -m dualnewton_lite.experiments [rows.csv]` prints the tables of docs/experiments.md."""

import argparse
import sys
from functools import partial
from itertools import product

from ..model.display import Table
from ..networks.lattice import COSTS, LOGARITHMIC
from ..solvers.rivals.primal import primal_newton
from ..support.saving import check_writable
from .claims import DEFAULT, FLOORS, RELAXATIONS, TIGHT, readings, scoreboard, standard, survival
from .study import SHAPES, Study, sweep

CPU_LIMIT = 10.0  # seconds per run, for relaxation and for light barriers
LOOSE = (0.2, DEFAULT, 0.03, 0.01)  # the CG tolerances at which both Newton methods run


def main() -> None:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")  # redirected on Windows, it would have a code page that lacks η
    parser = argparse.ArgumentParser(description="Run the paper's experiments at every size, and judge its claims.")
    parser.add_argument("csv", nargs="?", help="a new file for the rows")
    path = parser.parse_args().csv
    if path:
        try:
            check_writable(path)
        except OSError as error:
            parser.error(str(error))
    runs = partial(sweep, preconditioners=["jacobi", None])
    study = Study(())
    for shape, cost in product(SHAPES, COSTS):  # rivals run back to back, since a machine's speed drifts
        study += runs(shapes=[shape], costs=[cost], cg_tols=[TIGHT, *LOOSE])
        for eta in LOOSE:
            study += runs(shapes=[shape], costs=[cost], methods={"primal_newton": partial(primal_newton, cg_tol=eta)})
    study += sweep(methods=FLOORS, cg_tols=[TIGHT, DEFAULT], cpu_limit=CPU_LIMIT)
    study += runs(shapes=SHAPES[-1:], costs=LOGARITHMIC, mus=[10, 0.1, 0.01], cpu_limit=CPU_LIMIT)
    study += runs(shapes=SHAPES[::2], costs=COSTS, methods=list(RELAXATIONS), cpu_limit=CPU_LIMIT)
    if path:
        study.save(path)
    columns = [("dual_newton", DEFAULT), ("dual_newton", TIGHT), ("primal_newton", 0.03)]
    ours, lines = next(iter(readings(study).values())), []
    for cost, nodes in product(ours.distinct("cost"), ours.distinct("nodes")[::2]):
        rows = standard(ours, cost=cost, nodes=nodes)
        groups = [rows.where(method=method, cg_tol=eta) for method, eta in columns]
        groups += [rows.where(method=method) for method in RELAXATIONS]
        lines.append([cost, nodes, *(group.spread("cpu_seconds").times(1000) for group in groups)])
    header = ["Costs", "Nodes", "Dual, η = 0.1", "Dual, η = 1e-8", "Primal, η = 0.03", "Relaxation", "Over-relaxation"]
    print(*(table.markdown() for table in (scoreboard(study), survival(study), Table(lines, header))), sep="\n\n")


if __name__ == "__main__":
    main()
