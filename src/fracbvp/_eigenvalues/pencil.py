"""The matrices A + lam B on one mesh."""

from functools import cached_property

import numpy as np

from .._collocation import POINTS, Equations, Mesh, Workspace, is_initial_value_problem
from .._model.posed import Posed
from .._types import EPS, Array, Indices
from .frozen import Frozen

# With less weight than this, the round-off on a tiny panel would go unseen and grow.
_SHORTEST = 1e-8
_CANCELLED = 8 * EPS


class Pencil:
    """A and B on one mesh.

    Attributes:
        has_none: there is no isolated eigenvalue, whatever the matrices' own may be.
        finite: there are only so many: none, or B has a rank that no mesh raises.
    """

    def __init__(self, base: Posed, mesh: Mesh, workspace: Workspace) -> None:
        self._base, posed = base, Frozen(base)
        self._equations = Equations(posed, mesh, workspace, np.array(posed.constants))
        self.space = space = self._equations.space
        self.is_real = not base.is_complex
        zeros = np.zeros(space.size, dtype=float if self.is_real else complex)
        self._jacobian = self._equations.jacobian(self._equations.state(zeros))
        (of_terms, of_samples), pattern = self._equations.factors(space), posed.pattern
        factors = np.append(of_terms, np.ones(space.constants))[pattern.columns, None]
        self._inside = np.nan_to_num(posed.b_of_equations(self._equations.times)) * factors
        self._conditions = np.nan_to_num(posed.b_of_conditions())
        self._conditions[:, : len(of_samples)] *= of_samples
        self._entries = np.flatnonzero(self._inside.any(axis=1))
        self._read = sorted({*pattern.columns[self._entries].tolist()} & {*range(len(of_terms))})
        strengths = np.append(
            pattern.summed(abs(self._inside)).T, abs(self._conditions).sum(axis=1)
        )
        self._rows = strengths.nonzero()[0]  # those in which lam stands
        self._strengths = strengths[self._rows]
        functions = len(base.names + base.auxiliary)  # the other fields follow from these
        lower_order = (
            not self._conditions.any()
            and min(self._read, default=functions) >= functions
            and all(x.is_integral for x in space.layout.couplings)
        )
        self.has_none = not len(self._rows) or (
            lower_order and is_initial_value_problem(posed, space.layout)
        )
        self.finite = self.has_none or not self._read

    def at(self, value: complex, forced: bool = False) -> Equations:
        return self._equations.of(Frozen(self._base, value, forced))

    @cached_property
    def accumulation_points(self) -> list[complex]:
        """The lam at which a leading term drops out everywhere, and leaves lower ones.

        If an equation loses all its terms, that lam is an eigenvalue instead.
        """
        pattern, a, b = self._jacobian.pattern, self._jacobian.values, self._inside
        is_term, found = pattern.columns[:, None] < len(self.space.layout.terms), []
        for entry in self._entries[pattern.columns[self._entries] < self.space.fields]:
            node = abs(b[entry]).argmax()
            value = 0 - a[entry, node] / b[entry, node]
            left = is_term & (abs(a + value * b) > _CANCELLED * abs(a))
            is_lost = not left[pattern.columns == pattern.columns[entry]].any()
            if is_lost and pattern.summed(1.0 * left).all():
                found.append(value.item())
        return found

    def times_b(self, x: Array) -> Array:
        """B x on the rows in which lam stands, for several vectors."""
        space, constants, pattern = (
            self.space,
            self.space.constants_of(x),
            self._equations.posed.pattern,
        )
        read = dict(enumerate(constants.T[:, :, None], start=len(space.layout.terms)))
        if self._read:
            terms = self._jacobian.terms(x, self._read)
            read |= zip(self._read, terms.swapaxes(0, 1), strict=True)
        inside = np.zeros((len(x), space.nodes, space.fields), dtype=x.dtype)
        for entry in self._entries:
            inside[:, :, pattern.equations[entry]] += (
                self._inside[entry] * read[pattern.columns[entry]]
            )
        found = inside.reshape(len(x), -1)
        if self._conditions.any():
            samples = np.hstack([[space.samples(vector) for vector in x], constants])
            found = np.hstack([found, samples @ self._conditions.T])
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
        return np.minimum(self._rows // (POINTS * self.space.fields), mesh.panels)

    def unit(self) -> float:
        """The lam at which B weighs as much as A. It follows the user's units."""
        jacobian = self._jacobian
        inside = jacobian.pattern.summed(abs(jacobian.values))
        conditions = abs(jacobian.conditions).sum(axis=1)
        ratios = np.append(inside.T, conditions)[self._rows] / self._strengths
        return float(np.median(ratios[ratios > 0])) if ratios.any() else 1.0
