"""The high-order predictor-correctors (the paper's section 3.3) for multi-order systems.

A solve returns u at every point where it evaluates the right-hand side: the start-up's stages,
then each step's predicted and corrected value. The sensitivity systems need them all.
"""

from collections.abc import Callable, Sequence
from struct import pack_into

import numpy as np
from scipy.linalg.blas import dtrsv

from .._types import Array
from .history import BLOCK, Convolution, History
from .start_up import Rule, StartUp, linear_start, quadratic_start
from .steps import RightHandSide as RightHandSide
from .steps import block_steps
from .weights import Weights, system_weights

# For a range of points: the matrices J and vectors r of the right-hand side J u + r.
Coefficients = Callable[[slice], tuple[Array, Array]]

# Steps whose coefficients are held at once; it bounds memory.
_CHUNK = 128 * BLOCK


class Scheme:
    """A predictor-corrector of degree 1 or 2 for ``D^orders[i] u_i = f_i(t, u)`` on n steps.

    Attributes:
        t: the time of each point.
        nodes: which points are the accepted values at t_0, ..., t_n.
        stages: how many points belong to the start-up.
    """

    def __init__(
        self,
        orders: Sequence[float],
        degree: int,
        interval: tuple[float, float],
        n: int,
        start_up: StartUp | None = None,
        weights: Weights | None = None,
    ) -> None:
        a, b = interval
        self.orders, self.degree, self.interval, self.n = tuple(orders), degree, interval, n
        self.h = (b - a) / n
        self.start_up = start_up or (linear_start if degree == 1 else quadratic_start)
        self.weights = weights or system_weights(orders, degree, n, self.h)
        self._convolution = Convolution(self.weights)
        self._stage_weights: list[Array] = []

        positions = self._plan_start_up()
        self.stages = len(positions)
        first = int(positions[-1]) + 1
        steps = np.concatenate([positions, np.arange(first, n + 1).repeat(2)])
        self.t: Array = np.minimum(a + (b - a) * (steps / n), b)
        self.t[steps == n] = b
        last_at = {position: point for point, position in enumerate(positions)}
        started = [last_at[node] for node in range(first)]
        self.nodes = np.concatenate([started, np.arange(self.stages + 1, len(steps), 2)])

    def solve(self, f: RightHandSide, u0: Array) -> Array:
        """Take the steps one by one. After a blow-up the remaining points are NaN."""
        points, history = self._start(lambda k, u: np.array(f(float(self.t[k]), u.tolist())), u0)
        steps, width = block_steps(f, history, self.weights.kernel[:, 0]), 2 * len(u0)
        times, flat = self.t[self.stages :: 2], points[self.stages :].reshape(-1)
        for start, stop in history.blocks():
            block = steps(times[start:stop].tolist())
            # Twice as fast as assigning a list to the array.
            pack_into(f"{len(block)}d", flat.data, width * start * flat.itemsize, *block)
        return points

    def solve_linear(self, coefficients: Coefficients, u0: Array) -> Array:
        """The same scheme for ``f = J u + r``: a block's steps are one triangular system."""
        J, r = coefficients(slice(0, self.stages))
        points, history = self._start(lambda k, u: J[k] @ u + r[k], u0)
        d = len(u0)
        newest = self.weights.kernel[:, 0]
        steps = points[self.stages :].reshape(-1, 2 * d)
        window, slots = history.window, history.slots.reshape(-1)
        first_slot = len(window) - 1 - len(slots)
        for start, stop in history.blocks():
            if start % _CHUNK == 0:
                chunk = self.stages + 2 * start
                J, r = coefficients(slice(chunk, chunk + 2 * _CHUNK))
                # u^c = known + newest f^P, so f^c = J_c known + J_c newest (J_p u^P + r_p) + r_c.
                J_p, r_p = newest[:, None] * J[::2], newest * r[::2]
                minus_gain = -np.concatenate([J[1::2] @ J_p, J[1::2]], axis=2)
                constant = np.einsum("nij,nj->ni", J[1::2], r_p) + r[1::2]
            count = stop - start
            here = slice(start % _CHUNK, start % _CHUNK + count)
            near = history.near[:count]
            rows = (minus_gain[here] @ near).reshape(count * d, -1)
            known = constant[here].reshape(-1) - rows.dot(window)
            coupling = rows[:, first_slot : first_slot + count * d]
            slots[: count * d] = dtrsv(coupling.T, known, trans=1, diag=1)
            steps[start:stop] = near.reshape(count * 2 * d, -1).dot(window).reshape(count, -1)
            if here.stop == len(constant):  # the chunk is done: add each corrector's f^P term
                done = steps[stop - len(constant) : stop]
                done[:, d:] += np.einsum("nij,nj->ni", J_p, done[:, :d]) + r_p
        return points

    def _plan_start_up(self) -> list[float]:
        """Walk through the start-up once, for its stages' weights and positions."""
        positions = [0.0]
        orders = np.array(self.orders)

        def stage(T: float, rule: Rule, *values: Array) -> Array:
            weights = np.array([rule(alpha) for alpha in self.orders]).T
            self._stage_weights.append(weights * (T * self.h) ** orders)
            positions.append(T)
            return orders

        self.start_up(orders, stage)
        return positions

    def _start(self, f: Callable[[int, Array], Array], u0: Array) -> tuple[Array, History]:
        points = np.full((len(self.t), len(u0)), np.nan)
        points[0] = u0
        stages = enumerate(self._stage_weights, start=1)

        def stage(T: float, rule: Rule, *values: Array) -> Array:
            k, weights = next(stages)
            points[k] = u0 + (weights * values).sum(axis=0)
            return f(k, points[k])

        started = self.start_up(f(0, u0), stage)
        return points, History(self._convolution, u0, np.array(started))
