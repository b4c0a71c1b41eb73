"""The one mechanism behind every figure: controls -> a pure computation -> artists on a persistent figure."""

import inspect
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from time import perf_counter
from typing import Any, ClassVar

from ..support.quiet import quietly
from .canvas import Canvas, Picture
from .controls import Control, Player
from .style import styled, zoom

Settings = dict[str, Any]


class Drawable:
    """The part of an `Explorer` that holds its settings and draws them, and knows nothing of where it is shown."""

    controls: ClassVar[Mapping[str, Control]] = {}
    buttons: ClassVar[Mapping[str, str]] = {}  # label -> the name of a method, which is given the current data
    size: ClassVar[tuple[float, float]] = (9.0, 4.4)
    offline: ClassVar[Mapping[str, Sequence[Any]]] = {}  # for some controls, the values that a page without Python gets
    most_scenes: ClassVar[int] = 500  # in such a page; beyond this, controls are thinned further
    frame: Callable[..., None]
    draw: Callable[..., str]
    compute: Callable[..., Any] = staticmethod(lambda: None)
    ignores: Callable[..., Collection[str]] = staticmethod(lambda: ())  # the controls that have no effect just now

    def __init__(self, **settings: Any) -> None:
        self.settings: Settings = {name: control.default for name, control in self.controls.items()}
        self.settings |= self._checked(settings)
        self.watchers: list[Callable[[], None]] = []  # called when the settings or the edition change
        self.edition = 0  # counts the times that pictures drawn earlier have gone out of date
        self.compute_seconds = 0.0  # of the last computation
        self._computed = lru_cache(maxsize=256)(self._timed_compute)
        self._canvas: tuple[object, Canvas] | None = None

    def _checked(self, settings: Settings) -> Settings:
        for name, value in settings.items():
            if name not in self.controls:
                raise ValueError(f"there is no control {name!r}; choose from {', '.join(self.controls)}")
            if not isinstance(self.controls[name], Player) and value not in self.controls[name].values:
                raise ValueError(f"{name} can be one of {self.controls[name].values}, not {value!r}")
        return settings

    def _timed_compute(self, **settings: Any) -> Any:
        started = perf_counter()
        try:
            return self.compute(**settings)
        finally:
            self.compute_seconds = perf_counter() - started

    def go_to(self, **changes: Any) -> None:
        """Move some controls, wherever the figure is shown."""
        if any(self.settings[name] != value for name, value in self._checked(changes).items()):
            self.settings.update(changes)
            self._tell_watchers()

    def redraw(self, *, afresh: bool = False) -> None:
        """Say that something other than a control has changed what `draw` shows or, if `afresh`, everything."""
        if afresh:
            with styled():  # which waits for a still that is being drawn
                self._canvas = None
                self._computed.cache_clear()
        self.edition += 1
        self._tell_watchers()

    def _tell_watchers(self) -> None:
        for watcher in self.watchers:
            watcher()

    def last_frame(self, data: Any) -> int:
        """Where a Player ends."""
        return data.iterations

    def data(self, **changes: Any) -> Any:
        """What `compute` returns for the current settings, with these changes."""
        with quietly():  # the figures show failure themselves
            return self._computed(**wanted_by(self.compute, self.settings | changes))

    def values(self, name: str, **changes: Any) -> list[Any]:
        """All that a control can be set to."""
        if isinstance(self.controls[name], Player):
            return list(range(self.last_frame(self.data(**changes)) + 1))
        return self.controls[name].values

    def idle_controls(self, **changes: Any) -> list[str]:
        """What `ignores` returns for the current settings, with these changes."""
        return list(self.ignores(**wanted_by(self.ignores, self.settings | changes)))

    def prepared(self, **changes: Any) -> tuple[Canvas, Callable[[], str]]:
        """The frame for these settings, and the call that draws on it. Both belong inside `styled()`."""
        settings, data = self.settings | changes, self.data(**changes)
        for name, control in self.controls.items():
            if isinstance(control, Player):
                settings[name] = min(settings[name], self.last_frame(data))
        fixed = wanted_by(self.frame, settings)
        if self._canvas is None or self._canvas[0] != (fixed, zoom()):
            self._canvas = None  # a frame that fails must not leave the old one half in place
            self._canvas = (fixed, zoom()), Canvas(self.size, lambda figure: self.frame(figure, **fixed))
        return self._canvas[1], partial(self.draw, data, **wanted_by(self.draw, settings))

    def render(self, **changes: Any) -> Picture:
        """Draw the figure as a bitmap, for the current settings with these changes."""
        with styled():
            canvas, draw = self.prepared(**changes)
            return canvas.paint(draw)

    def sweep(self) -> Iterator[tuple[str, Picture]]:
        """A picture, with a label, for each value of the main control."""
        if not self.controls:
            raise ValueError("this picture has no control to animate")
        name, control = next(iter(self.controls.items()))
        for value in self.values(name):
            yield f"{control.label}: {control.text(value)}", self.render(**{name: value})

    @property
    def description(self) -> str:
        """What the figure shows, for those who cannot see it."""
        return " ".join((type(self).__doc__ or "").partition("\n\n")[0].split())


def wanted_by(method: Callable[..., Any], settings: Settings) -> Settings:
    """The settings that a method names as its parameters."""
    return {name: settings[name] for name in inspect.signature(method).parameters if name in settings}
