"""The product trapezoidal rule for linear Volterra systems, which both linear methods rest on."""

from collections.abc import Sequence

import numpy as np

from ..._shooting.predictor_corrector import Scheme
from ..._shooting.weights import Weights, system_weights
from ..._types import Array


class Trapezoidal:
    """Solves ``u_i = J^orders[i] (A u + r)_i`` on [0, 1], with A u + r piecewise linear.

    The newest value enters linearly, so each step is solved for it. That is the linear
    predictor-corrector with an exact prediction, and it shares its fast history.
    """

    def __init__(self, orders: Sequence[float], A: Array) -> None:
        n, self._d = len(A) - 1, len(orders)
        weights = system_weights(orders, 1, n, 1 / n)
        known_part_only = Weights(weights.kernel, weights.origin, weights.predictor[:0])
        self._scheme = Scheme(orders, 1, (0, 1), n, lambda f_0, stage: [f_0], known_part_only)
        # With u = known + newest f, f = A u + r is f = (1 - A newest)^-1 (A known + r).
        self._inverse = np.linalg.inv(np.eye(self._d) - A[1:] * weights.kernel[:, 0])
        self._J = self._at_points(A, self._inverse @ A[1:])

    def solve(self, r: Array) -> Array:
        """u at the nodes."""
        r = self._at_points(r, np.einsum("nij,nj->ni", self._inverse, r[1:]))
        u = self._scheme.solve_linear(lambda at: (self._J[at], r[at]), np.zeros(self._d))
        return u[self._scheme.nodes]

    @staticmethod
    def _at_points(at_nodes: Array, at_predictions: Array) -> Array:
        points = np.empty((2 * len(at_nodes) - 1, *at_nodes.shape[1:]))
        points[::2], points[1::2] = at_nodes, at_predictions
        return points
