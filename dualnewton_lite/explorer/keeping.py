"""Keeps a figure's still up to date, in a file where Jupyter's server looks when the notebook is saved."""

import json
import os
import time
from collections.abc import Callable
from contextlib import suppress
from threading import Lock, Timer
from typing import Any

from ..support.outputs import still_file
from ..support.saving import write_atomically

REST_SECONDS = 0.5  # a still is drawn once the reader has rested this long
KEPT_SECONDS = 7 * 24 * 3600  # a notebook may stay open for days after its kernel has ended


class Keeper:
    """Call it whenever the still of the widget `model_id` goes out of date. An empty file says that one is coming."""

    def __init__(self, model_id: str, still: Callable[[], dict[str, Any]]) -> None:
        self.model_id, self.still, self._lock = model_id, still, Lock()
        self._timer: Timer | None = None

    def __call__(self) -> None:
        if "JPY_SESSION_NAME" not in os.environ:  # no server will save this
            return
        with self._lock, suppress(OSError):
            path = still_file(self.model_id)
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if self._timer:
                self._timer.cancel()
            else:
                for old in path.parent.iterdir():
                    if old.stat().st_mtime < time.time() - KEPT_SECONDS:
                        old.unlink()
            path.write_bytes(b"")
            timer = self._timer = Timer(REST_SECONDS, lambda: self._write(timer))
            timer.daemon = True
            timer.start()

    def _write(self, timer: Timer) -> None:
        content = json.dumps(self.still()).encode()
        with self._lock, suppress(OSError):
            if timer is self._timer:
                write_atomically(still_file(self.model_id), content, overwrite=True)
