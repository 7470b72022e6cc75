"""The largest eigenvalues of an operator, by Arnoldi's method on blocks of vectors.

ARPACK follows one vector, so it finds the second copy of a double eigenvalue only by luck. A block
finds as many copies as it has vectors, and the core solves for several as fast as for one. There is
no restart: on a small problem the basis becomes complete, and this is the dense method.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eig

from .._types import EPS, Array

_NOISE = 100 * EPS
# The first value that is not wanted must have settled this far, so that it stays out.
_ROUGHLY = 1e-6
_GROWTH = 1.4


@dataclass(frozen=True, eq=False)
class Ritz:
    """The largest first."""

    values: Array
    blurs: Array  # how far round-off in the operator may have moved each
    vectors: Array  # of the wanted ones
    converged: bool

    @property
    def blur(self) -> float:
        """The largest among the wanted values, relative."""
        return float((self.blurs / abs(self.values))[: len(self.vectors)].max(initial=0))


def largest(
    operator: Callable[[Array], Array],
    start: Array,
    wanted: Callable[[Array, Array], int],
    sizes: tuple[int, int],
) -> Ritz | None:
    """None if the operator overflows.

    Args:
        operator: it acts on each row.
        start: the first block.
        wanted: how many are, given the values and their blurs.
        sizes: those of the basis at which it is first looked at, and given up.
    """
    (due, limit), size = sizes, start.shape[1]
    basis = block = np.linalg.qr(start.T)[0].T
    images = []
    while True:
        images.append(operator(block))
        if not np.isfinite(images[-1]).all():
            return None
        rest = _without(basis, images[-1])
        if len(basis) >= min(due, limit, size):
            matrix = basis.conj() @ np.vstack(images).T
            norm = np.linalg.norm(matrix, 1) or 1.0
            values, left, right = eig(matrix / norm, left=True)
            order = np.argsort(-abs(values), kind="stable")
            values, left, right = norm * values[order], left[:, order], right[:, order]
            blurs = _NOISE * norm / abs((left.conj() * right).sum(axis=0))
            count = wanted(values, blurs)
            residuals = np.linalg.norm(right[-len(block) :, : count + 1].T @ rest, axis=1)
            residuals[count:] -= _ROUGHLY * abs(values[count : count + 1])
            converged = len(basis) == size or bool((residuals <= _NOISE * norm).all())
            if converged or len(basis) >= limit:
                return Ritz(values, blurs, right[:, :count].T @ basis, converged)
            due = int(_GROWTH * len(basis))
        # Where the rest is only round-off, it points somewhere new after another pass or two.
        block = rest[: size - len(basis)]
        for _ in range(2):
            block = _without(basis, np.linalg.qr(block.T)[0].T)
            lost = np.linalg.norm(block, axis=1) < 1e-8
            block[lost] = np.random.default_rng(len(basis)).standard_normal((lost.sum(), size))
        block = np.linalg.qr(_without(basis, block).T)[0].T
        basis = np.vstack([basis, block])


def _without(basis: Array, vectors: Array) -> Array:
    return vectors - (vectors.conj() @ basis.T).conj() @ basis
