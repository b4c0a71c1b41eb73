"""Second names for modules. Readers' notebooks and programs import these, so none may be removed."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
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
_FORMATS = ("dimacs", "files", "graphml", "json_format")
_TABLES = ("cells", "headings", "margins", "node_names", "numerals", "sheet", "workbook")
_PRECONDITIONERS = ("adaptive", "factorisation", "repairs.adaptive", "repairs.factorisation", "repairs.star_mesh")
_REPAIRS = {
    "chord": "secant",
    "cooling": "epsilon_scaling",
    "fixed_arcs": "presolve",
    "linear": "linear_programs",
    "logbook": "history",
    "refinement": "iterative_refinement",
    "rounds": "minimiser",
    "tidying": "polishing",
    "vertex": "crossover",
}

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
    **{f"{old}.columns": ("model.conversion.columns",) for old in ("formats", "networks")},
    **{f"{old}.graphs": ("retired.conversion", "model.conversion.graphs") for old in ("formats", "networks")},
    **{f"{old}.text": ("support.text",) for old in ("formats", "networks")},
    "formats.attributes": ("model.conversion.attributes",),
    **{f"networks.{name}": (f"formats.tables.{name}",) for name in _TABLES},
    "networks.tables": ("formats.tables.pair",),
    "networks.epanet": ("formats.epanet.snapshot",),
    "networks.epanet_model": ("formats.epanet.engine",),
    "networks.hydraulics": ("formats.epanet.hydraulics",),
    "networks.matpower": ("formats.matpower.case",),
    **{f"model.{name}": (f"model.costs.{name}",) for name in ("custom", "entropy", "mixed", "user_functions")},
    **{name: (f"support.{name}",) for name in ("extras", "resources", "saving")},
    **{name: (f"teaching.{name}",) for name in ("editions", "lab", "stills")},
    "plots.network": ("explorer.plotting",),
    "model.optimality": ("model.dual", "model.kkt", "solvers.repairs.scales", "retired"),
    "model.judge": ("model.kkt", "retired.repairs"),
    **dict.fromkeys(("model.proximal", "solvers.repairs.proximal"), ("retired.proximal",)),
    **dict.fromkeys((f"solvers.{name}" for name in _PRECONDITIONERS), ("retired.preconditioners",)),
    **{f"solvers.repairs.{old}": (f"solvers.repairs.{new}", "retired.repairs") for old, new in _REPAIRS.items()},
    "solvers.cg": ("solvers.newton", "solvers.paper.forcing", "solvers.paper.pieces", "solvers.paper.method"),
    "solvers.iterate": ("solvers.harness",),
    "solvers.laplacian": ("solvers.newton",),
    "solvers.line_search": ("solvers.newton", "solvers.paper.pieces"),
    "solvers.paper.clamp": ("solvers.paper.method",),
    "solvers.watch": ("solvers.harness", "retired.loop"),
    "solvers.curvature": ("solvers.harness", "solvers.paper.method", "retired.repairs"),
    "solvers.primal": ("solvers.rivals.primal",),
    "solvers.relaxation": ("solvers.rivals.relaxation",),
    "solvers.robust": ("retired", "solvers.repairs.solve"),
    "solvers.repairs.driver": ("retired", "solvers.repairs.minimiser", "retired.repairs"),
    "solvers.tree": ("model.tree",),
}

# Modules that remain, and where to look for the names that have left them.
_MOVED_OUT = {
    **dict.fromkeys(["course.can_you_beat_it.league", "course.common", "course.inexact_cg.figures"], "retired.lessons"),
    "formats.json_format": "model.conversion.json_writer",
    "model.problem": "retired.conversion",
    "solvers.newton": "retired.loop",
    "teaching.site": "teaching.pages",
}


class Aliases(MetaPathFinder, Loader):
    """Makes a module of re-exports for each second name, when it is first imported."""

    def find_spec(self, name: str, path: Sequence[str] | None = None, target: object = None) -> ModuleSpec | None:
        package, _, alias = name.partition(".")
        if package == __package__ and alias in ALIASES:
            return ModuleSpec(name, self, is_package=not ALIASES[alias])
        if package == __package__ and alias in _MOVED_OUT and (spec := PathFinder.find_spec(name, path)):
            spec.loader = (
                _Forwarding(name, spec.origin) if type(spec.loader) is SourceFileLoader and spec.origin else spec.loader
            )
            return spec
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = ALIASES[module.__name__.partition(".")[2]]
        if len(homes) == 1:  # the very module, so that changing one of its limits still works
            sys.modules[module.__name__] = import_module(f"{__package__}.{homes[0]}")
        for home in homes:
            contents = vars(import_module(f"{__package__}.{home}"))
            vars(module).update({name: value for name, value in contents.items() if not name.startswith("__")})


class _Forwarding(SourceFileLoader):
    """Loads a module as usual, and lets it offer the names that have left it."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        home = f"{__package__}.{_MOVED_OUT[module.__name__.partition('.')[2]]}"

        def moved(name: str) -> object:
            if name.startswith("_") or not hasattr(import_module(home), name):
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            return getattr(import_module(home), name)

        vars(module)["__getattr__"] = moved


def install() -> None:
    """Let `import` find the second names."""
    sys.meta_path.insert(0, Aliases())
