"""Finding a reader's own lines among the calls that led to an error."""

import linecache
import site
import sysconfig
import traceback
from collections.abc import Iterable
from pathlib import Path
from types import FrameType

MOST_LINES = 3
PACKAGE = Path(__file__).parents[1]
NOT_THE_READERS: list[str | Path] = [
    PACKAGE,
    sysconfig.get_path("stdlib"),
    *site.getsitepackages(),
    *filter(None, [site.getusersitepackages()]),  # in a web page there is none
]

Steps = list[tuple[FrameType, int]]  # calls with their line numbers, outermost first


def steps_of(error: BaseException) -> Steps:
    """The calls that led to an error, and on into the error that caused it."""
    causes = [error, *filter(None, [error.__cause__])]
    return [step for cause in causes for step in traceback.walk_tb(cause.__traceback__)]


def readers_lines(steps: Iterable[tuple[FrameType, int]]) -> str:
    """The innermost few of these calls that are in the reader's own code, each on a new line."""
    lines = []
    for frame, number in steps:
        file, function = frame.f_code.co_filename, frame.f_code.co_name
        if not file.startswith("<frozen") and not any(map(Path(file).is_relative_to, NOT_THE_READERS)):
            place = f"line {number}" + ("" if function.startswith("<") else f", in {function}")
            lines.append(f"\n    {place}: {linecache.getline(file, number or 0).strip()[:200]}".rstrip(": "))
    return "".join(list(dict.fromkeys(lines))[-MOST_LINES:])
