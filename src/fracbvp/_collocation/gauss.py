"""Polynomials on [-1, 1], held by their values at Gauss points."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg.lapack import dstev

from .._types import Array


@dataclass(frozen=True, eq=False)
class GaussRule:
    nodes: Array
    weights: Array
    to_legendre: Array  # from values at the nodes to Legendre coefficients
    barycentric: Array

    def lagrange(self, z: Array) -> Array:
        """Each node's Lagrange polynomial at z, along a new last axis."""
        gaps = z[..., None] - self.nodes
        gaps[gaps == 0] = 1e-300
        ratios = self.barycentric / gaps
        return np.asarray(ratios / ratios.sum(axis=-1, keepdims=True))


@cache
def gauss_points(count: int) -> tuple[Array, Array]:
    """By Golub and Welsch: NumPy's ``leggauss`` would outweigh a small solve."""
    k = np.arange(1.0, count)
    nodes, vectors, _ = dstev(np.zeros(count), k / np.sqrt(4 * k * k - 1))
    weights = vectors[0] ** 2
    return (nodes - nodes[::-1]) / 2, weights + weights[::-1]


@cache
def gauss_rule(count: int) -> GaussRule:
    nodes = gauss_points(count)[0]
    values = np.ones((count, count))
    values[1] = nodes
    for k in range(1, count - 1):
        values[k + 1] = ((2 * k + 1) * nodes * values[k] - k * values[k - 1]) / (k + 1)
    to_legendre = np.linalg.inv(values.T)
    # The leading coefficients of Lagrange's polynomials are their barycentric weights.
    return GaussRule(nodes, 2 * to_legendre[0], to_legendre, to_legendre[-1])
