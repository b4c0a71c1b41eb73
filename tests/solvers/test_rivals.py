import numpy as np
import pytest
from helpers import FAMILIES, SEEDS, assert_optimal, random_problem
from hypothesis import given, settings

import dualnewton_lite as dn
from dualnewton_lite.model.tree import tree_flow
from dualnewton_lite.solvers.rivals.relaxation import colour_classes

each_rival = pytest.mark.parametrize("rival", [dn.relaxation, dn.primal_newton])


@each_rival
@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=10)
@given(seed=SEEDS)
def test_rivals_agree_with_dual_newton(rival, family, seed):
    for problem in (random_problem(seed, family), dn.lattice(3, 4, cost=family, seed=seed)):
        result = rival(problem)
        assert_optimal(problem, result)
        assert result.objective == pytest.approx(dn.dual_newton(problem).objective, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_primal_iterates_are_feasible_after_the_first_phase(family):
    problem = dn.lattice(32, 32, cost=family, seed=1)
    result = dn.primal_newton(problem, keep_iterates=True)
    assert 0 < result.first_phase_iterations < result.iterations
    assert 0 < result.first_phase_seconds < result.history.time[-1]
    for flow in result.history.flow[result.first_phase_iterations :]:
        assert np.abs(problem.imbalance(flow)).max() < 1e-10 and np.isfinite(problem.cost.value(flow)).all()
    assert result.objective == pytest.approx(dn.dual_newton(problem).objective, rel=1e-6)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_sweep_leaves_the_last_colour_exactly_balanced_and_lowers_q(family):
    problem = dn.lattice(4, 4, cost=family)
    history = dn.relaxation(problem, tol=1e-5, keep_iterates=True).history
    assert np.abs(problem.imbalance(history.flow[3])[colour_classes(problem)[-1]]).max() < 1e-6
    assert np.diff(history.dual_value).max() < 1e-9


@given(seed=SEEDS)
def test_tree_flow_balances_on_a_tree(seed):
    problem = random_problem(seed)
    flow = tree_flow(problem, np.random.default_rng(seed).random(problem.n_arcs), problem.supply)
    assert np.abs(problem.imbalance(flow)).max() < 1e-12 and np.count_nonzero(flow) < problem.n_nodes


@each_rival
def test_rivals_take_components_and_unbounded_arcs(rival):
    problem = dn.Problem([0, 0, 3, 3], [1, 1, 4, 3], [2, -2, 0, -1, 1], dn.Power([1, 2, 3, 4], 3))
    assert_optimal(problem, rival(problem))


@each_rival
def test_rivals_refuse_infeasibility_and_admit_stopping_short(rival):
    with pytest.raises(dn.InfeasibleError):
        rival(dn.Problem([0], [1], [2, -2], dn.Power(upper=1)))
    with pytest.warns(dn.ConvergenceWarning, match="max_iterations"):
        assert not rival(dn.lattice(5, 6), max_iterations=2).converged
