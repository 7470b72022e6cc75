"""The integral over s of g(t, s, w(s)) at many t at once, to round-off. Each w is piecewise
polynomial.

For each t, the range is cut into *cells*: at the mesh's edges, on the diagonal, and wherever a part
of g that is linear in s vanishes. A cell is held by its distances from the nearest such cut or
anchor, its *origin*, so that t - s keeps its digits. Gauss's rule serves on a cell if the
polynomial through its nodes also has g's values at both edges. Otherwise the cell is halved, or, if
it reaches close to its origin, it is cut into cells that are even in the logarithm of the distance.
There any power of the distance is an exponential, which Gauss's rule takes easily.
"""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.polynomial.legendre import legvander

from ..._model.coupling import Coupling
from ..._types import EPS, Array, Indices
from .gauss import NODES, POINTS, gauss_points, lagrange
from .mesh import Mesh, Points, distance

# Enough for a kernel of degree 19 times a panel's polynomial.
_NODES, _WEIGHTS = (gauss_points(20)[0] + 1) / 2, gauss_points(20)[1] / 2
# A cell's error may be this share of the integral of |g|. The edges are probed as near as that.
_ACCURACY, _OF_SLOPES = 1e-14, 1e-7
_SHARES = np.concatenate([[_ACCURACY], _NODES, [1 - _ACCURACY]])
_TO_EDGES = legvander(2 * _SHARES[[0, -1]] - 1, len(_NODES) - 1) @ np.linalg.inv(
    legvander(2 * _NODES - 1, len(_NODES) - 1)
)
_WHOLE = lagrange(_SHARES)
_TO_CHEBYSHEV = np.linalg.inv(chebvander(2 * NODES - 1, POINTS - 1))
# An error above this share shows that there is no integral. And on a cell in the logarithm, Gauss's
# rule is trusted to be better than the test by at most the second factor. Both are chosen.
_HOPELESS, _GAIN = 1e-4, 1e-4
# Cuts toward an origin, as logarithms. A cell whose ends' distances have the next ratio gets them,
# and one below the round-off gets them stretched. Tuned on weakly singular kernels.
_LADDER, _NEAR, _STRETCH = np.array([0, 1.5, 4, 9, 20, 40]), 4, 3
# A cell this narrow is left as it is, and counts as wrong by this many times its own integral.
_NARROWEST, _UNSEEN = 1e-270, 100
# Between two nodes, the argument of exp or tanh may change by this much, unless it is far from 0.
_SMOOTH = 4
# Cells that are worked on at once, which suits the cache; and the most for each t, on top of the
# mesh's own. More are noise.
_AT_ONCE, _MAX_CELLS = 1500, 1000
# Points are taken together until their first cells make so many batches.
_BATCHES = 8


@dataclass(frozen=True, eq=False)
class _Cells:
    """Each runs from ``origin + way*near`` to ``origin + way*far``."""

    row: Indices
    panel: Indices
    origin: Points
    way: Array
    near: Array
    far: Array
    in_logarithm: np.ndarray
    is_whole: np.ndarray  # a panel

    def __getitem__(self, which: np.ndarray | slice) -> "_Cells":
        return _Cells(*(getattr(self, x.name)[which] for x in fields(self)))

    def split(self, jumps: Array) -> "_Cells":
        """At these shares, where they are not NaN."""
        close = ~self.in_logarithm & (self.far > _NEAR * self.near) & np.isnan(jumps)
        share, least = np.nan_to_num(jumps, nan=0.5), 2 * EPS * self.far
        middle = np.where(
            self.in_logarithm,
            self.near ** (1 - share) * self.far**share,
            self.near + share * (self.far - self.near),
        )
        middle = np.clip(middle, self.near * (1 + 2 * EPS), self.far - least)
        ladder = self.far[:, None] * np.exp(
            -_LADDER * np.where(self.far < EPS, _STRETCH, 1)[:, None]
        )
        cuts = np.where(
            close[:, None],
            np.maximum(ladder, np.maximum(self.near, _NARROWEST)[:, None]),
            middle[:, None],
        )
        cuts = np.column_stack([self.far, cuts[:, 1:], self.near])
        cell, piece = (cuts[:, 1:] < cuts[:, :-1]).nonzero()
        near, far, parts = cuts[cell, piece + 1], cuts[cell, piece], self[cell]
        in_logarithm = (near > 0) & (close | self.in_logarithm)[cell]
        return replace(parts, near=near, far=far, in_logarithm=in_logarithm, is_whole=near < 0)


