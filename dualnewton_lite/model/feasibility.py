"""Whether any flow balances the network within its bounds and, if none does, a cut that proves it."""

from collections.abc import Callable
from functools import partial
from math import fsum
from weakref import WeakSet

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from .arrays import Array, Mask
from .arrays import InfeasibleError as InfeasibleError
from .display import listing
from .dual import balanced_supply
from .fixed import _Reduced, _reduced
from .problem import Problem, surplus

# The search is for a cut that lacks more than this share of all the flow that has to move.
SHORTFALL_TOLERANCE = 1e-11
# A cut is overfull when it lacks more than this share of its own supplies and bounds.
CUT_ROUNDING = 1e-13

_known_feasible: WeakSet[Problem] = WeakSet()


def check_feasible(problem: Problem) -> None:
    """Raise InfeasibleError unless some flow of finite cost balances every node."""
    if problem not in _known_feasible:
        _refuse_if_found(_reduced(problem) if problem.fixed else problem, _cut_by_maximum_flow)
        _known_feasible.add(problem)


def _feasible_reduction(problem: Problem) -> _Reduced:
    """The problem without fixed nodes, which a solver then need not check again."""
    check_feasible(problem)
    _known_feasible.add(reduced := _reduced(problem))
    return reduced


def check_highest_nodes(problem: Problem, potential: Array) -> None:
    """A quick try at the same proof. When q falls without end, the potentials of an overfull cut run away upward."""
    _refuse_if_found(problem, partial(_cut_by_height, potential))


def _refuse_if_found(problem: Problem, find_cut: Callable[[Problem, Array, Array, Array, float], Mask | None]) -> None:
    cost, supply = problem.cost, balanced_supply(problem)
    forced = np.abs(supply).sum() + np.abs(np.clip(0, cost.lower, cost.upper)).sum()
    open_lower, open_upper = cost.open_ends()
    width = cost.upper - cost.lower
    tolerance = SHORTFALL_TOLERANCE * (forced or np.min(width[open_lower | open_upper], initial=1.0))
    margin = np.minimum(10 * tolerance, width / 4)  # a flow must stay clear of a bound at which its cost is infinite
    lower, upper = cost.lower + margin * open_lower, cost.upper - margin * open_upper
    inside = find_cut(problem, supply, lower, upper, tolerance)
    if inside is not None:
        check_cut(problem, inside)


def check_cut(problem: Problem, inside: Mask, rounding: float = CUT_ROUNDING) -> None:
    """Raise InfeasibleError if these nodes cannot send out their supply, judged by the sizes at this cut alone."""
    cost, supply = problem.cost, balanced_supply(problem)
    leaves, enters = inside[problem.tail] & ~inside[problem.head], inside[problem.head] & ~inside[problem.tail]
    side, sign = (inside, 1) if np.abs(supply) @ inside <= np.abs(supply) @ ~inside else (~inside, -1)
    terms = np.concatenate([sign * supply[side], -cost.upper[leaves], cost.lower[enters]])
    if not np.isfinite(terms).all():
        return
    shortfall, tolerance = fsum(terms), rounding * np.abs(terms).sum()
    open_lower, open_upper = cost.open_ends()
    pinned, overfull = (open_upper & leaves) | (open_lower & enters), shortfall > tolerance
    if overfull or (shortfall >= -tolerance and pinned.any()):
        message = _explanation(problem, inside, sign * surplus(supply[side]), None if overfull else pinned)
        raise InfeasibleError(
            message, np.flatnonzero(inside[problem.node] if isinstance(problem, _Reduced) else inside)
        )


def cut_capacity(problem: Problem, inside: Mask, lower: Array, upper: Array) -> float:
    """The most that can flow, net, from the nodes inside to the rest."""
    from_inside, to_inside = inside[problem.tail], inside[problem.head]
    return float(upper[from_inside & ~to_inside].sum() - lower[to_inside & ~from_inside].sum())


