"""The Mittag-Leffler function of a real argument, where its accuracy has been tested."""

from functools import lru_cache
from typing import Any

import numpy as np
import pymittagleffler
from scipy.special import poch, rgamma

from .._types import Array

MIN_ALPHA, MAX_ALPHA, MAX_BETA = 0.1, 2.0, 5.0
# Within this radius the series reaches round-off, and the library's closed forms cancel.
_SERIES_RADIUS, _SERIES_TERMS = 0.5, 70


def is_tested(alpha: float, beta: float) -> bool:
    return MIN_ALPHA <= alpha <= MAX_ALPHA and 0 < beta <= MAX_BETA


def mittag_leffler(alpha: float, beta: float, z: Any, derivative: int = 0) -> Any:
    """E_(alpha,beta)(z) or a derivative in z; NaN for orders outside the tested range."""
    z = np.asarray(z, dtype=float)
    values = np.full(z.shape, np.nan)
    if is_tested(alpha, beta):
        near = abs(z) <= _SERIES_RADIUS
        far = np.isfinite(z) & ~near
        if near.any():
            values[near] = np.vander(z[near], _SERIES_TERMS) @ _series(alpha, beta, derivative)
        if far.any():
            values[far] = _inverted(float(alpha), float(beta), z[far], derivative)
    return values[()]


@lru_cache(maxsize=32)
def _series(alpha: float, beta: float, derivative: int) -> Array:
    k = np.arange(_SERIES_TERMS)[::-1]
    return poch(k + 1, derivative) * rgamma(alpha * (k + derivative) + beta)


def _inverted(alpha: float, beta: float, z: Array, derivative: int) -> Array:
    """By Garrappa's (2015) inversion of the Laplace transform."""
    if derivative == 0:
        return pymittagleffler.mittag_leffler(z, alpha, beta).real
    # From alpha z E' = E_(alpha,beta-1) - (beta - 1) E.
    lower, same = (_inverted(alpha, b, z, derivative - 1) for b in (beta - 1, beta))
    return (lower - (beta - 1 + alpha * (derivative - 1)) * same) / (alpha * z)
