"""Noticing that an answer hands its problem to a finished solver, however the call is wrapped."""

import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from inspect import unwrap
from types import FrameType
from typing import Any

from .. import dual_newton, lbfgs, nesterov, primal_newton, relaxation, solve

_OURS = {f"dn.{each.__name__}": each for each in (solve, dual_newton, primal_newton, relaxation, lbfgs, nesterov)}


@contextmanager
def solver_calls(others: Mapping[str, Callable[..., Any]] | None = None) -> Iterator[list[tuple[str, dict[str, Any]]]]:
    """Collect the name and the arguments of each call of our solvers, or of these others. It slows the code inside."""
    names = {unwrap(each).__code__: name for name, each in {**_OURS, **(others or {})}.items()}
    calls: list[tuple[str, dict[str, Any]]] = []

    def note(frame: FrameType, event: str, _: object) -> None:
        if event == "call" and frame.f_code in names:
            calls.append((names[frame.f_code], dict(frame.f_locals)))

    before = sys.getprofile()
    sys.setprofile(note)
    try:
        yield calls
    finally:
        sys.setprofile(before)
