"""An extension of Jupyter's server that saves each figure as its still picture.

A widget lives in its kernel. Saved as a widget, a figure would open the next day on "model not found".
"""

import json
import time
from contextlib import suppress
from typing import Any

from ..support.outputs import OURS, WIDGET_VIEW, still_file

PATIENCE = 3  # seconds for which a save waits for stills that are being drawn


def keep_stills(notebook: dict[str, Any]) -> None:
    """Drop the widget from each output that has one of our stills to show instead, and take its latest still."""
    deadline = time.time() + PATIENCE
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            if output.get("metadata", {}).get("image/png", {}).get(OURS):
                view = output["data"].pop(WIDGET_VIEW, {})
                with suppress(OSError, ValueError, KeyError):  # the reader has not moved it
                    path = still_file(str(view["model_id"]))
                    while not path.stat().st_size and time.time() < min(deadline, path.stat().st_mtime + PATIENCE):
                        time.sleep(0.05)
                    latest = json.loads(path.read_bytes())
                    output["data"]["image/png"] = latest["png"]
                    output["metadata"]["image/png"]["alt"] = latest["alt"]


def _before_saving(model: dict[str, Any], **_: Any) -> None:
    if model.get("type") == "notebook":
        keep_stills(model.get("content") or {})


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(_before_saving)


async def _start_jupyter_server_extension(server: Any) -> None:
    """Once more, since an extension that loads after this one, such as Jupytext, may replace the contents manager."""
    _load_jupyter_server_extension(server)
