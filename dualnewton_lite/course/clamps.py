"""Whether the clamp's usual constants suit a reader's network, and others that would."""

from typing import Any

import numpy as np

from .. import Problem, Result, solve
from ..explorer import Choice
from ..model.display import counted
from ..solvers.paper import Clamp
from ..solvers.result import quietly

_USUAL = (Clamp.floor, Clamp.ceiling)
_SLOW = 150  # Newton steps; the paper's smaller lattices take a tenth of that


class _Clamps:
    """It judges a clamp by the dual curvatures at the optimum."""

    def __init__(self, problem: Problem) -> None:
        with quietly():
            self.best = solve(problem)
        h = problem.cost.conjugate_curvature(problem.tension(self.best.potential))
        self.h = h[h > 0]
        finite = self.h[self.h < np.inf]
        self.typical = 10.0 ** round(np.log10(np.median(finite))) if finite.size else 1.0

    def control(self, settings: dict[str, Any]) -> Choice:
        """The menu. A clamp among the `settings` is the name of an entry, or else a pair that joins the menu."""
        ends = {"scaled": (1e-3, 1e5), "wide": (1e-5, 1e9), "widest": (1e-5, 1e15)}
        clamps = {"usual": _USUAL} | {name: (a * self.typical, b * self.typical) for name, (a, b) in ends.items()}
        if isinstance(given := settings.get("clamp", "usual"), str):
            if given not in clamps:
                raise ValueError(f"clamp must be a floor and a ceiling, or one of {', '.join(clamps)}, not {given!r}")
            settings["clamp"] = clamps[given]
        elif (pair := tuple(given)) not in clamps.values():
            settings["clamp"] = clamps["yours"] = pair
        return Choice("clamp", {f"{name}: {a:.0e} to {b:.0e}": (a, b) for name, (a, b) in clamps.items()})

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
