"""The boundary value problem as initial value problems in s (the paper's sections 2 and 3).

For alpha1 < 1 the system is u = (y, w, z), with D^alpha1 y = w, D^(1-alpha1) w = z and
D^(alpha2-1) z = f(t, y, w). For alpha1 = 1 it is u = (y, z), and w = z. So in both, y and w are
the first two components and z = y' is the last.
"""

from dataclasses import dataclass

import numpy as np

from .._model.equation import Equation
from .._model.problem import Problem, lower_orders
from .._types import Array
from .predictor_corrector import Coefficients, Scheme
from .start_up import StartUp
from .steps import Chain, RightHandSide

DEGREES = {"newton": 1, "halley": 2}


@dataclass(frozen=True, eq=False)
class Shot:
    """One initial value solve: u at the scheme's points, and the error function F(s)."""

    s: float
    u: Array
    F: float


def system_orders(problem: Problem, epsilon: float = 0.0) -> tuple[float, ...]:
    (alpha1,) = lower_orders(problem)
    if alpha1 == 1:
        return 1 - epsilon, problem.alpha2 - 1
    return alpha1, 1 - alpha1, problem.alpha2 - 1


class Shooter:
    """F(s) = a2 y(b) + b2 y'(b) - gamma2 and its derivatives, on one grid.

    The unknown s is y'(a), or y(a) with ``shoot_on_value``.
    """

    def __init__(
        self,
        problem: Problem,
        degree: int,
        n: int,
        shoot_on_value: bool,
        epsilon: float = 0.0,
        start_up: StartUp | None = None,
    ) -> None:
        self.problem = problem
        self.equation = Equation(problem)
        orders = system_orders(problem, epsilon)
        self.scheme = Scheme(orders, degree, problem.interval, n, start_up)
        # u(a) = u0 + s u0_s meets the left condition for every s.
        self.u0, self.u0_s = np.zeros((2, len(orders)))
        left = problem.left
        if shoot_on_value:
            self.u0[-1], self.u0_s[0], self.u0_s[-1] = left.gamma / left.b, 1, -left.a / left.b
        else:
            self.u0[0], self.u0_s[0], self.u0_s[-1] = left.gamma / left.a, -left.b / left.a, 1

    def right_hand_side(self) -> RightHandSide:
        f, careful, numpy_float = self.problem.f, self.equation.f.at_point, np.float64

        def quick(t: float, y: float, w: float) -> float:
            nonlocal f
            try:
                value = f(t, y, w)
            except Exception:  # the careful call knows what each error means
                value = None
            if type(value) is float:
                return value
            if type(value) is numpy_float:
                return float(value)
            f = careful  # for the rest of this shot
            return careful(t, y, w)

        return Chain(quick)

    def shoot(self, s: float) -> Shot:
        return self.as_shot(s, self.scheme.solve(self.right_hand_side(), self.u0 + s * self.u0_s))

    def as_shot(self, s: float, u: Array) -> Shot:
        return Shot(s, u, self.at_right_end(u) - self.problem.right.gamma)

    def at_right_end(self, u: Array) -> float:
        """a2 y(b) + b2 z(b): F_s for the first sensitivity, F_ss for the second."""
        return float(self.problem.right.a * u[-1, 0] + self.problem.right.b * u[-1, -1])

    def first_sensitivity(self, u: Array) -> Array:
        """u_s, from D^(alpha2-1) z_s = f_y y_s + f_w w_s."""
        return self.scheme.solve_linear(self.linearised(u), self.u0_s)

    def second_derivative(self, u: Array, u_s: Array) -> float:
        """F_ss."""
        return self.at_right_end(self.second_sensitivity(u, u_s))

    def second_sensitivity(self, u: Array, u_s: Array) -> Array:
        """u_ss, from the first sensitivity's system forced by f's second variation."""
        return self.scheme.solve_linear(self.linearised(u, u_s), np.zeros_like(self.u0))

    def linearised(self, u: Array, u_s: Array | None = None) -> Coefficients:
        d = len(self.u0)

        def coefficients(points: slice) -> tuple[Array, Array]:
            t, state = self.scheme.t[points], [u[points, 0], u[points, 1]]
            J, r = np.zeros((len(t), d, d)), np.zeros((len(t), d))
            for i in range(d - 1):
                J[:, i, i + 1] = 1
            J[:, -1, 0], J[:, -1, 1] = self.equation.gradient(t, state)
            if u_s is not None:
                direction = [u_s[points, 0], u_s[points, 1]]
                r[:, -1] = self.equation.second_variation(t, state, direction)
            return J, r

        return coefficients
