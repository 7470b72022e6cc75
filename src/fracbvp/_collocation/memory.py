"""The space of a problem with a fractional order, and its linear solve in near-linear time.

The matrix is block lower triangular, but for k dense columns (the Taylor coefficients and the
constants) and k dense rows (the conditions). So it is solved block by block, carrying a particular
solution and k homogeneous ones. With the dense columns as their parameters throughout, that would
be shooting, and overflow. Instead each block picks new parameters by column pivoting, as Godunov
and Conte renew their basis. A small problem is one block, and this is then dense LU.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg.lapack import dlaswp

from .._model.posed import Layout
from .._types import Array, Indices
from .history import Block, blocks_of, sources
from .integrals import integral_matrices, taylor_matrix
from .mesh import Mesh, Points
from .piecewise import Piecewise
from .space import LinearSolve, Partials, Space, lapack

# In unknowns: up to the first, one block is fastest; beyond, blocks of about the second.
ONE_BLOCK, BLOCK = 320, 150


class MemorySpace(Space):
    def __init__(self, mesh: Mesh, layout: Layout, constants: int) -> None:
        super().__init__(mesh, layout, constants)
        p = mesh.points
        size = mesh.panels if self.leading_size <= ONE_BLOCK else BLOCK // (p * self.fields)
        self.blocks = blocks_of(mesh, max(1, size))
        bounds = np.cumsum([0, *self.counts]).tolist()
        self.taylor_of = [slice(*pair) for pair in pairwise(bounds)]
        self._firsts = self.leading_size + np.array(bounds[: self.functions])

        self.betas = [layout.orders[field] - order for field, order in layout.terms]
        self._targets = Points(
            np.concatenate([mesh.nodes.base, mesh.edges[1:]]),
            np.concatenate([mesh.nodes.offset, np.zeros(mesh.panels)]),
        )
        distinct = sorted(set(self.betas) - {0})
        self._rows = [self._rows_of(block) for block in self.blocks]
        by_block = [
            integral_matrices(block.edges, p, distinct, self._targets.part(rows))
            for block, rows in zip(self.blocks, self._rows, strict=True)
        ]
        self.integrals = [dict(zip(distinct, matrices, strict=True)) for matrices in by_block]
        x = self._targets.x
        self.taylor = [taylor_matrix(self.counts[field], order, x) for field, order in layout.terms]
        # On a narrow panel v may be huge and still do little. Pivoting must see what it does.
        reach = np.minimum([order or 1 for order in layout.orders], 1)
        self.v_units = (mesh.widths[:, None] ** -reach).repeat(p, axis=0).ravel()
        self.sample_rows = np.array([self._sample_row(*sample) for sample in layout.samples])

    def terms(self, x: Array, which: Sequence[int], sizes: bool = False) -> Array:
        v = self.leading(x).transpose(1, 2, 3, 0)
        found = np.empty((len(which), self.nodes + self.mesh.panels, len(x)), dtype=x.dtype)
        coefficients = (abs(x) if sizes else x)[:, self.leading_size :].T
        integrated = []
        for values, term in zip(found, which, strict=True):
            field, beta = self.layout.terms[term].field, self.betas[term]
            if beta:
                np.matmul(self.taylor[term], coefficients[self.taylor_of[field]], out=values)
                integrated.append((values, beta, field))
            else:
                values[: self.nodes] = v[:, :, field].reshape(-1, len(x))
                values[self.nodes :] = v[:, -1, field]  # near enough: it is not judged
        pasts = sources(self.blocks, v.reshape(*v.shape[:2], -1))
        for rows, integrals, past in zip(self._rows, self.integrals, pasts, strict=True):
            # Few entries are negative, so a matrix stands for its sizes too.
            past = (abs(past) if sizes else past).reshape(-1, self.fields, len(x))
            for values, beta, field in integrated:
                values[rows] += integrals[beta] @ past[:, field]
        return (abs(found) if sizes else found).transpose(2, 0, 1)

    def samples(self, x: Array, sizes: bool = False) -> Array:
        if sizes:  # independent rounding errors add in squares
            return np.asarray(np.hypot.reduce(abs(self.sample_rows * x), axis=1))
        return np.asarray(self.sample_rows @ x)

    def at_start(self, x: Array) -> Array:
        return x.take(self._firsts, axis=1)

    def factor(self, partials: Partials) -> LinearSolve:
        return _March(self, partials).solve

    def _rows_of(self, block: Block) -> Indices | slice:
        if len(self.blocks) == 1:
            return slice(None)
        panels, p = block.panels, self.mesh.points
        edges = self.nodes + np.arange(panels.start, panels.stop)
        return np.concatenate([np.arange(panels.start * p, panels.stop * p), edges])

    def _sample_row(self, field: int, order: float, x: float) -> Array:
        mesh, beta, point = self.mesh, self.layout.orders[field] - order, Points.at(np.array([x]))
        row = np.zeros(self.size)
        v = self.leading(row)[:, :, field]
        if beta == 0:
            panel, z = mesh.locate(point)
            v[panel] = mesh.rule.lagrange(z)
        elif x == 1 and len(self.blocks) == 1 and beta in self.integrals[0]:
            v[:] = self.integrals[0][beta][-1].reshape(v.shape)
        elif x > 0:
            v[:] = integral_matrices(mesh.edges, mesh.points, [beta], point).reshape(v.shape)
        taylor = taylor_matrix(self.counts[field], order, point.base)
        row[self.leading_size :][self.taylor_of[field]] = taylor[0]
        return row

    def _taylor_size(self) -> int:
        return sum(self.counts)

    def _taylor_owners(self) -> Indices:
        return np.arange(self.fields).repeat(self.counts)

    def _packed_taylor(self, curve: Piecewise) -> Array:
        return np.concatenate([rows[0] for rows in curve.taylor])

    def _unpacked_taylor(self, part: Array) -> list[Array]:
        return [part[None, own] for own in self.taylor_of]


@dataclass(frozen=True, eq=False)
class _Carried:
    """What the blocks so far pass on, with a last axis for several solutions."""

    dense: Array  # the Taylor coefficients and the constants
    past: Array  # (merged panels, points, fields, solutions)
    conditions: Array  # their rows, summed so far

    def mixed(self, weights: Array) -> "_Carried":
        past = self.past.reshape(-1, len(weights)) @ weights
        shape = (*self.past.shape[:-1], weights.shape[1])
        return _Carried(self.dense @ weights, past.reshape(shape), self.conditions @ weights)

    def __add__(self, other: "_Carried") -> "_Carried":
        return _Carried(
            self.dense + other.dense, self.past + other.past, self.conditions + other.conditions
        )


@dataclass(frozen=True, eq=False)
class _Step:
    """One block's factors. Its unknowns are the k parameters that it is handed, then its own v."""

    basis: _Carried  # the homogeneous solutions as they reach it
    lu: Array
    order: Indices  # of the unknowns, the new parameters last
    null: Array  # the unknowns for each new parameter


