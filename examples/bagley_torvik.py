"""y'' + D^1.5 y + y = t^2 + 2 + 4 sqrt(t/pi), whose solution is t^2: a lower order above 1."""

import numpy as np

from fracbvp import Problem, Robin, solve

problem = Problem(
    lambda t, y, w: t**2 + 2 + 4 * np.sqrt(t / np.pi) - w - y,
    alpha2=2,
    alpha1=1.5,
    interval=(0, 5),
    left=Robin(1, 0, 0),
    right=Robin(1, 0, 25),
)
solution = solve(problem)
print(solution)
print(f"max. error {abs(solution.y - solution.t**2).max():.0e}")
print(f"D^1.5 y(1) = {solution.derivative(1, 1.5):.9f}, exactly {4 / np.sqrt(np.pi):.9f}")
