"""The code exercises of 09_real_networks that need only NumPy, and so also run on the website."""

from typing import Any

import numpy as np

from ...exercises import Code, Draw, Exercise, varied


def _proximal_flow(t: float, w: float, y: float, gamma: float, upper: float) -> Any:
    return np.clip(y + (t - w) / gamma, 0, upper)


def _proximal_arc(draw: Draw) -> tuple[float, ...]:
    w, gamma, upper = draw.signed(), draw.positive(), draw.positive()
    y = round(upper * float(draw.rng.random()), 2)
    return round(w + gamma * (draw.around(0, upper) - y), 3), w, y, gamma, upper


EXERCISES: dict[str, Exercise] = {
    "proximal-flow": Code(
        _proximal_flow,
        varied(_proximal_arc, *((t, 3.0, 1.0, 0.5, 4.0) for t in (-2.0, 2.8, 3.0, 4.0, 9.0))),
        {
            "You forgot the bounds.": lambda t, w, y, gamma, _: y + (t - w) / gamma,
            "The centre of the proximal term is y, not 0.": lambda t, w, _, gamma, upper: _proximal_flow(
                t, w, 0, gamma, upper
            ),
            "A larger parameter allows less movement: divide by γ.": lambda t, w, y, gamma, u: _proximal_flow(
                t, w, y, 1 / gamma, u
            ),
        },
    ),
}
