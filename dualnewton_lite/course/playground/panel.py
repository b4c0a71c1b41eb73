"""The playground on the page: forms above, the figure in the middle, reports and code below."""

import warnings
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import numpy as np

from ... import Problem, Result, uniqueness
from ...explorer import Explorer, export
from ...explorer.display import is_plain, widget_view, with_still
from ...explorer.keeping import Keeper
from ...explorer.plain import WORKING, complaint
from ...model.display import Table, as_html, counted
from ...model.problem import check_problem
from ..descent.animation import Descent
from ..your_own_network.figures import METHODS, Outline, Overview
from . import forms
from .drafts import Draft
from .drawing_board import DrawingBoard, imbalance_note, rounded
from .session import PREAMBLE, Session, with_no_supply
from .sketch import Sketch

MOST_ROWS = 400
RESUMED = "This is your network, as you left it."


class Playground:
    """Draw, choose, upload, edit and save a network. `problem`, `result` and `script` follow what is on the screen.

    Its last states are kept in the folder `.playground`, so it opens as it was left. "Start afresh" goes back to `problem`.
    """

    def __init__(self, problem: Problem | None = None) -> None:
        if problem is not None:
            check_problem(problem)
        self.session = Session(problem)
        self._draft = Draft(problem)
        greeting = self._resume()
        self.figure = Overview(self.problem, method="dual_newton" if problem is None else "solve")
        self.choose, self.upload = forms.Choose(self.session, self._act), forms.Upload(self.session, self._act)
        self.supplies, self.arcs = forms.Supplies(self.session, self._act), forms.Arcs(self.session, self._act)
        self.stem = forms.field(widgets.Text, "name for the files", 330, value="my_network")
        self.save, self.undo = (
            forms.button("Save", self._act, self._save),
            forms.button("Undo", self._act, self.session.undo),
        )
        self.redo = forms.button("Redo", self._act, self.session.redo)
        self.afresh = forms.button("Start afresh", self._act, self.session.restart)
        self.balance = forms.button("Balance it", self._act, self.session.balance)
        self.balance.button_style = "warning"
        self.board = None if is_plain() else DrawingBoard(self.session, self._act)
        self.notice, self.reports, self.code = widgets.HTML(as_html(greeting)), widgets.HTML(), widgets.HTML()
        self._saving: list[str] = []
        self._player = widgets.VBox()
        self._played: object = None

        pages: dict[str, Any] = {"Draw": self.board} if self.board else {}
        pages |= {
            "Choose": self.choose,
            "Upload": self.upload,
            "Supplies": self.supplies,
            "Arcs": self.arcs,
        }
        boxes = [page.box for page in pages.values()] + [self._player, forms.rows([self.stem, self.save])]
        self.tabs = tabs = widgets.Tab(boxes, titles=[*pages, "Descent", "Save"], layout={"max_width": "900px"})
        self.undo.layout.min_width = self.redo.layout.min_width = "70px"
        self.balance.layout.min_width = self.afresh.layout.min_width = "100px"
        self._picture = widgets.VBox([self.figure.shown_as])
        self._solution = widgets.VBox([self._picture, self.reports])
        tabs.observe(lambda _: self._show_once(), "selected_index")
        self.notice.layout.flex = "1 1 300px"
        actions = forms.rows([self.undo, self.redo, self.afresh, self.balance, self.notice])
        actions.layout.max_width = "900px"
        self.box = widgets.VBox([tabs, actions, self._solution, self.code]).add_class("dn-playground")
        self._follow()
        self._keep_still = Keeper(self.box.model_id, self._still)
        self.figure.watchers += [self._describe, self._keep_still]

    def _resume(self) -> str:
        try:
            if states := self._draft.read():
                self.session.resume(states)
        except (ValueError, LookupError, TypeError, OSError) as error:
            self._draft.set_aside()
            return f"Your last network could not be opened again: {error}."
        return RESUMED if self.session.lines != self.session.first.lines else ""

    @property
    def problem(self) -> Problem | None:
        """The problem on the screen, or None while the canvas is empty or the supplies do not balance."""
        return self.session.problem

    @property
    def result(self) -> Result | None:
        """The result that is drawn, or None if the problem has no optimal flow."""
        if self.problem is None:
            return None
        return next((run for run in (self.figure.data(), self.figure.reference()) if isinstance(run, Result)), None)

    @property
    def script(self) -> str:
        """A program that does what you have done here."""
        return f"{PREAMBLE}\n{self._lines()}"

    def _lines(self) -> str:
        method = "solve" if self.result is None else self.result.method
        return "\n".join([self.session.script(method, self.figure.settings["cg_tol"]), *self._saving])

    def _save(self) -> str:
        self._saving = self.session.save(self.stem.value, self.result)
        self._show_code()
        self.choose.refresh()
        if self.problem is None:
            return "Saved the drawing. Its supplies do not balance yet."
        if self.result is None:
            return "Saved the problem. It has no result."
        return "Saved the problem, the flows and the potentials" + (
            "." if self.result.converged else ", NOT converged."
        )

    def _act(self, action: Callable[[], str | None]) -> None:
        """Carry out an action, and show what it returned, warned of or raised."""
        self.notice.value, before = WORKING, self.session.now
        try:
            with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
                said = action()
                if self.session.now is not before:
                    self._draft.write(self.session.states())
                    self._keep_still()
            news = self._follow() if self.session.now is not before else ""
            warned = dict.fromkeys(str(warning.message) for warning in caught)
            self.notice.value, trouble = as_html(" ".join([said or news, *warned])), " ".join(warned)
        except Exception as error:
            self.notice.value, trouble = complaint(error), str(error)
        if self.board:
            self.board.editor.trouble = trouble

    def _follow(self) -> str:
        """Show the session's present state, and return a line about it."""
        problem, excess = self.problem, self.session.now.excess
        if problem is None or problem is self.figure.problem:
            self._describe()
        else:
            self.figure.show(problem)
        if self.board:
            self.board.refresh(self.figure.reference() if problem else None)
        self.choose.refresh()
        self.balance.layout.display = None if excess else "none"
        self._solution.layout.display = None if problem else "none"
        self._show_once()
        if problem is None:
            return imbalance_note(excess) if excess else ""
        reading = f" Read as {problem.about['reading']}." if "reading" in problem.about else ""
        return f"Now showing {counted(problem.n_nodes, 'node')} and {counted(problem.n_arcs, 'arc')}.{reading}"

    def _show_once(self) -> None:
        """While the canvas shows the network, the figure would only repeat it."""
        on_canvas = self.board and self.tabs.selected_index == 0 and not isinstance(self.session.now.sketch, str)
        is_playing = self.tabs.children[self.tabs.selected_index or 0] is self._player
        self._picture.layout.display = "none" if on_canvas or is_playing else None
        if is_playing and self._played != (wanted := (self.problem, self.figure.settings["method"])):
            self._played, self._player.children = wanted, [self._descent(*wanted)]

    @staticmethod
    def _descent(problem: Problem | None, method: str) -> widgets.Widget:
        if problem is None:
            return widgets.HTML("There is no network to solve yet.")
        try:
            return Descent(problem, None if method == "dual_newton" else METHODS[method]).shown_as
        except ValueError as refusal:
            return widgets.HTML(complaint(refusal))

    def _describe(self) -> None:
        outcome, result = self.figure.data(), self.result
        self.supplies.refresh()
        self.arcs.refresh()
        refusal = outcome if result else self.figure.reference()
        tables: list[Any] = [] if result is None else [*_numbers(result), result, uniqueness(result)]
        box = '<div tabindex="0" style="flex:1 1 380px;max-height:20em;overflow:auto;margin-bottom:1em">'
        beside = "".join(f"{box}{table._repr_html_()}</div>" for table in tables)
        self.reports.value = (
            (f"<p>{as_html(str(refusal))}</p>" if isinstance(refusal, ValueError) else "")
            + f'<div class="jp-RenderedHTMLCommon" style="display:flex;flex-wrap:wrap;gap:0 2em;max-width:900px">{beside}</div>'
        )
        self._saving = []
        self._show_code()

    def _show_code(self) -> None:
        style = "line-height:1.4;white-space:pre-wrap;max-height:22em;overflow:auto;border-left:4px solid #999;padding-left:.7em"
        self.code.value = f'<b>The same in Python</b><pre style="{style}">{as_html(self._lines())}</pre>'

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        bundle, metadata = self.figure._repr_mimebundle_()
        if export.site_folder():
            return bundle, metadata
        return with_still(bundle | widget_view(self.box), metadata, {} if self.problem else self._still())

    def _still(self) -> dict[str, Any]:
        if self.problem:
            return self.figure._still()
        sketch = self.session.now.sketch
        if isinstance(sketch, Sketch) and sketch.nodes:
            return Outline(with_no_supply(sketch), sketch.supply)._still()
        return _Blank()._still()


class _Blank(Explorer):
    """The playground, with no network to show."""

    size = (6.0, 0.8)

    def frame(self, figure: Any) -> None:
        figure.set_layout_engine("none")

    def draw(self, _: None) -> str:
        return "The playground has no solved network. Run its cell to go on."


def _numbers(result: Result) -> list[Table]:
    """The tables of flows and of potentials that Save writes, or their first rows."""
    tables = []
    for title, columns in result._tables().items():
        count = len(next(iter(columns.values())))
        shown = [column[:MOST_ROWS] for column in columns.values()]
        for i, name in enumerate(columns):
            if name in ("flow", "tension", "potential"):
                shown[i] = rounded(np.array(columns[name]))[:MOST_ROWS].tolist()
        rest = f": the first {MOST_ROWS} of {count:,}. Save writes them all." if count > MOST_ROWS else ""
        tables.append(Table(list(zip(*shown)), list(columns), title.title() + rest))
    return tables
