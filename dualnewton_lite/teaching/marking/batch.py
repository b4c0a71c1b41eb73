"""Marking a folder of notebooks, several at once. Each runs in a scratch folder, and none is changed."""

import math
import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from tqdm import tqdm

from ...course.numbers import NAMES
from ...model.display import Table, listing
from ...support.resources import folder as course_folder
from ...support.saving import PathLike, check_all_writable, check_writable, write_atomically, write_csv
from ..editions import parse_notebook
from ..lab import EARLIER
from .key import Key
from .lesson import Lesson, OwnLesson
from .marks import Marks, table_rows
from .problem_set import ProblemSet, is_problem_set
from .running import run_cells

MOST_BYTES_BESIDE = 20_000_000  # of the files that a notebook may need from its own folder
NOTEBOOK = re.compile(r"\.ipynb(\.json|\.txt)?$", re.IGNORECASE)  # a browser may add an ending
NOT_NOTEBOOKS = (".zip", ".html", ".pdf", ".docx", ".py")  # what students hand in by mistake
MOST_JOBS = 8  # by default; each kernel takes about 200 MB


def grade(
    folder: PathLike,
    out: PathLike,
    *,
    seconds: float = 20,
    jobs: int | None = None,
    overwrite: bool = False,
    course: PathLike | None = None,
) -> str:
    """Write the table of marks and, in a folder beside it, a page of feedback for each notebook. Return a summary."""
    if Path(out).suffix.lower() != ".csv":
        raise ValueError(f"the marks are written as CSV, so end the name in .csv, not {out}")
    notebooks, feedback = _notebooks_in(Path(folder)), Path(out).with_name(f"{Path(out).stem}_feedback")
    pages = {name: feedback / f"{name.removesuffix('.ipynb')}.html" for name in notebooks}
    if feedback.exists() and not feedback.is_dir():
        raise NotADirectoryError(f"{feedback} is a file, and is wanted as the folder for the feedback")
    try:
        check_writable(out, overwrite=overwrite)
        check_all_writable([page for page in pages.values() if page.parent.exists()], overwrite=overwrite)
    except FileExistsError as error:
        raise FileExistsError(f"{error} with --overwrite") from None
    batch = mark_all(notebooks, seconds, jobs, Key(course) if course else None)
    write_csv(out, table_rows(batch), overwrite=overwrite, always_marked=False)
    for marks in batch:
        pages[marks.file].parent.mkdir(parents=True, exist_ok=True)
        write_atomically(pages[marks.file], marks.page().encode(errors="replace"), overwrite=True)
    unmarked = [f"{marks.file}: {marks.note}" for marks in batch if not marks.verdicts]
    others = [
        path.name
        for path in sorted(Path(folder).rglob("*"))
        if path.suffix.lower() in NOT_NOTEBOOKS and feedback.resolve() not in path.resolve().parents
    ]
    unmarked_files = [f"These are not notebooks, and have no row: {listing(others, 30)}"] if others else []
    summary = f"Marked {len(batch) - len(unmarked)} of {len(batch)} notebooks: see {out}, and the pages in {feedback}."
    return "\n".join([*unmarked, *unmarked_files, summary])


def progress(folder: PathLike, *, seconds: float = 20, jobs: int | None = None) -> Table:
    """A reader's own standing: the exercises that are right in each notebook, and those that are still open."""
    batch = mark_all(_notebooks_in(Path(folder)), seconds, jobs)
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


def _notebooks_in(folder: Path) -> dict[str, Path]:
    """By their place in the folder. Hidden files, and the copies that an update set aside, are passed over."""
    if not folder.is_dir():
        raise NotADirectoryError(f"{folder} is not a folder")
    found = {path.relative_to(folder): path for path in sorted(folder.rglob("*")) if NOTEBOOK.search(path.name)}
    shown = {
        place.as_posix(): path
        for place, path in found.items()
        if not path.is_dir() and not any(part.startswith((".", "__MACOSX", EARLIER)) for part in place.parts)
    }
    if not shown:
        raise ValueError(f"there are no notebooks (.ipynb) in {folder}")
    return shown


def mark_all(notebooks: dict[str, Path], seconds: float, jobs: int | None, key: Key | None = None) -> list[Marks]:
    """The marks of each, in the same order."""
    if not 0 < seconds < math.inf or (jobs is not None and jobs < 1):
        raise ValueError("the time limit and the number of jobs must be positive")
    stop, pool = Event(), ThreadPoolExecutor(jobs or min(MOST_JOBS, os.cpu_count() or 1))
    futures = [pool.submit(_mark, name, path, seconds, stop, key) for name, path in notebooks.items()]
    try:
        for _ in tqdm(as_completed(futures), total=len(futures), unit="notebook", disable=None, leave=False):
            pass
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    return [future.result() for future in futures]


def _mark(name: str, path: Path, seconds: float, stop: Event, key: Key | None) -> Marks:
    try:
        cells, metadata = parse_notebook(path.read_bytes())
        lesson = partial(OwnLesson, key=key) if key else Lesson
        paper = ProblemSet(cells, metadata) if is_problem_set(cells, metadata) else lesson(cells)
        if not paper.exercises:
            raise ValueError("it has no exercise of the course")
        with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            _furnish(Path(scratch, "work"), path.parent)
            if key:
                key.furnish(Path(scratch, "work"))
            run = run_cells(paper.to_run(), Path(scratch), seconds, stop)
        labels = paper.labels if isinstance(paper, Lesson) else {}
        return Marks(name, paper.title, paper.verdicts(run), paper.note, run.troubles, labels)
    except Exception as error:  # whatever is wrong with one notebook, the others are marked
        return Marks(name, note=f"not marked: {error}")


def _furnish(work: Path, home: Path) -> None:
    """Copy in the course's templates, and the data or modules that lie beside the notebook."""
    shutil.copytree(course_folder("notebooks") / "templates", work / "templates", copy_function=shutil.copyfile)
    room = MOST_BYTES_BESIDE
    for path in sorted(home.iterdir()):
        with suppress(OSError):
            if path.is_file() and not NOTEBOOK.search(path.name) and path.stat().st_size <= room:
                room -= path.stat().st_size
                shutil.copyfile(path, work / path.name)
