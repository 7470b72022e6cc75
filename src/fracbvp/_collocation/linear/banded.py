"""The linear solve for local operators, in a time proportional to the number of panels.

A panel's equations read only its own unknowns, so in the order of the mesh the matrix is almost
block diagonal (Ascher, Mattheij and Russell, Numerical Solution of Boundary Value Problems for
Ordinary Differential Equations, 1995, section 7.2). It is banded, unless a constant, a condition
or a deviating argument joins distant panels. Then, or if many equations leave the band mostly
empty, sparse LU takes it.

Pivots are sought within rows. So the equations' scales do not matter, and an initial value problem
is solved panel by panel, which keeps the digits of a solution where it is small.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._types import Array, Indices
from ..discrete.gauss import POINTS
from ..discrete.local import LocalSpace, state_matrix
from .jacobian import Jacobian, LinearSolve, lapack, sparse_solver

# Up to this many diagonals, LAPACK's band is faster than SuperLU. Tuned on coupled oscillators.
_WIDEST_BAND = 250
# Of a sparse solve, at most. Thomas and Fermi's problem with two measures takes three.
_REFINEMENTS = 4


class _Rows(NamedTuple):
    """Part of the matrix. The three arrays broadcast, and the last axis runs along a row."""

    rows: Indices
    columns: Indices
    values: Array


def banded_solver(space: LocalSpace, jacobian: Jacobian, units: Array) -> LinearSolve:
    """``units`` holds each unknown's."""
    parts = [*_equations(space, jacobian), *_conditions(space, jacobian), *_links(space)]
    parts = [part._replace(values=part.values * units[part.columns]) for part in parts]
    solve = (not (space.constants or jacobian.transfers) and _in_a_band(space, parts)) or _sparse(
        space.size, parts
    )
    return lambda sides: solve(sides) * units


def _equations(space: LocalSpace, jacobian: Jacobian) -> Iterator[_Rows]:
    layout, blocks = space.layout, dict[tuple[int, int], Array]()
    rows = space.leading(np.arange(space.leading_size))
    for equation, term, field, values in zip(
        jacobian.pattern.equations.tolist(),
        jacobian.pattern.columns.tolist(),
        jacobian.owners.tolist(),
        jacobian.values.reshape(len(jacobian.values), -1, POINTS, 1),
        strict=True,
    ):
        if field >= space.fields:
            column = np.array([space.size - space.constants + field - space.fields])
            yield _Rows(rows[:, :, equation, None], column, values)
            continue
        if term in jacobian.transfers:
            matrix = jacobian.transfers[term].tocoo()
            entries = values.ravel()[matrix.row] * matrix.data
            yield _Rows(
                space.fields * matrix.row + equation, space.fields * matrix.col + field, entries
            )
            continue
        if (equation, field) not in blocks:
            shape = space.mesh.panels, POINTS, space.columns[field].shape[1]
            blocks[equation, field] = np.zeros(shape, dtype=values.dtype)
        beta = int(layout.betas[term])
        matrix = state_matrix(beta)[1:-1] * space.scales(beta)[:, None]
        blocks[equation, field][:, :, -beta - POINTS :] += values * matrix
    for (equation, field), block in blocks.items():
        yield _Rows(rows[:, :, equation, None], space.columns[field][:, None], block)


def _conditions(space: LocalSpace, jacobian: Jacobian) -> Iterator[_Rows]:
    constants = np.arange(space.size - space.constants, space.size)[:, None]
    reads = [*space.sample_rows, *((column, np.ones(1)) for column in constants)]
    for condition, index in zip(*jacobian.conditions.nonzero(), strict=True):
        columns, weights = reads[index]
        row = np.array([space.leading_size + condition])
        yield _Rows(row, columns, jacobian.conditions[condition, index] * weights)


def _links(space: LocalSpace) -> Iterator[_Rows]:
    first, states = space.leading_size + space.conditions, space.states
    rows = first + np.arange(states[1:].size).reshape(*states[1:].shape, 1)
    for index, (columns, weights) in enumerate(space.link_rows):
        yield _Rows(rows[:, index], columns, weights)
    yield _Rows(rows, states[1:, :, None], np.full(rows.shape, -1.0))
    for row, index in enumerate(space.from_zero, start=first + rows.size):
        yield _Rows(np.array([row]), states[0, [index]], np.ones(1))


def _in_a_band(space: LocalSpace, parts: list[_Rows]) -> LinearSolve | None:
    """The unknowns go in the order of the mesh, and the rows in that of their first unknowns."""
    size, states = space.size, space.states
    v = np.arange(space.leading_size).reshape(space.mesh.panels, -1)
    column_at = np.empty(size, dtype=int)
    column_at[np.append(np.hstack([states[:-1], v]), states[-1])] = np.arange(size)
    first, last = np.full(size, size), np.zeros(size, dtype=int)
    places = [column_at[part.columns] for part in parts]
    for (rows, _, _), columns in zip(parts, places, strict=True):  # each part's columns ascend
        first[rows] = np.minimum(first[rows], columns[..., :1])
        last[rows] = np.maximum(last[rows], columns[..., -1:])
    order, row_at = np.argsort(first, kind="stable"), np.empty(size, dtype=int)
    row_at[order] = np.arange(size)
    below, above = max((row_at - first).max(), 0), max((last - row_at).max(), 0)
    if below + above > _WIDEST_BAND:
        return None
    height = 2 * above + below + 1  # of the transpose
    band = np.zeros(size * height, dtype=parts[0].values.dtype)
    for (rows, _, values), columns in zip(parts, places, strict=True):
        band[columns + (row_at[rows] * (height - 1) + below + above)] += values
    gbtrf, gbtrs = lapack(("gbtrf", "gbtrs"), band)
    lu, swaps, _ = gbtrf(band.reshape(size, height).T, above, below, overwrite_ab=True)

    def solve(sides: Array) -> Array:
        found = gbtrs(lu, above, below, sides.take(order, axis=1).T, swaps, trans=1)[0]
        return np.asarray(found.T.take(column_at, axis=1))

    return solve


def _sparse(size: int, parts: list[_Rows]) -> LinearSolve:
    flat = [[array.ravel() for array in np.broadcast_arrays(*part)] for part in parts]
    rows, columns, values = map(np.concatenate, zip(*flat, strict=True))
    return sparse_solver(rows, columns, values, size, _REFINEMENTS)
