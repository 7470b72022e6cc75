"""What the spaces of nonlocal operators share: a term is its modes plus an integral of v."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ..._model.posed import Layout, Sample
from ..._operators import Roughness
from ..._types import Array
from .gauss import CLOSED, lagrange
from .integrals import kernel_matrix
from .mesh import Mesh, Points
from .piecewise import Piecewise
from .space import Space


class NonlocalSpace(Space):
    """Attributes:
    targets: each panel's edges and nodes.
    powers: for each term, its values there on its field's modes.
    own_coefficients: for each term, the coefficients that those multiply.
    sample_rows: a dense row for each sample.
    """

    def __init__(self, mesh: Mesh, layout: Layout, constants: int) -> None:
        fields = [j for j, operator in enumerate(layout.leading) for _ in operator.modes]
        super().__init__(mesh, layout, constants, fields, 1)
        self._bounds = np.cumsum([0, *self.counts])
        self.targets = mesh.at(CLOSED)
        self.targets[:, -1] = mesh.edges[1:]
        self.powers = self._powers_at(self.targets)
        # An unbounded term is read at the nearest node instead of at the end.
        for panel, edge, node in ((0, 0, 1), (-1, -1, -2)):
            at_end, beside = self.powers[:, panel, edge], self.powers[:, panel, node]
            np.copyto(at_end, beside, where=np.isinf(at_end))
        own = self._bounds[layout.fields, None] + np.arange(max(self.counts))
        self.own_coefficients = own % max(len(fields), 1)  # where it has fewer, the powers are 0
        self._weights = {
            term: mesh.weight(operator, self.targets)
            for term, operator in zip(layout.functions, layout.leading, strict=False)
            if operator.weight
        }

    def terms(self, x: Array, which: Sequence[int], sizes: bool = False) -> Array:
        """Few entries are negative, so a matrix stands for its sizes too."""
        found = self._terms(x, which, sizes)
        for term, weight in self._weights.items():
            found[:, np.equal(which, term)] *= weight
        return abs(found) if sizes else found

    def samples(self, x: Array, sizes: bool = False) -> Array:
        if sizes:  # independent rounding errors add in squares
            return np.asarray(np.hypot.reduce(abs(self.sample_rows * x), axis=1))
        return np.asarray(self.sample_rows @ x)

    def pack(self, curve: Piecewise) -> Array:
        own = curve.on(self.mesh, local=False)
        return np.concatenate([own.v.ravel(), *(rows[0] for rows in own.taylor), curve.constants])

    def unpack(self, x: Array) -> Piecewise:
        taylor = [self.coefficients(x)[:, start:stop] for start, stop in pairwise(self._bounds)]
        return Piecewise(
            self.mesh, self.layout.leading, self.leading(x), taylor, self.constants_of(x)
        )

    def _terms(self, x: Array, which: Sequence[int], sizes: bool) -> Array:
        raise NotImplementedError

    def _of_modes(self, x: Array, which: Sequence[int]) -> Array:
        """That part of ``terms``."""
        coefficients = self.coefficients(x)[:, 0].T[self.own_coefficients[[*which]]]
        return np.asarray((self.powers[[*which]] @ coefficients[:, None]).transpose(3, 0, 1, 2))

    def _of_modes_at(self, x: Array, points: Points) -> Array:
        """Of one vector, with a row for each term."""
        coefficients = self.coefficients(x)[0, self.own_coefficients]
        return np.asarray((self._powers_at(points) @ coefficients[:, :, None])[:, :, 0])

    def _powers_at(self, points: Points) -> Array:
        layout, distances = self.layout, self.mesh.from_ends(points)
        found = np.zeros((len(layout.terms), *points.shape, max(self.counts)))
        for powers, (field, operator) in zip(
            found[self.fields :], layout.terms[self.fields :], strict=True
        ):
            powers[..., : self.counts[field]] = layout.leading[field].on_modes(operator, *distances)
        return found

    def _set_sample_rows(self) -> None:
        self.sample_rows = np.zeros((len(self.layout.samples), self.size))
        for row, sample, point in zip(
            self.sample_rows, self.layout.samples, self.sample_points[:, None], strict=True
        ):
            field, leading = sample.field, self.layout.leading[sample.field]
            v = self.leading(row)[:, :, field]
            if isinstance(sample.operator, Roughness):
                (panel,), _ = self.mesh.locate(point)
                v[panel] = self.roughness(sample, panel)
            elif self.layout.beta(sample):
                v[:] = self._integral_row(sample, point).reshape(v.shape)
            else:
                panel, share = self.mesh.locate(point)
                v[panel] = lagrange(share)
            powers = leading.on_modes(sample.operator, *self.mesh.from_ends(point))
            self.coefficients(row)[:, self._bounds[field] : self._bounds[field + 1]] = powers

    def _integral_row(self, sample: Sample, point: Points) -> Array:
        return kernel_matrix(self.mesh, self.layout.kernel(sample), point)
