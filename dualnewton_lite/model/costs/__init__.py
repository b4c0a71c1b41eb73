"""Arc costs: a module for each family. Start at `base`, and then `power`."""

from .base import ASSUMPTION_1, ASSUMPTION_2, Cost, Family
from .logarithms import LinearLog, Logarithmic, OneLog
from .power import Power

__all__ = ["ASSUMPTION_1", "ASSUMPTION_2", "Cost", "Family", "LinearLog", "Logarithmic", "OneLog", "Power"]
