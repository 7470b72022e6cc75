"""A system with one parameter set free, and the solves that continuation is made of."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from .._collocation.answer import as_solution
from .._collocation.driver import collocate, mesh_for
from .._collocation.effort import Effort
from .._collocation.equations import Equations, Linearisation, Spaces, State
from .._collocation.march import is_initial_value_problem
from .._collocation.mesh import Mesh
from .._collocation.newton import BLOCKED, UNDEFINED
from .._collocation.piecewise import Piecewise
from .._collocation.refinement import Refinement
from .._collocation.refusals import SINGULAR, PoleCrossed, Refusal
from .._collocation.result import Result
from .._collocation.starts import Guess
from .._collocation.variants import Cut, Held
from .._model.lowering import lowered
from .._model.posed import Posed, Sample
from .._model.solution import Solution
from .._model.system import System, with_parameters
from .._types import Array
from .geometry import Gauge, Point, Vector
from .tangent import change_of_functions, tangent

# However loose tol is, the steps are judged on solutions this accurate.
_LOOSEST_TARGET = 1e-8
# A solve that needs more Jacobians or more panels than this has started too far away.
_JACOBIANS, _MORE_PANELS, _TIMES_PANELS = 40, 100, 4


class Lost(Exception):
    """No point of the branch was found where one was expected. The text completes a sentence."""


class _Patience(Effort):
    def __init__(self, mesh: Mesh) -> None:
        super().__init__()
        self._jacobians, self._panels = _JACOBIANS, _MORE_PANELS + _TIMES_PANELS * mesh.panels

    def spend(self, equations: Equations, times: float = 1) -> bool:
        if equations.mesh.panels > self._panels:
            raise Lost("the solution can no longer be resolved")
        self._jacobians -= 1
        return self.remains

    @property
    def remains(self) -> bool:
        return self._jacobians > 0


@dataclass(frozen=True, eq=False)
class Linearised:
    """A point with its Jacobian, which is too large to keep for the whole branch."""

    point: Point
    equations: Equations
    state: State
    linearisation: Linearisation


class Family:
    """Its solves raise Refusal or Lost."""

    def __init__(self, system: System, name: str, tol: float, breakpoints: Sequence[float]) -> None:
        self.system, self.name, self.tol = system, name, tol
        self.posed = lowered(system, also_unknown=[name])
        self.index, self.functions = len(system.solve_for), len(self.posed.names)
        self._breakpoints, self._spaces = breakpoints, Spaces()
        self.target = min(tol / 2, _LOOSEST_TARGET)
        self.moving_breakpoints = False

    def watch_breakpoints(self, low: float, high: float) -> None:
        """If they move with the parameter, each solve needs a mesh of its own."""
        constants, found = np.array(self.posed.constants), set()
        for value in (low, constants[self.index], high):
            constants[self.index] = value
            with suppress(ValueError):  # a part of a formula may have no value at an edge
                found.add(tuple(self.posed.breakpoints(constants)))
        self.moving_breakpoints = len(found) > 1

    def cut(self, gauge: Gauge, level: float = 0) -> Cut:
        a, b = self.posed.interval
        mark = Sample(gauge.field, 0.0, a + (b - a) * gauge.mark)
        return Cut(self.posed, (mark,), gauge.normal, level)

    def held(self, value: float) -> Held:
        try:
            return Held(self.posed, value)
        except ValueError as error:
            raise Lost(str(error)) from None

    def resolved(self, posed: Cut | Held, start: Piecewise, mesh: Mesh) -> Vector:
        refinement, mesh = self._prepared(posed, start, mesh, 2 * self.target)
        try:
            result, stuck = refinement.resolved(mesh, self.target)
        except PoleCrossed:
            result, stuck = self._searched(posed, start, 2 * self.target), False
        if stuck and result.discretization > math.sqrt(_LOOSEST_TARGET):
            raise Lost("the solution can no longer be resolved")
        return self.place_of(result)

    def confirmed(self, posed: Cut | Held, start: Piecewise, mesh: Mesh) -> Result:
        refinement, mesh = self._prepared(posed, start, mesh, self.tol)
        return refinement.confirmed(mesh, is_initial_value_problem(posed))

    def linearised(self, near: Vector, gauge: Gauge, h: float = 0) -> Linearised:
        curve = near.curve
        equations = Equations(self.cut(gauge), curve.mesh, self._spaces, curve.constants)
        state = equations.state(equations.space.pack(curve))
        space, linearisation = state.space, equations.linearise(state)
        step = tangent(equations, state, linearisation, h)
        if not (np.isfinite(step).all() and step.any()):
            raise Refusal(SINGULAR, curve, [math.inf])
        place = self._vector(space.unpack(state.x), state.terms[equations.own_terms])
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

    def place_of(self, result: Result) -> Vector:
        posed, curve = result.equations.posed, result.curve
        curve = self.freed(curve, posed.value) if isinstance(posed, Held) else curve
        return self._vector(curve, result.iterate.state.terms[result.equations.own_terms])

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

    def _searched(self, posed: Cut | Held, start: Piecewise, tol: float) -> Result:
        """As ``solve`` would. Beside a pole, Newton's method alone allows only tiny steps."""
        start = self.fixed(start) if isinstance(posed, Held) else start
        posed.constants = tuple(start.constants.tolist())
        return collocate(posed, tol, Guess(curve=start), self._breakpoints)

    def _prepared(
        self, posed: Posed, start: Piecewise, mesh: Mesh, tol: float
    ) -> tuple[Refinement, Mesh]:
        start = self.fixed(start) if isinstance(posed, Held) else start
        try:
            posed.layout(start.constants)
        except ValueError as error:
            raise Lost(str(error)) from None
        if self.moving_breakpoints:
            posed.constants = tuple(start.constants.tolist())
            mesh = mesh_for(posed, self._breakpoints, replace(mesh, origins=mesh.origins[:1]))
        refinement = Refinement(posed, tol, self._spaces, _Patience(mesh))
        return refinement.starting(curve=start), mesh

    def _vector(self, curve: Piecewise, values: Array) -> Vector:
        return Vector(curve, values.T.reshape(curve.mesh.panels, -1, self.functions))


def cause_of(error: Refusal | Lost, family: Family) -> str:
    """Without the advice to try a guess, which a walk has no use for."""
    if isinstance(error, Lost) or math.isfinite(error.estimate):
        return str(error)
    if error.failure in (UNDEFINED, BLOCKED):
        posed = family.posed
        return f"beyond it, {posed.subject} has no real, finite value{posed.undefined_note()}"
    return "Newton's method finds nothing beyond it" if error.failure else str(error).split(". ")[0]
