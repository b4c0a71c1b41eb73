"""What the playground's buttons do. Each writes a few lines of Python and then runs them, so what is shown is true."""

import math
import re
from copy import copy
from dataclasses import dataclass, replace
from itertools import count
from operator import is_
from pathlib import Path
from typing import Any

import numpy as np

import dualnewton_lite as dn

from ...model.conversion.json_writer import format_json
from ...model.problem import surplus
from ...support.saving import check_all_writable, write_atomically
from ..your_own_network.figures import options_for
from .drafts import MOST_STATES
from .sketch import Lens, Sketch
from .source_code import call

PREAMBLE = "import numpy as np\n\nimport dualnewton_lite as dn\n"
UPLOADS = Path("uploads")


@dataclass(frozen=True)
class Step:
    """One state of the playground. An empty or unbalanced network has no `problem`."""

    lines: list[str]
    problem: dn.Problem | None
    sketch: Sketch | str  # or why there is none
    excess: float = 0.0
    balancing: str = ""  # the line that reads the same files with balance=True
    actions: tuple[Any, ...] = ()  # that led here from the session's start, each a method's name and its arguments


def _made_by(*lines: str, problem: dn.Problem | None = None) -> dn.Problem:
    scope: dict[str, Any] = {"dn": dn, "np": np, "problem": problem}
    exec("\n".join(lines), scope)
    return scope["problem"]


def _sketch_of(problem: dn.Problem, lens: Lens | None = None) -> Sketch | str:
    try:
        return Sketch.of(problem, lens)
    except ValueError as reason:
        return str(reason)


def with_no_supply(sketch: Sketch) -> dn.Problem:
    """The nodes and arcs alone, which are a Problem whatever the supplies add up to."""
    return _made_by(*replace(sketch, nodes=tuple(replace(node, supply=0.0) for node in sketch.nodes)).code())


