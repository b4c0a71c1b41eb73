"""Small networks that mix every family of cost: the flows, the potentials and the gap are all checked afresh."""

import numpy as np
import pytest
from helpers import assert_trustworthy, mixed_problem

import dualnewton_lite as dn
from dualnewton_lite.model.judge import Judge


@pytest.mark.parametrize("seed", [*range(40), 90, 109, 166, 253, 582])  # the last few have full cuts
def test_small_mixed_networks(seed):
    problem, marginals = mixed_problem(seed)
    assert_trustworthy(result := dn.solve(problem), marginals)
    assert result.iterations < 40


def across_a_fixed_arc(order):
    costs = [
        dn.Power(0.45, 1.852, 3.92, 0, 7.78),
        dn.Power(0, 2, 4.59, 5.03, 5.03),
        dn.Power(1.46, 1.2, 2.05, 6.47, 11.47),
    ]
    costs += [dn.OneLog(-0.93, 1.45, 0.98, 2.98), dn.LinearLog(3.92, 0.04, 3.87, 6.87)]
    supply = np.array([2.78, 9.1, 1.44, -6.47, -6.85])[np.argsort(order)]
    return dn.Problem(
        order[[0, 1, 2, 1, 1]], order[[1, 2, 3, 4, 4]], supply, dn.Mixed([([k], c) for k, c in enumerate(costs)])
    )


@pytest.mark.parametrize("seed", range(8))
def test_potentials_do_not_slide_across_a_fixed_arc(seed):
    result = dn.solve(across_a_fixed_arc(np.random.default_rng(seed).permutation(5)))
    assert result.converged and np.abs(result.potential).max() < 100 and abs(result.duality_gap) < 1e-6


def test_fixed_arcs_that_cannot_balance_are_refused():
    for coef, lower, upper in [([1, 1], [1, 2], [1, 2]), ([1, 1], [1, 0], [1, 5])]:
        with pytest.raises(dn.InfeasibleError):
            dn.solve(dn.Problem([0, 1], [1, 2], [2, 0, -2], dn.Power(coef, 2, 0, lower, upper)))


def test_a_great_height_excuses_no_wrong_tension():
    problem = across_a_fixed_arc(np.arange(5))
    result, judge = dn.solve(problem), Judge(problem, 1e-8)
    assert not judge.fault(result.flow, result.potential)
    assert judge.fault(result.flow, result.potential + 1e16 * np.array([1, 1, 0, 0, 1]))


def test_a_forest_needs_few_steps():
    costs = [dn.Power(0.04, 1.2, 3.97, 0, 7.16), dn.OneLog(8.03, 0.1, 2.67, 3.67), dn.Entropy(8.28, 1)]
    costs += [dn.Power(0.02, 5, 4.24, 0.77, 0.77), dn.Power(0.75, 5, 0.99, -3.43, 4.11), dn.Power(0, 5, -0.42, 0, 7.38)]
    supply = [-6.32, 6.32, 6.61, 3.67, -4.24, 4.24, -7.38, -2.9]
    result = dn.solve(
        dn.Problem([1, 3, 5, 7, 3, 2], [0, 7, 4, 2, 4, 6], supply, dn.Mixed([([k], c) for k, c in enumerate(costs)]))
    )
    assert result.flow == pytest.approx([6.32, 3.67, 4.24, 0.77, 0, 7.38], abs=1e-6) and result.iterations < 60
