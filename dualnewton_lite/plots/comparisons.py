"""Comparisons of solvers, in the reader's own matplotlib Axes. Matplotlib is loaded only when one is drawn."""

from collections.abc import Mapping
from math import ceil
from typing import Any

import numpy as np

from ..experiments import Study, performance_ratios
from ..solvers.result import Result

WORK = {"passes": "passes over the arcs", "iterations": "iterations", "seconds": "seconds"}
DASHES = ("-", "--", "-.", ":")
MORE_COLOURS = ("#777777", "#8c510a", "#7b3fd0", "#999900", "#e7298a", "#005f5f")  # after the course's own six
MOST_NAMED_INSIDE = 6
ROUNDING = 1e-17  # where an error of exactly 0 is drawn


def plot_convergence(results: Mapping[str, Result] | Result, against: str = "passes", ax: Any = None) -> Any:
    """Draw each run's error against its work. A cross ends a run that did not converge.

    Parameters
    ----------
    results : dict or Result
        Results, by the names that the legend shows.
    against : {"passes", "iterations", "seconds"}
    ax : matplotlib Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib Axes

    Raises
    ------
    ValueError
        If an argument is none of these.

    Examples
    --------
    >>> grid = dn.lattice(4, 5)
    >>> dn.plot_convergence({"Newton": dn.dual_newton(grid), "L-BFGS": dn.lbfgs(grid)}).get_xlabel()
    'passes over the arcs'
    """
    if against not in WORK:
        raise ValueError(f"against must be one of {', '.join(map(repr, WORK))}, not {against!r}")
    runs = {results.method: results} if isinstance(results, Result) else results
    if not (isinstance(runs, Mapping) and runs and all(isinstance(run, Result) for run in runs.values())):
        raise ValueError('give a dictionary from names to results, such as {"ours": dn.dual_newton(problem)}')
    axes = _axes(ax)
    for name, run in runs.items():
        history = run.history
        work = {"passes": history.passes.cumsum(), "iterations": np.arange(history.error.size), "seconds": history.time}
        end = {} if run.converged else {"marker": "x", "markevery": [-1], "markersize": 9, "markeredgewidth": 2}
        axes.plot(work[against], np.maximum(history.error, ROUNDING), label=str(name), **_look(axes), **end)
    axes.set(xlabel=WORK[against], ylabel="relative error", yscale="log")
    return _with_legend(axes, is_ours=ax is None)


def plot_profile(study: Study, column: str = "passes", ax: Any = None) -> Any:
    """Draw a performance profile.

    A method's height at the factor τ is the share of the problems that it solved with at most τ times the best work.

    Parameters
    ----------
    study, column
        As in `experiments.performance_ratios`.
    ax : matplotlib Axes, optional
        Where to draw. By default, in a new figure.

    Returns
    -------
    matplotlib Axes

    Raises
    ------
    ValueError
        If the study is empty, or the column is not one of work.

    References
    ----------
    For further reading: E. D. Dolan and J. J. Moré, "Benchmarking optimization software with performance profiles" (2002).

    Examples
    --------
    >>> study = dn.experiments.sweep(methods=["dual_newton", "lbfgs"], shapes=[(3, 4)], seeds=[0], progress=False)
    >>> ax = dn.plot_profile(study, "passes")
    """
    if not isinstance(study, Study):
        raise ValueError(f"give the study that sweep returns, not a {type(study).__name__}")
    ratios, axes = performance_ratios(study, column), _axes(ax)
    edge = 1.5 * max(each[np.isfinite(each)].max(initial=2) for each in ratios.values())
    for name, each in ratios.items():
        factors = np.unique([1, *each[np.isfinite(each)], edge])
        axes.step(factors, (each <= factors[:, None]).mean(axis=1), where="post", label=name, **_look(axes))
    axes.set(xscale="log", xlim=(1, edge), ylim=(-0.03, 1.03), ylabel="share of the problems solved")
    axes.set_xlabel(f"within this factor of the best method's {column}")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(lambda x, _: f"{x:g}" if edge < 300 and f"{x:g}"[0] in "25" else "")
    return _with_legend(axes, is_ours=ax is None)


def _axes(ax: Any) -> Any:
    from ..explorer.plotting import own_or_new

    return own_or_new(ax, (7, 4))


def _look(axes: Any) -> dict[str, Any]:
    """Dashes as well as colours tell the lines apart, also where they coincide. No pair recurs within 48 lines."""
    from ..explorer.style import SERIES

    number, colours = len(axes.lines), (*SERIES, *MORE_COLOURS)
    lap, colour = divmod(number, len(colours))
    return {"color": colours[colour], "linestyle": DASHES[(number + lap) % len(DASHES)], "linewidth": 2}


def _with_legend(axes: Any, is_ours: bool) -> Any:
    """Matplotlib would read dollars in a name as mathematics, and hide one that starts with an underscore."""
    lines = [line for line in axes.lines if not line.get_label().startswith("_child")]
    is_long = len(lines) > MOST_NAMED_INSIDE or any(len(line.get_label()) > 40 for line in lines)
    options: dict[str, Any] = {"handlelength": 3.5}
    if is_long:
        options |= {"ncols": ceil(len(lines) / 16), "fontsize": "small" if is_ours else "x-small"}
        options |= {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False} if is_ours else {}
    legend = axes.legend(lines, ["name"] * len(lines), **options)
    for text, line in zip(legend.get_texts(), lines):
        text.set(text=line.get_label(), parse_math=False)
    legend.set_in_layout(is_long and is_ours)  # or a long one would squeeze the reader's axes to nothing
    if is_long and is_ours:  # it stands beside the axes, in room of its own
        figure, box = axes.figure, legend.get_window_extent()
        width, height = figure.get_size_inches()
        figure.set_size_inches(width + box.width / figure.dpi, max(height, box.height / figure.dpi + 0.8))
    axes.grid(True, alpha=0.4)
    return axes
