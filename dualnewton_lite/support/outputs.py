"""What a figure writes for Jupyter's server, which must stay light, to read: two keys in an output, and a file."""

import re
from pathlib import Path

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
OURS = "dualnewton"  # marks the stills of our figures, so that the reader's own widgets are left alone


def still_file(model_id: str) -> Path:
    """Where the latest still of a widget is kept."""
    from jupyter_core.paths import jupyter_runtime_dir

    return Path(jupyter_runtime_dir(), "dualnewton-stills", re.sub(r"\W", "", model_id)[:64] + ".json")