class _Found(NamedTuple):
    """On each cell. The outputs are the integrand, and its slopes if they were asked for."""

    values: Array
    errors: Array  # of each output
    masses: Array  # the integral of each output's size
    weights: Array
    unseen: np.ndarray  # whether a feature may hide between the nodes
    jumps: Array  # the share at which the kernel jumps, or NaN


class Integrals(NamedTuple):
    values: Array
    errors: Array
    # If slopes were asked for: each cell's row and panel, and for each field that is read at s its
    # weights on that panel's nodes. For one that is read at t, the weights sum to its slope.
    rows: Indices
    panels: Indices
    weights: Array


def integrals(coupling: Coupling, mesh: Mesh, points: Points, w: Array, slopes: bool) -> Integrals:
    """In the mesh's unit. ``w`` has the shape (fields that it reads, panels, points)."""
    step, parts = (
        1 + int(_BATCHES * _AT_ONCE / (mesh.panels * coupling.share + _NEAR)),
        list[Integrals](),
    )
    for start in range(0, len(points), step):
        own = points[start : start + step]
        if parts and np.isnan(parts[-1].values).sum() > len(own) / 2:  # the rest would not help
            parts.append(
                Integrals(
                    np.full(len(own), np.nan),
                    np.zeros(len(own)),
                    parts[-1].rows[:0],
                    parts[-1].panels[:0],
                    parts[-1].weights[:0],
                )
            )
        else:
            parts.append(_Quadrature(coupling, mesh, own, w, slopes).run(start))
    return Integrals(*map(np.concatenate, zip(*parts, strict=True)))


