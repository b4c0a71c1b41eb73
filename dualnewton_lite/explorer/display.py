"""`Explorer`: a drawable figure that shows itself in a notebook or on the website, and saves itself."""

import os
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, ClassVar

import ipywidgets
from IPython.display import display

from ..support.outputs import OURS, WIDGET_VIEW
from ..support.saving import PathLike
from . import drawn, export
from .canvas import picture_of
from .drawable import Drawable
from .keeping import Keeper
from .plain import LiveView

PLAIN_VARIABLE = "DUALNEWTON_PLAIN"


def is_plain() -> bool:
    """Whether the reader has asked for plain sliders."""
    return os.environ.get(PLAIN_VARIABLE, "0") not in ("", "0")


class Explorer(Drawable):
    """A figure that answers to its `controls`, the first of which is its main one. Without any, it is a picture.

    A subclass writes up to three methods, and each names the controls that it needs as parameters:

    - `frame(figure, ...)` draws what stands still: axes, labels, mathematics. It is rendered once and cached.
    - `compute(...)` returns the numbers. It must be pure, because its results are cached.
    - `draw(data, ...)` adds what moves, and returns a caption. Its artists are removed before the next call.

    `frame` and `draw` may place a `handle` to drag, or a `spot` to point at. The subclass's docstring is its
    alternative text. Keyword arguments give controls other starting values.
    """

    poster: ClassVar[Mapping[str, Any]] = {}  # settings for the saved still, where the opening ones hold the point back

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Save the current picture as .png, .pdf or .svg, the main control's sweep as .gif, or the whole figure as .html."""
        export.save(self, path, overwrite=overwrite)

    @cached_property
    def live(self) -> LiveView:
        """The plain widgets."""
        return LiveView(self)

    @cached_property
    def shown_as(self) -> ipywidgets.Widget:
        """The widget that stands for this figure, which can also go in a box with others."""
        if is_plain():
            self.live.refresh()
            widget = self.live.box
        else:
            from .widget import FigureWidget  # plain mode must work where anywidget does not

            widget = FigureWidget(self)
        self.watchers.append(Keeper(widget.model_id, self._still))
        return widget

    def _still(self, **changes: Any) -> dict[str, Any]:
        """The picture and its alternative text, or nothing if it cannot be drawn: the widget shows the error."""
        with suppress(Exception):
            picture = self.render(**changes)
            return {"png": export.encoded(picture), "alt": f"{self.description} {' '.join(picture.caption.split())}"}
        return {}

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        untouched = all(self.settings[name] == control.default for name, control in self.controls.items())
        still = partial(self._still, **self.poster if untouched else {})
        if export.site_folder():
            return drawn.site_output(self, still)
        bundle = widget_view(self.shown_as) | {"text/plain": self.description}
        return with_still(bundle, self._widget_metadata(), still())

    def _widget_metadata(self) -> dict[str, Any]:
        """What anywidget would add to the output. In Colab, that names the manager that can show the widget."""
        own: Any = self.shown_as._repr_mimebundle_()
        return dict(own[1]) if isinstance(own, tuple) else {}


def with_still(
    bundle: dict[str, Any], metadata: dict[str, Any], still: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """A cell's output, with the picture that is saved in the widget's place."""
    if not still:
        return bundle, metadata
    return bundle | {"image/png": still["png"]}, metadata | {"image/png": {"alt": still["alt"], OURS: True}}


def show(description: str) -> None:
    """As ``plt.show()``, but the picture reads in a dark theme too.

    Parameters
    ----------
    description : str
        Its alternative text.

    Examples
    --------
    >>> ax = dn.solve(dn.course.triangle()).plot()
    >>> dn.course.show("The flows in the triangle")  # doctest: +ELLIPSIS
    {'image/png': ..., 'text/plain': 'The flows in the triangle'}
    """
    from matplotlib import pyplot

    figure = pyplot.gcf()
    picture = picture_of(figure)
    pyplot.close(figure)
    output = {"image/png": export.encoded(picture), "text/plain": description}
    display(output, metadata={"image/png": {"alt": description}}, raw=True)


def widget_view(widget: ipywidgets.Widget) -> dict[str, Any]:
    """The part of a cell's output that refers to a widget."""
    return {WIDGET_VIEW: {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}}
