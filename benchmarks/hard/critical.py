"""Problems at or near a loss of solvability, and problems with several solutions."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import mpmath as mp
import numpy as np
from scipy.integrate import solve_bvp
from scipy.optimize import brentq
from scipy.special import rgamma

from .known import (
    FLAT,
    Function,
    Known,
    Random,
    Scalar,
    any_order,
    decades,
    either_way,
    one_of,
    slope,
    value,
    with_solution,
)

# Bratu's problem has solutions 2 ln(cosh z / cosh(z (2t - 1))), where lam = 8 z^2 / cosh^2 z.
_Z_FOLD = float(mp.findroot(lambda z: z * mp.tanh(z) - 1, 1.2))
BRATU_FOLD = float(8 * (_Z_FOLD / np.cosh(_Z_FOLD)) ** 2)


def _offset(rng: Random, least: float) -> float:
    return one_of(rng, -1, 1) * decades(rng, least, -2)


def near_a_mode(rng: Random) -> Known:
    lam = (one_of(rng, 1, 1, 2, 5, 30) * np.pi) ** 2 * (1 + _offset(rng, -12))
    with mp.workdps(40):
        end = float(mp.sin(mp.sqrt(lam)))
    height = one_of(rng, 1, end)  # a huge solution, or a small change of an end that matters
    statement = Scalar(lambda t, y, w: -lam * y, value(0), value(height))
    return Known(statement, lambda t: height * np.sin(lam**0.5 * t) / end, accuracy=1e-13)


def near_a_fractional_mode(rng: Random) -> Known:
    alpha = rng.uniform(1.3, 2)
    series = rgamma(alpha * np.arange(40)[::-1] + 1)
    mode = brentq(lambda lam: float(np.polyval(series, -lam)), 1, 3)
    lam = mode * (1 + _offset(rng, -10))
    with mp.workdps(40):
        end = float(sum(mp.mpf(-lam) ** k * mp.rgamma(mp.mpf(alpha) * k + 1) for k in range(40)))
    statement = Scalar(lambda t, y, w: -lam * y, FLAT, value(1), alpha)
    return Known(statement, lambda t: np.polyval(series, -lam * t**alpha) / end)


def nearly_floating(rng: Random) -> Known:
    """Only a faint reaction fixes the level of y."""
    k = decades(rng, -7, -1)
    statement = Scalar(lambda t, y, w: k * k * y, FLAT, slope(1))
    return either_way(rng, Known(statement, lambda t: np.cosh(k * t) / (k * np.sinh(k))))


def at_a_mode(rng: Random) -> Known:
    """The forcing is not orthogonal to the mode."""
    n, c = one_of(rng, 1, 3, 7), decades(rng, -3, 1)
    typed = f"{c!r} - ({n}*pi)^2*y"
    return Known(Scalar(lambda t, y, w: c - (n * np.pi) ** 2 * y, value(0), value(0), typed=typed))


def unbalanced(rng: Random) -> Known:
    """The conditions leave 1 or t free, and the forcing contradicts them."""
    c = decades(rng, -3, 1)
    left, right = one_of(rng, (FLAT, FLAT), (value(0), (1, -1, c)))
    return Known(Scalar(lambda t, y, w: c + 0 * t, left, right, any_order(rng)))


def bratu_solutions(lam: float) -> list[Function]:
    def solution(z: float, t: Any) -> Any:
        return 2 * np.log(np.cosh(z) / np.cosh(z * (2 * t - 1)))

    def gap(z: Any) -> Any:
        return 8 * (z / mp.cosh(z)) ** 2 - lam

    with mp.workdps(25):
        roots = [mp.findroot(gap, (_Z_FOLD, end), solver="bisect") for end in (0, 20)]
    return [partial(solution, float(z)) for z in roots]


def closest(solutions: Sequence[Function]) -> Callable[[Any], Function]:
    return lambda found: min(solutions, key=lambda y: abs(y(0.5) - found(0.5)))


def around_bratus_fold(rng: Random) -> Known:
    beyond = rng.random() < 0.5
    lam = BRATU_FOLD * (1 + decades(rng, -9, 0.5) if beyond else 1 - decades(rng, -9, -1))
    statement = Scalar(lambda t, y, w: -lam * np.exp(y), value(0), value(0))
    return Known(statement, nearest=None if beyond else closest(bratu_solutions(lam)))


def exploding_cylinder(rng: Random) -> Known:
    """The fold is at lam = 2."""
    lam = 2 + decades(rng, -8, 0.5)
    return either_way(rng, Known(Scalar(lambda t, y, w: -lam * np.exp(y) - w / t, FLAT, value(0))))


def fractional_explosion(rng: Random) -> Known:
    """Green's function is positive and exp y >= e y, so e lam cannot exceed the first eigenvalue.

    That is below e at these orders.
    """
    alpha, lam = rng.uniform(1.3, 2), decades(rng, 0, 1)
    return Known(Scalar(lambda t, y, w: -lam * np.exp(y), FLAT, value(0), alpha))


def blow_up(rng: Random) -> Known:
    """y' = tan(k (t - c)) lives for a length of pi/k."""
    k = np.pi * (1 + one_of(rng, -1, 1) * decades(rng, -3, -0.3))

    def f(t: Any, y: Any, w: Any) -> Any:
        return k * (1 + w**2)

    if k > np.pi:
        return Known(Scalar(f, value(0), value(0)))
    return with_solution(f, lambda t: -np.log(np.cos(k * (t - 0.5))) / k, accuracy=1e-13)


