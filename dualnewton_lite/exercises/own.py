"""A lecturer's answer and usual mistakes, as an exercise of the fitting kind."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from .kinds import Exercise, Judged, Number, Option, agree
from .reading import NotAttempted, as_numbers, as_option


def own_exercise(answer: Any, mistakes: Mapping[Any, str], choices: Sequence[Any], advice: str, tol: float) -> Exercise:
    """`mistakes` maps each wrong answer to its diagnosis."""
    if not isinstance(mistakes, Mapping) or not all(isinstance(text, str) for text in mistakes.values()):
        raise ValueError('`mistakes` maps each wrong answer to a sentence, as in {10: "You left out the bridge."}')
    if callable(answer):
        return Judged(partial(_fault, answer, mistakes, advice, tol))
    if isinstance(answer, bool | np.bool_):
        choices = [True, False]
    if isinstance(answer, str) or len(choices):
        right, replies = _word(answer), {_word(wrong): text for wrong, text in mistakes.items()}
        if not right or right in replies or (len(choices) and right not in map(_word, choices)):
            raise ValueError("the answer must be one of the `choices`, and none of the `mistakes`")
        replies = {word: advice for word in map(_word, choices) if word != right} | replies
        return Option(right, replies, otherwise="" if replies else advice)
    numbers = None if answer is ... else as_numbers(answer, 0.0)
    if numbers is None or numbers.ndim > 1 or not numbers.size or not np.isfinite(numbers).all():
        raise ValueError("the answer must be a finite number, a list of them, a word, or a function that judges")
    known = [(as_numbers(wrong, numbers), text) for wrong, text in mistakes.items()]
    for wrong, (value, _) in zip(mistakes, known):
        if value is None or not np.isfinite(value).all():
            raise ValueError(f"the mistake {wrong!r} must be finite numbers, as the answer is")
        if agree(value, numbers, tol):
            raise ValueError(f"the mistake {wrong!r} would count as right; give a smaller `tol`")
    return Number(numbers, advice, tol=tol, known=known)


def _word(choice: Any) -> str:
    return as_option(choice, (), {})


def _fault(
    judge: Callable[[Any], Any], mistakes: Mapping[Any, str], advice: str, tol: float, answer: Any
) -> str | None:
    code = getattr(answer, "__code__", None)
    if code and code.co_code == (lambda: ...).__code__.co_code and ... in code.co_consts:  # still `return ...`
        raise NotAttempted
    outcome = judge(answer)
    if isinstance(outcome, str):
        return outcome or advice
    if outcome is None or np.all(outcome):
        return None
    for wrong, diagnosis in mistakes.items():
        if _word(answer) == _word(wrong) if isinstance(wrong, str) else agree(answer, wrong, tol):
            return diagnosis
    return advice
