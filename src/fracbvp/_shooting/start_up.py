"""The first values, before a predictor has enough nodes behind it.

The paper does not give these procedures; docs/errata.md has the evidence for them. A start-up
returns f at the whole-numbered nodes, from t_(1-degree) to the last one it reached.
"""

from collections.abc import Callable

import numpy as np

from .._types import Array
from .weights import constant_rule, late_linear_rule, linear_rule, midpoint_quadratic_rule

Rule = Callable[[float], Array]
# stage(T, rule, *values) forms u(T) = u_0 + J^alpha p(T), where p is the rule's interpolant of
# the values over the whole of [0, T], and returns f there. T counts steps.
Stage = Callable[..., Array]
StartUp = Callable[[Array, Stage], list[Array]]


def linear_start(f_0: Array, stage: Stage) -> list[Array]:
    return [f_0, _first_step(1, f_0, stage)]


def quadratic_start(f_0: Array, stage: Stage) -> list[Array]:
    f: dict[float, Array] = {0.25: _first_step(0.25, f_0, stage)}
    for T in (0.5, 1, 2):
        f[T] = stage(T, midpoint_quadratic_rule, f_0, f[T / 2], predict_twice(T, f[T / 2], stage))
    return [value_before_origin(f_0, f[0.5], f[1]), f_0, f[1], f[2]]


def predict_twice(T: float, f_middle: Array, stage: Stage) -> Array:
    f_pp = stage(T, constant_rule, f_middle)
    return stage(T, late_linear_rule, f_middle, f_pp)


def value_before_origin(f_0: Array, f_half: Array, f_1: Array) -> Array:
    """The first interval's parabola at t_(-1), so that its A^(i,0) are ordinary weights."""
    return np.asarray(6 * f_0 - 8 * f_half + 3 * f_1)


def _first_step(T: float, f_0: Array, stage: Stage) -> Array:
    f_p = stage(T, constant_rule, f_0)
    return stage(T, linear_rule, f_0, f_p)
