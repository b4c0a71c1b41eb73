"""The questions of a problem set, each with its answer for one student's network."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from .. import Dual, solve
from ..model.arrays import Array, Mask
from .instances import CG_TOLERANCES, LEAVING_A, Instance


class Question(NamedTuple):
    title: str
    text: str
    answer: str


def number(value: float) -> str:
    return f"{round(float(value), 6) + 0.0:.6g}"


def vector(values: Iterable[float]) -> str:
    return f"({', '.join(map(number, values))})"


def _arcs(instance: Instance, chosen: Mask) -> str:
    return ", ".join(np.array(instance.problem.arc_names)[chosen])


def _changing(instance: Instance, potential: Array) -> str:
    """The arcs that are not in the same state, of empty, between and full, here as at the guess."""
    flows = [Dual(instance.problem).flow(p) for p in (instance.guess, potential)]
    before, after = ((flow > 0) * 1 + (flow >= instance.problem.cost.upper) for flow in flows)
    return _arcs(instance, before != after)


def _flows(instance: Instance) -> Question:
    problem, marginal = instance.problem, instance.problem.cost.marginal(instance.flow)
    return Question(
        "Flows and costs (notebook 01)",
        "Write down $E$ and $b$. How many degrees of freedom does a balanced flow have? Show that the flow "
        f"$x = {vector(instance.flow)}$ is feasible, and find its cost and each arc's marginal cost.",
        f"The rows of E are {', '.join(map(vector, problem.incidence().toarray()[:-1]))}, and b = "
        f"{vector(problem.supply[:-1])}. There are n − m + 1 = {problem.n_arcs - problem.n_nodes + 1} degrees of freedom. "
        f"The cost is {number(problem.cost.value(instance.flow).sum())}, and the marginal costs are {vector(marginal)}.",
    )


def _dual(instance: Instance) -> Question:
    dual, guess = Dual(instance.problem), instance.guess
    gap = instance.problem.cost.value(instance.flow).sum() + dual.value(guess)
    return Question(
        "Weak duality (notebook 02)",
        f"Take the guess $p = {vector(guess[:-1])}$. Find the tensions, the best flows, the imbalance $g$ and $q(p)$. "
        "What is the duality gap between these potentials and the flow of question 1?",
        f"t = {vector(instance.problem.tension(guess))}, best flows {vector(dual.flow(guess))}, "
        f"g = {vector(dual.gradient(guess)[:-1])}, q = {number(dual.value(guess))}, gap {number(gap)}.",
    )


def _certificate(instance: Instance) -> Question:
    p = instance.potential
    return Question(
        "Proving optimality (notebook 02)",
        "Prove that the flow of question 1 is optimal, by finding potentials at which it is the best flow on every arc. "
        "That is, the tension equals the marginal cost between the bounds, is at least that on a full arc, and is at "
        "most that on an empty one. (These are the KKT conditions.) From the potentials, estimate the change in the least "
        "cost if A had 0.01 more to ship, and D needed 0.01 more.",
        f"Tension equals marginal cost on {_arcs(instance, instance.curvature > 0)}, which gives p = {vector(p[:-1])}. "
        f"The other two arcs are at a bound, and there the inequality must be checked. "
        f"The cost changes by about {number(0.01 * (p[0] - p[3]))}.",
    )


def _curvature(instance: Instance) -> Question:
    flow, upper = instance.flow, instance.problem.cost.upper
    hessian = Dual(instance.problem).hessian(instance.potential).toarray()[:-1, :-1]
    return Question(
        "Curvature and uniqueness (notebooks 03 and 04)",
        "Find each arc's dual curvature at the optimum. On which arcs does Theorem 1 not give it, and why? "
        "Write down the Hessian of $q$. Is it positive definite? What does Theorem 2 say of the potentials?",
        f"The dual curvatures are {vector(instance.curvature)}: {_arcs(instance, flow == upper)} is at its capacity, "
        f"and {_arcs(instance, flow == 0)} at 0. The Hessian's rows are {', '.join(map(vector, hessian))}. "
        "No arc is on a kink, and the free arcs connect all five nodes, so it is positive definite, and the "
        "potentials are unique.",
    )


def _cuts(instance: Instance) -> Question:
    first, second = map(number, instance.flow[LEAVING_A])
    return Question(
        "Cuts (notebook 04)",
        f"(a) A storm reduces the capacity of AB to {first}, and that of AC to {second}. Which flow is optimal now? Find "
        "*all* the optimal values of $p_A$, and say which hypotheses of Theorem 2 fail.\n\n"
        "(b) With the original capacities, how much more could be shipped from A to E? Give a cut that proves it.",
        f"(a) The flow is unchanged. The cut around A is saturated, so every p_A ≥ {number(instance.potential[0])} is optimal, "
        "with the other potentials as before. At that value AB and AC are on kinks; above it no free arc reaches A.\n\n"
        f"(b) {number(instance.spare)}, by the cut {{A}}. Another cut may be equally tight.",
    )


def _newton_step(instance: Instance) -> Question:
    dual, guess = Dual(instance.problem), instance.guess
    gradient = dual.gradient(guess)
    direction = instance.newton_direction
    slope, after = float(gradient @ direction), guess + direction
    fall, slope_after = dual.value(after) - dual.value(guess), float(dual.gradient(after) @ direction)
    verdicts = ["holds" if holds else "fails" for holds in (fall <= 0.1 * slope, slope_after >= 0.9 * slope)]
    return Question(
        "One Newton step (notebook 05)",
        "With NumPy, find the Newton direction $s$ at the guess of question 2, with no clamp. Test the step $\\delta = 1$ "
        "against both Wolfe conditions, for $\\rho = 0.1$ and $\\sigma = 0.9$. Why does it miss the optimum?",
        f"s = {vector(direction[:-1])}, φ′(0) = {number(slope)}, φ(1) − φ(0) = {number(fall)}, φ′(1) = {number(slope_after)}. "
        f"So the Armijo condition {verdicts[0]}, and the curvature condition {verdicts[1]}. "
        "The model is exact only while no arc meets or leaves a bound. "
        f"Between p and p + s, these do: {_changing(instance, after)}. Between p and the optimum, which is as good an "
        f"answer, these do: {_changing(instance, instance.potential)}.",
    )


def _one_cg_step(instance: Instance) -> Question:
    g, (step, share) = Dual(instance.problem).gradient(instance.guess)[:-1], instance.first_cg_step
    return Question(
        "One CG step (notebook 06)",
        "For the same $4 \\times 4$ system, take one step of CG without a preconditioner. Check that it is a descent "
        "direction. For which forcing terms $\\eta < 1$, if any, would CG stop there?",
        f"s₁ = {vector(step)}, with slope {number(float(g @ step))}. ‖r‖ / ‖g‖ = {number(share)}, so CG stops there for "
        + (
            "every η from that value up."
            if share < 1
            else "no η below 1: CG lowers the model, not always the residual."
        ),
    )


def _experiment(instance: Instance) -> Question:
    runs, work = instance.runs, instance.work
    counts = "; ".join(
        f"η = {eta:g}: {run.iterations} and {run.cg_iterations}" for eta, run in zip(CG_TOLERANCES, runs)
    )
    return Question(
        "An experiment (notebooks 06 and 07)",
        f'Run `dn.dual_newton` on `dn.lattice(12, 12, cost="log", seed={instance.lattice_seed})`, with `cg_tol` equal to '
        f"{', '.join(map('{:g}'.format, CG_TOLERANCES))}. Tabulate the Newton steps and the CG steps. Which does least work "
        "at an overhead of 10? Plot the errors, and say which runs end linearly. What more would you need to judge claim C?",
        f"Newton and CG steps: {counts}. The least work is {min(work)}, at η = {CG_TOLERANCES[np.argmin(work)]:g}. Counts "
        "may differ between machines, since rounding can change a run's path. The loose runs end linearly, with a ratio "
        "of at most about η. "
        "Claim C is about time, and needs several seeds, sizes and cost families.",
    )


def _relaxation(instance: Instance) -> Question:
    dual, after = Dual(instance.problem), instance.relaxed
    return Question(
        "One move of relaxation (notebook 08)",
        "From the same guess, move $p_A$ alone until A balances. Where does it end, and what is the imbalance now? "
        "Use the answer to explain why relaxation is slow on a long network.",
        f"p_A = {number(after[0])}, and g = {vector(dual.gradient(after)[:-1])}. A's imbalance has only been passed to its "
        "neighbours, so an error spreads by about one arc per move.",
    )


def _linear_arc(instance: Instance) -> Question:
    result = solve(instance.problem.with_arc(0, coef=0))
    return Question(
        "A linear arc (notebooks 01 and 09)",
        "Make AB linear, with `problem.with_arc(0, coef=0)`. Which assumption fails, and what does the best flow of AB "
        "look like now? Find the least cost with `dn.solve`, and say how it avoids the difficulty.",
        f"Assumption 1 fails: the best flow jumps from 0 to the capacity at t = {number(instance.problem.cost.linear[0])}. "
        f"The least cost is {number(result.objective)}, with x = {vector(result.flow.round(4))}. A proximal term "
        "turns the jump into a ramp. Each outer iteration moves its centre to the last flow, so its effect vanishes.",
    )


def _water_filling(instance: Instance) -> Question:
    own = instance.transfer
    return Question(
        "Water-filling (notebook 13)",
        f"Share the power $b = {number(own.powers.sum())}$ among four channels with the noises $a = {vector(own.noise)}$, so "
        "as to minimise $-\\sum_j \\log(a_j + x_j)$ with $0 \\le x_j \\le b$. Write down the Lagrangian and the best response. "
        "Find the optimal powers and the Lagrange multiplier $p$ of $\\sum_j x_j = b$. Check that the marginal cost "
        "equals $p$ on each channel with power, and is at least $p$ on each channel without.",
        f"The best response is −1/p − a, clipped. The level is {number(own.level)}, so p = {number(-1 / own.level)}, and the "
        f"powers are {vector(own.powers)}. The marginal cost is above p on the unused channel, and equals p on the others.",
    )


def _simplex(instance: Instance) -> Question:
    own = instance.transfer
    return Question(
        "Projection onto a simplex (notebook 13)",
        f"Minimise $\\tfrac12\\|x - y\\|^2$ for $y = {vector(own.point)}$, with $x \\ge 0$ and $\\sum_j x_j = 1$. "
        "Derive the dual function. Where does one Newton step from $p = 1$ lead? "
        "Go on until the gradient vanishes, and give the projection.",
        f"q(p) = ½ Σ (max(y + p, 0)² − y²) − p. The first step leads to p = {number(own.first_shift)}. The optimum is "
        f"p = {number(own.shift)}, with x = {vector(own.projection)}.",
    )


def _die(instance: Instance) -> Question:
    own = instance.transfer
    hessian, gradient = own.die_system
    return Question(
        "The die of greatest entropy (notebook 13)",
        f"A die has the three faces ${vector(own.faces)}$, and must have the mean {number(own.mean)}. Minimise "
        "$\\sum_j (x_j \\log x_j - x_j)$, with one multiplier for the total probability and a second for the mean. "
        "Derive $q$, and find the Newton direction at $p = (\\log \\tfrac13, 0)$. Why is the Hessian positive definite?",
        f"q(p) = Σ exp(p₁ + p₂ face) − p₁ − mean p₂. There g = {vector(gradient)}, the Hessian's rows are "
        f"{', '.join(map(vector, hessian))}, and s = {vector(own.die_step)}. The weights are positive, and the two rows of "
        "the constraints are independent.",
    )


# Sets from before the last three questions have only this many.
FIRST_QUESTIONS = 10

QUESTIONS: list[Callable[[Instance], Question]] = [
    _flows,
    _dual,
    _certificate,
    _curvature,
    _cuts,
    _newton_step,
    _one_cg_step,
    _experiment,
    _relaxation,
    _linear_arc,
    _water_filling,
    _simplex,
    _die,
]