class _Quadrature:
    def __init__(
        self, coupling: Coupling, mesh: Mesh, points: Points, w: Array, slopes: bool
    ) -> None:
        self._coupling, self._mesh, self._slopes = coupling, mesh, slopes
        self._points, self._times = mesh.anchored(points), mesh.times(points)
        panel, share = mesh.locate(points)
        self._at_t = np.vecdot(lagrange(share), w[:, panel])
        self._on_panels = np.concatenate([w @ _WHOLE.T, w[..., ::-1] @ _WHOLE.T], axis=1)
        self._series = (w @ _TO_CHEBYSHEV.T).transpose(2, 0, 1)
        self._outputs = 1 + slopes * len(w)

    def run(self, first_row: int) -> Integrals:
        (cells, signs), count = self._first_cells(), len(self._points)
        kept: list[tuple[Array, ...]] = []
        done, spent = np.zeros((self._outputs, count)), np.zeros(count)

        # A linear kernel's slopes make up its value. Any other's need only serve Newton's method.
        counted = slice(None if self._coupling.formulas.linear else 1)
        accuracy = np.full(self._outputs, _OF_SLOPES)
        accuracy[counted] = _ACCURACY

        def by_row(masses: Array) -> Array:
            return np.array([np.bincount(cells.row, x, count) for x in masses.T])

        while True:
            parts = [
                self._on(cells[start : start + _AT_ONCE])
                for start in range(0, len(cells.row) or 1, _AT_ONCE)
            ]
            found = _Found(*map(np.concatenate, zip(*parts, strict=True)))
            spent += np.bincount(cells.row, ~cells.is_whole, count)
            scales = (done + by_row(found.masses)).T[cells.row]
            rough = (found.errors > accuracy * scales).any(axis=1) | found.unseen
            wide = cells.far - cells.near > np.maximum(_NARROWEST, 8 * EPS * cells.far)
            again = rough & wide & np.isfinite(found.values) & (spent < _MAX_CELLS)[cells.row]
            errors = np.where(
                cells.far <= _NARROWEST, _UNSEEN * found.masses[:, 0], found.errors[:, 0]
            )
            diverges = (found.errors > _HOPELESS * scales)[:, counted].any(axis=1)
            hopeless = ~again & ((found.unseen & wide) | diverges)
            values = np.where(hopeless, np.nan, found.values)
            kept.append(
                tuple(x[~again] for x in (values, errors, cells.row, cells.panel, found.weights))
            )
            if not again.any():
                break
            done += by_row(found.masses * ~again[:, None])
            cells = cells[again].split(found.jumps[again])
        values, errors, rows, panels, weights = map(np.concatenate, zip(*kept, strict=True))
        sums = np.zeros(count, dtype=values.dtype)
        np.add.at(sums, rows, values)
        error = np.sqrt(np.bincount(rows, errors**2, count))
        return Integrals(
            signs * sums, error, rows + first_row, panels, weights * signs[rows, None, None]
        )

    def _first_cells(self) -> tuple[_Cells, Array]:
        """With the sign of each integral."""
        mesh, blur = self._mesh, abs(self._times.anchor)
        found = [mesh.points_from(*pair, blur) for pair in self._coupling.points(self._times)]
        signs = np.sign(distance(found[0], found[1]))
        cuts = np.column_stack([self._points, *found])
        cuts = np.where(np.isfinite(cuts), cuts, cuts[:, :1])
        for later in range(1, cuts.shape[1]):  # what only round-off tells apart is one cut
            for earlier in range(later):
                p, q = cuts[:, earlier], cuts[:, later]
                size = abs(p.imag) + abs(p.real) * (p.real != q.real)
                cuts[:, later] = np.where(abs(distance(p, q)) <= 16 * EPS * size, p, q)
        low, high = np.sort(cuts[:, 1:3], axis=1).T[:, :, None]
        first, stop = np.searchsorted(mesh.edges, low), np.searchsorted(mesh.edges, high)
        edges = mesh.edges[np.minimum(first + np.arange((stop - first).max()), mesh.panels)]
        edges = np.sort(np.maximum(np.minimum(np.hstack([edges, cuts]), high), low), axis=1)

        gaps = abs(distance(edges[:, :, None], cuts[:, None]))
        origins = np.take_along_axis(cuts, gaps.argmin(axis=2), axis=1)
        origins = np.where(gaps.min(axis=2) <= abs(edges.imag), origins, edges.real + 0j)
        row, place = (distance(edges[:, :-1], edges[:, 1:]) > 0).nonzero()
        left, right = edges[row, place], edges[row, place + 1]
        own, other = origins[row, place], origins[row, place + 1]
        panel = np.searchsorted(mesh.edges, left, "right") - 1
        half, two = distance(left, right) / 2, (own != other).nonzero()[0]
        whole = (own == other) & (panel >= 0) & (panel < mesh.panels)
        panel = np.clip(panel, 0, mesh.panels - 1)
        whole &= (left == mesh.edges[panel]) & (right == mesh.edges[panel + 1])
        # A cell whose ends have two origins is halved.
        start, end = distance(own, left), distance(other, right)
        starts = np.append(start, end[two] - half[two])
        ends = np.append(np.where(own != other, start + half, end), end[two])
        index, way = np.append(np.arange(len(row)), two), np.sign(starts + ends)
        near, far = np.sort([way * starts, way * ends], axis=0)
        return _Cells(
            row[index],
            panel[index],
            np.append(own, other[two]),
            way,
            np.maximum(near, 0),
            far,
            far < 0,
            whole[index],
        ), signs

    def _on(self, cells: _Cells) -> _Found:
        mesh, formulas, outputs = self._mesh, self._coupling.formulas, self._outputs
        steps, lengths = _places(cells)
        partial, backward = (~cells.is_whole).nonzero()[0], (cells.way < 0) & cells.is_whole
        behind = distance(mesh.edges[cells.panel[partial]], cells.origin[partial])[:, None]
        shares = np.clip((behind + steps[partial]) / mesh.widths[cells.panel[partial], None], 0, 1)
        at_s = self._on_panels[:, cells.panel + mesh.panels * backward]
        at_s[:, partial] = _values(self._series[:, :, cells.panel[partial], None], shares)
        reads = [
            t[cells.row, None] if is_t else s
            for is_t, t, s in zip(formulas.at_t, self._at_t, at_s, strict=True)
        ]
        (anchor, offset), lapses = mesh.in_t(cells.origin[:, None]), steps * mesh.unit
        if mesh.clock:
            lapses = mesh.clock.lapse(anchor + offset, lapses)
            lengths /= mesh.clock.slope(anchor + offset + lapses)
        times, s = [x[cells.row, None] for x in self._times], anchor + (offset + lapses)
        rows = self._coupling.integrand([*times, s, anchor, offset, lapses, *reads], self._slopes)
        g, weights = rows[:outputs] * lengths, np.empty((len(steps), 0, POINTS))
        if not np.isfinite(g).all():  # an infinite slope, or value at an edge, need stop nothing
            g[1:][~np.isfinite(g[1:])] = 0
        inner = g[..., 1:-1]
        misses = abs(inner @ _TO_EDGES.T - g[..., :: len(_SHARES) - 1])
        errors, masses = (
            np.where(np.isfinite(misses), misses, 0).max(axis=2),
            np.nan_to_num(abs(inner) @ _WEIGHTS, posinf=0),
        )
        # Gauss's rule has twice the degree of that test. In a logarithm, nothing can spoil that.
        errors *= np.where(cells.in_logarithm, np.clip(np.nan_to_num(errors / masses), _GAIN, 1), 1)
        if self._slopes:
            weighted = inner[1:] * _WEIGHTS
            weights = weighted @ _WHOLE[1:-1]
            weights[:, backward] = weights[:, backward, ::-1]
            weights[:, partial] = (weighted[:, partial, None] @ lagrange(shares[:, 1:-1]))[:, :, 0]
            weights = weights.transpose(1, 0, 2)
        unseen, jumps = _switching(rows[outputs:].real, [*formulas.switches.values()])
        # What a jump cuts off may itself hide between two nodes, so only a sliver may stay.
        doubtful = np.fmax(unseen, np.minimum(jumps, 1 - jumps)) * (cells.far - cells.near)
        unseen = doubtful > _ACCURACY * self._coupling.share
        return _Found(inner[0] @ _WEIGHTS, errors.T, masses.T, weights, unseen, jumps)


