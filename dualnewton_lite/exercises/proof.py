"""A proof whose steps the reader puts in order."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from .reading import attempted

FILLER = r"\b(?:and|then|steps?|first|next|last|finally|followed|by)\b|[^a-z0-9]"  # whatever stands between the letters


class Step(NamedTuple):
    """What a true step establishes, and the letters of the steps that it rests on."""

    shows: str
    needs: str = ""


@dataclass(frozen=True)
class Proof:
    """Any order is right in which each step follows those that it needs. `false` says why each other step is left out."""

    steps: Mapping[str, Step]
    false: Mapping[str, str]

    def letters(self) -> str:
        return "".join(sorted([*self.steps, *self.false]))

    def form(self) -> str:
        return f"Give the steps' letters in order, each at most once, from {self.letters()[0]} to {self.letters()[-1]}"

    def rejected(self, letter: str) -> str:
        return f"Step {letter} is false. {self.false[letter]}"

    def lacking(self, letter: str, needed: str) -> str:
        return (
            f"Step {letter} is not justified where it stands: nothing before it shows that {self.steps[needed].shows}."
        )

    def unfinished(self) -> str:
        return "Each step so far is justified, but the proof is not finished."

    def fault(self, answer: Any) -> str | None:
        parts = (
            [answer] if isinstance(answer, str) else list(islice(answer, 99)) if hasattr(answer, "__getitem__") else []
        )
        text = " ".join(parts) if all(isinstance(part, str) for part in attempted(parts)) else ""
        order = re.sub(FILLER, "", text[:1000].lower())
        if not order or len(set(order)) < len(order) or set(order) - set(self.letters()):
            return f"{self.form()}."
        for place, letter in enumerate(order):
            if letter in self.false:
                return self.rejected(letter)
            for needed in self.steps[letter].needs:
                if needed not in order[:place]:
                    return self.lacking(letter, needed)
        return None if len(order) == len(self.steps) else self.unfinished()
