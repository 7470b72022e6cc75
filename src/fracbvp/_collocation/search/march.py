"""An initial value problem, marched panel by panel, with the mesh chosen on the way.

The width follows the local error, as an integrator's step does (Hairer, Norsett and Wanner, Solving
Ordinary Differential Equations I, section II.4).
"""

import numpy as np

from ..._model.posed import Posed
from ..._progress import report
from ..accuracy.refusals import Crawls, Halted, Refusal, no_value
from ..discrete.gauss import POINTS
from ..discrete.mesh import Mesh, distance
from ..discrete.piecewise import Piecewise
from ..newton.iteration import newton
from .continuation import TooLong, continued
from .front import Front, Trial

# These are tuned on the Brusselator and on the problems from the grammar. First, the safety factors
# on the width after a step that passed and one that failed, and the bounds on each one's factor.
_PASSED, _FAILED, _GROWTH, _SHRINKING = 0.85, 0.8, (0.5, 2.5), (1e-4, 0.7)
# The first width; the share that a failure of Newton's method leaves; how far a panel is stretched
# to reach an anchor; and its width over its distance from a singular one.
_FIRST_WIDTH, _RETREAT, _STRETCH, _GRADING = 1 / 8, 0.25, 1.2, 3.0
# Newton's method: its tolerance, and its Jacobians and least damping at an anchor and later on.
_NEWTON_TOL, _AT_ANCHOR, _LATER = 1e-8, (40, 2.0**-10), (8, 0.25)
# The pace is judged over this many panels. It may be this many times too slow, since it can change.
_WINDOW, _PATIENCE = 300, 3
# A function that has become small may grow again, so it keeps some digits down to this share.
_LOCAL_GOAL, _SMALLEST = 1e-7, 1e-200
# A function that is this much smaller than it was on a longer trial panel has only just begun.
_JUST_BEGUN = 1e-6
# So much growth since the last panel of this width is a blow-up.
_BLOW_UP, _WIDE = 1e4, 1e-4


def marched(posed: Posed, mesh: Mesh, goal: float, limit: int) -> Piecewise:
    """Through the mesh's anchors, on at most ``limit`` panels. Raises Halted."""
    return _March(posed, mesh, goal, limit).run()


