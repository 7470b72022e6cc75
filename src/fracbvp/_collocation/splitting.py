"""The next mesh: cut where the error is made, in the way that its shape asks for."""

import math
from dataclasses import replace

import numpy as np

from .._types import Array
from .history import Merge
from .indicators import Assessment
from .mesh import RATIO, Mesh
from .piecewise import Piecewise

# The last Legendre coefficients show a panel's trouble. Their signs alternate if it lies to the
# left and agree if to the right; they fall by less than this over their span if it is at the edge.
_TELLING, _SLOW_DECAY = 5, 0.1
# Gauss collocation carries an unresolved layer, undamped, across panels wider than the first of
# these, in the layer's own lengths. A panel as wide as the second resolves it.
_STIFF, _RESOLVED = 60.0, 6.0
_MAX_PIECES, _FIRST_LEVELS, _MAX_LEVELS = 4, 12, 64


class Splitter:
    """It remembers what grading toward each edge has achieved, to judge how much more it takes."""

    def __init__(self, memory: bool) -> None:
        self._memory = memory
        self._graded: dict[tuple[float, int], tuple[float, float, int]] = {}

    def split(self, curve: Piecewise, assessment: Assessment, goal: float) -> Mesh:
        mesh, errors = curve.mesh, assessment.by_panel
        # While one panel's error swamps the rest, theirs say little about the final solution.
        share = max(goal / (2 * math.sqrt(mesh.panels)), 1e-5 * errors.max())
        share = min(share, errors.max() / 2)
        chosen = (errors > min(share, _bearable(assessment, goal))).nonzero()[0]
        side, steep = _shapes(mesh, curve.v[chosen])
        hidden = assessment.at_edges[:, chosen] > 0.5
        side, steep = np.select(list(hidden), [-1, 1], side), steep | hidden.any(axis=0)
        if self._memory:
            singular = mesh.at_origin[chosen] & ((chosen == 0) | (side < 0))
            side, steep = np.where(singular, -1, side), steep | singular
        steep &= side != 0
        stiffness = (assessment.rates * mesh.widths)[chosen]

        cuts = []
        for panel, toward in zip(chosen[steep].tolist(), side[steep].tolist(), strict=True):
            levels = self._levels(mesh, panel, toward, max(errors[panel] / share, 2))
            cuts.append(graded_cuts(mesh, panel, toward, levels))
        ends = np.append(mesh.at_origin[:-1], True)
        for toward in (-1, 1):
            layered = (stiffness > _STIFF) & ends[chosen + (toward > 0)]
            for panel, width in zip(chosen[layered].tolist(), stiffness[layered], strict=True):
                levels = math.ceil(min(math.log(_RESOLVED / width, RATIO), _MAX_LEVELS))
                cuts.append(graded_cuts(mesh, panel, toward, levels))

        needed = np.ceil((errors[chosen] / share) ** (1 / (mesh.points - 2)))
        pieces = np.where(steep, 1, np.clip(needed, 2, _MAX_PIECES))
        for count in range(2, _MAX_PIECES + 1):
            even = np.arange(1, count) / count
            leaning = (RATIO**-even - 1) / (1 / RATIO - 1)
            panels = chosen[pieces == count]
            shares = np.array([even, 1 - leaning, leaning])[side[pieces == count]]
            cuts.append((mesh.edges[panels, None] + mesh.widths[panels, None] * shares).ravel())
        return mesh.with_edges(np.concatenate(cuts))

    def _levels(self, mesh: Mesh, panel: int, toward: int, excess: float) -> int:
        key, width = (mesh.edges[panel + (toward > 0)], toward), mesh.widths[panel]
        levels = 2
        if key in self._graded:
            wider, larger, earlier = self._graded[key]
            gain = math.log(larger / excess) / max(math.log(width / wider, RATIO), 0.5)
            levels = math.ceil(min(math.log(excess) / max(gain, 1e-9), 3 * earlier, _MAX_LEVELS))
        elif self._memory and toward < 0 and mesh.at_origin[panel]:
            # Each graded panel cuts a bounded v's error at least fourfold; most do better.
            levels = math.ceil(min(math.log(excess, 16), _FIRST_LEVELS))
        self._graded[key] = width, excess, max(levels, 1)
        return max(levels, 1)


def _bearable(assessment: Assessment, goal: float) -> float:
    """The largest error of a panel that can stay: many small ones may add up."""
    errors = np.sort(assessment.by_panel)
    sums = errors.cumsum() * assessment.relative(assessment.discretization) / errors.sum()
    return float(max(errors[sums <= goal / 2].max(initial=0), 1e-5 * errors[-1]))


def graded_cuts(mesh: Mesh, panel: int, toward: int, levels: int) -> Array:
    edge = mesh.edges[panel + (toward > 0)]
    return np.asarray(edge - toward * mesh.widths[panel] * RATIO ** np.arange(1, levels + 1))


def coarsened(curve: Piecewise, units: Array, goal: float) -> Mesh:
    """Without the edges that this curve does not need: a layer moves on during continuation."""
    mesh, v = curve.mesh, curve.v
    orders = np.minimum(curve.orders, 1)
    for first in (1, 2):  # neighbours pair up in two ways
        kept = np.ones(mesh.panels, dtype=bool)
        kept[first::2] = mesh.at_origin[first:-1:2]
        merge = Merge.keeping(mesh.edges, kept.nonzero()[0], mesh.points)
        lost = abs(mesh.rule.to_legendre[-3:] @ merge(v)).max(axis=1)
        # Against the size of the derivative that v integrates to, which is large in a layer.
        scale = units + (abs(v).mean(axis=1) * mesh.widths[:, None] ** orders).max(axis=0)
        errors = (lost * np.diff(merge.edges)[:, None] ** orders / scale).max(axis=1)
        kept |= (errors > goal)[np.cumsum(kept) - 1]
        merge = Merge.keeping(mesh.edges, kept.nonzero()[0], mesh.points)
        mesh, v = replace(mesh, edges=merge.edges), merge(v)
    return mesh if mesh.panels < curve.mesh.panels else curve.mesh


def _shapes(mesh: Mesh, v: Array) -> tuple[np.ndarray, np.ndarray]:
    """For each panel, the side of its trouble (-1, 0 or 1), and whether that is at the edge."""
    last = mesh.rule.to_legendre[-_TELLING:] @ v
    roughest = np.nan_to_num(abs(last[:, -2:]).max(axis=1) / abs(v).max(axis=1)).argmax(axis=1)
    last = last[np.arange(len(v)), :, roughest]
    products = np.sign(last[:, 1:]) * np.sign(last[:, :-1])
    side = (products > 0).all(axis=1).astype(int) - (products < 0).all(axis=1)
    return side, abs(last[:, -1]) > _SLOW_DECAY * abs(last[:, 0])
