"""What the reader is told of an answer."""

from dataclasses import dataclass
from typing import Any

from ..model.display import as_html
from ..support.blame import readers_lines, steps_of
from .kinds import Exercise, Tuned
from .reading import NotAttempted, attempted
from .trying import SECONDS, Overtime, within

NOT_ATTEMPTED = "not attempted yet"
NOTHING = "Your answer is None. Is a `return` missing, or did you pass on what `print` gives back?"
_UNFINISHED = "It uses a value that is still `...`. If it calls an earlier answer, finish that one and run it first."
RIGHT, UNTRIED, WRONG = ("#009E73", "✓"), ("#7F7F7F", "○"), ("#D55E00", "✗")


@dataclass(frozen=True, repr=False)
class Verdict:
    """What `check` says. It is true when the answer is right."""

    name: str
    right: bool
    message: str

    def __bool__(self) -> bool:
        return self.right

    def __repr__(self) -> str:
        return f"Exercise {self.name}: {self.message}"

    def _repr_html_(self) -> str:
        colour, mark = RIGHT if self.right else UNTRIED if self.message == NOT_ATTEMPTED else WRONG
        style = f"border-left:5px solid {colour};padding:.3em .7em;white-space:pre-wrap"
        return f'<div style="{style}">{mark} {as_html(repr(self))}</div>'


def judge(name: str, exercise: Exercise, answer: Any) -> Verdict:
    """The verdict on an answer, whatever trying it does."""
    try:
        fault = NOTHING if attempted(answer) is None else _fault(exercise, answer)
    except NotAttempted:
        return Verdict(name, False, NOT_ATTEMPTED)
    return verdict_for(name, fault)


def verdict_for(name: str, fault: str | None) -> Verdict:
    """The verdict on an answer with this fault, or with none."""
    return Verdict(name, fault is None, "correct." if fault is None else f"not yet. {fault}")


def overtime(seconds: float) -> str:
    """The fault of an answer that did not end."""
    return f"Your answer was stopped after {seconds:g} seconds. Does a loop never end?"


def _met_a_blank(error: BaseException) -> bool:
    """Whether an error came from computing with the `...` that an exercise starts with."""
    steps = [step for step in steps_of(error) if step[0].f_code.co_name != "<module>" and readers_lines([step])]
    return "ellipsis" in str(error) or any(value is ... for frame, _ in steps for value in frame.f_locals.values())


def _fault(exercise: Exercise, answer: Any) -> str | None:
    try:
        if isinstance(exercise, Tuned):  # its time is ours, and not the reader's
            return exercise.fault(answer)
        return within(SECONDS, lambda: exercise.fault(answer))
    except Overtime as stopped:
        return overtime(SECONDS) + readers_lines(stopped.steps)
    except NotAttempted:
        raise
    except (Exception, SystemExit) as error:  # the reader's code may raise anything
        lines = readers_lines(steps_of(error))
        if _met_a_blank(error):
            return _UNFINISHED + lines
        advice = ". Keep the arguments that the exercise gave it." if "positional argument" in str(error) else ""
        return f"Trying your answer raised {type(error).__name__}: {str(error)[:300]}{lines or advice}"
