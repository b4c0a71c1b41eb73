"""What a reader can move. Every control has finitely many values, so that each can be tested and pre-drawn."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np


class Control:
    """A labelled choice among values, each with the text that stands for it."""

    def __init__(self, label: str, options: Mapping[str, Any], default: Any) -> None:
        self.label, self.options, self.default = label, dict(options), default
        if default not in self.values:
            raise ValueError(f"the default {default!r} is not among the values of {label!r}")

    @property
    def values(self) -> list[Any]:
        return list(self.options.values())

    def text(self, value: Any) -> str:
        """How a value is shown."""
        return next((text for text, option in self.options.items() if option == value), str(value))


class Slider(Control):
    """Ordered values."""

    def __init__(
        self, label: str, values: Iterable[Any], default: Any, text: Callable[[Any], str] = "{:g}".format
    ) -> None:
        super().__init__(label, {text(value): value for value in values}, default)


class Choice(Control):
    """Alternatives in a menu. The first is the default."""

    def __init__(self, label: str, options: Mapping[str, Any] | Iterable[str]) -> None:
        named = dict(options) if isinstance(options, Mapping) else {option: option for option in options}
        super().__init__(label, named, next(iter(named.values())))


class Toggle(Control):
    """On or off."""

    def __init__(self, label: str, default: bool = False) -> None:
        super().__init__(label, {"off": False, "on": True}, default)


class Player(Control):
    """Play, pause and scrub through frames 0, 1, ..., as many as the explorer's `last_frame` says."""

    def __init__(self, label: str, default: int = 0, *, milliseconds: int = 700) -> None:
        super().__init__(label, {str(default): default}, default)
        self.milliseconds = milliseconds


def steps(first: float, last: float, step: float) -> list[float]:
    """Evenly spaced round numbers, both ends included."""
    return [round(float(value), 10) + 0.0 for value in np.arange(first, last + step / 2, step)]
