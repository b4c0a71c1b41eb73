"""From marked files to students: whose each file is, which ones count, and the sheet that goes back to the platform."""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Collection
from html import escape
from zipfile import ZIP_DEFLATED, ZipFile

from ...model.display import listing
from ..class_list import Roster, Student, words
from .hand_ins import sender_of
from .marks import Marks

GRADE = r"grade|marks?|score|points|bewertung|punkte|note|nota|calificacion|qualificacio|avaliacao|valutazione|cijfer"
MAXIMUM = r".*\bma(x|ssim|ks).*|bestwertung"
COMMENTS = r"(feedback|co?mm?ent[ia]).*"
POINTS = re.compile(r"\s*(\d+(?:[.,]\d+)?)\s*")


def remark_on_sets(batch: list[Marks], roster: Roster | None) -> None:
    """Note each problem set that was made for someone else, or that more than one student handed in."""
    senders, hands = dict[str, Student | None](), defaultdict[str, set[object]](set)
    for marks in (sets := [marks for marks in batch if marks.owner]):
        sender = sender_of(marks.file)
        by_moodle = Student(sender.name, sender.id) if sender and sender.platform == "Moodle" else None
        senders[marks.file] = student_of(marks.file, roster, marks.owner) if roster else by_moodle
        hands[marks.set].add((roster and senders[marks.file]) or marks.file)
    for marks in sets:
        student, owner, marks.warnings = senders[marks.file], marks.owner, []
        if student and owner:
            meant = _called(owner, roster.students if roster else [student])
            if student not in meant and (meant or not re.fullmatch(r"student \d+", owner.name)):
                marks.is_foreign = True
                marks.warnings.append(f"this set belongs to another student, {owner.name}")
        if (count := len(hands[marks.set])) > 1:
            marks.warnings.append(f"the same set was handed in {'twice' if count == 2 else f'{count} times'}")


def _called(owner: Student, students: list[Student]) -> list[Student]:
    """Those who may be meant. The name comes first, since Moodle gives new IDs for each assignment."""
    said = set(words(owner.name))
    fitting = [each for each in students if set(words(each.name)) <= said]
    named = [each for each in fitting if len(words(each.name)) == max(len(words(one.name)) for one in fitting)]
    by_id = [each for each in named or students if each.id and each.id in (owner.id, *said)]
    return by_id or named or [each for each in students if said <= set(words(each.name))]


def student_of(file: str, roster: Roster, owner: Student | None = None) -> Student | None:
    """By the platform's ID; or else by a name or an ID in the path; or else by the name on the set."""
    if (sender := sender_of(file)) and sender.platform == roster.platform:
        return next((each for each in roster.students if each.id == sender.id), None)
    found = _called(Student(sender.name if sender and sender.platform == "Moodle" else file), roster.students)
    if sender and not found:  # Canvas runs the names together
        found = [each for each in roster.students if sorted("".join(words(each.name))) == sorted(sender.name)]
    if owner and len(found) != 1:
        found = _called(owner, found or roster.students)
    return found[0] if len(found) == 1 else None


