"""The next mesh: cut where the error is made, in the way that its shape asks for."""

import math
from dataclasses import replace

import numpy as np

from ..._types import Array
from ..discrete.gauss import POINTS, TO_LEGENDRE
from ..discrete.history import Merge
from ..discrete.mesh import RATIO, Mesh, Points, distance
from ..discrete.piecewise import Piecewise
from ..linear import Modes
from .bound import Bound

# These are tuned on Cash and Mazzia's test set and on the hard problems.
# The last Legendre coefficients show a panel's trouble. Their signs alternate if it lies to the
# left and agree if to the right; they fall by less than this over their span if it is at the edge.
_TELLING, _SLOW_DECAY = 5, 0.1
_MAX_PIECES, _FIRST_LEVELS, _MAX_LEVELS = 4, 12, 64
# While one panel's error swamps another's by this factor, that says little about the final one.
_SWAMPED = 1e5
# An error above this shows a mesh that does not follow the solution at all.
_BLIND = 1e-2
# Grading is given up if the error has not halved while the panel shrank by this factor.
_IN_VAIN = 1e-40
# The panels' errors in a wave add in squares, and then to this many times as much.
_WAVE_MARGIN = 50


class Splitter:
    """It remembers what grading toward each edge has achieved, to judge how much more it takes."""

    def __init__(self, sides: tuple[int, ...], max_panels: int) -> None:
        """``sides`` are those of a panel at which an anchor makes the solution singular."""
        self._sides, self._max_panels = sides, max_panels
        self._graded: dict[tuple[complex, int], tuple[float, float, int]] = {}
        self._last_fall: dict[tuple[complex, int], tuple[float, float]] = {}

    def cuts(self, mesh: Mesh, bound: Bound, goal: float) -> Points:
        """None, if most of the error is made where no cut is possible."""
        errors = bound.by_panel
        if bound.discretization > _BLIND and len(even := self._for_waves(mesh, bound, goal)):
            return even
        share = max(goal / (2 * math.sqrt(mesh.panels)), errors.max() / _SWAMPED)
        share = min(share, errors.max() / 2)
        chosen = (errors > min(share, _bearable(bound, goal))).nonzero()[0]
        side, steep = _shapes(bound.v[chosen])
        hidden = 2 * bound.at_edges[:, chosen] > 1  # most of the defect
        side, steep = (
            np.where(hidden[0], -1, np.where(hidden[1], 1, side)),
            steep | hidden.any(axis=0),
        )
        for toward in self._sides:
            at_end = chosen == (mesh.panels - 1) * (toward > 0)
            singular = mesh.at_anchor[chosen + (toward > 0)] & (at_end | (side == toward))
            side, steep = np.where(singular, toward, side), steep | singular
        steep &= side != 0

        # An unresolved layer is carried undamped across the stiff panels, which are not to blame.
        cuts: list[Points] = [np.empty(0, dtype=complex)]
        for toward in (-1, 1):
            for panel in chosen[mesh.at_anchor[chosen + (toward > 0)]].tolist():
                cuts.append(_layer_cuts(mesh, bound.modes, panel, toward))

        stuck = np.zeros(mesh.panels, dtype=bool)
        for panel, toward in zip(chosen[steep].tolist(), side[steep].tolist(), strict=True):
            levels = self._levels(mesh, panel, toward, errors[panel], share)
            cuts.append(mesh.graded(np.array([panel]), levels, toward))
            stuck[panel] = not levels
        stuck |= mesh.widths < 2 / RATIO * np.maximum(
            mesh.min_width(mesh.edges[:-1]), mesh.min_width(mesh.edges[1:])
        )
        if errors[stuck].sum() > errors.sum() / 2:
            return cuts[0]

        if len(bound.kinks):
            cuts.append(bound.kinks[np.isin(mesh.locate(bound.kinks)[0], chosen)])
        needed = np.ceil((errors[chosen] / share) ** (1 / (POINTS - 2)))
        pieces = np.where(steep, 1, np.minimum(np.maximum(needed, 2), _MAX_PIECES))
        for count in set(pieces.astype(int).tolist()) - {1}:
            even = np.arange(1, count) / count
            leaning = (RATIO**-even - 1) / (1 / RATIO - 1)
            shares = np.array([even, -leaning, leaning])[side[pieces == count]]
            cuts.append(mesh.at(shares, chosen[pieces == count]).ravel())
        return np.concatenate(cuts)

    def _for_waves(self, mesh: Mesh, bound: Bound, goal: float) -> Points:
        """Refining by the error alone would take a round for every few waves.

        Over k radians, a wave's Legendre coefficient of degree n is about (k/4)^n/n!.
        """
        radians = bound.modes.waves()
        allowed = goal / (_WAVE_MARGIN * math.sqrt(radians.sum() + 1))
        pieces = np.round(radians / (4 * (allowed * math.factorial(POINTS)) ** (1 / POINTS)))
        if pieces.max() <= 2:
            return np.empty(0, dtype=complex)
        finer = mesh.with_edges(mesh.divided(np.minimum(pieces, self._max_panels)))
        # A singular start has to be graded on the scale of the waves, not of the interval.
        return np.append(finer.edges, finer.around(finer.at_anchor, 3, self._sides))

    def _levels(self, mesh: Mesh, panel: int, toward: int, error: float, share: float) -> int:
        key, width = (mesh.edges[panel + (toward > 0)], toward), mesh.widths[panel]
        levels, excess = 2, max(error / share, 2)
        if key in self._graded:
            wider, larger, earlier = self._graded[key]
            gain = math.log(larger / error) / max(math.log(width / wider, RATIO), 0.5)
            # A layer shows no gain until it is reached, so the depth only doubles at most.
            most = min(max(3 * earlier, math.log(width, RATIO)), _MAX_LEVELS)
            levels = math.ceil(min(math.log(excess) / max(gain, 1e-9), most))
        elif toward in self._sides and mesh.at_anchor[panel + (toward > 0)]:
            # Each graded panel cuts a bounded v's error at least fourfold; most do better.
            levels = math.ceil(min(math.log(excess, 16), _FIRST_LEVELS))
        self._graded[key] = width, error, max(levels, 1)
        if error < self._last_fall.setdefault(key, (width, error))[1] / 2:
            self._last_fall[key] = width, error
        return max(levels, 1) if width > _IN_VAIN * self._last_fall[key][0] else 0


