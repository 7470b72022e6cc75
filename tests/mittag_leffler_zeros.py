"""The zeros of E_(alpha,2)(-lam), from mpmath alone.

They are the eigenvalues of D^alpha y + lam y = 0 with y(0) = y(1) = 0, for 1 < alpha <= 2.
"""

import cmath
import math
from functools import cache
from itertools import islice, pairwise

import mpmath as mp

DIGITS = 20


@cache
def _series(alpha, reach):
    """For |lam| <= reach^alpha. The terms grow to exp(reach) before they cancel."""
    context = mp.mp.clone()
    context.dps = DIGITS + 10 + int(reach / math.log(10))
    coefficients = []
    for k in range(100_000):
        coefficients.append((-1) ** k * context.rgamma(context.mpf(alpha) * k + 2))
        if abs(coefficients[-1]) * context.mpf(reach) ** (alpha * k) < 10.0 ** -(DIGITS + 10):
            return context, coefficients[::-1]
    raise ValueError("lam is too large for the series")


def _taylor(alpha, lam, terms):
    """The first Taylor coefficients at lam, by Horner's rule."""
    context, coefficients = _series(alpha, 8 * math.ceil(abs(lam) ** (1 / alpha) / 8 + 0.01))
    z, sums = context.mpc(lam), [0] * terms
    for coefficient in coefficients:
        sums = [s * z + carried for s, carried in zip(sums, [coefficient, *sums], strict=False)]
    return [complex(s) for s in sums]


def polished(alpha, lam):
    """The zero near lam; a float if it is real.

    Ostrowski's iteration: -(log E)'' is the sum of 1/(lam - zero)^2, where the nearest one leads.
    """
    for _ in range(15):
        value, slope, half_curvature = _taylor(alpha, lam, 3)
        if value == 0:
            break
        first = slope / value
        root = cmath.sqrt(first**2 - 2 * half_curvature / value)
        step = 1 / (root if (root / first).real > 0 else -root)
        lam -= step * min(1, 0.3 * (abs(lam) + 1) / abs(step))  # far out, the series is slow
        if abs(step) < 1e-13 * abs(lam):
            break
    else:
        raise ArithmeticError(f"no zero was found near {lam}")
    return lam.real if abs(lam.imag) < 1e-14 * abs(lam) else lam


def count_inside(alpha, radius):
    """The zeros with |lam| < radius, by the argument principle. Half the circle suffices."""

    @cache
    def value(angle):
        return _taylor(alpha, cmath.rect(radius, angle), 1)[0]

    def turn(start, end):
        change = cmath.phase(value(end) / value(start))
        if abs(change) < 1:
            return change
        if end - start < 1e-12:
            raise ArithmeticError(f"a zero lies on the circle of radius {radius}")
        return turn(start, (start + end) / 2) + turn((start + end) / 2, end)

    # Away from the zeros, the phase turns at a rate of at most radius^(1/alpha).
    steps = 16 + 4 * math.ceil(radius ** (1 / alpha))
    angles = [math.pi * k / steps for k in range(steps + 1)]
    return round(sum(turn(*ends) for ends in pairwise(angles)) / math.pi)


def _starts(alpha):
    """Far out, the zeros' alpha-th roots s solve exp(s) = c s^(1 - alpha), or lam is real."""
    for k in range(2, 1000):
        size = math.pi * k / 2
        decay = math.log(alpha / math.gamma(2 - alpha) * size ** (1 - alpha)) if alpha < 2 else 0
        angle = math.pi - alpha * math.atan2(size, decay)
        yield cmath.rect(size**alpha, max(0.02, angle))


@cache
def nearest_zeros(alpha, count):
    """By modulus, then by imaginary part. The argument principle shows that none is missed."""
    zeros = []
    for start in islice(_starts(alpha), 4 * count + 20):
        try:
            zero = polished(alpha, start)
        except ArithmeticError:
            continue
        if all(abs(zero - known) > 1e-10 * abs(zero) for known in zeros):
            zeros = sorted({*zeros, zero, zero.conjugate()}, key=lambda z: (abs(z), z.imag))
        if beyond := [abs(z) for z in zeros[count:] if abs(z) > abs(zeros[count - 1])]:
            radius = (abs(zeros[count - 1]) + beyond[0]) / 2
            if count_inside(alpha, radius) == len(zeros) - len(beyond):
                return zeros[:count]
    raise ArithmeticError("a zero was missed; polish it from an approximation")
