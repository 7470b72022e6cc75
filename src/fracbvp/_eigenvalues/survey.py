"""All that one mesh has to say: its modes, and where it is too coarse for them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from .._collocation.indicators import Assessment
from .._collocation.result import Result
from .._progress import report
from .._types import Array
from .clusters import Cluster
from .pencil import Pencil
from .polishing import Mode, judged, polished
from .search import Search

# A mesh that misses an eigenvalue near the shift also misses part of the response to a force there.
# So that response must meet the first goal. While it misses the second, no values are sought.
_FORCED_GOAL, _FORCED_ROUGHLY = 1e-6, 1e-4
# Its errors do not count on panels so narrow that only a singular point leads to them.
_NARROW = 1e-9
# Once this many clusters ask for a finer mesh, the rest are not asked.
_ENOUGH = 3


class Survey:
    """It works out no more than is asked for.

    Attributes:
        blind: the mesh is too coarse to show the values near the shift.
        jumps: those in t that the mesh does not know yet.
    """

    def __init__(
        self, pencil: Pencil, near: complex, count: int, shift: complex, closely: bool
    ) -> None:
        self.pencil, self._near, self._closely = pencil, near, closely
        self.search = Search(pencil, near, count, shift)
        self._equations, self._iterate = pencil.at(self.search.shift, True), self.search.forced
        forced, self.jumps = judged(self._equations, self._iterate, closely)
        wide = np.where(pencil.space.mesh.widths > _NARROW, forced.by_panel, 0)
        share = wide.sum() / (forced.by_panel.sum() or 1)
        self._forced = replace(forced, by_panel=wide, discretization=share * forced.discretization)
        error, floor = map(forced.relative, (self._forced.discretization, forced.floor))
        self.blind = error > max(_FORCED_ROUGHLY, floor)
        self._polished: dict[Cluster, list[Mode]] = {}

    @cached_property
    def clusters(self) -> list[Cluster]:
        return [] if self.blind else self.search.clusters()

    def modes(self) -> list[Mode]:
        return [mode for modes in self._farthest_first() for mode in modes]

    def horizon(self) -> float:
        """No value is missing among the modes nearer than this."""
        lost = [cluster for cluster in self.clusters if not self._modes_of(cluster)]
        distances = [abs(cluster.centre - self._near) for cluster in lost]
        return 0.0 if self.blind else min(distances, default=math.inf)

    def as_result(self, target: float) -> Result:
        """One for the core to refine by: on each panel, the function that does worst there."""
        space, forced = self.pencil.space, self._iterate
        parts = [(forced.state.x, _weighed(self._forced, _FORCED_GOAL, target))]
        unresolved = 0
        for modes in self._farthest_first():
            parts += [(mode.x, _weighed(mode.assessment, target, target)) for mode in modes]
            unresolved += any(mode.discretization > max(target, mode.floor) for mode in modes)
            if unresolved == _ENOUGH:
                break
        assessments = [assessment for _, assessment in parts]
        by_panel = np.array([assessment.by_panel for assessment in assessments])
        worst, panels = by_panel.argmax(axis=0), np.arange(space.mesh.panels)
        error = max(assessment.relative(assessment.discretization) for assessment in assessments)
        assessment = replace(
            self._forced,
            discretization=error * self._forced.scales,
            floor=np.zeros_like(self._forced.floor),
            by_panel=by_panel[worst, panels],
            at_edges=np.array([part.at_edges for part in assessments])[worst, :, panels].T,
            rates=np.max([part.rates for part in assessments], axis=0),
        )
        # The core compares the ends from one mesh to the next, so there it must see one function.
        x, worst[[0, -1]] = forced.state.x.real.copy(), min(1, len(parts) - 1)
        space.leading(x)[:] = np.array([self._shape(*part) for part in parts])[worst, panels]
        iterate = replace(forced, state=replace(forced.state, x=x))
        return Result(self._equations, iterate, assessment, [])

    def _farthest_first(self) -> Iterator[list[Mode]]:
        """They tend to ask most of the mesh."""
        return map(self._modes_of, reversed(self.clusters))

    def _modes_of(self, cluster: Cluster) -> list[Mode]:
        if cluster not in self._polished:
            panels, done = self.pencil.space.mesh.panels, len(self._polished)
            report(f"{panels} panels, {done / len(self.clusters):.0%} of the values")
            modes = polished(self.pencil, cluster, self.search.weights, self._closely)
            self._polished[cluster] = modes
            self.jumps = self.jumps or [x for mode in modes[:1] for x in mode.jumps]
        return self._polished[cluster]

    def _shape(self, x: Array, assessment: Assessment) -> Array:
        """Its v in the units of the forced response, turned so that its tail is real."""
        assert self._iterate.linearisation
        space = self.pencil.space
        units = self._iterate.linearisation.units.balanced[: space.functions]
        v = space.leading(x) / ((assessment.sizes / units).max() or 1)
        last = space.mesh.rule.to_legendre[-1:] @ v
        return np.asarray((v * np.exp(-1j * np.angle(last))).real)


def _weighed(assessment: Assessment, goal: float, target: float) -> Assessment:
    """So that it meets the target when it meets its own goal, or only round-off is left."""
    factor = target / max(goal, assessment.relative(assessment.floor))
    errors, by_panel = factor * assessment.discretization, factor * assessment.by_panel
    return replace(assessment, discretization=errors, by_panel=by_panel)
