"""Keeping the playground's last states on disk, so that they outlive the cell, the page and the kernel."""

import hashlib
import json
import os
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

from IPython import get_ipython

from ... import Problem
from ...model.conversion.json_writer import format_json
from ...support.saving import write_atomically

FOLDER, VERSION = Path(".playground"), 1
MOST_STATES = 20


class Draft:
    """The file of one playground: that of one cell of one notebook, opened on one problem."""

    def __init__(self, problem: Problem | None) -> None:
        notebook = Path(os.environ.get("JPY_SESSION_NAME", "")).name
        request = getattr(get_ipython(), "parent_header", None) or {}
        cell = request.get("metadata", {}).get("cellId", "")
        self._parts = [_digest(text) for text in (_content(problem), notebook, cell)]
        self.path = FOLDER.resolve() / f"{'-'.join(self._parts)}.json"

    def read(self) -> list[Any]:
        """The states that were kept, oldest first. A renamed notebook, or a pasted cell, finds those it had before."""
        start, notebook, cell = self._parts
        for pattern in (self.path.name, f"{start}-*-{cell}.json", f"{start}-{notebook}-*.json"):
            if found := list(self.path.parent.glob(pattern)):
                kept = json.loads(max(found, key=os.path.getmtime).read_bytes())
                if kept["version"] > VERSION:
                    raise ValueError("a later release wrote it")
                return kept["states"]
        return []

    def write(self, states: list[Any]) -> None:
        """Keep these states, or warn that they cannot be kept."""
        try:
            self.path.parent.mkdir(exist_ok=True)
            content = json.dumps({"version": VERSION, "states": states[-MOST_STATES:]}, default=str)
            write_atomically(self.path, content.encode(), overwrite=True)
        except OSError as error:
            warnings.warn(f"This network will be lost when the cell runs again: {error}.", stacklevel=1)

    def set_aside(self) -> None:
        """Move a file that could not be used out of the way of the next one."""
        with suppress(OSError):
            self.path.rename(self.path.with_suffix(f".{self.path.stat().st_mtime_ns}.unread"))


def _content(problem: Problem | None) -> str:
    if problem is None:
        return ""
    try:
        with warnings.catch_warnings(action="ignore"):
            return format_json(problem)
    except ValueError:  # its cost is code
        return repr([array.tolist() for array in (problem.tail, problem.head, problem.supply)])


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:10]
