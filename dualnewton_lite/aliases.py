"""Second names for modules. Readers' notebooks and programs import these, so none may be removed."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_LESSONS = (
    "start_here",
    "flows_and_costs",
    "deriving_the_dual",
    "conjugate_curvature",
    "uniqueness",
    "descent",
    "inexact_cg",
    "convergence_experiments",
    "rivals",
    "real_networks",
    "your_own_network",
)
_FORMATS = ("columns", "dimacs", "files", "graphml", "graphs", "json_format", "text")
_TABLES = ("cells", "headings", "margins", "node_names", "numerals", "sheet", "workbook")

# Each second name, and the modules whose contents it offers. With none, it is a folder of other second names.
ALIASES: dict[str, tuple[str, ...]] = {
    **{f"course.{name}": (f"explorer.{name}",) for name in ("canvas", "controls", "drawing", "export", "layout")},
    "course.style": ("explorer.style",),
    "course.explorer": ("explorer.drawable", "explorer.display"),
    "course.live": ("explorer.plain",),
    "course.exercises": ("exercises", "course.lessons"),
    "course.answers": (),
    **{f"course.answers.notebook_{n:02}": (f"course.{name}.answers",) for n, name in enumerate(_LESSONS)},
    "course.figures": (),
    **{f"course.figures.{name}": (f"course.{name}.figures",) for name in _LESSONS},
    **{f"course.figures.{name}": (f"course.{name}",) for name in ("common", "triangle_panels")},
    **{f"networks.{name}": (f"formats.{name}",) for name in _FORMATS},
    **{f"networks.{name}": (f"formats.tables.{name}",) for name in _TABLES},
    "networks.tables": ("formats.tables.pair",),
    "networks.epanet": ("formats.epanet.snapshot",),
    "networks.epanet_model": ("formats.epanet.engine",),
    "networks.hydraulics": ("formats.epanet.hydraulics",),
    "networks.matpower": ("formats.matpower.case",),
    **{f"model.{name}": (f"model.costs.{name}",) for name in ("custom", "entropy", "mixed", "user_functions")},
    **{name: (f"support.{name}",) for name in ("extras", "resources", "saving")},
    **{name: (f"teaching.{name}",) for name in ("editions", "lab", "stills")},
    "explorer.plotting": ("plots.network",),
    "model.optimality": ("model.dual", "model.judge", "solvers.repairs.scales", "retired"),
    "model.proximal": ("solvers.repairs.proximal",),
    "solvers.adaptive": ("solvers.repairs.adaptive",),
    "solvers.curvature": ("solvers.iterate", "solvers.paper.clamp", "solvers.repairs.chord"),
    "solvers.factorisation": ("solvers.repairs.factorisation",),
    "solvers.primal": ("solvers.rivals.primal",),
    "solvers.relaxation": ("solvers.rivals.relaxation",),
    "solvers.robust": ("retired", "solvers.repairs.solve"),
    "solvers.repairs.driver": ("retired", "solvers.repairs.rounds"),
    "solvers.tree": ("model.tree",),
}


class Aliases(MetaPathFinder, Loader):
    """Makes a module of re-exports for each second name, when it is first imported."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, alias = name.partition(".")
        if package != __package__ or alias not in ALIASES:
            return None
        return ModuleSpec(name, self, is_package=not ALIASES[alias])

    def exec_module(self, module: ModuleType) -> None:
        homes = ALIASES[module.__name__.partition(".")[2]]
        if len(homes) == 1:  # the very module, so that changing one of its limits still works
            sys.modules[module.__name__] = import_module(f"{__package__}.{homes[0]}")
        for home in homes:
            contents = vars(import_module(f"{__package__}.{home}"))
            vars(module).update({name: value for name, value in contents.items() if not name.startswith("__")})


def install() -> None:
    """Let `import` find the second names."""
    sys.meta_path.append(Aliases())
