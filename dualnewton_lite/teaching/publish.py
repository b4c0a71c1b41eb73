"""`dualnewton publish`: a course's notebooks for students, its website and its lecture notes."""

import hashlib
import os
from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from copy import deepcopy
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from nbformat import NotebookNode

from ..support.saving import PathLike, write_atomically
from . import executing, notes, pages, worked
from .own_course import Course, copy_files, read_course
from .references import left_out
from .students_copy import SEALED, filled_in, students_copy

PARTS = {"notebooks": "notebooks", "site": "site", "notes": "notes.pdf"}
RECORD = ".published"  # the hash and the name of each file that we wrote


def publish(folder: PathLike, out: PathLike, *, only: Collection[str] | None = None, draft: bool = False) -> str:
    """Make the `PARTS`, or only some, in `out`. Only files that an earlier run wrote are replaced. Return a summary."""
    course, out, parts = read_course(folder), Path(out), [part for part in PARTS if part in (only or PARTS)]
    places = [PARTS[part] for part in parts]
    for place in (out, out / "notebooks", out / "site"):
        if place.is_file() or (place != out and course.folder.resolve().is_relative_to(place.resolve())):
            raise ValueError(f"{place} is a file, or holds the course itself; publish to another folder")
    record = set((out / RECORD).read_text(encoding="utf-8").splitlines()) if (out / RECORD).exists() else set()
    foreseen = ["notes.pdf", "site/index.html", *(f"notebooks/{file}" for file in course.lessons)]
    _refuse_others(out, [name for name in foreseen if name.split("/")[0] in places], record)
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        remarks = make(course, Path(scratch), parts, draft)
        remarks += _deliver(Path(scratch), out, places, record)
    return "\n".join([*remarks, f"Published {', '.join(str(out / place) for place in places)}."])


def make(course: Course, target: Path, parts: Collection[str], draft: bool) -> list[str]:
    """Build these parts in an empty folder, and return what the lecturer should know. The website gets the notes if it can."""
    if "site" in parts:
        pages.check_tools()
    remarks: list[str] = []
    try:
        notes.check_tools()
        can_typeset = True
    except ValueError as error:
        if "notes" in parts:
            raise
        can_typeset, remarks = False, [f"The website has no lecture notes: {error}"] * ("site" in parts)
    copies = {file: students_copy(course, file, remarks) for file in course.lessons}
    remarks += left_out({file: notebook for file, (notebook, _) in copies.items()})
    (target / "notebooks").mkdir()
    for file, (notebook, files) in copies.items():
        nbformat.write(notebook, target / "notebooks" / file)
        copy_files(course.folder, files, target / "notebooks")
    if others := sorted({name for _, files in copies.values() for name in files}):
        remarks.append(f"These files go to students too, since the lessons name them: {', '.join(others)}.")
    if {"site", "notes"} & set(parts):
        lessons = _run_all(course, copies, draft or "site" not in parts, remarks)
        if can_typeset:
            print("Typesetting the notes", flush=True)
            remarks += notes.write_notes(
                target / "notes.pdf", deepcopy(lessons), course.title, course.author, target / "notebooks"
            )
        if "site" in parts:
            print("Building the website", flush=True)
            remarks += pages.write_site(course, lessons, target, draft)
    return list(dict.fromkeys(remarks))


def _run_all(
    course: Course, copies: dict[str, tuple[NotebookNode, list[str]]], draft: bool, remarks: list[str]
) -> dict[str, NotebookNode]:
    """The lessons with their outputs, and without what is only there to be run."""
    print(f"Drawing the figures of {course.title}", flush=True)
    pool = ThreadPoolExecutor(min(4, os.cpu_count() or 1))
    jobs = {
        pool.submit(executing.executed, file, notebook, course.folder, files, draft): file
        for file, (notebook, files) in copies.items()
    }
    try:
        for done, job in enumerate(as_completed(jobs), 1):
            how = "ran" if job.result()[1] else "no code changed in"
            print(f"{done} of {len(jobs)}: {how} {jobs[job]}", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)
    executing.forget_unused()
    lessons = {file: job.result()[0] for job, file in jobs.items()}
    for file, notebook in lessons.items():
        notebook.cells = [cell for cell in notebook.cells if worked.UNSEEN not in cell.metadata.get("tags", [])]
        for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
            warned = [f"{file} warned: {out.text.strip()[:200]}" for out in cell.outputs if out.get("name") == "stderr"]
            if warned and course.is_ours:
                raise ValueError(warned[0])
            remarks += warned + filled_in(course, file, cell)
            cell.source = SEALED.sub("", cell.source)
            cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
    return lessons


def _entry(folder: Path, name: str) -> str:
    path = folder / name
    return f"{hashlib.sha256(path.read_bytes()).hexdigest()} {name}" if path.is_file() else ""


def _refuse_others(out: Path, names: Iterable[str], ours: Collection[str]) -> None:
    for name in names:
        if os.path.lexists(out / name) and _entry(out, name) not in ours:
            raise FileExistsError(f"{out / name} was not written by publish, or was changed since; move it away first")


def _deliver(built: Path, out: Path, places: list[str], record: set[str]) -> list[str]:
    """Bring these places in `out` up to date, and remove from them what an earlier run wrote and this one does not."""

    def files(folder: Path) -> set[str]:
        found = (path for place in places for path in [folder / place, *(folder / place).rglob("*")])
        return {path.relative_to(folder).as_posix() for path in found if path.is_file()}

    def note(entries: set[str]) -> None:
        write_atomically(out / RECORD, "\n".join(sorted(entries)).encode(), overwrite=True)

    names = files(built)
    entries, recorded = {_entry(built, name) for name in names}, {entry.partition(" ")[2] for entry in record}
    _refuse_others(out, sorted(names), record | entries)
    out.mkdir(parents=True, exist_ok=True)
    note(record | entries)  # so that a run which is interrupted can be repeated
    copy_files(built, [name for name in names if _entry(out, name) not in entries], out)
    for name in files(out) - names:
        if _entry(out, name) in record:
            (out / name).unlink()
    note(entries | {entry for entry in record if entry.partition(" ")[2].split("/")[0] not in places})
    return [
        f"{out / name} is no longer published, but stays since it was changed."
        for name in (files(out) - names) & recorded
    ]
