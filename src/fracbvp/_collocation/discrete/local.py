"""The space of a problem whose operators are all local.

A panel needs only the derivatives at its left edge, its *states*. With those as unknowns too,
nothing cancels over a long interval, and a solution keeps its digits where it is small. This is
the local representation of COLNEW (Bader and Ascher, SIAM J. Sci. Stat. Comput. 8, 1987). An
integral is a state of negative order, which starts from 0.
"""

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from ..._model.posed import Layout
from ..._operators import IDENTITY, Integral, Roughness
from ..._types import Array, Indices
from .gauss import CLOSED, POINTS
from .integrals import panel_matrix
from .mesh import Mesh
from .piecewise import Piecewise
from .space import Space


class LocalSpace(Space):
    """Attributes:
    columns: for each field, the unknowns on each panel: its states, then v.
    from_zero: the states that are integrals.
    sample_rows: for each sample, the unknowns that it reads, and their weights.
    """

    def __init__(self, mesh: Mesh, layout: Layout, constants: int) -> None:
        lowest = [0] * len(layout.leading)
        for read in layout.reads:
            lowest[read.field] = min(lowest[read.field], int(read.operator.net_order))
        self._states = [
            (field, order)
            for field, leading in enumerate(layout.leading)
            for order in range(lowest[field], int(leading.order))
        ]
        super().__init__(mesh, layout, constants, [j for j, _ in self._states], mesh.panels + 1)
        self.from_zero = [index for index, (_, order) in enumerate(self._states) if order < 0]
        unknowns = np.arange(self.size)
        self.states, v = self.coefficients(unknowns), self.leading(unknowns)
        self.columns = [
            np.hstack([self.states[:-1, self.coefficient_fields == field], v[:, :, field]])
            for field in range(self.fields)
        ]
        self._scales: dict[int, Array] = {}
        self._reads: dict[bytes, Indices] = {}
        self.sample_rows = []
        for sample, panel, share in zip(
            layout.samples, *mesh.locate(self.sample_points), strict=True
        ):
            if isinstance(sample.operator, Roughness):
                self.sample_rows.append(
                    (self.reads(sample.field, 0)[panel], self.roughness(sample, panel))
                )
                continue
            beta = int(layout.beta(sample))
            row = _sample_matrix(beta, share) * self.scales(beta)[panel]
            self.sample_rows.append((self.reads(sample.field, beta)[panel], row))
        # Each state at a panel's right edge, likewise.
        self.link_rows = [
            (self.reads(field, beta), state_matrix(beta)[-1] * self.scales(beta))
            for field, order in self._states
            for beta in [int(layout.leading[field].order) - order]
        ]

    @cached_property
    def unknown_sizes(self) -> Array:
        """On the scale of the panels, as they are beside a singular point."""
        sizes, widths = np.ones(self.size), self.mesh.widths
        beside = np.append(widths, widths[-1])[:, None]
        orders = np.maximum([order for _, order in self._states], 0)
        self.coefficients(sizes)[:] = beside**-orders
        self.leading(sizes)[:] = widths[:, None, None] ** -np.maximum(
            self.layout.orders[: self.fields], 1
        )
        return np.minimum(sizes, 1e290)

    def reads(self, field: int, beta: int) -> Indices:
        """The unknowns that a term reads on each panel."""
        return self.columns[field][:, -beta - POINTS :]

    def scales(self, beta: int) -> Array:
        """Their powers of each panel's width."""
        if beta not in self._scales:
            powers = np.minimum(np.arange(beta + POINTS), beta)
            self._scales[beta] = (self.mesh.widths[:, None] ** np.arange(beta + 1))[:, powers]
        return self._scales[beta]

    def terms(self, x: Array, which: Sequence[int], sizes: bool = False) -> Array:
        x, fields = abs(x) if sizes else x, self.layout.fields
        found = np.empty((len(x), len(which), self.mesh.panels, POINTS + 2), dtype=x.dtype)
        for order, places, terms in self.by_beta(which):
            beta, key = int(order), terms.tobytes()
            if key not in self._reads:
                self._reads[key] = np.array([self.reads(field, beta) for field in fields[terms]])
            read = x.take(self._reads[key], axis=1)
            if beta:
                read *= self.scales(beta)
            values = read.reshape(-1, beta + POINTS) @ state_matrix(beta).T
            found[:, places] = values.reshape(*read.shape[:3], -1)
        return abs(found) if sizes else found

    def samples(self, x: Array, sizes: bool = False) -> Array:
        if sizes:
            return np.array([abs(row) @ abs(x[columns]) for columns, row in self.sample_rows])
        return np.array([row @ x[columns] for columns, row in self.sample_rows])

    def links(self, x: Array, sizes: bool = False) -> Array:
        x = abs(x) if sizes else x
        if not self._states:
            return super().links(x)
        states = self.coefficients(x)
        reached = np.array([np.vecdot(rows, x[columns]) for columns, rows in self.link_rows]).T
        return np.append(reached if sizes else reached - states[1:], states[0, self.from_zero])

    def pack(self, curve: Piecewise) -> Array:
        own, edges, backward = curve.on(self.mesh, local=True), self.mesh.edges, self.mesh.backward
        states = [
            own.taylor[j][:, k] if k >= 0 else curve.apply(j, Integral(-k, backward), edges)
            for j, k in self._states
        ]
        return np.concatenate([own.v.ravel(), np.array(states).T.ravel(), curve.constants])

    def unpack(self, x: Array) -> Piecewise:
        states = self.coefficients(x)
        ends = np.cumsum(np.bincount(self.coefficient_fields, minlength=self.fields))
        taylor = [states[:, end - n : end] for end, n in zip(ends, self.counts, strict=True)]
        return Piecewise(
            self.mesh, self.layout.leading, self.leading(x), taylor, self.constants_of(x)
        )


def _on_panel(beta: int, shares: Array) -> Array:
    """From beta states and v to the lowest of those states, on a panel of width 1."""
    return np.hstack([IDENTITY.of_powers(range(beta), shares), panel_matrix(beta, shares)])


@cache
def state_matrix(beta: int) -> Array:
    """At the left edge, the nodes and the right edge."""
    return _on_panel(beta, CLOSED)


def _sample_matrix(beta: int, share: float) -> Array:
    if share in (0, 1):
        return np.asarray(state_matrix(beta)[-int(share)])
    return np.asarray(_on_panel(beta, np.array([share]))[0])
