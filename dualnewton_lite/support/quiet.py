"""Holding back a solver's warnings and progress, for callers that report failure themselves."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_quiet: ContextVar[bool] = ContextVar("quiet", default=False)


@contextmanager
def quietly() -> Iterator[None]:
    """Inside, there is no ConvergenceWarning and no progress line. It is safe among threads."""
    token = _quiet.set(True)
    try:
        yield
    finally:
        _quiet.reset(token)
