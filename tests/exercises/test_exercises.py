import re
import sys
import threading
import time
import warnings
from fractions import Fraction
from functools import partial
from itertools import count, permutations

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from solutions import SOLUTIONS, answer_of

import dualnewton_lite as dn
from dualnewton_lite.course import check, numbers
from dualnewton_lite.course.can_you_beat_it.league import league
from dualnewton_lite.course.lessons import find
from dualnewton_lite.exercises import Code, Number, Option, Proof
from dualnewton_lite.experiments import sweep

# An exercise that no notebook sets any more is still tried, by its number.
NAMES = [*SOLUTIONS, *(number for number, name in numbers.NAMES.items() if name not in SOLUTIONS)]


@pytest.mark.parametrize("name", NAMES)
def test_each_known_mistake_gets_its_own_diagnosis(name):
    exercise = find(name)
    mistakes = getattr(exercise, "mistakes", {})
    if isinstance(exercise, Option):
        mistakes = {reply: option for option, reply in exercise.replies.items()}
    for diagnosis, wrong in mistakes.items():
        assert check(name, wrong).message == f"not yet. {diagnosis}"
    assert check(name, ...).message == "not attempted yet"
    for nonsense in (None, "banana", [[1, 2], [3]], lambda *_: None, -123.456, np.nan):
        assert not check(name, nonsense)


def with_fancy_indexing(tail, head, h, s):
    total = np.zeros(len(s))
    total[tail] += h * (s[tail] - s[head])
    total[head] -= h * (s[tail] - s[head])
    return total


def halving(phi, rho=0.1, sigma=0.9, *, share):
    """A Wolfe search whose Armijo test has `share` times the right term."""
    (value0, slope0), short, long, delta = phi(0), 0, np.inf, 1
    while True:
        value, slope = phi(delta)
        if value > value0 + share * rho * delta * slope0:
            long = delta
        elif slope < sigma * slope0:
            short = delta
        else:
            return delta
        delta = min(2 * delta, (short + long) / 2)


def exactly(Q, rhs, eta):
    return np.linalg.lstsq(Q.toarray(), rhs)[0]


def capped_cg(Q, rhs, eta, *, cap):
    s, r, d = 0 * rhs, rhs, rhs
    for _ in range(cap):
        if np.linalg.norm(r) <= eta * np.linalg.norm(rhs):
            break
        alpha = r @ r / (d @ Q @ d)
        s, before, r = s + alpha * d, r, rhs - Q @ (s + alpha * d)
        d = r + r @ r / (before @ before) * d
    return s


def capped_projection(y, *, cap):
    p = 1 - y.max()
    for _ in range(cap):
        p -= (np.maximum(y + p, 0).sum() - 1) / (y + p > 0).sum()
    return np.maximum(y + p, 0)


def grounded_descent(fixed, sign=1):
    @dn.method
    def descent(dual, p, step=0.2):
        while True:
            g = dual.gradient(p)
            g[fixed] = 0
            yield (p := p - sign * step * g)

    return descent


def plants_with_split_nodes():
    graph = nx.DiGraph([("source", "old"), ("source", "new"), ("old gate", "town"), ("new gate", "town")])
    graph.add_edges_from(
        [("old", "old gate", {"capacity": 6, "weight": 2}), ("new", "new gate", {"capacity": 4, "weight": 1})]
    )
    nx.set_node_attributes(graph, {"source": -7, "town": 7}, "demand")
    return graph


