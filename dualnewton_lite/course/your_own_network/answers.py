"""Answers for 10_your_own_network."""

from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np

from ... import LinearLog, Power, Problem, Result, lattice, solve
from ...exercises import Code, Judged, Number
from ..running_example import triangle

PLANTS = ("old", "new")
BARRIERS: list[Any] = [(1, 1, 0, [5, 4, 2.5]), ([2, -1, 0], [0.3, 4, 0.05], [1, -3, -1], [9, 0.5, 7])]


def _fault_in_plants(graph: Any) -> str | None:
    if not isinstance(graph, nx.DiGraph):
        return "Give a networkx DiGraph."
    if not {*PLANTS, "town"} <= set(graph):
        return 'It needs nodes named "old", "new" and "town".'
    if graph.nodes["town"].get("demand") == -7:
        return "In networkx a demand is positive, and a supply negative."
    if sum(demand for _, demand in graph.nodes(data="demand", default=0)):
        return "The demands must sum to zero. What a plant can make is a capacity, and not a supply."
    if [graph.nodes[plant].get("demand") for plant in PLANTS] == [-3, -4]:
        return "You have told the plants what to deliver. Give their limits, and let the solver choose."
    if not any(weight for *_, weight in graph.edges(data="weight")):
        return "No edge has a cost. In networkx it is called `weight`."
    result = solve(Problem.from_networkx(graph))
    solved = result.problem.to_networkx(result)

    def on_the_way(plant: str) -> set[Any]:
        return {"town", *nx.ancestors(nx.restricted_view(solved, [plant], []), "town")}

    shipped = [
        sum(flow for _, end, flow in solved.out_edges(plant, data="flow") if end in on_the_way(plant))
        for plant in PLANTS
    ]
    if not np.allclose(shipped, [3, 4]):
        return (
            f"The old plant sends {shipped[0]:.3g}, and the new one {shipped[1]:.3g}. Check each capacity and weight."
        )
    cost, slip = result.objective, "counted twice" if result.objective > 10 else "missing"
    if not np.isclose(cost, 10):
        return f"The flows are right, but cost {cost:.3g}. Is a weight {slip}?"
    for plant, other, limit, price in [("old", "new", 6, 2), ("new", "old", 4, 1)]:
        most, paid = _alone(graph, plant, other)
        if not np.isclose(most, limit):
            return f"If the {other} plant closed, the {plant} one could deliver {most:g}. Its limit is {limit}."
        if not np.isclose(paid, price * limit):
            return f"The {plant} plant's units cost {paid / limit:g} each, and should cost {price}."
    return None


def _alone(graph: Any, plant: str, closed: str) -> tuple[float, float]:
    """The most that reaches the town with one plant closed, which shows a limit that did not bind; and its cost."""
    rest, source = nx.DiGraph(list(nx.restricted_view(graph, [closed], []).edges(data=True))), object()
    before = nx.ancestors(graph, plant) - nx.descendants(graph, plant)
    rest.remove_edges_from([(u, v) for u, v in rest.edges if u in before and v not in {*before, plant}])  # bypasses
    needs = graph.nodes(data="demand", default=0)
    rest.add_edges_from([(source, node, {"capacity": -need}) for node, need in needs if need < 0])
    rest.add_nodes_from([source, "town"])
    flow = nx.max_flow_min_cost(rest, source, "town")
    return sum(flow[source].values()), nx.cost_of_flow(rest, flow)


def _worth(rule: Callable[[Any, Any], Any]) -> Callable[[Result], Any]:
    def function(result: Result) -> Any:
        return rule(result.problem.tension(result.potential), result.problem.cost.marginal(result.flow))

    return function


def _crowded() -> list[tuple[Result]]:
    problems = [lattice(3, 4, cost=cost, seed=seed) for cost in ("quadratic", "cubic") for seed in range(3)]
    two_way = triangle().replace(supply=[-6, 3, 3], cost=Power([1, 2, 3], 2, [1, -2, 0], [-5, -4, -2.5], [5, -1.2, 1]))
    return [(solve(problem),) for problem in (*(each.with_arc(4, upper=0.5) for each in problems), two_way)]


EXERCISES = {
    "most-shipped": Number(
        5,
        "Find a set of nodes whose arcs to the rest all have capacities, and see how much capacity is unused.",
        {
            "That is all that Mill can send. It already sends 9.": 14,
            "Those are two of the ways into North, but flow can also come from South.": 1.5,
        },
    ),
    "extra-demand": Number(
        [0.75, 0.25],
        "Here Q is one number, the sum of the two dual curvatures. Each pipe takes the share h/Q.",
        {
            "The flow prefers the pipe with the greater dual curvature h = 1/a.": [0.25, 0.75],
            "Those are the dual curvatures. Divide them by Q.": [1, 1 / 3],
        },
    ),
    "bpr-as-power": Number(
        [0.0375, 5, 4],
        "The marginal cost of a Power is linear + coef · x^(power − 1). Compare it with the travel time.",
        {
            "The travel time has the exponent 4, so its integral has the exponent 5.": [0.0375, 4, 4],
            "The factor 0.15 is also multiplied by the time on the empty road.": [0.0375 / 4, 5, 4],
            "A Power already divides by its exponent.": [0.0375 / 5, 5, 4],
            "The flow is divided by C, so coef is divided by C⁴.": [0.6, 5, 4],
            "C is raised to the fourth power too.": [0.3, 5, 4],
        },
    ),
    "spare-capacity": Judged(_fault_in_plants),
    "worth-of-capacity": Code(
        _worth(lambda tension, marginal: np.maximum(tension - marginal, 0)),
        _crowded,
        {
            "An empty arc has a tension below its marginal cost, and gains nothing from more room.": _worth(
                np.subtract
            ),
            "The extra unit earns the tension, but must also pay the marginal cost.": _worth(
                lambda tension, _: tension
            ),
        },
    ),
    "worth-with-barrier": Code(
        lambda result: result.problem.cost.mu / (result.problem.cost.upper - result.flow),
        lambda: [(solve(triangle().replace(cost=LinearLog(*each))),) for each in BARRIERS],
        {
            "That is the formula for a hard bound. With a barrier, tension equals marginal cost on every arc.": (
                lambda result: np.zeros(result.problem.n_arcs)
            ),
            "The weight μ is missing.": lambda result: 1 / (result.problem.cost.upper - result.flow),
        },
    ),
}
