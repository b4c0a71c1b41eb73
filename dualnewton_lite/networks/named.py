"""The networks that come with the course."""

from ..formats.epanet.tanks import _with_fixed_tanks
from ..formats.json_format import parse_json
from ..model.problem import Problem
from ..support.resources import folder


def names() -> list[str]:
    """What `load` accepts."""
    return sorted(path.stem for path in folder("data").glob("*.json"))


def load(name: str, *, fixed: bool = False) -> Problem:
    """A real network from the course's data. Its `about` gives its units, source and terms.

    Parameters
    ----------
    name : {"net2", "net3", "ieee118"}
        Two water networks, and a power grid.
    fixed : bool
        Whether a water network's tanks and reservoirs are nodes of fixed potential.

    Returns
    -------
    Problem

    Raises
    ------
    ValueError
        If the name is unknown.

    Examples
    --------
    >>> dn.load("net2").n_nodes
    36
    """
    key = str(name).lower()
    if key not in names():
        raise ValueError(f"there is no network named {name!r}; choose from {', '.join(names())}")
    path = folder("data") / f"{key}.json"
    problem = parse_json(path.read_text(encoding="utf-8"), path.name)
    return _with_fixed_tanks(problem) if fixed else problem
