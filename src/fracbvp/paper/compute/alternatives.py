"""The ablation's other readings of the paper. Each changes one thing in the as-run experiment."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import gamma
from typing import Any

import numpy as np

from ..._model.problem import Problem, Robin
from ..._shooting.iteration import SupportsNewton
from ..._shooting.predictor_corrector import RightHandSide
from ..._shooting.reduction import Shooter, Shot
from ..._shooting.start_up import Stage, predict_twice, value_before_origin
from ..._shooting.weights import constant_rule, linear_rule, midpoint_quadratic_rule
from ..._study.cells import Cell
from ..._types import Array, Indices
from .examples import Example
from .experiments import AsRun, Experiment
from .slips import AsRunShooter, coefficients_at_nodes, lagged_corrector

# Example 3's is printed without its factor 1e-2; no solution would compare with that.
_PRINTED_GAMMA2 = {2: 0.2699, 3: 4.84399e-2}
_INITIAL_VALUES = {4: (1, 3), 5: (0, 0)}


class _ShootsOnValue(AsRun):
    def predictor_corrector(self, problem: Problem, degree: int, n: int, **changes: Any) -> Shooter:
        return super().predictor_corrector(problem, degree, n, shoot_on_value=True)


class _CountsUpdates(AsRun):
    def shots(self, run: Cell, shooter: SupportsNewton) -> Iterator[Shot]:
        return itertools.islice(super().shots(run, shooter), 1, None)


class _SkipsT0(AsRun):
    def largest(self, errors: Array) -> float:
        return super().largest(errors[1:])


class _OnceAStep(Shooter):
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


class _AsRunOnceAStep(_OnceAStep, AsRunShooter):
    pass


class _StoresPredicted(AsRun):
    nonlinear_shooter, linear_shooter = _AsRunOnceAStep, _OnceAStep


def _uncorrected_linear_start(f_0: Array, stage: Stage) -> list[Array]:
    return [f_0, stage(1, constant_rule, f_0)]


class _KeepsFirstPrediction(AsRun):
    def predictor_corrector(self, problem: Problem, degree: int, n: int, **changes: Any) -> Shooter:
        start_up = _uncorrected_linear_start if degree == 1 else None
        return super().predictor_corrector(problem, degree, n, start_up=start_up)


def _quarter_point_start(f_0: Array, stage: Stage) -> list[Array]:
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


class _StartsFromQuarterPoint(AsRun):
    def predictor_corrector(self, problem: Problem, degree: int, n: int, **changes: Any) -> Shooter:
        start_up = _quarter_point_start if degree == 2 else None
        return super().predictor_corrector(problem, degree, n, start_up=start_up)


class _PrintedGamma2(AsRun):
    def posed(self, run: Cell) -> Example:
        posed = super().posed(run)
        right = posed.problem.right
        right = replace(right, gamma=_PRINTED_GAMMA2.get(self.number, right.gamma))
        return replace(posed, problem=replace(posed.problem, right=right))


class _PrintedLeftCondition(AsRun):
    def posed(self, run: Cell) -> Example:
        posed = super().posed(run)
        if posed.linear is None:
            return posed
        (y0, dy0), b1 = _INITIAL_VALUES[self.number], -1 / (1 - run.alpha2)
        return replace(posed, problem=replace(posed.problem, left=Robin(1, b1, y0 + b1 * dy0)))


class _InterpolatedForcing(AsRun):
    def posed(self, run: Cell) -> Example:
        posed = super().posed(run)
        return replace(
            posed, linear=posed.linear and replace(posed.linear, integrated_forcing=None)
        )


class _ReadsPredictedValues(AsRunShooter):
    def sources(self, points: Indices) -> Indices:
        return lagged_corrector(self.scheme, points)


class _ExactHistory(AsRunShooter):
    first_sensitivity = Shooter.first_sensitivity


class _ExactCorrector(AsRunShooter):
    def sources(self, points: Indices) -> Indices:
        return coefficients_at_nodes(self.scheme, points)


class _AddedCurvature(AsRunShooter):
    second_derivative = Shooter.second_derivative


class _RightSignInExample3(AsRun):
    posed = Experiment.posed


def _shooting_with(shooter: type[Shooter]) -> type[AsRun]:
    class Changed(AsRun):
        nonlinear_shooter = shooter

    return Changed


@dataclass(frozen=True)
class Switch:
    kind: str
    inferred: str
    otherwise: str
    experiment: type[AsRun]  # with the inference switched off


SWITCHES = {
    "shoot_on_slope": Switch(
        "convention", "Examples 1-3 shoot on s = y'(0)", "s = y(0)", _ShootsOnValue
    ),
    "count_first_shot": Switch(
        "convention",
        "Row m and k count evaluations of F, the first included",
        "they count updates of s",
        _CountsUpdates,
    ),
    "error_includes_t0": Switch(
        "convention", "The max. error includes t_0", "it starts at t_1", _SkipsT0
    ),
    "store_corrected": Switch(
        "convention",
        "The history stores f at the corrected values",
        "at the predicted values",
        _StoresPredicted,
    ),
    "correct_first_step": Switch(
        "convention",
        "The linear scheme corrects its first step",
        "it keeps the prediction",
        _KeepsFirstPrediction,
    ),
    "start_from_f0": Switch(
        "convention",
        "The quadratic start-up interpolates f_0 at T = h",
        "it interpolates f_1/4",
        _StartsFromQuarterPoint,
    ),
    "exact_gamma2": Switch(
        "convention",
        "gamma2 comes from the exact solution",
        "0.2699 and 4.84399e-2, the printed digits",
        _PrintedGamma2,
    ),
    "left_sign": Switch(
        "convention",
        "Examples 4 and 5 have 1/(alpha2 - 1) in the left condition",
        "1/(1 - alpha2), as printed",
        _PrintedLeftCondition,
    ),
    "closed_form_forcing": Switch(
        "convention",
        "Example 4 integrates its forcing in closed form",
        "by the product trapezoidal rule",
        _InterpolatedForcing,
    ),
    "coefficients_at_nodes": Switch(
        "slip",
        "Sensitivities read f_y at accepted values only",
        "at predicted values too",
        _shooting_with(_ReadsPredictedValues),
    ),
    "lagged_history": Switch(
        "slip",
        "Newton: the history's B^(2,j) terms read f_y at y_j",
        "at y_(j+1)",
        _shooting_with(_ExactHistory),
    ),
    "lagged_corrector": Switch(
        "slip",
        "Halley: the corrector's newest term reads y and y_s at t_n",
        "at t_(n+1)",
        _shooting_with(_ExactCorrector),
    ),
    "example3_sign": Switch(
        "slip",
        "Example 3's sensitivities use f_y = +2y and f_yy = +2",
        "-2y and -2",
        _RightSignInExample3,
    ),
    "subtracted_curvature": Switch(
        "slip",
        "Halley: F_ss = y_ss(1) - z_ss(1)",
        "y_ss(1) + z_ss(1)",
        _shooting_with(_AddedCurvature),
    ),
}
