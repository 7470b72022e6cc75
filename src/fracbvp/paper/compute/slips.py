"""The inexact derivatives that the published iteration histories carry.

They change how s converges, not its limit. Each is inferred from the tables; no code by the
authors was found. They plug into the solver by overriding ``Shooter``'s sensitivities.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._model.problem import Problem
from ..._shooting.predictor_corrector import Coefficients, Scheme
from ..._shooting.reduction import Shooter
from ..._shooting.weights import Weights, interval_weights
from ..._types import Array, Indices


def example3_sign(problem: Problem) -> Problem:
    """f_y = +2y and f_yy = +2, as in Examples 1 and 2, although f holds -y^2."""
    return replace(problem, f_y=lambda t, y, w: 2 * y, f_yy=lambda t, y, w: np.full_like(t, 2))


def coefficients_at_nodes(scheme: Scheme, source: Indices) -> Indices:
    """Each point reads the state from the accepted value at its time, not from its own."""
    return source[np.searchsorted(scheme.t, scheme.t, side="right") - 1]


def lagged_corrector(scheme: Scheme, source: Indices) -> Indices:
    """Halley: the corrector's term A^(3,n) f^P_(n+1) reads y and y_s at t_n."""
    if scheme.degree == 1:
        return source
    lagged = source.copy()
    lagged[scheme.stages :: 2] = source[scheme.stages - 1 : -1 : 2]
    return lagged


class LaggedHistory:
    """Newton: the history's terms B^(2,j) f_(j+1), j < n, read f_y at y_j.

    What this adds to z_s is a history sum of its own, so it is carried as one more component:
    e_(n+1) = sum_(j<n) B^(2,j) (f_y(y_j) - f_y(y_(j+1))) y_s,(j+1).
    """

    def __init__(self, scheme: Scheme) -> None:
        alpha, weights = scheme.orders[-1], scheme.weights
        B2 = scheme.h**alpha * interval_weights(alpha, 1, scheme.n + 1)[1]
        B2[0] = 0  # the current interval is right
        extended = Weights(
            np.vstack([weights.kernel, B2]),
            np.pad(weights.origin, ((0, 0), (0, 1), (0, 0))),
            np.pad(weights.predictor, ((0, 0), (0, 1))),
        )
        self._scheme = Scheme(
            (*scheme.orders, alpha), 1, scheme.interval, scheme.n, scheme.start_up, extended
        )

    def first_sensitivity(self, shooter: Shooter, u: Array, exact: Coefficients) -> Array:
        scheme, d = self._scheme, u.shape[1]
        t, (y, w) = scheme.t[scheme.nodes], u[scheme.nodes, :2].T
        f_y_lagged = shooter.equation.gradient(t[1:], [y[:-1], w[1:]])[0]
        slip = np.zeros(len(u))
        slip[scheme.nodes[1:]] = f_y_lagged - shooter.equation.gradient(t[1:], [y[1:], w[1:]])[0]

        def coefficients(points: slice) -> tuple[Array, Array]:
            exact_J = exact(points)[0]
            J = np.zeros((len(exact_J), d + 1, d + 1))
            J[:, :d, :d] = exact_J
            J[:, :d, d] = exact_J[:, :, d - 1]  # whoever reads z_s reads z_s + e
            J[:, d, 0] = slip[points]
            return J, np.zeros((len(J), d + 1))

        u_s = scheme.solve_linear(coefficients, np.append(shooter.u0_s, 0))
        u_s[:, d - 1] += u_s[:, d]
        return u_s[:, :d]


class AsRunShooter(Shooter):
    """A shooter with all the slips of the sensitivities."""

    def sources(self, points: Indices) -> Indices:
        """For each point, the point whose y and y_s its coefficients read."""
        return lagged_corrector(self.scheme, coefficients_at_nodes(self.scheme, points))

    @cached_property
    def _source(self) -> Indices:
        return self.sources(np.arange(len(self.scheme.t)))

    @cached_property
    def _lagged_history(self) -> LaggedHistory:
        return LaggedHistory(self.scheme)

    def linearised(self, u: Array, u_s: Array | None = None) -> Coefficients:
        return super().linearised(u[self._source], None if u_s is None else u_s[self._source])

    def first_sensitivity(self, u: Array) -> Array:
        if self.scheme.degree == 1:
            return self._lagged_history.first_sensitivity(self, u, self.linearised(u))
        return super().first_sensitivity(u)

    def second_derivative(self, u: Array, u_s: Array) -> float:
        """Halley: F_ss with a minus between its two terms."""
        u_ss, right = self.second_sensitivity(u, u_s), self.problem.right
        return float(right.a * u_ss[-1, 0] - right.b * u_ss[-1, -1])
