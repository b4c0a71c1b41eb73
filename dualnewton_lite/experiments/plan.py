"""From the arguments of `sweep` to a list of jobs."""

import zlib
from collections.abc import Iterable, Mapping, Sized
from itertools import product
from typing import Any, NamedTuple

import cloudpickle

from ..model.problem import Problem
from ..networks.lattice import COSTS, LOGARITHMIC
from ..networks.named import load
from ..solvers.harness import Solver
from ..solvers.paper.forcing import forcing_rule
from ..solvers.paper.method import named_preconditioner
from .entrants import NAMED, Sealed, configured, settings
from .run import Job


class Venue(NamedTuple):
    """A problem with its name: a sealed one, or the recipe for a lattice."""

    name: str
    network: Sealed | None = None
    shape: tuple[int, int] | None = None
    cost: str | None = None
    mu: float | None = None
    seed: int | None = None


def lattices(shapes: Any, costs: Any, seeds: Any, mus: Any) -> list[Venue]:
    """One for each combination."""
    shapes, costs, mus = _listed("shapes", shapes), _listed("costs", costs), _listed("mus", mus)
    if not all(isinstance(shape, Sized) and len(shape) == 2 for shape in shapes):
        raise ValueError(f"shapes must be a list of pairs, such as [(10, 10)], not {shapes}")
    if not set(costs) <= set(COSTS):
        raise ValueError(f"costs must be a list drawn from {', '.join(COSTS)}, not {costs}")
    venues = []
    for (rows, columns), cost, seed in product(shapes, costs, _listed("seeds", seeds)):
        for mu in mus if cost in LOGARITHMIC else [None]:
            name = f"{rows}x{columns} {cost}{'' if mu in (None, 1) else f', mu {mu:g}'}, seed {seed}"
            venues.append(Venue(name, None, (rows, columns), cost, mu, seed))
    return venues


def named_problems(problems: Any) -> list[Venue]:
    """The caller's own."""
    if not isinstance(problems, Mapping):
        listed = [problems] if isinstance(problems, Problem) else _listed("problems", problems)
        problems = {each if isinstance(each, str) else _unnamed(each): each for each in listed}
    for name, problem in problems.items():
        if not isinstance(problem, Problem | str):
            raise ValueError(f"problems[{name!r}] must be a Problem or a name for dn.load, not {problem!r:.60}")
    return [Venue(name, Sealed(load(each) if isinstance(each, str) else each)) for name, each in problems.items()]


def _unnamed(problem: object) -> str:
    """A name that no other problem gets, even in another study."""
    if not isinstance(problem, Problem):
        return "?"
    content = cloudpickle.dumps([problem.tail, problem.head, problem.supply, problem.cost])
    return f"{problem.n_nodes} node{'s' * (problem.n_nodes != 1)}, {zlib.crc32(content):08x}"


def jobs(methods: Any, venues: list[Venue], cg_tols: Any, preconditioners: Any, pass_limit: float) -> list[Job]:
    """Every method, with each of its settings, on every problem."""
    cg_tols = _listed("cg_tols", cg_tols)
    preconditioners = [None if each == "none" else each for each in _listed("preconditioners", preconditioners)]
    for eta in cg_tols:  # a slip in our own arguments is an error now, and not a page of failed rows
        forcing_rule(0 if eta is None else eta)
    for each in preconditioners:
        named_preconditioner(None if callable(each) else each)
    entrants = [
        (name, eta, preconditioner, Sealed(configured(solver, eta, preconditioner)))
        for name, solver in _solvers(methods).items()
        for preconditioner in settings(solver, "preconditioner", preconditioners)
        for eta in settings(solver, "cg_tol", cg_tols)
    ]
    return [
        Job(
            name,
            at.shape,
            at.cost,
            at.mu,
            eta,
            at.seed,
            solver,
            at.network,
            pass_limit,
            preconditioner=chosen,
            problem=at.name,
        )
        for at in venues
        for name, eta, chosen, solver in entrants
    ]


def _solvers(methods: Any) -> dict[str, Solver]:
    if not isinstance(methods, Mapping):
        listed = _listed("methods", methods)
        methods = {each if isinstance(each, str) else getattr(each, "__name__", ""): each for each in listed}
        if "" in methods or any(each not in methods.values() for each in listed):
            raise ValueError('these methods need names of their own: give a dictionary, such as {"mine": solver}')
    for name, solver in methods.items():
        if not (solver in NAMED if isinstance(solver, str) else callable(solver)):
            raise ValueError(f"methods must be solvers, or drawn from {', '.join(NAMED)}, but {name!r} is neither")
    return {name: NAMED[solver] if isinstance(solver, str) else solver for name, solver in methods.items()}


def _listed(name: str, values: Iterable[Any]) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ValueError(f"{name} must be a list, such as [{values!r}]")
    return list(values)
