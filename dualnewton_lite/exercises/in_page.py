"""Checking the text of a code exercise, as the website does. Python runs in the page there, with NumPy alone."""

import io
import linecache
from collections.abc import Sequence
from contextlib import redirect_stdout, suppress
from typing import Any

import numpy as np

from ..support.blame import readers_lines, steps_of
from .kinds import Exercise
from .verdict import judge, verdict_for

MOST_PRINTED = 600  # letters


class Printed(io.StringIO):
    """Keeps the beginning of what a loop may print without end."""

    def write(self, text: str) -> int:
        super().write(text[: max(0, MOST_PRINTED - self.tell())])
        return len(text)


def check_source(exercise: Exercise, source: str, variable: str, earlier: Sequence[str] = ()) -> tuple[str, str]:
    """The verdict on `variable`, and what the code printed. It may call the `earlier` answers of its page."""
    scope: dict[str, Any] = {"np": np, "__name__": "__main__"}
    for number, each in enumerate(earlier):
        with suppress(Exception, SystemExit), redirect_stdout(Printed()):
            _run(each, f"answer_{number}", scope)
    scope.pop(variable, None)
    with redirect_stdout(Printed()) as printed:
        return _message(exercise, source, variable, scope), printed.getvalue()


def _message(exercise: Exercise, source: str, variable: str, scope: dict[str, Any]) -> str:
    try:
        _run(source, "answer", scope)
    except SyntaxError as error:
        fault = f"Python cannot read it: {error.msg}\n    line {error.lineno}: {(error.text or '').strip()}"
    except (Exception, SystemExit) as error:
        fault = f"Running it raised {type(error).__name__}: {str(error)[:300]}{readers_lines(steps_of(error))}"
    else:
        if variable in scope:
            return judge("", exercise, scope[variable]).message
        fault = f"Keep the name `{variable}`."
    return verdict_for("", fault).message


def _run(source: str, name: str, scope: dict[str, Any]) -> None:
    source = source.translate(str.maketrans("“”‘’\u00a0", "\"\"'' "))  # what a phone's keyboard makes of quotes
    linecache.cache[name] = len(source), None, source.splitlines(keepends=True), name  # so that errors can quote it
    exec(compile(source, name, "exec"), scope)
