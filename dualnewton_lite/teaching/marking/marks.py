"""One notebook's marks, as a row of the table and as a page of feedback; and the page on the whole class."""

import re
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ...course.lessons import _ADVICE, find
from ...exercises import NOT_ATTEMPTED, Verdict
from ..class_list import Student
from ..questions import TEMPLATES
from ..set_answers import ADVICE

NOT_REACHED = "no answer was checked. Its cell is missing, or did not run to the end."
NO_RESULT = "no result was handed in. Its `...` is still there, or its line is missing or failed."


@dataclass
class Marks:
    file: str
    title: str = ""
    verdicts: list[Verdict] = field(default_factory=list)
    note: str = ""
    troubles: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    set: str = ""  # a problem set's mark
    owner: Student | None = None  # for whom it was made
    is_foreign: bool = False
    warnings: list[str] = field(default_factory=list)

    def shown(self) -> list[Verdict]:
        """The verdicts for a reader, with each label before its name, as in "5c (wolfe-search)"."""
        titles = {name: f"{label} ({name})" for name, label in self.labels.items()}
        return [replace(verdict, name=titles.get(verdict.name, verdict.name)) for verdict in self.verdicts]

    @property
    def score(self) -> int:
        return sum(verdict.right for verdict in self.verdicts)

    @property
    def remarks(self) -> str:
        failed = f"{len(self.troubles)} of its cells failed or were stopped" if self.troubles else ""
        return "; ".join(filter(None, [self.note, *self.warnings, failed]))

    def page(self) -> str:
        """The feedback. It diagnoses each wrong answer, and gives away no right one of a problem set."""
        return TEMPLATES.get_template("feedback.html").render(title=self.file, marks=self)


@dataclass
class _Tally:
    total: int = 0
    right: int = 0
    blank: int = 0
    diagnoses: Counter[str] = field(default_factory=Counter)


def class_page(batch: list[Marks], remarks: list[str]) -> str:
    """How the class did on each question, and its commonest mistakes. A notebook counts once for each mistake."""
    questions, makers = defaultdict[str, _Tally](_Tally), defaultdict[str, set[str]](set)
    for marks in sorted(batch, key=lambda marks: marks.title):
        for verdict, shown in zip(marks.verdicts, marks.shown()):
            tally, is_blank = questions[shown.name], verdict.message in (NOT_ATTEMPTED, NOT_REACHED, NO_RESULT)
            tally.total += 1
            tally.right += verdict.right
            tally.blank += is_blank
            if not verdict.right and not is_blank and (diagnosis := _diagnosis(verdict)):
                tally.diagnoses[diagnosis] += 1
                makers[diagnosis].add(marks.file)
    mistakes = [
        (diagnosis, len(makers[diagnosis]), [name for name, tally in questions.items() if diagnosis in tally.diagnoses])
        for diagnosis in sorted(makers, key=lambda diagnosis: -len(makers[diagnosis]))
    ]
    shares = [marks.score / len(marks.verdicts) for marks in batch if marks.verdicts]
    return TEMPLATES.get_template("class.html").render(
        title="How the class did", shares=shares, questions=questions, mistakes=mistakes, remarks=remarks
    )


def _diagnosis(verdict: Verdict) -> str:
    """Nothing, if the answer got only the advice that any wrong one gets."""
    said, general = verdict.message.removeprefix("not yet. "), [ADVICE, _ADVICE]
    with suppress(ValueError):
        general.append(getattr(find(verdict.name), "advice", ""))
    return "" if said in general else said.split("\n")[0]


def table_rows(batch: list[Marks]) -> list[list[object]]:
    """A header, and a row for each notebook. An exercise has 1 or 0, and a blank where it was not set."""
    names = dict.fromkeys(verdict.name for marks in batch for verdict in marks.verdicts)
    by_lesson = [verdict.name for marks in sorted(batch, key=lambda marks: marks.title) for verdict in marks.verdicts]

    def place(name: str) -> tuple[int, ...]:
        """Numbers, then names in their lessons' order, and then the problem sets' questions."""
        if name[0].islower():
            return 1, by_lesson.index(name)
        return 2 * (name[0] == "Q"), *map(int, re.findall(r"\d+", name))

    columns = sorted(names, key=place)
    rows: list[list[object]] = [["file", "score", "out_of", "notebook", "remarks", *columns]]
    for marks in batch:
        points = {verdict.name: int(verdict.right) for verdict in marks.verdicts}
        rows.append([marks.file, marks.score, len(points), marks.title, marks.remarks, *map(points.get, columns)])
    return rows
