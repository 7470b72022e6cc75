"""A system with one parameter set free, and the solves that continuation is made of."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from .._collocation import (
    POINTS,
    Candidate,
    Collocation,
    Equations,
    Guess,
    Linearisation,
    Mesh,
    Piecewise,
    Refusal,
    Result,
    State,
    Workspace,
    as_solution,
    collocate,
    first_mesh,
    refusals,
)
from .._model.lowering import lowered
from .._model.posed import Posed
from .._model.solution import Solution
from .._model.system import System, with_parameters
from .._model.variants import Bordered, Held, Variant
from .._types import Array
from .geometry import Metric, Point, Vector
from .tangent import change_of_functions, tangent

# However loose tol is, the steps are judged on solutions this accurate.
_LOOSEST_TARGET = 1e-8
# A solve that needs more Jacobians or more panels than this has started too far away.
_JACOBIANS, _MORE_PANELS, _TIMES_PANELS = 20, 100, 4


class Lost(Refusal):
    """No point of the branch was found where one was expected. The text completes a sentence."""


@dataclass(frozen=True, eq=False)
class Linearised:
    """A point with its Jacobian, which is too large to keep for the whole branch."""

    point: Point
    equations: Equations
    state: State
    linearisation: Linearisation

    def corrections(self, residuals: Array) -> Array:
        """Newton's, for each row of residuals, with the arclength held."""
        residuals = np.nan_to_num(residuals)
        residuals[:, self.state.space.leading_size] = 0
        return self.linearisation.solve(residuals)


class Family:
    """Its solves raise Refusal."""

    def __init__(self, system: System, name: str, tol: float, breakpoints: Sequence[float]) -> None:
        self.system, self.name, self.tol = system, name, tol
        self.posed = lowered(system, also_unknown=[name])
        self.index, self.functions = len(system.solve_for), len(self.posed.names)
        self.breakpoints, self._workspace = breakpoints, Workspace()
        self.target = min(tol / 2, _LOOSEST_TARGET)
        # On a half-line, from a solution of the problem as cut off to one of the whole.
        self.finished: Callable[[Solution], Solution] = lambda solution: solution
        self.moving_breakpoints = self._beside_a_pole = False

    def watch_breakpoints(self, low: float, high: float) -> None:
        """If they move with the parameter, each solve needs a mesh of its own."""
        constants, found = np.array(self.posed.constants), set()
        for value in (low, constants[self.index], high):
            constants[self.index] = value
            with suppress(ValueError):  # a part of a formula may have no value at an edge
                found.add(tuple(self.posed.breakpoints(constants)))
        self.moving_breakpoints = len(found) > 1

    def bordered(self, metric: Metric, level: float = 0) -> Bordered:
        return Bordered(self.posed, metric.field, metric.mark, metric.normal, level)

    def held(self, value: float) -> Held:
        try:
            return Held(self.posed, value)
        except ValueError as error:
            raise Lost(str(error)) from None

    def resolved(self, posed: Bordered | Held, start: Piecewise, mesh: Mesh) -> Vector:
        collocation, mesh, affordable = self._prepared(posed, start, mesh)
        try:
            found, met = collocation.resolved(mesh, self.target, may_go_on=affordable)
        except (refusals.CrossesPole, refusals.Stalled) as refusal:
            self._beside_a_pole |= isinstance(refusal, refusals.CrossesPole)
            if not self._beside_a_pole:
                raise
            return self.place_of(self._searched(posed, start, 2 * self.target))
        if not met and found.assessment.error.discretization > math.sqrt(_LOOSEST_TARGET):
            raise Lost("the solution can no longer be resolved")
        return self.place_of(found)

    def confirmed(self, posed: Bordered | Held, start: Piecewise, mesh: Mesh) -> Result:
        collocation, mesh, affordable = self._prepared(posed, start, mesh)
        return collocation.confirmed(mesh, self.tol, affordable)

    def linearised(self, near: Vector, metric: Metric, h: float = 0) -> Linearised:
        curve = near.curve
        equations = Equations(self.bordered(metric), curve.mesh, self._workspace, curve.constants)
        state = equations.state(equations.space.pack(curve))
        space, linearisation = state.space, equations.linearisation(state)
        step = tangent(equations, state, linearisation, h)
        if not (np.isfinite(step).all() and step.any()):
            raise Lost("the Jacobian is singular there")
        place = self._vector(state.curve, state.terms[space.layout.functions])
        units = linearisation.units
        negligible = np.delete(units.negligible, range(self.functions, space.fields))
        point = Point(
            place,
            self._vector(space.unpack(step), change_of_functions(equations, state, step)),
            self.index,
            np.where(negligible, 0, place.sizes),
            units.balanced[: space.fields],
        )
        return Linearised(point, equations, state, linearisation)

    def place_of(self, found: Candidate) -> Vector:
        posed, state = found.assessment.equations.posed, found.assessment.state
        while not isinstance(posed, Held | Bordered):  # the search may have regularised it
            assert isinstance(posed, Variant)
            posed = posed.base
        curve = self.freed(state.curve, posed.value) if isinstance(posed, Held) else state.curve
        return self._vector(curve, state.terms[state.space.layout.functions])

    def solution(self, curve: Piecewise, residuals: Sequence[float], estimate: float) -> Solution:
        """Of the system with the curve's value of the parameter."""
        value = float(curve.constants[self.index])
        try:
            system = with_parameters(self.system, {self.name: value})
        except ValueError as error:
            raise Lost(str(error)) from None
        return as_solution(system, self.held(value), self.fixed(curve), residuals, estimate)

    def freed(self, curve: Piecewise, value: float) -> Piecewise:
        return replace(curve, constants=np.insert(curve.constants, self.index, value))

    def fixed(self, curve: Piecewise) -> Piecewise:
        return replace(curve, constants=np.delete(curve.constants, self.index))

    def _searched(self, posed: Bordered | Held, start: Piecewise, tol: float) -> Result:
        """As ``solve`` would. Beside a pole, Newton's method alone allows only tiny steps."""
        start = self.fixed(start) if isinstance(posed, Held) else start
        return collocate(posed, tol, Guess(start.constants, curve=start), self.breakpoints)

    def _prepared(
        self, posed: Posed, start: Piecewise, mesh: Mesh
    ) -> tuple[Collocation, Mesh, Callable[[Mesh], bool]]:
        start, most = (
            self.fixed(start) if isinstance(posed, Held) else start,
            _MORE_PANELS + _TIMES_PANELS * mesh.panels,
        )
        try:
            posed.layout(start.constants)
        except ValueError as error:
            raise Lost(str(error)) from None
        if self.moving_breakpoints:
            mesh = first_mesh(posed, start.constants, self.breakpoints, mesh)
        jacobians = count(1)
        collocation = Collocation(
            posed, self._workspace, lambda: next(jacobians) < _JACOBIANS, start
        )
        return collocation, mesh, lambda finer: finer.panels <= most

    def _vector(self, curve: Piecewise, values: Array) -> Vector:
        return Vector(curve, values.T.reshape(curve.mesh.panels, POINTS, self.functions))


def cause_of(error: Refusal, family: Family) -> str:
    """Without the advice to try a guess, which a walk has no use for."""
    if isinstance(error, refusals.Undefined):
        posed = family.posed
        return f"beyond it, {posed.subject} has no real, finite value{posed.undefined_note()}"
    if isinstance(error, refusals.Stalled):
        return "Newton's method finds nothing beyond it"
    return error.cause if error.takes_guess else str(error)
