"""f has a pole in y or y', close to the solution or in the way of any."""

from math import gamma
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.special import ive

from .known import (
    FLAT,
    Known,
    Random,
    Scalar,
    any_order,
    decades,
    either_way,
    one_of,
    value,
    with_solution,
)

# Below y/K = exp(-16), Michaelis and Menten's rate is linear to a relative 1e-7, so to 1e-14 K.
_LINEAR_DEPTH = 16


def michaelis_menten(rng: Random) -> Known:
    """In a slab, cylinder or sphere, mostly with a starved core.

    The solution is marched out from the core, and the outer condition is taken from it.
    """
    m, K, front = one_of(rng, 0, 0, 1, 2, 2), decades(rng, -10, -2), rng.uniform(-0.2, 0.9)
    rate = 2 * (m + 1) * rng.uniform(0.5, 2) / (1 - front) ** 2
    kappa, nu = (rate / K) ** 0.5, (m - 1) / 2
    start = front - _LINEAR_DEPTH / kappa
    if start > 0:
        y0 = K * np.exp(-_LINEAR_DEPTH)
        dy0 = y0 * kappa * ive(nu + 1, kappa * start) / ive(nu, kappa * start)
    else:
        centre = K * np.exp(-kappa * front) if front > 0 else K + front**2
        start, curvature = 1e-4 / kappa, rate * centre / (K + centre) / (m + 1)
        y0, dy0 = centre + curvature * start**2 / 2, curvature * start

    def f(t: Any, y: Any, w: Any) -> Any:
        return rate * y / (K + y) - m * w / t if m else rate * y / (K + y)

    march = solve_ivp(
        lambda s, u: [u[1], f(start + s, *u)],
        (0, 1 - start),
        np.array([y0, dy0]),
        "DOP853",
        rtol=3e-14,
        atol=1e-15 * K,
        dense_output=True,
    )

    def exact(t: Any) -> Any:
        assert march.sol is not None
        inner = np.clip(t, 1e-9 / kappa, start)
        if front * kappa > _LINEAR_DEPTH:
            bessel = ive(nu, kappa * inner) / ive(nu, kappa * start) * (start / inner) ** nu
            core = y0 * bessel * np.exp(kappa * (inner - start))
        else:
            core = y0 - dy0 * (start**2 - inner**2) / (2 * start)
        return np.where(t < start, core, march.sol(np.maximum(t - start, 0))[0])

    film = one_of(rng, 0, 0, decades(rng, -2, 0))
    right = (1, film, float(march.y[0, -1] + film * march.y[1, -1]))
    marks = [max(front, 0)]
    return either_way(rng, with_solution(f, exact, marks, 1e-12, left=FLAT, right=right))


def fractional_uptake(rng: Random) -> Known:
    alpha, K, rate = any_order(rng), decades(rng, -10, -2), decades(rng, 0, 2)
    p, least = rng.uniform(2, 6), one_of(rng, 0, K, 10 * K)
    factor = gamma(p + 1) / gamma(p + 1 - alpha)

    def exact(t: Any) -> Any:
        return least + t**p

    def f(t: Any, y: Any, w: Any) -> Any:
        return rate * (y / (K + y) - exact(t) / (K + exact(t))) + factor * t ** (p - alpha)

    return with_solution(f, exact, alpha2=alpha, left=FLAT)


def ends_near_a_pole(rng: Random) -> Known:
    gap = decades(rng, -8, -1)
    c = (1 + 2 * gap) ** 2 / 4
    return with_solution(lambda t, y, w: -c / y**3, lambda t: np.sqrt((t + gap) * (1 - t + gap)))


def pole_in_the_slope(rng: Random) -> Known:
    gap = decades(rng, -6, -1)
    known = with_solution(lambda t, y, w: 1.125 / w, lambda t: (t + gap) ** 1.5)
    return either_way(rng, known)


def across_a_pole(rng: Random) -> Known:
    """The pole repels with infinite energy, and the ends lie on its two sides."""
    c, power, pole = decades(rng, -6, 0), one_of(rng, 1, 3), rng.uniform(-0.8, 0.8)
    return Known(Scalar(lambda t, y, w: c / (y - pole) ** power, value(-1), value(1)))


POLES = [michaelis_menten] * 4
POLES += [fractional_uptake, ends_near_a_pole, pole_in_the_slope, across_a_pole]
