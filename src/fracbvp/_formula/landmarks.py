"""The points where a formula jumps, kinks, blows up or has a narrow feature in its variable.

No grid is fine enough to find a narrow pulse. But a pulse is built on the zeros and extrema of
its inner parts, so each part is scanned on a grid that holds those of all the parts inside it.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from .._types import EPS, Array
from .algebra import ONE, build, divisors, factors, lines
from .derivative import derivative
from .program import Program
from .tree import Node, names_in, shared, walk

MAX_POINTS = 2000
# Uneven, so that no wave can hide between its points by having their period.
_GRID = np.linspace(0, 1, 257)
_GRID[1:-1] += np.sin(np.arange(255.0) ** 2) / 1024
# Around an inner part's points the grid closes in geometrically, unless they are many.
_HALO, _MAX_HALOS = np.outer([-1, 1], 2.0 ** -np.arange(8, 54)).ravel(), 100
# A feature is narrow if it lies within this share of the interval. One at an end has a
# panel's outermost point near it in any case.
_NARROW, _NARROW_AT_AN_END = 1 / 200, 1 / 2000
# Beyond this size of their argument, tanh and its like are flat.
_SATURATED = 20
_SECTIONS = 32
_STEEP = ("exp", "expm1", "tanh", "sinh", "cosh", "erf", "erfc", "atan")
_NONE = np.empty(0)
_Question = tuple[Callable[["_Scanner", Node], Array], Node]


def landmarks(roots: Sequence[Node], variable: Any, interval: tuple[float, float]) -> list[float]:
    """Those inside the interval, in order, of every part that holds no other name."""
    questions = [question for node in walk(roots) for question in _questions(node)]
    parts = shared([part for _, part in questions])
    asked = [
        (find, part)
        for find, part in dict.fromkeys(zip((find for find, _ in questions), parts, strict=True))
        if names_in(part) == {variable}
    ]
    with np.errstate(all="ignore"):
        if _all_calm(asked, variable, interval):
            return []
        scanner = _Scanner([part for _, part in asked], variable, interval)
        points = distinct(np.concatenate([find(scanner, part) for find, part in asked]), interval)
    if len(points) > MAX_POINTS:
        raise InputError(
            f"the equations jump, kink or peak at more than {MAX_POINTS:,} points of the "
            "interval. Shorten the interval, or smooth the terms that switch"
        )
    return points


def may_have_landmarks(roots: Sequence[Node]) -> set[Any]:
    """The names that stand in a part that can jump, kink, blow up or be steep."""
    return set(names_in(*(part for node in walk(roots) for _, part in _questions(node))))


def switching_parts(roots: Sequence[Node]) -> dict[Node, bool]:
    """Those near whose zeros a feature may be too narrow to see; and whether that is a jump."""
    kinds = {_Scanner.crossings: True, _Scanner.peaks: False, _Scanner.fronts: False}
    questions = (question for node in walk(roots) for question in _questions(node))
    return {part: kinds[find] for find, part in questions if find in kinds}


class Graph:
    """A formula in one variable, cut into pieces on which it is monotonic.

    Attributes:
        grid, values: at the ends of those pieces.
    """

    def __init__(self, root: Node, variable: Any, interval: tuple[float, float]) -> None:
        self._line, self._interval = lines([root], variable)[root], interval
        self._program = Program([root], [variable])
        with np.errstate(all="ignore"):
            if self._line:
                self.grid = np.array(interval, dtype=float)
                self.values = self._program(self.grid)
            else:
                self.grid, self.values = _Scanner([root], variable, interval)._scan(root)[:2]

    def where_it_is(self, levels: Array) -> Array:
        """The points at which it passes any of them. It only touches its extreme values."""
        slack = 4 * EPS * abs(levels)
        levels = levels[
            (np.nanmin(self.values) < levels - slack) & (levels + slack < np.nanmax(self.values))
        ]
        level, piece = np.diff(self.values > levels[:, None]).nonzero()
        if self._line:
            return np.asarray((levels[level] - self._line.intercept) / self._line.slope)
        with np.errstate(all="ignore"):
            return _bisected(self._program, self.grid[piece], self.grid[piece + 1], levels[level])


def _all_calm(asked: Sequence[_Question], variable: Any, interval: tuple[float, float]) -> bool:
    """The common case, settled in one pass: no part is steep, and none comes near to 0."""
    if not asked:
        return True
    a, b = interval
    parts = [part for _, part in asked]
    t, straight = a + (b - a) * _GRID, lines(parts, variable)
    for (find, part), values in zip(
        asked, Program(parts, [variable]).rows([t], t.shape), strict=True
    ):
        change = abs(np.diff(values))
        if find in (_Scanner.peaks, _Scanner.fronts):
            calm = change.max() < 0.3
        elif straight[part]:
            calm = np.sign(values[0]) * np.sign(values[-1]) >= 0
        else:
            calm = (np.minimum(abs(values[1:]), abs(values[:-1])) > 3 * change).all()
        if not calm or find is _Scanner.whole_values:
            return False
    return True


def _questions(node: Node) -> list[_Question]:
    """What to look for, and in which part, for this one operation."""
    if not node.args:
        return []
    x = node.args[0]
    if poles := divisors(node):
        return [(find, part) for part in poles for find in (_Scanner.zeros, _Scanner.dips)]
    match node.op:
        case "compare" | "min" | "max":
            return [(_Scanner.crossings, build("-", *pair)) for pair in pairwise(node.args)]
        case "sign" | "abs":
            return [(_Scanner.crossings, x)]
        case "floor" | "ceil":
            return [(_Scanner.whole_values, x)]
        case "^" if not (node.args[1].op == "number" and node.args[1].value.is_integer()):
            if x.op == "number":
                return [(_Scanner.peaks, build("*", build("log", x), node.args[1]))]
            return [(_Scanner.zeros, part) for part in factors(x)]
        case "sqrt" | "cbrt" | "log" | "log2" | "log10" | "gamma":
            return [(_Scanner.zeros, part) for part in factors(x)]
        case "bessely" | "besselk":
            return [(_Scanner.zeros, part) for part in factors(node.args[1])]
        case "log1p" | "asin" | "acos" | "acosh" | "atanh":
            signs = "+" if node.op == "log1p" else "+-"
            return [(_Scanner.zeros, build(sign, x, ONE)) for sign in signs]
        case "exp" | "expm1":
            return [(_Scanner.peaks, x)]
    return [(_Scanner.fronts, x)] if node.op in _STEEP else []


class _Scan(NamedTuple):
    """A part's values, on a grid between whose points it is monotonic."""

    grid: Array
    values: Array
    crossings: Array
    extrema: Array


