"""`dualnewton adopt`: a lecturer's own copy of the lessons that she chooses."""

import json
from collections.abc import Sequence
from pathlib import Path

from ..model.display import counted, listing
from ..support.saving import PathLike, write_atomically
from .own_course import SETTINGS, companions, our_course, read_course
from .references import left_out

TEMPLATE = """title = "Newton's method on the dual of a network flow"
author = ""
lessons = {}  # notebooks of this folder, in order
solutions = false  # or true, or a list of lessons
"""


def adopt(folder: PathLike, wanted: Sequence[str] | None = None) -> str:
    """Add these lessons, by default all, and the files that they use. No file is replaced. Return a summary."""
    folder, ours = Path(folder), our_course()
    if folder.exists() and not folder.is_dir():
        raise NotADirectoryError(f"{folder} is a file; give a folder for the course")
    known = {name: file for file in ours.lessons for name in (file[:2], file.removesuffix(".ipynb"), file)}
    words = [word.zfill(2) for word in " ".join(wanted or ours.lessons).replace(",", " ").split()]
    if unknown := [word for word in words if word not in known]:
        raise ValueError(f"there is no lesson {listing(unknown)}; ours run from 00 to {max(ours.lessons)[:2]}")
    chosen = {known[word]: ours.lessons[known[word]] for word in words}
    listed = read_course(folder).lessons if (folder / SETTINGS).exists() else chosen
    cells = [cell for lesson in chosen.values() for cell in lesson.cells]
    files = {name: (ours.folder / name).read_bytes() for name in [*chosen, *companions(ours.folder, cells)]}
    files[SETTINGS] = TEMPLATE.format(json.dumps([Path(file).stem for file in chosen])).encode()
    kept = [name for name in files if (folder / name).exists()]
    for name in files.keys() - kept:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, files[name])
    lines = [f"Your course is in {folder} ({counted(len(files) - len(kept), 'file')} added, none changed)."]
    lines += [
        f'Add "{Path(file).stem}" to the lessons in {folder / SETTINGS}.' for file in chosen if file not in listed
    ]
    return "\n".join([*lines, *left_out(chosen | listed)])
