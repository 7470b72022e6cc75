"""Panels on the interval, as exact at its right end and at a breakpoint as at its left end.

The coordinate is x = t/unit, or x = -t/unit if every operator starts from the right end. The unit
is the power of 2 nearest to the interval's length, so the change is exact. The ends and the
breakpoints are the *anchors*: there a solution may be singular, and panels may have to be far
narrower than the spacing of floats. So a point is stored as the complex number ``anchor +
1j*offset``, which stands for anchor + offset. The difference of two points with one anchor is then
exact. And NumPy sorts complex numbers by real part first, which is the true order if each point has
its nearest anchor. With a clock, psi(t) - psi(a) takes the place of t in the coordinate.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._model.clock import Clock
from ..._model.posed import Times
from ..._operators import Operator
from ..._types import EPS, Array, Indices
from .gauss import NODES, WEIGHTS

Points = NDArray[np.complexfloating[Any, Any]]

# Of one graded panel to the next. Near 0.17 is best for a power (Gui and Babuska, Numer. Math. 49,
# 1986), and 1/4 is exact in floats.
RATIO = 0.25
# In rounding errors of a point. A panel this wide still has its Gauss points clear of its edges,
# and a time this far from an anchor lies on the right side of a jump there.
_MIN_WIDTH, CLEARANCE = 1024, 8
# Below this width, 1/width overflows along the way.
_NARROWEST = 1e-280
_TYPICAL = np.linspace(0.07, 0.93, 9)


def distance(start: Points | complex, end: Points | complex) -> Array:
    gap = end - start
    return np.asarray(gap.real + gap.imag)


@dataclass(frozen=True, eq=False)
class Mesh:
    edges: Points
    unit: float
    exact: bool  # the equations read the offsets; a Python function sees only t
    backward: bool = False
    clock: Clock | None = None
    instants: tuple[float, ...] = ()  # with a clock: the anchors' own t, which no inverse gives

    @classmethod
    def of(
        cls,
        interval: tuple[float, float],
        exact: bool = True,
        backward: bool = False,
        clock: Clock | None = None,
    ) -> "Mesh":
        """One panel."""
        x = clock(np.array(interval)) if clock else interval
        unit = 2.0 ** round(math.log2(x[1] - x[0]))
        ends = np.sort(np.divide(x, -unit if backward else unit))
        return cls(ends + 0j, unit, exact, backward, clock, tuple(interval) * bool(clock))

    @property
    def scale(self) -> float:
        """t over x."""
        return -self.unit if self.backward else self.unit

    @property
    def panels(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def at_anchor(self) -> np.ndarray:
        """For each edge."""
        return np.asarray(self.edges.imag == 0)

    @cached_property
    def anchors(self) -> Array:
        return self.edges.real[self.at_anchor]

    @cached_property
    def widths(self) -> Array:
        return distance(self.edges[:-1], self.edges[1:])

    @cached_property
    def nodes(self) -> Points:
        return self.at(NODES).ravel()

    @cached_property
    def weights(self) -> Array:
        return np.asarray((self.widths[:, None] * WEIGHTS).ravel())

    @cached_property
    def weights_in_t(self) -> Array:
        """For an integral over t, in the mesh's unit."""
        return (
            self.weights / self.clock.slope(*self.in_t(self.nodes)) if self.clock else self.weights
        )

    @cached_property
    def typical_nodes(self) -> Indices:
        """A few, spread evenly, and away from the ends, where coefficients may be unbounded."""
        x = self.weights.cumsum()
        return np.searchsorted(x, x[-1] * _TYPICAL)

    def at(self, shares: Array, panels: Indices | slice = slice(None)) -> Points:
        """A row for each panel. A share below 0 is measured back from the right edge."""
        points = np.where(shares < 0, self.edges[1:][panels, None], self.edges[:-1][panels, None])
        points.imag += self.widths[panels, None] * shares
        return points

    def points(self, t: Array) -> Points:
        if self.clock:
            return self.points_from(np.asarray(t), np.zeros(np.shape(t)), 0.0, inside=True)
        return self.anchored(np.asarray(t) / self.scale + 0j)

    def points_from(
        self, start: Array, lapse: Array, blur: Array | float, inside: bool = False
    ) -> Points:
        """At t = start + lapse.

        A start within the round-off of ``blur`` from an anchor is that anchor.
        With ``inside``, a point beyond an end is moved there.
        """
        x, instants = self._anchors_in_t
        nearest = np.searchsorted((instants[1:] + instants[:-1]) / 2, start + lapse)
        gap = start - instants[nearest]
        gap = (
            gap * (abs(gap) > 2 * CLEARANCE * EPS * np.maximum(blur, abs(start) * np.any(blur)))
            + lapse
        )
        if inside:
            gap = np.clip(gap, instants[0] - instants[nearest], instants[-1] - instants[nearest])
        offset = self.clock.increment(instants[nearest], gap) if self.clock else gap
        return self.anchored(np.asarray(x[nearest] + 1j * (offset / self.scale), dtype=complex))

    def in_t(self, points: Points) -> tuple[Array, Array]:
        """Their anchors and offsets."""
        anchor, offset = points.real * self.scale, points.imag * self.scale
        if not self.clock:
            return anchor, offset
        anchor = np.interp(anchor, self._anchors_in_t[0] * self.scale, self._anchors_in_t[1])
        return anchor, self.clock.lapse(anchor, offset)

    @cached_property
    def _anchors_in_t(self) -> tuple[Array, Array]:
        """In x and in t, by rising t."""
        x = self.anchors[:: -1 if self.backward else 1]
        if not self.clock:
            return x, x * self.scale
        known = np.array(self.instants)
        return x, np.interp(x * self.scale, self.clock(known), known)

    def times(self, points: Points) -> Times:
        anchor, offset = self.in_t(points)
        clear = np.maximum(abs(offset), CLEARANCE * EPS * abs(anchor))
        return Times(anchor + np.copysign(clear, offset), anchor, offset)

    def t(self, points: Points) -> Array:
        return np.asarray(np.add(*self.in_t(points)) + 0.0)

    def elapsed(self, points: Points) -> Array:
        return distance(self.edges[0], points)

    def from_ends(self, points: Points) -> tuple[Array, Array]:
        """The distances from t = a and from t = b."""
        behind, ahead = self.elapsed(points), distance(points, self.edges[-1])
        return (ahead, behind) if self.backward else (behind, ahead)

    def weight(self, leading: Operator, points: Points) -> Array:
        """The factor, at most 1, that makes this operator's function bounded."""
        distances = self.from_ends(points)
        return np.asarray((distances[leading.right] / sum(distances)) ** leading.weight)

    def anchored(self, points: Points) -> Points:
        """The same points, each from its nearest anchor."""
        anchors = self.anchors
        middles = (anchors[1:] + anchors[:-1]) / 2
        nearest = anchors[np.searchsorted(middles, points.real + points.imag)]
        return np.asarray(nearest + 1j * (points.real - nearest + points.imag))

    def locate(self, points: Points) -> tuple[Indices, Array]:
        """Each point's panel, and its share there."""
        panel = np.searchsorted(self.edges[1:-1], self.anchored(points))
        return panel, distance(self.edges[panel], points) / self.widths[panel]

    def resolution(self, points: Points | complex) -> Array:
        """The rounding error of those points, as the equations see them."""
        return np.asarray(EPS * (np.abs(points.imag) + (0 if self.exact else np.abs(points.real))))

    def min_width(self, points: Points | complex) -> Array:
        return _MIN_WIDTH * self.resolution(points) + _NARROWEST

    def with_edges(self, cuts: Points) -> "Mesh":
        """Add those cuts that leave no panel too narrow."""
        cuts = np.sort(self.anchored(cuts.ravel()))
        after = np.searchsorted(self.edges[1:-1], cuts) + 1
        room = np.minimum(distance(self.edges[after - 1], cuts), distance(cuts, self.edges[after]))
        room[1:] = np.minimum(room[1:], distance(cuts[:-1], cuts[1:]))
        kept = cuts[room > self.min_width(cuts)]
        if not len(kept):
            return self
        return replace(self, edges=np.sort(np.concatenate([self.edges, kept])))

    def with_breakpoints(self, t: Array, keep: bool = True) -> "Mesh":
        """With these among its anchors, and the earlier ones unless not to ``keep`` them."""
        bare = replace(self, edges=(self.anchors if keep else self.anchors[[0, -1]]) + 0j)
        x = np.sort((self.clock(t) if self.clock else np.asarray(t)) / self.scale)
        # A cut that lies within round-off of an anchor is that anchor, found twice.
        anchors = np.union1d(
            bare.anchors, x[np.isin(bare.anchored(x + 0j), bare.with_edges(x + 0j).edges)]
        )
        if np.array_equal(anchors, self.anchors):
            return self
        others = self.edges[~self.at_anchor]
        instants = tuple(sorted({*self.instants, *t.tolist()})) if self.clock else ()
        moved = replace(self, edges=anchors + 0j, instants=instants)
        gaps = abs(moved.anchored(others).imag)
        return moved.with_edges(others[gaps > _MIN_WIDTH * EPS * abs(others.imag)])

    def graded(self, panels: Indices, levels: int, toward: int = -1) -> Points:
        """Cuts ever closer to the panels' left edges, or with ``toward`` = 1 their right ones."""
        return self.at(-toward * RATIO ** np.arange(1, levels + 1), panels).ravel()

    def around(self, edges: np.ndarray, levels: int, sides: tuple[int, ...]) -> Points:
        """Such cuts toward the marked edges, in the panels that have them on these sides."""
        cuts = [
            self.graded((edges[1:] if x > 0 else edges[:-1]).nonzero()[0], levels, x) for x in sides
        ]
        return np.concatenate([self.edges[:0], *cuts])

    def divided(self, pieces: Array) -> Points:
        """The cuts that divide each panel evenly into so many."""
        counts = np.maximum(pieces, 1).astype(int)
        panel = np.arange(self.panels).repeat(counts - 1)
        place = 1 + np.arange(len(panel)) - np.searchsorted(panel, panel)
        return np.asarray(self.edges[panel] + 1j * (self.widths[panel] * place / counts[panel]))

    def broadened(self, count: int) -> "Mesh":
        """With no panel much wider than 1/count of the interval."""
        return self.with_edges(self.divided(np.round(self.widths / self.widths.sum() * count)))
