"""Answers for 03_conjugate_curvature."""

import numpy as np

from ... import Custom
from ...exercises import Judged, Number, Option
from ...model.costs import Cost
from . import functions


def _fault_in_queue(cost: object) -> str | None:
    if not isinstance(cost, Custom):
        return "Give a dn.Custom(...)."
    if cost.lower != 0 or cost.upper != 2:
        return "The flow lies between lower=0 and upper=2."
    x = np.array([0.3, 1.0, 1.7])
    wanted = {"f": (cost.value, x / (2 - x)), "f′": (cost.marginal, 2 / (2 - x) ** 2)}
    wanted["f″"] = cost.curvature, 4 / (2 - x) ** 3
    faulty = (name for name, (function, values) in wanted.items() if not np.allclose(function(x), values))
    return next((f"Its {name} is not that of x/(2 − x)." for name in faulty), None)


def _fault_in_eager_arc(cost: object) -> str | None:
    if not isinstance(cost, Cost) or cost.lower.size != 1:
        return "Give the cost of one arc, such as dn.Power(...) or dn.Custom(...)."
    if cost.is_linear.any():
        return "A linear cost breaks Assumption 1, so the claim says nothing of it."
    flows, slopes = cost.for_arcs(6).flow_and_slope(np.outer([1, 1 - 1e-7, 1 + 1e-7], [1.0, 2.0]).ravel())
    (low, high), ((weak, strong), below, above) = flows[:2], slopes.reshape(3, 2)
    if (on_a_kink := ~np.isclose(below, above, rtol=1e-2, atol=0)).any():
        return f"At t = {1 + on_a_kink.argmax()} the best flow has a kink, so f*″ does not exist there."
    if not (low > 0 and 0 < weak < np.inf and 0 < strong < np.inf):
        return "At both tensions the arc must be free, and carry a positive flow."
    if strong <= weak * (1 + 1e-6):
        return f"From the flow {low:.3g} to {high:.3g}, its f*″ goes from {weak:.3g} to {strong:.3g}. It must rise."
    return None


EXERCISES = {
    "curvature-on-paper": Number(
        1 / 6,
        "First find the best flow at t = 9. Then take 1/f″ there.",
        {
            "That is f″. Take its reciprocal.": 6,
            "You evaluated f″ at the tension. It belongs at the best flow.": 1 / 18,
            "That is the best flow, which is the first derivative of f*.": 3,
        },
    ),
    **functions.EXERCISES,
    "zero-curvature": Option(
        "zero",
        {
            "one": "Work out the best flow: f′(x) = √x for x ≥ 0. What is its inverse?",
            "infinite": "It is f″ that is infinite at 0. Inverting f′ turns a vertical tangent into a horizontal one.",
        },
    ),
    "barrier-peak": Number(
        50,
        "At t = w the best flow is the midpoint. Find f″ there.",
        {"That is f″. Take its reciprocal.": 0.02, "Both logarithms contribute to f″.": 100},
    ),
    "queue-cost": Judged(_fault_in_queue),
    "proof-breaks": Option(
        "2",
        {
            "1": "That step needs only Assumptions 1 and 2: the best flow is continuous even at a bound.",
            "3": "It does fail, but only because an earlier step has. What does (2.5) assume?",
            "4": "f*′ is the best flow at every tension. An earlier step fails.",
            "5": "That is where the proof fails if f″ = 0. Here f″ = 1, and an earlier step fails.",
        },
    ),
    "rising-curvature": Judged(_fault_in_eager_arc),
}
