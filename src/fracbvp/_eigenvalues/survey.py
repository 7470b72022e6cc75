"""All that one mesh has to say: its modes, and what they ask of the next mesh."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._collocation import RESPONSE_GOAL, Demands, Refusal, refusals
from .._progress import report
from .._types import EPS
from . import failures
from .clusters import Cluster
from .pencil import Pencil
from .polishing import Mode, polished
from .search import Search

# A mesh that misses an eigenvalue near the shift also misses part of the response to a force there.
# So that response must meet the first goal. While it misses the second, no values are sought.
_FORCED_GOAL, _FORCED_ROUGHLY = 1e-5, 1e-3
# Its errors do not count on panels so narrow that only a singular point leads to them.
_NARROW = 1e-9
# Once this many clusters ask for a finer mesh, the rest are not asked.
_ENOUGH = 3


@dataclass(frozen=True, eq=False)
class Outcome:
    """The nearest modes in order, with none missing between them, and with their final errors."""

    modes: list[Mode]
    spare: list[Mode]  # beyond the count, but they may share a value with the last
    complete: bool  # there are enough, or no more
    cause: str = ""  # of a shortfall, unless that is round-off

    def meets(self, tol: float) -> bool:
        return self.complete and all(mode.meets(tol) for mode in self.modes)


class Survey:
    """It works out no more than is asked for.

    Attributes:
        blind: the mesh is too coarse to show the values near the shift.
    """

    def __init__(self, pencil: Pencil, near: complex, count: int, shift: complex) -> None:
        self.pencil, self.mesh, self._near, self._count = pencil, pencil.space.mesh, near, count
        self.search = Search(pencil, near, count, shift)
        self._assessment = self.search.forced
        forced = self._assessment.error
        wide = np.where(self.mesh.widths > _NARROW, forced.by_panel, 0)
        if not (pencil.has_none or np.isfinite(forced.by_panel).all()):
            self._assessment.check_defect(closely=False)
        share = wide.sum() / (forced.by_panel.sum() or 1)
        self._forced = replace(forced, by_panel=wide, of_defect=share * forced.of_defect)
        self.blind = self._forced.discretization > max(_FORCED_ROUGHLY, forced.floor)
        self._polished: dict[Cluster, list[Mode]] = {}

    def demands(self, goal: float, closely: bool) -> Demands:
        bounds, jumps = (
            [(self._forced, _FORCED_GOAL)],
            self._assessment.discontinuities(closely).jumps,
        )
        # A kernel's values soon fall into round-off r. In a response it passes for a defect that
        # does about r^2/eps, which no affordable mesh removes. Such a value stays unconfirmed.
        blurred = math.sqrt(EPS) if self.pencil.space.layout.has_kernel else math.inf
        unresolved = 0
        for modes in self._farthest_first():
            found = [*dict.fromkeys(mode.assessment for mode in modes)]
            bounds += [(one.error, goal) for one in found]
            if any(one.error.discretization > max(goal, one.error.floor) for one in found):
                unresolved += 1
            else:
                bounds += [(x.response, RESPONSE_GOAL) for x in found if x.error.floor <= blurred]
            if found and not len(jumps):
                jumps = found[0].discontinuities(closely).jumps
            if unresolved == _ENOUGH:
                break
        return Demands(bounds, jumps, None if self.pencil.has_none else self._assessment.modes)

    def outcome(self, tol: float, resolved: bool) -> Outcome:
        """Raises Refusal if nothing can be said."""
        if self._forced.discretization > max(_FORCED_ROUGHLY / 10, self._forced.floor):
            raise failures.NoSpectrum(
                refusals.where_unresolved(self._assessment.state, self._forced)
            )
        modes, causes = [], []
        for mode in (mode for modes in self._farthest_first() for mode in modes):
            try:
                modes.append(replace(mode, error=mode.error * mode.assessment.trust(tol)))
            except refusals.SingularEnd:
                raise
            except Refusal:
                modes.append(replace(mode, error=math.inf))
        lost = [cluster for cluster in self._clusters if not self._modes_of(cluster)]
        horizon = min((abs(cluster.centre - self._near) for cluster in lost), default=math.inf)
        order = [
            mode
            for mode in _nearest_first(modes, self._near, tol)
            if abs(mode.value - self._near) < horizon
        ]
        wanted, spare = (
            order[: self._count],
            [mode for mode in order[self._count :] if mode.meets(tol)],
        )
        complete = len(wanted) == self._count or (self.pencil.finite and not lost)
        for mode in wanted:
            found = mode.assessment
            if not (resolved or mode.meets(tol)) and found.error.discretization > found.error.floor:
                for fault in found.ends.faults.values():
                    raise refusals.singular_end(found.equations, found.state, fault)
                causes.append(refusals.where_unresolved(found.state, found.error))
        if not (complete and all(mode.meets(refusals.WORTH_TRYING / 10) for mode in wanted)):
            causes.append(failures.NO_MORE)
        return Outcome(wanted, spare, complete, causes[0] if causes else "")

    @cached_property
    def _clusters(self) -> list[Cluster]:
        return [] if self.blind else self.search.clusters()

    def _farthest_first(self) -> Iterator[list[Mode]]:
        """They tend to ask most of the mesh."""
        return map(self._modes_of, reversed(self._clusters))

    def _modes_of(self, cluster: Cluster) -> list[Mode]:
        if cluster not in self._polished:
            done = len(self._polished) / len(self._clusters)
            report(f"{self.mesh.panels} panels, {done:.0%} of the values")
            self._polished[cluster] = polished(self.pencil, cluster, self.search.weights)
        return self._polished[cluster]


def _nearest_first(modes: list[Mode], near: complex, tol: float) -> list[Mode]:
    """Among those equally near, within their errors, the lower and then the left comes first."""
    keys, tie, reach = {}, 0, -math.inf
    for mode in sorted(modes, key=lambda mode: abs(mode.value - near)):
        distance = abs(mode.value - near)
        slack = min(mode.error, tol * mode.scale) + 2 * EPS * distance
        tie, reach = tie + (distance - slack > reach), distance + slack
        keys[mode] = tie, mode.value.imag * (abs(mode.value.imag) > slack), mode.value.real
    return sorted(keys, key=keys.__getitem__)