@pytest.mark.parametrize(
    "name, answer, words",
    [
        ("00.1", 0.61, "upside down"),
        ("00.1", -1.639, "sign is flipped"),
        ("00.2", " Lower ", "correct"),
        ("00.3", lambda total, coef: total / 2, "For the input"),
        ("00.3", lambda total: total, "raised TypeError"),
        ("01.2", lambda x, a, lower, upper: 0.5 * a * x * x, "forgot the bounds"),
        ("02.1", lambda t, a, lower, upper: t * t / a / 2, "without bounds"),
        ("02.3", [-1.5, 1.5], "sign is flipped"),
        ("03.1", 0.17, "more digits"),
        ("05.5", lambda phi: 1, "too long"),
        ("05.6", lambda problem: np.zeros(problem.n_nodes), "imbalance is still"),
        ("06.4", [19.93, 6], "integer"),
        ("06.1", with_fancy_indexing, "repeated node"),
        ("06.2", lambda Q, g: g * (g @ g) / (g @ Q @ g), "sign is flipped"),
        ("06.4", 20, "list of 2"),
        ("06.5", 1e-6, "Too tight"),
        ("06.5", 0.95, "Too loose"),
        ("01.5", 44.2, "Count the unknowns"),
        ("00.3", lambda total, coef: total / (1 + coef**-0.54), "0.67887334, not 0.67886029"),
        ("10.2", plants_with_split_nodes(), "correct"),
        ("01.4", 2.0, "correct"),
        ("03.3", 0, "correct"),
        ("03.3", np.inf, "It is f″ that is infinite"),
        ("07.2", "20 %", "correct"),
        ("08.3", "¼", "correct"),
        ("05.1", "6,2", "correct"),
        ("11.3", "13,809", "correct"),
        ("00.1", "1,639", "correct"),
        ("01.5", "4⁴", "Give one number."),
        ("02.2", "1 + 1", "yours has 2"),
        ("02.3", np.array([..., ...]), "not attempted"),
        ("02.1", lambda t, a, lower, upper: (x := np.clip(t / 2, lower, upper)) * t - a * x**2 / 2, "For the input"),
        ("09.4", lambda t, w, y, gamma, upper: np.clip(1 + (t - 3) / 0.5, 0, upper), "For the input"),
        ("05.5", partial(halving, share=-1), "Armijo"),
        ("05.5", partial(halving, share=0), "Armijo"),
        ("08.2", 255, "not yet"),
        ("06.4", [20, 7], "just enough"),
        ("02.7", ["F", "c", "b", "e", "a"], "correct"),
        ("02.7", "b → e → a", "Step a is not justified where it stands: nothing before it shows that the sum"),
        ("02.7", "b e d", "Step d is false"),
        ("02.7", "b, e", "not finished"),
        ("02.7", "b b e f c a", "at most once"),
        ("03.7", dn.Entropy(), "correct"),
        ("03.7", dn.Power(power=3), "It must rise"),
        ("03.7", dn.Power(power=1.5, upper=2), "must be free"),
        ("04.8", dn.Problem([0], [1], [1, -1], dn.Power(upper=1)), "at its capacity"),
        ("04.8", dn.Problem([0], [1], [0, 0], dn.Power(power=4 / 3)), "are unique"),
        ("04.8", dn.Problem([0], [1], [1, -1, 0], dn.Power()), "connected"),
        ("09.5", dn.Problem([0, 0], [1, 1], [6, -6], dn.Power([1, 2], lower=0)), "no arc carries less"),
        ("06.8", lambda Q, rhs, eta: np.negative(rhs, out=rhs), "changes an array"),
        ("06.7", lambda Q, s, r, d: (s + d / 2, r - Q @ d / 2, d), "in place 3 of 3"),
        ("12.1", dn.method(lambda dual, p, step: iter([p])), "must `yield`"),
        ("12.7", partial(dn.lbfgs), "ours"),
        ("own-solver", partial(dn.solve, progress=False), "calls dn.solve"),
        ("own-solver", partial(grounded_descent(-1), step=1e3), "On a "),
        ("own-solver", partial(dn.lbfgs, memory=10), "calls dn.lbfgs"),
        ("own-solver", lambda problem, **limits: dn.nesterov(problem, **limits), "calls dn.nesterov"),
        ("own-solver", dn.method(lambda dual, p: iter([dn.solve(dual.problem).potential])), "calls dn.solve"),
        ("own-solver", partial(dn.dual_newton, cg_tol=0.3), "calls dn.dual_newton"),
        ("own-solver", partial(dn.dual_newton, linear_solve=exactly), "correct"),
        ("own-solver", partial(dn.dual_newton, linear_solve="direct"), "correct"),
        ("own-solver", partial(dn.dual_newton, step_rule=partial(halving, share=1)), "correct"),
        ("newton-loop", lambda problem: dn.solve(problem).potential, "calls dn.solve"),
        ("newton-loop", lambda problem: dn.dual_newton(problem).potential, "calls dn.dual_newton"),
        ("rising-curvature", dn.Power(power=1.5, upper=4), "At t = 2 the best flow has a kink"),
        ("rising-curvature", dn.Power(power=1.5, lower=1), "At t = 1 the best flow has a kink"),
        ("rising-curvature", dn.Power(power=1.5, lower=0.99, upper=4.01), "correct"),
        ("loose-potentials", dn.Problem([0, 1], [1, 2], [1, -1 + 1e-9, -1e-9], dn.Power(lower=0)), "are unique"),
        ("loose-potentials", dn.Problem([0, 1], [1, 2], [1e-9, -1e-9, 0], dn.Power(lower=0)), "correct"),
        ("loose-potentials", dn.Problem([0], [1], [0, 0], dn.Power(lower=0, upper=1e-6)), "correct"),
        ("loose-potentials", dn.Problem([0], [1], [1e-6, -1e-6], dn.Power(upper=1e-6)), "at its capacity"),
        ("loose-potentials", dn.Problem([0, 1], [1, 2], [2, 0, -2], dn.Power(3, 2.5, upper=[2, 5])), "capacity"),
        ("loose-potentials", dn.Problem([0, 1], [1, 2], [2, -2, 0], dn.Power(3, 2.5, lower=0)), "correct"),
        ("cg-loop", partial(capped_cg, cap=10), "needs 150 steps"),
        ("cg-loop", partial(capped_cg, cap=100), "needs 150 steps"),
        ("cg-loop", partial(capped_cg, cap=150), "correct"),
        ("cg-loop", lambda Q, rhs, eta: rhs * (lambda: ...)(), "still `...`"),
        ("cg-loop", lambda Q, rhs, eta, earlier=...: Q @ earlier, "still `...`"),
        ("simplex-projection", partial(capped_projection, cap=5), "long ones"),
        ("simplex-projection", partial(capped_projection, cap=10), "long ones"),
        ("simplex-projection", partial(capped_projection, cap=50), "correct"),
        ("best-powers", lambda p, noise, total: np.clip(-1 / p - noise, 0, total), "For p ≥ 0"),
        ("13.1", lambda p, noise, total: np.clip(-1 / p - noise, 0, total), "correct"),
        ("best-powers", lambda p, a, b: np.where(p < 0, np.clip(-1 / p - a, 0, b), b), "correct"),
        ("gradient-descent", grounded_descent(-1), "correct"),
        ("gradient-descent", grounded_descent(-1, sign=-1), "That climbs"),
        ("gradient-descent", grounded_descent([0, -1]), "first go wrong at step 1"),
        ("gradient-by-hand", [1.5, -1.5, 0], "correct"),
        ("gradient-by-hand", [5, -4.5, -0.5], "forgot the bounds"),
        ("gradient-by-hand", [1.5, -1.5, 1], "Find the three tensions"),
        ("newton-step", np.array([6, 2, 0]), "correct"),
        ("step-that-misses", "3, 4, 0", "correct"),
        ("step-that-misses", [6, 2, 0], "That is the optimum"),
        ("wolfe-band", [0.1, 1.8, 0], "yours has 3"),
        ("which-assumption", "Co-finite", "correct"),
        ("which-assumption", "strict convexity", "Assumption 1 holds"),
        ("proof-breaks", "step 2", "correct"),
        ("proof-breaks", "the second step", "correct"),
        ("proof-breaks", "Step 3", "an earlier step"),
        ("proof-breaks", "step 2 or 3", "Answer with one of"),
        ("weak-duality-proof", "b, e, f, c and a", "correct"),
        ("weak-duality-proof", "step b, then e and then a", "not justified"),
    ],
)
def test_typical_answers(name, answer, words):
    assert words in check(name, answer).message


