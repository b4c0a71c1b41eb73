"""The one mechanism behind every figure: controls -> a pure computation -> artists on a persistent figure."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any, ClassVar

from ..saving import PathLike
from ..solvers.result import quietly
from . import export
from .canvas import Canvas, Picture
from .controls import Control, Player
from .live import LiveView
from .style import styled, zoom

Settings = dict[str, Any]


class Explorer:
    """A figure that answers to its `controls`, the first of which is its main one. Without any, it is a picture.

    A subclass writes up to three methods, and each names the controls that it needs as parameters:

    - `frame(figure, ...)` draws what stands still: axes, labels, mathematics. It is rendered once and cached.
    - `compute(...)` returns the numbers. It must be pure, because its results are cached.
    - `draw(data, ...)` adds what moves, and returns a caption. Its artists are removed before the next call.

    The subclass's docstring is its alternative text. Keyword arguments give controls other starting values.
    """

    controls: ClassVar[Mapping[str, Control]] = {}
    buttons: ClassVar[Mapping[str, str]] = {}  # label -> the name of a method, which is given the current data
    size: ClassVar[tuple[float, float]] = (9.0, 4.4)
    frame: Callable[..., None]
    draw: Callable[..., str]
    compute: Callable[..., Any] = staticmethod(lambda: None)

    def __init__(self, **settings: Any) -> None:
        self.settings: Settings = {name: control.default for name, control in self.controls.items()}
        for name, value in settings.items():
            if name not in self.controls:
                raise ValueError(f"there is no control {name!r}; choose from {', '.join(self.controls)}")
            if not isinstance(self.controls[name], Player) and value not in self.controls[name].values:
                raise ValueError(f"{name} can be one of {self.controls[name].values}, not {value!r}")
            self.settings[name] = value
        self._computed = lru_cache(maxsize=64)(self.compute)
        self._canvas: tuple[object, Canvas] | None = None

    def last_frame(self, data: Any) -> int:
        """Where a Player ends."""
        return data.iterations

    def data(self, **changes: Any) -> Any:
        """What `compute` returns for the current settings, with these changes."""
        with quietly():  # the figures show failure themselves
            return self._computed(**_wanted_by(self.compute, self.settings | changes))

    def values(self, name: str, **changes: Any) -> list[Any]:
        """All that a control can be set to."""
        if isinstance(self.controls[name], Player):
            return list(range(self.last_frame(self.data(**changes)) + 1))
        return self.controls[name].values

    def render(self, **changes: Any) -> Picture:
        """Draw the figure for the current settings, with these changes."""
        settings, data = self.settings | changes, self.data(**changes)
        for name, control in self.controls.items():
            if isinstance(control, Player):
                settings[name] = min(settings[name], self.last_frame(data))
        fixed = _wanted_by(self.frame, settings)
        with styled():
            if self._canvas is None or self._canvas[0] != (fixed, zoom()):
                self._canvas = None  # a frame that fails must not leave the old one half in place
                self._canvas = (fixed, zoom()), Canvas(self.size, lambda figure: self.frame(figure, **fixed))
            return self._canvas[1].paint(lambda: self.draw(data, **_wanted_by(self.draw, settings)))

    def sweep(self) -> Iterator[tuple[str, Picture]]:
        """A picture, with a label, for each value of the main control."""
        if not self.controls:
            raise ValueError("this picture has no control to animate")
        name, control = next(iter(self.controls.items()))
        for value in self.values(name):
            yield f"{control.label}: {control.text(value)}", self.render(**{name: value})

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Save the current picture as .png, or the main control's sweep as .gif or self-contained .html."""
        export.save(self, path, overwrite=overwrite)

    @property
    def description(self) -> str:
        """What the figure shows, for those who cannot see it."""
        return " ".join((type(self).__doc__ or "").split())

    @cached_property
    def live(self) -> LiveView:
        """The widgets."""
        return LiveView(self)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        bundle: dict[str, Any] = {"text/plain": self.description}
        if self.controls and export.site_folder():
            return bundle | {"text/html": export.site_player(self)}, {}
        picture = self.render()
        if self.controls:
            bundle = self.live.bundle(picture) | bundle
        alt = f"{self.description} {' '.join(picture.caption.split())}"
        return bundle | {"image/png": export.encoded(picture)}, {"image/png": {"alt": alt}}


def _wanted_by(method: Callable[..., Any], settings: Settings) -> Settings:
    return {name: settings[name] for name in inspect.signature(method).parameters if name in settings}
