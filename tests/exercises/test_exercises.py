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
from helpers import NOTEBOOKS
from scipy import sparse
from solutions import answer_of

import dualnewton_lite as dn
from dualnewton_lite.course import check
from dualnewton_lite.course.lessons import find
from dualnewton_lite.exercises import Code, Number, Option, Proof
from dualnewton_lite.experiments import sweep

NAMES = [name for path in NOTEBOOKS for name in re.findall(r"### Exercise (\d\d\.\d+)", path.read_text("utf-8"))]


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
        ("06.4", [19.93, 6], "whole"),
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
        ("03.7", dn.Power(power=1.5, upper=2), "must be responsive"),
        ("04.8", dn.Problem([0], [1], [1, -1], dn.Power(upper=1)), "at its capacity"),
        ("04.8", dn.Problem([0], [1], [0, 0], dn.Power(power=4 / 3)), "are unique"),
        ("04.8", dn.Problem([0], [1], [1, -1, 0], dn.Power()), "connected"),
        ("09.5", dn.Problem([0, 0], [1, 1], [6, -6], dn.Power([1, 2], lower=0)), "no arc carries less"),
        ("06.8", lambda Q, rhs, eta: np.negative(rhs, out=rhs), "changes an array"),
        ("06.7", lambda Q, s, r, d: (s + d / 2, r - Q @ d / 2, d), "in place 3 of 3"),
        ("12.1", dn.method(lambda dual, p, step: iter([p])), "must `yield`"),
        ("12.7", partial(dn.lbfgs), "ours"),
        ("12.7", partial(dn.solve, progress=False), "passes do not count"),
        ("12.7", partial(dn.lbfgs, memory=3), "correct"),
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
        if np.isfinite(array).all():
            yield from (list(map(Fraction, listed)), list(map(repr, listed)), str(listed))
            yield "; ".join(str(Fraction(x).limit_denominator(10**9)).replace("-", "−") for x in listed)
            yield " ".join(repr(x).replace(".", ",") for x in listed)


def returning_form(function, k):
    def reshaped(*arguments):
        output = function(*arguments)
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
    "05.5": lambda: [returning_form(answer_of("05.5"), k) for k in range(16)],
    "05.6": lambda: [returning_form(lambda problem: dn.solve(problem).potential, k) for k in range(14)],
    "06.5": lambda: forms_of(answer_of("06.5")),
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
    if isinstance(exercise, Code) or name in ("05.5", "05.6"):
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


def test_an_unknown_name_lists_the_known():
    with pytest.raises(ValueError, match="that lesson has 02.1, 02.2"):
        check("2.9", 1)
