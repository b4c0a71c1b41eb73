"""Answers for 04_uniqueness."""

import numpy as np

from ... import InfeasibleError, Problem, potential_ranges, solve
from ...exercises import Judged, Number, Option, Proof, Step
from ...solvers.result import quietly
from . import functions


def _fault_in_loose_network(problem: object) -> str | None:
    if not isinstance(problem, Problem):
        return "Give a dn.Problem(...)."
    if problem.component.max() > 0 or problem.cost.is_linear.any():
        return "The network must be connected, and no arc may be linear."
    try:
        with quietly():
            result = solve(problem)
    except InfeasibleError as error:
        return f"It has no optimum. It is {error}."
    if not result.converged:
        return "The solver finds no optimal potentials. Perhaps there are none, as in Exercise 02.6."
    if (full := np.isclose(result.flow, problem.cost.upper, atol=1e-6)).any():
        return f"At the optimum, {problem.arc_label(int(full.argmax()))} is at its capacity, so the claim is safe."
    lowest, highest = potential_ranges(result)
    return "No arc is full, but the potentials are unique." if np.allclose(lowest, highest, atol=1e-6) else None


EXERCISES = {
    **functions.EXERCISES,
    "flat-directions": Number(
        2,
        "Draw the nodes, join those that a responsive arc joins, and count the groups that are free to move.",
        {"That is the number of groups, but the last node's group is pinned.": 3, "Directions do not matter here.": 4},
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
            "a": "The theorem has no converse. Look at the figure above with k = 4/3.",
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
            "a": Step("the two tensions are equal on every responsive arc", "df"),
            "b": Step("the two minimisers are equal", "g"),
            "d": Step("the two minimisers give the same best flows", "e"),
            "e": Step("each minimiser's best flows are an optimal flow"),
            "f": Step("no other tension gives a responsive arc the same best flow"),
            "g": Step("the two minimisers differ by the same amount at every node", "a"),
        },
        {"c": "A held arc has the same best flow at many tensions."},
    ),
    "loose-potentials": Judged(_fault_in_loose_network),
}
