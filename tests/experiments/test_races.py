"""Sweeps over a reader's solvers and problems, and their pictures."""

import csv
import io
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import dualnewton_lite as dn
from dualnewton_lite.experiments import Study, performance_ratios, sweep
from dualnewton_lite.solvers.result import quietly

race = partial(sweep, progress=False)
SMALL = {"shapes": [(3, 4)], "costs": ["quadratic"], "seeds": [0, 0, 0]}
AWKWARD = ["=1+1", "$a^{$", "_mine", "<b>"]


class Tightening:
    def __init__(self):
        self.eta = 0.9

    def __call__(self, error):
        self.eta *= 0.8
        return self.eta


def tightening():
    etas = [0.9]
    return lambda error: etas.append(0.8 * etas[-1]) or etas[-1]


def test_any_solver_meets_any_problem_and_a_refusal_is_a_row():
    def broken(problem):
        return 1 / 0

    methods = {"ours": dn.dual_newton, "solve": dn.solve, "tight": partial(dn.dual_newton, cg_tol=1e-6), "x": broken}
    impossible = dn.Problem([0], [1], [2, -2], dn.Power(upper=1))
    study = race(methods=methods, problems={"town": dn.load("net2"), "city": "net3", "none": impossible})
    assert len(study) == 12
    assert study.where(converged=True).distinct("problem", "method") == [
        *(("town", name) for name in ("ours", "solve", "tight")),
        ("city", "solve"),
    ]
    alone = dn.dual_newton(dn.load("net2"), cg_tol=1e-6)
    (row,) = study.where(problem="town", method="tight")
    assert (row.cg_tol, row.passes) == (1e-6, alone.history.arc_evaluations.sum() / row.arcs + alone.cg_iterations)
    assert "is linear" in study.where(problem="city", method="ours")[0].message
    assert "return 1 / 0" in study.where(problem="town", method="x")[0].message
    assert all("infeasible" in row.message for row in study.where(problem="none"))
    assert "0 of 3" in repr(study.summary("method"))


def test_nobody_wins_by_a_looser_tolerance():
    methods = {"overruled": partial(dn.lbfgs, tol=0.1), "hidden": lambda problem: dn.lbfgs(problem, tol=0.1)}
    overruled, hidden = race(methods=methods, **SMALL)[:2]
    assert overruled.converged and overruled.error <= 1e-8
    assert not hidden.converged and "looser" in hidden.message


def test_a_budget_of_passes_is_the_same_for_everyone():
    free, limited = (race(methods=["lbfgs", "relaxation"], pass_limit=limit, **SMALL) for limit in (np.inf, 100))
    assert [row.converged for row in limited] == [row.passes <= 100 for row in free] == [True, False] * 3


def test_problems_without_names_stay_apart_when_studies_are_added():
    first, second = (race(problems=[dn.lattice(2, 2, seed=seed)]) for seed in (0, 1))
    assert len((first + second).distinct("problem")) == 2


@pytest.mark.parametrize("make", [Tightening, tightening])
def test_runs_share_no_state(make):
    rule, wanted = make(), dn.dual_newton(dn.lattice(3, 4), cg_tol=make()).cg_iterations
    wrapped = {"partial": partial(dn.dual_newton, cg_tol=rule), "lambda": lambda p: dn.dual_newton(p, cg_tol=rule)}
    study = race(cg_tols=[rule], **SMALL) + race(methods=wrapped, **SMALL)
    assert study.distinct("cg_steps") == [wanted] and len(study.where(cg_tol=rule)) == 6


def _by_workers(executor):
    @dn.method
    def local(dual, p):
        while True:
            yield (p := p - 0.2 * dual.gradient(p))

    custom = dn.Problem([0, 0], [1, 1], [2, -2], dn.Custom(np.cosh, lambda x: np.sinh(x), np.cosh))
    plan = {"methods": {"mine": local, "ours": dn.dual_newton, "bad": lambda problem: None}, "tol": 1e-4}
    plan |= {"problems": {"custom": custom}, "cg_tols": [tightening()], **SMALL}
    here, there = race(**plan), race(executor=executor, **plan)
    assert len(there.where(converged=True)) == 8
    for column in ("method", "problem", "cg_tol", "message", "passes"):
        assert [str(getattr(row, column)) for row in there] == [str(getattr(row, column)) for row in here]


def test_new_processes_run_methods_that_they_cannot_import():
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        _by_workers(executor)


