"""Counting the work of code that is not ours: evaluations of q, and products with its Hessian."""

from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..model.arrays import Array
from ..model.dual import Dual, Point
from ..model.problem import Problem

BASES = {"csr": sparse.csr_array, "csc": sparse.csc_array}


@dataclass
class Tally:
    """The work since it was last collected."""

    arc_evaluations: float = 0
    products: int = 0

    def collect(self) -> tuple[int, int]:
        """Both counts, which then start again from 0."""
        counts = round(self.arc_evaluations), self.products
        self.arc_evaluations = self.products = 0
        return counts

    def matrix_type(self) -> Callable[[Any], Any]:
        """A kind of sparse matrix that reports each vector that it multiplies. So do the sparse ones made from it."""
        tally = self

        def counting(name: str) -> Callable[..., Any]:
            def operation(matrix: Any, *arguments: Any, **options: Any) -> Any:
                plain = BASES[matrix.format](matrix)
                outcome = getattr(plain, name)(*arguments, **options)
                if sparse.issparse(outcome):
                    return kinds.get(outcome.format, kinds["csr"])(outcome)
                if name.endswith("matmul__") and outcome is not NotImplemented:
                    tally.products += np.size(outcome) // matrix.shape[name == "__rmatmul__"]
                return outcome

            return operation

        operations = {name: counting(name) for name in ("__matmul__", "__rmatmul__", "transpose", "tocsc", "tocsr")}
        kinds = {name: type(base.__name__, (base,), operations) for name, base in BASES.items()}
        return kinds["csr"]


class NotFinite(ArithmeticError):
    """A method has come to potentials that are NaN or infinite."""

    def __init__(self, potential: Array) -> None:
        super().__init__(
            "it gave NaN" if np.isnan(potential).any() else "it diverged, and its potentials became infinite"
        )


class CountedDual(Dual):
    """The dual as a method sees it. Each call costs one pass over the arcs, and so does each product with a Hessian."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.tally = Tally()
        self.borrowed_seconds = 0.0
        self._matrix = self.tally.matrix_type()
        self._checked: list[tuple[Point, float]] = []

    def charge(self, passes: float) -> None:
        """Declare work that did not go through this object, in passes over the arcs."""
        self.tally.arc_evaluations += passes * self.problem.n_arcs

    def check(self, potential: Array) -> Point:
        """Evaluate q for the harness, free of charge."""
        started, point = perf_counter(), super().at(self._usable(potential).copy())
        self._checked[:] = [(point, perf_counter() - started)]
        return point

    def at(self, offset: ArrayLike) -> Point:
        """Everything about one point, for one pass: its `value`, `gradient`, `flow` and `tension`."""
        self.charge(1)
        if self._checked and not self.origin.any() and np.array_equal(offset, self._checked[0][0].offset):
            point, seconds = self._checked.pop()  # the harness has just been here: lend its work, at cost price
            self.borrowed_seconds += seconds
            return point
        return super().at(self._usable(offset).copy())

    def value(self, potential: ArrayLike) -> float:
        return self.at(potential).value

    def flow(self, potential: ArrayLike) -> Array:
        return self.at(potential).flow

    def gradient(self, potential: ArrayLike) -> Array:
        return self.at(potential).gradient

    def hessian(self, potential: ArrayLike) -> sparse.csr_array:
        self.charge(1)
        return self._matrix(super().hessian(self._usable(potential)))

    def _usable(self, potential: ArrayLike) -> Array:
        array = np.asarray(potential, dtype=float)
        if array.shape != self.supply.shape:
            raise ValueError(f"q needs one potential for each node, so shape {self.supply.shape} and not {array.shape}")
        if not np.isfinite(array).all():
            raise NotFinite(array)
        return array
