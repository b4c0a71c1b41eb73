"""Marking a problem set, whose right answers follow from the numbers that it was handed out with."""

import re
from typing import Any

from ...exercises import Verdict, judge
from ..editions import Cell
from ..handout import MARK, set_mark
from ..instances import Instance
from ..questions import FIRST_QUESTIONS
from ..set_answers import PARTS, part_name
from .running import Run, cell_label

CALL = re.compile(r"^hand_in\(\s*(\d+)\s*,(.*?)^\)", re.MULTILINE | re.DOTALL)
LINE = re.compile(r"^ *(\w+) *=(.*?)(?=^ *\w+ *=|\Z)", re.MULTILINE | re.DOTALL)
NO_RESULT = "no result was handed in. Its `...` is still there, or its line is missing or failed."


def is_problem_set(cells: list[Cell], metadata: dict[str, Any]) -> bool:
    return "dualnewton" in metadata or any(cell.kind == "markdown" and MARK.search(cell.source) for cell in cells)


class ProblemSet:
    """A handed-in problem set. Its title has the set's mark, to be compared with the student's key."""

    def __init__(self, cells: list[Cell], metadata: dict[str, Any]) -> None:
        if "dualnewton" not in metadata:
            raise ValueError("this problem set was not handed out with answer cells, or lost its metadata; use its key")
        try:
            given = metadata["dualnewton"]
            self.cells, self.instance = cells, Instance.from_given(given)
            self.title, intact = f"set {given['set']}, for {given['student']}", set_mark(self.instance) == given["set"]
        except (LookupError, TypeError, ValueError):
            intact = False
        if not intact:
            raise ValueError("the numbers in this problem set's metadata have been changed; use its key")
        asked = len(PARTS) if "questions" in given else FIRST_QUESTIONS
        self.note = "from an earlier release" * (asked < len(PARTS))
        self.parts = {part_name(n, name): part for n in range(1, asked + 1) for name, part in PARTS[n].items()}
        self.exercises = list(self.parts)

    def to_run(self) -> dict[str, str]:
        """Each part that was not handed in is tried again by itself, so that a slip in one line spares the others."""
        code = {cell_label(n, cell): cell.source for n, cell in enumerate(self.cells, 1) if cell.kind == "code"}
        retries = {}
        for number, lines in (call for source in code.values() for call in CALL.findall(source)):
            for name, text in LINE.findall(lines):
                if (part := part_name(int(number), name)) in self.parts and not text.lstrip().startswith("..."):
                    retries[part] = f"_dualnewton.hand_in_if_missed({int(number)}, {name!r}, {text!r}, globals())"
        return code | retries

    def verdicts(self, run: Run) -> list[Verdict]:
        """Only the last answer to each part counts, or a loop could try them all."""
        last = {name: answer for report in run.reports for name, answer in report.get("handed_in", {}).items()}
        return [
            judge(name, part.exercise(self.instance), last[name] or "not numbers")
            if name in last
            else Verdict(name, False, NO_RESULT)
            for name, part in self.parts.items()
        ]
