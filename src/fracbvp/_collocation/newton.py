"""Newton's method on the collocation equations, in two forms.

The damped one uses Deuflhard's natural monotonicity test. The limited one is for solutions that
run along the edge of the equations' domain, where any shared damping factor is tiny: it takes full
steps, but moves each node's point of linearisation only as far as stays inside, as circuit
simulators do at a junction.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from .._types import Array
from .domain import Domain
from .equations import Equations, Linearisation, State
from .units import own_sizes, units_of

_MAX_ITERATIONS, _MAX_LIMITED_ITERATIONS = 80, 150
_MIN_DAMPING = 2.0**-20
# While steps shrink this fast, the factored Jacobian is kept.
_FAST_CONTRACTION = 0.02
# A stalled iteration has met round-off, not an obstacle, if its step is within this factor
# of what the rounding errors that we know of do, or is this small.
_NOISE_FACTOR, _STALLED_STEP = 1e3, 1e-8
# A step this small that no damping helps, and whose parts act erratically, has met other noise.
_NOISY_STEP = 1e-4
# A function that a step shrinks by this factor is what round-off leaves of zero.
_COLLAPSE = 1e-11
# Steps in a row that the domain's edge cuts short before the damped form gives up.
_MAX_BLOCKED = 6
_TOWARD_EDGE, _MOSTLY_PINNED = 0.9, 0.5

UNDEFINED, BLOCKED, SINGULAR, STALLED = "undefined", "blocked", "singular", "stalled"


@dataclass(frozen=True, eq=False)
class Iterate:
    state: State  # after the limited form, its terms are the points of linearisation
    residuals: list[float]
    failure: str | None = None
    linearisation: Linearisation | None = None
    last_step: Array | None = None  # it bounds the error that the iteration leaves
    pinned: float = 0.0  # the share of the equations that the domain's edge keeps unmet


def damped_newton(
    equations: Equations, state: State, domain: Domain, tol: float, may_go_on: Callable[[], bool]
) -> Iterate:
    residuals = [_largest(state.residual)]
    damping, failure, blocked, kept = 1.0, STALLED, 0, None

    def inside(trial: State) -> bool:
        sides = domain.on_its_side(equations.times, trial.terms, trial.constants)
        return trial.defined and bool(sides.all())

    def converged(state: State, step: Array) -> Iterate:
        final = equations.state(state.x + step)
        final = final if inside(final) else state  # it may round out of the domain
        used = linearisation
        if from_start:  # which may have been far from the solution's size
            used = replace(
                used, units=units_of(final.space, used.partials, final.sizes, final.residual)
            )
        return Iterate(final, [*residuals, _largest(final.residual)], None, used, step)

    linearisation: Linearisation
    for iteration in range(_MAX_ITERATIONS):
        fresh = kept is None or equations.posed.linear
        if kept is None:
            if iteration and not may_go_on():
                break
            linearisation, from_start = equations.linearise(state), iteration == 0
            step = linearisation.solve(-state.residual[None])[0]
            sizes = equations.sizes(state.space, step)
        else:
            step, sizes = kept
        weights = _weights(state, linearisation, sizes)
        size = float((sizes * weights).max())
        if not math.isfinite(size):
            return Iterate(state, residuals, SINGULAR)
        if size <= tol:
            return converged(state, step)

        damping, kept, erratic = min(1.0, 4 * damping), None, False
        blocked += 1
        while True:
            trial = equations.state(state.x + damping * step)
            if inside(trial):
                next_step = linearisation.solve(-trial.residual[None])[0]
                next_sizes = equations.sizes(state.space, next_step)
                contraction = float((next_sizes * weights).max()) / size
                if damping == 1:
                    blocked = 0
                if contraction <= 1 - damping / 4:
                    break
                erratic |= abs(contraction - 1) > 10 * damping
            if not fresh:
                trial, contraction = state, 1.0
                break
            if damping == 1 and inside(trial):
                noise = equations.noise(state, linearisation.partials)
                blur = equations.sizes(state.space, linearisation.solve(noise[None])[0])
                blurred = size <= max(_STALLED_STEP, _NOISE_FACTOR * (blur * weights).max())
                if blurred or equations.posed.linear:
                    return converged(state, step)
            failure = STALLED if inside(trial) else BLOCKED
            damping /= 2 if damping > 0.1 else 4
            if damping < _MIN_DAMPING:
                if erratic and size <= _NOISY_STEP:
                    return converged(state, step)
                return Iterate(state, residuals, failure)

        if damping == 1 and (cleared := _without_collapsed(state, trial)) is not None:
            zeroed = equations.state(cleared)
            trial, contraction = (zeroed, 1.0) if inside(zeroed) else (trial, contraction)
        state = trial
        residuals.append(_largest(state.residual))
        if damping == 1 and contraction <= _FAST_CONTRACTION:
            kept = next_step, next_sizes
        blocked *= failure == BLOCKED
        if blocked >= _MAX_BLOCKED:
            break
    return Iterate(state, residuals, failure)


def limited_newton(
    equations: Equations,
    x: Array,
    anchor: Array,
    domain: Domain,
    tol: float,
    may_go_on: Callable[[], bool],
) -> Iterate:
    """``anchor`` holds terms inside the domain; those of x need not be."""
    posed, times = equations.posed, equations.times
    residuals: list[float] = []
    earlier = math.inf
    for _ in range(_MAX_LIMITED_ITERATIONS):
        aim = equations.state(x)
        space, constants = aim.space, aim.constants
        # Overshooting the aim shows the nodes that would land too near the edge.
        beyond = anchor + (aim.terms - anchor) / _TOWARD_EDGE
        shares = domain.reach(times, anchor, beyond, constants)
        anchor = np.where(shares == 1, aim.terms, anchor + shares * (aim.terms - anchor))
        unmet = posed.equations(times, anchor, constants)
        residual = np.append(unmet.T, aim.residual[space.leading_size :])
        state = replace(aim, terms=anchor, residual=residual)
        residuals.append(_largest(residual))
        if not state.defined:
            return Iterate(state, residuals, BLOCKED)
        linearisation = equations.linearise(state)
        partials = linearisation.partials.terms / equations.factors(space)[0][:, None]
        tangent = unmet + (partials * (aim.terms - anchor)).sum(axis=1)
        step = linearisation.solve(-np.append(tangent.T, residual[space.leading_size :])[None])[0]
        sizes = equations.sizes(space, step)
        size = float((sizes * _weights(state, linearisation, sizes)).max())
        if not math.isfinite(size):
            return Iterate(state, residuals, SINGULAR)

        leading = abs(partials[:, : space.fields] * anchor[: space.fields]).sum(axis=1)
        weights = space.mesh.weights
        whole = (leading + abs(unmet)) @ weights
        pinned = float(((abs(unmet) @ weights) / np.where(whole > 0, whole, 1)).max())
        # Beside a pole steps are small however far the solution is, but the residual still falls.
        slack = 0.5 if pinned <= math.sqrt(tol) else 0.01
        settled = pinned <= tol or abs(pinned - earlier) <= slack * pinned
        if size <= tol and settled:
            gaps = abs(aim.terms - anchor) @ weights / (abs(aim.terms) @ weights)
            pinned = max(pinned, float(np.nan_to_num(gaps).max()))
            failure = BLOCKED if pinned > _MOSTLY_PINNED else None
            return Iterate(state, residuals, failure, linearisation, step, pinned)
        if not may_go_on():
            break
        x, earlier = x + step, pinned
    return Iterate(state, residuals, BLOCKED)


def _weights(state: State, linearisation: Linearisation, step_sizes: Array) -> Array:
    """One over the scale of each term and constant; 0 for those that the equations ignore."""
    space, units = state.space, linearisation.units
    terms = len(space.layout.terms)
    scales = np.maximum(state.sizes, step_sizes)
    own = np.maximum(own_sizes(space, scales), np.where(units.negligible, units.balanced, 0))
    if len(own) == 1:  # it has no surroundings to take a unit from
        own = own_sizes(space, scales)
    owners = [term.field for term in space.layout.terms] + list(range(space.fields, len(own)))
    scales = np.maximum(scales, own[owners])
    counted = np.ones(len(scales), dtype=bool)
    counted[:terms] = linearisation.partials.terms.any(axis=(0, 2))
    counted[: space.fields + space.functions] = True
    counted[: space.functions] = False
    return np.where(counted & (scales > 0), 1 / scales, 0)


def _without_collapsed(before: State, after: State) -> Array | None:
    sizes = own_sizes(after.space, after.sizes)
    collapsed = (sizes > 0) & (sizes < _COLLAPSE * own_sizes(before.space, before.sizes))
    return np.where(collapsed[after.space.owners()], 0, after.x) if collapsed.any() else None


def _largest(residual: Array) -> float:
    return float(abs(residual).max())
