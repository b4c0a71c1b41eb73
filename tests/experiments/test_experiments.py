import csv
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pytest

import dualnewton_lite as dn
from dualnewton_lite import experiments as ex

SMALL = {"shapes": [(3, 4)], "seeds": range(3), "progress": False}


@pytest.mark.parametrize("order, constant", [(1, 0.3), (1.5, 1), (2, 5)])
def test_order_is_recovered(order, constant):
    errors = [3.0, 0.001, 1.0, 0.04]
    while errors[-1] > 1e-13:
        errors.append(constant * errors[-1] ** order)
    assert ex.convergence_order(errors) == pytest.approx(order)


def test_short_tails():
    assert np.isnan(ex.convergence_order([1, 1e-9]))
    assert ex.finishing_steps([1, 1e-4, 1, 1e-4, 1e-6, 1e-9]) == 2


def test_rows_report_the_run_and_save_as_csv(tmp_path):
    study = ex.sweep(**SMALL, cg_tols=[0.5, "shrinking"], mus=[1, 2])
    (row,) = study.where(cost="log", mu=2, seed=1, cg_tol=0.5)
    result = dn.dual_newton(dn.lattice(3, 4, cost="log", mu=2, seed=1), cg_tol=0.5)
    assert (len(study), row.iterations, row.cg_steps) == (24, result.iterations, result.cg_iterations)
    study.save(tmp_path / "rows.csv")
    with open(tmp_path / "rows.csv", encoding="utf-8-sig", newline="") as file:
        assert [float(line["objective"]) for line in csv.DictReader(file)] == [row.objective for row in study]


@pytest.mark.parametrize("make", [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, get_context("spawn"))])
def test_executors_give_the_same_rows_in_the_same_order(make):
    with make(2) as executor:
        parallel = ex.sweep(**SMALL, executor=executor)
    assert parallel.distinct("cost", "seed", "cg_steps") == ex.sweep(**SMALL).distinct("cost", "seed", "cg_steps")


def test_stopped_runs_keep_their_rows():
    study = ex.sweep(**SMALL, methods=["relaxation"], cpu_limit=-1)
    assert study.spread("iterations").failed == 9 and "0 of 3" in repr(study.summary("cost"))


def test_an_interrupt_keeps_the_finished_rows(monkeypatch):
    real = ex.study.run

    def impatient(case, *limits):
        if case.seed == 2:
            raise KeyboardInterrupt
        return real(case, *limits)

    monkeypatch.setattr(ex.study, "run", impatient)
    with pytest.warns(UserWarning, match="2 of 9"):
        assert ex.sweep(**SMALL).distinct("seed") == [0, 1]


@pytest.fixture(scope="module")
def study():
    return ex.sweep(**SMALL, methods=["dual_newton", "relaxation", "primal_newton"], cg_tols=[1e-8, 0.1], mus=[1, 0.5])


@pytest.mark.parametrize(
    "claim, invented, verdict",
    [
        ("A", lambda r: {"finishing_steps": 2}, "reproduced"),
        ("A", lambda r: {"finishing_steps": 2 if r.seed else np.nan}, "not reproduced"),
        ("B", lambda r: {"cpu_seconds": {None: 2, 1: 1, 0.5: 3}[r.mu]}, "reproduced only for μ = 0.5"),
        (
            "B",
            lambda r: {"cpu_seconds": {None: 2, 1: 1, 0.5: 2.5}[r.mu]},
            "not reproduced, with a tie for μ = 0.5",
        ),
        (
            "C",
            lambda r: {"cpu_seconds": 1 + (r.cg_tol == 1e-8), "iterations": 1 + (r.cg_tol == 0.1)},
            "reproduced",
        ),
        ("C", lambda r: {"cpu_seconds": 1 + (r.cg_tol == 0.1)}, "not reproduced"),
        ("D", lambda r: {"cpu_seconds": 9 if r.method == "relaxation" else 1}, "reproduced"),
        (
            "D",
            lambda r: {"cpu_seconds": 9 if r.method == "relaxation" else 1, "converged": False},
            "not reproduced",
        ),
        (
            "E",
            lambda r: {"cpu_seconds": 1 if r.cg_tol else 2, "first_phase_share": 0.6},
            "speed: reproduced; reason: reproduced",
        ),
        (
            "E",
            lambda r: {"cpu_seconds": 1 if r.cg_tol else 2, "first_phase_share": 0},
            "speed: reproduced; reason: not reproduced",
        ),
        (
            "E",
            lambda r: {
                "cpu_seconds": 1 if r.cg_tol else {"quadratic": 1.3, "cubic": 0.8, "log": 0.7}[r.cost],
                "first_phase_share": 0.6,
            },
            "speed: not reproduced, with a tie for quadratic costs and cubic costs; reason: not reproduced",
        ),
    ],
)
def test_verdicts_follow_the_rows(study, claim, invented, verdict):
    rows = ex.Study(tuple(replace(row, **invented(row)) for row in study))
    assert ex.scoreboard(rows, claim).rows[0][2] == verdict


def test_each_reading_is_judged_on_its_own_rows():
    study = ex.sweep(**SMALL, costs=["quadratic", "cubic", "log", "one-log"], preconditioners=["jacobi", None])
    (row,) = study.where(cost="one-log", seed=1, preconditioner=None)
    assert row.cg_steps == dn.dual_newton(dn.lattice(3, 4, cost="one-log", seed=1), preconditioner=None).cg_iterations
    seconds = {("one-log", None): 3, ("one-log", "jacobi"): 1, ("log", None): 1, ("log", "jacobi"): 1}
    rows = ex.Study(tuple(replace(r, cpu_seconds=seconds.get((r.cost, r.preconditioner), 2)) for r in study))
    assert ex.survival(rows, "B").rows == [("B", *["not reproduced"] * 3, "reproduced")]
