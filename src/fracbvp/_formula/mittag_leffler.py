"""The Mittag-Leffler function of a real argument, where its accuracy has been tested."""

from typing import Any

import numpy as np
import pymittagleffler
from scipy.special import rgamma

from .._errors import InputError
from .._types import Function

MIN_ALPHA, MAX_ALPHA, MAX_BETA = 0.1, 2.0, 5.0
# Within this radius the series reaches round-off, and the library's closed forms cancel.
_SERIES_RADIUS, _SERIES_TERMS = 0.5, 60


def mittag_leffler(alpha: float, beta: float = 1.0) -> Function:
    """z -> E_(alpha,beta)(z), by Garrappa's (2015) inversion of its Laplace transform."""
    if not (MIN_ALPHA <= alpha <= MAX_ALPHA and 0 < beta <= MAX_BETA):
        raise InputError(
            f"mittag_leffler needs {MIN_ALPHA} <= alpha <= {MAX_ALPHA:g} and "
            f"0 < beta <= {MAX_BETA:g}, got alpha = {alpha:g} and beta = {beta:g}"
        )
    series = rgamma(alpha * np.arange(_SERIES_TERMS)[::-1] + beta)

    def E(z: Any) -> Any:
        z = np.asarray(z, dtype=float)
        values = np.full(z.shape, np.nan)
        near = abs(z) <= _SERIES_RADIUS
        far = np.isfinite(z) & ~near
        if near.any():
            values[near] = np.vander(z[near], _SERIES_TERMS) @ series
        if far.any():
            values[far] = pymittagleffler.mittag_leffler(z[far], alpha, beta).real
        return values[()]

    return E
