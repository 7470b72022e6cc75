"""The integral over s of g(t, s, w(s)), at many t at once and to round-off.

Each w is a polynomial on each panel. Gauss's rule serves on a cell if the polynomial through its
nodes also has g's values at both edges. Any other cell is split, as ``cells.py`` says.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.polynomial.legendre import legvander

from ..._model.coupling import Coupling
from ..._types import EPS, Array, Indices
from .cells import NARROWEST, Cells, first_cells
from .gauss import NODES, POINTS, gauss_points, lagrange
from .mesh import Mesh, Points, distance

# Enough for a kernel of degree 19 times a panel's polynomial.
_NODES, _WEIGHTS = (gauss_points(20)[0] + 1) / 2, gauss_points(20)[1] / 2
# A cell's error may be this share of the integral of |g|. The edges are probed as near as that.
# A nonlinear kernel's slopes need only the second.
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
# The narrowest cell counts as wrong by this many times its own integral, as for the power -0.99.
_UNSEEN = 100
# Between two nodes, the argument of exp or tanh may change by this much, unless it is far from 0.
_SMOOTH = 4
# Cells that are worked on at once, which suits the cache; and the most for each t, on top of the
# mesh's own. More are noise.
_AT_ONCE, _MAX_CELLS = 1500, 1000
# Points are taken together until their first cells make so many batches. Each has about
# this many more cells than panels.
_BATCHES, _MORE = 8, 4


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
        1 + int(_BATCHES * _AT_ONCE / (mesh.panels * coupling.share + _MORE)),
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

    @cached_property
    def _panels_in_t(self) -> tuple[Array, Array]:
        return self._mesh.in_t(self._mesh.anchored(self._mesh.at(_SHARES)))

    def run(self, first_row: int) -> Integrals:
        (cells, signs), count = (
            first_cells(self._coupling, self._mesh, self._points, self._times),
            len(self._points),
        )
        usual = np.zeros((self._mesh.panels, self._outputs))  # each output's size on each panel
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
            # Where a panel's polynomial passes 0, its values are the round-off of its size.
            widths = (cells.far - cells.near)[:, None]
            telling = widths[:, 0] > NODES[0] * self._mesh.widths[cells.panel]
            np.maximum.at(usual, cells.panel[telling], (found.masses / widths)[telling])
            scales = np.maximum(
                (done + by_row(found.masses)).T[cells.row], usual[cells.panel] * widths
            )
            rough = (found.errors > accuracy * scales).any(axis=1) | found.unseen
            wide = cells.far - cells.near > np.maximum(NARROWEST, 8 * EPS * cells.far)
            again = rough & wide & np.isfinite(found.values) & (spent < _MAX_CELLS)[cells.row]
            errors = np.where(
                cells.far <= NARROWEST, _UNSEEN * found.masses[:, 0], found.errors[:, 0]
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

    def _on(self, cells: Cells) -> _Found:
        mesh, formulas, outputs = self._mesh, self._coupling.formulas, self._outputs
        steps, lengths = cells.places(_SHARES)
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
            # The inverse is costly, and all whole panels share theirs.
            whole, own = cells.is_whole, cells.panel[cells.is_whole]
            lapses[partial] = mesh.clock.lapse((anchor + offset)[partial], lapses[partial])
            anchors, offsets = self._panels_in_t
            lapses[whole] = (anchors[own] - anchor[whole]) + (offsets[own] - offset[whole])
            lapses[backward] = lapses[backward, ::-1]
            lengths /= mesh.clock.slope(anchor, offset + lapses)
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
