import pickle

import numpy as np
import pytest
from helpers import FAMILIES, SEEDS, random_problem, slope
from hypothesis import given
from scipy import sparse
from scipy.optimize import linprog
from scipy.sparse.csgraph import connected_components

import dualnewton_lite as dn
from dualnewton_lite.model.feasibility import check_feasible
from dualnewton_lite.model.problem import components


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"head": [2]}, "arc 0: head is not a node number"),
        ({"tail": [0.5]}, "arc 0: tail"),
        ({"supply": [1, -2]}, "unbalanced"),
        ({"supply": [1, np.nan]}, "node 1: supply is NaN"),
        ({"cost": dn.Power(coef=[1, 2])}, "2 entries, but there is 1 arc"),
        ({"names": ["a", "a"]}, "two nodes are named 'a'"),
        ({"positions": [[0, 0]]}, "positions"),
    ],
)
def test_bad_problems_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        dn.Problem([0], [1], [1, -1], dn.Power()).replace(**changes)


def test_text_stays_text_in_html():
    html = dn.Problem([0], [1], [1, -1], dn.Power(), about={"title": "<script>$x$"})._repr_html_()
    assert "&lt;script&gt;" in html and "$x$" not in html


@pytest.mark.parametrize("family", FAMILIES)
@given(seed=SEEDS)
def test_gradient_and_hessian_match_finite_differences(family, seed):
    dual = dn.Dual(random_problem(seed, family))
    p, s = np.random.default_rng(seed + 1).normal(0, 3, (2, 6))
    assert slope(lambda d: dual.value(p + d * s), 0.0) == pytest.approx(dual.gradient(p) @ s, abs=1e-6)
    assert slope(lambda d: dual.gradient(p + d * s), 0.0) == pytest.approx(dual.hessian(p) @ s, abs=1e-5)


@given(seed=SEEDS)
def test_feasibility_agrees_with_linear_programming_and_the_cut_proves_it(seed):
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    problem = problem.replace(supply=problem.supply * rng.uniform(0.7, 1.6))
    bounds = np.column_stack([problem.cost.lower, problem.cost.upper])
    if linprog(np.zeros(problem.n_arcs), A_eq=problem.incidence(), b_eq=problem.supply, bounds=bounds).success:
        assert dn.dual_newton(problem).converged
        return
    with pytest.raises(dn.InfeasibleError) as caught:
        dn.dual_newton(problem)
    crossing = problem.incidence().toarray()[caught.value.nodes].sum(axis=0)
    assert problem.supply[caught.value.nodes].sum() > (crossing[:, None] * bounds).max(axis=1).sum()


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
def test_a_full_cut_is_feasible_unless_costs_are_infinite_on_it(unit):
    def pair(cost, extra=0.0):
        return dn.Problem([0, 0], [1, 1], np.array([1, -1]) * (0.3 + extra) * unit, cost)

    upper = np.array([0.1, 0.2]) * unit
    check_feasible(pair(dn.Power(upper=upper)))
    with pytest.raises(dn.InfeasibleError, match="at most"):
        check_feasible(pair(dn.Power(upper=upper), 1e-9))
    with pytest.raises(dn.InfeasibleError, match="arcs 0, 1 at their bounds"):
        check_feasible(pair(dn.LinearLog(upper=upper)))


def test_components_must_balance_separately_and_the_error_survives_pickling():
    with pytest.raises(dn.InfeasibleError, match="component") as caught:
        dn.dual_newton(dn.Problem([0, 2], [1, 3], [2, -1, 1, -2], dn.Power()))
    assert pickle.loads(pickle.dumps(caught.value)).nodes.tolist() == [0, 1]


@pytest.mark.parametrize("family", FAMILIES)
@given(seed=SEEDS)
def test_theorem_2(family, seed):
    problem = random_problem(seed, family)
    first = dn.dual_newton(problem, tol=1e-11)
    second = dn.dual_newton(problem, tol=1e-11, start=np.random.default_rng(seed).normal(0, 30, 6))
    assert first.flow == pytest.approx(second.flow, abs=1e-6)
    assert dn.uniqueness(first).applies  # random supplies never fill a cut exactly
    assert first.potential == pytest.approx(second.potential, abs=1e-5)
    assert np.linalg.eigvalsh(dn.Dual(problem).hessian(first.potential).toarray()[:-1, :-1])[0] > 1e-9


@given(seed=SEEDS)
def test_a_full_cut_splits_the_report_and_opens_a_valley(seed):
    left, right = random_problem(seed), random_problem(seed + 1)
    parameters = {name: [*getattr(left.cost, name), *getattr(right.cost, name), 1] for name in left.cost.parameters}
    parameters["power"][-1], parameters["lower"][-1] = 2, 0
    supply = np.concatenate([left.supply, right.supply]) + np.eye(12)[0] - np.eye(12)[6]
    tail, head = [*left.tail, *right.tail + 6, 0], [*left.head, *right.head + 6, 6]
    problem = dn.Problem(tail, head, supply, dn.Power(**parameters))
    result = dn.dual_newton(problem, tol=1e-11)
    report = dn.uniqueness(result)
    assert not report.applies and [nodes.tolist() for nodes in report.components] == [[*range(6)], [*range(6, 12)]]
    assert np.abs(dn.Dual(problem).gradient(result.potential + 5.0 * (np.arange(12) < 6))).max() < 1e-8


@pytest.mark.parametrize(
    "cost, reason",
    [(dn.Power(power=4 / 3), "2 components"), (dn.Power(power=3), "does not exist"), (dn.Power(lower=0), "kink")],
)
def test_the_report_says_why_the_theorem_is_silent(cost, reason):
    report = dn.uniqueness(dn.dual_newton(dn.Problem([0], [1], [0, 0], cost)))
    assert report.verdict == "Theorem 2 does not apply" and reason in report.reason


@pytest.mark.parametrize("seed", range(20))
def test_components_are_numbered_as_scipy_numbers_them(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 300)
    path = rng.permutation(count)
    tail, head = (path[1:], path[:-1]) if seed % 5 == 0 else rng.integers(count, size=(2, rng.integers(count)))
    links = sparse.coo_array((np.ones(tail.size), (tail, head)), shape=(count, count))
    assert np.array_equal(components(count, tail, head), connected_components(links, directed=False)[1])
