"""Coefficients and forcing that are unbounded in t, and solutions at the edge of f's domain."""

from math import gamma
from typing import Any

import numpy as np
from scipy.special import digamma, hyp0f1, xlogy

from .known import (
    FLAT,
    Known,
    Random,
    Scalar,
    after,
    any_order,
    decades,
    either_way,
    one_of,
    slope,
    value,
    with_solution,
)


def bessel(rng: Random) -> Known:
    m, k = one_of(rng, 1, 2, rng.uniform(0.2, 5)), decades(rng, -1, 3)

    def exact(t: Any) -> Any:
        return hyp0f1((m + 1) / 2, k * t**2 / 4) / hyp0f1((m + 1) / 2, k / 4)

    known = with_solution(lambda t, y, w: k * y - m * w / t, exact, accuracy=1e-13, left=FLAT)
    return either_way(rng, known)


def liouville(rng: Random) -> Known:
    b = rng.uniform(0.01, 0.95)
    known = with_solution(
        lambda t, y, w: 8 * b * np.exp(y) - w / t, lambda t: -2 * np.log1p(-b * t**2), left=FLAT
    )
    return either_way(rng, known)


def weak_singularity(rng: Random) -> Known:
    """For m < 1 the value at the singular end is free."""
    m, start = rng.uniform(-2, 0.8), rng.uniform(-1, 1)
    known = with_solution(lambda t, y, w: -m * w / t, lambda t: start + t ** (1 - m))
    return either_way(rng, known)


def euler(rng: Random) -> Known:
    p = one_of(rng, 2, 3, rng.uniform(1.1, 4))
    return either_way(rng, with_solution(lambda t, y, w: p * (p - 1) * y / t**2, lambda t: t**p))


def fractional_sphere(rng: Random) -> Known:
    alpha, m = rng.uniform(1.2, 2), rng.uniform(0.5, 3)
    p = one_of(rng, alpha, 2, rng.uniform(2, 4))
    factor = gamma(p + 1) / gamma(p + 1 - alpha) + m * p

    def f(t: Any, y: Any, w: Any) -> Any:
        return factor * t ** (p - alpha) - m * w / t ** (alpha - 1)

    return with_solution(f, lambda t: 1 + t**p, alpha2=alpha, left=FLAT)


def impossible_slope(rng: Random) -> Known:
    """y' is a multiple of t^-m, so it is 0 or infinite at the end."""
    m = one_of(rng, 1, 2, rng.uniform(0.2, 4), -rng.uniform(0.2, 2))
    left = slope(one_of(rng, 1, -decades(rng, -2, 2)))
    return either_way(rng, Known(Scalar(lambda t, y, w: -m * w / t, left, value(0))))


def impossible_value(rng: Random) -> Known:
    """For m >= 1, the one bounded solution has y' = 0 and 0 < y <= 1 at the centre."""
    m, k = one_of(rng, 1, 2, rng.uniform(1, 4)), rng.uniform(0, 4)
    left = one_of(rng, value(0), value(rng.uniform(1.1, 3)), (1, -1, 0))
    return either_way(rng, Known(Scalar(lambda t, y, w: k * y - m * w / t, left, value(1))))


def impossible_euler(rng: Random) -> Known:
    """Every bounded solution vanishes at the singular end."""
    c, left = decades(rng, -0.5, 1.5), value(decades(rng, -1, 1))
    return either_way(rng, Known(Scalar(lambda t, y, w: c * y / t**2, left, value(1))))


def power_forcing(rng: Random) -> Known:
    alpha, q = any_order(rng), -rng.uniform(0.3, 0.97)
    a, k = one_of(rng, 0.0, 0.0, 0.0, rng.uniform(-3, 3)), one_of(rng, 0, decades(rng, -1, 1.5))
    p = alpha + q
    factor = gamma(p + 1) / gamma(q + 1)

    def f(t: Any, y: Any, w: Any) -> Any:
        x = t - a if a else t
        return factor * x**q + k * (y - x**p) if k else factor * x**q

    known = with_solution(f, lambda t: (t - a) ** p, alpha2=alpha, interval=(a, a + 1))
    return known if a else either_way(rng, known)


