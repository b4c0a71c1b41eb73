"""Turning a caller's numbers into read-only arrays, with errors that name the place."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

EPSILON = float(np.finfo(float).eps)


class EntryError(ValueError):
    """A fault in one arc or node. A reader of files turns its index into a line."""

    def __init__(self, place: str, index: int, complaint: str) -> None:
        super().__init__(place, index, complaint)
        self.place, self.index, self.complaint = place, index, complaint

    def __str__(self) -> str:
        return f"{self.place} {self.index}: {self.complaint}"


class InfeasibleError(ValueError):
    """The ValueError that says that no flow of finite cost exists.

    Parameters
    ----------
    message : str
    nodes : array_like
        The proof, kept as an attribute: together, these nodes supply more than their arcs can carry to the others.

    Examples
    --------
    >>> try:
    ...     dn.solve(dn.Problem([0], [1], [6, -6], dn.Power(upper=5), names="AB"))
    ... except dn.InfeasibleError as error:
    ...     print(error.nodes, error)
    [0] infeasible: the set of nodes {A} must send out 6, but its arcs allow at most 5
    """

    def __init__(self, message: str, nodes: ArrayLike = ()) -> None:
        super().__init__(message)
        self.nodes = np.asarray(nodes, dtype=int)


def refuse(bad: ArrayLike, place: str, complaint: str) -> None:
    """Raise ValueError for the first arc or node at which `bad` is true."""
    if np.count_nonzero(bad):
        raise EntryError(place, int(np.flatnonzero(bad)[0]), complaint) if np.ndim(bad) else ValueError(complaint)


def numbers(values: ArrayLike, name: str, place: str, *, finite: bool = True) -> Array:
    """Return a read-only float copy of a scalar, or of one value per arc or node."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must hold numbers ({error})") from None
    if array.ndim > 1:
        raise ValueError(f"{name} must have one entry per {place}, not shape {array.shape}")
    refuse(np.isnan(array), place, f"{name} is NaN")
    if finite:
        refuse(np.isinf(array), place, f"{name} is infinite")
    array.flags.writeable = False
    return array


def norm(vector: Array) -> float:
    """The Euclidean norm, without the overhead of `numpy.linalg.norm`."""
    return float(vector @ vector) ** 0.5


def sizes_of(values: Array) -> Array:
    """The sizes of the values that have one: neither 0 nor infinite."""
    return np.abs(values[np.isfinite(values) & (values != 0)])


def largest_of_each(part: Indices, sizes: Array) -> Indices:
    """Where the greatest size lies in part 0, in part 1, and so on."""
    order = np.argsort(-sizes)
    return order[np.unique(part[order], return_index=True)[1]]


def returned_vector(given: Any, source: str, count: int, each: str) -> Array:
    """A copy of what a reader's function gave, if that is one number for each node or arc."""
    try:
        array = None if given is None or np.iscomplexobj(given) else np.array(given, dtype=float)
    except (TypeError, ValueError):
        array = None
    if array is None or array.shape != (count,):
        found = f"{given!r:.60}" if array is None or not array.ndim else f"an array of shape {array.shape}"
        raise ValueError(
            f"{source} {found}, but one number for each of the {count} {each}s is wanted: shape ({count},)"
        )
    return array
