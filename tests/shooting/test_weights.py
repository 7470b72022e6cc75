"""The weights against mpmath, where their closed forms cancel in floating point."""

import mpmath
import numpy as np
import pytest

from fracbvp._shooting import weights

ORDERS = [1e-10, 0.01, 0.3, 0.7, 1 - 1e-10, 1.0]


@mpmath.workdps(80)
def exact_weights(alpha, nodes, t):
    """J^alpha at t of each Lagrange polynomial on [0, 1], from the moments of the kernel."""
    alpha, t = mpmath.mpf(alpha), mpmath.mpf(t)
    powers = range(len(nodes))
    moments = [(t ** (alpha + k) - (t - 1) ** (alpha + k)) / (alpha + k) for k in powers]
    vandermonde = mpmath.matrix([[(t - node) ** k for node in nodes] for k in powers])
    return [float(w / mpmath.gamma(alpha)) for w in mpmath.lu_solve(vandermonde, moments)]


@pytest.mark.parametrize("alpha", ORDERS)
@pytest.mark.parametrize(("degree", "nodes"), [(1, [0, 1]), (2, [-1, 0, 1])])
def test_history_weights_keep_full_precision(alpha, degree, nodes):
    lags = [0, 1, 2, 31, 32, 1000, 8191, 8192, 999_999]
    computed = weights.interval_weights(alpha, degree, 10**6)[:, lags].T
    expected = [exact_weights(alpha, nodes, lag + 1) for lag in lags]
    np.testing.assert_allclose(computed, expected, rtol=1e-14)


@pytest.mark.parametrize("alpha", ORDERS)
@pytest.mark.parametrize(
    ("rule", "nodes"),
    [
        (weights.constant_rule, [0]),
        (weights.late_linear_rule, [0.5, 1]),
        (weights.midpoint_quadratic_rule, [0, 0.5, 1]),
        (lambda alpha: weights.predictor_rule(alpha, 1), [-1, 0]),
        (lambda alpha: weights.predictor_rule(alpha, 2), [-2, -1, 0]),
    ],
)
def test_start_up_and_predictor_weights(alpha, rule, nodes):
    np.testing.assert_allclose(rule(alpha), exact_weights(alpha, nodes, 1), rtol=1e-14, atol=1e-60)
