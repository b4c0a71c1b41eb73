"""Stopping a call that never comes back. A signal would do so only on the main thread, and not on Windows."""

import ctypes
import sys
import threading
import time
from collections.abc import Callable
from math import inf
from typing import TypeVar

Outcome = TypeVar("Outcome")
TICK = 0.1  # seconds

_watched: set[object] = set()


class Overdue(BaseException):
    """Like KeyboardInterrupt, it passes through `except Exception`."""


def within(seconds: float, call: Callable[[], Outcome]) -> Outcome:
    """Make a call, and raise Overdue inside it once it has had about so much CPU time.

    Not every system shows one thread another's clock. So the calls under way share the process's time equally.
    """
    if seconds == inf or sys.platform == "emscripten":  # Python in a browser has no threads
        return call()
    running, ended = True, threading.Event()
    raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
    thread, overdue = ctypes.c_ulong(threading.get_ident()), ctypes.py_object(Overdue)

    def watch() -> None:
        spent, before = 0.0, time.process_time()
        _watched.add(ended)
        while running and not ended.wait(TICK):
            now = time.process_time()
            spent, before = spent + min((now - before) / len(_watched), 2 * TICK), now
            if spent > seconds and running:  # at every tick, since a bare `except` may swallow it
                raise_in(thread, overdue)
        _watched.remove(ended)

    try:
        threading.Thread(target=watch, daemon=True).start()
        return call()
    finally:
        running = False  # before any call, where Python could switch to the watching thread
        ended.set()
