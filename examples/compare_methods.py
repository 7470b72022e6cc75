"""A solution that behaves like t^1.3 at 0: uniform grids lose their order, collocation does not."""

from math import gamma

import numpy as np

from fracbvp import Problem, Robin, solve

problem = Problem(
    lambda t, y, w: gamma(2.3) + w - 1.3 * t**0.3,  # w = y', and y = t^1.3
    alpha2=1.3,
    left=Robin(1, 0, 0),
    right=Robin(1, 0, 1),
)
solutions = {"collocation": solve(problem)}
for method in ("newton", "halley"):
    for n in (100, 1000):
        solutions[f"{method}, n = {n}"] = solve(problem, method=method, n=n)

t = np.linspace(0, 1, 501)
print(f"{'':18} {'error':>8} {'estimate':>9}")
for name, solution in solutions.items():
    print(f"{name:18} {abs(solution(t) - t**1.3).max():8.1e} {solution.error_estimate:9.1e}")
