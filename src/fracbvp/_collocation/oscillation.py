"""Where the linearised equations oscillate, read from their coefficients.

A mesh that is too coarse for an oscillation shows an error only here and there, so refining by
the error alone would take a round for every few waves.
"""

import numpy as np

from .._types import Array
from .indicators import panel_means
from .space import Partials, Space

# An order further than this from a whole number damps any wave within a few periods.
_NEARLY_WHOLE = 0.02
# A wave counts if it keeps exp(-40) of its height over the interval, or over 10,000 radians.
_MOST_DECAY, _RADIANS = 40, 10_000


def frequencies(space: Space, partials: Partials) -> Array:
    """For each panel, the highest frequency of a lasting wave, with the coefficients frozen."""
    terms, fields, panels = space.layout.terms, space.fields, space.mesh.panels
    used = np.flatnonzero(partials.terms.any(axis=(0, 2)))
    orders = np.array([order for _, order in terms])
    whole = np.round(orders).astype(int)
    fractional = abs(orders - whole)[used].max() > _NEARLY_WHOLE
    if fractional or whole[used].min() < 0 or whole[:fields].min() < 1:
        return np.zeros(panels)
    firsts = np.cumsum([0, *whole[:fields]])
    means = panel_means(space, partials.terms).transpose(2, 0, 1)
    lower = np.zeros((panels, fields, firsts[-1]))
    for term in used[whole[used] < whole[[terms[term].field for term in used]]]:
        lower[:, :, firsts[terms[term].field] + whole[term]] += means[:, :, term]
    companion = np.eye(firsts[-1], k=1)[None].repeat(panels, axis=0)
    try:
        companion[:, firsts[1:] - 1] = -np.linalg.solve(means[:, :, :fields], lower)
        roots = np.linalg.eigvals(companion)
    except np.linalg.LinAlgError:
        return np.zeros(panels)
    decay = abs(roots.real) + abs(roots.imag) * abs(orders - whole)[:fields].max()
    lasting = decay <= np.maximum(_MOST_DECAY, abs(roots.imag) * _MOST_DECAY / _RADIANS)
    return np.asarray((abs(roots.imag) * lasting).max(axis=1))