def _values(coefficients: Array, shares: Array) -> Array:
    """Of Chebyshev series, by Clenshaw's recurrence."""
    twice, later, value = 4 * shares - 2, 0.0 * coefficients[0], coefficients[-1]
    for coefficient in coefficients[-2:0:-1]:
        later, value = value, twice * value + (coefficient - later)
    return np.asarray(twice / 2 * value + (coefficients[0] - later))


def _places(cells: _Cells) -> tuple[Array, Array]:
    """The steps from each cell's origin to its points, and their slopes by the cell's share."""
    near, far = cells.near[:, None], cells.far[:, None]
    steps, lengths = near + (far - near) * _SHARES, (far - near).repeat(len(_SHARES), axis=1)
    if (logs := cells.in_logarithm).any():
        span = np.log1p((far - near)[logs] / near[logs])
        steps[logs] = near[logs] * np.exp(span * _SHARES)
        lengths[logs] = span * steps[logs]
    return cells.way[:, None] * steps, lengths


def _switching(switches: Array, are_jumps: list[bool]) -> tuple[np.ndarray, Array]:
    """By cell, whether a switch may do anything unseen; and where one jumps, as a share."""
    unseen, shares = np.zeros(switches.shape[1], dtype=bool), np.full(switches.shape[1], np.nan)
    for values, is_jump in zip(switches, are_jumps, strict=True):
        sizes, change = abs(values), np.diff(values)
        steep = abs(change) > np.maximum(
            np.minimum(sizes[:, 1:], sizes[:, :-1]), _SMOOTH * (not is_jump)
        )
        if not is_jump:
            unseen |= steep.any(axis=1)
            continue
        # It may have turned back beyond 0, between two nodes.
        unseen |= ((change[:, 1:] * change[:, :-1] < 0) & (steep[:, 1:] | steep[:, :-1])).any(
            axis=1
        )
        cell, node = (values[:, 1:] * values[:, :-1] < 0).nonzero()
        found = _SHARES[node] - np.diff(_SHARES)[node] * values[cell, node] / change[cell, node]
        inmost = ~(abs(shares[cell] - 0.5) < abs(found - 0.5))
        shares[cell[inmost]] = found[inmost]
    return unseen, shares
