"""Starts for a problem with several solutions, where Newton's method finds none from plain ones."""

import math
from collections.abc import Callable, Iterator
from itertools import islice, product

import numpy as np

from .._types import Array
from .equations import Equations, State, factored
from .starts import Guess, polynomial, starts
from .units import own_sizes, units_of

_MAX_STEPS = 120
# Over the size of the iterate: the longest step, and one that shows a solution to be near.
_LONGEST, _ARRIVED = 0.5, 1e-3
_HALF_WAVES, _AMPLITUDES = (1, 2, 3, 5), (1.5, -1.5, 5, -5)


def explored(equations: Equations, guess: Guess, may_go_on: Callable[[], bool]) -> Iterator[Array]:
    """First where a plain start comes to rest, then that start with waves on it."""
    plain = [*islice(starts(equations, guess), 2)][-1]
    state, space = equations.state(plain), equations.space
    yield _relaxed(equations, state, may_go_on) if state.defined else plain
    sizes = own_sizes(space, state.sizes)[: space.functions]
    for waves, amplitude in product(_HALF_WAVES, _AMPLITUDES * (not guess)):
        if not may_go_on():
            return
        x = space.mesh.nodes.x.reshape(space.mesh.panels, -1)
        k, v, taylor = waves * math.pi, np.zeros_like(space.leading(plain)), []
        for field, order in enumerate(space.layout.orders):
            height = amplitude * (sizes[field] or 1) if field < space.functions else 0
            v[:, :, field] = height * k**order * np.sin(k * x + order * math.pi / 2)
            lower = np.arange(space.counts[field])
            taylor.append(height * k**lower * np.sin(lower * math.pi / 2))
        wave = polynomial(equations, taylor, v)
        space.constants_of(wave)[:] = 0
        yield plain + wave


def _relaxed(equations: Equations, state: State, may_go_on: Callable[[], bool]) -> Array:
    """Implicit steps of the diffusion whose steady states are the solutions.

    Unlike damped Newton steps, they do not stop where the Jacobian is singular.
    """
    leading, own = slice(equations.space.functions), list(equations.own_terms)
    orders = np.array(equations.space.layout.orders[leading])
    signs = np.where((orders <= 1) | (np.cos(orders * math.pi / 2) > 0), 1.0, -1.0)[:, None]
    inertia = math.nan
    for _ in range(_MAX_STEPS):
        partials = equations.partials(state)
        if math.isnan(inertia):
            inertia = 10 + abs(partials.terms[:, own]).max() / abs(partials.terms[:, leading]).max()
        partials.terms[:, own] += inertia * signs * partials.terms[:, leading]
        units = units_of(state.space, partials, state.sizes, state.residual).balanced
        step = factored(state.space, partials, units)(-state.residual[None])[0]
        size = float((own_sizes(state.space, equations.sizes(state.space, step)) / units).max())
        trial = equations.state(state.x + _LONGEST / max(size, _LONGEST) * step)
        if not (trial.defined and may_go_on()) or (size < _ARRIVED and inertia < 1):
            break
        state, inertia = trial, inertia * np.clip(size / (_LONGEST / 4), 0.5, 2)
    return state.x
