"""The clock psi, with respect to which a system's fractional operators are taken:

    J^alpha u(t) = integral from a to t of (psi(t) - psi(s))^(alpha - 1) u(s) dpsi / Gamma(alpha).

In x = psi(t) - psi(a) each is the usual operator. So the mesh lives in x, and the formulas get the
t that belongs to it. A prime stays the derivative in t, which is psi' times that in x.
"""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError
from .._formula.algebra import ONE, ZERO, build
from .._formula.derivative import STEPS, derivative
from .._formula.increments import Map
from .._formula.landmarks import Graph
from .._formula.printing import printed
from .._formula.program import Program
from .._formula.tree import Node, walk
from .._types import EPS, Array

# Newton's method is exact for a power, and else starts from a table. It takes about four steps.
_MAX_STEPS, _SETTLED = 40, 1e-9
# A slope below this share of the mean counts as 0.
_FLAT = 1e-12
_SHARES = np.unique(
    [*np.linspace(0, 1, 257), *2.0 ** -np.arange(8, 50, 0.5), *1 - 2.0 ** -np.arange(8, 50, 0.5)]
)


class Clock:
    """Raises InputError unless the formula, which holds only the variable, is smooth and rises."""

    def __init__(self, tree: Node, variable: str, interval: tuple[float, float]) -> None:
        self.tree, self.variable, self.interval = tree, variable, interval
        self.rate = derivative(tree, variable)
        names: list[Hashable] = [variable, ("anchor", 0), ("offset", 0)]
        self._map = Map(tree, names, interval)
        with np.errstate(all="ignore"):
            self._check()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Clock) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __call__(self, t: Any) -> Array:
        """x."""
        return self.increment(self.interval[0], np.subtract(t, self.interval[0]))

    def slope(self, t: Any, lapse: Any = 0.0) -> Array:
        """At t + lapse."""
        with np.errstate(all="ignore"):
            return self._map.slope(t, lapse)

    def increment(self, t: Any, lapse: Any) -> Array:
        """Of x, over this lapse of t."""
        with np.errstate(all="ignore"):
            return self._map.increment(t + lapse, t, lapse)

    def lapse(self, t: Any, increment: Any) -> Array:
        """The inverse, by Newton's method between the logarithms of both."""
        (a, b), (t, wanted) = self.interval, np.broadcast_arrays(t, increment)
        with np.errstate(all="ignore"):
            rounding = 4 * EPS * abs(t)
            room = np.where(wanted > 0, b - t, a - t) + np.sign(wanted) * rounding
            found = np.interp(np.interp(t, *self._table) + wanted, *self._table[::-1]) - t
            linear = wanted / self.slope(t)
            near = (
                (abs(found) < _SHARES[1] ** 0.25 * abs(room))
                & (abs(linear) < abs(room))
                & (linear != 0)
            )
            found = np.where(near, linear, np.where(found * wanted > 0, found, _SHARES[1] * room))
            found, moving = np.where(wanted == 0, 0.0, found), np.asarray(wanted != 0)
            for _ in range(_MAX_STEPS):
                if not moving.any():
                    break
                start, before = t[moving], found[moving]
                reached = self.increment(start, before)
                power = before * self.slope(start, before) / reached
                change = np.log(wanted[moving] / reached) / np.where(
                    power > 0, np.minimum(power, 1 / EPS), 1
                )
                factor = np.exp(np.where(np.isfinite(change), change, 0))
                factor = np.minimum(factor, np.nan_to_num(room[moving] / before))
                found[moving] = before * factor
                moving[moving] = abs(factor - 1) > _SETTLED
        return found

    def primes(self, count: int) -> list[Node]:
        """The factors of the derivatives in x, from order 0 on, that make up so many primes."""
        found = [ONE]
        for _ in range(count):
            slopes = [*(derivative(x, self.variable) for x in found), ZERO]
            found = [
                build("+", p, build("*", self.rate, q))
                for p, q in zip(slopes, [ZERO, *found], strict=True)
            ]
        return found

    def primes_at(self, count: int, t: Array) -> Array:
        return Program(self.primes(count), [self.variable]).rows([t], t.shape)

    @cached_property
    def _key(self) -> tuple[str, tuple[float, float]]:
        return printed(self.tree), (self.interval[0], self.interval[1])

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        a, b = self.interval
        t = a + (b - a) * _SHARES
        return t, self(t)

    def _check(self) -> None:
        (a, b), name = self.interval, self.variable
        if any(x.op in (*STEPS, "abs", "min", "max", "where", "call") for x in walk([self.tree])):
            raise InputError("expected a smooth formula, with no kink, jump or Python function")
        graph = Graph(self.rate, name, (a, b))
        t, slopes = graph.grid, graph.values
        values = self._map.with_slope(t)[0]
        for point in t[~np.isfinite(values)][:1]:
            raise InputError(f"it has no finite value at {name} = {point:.6g}")
        # Toward an end the slope may well tend to 0.
        ahead, behind = np.maximum.accumulate(slopes[::-1])[::-1], np.maximum.accumulate(slopes)
        stalls = (
            (slopes <= _FLAT * np.minimum(ahead, behind))
            & (np.minimum(ahead, behind) > 0)
            & np.isfinite(slopes)
        )
        falls = (slopes < -_FLAT * abs(values[-1] - values[0]) / (b - a)) | stalls
        falls[1:] |= np.diff(values) < -8 * EPS * abs(values).max()  # as across a pole
        if falls.any() or not values[-1] > values[0]:
            where = t[falls][np.argmin(slopes[falls])] if falls.any() else a
            raise InputError(
                f"it must increase, with a positive slope inside the interval, but does not at "
                f"{name} = {where if abs(where) > EPS * (b - a) else 0:.6g}"
            )
