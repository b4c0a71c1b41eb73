"""A check must fail wrong answers: every small mutation of a worked solution, unless it is right too."""

import re
import warnings

import pytest
from solutions import RELEASED, SOLUTIONS, answer_of, mutants

from dualnewton_lite.course import check

# The mutants that still answer their exercise: for each reason, the exercises and the lines that it covers.
EQUIVALENT = {
    "the exercise promises no test on a kink": ("bounded-curvature", r"lower <= t / a < upper|lower < t / a <= upper"),
    "an exact tie may go either way": (
        "wolfe-search newton-loop cg-loop largest-lattice backtracking simplex-projection",
        r"value >= value0|slope <= sigma|\(g\) < 1e-06|\(r\) >= eta|\[0\] >= value|\(g\) >= 1e-10",
    ),
    "the limit is not reached": ("wolfe-search newton-loop largest-lattice", r"range\((61|501)\)"),
    "any factor above 1 finds a long step": ("wolfe-search largest-lattice", r"3 \* delta"),
    "a scalar 0 broadcasts": ("cg-loop", r"zeros_like\(\d"),
    "it still picks a tolerance in the bowl": ("best-tolerance", r"best_eta = min|dn\.lattice|\+ 31 \*"),
    "eleven new seeds are at least ten": ("own-experiment", r"range\(5, 16\)"),
    "with slightly other costs it is still Braess's network": (
        "less-flow",
        r"tail=\[0, 0, 1, 2, 1\], head=\[1, 2, 3, 3, 2\]",
    ),
    "a common shift of the potentials changes nothing": ("heavy-ball", r"^v = 1$"),
    "any method that converges may enter": ("own-solver", r"step|recent|short|if s @ y"),
    "any start with g >= 0 will do": ("simplex-projection", r"y\.max\(\), 2\.0"),
    "the cost is still not convex, and still least at b": ("dent-without-gap", r"^costs = "),
}


def passes(name, source):
    with warnings.catch_warnings(action="ignore"):
        try:
            answer = answer_of(name, source)
        except Exception:  # the cell itself fails, and the reader sees that
            return False
        return bool(check(name, answer))


@pytest.mark.parametrize("name", SOLUTIONS)
def test_each_mutant_of_a_solution_fails(name, monkeypatch):
    assert passes(name, None)
    monkeypatch.setattr("dualnewton_lite.exercises.verdict.SECONDS", 0.4)  # for those that loop
    excuses = [pattern for names, pattern in EQUIVALENT.values() if name in names.split()]
    mutated = mutants(SOLUTIONS[name][0])
    suspects = [line for line in mutated if not any(re.search(pattern, line) for pattern in excuses)]
    assert [line for line in suspects if passes(name, mutated[line])] == []


def test_each_excuse_is_for_a_real_mutant():
    for names, pattern in EQUIVALENT.values():
        assert all(any(re.search(pattern, line) for line in mutants(SOLUTIONS[name][0])) for name in names.split())


@pytest.mark.parametrize("release", RELEASED)
def test_the_released_solutions_still_pass(release):
    solutions = RELEASED[release]
    assert [name for name in solutions if not check(name, answer_of(name, solutions=solutions))] == []
