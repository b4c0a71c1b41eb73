"""Answers for 04_uniqueness."""

import numpy as np

from ... import InfeasibleError, Problem, potential_ranges, solve
from ...exercises import Judged, Number, Option, Proof, Step
from ...solvers.result import quietly
from . import functions

_ROUNDING = 1e-11  # ten times the error that the solver is allowed


def _fault_in_loose_network(problem: object) -> str | None:
    if not isinstance(problem, Problem):
        return "Give a dn.Problem(...)."
    if problem.component.max() > 0 or problem.cost.is_linear.any():
        return "The network must be connected, and no arc may be linear."
    try:
        with quietly():
            result = solve(problem, tol=_ROUNDING / 10)
    except InfeasibleError as error:
        return f"It has no optimum. It is {error}."
    if not result.converged:
        return "The solver finds no optimal potentials. Perhaps there are none: is a marginal cost infinite at a bound?"
    # Both tests allow for rounding and no more, in the problem's own units: a tiny flow is not a flow of 0.
    cost, flow = problem.cost, result.flow
    if (
        full := cost.upper - flow <= _ROUNDING * np.minimum(cost.upper - cost.lower, np.abs(flow).max(initial=0))
    ).any():
        return (
            f"At the optimum, {problem.arc_label(int(full.argmax()))} is at its capacity, so the claim does not apply."
        )
    lowest, highest = potential_ranges(result, tol=_ROUNDING)
    is_loose = (highest - lowest).max() > 1e-9 * np.abs(result.potential).max()
    return None if is_loose else "No arc is full, but the potentials are unique."


EXERCISES = {
    **functions.EXERCISES,
    "flat-directions": Number(
        2,
        "Draw the nodes, join those that an arc with h > 0 joins, and count the components that can move.",
        {
            "That is the number of components, but the last node's component is grounded.": 3,
            "Directions do not matter here.": 4,
        },
        tol=1e-9,
    ),
    "valley-begins": Number(
        7.5,
        "Each full arc needs a tension of at least its marginal cost at capacity.",
        {"That keeps AB full, but AC asks for more.": 4.5, "That is AB's tension; and what about AC?": 3.5},
    ),
    "read-the-report": Option(
        "c",
        {
            "a": "The theorem has no converse. With the power 4/3, an idle arc has h = 0, and its flow still fixes its tension.",
            "b": "Under Assumption 1 the optimal flow is unique, whatever the potentials do.",
        },
    ),
    "overfull-cut": Number(
        2,
        "Add the supplies inside the set, and subtract the most that its arcs can carry out.",
        {
            "The arc that enters must carry at least 1, which has to leave again.": 1,
            "The arc that enters cannot carry anything out: use its lower bound, not its upper one.": 7,
        },
    ),
    "move-together": Number(
        1,
        "Lift A and B together. At what tension does BC start to carry something?",
        {"No single node can move, but A and B can move together.": 0},
    ),
    "uniqueness-proof": Proof(
        {
            "a": Step("the two tensions are equal on every arc with h > 0", "df"),
            "b": Step("the two minimisers are equal", "g"),
            "d": Step("the two minimisers give the same best flows", "e"),
            "e": Step("each minimiser's best flows are an optimal flow"),
            "f": Step("no other tension gives an arc with h > 0 the same best flow"),
            "g": Step("the two minimisers differ by the same amount at every node", "a"),
        },
        {"c": "An arc whose bound is strictly active has the same best flow at many tensions."},
    ),
    "loose-potentials": Judged(_fault_in_loose_network),
}
