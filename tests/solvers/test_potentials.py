"""Small networks that mix every family of cost: the flows, the potentials and the gap are all checked afresh."""

import numpy as np
import pytest
from helpers import assert_priced_at_its_flow, assert_trustworthy, fast_growing_arc, idle_problem, mixed_problem
from scipy.optimize import brentq

import dualnewton_lite as dn
from dualnewton_lite.model.kkt import TerminationTest
from dualnewton_lite.solvers.repairs.presolve import without_fixed_arcs


@pytest.mark.parametrize("seed", [*range(40), 90, 109, 166, 253, 582, 1969, 2049, 2087])  # the last few have full cuts
def test_small_mixed_networks(seed):
    problem, marginals = mixed_problem(seed)
    assert_trustworthy(result := dn.solve(problem), marginals)
    assert result.iterations < 40


@pytest.mark.parametrize("seed", range(12))
def test_small_networks_with_fast_growing_costs(seed):
    problem, marginals = mixed_problem(seed, fast_growing_arc)
    assert_trustworthy(dn.solve(problem), marginals)


@pytest.mark.parametrize("first, second", [(1, 100), (1, 1e6), (40, 100)])
def test_a_cosh_arc_beside_a_large_flow(first, second):
    cost = dn.Mixed([([0], dn.Custom(np.cosh, np.sinh, np.cosh)), ([1], dn.Power())])
    result = dn.solve(dn.Problem([0, 1], [1, 2], [first, second - first, -second], cost))
    assert result.converged and result.flow == pytest.approx([first, second]) and result.iterations < 15


@pytest.mark.parametrize("s", [1e-3, 1e-7])
@pytest.mark.parametrize("knee, lower, upper", [(0, 0, np.inf), (0, 0, 1e9), (0, -1, 1), (2, 0, np.inf)])
def test_overflow_far_from_the_answer_is_no_reason_to_refuse(s, knee, lower, upper):
    def marginal(x):
        return np.exp((x - knee) / s)

    steep = dn.Custom(lambda x: s * marginal(x), marginal, lambda x: marginal(x) / s, lower=lower, upper=upper)
    result = dn.solve(dn.Problem([0, 0], [1, 1], [5, -5], dn.Mixed([([0], steep), ([1], dn.Power())])))
    best = brentq(lambda x: (x - knee) / s - np.log(5 - x), knee, knee + 1, xtol=1e-15)
    assert result.converged and result.flow[0] - knee == pytest.approx(best - knee, rel=1e-6)


def test_a_wrong_derivative_is_still_caught_in_a_cost_that_overflows():
    with pytest.raises(ValueError, match="curvature is not the derivative"):
        dn.Custom(lambda x: np.exp(1e3 * x) / 1e3, lambda x: np.exp(1e3 * x), lambda x: np.exp(1e3 * x), lower=0)


@pytest.mark.parametrize("power", [1.01, 1.1, 1.5])
def test_an_idle_arcs_tension_is_its_marginal_cost_at_zero(power):
    result = dn.solve(dn.Problem([0, 1], [1, 2], [1, -1, 0], dn.Power(1, [2, power], [0, 0.5])))
    assert result.converged and result.potential == pytest.approx([1.5, 0.5, 0], abs=1e-7)


@pytest.mark.parametrize("seed", [*range(40), 76, 92, 442])  # in the last few, idle nodes pass flows below 1e-30
def test_networks_with_idle_nodes(seed):
    assert_priced_at_its_flow(dn.solve(idle_problem(seed)))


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
    result, test = dn.solve(problem), TerminationTest(problem, 1e-8)
    assert not test.fault(result.flow, result.potential)
    assert test.fault(result.flow, result.potential + 1e16 * np.array([1, 1, 0, 0, 1]))


def test_a_forest_needs_few_steps():
    costs = [dn.Power(0.04, 1.2, 3.97, 0, 7.16), dn.OneLog(8.03, 0.1, 2.67, 3.67), dn.Entropy(8.28, 1)]
    costs += [dn.Power(0.02, 5, 4.24, 0.77, 0.77), dn.Power(0.75, 5, 0.99, -3.43, 4.11), dn.Power(0, 5, -0.42, 0, 7.38)]
    supply = [-6.32, 6.32, 6.61, 3.67, -4.24, 4.24, -7.38, -2.9]
    result = dn.solve(
        dn.Problem([1, 3, 5, 7, 3, 2], [0, 7, 4, 2, 4, 6], supply, dn.Mixed([([k], c) for k, c in enumerate(costs)]))
    )
    assert result.flow == pytest.approx([6.32, 3.67, 4.24, 0.77, 0, 7.38], abs=1e-6) and result.iterations < 60


