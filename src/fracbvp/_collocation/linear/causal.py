"""The linear solve for operators that read only the past, in near-linear time.

The matrix is block lower triangular, but for k dense columns (the null spaces' coefficients and
the constants) and k dense rows (the conditions). If the conditions give those k unknowns, forward
substitution solves it. Otherwise it is still solved block by block, carrying a particular solution
and k homogeneous ones. With the dense columns as their parameters throughout, that would be
shooting, and overflow. Instead each block picks new parameters by column pivoting, much as Godunov
and Conte renew their basis (Conte, SIAM Review 8, 1966).
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dlaswp

from ..._types import Array, Indices
from ..discrete.gauss import POINTS, TO_LEGENDRE
from ..discrete.history import Block
from ..discrete.memory import MemorySpace
from ..discrete.transfer import Matrix
from .dense import condition_rows, lu_solver
from .jacobian import Jacobian, LinearSolve, lapack, sparse_solver
from .modes import Shift

# A block with more unknowns than this, and at most this share of entries, goes to sparse LU.
# Tuned on the method of lines.
_DENSE_SIZE, _SPARSE_SHARE = 200, 0.3


def block_matrix(equations: Indices, fields: Indices, entries: Array, count: int) -> Array:
    """From a square matrix for each entry of the Jacobian, with the fields interleaved."""
    n = entries.shape[1]
    matrix = np.zeros((n, count, n, count), dtype=entries.dtype)
    for equation, field, entry in zip(equations.tolist(), fields.tolist(), entries, strict=True):
        matrix[:, equation, :, field] += entry
    return matrix.reshape(n * count, -1)


def block_solver(equations: Indices, fields: Indices, entries: Array, units: Array) -> LinearSolve:
    """For that matrix. ``units`` has the shape (nodes, fields)."""
    (n, count), flat = units.shape, units.ravel()
    if units.size <= _DENSE_SIZE or len(entries) > _SPARSE_SHARE * count**2:
        return lu_solver(block_matrix(equations, fields, entries, count), flat)
    nodes = count * np.arange(n)
    places = equations[:, None, None] + nodes[:, None], fields[:, None, None] + nodes
    rows, columns, values = (part[entries != 0] for part in np.broadcast_arrays(*places, entries))
    sparse = sparse_solver(rows, columns, values * flat[columns], units.size)
    return lambda sides: sparse(sides) * flat


@dataclass(frozen=True, eq=False)
class _Carried:
    """What the blocks so far pass on, with a last axis for several solutions."""

    dense: Array  # the null spaces' coefficients and the constants
    past: Array  # (merged panels, points, fields, solutions)
    conditions: Array  # their rows, summed so far
    ahead: Array  # (couplings' terms, next nodes, solutions): what those will read of them

    def mixed(self, weights: Array) -> "_Carried":
        shape = (*self.past.shape[:-1], weights.shape[1])
        past = self.past.reshape(math.prod(shape[:-1]), len(weights)) @ weights
        return _Carried(
            self.dense @ weights,
            past.reshape(shape),
            self.conditions @ weights,
            self.ahead @ weights,
        )

    def __add__(self, other: "_Carried") -> "_Carried":
        ahead = np.zeros_like(max(self.ahead, other.ahead, key=lambda x: x.shape[1]))
        for part in (self.ahead, other.ahead):
            ahead[:, : part.shape[1]] += part
        return _Carried(
            self.dense + other.dense,
            self.past + other.past,
            self.conditions + other.conditions,
            ahead,
        )


@dataclass(frozen=True, eq=False)
class _Step:
    """One block's factors. Its unknowns are the k parameters that it is handed, then its own v."""

    basis: _Carried  # the homogeneous solutions as they reach it
    solve: LinearSolve  # with the new parameters at zero
    null: Array  # the unknowns for each new parameter


