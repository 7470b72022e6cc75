"""The default method, on problems with exact solutions."""

import math

import numpy as np
import pytest

from fracbvp import ConvergenceError, Problem, Robin, solve
from fracbvp.paper.compute.examples import example
from manufactured import random_problem, true_error, with_solution

ZERO_ENDS = {"left": Robin(1, 0, 0), "right": Robin(1, 0, 0)}
PAIRS = [(0.4, 1.7), (0.9, 1.1), (0.7, 1.3), (0.5, 1.5), (0.3, 1.7), (0.1, 1.9)]
PAPER = [(number, *pair) for number in (1, 2, 3) for pair in PAIRS]
PAPER += [(number, 1, alpha2) for number in (4, 5) for alpha2 in (1.1, 1.3, 1.5, 1.7, 1.9)]
ROUND_OFF = 1e-13


@pytest.mark.parametrize(("number", "alpha1", "alpha2"), PAPER)
def test_the_papers_examples_with_default_settings(number, alpha1, alpha2):
    posed = example(number, alpha1, alpha2)
    assert true_error(solve(posed.problem), posed.exact) < 1e-10


def test_manufactured_problems_meet_tol_and_their_estimates(seeds):
    """`pytest -s --seeds 300` shows the figures that docs/limits.md quotes."""
    refused, over_tol, over_estimate = [], [], []
    for seed in seeds:
        problem, exact = random_problem(seed)
        tol = (1e-10, 1e-10, 1e-6, 1e-8, 1e-11)[seed % 5]
        try:
            solution = solve(problem, tol=tol)
        except ConvergenceError:
            refused.append(seed)
            continue
        error = true_error(solution, exact)
        over_tol.append(error / tol)
        over_estimate.append(error / solution.error_estimate if error > ROUND_OFF else 0)
    print(f"refused {refused}, error/tol {max(over_tol):.2f}, /estimate {max(over_estimate):.2f}")
    assert max(over_tol) <= 1
    assert max(over_estimate) <= 1
    assert len(refused) <= 0.02 * len(seeds)


@pytest.mark.parametrize("order", [0.3, 0.5, 1, 1.4, 1.8])
def test_derivatives_of_any_order(order):
    terms = [(1, 0), (-1, 1), (1, 1.8), (0.5, 3)]
    problem, exact = with_solution(terms, lambda t, y, w: y + w, 1.8, 0.5, (-1, 2))
    t = np.linspace(-0.9, 2, 30)
    np.testing.assert_allclose(solve(problem).derivative(t, order), exact(t, order), atol=1e-7)


def test_several_lower_orders():
    problem, exact = with_solution(
        [(1, 1), (1, 2.5)], lambda t, y, a, b, c: y - a * b / 9 - c, 1.9, [0.3, 1, 1.5]
    )
    assert true_error(solve(problem), exact) < 1e-10


@pytest.mark.parametrize("k", [1e2, 1e4])
def test_boundary_layer_at_b(k):
    problem = Problem(
        lambda t, y, w: k * k * y, alpha2=2, left=Robin(1, 0, 0), right=Robin(1, 0, 1)
    )
    t = 1 - np.logspace(-8, 0, 200)
    exact = np.exp(k * (t - 1)) * -np.expm1(-2 * k * t)
    np.testing.assert_allclose(solve(problem)(t), exact, rtol=0, atol=1e-10)


def step_problem(jumps, alpha2=1.5):
    """D^alpha2 y is +1 and -1 by turns."""
    signs = (-1.0) ** np.arange(len(jumps))

    def particular(t):
        terms = [s * np.maximum(t - c, 0) ** alpha2 for s, c in zip(signs, jumps, strict=True)]
        return sum(terms) / math.gamma(alpha2 + 1)

    def exact(t):
        return particular(t) - t * particular(1)

    def f(t, y, w):
        return sum(s * (t > c) for s, c in zip(signs, jumps, strict=True)) + y - exact(t)

    return Problem(f, alpha2=alpha2, **ZERO_ENDS), exact


def test_declared_jumps():
    problem, exact = step_problem([0.2, 1 / 3, 0.9])
    assert true_error(solve(problem, breakpoints=[0.9, 0.2, 1 / 3]), exact) < 1e-10


@pytest.mark.parametrize("jumps", [[1 / 3], [0.5 + 1e-7], [1e-4], [0.9999], [0.6, 0.602]])
def test_an_undeclared_jump_is_resolved(jumps):
    problem, exact = step_problem(jumps)
    assert true_error(solve(problem), exact) < 1e-10


def test_many_undeclared_jumps():
    problem, exact = step_problem(np.arange(1, 30) / 30.3)
    assert true_error(solve(problem), exact) < 1e-10


def test_f_undefined_at_a():
    problem = Problem(lambda t, y, w: 1 / math.sqrt(t), alpha2=1.8, **ZERO_ENDS)
    factor = math.gamma(0.5) / math.gamma(2.3)
    assert true_error(solve(problem), lambda t: factor * (t**1.3 - t)) < 1e-10


def test_the_zero_solution():
    problem = Problem(lambda t, y, w: y**3 + w, alpha2=1.5, **ZERO_ENDS)
    assert not solve(problem).y.any()
    assert abs(solve(problem, guess=0.5).y).max() < 1e-12


def test_a_guess_that_is_already_the_solution():
    problem, exact = with_solution([(1, 0), (1, 1.5)], lambda t, y, w: y**3, 1.5, 1)
    for guess in (exact, solve(problem)):
        assert true_error(solve(problem, guess=guess), exact) < 1e-10
