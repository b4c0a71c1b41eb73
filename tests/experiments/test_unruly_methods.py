"""Whatever one method does, a sweep ends, and keeps the rows of the others."""

import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress

import pytest

import dualnewton_lite as dn
from dualnewton_lite.experiments import run, sweep


def beside_ours(unruly, **options):
    methods = {"before": dn.dual_newton, "unruly": unruly, "after": dn.dual_newton}
    return sweep(methods=methods, problems={"small": dn.lattice(4, 5)}, progress=False, **options)


@dn.method
def exits(dual, p):
    yield p
    sys.exit(3)


@dn.method
def halves_for_ever(dual, p):
    p = dn.dual_newton(dual.problem, tol=1e-8).potential  # so that q stops falling at once, on a slow machine too
    while True:
        s, g = 1.0, dual.gradient(p)
        while dual.value(p - s * g) >= dual.value(p):
            s /= 2
        yield (p := p - s * g)


def ignores_errors(problem):
    while True:
        with suppress(Exception):
            sum(range(1000))


@pytest.mark.parametrize("in_threads", [False, True])
@pytest.mark.parametrize(
    ("unruly", "said"), [(exits, "SystemExit: 3"), (halves_for_ever, "interrupted"), (ignores_errors, "interrupted")]
)
def test_an_exit_or_an_endless_loop_is_one_failed_row(unruly, said, in_threads, monkeypatch):
    monkeypatch.setattr(run, "GRACE_SECONDS", 0)
    with ThreadPoolExecutor(2) if in_threads else nullcontext() as executor:
        study = beside_ours(unruly, cpu_limit=0.25, tol=1e-11, executor=executor)
    assert [row.converged for row in study] == [True, False, True] and said in study[1].message


def test_a_run_that_dask_cancels_is_one_failed_row(tmp_path):
    from distributed import Client

    started = tmp_path / "started"

    def waits(problem):
        started.touch()
        time.sleep(100)

    def restart():
        while not started.exists():
            time.sleep(0.05)
        client.restart()

    with Client(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as client:
        restarting = threading.Thread(target=restart, daemon=True)
        restarting.start()
        study = beside_ours(waits, executor=client)
        restarting.join()
    assert [row.method for row in study] == ["before", "unruly", "after"] and not study[1].converged
    assert all(row.converged or "cancel" in row.message.lower() for row in study)


def test_work_in_a_helper_thread_is_mentioned():
    def delegates(problem):
        def work():
            while time.thread_time() < 0.3:
                pass
            return dn.dual_newton(problem)

        with ThreadPoolExecutor(1) as helper:
            return helper.submit(work).result()

    assert ["other threads did most" in row.message for row in beside_ours(delegates)] == [False, True, False]
