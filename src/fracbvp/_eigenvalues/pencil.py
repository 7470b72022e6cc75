"""The matrices A + lam B on one mesh."""

from copy import copy

import numpy as np

from .._collocation.equations import Equations, Spaces
from .._collocation.march import is_initial_value_problem
from .._collocation.mesh import Mesh
from .._model.posed import Posed
from .._types import Array, Indices
from .frozen import Frozen

# With less weight than this, the round-off on a tiny panel would go unseen and grow.
_SHORTEST = 1e-8


class Pencil:
    """A and B on one mesh.

    Attributes:
        barren: there is no isolated eigenvalue, whatever the matrices' own may be.
        finite: there are only so many: none, or B has a rank that no mesh raises.
    """

    def __init__(self, base: Posed, mesh: Mesh, spaces: Spaces) -> None:
        self._base, posed = base, Frozen(base)
        self._equations = Equations(posed, mesh, spaces, np.array(posed.constants))
        self.space = space = self._equations.space
        of_terms, of_samples = self._equations.factors(space)
        inside = np.nan_to_num(posed.b_of_equations(self._equations.times))
        conditions = np.nan_to_num(posed.b_of_conditions())
        inside[:, : len(of_terms)] *= of_terms[:, None]
        conditions[:, : len(of_samples)] *= of_samples
        self._read = np.flatnonzero(inside[:, : len(of_terms)].any(axis=(0, 2))).tolist()
        self._inside = inside[:, [*self._read, *range(len(of_terms), inside.shape[1])]]
        self._conditions = conditions
        strengths = np.append(abs(inside).sum(axis=1).T, abs(conditions).sum(axis=1))
        self._rows = strengths.nonzero()[0]  # those in which lam stands
        self._strengths = strengths[self._rows]
        lower_order = not conditions.any() and not set(self._read) & set(range(space.fields))
        self.barren = not len(self._rows) or (lower_order and is_initial_value_problem(posed))
        self.finite = self.barren or not self._read

    def at(self, value: complex, forced: bool = False) -> Equations:
        equations = copy(self._equations)  # they share the space, which is costly to build
        equations.posed = Frozen(self._base, value, forced)
        return equations

    def times_b(self, x: Array) -> Array:
        """B x on the rows in which lam stands, for several vectors."""
        space, constants, count = self.space, self.space.constants_of(x), len(self._read)
        inside = np.einsum("ecn,vc->vne", self._inside[:, count:], constants)
        if count:
            terms = space.terms(x, self._read)[:, :, : space.nodes]
            inside = inside + np.einsum("etn,vtn->vne", self._inside[:, :count], terms)
        found = inside.reshape(len(x), -1)
        if self._conditions.any():
            read = np.hstack([[space.samples(vector) for vector in x], constants])
            found = np.hstack([found, read @ self._conditions.T])
        return found[:, self._rows]

    def spread(self, parts: Array) -> Array:
        """Whole right sides, from their parts on those rows."""
        sides = np.zeros((len(parts), self.space.size), dtype=parts.dtype)
        sides[:, self._rows] = parts
        return sides

    def mean_square_weights(self) -> Array:
        """With these on the rows, B x has about the norm of the functions that it reads."""
        return np.asarray(np.sqrt(self.lengths()) / self._strengths)

    def lengths(self) -> Array:
        """The share of the interval that each row stands for."""
        space = self.space
        lengths = np.append(space.mesh.weights.repeat(space.fields), np.ones(space.conditions))
        return np.maximum(lengths[self._rows], _SHORTEST)

    def owners(self) -> Indices:
        """Each row's equation. The conditions count on from the last."""
        space, beyond = self.space, self._rows - self.space.leading_size
        return np.where(beyond < 0, self._rows % space.fields, space.fields + beyond)

    def panels(self) -> Indices:
        """Each row's panel. The conditions count as one more."""
        mesh = self.space.mesh
        return np.minimum(self._rows // (mesh.points * self.space.fields), mesh.panels)

    def unit(self) -> float:
        """The lam at which B weighs as much as A. It follows the user's units."""
        partials = self._equations.partials(self._equations.state(np.zeros(self.space.size)))
        inside = abs(partials.terms).sum(axis=1) + abs(partials.constants).sum(axis=1)
        conditions = abs(np.hstack([partials.samples, partials.condition_constants])).sum(axis=1)
        ratios = np.append(inside.T, conditions)[self._rows] / self._strengths
        return float(np.median(ratios[ratios > 0])) if ratios.any() else 1.0
