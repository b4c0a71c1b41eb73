"""The figure of 10_your_own_network, which also draws for `dualnewton solve --picture`."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ... import InfeasibleError, Problem, Result, dual_newton, lattice, primal_newton, relaxation, solve
from ...explorer import Choice, Explorer
from ...explorer.drawing import _MOST_DRAWN, FLOW_KEY, SATURATED_KEY, SUPPLY_KEY, NetworkDrawing, _key_to_nodes
from ...explorer.plotting import MOST_ARCS_LABELLED, MOST_NODES_NAMED, flow_labels
from ...explorer.style import BLUE, GREY, VERMILLION, band, convergence_axes, key, styled
from ...model.display import listing
from ...solvers.result import quietly
from ..common import cg_tolerance, counted, effort, plot_error, signed
from .what_if import Tolls as Tolls
from .what_if import WhatIf as WhatIf
from .what_if import city as city

MOST_ARCS_DRAWN = _MOST_DRAWN
METHODS: dict[str, Any] = {method.__name__: method for method in (dual_newton, solve, primal_newton, relaxation)}

Outcome = Result | ValueError


def options_for(method: str, cg_tol: float) -> dict[str, Any]:
    """What the figure passes to a method. The cap keeps a hopeless run from holding up the notebook."""
    inexact = {"cg_tol": cg_tol} if method in ("dual_newton", "primal_newton") else {}
    return inexact | ({} if method == "solve" else {"max_iterations": 500})


def attempt(problem: Problem, method: str, cg_tol: float) -> Outcome:
    """A method's result, or its reason for refusing the problem."""
    try:
        with quietly():
            return METHODS[method](problem, **options_for(method, cg_tol))
    except ValueError as refusal:
        return refusal


def cut_of(problem: Problem, refusal: InfeasibleError) -> tuple[np.ndarray, np.ndarray, str]:
    """The cut's smaller side, the arcs whose bounds set how much can cross it, and a sentence about them."""
    inside = np.isin(np.arange(problem.n_nodes), refusal.nodes)
    leaves, enters = inside[problem.tail] & ~inside[problem.head], inside[problem.head] & ~inside[problem.tail]
    is_named = not inside[problem._is_fixed].any() if problem.fixed else inside.sum() <= (~inside).sum()
    side = inside if is_named else ~inside
    arcs = leaves | (enters & (problem.cost.lower != 0))
    nodes = "the circled node" if side.sum() == 1 else "the circled nodes"
    if not arcs.any():
        return side, arcs, f"Infeasible: no arc leads {'out of' if side is inside else 'into'} {nodes}."
    marked = "the marked arc" if arcs.sum() == 1 else "the marked arcs"
    return side, arcs, f"Infeasible: no flow within the bounds of {marked} can balance {nodes}."


