"""Marking a class's notebooks, several at once. Each runs in a scratch folder, and none is changed."""

import ast
import math
import os
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from tqdm import tqdm

from ...course.numbers import NAMES
from ...model.display import Table, listing
from ...support.saving import PathLike, check_all_writable, write_atomically, write_csv
from ..class_list import read_roster
from ..editions import Cell, parse_notebook
from .gradebook import Gradebook, remark_on_sets
from .hand_ins import furnish, sender_of, sort_files, unpack
from .key import Key
from .lesson import Lesson, OwnLesson
from .marks import Marks, class_page, table_rows
from .problem_set import ProblemSet, is_problem_set
from .running import run_cells

MOST_JOBS = 8  # by default; each kernel takes about 200 MB
CONTROL = re.compile(r"[\0-\x1f\x7f-\x9f]")  # a name must not steer the terminal
TYPESET = str.maketrans("−–—‐‑‒﹣－×·，\xa0\u2009\u202f", "--------**,   ", "\u200b\ufeff")


def grade(
    folder: PathLike,
    out: PathLike,
    *,
    seconds: float = 20,
    jobs: int | None = None,
    overwrite: bool = False,
    course: PathLike | None = None,
    roster: PathLike | None = None,
    column: str | None = None,
    encoding: str | None = None,
) -> str:
    """Mark a folder or a ZIP. Write the marks, or the roster with its grades, and the pages beside it. Return a summary."""
    if Path(out).suffix.lower() != ".csv":
        raise ValueError(f"the marks are written as CSV, so end the name in .csv, not {out}")
    if column and not roster:
        raise ValueError("--column names a column of the roster, so give --roster too")
    if roster and Path(roster).resolve() == Path(out).resolve():
        raise ValueError(f"{out} is the roster, and is never overwritten")
    book = Gradebook(read_roster(roster, encoding), column) if roster else None
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        is_zip = Path(folder).is_file()
        left_out = unpack(Path(folder), Path(scratch)) if is_zip else {}
        notebooks, others = sort_files(home := Path(scratch if is_zip else folder))
        report = _Report(Path(out), notebooks, book)
        ours = {path.resolve() for path in [*report.outputs, Path(roster or out)]}
        report.others = {name: why for name, why in others.items() if (home / name).resolve() not in ours} | left_out
        if not notebooks and not (book and report.others):
            raise ValueError(f"there are no notebooks (.ipynb) in {folder}{', only ' * bool(others)}{listing(others)}")
        ids = {each.id for each in map(sender_of, notebooks) if each and book and each.platform == book.roster.platform}
        if book and ids and ids.isdisjoint(student.id for student in book.roster.students):
            raise ValueError(f"no file in {folder} is from a student of {roster}; is it this assignment's sheet?")
        report.check(overwrite)
        try:
            mark_all(notebooks, seconds, jobs, Key(course) if course else None, report.add)
        except KeyboardInterrupt:
            if report.batch:
                print(report.finish())
            raise
    return report.finish()


class _Report:
    """What `grade` writes. The marks are saved after each notebook, so that they outlast any end of the run."""

    def __init__(self, out: Path, notebooks: dict[str, Path], book: Gradebook | None) -> None:
        self.out, self.book, self.batch, self.others = out, book, list[Marks](), dict[str, str]()
        self.feedback, self.overview, self.archive, table = (
            out.with_name(f"{out.stem}_{end}") for end in ("feedback", "class.html", "feedback.zip", "marks.csv")
        )
        self.table, self.is_moodle = table if book else out, bool(book and book.roster.platform == "Moodle")
        self.pages: dict[str, Path] = {}
        for name in notebooks:
            page = self.feedback / f"{name.removesuffix('.ipynb')}.html"
            while page in self.pages.values():  # as for bob and bob.ipynb
                page = page.with_stem(f"{page.stem}_")
            self.pages[name] = page
        self.outputs = [*dict.fromkeys([out, self.table]), self.overview, *[self.archive] * self.is_moodle]
        self.outputs += [page for page in self.pages.values() if page.parent.exists()]

    def check(self, overwrite: bool) -> None:
        if self.feedback.exists() and not self.feedback.is_dir():
            raise NotADirectoryError(f"{self.feedback} is a file, and is wanted as the folder for the feedback")
        try:
            check_all_writable(self.outputs, overwrite=overwrite)
        except FileExistsError as error:
            raise FileExistsError(f"{error} with --overwrite") from None

    def add(self, marks: Marks) -> None:
        self.pages[marks.file].parent.mkdir(parents=True, exist_ok=True)
        write_atomically(self.pages[marks.file], marks.page().encode(errors="replace"), overwrite=True)
        places = {name: place for place, name in enumerate(self.pages)}
        self.batch = sorted([*self.batch, marks], key=lambda each: places[each.file])
        write_csv(self.table, table_rows(self.batch), overwrite=True, always_marked=False)

    def finish(self) -> str:
        book, batch = self.book, self.batch
        waiting = sorted(self.pages.keys() - {marks.file for marks in batch})
        remark_on_sets(batch, book.roster if book else None)
        write_csv(self.table, table_rows(batch), overwrite=True, always_marked=False)
        remarks = [f"{marks.file}: {marks.note}" for marks in batch if not marks.verdicts]
        remarks += [f"{name}: {why}" for name, why in self.others.items()]
        remarks += [f"{name}: not marked, since the run was interrupted" for name in waiting]
        count = sum(bool(marks.verdicts) for marks in batch)
        said = [f"Marked {count} of {len(self.pages)} notebooks: see {self.table}, and the pages in {self.feedback}."]
        if book:
            book.enter(batch, self.others, waiting)
            write_atomically(self.out, book.sheet(), overwrite=True)
            remarks, batch = remarks + book.remarks, [marks for own in book.counted.values() for marks in own]
            said.append(f"{len(book.counted)} of {len(book.roster.students)} students got a grade: upload {self.out}.")
            if self.is_moodle:
                write_atomically(self.archive, book.feedback_for_moodle(), overwrite=True)
                said.append(f"Upload {self.archive} too, as feedback files.")
        else:
            remarks += [f"{marks.file}: {'; '.join(marks.warnings)}" for marks in batch if marks.warnings]
        write_atomically(self.overview, class_page(batch, remarks).encode(errors="replace"), overwrite=True)
        said.append(f"{self.overview} shows how the class did.")
        return "\n".join(CONTROL.sub("?", line) for line in remarks + said)