def test_checks_look_past_what_the_optimum_shows():
    plants = answer_of("10.2")
    plants.add_edge("source", "town", weight=100)  # unmet demand
    assert check("10.2", plants)
    del plants.edges["source", "old"]["capacity"]
    assert "Its limit is 6" in check("10.2", plants).message
    plan = {"shapes": [(10, 10)], "costs": ["cubic"], "cg_tols": [0.1, "shrinking"], "seeds": range(5, 15)}
    for cheat in ({"cpu_limit": 0}, {"tol": 10}):
        assert "stopped short" in check("07.4", sweep(**plan, **cheat)).message


def test_the_good_tolerances_form_one_interval():
    verdicts = "".join(check("06.5", eta).message[9:14] or "." for eta in find("06.5").samples)
    assert re.fullmatch(r"(Too t)+\.{20,}(Too l)+", verdicts)


@pytest.mark.parametrize("name, valid", [("02.7", 6), ("04.7", 3), ("05.8", 6)])
def test_a_proof_passes_in_every_valid_order_and_no_other(name, valid):
    """Two chains of two steps interleave in six ways, and a free step has three places."""
    proof = find(name)
    assert isinstance(proof, Proof)
    assert sum(proof.fault(order) is None for order in permutations(proof.steps)) == valid
    assert all(proof.fault(order) for order in permutations(proof.letters()))


