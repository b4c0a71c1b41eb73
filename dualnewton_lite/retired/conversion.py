"""What joined `Problem` to its conversions, before they moved below it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from ..model.problem import Problem


class Converters(NamedTuple):
    from_networkx: Callable[..., Problem]
    to_networkx: Callable[..., Any]
    save: Callable[..., None]


def from_networkx(graph: Any, demand: str, capacity: str, weight: str, balance: bool = False) -> Problem:
    return Problem.from_networkx(graph, demand=demand, capacity=capacity, weight=weight, balance=balance)