class _Scanner:
    def __init__(self, parts: Sequence[Node], variable: Any, interval: tuple[float, float]) -> None:
        self._variable, (self._a, self._b) = variable, interval
        self._length = self._b - self._a
        self._lines = lines(parts, variable)
        self._programs: dict[Node, Program] = {}
        self._scans: dict[Node, _Scan] = {}
        self._inner: dict[Node, Array] = {}
        for node in walk(parts):
            self._inner[node] = self._inner_points(node)

    def crossings(self, part: Node) -> Array:
        return _NONE if self._is_plain(part) else self._scan(part).crossings

    def zeros(self, part: Node) -> Array:
        """Also where it only touches 0."""
        if self._is_plain(part):
            return _NONE
        scan = self._scan(part)
        here, beside = self._around(part, scan.extrema, _NARROW)
        return np.append(scan.crossings, scan.extrema[abs(here) < 1e-10 * abs(beside).max(0)])

    def dips(self, part: Node) -> Array:
        """Where a denominator comes so near to 0 that it makes a narrow peak."""
        if self._is_plain(part):
            return _NONE
        extrema = self._scan(part).extrema
        here, beside = self._around(part, extrema, _NARROW)
        return extrema[(abs(beside) > 2 * abs(here)).any(0)]

    def peaks(self, part: Node) -> Array:
        """Where exp(part) has a narrow peak or front."""
        return self._features(part, lambda here, beside: beside < here - 1)

    def fronts(self, part: Node) -> Array:
        """Where tanh(part) and its like have one."""
        return self._features(
            part, lambda here, beside: (abs(beside) > abs(here) + 1) & (abs(here) < _SATURATED)
        )

    def whole_values(self, part: Node, unit: float = 1.0) -> Array:
        """Where it passes a multiple of the unit. Of a great many, enough to exceed the limit."""
        grid, values = self._scan(part)[:2]
        floors = np.floor(values / unit)
        counts = np.nan_to_num(abs(np.diff(floors)), posinf=0)
        counts = np.diff(np.minimum(np.cumsum(counts), 10 * MAX_POINTS), prepend=0).astype(int)
        cell = np.repeat(np.arange(len(counts)), counts)
        rank = np.arange(len(cell)) - (np.cumsum(counts) - counts)[cell]
        levels = unit * (np.minimum(floors[cell], floors[cell + 1]) + 1 + rank)
        return _bisected(self._program(part), grid[cell], grid[cell + 1], levels)

    def _features(self, part: Node, steep: Callable[[Array, Array], Any]) -> Array:
        line = self._lines[part]
        if line and abs(line.slope) * _NARROW * self._length <= 1:
            return _NONE
        scan = self._scan(part)
        centres = np.append(scan.crossings, scan.extrema)
        found = [centres[steep(*self._around(part, centres, _NARROW)).any(0)]]
        # An end is no inner point, so a layer there is marked at its own width.
        for end, inward in ((self._a, 1), (self._b, -1)):
            t = end + inward * _NARROW_AT_AN_END * self._length * 2.0 ** -np.arange(40)
            values = self._program(part)(np.append(t, end))
            found.append(t[steep(values[-1], values[:-1]) & np.isfinite(values[-1])][-1:])
        return np.concatenate(found)

    def _is_plain(self, part: Node) -> bool:
        """Whether it is a line with no zero inside, as most parts are."""
        if (line := self._lines[part]) is None:
            return False
        return not (line.slope and self._a < -line.intercept / line.slope < self._b)

    def _around(self, part: Node, points: Array, share: float) -> tuple[Array, Array]:
        """Its values at the points, and at several distances up to a share of the interval."""
        offsets = share * self._length * np.array([[0], [-1], [1], [-0.3], [0.3], [-0.01], [0.01]])
        values = self._program(part)(np.clip(points + offsets, self._a, self._b))
        return values[0], np.where(np.isnan(values[1:]), values[0], values[1:])

    def _program(self, part: Node) -> Program:
        if part not in self._programs:
            self._programs[part] = Program([part], [self._variable])
        return self._programs[part]

    def _inner_points(self, node: Node) -> Array:
        if not node.args or self._lines[node]:
            return _NONE
        points = [self._inner[operand] for operand in node.args]
        scaled = node.op in ("*", "/") and node.args[1].op == "number"
        if not (scaled or node.op in ("+", "-", "neg")):
            for operand in node.args:
                if not self._is_plain(operand):
                    points += self._scan(operand)[2:]
        if node.op in ("sin", "cos", "tan"):
            line = self._lines[node.args[0]]
            if not line or abs(line.slope) * self._length > len(_GRID) / 8:
                points.append(self.whole_values(node.args[0], math.pi / 2))
        elif node.op in ("floor", "ceil"):
            points.append(self.whole_values(node.args[0]))
        elif node.op in ("compare", "min", "max"):
            for _, gap in _questions(node):
                self._lines |= lines([gap], self._variable)
                self._inner.setdefault(gap, np.concatenate(points))
                points.append(self.crossings(gap))
        return np.unique(np.concatenate(points))[: 20 * MAX_POINTS]

    def _scan(self, part: Node) -> _Scan:
        if part not in self._scans:
            grid = self._grid(self._inner[part])
            extrema: Array = _NONE
            if self._lines[part] is None:
                slope = Program([derivative(part, self._variable)], [self._variable], slopes=True)
                extrema = _sign_changes(slope, grid, slope(grid))
                grid = np.union1d(grid, extrema)
            values = self._program(part)(grid)
            crossings = _sign_changes(self._program(part), grid, values)
            self._scans[part] = _Scan(grid, values, crossings, extrema)
        return self._scans[part]

    def _grid(self, inner: Array) -> Array:
        a, b = self._a, self._b
        centres = np.append(inner if len(inner) <= _MAX_HALOS else [], [a, b])
        halos = (centres[:, None] + self._length * _HALO).ravel()
        # Both sides of each jump, and 0, so that no bracket holds floats of both signs.
        sides = [np.nextafter(inner, a), inner, np.nextafter(inner, b), [0.0, a, b]]
        grid = np.unique(np.concatenate([a + self._length * _GRID, halos, *sides]))
        return grid[(a <= grid) & (grid <= b)]


