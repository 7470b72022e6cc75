"""Fractional Bratu has two solutions; a guess selects the upper one. Writes two_solutions.png."""

import numpy as np

from fracbvp import Problem, Robin, solve

problem = Problem(
    lambda t, y, w: -2 * np.exp(y), alpha2=1.8, left=Robin(1, 0, 0), right=Robin(1, 0, 0)
)
lower = solve(problem)
upper = solve(problem, guess=lambda t: 12 * t * (1 - t))
for name, solution in (("lower", lower), ("upper", upper)):
    print(f"{name}: y(0.5) = {solution(0.5):.9f}, error estimate {solution.error_estimate:.0e}")

axes = lower.plot(label="lower")
upper.plot(axes, label="upper", linestyle="--")
axes.legend()
axes.get_figure().savefig("two_solutions.png")