class Gradebook:
    """A roster, with its columns for the grade and for comments."""

    def __init__(self, roster: Roster, column: str | None) -> None:
        self.roster, heading = roster, roster.rows[0]
        if not roster.students:
            raise ValueError(f"{roster.path} lists no students")
        rows = [roster.rows[student.row] for student in roster.students]

        def columns(pattern: str) -> list[int]:
            return [place for place, text in enumerate(heading) if re.fullmatch(pattern, " ".join(words(text)))]

        maxima = [place for place in columns(MAXIMUM) if any(POINTS.fullmatch(row[place]) for row in rows)]
        if roster.platform == "Canvas":
            choices = [place for place, text in enumerate(heading) if re.search(r"\(\d+\)\s*$", text)]
        elif roster.platform == "Moodle":  # in any language, the grade stands before its maximum
            maxima = maxima or [n for n, cell in enumerate(rows[0]) if re.fullmatch(r"\d+[.,]\d+", cell)][-1:]
            choices = columns(GRADE) or [place - 1 for place in maxima]
        else:
            choices = columns(GRADE)
        if column is not None:
            exact = [place for place, text in enumerate(heading) if words(text) == words(column)]
            choices = exact or columns(" ".join(words(column)) + r" \d+")
        if len(choices) != 1:
            offered = listing((repr(heading[place]) for place in choices or range(len(heading))), 40)
            raise ValueError(f"{roster.path}: which column takes the grade? Name it with --column: one of {offered}")
        self.column, self.comments = choices[0], columns(COMMENTS)[-1:] if roster.platform != "Canvas" else []
        if roster.platform == "Canvas":  # "Points Possible" is among the rows above the students
            stated = [row[self.column] for row in roster.rows[1 : roster.students[0].row]]
        else:
            stated = [row[place] for place in maxima for row in rows]
        self.maximum = next((found[1] for cell in stated if (found := POINTS.fullmatch(cell))), "")
        if roster.platform and not float(self.maximum.replace(",", ".") or 0):
            raise ValueError(f"{roster.path} gives no maximum for {heading[self.column]!r}; grade it in points")
        self.counted: dict[Student, list[Marks]] = {}
        self.files: dict[Student | None, list[Marks]] = {}
        self.rows, self.remarks = roster.rows, list[str]()

    def enter(self, batch: list[Marks], others: Collection[str], waiting: Collection[str]) -> None:
        """Fill in the grades. A student with a file that is still waiting gets none yet."""
        roster, self.files = self.roster, defaultdict(list)
        for marks in [*batch, *(Marks(file, note="not marked: it is no readable notebook") for file in others)]:
            self.files[student_of(marks.file, roster, marks.owner)].append(marks)
        strays = [marks.file for marks in self.files.pop(None, []) if marks.file not in others]
        self.remarks = [f"{file}: it fits no one student of {roster.path}, and gives no grade" for file in strays]
        best = {student: _best(files) for student, files in self.files.items() if student}
        papers = Counter(paper for own in best.values() for paper in own)
        # The homework is what most of the class handed in, and is out of what most of them had.
        sizes = Counter((paper, len(marks.verdicts)) for own in best.values() for paper, marks in own.items())
        majority = sum(map(bool, best.values())) / 2
        usual = {paper: size for (paper, size), _ in reversed(sizes.most_common()) if papers[paper] > majority}
        unfinished = {student_of(file, roster) for file in waiting}
        self.rows, self.counted = [list(row) for row in roster.rows], {}
        for student in (student for student in roster.students if student not in unfinished):
            row, files, own = self.rows[student.row], self.files.get(student, []), best.get(student, {})
            counted = [own[paper] for paper in usual if paper in own] or list(own.values())
            missing = [paper for paper in usual if paper not in own] if own.keys() & usual else []
            said = [warning for marks in files for warning in marks.warnings]
            said += [f"missing: {paper}" for paper in missing]
            if counted:
                self.counted[student] = counted
                out_of = sum(len(marks.verdicts) for marks in counted) + sum(map(usual.__getitem__, missing))
                row[self.column] = self._scaled(sum(marks.score for marks in counted), out_of)
                if usual and out_of != sum(usual.values()):
                    said.append(f"marked out of {out_of}, and most of the class out of {sum(usual.values())}")
                if (count := sum(bool(marks.verdicts) for marks in files)) > len(counted):
                    said.append(f"of {count} notebooks, this counts: {', '.join(map(_own_name, counted))}")
            else:
                said += [f"file {_own_name(marks)} was {marks.note}" for marks in files]
            if remark := "; ".join(dict.fromkeys(said)):
                self.remarks.append(f"{student.name}{f' ({student.id})' * bool(student.id)}: {remark}")
                text = escape(remark, quote=False) if roster.platform == "Moodle" else remark  # it shows HTML
                for place in self.comments:
                    row[place] = row[place] if text in row[place] else f"{row[place]} {text}".lstrip()
            if not counted and row[self.column].strip():
                self.remarks.append(f"{student.name}: nothing was marked, so the sheet's {row[self.column]} stays")

    def _scaled(self, score: int, out_of: int) -> str:
        """With the sheet's own decimal mark. Where it has no maximum, the score itself."""
        grade = score / out_of * float(self.maximum.replace(",", ".") or out_of)
        return f"{grade:.2f}".replace(".", "," if "," in self.maximum else ".")

    def sheet(self) -> bytes:
        text = io.StringIO()
        csv.writer(text, delimiter=self.roster.delimiter).writerows(self.rows)
        return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", errors="replace")

    def feedback_for_moodle(self) -> bytes:
        """Moodle splits each folder's name at its underscores, to find the participant."""
        content = io.BytesIO()
        with ZipFile(content, "w", ZIP_DEFLATED) as archive:
            for student in self.roster.students:
                name = " ".join(re.findall(r"(?:[^\W_]|['-])+", student.name))
                for n, marks in enumerate(self.counted.get(student) or self.files.get(student, []), 1):
                    place = f"{name}_{student.id}_assignsubmission_file_/feedback{f'-{n}' * (n > 1)}.html"
                    archive.writestr(place, marks.page().encode(errors="replace"))
        return content.getvalue()


def _best(files: list[Marks]) -> dict[str, Marks]:
    """A student's best file for each paper. Her own set comes before anyone else's."""
    ranked = sorted(files, key=lambda marks: (not marks.is_foreign, marks.score))
    return {"the problem set" if marks.owner else marks.title: marks for marks in ranked if marks.verdicts}


def _own_name(marks: Marks) -> str:
    sender = sender_of(marks.file)
    return marks.file.split(sender.prefix, 1)[1].lstrip("/") if sender else marks.file
