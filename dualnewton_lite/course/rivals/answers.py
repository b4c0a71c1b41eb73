"""Answers for 08_rivals."""

from ...exercises import Number, Option
from . import functions

EXERCISES = {
    **functions.EXERCISES,
    "relaxation-work": Number(
        256,
        "The number of iterations grows with the square of the side, and so does the work in one iteration.",
        {
            "That counts the iterations, or the work in one. Both grow.": 16,
            "The iterations grow with the square of the side.": 64,
        },
        tol=1e-9,
    ),
    "longest-step": Number(
        0.25,
        "Each arc allows a step of (distance to the bound that it moves toward) / |change|. Take the least.",
        {"You forgot the lower bounds.": 0.5, "Every arc must stay inside: take the least, not the greatest.": 4},
    ),
    "what-was-shown": Option(
        "c",
        {
            "a": "We measured our reconstructions, on our networks and on a machine of today.",
            "b": "A win for another reason does not confirm the explanation.",
        },
    ),
}
