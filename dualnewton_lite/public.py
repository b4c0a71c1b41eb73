"""The names that `import dualnewton_lite as dn` offers."""

from .formats.files import read
from .formats.tables.pair import read_csv
from .model.costs import LinearLog, OneLog, Power
from .model.costs.custom import Custom
from .model.costs.entropy import Entropy
from .model.costs.mixed import Mixed
from .model.dual import Dual
from .model.feasibility import InfeasibleError
from .model.problem import Problem
from .model.ranges import potential_ranges
from .model.uniqueness import uniqueness
from .networks.lattice import lattice
from .networks.named import load
from .networks.transport import transport
from .plots.comparisons import plot_convergence, plot_profile
from .solvers.harness import method
from .solvers.paper import dual_newton
from .solvers.repairs.solve import solve
from .solvers.result import ConvergenceWarning, Result
from .solvers.rivals.lbfgs import lbfgs
from .solvers.rivals.nesterov import nesterov
from .solvers.rivals.primal import primal_newton
from .solvers.rivals.relaxation import relaxation
from .solvers.sensitivity import sensitivity

__all__ = [
    "ConvergenceWarning",
    "Custom",
    "Dual",
    "Entropy",
    "InfeasibleError",
    "LinearLog",
    "Mixed",
    "OneLog",
    "Power",
    "Problem",
    "Result",
    "dual_newton",
    "lattice",
    "lbfgs",
    "load",
    "method",
    "nesterov",
    "plot_convergence",
    "plot_profile",
    "potential_ranges",
    "primal_newton",
    "read",
    "read_csv",
    "relaxation",
    "sensitivity",
    "solve",
    "transport",
    "uniqueness",
]
