"""`converged` is true of every node and arc, however their sizes differ."""

import numpy as np
import pytest
from helpers import assert_right_everywhere, planted_problem

import dualnewton_lite as dn
from dualnewton_lite.model.kkt import TerminationTest

BIG = pytest.mark.parametrize("big", [1e8, 1e9, 1e15])
CURVED = pytest.mark.parametrize("curved", [1, 0], ids=["quadratic", "linear"])


@BIG
@CURVED
def test_a_small_customer_beside_a_large_one_is_served(big, curved):
    result = dn.solve(dn.Problem([0, 0], [1, 2], [big + 2, -big, -2], dn.Power([curved / big, curved], 2, [1, 1e3], 0)))
    assert result.converged and result.flow == pytest.approx([big, 2], rel=1e-8)


@BIG
def test_a_small_component_beside_a_large_one_is_solved(big):
    cost = dn.Power([1 / big, 1, 3], [2, 3, 3], [1, 5, 5], 0)
    result = dn.solve(dn.Problem([0, 2, 2], [1, 3, 3], [big, -big, 2, -2], cost))
    assert result.converged and result.flow[1:] == pytest.approx(2 * np.array([3**0.5, 1]) / (1 + 3**0.5), rel=1e-7)


@CURVED
def test_a_small_flow_between_two_large_nodes_is_not_lost(curved):
    cost = dn.Power(curved * np.array([1e-9, 1e-9, 1]), 2, [1, 1, 1e3], 0)
    result = dn.solve(dn.Problem([0, 2, 0], [1, 3, 3], [1e9 + 2, -1e9, 1e9, -1e9 - 2], cost))
    assert result.converged and result.flow[2] == pytest.approx(2, abs=1e-5)


def test_a_huge_penalty_in_use_does_not_blur_the_small_costs():
    cost = dn.Power([1, 3, 0, 0], 2, [0, 0, 0, 1e9], 0, [1e9, 1e9, 4, 1e9])
    result = dn.solve(dn.Problem([0, 0, 1, 0], [1, 1, 2, 2], [5, 0, -5], cost))
    assert result.converged and result.flow == pytest.approx([3, 1, 4, 1], abs=1e-6)


@pytest.mark.parametrize("linear_share", [0, 0.4, 1])
@pytest.mark.parametrize(
    "seed", [*range(40), 194, 342, 481, 571, 814, 843, 1171, 2411]
)  # in the last few, rounding reaches the small arcs
def test_a_planted_optimum_is_found(linear_share, seed):
    problem, best = planted_problem(seed, linear_share)
    result = dn.solve(problem)
    assert_right_everywhere(result, best)
    prices = np.abs(problem.cost.marginal(best)) + np.abs(problem.cost.linear)
    assert abs((problem.cost.value(result.flow) - problem.cost.value(best)).sum()) <= 1e-7 * prices @ (
        best + result.flow
    )


@CURVED
def test_a_small_shortfall_beside_a_large_flow_is_infeasible(curved):
    cost = dn.Power([curved * 1e-12, curved], 2, 1, 0, [np.inf, 1.5])
    with pytest.raises(dn.InfeasibleError, match="2} must take in 2, but its arcs allow at most 1.5"):
        dn.solve(dn.Problem([0, 0], [1, 2], [1e12 + 2, -1e12, -2], cost))


def test_a_small_log_arc_beside_a_large_flow_is_feasible():
    cost = dn.Mixed([([0], dn.Power(1e-12)), ([1], dn.LinearLog())])
    assert dn.solve(dn.Problem([0, 0], [1, 2], [1e12 + 0.125, -1e12, -0.125], cost)).flow[1] == pytest.approx(0.125)


def test_where_it_falls_short_it_names_the_node():
    problem = dn.Problem(
        [0, 0], [1, 2], [1e9 + 2, -1e9, -2], dn.Power([1e-9, 1], 2, [1, 1e3], 0), names=["works", "city", "farm"]
    )
    assert "node farm is out of balance by 2" in TerminationTest(problem, 1e-8).fault(
        np.array([1e9, 0]), np.array([0.0, -2, 0])
    )
    with pytest.warns(dn.ConvergenceWarning, match="node .* out of balance.*double precision"):
        assert not dn.solve(dn.lattice(12, 12, cost="cubic"), tol=1e-19).converged


@pytest.mark.parametrize(
    "cost, share",
    [
        (dn.Power([1e9, 1, 3], 2, [0, 0.5, 0]), 0.625),
        (dn.Power([1, 1, 3], 3, [0, 0.5, 0]), 0.5),
        (dn.Power([1, 1, 3], 4), 1 / (1 + 3 ** (-1 / 3))),
    ],
)
def test_a_small_flow_splits_rightly_although_the_potentials_are_too_large_to_show_its_tension(cost, share):
    result = dn.solve(dn.Problem([1, 0, 0], [2, 1, 1], [1, 1e9, -1e9 - 1], cost))
    assert result.converged and result.flow[1:] == pytest.approx([share, 1 - share], rel=1e-6)
