"""Damped Newton on the collocation equations, with Deuflhard's natural monotonicity test."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._model.solution import error_scale
from .._types import Array
from .system import Linearisation, System

_MAX_ITERATIONS = 80
_MIN_DAMPING = 2.0**-20
# A stalled iteration has met round-off, not an obstacle, if its residual is within this factor
# of the rounding errors that we know of, or its step is this small.
_NOISE_FACTOR, _STALLED_STEP = 1e3, 1e-8

UNDEFINED, SINGULAR, STALLED = "undefined", "singular", "stalled"


@dataclass(frozen=True, eq=False)
class Iterate:
    u: Array
    residuals: list[float]
    failure: str | None = None
    linearisation: Linearisation | None = None
    remaining: float = math.inf  # the size of the last step, on the scale of tol


def damped_newton(system: System, u: Array, tol: float, may_factor: Callable[[], bool]) -> Iterate:
    residual = system.residual(u)
    residuals = [float(abs(residual).max())]
    if not math.isfinite(residuals[0]):
        return Iterate(u, residuals, UNDEFINED)

    def converged(u: Array, linearisation: Linearisation, remaining: float) -> Iterate:
        final = float(abs(system.residual(u)).max())  # NaN if u rounds out of f's domain
        history = [*residuals, final] if math.isfinite(final) else residuals
        return Iterate(u, history, None, linearisation, remaining)

    damping, failure = 1.0, STALLED
    for _ in range(_MAX_ITERATIONS):
        if not may_factor():
            break
        linearisation = system.linearise(u)
        step = linearisation.solve(-residual)
        size, scale = _norm(system, linearisation, step), error_scale(system.to_y @ u)
        if not math.isfinite(size):
            return Iterate(u, residuals, SINGULAR)
        if size <= tol * scale:
            return converged(u + step, linearisation, size / scale)

        damping = min(1.0, 4 * damping)
        while True:
            trial = u + damping * step
            trial_residual = system.residual(trial)
            next_step = linearisation.solve(-trial_residual)
            next_size = _norm(system, linearisation, next_step)
            if next_size <= (1 - damping / 4) * size:
                break
            noise = _NOISE_FACTOR * system.noise(u, linearisation)
            if size <= _STALLED_STEP * scale or (abs(residual) <= noise).all():
                in_y = float(abs(system.to_y @ step).max())
                return converged(u + step, linearisation, in_y / scale)
            failure = STALLED if np.isfinite(trial_residual).all() else UNDEFINED
            damping /= 2
            if damping < _MIN_DAMPING:
                return Iterate(u, residuals, failure)

        u, residual = trial, trial_residual
        residuals.append(float(abs(residual).max()))
        scale = error_scale(system.to_y @ u)
        if damping == 1 and next_size <= tol * scale and next_size <= 1e-3 * size:
            return converged(u + next_step, linearisation, next_size / scale)
    return Iterate(u, residuals, failure)


def _norm(system: System, linearisation: Linearisation, step: Array) -> float:
    """The max. change in y, or the mean change in a w that f uses: w may be unbounded at a."""
    changes = [abs(system.to_y @ step).max()]
    for partial, matrix in zip(linearisation.gradient[1:], system.to_state[1:], strict=True):
        if partial.any():
            changes.append(system.mesh.weights @ abs(matrix @ step))
    return float(np.max(changes))
