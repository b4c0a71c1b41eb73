"""Running lessons for the website and the notes. The outputs are kept, and serve until a lesson's code or data change."""

import hashlib
import json
import os
import shutil
import time
from collections.abc import Iterable
from copy import deepcopy
from functools import cache
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError
from nbformat import NotebookNode

from ..explorer import drawn
from ..explorer.export import DRAFT_VARIABLE, FRAMES_VARIABLE
from ..support.resources import folder as our_folder
from ..support.saving import write_atomically
from . import runtime, site_exercises, worked
from .own_course import copy_files

KEPT_SECONDS = 30 * 24 * 3600  # after its last use
FORMS = "own_forms"  # in a run notebook's metadata, the form for each of the lecturer's exercises


def cache_folder() -> Path:
    """Apart from the course and from what is published, so that nothing of it is uploaded."""
    return runtime.cache_folder() / "lessons"


def figures_of(notebook: NotebookNode) -> list[Path]:
    """The folders that hold the scenes of a run notebook's figures."""
    found = (out.get("metadata", {}).get(drawn.KEY) for cell in notebook.cells for out in cell.get("outputs", []))
    return [cache_folder() / key for key in found if key]


def forget_unused() -> None:
    for entry in cache_folder().glob("*"):
        if entry.stat().st_mtime < time.time() - KEPT_SECONDS:
            shutil.rmtree(entry, ignore_errors=True)


def executed(file: str, lesson: NotebookNode, folder: Path, files: list[str], draft: bool) -> tuple[NotebookNode, bool]:
    """A copy with its outputs, and whether a kernel was needed. It sees only the `files` that students get with it."""
    notebook = deepcopy(lesson)
    last = nbformat.v4.new_code_cell(f"import {site_exercises.__name__} as _forms\nprint(_forms.own_forms())")
    notebook.cells = [*worked.with_solutions(notebook.cells), last]
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    data = [name for name in files if not name.endswith(".md")]
    basis = _digest([_package(), bytes(draft), repr(data).encode(), *((folder / name).read_bytes() for name in data)])
    kept = cache_folder() / _digest([basis.encode(), *(cell.source.encode() for cell in code)]) / "output.json"
    if kept.exists():
        for cell, outputs in zip(code, json.loads(kept.read_bytes())):
            cell.outputs = nbformat.from_dict(outputs)
    if must_run := not (kept.exists() and all((each / kept.name).exists() for each in figures_of(notebook))):
        cache_folder().mkdir(parents=True, exist_ok=True)
        settings = {FRAMES_VARIABLE: str(cache_folder()), DRAFT_VARIABLE: "1" * draft, drawn.BASIS_VARIABLE: basis}
        _run(file, notebook, folder, files, settings)
        kept.parent.mkdir(exist_ok=True)
        write_atomically(kept, json.dumps([cell.outputs for cell in code]).encode(), overwrite=True)
    for used in [kept.parent, *figures_of(notebook)]:
        os.utime(used)
    notebook.metadata[FORMS] = json.loads(notebook.cells.pop().outputs[-1].text)
    return notebook, must_run


def _run(file: str, notebook: NotebookNode, folder: Path, files: list[str], settings: dict[str, str]) -> None:
    environment = os.environ | settings | {"OPENBLAS_NUM_THREADS": "1"}
    options: dict[str, Any] = {
        "store_widget_state": False,
        "coalesce_streams": True,
        "extra_arguments": ["--log-level=ERROR"],
    }
    with TemporaryDirectory(ignore_cleanup_errors=True) as work:
        copy_files(folder, files, Path(work))
        try:
            NotebookClient(notebook, kernel_name="python3", **options).execute(cwd=work, env=environment)
        except CellExecutionError as error:
            advice = " (only files whose names the notebook spells out go with it)" * ("FileNotFound" in error.ename)
            raise ValueError(f"{file} failed with {error.ename}: {error.evalue}{advice}") from None
        except DeadKernelError:
            raise ValueError(f"{file} ended its kernel") from None


@cache
def _package() -> bytes:
    """Whatever of ours an output can depend on."""
    code = [
        path for path in runtime.PACKAGE.glob("*/**/*.py") if "teaching" not in path.relative_to(runtime.PACKAGE).parts
    ]
    paths = [*code, Path(site_exercises.__file__), *our_folder("data").rglob("*.*")]
    libraries = (version(name).encode() for name in ("numpy", "scipy", "matplotlib"))
    return _digest([*libraries, *(path.read_bytes() for path in sorted(paths))]).encode()


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:20]
