"""Values of a term at which the equations misbehave, found by a scan along it and a zoom.

There they end, jump, turn infinitely steep or have a pole, as sqrt(y), sign(y), cbrt(y) and 1/y do
at 0. The scan asks nothing of F but its values, so it serves formulas and Python functions alike.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np

from ..._types import Array
from ..newton.equations import Equations, State

_SCAN, _ZOOM = np.linspace(0, 1, 257), np.linspace(0, 1, 33)
_PLACES = (1, 4, 7)  # among the mesh's typical nodes
# From the level, as shares of the term's size: where the equations show how they behave there.
_DISTANCES = np.array([1e-15, 1e-10, 1e-5])
_LEAST_DISTANCES = np.array([64, 1e6, 1e11])  # in rounding errors of the level
_ROUNDING = 1e-13
# A slope is steep if it grows by this factor over the last two of those distances: a chosen margin.
_STEEPER = 1.5
# A rough place stands this far above the upper quartile of the fourth differences.
_PROMINENCE = 30
# The scan reaches this far beyond the term's range, in its size; or around a known pole this far.
_BEYOND, _AROUND = 1.1, 1e-6


class Kind(Enum):
    EDGE = auto()  # beyond it there is no value
    STEEP = auto()  # or a jump
    POLE = auto()


@dataclass(frozen=True, eq=False)
class Level:
    """Values are in the user's units."""

    term: int
    value: float
    kind: Kind
    side: int  # that the solution is taken to stay on; 0 if it may cross
    size: float  # of the term
    moving: Array | None = None  # for an edge that moves with t: all the terms at a point inside


def levels_of(
    equations: Equations, state: State, start: State, near: Array | None = None
) -> list[Level]:
    """Those near these two iterates. The solution is sought on the side of the start.

    ``near`` holds the terms where a curve was seen to cross a pole.
    """
    factors, found = equations.factors(state.space)[0], []
    terms, first = equations.in_t(state), equations.in_t(start)
    nodes = equations.mesh.typical_nodes[[*_PLACES]]
    for term in range(state.space.fields, len(terms)):
        both = np.array([first[term], terms[term]])
        if not np.isfinite(both).all():
            continue
        # A failed iterate may be far too large, and a start too small to be more than zero.
        own, largest = abs(first[term]).max(), abs(both).max()
        size = float((own if own > _AROUND * largest else largest) or 1)
        spans = [(both.min() - _BEYOND * size, both.max() + _BEYOND * size)]
        if near is not None:
            crossed = float(near[term] * factors[term, 0])
            spans.insert(0, (crossed - _AROUND * size, crossed + _AROUND * size))
        for span in spans:
            tried = (
                _level(_along(equations, state, term, at), term, span, both, size) for at in nodes
            )
            if level := _agreed([level for level in tried if level], terms[:, nodes[0]]):
                found.append(level)
                break
    return found


def rough_gaps(equations: Equations, first: State, second: State) -> list[int]:
    """The functions whose ranges on two curves lie apart, with something rough between them."""
    found = []
    for term in second.space.layout.functions:
        below, above = sorted([equations.in_t(x)[term] for x in (first, second)], key=np.min)
        if (low := below.max()) < (high := above.min()):
            margin = (above.max() - below.min()) / 8
            grid = low - margin + (high - low + 2 * margin) * _SCAN
            along = _along(equations, second, term, equations.mesh.typical_nodes[_PLACES[1]])
            roughness = np.sort(abs(np.diff(along(grid), 4)).max(axis=0))
            if not roughness[-1] <= _PROMINENCE * roughness[len(roughness) * 3 // 4]:
                found.append(term)
    return found


def _agreed(levels: list[Level], terms: Array) -> Level | None:
    """From those at several t: one that is the same at all, or an edge that moves."""
    if len(levels) < 2:
        return None
    first, values = levels[0], np.array([level.value for level in levels])
    if np.ptp(values) < _ROUNDING * max(first.size, abs(first.value)):
        return first
    if not all(level.kind is Kind.EDGE and level.side == first.side for level in levels):
        return None
    inside = terms.copy()
    inside[first.term] = first.side * ((first.side * values).max() + 2 * first.size)
    return replace(first, moving=inside)


def _along(equations: Equations, state: State, term: int, node: int) -> Callable[[Array], Array]:
    """The equations at that node, as a function of this term."""
    own = equations.in_t(state)[:, node, None]

    def along(values: Array) -> Array:
        terms = own.repeat(len(values), axis=1)
        terms[term] = values
        times = equations.times.part(np.full(len(values), node))
        return equations.posed.equations(times, terms, state.constants)

    return along


def _level(
    along: Callable[[Array], Array], term: int, span: tuple[float, float], both: Array, size: float
) -> Level | None:
    """``both`` holds the term's values on the start, and on the iterate."""
    low, high = _roughest(along, *span, both.ravel())
    value, start = _plainest(low, high), both[0]
    distances = np.maximum(size * _DISTANCES, math.ulp(value) * _LEAST_DISTANCES)
    defined = _defined(along(value + distances[1] * np.array([-1, 1])))
    if not defined.any():
        return None

    def is_bounded(side: int) -> bool:
        values = along(value + side * distances)
        nearer, farther = abs(np.diff(values)).max(axis=0)
        return bool(nearer <= farther / 2 + _ROUNDING * abs(values[:, -1]).max())

    def is_steep(side: int) -> bool:
        here = along(np.array([value]))
        near, far = abs(along(value + side * distances[1:]) - here).max(axis=0)
        return bool(
            near > _STEEPER * far * distances[1] / distances[2] + _ROUNDING * abs(here).max()
        )

    side = (1 if np.median(start) >= value else -1) if defined.all() else (1 if defined[1] else -1)
    if not is_bounded(side):
        return Level(term, value, Kind.POLE, side, size)
    if not defined.all():
        value = value if _defined(along(np.array([value]))) else (low, high)[side > 0]
        return Level(term, value, Kind.EDGE, side, size)
    if not (steep := [way for way in (side, -side) if is_steep(way) and is_bounded(way)]):
        return None
    return Level(
        term, value, Kind.STEEP, 0 if start.min() < value < start.max() else steep[0], size
    )


def _roughest(
    along: Callable[[Array], Array], low: float, high: float, held: Array
) -> tuple[float, float]:
    """A bracket a few rounding errors wide, around the nearest edge or the roughest place."""
    shares, finest = _SCAN, 1e-17 * (high - low)
    while high - low > max(finest, 64 * math.ulp(low)):
        grid = low + (high - low) * shares
        values = along(grid)
        defined = _defined(values)
        edges = (defined[1:] != defined[:-1]).nonzero()[0]
        if len(edges) and not (len(edges) == 2 and defined[0] and edges[1] - edges[0] == 1):
            place, span = edges[abs(grid[edges, None] - held).min(axis=1).argmin()], 1
        else:
            roughness = np.nan_to_num(abs(np.diff(values, 4)), nan=np.inf).max(axis=0)
            place, span = roughness.argmax(), 4
        low, high, shares = float(grid[place]), float(grid[place + span]), _ZOOM
    return low, high


def _defined(values: Array) -> np.ndarray:
    return np.asarray(np.isfinite(values).all(axis=0))


def _plainest(low: float, high: float) -> float:
    """The number in the bracket with the fewest digits."""
    rounded = (float(f"{(low + high) / 2:.{digits}e}") for digits in range(17))
    return next((number for number in (0.0, *rounded) if low <= number <= high), low)
