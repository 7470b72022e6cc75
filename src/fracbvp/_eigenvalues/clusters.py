"""Which rough values are wanted, and which of them must be polished together."""

from dataclasses import dataclass

import numpy as np
import scipy  # it loads sparse on first use

from .._types import Array, Indices

# Values this close to the last one, relative, are wanted too: polishing may change their order.
_TIE = 1e-5
# A share of the values' spread that always counts as close, since at 0 nothing is relative.
_NEAR_ZERO = 1e-11


@dataclass(frozen=True, eq=False)
class Cluster:
    """Values that the search cannot tell apart; usually one."""

    centre: complex  # a float if they lie on the real axis
    vectors: Array  # real, if the centre is
    gap: float  # to the nearest other value
    mirrored: bool  # its conjugate is wanted too


def wanted_radius(values: Array, blurs: Array, near: complex, count: int) -> float:
    """Of the disc around ``near`` that holds the wanted values."""
    if not len(values):
        return 0.0
    last = np.argsort(abs(values - near))[:count][-1]
    distance = abs(values[last] - near)
    return float(distance + _TIE * min(distance, abs(values[last])) + 2 * blurs[last])


def groups(values: Array, blurs: Array) -> list[Indices]:
    """Of those that overlap."""
    count, labels = scipy.sparse.csgraph.connected_components(
        abs(values[:, None] - values) <= blurs[:, None] + blurs
    )
    return [(labels == label).nonzero()[0] for label in range(count)]


def wanted_clusters(
    values: Array,
    blurs: Array,
    vectors: Array,
    near: complex,
    count: int,
    widest_gap: float,
    real: bool,
) -> list[Cluster]:
    """The nearest first, and of a ``real`` pencil one of two conjugate ones.

    Only the first values have vectors.
    """
    found = len(vectors)
    own, distances = values[:found], abs(values[:found] - near)
    radius = wanted_radius(own, blurs, near, count)
    blurs = blurs[:found] + _NEAR_ZERO * abs(own - own[0]).max()
    clusters: list[Cluster] = []
    for members in sorted(groups(own, blurs), key=lambda members: distances[members].min()):
        centre, blur, basis = complex(own[members].mean()), blurs[members].max(), vectors[members]
        mirror, others = centre.conjugate(), np.delete(values, members)
        if distances[members].min() > radius:
            break
        if any(known.mirrored and abs(known.centre - mirror) <= 2 * blur for known in clusters):
            continue
        if real and abs(centre.imag) <= blur:
            centre, basis = centre.real, _real_basis(basis)
        elif real:
            others = np.append(others, mirror)
        gap = float(abs(others - centre).min(initial=abs(centre) + widest_gap))
        mirrored = real and bool(centre.imag) and abs(mirror - near) <= radius
        clusters.append(Cluster(centre, basis, gap, mirrored))
    return clusters


def _real_basis(vectors: Array) -> Array:
    """Mixed from the real and imaginary parts, so that small entries keep their digits."""
    vectors = vectors / abs(vectors).max(axis=1, keepdims=True)
    parts = np.vstack([vectors.real, vectors.imag])
    return np.asarray(np.linalg.svd(parts, full_matrices=False)[0][:, : len(vectors)].T @ parts)
