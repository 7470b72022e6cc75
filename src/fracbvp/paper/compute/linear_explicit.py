"""The linear explicit method of the paper's Appendix B, shooting on s = y(0).

y = s + J^(1-epsilon) z
z = (gamma1 - a1 s)/b1 + J^(alpha2-1) forcing + J^(alpha2-1) [c y + b z]
"""

import numpy as np

from ..._model.problem import Problem
from ..._shooting.reduction import Shot, system_orders
from ..._types import Array
from .examples import LinearTerms
from .trapezoidal import Trapezoidal


class LinearExplicit:
    """Shots hold (y, z) at the nodes. A forcing with no closed-form integral is interpolated."""

    def __init__(self, problem: Problem, terms: LinearTerms, n: int, epsilon: float) -> None:
        self._left, self._right = problem.left, problem.right
        t = np.arange(n + 1) / n
        self._A = np.zeros((n + 1, 2, 2))
        self._A[:, 0, 1], self._A[:, 1, 0], self._A[:, 1, 1] = 1, terms.c(t), terms.b(t)
        self._rule = Trapezoidal(system_orders(problem, epsilon), self._A)
        self._integrated, self._forcing = np.zeros((2, n + 1, 2))
        if terms.integrated_forcing is None:
            self._forcing[:, 1] = terms.forcing(t)
        else:
            self._integrated[:, 1] = terms.integrated_forcing(t)

    def shoot(self, s: float) -> Shot:
        initial = [s, (self._left.gamma - self._left.a * s) / self._left.b]
        u = self._solve(self._integrated + initial, self._forcing)
        return Shot(s, u, self.at_right_end(u) - self._right.gamma)

    def first_sensitivity(self, u: Array) -> Array:
        zero = np.zeros_like(u)
        return self._solve(zero + np.array([1, -self._left.a / self._left.b]), zero)

    def at_right_end(self, u: Array) -> float:
        return float(self._right.a * u[-1, 0] + self._right.b * u[-1, 1])

    def _solve(self, known: Array, forcing: Array) -> Array:
        return known + self._rule.solve(np.einsum("nij,nj->ni", self._A, known) + forcing)