def logarithmic_forcing(rng: Random) -> Known:
    alpha = any_order(rng)
    shift = digamma(1) - digamma(alpha + 1)

    def exact(t: Any) -> Any:
        return (xlogy(t**alpha, t) + shift * t**alpha) / gamma(alpha + 1)

    return either_way(rng, with_solution(lambda t, y, w: np.log(t), exact, alpha2=alpha))


def inner_singularity(rng: Random) -> Known:
    c, q = one_of(rng, 0.5, rng.uniform(0.1, 0.9)), -rng.uniform(0.1, 0.8)
    return with_solution(
        lambda t, y, w: (q + 1) * (q + 2) * abs(t - c) ** q, lambda t: abs(t - c) ** (q + 2), [c]
    )


def infinite_slope(rng: Random) -> Known:
    """f is not integrable, but y is still continuous."""
    p = rng.uniform(0.3, 0.95)
    known = with_solution(lambda t, y, w: p * (p - 1) * t ** (p - 2), lambda t: t**p)
    return either_way(rng, known)


def forcing_too_singular(rng: Random) -> Known:
    """The quantity that the condition fixes is infinite."""
    left, edge = one_of(rng, (value(0), -2), (FLAT, -1))
    q, c = edge - one_of(rng, 0, rng.uniform(0, 0.7)), decades(rng, -2, 1)
    return either_way(rng, Known(Scalar(lambda t, y, w: c * t**q, left, value(1))))


def dead_core(rng: Random) -> Known:
    """A reaction of order q < 1 uses up y at the end of the interval, or before."""
    alpha, q = any_order(rng), one_of(rng, 0.5, rng.uniform(0.1, 0.8))
    front, p = one_of(rng, 0.0, rng.uniform(0.05, 0.8)), alpha / (1 - q)
    rate = gamma(p + 1) / gamma(p + 1 - alpha) / (1 - front) ** alpha
    clipped, falling = rng.random(2) < 0.3

    def f(t: Any, y: Any, w: Any) -> Any:
        amount = 1 - y if falling else y
        amount = np.maximum(amount, 0) if clipped else amount
        return (-rate if falling else rate) * (np.sqrt(amount) if q == 0.5 else amount**q)

    def exact(t: Any) -> Any:
        amount = (after(t, front) / (1 - front)) ** p
        return 1 - amount if falling else amount

    # Below order 2, only a flat start is known to make the solution unique.
    left = one_of(rng, FLAT, value(exact(0.0))) if alpha == 2 else FLAT
    return either_way(rng, with_solution(f, exact, [front], alpha2=alpha, left=left))


def saturated_slope(rng: Random) -> Known:
    k = rng.uniform(1.2, 4)
    full = np.pi / (2 * k)

    def exact(t: Any) -> Any:
        return after(t, full) - np.cos(k * np.minimum(t, full)) / k

    return with_solution(lambda t, y, w: k * np.sqrt(1 - w**2), exact, [full], left=FLAT)


def outside_the_domain(rng: Random) -> Known:
    rate, left = decades(rng, -1, 1.5), value(-decades(rng, -2, 0))
    return either_way(rng, Known(Scalar(lambda t, y, w: rate * np.sqrt(y), left, value(1))))


COEFFICIENTS = [bessel, bessel, liouville, weak_singularity, euler, fractional_sphere]
IMPOSSIBLE = [impossible_slope, impossible_value] * 2 + [impossible_euler, forcing_too_singular]
FORCING = [power_forcing] * 4 + [logarithmic_forcing, inner_singularity, infinite_slope]
DOMAIN_EDGES = [dead_core] * 5 + [saturated_slope, outside_the_domain]
