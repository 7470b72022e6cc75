"""Boundary, interior and corner layers."""

from typing import Any

import numpy as np
from scipy.special import erf, erfc, erfcx

from .known import Known, Random, decades, either_way, one_of, slope, with_solution


def convection(rng: Random) -> Known:
    eps, source = decades(rng, -7, -1), one_of(rng, 0, rng.uniform(-2, 2))
    known = with_solution(
        lambda t, y, w: source - w, lambda t: source * t + np.exp(-t / eps), lead=eps
    )
    return either_way(rng, known)


def reaction(rng: Random) -> Known:
    """One of the two layers may be faint."""
    eps = decades(rng, -12, -2)
    width = eps**0.5
    first, last = rng.permutation([1, one_of(rng, 1, -decades(rng, -7, 0))])

    def exact(t: Any) -> Any:
        return t + first * np.exp(-t / width) + last * np.exp((t - 1) / width)

    ends: Any = one_of(rng, {}, {"left": slope(1 - (first - last * np.exp(-1 / width)) / width)})
    return with_solution(lambda t, y, w: y - t, exact, lead=eps, **ends)


def burgers(rng: Random) -> Known:
    eps = decades(rng, -6, -1)
    known = with_solution(lambda t, y, w: -y * w, lambda t: np.tanh(t / (2 * eps)), lead=eps)
    return either_way(rng, known)


def double_layer(rng: Random) -> Known:
    """The Poisson-Boltzmann equation at a charged wall."""
    eps, charge = decades(rng, -10, -2), np.tanh(rng.uniform(0.5, 12) / 4)

    def exact(t: Any) -> Any:
        return 4 * np.arctanh(charge * np.exp(-t / eps**0.5))

    return either_way(rng, with_solution(lambda t, y, w: np.sinh(y), exact, (), 1e-13, lead=eps))


def fractional_convection(rng: Random) -> Known:
    """At order 3/2, y' is a multiple of E_1/2(k sqrt t) = erfcx(-k sqrt t)."""
    k = one_of(rng, -1, 1) * decades(rng, 0.3, 2.5)

    def shape(t: Any) -> Any:
        algebraic = 1 + 2 * k * np.sqrt(t / np.pi)
        if k < 0:
            return erfcx(-k * np.sqrt(t)) - algebraic
        return np.exp(k * k * (t - 1)) * erfc(-k * np.sqrt(t)) - np.exp(-k * k) * algebraic

    return with_solution(lambda t, y, w: k * w, lambda t: shape(t) / shape(1.0), alpha2=1.5)


def turning_point(rng: Random) -> Known:
    eps, c = decades(rng, -10, -2), one_of(rng, 0.5, rng.uniform(0.1, 0.9))
    return with_solution(
        lambda t, y, w: (c - t) * w, lambda t: erf((t - c) / (2 * eps) ** 0.5), [c], lead=eps
    )


def spike(rng: Random) -> Known:
    eps, c = decades(rng, -6, -2), rng.uniform(0.2, 0.8)

    def f(t: Any, y: Any, w: Any) -> Any:
        return -(4 * (t - c) * w + 2 * y) / (eps + (t - c) ** 2)

    return with_solution(f, lambda t: 1 / (eps + (t - c) ** 2), [c])


def corner(rng: Random) -> Known:
    eps, c = decades(rng, -5, -1), rng.uniform(0.1, 0.9)

    def exact(t: Any) -> Any:
        return 1 + eps * (np.logaddexp((t - c) / eps, (c - t) / eps) - np.log(2))

    return with_solution(lambda t, y, w: 1 - w**2, exact, [c], lead=eps)


def linear_corner(rng: Random) -> Known:
    eps, c = decades(rng, -9, -2), rng.uniform(0.1, 0.9)
    width = (2 * eps) ** 0.5

    def exact(t: Any) -> Any:
        x = (t - c) / width
        return width * (x * erf(x) + np.exp(-(x**2)) / np.pi**0.5)

    return with_solution(lambda t, y, w: y - (t - c) * w, exact, [c], lead=eps)


BOUNDARY = [convection, convection, reaction, burgers, double_layer, fractional_convection]
INTERIOR = [turning_point, spike, corner, corner, linear_corner]
