"""Random lattices with the node and arc counts of the paper's test networks."""

import numpy as np

from ..model.costs import LinearLog, OneLog, Power
from ..model.problem import Problem

FAMILIES = ("quadratic", "cubic", "log")
LOGARITHMIC = {"log": LinearLog, "one-log": OneLog}  # the paper's "linear plus logarithm" may be either
COSTS = (*FAMILIES, "one-log")


def lattice(rows: int, columns: int, *, cost: str = "quadratic", seed: int = 0, mu: float = 1.0) -> Problem:
    """A random grid, with one-way arcs from left to right and two-way arcs up and down.

    The paper gives only its sizes; this shape matches them. Supplies from U(1, 5) enter on the left and leave on the
    right, mixed between neighbouring rows. Arcs have linear ~ U(1, 20), coef ~ U(1, 10), lower 0 and upper ~ U(5, 10).

    Parameters
    ----------
    rows, columns : int
    cost : {"quadratic", "cubic", "log", "one-log"}
        "log" has a logarithm at each bound, and "one-log" has one at 0.
    seed : int
        One seed gives the same draws for every `cost`.
    mu : float
        The weight of the logarithms.

    Returns
    -------
    Problem

    Raises
    ------
    ValueError
        If `cost` is unknown, or there are fewer than 1 row or 2 columns.

    Examples
    --------
    >>> dn.lattice(5, 6).n_arcs, dn.lattice(32, 32).n_arcs
    (73, 2976)
    """
    if cost not in COSTS:
        raise ValueError(f"cost must be one of {', '.join(COSTS)}, not {cost!r}")
    if rows < 1 or columns < 2 or rows % 1 or columns % 1:
        raise ValueError(f"a lattice needs at least 1 whole row and 2 whole columns, not {rows} x {columns}")
    rows, columns = int(rows), int(columns)
    rng = np.random.default_rng(seed)
    node = np.arange(rows * columns).reshape(rows, columns)
    tail = np.concatenate([node[:, :-1], node[:-1], node[1:]], axis=None)
    head = np.concatenate([node[:, 1:], node[1:], node[:-1]], axis=None)
    linear, coef, upper = (rng.uniform(low, high, tail.size) for low, high in [(1, 20), (1, 10), (5, 10)])

    # Strictly feasible by construction: each supply can run straight across, and then less than 2 units have to
    # pass between neighbouring rows, while every arc holds at least 5.
    entering = rng.uniform(1, 5, rows)
    passed_up = rng.uniform(0, 0.5, rows - 1) * np.diff(entering)
    leaving = entering + np.diff(passed_up, prepend=0, append=0)
    supply = np.zeros((rows, columns))
    supply[:, 0], supply[:, -1] = entering, -leaving

    power = 2 if cost == "quadratic" else 3
    return Problem(
        tail,
        head,
        supply.ravel(),
        LOGARITHMIC[cost](linear, mu, 0, upper) if cost in LOGARITHMIC else Power(coef, power, linear, 0, upper),
        positions=np.column_stack([node.ravel() % columns, rows - 1 - node.ravel() // columns]),
        about={"title": f"{rows} × {columns} lattice, {cost} costs, seed {seed}"},
    )
