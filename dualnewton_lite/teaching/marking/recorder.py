"""The part that runs in the marked notebook's kernel: it reports each answer, and shows nothing."""

import base64
import builtins
import json
import os
import sys
from pathlib import Path
from typing import Any

import cloudpickle

from ...course import lessons
from ...exercises import NOT_ATTEMPTED, Exercise, Verdict
from .. import set_answers

PREAMBLE = f"""
import numpy as np
import dualnewton_lite as dn
from dualnewton_lite.course import Table, check, exercise
from dualnewton_lite.teaching.set_answers import hand_in
import {__name__} as _dualnewton
_dualnewton.start(get_ipython(), {{report!r}})
"""

_tried: set[str] = set()
_own: dict[str, Any] = {}


def report_own() -> None:
    """In the lecturer's notebook: report her exercises, with the values that their functions use."""
    _own["own"] = [list(lessons.OWN), base64.b64encode(cloudpickle.dumps(lessons.OWN)).decode()]


def trust(pickled: str) -> None:
    """In a student's notebook: judge by the lecturer's exercises, whatever its own cells make."""
    lessons.TRUSTED.update(cloudpickle.loads(base64.b64decode(pickled)))


def check_if_missed(name: str, variable: str, variables: dict[str, Any]) -> None:
    """Check the answer in a variable, unless this exercise has had an answer already."""
    if name not in _tried and variable in variables:
        lessons.check(name, variables[variable])


def forget(parts: list[str]) -> None:
    """Before a cell that hands in these parts anew. Their earlier results have been reported already."""
    for part in parts:
        set_answers.handed_in.pop(part, None)


def hand_in_if_missed(question: int, name: str, source: str, variables: dict[str, Any]) -> None:
    """Run one line of a `hand_in` cell, unless its result has been noted already."""
    if set_answers.part_name(question, name) not in set_answers.handed_in:
        set_answers.hand_in(question, **eval(f"dict({name}={source}\n)", variables))


def start(shell: Any, report: str) -> None:
    """From now on, add a line to this file for each verdict, and after each cell one with what has been handed in."""

    def write(entry: dict[str, Any]) -> None:
        with Path(report).open("a", encoding="utf-8") as file:
            file.write(json.dumps(entry) + "\n")

    def judge_and_report(name: str, exercise: Exercise, answer: Any) -> Verdict:
        verdict = judge(name, exercise, answer)
        write({"verdict": [verdict.name, verdict.right, verdict.message]})
        if verdict.message != NOT_ATTEMPTED:
            _tried.add(verdict.name)
        return verdict

    judge, lessons.judge = lessons.judge, judge_and_report
    # A cell that clears the variables must not take ours, or the answers that are checked at the end.
    vars(builtins).update({name: shell.user_ns[name] for name in ("_dualnewton", "hand_in", "check")})
    for magic in ("reset", "reset_selective"):
        shell.register_magic_function(lambda _: None, "line", magic)
    shell.ask_exit = lambda: None  # or the kernel would go during a later cell
    shell.events.register("post_run_cell", lambda _: write({"handed_in": set_answers.handed_in} | _own))
    shell.display_formatter.format = lambda *_, **__: ({}, {})  # drawing the figures would take most of the time
    sys.stdout = sys.stderr = open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115 (for the kernel's life)
