"""Sweeps over the paper's lattices, and what they say of its claims: numbers, with no drawing."""

from .claims import scoreboard
from .rates import convergence_order, finishing_steps
from .study import Study, sweep

__all__ = ["Study", "convergence_order", "finishing_steps", "scoreboard", "sweep"]
