"""Panels on [0, 1], each with the same Gauss rule."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._types import EPS, Array, Indices
from .gauss import GaussRule, gauss_rule

RATIO = 0.25
# A panel this many rounding errors of t wide still has its Gauss points clear of its ends.
_MIN_WIDTH_IN_EPS = 1024
# Nearer to 0 than this, 1/x overflows along the way.
_NARROWEST = 1e-280
_EVEN_PANELS = 8


class Points(NamedTuple):
    """Each is ``base + offset``, so that those in a tiny panel keep their digits."""

    base: Array
    offset: Array

    @classmethod
    def at(cls, x: Array) -> "Points":
        return cls(x, np.zeros_like(x))

    @property
    def x(self) -> Array:
        return self.base + self.offset

    def part(self, which: slice | Indices) -> "Points":
        return Points(self.base[which], self.offset[which])


@dataclass(frozen=True, eq=False)
class Mesh:
    edges: Array
    points: int  # Gauss points on each panel
    origins: Array  # 0 and the breakpoints: the solution may be singular at these
    offset: float = 0.0  # |a|/(b - a), which sets how finely t can be told apart
    exact_at_0: bool = False  # the equations take t - a from x, so there the offset does no harm

    @property
    def rule(self) -> GaussRule:
        return gauss_rule(self.points)

    @property
    def panels(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def widths(self) -> Array:
        return self.edges[1:] - self.edges[:-1]

    @cached_property
    def nodes(self) -> Points:
        offsets = self.widths[:, None] * ((self.rule.nodes + 1) / 2)
        return Points(self.edges[:-1].repeat(self.points), offsets.ravel())

    @cached_property
    def weights(self) -> Array:
        return np.asarray((self.widths[:, None] * (self.rule.weights / 2)).ravel())

    @cached_property
    def at_origin(self) -> np.ndarray:
        """For each edge."""
        found = np.zeros(len(self.edges), dtype=bool)
        found[np.searchsorted(self.edges, self.origins)] = True
        return found

    def resolution(self, x: Array) -> Array:
        """The rounding error of t, as a distance in x."""
        return EPS * (x + (np.minimum(self.offset, 1e6 * x) if self.exact_at_0 else self.offset))

    def min_width(self, x: Array) -> Array:
        return _MIN_WIDTH_IN_EPS * self.resolution(x) + _NARROWEST

    def locate(self, points: Points) -> tuple[Indices, Array]:
        """Each point's panel, and its place there on the scale [-1, 1]."""
        panel = np.searchsorted(self.edges[1:-1], points.x)
        inside = points.base - self.edges[panel] + points.offset
        return panel, 2 * inside / self.widths[panel] - 1

    def with_edges(self, cuts: Array) -> "Mesh":
        """Add those cuts that leave no panel too narrow."""
        cuts = np.sort(cuts)
        after = np.searchsorted(self.edges[1:-1], cuts) + 1
        room = np.minimum(cuts - self.edges[after - 1], self.edges[after] - cuts)
        room[1:] = np.minimum(room[1:], cuts[1:] - cuts[:-1])
        kept = cuts[room > self.min_width(cuts)]
        return replace(self, edges=np.sort(np.concatenate([self.edges, kept])))

    def with_origins(self, points: Sequence[float] | Array, graded: bool) -> "Mesh":
        """Ordinary edges that lie too close to a new origin give way to it."""
        bare = replace(self, edges=np.append(self.origins, 1.0)).with_edges(np.asarray(points))
        if bare.panels == len(self.origins):
            return self
        origins = bare.edges[:-1]
        mesh = replace(bare, origins=origins).with_edges(self.edges[~self.at_origin][:-1])
        new = np.searchsorted(mesh.edges, origins[~np.isin(origins, self.origins)])
        return mesh.graded_after(new, 2) if graded else mesh

    def graded_after(self, panels: Indices, levels: int) -> "Mesh":
        """Cut those panels ever closer to their left edges."""
        shares = RATIO ** np.arange(1, levels + 1)
        cuts = self.edges[panels, None] + self.widths[panels, None] * shares
        return self.with_edges(cuts.ravel())

    def graded_at_origins(self, levels: int) -> "Mesh":
        return self.graded_after(self.at_origin.nonzero()[0], levels)

    def broadened(self, count: int) -> "Mesh":
        """With no panel much wider than 1/count."""
        return self.divided(np.round(self.widths * count))

    def divided(self, pieces: Array) -> "Mesh":
        """With each panel cut evenly into so many."""
        counts = np.maximum(pieces, 1).astype(int)
        panel = np.arange(self.panels).repeat(counts - 1)
        place = 1 + np.arange(len(panel)) - np.searchsorted(panel, panel)
        return self.with_edges(self.edges[panel] + self.widths[panel] * place / counts[panel])


def first_mesh(interval: tuple[float, float], points: int, graded: bool, exact: bool) -> Mesh:
    """Graded toward 0 for a problem with memory, whose solution is singular there; else even."""
    a, b = interval
    whole = Mesh(np.array([0.0, 1.0]), points, np.zeros(1), abs(a) / (b - a), exact)
    if graded:
        return whole.with_edges(np.array([0.5, 0.125, *RATIO ** np.arange(1, 6)]))
    return whole.with_edges(np.arange(1, _EVEN_PANELS) / _EVEN_PANELS)
