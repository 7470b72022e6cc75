"""Values of a term at which the equations misbehave, found by a scan along it and a zoom.

At a kink they end, jump or turn infinitely steep, as sqrt(y) does at 0. At a pole they blow up.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._model.posed import Times
from .._types import Array
from .domain import Pole
from .equations import Equations, State

_SCAN, _ZOOM = np.linspace(0, 1, 257), np.linspace(0, 1, 33)
_PLACES = (0.23, 0.51, 0.79)
# From the level, as shares of the term's size: where the equations show how they behave there.
_DISTANCES = np.array([1e-15, 1e-10, 1e-5])
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Kink:
    term: int
    level: float
    side: int  # that the solution is taken to stay on; 0 if it may cross
    is_edge: bool  # the other side has no value
    size: float  # of the term


def kinks_of(equations: Equations, state: State) -> list[Kink]:
    """Those near this iterate whose level is the same for all t."""
    found = []
    for term in range(state.space.fields, len(state.terms)):
        tried = (_kink(_along(equations, state, term, x), state, term) for x in _PLACES)
        kinks = [kink for kink in tried if kink]
        levels = [kink.level for kink in kinks]
        if len(kinks) > 1 and max(levels) - min(levels) < _ROUNDING * kinks[0].size:
            found.append(kinks[0])
    return found


def poles_between(first: Equations, start: State, equations: Equations, end: State) -> list[Pole]:
    """Those that have all of the one iterate on one side, and all of the other on the other."""
    posed = equations.posed
    before, after = (
        np.sign(posed.denominators(on.times, x.terms, x.constants)).mean(axis=1)
        for on, x in ((first, start), (equations, end))
    )
    poles = [Pole(int(index)) for index in np.flatnonzero(before * after == -1)]
    for term in equations.own_terms if posed.opaque else ():
        below, above = sorted([start.terms[term], end.terms[term]], key=np.min)
        low, high = below.max(), above.min()
        if low < high:
            size, along = above.max() - below.min(), _along(equations, end, term, _PLACES[1])
            ends = _roughest(along, low - size / 8, high + size / 8, above, quickly=True)
            if ends[1] - ends[0] > 1e-3 * size:
                continue
            level = _plainest(*ends)
            near, far = abs(np.diff(along(level + size * _DISTANCES))).max(axis=0)
            if low < level < high and near > 100 * far > 0:
                poles.append(Pole(term, level))
    return poles


def _along(equations: Equations, state: State, term: int, x: float) -> Callable[[Array], Array]:
    """The equations at the node by x, as a function of this term."""
    node = min(int(np.searchsorted(equations.mesh.nodes.x, x)), state.space.nodes - 1)

    def along(values: Array) -> Array:
        terms = state.terms[:, node, None].repeat(len(values), axis=1)
        terms[term] = values
        times = Times(*(np.full(len(values), part[node]) for part in equations.times))
        return equations.posed.equations(times, terms, state.constants)

    return along


def _kink(along: Callable[[Array], Array], state: State, term: int) -> Kink | None:
    held = state.terms[term]
    size = float(abs(held).max()) or 1.0
    if not math.isfinite(size):
        return None
    low, high = _roughest(along, held.min() - 1.1 * size, held.max() + 1.1 * size, held)
    defined = _defined(along(np.array([low, high])))
    level = _plainest(low, high)
    if not defined.any():
        return None

    def is_bounded(side: int) -> bool:
        values = along(level + side * size * _DISTANCES)
        nearer, farther = abs(np.diff(values)).max(axis=0)
        return bool(nearer <= farther / 2 + _ROUNDING * abs(values[:, -1]).max())

    def is_steep(side: int) -> bool:
        here = along(np.array([level]))
        near, far = abs(along(level + side * size * _DISTANCES[1:]) - here).max(axis=0)
        linear = far * _DISTANCES[1] / _DISTANCES[2]
        return bool(near > 1.5 * linear + _ROUNDING * abs(here).max())

    if not defined.all():
        side = 1 if defined[1] else -1
        level = level if _defined(along(np.array([level]))) else (low, high)[side > 0]
        return Kink(term, level, side, True, size) if is_bounded(side) else None
    mostly = 1 if np.median(held) >= level else -1
    steep = [side for side in (mostly, -mostly) if is_steep(side) and is_bounded(side)]
    return Kink(term, level, steep[0], False, size) if steep else None


def _roughest(
    along: Callable[[Array], Array], low: float, high: float, held: Array, quickly: bool = False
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
            if quickly and roughness[place] <= 30 * np.sort(roughness)[len(roughness) * 3 // 4]:
                break
        low, high, shares = float(grid[place]), float(grid[place + span]), _ZOOM
    return low, high


def _defined(values: Array) -> np.ndarray:
    return np.asarray(np.isfinite(values).all(axis=0))


def _plainest(low: float, high: float) -> float:
    """The number in the bracket with the fewest digits."""
    rounded = (float(f"{(low + high) / 2:.{digits}e}") for digits in range(17))
    return next((number for number in (0.0, *rounded) if low <= number <= high), low)
