"""A converged iterate on one mesh, with what is known of its error."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Array
from .equations import Equations
from .indicators import Assessment
from .newton import Iterate
from .piecewise import Piecewise


@dataclass(frozen=True, eq=False)
class Result:
    equations: Equations
    iterate: Iterate
    assessment: Assessment
    residuals: list[float]
    errors: Array | None = None  # confirmed ones, for each function and parameter

    @cached_property
    def curve(self) -> Piecewise:
        return self.iterate.state.space.unpack(self.iterate.state.x)

    @property
    def discretization(self) -> float:
        return self.assessment.relative(self.assessment.discretization)

    @property
    def floor(self) -> float:
        return self.assessment.relative(self.assessment.floor)

    @property
    def estimate(self) -> float:
        return math.inf if self.errors is None else self.assessment.as_stated(self.errors)

    def change_from(self, earlier: Piecewise) -> Array:
        """The largest, in each function and parameter."""
        state, equations = self.iterate.state, self.equations
        before = equations.space_at(earlier.constants)
        if before.layout == state.space.layout:
            parts = equations.outputs(state.space, (state.x - state.space.pack(earlier))[None])
        else:  # a solved order has moved
            old = equations.outputs(before, before.pack(earlier)[None])
            new = equations.outputs(state.space, state.x[None])
            parts = new[0] - old[0], new[1] - old[1]
        return np.append(abs(parts[0]).max(axis=2), abs(parts[1]))
