"""Marking a problem set, whose right answers follow from the numbers that it was handed out with."""

import ast
import re
from contextlib import suppress
from typing import Any

import numpy as np

from ...exercises import Verdict, judge
from ..class_list import Student
from ..editions import Cell
from ..handout import MARK, set_mark
from ..instances import Instance
from ..questions import FIRST_QUESTIONS
from ..set_answers import PARTS, part_name
from .marks import NO_RESULT
from .running import Run, cell_label

CALL = re.compile(r"\bhand_in\s*\(\s*(?:question\s*=\s*)?(\d+)(.*?)(?=\bhand_in\s*\(|\Z)", re.DOTALL)
STRING_OR_COMMENT = re.compile(r"""("[^"\n]*"|'[^'\n]*')|#.*""")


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
            self.mark, self.owner = given["set"], Student(str(given["student"]), str(given.get("id", "")))
            asked = given.get("questions", FIRST_QUESTIONS)  # a count, or a list
            numbers = range(1, asked + 1) if isinstance(asked, int) else asked
            self.parts = {part_name(n, name): part for n in numbers for name, part in PARTS[n].items()}
        except (LookupError, TypeError, ValueError):
            intact = False
        if not intact:
            raise ValueError("the numbers in this problem set's metadata have been changed; use its key")
        self.note = "from an earlier release" * ("questions" not in given)
        self.exercises = list(self.parts)

    def to_run(self) -> dict[str, str]:
        """After a cell, each result that it did not hand in is tried by itself, so that a slip spares the others."""
        code = {}
        for n, cell in enumerate(self.cells, 1):
            if cell.kind != "code":
                continue
            results = {part: found for part, found in _results(cell.source).items() if part in self.parts}
            if results:
                code[f"the start of cell {n}"] = f"_dualnewton.forget({list(results)!r})"
            code[cell_label(n, cell)] = cell.source
            for part, found in results.items():
                code[f"{part}, in cell {n},"] = f"_dualnewton.hand_in_if_missed(*{found!r}, globals())"
        return code

    def verdicts(self, run: Run) -> list[Verdict]:
        """Only the last answer to each part counts, or a loop could try them all."""
        last = {name: answer for report in run.reports for name, answer in report.get("handed_in", {}).items()}
        return [
            self._verdict(name, last[name]) if name in last else Verdict(name, False, NO_RESULT) for name in self.parts
        ]

    def _verdict(self, name: str, answer: list[float] | None) -> Verdict:
        """Many read "three digits" as three decimals, so a right value that is rounded so counts."""
        exercise = self.parts[name].exercise(self.instance)
        if answer and len(answer) == np.size(exercise.right):
            given, right = np.array(answer), np.ravel(exercise.right)
            is_rounded = (given == [round(value, 3) for value in answer]) & (abs(given - right) <= 5.0001e-4)
            answer = np.where(is_rounded, right, given).tolist()
        return judge(name, exercise, answer or "not numbers")


def _results(source: str) -> dict[str, tuple[int, str, str]]:
    """The question, the name and the expression of each result in a cell, even if the cell is not Python."""
    found = {}
    for digits, arguments in CALL.findall(STRING_OR_COMMENT.sub(lambda match: match[1] or "", source)):
        if names := PARTS.get(number := int(digits)):
            pieces = re.split(rf"(?<![^\s,])({'|'.join(names)})\s*=(?!=)", arguments)[1:]
            texts = dict(reversed(list(zip(pieces[::2], pieces[1::2]))))  # a later one is a variable, after the call
            for name in (name for name in names if not texts.get(name, "...").lstrip().startswith("...")):
                found[part_name(number, name)] = number, name, _expression(texts[name])
    return found


def _expression(text: str) -> str:
    """The longest start of a text that is an expression, and stops at the end of a line, a call or an argument."""
    for end in reversed([match.start() for match in re.finditer(r"[\n)]|,\s*\w+\s*=|\Z", text)][:200]):
        with suppress(SyntaxError, ValueError):
            if start := text[:end].strip().rstrip(",;"):
                ast.parse(f"[{start}]", mode="eval")
                return f"({start})"
    return text
