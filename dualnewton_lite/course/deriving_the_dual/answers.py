"""Answers for 02_deriving_the_dual."""

from ...exercises import Number, Option, Proof, Step
from . import functions

EXERCISES = {
    **functions.EXERCISES,
    "conjugate-on-paper": Number(
        2,
        "Solve f′(x) = t for x, and put that x into x t − f(x).",
        {"That is the best flow. Now compute its profit.": 1, "That is the income x t; subtract the cost.": 3},
    ),
    "gradient-by-hand": Number(
        [1.5, -1.5],
        "Find the three tensions, then the three flows, and then outflow − inflow − supply at A and at B.",
        {
            "You forgot the bounds: AB and AC are asked for more than they can carry.": [5, -4.5],
            "That is outflow − inflow. Subtract the supply.": [7.5, -4.5],
        },
        per_node="imbalance",
    ),
    "which-way": Option(
        "lower",
        {
            "raise": "A higher potential increases the tension on the arcs that leave the node, so it would send even more."
        },
    ),
    "price-a-parcel": Number(
        0.4,
        "The change is the sum, over the nodes, of potential times change of supply.",
        {
            "That would be the cost of delivering to C. The parcel goes to B.": 0.6,
            "B's supply falls, so its term is negative.": 0.8,
            "That is the cost per unit, and the parcel is 0.1.": 4,
        },
        tol=0.02,
    ),
    "no-best-price": Option(
        "b",
        {
            "a": "The flow 0 is feasible, since x log x is 0 there. Being the only one, it is optimal.",
            "c": "q is an exponential here, and stays above 0. It falls without end only if (P) is infeasible.",
        },
    ),
    "weak-duality-proof": Proof(
        {
            "a": Step("the cost is at least −q(p)", "ce"),
            "b": Step("each arc's cost is at least t x − f*(t)"),
            "c": Step("the sum of the terms t x is bᵀp", "f"),
            "e": Step("the total cost is at least the sum of t x − f*(t)", "b"),
            "f": Step("the sum of the terms t x is pᵀEx"),
        },
        {"d": "Equality needs each flow to be the best flow at its tension, and x is any feasible flow."},
    ),
    "bound-multipliers": Number(
        [0, 0, 3],
        "On an arc at its capacity the multiplier is t − f′(u). What does complementary slackness say of the others?",
        {
            "Those are the tensions. Subtract the marginal costs.": [4.5, 3, 7.5],
            "That is AC's tension. The multiplier is what is left of it after the marginal cost.": [0, 0, 7.5],
        },
    ),
}
