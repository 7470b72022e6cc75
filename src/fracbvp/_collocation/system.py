"""The collocation equations on one mesh, in u = (y(0), y'(0), v at the nodes)."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from .._model.equation import Equation
from .._model.problem import Problem, lower_orders
from .._types import EPS, Array
from .integrals import derivative_matrices, derivative_values
from .mesh import Mesh


@dataclass(frozen=True, eq=False)
class Linearisation:
    """The factored Jacobian at an iterate."""

    gradient: list[Array]  # of the scaled f, at the nodes
    row_scale: Array
    lu: Array
    pivots: np.ndarray

    def solve(self, right_sides: Array) -> Array:
        scaled = (right_sides.T * self.row_scale).T
        return np.asarray(dgetrs(self.lu, self.pivots, scaled)[0])


class System:
    """Two rows for the conditions, then ``v - f(t, y, w)`` at each node."""

    def __init__(self, problem: Problem, equation: Equation, mesh: Mesh) -> None:
        self.problem, self.equation, self.mesh = problem, equation, mesh
        self.size = 2 + len(mesh.nodes)
        a, b = problem.interval
        orders = (0.0, *lower_orders(problem))
        self._f_scale = (b - a) ** problem.alpha2
        self._state_scales = [(b - a) ** -order for order in orders]
        self.t = self.times(mesh.nodes)

        self.to_state = derivative_matrices(mesh, problem.alpha2, orders, *mesh.node_parts)
        y_at_edges, slope_at_edges = derivative_matrices(
            mesh, problem.alpha2, (0, 1), mesh.edges, np.zeros_like(mesh.edges)
        )
        # y is judged at the edges too: on stiff problems it is far better at the nodes.
        self.to_y = np.vstack([self.to_state[0], y_at_edges])
        self.to_state[0] = self.to_y[: len(mesh.nodes)]

        left, right = problem.left, problem.right
        conditions = np.zeros((2, self.size))
        conditions[0, :2] = left.a, left.b / (b - a)
        conditions[1] = right.a * y_at_edges[-1] + right.b / (b - a) * slope_at_edges[-1]
        norms = np.array([max(abs(end.a), abs(end.b) / (b - a)) for end in (left, right)])
        self.conditions = conditions / norms[:, None]
        self.gammas = np.array([left.gamma, right.gamma]) / norms

    def times(self, x: Array) -> Array:
        a, b = self.problem.interval
        return a + (b - a) * x

    def state(self, u: Array) -> list[Array]:
        """y and each w at the nodes."""
        return [matrix @ u for matrix in self.to_state]

    def in_user_units(self, state: list[Array]) -> list[Array]:
        return [scale * values for scale, values in zip(self._state_scales, state, strict=True)]

    def f(self, t: Array, state: list[Array]) -> Array:
        return np.asarray(self._f_scale * self.equation.f(t, *self.in_user_units(state)))

    def residual(self, u: Array) -> Array:
        collocation = u[2:] - self.f(self.t, self.state(u))
        return np.concatenate([self.conditions @ u - self.gammas, collocation])

    def linearise(self, u: Array) -> Linearisation:
        partials = self.equation.gradient(self.t, self.in_user_units(self.state(u)))
        gradient = [self._f_scale * partial for partial in self.in_user_units(partials)]
        # The dense rows and columns come first. Placed last, they would make the elimination
        # a shooting method, whose pivots grow exponentially on stiff problems.
        jacobian = np.zeros((self.size, self.size))
        jacobian[:2] = self.conditions
        for partial, matrix in zip(gradient, self.to_state, strict=True):
            if partial.any():
                jacobian[2:] -= partial[:, None] * matrix
        jacobian.reshape(-1)[2 * (self.size + 1) :: self.size + 1] += 1
        row_scale = 1 / np.maximum(jacobian.max(axis=1), -jacobian.min(axis=1))
        jacobian *= row_scale[:, None]
        lu, pivots, _ = dgetrf(jacobian, overwrite_a=True)  # a zero pivot shows in the solve
        return Linearisation(gradient, row_scale, lu, pivots)

    def noise(self, u: Array, linearisation: Linearisation) -> Array:
        """The rounding error of each row of the residual."""
        size = abs(u)
        terms = size[2:].copy()
        for partial, matrix in zip(linearisation.gradient, self.to_state, strict=True):
            # Few entries are negative, so this is near enough to abs(matrix) @ size.
            terms += abs(partial * (matrix @ size))
        return EPS * np.concatenate([abs(self.conditions) @ size + abs(self.gammas), terms])


class PiecewiseCurve:
    """An iterate as a function on [a, b]."""

    def __init__(self, problem: Problem, mesh: Mesh, u: Array) -> None:
        self._problem, self.mesh, self.u = problem, mesh, u
        self.order = problem.alpha2

    def grid(self) -> Array:
        a, b = self._problem.interval
        return np.unique(np.concatenate([[a, b], a + (b - a) * self.mesh.nodes]))

    def derivative(self, t: Array, order: float) -> Array:
        a, b = self._problem.interval
        values = derivative_values(
            self.mesh, self._problem.alpha2, order, self.u, (t - a) / (b - a)
        )
        return np.asarray(values / (b - a) ** order)

    def on(self, mesh: Mesh) -> Array:
        """The same function as unknowns of a finer mesh."""
        return np.concatenate([self.u[:2], self.mesh.interpolate(self.u[2:], mesh.nodes)])