def _cut_by_height(
    potential: Array, problem: Problem, supply: Array, lower: Array, upper: Array, tolerance: float
) -> Mask | None:
    """Try the highest node, the two highest, and so on."""
    m, order = problem.n_nodes, np.argsort(-potential)
    rank = np.argsort(order)
    tail, head = rank[problem.tail], rank[problem.head]
    room = np.minimum(
        np.where(tail < head, upper, -lower), np.abs(supply).sum() + np.maximum(lower, -upper).clip(0).sum()
    )
    capacity = np.cumsum(np.bincount(np.minimum(tail, head), room, m) - np.bincount(np.maximum(tail, head), room, m))
    inside = rank <= np.argmax(np.cumsum(supply[order]) - capacity)
    return inside if supply[inside].sum() - cut_capacity(problem, inside, lower, upper) > tolerance else None


def _cut_by_maximum_flow(problem: Problem, supply: Array, lower: Array, upper: Array, tolerance: float) -> Mask | None:
    """Route the supplies by maximum flow. If some stay behind, the nodes that they can still reach are the cut."""
    m, flow = problem.n_nodes, np.clip(0, lower, upper)
    source, sink, nodes = m, m + 1, np.arange(m)
    unsent = supply - problem.net_outflow(flow)
    starts = np.concatenate([problem.tail, problem.head, np.full(m, source), nodes])
    ends = np.concatenate([problem.head, problem.tail, nodes, np.full(m, sink)])
    spare = np.concatenate([upper - flow, flow - lower, np.maximum(unsent, 0), np.maximum(-unsent, 0)])
    room = sparse.csr_array((spare * 1.0, (starts.astype(np.int32), ends.astype(np.int32))), shape=(m + 2, m + 2))
    # SciPy's maximum flow takes 32-bit integers, so each pass routes all but a rounding error of what is left.
    for _ in range(8):
        left = room[[source]].sum()
        if left <= tolerance:
            break
        unit, whole = left / 2**29, room.copy()
        whole.data = (np.clip(room.data, 0, 2 * left - unit) / unit).astype(np.int32)
        sent = maximum_flow(whole, source, sink).flow
        reached = breadth_first_order((whole - sent) > 0, source, return_predecessors=False)
        inside = np.isin(nodes, reached)
        if supply[inside].sum() - cut_capacity(problem, inside, lower, upper) > tolerance:
            return inside
        room = room - unit * sent
    return None


def _explanation(problem: Problem, inside: Mask, needed: float, pinned: Mask | None) -> str:
    """A cut, as its smaller side sees it. If it is only just full, `pinned` marks the arcs of infinite cost."""
    named = inside if inside.sum() <= (~inside).sum() else ~inside
    if isinstance(problem, _Reduced):  # a merged node's supply is not the reader's
        named = ~inside if inside[problem.node[problem.whole._is_fixed]].any() else inside
    outward, supplies = 1 if named is inside else -1, problem.supply[named]
    names = listing(problem.names[node] for node in np.flatnonzero(named))
    amount = f"{'a net ' * int(supplies.min() < 0 < supplies.max())}{abs(needed):.12g}"
    only = "only " if needed < 0 and pinned is None else ""
    duty = f"must {'send out' if outward * needed > 0 else 'take in'} {only}{amount}"
    claim = f"infeasible: the set of nodes {{{names}}} "
    claim += duty if needed else f"has no {'net ' * int(supplies.any())}supply or demand"
    if np.all(inside[problem.tail] == inside[problem.head]):
        return f"{claim}, but no arc joins it to the rest; each component's supplies must balance"
    if pinned is not None:
        arcs = listing((problem.arc_names or range(problem.n_arcs))[arc] for arc in np.flatnonzero(pinned))
        held = f"arc {arcs} at a bound, where its" if pinned.sum() == 1 else f"arcs {arcs} at their bounds, where their"
        return f"{claim}, which holds the {held} cost is infinite"
    lower, upper = problem.cost.lower, problem.cost.upper
    capacity = cut_capacity(problem, inside, lower, upper)
    forced = -cut_capacity(problem, inside, np.maximum(lower, 0), np.minimum(upper, 0))  # towards the inside
    way = "into it" if outward > 0 else "out of it"
    if capacity < 0:
        net = "a net " * int(capacity + forced > 0)
        return f"{claim}, but the bounds on its arcs force at least {net}{-capacity:.12g} {way}"
    reason = f", after the {forced:.12g} that their bounds force {way}" if forced else ""
    return f"{claim}, but its arcs allow at most {capacity + 0.0:.12g}{reason}"
