"""A class, from a plain list, a spreadsheet with a heading, or the sheet of grades that Moodle or Canvas hands over."""

import csv
import re
import unicodedata
import warnings
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from ..formats.tables.sheet import DELIMITERS
from ..formats.tables.workbook import is_workbook, read_sheets, visible
from ..support.saving import PathLike
from ..support.text import read_text

MOST_TITLE_LINES = 20
QUOTED_CELL = re.compile(r'(?<![^\n,;\t|])"(?:[^"]|"")*+"(?![^\n,;\t|])')  # which may hold a line break
TOTAL = re.compile(r"(grand )?totals?:?", re.IGNORECASE)  # Sum is a surname
NO_STUDENT = re.compile(r"points possible|student test|test student|testteilnehmer|etudiant test|estudiante de prueba")
PARTICIPANT = re.compile(r"(\D{3,})(\d+)")  # Moodle's "Participant 123", in any language

# Headings, without accents. The columns that make up a name are joined in this order.
NAME_PARTS = (
    r"(first|given|fore) ?names?|vornamen?|prenoms?|voornaam|imie|fornamn",
    r"((students?|full|vollstandiger) )?names?|nom(bre|e)?( complet[o]?)?|(volledige )?naam",
    r"(last|family|sur) ?names?|(nach|familien)name|nom de famille|apellidos?( s)?|cognome|sobrenome|achternaam|nazwisko",
)
STAND_INS = (r"students?", r"(student )?(id|e ?mail)")  # where no column has names
IDS = (
    r"id|identifi\w+",
    r"(student|user|sis user) ?(id|number|no)|id ?(number|nummer)|matri[ck]\w+( ?(number|nr))?|numero .*",
    r"e ?mail.*|user ?name|login",
)


class Student(NamedTuple):
    name: str
    id: str = ""
    row: int = 0


@dataclass
class Roster:
    """`rows` begin with the heading, if there is one, and hold each cell as it was written."""

    path: PathLike
    rows: list[list[str]]
    delimiter: str = ","
    platform: str = ""
    students: list[Student] = field(default_factory=list)


def read_students(path: PathLike, encoding: str | None = None) -> list[str]:
    """The names of a class list."""
    return [student.name for student in read_roster(path, encoding).students]


def read_roster(path: PathLike, encoding: str | None = None) -> Roster:
    """One student per row. Under a heading only the columns of names and IDs count; without one, the whole line does."""
    if is_workbook(path):
        sheet = next(iter(visible(read_sheets(path)).values()))
        lines = [",".join('"' + cell.replace('"', '""') + '"' for cell in row) for row in sheet.rows]
    else:
        text = QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", "\r"), read_text(path, encoding))
        lines = [line for line in text.split("\n") if not line.lstrip(' \t"').startswith(("#", "sep=", "```"))]
    lines = [line for line in lines if tidy(line)]
    if lines and TOTAL.fullmatch(tidy(lines[-1])):
        lines.pop()
    for number, line in enumerate(lines[:MOST_TITLE_LINES]):
        delimiter = max(DELIMITERS, key=line.count)
        # In a single column, a comma is part of the name.
        rows = [_cells(row, delimiter) if delimiter in line else [row] for row in lines[number:]]
        if roster := _under_heading(Roster(path, rows, delimiter)):
            if title := tidy(" ".join(lines[:number])):
                warnings.warn(f"{path}: {title[:80]!r} is above the heading, and is not taken for a name", stacklevel=2)
            return roster
    rows = [["Name"], *([tidy(line)] for line in lines)]
    return Roster(path, rows, students=[Student(row[0], "", n) for n, row in enumerate(rows) if n])


def _cells(line: str, delimiter: str) -> list[str]:
    """One line read alone, so that a stray quotation mark cannot swallow the lines below it."""
    csv.field_size_limit(max(csv.field_size_limit(), len(line)))  # a sheet may hold a student's whole online text
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=f'{delimiter} "' in line))
    except csv.Error:  # a line break, in quotes that belong to another delimiter
        cells = line.split(delimiter)
    return [cell.replace("\r", "\n") for cell in cells]


def _under_heading(roster: Roster) -> Roster | None:
    """The roster with its students, if its first row is a heading."""
    heading, *body = roster.rows
    if body and TOTAL.fullmatch(tidy(body[-1][0])):
        body.pop()
    for row in body:
        row += [""] * (len(heading) - len(row))
    headings = [" ".join(words(cell)) for cell in heading]

    def columns(*patterns: str) -> list[int]:
        return [place for each in patterns for place, text in enumerate(headings) if re.fullmatch(each, text)]

    names = columns("first", "last") if {"first", "last"} <= set(headings) else columns(*NAME_PARTS)
    ids = columns(*IDS)[:1]
    # The platforms translate their headings, so each is known by the shape of its cells.
    place = (columns(IDS[0]) or [0])[0]
    found = [PARTICIPANT.fullmatch(tidy(row[place])) for row in body if tidy(row[place])]
    prefixes = {each and each[1] for each in found}
    is_graded = columns("identifi.*|status|bestwertung") or any(
        re.fullmatch(r"\d+[.,]\d\d", c) for r in body[:1] for c in r
    )
    if (
        is_graded
        and len(heading) > 2
        and len(prefixes) == 1
        and all(prefixes)
        and re.fullmatch(r"\D+", headings[place])
    ):
        roster.platform, ids = "Moodle", [place]
        is_anonymous = place + 1 == len(heading) or place + 1 in columns("status", "grade")
        names = names or [place if is_anonymous else place + 1]
    elif ids and (columns(r".*\bsis\b.*") or any(words(row[0]) == ["points", "possible"] for row in body)):
        roster.platform, names = "Canvas", names or columns(STAND_INS[0]) or [0]
    if not (names := names or columns("|".join(STAND_INS))[:1]):
        return None
    for n, row in enumerate(body, 1):
        name = tidy(" ".join(row[place] for place in names))
        key = re.sub(r"[^\w@.+-]", "", unicodedata.normalize("NFKC", row[ids[0]])).removesuffix(".0") if ids else ""
        key = re.sub(r"^\D+", "", key) if roster.platform == "Moodle" else key
        # Canvas has rows of settings, with no ID, and a test student, whose login is a hash.
        is_made_up = NO_STUDENT.fullmatch(" ".join(words(name))) or any(re.fullmatch("[0-9a-f]{40}", c) for c in row)
        if (roster.platform and not key) or (roster.platform == "Canvas" and is_made_up):
            continue
        if twin := next((other for other in roster.students if key and other.id == key and roster.platform), None):
            raise ValueError(f"{roster.path}: {twin.name!r} and {name!r} have the same ID, {key}; delete one row")
        name = name or key * bool(roster.platform)  # as when marking is anonymous
        if name and not (n == len(body) and TOTAL.fullmatch(name)):
            roster.students.append(Student(name, key, n))
    return roster


def tidy(text: str) -> str:
    return unicodedata.normalize("NFC", re.sub(r'[\s,;"\u200b]+', " ", text).strip())


@cache
def words(text: str) -> list[str]:
    """For comparing names and headings: without case, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W_]+", "".join(letter for letter in letters if not unicodedata.combining(letter)))
