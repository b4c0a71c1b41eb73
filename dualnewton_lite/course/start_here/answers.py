"""Answers for 00_start_here."""

from ... import load
from ...exercises import Number, Option
from . import functions

NET2 = load("net2")
PUMPED, DRAWN = NET2.supply[0], -NET2.supply[1:-1].sum()


EXERCISES = {
    "tank-rests": Number(
        PUMPED / DRAWN,
        "The tank rests when the customers take exactly what the pumps deliver.",
        {
            "That is upside down: the customers take less than is pumped, so demand has to rise.": DRAWN / PUMPED,
            "You counted the tank as a customer. Leave out what it takes.": 1.0,
        },
        tol=2e-3,
    ),
    "lower-bound": Number(
        11.25,
        "Find each arc's best flow t/a and its profit t x − a x²/2. The bound is bᵀp minus the three profits.",
        {
            "That is q. The lower bound is −q.": -11.25,
            "That is the sum of the three profits. Subtract it from bᵀp.": 3.75,
            "That is bᵀp. Subtract the three profits.": 15,
            "B needs 3, so its supply is −3.": 17.25,
        },
    ),
    "quartic-curvature": Number(
        1 / 12,
        "Solve f′(x) = 8 for the best flow, and take 1/f″ there.",
        {
            "That is f″ at the best flow. The dual curvature is its reciprocal.": 12,
            "You took f″ at the tension. Take it at the best flow.": 1 / 192,
            "That is the best flow. How fast does it change with the tension?": 2,
        },
    ),
    "loose-price": Option(
        "b",
        {
            "a": "AC is free, so a change in A's potential would change its flow.",
            "neither": "Look at the two arcs that touch B. Does either respond to a small change in its tension?",
        },
    ),
    "rough-steps": Option(
        "b",
        {
            "a": "The errors need not cancel. What does the method measure at the start of each step?",
            "c": "The line search changes only the length of a step, and not its direction.",
        },
    ),
    "head-at-pumps": Option(
        "lower",
        {
            "higher": "The pumps deliver no more than before, and less of it travels far. Compare the heads at × 1 and × 2.",
            "same": "The flows change, so the losses to friction change. Compare the heads at × 1 and × 2.",
        },
    ),
    **functions.EXERCISES,
}
