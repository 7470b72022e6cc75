"""Newton's and Halley's iterations on F(s) = 0, plain and safeguarded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._solution import error_scale
from .._types import EPS, Array
from .reduction import Shooter, Shot

# Newton's method leaves an exponential's steep side by about one unit a step.
_MAX_SHOTS = 150
# Steps of the predictor-corrector that a failing iteration may take, so that it fails soon.
_STEP_BUDGET = 500_000
_MIN_SHOTS = 12


class SupportsNewton(Protocol):
    def shoot(self, s: float) -> Shot: ...
    def first_sensitivity(self, u: Array) -> Array: ...
    def at_right_end(self, u: Array) -> float: ...


def newton_step(F: float, F_s: float) -> float:
    return float(-np.divide(F, F_s))


def halley_step(F: float, F_s: float, F_ss: float) -> float:
    return float(-np.divide(2 * F * F_s, 2 * F_s * F_s - F * F_ss))


def plain_iteration(shooter: SupportsNewton, method: str, s0: float) -> Iterator[Shot]:
    """The shots at s_0, s_1, ... as the paper takes them. It ends if one blows up."""
    shot = shooter.shoot(s0)
    while math.isfinite(shot.F):
        yield shot
        u_s = shooter.first_sensitivity(shot.u)
        F_s = shooter.at_right_end(u_s)
        if method == "newton":
            step = newton_step(shot.F, F_s)
        else:
            assert isinstance(shooter, Shooter)
            step = halley_step(shot.F, F_s, shooter.second_derivative(shot.u, u_s))
        shot = shooter.shoot(shot.s + step)


@dataclass(frozen=True, eq=False)
class Root:
    """Where a safeguarded iteration ended."""

    shot: Shot
    residuals: list[float]
    failure: str | None
    F_s: float = math.nan
    # |F_s| over the size of the terms that make it up; near 0 the problem may be singular.
    relative_slope: float = math.nan
    # The error in y that the last residual leaves, on the scale of tol.
    remaining_error: float = math.inf


def safeguarded_iteration(shooter: Shooter, method: str, shot: Shot, tol: float) -> Root:
    """Iterate until the next step would move y by less than tol, shortening bad steps."""
    residuals = [abs(shot.F)]
    shots_left = max(_MIN_SHOTS, min(_MAX_SHOTS, _STEP_BUDGET // shooter.scheme.n))
    while True:
        u_s = shooter.first_sensitivity(shot.u)
        F_s = shooter.at_right_end(u_s)
        y_s_size, relative_slope = _sizes(shooter, u_s, F_s)
        if not relative_slope > 100 * EPS:
            return Root(shot, residuals, "the right condition does not depend on s")
        step = newton_step(shot.F, F_s)
        remaining = abs(step) * y_s_size / error_scale(shot.u[:, 0])
        if remaining <= tol:
            return Root(shot, residuals, None, F_s, relative_slope, remaining)
        if method == "halley":
            halley = halley_step(shot.F, F_s, shooter.second_derivative(shot.u, u_s))
            if 0.1 < halley / step < 10:  # far from a root it can stall or turn back
                step = halley
        del u_s  # large grids are short of memory

        trial, shots_left = _shortened(shooter, shot, step, shots_left)
        if trial is None:
            if remaining < math.sqrt(EPS):  # only round-off is left in F
                return Root(shot, residuals, None, F_s, relative_slope, remaining)
            return Root(shot, residuals, f"the residual stays at {abs(shot.F):.2g}")
        # Where F has all but vanished, the last slope is still good enough to stop on.
        settled = abs(trial.F) <= 1e-3 * abs(shot.F) and remaining < 1e-3
        remaining *= abs(trial.F / shot.F)
        shot = trial
        residuals.append(abs(shot.F))
        if settled and remaining <= tol:
            return Root(shot, residuals, None, F_s, relative_slope, remaining)


def _sizes(shooter: Shooter, u_s: Array, F_s: float) -> tuple[float, float]:
    a, b = shooter.problem.interval
    right = shooter.problem.right
    y_s, z_s = float(abs(u_s[:, 0]).max()), float(abs(u_s[:, -1]).max())
    terms = abs(right.a) * y_s + abs(right.b) * max(z_s, y_s / (b - a))
    return y_s, abs(F_s) / terms


def _shortened(
    shooter: Shooter, shot: Shot, step: float, shots_left: int
) -> tuple[Shot | None, int]:
    """The first shot along the step that lowers the residual, and the shots left after it."""
    for _ in range(min(shots_left, 30)):
        if shot.s + step == shot.s:
            break
        trial = shooter.shoot(shot.s + step)
        shots_left -= 1
        if abs(trial.F) < abs(shot.F):
            return trial, shots_left
        if abs(shot.F) < 1e3 * EPS * float(abs(shot.u[-1]).max()) * _weight(shooter):
            break  # no shorter step gets below round-off
        step /= 2 if math.isfinite(trial.F) else 4
    return None, shots_left


def _weight(shooter: Shooter) -> float:
    return abs(shooter.problem.right.a) + abs(shooter.problem.right.b)