class Session:
    """A problem, and the lines that built it. An action that fails changes nothing."""

    def __init__(self, problem: dn.Problem | None = None) -> None:
        self._steps: list[Step] = []
        self._undone: list[Step] = []
        self._earlier: list[Any] = []  # states from before this session, which are made only if undo reaches them
        self._saved: tuple[Any, ...] = ()
        if problem is None:
            self.generate(5, 6, "quadratic", 0)
        else:
            self._take(Step(["# starting from your own `problem`"], problem, _sketch_of(problem)))
        self.first = self.now

    @property
    def now(self) -> Step:
        return self._steps[-1]

    @property
    def problem(self) -> dn.Problem | None:
        return self.now.problem

    @property
    def lines(self) -> list[str]:
        return self.now.lines

    def _take(self, step: Step) -> None:
        self._steps.append(step)
        self._undone.clear()

    def _start(self, line: str, *actions: Any) -> None:
        problem = _made_by(line)
        self._take(Step([line], problem, _sketch_of(problem), actions=actions))

    def _run(self, action: Any, *lines: str) -> None:
        if self.problem is None:
            raise ValueError("balance the supplies first" if self.now.excess else "the canvas is empty")
        problem, drawn = _made_by(*lines, problem=self.problem), self.now.sketch
        lens = drawn.lens if isinstance(drawn, Sketch) else None
        self._take(Step([*self.lines, *lines], problem, _sketch_of(problem, lens), actions=(*self.now.actions, action)))

    def states(self) -> list[Any]:
        """What `resume` needs. A drawing stands in for files that may be gone by then."""
        return self._earlier + [
            {"actions": step.actions, "drawing": None if isinstance(step.sketch, str) else step.sketch.stored()}
            for step in self._steps[-MOST_STATES:]
        ]

    def resume(self, states: list[Any]) -> None:
        """Take up an earlier session's last state, and let undo reach the others."""
        self._steps, self._earlier = [self._replayed(**states[-1])], states[:-1]

    def _replayed(self, actions: Any, drawing: Any) -> Step:
        again = copy(self)
        again._steps, again._undone = [self.first], []
        try:
            for name, arguments, options in actions:
                if name not in ("load", "generate", "read", "ship", "change_arc", "balance"):
                    raise ValueError("it was drawn")
                getattr(again, name)(*arguments, **options)
        except (ValueError, LookupError, OSError):
            if drawing is None:
                raise
            again.draw(Sketch.restored(*drawing))
        return again.now

    def restart(self) -> None:
        """Go back to the network that the session was opened on. This too can be undone."""
        self._take(self.first)

    def undo(self) -> None:
        """Go back to the problem as it was before the last change."""
        if len(self._steps) == 1 and self._earlier:
            self._steps.insert(0, self._replayed(**self._earlier.pop()))
        if len(self._steps) == 1:
            raise ValueError("there is nothing to undo")
        self._undone.append(self._steps.pop())

    def redo(self) -> None:
        """Take back an undo."""
        if not self._undone:
            raise ValueError("there is nothing to redo")
        self._steps.append(self._undone.pop())

    def load(self, name: str) -> None:
        self._start("problem = " + call("dn.load", name), ("load", [name], {}))

    def generate(self, rows: int, columns: int, cost: str, seed: int) -> None:
        line = "problem = " + call("dn.lattice", rows, columns, cost=cost, seed=seed)
        self._start(line, ("generate", [rows, columns, cost, seed], {}))

    def read(self, *paths: Path, **options: str) -> None:
        """One file, or a table of arcs and a table of nodes. If they do not balance, they are shown as they are."""
        reader, names = "dn.read" if len(paths) == 1 else "dn.read_csv", [Path(path).as_posix() for path in paths]
        line, balancing = ("problem = " + call(reader, *names, **options | more) for more in [{}, {"balance": True}])
        action = "read", names, options
        try:
            self._start(line, action)
        except ValueError as refusal:
            if "balance=True" not in str(refusal):
                raise
            balanced = _made_by(balancing)
            sketch = _sketch_of(balanced)
            if isinstance(sketch, Sketch):
                sketch = sketch.delete_node(balanced.n_nodes - 1)
                if balanced.positions is not None:
                    sketch = replace(sketch, lens=Lens.fitting(balanced.positions[:-1]))
            self._take(Step([line], None, sketch, -balanced.supply[-1], balancing, (action,)))

    def draw(self, sketch: Sketch) -> None:
        """Turn to a drawing, finished or not."""
        lines = sketch.code() if sketch.nodes else []
        drawn: tuple[Any, ...] = (("draw", [], {}),)
        try:
            self._take(Step(lines, _made_by(*lines), sketch, actions=drawn))
        except dn.InfeasibleError:  # a Problem looks at its balance last, so all else is in order
            self._take(Step(lines, None, sketch, surplus(sketch.supply), actions=drawn))

    def balance(self) -> None:
        """Add a node that takes up the surplus or shortfall."""
        sketch = self.now.sketch
        if not self.now.excess:
            raise ValueError("the supplies balance already")
        if isinstance(sketch, str) or (self.now.balancing and sketch.without_balancing_node() is sketch):
            return self._start(self.now.balancing, *self.now.actions, ("balance", [], {}))
        sketch = sketch.without_balancing_node()
        if surplus(sketch.supply):
            balanced = with_no_supply(sketch).replace(supply=sketch.supply, balance=True)
            sketch = Sketch.of(balanced, sketch.lens).move_node(len(sketch.nodes), sketch.free_point())
        self.draw(sketch)

    def ship(self, amount: float, source: int, sink: int) -> None:
        """Add supply at one node and as much demand at another, which keeps the total at zero."""
        if not math.isfinite(amount):
            raise ValueError(f"the amount to ship must be a finite number, not {amount}")
        self._run(
            ("ship", [float(amount), int(source), int(sink)], {}),
            "supply = problem.supply.copy()",
            f"supply[{source:d}] += {float(amount)!r}",
            f"supply[{sink:d}] -= {float(amount)!r}",
            "problem = problem.replace(supply=supply)",
        )

    def change_arc(self, arc: int, **changes: float) -> None:
        self._run(("change_arc", [arc], changes), "problem = " + call("problem.with_arc", arc, **changes))

    def script(self, method: str, cg_tol: float) -> str:
        """The lines that build the problem and solve it."""
        if self.problem is None:
            return "\n".join(self.lines)
        options = call("", **options_for(method, cg_tol))[1:-1]
        solving = f"result = dn.{method}(problem{', ' if options else ''}{options})"
        return "\n".join([*self.lines, solving, "report = dn.uniqueness(result)"])

    def save(self, stem: str, result: dn.Result | None) -> list[str]:
        """Write the problem, and the result if there is one. Return the lines that did it."""
        if not stem.strip():
            raise ValueError("give a name for the files")
        paths = [f"{stem.strip()}{ending}" for ending in (".json", "_flows.csv", "_potentials.csv")]
        lines = [call("problem.save", paths[0]), *([call("result.save", *paths[1:])] if result else [])]
        saving = self.now, result, stem.strip()
        if self._saved[2:] == saving[2:] and all(map(is_, self._saved[:2], saving)) and Path(paths[0]).exists():
            return lines if self.problem else []  # a double click
        try:
            check_all_writable(paths if result else paths[:1])
        except FileExistsError as error:
            raise FileExistsError(f"{str(error).split(';')[0]}, and is kept as it is; choose another name") from None
        if self.problem is None:
            sketch = self.now.sketch
            if isinstance(sketch, str) or not sketch.nodes:
                raise ValueError("there is no drawing to save")
            write_atomically(paths[0], format_json(with_no_supply(sketch), sketch.supply).encode("utf-8"))
            lines = []
        exec("\n".join(lines), {"problem": self.problem, "result": result})
        self._saved = saving
        return lines


def keep_upload(name: str, content: bytes) -> Path:
    """Store an uploaded file beside the notebook, under a new name if another file has its own."""
    wanted = UPLOADS / (re.sub(r"[^\w .()-]", "_", name).strip(" .")[-100:] or "upload")
    UPLOADS.mkdir(exist_ok=True)
    numbered = (wanted.with_stem(f"{wanted.stem}_{n}") if n > 1 else wanted for n in count(1))
    path = next(p for p in numbered if not p.exists() or (p.is_file() and p.read_bytes() == content))
    return path if path.exists() else write_atomically(path, content)
