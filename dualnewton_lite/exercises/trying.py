"""Running a reader's code so that it cannot hang the notebook."""

import sys
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from threading import Event, Thread
from typing import TypeVar

from ..support.blame import Steps
from ..support.blame import readers_lines as readers_lines
from ..support.blame import steps_of as steps_of

SECONDS = 5.0
GRACE = 0.7  # seconds for a stopped answer to unwind

Value = TypeVar("Value")


class Overtime(BaseException):
    """Not an Exception, so that a reader's `except Exception` lets it by."""

    def __init__(self, steps: Steps | None = None) -> None:
        self.steps = steps or []


def within(seconds: float, work: Callable[[], Value]) -> Value:
    """The result of some work, or Overtime.

    The work gets a thread. An alarm signal does not exist on Windows, and another process would lack the variables.
    """
    if sys.platform == "emscripten":  # a page has no threads, and keeps the time itself
        return work()
    outcome: Future[Value] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    worker = Thread(target=copy_context().run, args=[run], daemon=True)
    worker.start()
    try:
        worker.join(seconds)
        if not outcome.done():
            raise Overtime(list(traceback.walk_stack(sys._current_frames().get(worker.ident or 0)))[::-1])
    finally:
        _stop(worker, outcome)  # after an interrupt, too
    return outcome.result()


class _Parked(BaseException):
    """An exception is made in the thread that gets it, and making this one never ends. No `except` can undo that."""

    def __init__(self) -> None:
        Event().wait()


def _stop(worker: Thread, outcome: Future[Value]) -> None:
    """Raise Overtime in the thread. If a bare `except` swallows that, put the thread to sleep for good."""
    import ctypes

    for exception in (Overtime, _Parked):
        if not outcome.done():
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(worker.ident or 0), ctypes.py_object(exception))
            worker.join(GRACE)