def growth_cuts(mesh: Mesh, modes: Modes, limit: int) -> Points | None:
    """None if no growing mode asks for any. There are none if it asks for too many panels."""
    pieces, ends = modes.uncontrolled(), modes.unresolved_ends()
    if not (ends or pieces.max() > 1):
        return None
    even = mesh.divided(pieces if pieces.sum() <= limit else 0 * pieces)
    return np.concatenate([even, *(_layer_cuts(mesh, modes, *end) for end in ends)])


def _layer_cuts(mesh: Mesh, modes: Modes, panel: int, toward: int) -> Points:
    levels = math.ceil(min(math.log(modes.layer(panel, toward) or 1, 1 / RATIO), _MAX_LEVELS))
    # Where the layer is still large, its panels are halved too.
    halves = 2 * RATIO ** np.arange(max(levels - 1, 1), levels + 1)
    own = np.array([panel])
    return np.append(mesh.graded(own, levels, toward), mesh.at(-toward * halves, own))


def _bearable(bound: Bound, goal: float) -> float:
    """The largest error of a panel that can stay: many small ones may add up."""
    errors = np.sort(bound.by_panel)
    sums = errors.cumsum() * bound.discretization / errors.sum()
    return float(max(errors[sums <= goal / 2].max(initial=0), errors[-1] / _SWAMPED))


def _shapes(v: Array) -> tuple[np.ndarray, np.ndarray]:
    """For each panel, the side of its trouble (-1, 0 or 1), and whether that is at the edge."""
    last = TO_LEGENDRE[-_TELLING:] @ v
    roughest = np.fmax(abs(last[:, -2:]).max(axis=1) / abs(v).max(axis=1), 0).argmax(axis=1)
    last = last[np.arange(len(v)), :, roughest]
    turns = (last[:, 1:] / last[:, :-1]).real
    side = (turns > 0).all(axis=1).astype(int) - (turns < 0).all(axis=1)
    return side, abs(last[:, -1]) > _SLOW_DECAY * abs(last[:, 0])


def coarsened(curve: Piecewise, units: Array, goal: float) -> Mesh:
    """Without the edges that this curve does not need: a layer moves on during continuation."""
    mesh, v = curve.mesh, curve.v
    orders = np.minimum([operator.order for operator in curve.leading], 1)
    for first in (1, 2):  # neighbours pair up in two ways
        kept = np.ones(mesh.panels, dtype=bool)
        kept[first::2] = mesh.at_anchor[first:-1:2]
        merge = Merge.keeping(mesh.edges, kept.nonzero()[0])
        lost = abs(TO_LEGENDRE[-3:] @ merge(v)).max(axis=1)
        # Against the size of the derivative that v integrates to, which is large in a layer.
        scale = units[: len(orders)] + (abs(v).mean(axis=1) * mesh.widths[:, None] ** orders).max(
            axis=0
        )
        widths = distance(merge.edges[:-1], merge.edges[1:])
        kept |= ((lost * widths[:, None] ** orders / scale).max(axis=1) > goal)[np.cumsum(kept) - 1]
        merge = Merge.keeping(mesh.edges, kept.nonzero()[0])
        mesh, v = replace(mesh, edges=merge.edges), merge(v)
    return mesh if mesh.panels < curve.mesh.panels else curve.mesh
