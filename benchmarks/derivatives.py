"""A solve and a gradient, beside diffcp's on the same lattice: python benchmarks/derivatives.py"""

import time

import cvxpy as cp
import numpy as np

import dualnewton_lite as dn


def ours(problem: dn.Problem, u: np.ndarray) -> tuple[float, float, np.ndarray]:
    """CPU seconds for the solve and for the gradient of u @ flow in the linear costs, and that gradient."""
    start = time.process_time()
    result = dn.solve(problem)
    solved = time.process_time()
    gradient = dn.sensitivity(result).gradient(flow=u).linear
    return solved - start, time.process_time() - solved, gradient


def theirs(problem: dn.Problem, u: np.ndarray) -> tuple[float, float, np.ndarray]:
    """The same by CVXPY and diffcp, which cvxpylayers wraps. Compiling the problem is not counted."""
    cost, x = problem.cost, cp.Variable(problem.n_arcs)
    linear, coef = cp.Parameter(problem.n_arcs, value=np.array(cost.linear)), vars(cost)["coef"]
    limits = [problem.incidence()[:-1] @ x == problem.supply[:-1], x >= cost.lower, x <= cost.upper]
    posed = cp.Problem(cp.Minimize(linear @ x + cp.sum(cp.multiply(coef / 2, cp.square(x)))), limits)
    posed.get_problem_data(cp.DIFFCP)
    start = time.process_time()
    posed.solve(requires_grad=True, solver=cp.DIFFCP, solve_method="CLARABEL")
    solved = time.process_time()
    x.gradient = u
    posed.backward()
    return solved - start, time.process_time() - solved, np.asarray(linear.gradient)


def main() -> None:
    print("| Arcs | Our solve, s | Our gradient, s | diffcp, both, s | Ours / diffcp | Our error | diffcp's error |")
    for side in (10, 32, 100):
        rows = []
        for seed in range(3):
            problem, rng = dn.lattice(side, side, seed=seed), np.random.default_rng(seed)
            u, direction = rng.normal(size=(2, problem.n_arcs))
            up, down = (problem.replace(cost=problem.cost.tilted(step * direction)) for step in (-1e-6, 1e-6))
            measured = u @ (dn.solve(up, tol=1e-12).flow - dn.solve(down, tol=1e-12).flow) / 2e-6
            a, b, mine = ours(problem, u)
            c, d, other = theirs(problem, u) if side < 100 else (np.nan, np.nan, np.nan * u)  # it takes minutes
            rows.append([a, b, c + d, (a + b) / (c + d), *(abs(g @ direction / measured - 1) for g in (mine, other))])
        print(
            f"| {problem.n_arcs:,} |", " | ".join(f"{value:.2g}" for value in np.median(rows, axis=0)), "|", flush=True
        )


if __name__ == "__main__":
    main()
