"""Seeded problems whose solutions are sums of powers of t - a."""

from math import gamma

import numpy as np

from fracbvp import Problem, Robin


def power_sum(terms, a):
    """D^order of sum c (t - a)^p, as a function of (t, order)."""

    def derivative(t, order=0):
        x = np.asarray(t, dtype=float) - a
        total = np.zeros_like(x)
        for c, p in terms:
            if not (p in (0, 1) and order > p):
                total = total + c * gamma(p + 1) / gamma(p + 1 - order) * x ** (p - order)
        return total

    return derivative


def with_solution(terms, g, alpha2, alpha1, interval=(0, 1), left=(1, 0), right=(1, 0)):
    """The problem D^alpha2 y = g(t, y, w...) + forcing, and its solution."""
    a, b = interval
    exact = power_sum(terms, a)
    orders = np.atleast_1d(alpha1)

    def f(t, y, *w):
        along_solution = g(t, exact(t), *(exact(t, order) for order in orders))
        return exact(t, alpha2) + g(t, y, *w) - along_solution

    def robin(pair, t):
        return Robin(*pair, float(pair[0] * exact(t) + pair[1] * exact(t, 1)))

    ends = {"left": robin(left, a), "right": robin(right, b)}
    return Problem(f, alpha2=alpha2, alpha1=alpha1, interval=interval, **ends), exact


def random_problem(seed):
    """f rises with y and the conditions have the signs that make the solution unique."""
    rng = np.random.default_rng(seed)
    alpha2 = 2.0 if seed % 10 == 0 else rng.uniform(1.05, 2)
    alpha1 = [1.0, rng.uniform(0.05, 1), rng.uniform(0.05, alpha2 - 0.03)][seed % 3]
    if seed % 7 == 0:
        alpha1 = [alpha1, rng.uniform(0.05, 1)]
    a = 0.0 if rng.random() < 0.4 else rng.uniform(-5, 5)
    length = 10 ** rng.uniform(-1, 0.7)

    powers = [2, 3, 5]
    if seed % 2:  # singular: f is not smooth at a, and unbounded there if a power is below alpha2
        powers = [alpha2, 2 * alpha2 - 1, rng.uniform(max(1.02, alpha2 - 0.4), 3)]
    size = 10 ** rng.uniform(-1, 1)
    terms = [(size * rng.normal() / length**p, p) for p in (0, 1, *powers)]

    stiffness = 10 ** rng.uniform(-0.5, 1.5) / length**alpha2
    drag = [rng.uniform(-1.5, 0.5) * length ** (o - alpha2) for o in np.atleast_1d(alpha1)]
    shape = [lambda y: y, lambda y: y + np.sin(y) / 2, lambda y: y + y**3 / size**2 / 10][
        seed // 2 % 3
    ]

    def g(t, y, *w):
        return stiffness * shape(y) + np.cos(t - a) ** 2 * sum(map(np.multiply, drag, w))

    def condition(sign):
        return [(1, 0), (0, 1), (1, sign * length * rng.uniform(0.1, 3))][rng.integers(3)]

    return with_solution(terms, g, alpha2, alpha1, (a, a + length), condition(-1), condition(1))


def true_error(solution, exact):
    a, b = solution.problem.interval
    t = np.concatenate([np.linspace(a, b, 201), a + (b - a) * np.logspace(-12, -2, 30)])
    y = exact(t)
    return abs(solution(t) - y).max() / max(1, abs(y).max())
