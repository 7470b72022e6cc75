"""``method="collocation"``: one way to a solution after another, until one is confirmed."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from .._model.posed import Posed
from .._types import Array
from . import refusals
from .domain import Domain, Pole
from .kinks import Kink, kinks_of, softened, trespass
from .equations import Equations, Spaces, has_memory, unit_layout
from .march import Halted, is_initial_value_problem, marched
from .mesh import Mesh, first_mesh
from .newton import BLOCKED, SINGULAR, UNDEFINED, bold_newton
from .piecewise import Piecewise
from .refinement import POINTS, Effort, PoleCrossed, Refinement, Result, max_panels
from .refusals import Refusal
from .splitting import coarsened
from .starts import Guess, following, meeting_conditions, starts
from .variants import Weakened

MAX_BREAKPOINTS = 2000
# If Newton's method fails, it is tried again on about this many even panels.
_RETRY_PANELS = 32
# What a start needs: the accuracy of a march or of a step of continuation, and the march's panels.
_ROUGH_GOAL, _ROUGH_PANELS = 1e-4, 300


def collocate(posed: Posed, tol: float, guess: Guess, breakpoints: Sequence[float]) -> Result:
    """Raises Refusal."""
    return _Search(posed, tol, guess, breakpoints).run()


def mesh_for(posed: Posed, breakpoints: Sequence[float], mesh: Mesh | None = None) -> Mesh:
    """The first mesh, or the given one, with an origin at each breakpoint."""
    (a, b), memory = posed.interval, has_memory(posed)
    if len(breakpoints) > MAX_BREAKPOINTS:
        raise ValueError(
            f"breakpoints may hold at most {MAX_BREAKPOINTS} points, got {len(breakpoints)}"
        )
    mesh = mesh or first_mesh(posed.interval, POINTS, memory, exact=not posed.opaque)
    points = [*breakpoints, *posed.breakpoints(np.array(posed.constants))]
    return mesh.with_origins((np.array(points) - a) / (b - a), memory) if points else mesh


class _Search:
    def __init__(
        self, posed: Posed, tol: float, guess: Guess, breakpoints: Sequence[float]
    ) -> None:
        self._posed, self._tol, self._guess = posed, tol, guess
        self._spaces, self._effort = Spaces(), Effort()
        self._poles: list[Pole] = []
        self._refusals: list[Refusal] = []
        self._bare = mesh_for(posed, breakpoints)
        self._mesh = following(self._bare, posed.interval, guess)
        if guess.curve:
            self._mesh = self._mesh.with_edges(guess.curve.mesh.edges[1:-1])

    def run(self) -> Result:
        for way in self._ways():
            while True:
                try:
                    return way()
                except PoleCrossed as crossing:
                    self._refusals.insert(0, crossing)
                    if len(self._poles) >= 4 or set(crossing.poles) <= set(self._poles):
                        break
                    self._poles += crossing.poles[:1]
                except Refusal as refusal:
                    if self._posed.linear or refusal.final or math.isfinite(refusal.estimate):
                        raise
                    self._refusals.append(refusal)
                    break
            if not self._effort.remains:
                break
        # A start that had no value, or no slope, says least about the problem.
        telling = (found for found in self._refusals if found.failure not in (UNDEFINED, SINGULAR))
        raise next(telling, self._refusals[0])

    def _ways(self) -> Iterator[Callable[[], Result]]:
        initial_values = is_initial_value_problem(self._posed) and not self._guess
        yield self._marching if initial_values else partial(self._directly, self._mesh, False)
        curve = self._refusals[-1].curve
        equations = Equations(self._posed, curve.mesh, self._spaces, curve.constants)
        if kinks := kinks_of(equations, equations.state(equations.space.pack(curve))):
            yield partial(self._by_softening, kinks)
            if not all(kink.is_edge for kink in kinks):
                crossed = [replace(kink, side=kink.side * kink.is_edge) for kink in kinks]
                yield partial(self._by_softening, crossed)
        elif self._refusals[-1].failure == BLOCKED:
            yield partial(self._directly, self._mesh)
        if not initial_values:
            yield partial(self._directly, self._mesh.broadened(_RETRY_PANELS), not kinks)
            yield self._by_continuation
            yield self._from_a_march
            yield self._boldly

    def _refinement(self, posed: Posed | None = None) -> Refinement:
        return Refinement(posed or self._posed, self._tol, self._spaces, self._effort, self._poles)

    def _boldly(self) -> Result:
        def wandered(equations: Equations) -> Iterator[Array]:
            domain, may_go_on = Domain(self._posed), partial(self._effort.spend, equations)
            for x in starts(equations, self._guess):
                state = equations.state(x)
                if state.defined and (near := bold_newton(equations, state, domain, may_go_on)):
                    yield near.x
            yield x

        return self._refinement().starting(wandered).confirmed(self._mesh.broadened(_RETRY_PANELS))

    def _by_softening(self, kinks: list[Kink]) -> Result:
        """Shrink the zone around the kinks until the solution stops changing."""
        reached, share, change, goal = 1.0, 0.03, math.inf, _ROUGH_GOAL
        mesh, previous, before = self._mesh, None, None
        while True:
            refinement = self._refinement(softened(self._posed, kinks, share))
            refinement.tol = self._tol / 2
            if previous:
                refinement.continuing(previous)
            else:
                refinement.starting(partial(starts, guess=self._guess))
            goal = min(goal, max(self._tol / 4, change / 100))
            try:
                last = goal <= self._tol / 4 and change <= 5 * self._tol and share < 1e-5
                result = refinement.confirmed(mesh) if last else refinement.resolved(mesh, goal)[0]
            except Refusal as refusal:
                share = math.sqrt(share * reached)
                if refusal.failure is None or share > 0.7 * reached or not self._effort.remains:
                    raise
                continue
            state = result.iterate.state
            equations = Equations(self._posed, result.curve.mesh, self._spaces, state.constants)
            depth, borne, node = trespass(equations, state, kinks)
            changes = result.change_from(before.curve) if before else np.inf
            change = result.assessment.relative(changes)
            if last and result.errors is not None:
                result = replace(result, errors=result.errors + changes)
            done = last and result.assessment.relative(result.errors) <= self._tol
            if share < 1e-4 and max(depth, borne) > 0.1 or done and (borne > 1e-2 or depth > self._tol):
                message = refusals.leaves_domain(equations, state, node)
                edges = all(kink.is_edge for kink in kinks)
                refusal = Refusal(message, result.curve, result.residuals)
                self._refusals[:0] = [refusal] * edges
                raise refusal if edges else self._refusals[0]
            if done:
                return result
            if share < 1e-17 or not self._effort.remains:
                estimate = result.assessment.as_stated(changes)
                message = refusals.out_of_reach(equations, result.assessment, self._tol, estimate)
                raise Refusal(message, result.curve, result.residuals, estimate)
            assert result.iterate.linearisation
            units = result.iterate.linearisation.units.balanced[: len(result.curve.orders)]
            mesh = replace(coarsened(result.curve, units, goal / 1000), points=POINTS)
            previous, before, reached, share = refinement, result, share, share / 10

    def _directly(self, mesh: Mesh, may_limit: bool = True) -> Result:
        refinement = self._refinement().starting(partial(starts, guess=self._guess))
        refinement.may_limit = may_limit
        return refinement.confirmed(mesh, is_initial_value_problem(self._posed))

    def _march(self, goal: float, limit: int) -> Piecewise:
        posed = self._posed
        orders = unit_layout(posed, np.array(posed.constants)).orders
        taylor = meeting_conditions(posed, [math.ceil(order) for order in orders])
        try:
            return marched(posed, taylor, self._bare, goal, limit)
        except Halted as halt:
            rows, v = (
                [part[None] for part in taylor],
                np.zeros((self._bare.panels, POINTS, len(orders))),
            )
            curve = Piecewise(self._bare, orders, v, rows, np.array(posed.constants))
            message = refusals.halted(posed, halt.x, halt.growth, halt.crowded)
            raise Refusal(message, curve, [math.inf]) from None

    def _marching(self) -> Result:
        goal = max(min(self._tol, 1e-5) / 30, 1e-15)
        curve = self._march(goal, max_panels(self._posed))
        return self._refinement().starting(curve=curve).confirmed(curve.mesh, initial_values=True)

    def _from_a_march(self) -> Result:
        curve = self._march(_ROUGH_GOAL, _ROUGH_PANELS)
        return self._refinement().starting(curve=curve).confirmed(curve.mesh)

    def _by_continuation(self) -> Result:
        """Strengthen the equations step by step, and let the mesh follow."""
        reached, strength, factor = 0.0, 1e-2, 3.0
        mesh, previous = self._mesh, None
        while True:
            refinement = self._refinement(Weakened(self._posed, strength) if strength < 1 else None)
            if previous:
                refinement.continuing(previous)
            else:
                refinement.starting(partial(starts, guess=self._guess))
            try:
                result, stuck = refinement.resolved(mesh, _ROUGH_GOAL)
            except PoleCrossed:
                raise
            except Refusal:
                factor = math.sqrt(strength / reached) if previous else factor
                strength = reached * factor if previous else strength / 100
                if factor < 1.02 or strength < 1e-12 or not self._effort.remains:
                    raise
                continue
            if strength == 1:
                return refinement.confirmed(result.curve.mesh)
            if stuck or not self._effort.remains:
                raise Refusal(refusals.SINGULAR, result.curve, result.residuals, failure=SINGULAR)
            assert result.iterate.linearisation
            units = result.iterate.linearisation.units.balanced[: len(result.curve.orders)]
            mesh = coarsened(result.curve, units, _ROUGH_GOAL / 100)
            previous, reached, factor = refinement, strength, min(factor**1.3, 10)
            strength = min(1, reached * factor)
