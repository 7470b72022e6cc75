"""Changes to the as-run experiment that may account for a cell that does not match."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from unittest import mock

import numpy as np

from ..._shooting import weights
from ..._study.cells import Cell
from ..._types import Array
from .examples import Example
from .experiments import AsRun


@dataclass(frozen=True)
class NudgedGamma2(AsRun):
    """Other round-off, as another machine would have: gamma2 moves in its last place."""

    units: int

    def posed(self, run: Cell) -> Example:
        posed = super().posed(run)
        right = posed.problem.right
        right = replace(right, gamma=right.gamma + self.units * math.ulp(right.gamma))
        return replace(posed, problem=replace(posed.problem, right=right))


class ClosedFormWeights(AsRun):
    """The quadratic scheme with weights that lose digits to cancellation."""

    def cells(self, runs: Iterable[Cell] | None = None) -> list[Cell]:
        accurate = weights.interval_weights

        def chosen(alpha: float, degree: int, count: int) -> Array:
            return closed_form(alpha, count) if degree == 2 else accurate(alpha, degree, count)

        # Patched in from outside, so that the solver has no switch for worse weights.
        with mock.patch.object(weights, "interval_weights", chosen):
            return super().cells(runs)


def closed_form(alpha: float, count: int) -> Array:
    """The paper's A^(i,j), integrated by parts. The terms cancel at large lags k."""

    def weight(k: int, p0: float, d0: float, p1: float, d1: float, dd: float) -> float:
        a, K = alpha, k + 1
        total = (K**a * p1 - k**a * p0) / a
        total -= (K ** (a + 1) * d1 - k ** (a + 1) * d0) / (a * (a + 1))
        total += dd * (K ** (a + 2) - k ** (a + 2)) / (a * (a + 1) * (a + 2))
        return total / math.gamma(a)

    # Each Lagrange polynomial's value and slope at both ends, and its second derivative.
    lagrange = [(0, -0.5, 0, 0.5, 1), (0, 2, 1, 0, -2), (1, -1.5, 0, -0.5, 1)]
    return np.array([[weight(k, *p) for k in range(count)] for p in lagrange])