def forms_of(value):
    """Ways of giving the same numbers."""
    array = np.asarray(value, dtype=float)
    yield from (
        array,
        array.tolist(),
        array[None],
        array.astype(object),
        array + 0j,
        sparse.csr_array(np.atleast_2d(array)),
    )
    with warnings.catch_warnings(action="ignore"):
        yield np.matrix(array)
    if array.ndim < 2:
        listed = array.ravel().tolist()
        yield from (array.reshape(-1, 1), tuple(listed), iter(listed), pd.Series(listed))
        if np.isfinite(array).all() and array.size < 40:  # nobody types more
            yield from (list(map(Fraction, listed)), list(map(repr, listed)), str(listed))
            yield "; ".join(str(Fraction(x).limit_denominator(10**9)).replace("-", "−") for x in listed)
            yield " ".join(repr(x).replace(".", ",") for x in listed)


def returning_form(function, k):
    def reshaped(*arguments):
        output = function(*arguments)
        if isinstance(output, np.ndarray) and output.size > 500:
            return output
        if isinstance(output, tuple):
            return [list(forms_of(part))[k % 11] for part in output]
        forms = list(forms_of(output))
        return forms[k % len(forms)]

    return reshaped


@pytest.mark.parametrize("name", NAMES)
def test_every_exercise_takes_a_right_answer_in_any_plain_form(name):
    exercise = find(name)
    if isinstance(exercise, Number):
        answers = forms_of(exercise.right)
    elif isinstance(exercise, Option):
        word = exercise.right
        answers = [f" ({word.upper()}) ", f"'{word}'.", f"Option {word}", [word], np.array([[word]]), {word}]
    elif isinstance(exercise, Code):
        answers = [returning_form(exercise.right, k) for k in range(16)]
    else:
        answers = JUDGED_ANSWERS[name]() if name in JUDGED_ANSWERS else [answer_of(name)]
    assert {repr(check(name.removeprefix("0"), answer)) for answer in answers} == {f"Exercise {name}: correct."}


JUDGED_ANSWERS = {
    "wolfe-search": lambda: [returning_form(answer_of("05.5"), k) for k in range(16)],
    "newton-loop": lambda: [returning_form(answer_of("newton-loop"), k) for k in range(14)],
    "best-tolerance": lambda: forms_of(answer_of("06.5")),
}


def stumbles(*arguments):
    return np.ones(2) @ np.ones(3)


