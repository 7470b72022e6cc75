"""The other readings of the paper that the ablation tries; the tables follow none of them."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from math import gamma

import numpy as np

from .._model.problem import Problem, Robin
from .._shooting.predictor_corrector import RightHandSide
from .._shooting.start_up import Stage, predict_twice, value_before_origin
from .._shooting.weights import constant_rule, linear_rule, midpoint_quadratic_rule
from .._types import Array
from .slips import AsRunShooter

# Example 3's is printed without its factor 1e-2; no solution would compare with that.
_PRINTED_GAMMA2 = {2: 0.2699, 3: 4.84399e-2}
_INITIAL_VALUES = {4: (1, 3), 5: (0, 0)}


def printed_gamma2(number: int, problem: Problem) -> Problem:
    gamma2 = _PRINTED_GAMMA2.get(number, problem.right.gamma)
    return replace(problem, right=replace(problem.right, gamma=gamma2))


def printed_left_condition(number: int, problem: Problem) -> Problem:
    (y0, dy0), b1 = _INITIAL_VALUES[number], -1 / (1 - problem.alpha2)
    return replace(problem, left=Robin(1, b1, y0 + b1 * dy0))


def uncorrected_linear_start(f_0: Array, stage: Stage) -> list[Array]:
    return [f_0, stage(1, constant_rule, f_0)]


def quarter_point_start(f_0: Array, stage: Stage) -> list[Array]:
    """The quadratic start-up with the nodes h/4, h/2 and h at T = h."""
    f_quarter = stage(0.25, linear_rule, f_0, stage(0.25, constant_rule, f_0))
    f_p = predict_twice(0.5, f_quarter, stage)
    f_half = stage(0.5, midpoint_quadratic_rule, f_0, f_quarter, f_p)
    f_1 = stage(1, _quarter_point_rule, f_quarter, f_half, predict_twice(1, f_half, stage))
    f_2 = stage(2, midpoint_quadratic_rule, f_0, f_1, predict_twice(2, f_1, stage))
    return [value_before_origin(f_0, f_half, f_1), f_0, f_1, f_2]


def _quarter_point_rule(alpha: float) -> Array:
    moments = [gamma(k + 1) / gamma(alpha + k + 1) for k in range(3)]
    return np.asarray(np.linalg.solve(np.vander([0.25, 0.5, 1], increasing=True).T, moments))


class StoresPredicted(AsRunShooter):
    """Evaluates f once a step: the history keeps f^P."""

    def right_hand_side(self) -> RightHandSide:
        f, stages = super().right_hand_side(), self.scheme.stages
        points = itertools.count()
        last: Sequence[float] = ()

        def once_a_step(t: float, u: list[float]) -> Sequence[float]:
            nonlocal last
            point = next(points)
            if point < stages or (point - stages) % 2 == 0:
                last = f(t, u)
            return last

        return once_a_step
