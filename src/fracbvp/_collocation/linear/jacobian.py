"""The linearised equations: F's and G's partial derivatives, before they meet the operators."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import cast

import numpy as np
import scipy  # it loads sparse on first use
from scipy.linalg import get_lapack_funcs

from ..._model.posed import Pattern
from ..._types import Array, Function, Indices
from ..discrete.gauss import NODES, POINTS
from ..discrete.space import Space, at_nodes
from ..discrete.transfer import Matrix

# It takes a right side in each row.
LinearSolve = Callable[[Array], Array]
# A solve with this much is refined. Newton's method and the error bound need no better.
_BACKWARD_ERROR = 1e-6


@dataclass(frozen=True, eq=False)
class Jacobian:
    space: Space
    pattern: Pattern
    values: Array  # (entries, nodes)
    conditions: Array  # (conditions, samples + constants)
    transfers: Mapping[int, Matrix] = field(default_factory=dict)  # for each coupling's terms

    @cached_property
    def owners(self) -> Indices:
        """For each entry, the field that it reads; constants count on from the last field."""
        space = self.space
        owners = np.append(space.layout.fields, space.fields + np.arange(space.constants))
        return owners[self.pattern.columns]

    @cached_property
    def orders(self) -> Array:
        """For each entry, the net order of what it reads."""
        orders = np.append(self.space.layout.orders, np.zeros(self.space.constants))
        return orders[self.pattern.columns]

    @cached_property
    def diagonal(self) -> Indices:
        """For each equation, the entry for its own field's leading term."""
        return np.asarray((self.pattern.equations == self.pattern.columns).nonzero()[0])

    @cached_property
    def typical(self) -> Array:
        """Each entry's size over the interval."""
        return np.asarray(self._sizes[:, self.space.mesh.typical_nodes].mean(axis=1))

    @cached_property
    def medians(self) -> Array:
        """Of each entry's size on each panel. A mean would feel a singular coefficient."""
        by_panel = self._sizes.reshape(len(self.values), -1, POINTS)
        return np.sort(by_panel)[:, :, POINTS // 2]

    @cached_property
    def _sizes(self) -> Array:
        """With those of the kernels."""
        sizes = np.array(abs(self.values), dtype=float)
        for term, matrix in self.transfers.items():
            if self.space.layout.orders[term]:
                own = self.pattern.columns == term
                sizes[own] = sizes[own] * abs(matrix).sum(axis=1)
        return np.asarray(sizes)

    def frozen(self) -> "Jacobian":
        """As if each coupling were its field, or Volterra's its integral, on each panel alone.

        Only what a panel reads of itself can hide a growing mode.
        """
        values, space = self.values.copy(), self.space
        behind = (space.mesh.widths[:, None] * NODES).ravel()
        for coupling in space.layout.couplings:
            for term in coupling.terms:
                matrix = self.transfers[term].tocoo()
                own = matrix.row // POINTS == matrix.col // POINTS
                weights: Array = 1.0 * np.bincount(
                    matrix.row[own], matrix.data[own].real, space.nodes
                )
                if coupling.is_integral:
                    weights = weights * (coupling.is_causal / behind)
                values[self.pattern.columns == term] *= weights
        return replace(self, values=values, transfers={})

    def terms(self, x: Array, which: Sequence[int], sizes: bool = False) -> Array:
        """The linearised terms at the nodes, of shape (vectors, terms, nodes)."""
        space, size = self.space, abs if sizes else lambda x: x
        terms = at_nodes(space.terms(x, which, sizes))
        for place, term in enumerate(which if self.transfers else ()):
            if term in self.transfers:
                v = space.leading(x)[..., space.layout.fields[term]].reshape(len(x), -1)
                terms[:, place] = (size(self.transfers[term]) @ size(v.T)).T
        return terms

    def times(self, x: Array, sizes: bool = False) -> Array:
        """Its product with one vector; or with ``sizes``, the sum of the sizes of what it adds."""
        space, size = self.space, abs if sizes else np.asarray
        terms = self.terms(x[None], range(len(space.layout.terms)), sizes)[0]
        constants = size(space.constants_of(x))
        equations = self.pattern.summed(size(self.values) * read(self.pattern, terms, constants))
        conditions = size(self.conditions) @ np.append(space.samples(x, sizes), constants)
        return np.concatenate([equations.T.ravel(), conditions, space.links(x, sizes)])


def read(pattern: Pattern, terms: Array, constants: Array) -> Array:
    """What each entry multiplies, at each point."""
    if len(constants):
        terms = np.concatenate([terms, constants[:, None].repeat(terms.shape[1], axis=1)])
    return terms[pattern.columns]


def lapack(names: Sequence[str], like: Array) -> list[Function]:
    """Real or complex, as the array is."""
    return cast(list[Function], get_lapack_funcs(names, (like,)))


def sparse_solver(
    rows: Indices, columns: Indices, values: Array, size: int, refinements: int = 0
) -> LinearSolve:
    """By SuperLU on the transpose, so that pivots are sought within rows. Duplicates are summed.

    Its ordering may mix tiny panels with wide ones, and lose the former. Iterative refinement gives
    each row a small backward error again (Skeel, Math. Comp. 35, 1980).
    """
    transpose = scipy.sparse.csc_array((values, (columns, rows)), (size, size))
    try:
        lu = scipy.sparse.linalg.splu(transpose)
    except RuntimeError as error:
        if "singular" not in str(error):  # SciPy has no type for it, nor for a failed allocation
            raise MemoryError(str(error)) from None
        return lambda sides: np.full_like(sides, np.nan)
    factored: Function = lu.solve
    matrix = transpose.T

    def solve(sides: Array) -> Array:
        x = factored(sides.T, "T")
        for _ in range(refinements):
            residual = sides.T - matrix @ x
            if not (abs(residual) > _BACKWARD_ERROR * (abs(matrix) @ abs(x) + abs(sides.T))).any():
                break
            x = x + factored(residual, "T")
        return np.asarray(x.T)

    return solve
