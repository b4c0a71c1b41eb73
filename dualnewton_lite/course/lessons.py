"""The lessons in order, and the way from an exercise's name to its answer."""

import base64
import re
import sys
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from ..exercises import Exercise, Verdict, judge
from ..exercises.kinds import THREE_DIGITS
from ..exercises.own import own_exercise
from .numbers import NAMES, as_number

# Each is a folder here, and with its number in front a notebook.
LESSONS = {
    "00": "start_here",
    "01": "flows_and_costs",
    "02": "deriving_the_dual",
    "03": "conjugate_curvature",
    "04": "uniqueness",
    "05": "descent",
    "06": "inexact_cg",
    "07": "convergence_experiments",
    "08": "rivals",
    "09": "real_networks",
    "10": "your_own_network",
    "11": "optimal_transport",
    "12": "can_you_beat_it",
    "13": "beyond_networks",
    "14": "strong_duality",
}

_ADVICE = "Look at the question again."
OWN: dict[str, Exercise] = {}  # those that `exercise` has made in this kernel
TRUSTED: dict[str, Exercise] = {}  # while marking, the lecturer's, which no notebook can replace


def exercise(
    name: str,
    answer: Any = None,
    mistakes: Mapping[Any, str] | None = None,
    *,
    choices: Sequence[Any] = (),
    advice: str = _ADVICE,
    tol: float = THREE_DIGITS,
    sealed: str = "",
) -> None:
    """Make an exercise of your own, for `check` to judge.

    Parameters
    ----------
    name : str
    answer : number, list of numbers, str or callable
        A function returns True or None for a right answer, and False or a diagnosis for a wrong one.
    mistakes : dict, optional
        Wrong answers, and their diagnoses.
    choices : sequence of str, optional
        If the answer is a word, the words to choose from. By default, the answer and the mistakes.
    advice : str
        What is said to any other wrong answer.
    tol : float
        The relative error that still counts as right.
    sealed : str
        In the students' copy, ``dualnewton publish`` puts the other arguments here.

    Raises
    ------
    ValueError
        If the course has an exercise of that name, or a mistake would count as right.

    Examples
    --------
    >>> dn.course.exercise("my-toll", answer=12, mistakes={10: "You left out the bridge."})
    >>> dn.course.check("my-toll", 10)
    Exercise my-toll: not yet. You left out the bridge.
    """
    if sealed:
        exec(zlib.decompress(base64.b64decode(sealed)), sys._getframe(1).f_globals)
        return
    name, is_ours = full_name(name), False
    with suppress(ValueError):
        is_ours = bool(_answers_of(name))
    try:
        if is_ours:
            raise ValueError("the course has one of that name, so choose another")
        OWN[name] = own_exercise(answer, mistakes or {}, choices, advice, tol)
    except ValueError as error:
        raise ValueError(f"exercise {name!r}: {error}") from None


def check(name: str, answer: Any) -> Verdict:
    """Judge an answer to an exercise.

    Parameters
    ----------
    name : str
        The exercise's name, which never changes. A number from an earlier release, such as "05.5", works too.
    answer : object
        A function, a choice, or numbers in any plain form, such as the text "2/5". Text is never run as code. A
        function is stopped after 5 seconds, and the notebook keeps its variables.

    Returns
    -------
    Verdict
        It says "correct", or else diagnoses the mistake.

    Raises
    ------
    ValueError
        If there is no such exercise.

    Examples
    --------
    >>> dn.course.check("price-a-parcel", "2/5")
    Exercise price-a-parcel: correct.
    """
    return judge(full_name(name), find(name), answer)


def find(name: str) -> Exercise:
    """The exercise of this name, or of this released number."""
    name = full_name(name)
    if own := TRUSTED.get(name) or OWN.get(name):
        return own
    module = _answers_of(name)
    # Where an exercise now asks for more, its number still asks what it did.
    return getattr(module, "AS_RELEASED", {}).get(name) or module.EXERCISES[NAMES.get(name, name)]


def module_for_the_page(name: str) -> str | None:
    """The module that checks this code exercise with NumPy alone, if there is one."""
    name = full_name(name)
    module = f"{_answers_of(name).__package__}.functions"
    return module if find_spec(module) and NAMES.get(name, name) in import_module(module).EXERCISES else None


def full_name(name: object) -> str:
    """A name or a number as the course writes it, from "Wolfe_search", 2.1 or "Exercise 02.1"."""
    if number := as_number(name):
        return number
    text = re.sub(r"^exercise\s+", "", name.strip().lower()) if isinstance(name, str) else ""
    if re.fullmatch(r"(?:ex\w*\.?\s*)?\d{1,3}[ .]?[a-z]", text):
        raise ValueError(
            f"{name!r} is a label, which only gives an exercise's place in its notebook. `check` needs its name, such "
            'as "wolfe-search": see the last line of the exercise\'s cell'
        )
    if not re.fullmatch(r"[a-z][a-z0-9 _-]{0,59}", text):
        raise ValueError(f'there is no exercise {name!r:.60}; the name comes first, and looks like "wolfe-search"')
    return re.sub(r"[ _-]+", "-", text)


def _answers_of(name: str) -> ModuleType:
    """The module that holds an exercise. It need not be that of the notebook which now sets it."""
    if as_number(name) and name not in NAMES:
        if not (others := [number for number in NAMES if number[:3] == name[:3]]):
            raise ValueError(f"there is no exercise {name!r}; the lessons run from 00 to 13, and then use only names")
        raise ValueError(f"there is no exercise {name!r}; that lesson has {', '.join(others)}")
    name, known = NAMES.get(name, name), []
    for module in _answer_modules(first=[number[:2] for number in NAMES if NAMES[number] == name]):
        if name in module.EXERCISES:
            return module
        known += list(module.EXERCISES)
    close = get_close_matches(name, known, n=1)
    advice = f"did you mean {close[0]!r}?" if close else "the name is in the last line of the exercise's cell"
    advice += "" if close else ". If it is your lecturer's, first run the cell that calls `exercise`"
    raise ValueError(f"there is no exercise {name!r}; {advice}")


def _answer_modules(first: list[str]) -> Iterator[ModuleType]:
    """One at a time, since some solve problems when they are imported."""
    for lesson in dict.fromkeys([*first, "00", *reversed(LESSONS)]):
        package = f"{__package__}.{LESSONS[lesson]}"
        if find_spec(package) and find_spec(f"{package}.answers"):
            yield import_module(f"{package}.answers")
