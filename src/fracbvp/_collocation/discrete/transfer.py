"""A coupling on a mesh: from the fields that it reads to its values and slopes at some points."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy  # it loads sparse on first use

from ..._model.coupling import Coupling
from ..._model.posed import Layout
from ..._types import Array, Indices
from .gauss import POINTS, lagrange
from .mesh import Mesh, Points
from .quadrature import integrals

# Sparse, from a field's values at the mesh's nodes to the points.
Matrix = Any


class Linearised(NamedTuple):
    values: Array
    errors: Array  # of the quadrature
    matrices: list[Matrix]  # one for each of the coupling's terms


class Transfer:
    """v has the shape (panels, points, fields)."""

    def __init__(self, coupling: Coupling, layout: Layout, mesh: Mesh, points: Points) -> None:
        self.coupling, self._mesh, self._points = coupling, mesh, points
        self.fields = layout.fields[[*coupling.terms]]

    def once(self, v: Array) -> Linearised:
        """Without the matrices, by a quadrature that suits this v."""
        w = v[..., self.fields].transpose(2, 0, 1)
        if self.coupling.is_integral:
            return Linearised(*integrals(self.coupling, self._mesh, self._points, w, False)[:2], [])
        panel, basis = self._deviated
        return Linearised(np.vecdot(basis, w[0, panel]), np.zeros(len(panel)), [])

    def values(self, v: Array) -> Array:
        if not (self.coupling.is_integral and self.coupling.formulas.linear):
            return self.once(v).values
        values, _, matrices = self._affine
        for matrix, field in zip(matrices, self.fields, strict=True):
            values = values + matrix @ v[..., field].ravel()
        return values

    def matrices(self, v: Array) -> list[Matrix]:
        return (
            self._affine if self.coupling.formulas.linear else self._linearised(v[..., self.fields])
        ).matrices

    @cached_property
    def _affine(self) -> Linearised:
        return self._linearised(np.zeros((self._mesh.panels, POINTS, len(self.fields))))

    def _linearised(self, w: Array) -> Linearised:
        every = np.arange(len(self._points))
        if not self.coupling.is_integral:
            return Linearised(0.0 * every, 0.0 * every, [self._matrix(every, *self._deviated)])
        found = integrals(self.coupling, self._mesh, self._points, w.transpose(2, 0, 1), True)
        (panel, share), matrices = self._mesh.locate(self._points), []
        for at_t, weights in zip(
            self.coupling.formulas.at_t, found.weights.swapaxes(0, 1), strict=True
        ):
            if at_t:
                slopes = np.zeros(len(every), dtype=weights.dtype)
                np.add.at(slopes, found.rows, weights.sum(axis=1))
                matrices.append(self._matrix(every, panel, slopes[:, None] * lagrange(share)))
            else:
                matrices.append(self._matrix(found.rows, found.panels, weights))
        return Linearised(found.values, found.errors, matrices)

    @cached_property
    def _deviated(self) -> tuple[Indices, Array]:
        """Each point's panel, and its weights there. Beyond an end, F reads the history instead."""
        mesh, times = self._mesh, self._mesh.times(self._points)
        points = mesh.points_from(*self.coupling.points(times)[0], abs(times.anchor), inside=True)
        panel, share = mesh.locate(points)
        return panel, lagrange(np.clip(share, 0, 1))

    def _matrix(self, rows: Indices, panels: Indices, weights: Array) -> Matrix:
        """From a row of weights for each of some pairs of a point and a panel, which may recur."""
        pairs = rows * self._mesh.panels + panels
        order = np.argsort(pairs, kind="stable")
        distinct, firsts = np.unique(pairs[order], return_index=True)
        summed = np.add.reduceat(weights[order], firsts) if len(firsts) else weights
        rows, panels = np.divmod(distinct, self._mesh.panels)
        columns = POINTS * panels[:, None] + np.arange(POINTS)
        starts = POINTS * np.searchsorted(rows, np.arange(len(self._points) + 1))
        shape = len(self._points), POINTS * self._mesh.panels
        return scipy.sparse.csr_array((summed.ravel(), columns.ravel(), starts), shape)


def transfers(layout: Layout, mesh: Mesh, points: Points) -> list[Transfer]:
    return [Transfer(coupling, layout, mesh, points) for coupling in layout.couplings]


def overwrite(terms: Array, transfer: Transfer, values: Array) -> None:
    """A space reads a coupling's terms as if they were its fields', or their integrals."""
    terms[[*transfer.coupling.terms]] = 0
    terms[transfer.coupling.terms[0]] = values
