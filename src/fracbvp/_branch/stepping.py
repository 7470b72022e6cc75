"""One step along a branch: predict, correct, and refuse what may have skipped something."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._collocation.refusals import Refusal
from .._collocation.splitting import coarsened
from .._types import Array
from .crossings import crossing
from .family import Family, Linearised, Lost, cause_of
from .geometry import Arc, Gauge, Point, Vector, combined
from .limits import Range

# Lengths are a gauge's: each function in its largest size so far, the parameter in its range.
_FIRST, _SHORTEST = 0.1, 1e-8
_LONGEST, _LONGEST_IF_UNBENT, _LONGEST_IF_LINEAR = 0.3, 0.7, 4.0
_SHARE_OF_RANGE, _GROWTH = 1 / 8, 2.5
_AIMED_BEND, _MAX_BEND, _UNBENT = 0.15, 0.3, 0.02
# What a step this short still meets is real: a branch point or a cusp, and a corner.
_AT_CROSSING, _AT_CORNER = 2e-4, 1e-6
_AIMED_RISK, _MAX_CORNERS_IN_A_ROW = 0.5, 3
# A branch that meets an edge with less than this share of its slope may only touch it, at a fold.
_TOUCHING = 1e-3
_MOVING_JUMP = ". If a jump in the equations moves with the parameter, smooth it, as with tanh"


class Step(NamedTuple):
    arc: Arc
    crossed: float | None  # the share of the arc at which another branch crosses
    is_corner: bool
    growth: float  # what the next step's length may be multiplied by


class _TooLong(Lost):
    def __init__(self, cause: str, share: float) -> None:
        super().__init__(cause)
        self.share = share


def weights_for(family: Family, sizes: Array, value: float, limits: Range) -> Array:
    """What has been zero so far has no weight, nor has a constant that stands for a sample."""
    weights = np.where(sizes > 0, 1 / sizes, 0)
    weights[family.functions + family.index :] = 0
    weights[family.functions + family.index] = 1 / max(limits.width, abs(value) / 10)
    return weights


class Stepper:
    """It proposes a step. Its caller then accepts that, or asks for a shorter one."""

    def __init__(self, family: Family, start: Point, limits: Range) -> None:
        self._family, self._limits = family, limits
        self._here, self._largest, self._mesh = start, start.sizes, start.mesh
        self._gauge = Gauge.along(start.tangent, self._weights(start))
        self._length, self._lean_panels, self._corners = _FIRST, start.mesh.panels, 0
        self._before: Point | None = None
        self._boldness = _GROWTH  # bounds the growth, and recovers slowly from a refused step

    def proposed(self) -> Step:
        here, gauge = self._here, self._gauge
        rate = abs(here.rate) / gauge.length(here.tangent)
        if rate * self._length > (most := _SHARE_OF_RANGE * self._limits.width):
            self._length = most / rate
        if self._length <= _AT_CORNER:  # a cut may miss what lies beyond a corner
            for narrowed in gauge.narrowed(here.tangent):
                with suppress(Refusal, Lost):
                    return self._tried(narrowed)
        return self._tried(gauge)

    def shorten(self, error: Refusal | Lost) -> None:
        """Raises Lost if the step cannot be any shorter."""
        self._length, self._boldness = self._length * getattr(error, "share", 1 / 3), 1
        if not self._length >= _SHORTEST:
            raise Lost(cause_of(error, self._family))

    def accept(self, step: Step) -> None:
        arc, there = step.arc, step.arc.end
        self._before, self._here = None if step.is_corner else self._here, there
        self._corners = self._corners + 1 if step.is_corner else 0
        self._largest = np.maximum(self._largest, there.sizes)
        self._gauge = Gauge.along(there.tangent, self._weights(there), self._gauge)
        longest = _LONGEST
        if arc.bend < _UNBENT:
            linear = abs(arc.slopes[1] / arc.slopes[0] - 1) < _UNBENT / 2
            longest = _LONGEST_IF_LINEAR if linear else _LONGEST_IF_UNBENT
        self._boldness = min(1.3 * self._boldness, _GROWTH)
        self._length = min(self._length * min(step.growth, self._boldness), longest)
        self._mesh = there.mesh
        if self._mesh.panels > 4 + 1.3 * self._lean_panels:  # a layer may have left some behind
            self._mesh = coarsened(there.place.curve, there.units, self._family.target / 50)
            self._lean_panels = self._mesh.panels

    def _tried(self, gauge: Gauge) -> Step:
        family, here, expected = self._family, self._here, self._expected(gauge)
        value = float(expected.curve.constants[family.index])
        edge = self._limits.passed_by(value)
        if edge and edge.value != here.value:
            # The equations may have no value beyond the edge. If it is out of reach, step as usual.
            share = (edge.value - here.value) / (value - here.value)
            with suppress(Refusal, Lost):
                start = combined([1 - share, share], [here.place, expected]).curve
                place = family.resolved(family.held(edge.value), start, self._mesh)
                step = self._checked(family.linearised(place, gauge), gauge)
                before, after = abs(step.arc.slopes)
                if after > _TOUCHING * before or step.is_corner:
                    return step
        cut = family.cut(gauge, gauge.level(here.place) + self._length)
        place = family.resolved(cut, expected.curve, self._mesh)
        return self._checked(family.linearised(place, gauge), gauge)

    def _expected(self, gauge: Gauge) -> Vector:
        """On the last arc's cubic, or else on the tangent."""
        here, length = self._here, self._length
        behind = self._behind(gauge)
        if behind and length <= 2 * _GROWTH * behind.span:
            return behind.at(1 + length / behind.span)
        return combined([1, length / gauge.level(here.tangent)], [here.place, here.tangent])

    def _behind(self, gauge: Gauge) -> Arc | None:
        arc = self._before and Arc(self._before, self._here, gauge)
        return arc if arc and arc.forward else None

    def _checked(self, found: Linearised, gauge: Gauge) -> Step:
        here, length = self._here, self._length
        arc = Arc(here, found.point, replace(gauge, weights=self._weights(found.point)))
        # What was zero until now has grown by all of its size.
        newly_seen = (arc.gauge.weights > 0).sum() > (gauge.weights > 0).sum()
        if not (arc.forward and arc.length <= 4 * length + newly_seen):
            raise Lost("it breaks off")
        if not arc.bend <= _MAX_BEND:
            if arc.length > 4 * _AT_CORNER or self._corners >= _MAX_CORNERS_IN_A_ROW:
                hint = _MOVING_JUMP * self._family.moving_breakpoints
                raise _TooLong(f"it is not smooth{hint}", max(0.2, _AIMED_BEND / arc.bend))
            return Step(arc, None, is_corner=True, growth=_GROWTH)
        crossed, risk = crossing(arc, found), arc.risk_of_folds(self._behind(gauge))
        growth = _AIMED_BEND / max(arc.bend, 1e-9)
        # In a wide range, a short step may still be a long way for the parameter.
        scale = max(abs(here.value), self._limits.width / 100)
        if max(arc.span, abs(found.point.value - here.value) / scale) > _AT_CROSSING:
            if crossed is not None:
                share = max(0.85 * crossed, 0.05)
                raise _TooLong("another branch is too near", share * arc.span / length)
            if risk > 1:
                raise _TooLong("two folds are too near", 0.45 * arc.span / length)
        growth = min(growth, max(0.8, (_AIMED_RISK / max(risk, 1e-9)) ** (1 / 3)))
        return Step(arc, crossed, is_corner=False, growth=growth)

    def _weights(self, point: Point) -> Array:
        sizes = np.maximum(self._largest, point.sizes)
        return weights_for(self._family, sizes, point.value, self._limits)
