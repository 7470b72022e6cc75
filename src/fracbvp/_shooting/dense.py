"""Values between the nodes of a shooting solution."""

from math import gamma

import numpy as np

from .._model.problem import Problem, lower_orders
from .._types import Array


class GridCurve:
    """Local cubics through (y, w, z) at uniform nodes: one order above either scheme."""

    def __init__(self, problem: Problem, t: Array, u: Array) -> None:
        self._t, self._u = t, u
        self.order = problem.alpha2
        (self._alpha1,) = lower_orders(problem)

    def grid(self) -> Array:
        return self._t.copy()

    def telling_points(self) -> Array:
        """Where to look for the largest error: all over, and closely where the cubics fit worst."""
        n = len(self._t) - 1
        misfit = abs(np.diff(self._u[:, 0], 4))
        worst = np.argpartition(-misfit, min(4, len(misfit)) - 1)[:4]
        close = (np.append(worst, [0, n - 4])[:, None] + np.arange(0, 4.1, 0.125)).ravel()
        nodes = np.arange(0, n, max(1, n // 128))
        steps = np.unique(np.concatenate([close, nodes, nodes + 0.5]))
        a, b = self._t[[0, -1]]
        return np.asarray(np.minimum(a + (b - a) * (steps / n), b))

    def derivative(self, t: Array, order: float) -> Array:
        if order in (0, 1):
            return self._interpolate(self._u[:, 0 if order == 0 else -1], t)
        if order != self._alpha1:
            raise ValueError(
                f"order must be 0, 1 or the equation's lower order (alpha1 = {self._alpha1}) for "
                f"a shooting solution, got {order}; method='collocation' gives any order"
            )

        def leading_term(at: Array) -> Array:
            """D^alpha1 of y'(a) (t - a), which no cubic follows near a."""
            return np.asarray(self._u[0, -1] * (at - self._t[0]) ** (1 - order) / gamma(2 - order))

        return self._interpolate(self._u[:, 1] - leading_term(self._t), t) + leading_term(t)

    def _interpolate(self, values: Array, t: Array) -> Array:
        if t.shape == self._t.shape and np.array_equal(t, self._t):
            return values.copy()
        n = len(self._t) - 1
        steps = (t - self._t[0]) * (n / (self._t[-1] - self._t[0]))
        first = np.clip(steps.astype(int) - 1, 0, n - 3)
        x = steps - first
        outer = (x - 1) * (x - 2) * (x * values[first + 3] - (x - 3) * values[first]) / 6
        inner = x * (x - 3) * ((x - 2) * values[first + 1] - (x - 1) * values[first + 2]) / 2
        return np.asarray(outer + inner)
