"""`dual_newton` and its options: the ways to change one piece of the method in `newton.py`."""

from .method import Clamp, dual_newton

__all__ = ["Clamp", "dual_newton"]
