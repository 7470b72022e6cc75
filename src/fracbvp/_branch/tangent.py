"""The direction of a branch, from the Jacobian of its equations with a cut."""

import math

import numpy as np

from .._collocation.equations import Equations, Linearisation, State
from .._types import EPS, Array

# A central difference of fourth order.
_STENCIL = {-2: 1 / 12, -1: -2 / 3, 1: 2 / 3, 2: -1 / 12}


def tangent(equations: Equations, state: State, linearisation: Linearisation, h: float) -> Array:
    """The change of the unknowns that raises the cut's level by 1, and keeps all else met.

    With a step ``h`` in the level, a difference of the equations themselves corrects it.
    """
    space = state.space
    rise = np.eye(1, space.size, space.leading_size)
    step = linearisation.solve(rise)[0]
    if h:
        parts = (w * equations.state(state.x + k * h * step).residual for k, w in _STENCIL.items())
        correction = linearisation.solve(rise - sum(parts) / h)[0]
        if np.isfinite(correction).all():
            return np.asarray(step + correction)
    return np.asarray(step)


def change_of_functions(equations: Equations, state: State, step: Array) -> Array:
    """At the nodes. An order changes them even with v fixed; at its limit one side serves."""
    space, own = state.space, equations.own_terms
    change = space.terms(step[None], own)[0, :, : space.nodes]
    for index in equations.posed.structural:
        unit = np.eye(1, space.size, space.size - space.constants + index)[0]
        size = math.sqrt(EPS) * (abs(state.constants[index]) or 1)
        for h in (-size, size):
            slope = (equations.state(state.x + h * unit).terms - state.terms)[own] / h
            if np.isfinite(slope).all():
                break
        change = change + slope * (step @ unit)
    return change
