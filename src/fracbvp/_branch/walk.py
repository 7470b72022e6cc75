"""One way along a branch: predict, correct, check the step, and go on until an end."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from .._collocation import newton
from .._collocation.refusals import Refusal
from .._collocation.splitting import coarsened
from .._model.solution import Solution
from .._progress import report
from .._types import Array
from .crossings import crossing
from .family import Family, Linearised, Lost
from .geometry import Arc, Gauge, Point, combined
from .limits import Asymptote, Edge, Range, asymptote
from .locating import Fold, confirmed, confirmed_at, fold_on, point_at, point_on, turning_share

MAX_STEPS = 1000
# Lengths are those of a gauge: each function in its largest size so far, the parameter in its range.
_FIRST_STEP, _LONGEST, _LONGEST_IF_STRAIGHT, _SHORTEST = 0.1, 0.3, 4.0, 1e-8
_SHARE_OF_RANGE, _GROWTH = 1 / 8, 2.5
_AIMED_BEND, _MAX_BEND, _STRAIGHT = 0.15, 0.3, 0.01
# What a step this short still meets is real: a branch point or a cusp, and a corner.
_AT_CROSSING, _AT_CORNER = 2e-4, 1e-6
# A point becomes a solution once length and bend since the last one add up to this.
_SPACING = 0.04
_MAX_UNCONFIRMED = 4
# A rate of the parameter below this, relative, has no sign.
_NO_RATE = 1e-9


@dataclass(eq=False)
class Stop:
    """A point of the branch, and what is known there."""

    point: Point
    solution: Solution | None = None
    fold: Fold | None = None
    is_crossing: bool = False


class _TooLong(Exception):  # noqa: N818
    def __init__(self, share: float, cause: str) -> None:
        super().__init__(cause)
        self.share = share


def weights_for(family: Family, sizes: Array, value: float, limits: Range) -> Array:
    """What has been zero so far has no weight, nor has a constant that stands for a sample."""
    weights = np.where(sizes > 0, 1 / sizes, 0)
    weights[family.functions + family.index :] = 0
    weights[family.functions + family.index] = 1 / max(limits.width, abs(value) / 10)
    return weights


class Walk:
    """After ``run``, ``arcs[i]`` joins ``stops[i]`` to ``stops[i + 1]``, and holds no fold."""

    def __init__(self, family: Family, start: Stop, limits: Range) -> None:
        self._family, self._limits = family, limits
        self.stops, self.arcs = [start], list[Arc]()
        self.end, self.complete, self.closed = "", True, False
        self.asymptote: Asymptote | None = None
        self._largest, self._mesh = start.point.sizes, start.point.mesh
        self._lean_panels, self._doubt = self._mesh.panels, ""
        self._last_step: Arc | None = None
        self._since_solution, self._unconfirmed, self._corners = 0.0, 0, 0

    def run(self) -> "Walk":
        length, gauge, cause = _FIRST_STEP, None, ""
        for step in range(1, MAX_STEPS + 1):
            here = self.stops[-1].point
            report(f"step {step}, {self._family.name} = {here.value:.6g}")
            gauge = Gauge.along(here.tangent, self._weights(here), gauge)
            rate = abs(here.rate) / gauge.length(here.tangent)
            if rate * length > _SHARE_OF_RANGE * self._limits.width:
                length = _SHARE_OF_RANGE * self._limits.width / rate
            try:
                length = self._step(here, gauge, length)
            except _TooLong as error:
                length, cause = length * error.share, str(error)
            except (Refusal, Lost) as error:
                length, cause = length / 3, self._cause(error)
            if self.end:
                return self
            if length < _SHORTEST or self._unconfirmed >= _MAX_UNCONFIRMED:
                return self._given_up(self._doubt if self._unconfirmed else cause)
        return self._given_up(f"it has taken the limit of {MAX_STEPS} steps")

    def _step(self, here: Point, gauge: Gauge, length: float) -> float:
        """Returns the length of the next one."""
        family, level = self._family, gauge.level(here.place) + length
        expected = combined([1, length / gauge.level(here.tangent)], [here.place, here.tangent])
        behind = self._last_step and Arc(self._last_step.start, here, gauge)
        if behind and behind.forward and length <= 2 * _GROWTH * behind.span:
            expected = behind.at(1 + length / behind.span)
        value = float(expected.curve.constants[family.index])
        if edge := self._limits.passed_by(value):
            share = (edge.value - here.value) / (value - here.value)
            if share == 0 and here.rate * (value - here.value) > 0:
                self._finish(edge)
                return length
            # The equations may have no value beyond the edge. If it is out of reach, step as usual.
            with suppress(Refusal, Lost, _TooLong):
                start = combined([1 - share, share], [here.place, expected]).curve
                curve = family.resolved(family.held(edge.value), start, self._mesh)
                return self._take(here, family.linearised(curve, gauge), gauge, length)
        curve = family.resolved(family.cut(gauge, level), expected.curve, self._mesh)
        return self._take(here, family.linearised(curve, gauge), gauge, length)

    def _take(self, here: Point, found: Linearised, gauge: Gauge, length: float) -> float:
        there = found.point
        arc = Arc(here, there, replace(gauge, weights=self._weights(there)))
        if not (arc.forward and arc.length <= 4 * max(length, not here.sizes.all())):
            raise _TooLong(1 / 3, "the branch breaks off")
        is_corner = not arc.bend <= _MAX_BEND
        if is_corner and (length > _AT_CORNER or self._corners > 2):
            raise _TooLong(max(0.2, _AIMED_BEND / arc.bend), "the branch is not smooth")
        crossed = None if is_corner else crossing(arc, found)
        if arc.span > _AT_CROSSING:
            if crossed is not None:
                share = max(0.85 * crossed - 0.1 * (arc.span < 4 * _AT_CROSSING), 0.05)
                raise _TooLong(share * arc.span / length, "another branch is too near")
            if self._may_hide_folds(arc):
                raise _TooLong(0.4 * arc.span / length, "two folds are too near")

        closing = self._closing(arc)
        arc = closing or arc
        stops = [*self._inner_stops(arc, crossed), self.stops[0] if closing else Stop(arc.end)]
        self._extend(stops, arc.gauge)
        if closing and not self.end:
            self.end, self.closed = "The branch closes on itself.", True
        self._largest = np.maximum(self._largest, there.sizes)
        self._last_step = None if is_corner else arc
        self._corners = self._corners + 1 if is_corner else 0
        self._since_solution += arc.length + arc.bend * (not is_corner)
        if not self.end and self._since_solution >= _SPACING:
            self._confirm_last()
            self._look_for_infinity()
        self._adopt_mesh(there)
        straight = max(arc.bend, abs(np.log(abs(arc.slopes[1] / arc.slopes[0])))) < _STRAIGHT
        growth = _GROWTH if is_corner else min(_GROWTH, _AIMED_BEND / max(arc.bend, 1e-9))
        return min(length * growth, _LONGEST_IF_STRAIGHT if straight else _LONGEST)

    def _has_slope(self, arc: Arc) -> bool:
        return bool(abs(arc.slopes).max() > _NO_RATE * abs(arc.end.value) * arc.length)

    def _may_hide_folds(self, arc: Arc) -> bool:
        """If the parameter's slope dips through 0 and back, or nearer to it than a cubic can tell."""
        a, b, c = np.polyder(arc.cubic)
        if not self._has_slope(arc) or abs(a) < _NO_RATE * abs(arc.end.value):
            return False
        vertex, least = -b / (2 * a), c - b * (b / (4 * a))
        dips = 0 < vertex < 1 and (np.sign(arc.slopes) == -np.sign(least)).all()
        return bool(dips or (-0.2 < vertex < 1.2 and abs(least) < 0.03 * abs(a)))

    def _inner_stops(self, arc: Arc, crossed: float | None) -> list[Stop]:
        turns = (arc.start.rate > 0) != (arc.end.rate > 0) and self._has_slope(arc)
        if crossed is not None:
            # No solve is possible there. The tip of a pitchfork turns, but is no fold.
            share = float(np.clip(turning_share(arc) if turns else crossed, 1e-3, 1 - 1e-3))
            tangent = combined([1, -1], [arc.at(share + 1e-3), arc.at(share - 1e-3)])
            point = replace(arc.end, place=arc.at(share), tangent=tangent)
            return [Stop(point, is_crossing=True)]
        if not turns:
            return []
        fold = fold_on(self._family, arc)
        return [Stop(fold.point, fold.solution, fold)]

    def _closing(self, arc: Arc) -> Arc | None:
        """The part of the arc up to the walk's start, if it passes through that."""
        first, gauge = self.stops[0].point, arc.gauge
        share = arc.share_of(first.place)
        if len(self.stops) < 3 or not 0 < share <= 1 or gauge.level(first.tangent) <= 0:
            return None
        if gauge.distance(first.place, arc.at(share)) > arc.length / 4:
            return None
        if gauge.distance(first.place, point_on(self._family, arc, share).place) > _AT_CORNER:
            return None
        return Arc(arc.start, first, gauge)

    def _extend(self, stops: list[Stop], gauge: Gauge) -> None:
        """By these stops, as far as they lie in the range. If this raises, nothing has changed."""
        family, kept, edge = self._family, [self.stops[-1]], None
        for stop in stops:
            last, value = kept[-1].point, stop.point.value
            edge = self._limits.passed_by(value)
            if edge and stop.fold and abs(value - edge.value) <= stop.fold.reach:
                edge = None  # the fold only touches it
            if edge and not self._limits.passed_by(last.value) and last.value != edge.value:
                near = point_at(family, Arc(last, stop.point, gauge), edge.value)
                curve = family.resolved(family.held(edge.value), near.place.curve, near.mesh)
                kept.append(Stop(family.linearised(curve, gauge).point))
            if edge:
                break
            kept.append(stop)
        self.arcs += [Arc(start.point, end.point, gauge) for start, end in pairwise(kept)]
        self.stops += kept[1:]
        if edge:
            self._finish(edge)

    def _finish(self, edge: Edge) -> None:
        if self.stops[-1].solution or self._confirm_last():
            self.end = edge.sentence
        else:
            self._given_up(self._doubt)

    def _confirm_last(self) -> bool:
        stop, gauge = self.stops[-1], self.arcs[-1].gauge
        try:
            if stop.point.value in (edge.value for edge in self._limits):
                stop.solution = confirmed_at(
                    self._family, stop.point.value, stop.point.place, gauge
                )
            else:
                stop.solution = confirmed(self._family, stop.point, gauge)
        except (Refusal, Lost) as error:
            self._unconfirmed, self._doubt = self._unconfirmed + 1, self._cause(error)
        else:
            self._unconfirmed = 0
        self._since_solution = 0
        return not self._unconfirmed

    def _look_for_infinity(self) -> None:
        if self.stops[-1].solution:
            points = [stop.point for stop in self.stops]
            self.asymptote = asymptote(self._family, points, self._limits)
            self.end = self.asymptote.sentence if self.asymptote else ""

    def _given_up(self, cause: str) -> "Walk":
        """Back to the last point that can be confirmed."""
        tries = 3
        while not (self.stops[-1].solution or (tries > 0 and self._confirm_last())):
            tries -= 1
            del self.stops[-1], self.arcs[-1]
        where = f"{self._family.name} = {self.stops[-1].point.value:.10g}"
        self.end = f"The branch could not be followed past {where}: {cause.rstrip('.')}."
        self.complete = False
        return self

    def _cause(self, error: Refusal | Lost) -> str:
        """Without the advice to try a guess, which a walk has no use for."""
        failure, posed = getattr(error, "failure", None), self._family.posed
        if failure in (newton.UNDEFINED, newton.BLOCKED):
            return f"beyond it, {posed.subject} has no real, finite value{posed.undefined_note()}"
        if failure:
            return "Newton's method finds no solution beyond it"
        return (
            str(error)
            if isinstance(error, Lost) or error.estimate < 1
            else str(error).split(". ")[0]
        )

    def _weights(self, point: Point) -> Array:
        sizes = np.maximum(self._largest, point.sizes)
        return weights_for(self._family, sizes, point.value, self._limits)

    def _adopt_mesh(self, point: Point) -> None:
        """Once it has grown by a third, drop what a layer has left behind."""
        self._mesh = point.mesh
        if self._mesh.panels > 4 + 1.3 * self._lean_panels:
            self._mesh = coarsened(
                point.place.curve, point.units, min(self._family.tol, 1e-8) / 100
            )
            self._lean_panels = self._mesh.panels
