import io
import sys

import numpy as np
import ot
import pytest
from helpers import SEEDS, assert_same
from hypothesis import given

import dualnewton_lite as dn
from dualnewton_lite.solvers.repairs import progress


def random_table(seed, most=25):
    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, most, 2)
    supply, demand = (rng.dirichlet(np.ones(count)) for count in (m, n))
    return supply, demand, ot.dist(rng.random((m, 2)), rng.random((n, 2)))


def plan(supply, demand, cost, epsilon, **options):
    result = dn.solve(dn.transport(supply, demand, cost, epsilon), **options)
    assert result.converged
    return result.flow.reshape(np.shape(cost))


@given(seed=SEEDS)
def test_it_agrees_with_pot(seed):
    supply, demand, cost = random_table(seed)
    theirs = ot.sinkhorn(supply, demand, cost, 0.03, numItermax=10**5, stopThr=1e-12)
    assert plan(supply, demand, cost, 0.03) == pytest.approx(theirs, abs=1e-8)
    assert plan(supply, demand, cost, 0) == pytest.approx(ot.emd(supply, demand, cost), abs=1e-12)


@given(seed=SEEDS)
def test_zero_and_tiny_masses_any_units_and_a_small_epsilon(seed):
    (supply, demand, cost), rng = random_table(seed), np.random.default_rng(seed)
    for mass in (supply, demand):
        mass[1:] *= rng.choice([0, 1e-40, 1, 1], mass.size - 1)
        mass *= 1e5 / mass.sum()
    unit, epsilon = 10.0 ** rng.integers(-9, 10), 1e-4 * np.ptp(cost)
    result = dn.solve(dn.transport(supply, demand, unit * (cost - 3), unit * epsilon))
    found = result.flow.reshape(cost.shape)
    assert result.converged and np.allclose([*found.sum(axis=1), *found.sum(axis=0)], [*supply, *demand], 1e-7, 0)
    assert found.ravel() == pytest.approx(
        result.problem.cost.flow(result.problem.tension(result.potential)), rel=1e-6, abs=1e-200
    )
    assert -1e-7 <= ((found * cost).sum() / 1e5 - ot.emd2(supply / 1e5, demand / 1e5, cost)) <= epsilon * np.log(25)


@pytest.mark.parametrize("known", [{}, {"flow": lambda t: np.exp(t / 1e-3)}], ids=["searched", "given"])
def test_a_custom_entropy_needs_no_table(known):
    supply, demand, cost = random_table(0)
    functions = lambda x: 1e-3 * (x * np.log(x) - x), lambda x: 1e-3 * np.log(x), lambda x: 1e-3 / x
    problem = dn.transport(supply, demand, cost).replace(
        cost=dn.Custom(*functions, lower=0, linear=cost.ravel(), **known)
    )
    result = dn.solve(problem)
    assert result.iterations < 80 and result.flow == pytest.approx(plan(supply, demand, cost, 1e-3).ravel(), abs=1e-7)


def test_entropy_is_saved_and_a_warm_start_skips_the_cooling(tmp_path):
    problem = dn.transport(*random_table(1), 1e-3)
    problem.save(tmp_path / "plan.json")
    assert_same(again := dn.read(tmp_path / "plan.json"), problem)
    assert dn.solve(again, start=dn.solve(problem).potential).iterations == 0


@pytest.mark.parametrize(
    "given, message",
    [
        (([1, -1], [0], [[1], [1]]), "source 1: supply is negative"),
        (([1], [1], [1, 2]), "1 row for the sources and 1 column"),
        (([1], [1, 0], [[1, np.nan]]), r"cost\[0, 1\] is nan"),
        (([1], [1], [[1]], -1), "epsilon must be"),
        (([2], [1], [[1]]), "balance=True"),
    ],
)
def test_a_bad_table_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        dn.transport(*given)


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("stream, shown", [(Terminal(), True), (io.StringIO(), False)])
def test_a_long_solve_shows_its_progress_only_to_a_person_and_can_be_interrupted(monkeypatch, stream, shown):
    def impatient(iterate):
        if iterate.number == 3:
            raise KeyboardInterrupt

    monkeypatch.setattr(progress, "LONG_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", stream)
    with pytest.raises(KeyboardInterrupt):
        dn.solve(problem := dn.lattice(8, 8), callback=impatient)
    assert ("step 3, imbalance" in stream.getvalue()) == shown and dn.solve(problem).converged


@pytest.mark.parametrize("epsilon", [0, 0.1])
def test_nothing_to_ship(epsilon):
    assert not plan([0, 0], [0, 0], [[1, -2], [2, 1]], epsilon).any()
