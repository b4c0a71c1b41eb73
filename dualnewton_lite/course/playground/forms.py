"""The playground's tabs. Each form gathers what one action needs, and hands that action to the panel to carry out."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np

from ...explorer.display import is_plain
from ...explorer.plain import ROW
from ...formats.tables.numerals import parse_number
from ...model.conversion.columns import COST_COLUMNS, parameters_by_arc
from ...model.display import as_html
from ...networks.lattice import FAMILIES
from ...networks.named import names
from ...support.resources import folder
from .session import Session, keep_upload

Act = Callable[[Callable[[], Any]], None]
MOST_IN_A_MENU = 3000
UNFINISHED = "This form needs a network whose supplies balance. Until then, use the Draw tab."
NETWORK_ENDINGS = (".json", ".xlsx", ".csv", ".tsv", ".graphml", ".inp", ".m", ".min", ".asn", ".dimacs", ".dmx", ".gz")


def field(kind: type[widgets.Widget], label: str, width: int, **options: Any) -> widgets.Widget:
    return kind(description=label, style={"description_width": "initial"}, layout={"width": f"{width}px"}, **options)


def button(label: str, act: Act, action: Callable[[], Any]) -> widgets.Button:
    made = widgets.Button(description=label, layout={"width": "auto"})
    made.on_click(lambda _: act(action))
    return made


def rows(*lines: Sequence[widgets.Widget]) -> widgets.VBox:
    return widgets.VBox([widgets.HBox(list(line), layout=ROW | {"grid_gap": "2px 10px"}) for line in lines])


def typed_number(box: widgets.Text) -> float:
    return number_for(box.description, box.value)


def number_for(label: str, text: str) -> float:
    try:
        return parse_number(text.strip(), ".")
    except ValueError as error:
        raise ValueError(f"{label}: {str(error).split(', or else')[0]}") from None


def file_picker(label: str) -> widgets.Widget:
    if is_plain():
        return widgets.FileUpload(description=label, layout={"width": "170px"})
    from ...explorer.file_picker import FilePicker  # plain mode must work where anywidget does not

    return FilePicker(description=label)


def refill(menu: widgets.Dropdown, count: int, label: Callable[[int], str], first_choice: int = 0) -> None:
    """Offer the first entries, and keep the reader's choice if they are the same as before."""
    options = tuple((label(i), i) for i in range(min(count, MOST_IN_A_MENU)))
    if options != menu.options:
        menu.options = options
        menu.value = options[first_choice][1] if options else None


class Choose:
    """An example, a new lattice, or a file beside the notebook."""

    def __init__(self, session: Session, act: Act) -> None:
        self.session = session
        self.example = field(widgets.Dropdown, "example", 220, options=["template", *names()])
        shape = [
            field(widgets.BoundedIntText, name, 130, value=n, min=2, max=100)
            for name, n in [("rows", 5), ("columns", 6)]
        ]
        cost = field(widgets.Dropdown, "costs", 160, options=FAMILIES)
        lattice = [*shape, cost, field(widgets.BoundedIntText, "seed", 130, max=10**9)]
        self.load = button("Load", act, self._load)
        self.generate = button("Generate a lattice", act, lambda: session.generate(*(box.value for box in lattice)))
        self.file = field(widgets.Combobox, "file", 300, placeholder="beside this notebook")
        self.nodes = field(widgets.Combobox, "with nodes", 300, placeholder="for a table of arcs")
        self.open = button("Open", act, self._open)
        self.box = rows([self.example, self.load], [*lattice, self.generate], [self.file, self.nodes, self.open])

    def refresh(self) -> None:
        found = sorted(path.name for path in Path().iterdir() if path.suffix.lower() in NETWORK_ENDINGS)
        self.file.options = self.nodes.options = found[:MOST_IN_A_MENU]

    def _open(self) -> None:
        if not self.file.value.strip():
            raise ValueError("type or pick a file's name first")
        self.session.read(*(Path(box.value.strip()) for box in (self.file, self.nodes) if box.value.strip()))

    def _load(self) -> None:
        if self.example.value != "template":
            return self.session.load(self.example.value)
        own = Path("templates")  # the reader's copy, which they may have edited
        place = own if (own / "arcs.csv").exists() else folder("notebooks") / "templates"
        self.session.read(place / "arcs.csv", place / "nodes.csv")


