"""Confirmed solutions on an arc: at a value of the parameter, and at a fold."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import scipy  # it loads optimize on first use

from .._collocation import Mesh, Refusal, carried_over, collocate
from .._measures import read_off
from .._model.lowering import lowered
from .._model.measure import Measured
from .._model.solution import Solution
from .._model.variants import Bordered
from .._types import EPS
from .family import Family, Lost
from .geometry import Arc, Metric, Point, Vector

# A confirmed solution further than this from its point belongs to another part of the branch.
_STRAYED = 1e-4
# Nearer to a fold than this, relative, round-off blurs its two solutions.
_AT_FOLD = 1e-10


class Fold(NamedTuple):
    point: Point
    solution: Solution
    reach: float  # a value of the parameter this near to it counts as its own
    metric: Metric
    level: float
    shift: float  # the error of that level
    longer: Sequence[tuple[Family, Any]] = ()  # on a half-line, itself on the two longest cuts


def confirmed_at(
    family: Family, value: float, near: Vector, metric: Metric, reach: float = _STRAYED
) -> Solution:
    result = family.confirmed(family.held(value), near.curve, near.curve.mesh)
    place = family.place_of(result)
    if not metric.distance(near, place) <= reach:
        raise Lost("a finer mesh leads to another solution")
    return family.solution(place.curve, result.residuals, result.estimate)


def point_on(family: Family, arc: Arc, share: float, mesh: Mesh | None = None) -> Point:
    expected, bordered = arc.at(share), family.bordered(arc.metric, arc.level(share))
    place = family.resolved(bordered, expected.curve, mesh or arc.end.mesh)
    point = family.linearised(place, arc.metric, _difference_step(family, arc)).point
    if not arc.metric.distance(expected, point.place) <= arc.length / 4 + 100 * family.tol:
        raise Lost("it is not smooth")
    return point


def point_at(family: Family, arc: Arc, value: float) -> Point:
    """On an arc without a fold, whose ends' values of the parameter enclose this one."""
    return _root(family, arc, lambda point: point.value - value, arc.share_at(value), 1e-7)


def solution_at(family: Family, arc: Arc, value: float) -> Solution:
    near, reach = arc.at(arc.share_at(value)), arc.length / 4
    with suppress(Refusal):  # at a branch point only the cubic is to be had
        near = point_at(family, arc, value).place
        # Beside a fold, the solution on its other side is twice as far as the arc's end.
        reach = min(arc.metric.distance(end.place, near) for end in (arc.start, arc.end))
        reach = min(_STRAYED, max(reach, 1e-6))
    return confirmed_at(family, value, near, arc.metric, reach)


def fold_on(family: Family, arc: Arc) -> Fold:
    """The zero of the parameter's rate. What is left of it on a finer mesh adds to the error."""
    metric, mesh, folds = arc.metric, arc.end.mesh, []

    def rate(point: Point) -> float:
        return point.rate / metric.level(point.tangent)

    share, accuracy = arc.turning_share, min(family.tol, 1e-8) / 30 / arc.length
    h = _difference_step(family, arc)
    for _ in range(3):
        point = _root(family, arc, rate, share, accuracy, mesh)
        share = arc.share_of(point.place)
        bordered = family.bordered(metric, arc.level(share))
        result = family.confirmed(bordered, point.place.curve, point.mesh)
        # With another step, the error of a difference shows too.
        fine = family.linearised(family.place_of(result), metric, 2 * h).point
        curvature = abs(np.polyval(np.polyder(arc.cubic, 2), share)) / arc.span**2
        noise = result.assessment.error.of_rounding[-1] + (h and EPS * abs(point.value) / h)
        shift = (2 * abs(rate(fine)) + 2 * noise) / curvature
        moved = min(float(shift), arc.span) * fine.tangent.sizes / np.maximum(fine.place.sizes, 1)
        estimate = result.estimate + float(moved.max())
        solution = family.solution(result.curve, result.residuals, estimate)
        reach = max(float(result.errors[-1]), min(family.tol, _AT_FOLD) * abs(point.value))
        folds.append(
            Fold(point, solution, reach, metric, arc.level(share), min(float(shift), arc.span))
        )
        if estimate <= family.tol or 2 * abs(rate(fine)) < noise:
            break
        # The mesh suits the solution, but not yet its tangent.
        mesh = point.mesh.with_edges(point.mesh.at(np.array([0.5])))
        mesh = mesh.with_edges(mesh.around(mesh.at_anchor, 3, (-1, 1)))
    return min(folds, key=lambda fold: fold.solution.error_estimate)


def measured_at(family: Family, fold: Fold, text: str) -> Measured:
    """At a fixed parameter a fold is singular, so the level is held, and moved by its own error."""
    if fold.longer:
        before, last = (measured_at(*cut, text) for cut in fold.longer)
        if not (change := abs(last.value - before.value)) <= _STRAYED * max(abs(last.value), 1):
            return Measured(math.nan, math.inf)  # it moves with the cut, and may be infinite
        return Measured(last.value, last.error + change)
    posed, index, metric = lowered(family.system, [family.name], [text]), family.index, fold.metric
    curve, constants = fold.point.place.curve, np.array(posed.constants)
    normal, known = np.zeros(1 + len(constants)), [*range(index), index + 1]
    constants[known], normal[1:][known] = curve.constants[: index + 1], metric.normal[1 : index + 2]
    normal[0], found = metric.normal[0], []
    with suppress(Refusal):
        for level in (fold.level, fold.level + fold.shift):
            if guess := carried_over(posed, curve, constants):
                bordered = Bordered(posed, metric.field, metric.mark, normal, level)
                result = collocate(bordered, family.tol, guess, family.breakpoints)
                found.append(read_off(posed, [text], result.curve.constants, result.errors)[text])
    if len(found) < 2:
        return Measured(math.nan, math.inf)
    return Measured(found[0].value, found[0].error + abs(found[1].value - found[0].value))


def _difference_step(family: Family, arc: Arc) -> float:
    """0 unless a Python function or a solved order makes the Jacobian too rough for a fold."""
    posed = family.posed
    return max(2e-3 * arc.span, 1e-5) * bool(posed.opaque or {*posed.structural} - {family.index})


def _root(
    family: Family,
    arc: Arc,
    function: Callable[[Point], float],
    guess: float,
    accuracy: float,
    mesh: Mesh | None = None,
) -> Point:
    """Of a function whose sign differs at the arc's ends."""
    points = {0.0: arc.start, 1.0: arc.end}

    def value(share: float) -> float:
        if share not in points:
            points[share] = point_on(family, arc, share, mesh)
        return function(points[share])

    same_as_start = math.copysign(1, value(guess)) == math.copysign(1, value(0))
    bracket = (guess, 1.0) if same_as_start else (0.0, guess)
    return points[scipy.optimize.brentq(value, *bracket, xtol=accuracy, disp=False)]
