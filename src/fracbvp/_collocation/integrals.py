"""Riemann-Liouville integrals of piecewise polynomials, to round-off at any point."""

from collections.abc import Sequence
from functools import cache
from math import ceil, gamma

import numpy as np

from .._types import Array
from .gauss import gauss_points, gauss_rule
from .mesh import Points

# A point at z, on a panel's own scale [-1, 1], sees that panel in one of three ways. Up to
# _RECURRENCE_REACH the moments' recurrence is stable enough. Up to _FINE_REACH the kernel needs a
# finer Gauss rule. Beyond, the panel's own rule is exact to round-off.
_RECURRENCE_REACH, _FINE_REACH, _FINE_POINTS = 1.1, 4.0, 48


def integral_matrices(edges: Array, p: int, betas: Sequence[float], points: Points) -> Array:
    """For each beta > 0, the matrix from values at the panels' p Gauss points to J^beta."""
    rule, half = gauss_rule(p), (edges[1:] - edges[:-1]) / 2
    past_edges = points.base[:, None] - edges + points.offset[:, None]
    past_left, past_right = past_edges[:, :-1], past_edges[:, 1:]
    beta = np.array(betas)[:, None, None]
    over_gamma = np.array([1 / gamma(value) for value in betas])[:, None, None]

    far = past_right > (_FINE_REACH - 1) * half
    # In place and for all panels: picking out the far ones costs more than it saves.
    matrices = np.empty((len(betas), *far.shape, p))
    logs = matrices[-1]  # the loop overwrites it last
    np.add(np.where(far, past_right, 1)[:, :, None], half[:, None] * (1 - rule.nodes), out=logs)
    np.log(logs, out=logs)
    for matrix, value, factor in zip(matrices, betas, over_gamma, strict=True):
        np.exp(np.multiply(logs, value - 1, out=matrix), out=matrix)
        matrix *= factor * (half[:, None] * rule.weights)
    matrices[:, ~far] = 0

    rows, panels = ((past_left > 0) & ~far).nonzero()
    scale = half[panels]
    left, right = past_left[rows, panels] / scale, past_right[rows, panels] / scale  # z + 1, z - 1
    close = right <= _RECURRENCE_REACH - 1
    near = np.empty((len(betas), len(rows), p))
    distances = right[~close, None] + (1 - gauss_points(_FINE_POINTS)[0])
    near[:, ~close] = np.exp((beta - 1) * np.log(distances)) @ _fine_rule(p) * over_gamma
    near[:, close] = _legendre_moments(betas, left[close], right[close], p) @ rule.to_legendre
    matrices[:, rows, panels] = near * scale[:, None] ** beta
    return matrices.reshape(len(betas), len(far), -1)


def taylor_matrix(count: int, order: float, x: Array) -> Array:
    """Caputo's D^order of x^k/k! for k below count, a column each. A negative order integrates."""
    matrix = np.zeros((len(x), count))
    for k in range(max(0, ceil(order)), count):
        matrix[:, k] = x ** (k - order) / gamma(k - order + 1)
    return matrix


def panel_matrix(p: int, beta: float, shares: Array) -> Array:
    """J^beta on the one panel [0, 1], for beta >= 0."""
    rule = gauss_rule(p)
    if beta == 0:
        return rule.lagrange(2 * shares - 1)
    moments = _legendre_moments([beta], 2 * shares, 2 * shares - 2, p)[0]
    return np.asarray(moments @ rule.to_legendre / 2**beta)


@cache
def _fine_rule(p: int) -> Array:
    """The finer rule's weights times the panel's Lagrange polynomials."""
    nodes, weights = gauss_points(_FINE_POINTS)
    return np.asarray(weights[:, None] * gauss_rule(p).lagrange(nodes))


def _legendre_moments(
    betas: Sequence[float], past_left: Array, past_right: Array, count: int
) -> Array:
    """I_k = J^beta of P_k on [-1, 1], and of zero beyond it, at z.

    They obey (k + 1 + beta) I_(k+1) = (2k + 1) z I_k - (k - beta) I_(k-1).
    """
    beta = np.array(betas)[:, None]
    factor = np.array([1 / gamma(value + 1) for value in betas])[:, None]
    z, past_right = past_left - 1, np.maximum(past_right, 0)
    from_left, from_right = factor * past_left**beta, factor * past_right**beta
    moments = np.empty((count, len(betas), len(z)))
    moments[0] = from_left - from_right
    moments[1] = z * moments[0] - beta / (beta + 1) * (
        past_left * from_left - past_right * from_right
    )
    k = np.arange(1, count - 1)[:, None, None]
    moments[2:] = (2 * k + 1) / (k + 1 + beta) * z
    for index, decay in enumerate((k - beta) / (k + 1 + beta)):
        following = moments[index + 2]
        following *= moments[index + 1]
        following -= decay * moments[index]
    return moments.transpose(1, 2, 0)