class Upload:
    """Two tables, or one whole problem."""

    def __init__(self, session: Session, act: Act) -> None:
        self.session, self.paths = session, dict[str, Path]()
        labels = {"arcs": "Arcs table", "nodes": "Nodes table", "whole": "One file"}
        self.pickers = {part: file_picker(label) for part, label in labels.items()}
        for part, picker in self.pickers.items():
            picker.observe(partial(self._arrived, act, part), "value")
        marks = {"detect": "", "point": ".", "comma": ","}
        self.decimal = field(widgets.Dropdown, "decimal mark", 200, options=marks)
        self.encoding = field(widgets.Text, "encoding", 200, placeholder="detect", continuous_update=False)
        for option in (self.decimal, self.encoding):
            option.observe(lambda _: act(self._read) if self.paths else None, "value")
        arcs, nodes, whole = self.pickers.values()
        formats = widgets.HTML(
            "One file is a workbook, a transport tableau, JSON, DIMACS, GraphML, EPANET or MATPOWER. "
            "Above 10 MB, put it beside this notebook and open it under <b>Choose</b>."
        )
        pickers = [arcs, widgets.Label("and"), nodes, widgets.Label("or"), whole]
        self.held, self.reuse = widgets.HTML(), button("", act, self._reuse)
        self._earlier: dict[str, Path] = {}  # the other table of the last pair
        self._was_read = False
        self.box = rows(pickers, [self.held, self.reuse], [formats], [self.decimal, self.encoding])
        self._describe()

    def _describe(self) -> None:
        if "whole" in self.paths:
            held = f"File: {self.paths['whole'].name}."
        else:
            held = " ".join(
                f"{part.title()} table: {self.paths[part].name if part in self.paths else 'none yet'}."
                for part in ("arcs", "nodes")
            )
        self.held.value = f"<b>{as_html(held)}</b>"
        self.reuse.description = "".join(f"Use {path.name} again" for path in self._earlier.values())
        self.reuse.layout.display = None if self._earlier else "none"

    def _reuse(self) -> str | None:
        self.paths, self._earlier = self._earlier | self.paths, {}
        return self._read()

    def _arrived(self, act: Act, part: str, change: dict[str, Any]) -> None:
        def store_and_read() -> str | None:
            new = {part: keep_upload(change["new"][0]["name"], bytes(change["new"][0]["content"]))}
            held = self._earlier | self.paths
            other = {name: path for name, path in held.items() if name != part and "whole" not in (part, name)}
            # After a pair that was read, a table begins a new pair. After an error, it corrects the old one.
            waits = self._was_read or other.keys() <= self._earlier.keys()
            self.paths, self._earlier = (new, other) if waits else (other | new, {})
            return self._read()

        if change["new"]:
            act(store_and_read)

    def _read(self) -> str | None:
        self._was_read = False
        self._describe()
        options = {"encoding": self.encoding.value.strip()} if self.encoding.value.strip() else {}
        options |= {"decimal": self.decimal.value} if self.decimal.value else {}
        if "whole" in self.paths:
            self.session.read(self.paths["whole"], **options)
        elif missing := {"arcs", "nodes"} - self.paths.keys():
            return f"Now upload the table of {missing.pop()}."
        else:
            self.session.read(self.paths["arcs"], self.paths["nodes"], **options)
        self._was_read = True
        return None


class Supplies:
    """More or less flow between two nodes."""

    def __init__(self, session: Session, act: Act) -> None:
        self.session, self.amount = session, field(widgets.Text, "ship", 130, value="1")
        self.source, self.sink = field(widgets.Dropdown, "more from", 260), field(widgets.Dropdown, "to", 210)
        self.now = widgets.HTML()
        self.apply = button(
            "Apply", act, lambda: session.ship(typed_number(self.amount), self.source.value or 0, self.sink.value or 0)
        )
        for menu in (self.source, self.sink):
            menu.observe(lambda _: self._describe(), "value")
        self.box = rows([self.amount, self.source, self.sink, self.apply], [self.now])

    def refresh(self) -> None:
        names = self.session.problem.names if self.session.problem else ()
        for menu, first_choice in [(self.source, 0), (self.sink, -1)]:
            refill(menu, len(names), lambda node: str(names[node]), first_choice)
        self._describe()

    def _describe(self) -> None:
        if (problem := self.session.problem) is None:
            self.now.value = UNFINISHED
            return
        nodes = [node for node in (self.source.value, self.sink.value) if node in range(problem.n_nodes)]
        now = ", and ".join(f"{problem.supply[node]:.6g} at {problem.names[node]}" for node in nodes)
        self.now.value = as_html(f"The supply is now {now}. A negative amount ships less.")


class Arcs:
    """One arc's bounds and cost."""

    def __init__(self, session: Session, act: Act) -> None:
        self.session, self.arc = session, field(widgets.Dropdown, "change", 380)
        self.boxes = {name: field(widgets.Text, name, 135) for name in COST_COLUMNS}
        self.arc.observe(lambda _: self._describe(), "value")
        self.apply = button("Apply", act, self._apply)
        self.note = widgets.HTML()
        self.box = rows([self.arc, self.note], [*self.boxes.values(), self.apply])

    def refresh(self) -> None:
        problem = self.session.problem
        self.note.value = "" if problem else UNFINISHED
        refill(self.arc, problem.n_arcs if problem else 0, problem.arc_label if problem else str)
        self._describe()

    def _describe(self) -> None:
        problem, parameters = self.session.problem, {}
        if problem and self.arc.value in range(problem.n_arcs):
            with suppress(ValueError):  # a Custom cost has no numbers to edit
                parameters = parameters_by_arc(problem.cost.take(np.array([self.arc.value])), restorable=False)[0]
        self._shown = {name: f"{value:.6g}" for name, value in parameters.items()}
        for name, box in self.boxes.items():
            box.value, box.layout.display = self._shown.get(name, ""), None if name in self._shown else "none"

    def _apply(self) -> str | None:
        if self.session.problem is None:
            return UNFINISHED
        changes = {
            name: typed_number(self.boxes[name]) for name, was in self._shown.items() if self.boxes[name].value != was
        }
        if not changes:
            return "Nothing was changed. Type a new number first; inf removes a bound."
        self.session.change_arc(self.arc.value, **changes)
        return None
