"""The linear solve for a two-sided problem: dense LU, after the explicit fields are eliminated.

The matrix has a block for each equation and field, and a border for the conditions and the unknowns
that are numbers. If an equation reads its own field only through v, as an integrand's does, that
block is diagonal. Its Schur complement is then a substitution, and costs at most one product of
matrices. Most problems are left with one field.
"""

from itertools import product

import numpy as np

from ..._types import Array
from ..discrete.gauss import POINTS
from ..discrete.two_sided import TwoSidedSpace
from .dense import condition_rows, lu_solver
from .jacobian import Jacobian, LinearSolve

# By equation and field; the border counts as one more of each. A vector stands for a diagonal.
_Blocks = dict[tuple[int, int], Array]


def schur_solver(space: TwoSidedSpace, jacobian: Jacobian, units: Array) -> LinearSolve:
    """``units`` holds each unknown's."""
    blocks, fields, unknowns = _blocks(space, jacobian), space.fields, np.arange(space.size)
    places = [unknowns[field : space.leading_size : fields] for field in range(fields)]
    places.append(unknowns[space.leading_size :])
    eliminated, left = [], [*range(fields + 1)]
    for own in reversed(range(fields)):
        pivot = blocks.get((own, own))
        if pivot is None or pivot.ndim > 1 or not pivot.all():
            continue
        left.remove(own)
        column = {i: blocks.pop((i, own)) for i in left if (i, own) in blocks}
        row = {j: _product(1 / pivot, blocks.pop((own, j))) for j in left if (own, j) in blocks}
        for i, j in product(column, row):
            _add(blocks, (i, j), _product(-column[i], row[j]))
        eliminated.append((own, pivot, column, row))

    kept, starts = np.concatenate([places[i] for i in left]), space.nodes * np.arange(len(left))
    matrix = np.zeros((len(kept), len(kept)), dtype=jacobian.values.dtype)
    for (i, top), (j, first) in product(zip(left, starts, strict=True), repeat=2):
        if (block := blocks.get((i, j))) is not None:
            whole = block if block.ndim > 1 else np.diag(block)
            matrix[top : top + whole.shape[0], first : first + whole.shape[1]] = whole
    inner = lu_solver(matrix, units[kept])

    def solve(sides: Array) -> Array:
        found = sides.T.astype(np.result_type(sides, matrix))
        for own, pivot, column, _ in eliminated:
            found[places[own]] /= pivot[:, None]
            for i, block in column.items():
                found[places[i]] -= _product(block, found[places[own]])
        found[kept] = inner(found[kept].T).T
        for own, _, _, row in reversed(eliminated):
            for j, block in row.items():
                found[places[own]] -= _product(block, found[places[j]])
        return found.T

    return solve


def _blocks(space: TwoSidedSpace, jacobian: Jacobian) -> _Blocks:
    blocks, pattern, border = _Blocks(), jacobian.pattern, space.fields
    rows, terms = condition_rows(space, jacobian), len(space.integrals)
    for equation, term, field, values in zip(
        pattern.equations.tolist(),
        pattern.columns.tolist(),
        jacobian.owners.tolist(),
        jacobian.values,
        strict=True,
    ):
        if not values.any():
            continue
        numbers = np.zeros((space.nodes, space.conditions), dtype=values.dtype)
        if term >= terms:
            numbers[:, term - terms - space.constants] = values
        elif term in jacobian.transfers:
            _add(blocks, (equation, field), values[:, None] * jacobian.transfers[term].toarray())
        else:
            count, integral = space.counts[field], space.integrals[term]
            powers = space.powers[term, :, 1:-1, :count].reshape(space.nodes, count)
            numbers[:, space.own_coefficients[term, :count]] = values[:, None] * powers
            if integral is not None:
                at_nodes = integral.reshape(-1, POINTS + 2, space.nodes)[:, 1:-1]
                values = (values.reshape(-1, POINTS, 1) * at_nodes).reshape(space.nodes, -1)
            _add(blocks, (equation, field), values)
        _add(blocks, (equation, border), numbers)
    for field in range(border):
        blocks[border, field] = rows[:, field : space.leading_size : border]
    blocks[border, border] = rows[:, space.leading_size :]
    return blocks


def _product(first: Array, second: Array) -> Array:
    if first.ndim > 1:
        return np.asarray(first @ second if second.ndim > 1 else first * second)
    return np.asarray((first * second.T).T)


def _add(blocks: _Blocks, key: tuple[int, int], block: Array) -> None:
    if key not in blocks:
        blocks[key] = block
    elif blocks[key].ndim == block.ndim:
        blocks[key] = blocks[key] + block
    else:
        diagonal, full = sorted([blocks[key], block], key=np.ndim)
        blocks[key] = full + np.diag(diagonal)
