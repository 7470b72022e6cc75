"""Narrow pulses and jumps, none declared as a breakpoint."""

from functools import partial
from math import gamma
from typing import Any

import numpy as np
from scipy.special import erf

from .known import (
    FLAT,
    Family,
    Function,
    Known,
    Random,
    after,
    any_order,
    decades,
    one_of,
    value,
    with_solution,
)

# The narrowest pulse, as a power of ten: a formula can be read, a Python function only probed.
NARROWEST_TYPED, NARROWEST_OPAQUE = -8, -3


def _window(rng: Random, narrowest: int) -> tuple[float, float]:
    """A centre and a half-width whose sum and difference are exact in floats."""
    centre, half = rng.uniform(0.05, 0.95), decades(rng, narrowest, -1.5) / 2
    return round(centre * 2**45) / 2**45, float(np.ceil(half * 2**45)) / 2**45


def _forced(
    rng: Random, forcing: Function, integral: Function, marks: Any, alpha: float = 2.0, **rest: Any
) -> Known:
    """D^alpha y = forcing(t) and y(1) = 0, from J^alpha of the forcing."""
    left, end = one_of(rng, FLAT, value(0), value(0)), integral(np.float64(1))

    def exact(t: Any) -> Any:
        return integral(t) - end * (1 if left == FLAT else t)

    ends = {"left": left, "right": value(0)}
    return with_solution(
        lambda t, y, w: forcing(t), exact, marks, 1e-13, alpha2=alpha, **ends | rest
    )


def box(rng: Random, narrowest: int) -> Known:
    alpha, (c, half) = any_order(rng), _window(rng, narrowest)
    low, high, height = c - half, c + half, decades(rng, -2, 1) / half

    def integral(t: Any) -> Any:
        x = after(t, low)
        share = -np.expm1(alpha * np.log1p(-2 * half / np.maximum(x, 2 * half)))
        return height * x**alpha * share / gamma(alpha + 1)

    typed = one_of(
        rng,
        "",
        f"{height!r}*({low!r} < t < {high!r})",
        f"where(abs(t - {c!r}) < {half!r}, {height!r}, 0)",
        f"({height!r} if t > {low!r} and t < {high!r} else 0)",
        f"{height / 2!r}*(sign(t - {low!r}) - sign(t - {high!r}))",
        f"{height!r}*((t - {c!r})^2 < {half!r}^2)",
    )
    return _forced(
        rng, lambda t: height * (t > low) * (t < high), integral, [low, high], alpha, typed=typed
    )


def bump(rng: Random, narrowest: int) -> Known:
    """A Gaussian, a Lorentzian or a tent, each with its second integral."""
    (c, half), area = _window(rng, narrowest), decades(rng, -2, 1)
    shapes: list[tuple[Function, Function]] = [
        (
            lambda x: np.exp(-(x**2)),
            lambda x: (np.pi**0.5 * x * erf(x) + np.exp(-(x**2))) / 2,
        ),
        (lambda x: 1 / (1 + x**2), lambda x: x * np.arctan(x) - np.log1p(x**2) / 2),
        (
            lambda x: np.maximum(1 - abs(x), 0),
            lambda x: abs(x) / 2 + np.maximum(1 - abs(x), 0) ** 3 / 6,
        ),
    ]
    shape, twice = one_of(rng, *shapes)
    return with_solution(
        lambda t, y, w: area / half * shape((t - c) / half),
        lambda t: area * half * twice((t - c) / half),
        [c],
    )


def barrier(rng: Random, narrowest: int) -> Known:
    """The pulse multiplies y."""
    c, half = _window(rng, narrowest)
    low, high, height = c - half, c + half, decades(rng, -1, 1.5) / half
    k = height**0.5

    def shape(t: Any) -> Any:
        phase = k * np.clip(t - low, 0, 2 * half)
        return np.cosh(phase) + k * np.sinh(phase) * after(t, high)

    return with_solution(
        lambda t, y, w: height * (t > low) * (t < high) * y,
        lambda t: shape(t) / shape(1.0),
        [low, high],
        left=FLAT,
    )


def _steps(points: Any, rises: Any, alpha: float) -> Function:
    """J^alpha of a sum of steps."""
    return lambda t: after(np.asarray(t)[..., None], points) ** alpha @ rises / gamma(alpha + 1)


def square_wave(rng: Random) -> Known:
    alpha, n = any_order(rng), decades(rng, 0.3, 1.7)
    points = np.arange(np.ceil(n)) / n
    rises = np.where(points > 0, 2, 1) * (-1.0) ** np.arange(len(points))
    integral = _steps(points, rises, alpha)
    return _forced(rng, lambda t: np.sign(np.sin(n * np.pi * t)), integral, points[1:], alpha)


def staircase(rng: Random) -> Known:
    alpha, n, rise = any_order(rng), decades(rng, 0.3, 1.3), decades(rng, -5, 0.5)
    points = np.arange(1, np.ceil(n)) / n
    integral = _steps(points, np.full(len(points), rise), alpha)
    return _forced(rng, lambda t: rise * np.floor(n * t), integral, points, alpha)


def onset(rng: Random) -> Known:
    """A jump or a kink, perhaps next to an end or to a point where grids have a node."""
    alpha, q, height = any_order(rng), one_of(rng, 0, 0, 0.5, 1), decades(rng, -1, 2)
    gap = decades(rng, -7, -2)
    c = one_of(rng, rng.uniform(0.05, 0.95), 0.5 + gap, gap, 1 - gap)

    def integral(t: Any) -> Any:
        return height * after(t, c) ** (q + alpha) * gamma(q + 1) / gamma(q + 1 + alpha)

    return _forced(rng, lambda t: height * (after(t, c) ** q if q else t > c), integral, [c], alpha)


def two_materials(rng: Random) -> Known:
    c, k = rng.uniform(0.1, 0.9), decades(rng, 0, 2)

    def shape(t: Any) -> Any:
        return np.minimum(t, c) * np.cosh(k * after(t, c)) + np.sinh(k * after(t, c)) / k

    return with_solution(
        lambda t, y, w: k * k * (t > c) * y, lambda t: shape(t) / shape(1.0), [c], 1e-13
    )


def jump_in_y(rng: Random) -> Known:
    c, height, rise = rng.uniform(0.1, 0.9), decades(rng, -1, 1.5), decades(rng, -1, 0.5)
    return with_solution(
        lambda t, y, w: height * np.sign(y),
        lambda t: (t - c) * (rise + height * abs(t - c) / 2),
        [c],
    )


def pulses(narrowest: int) -> list[Family]:
    return [partial(family, narrowest=narrowest) for family in (box, box, bump, barrier)]


JUMPS = [square_wave, staircase, onset, onset, two_materials, jump_in_y]
