"""The space of a problem whose orders are all whole numbers.

It has no memory: a panel needs only the derivatives at its left edge. With those as unknowns too,
nothing cancels over a long interval, and the matrix is banded once the constants and the
conditions' running sums are handed from panel to panel as well.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .._model.posed import Layout
from .._types import Array, Indices
from .gauss import gauss_rule
from .integrals import panel_matrix, taylor_matrix
from .mesh import Mesh, Points
from .piecewise import Piecewise
from .space import LinearSolve, Partials, Space, lapack


class BandedSpace(Space):
    """A panel's own unknowns are ``[the states at its left edge; v at its nodes]``."""

    def __init__(self, mesh: Mesh, layout: Layout, constants: int) -> None:
        read = [item[:2] for item in (*layout.terms, *layout.samples)]
        # An integral is a state of negative order, which starts from 0.
        self._states = [
            (field, order)
            for field, highest in enumerate(layout.orders)
            for order in range(int(min(0, *(k for j, k in read if j == field))), int(highest))
        ]
        self._from_zero = [index for index, (_, order) in enumerate(self._states) if order < 0]
        super().__init__(mesh, layout, constants)
        self._columns: dict[tuple[int, float], tuple[Indices, Array]] = {}
        self._width = len(self._states) + mesh.points * self.fields
        self._sample_panels, places = mesh.locate(
            Points.at(np.array([sample.point for sample in layout.samples]))
        )
        self._sample_rows = np.zeros((len(layout.samples), self._width))
        for index, (field, order, _) in enumerate(layout.samples):
            columns, scales = self._reach(field, order)
            row = _sample_matrix(mesh.points, len(columns) - mesh.points, float(places[index]))
            self._sample_rows[index, columns] = row * scales[self._sample_panels[index]]
        self._to_right_edge = np.zeros((mesh.panels, len(self._states), self._width))
        for index, state in enumerate(self._states):
            columns, scales = self._reach(*state)
            self._to_right_edge[:, index, columns] = self._matrix(columns)[-1] * scales

    def terms(self, x: Array, which: Sequence[int], sizes: bool = False) -> Array:
        own = self._by_panel(abs(x) if sizes else x)
        found = np.empty((len(x), len(which), self.nodes + self.mesh.panels), dtype=x.dtype)
        for place, term in enumerate(which):
            columns, scales = self._reach(*self.layout.terms[term])
            values = (own[:, :, columns] * scales) @ self._matrix(columns).T
            found[:, place, : self.nodes] = values[:, :, :-1].reshape(len(x), -1)
            found[:, place, self.nodes :] = values[:, :, -1]
        return abs(found) if sizes else found

    def samples(self, x: Array, sizes: bool = False) -> Array:
        products = self._sample_rows * self._by_panel(x[None])[0, self._sample_panels]
        return np.asarray((abs(products) if sizes else products).sum(axis=1))

    def at_start(self, x: Array) -> Array:
        return self._at_edges(x)[:, 0, [order == 0 for _, order in self._states]]

    def links(self, x: Array, sizes: bool = False) -> Array:
        x = abs(x[None]) if sizes else x[None]
        states = self._at_edges(x)[0]
        reached = (self._to_right_edge @ self._by_panel(x)[0, :, :, None])[:, :, 0]
        gaps = reached if sizes else reached - states[1:]
        return np.concatenate([gaps.ravel(), states[0, self._from_zero]])

    def link_owners(self) -> Indices:
        fields = np.array([field for field, _ in self._states])
        return np.concatenate([np.tile(fields, self.mesh.panels), fields[self._from_zero]])

    def factor(self, partials: Partials) -> LinearSolve:
        # A panel's columns: constants, sums, states, v. Its rows: equations, then those that hand
        # on the constants, the sums and the states.
        panels, k, q = self.mesh.panels, self.conditions, self.constants
        handed, equations = q + k + len(self._states), self._width - len(self._states)
        rows = self._panel_rows(partials)
        # On a narrow panel v may be huge and still do little. Pivoting must see what it does.
        sizes = abs(rows)
        of_states, of_v = (part.max(axis=2) for part in np.split(sizes, [handed], axis=2))
        scale = 1 / np.maximum(of_states, of_v / self.mesh.widths[:, None])
        scale[:, equations:] = np.minimum(scale[:, equations:], 1)
        rows *= scale[:, :, None]

        size, top = handed + equations, handed - k
        below, above = top + size - 1, max(size - 1 - top, k)
        band = np.zeros((panels * size + handed, 2 * below + above + 1), dtype=rows.dtype)
        row_step, column_step = band.itemsize, band.strides[0] - band.itemsize
        strides = (size * band.strides[0], row_step, column_step)
        as_strided(band[0, below + above + top :], rows.shape, strides)[:] = rows
        following = band[size:]
        for index in range(handed):
            following[index::size, below + above - k] = -scale[:, equations + index]
        starting = [*range(q, q + k), *(q + k + index for index in self._from_zero)]
        for row, column in enumerate(starting):
            band[column, below + above + row - column] = 1
        ending = panels * size + q + np.arange(k)
        band[ending, below + above + top - q] = 1
        gbtrf, gbtrs = lapack(("gbtrf", "gbtrs"), band)
        lu, swaps, _ = gbtrf(band.T, below, above, overwrite_ab=True)
        condition_scale = self._condition_scale(partials)

        def solve(right_sides: Array) -> Array:
            count, links = len(right_sides), self.leading_size + k
            zeros = links + panels * len(self._states)
            sides = np.zeros((count, len(band)), dtype=np.result_type(right_sides, lu))
            inner = sides[:, top:-k].reshape(count, panels, size)
            inner[:, :, :equations] = self.leading(right_sides).reshape(count, panels, -1)
            inner[:, :, equations + q + k :] = right_sides[:, links:zeros].reshape(
                count, panels, -1
            )
            inner *= scale
            sides[:, k:top] = right_sides[:, zeros:]
            sides[:, -k:] = right_sides[:, self.leading_size : links] * condition_scale
            found = gbtrs(lu, below, above, sides.T, swaps, overwrite_b=True)[0].T
            inner = found[:, :-handed].reshape(count, panels, size)
            parts = [inner[:, :, handed:], inner[:, :, q + k : handed], found[:, q + k - handed :]]
            return np.concatenate([part.reshape(count, -1) for part in parts] + [found[:, :q]], 1)

        return solve

    def _panel_rows(self, partials: Partials) -> Array:
        panels, p, m = self.mesh.panels, self.mesh.points, self.fields
        k, q = self.conditions, self.constants
        size = q + k + self._width
        rows = np.zeros((panels, size, size), dtype=partials.terms.dtype)
        for equation, term in zip(*np.nonzero(partials.terms.any(axis=2)), strict=True):
            columns, scales = self._reach(*self.layout.terms[term])
            partial = partials.terms[equation, term].reshape(panels, p, 1)
            part = partial * self._matrix(columns)[:-1] * scales[:, None]
            states = len(columns) - p
            target = rows[:, equation : p * m : m, q + k :]
            target[:, :, columns[states] :: m] += part[:, :, states:]
            target[:, :, columns[0] : columns[0] + states] += part[:, :, :states]
        rows[:, : p * m, :q] = partials.constants.transpose(2, 0, 1).reshape(panels, p * m, q)
        rows[:, p * m : p * m + q + k, : q + k] = np.eye(q + k)
        sums, scale = rows[:, p * m + q : p * m + q + k], self._condition_scale(partials)[:, None]
        sums[0, :, :q] = partials.condition_constants * scale
        for index, panel in enumerate(self._sample_panels):
            sums[panel, :, q + k :] += (
                partials.samples[:, [index]] * scale * self._sample_rows[index]
            )
        rows[:, p * m + q + k :, q + k :] = self._to_right_edge
        return rows

    def _condition_scale(self, partials: Partials) -> Array:
        sizes = abs(partials.samples).sum(axis=1) + abs(partials.condition_constants).sum(axis=1)
        return np.asarray(1 / sizes)

    def _reach(self, field: int, order: float) -> tuple[Indices, Array]:
        """The columns that a derivative reads in a panel, and their powers of each width."""
        if (field, order) not in self._columns:
            p, beta = self.mesh.points, int(self.layout.orders[field] - order)
            first = self._states.index((field, int(order))) if beta else 0
            nodes = range(len(self._states) + field, self._width, self.fields)
            powers = (self.mesh.widths[:, None] ** np.arange(beta + 1)).repeat([1] * beta + [p], 1)
            self._columns[field, order] = np.array([*range(first, first + beta), *nodes]), powers
        return self._columns[field, order]

    def _matrix(self, columns: Indices) -> Array:
        return _term_matrix(self.mesh.points, len(columns) - self.mesh.points)

    def _at_edges(self, x: Array) -> Array:
        part = x[:, self.leading_size : self.size - self.constants]
        return part.reshape(len(x), self.mesh.panels + 1, -1)

    def _by_panel(self, x: Array) -> Array:
        v = x[:, : self.leading_size].reshape(len(x), self.mesh.panels, -1)
        return np.concatenate([self._at_edges(x)[:, :-1], v], axis=2)

    def _taylor_size(self) -> int:
        return (self.mesh.panels + 1) * len(self._states)

    def _taylor_owners(self) -> Indices:
        return np.tile([field for field, _ in self._states], self.mesh.panels + 1)

    def _packed_taylor(self, curve: Piecewise) -> Array:
        edges = Points.at(self.mesh.edges)
        return np.array([curve.derivative(*state, edges) for state in self._states]).T.ravel()

    def _unpacked_taylor(self, part: Array) -> list[Array]:
        at_edges = part.reshape(self.mesh.panels + 1, -1)
        return [
            at_edges[:, [j == field and order >= 0 for j, order in self._states]]
            for field in range(self.fields)
        ]


def _on_panel(p: int, beta: int, shares: Array) -> Array:
    """From beta states and v to the lowest of those states, on a panel of width 1."""
    return np.hstack([taylor_matrix(beta, 0, shares), panel_matrix(p, beta, shares)])


@cache
def _term_matrix(p: int, beta: int) -> Array:
    """At the nodes, then at the right edge."""
    return _on_panel(p, beta, np.append((gauss_rule(p).nodes + 1) / 2, 1))


def _sample_matrix(p: int, beta: int, z: float) -> Array:
    if z == 1:
        return np.asarray(_term_matrix(p, beta)[-1])
    if z == -1 and beta:
        return np.eye(1, beta + p)[0]
    return np.asarray(_on_panel(p, beta, np.array([(z + 1) / 2]))[0])