class CausalSolver:
    """``units`` holds each unknown's."""

    def __init__(
        self, space: MemorySpace, jacobian: Jacobian, units: Array, shifts: list[Shift]
    ) -> None:
        self._space, self._jacobian, self._units, self._shifts = space, jacobian, units, shifts
        k, dense, rows = (
            space.conditions,
            slice(space.leading_size, None),
            condition_rows(space, jacobian),
        )
        self._rows, self._of_terms = rows, jacobian.owners < space.fields
        empty = np.zeros((0, POINTS, space.fields, k), dtype=rows.dtype)
        self._transfers = {term: matrix.tocsc() for term, matrix in jacobian.transfers.items()}
        self._columns: dict[int, list[Matrix]] = {}
        ahead = np.zeros((len(self._transfers), 0, k), dtype=rows.dtype)
        self._basis = _Carried(
            np.diag(units[dense]) + 0 * rows[:, dense], empty, rows[:, dense] * units[dense], ahead
        )
        self._given = None
        if rows[:, : space.leading_size].any():
            self._steps = self._eliminated()
        else:
            self._given = lu_solver(self._basis.conditions, np.ones(k))
            self._diagonal = [
                block_solver(
                    *self._entries(index),
                    space.leading(units)[block.panels].reshape(-1, space.fields),
                )
                for index, block in enumerate(space.blocks)
            ]

    def solve(self, right_sides: Array, like: Array | None = None) -> Array:
        """Where a shift fixes a top coefficient, it is that of the vector ``like``, or else 0."""
        sides = right_sides.T.astype(np.result_type(right_sides, self._rows))
        return (
            self._substituted(self._given, sides) if self._given else self._marched(sides, like)
        ).T

    def _substituted(self, given: LinearSolve, sides: Array) -> Array:
        space, parts = self._space, []
        carried = self._basis.mixed(given(sides[space.leading_size :].T).T)
        for index, (block, solve) in enumerate(zip(space.blocks, self._diagonal, strict=True)):
            parts.append(solve((sides[self._unknowns(block)] - self._felt(index, carried)).T).T)
            if block.merge:
                carried = self._advanced(block, carried, parts[-1])
        return np.concatenate([*parts, carried.dense])

    def _eliminated(self) -> list[_Step]:
        space, rows, basis, steps = self._space, self._rows, self._basis, []
        for index, block in enumerate(space.blocks):
            own, k = self._unknowns(block), basis.dense.shape[1]
            n = own.stop - own.start
            matrix = np.empty((n if block.merge else n + space.conditions, k + n), dtype=rows.dtype)
            matrix[:n, :k] = self._felt(index, basis)
            matrix[:n, k:] = block_matrix(*self._entries(index), space.fields)
            if not block.merge:
                matrix[n:, :k], matrix[n:, k:] = basis.conditions, rows[:, own]
            if self._shifts:
                tops, dropped = self._shifted(block)
                matrix = np.vstack(
                    [np.delete(matrix, dropped, axis=0), np.pad(tops, ((0, 0), (k, 0)))]
                )
            # A parameter is a scaled unknown of an earlier block.
            units = np.append(np.ones(k), self._units[own])
            steps.append(_Step(basis, *_underdetermined(matrix * units, units)))
            if block.merge:
                basis = self._advanced(block, basis.mixed(steps[-1].null[:k]), steps[-1].null[k:])
        return steps

    def _shifted(self, block: Block) -> tuple[Array, list[int]]:
        """The rows that a block gains, on its own v, and those that it loses."""
        fields, start, stop = self._space.fields, block.panels.start, block.panels.stop
        own = [shift for shift in self._shifts if start <= shift.first < stop]
        tops = np.zeros((len(own), stop - start, POINTS, fields))
        for row, shift in zip(tops, own, strict=True):
            row[shift.first - start, :, shift.field] = TO_LEGENDRE[-1]
        dropped = [
            ((shift.last - start + 1) * POINTS - 1) * fields + shift.field
            for shift in self._shifts
            if start <= shift.last < stop
        ]
        return tops.reshape(len(own), (stop - start) * POINTS * fields), dropped

    def _marched(self, sides: Array, like: Array | None) -> Array:
        space, parts = self._space, []
        counts = [step.basis.dense.shape[1] for step in self._steps]
        particular = None
        for index, (block, step) in enumerate(zip(space.blocks, self._steps, strict=True)):
            side = sides[self._unknowns(block)]
            if particular:
                side = side - self._felt(index, particular)
            if not block.merge:
                summed = particular.conditions if particular else 0
                side = np.concatenate([side, sides[space.leading_size :] - summed])
            if self._shifts:
                tops, dropped = self._shifted(block)
                given = np.zeros(len(tops)) if like is None else tops @ like[self._unknowns(block)]
                side = np.vstack(
                    [np.delete(side, dropped, axis=0), given[:, None].repeat(side.shape[1], axis=1)]
                )
            parts.append(step.solve(side.T).T)
            if block.merge:
                k = counts[index]
                moved = step.basis.mixed(parts[-1][:k])
                particular = self._advanced(
                    block, particular + moved if particular else moved, parts[-1][k:]
                )
        for index in reversed(range(len(parts) - 1)):
            parts[index] += self._steps[index].null @ parts[index + 1][: counts[index + 1]]
        own = [part[k:] for part, k in zip(parts, counts, strict=True)]
        return np.concatenate([*own, self._basis.dense @ parts[0][: counts[0]]])

    def _unknowns(self, block: Block) -> slice:
        size = POINTS * self._space.fields
        return slice(block.panels.start * size, block.panels.stop * size)

    def _coefficients(self, block: Block) -> Array:
        return self._jacobian.values[:, block.panels.start * POINTS : block.panels.stop * POINTS]

    def _entries(self, index: int) -> tuple[Indices, Indices, Array]:
        """How a block's equations read its own v."""
        space, jacobian, kept = self._space, self._jacobian, self._of_terms
        values = self._coefficients(space.blocks[index])[kept]
        n, betas = values.shape[1], space.layout.betas[jacobian.pattern.columns[kept]].tolist()
        matrices = {0.0: np.eye(n)} | {
            beta: matrix[:, -n:].reshape(-1, POINTS + 1, n)[:, :-1].reshape(n, n)
            for beta, matrix in space.integrals[index].items()
        }
        own = dict(zip(self._transfers, self._read_from(space.blocks[index]), strict=True))
        read = [
            own[term][:n].toarray() if term in own else matrices[beta]
            for term, beta in zip(jacobian.pattern.columns[kept].tolist(), betas, strict=True)
        ]
        entries = values[:, :, None] * np.array(read)
        return jacobian.pattern.equations[kept], jacobian.owners[kept], entries

    def _read_from(self, block: Block) -> list[Matrix]:
        """Each coupling's columns for this block, from its first row to the last that reads it."""
        start, stop = block.panels.start * POINTS, block.panels.stop * POINTS
        if start not in self._columns:
            parts = [matrix[:, start:stop] for matrix in self._transfers.values()]
            last = max((part.indices.max(initial=0) + 1 for part in parts), default=0)
            self._columns[start] = [part[start : max(last, stop)].tocsr() for part in parts]
        return self._columns[start]

    def _felt(self, index: int, carried: _Carried) -> Array:
        """What a block's equations feel of the solutions that reach it."""
        space, block, pattern = self._space, self._space.blocks[index], self._jacobian.pattern
        past, count = carried.past.reshape(-1, *carried.past.shape[2:]), carried.dense.shape[1]
        powers = space.powers[:, block.panels, 1:-1]
        terms = (
            powers.reshape(len(powers), powers.shape[1] * POINTS, powers.shape[-1])
            @ carried.dense[space.own_coefficients]
        )
        for beta, _, own in space.by_beta(range(len(terms))):
            if beta and len(past):
                read = past[:, space.layout.fields[own]].reshape(len(past), -1)
                values = space.integrals[index][beta][:, : len(past)] @ read
                at_nodes = values.reshape(-1, POINTS + 1, len(own), count)[:, :-1]
                terms[own] += at_nodes.reshape(-1, len(own), count).transpose(1, 0, 2)
        if self._transfers:
            ahead = carried.ahead[:, : terms.shape[1]]
            terms[[*self._transfers]] = 0
            terms[[*self._transfers], : ahead.shape[1]] = ahead
        if space.constants:
            constants = carried.dense[-space.constants :, None].repeat(terms.shape[1], axis=1)
            terms = np.concatenate([terms, constants])
        felt = pattern.summed(self._coefficients(block)[:, :, None] * terms[pattern.columns])
        return np.asarray(felt.transpose(1, 0, 2).reshape(-1, count))

    def _advanced(self, block: Block, carried: _Carried, v: Array) -> _Carried:
        assert block.merge
        shape = carried.past.shape[1:]
        values = np.concatenate([carried.past, v.reshape(-1, *shape)])
        past = block.merge(values.reshape(len(values), shape[0], -1)).reshape(-1, *shape)
        conditions = carried.conditions + self._rows[:, self._unknowns(block)] @ v
        return _Carried(carried.dense, past, conditions, self._ahead(block, carried.ahead, v))

    def _ahead(self, block: Block, before: Array, v: Array) -> Array:
        if not self._transfers:
            return before
        space, matrices = self._space, self._read_from(block)
        v, (rows, n) = v.reshape(-1, space.fields, v.shape[1]), matrices[0].shape
        found = np.zeros(
            (len(before), max(before.shape[1], rows), v.shape[2]), np.result_type(before, v)
        )
        found[:, : before.shape[1]] = before
        for own, term, matrix in zip(found, self._transfers, matrices, strict=True):
            own[:rows] += matrix @ v[:, space.layout.fields[term]]
        return found[:, n:]


def _underdetermined(matrix: Array, units: Array) -> tuple[LinearSolve, Array]:
    """One solution for any right side, and a basis of the null space, by column pivoting."""
    n, size = matrix.shape
    getrf, getrs, trtrs = lapack(("getrf", "getrs", "trtrs"), matrix)
    lu, swaps, _ = getrf(matrix.T, overwrite_a=True)
    order = dlaswp(np.arange(size, dtype=float)[:, None], swaps)[:, 0].astype(int)
    lu, below = np.asfortranarray(lu[:n]), lu[n:]
    null = np.zeros((size, size - n), dtype=lu.dtype)
    if size > n:
        null[order[:n]] = -trtrs(lu, below.T, lower=1, trans=1, unitdiag=1)[0]
        null[order[n:]] = np.eye(size - n)
    unswapped = np.arange(n, dtype=np.int32)

    def solve(sides: Array) -> Array:
        found = np.zeros((len(sides), size), dtype=sides.dtype)
        found[:, order[:n]] = getrs(lu, unswapped, sides.T, trans=1)[0].T
        return found * units

    return solve, null * units[:, None]
