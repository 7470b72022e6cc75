"""Eigenfunctions in a form that does not depend on the mesh: their size, phase and basis."""

import numpy as np
import scipy  # it loads optimize on first use

from .._collocation import Space, at_nodes
from .._operators import IDENTITY
from .._types import Array

# Vectors this nearly parallel are one function: the eigenvalue is defective.
_PARALLEL = 1e-4
# A function this much smaller than the largest may be round-off, so it does not set the phase.
_MINOR = 1e-3


def standard_basis(space: Space, vectors: Array, real: bool, is_cut: bool) -> list[Array]:
    """As many functions for one eigenvalue as there are vectors, orthonormal.

    Each is real and positive where it first reaches half its root mean square, and those after it
    vanish there. A defective value has too few, so its last is repeated. On a half-line that mean
    would vanish as the cut moves out, so it is weighted by the square itself.
    """
    count = len(vectors)
    vectors = vectors / np.linalg.norm(_weighted(space, vectors), axis=(1, 2))[:, None]
    if real and np.iscomplexobj(vectors):
        vectors = np.vstack([vectors.real, vectors.imag])
    values = _weighted(space, vectors).reshape(len(vectors), -1)
    mixtures, sizes, _ = np.linalg.svd(values, full_matrices=False)
    rank = min(count, int((sizes > _PARALLEL * sizes[0]).sum()))
    rest = (mixtures[:, :rank] / sizes[:rank]).conj().T @ vectors
    basis = []
    while len(rest):
        first = _at_first_rise(space, rest, is_cut)
        turn = np.linalg.qr(first[:, None], mode="complete")[0].conj().T
        rest = turn @ rest
        basis.append(rest[0] / np.sign(turn[0] @ first) / np.sqrt(space.mesh.unit))
        rest = rest[1:]
    return basis + basis[-1:] * (count - rank)


def _weighted(space: Space, vectors: Array) -> Array:
    """The user's functions at the nodes, so that squares sum to integrals."""
    return at_nodes(space.terms(vectors, space.layout.functions)) * np.sqrt(space.mesh.weights_in_t)


def _at_first_rise(space: Space, vectors: Array, is_cut: bool) -> Array:
    """Their values where, taken together, they first reach half their root mean square."""
    squares = (abs(_weighted(space, vectors)) ** 2).sum(axis=0)
    means = squares.sum(axis=1)
    field = int((means >= _MINOR**2 * means.max()).argmax())
    mesh, way = space.mesh, -1 if space.mesh.backward else 1
    weights = squares[field] if is_cut else mesh.weights_in_t
    level = np.average(squares[field] / mesh.weights_in_t, weights=weights) / 4
    curves = [space.unpack(x) for x in vectors]
    node = int((squares[field] >= level * mesh.weights_in_t)[::way].argmax())

    def values(x: float) -> Array:
        point = mesh.edges[::way][:1] + 1j * way * x
        found = np.concatenate([curve.apply(field, IDENTITY, point) for curve in curves])
        return np.asarray(found * mesh.weight(space.layout.leading[field], point))

    def excess(x: float) -> float:
        return float(np.linalg.norm(values(x)) ** 2 - level)

    low, high = np.append(0, mesh.from_ends(mesh.nodes[::way])[0])[node : node + 2].tolist()
    if len(vectors) == 1 and np.isrealobj(vectors):  # only the sign matters
        return values(high)
    if excess(low) * excess(high) >= 0:
        return values(low)
    return values(scipy.optimize.brentq(excess, low, high, xtol=1e-14 * high))
