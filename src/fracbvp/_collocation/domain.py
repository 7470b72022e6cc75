"""Where the equations may be evaluated: where they have a value, on one side of their poles."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._model.posed import Posed, Times
from .._types import Array

# Shares of a way that are tried, first by their order of magnitude and then evenly.
_MAGNITUDES, _EVEN = 4.0 ** -np.arange(40, 0, -1), np.linspace(1, 4, 25)[1:]


@dataclass(frozen=True)
class Pole:
    """Where a typed denominator vanishes, or where a term takes the value ``level``."""

    index: int
    level: float | None = None


@dataclass(frozen=True, eq=False)
class Domain:
    posed: Posed
    poles: Sequence[Pole] = ()
    sides: Array | None = None

    def around(self, times: Times, terms: Array, constants: Array) -> "Domain | None":
        """The part that holds these terms, if one does."""
        if not self.poles:
            return self
        sides = np.sign(self._gaps(times, terms, constants))
        if not (sides * sides[:, :1] > 0).all():
            return None
        return Domain(self.posed, self.poles, sides[:, :1])

    def on_its_side(self, times: Times, terms: Array, constants: Array) -> np.ndarray:
        if self.sides is None:
            return np.ones(terms.shape[1], dtype=bool)
        return np.asarray((self._gaps(times, terms, constants) * self.sides > 0).all(axis=0))

    def holds(self, times: Times, terms: Array, constants: Array) -> np.ndarray:
        defined = np.isfinite(self.posed.equations(times, terms, constants)).all(axis=0)
        return np.asarray(defined & self.on_its_side(times, terms, constants))

    def reach(self, times: Times, start: Array, goal: Array, constants: Array) -> Array:
        """For each point, the share of the way from start to goal that stays inside."""
        shares = np.ones(start.shape[1])
        outside = (~self.holds(times, goal, constants)).nonzero()[0]
        if not len(outside):
            return shares
        origin, way = start[:, outside, None], (goal - start)[:, outside, None]
        found = np.ones(len(outside))
        for factors in (_MAGNITUDES, _EVEN):
            tried = found[:, None] * factors
            repeated = Times(*(part[outside].repeat(len(factors)) for part in times))
            inside = self.holds(repeated, (origin + tried * way).reshape(len(way), -1), constants)
            count = np.logical_and.accumulate(inside.reshape(tried.shape), axis=1).sum(axis=1)
            found = found * np.append(factors is _EVEN, factors)[count]
        shares[outside] = np.minimum(found, 1 - 1e-9)
        return shares

    def _gaps(self, times: Times, terms: Array, constants: Array) -> Array:
        denominators = self.posed.denominators(times, terms, constants)
        return np.array(
            [
                denominators[pole.index] if pole.level is None else terms[pole.index] - pole.level
                for pole in self.poles
            ]
        )
