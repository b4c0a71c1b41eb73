"""Whether the clamp's usual constants suit a reader's network, and others that would."""

import numpy as np

from .. import Problem, Result, solve
from ..explorer import Choice
from ..model.display import counted
from ..solvers.result import quietly

_USUAL = (1e-4, 1e4)
_SLOW = 150  # Newton steps; the paper's smaller lattices take a tenth of that


class _Clamps:
    """It judges a clamp by the dual curvatures at the optimum."""

    def __init__(self, problem: Problem) -> None:
        with quietly():
            self.best = solve(problem)
        h = problem.cost.conjugate_curvature(problem.tension(self.best.potential))
        self.h = h[h > 0]
        finite = self.h[self.h < np.inf]
        self.typical = 10 ** np.round(np.log10(np.median(finite))) if finite.size else 1.0

    def control(self) -> Choice:
        ends = {"usual": _USUAL, "scaled": (1e-3, 1e5), "wide": (1e-5, 1e9), "widest": (1e-5, 1e15)}
        clamps = {name: (low * self.typical, high * self.typical) for name, (low, high) in ends.items()} | {
            "usual": _USUAL
        }
        return Choice(
            "clamp", {f"{name}: {low:.0e} to {high:.0e}": (low, high) for name, (low, high) in clamps.items()}
        )

    def diagnosis(self, result: Result, clamp: tuple[float, float]) -> str:
        """Why a run failed or was slow, if it did or was."""
        if result.converged and result.iterations < _SLOW:
            return ""
        (floor, ceiling), said = clamp, "It is slow" if result.converged else "It does NOT converge"
        if above := int(np.sum(self.h > ceiling)):
            return (
                f"{said}: on {counted(above, 'arc')}, f*″ is above the clamp's ceiling. Try another clamp, or dn.solve."
            )
        if floor > 1e-2 * self.typical:
            return f"{said}: f*″ is typically {self.typical:.0e} here, so the floor is too high. Try another clamp, or dn.solve."
        if floor < 1e-6 * self.typical:
            return f"{said}: f*″ is typically {self.typical:.0e} here, so the floor is too low. Try another clamp, or dn.solve."
        return f"{said}, although the clamp fits. Try a tighter CG tolerance, or dn.solve."