def spins(*arguments):
    while True:
        pass


@pytest.mark.parametrize("name", NAMES)
def test_every_exercise_explains_a_bad_answer_in_the_readers_terms(name, monkeypatch):
    exercise = find(name)
    assert "Your answer is None" in check(name, None).message
    for nonsense in (
        "",
        "1/0",
        "__import__('os')",
        {},
        {1, 2},
        [],
        [None],
        object(),
        count(),
        10**400,
        1j,
        lambda *_: "x",
    ):
        verdict = check(name, nonsense)
        assert not verdict and "Error" not in verdict.message, nonsense
    if isinstance(exercise, Number):
        assert "yours has 7" in check(name, [1] * 7).message
    if isinstance(exercise, Code) or name in ("wolfe-search", "newton-loop"):
        assert re.search(r"7 numbers|has 7|one number, the step|gives \[", check(name, lambda *_: [1] * 7).message)
        said, *lines = check(name, stumbles).message.splitlines()
        line = f"    line {stumbles.__code__.co_firstlineno + 1}, in stumbles: return np.ones(2) @ np.ones(3)"
        assert "raised ValueError" in said and lines == [line]
        assert "raised SystemExit" in check(name, lambda *_: sys.exit()).message
        monkeypatch.setattr("dualnewton_lite.exercises.verdict.SECONDS", 0.05)
        assert "was stopped after" in check(name, spins).message


def test_a_stopped_answer_does_not_run_on_and_a_sleeping_one_is_left_behind(monkeypatch):
    monkeypatch.setattr("dualnewton_lite.exercises.verdict.SECONDS", 0.5)
    before, laps = set(threading.enumerate()), [0]
    assert "in spins" in check("02.1", spins).message and set(threading.enumerate()) <= before

    def stubborn(*arguments):
        while True:
            try:
                while True:
                    laps[0] += sum(range(2))
            except:  # noqa: E722 (students do)
                pass

    assert "was stopped" in check("02.1", stubborn).message
    stopped_at = laps[0]
    time.sleep(0.1)
    assert laps[0] == stopped_at > 0
    gate = threading.Event()
    assert "gate.wait()" in check("02.1", lambda *_: gate.wait()).message
    gate.set()


@pytest.mark.parametrize("name", ["2.5", 2.5, " Exercise 02.5", "02_5"])
def test_a_name_may_be_written_loosely(name):
    assert repr(check(name, "2/5")) == "Exercise 02.5: correct."


def test_a_number_and_its_name_are_the_same_exercise():
    assert len(numbers.NAMES) == 84
    assert [number for number, name in numbers.NAMES.items() if find(number) is not find(name)] == ["13.1"]
    assert repr(check(" Price_a_parcel", 0.4)) == "Exercise price-a-parcel: correct."


@pytest.mark.parametrize(
    "name, words",
    [
        ("5c", "is a label"),
        ("Exercise 12 G", "is a label"),
        ("wolf-serch", "mean 'wolfe-search'"),
        (len, "comes first"),
    ],
)
def test_what_is_no_name_is_explained(name, words):
    with pytest.raises(ValueError, match=words):
        check(name, 1)


def test_the_league_counts_work_that_passes_miss(monkeypatch):
    def slowly(Q, rhs, eta):
        until = time.thread_time() + 0.01
        while time.thread_time() < until:
            pass
        return exactly(Q, rhs, eta)

    monkeypatch.setattr("dualnewton_lite.course.can_you_beat_it.league.OURS", {"ours": dn.dual_newton})
    monkeypatch.setattr("dualnewton_lite.course.can_you_beat_it.league.unseen", lambda _: {"one": dn.lattice(4, 4)})
    assert re.search(r"2 +yours +1 of 1 +[\d.]+ +1.00", repr(league(partial(dn.dual_newton, linear_solve=slowly))))


def test_an_unknown_name_lists_the_known():
    with pytest.raises(ValueError, match="that lesson has 02.1, 02.2"):
        check("2.9", 1)