class Overview(Explorer):
    """A network's flows and potentials beside its falling imbalance or, if it is infeasible, the cut that proves it."""

    controls = {"cg_tol": cg_tolerance(), "method": Choice("method", list(METHODS))}
    offline = {"cg_tol": [1e-8, 1e-4, 0.01, 0.5, 0.9]}
    size = (9.0, 4.8)

    def __init__(self, problem: Problem | None = None, *, solved: Outcome | None = None, **settings: Any) -> None:
        super().__init__(**settings)
        self.problem, self._solved = problem or lattice(5, 6), solved

    def show(self, problem: Problem) -> None:
        """Turn to another problem."""
        with styled():  # which waits for a still that is being drawn
            self.problem, self._solved = problem, None
        self.redraw(afresh=True)

    def ignores(self, method: str) -> set[str]:
        return {"cg_tol"} - options_for(method, 0).keys()

    def compute(self, method: str, cg_tol: float) -> Outcome:
        return self.reference() if method == "solve" else attempt(self.problem, method, cg_tol)

    def reference(self) -> Outcome:
        """The answer of `solve`, which fixes the scales and is drawn for comparison."""
        self._solved = self._solved or attempt(self.problem, "solve", 0)
        return self._solved

    def frame(self, figure: Figure, method: str) -> None:
        best, problem = self.reference(), self.problem
        if isinstance(best, Result):
            left, self.errors = figure.subplots(1, 2, width_ratios=(2, 1))
            last = {"solve": best.iterations + 1, "relaxation": 500}.get(method, max(80, best.iterations))
            convergence_axes(self.errors, "iterations" if method == "relaxation" else "Newton steps", last, most=1e3)
            low, high = best.potential.min(), best.potential.max()
            scales: tuple = np.abs(best.flow).max(initial=0), (low, high if high > low else low + 1)
            key(
                figure,
                FLOW_KEY
                | SATURATED_KEY
                | _key_to_nodes(problem)
                | {"solve": {"color": GREY}}
                | {method: {"color": BLUE}},
            )
        else:
            left, scales = figure.subplots(), (1.0,)
            cut = (
                {"the cut's nodes, and the arcs that limit it": band(VERMILLION)}
                if isinstance(best, InfeasibleError)
                else {}
            )
            key(figure, SUPPLY_KEY | cut)
        self.network = None
        if max(problem.n_arcs, problem.n_nodes) <= MOST_ARCS_DRAWN:
            self.network = NetworkDrawing(
                left, problem, *scales, margin=0.16 if problem.n_arcs <= MOST_ARCS_LABELLED else None
            )
            self.network.most_named = MOST_NODES_NAMED
        else:
            left.set_axis_off()
            left.text(0.5, 0.5, f"Too large to draw: the limit is {MOST_ARCS_DRAWN:,} arcs or nodes.", ha="center")

    def draw(self, outcome: Outcome, method: str) -> str:
        best = self.reference()
        if not isinstance(best, Result):
            return self._draw_refusal(best)
        shown = outcome if isinstance(outcome, Result) else best
        if self.network:
            self.network.draw(
                shown.flow, shown.potential, imbalance=not shown.converged, arc_labels=flow_labels(shown.flow)
            )
        plot_error(self.errors, best, GREY)
        if not isinstance(outcome, Result):
            return f"{method} refuses this problem, so this is the answer of solve.\nTotal cost {best.objective:.10g}."
        plot_error(self.errors, outcome, BLUE)
        work = counted(outcome.iterations, "iteration") + ("" if outcome.converged else ", NOT converged")
        return f"{method}: {work if method == 'relaxation' else effort(outcome)}.\nTotal cost {outcome.objective:.10g}."

    def _draw_refusal(self, refusal: ValueError) -> str:
        problem = self.problem
        if self.network:
            self.network.draw(np.zeros(problem.n_arcs), empty=GREY, solved=False)
        if not isinstance(refusal, InfeasibleError):
            return f"There is no optimal flow: {refusal}"[:190]
        side, arcs, sentence = cut_of(problem, refusal)
        if self.network:
            self.network.highlight(arcs, VERMILLION)
            self.network.ring(side, VERMILLION)
        names = listing((str(problem.names[node])[:14] for node in np.flatnonzero(side)), most=4)
        return f"{sentence}\nCircled: {names}."


class Outline(Explorer):
    """A small network's nodes and arcs, with its supplies and without its solution."""

    size = (6.0, 4.0)

    def __init__(self, problem: Problem | None = None, supply: np.ndarray | None = None) -> None:
        """Another `supply` need not balance."""
        super().__init__()
        self.problem = problem or lattice(2, 3)
        self.supply = self.problem.supply if supply is None else supply

    def frame(self, figure: Figure) -> None:
        self.network = NetworkDrawing(figure.subplots(), self.problem, 1.0, margin=0.14)

    def draw(self, _: None) -> str:
        supplies = [f"b = {signed(b)}" if b or self.supply.size <= 12 else "" for b in self.supply]
        self.network.draw(np.zeros(self.problem.n_arcs), empty=GREY, solved=False, node_labels=supplies)
        return "The arcs' directions, and each node's supply."