class _March:
    def __init__(self, space: MemorySpace, partials: Partials) -> None:
        self._space, self._partials = space, partials
        self._used = np.asarray(partials.terms.any(axis=2))
        k, m, p = space.conditions, space.fields, space.mesh.points
        rows = partials.samples @ space.sample_rows.astype(partials.terms.dtype)
        rows[:, space.size - space.constants :] = partials.condition_constants
        self._condition_rows = rows
        getrf, self._getrs, trtrs = lapack(("getrf", "getrs", "trtrs"), rows)

        empty = np.zeros((0, p, m, k), dtype=rows.dtype)
        basis = _Carried(np.eye(k, dtype=rows.dtype), empty, rows[:, space.leading_size :])
        self._steps: list[_Step] = []
        for index, block in enumerate(space.blocks):
            own = self._unknowns(block)
            n = own.stop - own.start
            matrix = np.zeros((n if block.merge else n + k, k + n), dtype=rows.dtype)
            matrix[:n, :k] = self._felt(index, basis)
            self._add_own(index, matrix[:n, k:])
            if not block.merge:
                matrix[n:, :k], matrix[n:, k:] = basis.conditions, rows[:, own]
            matrix[:, k:] *= space.v_units[own]
            lu, swaps, _ = getrf(matrix.T, overwrite_a=True)
            order = dlaswp(np.arange(k + n, dtype=float)[:, None], swaps)[:, 0].astype(int)
            null = np.zeros((k + n, k), dtype=rows.dtype)
            if block.merge:
                lu, below = np.asfortranarray(lu[:n]), lu[n:]
                null[order[:n]] = -trtrs(lu, below.T, lower=1, trans=1, unitdiag=1)[0]
                null[order[n:]] = np.eye(k)
                null[k:] *= space.v_units[own, None]
            self._steps.append(_Step(basis, lu, order, null))
            if block.merge:
                basis = self._advanced(block, basis.mixed(null[:k]), null[k:])

    def solve(self, right_sides: Array) -> Array:
        space, k = self._space, self._space.conditions
        sides = right_sides.T.astype(np.result_type(right_sides, self._condition_rows))
        if len(self._steps) == 1:
            part = self._part(0, sides)
            return np.concatenate([part[k:], part[:k]]).T
        particular = self._steps[0].basis.mixed(np.zeros((k, len(right_sides))))
        parts = []
        for index, (block, step) in enumerate(zip(space.blocks, self._steps, strict=True)):
            side = sides[self._unknowns(block)]
            if index:
                side = side - self._felt(index, particular)
            if not block.merge:
                side = np.concatenate([side, sides[space.leading_size :] - particular.conditions])
            part = self._part(index, side)
            parts.append(part)
            if block.merge:
                moved = particular + step.basis.mixed(part[:k])
                particular = self._advanced(block, moved, part[k:])
        for index in reversed(range(len(parts) - 1)):
            parts[index] += self._steps[index].null @ parts[index + 1][:k]
        return np.concatenate([*(part[k:] for part in parts), parts[0][:k]]).T

    def _part(self, index: int, side: Array) -> Array:
        """A solution of one block's rows, with its new parameters at zero."""
        space, step = self._space, self._steps[index]
        part = np.zeros((len(step.order), side.shape[1]), dtype=side.dtype)
        unswapped = np.arange(len(side), dtype=np.int32)
        part[step.order[: len(side)]] = self._getrs(step.lu, unswapped, side, trans=1)[0]
        part[space.conditions :] *= space.v_units[self._unknowns(space.blocks[index]), None]
        return part

    def _unknowns(self, block: Block) -> slice:
        size = self._space.mesh.points * self._space.fields
        return slice(block.panels.start * size, block.panels.stop * size)

    def _nodes(self, index: int) -> slice:
        panels, p = self._space.blocks[index].panels, self._space.mesh.points
        return slice(panels.start * p, panels.stop * p)

    def _felt(self, index: int, carried: _Carried) -> Array:
        """What a block's equations feel of the solutions that reach it."""
        space, nodes = self._space, self._nodes(index)
        past = carried.past.reshape(-1, *carried.past.shape[2:])
        constants = carried.dense[space.conditions - space.constants :]
        felt = self._partials.constants[:, :, nodes].transpose(2, 0, 1) @ constants
        for term, (field, _) in enumerate(space.layout.terms):
            if space.betas[term] and self._used[:, term].any():
                matrix = space.integrals[index][space.betas[term]]
                values = matrix[: len(felt), : len(past)] @ past[:, field]
                values += space.taylor[term][nodes] @ carried.dense[space.taylor_of[field]]
                felt += self._partials.terms[:, term, nodes].T[:, :, None] * values[:, None]
        return np.asarray(felt.reshape(-1, felt.shape[2]))

    def _add_own(self, index: int, matrix: Array) -> None:
        space, nodes, m = self._space, self._nodes(index), self._space.fields
        count = nodes.stop - nodes.start
        diagonal = np.arange(count)
        for equation, term in zip(*self._used.nonzero(), strict=True):
            part = matrix[equation::m, space.layout.terms[term].field :: m]
            partial = self._partials.terms[equation, term, nodes]
            if space.betas[term]:
                part += (
                    partial[:, None] * space.integrals[index][space.betas[term]][:count, -count:]
                )
            else:
                part[diagonal, diagonal] += partial

    def _advanced(self, block: Block, carried: _Carried, v: Array) -> _Carried:
        assert block.merge
        shape = carried.past.shape[1:]
        values = np.concatenate([carried.past, v.reshape(-1, *shape)])
        past = block.merge(values.reshape(len(values), shape[0], -1)).reshape(-1, *shape)
        conditions = carried.conditions + self._condition_rows[:, self._unknowns(block)] @ v
        return _Carried(carried.dense, past, conditions)
