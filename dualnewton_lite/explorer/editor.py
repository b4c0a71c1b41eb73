"""A canvas on which the reader draws a network. The browser reports each gesture, and shows the `view` it is given."""

from collections.abc import Callable
from typing import Any

import ipywidgets

from . import bundle

CANVAS, MARGIN = (900, 440), 24


def editor_widget(on_edit: Callable[[dict[str, Any]], None]) -> ipywidgets.Widget:
    """The canvas. diagram.js describes a view, and editor.js the edits."""
    import anywidget  # plain mode must work where it does not
    import traitlets

    class Editor(anywidget.AnyWidget):
        _esm, _css = bundle.script("editor.js"), bundle.stylesheet() + bundle.stylesheet("editor.css")
        canvas = traitlets.List([0, 0, *CANVAS]).tag(sync=True)
        view = traitlets.Dict().tag(sync=True)
        trouble = traitlets.Unicode().tag(sync=True)  # shown on the canvas itself, since the rest may be off the screen

    def answer(editor: Editor, edit: dict[str, Any], buffers: object) -> None:
        try:
            on_edit(edit)
        finally:
            editor.send({"id": edit["id"], "view": editor.view})

    editor = Editor()
    editor.on_msg(answer)
    return editor
