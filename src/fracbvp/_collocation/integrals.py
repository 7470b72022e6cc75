"""Riemann-Liouville integrals of piecewise polynomials, to round-off at any point."""

from collections.abc import Sequence
from functools import cache
from math import gamma

import numpy as np
from numpy.polynomial import legendre

from .._types import Array
from .mesh import Mesh, gauss_points, gauss_rule

# A point at z, on a panel's own scale [-1, 1], sees that panel in one of three ways. Up to
# _RECURRENCE_REACH the moments' recurrence is stable enough. Up to _FINE_REACH the kernel needs a
# finer Gauss rule. Beyond, the panel's own rule is exact to round-off for a resolved function.
_RECURRENCE_REACH, _FINE_REACH, _FINE_POINTS = 1.1, 4.0, 48
# Rows built at once; it bounds memory.
_ROWS = 256


def derivative_matrices(
    mesh: Mesh, alpha2: float, orders: Sequence[float], base: Array, offset: Array
) -> list[Array]:
    """For each order, the matrix from (y(0), y'(0), v at the nodes) to D^order y.

    The points are ``base + offset``, in increasing order.
    """
    x = base + offset
    matrices: list[Array] = [np.zeros((len(x), 2 + len(mesh.nodes))) for _ in orders]
    for start in range(0, len(x), _ROWS):
        rows = slice(start, start + _ROWS)
        integrals = _integrals(mesh, alpha2 - np.array(orders), base[rows], offset[rows])
        for matrix, integral in zip(matrices, integrals, strict=True):
            matrix[rows, 2 : 2 + integral.shape[1]] = integral
    for matrix, order in zip(matrices, orders, strict=True):
        matrix[:, 0] = order == 0
        if order <= 1:
            matrix[:, 1] = x ** (1 - order) / gamma(2 - order)
    return matrices


def derivative_values(mesh: Mesh, alpha2: float, order: float, u: Array, x: Array) -> Array:
    """D^order y at any points, from u = (y(0), y'(0), v at the nodes)."""
    if order == alpha2:
        return mesh.interpolate(u[2:], x)
    values = np.empty(len(x))
    by_position = np.argsort(x)
    for start in range(0, len(x), _ROWS):
        rows = by_position[start : start + _ROWS]
        values[rows] = derivative_matrices(mesh, alpha2, [order], x[rows], 0 * x[rows])[0] @ u
    return values


def _integrals(mesh: Mesh, betas: Array, base: Array, offset: Array) -> Array:
    """J^beta at the points, for each beta, over the panels that start before the last point."""
    p = mesh.points
    reached = min(mesh.panels, int(np.searchsorted(mesh.edges, base[-1] + offset[-1], "right")))
    half = mesh.widths[:reached] / 2
    past_left = (base[:, None] - mesh.edges[:reached] + offset[:, None]) / half  # z + 1
    past_right = (base[:, None] - mesh.edges[1 : reached + 1] + offset[:, None]) / half  # z - 1
    far = past_right > _FINE_REACH - 1
    close = (past_left > 0) & (past_right <= _RECURRENCE_REACH - 1)
    between = (past_left > 0) & ~far & ~close

    blocks = np.zeros((len(betas), len(base), reached, p))
    blocks[:, far] = _by_quadrature(betas, past_right[far], p) * mesh.rule.weights
    blocks[:, between] = _by_quadrature(betas, past_right[between], _FINE_POINTS) @ _fine_rule(p)
    moments = _legendre_moments(betas, past_left[close], past_right[close], p)
    blocks[:, close] = moments @ mesh.rule.to_legendre
    blocks *= (half ** betas[:, None])[:, None, :, None]
    return blocks.reshape(len(betas), len(base), -1)


def _by_quadrature(betas: Array, past_right: Array, points: int) -> Array:
    """The kernel (z - x)^(beta - 1)/Gamma(beta) at a Gauss rule's points x."""
    kernel = (betas - 1)[:, None, None] * np.log(
        past_right[:, None] + (1 - gauss_points(points)[0])
    )
    np.exp(kernel, out=kernel)
    kernel /= np.array([gamma(beta) for beta in betas])[:, None, None]
    return np.asarray(kernel)


@cache
def _fine_rule(points: int) -> Array:
    """The finer rule's weights times the panel's Lagrange polynomials."""
    nodes, weights = gauss_points(_FINE_POINTS)
    lagrange = legendre.legvander(nodes, points - 1) @ gauss_rule(points).to_legendre
    return np.asarray(weights[:, None] * lagrange)


def _legendre_moments(betas: Array, past_left: Array, past_right: Array, count: int) -> Array:
    """I_k = J^beta of P_k on [-1, 1], and of zero beyond it, at z.

    They obey (k + 1 + beta) I_(k+1) = (2k + 1) z I_k - (k - beta) I_(k-1).
    """
    beta = betas[:, None]
    factor = np.array([1 / gamma(b + 1) for b in betas])[:, None]
    z, past_right = past_left - 1, np.maximum(past_right, 0)
    from_left, from_right = factor * past_left**beta, factor * past_right**beta
    moments = np.empty((count, len(betas), len(z)))
    moments[0] = from_left - from_right
    moments[1] = z * moments[0] - beta / (beta + 1) * (
        past_left * from_left - past_right * from_right
    )
    for k in range(1, count - 1):
        moments[k + 1] = ((2 * k + 1) * z * moments[k] - (k - beta) * moments[k - 1]) / (
            k + 1 + beta
        )
    return moments.transpose(1, 2, 0)
