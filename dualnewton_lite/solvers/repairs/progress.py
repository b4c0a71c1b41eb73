"""A line that shows how a long solve is getting on."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from time import perf_counter
from typing import TextIO

from tqdm import tqdm

from ..harness import Callback
from ..result import Iterate, is_quiet

LONG_SECONDS = 2.0  # a shorter solve shows nothing


def _in_notebook() -> bool:
    return type(sys.stdout).__module__.startswith("ipykernel")


def progress_stream() -> TextIO:
    """Where progress is written. A notebook would show stderr as a fault."""
    return sys.stdout if _in_notebook() else sys.stderr


@contextmanager
def progress_shown(callback: Callback | None, wanted: bool | None) -> Iterator[Callback | None]:
    """The callback, made to update the line as well. By default there is one only where a person is watching."""
    stream, started = progress_stream(), perf_counter()
    if wanted is None:
        wanted = not is_quiet() and (_in_notebook() or (stream is not None and stream.isatty()))
    if not wanted:
        yield callback
        return
    with ExitStack() as stack:

        @cache
        def line() -> tqdm:
            return stack.enter_context(tqdm(file=stream, leave=False, bar_format="{desc}"))

        def update(iterate: Iterate) -> bool | None:
            if (seconds := perf_counter() - started) > LONG_SECONDS:
                line().set_description_str(
                    f"solve: step {iterate.number}, imbalance {iterate.error:.1e}, {seconds:.0f} s"
                )
            return None if callback is None else callback(iterate)

        yield update
