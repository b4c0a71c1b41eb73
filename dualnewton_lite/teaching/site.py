"""`dualnewton site`: our own course, published as any other is, with the manual."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from ..support.saving import PathLike
from . import runtime
from .own_course import our_course
from .publish import make

MOST_MEGABYTES = 40  # without the Python runtime and the notes


def build_site(target: PathLike, *, draft: bool = False) -> float:
    """Build into a new or empty folder, and return its megabytes, less its Python. If anything warns, nothing is written.

    A `draft` is quicker to build, because its figures have very few stops.
    """
    target = Path(target)
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        raise FileExistsError(f"{target} exists and is not an empty folder; remove it, or choose another")
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        built = Path(scratch, "site")
        print(*make(our_course(), Path(scratch), ["site"], draft), sep="\n")
        sizes = {
            path: path.stat().st_size / 1e6 for path in built.rglob("*.*") if path.parent != built / runtime.FOLDER
        }
        megabytes = sum(sizes.values())
        if megabytes - sizes.get(built / "notes.pdf", 0) > MOST_MEGABYTES:
            raise ValueError(f"the site would take {megabytes:.0f} MB, and the limit is {MOST_MEGABYTES}")
        shutil.copytree(built, target, dirs_exist_ok=True)
    return megabytes
