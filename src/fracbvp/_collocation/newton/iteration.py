"""The one Newton iteration: for a whole mesh, for one panel of a march, and for the conditions.

A step x + lambda*dx is taken if the next correction, with the old Jacobian, is shorter than dx by
the factor 1 - lambda/4. This is Deuflhard's natural monotonicity test (Newton Methods for Nonlinear
Problems, 2004, section 3.3), which does not depend on how the equations are scaled. The iteration
only proposes: what it calls converged must still pass the test of success.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Generic, Protocol, TypeVar

from ..._types import Array

# While steps shrink this fast, the factored Jacobian is kept. Tuned on the benchmark.
_FAST_CONTRACTION = 0.02
# A full step this small that does not contract has met round-off. One of the second size has met
# noise in the equations, if no damping helps either or the Jacobian has stopped changing.
_ROUND_OFF_STEP, _NOISY_STEP = 1e-8, 1e-4
# Steps in a row that the edge of the equations' domain may cut short.
_MAX_BLOCKED = 6
# The damping is halved down to this, and quartered below it, to give up sooner. Chosen.
_HEAVY_DAMPING = 0.1


class Failure(Enum):
    UNDEFINED = auto()  # the start lies outside the equations' domain
    BLOCKED = auto()  # the steps keep leaving it
    SINGULAR = auto()
    STALLED = auto()


class Evaluated(Protocol):
    @property
    def x(self) -> Array: ...
    @property
    def residual(self) -> Array: ...
    @property
    def defined(self) -> bool: ...


S = TypeVar("S", bound=Evaluated)
Step = tuple[Array, Callable[[S], Array], Callable[[Array], float]]


class Nonlinear(Protocol[S]):
    linear: bool
    same_jacobian: bool = False  # at the last two steps, as if it were linear

    def state(self, x: Array) -> S: ...

    def newton_step(self, state: S) -> Step[S]:
        """The step, the same Jacobian's step from another state, and a relative norm."""

    def cleaned(self, before: S, after: S) -> S:
        return after


@dataclass(frozen=True, eq=False)
class Iterate(Generic[S]):
    state: S
    residuals: list[float]
    failure: Failure | None = None


def newton(
    system: Nonlinear[S],
    x: Array,
    tol: float,
    may_go_on: Callable[[], bool] = lambda: True,
    jacobians: int = 80,
    least_damping: float = 2.0**-20,
) -> Iterate[S]:
    state = system.state(x)
    if not state.defined:
        return Iterate(state, [math.inf], Failure.UNDEFINED)
    residuals, damping, blocked = [_largest(state)], 1.0, 0

    def finished(step: Array) -> Iterate[S]:
        final = system.state(state.x + step)
        final = (
            system.cleaned(state, final) if final.defined else state
        )  # it may round out of the domain
        return Iterate(final, [*residuals, _largest(final)])

    for _ in range(jacobians):
        step, step_for, norm = system.newton_step(state)
        size = norm(step)
        if not math.isfinite(size):
            return Iterate(state, residuals, Failure.SINGULAR)
        if size <= tol:
            return finished(step)

        damping, left_domain = min(1.0, 4 * damping), False
        while True:
            trial = system.state(state.x + damping * step)
            if trial.defined:
                following = step_for(trial)
                if (next_size := norm(following)) <= (1 - damping / 4) * size:
                    break
                noise = _NOISY_STEP if system.same_jacobian else _ROUND_OFF_STEP
                if damping == 1 and (system.linear or size <= noise):
                    return finished(step)
            left_domain |= not trial.defined
            damping /= 2 if damping > _HEAVY_DAMPING else 4
            if damping < least_damping:
                if size <= _NOISY_STEP and not left_domain:
                    return finished(step)
                return Iterate(
                    state, residuals, Failure.BLOCKED if left_domain else Failure.STALLED
                )

        while True:  # simplified Newton steps
            state = system.cleaned(state, trial)
            residuals.append(_largest(state))
            if state is not trial or damping < 1 or next_size > _FAST_CONTRACTION * size:
                break
            if next_size <= tol:
                return finished(following)
            if not (trial := system.state(state.x + following)).defined:
                break
            following, size = step_for(trial), next_size
            if not (next_size := norm(following)) < size:
                break
        blocked = blocked + 1 if left_domain else blocked * (damping < 1)
        if blocked >= _MAX_BLOCKED or not may_go_on():
            break
    return Iterate(state, residuals, Failure.BLOCKED if blocked else Failure.STALLED)


def _largest(state: Evaluated) -> float:
    return float(abs(state.residual).max())
