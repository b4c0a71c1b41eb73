"""`dualnewton grade` and `dualnewton progress`: marks from running the answers in a folder of notebooks."""

from typing import Any


def __getattr__(name: str) -> Any:
    """On demand, because each marked notebook's kernel imports `recorder`, and `batch` would take most of its time."""
    if name not in ("grade", "progress"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import batch

    return getattr(batch, name)
