"""The modified integral discretization scheme (Cen, Huang and Xu, 2018), shooting on s = y(0).

The paper cites it without describing it, so this is a reconstruction from the tables.
Integrating b y' by parts in D^alpha y = forcing + c y + b y' gives

    y = y(0) + t y'(0) + J^alpha [forcing + (c - b') y] + J^(alpha-1) [b y]
        - b(0) y(0) t^(alpha-1) / Gamma(alpha),

and each bracket is interpolated piecewise linearly.
"""

from math import gamma

import numpy as np

from ..._model.problem import Problem
from ..._shooting.reduction import Shot
from ..._types import Array
from .examples import LinearTerms
from .trapezoidal import Trapezoidal


class IntegralDiscretization:
    """Shots hold y at the nodes, as one column."""

    def __init__(self, problem: Problem, terms: LinearTerms, n: int) -> None:
        self._left, self._right, self._alpha = problem.left, problem.right, problem.alpha2
        self._t = t = np.arange(n + 1) / n
        self._factors = np.column_stack([terms.c(t) - terms.db(t), terms.b(t)])
        self._forcing = np.column_stack([terms.forcing(t), np.zeros(n + 1)])
        # The unknowns are the two integrals; y is their sum plus known terms.
        A = np.repeat(self._factors[:, :, None], 2, axis=2)
        self._rule = Trapezoidal((self._alpha, self._alpha - 1), A)

    def shoot(self, s: float) -> Shot:
        u = self._solve(s, (self._left.gamma - self._left.a * s) / self._left.b, self._forcing)
        return Shot(s, u, self.at_right_end(u) - self._right.gamma)

    def first_sensitivity(self, u: Array) -> Array:
        return self._solve(1, -self._left.a / self._left.b, np.zeros_like(self._forcing))

    def at_right_end(self, u: Array) -> float:
        y = u[:, 0]
        slope = (3 * y[-1] - 4 * y[-2] + y[-3]) / (2 * self._t[1])
        return float(self._right.a * y[-1] + self._right.b * slope)

    def _solve(self, y0: float, dy0: float, forcing: Array) -> Array:
        t, alpha, b0 = self._t[:, None], self._alpha, self._factors[0, 1]
        known = y0 + t * dy0 - b0 * y0 * t ** (alpha - 1) / gamma(alpha)
        integrals = self._rule.solve(self._factors * known + forcing)
        return np.asarray(known + integrals.sum(axis=1, keepdims=True))
