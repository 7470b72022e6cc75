"""Newton's and Halley's iterations on F(s) = 0, plain and safeguarded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Protocol

import numpy as np

from .._progress import report
from .._types import EPS, Array
from .reduction import Shooter, Shot

# An iteration whose last few steps together leave this share of |F| is at a minimum of |F|.
_STALLED_STEPS, _STALLED_SHARE = 4, 0.99
# A shorter move of y gives a secant of round-off, and a longer one needs the safeguards.
_MIN_SECANT_MOVE, _MAX_SECANT_MOVE = 1e-10, 1e-2

BLOWN_UP = "no start gives a finite shot"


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


class Slope(NamedTuple):
    """How a shot changes with s."""

    F_s: float
    y_s: float  # its largest size
    # |F_s| over the size of the terms that make it up; near 0 the problem may be singular.
    relative: float


@dataclass(frozen=True, eq=False)
class Root:
    """Where a safeguarded iteration ended. ``u`` holds the nodes only."""

    s: float
    u: Array
    residuals: list[float]
    failure: str | None
    slope: Slope
    shots: int


def safeguarded_iteration(
    shooter: Shooter, method: str, s0: float, tol: float, max_shots: int, coarse: Slope | None
) -> Root:
    """Iterate until the next step would move y by less than tol max|y|, shortening bad steps.

    With the slope from a ``coarse`` grid, s0 is taken to be near the root.
    """
    nodes, shot = shooter.scheme.nodes, shooter.shoot(s0)
    slope, residuals, shots_left = Slope(math.nan, math.nan, math.nan), [abs(shot.F)], max_shots

    def ended(u: Array, failure: str | None = None) -> Root:
        return Root(shot.s, u, residuals, failure, slope, 1 + max_shots - shots_left)

    def ended_along(u_s: Array) -> Root:
        """The last step needs no shot: u, by now at the nodes only, moves along u_s."""
        nonlocal shot
        step = newton_step(shot.F, shooter.at_right_end(u_s))
        shot = shooter.as_shot(shot.s + step, shot.u + step * u_s)
        residuals.append(abs(shot.F))
        return ended(shot.u)

    if not math.isfinite(shot.F):
        residuals = [math.inf]
        return ended(shot.u[nodes], BLOWN_UP)

    # Secant steps: this near the root, two shots give u_s well enough, and cost less than it.
    while coarse and _MIN_SECANT_MOVE < (remaining := _move(shot, coarse)) < _MAX_SECANT_MOVE:
        nearer = shooter.shoot(shot.s + newton_step(shot.F, coarse.F_s))
        if not (fall := abs(nearer.F / shot.F)) < 0.1:
            break
        u_s = (nearer.u[nodes] - shot.u[nodes]) / (nearer.s - shot.s)
        shot, slope = nearer, _slope(shooter, u_s)
        del nearer
        residuals.append(abs(shot.F))
        if remaining * fall * max(fall, remaining) <= tol:
            shot = replace(shot, u=shot.u[nodes])
            return ended_along(u_s)
        coarse = slope

    # Nearer still, a secant would be all round-off, so the second shot is taken further off.
    if coarse and 0 < _move(shot, coarse) <= _MIN_SECANT_MOVE:
        shot = replace(shot, u=shot.u[nodes])
        u_s = _difference_quotient(shooter, shot, coarse)
        if u_s.any() and _move(shot, slope := _slope(shooter, u_s)) <= 2 * _MIN_SECANT_MOVE:
            return ended_along(u_s)
        shot = shooter.shoot(shot.s)  # only its nodes were kept, to save memory

    while True:
        report(f"shooting on {shooter.scheme.n:,} steps, |F| = {abs(shot.F):.1e}")
        u_s = shooter.first_sensitivity(shot.u)
        slope = _slope(shooter, u_s)
        if not math.isfinite(slope.relative):
            return ended(shot.u[nodes], "the shot's sensitivity to s overflows")
        if slope.relative <= 100 * EPS:
            return ended(shot.u[nodes], "the right condition does not depend on s")
        step, remaining = newton_step(shot.F, slope.F_s), _move(shot, slope)
        if remaining <= tol:
            return ended(shot.u[nodes])
        if method == "halley":
            halley = halley_step(shot.F, slope.F_s, shooter.second_derivative(shot.u, u_s))
            if 0.1 < np.divide(halley, step) < 10:  # far from a root it can stall or turn back
                step = halley
        u_s = u_s[nodes]  # large grids are short of memory
        shot = replace(shot, u=shot.u[nodes])

        trial, shots_left = _shortened(shooter, shot, step, shots_left)
        earlier = residuals[-_STALLED_STEPS] if len(residuals) >= _STALLED_STEPS else math.inf
        if trial is None or abs(trial.F) > _STALLED_SHARE * earlier:
            # Only round-off is left in F: that of y, or of terms near 1 that cancel in f.
            if remaining < math.sqrt(EPS) or (
                remaining < 1e-3 and abs(step) * slope.y_s < 100 * EPS
            ):
                return ended(shot.u)
            return ended(shot.u, f"the residual stays at {abs(shot.F):.2g}")
        fall, shot = abs(trial.F / shot.F), trial
        del trial
        residuals.append(abs(shot.F))
        if fall > 1e-3 or remaining > 1e-3:
            continue
        # F has all but vanished, so the last u_s still holds, but for this relative change.
        change = max(2 * fall, remaining)
        remaining *= fall
        if remaining <= tol:
            return ended(shot.u[nodes])
        if remaining * change <= tol:
            shot = replace(shot, u=shot.u[nodes])
            return ended_along(u_s)


def _difference_quotient(shooter: Shooter, shot: Shot, coarse: Slope) -> Array:
    """u_s at the nodes, which is all that this shot holds."""
    beside = shooter.shoot(shot.s + math.sqrt(EPS) * abs(shot.u[:, 0]).max() / coarse.y_s)
    return np.asarray((beside.u[shooter.scheme.nodes] - shot.u) / (beside.s - shot.s))


def _slope(shooter: Shooter, u_s: Array) -> Slope:
    a, b = shooter.problem.interval
    right, F_s = shooter.problem.right, shooter.at_right_end(u_s)
    y_s, z_s = float(abs(u_s[:, 0]).max()), float(abs(u_s[:, -1]).max())
    terms = abs(right.a) * y_s + abs(right.b) * max(z_s, y_s / (b - a))
    return Slope(F_s, y_s, abs(F_s) / terms)


def _move(shot: Shot, slope: Slope) -> float:
    """By what share of max|y| Newton's step would move y."""
    move = abs(newton_step(shot.F, slope.F_s)) * slope.y_s
    return float(np.divide(move, abs(shot.u[:, 0]).max())) if move else 0.0


def _shortened(
    shooter: Shooter, shot: Shot, step: float, shots_left: int
) -> tuple[Shot | None, int]:
    """The first shot along the step that lowers the residual, and the shots left after it."""
    # Relative to its own size, an iterate never comes near y = 0. Its s has to be hit.
    heads_for_zero = abs(shot.s + step) < 1e-6 * abs(shot.s) and not shooter.u0.any()
    if heads_for_zero and (trial := shooter.shoot(0.0)).F == 0:
        return trial, shots_left - 1
    right, z = shooter.problem.right, shot.u[-1, -1]
    for _ in range(min(shots_left, 30)):
        if shot.s + step == shot.s:
            break
        trial = shooter.shoot(shot.s + step)
        shots_left -= 1
        if abs(trial.F) < abs(shot.F):
            return trial, shots_left
        if abs(shot.F) < 1e3 * EPS * (abs(right.a) * abs(shot.u[:, 0]).max() + abs(right.b * z)):
            break  # no shorter step gets below round-off
        step /= 2 if math.isfinite(trial.F) else 4
    return None, shots_left
