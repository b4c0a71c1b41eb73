"""What the notebooks use: figures in `course.figures`, `check` for the exercises, and small helpers."""

from ..model.display import Table
from .exercises import check
from .running_example import triangle
from .style import projector

__all__ = ["Table", "check", "projector", "triangle"]
