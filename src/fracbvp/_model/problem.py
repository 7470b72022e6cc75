"""The boundary value problem, checked when it is built."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from .._checks import check_function, finite_number, finite_numbers, is_sequence
from .._types import Function

# Below this, floating point cannot place a grid between a and b.
_MIN_RELATIVE_LENGTH = 1e-8
# Beyond these, (b - a)^alpha2 over- or underflows in the solvers.
_MIN_LENGTH, _MAX_LENGTH = 1e-50, 1e50


@dataclass(frozen=True)
class Robin:
    """The condition ``a*y + b*y' = gamma`` at one end.

    ``Robin(1, 0, g)`` is Dirichlet's and ``Robin(0, 1, g)`` is Neumann's.
    """

    a: float
    b: float
    gamma: float

    def __post_init__(self) -> None:
        for name in ("a", "b", "gamma"):
            object.__setattr__(self, name, finite_number(f"Robin's {name}", getattr(self, name)))
        if self.a == 0 and self.b == 0:
            raise ValueError("Robin's coefficients a and b are both zero, so it states nothing")


@dataclass(frozen=True)
class Problem:
    """``D^alpha2 y = f(t, y, D^alpha1 y)`` on an interval, with a Robin condition at each end.

    The derivatives are Caputo's and start at the left end of the interval.

    Args:
        f: ``f(t, y, w)``, or ``f(t, y, w1, w2, ...)`` for several ``alpha1``. It may take
            NumPy arrays, floats or both.
        alpha2: the leading order, ``1 < alpha2 <= 2``.
        alpha1: the order of ``w``, ``0 < alpha1 < alpha2``, or a sequence of such orders.
        interval: ``(a, b)`` with ``a < b``.
        left, right: the conditions at ``a`` and at ``b``.
        f_y, f_w, f_yy, f_yw, f_ww: optional partial derivatives, called like ``f``. Finite
            differences stand in for those left out. With several ``alpha1``, ``f_w`` is a
            sequence. Only Halley's method uses the second derivatives.
    """

    f: Function
    _: KW_ONLY
    alpha2: float
    alpha1: float | Sequence[float] = 1.0
    interval: tuple[float, float] = (0.0, 1.0)
    left: Robin
    right: Robin
    f_y: Function | None = None
    f_w: Function | Sequence[Function] | None = None
    f_yy: Function | None = None
    f_yw: Function | None = None
    f_ww: Function | None = None

    def __post_init__(self) -> None:
        alpha2 = finite_number("alpha2", self.alpha2)
        if not 1 < alpha2 <= 2:
            raise ValueError(f"alpha2 must satisfy 1 < alpha2 <= 2, got {alpha2}")
        object.__setattr__(self, "alpha2", alpha2)
        object.__setattr__(self, "alpha1", _checked_alpha1(self.alpha1, alpha2))
        object.__setattr__(self, "interval", _checked_interval(self.interval))
        for side in ("left", "right"):
            if not isinstance(getattr(self, side), Robin):
                raise TypeError(f"{side} must be a Robin(a, b, gamma), got {getattr(self, side)!r}")
        self._check_functions()

    def _check_functions(self) -> None:
        count = len(lower_orders(self))
        arguments = ["t", "y", *(["w"] if count == 1 else [f"w{i + 1}" for i in range(count)])]
        check_function("f", self.f, arguments)
        if len(w_partials(self)) != count:
            raise ValueError(f"f_w must hold one function for each of alpha1's {count} orders")
        partials = [(name, getattr(self, name)) for name in ("f_y", "f_yy", "f_yw", "f_ww")]
        for name, partial in partials + [("f_w", f_w) for f_w in w_partials(self)]:
            if partial is not None:
                check_function(name, partial, arguments)


def lower_orders(problem: Problem) -> tuple[float, ...]:
    """``alpha1``, always as a tuple."""
    alpha1 = problem.alpha1
    return tuple(alpha1) if isinstance(alpha1, Sequence) else (alpha1,)


def w_partials(problem: Problem) -> tuple[Function | None, ...]:
    """``f_w``, always as a tuple."""
    if problem.f_w is None:
        return (None,) * len(lower_orders(problem))
    return tuple(problem.f_w) if isinstance(problem.f_w, Sequence) else (problem.f_w,)


def _checked_alpha1(alpha1: Any, alpha2: float) -> float | tuple[float, ...]:
    several = is_sequence(alpha1)
    orders = finite_numbers("alpha1", alpha1 if several else [alpha1])
    if not orders:
        raise ValueError("alpha1 must hold at least one order")
    for order in orders:
        if not 0 < order < alpha2:
            raise ValueError(f"alpha1 must satisfy 0 < alpha1 < alpha2 = {alpha2}, got {order}")
    return orders if several else orders[0]


def _checked_interval(interval: Any) -> tuple[float, float]:
    ends = finite_numbers("interval", interval)
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise ValueError(f"interval must be (a, b) with a < b, got {ends}")
    a, b = ends
    if not (math.isfinite(b - a) and _MIN_LENGTH <= b - a <= _MAX_LENGTH):
        raise ValueError(
            f"interval must have a length between {_MIN_LENGTH} and {_MAX_LENGTH}, got {ends}"
        )
    if b - a < _MIN_RELATIVE_LENGTH * max(abs(a), abs(b)):
        raise ValueError(f"interval {ends} is too short for its distance from 0; shift t")
    return a, b
