"""One look for every figure. The colours are Okabe and Ito's, which survive colour blindness."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from threading import RLock
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D

BLUE, SKY, GREEN, ORANGE, VERMILLION, PURPLE = "#0072B2", "#56B4E9", "#009E73", "#E69F00", "#D55E00", "#CC79A7"
INK, GREY, PALE = "#222222", "#7F7F7F", "#D0D0D0"
BLACK, WHITE = "#010101", "#FEFEFE"  # for writing on a colour: every other grey turns over in a dark theme

# What a colour means wherever it appears.
PRIMAL, DUAL, SATURATED, GUIDE = BLUE, GREEN, VERMILLION, GREY
POTENTIALS = "viridis"
SERIES = (BLUE, ORANGE, PURPLE, GREEN, VERMILLION, SKY)

PROJECTOR_VARIABLE = "DUALNEWTON_PROJECTOR"

# Matplotlib's own font has no Chinese, Japanese or Korean, so a node's name may need one of the system's.
SPARE_FONTS = {"Noto Sans CJK JP", "Arial Unicode MS", "Microsoft YaHei", "Malgun Gothic"}

SETTINGS: dict[Any, Any] = {
    "font.family": ["DejaVu Sans", *sorted(SPARE_FONTS.intersection(fontManager.get_font_names()))],
    "font.size": 11,
    "axes.titlesize": 11.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": mpl.cycler(color=SERIES),
    "lines.linewidth": 2.2,
    "lines.solid_capstyle": "butt",
    "legend.frameon": False,
    "legend.fontsize": 10,
    "legend.columnspacing": 1.3,
    "legend.handletextpad": 0.5,
    "figure.facecolor": "white",  # of a still, which cannot follow the theme
    "axes.facecolor": "none",
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "dualnewton",  # the same picture gives the same markup
    "grid.color": "#EAEAEA",
    "axes.axisbelow": True,
}

_DEFAULTS = {key: value for key, value in mpl.rcParamsDefault.items() if not key.startswith("backend")}
_drawing = RLock()  # Matplotlib's settings are global, and JupyterLab serves widgets from a second thread


def projector(on: bool = True) -> None:
    """Enlarge every figure that is shown from now on. ``dualnewton lab --projector`` does it for all notebooks.

    Parameters
    ----------
    on : bool
        False goes back to the usual size.

    Examples
    --------
    >>> dn.course.projector(False)
    """
    os.environ[PROJECTOR_VARIABLE] = "1" if on else "0"


def zoom() -> float:
    """How much larger than usual figures are."""
    return 1.0 if os.environ.get(PROJECTOR_VARIABLE, "0") in ("", "0") else 1.6


@contextmanager
def styled() -> Iterator[None]:
    """The course's settings, whatever the reader's own are, and without changing those."""
    with _drawing:
        changes = {key: value for key, value in (_DEFAULTS | SETTINGS).items() if mpl.rcParams[key] != value}
        with mpl.rc_context(changes):  # it checks each one, which for all of them takes as long as a scene
            yield


def after_dark(colour: str) -> str:
    """What a colour, written #rrggbb in lower case, becomes in a dark theme. Greys turn over, and blue lightens."""
    if colour[1:3] == colour[3:5] == colour[5:] and colour.upper() not in (BLACK, WHITE):
        return "#" + f"{round(18 + 237 * (1 - int(colour[1:3], 16) / 255) ** 0.75):02x}" * 3
    return "#3a9be0" if colour.upper() == BLUE else colour


def key(figure: Figure, entries: Mapping[str, Mapping[str, Any]], columns: int | None = None) -> None:
    """A legend under the figure, where nothing that moves can run into it. Entries are line styles by label."""
    handles = [Line2D([], [], **style) for style in entries.values()]
    figure.legend(handles, list(entries), loc="outside lower center", ncols=columns or len(handles))


def dot(colour: str, marker: str = "o", size: float = 8) -> dict[str, Any]:
    """The style of a point."""
    return {"color": colour, "marker": marker, "markersize": size, "linestyle": "none", "zorder": 5}


def dashed(colour: str = GUIDE) -> dict[str, Any]:
    """The style of a line to compare with."""
    return {"color": colour, "linestyle": "--", "linewidth": 1.4}


def band(colour: str) -> dict[str, Any]:
    """The style of a highlight, for a legend."""
    return {"color": colour, "linewidth": 10, "alpha": 0.6}


def convergence_axes(axes: Axes, xlabel: str, last: float, *, least: float = 1e-9, most: float = 30) -> None:
    """Axes for the relative imbalance, on a log scale, against some measure of work."""
    axes.set(xlabel=xlabel, ylabel="imbalance ‖∇q‖ / ‖b‖", yscale="log", xlim=(0, last), ylim=(least, most))
    axes.xaxis.get_major_locator().set_params(integer=True, nbins=5)
    axes.minorticks_off()
    axes.grid(True)
