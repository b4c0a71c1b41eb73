"""The lessons' content. Each lesson has a folder, with its `figures` and its `answers` (students: spoilers)."""

from ..explorer.display import show
from ..explorer.style import projector
from ..model.display import Table
from .descent.animation import Descent
from .inexact_cg.figures import Inexactness
from .lessons import check, exercise
from .running_example import triangle

__all__ = ["Descent", "Inexactness", "Table", "check", "exercise", "projector", "show", "triangle"]
