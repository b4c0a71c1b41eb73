"""The code exercises of 00_start_here that need only NumPy, and so also run on the website."""

import numpy as np

from ...exercises import Code, Exercise, varied


def _two_pipes(total: float, coef: float) -> float:
    return total / (1 + coef ** (-1 / 1.852))


EXERCISES: dict[str, Exercise] = {
    "two-pipes": Code(
        _two_pipes,
        varied(lambda draw: (draw.positive(), draw.positive()), (1.0, 4.0), (2.0, 1.0)),
        {
            "That is the flow in the second pipe.": lambda total, coef: total - _two_pipes(total, coef),
            "That would be right if the loss were proportional to the flow. It goes with the power 1.852.": (
                lambda total, coef: total * coef / (1 + coef)
            ),
            "The loss of head has the power 1.852. The power 2.852 belongs to the cost, its integral.": (
                lambda total, coef: total / (1 + np.power(coef, -1 / 2.852))
            ),
        },
    ),
}
