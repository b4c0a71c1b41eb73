"""What a course's lessons use from those of ours that it leaves out."""

import re
from collections.abc import Iterator, Mapping

from nbformat import NotebookNode

from .editions import LABEL, course_files, current_cells, labels

TAG = re.compile(r"\\tag\{(.*?)\}")
NEEDS = re.compile(r"This [\w ]+ needs (?:the core up to )?\[?notebook (\d\d)")


def left_out(lessons: Mapping[str, NotebookNode]) -> Iterator[str]:
    """A line for each lesson, and each absent one that it draws on."""
    texts = {
        file: "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        for file, notebook in lessons.items()
    }
    everything = "\n".join(texts.values())
    present = {*TAG.findall(everything), *LABEL.findall(everything)}
    absent = [file for file in course_files() if file.endswith(".ipynb") and file not in lessons]
    for file, text in texts.items():
        needed = NEEDS.search(text)
        for other in absent:
            uses = [what for mark, what in _cited(other, text) if mark not in present]
            if needed and "01" <= other[:2] <= needed[1]:  # the core is taken in order
                question = re.search(r"(?m)^\*(.+?)\*", current_cells(other)[0].source)
                uses.insert(0, f"its answer to “{question[1]}”" if question else "its ideas")
            elif not uses and re.search(rf"(?i)notebook {other[:2]}\b(?!\]\()", text):
                yield f"{file} mentions {other}, which is left out."
            if uses:
                yield f"{file} uses from {other}, which is left out: {'; '.join(uses)}."


def _cited(other: str, text: str) -> Iterator[tuple[str, str]]:
    """The equations and exercises of one of our lessons that a text cites, each with its description."""
    section, sources = "", [cell.source for cell in current_cells(other)]
    for heading, tag in re.findall(rf"(?m)^## (.*)|{TAG.pattern}", "\n".join(sources)):
        section = heading or section
        if tag and f"({tag})" in text and (tag[0].isdigit() or other[:2] != "00"):  # 00 only repeats (P)
            yield tag, f"equation ({tag})" + f", under “{section}”" * bool(section)
    for name, label in labels(sources).items():
        if re.search(rf"\b{label}\b", text):
            yield label, f"Exercise {label} ({name})"
