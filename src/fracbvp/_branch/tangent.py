"""The direction of a branch, from the Jacobian of its equations with a cut."""

import math

import numpy as np

from .._collocation.equations import Equations, Linearisation, State
from .._collocation.space import Partials, Space
from .._types import EPS, Array

# A central difference of fourth order, and its relative error.
_STEP, _STENCIL = 5e-4, {-2: 1 / 12, -1: -2 / 3, 1: 2 / 3, 2: -1 / 12}
DIFFERENCE_ERROR = 2e-12


def tangent(equations: Equations, state: State, linearisation: Linearisation) -> Array:
    """The change of the unknowns that raises the cut's level by 1, and keeps all else met."""
    space, posed = state.space, equations.posed
    step = linearisation.solve(np.eye(1, space.size, space.leading_size))[0]
    # The column of a solved order is a rough difference, which would shift a fold. That of the
    # varied parameter does not count there.
    for index in set(posed.structural) - {len(posed.parameters) - 1}:
        unit = _unit(space, index)
        h = _STEP * (abs(state.constants[index]) or 1)
        column = sum(
            w / h * equations.state(state.x + k * h * unit).residual for k, w in _STENCIL.items()
        )
        error = column - jacobian_times(space, linearisation.partials, unit)
        if np.isfinite(error).all():
            step = step - linearisation.solve(error[None])[0] * (step @ unit)
    return np.asarray(step)


def change_of_functions(equations: Equations, state: State, step: Array) -> Array:
    """At the nodes. An order changes them even with v fixed; at its limit one side serves."""
    space, own = state.space, equations.own_terms
    change = space.terms(step[None], own)[0, :, : space.nodes]
    for index in equations.posed.structural:
        unit, size = _unit(space, index), math.sqrt(EPS) * (abs(state.constants[index]) or 1)
        for h in (-size, size):
            slope = (equations.state(state.x + h * unit).terms - state.terms)[own] / h
            if np.isfinite(slope).all():
                break
        change = change + slope * (step @ unit)
    return change


def jacobian_times(space: Space, partials: Partials, x: Array) -> Array:
    terms = space.terms(x[None], range(len(space.layout.terms)))[0, :, : space.nodes]
    constants = space.constants_of(x)
    equations = (partials.terms * terms).sum(axis=1) + constants @ partials.constants
    conditions = partials.samples @ space.samples(x) + partials.condition_constants @ constants
    return np.concatenate([equations.T.ravel(), conditions, space.links(x)])


def _unit(space: Space, constant: int) -> Array:
    return np.eye(1, space.size, space.size - space.constants + constant)[0]