class _March:
    def __init__(self, posed: Posed, mesh: Mesh, goal: float, limit: int) -> None:
        self._posed, self._mesh, self._goal, self._limit = posed, mesh, goal, limit
        self._front = Front(posed, mesh)
        self._seen, self._settled_size, self._earlier_size = 0 * self._front.sizes, 0.0, 0.0

    def run(self) -> Piecewise:
        for stop in self._mesh.anchors[1:].tolist():
            self._origin, self._stop, self._tried = self._front.edges[-1], complex(stop), np.inf
            continued(self._advance, _FIRST_WIDTH, _may_retry, 1 + _GRADING)
        return self._front.curve(whole=True)

    def _advance(self, wanted: float) -> float | None:
        front, goal, left = self._front, self._goal, self._front.edges[-1]
        behind, remaining = float(distance(self._origin, left)), float(distance(left, self._stop))
        narrowest = 4 * float(self._mesh.min_width(left))
        width = float(distance(left, left + 1j * max(wanted, narrowest)))  # as it will be stored
        if _STRETCH * width >= remaining:
            width = remaining if remaining < max(self._tried, 4 * narrowest) else remaining / 2
        self._tried, can_shrink = width, width > 4 * narrowest
        if (trial := self._solved(width, at_anchor=not behind)) is None:
            raise TooLong("", _RETREAT * width / wanted) if can_shrink else self._halted()
        error = self._error(trial, at_anchor=not behind)
        if not error <= goal and can_shrink:
            # The error falls like a high power of the width, but after an anchor like a low one.
            power = 1 / (2 if not behind and front.memory else POINTS)
            raise TooLong(
                "", np.clip(_FAILED * (goal / error) ** power, *_SHRINKING) * width / wanted
            )

        rest, self._tried = remaining - width, np.inf
        front.accept(self._stop - 1j * rest if rest < behind + width else left + 1j * width, trial)
        if width > _WIDE or not self._settled_size:
            self._settled_size = front.sizes.max()
        if (count := len(front.panels)) > self._limit or (count % _WINDOW == 0 and self._crawls()):
            raise self._halted(width)
        if count % 64 == 0:
            report(f"marching, {distance(front.edges[0], left) / self._mesh.widths.sum():.0%} done")
        growth = min(_PASSED * (goal / max(error, 1e-300)) ** (1 / POINTS), _GROWTH[1])
        if front.memory and width > behind / 2:  # still leaving a singular point behind
            growth = min(max(_GROWTH[1] * growth, 1), _GRADING * (behind + width) / width)
        return width * max(growth, _GROWTH[0]) if rest else None

    def _solved(self, width: float, at_anchor: bool) -> Trial | None:
        """At an anchor a derivative may have to be positive, as in log(u'), or negative."""
        front, patience = self._front, _AT_ANCHOR if at_anchor else _LATER
        front.try_width(width)
        last = front.panels[-1][-1] if front.panels else 0 * front.sizes
        for v in (last, 0 * last + 1, 0 * last - 1) if at_anchor else (last,):
            found = newton(front, np.tile(v, POINTS), _NEWTON_TOL, lambda: True, *patience)
            if not found.failure:
                return found.state
        return None

    def _error(self, trial: Trial, at_anchor: bool) -> float:
        """On the scale of the goal."""
        front = self._front
        local, lost = front.local_sizes(trial), front.local_errors(trial)
        self._seen = np.maximum(self._seen, local)
        sizes = np.maximum(front.sizes, np.maximum(local, front.effect(trial.x)))
        just_begun = sizes < _JUST_BEGUN * self._seen
        errors = lost / (np.where(just_begun, self._seen, sizes) + 1e-300)
        if not (front.memory or at_anchor):
            own = lost / np.maximum(local, _SMALLEST * sizes + 1e-300) * ~just_begun
            errors = np.maximum(errors, own * self._goal / max(self._goal, _LOCAL_GOAL))
        return float(errors.max())

    def _crawls(self) -> bool:
        """Whether at this pace it would run out of panels. Grading or a blow-up ends soon."""
        edges, size = self._front.edges, self._front.sizes.max()
        earlier, now = edges[-_WINDOW], edges[-1]
        way, left = distance(earlier, now), distance(now, self._mesh.edges[-1])
        grading = way > min(distance(self._origin, earlier), distance(now, self._stop))
        growing, self._earlier_size = size > 10 * self._earlier_size, size
        spare = self._limit - len(self._front.panels)
        return not (grading or growing) and bool(left / way * _WINDOW > _PATIENCE * spare)

    def _halted(self, width: float = 0) -> Halted:
        """A width is that of panels which have become too many."""
        size, edge = self._front.sizes.max(), np.array(self._front.edges[-1])
        where = f"t = {float(self._mesh.t(edge)):.6g}"
        kind = Halted
        if size > _BLOW_UP * self._settled_size > 0:
            cause = (
                f"the solution blows up near {where}, as far as floating point can follow it: it "
                f"reaches {size:.0e}, and cannot be continued."
            )
        elif width:
            kind = Crawls
            cause = (
                f"{self._limit} panels would not reach the end: at {where} the solution needs "
                f"them {width * self._mesh.unit:.0e} wide."
            )
        else:
            cause = (
                f"the solution cannot be continued past {where}: however short the step, "
                f"{no_value(self._posed)} or Newton's method finds no highest derivative."
            )
        return kind(cause, self._front.curve(whole=False))


def _may_retry(width: float, refusal: Refusal) -> bool:
    return isinstance(refusal, TooLong)
