"""Levels of a term at which the equations end, jump or turn infinitely steep, as sqrt(y) at 0.

Newton's method fails on a solution that touches one. So the equations are replaced by their chord
close to the level, on a zone that then shrinks until it no longer matters.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._model.posed import Posed, Times
from .._types import Array
from .equations import Equations, State
from .variants import _Variant

_SCAN, _ZOOM = np.linspace(0, 1, 257), np.linspace(0, 1, 33)
_PLACES = (0.23, 0.51, 0.79)
# From the level, as shares of the term's size: where the equations show how they behave there.
_DISTANCES = np.array([1e-15, 1e-10, 1e-5])


@dataclass(frozen=True)
class Kink:
    term: int
    level: float
    side: int  # that the solution is taken to stay on; 0 if it may cross
    is_edge: bool  # the other side has no value
    size: float  # of the term


def kinks_of(equations: Equations, state: State) -> list[Kink]:
    """Those near this iterate whose level is the same for all t."""
    nodes = np.searchsorted(equations.mesh.nodes.x, _PLACES).clip(max=state.space.nodes - 1)
    found = []
    for term in range(state.space.fields, len(state.terms)):
        kinks = [kink for node in nodes if (kink := _kink(equations, state, term, node))]
        levels = [kink.level for kink in kinks]
        if len(kinks) > 1 and max(levels) - min(levels) < 1e-13 * kinks[0].size:
            found.append(kinks[0])
    return found


def _kink(equations: Equations, state: State, term: int, node: int) -> Kink | None:
    def along(values: Array) -> Array:
        terms = state.terms[:, node, None].repeat(len(values), axis=1)
        terms[term] = values
        times = Times(*(np.full(len(values), part[node]) for part in equations.times))
        return equations.posed.equations(times, terms, state.constants)

    held = state.terms[term]
    size = float(abs(held).max()) or 1.0
    if not math.isfinite(size):
        return None
    low, high = _roughest(along, held.min() - 1.1 * size, held.max() + 1.1 * size, held)
    defined = _defined(along(np.array([low, high])))
    level = _plainest(low, high)
    if not defined.any():
        return None
    if not defined.all():
        side = 1 if defined[1] else -1
        level = level if np.isfinite(along(np.array([level]))).all() else (low, high)[side > 0]
        nearer, farther = abs(np.diff(along(level + side * size * _DISTANCES))).max(axis=0)
        return Kink(term, level, side, True, size) if nearer <= farther / 2 else None
    here, steep = along(np.array([level])), []
    for side in (-1, 1):
        nearest, near, far = abs(along(level + side * size * _DISTANCES) - here).max(axis=0)
        rounding = 1e-13 * abs(here).max()
        if near - rounding > 1.5e-5 * far and nearest <= 1.001 * near <= 1.002 * far:
            steep.append(side)
    side = 1 if np.median(held) >= level else -1
    return Kink(term, level, side if side in steep else steep[0], False, size) if steep else None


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
            place, span = np.nan_to_num(abs(np.diff(values, 4)), nan=np.inf).max(axis=0).argmax(), 4
        low, high, shares = float(grid[place]), float(grid[place + span]), _ZOOM
    return low, high


def _defined(values: Array) -> np.ndarray:
    return np.asarray(np.isfinite(values).all(axis=0))


def _plainest(low: float, high: float) -> float:
    """The number in the bracket with the fewest digits."""
    rounded = (float(f"{(low + high) / 2:.{digits}e}") for digits in range(17))
    return next((number for number in (0.0, *rounded) if low <= number <= high), low)


class Softened(_Variant):
    """Within ``share`` of the term's size from the kink, and beyond it, F is its chord."""

    def __init__(self, base: Posed, kink: Kink, share: float) -> None:
        super().__init__(base)
        self._kink, self._zone = kink, max(share * kink.size, 16 * math.ulp(kink.level))

    def equations(self, times: Times, terms: Array, constants: Array) -> Array:
        return self._chord(self.base.equations, times, terms, constants)

    def equation_partials(self, times: Times, terms: Array, constants: Array) -> Array:
        partials = self._chord(self.base.equation_partials, times, terms, constants)
        term, level = self._kink.term, self._kink.level
        side, distance = self._place(terms)
        # Differences by a user's function's own steps would straddle the kink.
        close = distance < max(self._zone, 1e-2 * self._kink.size * self.opaque)
        side, distance = side[close], distance[close]
        inside = distance < self._zone
        ends = [np.where(inside, 0, 0.99 * distance), np.where(inside, self._zone, 1.01 * distance)]
        near, far = (level + side * end for end in ends)
        at = Times(*(part[close] for part in times))
        before, after = (
            self.base.equations(at, self._with(terms[:, close], end), constants)
            for end in (near, far)
        )
        partials[:, term, close] = np.where(near == far, 0, (after - before) / (far - near))
        return partials

    def _chord(
        self, of: Callable[..., Array], times: Times, terms: Array, constants: Array
    ) -> Array:
        kink, (side, distance) = self._kink, self._place(terms)
        inside = distance < self._zone
        moved = np.where(inside, kink.level + side * self._zone, terms[kink.term])
        values = np.array(of(times, self._with(terms, moved), constants))
        if inside.any():
            at = Times(*(part[inside] for part in times))
            at_level = of(at, self._with(terms[:, inside], kink.level), constants)
            share = distance[inside] / abs(moved[inside] - kink.level)
            values[..., inside] = at_level + (values[..., inside] - at_level) * share
        return values

    def _place(self, terms: Array) -> tuple[Array, Array]:
        offset = terms[self._kink.term] - self._kink.level
        side = np.where(offset < 0, self._kink.side or -1.0, self._kink.side or 1.0)
        return side, side * offset

    def _with(self, terms: Array, values: Array | float) -> Array:
        moved = terms.copy()
        moved[self._kink.term] = values
        return moved


def softened(posed: Posed, kinks: list[Kink], share: float) -> Posed:
    for kink in kinks:
        posed = Softened(posed, kink, share)
    return posed


def trespass(
    posed: Posed, equations: Equations, state: State, kinks: list[Kink]
) -> tuple[float, float, int]:
    """How far the iterate lies beyond the kinks, what share of the equations that bears, and where.

    A chord holds back a curve that the equations push across, so the distance alone can be small.
    """
    clamped, beyond = state.terms.copy(), np.zeros(state.space.nodes)
    for kink in kinks:
        depth = np.maximum(kink.side * (kink.level - clamped[kink.term]), 0)
        clamped[kink.term] = np.where(depth > 0, kink.level, clamped[kink.term])
        beyond = np.maximum(beyond, depth / kink.size)
    weights = equations.mesh.weights
    unmet = abs(posed.equations(equations.times, clamped, state.constants))
    unmet = unmet @ (weights * (beyond > 0))
    clamped[: state.space.fields] = 0
    whole = abs(posed.equations(equations.times, clamped, state.constants)) @ weights
    borne = np.nan_to_num(unmet / np.maximum(whole, unmet)).max()
    return float(beyond.max()), float(borne), int(beyond.argmax())
