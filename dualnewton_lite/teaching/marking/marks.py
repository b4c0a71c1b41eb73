"""One notebook's marks, as a row of the table and as a page of feedback."""

import re
from dataclasses import dataclass, field, replace
from html import escape

from ...exercises import Verdict

STYLE = """:root { color-scheme: light dark }
body { font: 16px/1.4 system-ui; max-width: 50em; margin: 2em auto; padding: 0 1em }
div { margin: .5em 0 }"""


@dataclass
class Marks:
    file: str
    title: str = ""
    verdicts: list[Verdict] = field(default_factory=list)
    note: str = ""
    troubles: dict[str, str] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)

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
        return "; ".join(filter(None, [self.note, failed]))

    def page(self) -> str:
        """The feedback. It diagnoses each wrong answer, and gives away no right one of a problem set."""
        outcome = f"{self.title[:1].upper()}{self.title[1:]}: {self.score} out of {len(self.verdicts)}."
        troubles = "".join(f"<li>{escape(f'The code of {label} {what}')}</li>" for label, what in self.troubles.items())
        return (
            f'<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
            f"<title>{escape(self.file)}</title><style>{STYLE}</style><h1>{escape(self.file)}</h1>"
            f"<p><b>{escape(outcome) if self.verdicts else ''}</b> {escape(self.note)}</p>"
            + "".join(verdict._repr_html_() for verdict in self.shown())
            + (f"<h2>Cells that did not run to their end</h2><ul>{troubles}</ul>" if troubles else "")
            + "</html>\n"
        )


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
