"""Ways to a hard problem through easier ones, with the mesh following."""

import math
from collections.abc import Callable
from dataclasses import replace

from .._model.posed import Posed
from . import refusals
from .levels import Kink
from .mesh import Mesh
from .newton import SINGULAR
from .refinement import POINTS, Refinement
from .refusals import PoleCrossed, Refusal
from .result import Result
from .softening import softened, trespass
from .splitting import coarsened
from .variants import Weakened

# The accuracy that a start needs.
ROUGH_GOAL = 1e-4
# As shares of a term's size: the first zone around a kink, the widest for an answer, the last.
_FIRST_ZONE, _ANSWER_ZONE, _LAST_ZONE = 0.03, 1e-5, 1e-17

# For any variant of the problem, ready to start from the user's guess.
Refinements = Callable[[Posed], Refinement]


class Trespass(Refusal):
    """The solution of the softened problem is none of the problem itself."""


def by_strengthening(posed: Posed, mesh: Mesh, refinement_of: Refinements) -> Result:
    reached, strength, factor, previous = 0.0, 1e-2, 3.0, None
    while True:
        refinement = refinement_of(Weakened(posed, strength) if strength < 1 else posed)
        if previous:
            refinement.continuing(previous)
        try:
            result, stuck = refinement.resolved(mesh, ROUGH_GOAL)
        except PoleCrossed:
            raise
        except Refusal as refusal:
            factor = math.sqrt(strength / reached) if previous else factor
            strength = reached * factor if previous else strength / 100
            if refusal.final or factor < 1.02 or strength < 1e-12 or not refinement.effort.remains:
                raise replace(refusal, final=False) from None
            continue
        if strength == 1:
            return refinement.confirmed(result.curve.mesh)
        if stuck or not refinement.effort.remains:
            raise Refusal(refusals.SINGULAR, result.curve, result.residuals, failure=SINGULAR)
        mesh = _needed_mesh(result, ROUGH_GOAL / 100)
        previous, reached, factor = refinement, strength, min(factor**1.3, 10)
        strength = min(1, reached * factor)


def by_softening(posed: Posed, mesh: Mesh, refinement_of: Refinements, kinks: list[Kink]) -> Result:
    """Shrink the zone around the kinks tenfold, until the solution stops changing."""
    reached, zone, change, goal = 1.0, _FIRST_ZONE, math.inf, ROUGH_GOAL
    previous: tuple[Refinement, Result] | None = None
    missed: Refusal | None = None
    while True:
        refinement = refinement_of(softened(posed, kinks, zone))
        tol, effort = refinement.tol, refinement.effort
        if previous:
            refinement.continuing(previous[0])
        goal = min(goal, max(tol / 4, change / 100))
        last = goal <= tol / 4 and change <= 5 * tol and zone < _ANSWER_ZONE
        try:
            result, stuck = (
                (refinement.confirmed(mesh), False) if last else refinement.resolved(mesh, goal)
            )
        except Refusal as refusal:
            zone = math.sqrt(zone * reached)
            if refusal.failure and zone <= 0.7 * reached and effort.remains:
                continue
            raise (missed or refusal) from None
        assessment = result.assessment
        changes = result.change_from(previous[1].curve) if previous else assessment.scales
        change, done = assessment.relative(changes), False
        if result.errors is not None:
            result = replace(result, errors=result.errors + changes)
            done = result.estimate <= tol and change <= tol

        depth, borne, node = trespass(posed, result.equations, result.iterate.state, kinks)
        outside = borne > 1e-2 or depth > max(tol, 10 * zone, min(100 * tol, 1e-7))
        if outside and (done or (zone < 10 * _ANSWER_ZONE and max(depth, borne) > 0.1)):
            message = refusals.leaves_domain(result.equations, result.iterate.state, node)
            raise Trespass(message, result.curve, result.residuals)
        if done:
            return result
        estimate = (
            math.inf if outside else assessment.as_stated(changes + assessment.discretization)
        )
        message = refusals.at_a_kink(posed, kinks[0], tol, estimate)
        missed = Refusal(message, result.curve, result.residuals, estimate)
        if zone < _LAST_ZONE or (stuck and result.curve.mesh.panels > 300) or not effort.remains:
            raise missed
        missed = missed if zone < _ANSWER_ZONE and not outside else None
        mesh = _needed_mesh(result, goal / 1000)
        previous, reached, zone = (refinement, result), zone, zone / 10


def _needed_mesh(result: Result, goal: float) -> Mesh:
    assert result.iterate.linearisation
    units = result.iterate.linearisation.units.balanced[: len(result.curve.orders)]
    return replace(coarsened(result.curve, units, goal), points=POINTS)
