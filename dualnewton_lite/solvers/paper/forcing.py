"""The forcing term: how exactly each Newton step is solved."""

from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...model.arrays import Array, norm
from ..newton import Laplacian, LinearSolve
from ..result import Recorder
from .pieces import parameter_names, takes

# With a tolerance of 1, s = 0 would do. This one asks for some progress, and little more.
LOOSEST = 0.999


class Past(NamedTuple):
    """The steps so far, for a rule `cg_tol(error, past)`. Before the first, both lists are empty."""

    errors: list[float]  # at the start of each step
    etas: list[float]  # the tolerance that each was given
    residual: float  # the error that the last linear model, |g + delta Q s|, foretold for now; at first NaN


def shrinking(error: float) -> float:
    """A CG tolerance that is loose far from the optimum and tightens with the relative imbalance."""
    return min(0.5, error**0.5)


def eisenstat_walker(error: float, past: Past) -> float:
    """Eisenstat and Walker's first choice: solve about as exactly as the last linear model turned out to be true."""
    if not past.errors:
        return 0.5
    eta = abs(error - past.residual) / past.errors[-1]
    safeguard = past.etas[-1] ** ((1 + 5**0.5) / 2)  # one lucky agreement should not make the solve exact
    return min(0.9, max(eta, safeguard) if safeguard > 0.1 else eta)


RULES: dict[str, Callable[..., float]] = {"shrinking": shrinking, "eisenstat-walker": eisenstat_walker}


def forcing_rule(cg_tol: Any) -> Callable[..., float]:
    """A function for any form of `cg_tol`."""
    if callable(cg_tol):
        return cg_tol
    if isinstance(cg_tol, str) and cg_tol in RULES:
        return RULES[cg_tol]
    if isinstance(cg_tol, str) or cg_tol is None or not cg_tol >= 0:
        raise ValueError(f"cg_tol must be a number from 0 up, a function, or one of {list(RULES)}, not {cg_tol!r}")
    return lambda error: cg_tol


@dataclass
class Forcing:
    """A rule and a linear solve for one run, with the memory that the rule may ask for."""

    rule: Callable[..., float]
    linear_solve: LinearSolve
    recorder: Recorder
    scale: float
    _errors: list[float] = field(default_factory=list)
    _etas: list[float] = field(default_factory=list)
    _model: tuple[Array, Array] | None = None  # -g and Q s of the last step

    def __post_init__(self) -> None:
        self._looks_back = not takes(self.rule, 1) or "past" in parameter_names(self.rule)

    def tolerance(self, error: float) -> float:
        """The tolerance for the coming step."""
        eta: Any = self.rule(error, self._past()) if self._looks_back else self.rule(error)
        if not isinstance(np.asarray(eta).item() if np.size(eta) == 1 else None, Real) or np.isnan(eta):
            raise ValueError(f"cg_tol must return one number, but at step {len(self._etas) + 1} it gave {eta!r:.60}")
        self._errors.append(error)
        self._etas.append(np.asarray(eta, dtype=float).item() if eta < 1 else LOOSEST)
        return self._etas[-1]

    def solve(self, laplacian: Laplacian, rhs: Array, eta: float) -> tuple[Array, int]:
        """The direction, and the CG steps that it took."""
        direction, steps = self.linear_solve(laplacian, rhs, eta)
        if self._looks_back:
            self._model = rhs, laplacian.matrix @ direction
        return direction, steps

    def _past(self) -> Past:
        if self._model is None:
            return Past([], [], np.nan)
        rhs, response = self._model
        residual = norm(self.recorder.rows[-1]["step"] * response - rhs) / self.scale
        return Past(self._errors.copy(), self._etas.copy(), residual)
