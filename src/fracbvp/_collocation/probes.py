"""The equations between the nodes, where collocation does not look."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from .._model.posed import Times
from .._types import Array, Indices
from .domain import Domain
from .equations import Equations, State, times_at
from .gauss import gauss_rule
from .mesh import Points

# No gap between probes exceeds 1/2048 of the interval. (widest panel, probes): a few fixed counts
# let panels share their matrices.
_KINDS = ((1 / 128, 16), (1 / 32, 64), (1 / 8, 256), (1 / 4, 512), (1 / 2, 1024), (1.0, 2048))
_WIDEST = np.array([widest for widest, _ in _KINDS])
# More probes close in on both edges, where a jump could hide from every Gauss rule.
EDGE_PROBES, _EDGE_RATIO = 12, 1 / 8
# In rounding errors of t: nearer to an edge, a probe could fall on the wrong side of a jump.
_CLEARANCE = 8


@dataclass(frozen=True, eq=False)
class Sheet:
    """The probes of those panels that have the same number of them."""

    panels: Indices
    shares: Array  # of a panel's width
    lengths: Array  # that each stands for, as shares too
    part: slice  # of all the probes


class Probes:
    """Terms are interpolated from the nodes, so ``values`` is 0 there.

    Unless they are searching for narrow features, a few on each panel will do.

    Attributes:
        values: the equations at every probe; NaN outside the domain.
        overshoot: for each function and panel, how far it leaves the domain.
    """

    def __init__(
        self,
        equations: Equations,
        state: State,
        domain: Domain,
        pinned: bool = False,
        searching: bool = True,
    ) -> None:
        self.equations, self.state, mesh = equations, state, equations.mesh
        self.guarded = domain.poles
        self._by_panel = state.terms.reshape(len(state.terms), mesh.panels, mesh.points)
        kinds = np.searchsorted(_WIDEST if searching else _WIDEST[:1], mesh.widths)
        self.sheets: list[Sheet] = []
        places, terms, start = [], [], 0
        for kind in sorted(set(kinds.tolist())):
            panels = (kinds == kind).nonzero()[0]
            shares, lengths, interpolation = _pattern(_KINDS[kind][1], mesh.points)
            stop = start + len(panels) * len(shares)
            self.sheets.append(Sheet(panels, shares, lengths, slice(start, stop)))
            places.append(self._places(panels, shares).ravel())
            terms.append((self._by_panel[:, panels] @ interpolation).reshape(len(state.terms), -1))
            start = stop
        self.times = times_at(equations.posed.interval, Points.at(np.concatenate(places)))
        self.terms = np.concatenate(terms, axis=1)
        values = equations.posed.equations(self.times, self.terms, state.constants)
        inside = np.isfinite(values).all(axis=0)
        inside &= domain.on_its_side(self.times, self.terms, state.constants)
        self.values = self._defects = values
        self.overshoot = np.zeros((len(equations.own_terms), mesh.panels))
        if pinned:
            true = state.space.terms(state.x[None], equations.own_terms)[0, :, : state.space.nodes]
            gaps = abs(true - state.terms[equations.own_terms])
            self.overshoot = gaps.reshape(*self.overshoot.shape, -1).max(axis=2)
        if not inside.all():
            self.values = np.where(inside, values, np.nan)
            self._mend((~inside).nonzero()[0], domain)

    def defects(self) -> Array:
        """The mean size of each equation on each panel: at its left edge, inside, at its right."""
        found = np.empty((3, len(self._defects), self.equations.mesh.panels))
        for sheet in self.sheets:
            sizes = abs(self._defects[:, sheet.part]).reshape(found.shape[1], len(sheet.panels), -1)
            found[:, :, sheet.panels] = (sizes @ sheet.lengths).transpose(2, 0, 1)
        return found

    def along(self, panels: Indices, shares: Array) -> tuple[Times, Array]:
        """The times and terms at these shares, a row for each of the panels."""
        mesh = self.equations.mesh
        basis = mesh.rule.lagrange(2 * shares - 1)
        terms = (basis @ self._by_panel[:, panels].transpose(1, 2, 0)).reshape(shares.size, -1)
        places = Points.at(self._places(panels, shares).ravel())
        return times_at(self.equations.posed.interval, places), terms.T

    def _places(self, panels: Indices, shares: Array) -> Array:
        mesh = self.equations.mesh
        left, right = mesh.edges[panels, None], mesh.edges[panels + 1, None]
        lowest = left + _CLEARANCE * mesh.resolution(left)
        highest = right - _CLEARANCE * mesh.resolution(right)
        return np.minimum(np.maximum(left + (right - left) * shares, lowest), highest)

    def _mend(self, outside: Indices, domain: Domain) -> None:
        """Judge a probe outside the domain by how far out it is, seen from the nearest node."""
        mesh, state = self.equations.mesh, self.state
        of_probe = [
            (s.panels.repeat(len(s.shares)), np.tile(s.shares, len(s.panels))) for s in self.sheets
        ]
        panels, shares = (np.concatenate(part)[outside] for part in zip(*of_probe, strict=True))
        between = (mesh.rule.nodes[1:] + mesh.rule.nodes[:-1]) / 4 + 0.5
        anchor = self._by_panel[:, panels, np.searchsorted(between, shares)]
        times, goal = Times(*(part[outside] for part in self.times)), self.terms[:, outside]
        reached = domain.reach(times, anchor, goal, state.constants)
        for row, term in enumerate(self.equations.own_terms):
            np.maximum.at(self.overshoot[row], panels, (1 - reached) * abs(goal - anchor)[term])
        found = domain.posed.equations(times, anchor, state.constants)
        # Where t itself is to blame, refine until a node lands there or the gap is negligible.
        typical = np.nanmax(abs(self.values), initial=0) + abs(state.terms[: len(found)]).mean()
        self._defects = self._defects.copy()
        self._defects[:, outside] = np.where(np.isfinite(found), found, typical or 1)


@cache
def _pattern(count: int, points: int) -> tuple[Array, Array, Array]:
    """Their places on [0, 1], the lengths they stand for in three zones, and the matrix to them."""
    near_edge = _EDGE_RATIO ** np.arange(EDGE_PROBES, 0, -1) / (2 * count)
    shares = np.concatenate([near_edge, (np.arange(count) + 0.5) / count, 1 - near_edge[::-1]])
    bounds = np.concatenate([[0], (shares[1:] + shares[:-1]) / 2, [1]])
    zones = np.repeat(np.eye(3), [EDGE_PROBES, count, EDGE_PROBES], axis=0)
    lengths = zones * (bounds[1:] - bounds[:-1])[:, None]
    return shares, lengths, gauss_rule(points).lagrange(2 * shares - 1).T
