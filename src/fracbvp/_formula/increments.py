"""f(anchor + offset) - f(anchor), with all its digits however small the offset is.

The plain difference cancels. So Gauss's rule integrates f' instead, and that value is taken
wherever it lies within the rounding error of the plain one.
"""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._types import EPS, Array
from .algebra import is_affine
from .derivative import derivative
from .program import Program
from .rounding import exact_near_zeros, rounding_errors
from .tree import Node

_NODES, _WEIGHTS = 0.5 + np.sqrt(0.15) * np.arange(-1, 2), np.array([5, 8, 5]) / 18
# Twice the bound on the plain difference's rounding error, over what ``rounding_errors`` gives.
_AGREE = 2 * EPS


class Map:
    """A formula in t. The names are those of t, its anchor and its offset, and then any others."""

    def __init__(self, tree: Node, names: Sequence[Hashable], span: tuple[float, float]) -> None:
        t, anchor, offset = names[:3]
        self.tree, self._affine = tree, is_affine(tree, [t])
        trees = exact_near_zeros([tree, derivative(tree, t)], (t, anchor, offset), span)
        self._slope_tree, self._names = trees[1], names
        self._program = Program([*trees, *rounding_errors(trees[:1], {t})], names, slopes=True)
        self._plain = Program([tree, derivative(tree, t)], [t, *names[3:]], slopes=True)

    def with_slope(self, t: Any, others: Sequence[Any] = ()) -> Array:
        return self._plain.rows([np.asarray(t, dtype=float), *others], np.shape(t))

    def slope(self, anchor: Any, offset: Any) -> Array:
        """Beside an anchor where it is 0 or infinite, t alone would not tell."""
        anchor, offset = np.broadcast_arrays(anchor, offset)
        return np.asarray(self._slope.rows([anchor + offset, anchor, offset], offset.shape)[0])

    @cached_property
    def _slope(self) -> Program:
        return Program([self._slope_tree], self._names, slopes=True)

    def increment(self, t: Any, anchor: Any, offset: Any, others: Sequence[Any] = ()) -> Array:
        if self._affine:
            return np.asarray(self.with_slope(0.0, others)[1] * offset)
        t, anchor, offset = np.broadcast_arrays(t, anchor, offset)
        offsets = np.multiply.outer([0, *_NODES, 1], offset)
        points = anchor + offsets
        points[-1] = t
        values, slopes, errors = self._program.rows(
            [points, anchor + 0 * offsets, offsets, *others], points.shape
        )
        plain, integral = values[-1] - values[0], offset * np.tensordot(_WEIGHTS, slopes[1:-1], 1)
        rounding = _AGREE * (abs(errors[-1]) + np.nan_to_num(abs(errors[0])))
        # t itself may have been kept clear of the anchor, which a part that reads the offset
        # ignores.
        felt = np.fmin(abs(slopes[-1]), abs(errors[-1] / t))
        agrees = abs(integral - plain) <= rounding + felt * abs(t - anchor - offset)
        return np.where(agrees, integral, plain)
