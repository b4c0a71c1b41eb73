"""Marking a lesson: which exercises it has, which of its cells the answers need, and their verdicts."""

import ast
import re
from collections import Counter
from dataclasses import replace
from functools import cache

from ...course.lessons import find
from ...course.numbers import NAMES, VARIABLES
from ...exercises import NOT_ATTEMPTED, Verdict
from ..editions import Cell, Edition, course_files, current_cells, editions, labels
from ..own_course import checks
from .key import Key
from .marks import NOT_REACHED
from .running import Run, cell_label

ALWAYS_RUN = re.compile(r"import |^check\(", re.MULTILINE)
LEAST_EXERCISES = 3  # mentioned, for a lesson to count beside another


@cache
def _lessons() -> dict[str, str]:
    return {name[:2]: name for name in course_files() if re.fullmatch(r"\d\d_\w+\.ipynb", name)}


@cache
def _homes() -> dict[str, str]:
    """The lesson that sets each named exercise, or else one that used to."""
    found = [(number, editions(file)) for number, file in _lessons().items()]
    earlier = {name: number for number, versions in found for version in versions[1:] for name in version.exercises}
    return earlier | {name: number for number, versions in found for name in versions[0].exercises}


class Lesson:
    """A handed-in lesson, known by its cells and not by its file's name."""

    def __init__(self, cells: list[Cell]) -> None:
        self.cells, theirs = cells, Edition.of(cells)
        mentioned = {*theirs.exercises, *(name for cell in cells for name, _ in checks(cell.source))}

        # Several lessons may be pasted together, but a stray mention of another does not make it part of this one.
        evidence = Counter(home for name in mentioned if (home := _homes().get(name, name[:2])) in _lessons())
        numbers = sorted(number for number, n in evidence.items() if n >= min(LEAST_EXERCISES, max(evidence.values())))
        self.files = [_lessons()[number] for number in numbers]

        # A copy of an earlier release is marked out of the exercises that it came with.
        self.exercises, self.note = list[str](), ""
        for file in self.files:
            edition = max(editions(file), key=lambda one: (len(mentioned & set(one.exercises)), theirs.shares(one)))
            self.exercises += edition.exercises
            self.note = self.note or "from an earlier release" * (edition.exercises != editions(file)[0].exercises)
        self.title = "lesson " + ", ".join(numbers)
        self.originals = [current_cells(file) for file in self.files]
        self.labels = labels(cell.source for original in self.originals for cell in original)
        self.labels |= labels(cell.source for cell in cells)

    def to_run(self) -> dict[str, str]:
        """The code, by a label for the feedback. Our own cells are left out, unless later code uses what they define."""
        ours = {digest for file in self.files for edition in editions(file) for digest in edition.cells}
        code = {n: cell for n, cell in enumerate(self.cells, 1) if cell.kind == "code"}
        chosen, used = dict[str, str](), set[str]()
        for number, cell in reversed(code.items()):
            if cell.digest not in ours or _defined(cell.source) & used or ALWAYS_RUN.search(cell.source):
                chosen[cell_label(number, cell)] = cell.source
                used |= set(re.findall(r"\w+", cell.source))
        return dict(reversed(chosen.items())) | self._last_checks()

    def _last_checks(self) -> dict[str, str]:
        """A call that was deleted or never reached is made at the end, if its answer's name can mean only one thing."""
        variables = dict(VARIABLES)
        for original in self.originals:
            sources = [cell.source for cell in original if cell.kind == "code"]
            cells_defining = Counter(name for source in sources for name in _defined(source))
            calls = [call for source in sources for call in checks(source)]
            variables |= {name: variable for name, variable in calls if cells_defining[variable] == 1}
        return {
            f"the check of {name}": f"_dualnewton.check_if_missed({name!r}, {variables[name]!r}, globals())"
            for name in sorted(variables.keys() & self.exercises)
        }

    def verdicts(self, run: Run) -> list[Verdict]:
        """An exercise that is checked more than once gets its best verdict, since a lesson invites many tries."""
        given = [Verdict(*report["verdict"]) for report in run.reports if "verdict" in report]
        return [
            max(
                [replace(verdict, name=name) for verdict in reversed(given) if _same_exercise(verdict.name, name)],
                key=lambda verdict: (verdict.right, verdict.message != NOT_ATTEMPTED),
                default=Verdict(name, False, NOT_REACHED),
            )
            for name in self.exercises
        ]


class OwnLesson(Lesson):
    """A lesson of a lecturer's course. Her copy says which exercises it has, and judges those that she made."""

    def __init__(self, cells: list[Cell], key: Key) -> None:
        mentioned, theirs = {name for cell in cells for name, _ in checks(cell.source)}, Edition.of(cells)
        evidence = {
            file: (len(mentioned & set(key.exercises[file])), theirs.shares(Edition.of(original)))
            for file, original in key.cells.items()
        }
        best = max(evidence, key=lambda file: evidence[file])
        is_known = evidence[best][0] or 2 * evidence[best][1] >= len(key.cells[best])
        hers = [file for file in evidence if (file == best and is_known) or evidence[file][0] >= LEAST_EXERCISES]
        self.cells, self.originals, self.note = cells, [key.cells[file] for file in hers], ""
        self.files = [file for file in hers if file in _lessons().values()]
        self.exercises = list(dict.fromkeys(name for file in hers for name in key.exercises[file]))
        self.title = "lesson " + ", ".join(file.removesuffix(".ipynb") for file in hers)
        self.labels = labels(cell.source for original in self.originals for cell in original)
        self.pickled = {file: key.pickled[file] for file in hers if file in key.pickled}

    def to_run(self) -> dict[str, str]:
        trusted = {f"the exercises of {file}": f"_dualnewton.trust({text!r})" for file, text in self.pickled.items()}
        return trusted | super().to_run()


def _same_exercise(one: str, other: str) -> bool:
    """A number and its name are one exercise, unless the name now asks for more."""
    return one == other or (NAMES.get(one, one) == NAMES.get(other, other) and find(one) is find(other))


def _defined(source: str) -> set[str]:
    """The names that one of the course's own cells sets."""
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except SyntaxError:  # a lecturer's cell may hold IPython's commands
        return set(re.findall(r"(?m)^(\w+) *=", source))
    stored = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    imported = {node.asname or node.name for node in nodes if isinstance(node, ast.alias)}
    return stored | imported | {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
