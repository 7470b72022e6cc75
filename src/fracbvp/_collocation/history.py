"""The far past on a coarser mesh, which makes memory cost log N a point instead of N.

Seen from afar the kernel is a polynomial to round-off, so only v's low moments count. Panels that
lie far enough behind are merged, and v is projected onto the merged one, which keeps those moments.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._types import Array, Indices
from .gauss import gauss_rule
from .mesh import Mesh

# A merged panel lies at least this many of its widths behind. The kernel's interpolant on it then
# has an error of 9.9^-p.
_DISTANCE = 2.0


@dataclass(frozen=True, eq=False)
class Merge:
    """From the values on some panels to those on the coarser panels between ``edges``."""

    edges: Array
    firsts: Indices  # of the panels that make up each coarser one
    moved: Indices  # the panels that are merged with others
    projections: Array

    @classmethod
    def behind(cls, edges: Array, p: int) -> "Merge":
        """As coarse as points from the last edge on allow."""
        now, left, firsts = edges[-1], edges[0], [0]
        places = edges.tolist()
        for panel in range(1, len(edges) - 1):
            if now - places[panel + 1] < _DISTANCE * (places[panel + 1] - left):
                firsts.append(panel)
                left = places[panel]
        return cls.keeping(edges, np.array(firsts), p)

    @classmethod
    def keeping(cls, edges: Array, firsts: Indices, p: int) -> "Merge":
        bounds = np.append(firsts, len(edges) - 1)
        coarse, counts = edges[bounds], bounds[1:] - bounds[:-1]
        moved = (counts > 1).repeat(counts).nonzero()[0]
        parent = np.searchsorted(firsts, moved, "right") - 1
        width = (coarse[parent + 1] - coarse[parent])[:, None]
        share = (edges[moved + 1] - edges[moved])[:, None] / width
        rule = gauss_rule(p)
        z = 2 * (edges[moved] - coarse[parent])[:, None] / width + share * (rule.nodes + 1) - 1
        weighted = rule.lagrange(z) * (share * rule.weights)[:, :, None] / rule.weights
        return cls(coarse, firsts, moved, weighted.transpose(0, 2, 1))

    def __call__(self, values: Array) -> Array:
        """Values have the shape (panels, points, anything)."""
        projected = values.copy()
        projected[self.moved] = self.projections @ values[self.moved]
        return np.add.reduceat(projected, self.firsts)


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive panels, with their past."""

    panels: slice
    edges: Array  # of the merged past, then of its own panels
    merge: Merge | None  # to the next block's past


def blocks_of(mesh: Mesh, size: int) -> list[Block]:
    blocks, past = [], mesh.edges[:1]
    for start in range(0, mesh.panels, size):
        stop = min(start + size, mesh.panels)
        edges = np.concatenate([past, mesh.edges[start + 1 : stop + 1]])
        merge = Merge.behind(edges, mesh.points) if stop < mesh.panels else None
        blocks.append(Block(slice(start, stop), edges, merge))
        past = edges if merge is None else merge.edges
    return blocks


def sources(blocks: list[Block], v: Array) -> Iterator[Array]:
    """For each block, v on the panels between its edges."""
    past = v[:0]
    for block in blocks:
        values = np.concatenate([past, v[block.panels]]) if len(past) else v[block.panels]
        yield values
        if block.merge:
            past = block.merge(values)
