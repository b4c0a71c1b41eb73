"""Telling which release a reader's copy of a course file came from, and whether they have changed it."""

import hashlib
import json
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from ..support.resources import folder

RECORD = Path(__file__).with_name("editions.json")
EXERCISE_HEADING = re.compile(r"^### Exercise (\d\d\.\d+)", re.MULTILINE)  # from before exercises had names
LABEL = re.compile(r"^### Exercise (\d+[a-z]+)\b", re.MULTILINE)
CALL = re.compile(r'^check\("([\w.-]+)", (.*)\)', re.MULTILINE)


class Cell(NamedTuple):
    kind: str
    source: str

    @property
    def digest(self) -> str:
        """The same wherever a line ends, and however."""
        lines = [line.rstrip() for line in self.source.strip().splitlines()]
        return hashlib.sha256("\n".join([self.kind, *lines]).encode(errors="replace")).hexdigest()[:10]


class Edition(NamedTuple):
    """One version of a file. Outputs and empty cells, which running a notebook adds, are no part of it."""

    cells: tuple[str, ...]  # digests
    exercises: tuple[str, ...]  # numbers, or else names in the notebook's order

    @classmethod
    def of(cls, cells: list[Cell]) -> "Edition":
        headings = [name for cell in cells if cell.kind == "markdown" for name in EXERCISE_HEADING.findall(cell.source)]
        return cls(
            tuple(cell.digest for cell in cells), (*sorted(set(headings)), *labels(cell.source for cell in cells))
        )

    def shares(self, other: "Edition") -> int:
        return len(set(self.cells) & set(other.cells))


def labels(sources: Iterable[str]) -> dict[str, str]:
    """Each named exercise's label, such as "5c", from the cells of a notebook: the heading before its `check` has it."""
    found: dict[str, str] = {}
    label = None
    for source in sources:
        if headings := LABEL.findall(source):
            label = headings[-1]
        elif label and (call := CALL.search(source)):
            found.setdefault(call[1], label)
            label = None
    return found


def parse_notebook(content: bytes) -> tuple[list[Cell], dict[str, Any]]:
    """The cells that are not empty, and the metadata. Faults that do not touch the cells' text are overlooked."""
    if not content.strip():
        raise ValueError("it is empty")
    try:
        try:
            notebook = json.loads(content, strict=False)
        except UnicodeDecodeError:
            notebook = json.loads(content.decode("cp1252", errors="replace"), strict=False)
        stored = notebook["cells"] if "cells" in notebook else notebook["worksheets"][0]["cells"]
        cells = [Cell(cell["cell_type"], "".join(cell.get("source") or cell.get("input") or "")) for cell in stored]
        return [cell for cell in cells if cell.source.strip()], dict(notebook.get("metadata") or {})
    except json.JSONDecodeError as error:
        raise ValueError(f"it is damaged or cut short, at line {error.lineno}") from None
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise ValueError("it has no readable list of cells") from None


def cells_in(name: str, content: bytes) -> list[Cell]:
    """A notebook's cells, or another file's paragraphs."""
    if name.endswith(".ipynb"):
        return parse_notebook(content)[0]
    text = content.decode("utf-8-sig", errors="replace")
    return [Cell("text", paragraph) for paragraph in re.split(r"\n\s*\n", text) if paragraph.strip()]


def course_files(source: Path | None = None) -> dict[str, Path]:
    """The files that a reader gets, by their place in the reader's folder."""
    source = source or folder("notebooks")
    found = {path.relative_to(source).as_posix(): path for path in sorted(source.rglob("*")) if path.is_file()}
    return {name: path for name, path in found.items() if not re.search(r"(^|/)\.", name)}


@cache
def current_cells(name: str) -> list[Cell]:
    """Those of a file in this release."""
    return cells_in(name, course_files()[name].read_bytes())


@cache
def editions(name: str) -> list[Edition]:
    """This release's version of a file, and then those of earlier releases that differ from it."""
    recorded = json.loads(RECORD.read_text(encoding="utf-8")).get(name, [])
    earlier = [Edition(tuple(entry["cells"].split()), tuple(entry["exercises"].split())) for entry in recorded]
    return list(dict.fromkeys([Edition.of(current_cells(name)), *earlier[::-1]]))
