"""Equations that are replaced by their chord close to a kink, where Newton's method would fail."""

import math
from collections.abc import Callable

import numpy as np

from .._model.posed import Posed, Times
from .._types import Array
from .equations import Equations, State
from .levels import Kink
from .variants import Variant


class Softened(Variant):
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
