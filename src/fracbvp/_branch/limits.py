"""The range of the parameter, and the signs that a branch runs to infinity within it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._checks import finite_numbers
from .._errors import InputError, shortened
from .family import Family
from .geometry import Point

# An order's range is open below. The walk ends this share of ``between`` short of it.
_SHORT_OF_OPEN_END = 1e-6
# As a function's order tends to 0, the panels that it needs grow without bound. So the walk ends
# this share of ``between`` short of an order below the second number. Both are chosen, not derived.
_SHORT_OF_ZERO, _NEAR_ZERO = 0.1, 1e-3
# While the solution doubles, a parameter that has settled moves by less than this share of itself
# or, on its way to 0, of its largest value.
_SETTLED = 1e-8


class Edge(NamedTuple):
    value: float
    text: str


class Range(NamedTuple):
    low: Edge
    high: Edge

    @property
    def width(self) -> float:
        return self.high.value - self.low.value

    def passed_by(self, value: float) -> Edge | None:
        if value < self.low.value:
            return self.low
        return self.high if value > self.high.value else None

    def left_at(self, point: Point) -> Edge | None:
        ahead = self.high if point.rate > 0 else self.low
        return ahead if point.value == ahead.value else None


class Asymptote(NamedTuple):
    """The values beyond the last point that the branch may still take."""

    low: float
    high: float
    sentence: str
    visible: int  # the points after these would only flatten a diagram


def checked_between(between: Any) -> tuple[float, float]:
    ends = finite_numbers("between", between)
    if len(ends) != 2 or ends[0] == ends[1]:
        raise InputError(f"between must be two different numbers, got {shortened(between)}")
    return min(ends), max(ends)


def range_of(family: Family, low: float, high: float) -> Range:
    name, constants = family.name, np.array(family.posed.constants)
    own = constants[family.index]
    if not low <= own <= high:
        raise InputError(
            f"the branch starts from the system's own {name} = {own:.15g}, which is not between "
            f"{low:.15g} and {high:.15g}. Widen the range, or set {name} to a value in it"
        )

    def fault(value: float) -> str:
        constants[family.index] = value
        try:
            family.posed.layout(constants)
        except ValueError as error:
            return str(error)
        return ""

    def edge(value: float, inward: float) -> Edge:
        if not (cause := fault(value)):
            return Edge(value, f"{name} = {value:.15g}, the end of the range")
        gap = min(_SHORT_OF_OPEN_END * (high - low), abs(own - value))
        if fault(value + inward * gap):
            raise InputError(
                f"between: at {name} = {value:.15g}, {cause}. A branch keeps the number of "
                "conditions and the highest derivative, so narrow the range"
            )
        if any(0 < x.order < _NEAR_ZERO for x in family.posed.layout(constants).leading):
            gap = min(_SHORT_OF_ZERO * (high - low), abs(own - value))
        inside = value + inward * gap if gap < abs(own - value) else own
        return Edge(inside, f"{name} = {inside:.10g}, short of where an order leaves its range")

    return Range(edge(low, 1), edge(high, -1))


def asymptote(family: Family, points: Sequence[Point], limits: Range) -> Asymptote | None:
    """If something has doubled twice, while the parameter slowed down and all but stopped."""
    names = [*(f"max|{name}|" for name in family.posed.names), *family.posed.parameters[:-1]]
    sizes = np.array([point.sizes[: len(names)] for point in points])
    values = np.array([point.value for point in points])
    reaches_zero = limits.low.value <= 0 <= limits.high.value
    still = _SETTLED * abs(values if reaches_zero else values[-1:]).max()
    for name, size in zip(names, sizes.T, strict=True):
        halves, quarters = (((size > 0) & (size <= size[-1] / n)).nonzero()[0] for n in (2, 4))
        if size[-1] < size.max() or not len(quarters):
            continue
        recent = np.ptp(values[halves[-1] :])
        earlier = np.ptp(values[quarters[-1] : halves[-1] + 1])
        if recent <= min(still, earlier + 1e-12 * abs(values[-1])):
            last = values[-1]
            low, high = sorted([last, last + 4 * (last - values[halves[-1]])])
            limit = "0" if abs(last) <= recent else f"{last:.7g}"
            sentence = (
                f"The branch seems to run to infinity as {family.name} tends to {limit}. It was "
                f"followed until {name} was about {size[-1]:.2g}, at {family.name} = {last:.10g}."
            )
            apart = (abs(values - last) > np.ptp(values) / 100).nonzero()[0].max(initial=0)
            visible = (size <= 2 * size[apart + 1]).nonzero()[0][-1] + 1
            return Asymptote(low, high, sentence, int(visible))
    return None
