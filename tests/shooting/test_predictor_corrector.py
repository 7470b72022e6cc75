"""The fast schemes against the paper's formulas summed directly, and against exact solutions."""

import numpy as np
import pytest
from scipy.special import erfcx

from fracbvp._shooting import history, weights
from fracbvp._shooting.predictor_corrector import Scheme
from fracbvp._shooting.start_up import linear_start, quadratic_start
from fracbvp._shooting.steps import Chain
from manufactured import power_sum

ORDERS = (0.4, 0.6, 0.7)
U0 = np.array([0.3, 0.0, -0.2])


def nonlinear(t, u):
    return u[1], u[2], np.cos(3 * t) - u[0] ** 2 + t * u[1]


def direct_solve(f, degree, n):
    """O(n^2), interval by interval."""
    h, orders = 1 / n, np.array(ORDERS)

    def stage(T, rule, *values):
        rows = np.array([rule(alpha) for alpha in ORDERS]).T
        u[T] = U0 + (T * h) ** orders * (rows * values).sum(axis=0)
        return np.array(f(T * h, u[T]))

    u = {0: U0}
    started = (linear_start, quadratic_start)[degree - 1](np.array(f(0, U0)), stage)
    F = np.zeros((n + degree, 3))  # F[j] is f at t_(j+1-degree)
    F[: len(started)] = started
    A = np.stack([h**a * weights.interval_weights(a, degree, n) for a in ORDERS], axis=-1)
    b = np.stack([h**a * weights.predictor_rule(a, degree) for a in ORDERS], axis=-1)
    for k in range(degree, n):  # the step from t_k to t_(k+1)
        G = sum((A[i, k:0:-1] * F[i : i + k]).sum(axis=0) for i in range(degree + 1))
        predicted = U0 + G + (b * F[k - 1 : k + degree]).sum(axis=0)
        F[k + degree] = f((k + 1) * h, predicted)
        u[k + 1] = U0 + G + (A[:, 0] * F[k : k + degree + 1]).sum(axis=0)
        F[k + degree] = f((k + 1) * h, u[k + 1])
    return np.array([u[k] for k in range(n + 1)])


def fast_solve(f, degree, n, orders=ORDERS, u0=U0):
    scheme = Scheme(orders, degree, (0, 1), n)
    return scheme.solve(f, u0)[scheme.nodes]


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("n", [4, 5, 32, 33, 34, 35, 65, 130, 258, 259, 1100])
def test_fast_history_equals_the_direct_sum(degree, n):
    np.testing.assert_allclose(
        fast_solve(nonlinear, degree, n), direct_solve(nonlinear, degree, n), rtol=0, atol=5e-15
    )


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("d", [2, 3])
def test_the_loops_for_the_papers_systems_equal_the_general_one(degree, d):
    chain = Chain(lambda t, y, w: np.cos(3 * t) - y * y + t * w)
    fast, general = (
        fast_solve(f, degree, 100, ORDERS[:d], U0[:d]) for f in (chain, lambda t, u: chain(t, u))
    )
    np.testing.assert_allclose(fast, general, rtol=0, atol=5e-15)


def test_uncached_transforms_equal_the_direct_sum(monkeypatch):
    monkeypatch.setattr(history, "_MAX_CACHED", 128)
    np.testing.assert_allclose(
        fast_solve(nonlinear, 2, 700), direct_solve(nonlinear, 2, 700), rtol=0, atol=5e-15
    )


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("n", [4, 33, 34, 100, 4097, 4098, 4500])
def test_block_solve_of_a_linear_system_equals_stepping(degree, n):
    scheme = Scheme(ORDERS, degree, (0, 1), n)

    def coefficients(points):
        t = scheme.t[points]
        J, r = np.zeros((len(t), 3, 3)), np.zeros((len(t), 3))
        J[:, 0, 1], J[:, 1, 2], J[:, 2, 0], J[:, 2, 1], r[:, 2] = 1, 1, -2 * t, 0.5, t * t
        return J, r

    stepped = scheme.solve(lambda t, u: (u[1], u[2], -2 * t * u[0] + 0.5 * u[1] + t * t), U0)
    np.testing.assert_allclose(scheme.solve_linear(coefficients, U0), stepped, rtol=0, atol=5e-15)


@pytest.mark.parametrize("degree", [1, 2])
def test_order_on_a_coupled_system_of_two_orders(degree):
    p, q = power_sum([(1, 0), (1, 5)], 0), power_sum([(-2, 4)], 0)

    def f(t, u):
        return p(t, 0.8) + u[1] - q(t), q(t, 0.95) + np.sin(u[0]) - np.sin(p(t))

    def error(n):
        t, u = np.linspace(0, 1, n + 1), fast_solve(f, degree, n, (0.8, 0.95), np.array([1.0, 0]))
        return abs(u - np.transpose([p(t), q(t)])).max()

    assert np.log2(error(256) / error(512)) == pytest.approx(degree + 1, abs=0.1)


@pytest.mark.parametrize("degree", [1, 2])
def test_relaxation_follows_the_mittag_leffler_function(degree):
    u = fast_solve(lambda t, u: (-u[0],), degree, 2000, (0.5,), np.ones(1))
    assert u[-1, 0] == pytest.approx(erfcx(1), abs=2e-6)
