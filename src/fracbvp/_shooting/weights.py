"""Product-integration weights on a uniform grid (Nguyen and Jang, 2017).

Each is ``1/Gamma(alpha) * integral of (t - tau)^(alpha - 1) * (a Lagrange polynomial)`` for a
step of 1; a step of h multiplies it by ``h^alpha``. Nodes are listed oldest first.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import gamma

import numpy as np

from .._types import Array

# (first lag, Gauss points): the kernel's singularity recedes as the lag grows, so fewer points
# reach round-off. The closed forms would lose a factor of lag^3 to cancellation.
_GAUSS_POINTS = ((1, 14), (32, 6), (8192, 3))


def constant_rule(alpha: float) -> Array:
    """Over [0, 1], from one value."""
    return np.array([1 / gamma(alpha + 1)])


def linear_rule(alpha: float) -> Array:
    """Over [0, 1], from the nodes 0 and 1: the paper's B^(1,n), B^(2,n)."""
    return np.array([alpha, 1]) / gamma(alpha + 2)


def late_linear_rule(alpha: float) -> Array:
    """Over [0, 1], from the nodes 1/2 and 1."""
    return np.array([2 * alpha, 1 - alpha]) / gamma(alpha + 2)


def midpoint_quadratic_rule(alpha: float) -> Array:
    """Over [0, 1], from the nodes 0, 1/2 and 1."""
    return np.array([alpha**2, 4 * alpha, 2 - alpha]) / gamma(alpha + 3)


def quadratic_rule(alpha: float) -> Array:
    """Over [0, 1], from the nodes -1, 0 and 1: the paper's A^(1,n), A^(2,n), A^(3,n)."""
    return np.array([-alpha / 2, alpha * (alpha + 3), (alpha + 4) / 2]) / gamma(alpha + 3)


def predictor_rule(alpha: float, degree: int) -> Array:
    """Over [0, 1], from the nodes -degree, ..., 0: the paper's b^i (degree 1) and a^i (2)."""
    if degree == 1:
        return np.array([-1, alpha + 2]) / gamma(alpha + 2)
    numerators = [(alpha + 4) / 2, -2 * (alpha + 3), (2 * alpha**2 + 9 * alpha + 12) / 2]
    return np.array(numerators) / gamma(alpha + 3)


def interval_weights(alpha: float, degree: int, count: int) -> Array:
    """The paper's B^(i,j)_(n+1) (degree 1) or A^(i,j)_(n+1) (2), at ``[i - 1, n - j]``."""
    weights = np.empty((degree + 1, count))
    weights[:, 0] = linear_rule(alpha) if degree == 1 else quadratic_rule(alpha)
    stops = [first for first, _ in _GAUSS_POINTS[1:]] + [count]
    for (first, points), stop in zip(_GAUSS_POINTS, stops, strict=True):
        lags = np.arange(first, min(stop, count))
        back, lagrange = _weighted_lagrange(degree, points)
        kernel = (lags + back[:, None]) ** (alpha - 1)
        weights[:, first : first + len(lags)] = lagrange / gamma(alpha) @ kernel
    return weights


@cache
def _weighted_lagrange(degree: int, points: int) -> tuple[Array, Array]:
    """Gauss points, measured back from the interval's right end, and weight * polynomial."""
    nodes, weights = np.polynomial.legendre.leggauss(points)
    x = (nodes + 1) / 2
    basis = [x, 1 - x] if degree == 1 else [x * (x - 1) / 2, x * (2 - x), (1 - x) * (2 - x) / 2]
    return x, np.array(basis) * weights / 2


@dataclass(frozen=True, eq=False)
class Weights:
    """A scheme's weights for each equation of a system, gathered by the value they multiply.

    The corrector is ``u_n = u_0 + sum_i origin[i, :, n] f_(i+1-degree)
    + sum_(j=1..n) kernel[:, n - j] f_j``. The predictor drops the term j = n and adds
    ``predictor`` times the values before f_n.
    """

    kernel: Array  # (equations, n + 1)
    origin: Array  # (degree, equations, n + 1): nodes up to t_0 lack some of their intervals
    predictor: Array  # (values used, equations)


def system_weights(orders: Sequence[float], degree: int, n: int, h: float) -> Weights:
    kernel = np.zeros((len(orders), n + 1))
    origin = np.zeros((degree, len(orders), n + 1))
    predictor = np.zeros((degree + 1, len(orders)))
    for row, alpha in enumerate(orders):
        by_interval = interval_weights(alpha, degree, n + 1)
        by_interval *= h**alpha
        for node, weights in enumerate(by_interval):
            age = degree - node
            kernel[row, age:] += weights[: n + 1 - age]
            for interval in range(age):  # those whose node number `node` is t_0 or before
                origin[node + interval, row, interval + 1 :] += weights[: n - interval]
        # The predictor swaps the current interval's weights for extrapolating ones.
        predictor[:, row] = h**alpha * predictor_rule(alpha, degree)
        predictor[1:, row] -= by_interval[:-1, 0]
    return Weights(kernel, origin, predictor)
