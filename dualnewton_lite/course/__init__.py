"""What the notebooks use: figures in `course.figures`, `check` for the exercises, and `projector`."""

from ..model.display import Table
from .exercises import check
from .style import projector

__all__ = ["Table", "check", "projector"]
