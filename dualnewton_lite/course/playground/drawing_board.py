"""The playground's Draw tab: gestures become edits of the sketch, and the solved sketch becomes a view."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
import numpy as np

from ... import InfeasibleError, Power, Problem, Result
from ...explorer import tooltips
from ...explorer.editor import editor_widget
from ...explorer.layout import arc_paths
from ..your_own_network.figures import Outcome, cut_of
from .forms import Act, number_for
from .session import Session, Step
from .sketch import Arc, Sketch

BLANK = {"lower": "-inf", "upper": "inf"}
FIELD_ORDER = ("linear", "coef", "power", "mu", "epsilon", "lower", "upper")
HOW_TO = "Click to add a node. Drag from a node to another for an arc, or to a free place to move it."


class DrawingBoard:
    """The canvas, and what each of its edits does."""

    def __init__(self, session: Session, act: Act) -> None:
        self.session = session
        self.editor = editor_widget(lambda edit: act(lambda: self.apply(edit)))
        self.box = widgets.VBox([self.editor])

    def refresh(self, outcome: Outcome | None) -> None:
        """`outcome` is that of `solve`, if the session has a problem."""
        self.editor.view = view_of(self.session.now, outcome)

    def apply(self, edit: dict[str, Any]) -> None:
        kind, sketch = edit["kind"], self.session.now.sketch
        if kind in ("undo", "redo"):
            return getattr(self.session, kind)()
        if kind == "clear":
            return self.session.draw(Sketch())
        if isinstance(sketch, str):
            raise ValueError(f"this network cannot be drawn on, since {sketch}")
        edits: dict[str, Callable[..., Sketch]] = {
            "add node": sketch.add_node,
            "add arc": sketch.add_arc,
            "move node": sketch.move_node,
            "reverse arc": sketch.reverse_arc,
            "delete node": sketch.delete_node,
            "delete arc": sketch.delete_arc,
            "change node": lambda node, label, text: sketch.change_node(node, **{label: _typed(label, text)}),
            "change arc": lambda arc, label, text: sketch.change_arc(arc, **{label: _typed(label, text)}),
        }
        self.session.draw(edits[kind](*edit["arguments"]))


def _typed(label: str, text: str) -> Any:
    if label == "potential" and not text.strip():
        return None
    if label != "name":
        return number_for(label, text.strip() or BLANK.get(label, "0"))
    if not text.strip():
        raise ValueError("a node needs a name")
    return text.strip()


def imbalance_note(excess: float) -> str:
    """What to say of supplies that do not sum to zero."""
    gap = f"supply exceeds demand by {excess:.6g}" if excess > 0 else f"demand exceeds supply by {-excess:.6g}"
    return f"The {gap}. Change a supply (a demand is negative), fix a potential, or press Balance it to add a node."


def view_of(step: Step, outcome: Outcome | None) -> dict[str, Any]:
    """All that the canvas shows, in the form that diagram.js describes."""
    sketch = step.sketch
    if isinstance(sketch, str) or not sketch.nodes:
        caption = f"This network is not on the canvas, since {sketch}." if isinstance(sketch, str) else HOW_TO
        return {"nodes": [], "arcs": [], "caption": caption, "locked": isinstance(sketch, str)}
    result = outcome if isinstance(outcome, Result) else None
    ends = [arc.tail for arc in sketch.arcs], [arc.head for arc in sketch.arcs]
    names = [node.name for node in sketch.nodes]
    problem = step.problem or Problem(*ends, np.zeros(len(names)), Power(), names=names)
    in_cut, limiting, caption = np.zeros(problem.n_nodes), np.zeros(problem.n_arcs), _caption(step, sketch, outcome)
    if isinstance(outcome, InfeasibleError):
        in_cut, limiting, sentence = cut_of(problem, outcome)
        reason = str(outcome).removeprefix("infeasible: ")
        caption = f"{sentence}\n{reason[0].upper()}{reason[1:220]}."
    return {
        "nodes": _nodes(sketch, problem, result, in_cut),
        "arcs": _arcs(sketch, problem, result, limiting),
        "caption": caption,
        "locked": False,
        "verdict": "" if result else caption.partition("\n")[0].partition(". ")[0].rstrip(".") + ".",
    }


def _nodes(sketch: Sketch, problem: Problem, result: Result | None, in_cut: np.ndarray) -> list[dict[str, Any]]:
    tips = tooltips.node_texts(problem, result.flow, result.potential) if result else [""] * problem.n_nodes
    shows_prices = result and result.flow.any()
    potentials = rounded(result.potential) if result else np.zeros(0)
    supply = np.where(problem._is_fixed, rounded(result.supply) if result else 0, sketch.supply)
    return [
        {
            "point": point,
            "name": str(node.name),
            "supply": f"{'▲' if supply[i] > 0 else '▼'} {_short(supply[i])}" if supply[i] else "",
            "potential": f"p = {_short(node.potential)}, fixed"
            if node.potential is not None
            else f"p = {_short(potentials[i])}"
            if shows_prices
            else "",
            "marked": bool(in_cut[i]),
            "tip": tips[i] or f"node {node.name}",
            "fields": {
                "supply": f"{node.supply:.12g}",
                "potential": "" if node.potential is None else f"{node.potential:.12g}",
                "name": str(node.name),
            },
        }
        for i, (node, point) in enumerate(zip(sketch.nodes, sketch.points.round(2).tolist()))
    ]


def _arcs(sketch: Sketch, problem: Problem, result: Result | None, limiting: np.ndarray) -> list[dict[str, Any]]:
    flow = rounded(result.flow) if result else np.zeros(problem.n_arcs)
    tips = tooltips.arc_texts(problem, flow, result.potential) if result else tooltips.arc_texts(problem, None, None)
    largest = np.abs(flow).max(initial=0) or 1
    return [
        {
            "path": path,
            "share": flow[j] / largest,
            "flow": _short(flow[j]) if flow.any() else "",
            "cost": _marginal_cost(arc),
            "marked": bool(limiting[j]),
            "full": bool(
                result and flow[j] and np.isclose(result.flow[j], arc.parameters.get("upper", np.inf), atol=0)
            ),
            "tip": tips[j],
            "fields": {name: f"{arc.parameters[name]:.12g}" for name in FIELD_ORDER if name in arc.parameters},
        }
        for j, (arc, path) in enumerate(zip(sketch.arcs, arc_paths(problem, sketch.points, 150).round(2).tolist()))
    ]


def _marginal_cost(arc: Arc) -> str:
    if arc.family != "Power":
        return arc.family
    linear, coef, power, lower, upper = (arc.parameters[name] for name in ("linear", "coef", "power", "lower", "upper"))
    x = "x" if power == 2 else f"x^{_short(power - 1)}" if lower >= 0 else f"x|x|^{_short(power - 2)}"
    terms = [_short(linear)] * (linear != 0) + [x if coef == 1 else _short(coef) + x] * (coef != 0)
    return f"f\u2009′ = {' + '.join(terms) or 0}" + (f", x ≤ {_short(upper)}" if upper < np.inf else "")


def _caption(step: Step, sketch: Sketch, outcome: Outcome | None) -> str:
    if step.excess:
        return imbalance_note(step.excess)
    if not isinstance(outcome, Result):
        return f"There is no optimal flow: {outcome}"[:220]
    if not sketch.supply.any() and not outcome.flow.any():
        return f"{HOW_TO}\nClick a node to give it a supply, or an arc to set its cost."
    caption = f"Total cost {outcome.objective:.6g}{'' if outcome.converged else ', NOT converged'}."
    if np.count_nonzero(sketch.supply) == 2 and not outcome.problem.fixed:
        source, sink = sketch.supply.argmax(), sketch.supply.argmin()
        fall = _short(outcome.potential[source] - outcome.potential[sink])
        caption += f" The potential falls by {fall} from {sketch.nodes[source].name} to {sketch.nodes[sink].name}."
    return f"{caption}\n{HOW_TO}"


def rounded(values: np.ndarray) -> np.ndarray:
    """A value that is only the solver's tolerance reads as 0."""
    return np.where(np.abs(values) > 1e-7 * np.abs(values).max(initial=0), values, 0.0)


def _short(value: float) -> str:
    return f"{float(f'{value:.4g}') + 0.0:g}".replace("-", "−")
