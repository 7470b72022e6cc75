"""When to give up."""

import math

from .equations import Equations, has_memory
from .result import Result


class Effort:
    """Bounds the time of a failure. It counts roughly microseconds, the same on every machine."""

    def __init__(self, allowed: float = 2.5e6) -> None:
        self._left = allowed

    def spend(self, equations: Equations, times: float = 1) -> bool:
        size = equations.space.size
        cost = 700 + size * (
            1 + 8 * has_memory(equations.posed) + 3 * len(equations.posed.structural)
        )
        # A large problem may take as many steps as one of middling size.
        self._left -= times * min(cost, 15_000)
        return self.remains

    @property
    def remains(self) -> bool:
        return self._left > 0


class Progress:
    """Tells noise in the equations, which no mesh removes, from an error that falls slowly."""

    def __init__(self, target: float) -> None:
        self._target, self._near_floor = target, 0
        self._error, self._panels = math.inf, 1

    def has_ended(self, result: Result, new_jumps: bool, at_an_edge: bool) -> bool:
        assessment, error = result.assessment, result.discretization
        panels = result.curve.mesh.panels
        # A small solution may meet tol as stated long before it does so for its own size.
        enough = assessment.as_stated(assessment.discretization) < self._target
        small = 1e-2 if enough else 1e-5
        if error * panels < self._error * self._panels / 2 or (new_jumps and error > small):
            self._error, self._panels = error, panels
        self._near_floor += self._target < result.floor < error < 100 * result.floor
        # A formula is less often noisy than finely structured.
        patience = 60 if enough else 300 if result.equations.posed.opaque else 2000
        hopeless = at_an_edge or (result.floor > self._target and error < 1e-2)
        in_vain = panels > 8 * self._panels and (
            (panels > patience and self._error < small) or (panels > 300 and hopeless)
        )
        is_zero = panels > 300 and assessment.sizes.max() < 1e-17 < error
        return in_vain or is_zero or self._near_floor > 3
