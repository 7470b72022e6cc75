"""The pieces into which a kernel's range of integration is cut, for each t.

The first cuts are at the mesh's edges, on the diagonal, and wherever a part of the kernel that is
linear in s vanishes. A *cell* is held by its distances from the nearest such cut or anchor, its
*origin*, so that t - s keeps its digits. A cell is split in the middle or where the kernel jumps.
One that reaches close to its origin is cut into cells that are even in the logarithm of the
distance. There any power of the distance is an exponential, which Gauss's rule takes easily.
"""

from dataclasses import dataclass, fields, replace

import numpy as np

from ..._model.coupling import Coupling
from ..._model.posed import Times
from ..._types import EPS, Array, Indices
from .mesh import CLEARANCE, Mesh, Points, distance

# Cuts toward an origin, as logarithms. A cell whose ends' distances have the next ratio gets them,
# and one below the round-off gets them stretched. Tuned on weakly singular kernels.
_LADDER, _NEAR, _STRETCH = np.array([0, 1.5, 4, 9, 20, 40]), 4, 3
# No cell is narrower, so that a weak singularity does not overflow.
NARROWEST = 1e-270


@dataclass(frozen=True, eq=False)
class Cells:
    """Each runs from ``origin + way*near`` to ``origin + way*far``."""

    row: Indices
    panel: Indices
    origin: Points
    way: Array
    near: Array
    far: Array
    in_logarithm: np.ndarray
    is_whole: np.ndarray  # a panel
    other: Points  # the origin of its far end
    gap: Array  # from that end to that origin, if it is another

    def __getitem__(self, which: np.ndarray | slice) -> "Cells":
        return Cells(*(getattr(self, x.name)[which] for x in fields(self)))

    def split(self, jumps: Array) -> "Cells":
        """One with two origins gives each a half. Any other is cut where it jumps, if it does."""
        two = self.origin != self.other
        both, half = self[two], (self.far - self.near)[two] / 2
        plain = replace(both, is_whole=half < 0)
        parts = [
            replace(plain, far=both.near + half, other=both.origin),
            replace(plain, origin=both.other, way=-both.way, near=both.gap, far=both.gap + half),
            self[~two]._cut(jumps[~two]),
        ]
        return Cells(
            *(np.concatenate([getattr(part, x.name) for part in parts]) for x in fields(self))
        )

    def _cut(self, jumps: Array) -> "Cells":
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
            np.maximum(ladder, np.maximum(self.near, NARROWEST)[:, None]),
            middle[:, None],
        )
        cuts = np.column_stack([self.far, cuts[:, 1:], self.near])
        cell, piece = (cuts[:, 1:] < cuts[:, :-1]).nonzero()
        near, far, parts = cuts[cell, piece + 1], cuts[cell, piece], self[cell]
        in_logarithm = (near > 0) & (close | self.in_logarithm)[cell]
        return replace(parts, near=near, far=far, in_logarithm=in_logarithm, is_whole=near < 0)

    def places(self, shares: Array) -> tuple[Array, Array]:
        """The steps from each origin to these shares of its cell, and their slopes by the share."""
        near, far = self.near[:, None], self.far[:, None]
        steps, lengths = near + (far - near) * shares, (far - near).repeat(len(shares), axis=1)
        if (logs := self.in_logarithm).any():
            span = np.log1p((far - near)[logs] / near[logs])
            steps[logs] = near[logs] * np.exp(span * shares)
            lengths[logs] = span * steps[logs]
        return self.way[:, None] * steps, lengths


def first_cells(
    coupling: Coupling, mesh: Mesh, points: Points, times: Times
) -> tuple[Cells, Array]:
    """For these t, which have their nearest anchors. With the sign of each integral."""
    blur = abs(times.anchor)
    found = [mesh.points_from(*pair, blur) for pair in coupling.points(times)]
    signs = np.sign(distance(found[0], found[1]))
    cuts = np.column_stack([points, *found])
    cuts = np.where(np.isfinite(cuts), cuts, cuts[:, :1])
    for later in range(1, cuts.shape[1]):  # what only round-off tells apart is one cut
        for earlier in range(later):
            p, q = cuts[:, earlier], cuts[:, later]
            size = abs(p.imag) + abs(p.real) * (p.real != q.real)
            cuts[:, later] = np.where(abs(distance(p, q)) <= 2 * CLEARANCE * EPS * size, p, q)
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
    # Seen from afar, two origins on one side may tie. The one nearer to the cell serves both ends.
    own = np.where(distance(own, left) < 0, other, own)
    other = np.where(distance(right, other) < 0, own, other)
    panel = np.searchsorted(mesh.edges, left, "right") - 1
    inside, panel = (panel >= 0) & (panel < mesh.panels), np.clip(panel, 0, mesh.panels - 1)
    whole = inside & (left == mesh.edges[panel]) & (right == mesh.edges[panel + 1])
    start, end = distance(own, left), distance(own, right)
    way = np.sign(start + end)
    near, far = np.sort([way * start, way * end], axis=0)
    gap = distance(right, other)
    return Cells(row, panel, own, way, np.maximum(near, 0), far, far < 0, whole, other, gap), signs
