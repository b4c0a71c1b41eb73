"""An explorer without Python: as a still, a GIF, a self-contained page, or scenes for the website."""

import base64
import io
import os
from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path

from ..support.saving import PathLike, check_writable, write_atomically
from . import bundle
from .canvas import Picture
from .drawable import Drawable
from .parcels import Parcels
from .scenes import as_json
from .style import styled

FRAMES_VARIABLE = "DUALNEWTON_FRAMES"
DRAFT_VARIABLE = "DUALNEWTON_DRAFT"
SITE_PARCELS = "_static/scenes"


def encoded(picture: Picture) -> str:
    """A picture as notebooks embed it."""
    return base64.b64encode(picture.clear_png()).decode("ascii")


def save(explorer: Drawable, path: PathLike, *, overwrite: bool) -> None:
    """Write the kind of file that the name's ending asks for."""
    writers: dict[str, Callable[[Drawable], bytes]] = {".png": _still, ".gif": _gif, ".html": _page}
    writers |= {f".{kind}": partial(_still, kind=kind) for kind in ("pdf", "svg")}
    suffix = Path(path).suffix.lower()
    if suffix not in writers:
        raise ValueError(f"cannot save {path}: the name must end in {', '.join(writers)}")
    check_writable(path, overwrite=overwrite)
    write_atomically(path, writers[suffix](explorer), overwrite=overwrite)


def _still(explorer: Drawable, kind: str = "png") -> bytes:
    """An animation that has not been played is shown where its saved still shows it, and not at its empty start."""
    players = [name for name, control in explorer.controls.items() if control.kind == "player"]
    later = {
        name: at
        for name, at in getattr(explorer, "poster", {}).items()
        if name in players and not explorer.settings[name]
    }
    if kind == "png":
        return explorer.render(**later).small_png()
    with styled():
        canvas, draw = explorer.prepared(**later)
        return canvas.vector(draw, kind)


def _gif(explorer: Drawable) -> bytes:
    first, *rest = (picture.paletted() for _, picture in explorer.sweep())
    buffer = io.BytesIO()
    first.save(buffer, "gif", save_all=True, append_images=rest, duration=[600] * len(rest) + [2000], loop=0)
    return buffer.getvalue()


def _page(explorer: Drawable) -> bytes:
    parcels = Parcels(explorer)
    style = ":root { color-scheme: light dark; } body { margin: 1em; font-family: sans-serif; }"
    return (
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        f"<title>{escape(explorer.description)}</title><style>{style}{bundle.stylesheet()}</style>"
        f"{_placeholder(parcels, '')}<script>{''.join(parcels.scripts.values())}</script>"
        f"<script>{bundle.page_script()}</script></html>"
    ).encode()


def site_folder() -> str:
    """Where scenes go while the website is being built, and otherwise nothing."""
    return os.environ.get(FRAMES_VARIABLE, "")


def site_player(explorer: Drawable, folder: Path | None = None) -> str:
    """Write the scenes as files, and return the HTML that fetches each when it is wanted."""
    parcels = Parcels(explorer, draft=bool(os.environ.get(DRAFT_VARIABLE)))
    if parcels.errors:
        raise ValueError(f"{type(explorer).__name__} cannot draw all its scenes: {parcels.errors[0]}")
    for name, script in parcels.scripts.items():
        (Path(folder or site_folder()) / f"{name}.js").write_text(script, encoding="utf-8")
    return _placeholder(parcels, f"../{SITE_PARCELS}/")


def _placeholder(parcels: Parcels, folder: str) -> str:
    opening, alt = as_json(parcels.opening | {"folder": folder}), escape(parcels.scenes.explorer.description)
    return f'<div class="dn-place"><script type="application/json">{opening}</script><noscript>{alt}</noscript></div>'
