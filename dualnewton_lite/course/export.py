"""An explorer without Python: as a still, a GIF, a self-contained page, or frames for the website."""

import base64
import hashlib
import io
import json
import os
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

from ..saving import PathLike, check_writable, write_atomically
from .canvas import Picture
from .controls import Player

if TYPE_CHECKING:
    from .explorer import Explorer

FRAMES_VARIABLE = "DUALNEWTON_FRAMES"
ASSETS = Path(__file__).parent / "assets"


def encoded(picture: Picture) -> str:
    """A picture as notebooks and pages embed it."""
    return base64.b64encode(picture.small_png()).decode("ascii")


def save(explorer: "Explorer", path: PathLike, *, overwrite: bool) -> None:
    """Write the kind of file that the name's ending asks for."""
    writers: dict[str, Callable[[Explorer], bytes]] = {".png": _still, ".gif": _gif, ".html": _page}
    suffix = Path(path).suffix.lower()
    if suffix not in writers:
        raise ValueError(f"cannot save {path}: the name must end in {', '.join(writers)}")
    check_writable(path, overwrite=overwrite)
    write_atomically(path, writers[suffix](explorer), overwrite=overwrite)


def _still(explorer: "Explorer") -> bytes:
    return explorer.render().small_png()


def _gif(explorer: "Explorer") -> bytes:
    first, *rest = (picture.paletted() for _, picture in explorer.sweep())
    buffer = io.BytesIO()
    first.save(buffer, "gif", save_all=True, append_images=rest, duration=[600] * len(rest) + [2000], loop=0)
    return buffer.getvalue()


def _page(explorer: "Explorer") -> bytes:
    body = _player(explorer, lambda picture: f"data:image/png;base64,{encoded(picture)}")
    style, script = ((ASSETS / name).read_text(encoding="utf-8") for name in ("player.css", "player.js"))
    head = f'<meta charset="utf-8"><meta name="viewport" content="width=device-width"><style>{style}</style>'
    title = f"<title>{escape(explorer.description)}</title>"
    return f'<!doctype html><html lang="en">{head}{title}{body}<script>{script}</script></html>'.encode()


def site_folder() -> str:
    """Where frames go while the website is being built, and otherwise nothing."""
    return os.environ.get(FRAMES_VARIABLE, "")


def site_player(explorer: "Explorer") -> str:
    """Write the frames as files, and return the HTML that fetches each when it is wanted."""

    def address(picture: Picture) -> str:
        content = picture.small_png()
        name = f"{hashlib.sha256(content).hexdigest()[:16]}.png"
        (Path(site_folder()) / name).write_bytes(content)
        return f"../_static/frames/{name}"

    return _player(explorer, address)


def _player(explorer: "Explorer", address: Callable[[Picture], str]) -> str:
    frames = [{"label": label, "src": address(pic), "caption": pic.caption} for label, pic in explorer.sweep()]
    (name, main), *others = explorer.controls.items()
    values = explorer.values(name)
    start = values.index(explorer.settings[name]) if explorer.settings[name] in values else len(values) - 1
    held = "; ".join(f"{control.label}: {control.text(explorer.settings[other])}" for other, control in others)
    width, height = explorer.render().image.size
    return (
        f'<div class="dn-player tex2jax_ignore" data-frames="{escape(json.dumps(frames))}"'
        f' data-milliseconds="{main.milliseconds if isinstance(main, Player) else 700}">'
        '<div class="dn-bar"><button type="button">Play</button>'
        f'<input type="range" max="{len(frames) - 1}" value="{start}" aria-label="{escape(main.label)}">'
        f"<output>{escape(frames[start]['label'])}</output></div>"
        f'<img loading="lazy" width="{width}" height="{height}" src="{frames[start]["src"]}"'
        f' alt="{escape(explorer.description)}">'
        f'<p class="dn-caption" aria-live="polite">{escape(frames[start]["caption"])}</p>'
        + (f"<small>Fixed here, and free in the notebook: {escape(held)}.</small>" if held else "")
        + "</div>"
    )
