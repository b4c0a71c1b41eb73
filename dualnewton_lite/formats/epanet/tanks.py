"""A water network's tanks and reservoirs as nodes of fixed potential."""

import numpy as np

from ...model.problem import Problem


def _with_fixed_tanks(problem: Problem) -> Problem:
    """Without the ground node and its linear arcs, which hold the levels in the network as it is usually read."""
    units, last = problem.about.get("units", ""), problem.n_nodes - 1
    if "potential is head" not in units or problem.fixed:
        raise ValueError("fixed=True is for a water network from EPANET; otherwise use problem.replace(fixed=...)")
    if "ground" not in str(problem.names[last]) or not problem.cost.is_linear[problem.tail == last].any():
        return problem.replace(fixed={problem.names[last]: 0.0})  # the one tank, from whose surface heads are measured
    levels, kept = np.flatnonzero(problem.tail == last), np.flatnonzero(problem.tail != last)
    return Problem(
        problem.tail[kept],
        problem.head[kept],
        problem.supply[:last],
        problem.cost.take(kept),
        names=problem.names[:last],
        arc_names=problem.arc_names and [problem.arc_names[arc] for arc in kept],
        positions=None if problem.positions is None else problem.positions[:last],
        about=problem.about | {"units": units.removesuffix(" above the ground node")},
        fixed={problem.names[problem.head[arc]]: -problem.cost.linear[arc] for arc in levels},
    )