def test_a_dask_client_is_an_executor():
    from distributed import Client

    with Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        _by_workers(client)


def test_the_profile_keeps_failures_and_missing_runs():
    row = race(**SMALL)[0]
    work = {"a": [10, 30, None, 0], "b": [20, 10, None, 5], "c": [1, 1]}
    rows = [
        replace(row, method=name, problem=str(k), passes=passes or 0, converged=passes is not None and name != "c")
        for name, each in work.items()
        for k, passes in enumerate(each)
    ]
    ratios = performance_ratios(Study(tuple(rows)))
    assert {name: each.tolist() for name, each in ratios.items()} == {
        "a": [1, 3, np.inf, 1],
        "b": [2, 1, np.inf, np.inf],
        "c": [np.inf] * 4,
    }
    line = dn.plot_profile(Study(tuple(rows)), "passes", ax=Figure().subplots()).lines[0]
    assert line.get_xydata()[:2].tolist() == [[1, 0.5], [3, 0.75]] and line.get_ydata()[-1] == 0.75
    assert list(performance_ratios(race(cg_tols=[0.5, "shrinking"], **SMALL))) == [
        "dual_newton, cg_tol=0.5",
        "dual_newton, cg_tol=shrinking",
    ]
    with pytest.raises(ValueError, match="no column of work"):
        performance_ratios(Study(tuple(rows)), "message")


@pytest.mark.parametrize("against", ["passes", "iterations", "seconds"])
def test_a_convergence_plot_holds_the_history(against):
    with quietly():
        good, short = dn.lbfgs(dn.lattice(3, 4)), dn.dual_newton(dn.lattice(3, 4), max_iterations=2)
    axes = Figure().subplots()
    assert dn.plot_convergence({"a": good, "b": short}, against, axes) is axes
    total = {"passes": good.passes, "iterations": good.iterations, "seconds": good.history.time[-1]}[against]
    assert axes.lines[0].get_xdata()[-1] == total and np.array_equal(axes.lines[0].get_ydata(), good.history.error)
    assert [line.get_marker() for line in axes.lines] == ["None", "x"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [7, 28])
@pytest.mark.parametrize("is_ours", [True, False])
def test_many_methods_stay_apart_and_leave_room_for_the_lines(count, is_ours):
    row, result = race(**SMALL)[0], dn.dual_newton(dn.lattice(3, 4))
    names = [f"gradient descent with step {k}" for k in range(count)]
    study = Study(tuple(replace(row, method=name, passes=k + 1) for k, name in enumerate(names)))
    for plot, data in [(dn.plot_profile, study), (dn.plot_convergence, dict.fromkeys(names, result))]:
        axes = plot(data, ax=None if is_ours else Figure(layout="constrained").subplots())
        axes.figure.draw_without_rendering()
        pyplot.close(axes.figure)
        assert len({line.get_color() for line in axes.lines}) == min(count, 12)
        assert len({(line.get_color(), line.get_linestyle()) for line in axes.lines}) == count
        room, legend = axes.get_window_extent(), axes.get_legend().get_window_extent()
        assert room.width > 5 * axes.figure.dpi and room.height > 3 * axes.figure.dpi
        assert all(axes.figure.bbox.contains(*corner) for corner in legend.corners())
        assert not (is_ours and room.overlaps(legend))


def test_names_stay_text(tmp_path):
    problem = dn.lattice(2, 3)
    study = race(methods=dict.fromkeys(AWKWARD, dn.lbfgs), problems={"@town": problem})
    results = dict.fromkeys(AWKWARD, dn.lbfgs(problem))
    for axes in dn.plot_profile(study, ax=Figure().subplots()), dn.plot_convergence(results, ax=Figure().subplots()):
        axes.figure.savefig(io.BytesIO())
        assert [text.get_text() for text in axes.get_legend().get_texts()] == AWKWARD
    study.save(tmp_path / "rows.csv")
    first = next(csv.DictReader((tmp_path / "rows.csv").read_text("utf-8-sig").splitlines()))
    assert (first["method"], first["problem"]) == ("'=1+1", "'@town")
    frame = study.to_frame()
    assert frame["method"].tolist() == AWKWARD and frame["passes"].tolist() == [row.passes for row in study]
    assert "<b>" not in study.summary("method")._repr_html_()


def test_importing_the_package_loads_no_library_for_pictures_or_tables():
    code = "import sys, dualnewton_lite; print({'matplotlib', 'pandas', 'ipywidgets', 'dask'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
