"""An explorer as plain sliders over a bitmap, for where the front end cannot load."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets

from ..model.display import as_html
from .canvas import Picture
from .controls import Choice, Control, Player, Toggle
from .drawable import Drawable
from .style import VERMILLION, zoom

# The note appears only after a moment, so that quick updates do not make it blink.
WORKING = (
    "<style>@keyframes dn-late {from {opacity: 0} to {opacity: 1}}</style>"
    '<span role="status" style="animation: dn-late .1s .3s both">⏳ Working…</span>'
)
NONE = object()  # stands in for the value None, which a widget takes to mean that nothing is chosen
ROW = {"flex_flow": "row wrap", "align_items": "center"}


def complaint(error: Exception) -> str:
    """An error as the reader sees it. Raised inside a widget's callback, it would vanish into a log."""
    words = str(error) if isinstance(error, ValueError | OSError) else f"{type(error).__name__}: {error}"
    return f'<b role="alert" style="color:{VERMILLION}">{as_html(words)}</b>'


def control_widget(control: Control, value: Any) -> widgets.Widget:
    """The widget that stands for a control."""
    layout = {"width": "400px", "max_width": "100%"}
    common = {"description": control.label, "style": {"description_width": "135px"}, "layout": layout}
    if isinstance(control, Player):
        return widgets.IntSlider(value, max=value, **common)
    if isinstance(control, Toggle):
        return widgets.Checkbox(value, **common)
    kind = widgets.Dropdown if isinstance(control, Choice) else widgets.SelectionSlider
    options = [(text, NONE if option is None else option) for text, option in control.options.items()]
    return kind(options=options, index=control.values.index(value), **common)


class LiveView:
    """Controls above one image, whose bytes are replaced in place: nothing flickers and nothing piles up."""

    def __init__(self, explorer: Drawable) -> None:
        self.explorer = explorer
        self.inputs = {name: control_widget(c, explorer.settings[name]) for name, c in explorer.controls.items()}
        self.players: dict[str, widgets.Play] = {}
        self.buttons = {label: widgets.Button(description=label) for label in explorer.buttons}
        self.status = widgets.HTML(layout={"min_width": "110px"})
        self.image = widgets.Image(format="png")
        self.spoken = widgets.HTML(layout={"height": "1px", "width": "1px", "overflow": "hidden"})  # Image has no alt
        self.image.layout = {"max_width": "100%", "width": f"{explorer.size[0] * 100 * zoom():.0f}px"}

        row = []
        for name, control in explorer.controls.items():
            row.append(self.inputs[name])
            if isinstance(control, Player):
                start = explorer.settings[name]
                self.players[name] = play = widgets.Play(value=start, max=start, interval=control.milliseconds)
                widgets.jslink((play, "value"), (self.inputs[name], "value"))
                row.append(widgets.Box([play], layout={"width": "400px", "margin": "2px"}))
            self.inputs[name].observe(partial(self._moved, name), "value")
        for label, method in explorer.buttons.items():
            self.buttons[label].on_click(partial(self._pressed, getattr(explorer, method)))
        panel = widgets.HBox([*row, *self.buttons.values(), self.status], layout=ROW | {"max_width": "960px"})
        self.box = widgets.VBox([panel, self.image, self.spoken])
        explorer.watchers.append(self._follow)

    def bundle(self, picture: Picture) -> dict[str, Any]:
        """What Jupyter needs to show the widgets, starting on this picture."""
        self._show(picture)
        return self.box._repr_mimebundle_()

    def _moved(self, name: str, change: dict[str, Any]) -> None:
        self.explorer.go_to(**{name: None if change["new"] is NONE else change["new"]})

    def _follow(self) -> None:
        for name, value in list(self.explorer.settings.items()):
            if name in self.players:
                self.inputs[name].max = max(self.inputs[name].max, value)
            if name in self.inputs:
                self.inputs[name].value = NONE if value is None else value
        self.refresh()

    def _pressed(self, method: Callable[[Any], None], _: widgets.Button) -> None:
        self.refresh(lambda: method(self.explorer.data()))

    def refresh(self, first: Callable[[], None] = lambda: None) -> None:
        """Redraw, and show the reader anything that goes wrong."""
        self.status.value = WORKING
        try:
            first()
            self._show(self.explorer.render())
            self.status.value = ""
        except Exception as error:
            self.status.value = complaint(error)

    def _show(self, picture: Picture) -> None:
        self.image.value = picture.quick_png()
        self.spoken.value = f'<div style="opacity:0">{as_html(self.explorer.description + " " + picture.caption)}</div>'
        for name, control in self.inputs.items():
            control.disabled = name in self.explorer.idle_controls()
        for name, play in self.players.items():
            play.max = self.inputs[name].max = self.explorer.values(name)[-1]
