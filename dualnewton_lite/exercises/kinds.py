"""The kinds of exercise, each of which knows the usual mistakes by name."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np

from .reading import MOST_ENTRIES, SPELLINGS, as_numbers, as_option, attempted

NOT_A_FUNCTION = "Pass the function itself, without calling it."
THREE_DIGITS = 5e-3
MOST_SHOWN = 9  # entries of an array, in a message
OVERWRITES = "It changes an array that it was given. `a -= b` does that, and `a = a - b` does not."
NO_RETURN = "Your function returns nothing. Is a `return` missing?"


class Exercise(Protocol):
    def fault(self, answer: Any) -> str | None:
        """What is wrong with an answer, if anything."""


def slack(wanted: Any, tol: float) -> Any:
    """How far each entry of an answer may be from the one that is wanted."""
    sizes = np.abs(np.nan_to_num(np.asarray(wanted, dtype=float), posinf=0, neginf=0))
    allowed = tol * (sizes + 1e-3 * (sizes.max(initial=0.0) or 1.0))
    is_short = (sizes == sizes.round()) & (sizes < 1000) & (tol == THREE_DIGITS)  # so 255 is not 256
    return np.where(is_short, np.minimum(allowed, 0.4), allowed)


def agree(given: Any, wanted: Any, tol: float) -> bool:
    """Whether something holds as many numbers as are wanted, in the same arrangement and of nearly the same size."""
    numbers = as_numbers(given, wanted)
    if numbers is None or numbers.shape != np.shape(wanted):
        return False
    with np.errstate(invalid="ignore"):
        alike = (numbers == wanted) | (np.isnan(numbers) & np.isnan(wanted))  # a known mistake may give NaN
        return bool(np.all(alike | (np.abs(numbers - wanted) <= slack(wanted, tol))))


class Rule(NamedTuple):
    """An answer within `tol` of `value` has this fault, or is right if there is none."""

    value: Any
    tol: float
    fault: str | None


@dataclass(frozen=True)
class Number:
    """A number or a list of them, to about three digits. `mistakes` maps each diagnosis to its wrong answer.

    If the list leaves out the last node, `per_node` says what it holds. That node's entry may then be given too.
    """

    right: Any
    advice: str
    mistakes: Mapping[str, Any] = field(default_factory=dict)
    tol: float = THREE_DIGITS
    per_node: Literal["potential", "imbalance"] | None = None
    known: Sequence[tuple[Any, str]] = ()  # more wrong answers, which may share a diagnosis

    def rules(self) -> list[Rule]:
        """The first that fits decides, here and on the website."""
        close = [Rule(self.right, 0.03, "Close. If you rounded, give more digits.")] if self.tol > 1e-6 else []
        known = [Rule(wrong, self.tol, diagnosis) for diagnosis, wrong in self.mistakes.items()]
        known += [Rule(wrong, self.tol, diagnosis) for wrong, diagnosis in self.known]
        flipped = Rule(np.negative(self.right), self.tol, "The sign is flipped.")
        rules = [Rule(self.right, self.tol, None), *known, *close, flipped]
        return rules + [rule._replace(value=self._with_last_node(rule.value)) for rule in rules if self.per_node]

    def _with_last_node(self, value: Any) -> Any:
        return np.append(value, -np.sum(value) if self.per_node == "imbalance" else 0)

    def form(self) -> str:
        """What to say to an answer of another form."""
        return f"Give a list of {len(self.right)} numbers" if np.ndim(self.right) else "Give one number"

    def miscounted(self, count: object) -> str:
        return f"{self.form()}; yours has {count}."

    def fault(self, answer: Any) -> str | None:
        if (numbers := as_numbers(answer, self.right)) is None:
            return f"{self.form()}."
        for rule in self.rules():
            if agree(numbers, rule.value, rule.tol):
                return rule.fault
        if self.per_node and numbers.squeeze().shape == (len(self.right) + 1,):
            return self.advice
        if numbers.size != np.size(self.right):
            return self.miscounted(numbers.size)
        return self.advice if numbers.shape == np.shape(self.right) else f"{self.form()}, and not a table."


@dataclass(frozen=True)
class Option:
    """One of several words or letters. `replies` answers each wrong one, and `synonyms` maps other words to options."""

    right: str
    replies: Mapping[str, str]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    otherwise: str = ""  # the reply to any other word, where a list of the options would give the answer away

    def spellings(self) -> dict[str, str]:
        return {**SPELLINGS, **self.synonyms}

    def options(self) -> list[str]:
        return sorted([self.right, *self.replies])

    def form(self) -> str:
        return "Answer with one of " + ", ".join(f'"{option}"' for option in self.options())

    def fault(self, answer: Any) -> str | None:
        given = as_option(answer, self.options(), self.spellings())
        return None if given == self.right else self.replies.get(given, self.otherwise or f"{self.form()}.")


@dataclass(frozen=True)
class Tuned:
    """One number strictly between `limits`, judged by trying it out. The website has the verdicts on the `samples`."""

    trial: Callable[[float], str | None]
    limits: tuple[float, float]
    samples: Sequence[float]

    def form(self) -> str:
        return "Give one number between {:g} and {:g}".format(*self.limits)

    def fault(self, answer: Any) -> str | None:
        number = as_numbers(answer, 0.0)
        if number is None or number.ndim or not self.limits[0] < number < self.limits[1]:
            return f"{self.form()}."
        return self.trial(float(number))


@dataclass(frozen=True)
class Code:
    """A function, tried on several inputs. `mistakes` maps each diagnosis to a function that makes that mistake.

    `hard` maps a diagnosis to inputs that are tried last, and that a nearly right function fails.
    """

    right: Callable[..., Any]
    inputs: Callable[[], Iterable[Sequence[Any]]]
    mistakes: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    tol: float = 1e-6
    may_overwrite: bool = True  # its arguments
    hard: Mapping[str, Sequence[Sequence[Any]]] = field(default_factory=dict)

    def fault(self, answer: Any) -> str | None:
        if not callable(answer):
            return NOT_A_FUNCTION
        inputs = list(self.inputs())

        def outputs(function: Callable[..., Any], cases: Sequence[Sequence[Any]] = inputs) -> list[Any]:
            with np.errstate(all="ignore"):
                return [attempted(function(*deepcopy(arguments))) for arguments in cases]

        def same(these: list[Any], those: list[Any]) -> bool:
            return all(self._matches(this, that) for this, that in zip(these, those))

        if not self.may_overwrite and _overwrites(answer, inputs[0]):
            return OVERWRITES
        given, wanted = [_kept(output) for output in outputs(answer)], outputs(self.right)
        if same(given, wanted):
            for diagnosis, cases in self.hard.items():
                if not same([_kept(output) for output in outputs(answer, cases)], outputs(self.right, cases)):
                    return diagnosis
            return None
        if all(output is None for output in given):
            return NO_RETURN
        for diagnosis, wrong in self.mistakes.items():
            if same(given, outputs(wrong)):
                return diagnosis
        if same(given, [-_joined(output) for output in wanted]):
            return "The sign is flipped."
        arguments, got, want = next(case for case in zip(inputs, given, wanted) if not self._matches(*case[1:]))
        if isinstance(want, tuple) and isinstance(got, tuple | list) and len(got) == len(want):
            faulty = [place for place, pair in enumerate(zip(got, want)) if not self._matches(*pair)]
            for place in faulty[:1]:
                where = f"For the input ({', '.join(map(_brief, arguments))}), in place {place + 1} of {len(want)},"
                return f"{where} it gives {_contrast(got[place], want[place])}."
        return f"For the input ({', '.join(map(_brief, arguments))}) it gives {_contrast(got, want)}."

    def _matches(self, given: Any, wanted: Any) -> bool:
        if np.ndim(wanted := _joined(wanted)) == 1 and isinstance(given, list | tuple):  # several returned values
            parts: list[Any] = [as_numbers(part, 0.0) for part in given]
            given = None if not parts or any(part is None for part in parts) else np.hstack([*map(np.ravel, parts)])
        return agree(given, wanted, self.tol)


@dataclass(frozen=True)
class Judged:
    """An exercise with many right answers, and a function that finds fault with the others."""

    fault: Callable[[Any], str | None]


def _overwrites(function: Callable[..., Any], arguments: Sequence[Any]) -> bool:
    copies = deepcopy(arguments)
    with np.errstate(all="ignore"):
        function(*copies)
    return not all(map(np.array_equal, arguments, copies))


def _joined(output: Any) -> Any:
    """Several returned values as one array."""
    return np.hstack(output) if isinstance(output, tuple) else np.asarray(output, dtype=float)


def _kept(output: Any) -> Any:
    """An iterator can be read only once."""
    return list(islice(output, MOST_ENTRIES)) if isinstance(output, Iterator) else output


def _contrast(got: Any, want: Any) -> str:
    numbers = None if isinstance(want, tuple) else as_numbers(got, want)
    if numbers is not None and numbers.shape != np.shape(want):
        return f"{_extent(numbers.shape)}, not {_extent(np.shape(want))}"
    if numbers is not None and (numbers.size > MOST_SHOWN or _brief(numbers) == _brief(np.asarray(want, dtype=float))):
        with np.errstate(invalid="ignore"):
            worst = np.unravel_index(np.argmax(np.where(numbers == want, 0, np.abs(numbers - want))), numbers.shape)
        place = f" in entry {', '.join(map(str, worst))}" if worst else ""
        return f"{numbers[worst]:.8g}{place}, not {np.asarray(want)[worst]:.8g}"
    return f"{_brief(got)}, not {_brief(want)}"


def _extent(shape: tuple[int, ...]) -> str:
    if len(shape) > 1:
        return f"an array of shape {shape}"
    return "one number" if shape in [(), (1,)] else f"{shape[0]} numbers"


def _brief(value: Any) -> str:
    if isinstance(value, tuple):
        return " and ".join(map(_brief, value))
    if hasattr(value, "n_nodes"):  # by its looks, since importing Problem would bring SciPy
        return f"a problem with {value.n_nodes} node{'s' * (value.n_nodes != 1)}"
    if hasattr(value, "duality_gap"):
        return "a result"
    if isinstance(value, np.ndarray | np.generic | float):
        return " ".join(np.array2string(np.asarray(value), precision=4, threshold=16, separator=", ").split())
    return "a function" if callable(value) else repr(value)[:80]