def _sign_changes(function: Program, grid: Array, values: Array) -> Array:
    signed = np.flatnonzero(abs(values) > 0)
    changes = np.flatnonzero(np.diff(np.sign(values[signed])))
    before, after = signed[changes], signed[changes + 1]
    points = grid[(before + after) // 2]  # where the grid holds the zero itself
    adjacent = after == before + 1
    low, high = grid[before[adjacent]], grid[after[adjacent]]
    points[adjacent] = _bisected(function, low, high, np.zeros(len(low)))
    return points


def _bisected(function: Program, low: Array, high: Array, levels: Array) -> Array:
    """Where the function passes each level, to the last float. No bracket has 0 inside it."""
    if not len(low):
        return _NONE
    # Positive floats are in the order of their bits, so 64 halvings reach any one of them.
    sign = np.where(low < 0, -1.0, 1.0)[:, None]
    ends = np.sort(abs(np.column_stack([low, high])), axis=1).view(np.int64)
    rows, steps = np.arange(len(low))[:, None], np.arange(_SECTIONS + 1)
    while True:
        width = ends[:, 1:] - ends[:, :1]
        bits = ends[:, :1] + np.minimum(steps * (width // _SECTIONS + 1), width)
        t = sign * bits.view(float)
        gaps = function(t) - levels[:, None]
        passed = (np.sign(gaps) != np.sign(gaps[:, :1])) | (gaps == 0)
        passed[:, -1] = True
        pair = np.argmax(passed[:, 1:], axis=1)[:, None] + [0, 1]
        if width.max() < _SECTIONS:
            nearer = np.argmin(np.nan_to_num(abs(gaps[rows, pair]), nan=np.inf), axis=1)
            return t[rows, pair][rows[:, 0], nearer]
        ends = bits[rows, pair]


def distinct(points: Array, interval: tuple[float, float]) -> list[float]:
    """Without those that only round-off tells from a neighbour or from an end."""
    a, b = interval

    def apart(p: float, q: float) -> bool:
        return q - p > 4 * EPS * max(abs(p), abs(q), EPS * (b - a))

    kept = [a]
    for point in np.unique(points).tolist():
        if apart(kept[-1], point) and apart(point, b):
            kept.append(point + 0.0)  # not -0.0
    return kept[1:]
