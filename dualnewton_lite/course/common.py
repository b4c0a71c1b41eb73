"""Controls and small helpers that several notebooks' figures share."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ..experiments.study import SHAPES, Spread
from ..explorer import Choice, Slider
from ..explorer.style import PALE, dashed, dot
from ..model.costs import Cost, LinearLog, Power
from ..model.display import counted
from ..networks.lattice import FAMILIES
from ..solvers.result import Result

CG_TOLERANCES = (1e-8, 1e-6, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9)


def grid_text(shape: tuple[int, int]) -> str:
    """How a lattice's size is written."""
    return f"{shape[0]} × {shape[1]}"


def tolerance_text(cg_tol: float | str) -> str:
    """How a CG tolerance is written."""
    if isinstance(cg_tol, str):
        return "tends to 0" if cg_tol == "shrinking" else cg_tol
    return f"{cg_tol:g}" if cg_tol >= 1e-3 else f"1e{np.log10(cg_tol):.0f}"


def cg_tolerance(default: float = 0.1) -> Slider:
    """The slider for how inexactly CG solves each step."""
    return Slider("CG tolerance η", CG_TOLERANCES, default, tolerance_text)


SIZE = Slider("lattice", SHAPES, (16, 16), grid_text)
FAMILY = Choice("cost family", FAMILIES)


def effort(result: Result) -> str:
    """A run's work, and its failure if it failed."""
    counts = f"{counted(result.iterations, 'Newton step')}, {counted(result.cg_iterations, 'CG step')}"
    return counts if result.converged else f"{counts}, NOT converged"


def plot_error(axes: Axes, result: Result, colour: str, work: ArrayLike | None = None, **style: object) -> None:
    """A run's relative imbalance against its iterations, or against the running total of some other work."""
    error = np.maximum(result.history.error, 1e-17)  # an exact zero is drawn as a rounding error
    across = np.arange(error.size) if work is None else np.cumsum(work)
    marks: dict = {"marker": "o", "markersize": 3.5} if error.size <= 60 else {}
    axes.plot(across, error, color=colour, **marks | style)


def signed(value: float, digits: int = 2) -> str:
    """A number for a label: rounded, with a true minus sign and no negative zero."""
    return f"{round(float(value), digits) + 0.0:g}".replace("-", "−")


def crosshairs(axes: Axes) -> None:
    """Faint lines through the origin."""
    for line in (axes.axhline, axes.axvline):
        line(0, color=PALE, linewidth=0.8, zorder=0)


def line_through(axes: Axes, x: float, y: float, slope: float, colour: str) -> None:
    """A dashed line, which may be vertical."""
    axes.axline((x, y), slope=slope, **dashed(colour))


ARC_COSTS: dict[str, Cost] = {
    "quadratic, bounded": Power(2, 2, 0, 0, 1.5),
    "cubic": Power(1, 3),
    "linear plus log": LinearLog(0, 0.5, 0, 2),
}


def plot_spread(
    axes: Axes, places: Sequence[float], spreads: Sequence[Spread], colour: str, marks: bool = True
) -> None:
    """Medians as a line in a band from the least to the greatest, with a triangle where runs did not converge."""
    median, least, most, failed = np.array(spreads).T
    axes.fill_between(places, least, most, color=colour, alpha=0.18, linewidth=0)
    axes.plot(places, median, color=colour, marker="o" if marks else "", markersize=4)
    axes.plot(np.array(places)[failed > 0], median[failed > 0], **dot("black", "^"))
