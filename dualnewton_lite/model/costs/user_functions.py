"""A reader's function, made to act on arrays and to give infinities and NaN in place of errors."""

from collections.abc import Callable
from math import inf, nan

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array


class UserFunction:
    """It is applied to a whole array at once if it allows that, and otherwise entry by entry."""

    def __init__(self, name: str, function: Callable[..., ArrayLike]) -> None:
        if not callable(function):
            raise ValueError(f"{name} must be a function, not {function!r}")
        self.name, self.function = name, function

    def __call__(self, x: Array, *args: Array) -> Array:
        with np.errstate(all="ignore"):
            try:
                return np.array(np.broadcast_to(self.function(x, *args), np.broadcast(x, *args).shape), dtype=float)
            except (TypeError, ValueError, ArithmeticError):  # as `math.exp` and `if x > 0` raise for an array
                return np.array(np.frompyfunc(self._one, 1 + len(args), 1)(x, *args), dtype=float)

    def _one(self, *numbers: float) -> float:
        try:
            result = self.function(*numbers)
        except (OverflowError, ZeroDivisionError):
            return inf
        except ValueError:  # outside its domain
            return nan
        except TypeError as error:
            raise ValueError(f"{self.name} must take one number, and then each of args ({error})") from error
        return nan if isinstance(result, complex) else float(np.asarray(result))