def progress(folder: PathLike, *, seconds: float = 20, jobs: int | None = None) -> Table:
    """A reader's own standing: the exercises that are right in each notebook, and those that are still open."""
    if not (notebooks := sort_files(Path(folder))[0]):
        raise ValueError(f"there are no notebooks (.ipynb) in {folder}")
    batch = mark_all(notebooks, seconds, jobs)
    verdicts = [verdict for marks in batch for verdict in marks.verdicts]
    rows = [
        (
            marks.file,
            f"{marks.score} of {len(marks.verdicts)}" if marks.verdicts else "",
            listing(verdict.name for verdict in marks.shown() if not verdict.right) if marks.verdicts else marks.note,
        )
        for marks in batch
    ]
    # An old copy and a new one may lie side by side, and an exercise counts once.
    everything = {NAMES.get(verdict.name, verdict.name) for verdict in verdicts}
    right = {NAMES.get(verdict.name, verdict.name) for verdict in verdicts if verdict.right}
    return Table([*rows, ("in all", f"{len(right)} of {len(everything)}", "")], ["notebook", "right", "still open"])


def mark_all(
    notebooks: dict[str, Path],
    seconds: float,
    jobs: int | None,
    key: Key | None = None,
    keep: Callable[[Marks], None] = lambda _: None,
) -> list[Marks]:
    """The marks of each, in the same order. `keep` gets them as they come."""
    if not 0 < seconds < math.inf or (jobs is not None and jobs < 1):
        raise ValueError("the time limit and the number of jobs must be positive")
    stop, pool = Event(), ThreadPoolExecutor(jobs or min(MOST_JOBS, os.cpu_count() or 1))
    futures = [pool.submit(_mark, name, path, seconds, stop, key) for name, path in notebooks.items()]
    try:
        for future in tqdm(as_completed(futures), total=len(futures), unit="notebook", disable=None, leave=False):
            keep(future.result())
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]


def _mark(name: str, path: Path, seconds: float, stop: Event, key: Key | None) -> Marks:
    try:
        cells, metadata = parse_notebook(path.read_bytes())
        cells = [Cell(cell.kind, _as_python(cell.source)) if cell.kind == "code" else cell for cell in cells]
        lesson = partial(OwnLesson, key=key) if key else Lesson
        paper = ProblemSet(cells, metadata) if is_problem_set(cells, metadata) else lesson(cells)
        if not paper.exercises:
            raise ValueError("it has no exercise of the course")
        with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            furnish(Path(scratch, "work"), path, "\n".join(cell.source for cell in cells if cell.kind == "code"))
            if key:
                key.furnish(Path(scratch, "work"))
            run = run_cells(paper.to_run(), Path(scratch), seconds, stop)
        marks = partial(Marks, name, paper.title, paper.verdicts(run), paper.note, run.troubles)
        return marks(paper.labels) if isinstance(paper, Lesson) else marks(set=paper.mark, owner=paper.owner)
    except Exception as error:  # whatever is wrong with one notebook, the others are marked
        return Marks(name, note=f"not marked: {error}")


def _as_python(source: str) -> str:
    """Minus signs and spaces that were pasted from typeset text are made plain, unless the code is sound as it is."""
    try:
        if source != source.translate(TYPESET):
            ast.parse(source)
    except (SyntaxError, ValueError):
        return source.translate(TYPESET)
    return source
