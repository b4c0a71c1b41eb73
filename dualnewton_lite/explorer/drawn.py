"""Keeps what a figure has drawn for a website, so that the next build, or another lesson, need not draw it again."""

import json
import os
import pickle
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

from IPython import get_ipython

from ..support.saving import write_atomically
from . import export
from .drawable import Drawable
from .scenes import fingerprint
from .style import zoom

BASIS_VARIABLE = "DUALNEWTON_BASIS"  # changes with the package's code and the lesson's data
KEY = "dualnewton-figure"  # in an output's metadata, the name of the figure's folder
_shown = count()


def site_output(explorer: Drawable, still: Callable[[], dict[str, Any]]) -> tuple[dict[str, Any], dict[str, Any]]:
    """A cell's output, with the HTML for the page and the still for the notes."""
    folder = Path(export.site_folder(), _key(explorer))
    kept = folder / "output.json"
    if not kept.exists():
        folder.mkdir(exist_ok=True)
        picture = {"image/png": png} if (png := still().get("png")) else {}
        output = picture | {"text/plain": explorer.description, "text/html": export.site_player(explorer, folder)}
        write_atomically(kept, json.dumps(output).encode(), overwrite=True)
    return json.loads(kept.read_bytes()), {KEY: folder.name}


def _key(explorer: Drawable) -> str:
    """The figure's class and state. If those hold code from the notebook, all the code that has led to it."""
    state = {name: value for name, value in vars(explorer).items() if name not in ("_computed", "watchers")}
    try:
        identity = pickle.dumps((type(explorer), state))
    except Exception:  # pickling fails in many ways
        identity = b"__main__"
    history = [get_ipython().user_ns["In"], next(_shown)] if b"__main__" in identity else []
    looks = explorer.size, explorer.description, zoom()
    return fingerprint(repr([os.environ.get(BASIS_VARIABLE), looks, history or identity]))
