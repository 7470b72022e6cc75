"""The linear solve by dense LU, for a space that holds each term as one matrix."""

import numpy as np

from ..._types import Array
from ..discrete.memory import MemorySpace
from ..discrete.nonlocal_space import NonlocalSpace
from .jacobian import Jacobian, LinearSolve, lapack


def dense_solver(space: MemorySpace, jacobian: Jacobian, units: Array) -> LinearSolve:
    """``units`` holds each unknown's."""
    assert space.matrices is not None
    matrix = np.zeros((space.size, space.size), dtype=jacobian.values.dtype)
    rows = matrix[: space.leading_size].reshape(space.mesh.panels, -1, space.fields, space.size)
    terms, pattern = len(space.matrices), jacobian.pattern
    by_panel = jacobian.values.reshape(-1, *rows.shape[:2])
    for equation, column, values in zip(pattern.equations, pattern.columns, by_panel, strict=True):
        if column in jacobian.transfers:
            field = space.layout.fields[column]
            block = matrix[
                equation : space.leading_size : space.fields,
                field : space.leading_size : space.fields,
            ]
            block += values.reshape(-1, 1) * jacobian.transfers[column].toarray()
        elif column < terms:
            rows[:, :, equation] += values[:, :, None] * space.matrices[column, :, 1:-1]
        else:
            rows[:, :, equation, column - terms - space.constants] = values
    matrix[space.leading_size :] = condition_rows(space, jacobian)
    return lu_solver(matrix, units)


def condition_rows(space: NonlocalSpace, jacobian: Jacobian) -> Array:
    samples = len(space.sample_rows)
    rows = jacobian.conditions[:, :samples] @ space.sample_rows
    rows[:, space.size - space.constants :] = jacobian.conditions[:, samples:]
    return np.asarray(rows)


def lu_solver(matrix: Array, units: Array) -> LinearSolve:
    """It pivots within rows, so their scales do not matter."""
    if not matrix.size:  # there are no conditions
        return lambda sides: sides
    getrf, getrs = lapack(("getrf", "getrs"), matrix)
    lu, swaps, _ = getrf((matrix * units).T, overwrite_a=True)
    return lambda sides: np.asarray(getrs(lu, swaps, sides.T, trans=1)[0].T * units)
