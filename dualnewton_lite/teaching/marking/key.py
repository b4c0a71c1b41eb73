"""What `grade --course` trusts: the lecturer's own copy of each lesson, and the exercises that running it makes."""

from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event

from ...course.lessons import find
from ...support.saving import PathLike
from ..editions import Cell
from ..own_course import checks, companions, copy_files, read_course
from .running import run_cells

SECONDS = 600  # for one of her cells


class Key:
    def __init__(self, folder: PathLike) -> None:
        course = read_course(folder)
        self.folder = course.folder.resolve()
        self.files = companions(self.folder, [cell for lesson in course.lessons.values() for cell in lesson.cells])
        self.cells = {
            file: [Cell(cell.cell_type, cell.source) for cell in lesson.cells if cell.source.strip()]
            for file, lesson in course.lessons.items()
        }
        self.exercises: dict[str, list[str]] = {}
        self.pickled: dict[str, str] = {}  # each lesson's own exercises
        for file in self.cells:
            self._read(file)

    def furnish(self, work: Path) -> None:
        """Copy in the data and modules that her lessons use."""
        copy_files(self.folder, self.files, work)

    def _read(self, file: str) -> None:
        code = {f"cell {n}": cell.source for n, cell in enumerate(self.cells[file], 1) if cell.kind == "code"}
        own = []
        if any("exercise(" in source for source in code.values()):
            with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
                Path(scratch, "work").mkdir()
                self.furnish(Path(scratch, "work"))
                run = run_cells(code | {"its exercises": "_dualnewton.report_own()"}, Path(scratch), SECONDS, Event())
            for label, trouble in run.troubles.items():
                if label not in code or "exercise(" in code[label]:
                    raise ValueError(f"{self.folder / file}: {label} {trouble}")
            own, self.pickled[file] = next(report["own"] for report in run.reports if "own" in report)
        checked = [name for source in code.values() for name, _ in checks(source)]
        self.exercises[file] = list(dict.fromkeys(checked + own))
        for name in set(checked) - set(own):
            try:
                find(name)
            except ValueError as error:
                raise ValueError(f"{self.folder / file}: {error}") from None
