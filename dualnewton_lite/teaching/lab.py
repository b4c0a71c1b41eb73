"""Giving a reader their own copy of the course, and opening it in JupyterLab."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path

from ..model.display import counted
from ..support.saving import PathLike, write_atomically
from . import stills
from .editions import Edition, cells_in, course_files, editions

FIRST_NOTEBOOK = "00_start_here.ipynb"
EARLIER = "earlier_copies"


@dataclass
class Update:
    """What was written to a reader's folder."""

    added: list[Path] = field(default_factory=list)
    replaced: list[Path] = field(default_factory=list)
    beside: dict[Path, Path] = field(default_factory=dict)  # the new version of each edited file


def update_course(target: PathLike) -> Update:
    """Add what the folder lacks, and replace an earlier release's files. One that the reader has edited stays."""
    update = Update()
    for name, original in course_files().items():
        copy = Path(target) / name
        for place in chain([copy], (copy.with_stem(f"{copy.stem}_new{n if n > 1 else ''}") for n in count(1))):
            state = _state(name, place)
            if state in ("missing", "outdated"):
                place.parent.mkdir(parents=True, exist_ok=True)
                if state == "outdated":
                    _set_aside(place, Path(target, EARLIER, name))
                write_atomically(place, original.read_bytes(), overwrite=state == "outdated")
                if place != copy:
                    update.beside[copy] = place
                else:
                    (update.added if state == "missing" else update.replaced).append(copy)
            if state != "outdated and edited":
                break
    return update


def _set_aside(copy: Path, wanted: Path) -> None:
    """Unchanged cells may still carry a reader's outputs, tags and metadata."""
    wanted.parent.mkdir(parents=True, exist_ok=True)
    places = chain([wanted], (wanted.with_stem(f"{wanted.stem}_{n}") for n in count(2)))
    write_atomically(next(place for place in places if not os.path.lexists(place)), copy.read_bytes())


def _state(name: str, copy: Path) -> str:
    if not os.path.lexists(copy):
        return "missing"
    current, *earlier = editions(name)
    if not earlier:
        return "current"
    try:
        theirs = Edition.of(cells_in(name, copy.read_bytes()))
    except (ValueError, OSError):
        return "outdated and edited"
    if theirs in earlier and not copy.is_symlink() and os.access(copy, os.W_OK):
        return "outdated"
    closest = max([*earlier, current], key=theirs.shares)  # in doubt, an earlier one
    return "current" if current in (theirs, closest) else "outdated and edited"


def copy_course(target: PathLike) -> list[Path]:
    """Bring a folder up to date, as `update_course` does, and return the files that it added or replaced."""
    update = update_course(target)
    return sorted(update.added + update.replaced)


def deliver_course(target: PathLike) -> None:
    """Bring a folder up to date, and say what was done."""
    if Path(target).exists() and not Path(target).is_dir():
        raise NotADirectoryError(f"{target} is a file; give a folder for the course")
    if Path(target, "course.toml").exists():
        print(f"{target} is a course of your own, so nothing is added; `dualnewton adopt` adds lessons.", flush=True)
        return
    update = update_course(target)
    changed = f"{len(update.replaced)} brought up to date" if update.replaced else "none changed"
    print(
        f"Your copy of the course is in {target} ({counted(len(update.added), 'file')} added, {changed}).", flush=True
    )
    for edited, new in update.beside.items():
        print(f"You have edited {edited.name}, so it stays as it is; the new version is {new.name}.", flush=True)
    if update.replaced:
        print(f"The files that were replaced are in {Path(target, EARLIER)}, with their outputs.", flush=True)


def open_course(target: PathLike, options: Sequence[str]) -> int:
    """Start JupyterLab on the first notebook, with its token left on."""
    deliver_course(target)
    passed_on = [option for option in options if option != "--projector"]
    if len(passed_on) < len(options):
        from ..course import projector

        projector()
    if hasattr(os, "geteuid") and os.geteuid() == 0 and "--allow-root" not in passed_on:
        passed_on.append("--allow-root")  # containers often have no other user
    command = [sys.executable, "-m", "jupyterlab"]
    command += [f"--LabApp.default_url=/lab/tree/{FIRST_NOTEBOOK}"] * Path(target, FIRST_NOTEBOOK).exists()
    command += [f"--ServerApp.root_dir={Path(target).resolve()}"]
    command += [f"--ServerApp.jpserver_extensions={stills.__name__}=True", *passed_on]
    if os.name == "posix":
        os.execv(sys.executable, command)  # so that Ctrl-C and other signals reach Jupyter itself
    return outlast(command)


def outlast(command: Sequence[str]) -> int:
    """Run a command to its end. Windows sends Ctrl-C to both processes, and ours must not react by killing the other."""
    before = signal.signal(signal.SIGINT, lambda *_: None)  # SIG_IGN would be inherited
    try:
        return subprocess.call(command)
    finally:
        signal.signal(signal.SIGINT, before)
