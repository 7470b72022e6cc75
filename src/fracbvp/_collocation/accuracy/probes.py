"""The equations between the nodes and toward each panel's edges, where collocation does not look.

The terms there are the curve's own. They are interpolated from their exact values at the nodes and
both edges, and on a panel at an end, where they hold fractional powers, they are worked out. So
is a coupling, everywhere.
"""

from dataclasses import dataclass

import numpy as np

from ..._types import Array, Indices
from ..discrete.gauss import NODES, lagrange
from ..discrete.integrals import closed_matrix
from ..discrete.transfer import overwrite, transfers
from ..newton.equations import Equations, State

# Probes on the whole interval, at least. A formula's features below 1/200 of it are breakpoints.
_IN_A_FUNCTION, _IN_A_FORMULA = 2048, 512
# On one panel. A few fixed counts let panels share their matrices. A Python function gets at least
# the second: with the first, a jump does not stand out from the panel's polynomial.
_COUNTS = np.array([20, 64, 256, 512, 1024, 2048])
# More probes close in on both edges, where a jump could hide from every Gauss rule.
EDGE_PROBES, EDGE_RATIO = 12, 8.0
# The last is so near to the edge that a polynomial has hardly changed, but a power has.
_DEEPEST = np.array([0, 1, 2, 7])
# Shares of the way from a probe outside the equations' domain to the nearest node.
_RETREATS = 8.0 ** np.arange(-18, 1)


@dataclass(frozen=True, eq=False)
class Pattern:
    shares: Array  # as ``Mesh.at`` takes them, so those in the right half are negative
    lengths: Array  # that each stands for
    matrix: Array  # from a panel's edges and nodes
    fourth: (
        Array  # the weights of the divided difference over each five neighbours, scaled to sum 1
    )


@dataclass(frozen=True, eq=False)
class Sheet:
    """The probes of those panels that have the same number of them."""

    panels: Indices
    pattern: Pattern
    part: slice  # of all the probes

    def of(self, values: Array) -> Array:
        """From the last axis for all probes, to two for its panels and their probes."""
        return values[..., self.part].reshape(*values.shape[:-1], len(self.panels), -1)


class Probes:
    """Attributes:
    values: the equations at every probe, or if that is outside their domain, just inside.
    blur: for each term and panel, the mean error of its quadrature.
    overshoot: for each function and panel, how far outside it is.
    deepest: for each panel and edge, the three probes nearest to it, then one further off.
    """

    def __init__(self, equations: Equations, state: State) -> None:
        self.equations, self.state, mesh = equations, state, equations.mesh
        opaque = equations.posed.opaque
        density = (_IN_A_FUNCTION if opaque else _IN_A_FORMULA) / mesh.widths.sum()
        counts = _COUNTS[np.maximum(np.searchsorted(_COUNTS[:-1], mesh.widths * density), opaque)]
        self.sheets: list[Sheet] = []
        self.deepest = np.empty((mesh.panels, 2, len(_DEEPEST)), dtype=int)
        points, terms, start = [], [], 0
        for count in set(counts.tolist()):
            panels, pattern = (counts == count).nonzero()[0], _PATTERNS[count]
            size = len(pattern.shares)
            self.sheets.append(Sheet(panels, pattern, slice(start, start + len(panels) * size)))
            ends = np.array([_DEEPEST, size - 1 - _DEEPEST])
            self.deepest[panels] = start + size * np.arange(len(panels))[:, None, None] + ends
            points.append(mesh.at(pattern.shares, panels).ravel())
            own = state.closed[:, panels] @ pattern.matrix
            for place, panel in ((0, 0), (-1, mesh.panels - 1)):
                if panels[place] == panel:
                    state.space.at_an_end(state.x, panel, pattern.shares, own[:, place])
            terms.append(own.reshape(len(own), -1))
            start += len(panels) * size
        self.points, self.terms = np.concatenate(points), np.concatenate(terms, axis=1)
        self.times = mesh.times(self.points)
        self.blur = np.zeros((len(self.terms), mesh.panels))
        for transfer in transfers(state.space.layout, mesh, self.points):
            values, errors, _ = transfer.once(state.space.leading(state.x))
            overwrite(self.terms, transfer, values)
            for sheet in self.sheets:
                self.blur[transfer.coupling.terms[0], sheet.panels] = (
                    sheet.of(errors) @ sheet.pattern.lengths
                )
        self.values = equations.values(state, self.times, self.terms)
        self.overshoot = np.zeros((state.space.functions, mesh.panels))
        if not (finite := np.isfinite(self.values)).all():
            self._retreat(np.flatnonzero(~finite.all(axis=0)))

    def without(self, residual: Array) -> None:
        """Leave out what Newton's method left at the nodes, to which the response is known."""
        closed = (closed_matrix(0) @ self.state.space.leading(residual)).transpose(2, 0, 1)
        for sheet in self.sheets:
            own = closed[:, sheet.panels] @ sheet.pattern.matrix
            self.values[:, sheet.part] -= own.reshape(len(own), -1)

    def _retreat(self, outside: Indices) -> None:
        state, mesh = self.state, self.equations.mesh
        panels, shares = mesh.locate(self.points[outside])
        nearest = 1 + np.searchsorted((NODES[1:] + NODES[:-1]) / 2, shares)
        way = state.closed[:, panels, nearest] - self.terms[:, outside]
        # Where t itself is to blame, refine until a node lands there or the gap is negligible.
        finite = abs(self.values[np.isfinite(self.values)]).max(initial=0)
        typical = finite + abs(state.terms[: state.space.fields]).mean()
        self.values[:, outside] = typical or 1
        for share in _RETREATS:
            terms = self.terms[:, outside] + share * way
            values = self.equations.values(state, self.times.part(outside), terms)
            inside = np.isfinite(values).all(axis=0)
            self.values[:, outside[inside]] = values[:, inside]
            moved = share * abs(way[state.space.layout.functions][:, inside])
            np.maximum.at(self.overshoot.T, panels[inside], moved.T)
            outside, panels, way = outside[~inside], panels[~inside], way[:, ~inside]
            if not len(outside):
                break


def _pattern(count: int) -> Pattern:
    near_edge = EDGE_RATIO ** -np.arange(EDGE_PROBES, 0, -1.0) / (2 * count)
    half = np.append(near_edge, (np.arange(count // 2) + 0.5) / count)
    lengths = np.diff(np.concatenate([[0], (half[1:] + half[:-1]) / 2, [0.5]]))
    matrix, places = lagrange(half, closed=True), np.append(half, 1 - half[::-1])
    five = np.array([places[i : len(places) - 4 + i] for i in range(5)])
    fourth = 1 / (five[:, None] - five + np.eye(5)[:, :, None]).prod(axis=1)
    return Pattern(
        np.append(half, -half[::-1]),
        np.append(lengths, lengths[::-1]),
        np.vstack([matrix, matrix[::-1, ::-1]]).T,
        fourth / abs(fourth).sum(axis=0),
    )


_PATTERNS = {count: _pattern(count) for count in _COUNTS.tolist()}
