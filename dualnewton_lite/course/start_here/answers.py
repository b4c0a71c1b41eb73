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
    "head-at-pumps": Option(
        "lower",
        {
            "higher": "The pumps deliver no more than before, and less of it travels far. Compare the heads at × 1 and × 2.",
            "same": "The flows change, so the losses to friction change. Compare the heads at × 1 and × 2.",
        },
    ),
    **functions.EXERCISES,
}
