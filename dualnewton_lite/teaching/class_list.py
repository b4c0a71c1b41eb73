"""A class's names, from a plain list or from a spreadsheet with a heading."""

import re
import warnings

from ..formats.tables.sheet import DELIMITERS, cells_of
from ..formats.text import read_text
from ..support.saving import PathLike

MOST_TITLE_LINES = 20
QUOTED_CELL = re.compile(r'(?<![^\n,;\t|])"[^"]*"(?![^\n,;\t|])')  # which may hold a line break
TOTAL = re.compile(r"(grand )?totals?:?", re.IGNORECASE)  # Sum is a surname

# The headings of the columns that make up a name, in the order in which they are joined.
NAME_PARTS = (
    r"(first|given|fore) ?names?",
    r"((students?|full) )?names?",
    r"(last|family|sur) ?names?",
)
# Where no column has names, one of these stands for the student.
IDENTIFIER = r"students?|(student )?(id|e ?mail)"


def read_students(path: PathLike, encoding: str | None = None) -> list[str]:
    """One student per row. Under a heading only the columns of names count; without one, the whole line does."""
    text = QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", " "), read_text(path, encoding))
    lines = [line for line in text.split("\n") if not line.lstrip().startswith(("#", "sep=", "```"))]
    for number, line in enumerate(lines[:MOST_TITLE_LINES]):
        delimiter = max(DELIMITERS, key=line.count)
        if columns := _name_columns(cells_of(line, delimiter)):
            if title := _tidy(" ".join(lines[:number])):
                warnings.warn(f"{path}: {title[:80]!r} is above the heading, and is not taken for a name", stacklevel=2)
            lines = lines[number + 1 :]
            if delimiter in line:  # in a single column, a comma is part of the name
                rows = [cells_of(row, delimiter) for row in lines]
                lines = [" ".join(row[place] for place in columns if place < len(row)) for row in rows]
            break
    names = [name for name in map(_tidy, lines) if name]
    return names[:-1] if names and TOTAL.fullmatch(names[-1]) else names


def _name_columns(cells: list[str]) -> list[int]:
    """The places of the columns that name a student, if these cells are a heading."""
    headings = [_tidy(re.sub(r"[_-]", " ", cell)).lower() for cell in cells]
    if {"first", "last"} <= set(headings):  # either alone may be somebody's name
        return [headings.index("first"), headings.index("last")]
    names = [place for part in NAME_PARTS for place, heading in enumerate(headings) if re.fullmatch(part, heading)]
    return names or [place for place, heading in enumerate(headings) if re.fullmatch(IDENTIFIER, heading)][:1]


def _tidy(text: str) -> str:
    return re.sub(r'[\s,;"\u200b]+', " ", text).strip()
