"""What an answer plainly means, whatever form it comes in. Text is matched against patterns, and never run.

The website's marking.js reads text in the same way, with the patterns that it gets from here.
"""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Set
from itertools import islice
from typing import Any

import numpy as np

from ..model.arrays import Array

MOST_ENTRIES = 10_000  # an iterator may never end

DECIMAL = r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]+)?"
_KIND = "(?:option|answer|assumption|step|choice|statement)"  # words that may stand beside an option
PATTERNS = {
    "number": rf"^({DECIMAL})(?:/({DECIMAL}))?(%)?$",
    "thousands": r"^[+-]?[1-9][0-9]{0,2}(?:[, ][0-9]{3})+(?:\.[0-9]+)?$",
    "wrapping": r"""^[\s\[({"'`“”‘’]+|[\s\])}"'`“”‘’.]+$""",
    "misread": r"[²³¹⁰-⁹]|[0-9][¼-¾⅐-⅞]",  # made plain, 2² would be 22, and 1½ would be 11/2
    "option": rf"^(?:the\s+)?(?:{_KIND}(?:\s+\(?|(?=[0-9])))?|(?:\)?\s+{_KIND})?(?:\)?\s+(?:fails|breaks))?$",
}
SPELLINGS = {
    "0": "zero",
    "1": "one",
    "one": "1",
    **dict(zip(["two", "three", "four", "five"], "2345")),
    **dict(zip(["first", "second", "third", "fourth", "fifth"], "12345")),
    **dict(zip(["1st", "2nd", "3rd", "4th", "5th"], "12345")),
    "neither": "none",
    "inf": "infinite",
    "infinity": "infinite",
    "∞": "infinite",
}


class NotAttempted(Exception):
    """The reader's answer still holds the `...` that it came with."""


def attempted(answer: Any) -> Any:
    """The answer, unless it is or holds `...`."""
    parts = answer.flat if isinstance(answer, np.ndarray) and answer.dtype == object else answer
    if answer is ... or (isinstance(parts, list | tuple | np.flatiter) and any(part is ... for part in parts)):
        raise NotAttempted
    return answer


def as_numbers(answer: Any, like: Any) -> Array | None:
    """The numbers in an answer, or None if it is not numbers. Axes of length 1 are fitted to the shape of `like`."""
    try:
        numbers = _numbers(answer, np.asarray(like, dtype=float))
    except (TypeError, ValueError, ArithmeticError, RecursionError):
        return None
    return numbers.reshape(np.shape(like)) if numbers.squeeze().shape == np.squeeze(like).shape else numbers


def _numbers(answer: Any, like: Array) -> Array:
    if isinstance(attempted(answer), str):
        return _in_text(answer, like)
    if hasattr(answer, "toarray"):  # a sparse matrix
        answer = answer.toarray()
    if isinstance(answer, Mapping | bytes) or (isinstance(answer, Set) and len(answer) > 1):
        raise TypeError("it has no order")
    if hasattr(answer, "__array__") or not isinstance(answer, Iterable):
        array = np.real_if_close(np.asarray(answer))
        if array.dtype.kind in "biuf":
            return array.astype(float)
        if array.ndim == 0:
            return np.array(float(array.item()))  # a Fraction, say; None raises
        answer = array.tolist()
    one = np.abs(like).max(initial=0)
    return np.array([_numbers(part, one).squeeze() for part in islice(answer, MOST_ENTRIES)], dtype=float)


def _tidied(text: str) -> str:
    plain = unicodedata.normalize("NFKC", re.sub(PATTERNS["misread"], "?", text))
    return re.sub(PATTERNS["wrapping"], "", re.sub("[−–—]", "-", plain).replace("⁄", "/").lower())


def _in_text(text: str, like: Array) -> Array:
    """A comma parts two numbers or is a decimal mark, whichever gives as many as are wanted."""
    text = re.sub(r"\s*([/%])\s*", r"\1", re.sub(r"([+-])\s+", r"\1", _tidied(text[:1000])))
    if like.size == 1 and np.abs(like) >= 1000 and re.match(PATTERNS["thousands"], text):
        text = re.sub("[, ]", "", text)
    words = re.split(r"[,;]?\s+|;", text)
    if len(words) != like.size and ";" not in text:
        words = re.split(r"[\s,]+", text)
    return np.array([_one_number(word) for word in [word for word in words if word] or [""]])


def _one_number(word: str) -> float:
    if not (found := re.match(PATTERNS["number"], word)):
        raise ValueError("not a number")
    top, bottom = (float(part.replace(",", ".")) for part in (found[1], found[2] or "1"))
    return top / bottom / (100 if found[3] else 1)


def as_option(answer: Any, options: Collection[str], spellings: Mapping[str, str] = SPELLINGS) -> str:
    """The option that an answer names, such as "b" for "(B)", or "2" for the number 2."""
    while not isinstance(answer, str | Mapping) and isinstance(answer, Collection):
        parts = np.asarray(answer).ravel().tolist() if isinstance(answer, np.ndarray) else list(islice(answer, 2))
        if len(parts) != 1 or parts[0] is answer:
            return ""
        answer = parts[0]
    word = re.sub(PATTERNS["option"], "", _tidied(str(answer)[:1000])).removesuffix(".0")
    return word if word in options else spellings.get(word, word)