def _judged_by_scipy(statement: Scalar) -> Known:
    """The reference is the solution that SciPy converges to from the computed one."""

    def nearest(found: Any) -> Function:
        t = np.linspace(*statement.interval, 3001)
        for tol in (1e-9, 1e-8, 1e-7):  # round-off puts the tightest beyond some
            result = solve_bvp(
                lambda t, u: np.array([u[1], statement.f(t, *u) / statement.lead]),
                lambda a, b: np.array([a[0] - statement.left[2], b[0] - statement.right[2]]),
                t,
                np.array([found(t), np.gradient(found(t), t)]),
                tol=tol,
                max_nodes=100_000,
            )
            if result.success:
                break
        return lambda t: result.sol(t)[0] if result.success else np.full_like(t, np.nan)

    return Known(statement, nearest=nearest, accuracy=1e-10)


def double_well(rng: Random) -> Known:
    eps, drive, b = decades(rng, -1.3, 0), rng.uniform(0.7, 1.5), rng.uniform(5, 12)
    ends = value(1), value(-1)
    return _judged_by_scipy(
        Scalar(lambda t, y, w: drive * np.sin(t) - y + y**3, *ends, interval=(0.0, b), lead=eps)
    )


def pendulum(rng: Random) -> Known:
    k, end = rng.uniform(10, 60), rng.uniform(0.3, 3)
    return _judged_by_scipy(Scalar(lambda t, y, w: -k * np.sin(y), value(0), value(end)))


def hard_spring(rng: Random) -> Known:
    k, end = decades(rng, 0, 2), rng.uniform(0.5, 3)
    return _judged_by_scipy(Scalar(lambda t, y, w: -k * y**3, value(0), value(end)))


def carrier(rng: Random) -> Known:
    def f(t: Any, y: Any, w: Any) -> Any:
        return 1 - 2 * (1 - t**2) * y - y**2

    eps = decades(rng, -2.3, -0.7)
    return _judged_by_scipy(Scalar(f, value(0), value(0), interval=(-1.0, 1.0), lead=eps))


RESONANCE = [near_a_mode, near_a_mode, near_a_fractional_mode, nearly_floating]
RESONANCE += [at_a_mode, unbalanced]
FOLDS = [around_bratus_fold] * 3 + [exploding_cylinder, fractional_explosion, blow_up]
SEVERAL = [double_well, double_well, pendulum, hard_spring, carrier]