def test_a_start_that_has_slid_across_a_full_cut_is_pulled_in():
    problem = dn.Problem([0, 1, 1], [1, 2, 2], [2, 0, -2], dn.Power([1, 1, 3], 2, 1, 0, [2, 9, 9]))
    result = dn.solve(problem, start=[1e16, 0, 0])
    assert result.converged and result.potential == pytest.approx([5.5, 2.5, 0]) and abs(result.duality_gap) < 1e-7


def test_a_tension_within_the_tolerance_does_not_excuse_an_open_gap():
    problem = dn.Problem([0], [1], [1, -1], dn.Power(0, 2, 1, 0, 1e12))
    residuals = TerminationTest(problem, 1e-8)(np.ones(1), np.array([1 + 1e-9, 0]))
    assert not residuals.wrong_tensions.any() and residuals.dual_value == pytest.approx(999, rel=1e-3)
    assert "duality gap" in residuals.fault


@pytest.mark.parametrize("capacity", [1e6, 1e12, 1e30])
@pytest.mark.parametrize("curved", [0, 0.7])
def test_a_huge_capacity_leaves_the_gap_closed(capacity, curved):
    cost = dn.Power([0, 0, curved], 2, [0.1, 0.2, 0.05], 0, [capacity, capacity, 1])
    result = dn.solve(dn.Problem([0, 1, 0], [1, 2, 2], [3.3, 0, -3.3], cost))
    assert result.converged and result.potential == pytest.approx([0.3, 0.2, 0]) and abs(result.duality_gap) < 1e-7


@pytest.mark.parametrize("seed", range(20))
def test_taking_out_fixed_arcs_leaves_the_dual_function_as_it_was(seed):
    problem = mixed_problem(seed)[0]
    network, potential = without_fixed_arcs(problem), np.random.default_rng(seed).normal(size=problem.n_nodes)
    before, after = (
        each.cost.conjugate(each.tension(potential)).sum() - each.supply @ potential for each in (problem, network)
    )
    assert after == pytest.approx(before)
    assert np.array_equal(network.tail == network.head, problem.cost.lower == problem.cost.upper)


def test_a_huge_fixed_flow_does_not_blur_a_small_one_beside_it():
    fixed = 1e12 + 0.5
    cost = dn.Power([1, 1, 3], 2, 0, [fixed, 0, 0], [fixed, 9, 9])
    result = dn.solve(dn.Problem([0, 1, 1], [1, 2, 2], [fixed, 4 - fixed, -4], cost))
    assert result.converged and result.flow == pytest.approx([fixed, 3, 1], abs=1e-7, rel=0)


@pytest.mark.parametrize("supply", [0.1, 1, 1e4])
@pytest.mark.parametrize("power", [1.2, 2, 3, 5])
@pytest.mark.parametrize("lower", [0, -np.inf])
def test_all_the_flow_may_move_for_free(supply, power, lower):
    result = dn.solve(dn.Problem([0, 0], [1, 1], [supply, -supply], dn.Power([0, 1], power, lower=lower)))
    assert result.converged and result.flow == pytest.approx([supply, 0], abs=1e-4 * supply)
    assert abs(result.potential[0]) < 1e-12 * supply ** (power - 1)


def test_a_fixed_arc_may_miss_its_supply_by_less_than_the_tolerance():
    def with_supply(third):
        return dn.Problem([0, 1], [1, 2], [third, -0.1, 0.1 - third], dn.Power(lower=[1 / 3, 0], upper=[1 / 3, 9]))

    assert dn.solve(with_supply(0.333333333)).converged
    with pytest.raises(dn.InfeasibleError, match="0} must send out only 0.33, but .* force at least 0.3333"):
        dn.solve(with_supply(0.33))


def test_entropic_arcs_with_nothing_to_carry_are_empty_at_once():
    result = dn.solve(dn.Problem([0, 0], [1, 2], [0, 0, 0], dn.Entropy([4.25, 0.25], [0.44, 1.37])))
    assert result.converged and result.iterations == 0 and not result.flow.any()


@pytest.mark.parametrize("height", [1e6, 1e12, 1e300])
@pytest.mark.parametrize("seed", range(6))
def test_an_absurd_start_does_no_harm(height, seed):
    problem, marginals = mixed_problem(seed)
    start = height * np.random.default_rng(seed).normal(size=problem.n_nodes)
    assert_trustworthy(dn.solve(problem, start=start), marginals)
