"""An iterate as functions, which can be read anywhere and carried to another mesh."""

from dataclasses import dataclass
from functools import cache, cached_property
from math import factorial

import numpy as np

from .._types import Array
from .gauss import gauss_rule
from .history import blocks_of, sources
from .integrals import integral_matrices, panel_matrix, taylor_matrix
from .mesh import Mesh, Points

# Points read at once, which bounds memory; and the panels that share one merged past.
_CHUNK, _BLOCK = 512, 24


@dataclass(frozen=True, eq=False)
class Piecewise:
    mesh: Mesh
    orders: tuple[float, ...]
    v: Array  # (panels, points, fields)
    # Each field's u, u', ... below its order: one row for 0, or without memory one for each edge.
    taylor: list[Array]
    constants: Array

    def leading(self, points: Points) -> Array:
        """Every field's v, of shape (points, fields)."""
        panel, z = self.mesh.locate(points)
        parts = [
            (self.mesh.rule.lagrange(z[part])[:, None] @ self.v[panel[part]])[:, 0]
            for part in _chunks(0, len(z), 16 * _CHUNK)
        ]
        return np.concatenate([self.v[0, :0], *parts])

    def derivative(self, field: int, order: float, points: Points) -> Array:
        beta, taylor = self.orders[field] - order, self.taylor[field]
        if beta == 0:
            return self.leading(points)[:, field]
        if len(taylor) > 1 and order >= 0 and float(order).is_integer():
            return self._from_nearest_edge(field, int(order), points)
        x = points.x
        values = taylor_matrix(taylor.shape[1], order, x) @ taylor[0]
        by_position = np.argsort(x)
        stops = np.searchsorted(x[by_position], [edges[-1] for edges, _ in self._pasts], "right")
        stops[-1] = len(x)
        for (edges, v), start, stop in zip(self._pasts, [0, *stops], stops, strict=False):
            for part in _chunks(start, stop, _CHUNK):
                rows = by_position[part]
                matrix = integral_matrices(edges, self.mesh.points, [beta], points.part(rows))[0]
                values[rows] += matrix @ v[:, :, field].ravel()
        return np.asarray(values)

    @cached_property
    def _pasts(self) -> list[tuple[Array, Array]]:
        blocks = blocks_of(self.mesh, _BLOCK)
        return [(block.edges, v) for block, v in zip(blocks, sources(blocks, self.v), strict=True)]

    def _from_nearest_edge(self, field: int, order: int, points: Points) -> Array:
        panel, z = self.mesh.locate(points)
        width, taylor = self.mesh.widths[panel], self.taylor[field]
        beta = taylor.shape[1] - order
        # J^beta v is (z + 1)^beta times a polynomial that the nodes hold exactly.
        quotient = self.v[:, :, field] @ _quotient_matrix(self.mesh.points, beta)
        values = np.zeros(len(z), dtype=quotient.dtype)
        for part in _chunks(0, len(z), 16 * _CHUNK):
            values[part] = (self.mesh.rule.lagrange(z[part]) * quotient[panel[part]]).sum(axis=1)
        inside = width * (z + 1) / 2
        for k in reversed(range(beta)):
            values = values * inside + taylor[panel, order + k] / factorial(k)
        return values


@dataclass(frozen=True, eq=False)
class FieldCurve:
    """One field in the user's units, as a ``Solution`` reads it."""

    whole: Piecewise
    field: int
    interval: tuple[float, float]

    @property
    def order(self) -> float:
        return self.whole.orders[self.field]

    def grid(self) -> Array:
        a, b = self.interval
        return np.unique(np.concatenate([[a, b], a + (b - a) * self.whole.mesh.nodes.x]))

    def derivative(self, t: Array, order: float) -> Array:
        a, b = self.interval
        values = self.whole.derivative(self.field, order, Points.at((t - a) / (b - a)))
        return np.asarray(values / (b - a) ** order)


@cache
def _quotient_matrix(p: int, beta: int) -> Array:
    """From v to J^beta v / x^beta on [0, 1], at the nodes: a mean of v, so nothing cancels."""
    rule = gauss_rule(p)
    shares = (rule.nodes + 1) / 2
    whole = panel_matrix(p, beta, np.ones(1))[0]
    return np.asarray((whole @ rule.lagrange(2 * shares[:, None] * shares - 1)).T)


def _chunks(start: int, stop: int, size: int) -> list[slice]:
    return [slice(first, min(first + size, stop)) for first in range(start, stop, size)]
