"""``method="collocation"``: one way to a solution after another, until one is confirmed."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from .._model.posed import Posed
from . import refusals
from .domain import Pole
from .equations import Spaces, has_memory, unit_layout
from .march import Halted, is_initial_value_problem, marched
from .mesh import Mesh, first_mesh
from .newton import SINGULAR, UNDEFINED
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
        self._bare = mesh_for(posed, breakpoints)
        self._mesh = following(self._bare, posed.interval, guess)
        if guess.curve:
            self._mesh = self._mesh.with_edges(guess.curve.mesh.edges[1:-1])

    def run(self) -> Result:
        refusals: list[Refusal] = []
        for way in self._ways():
            while True:
                try:
                    return way()
                except PoleCrossed as crossing:
                    refusals.insert(0, crossing)
                    if len(self._poles) >= 4 or set(crossing.poles) <= set(self._poles):
                        break
                    self._poles += crossing.poles[:1]
                except Refusal as refusal:
                    if self._posed.linear or math.isfinite(refusal.estimate):
                        raise
                    refusals.append(refusal)
                    break
            if not self._effort.remains:
                break
        # A start that had no value, or no slope, says least about the problem.
        raise next((r for r in refusals if r.failure not in (UNDEFINED, SINGULAR)), refusals[0])

    def _ways(self) -> Iterator[Callable[[], Result]]:
        initial_values = is_initial_value_problem(self._posed) and not self._guess
        if initial_values:
            yield self._marching
            return
        yield partial(self._directly, self._mesh)
        yield partial(self._directly, self._mesh.broadened(_RETRY_PANELS))
        yield self._by_continuation
        yield self._from_a_march

    def _refinement(self, posed: Posed | None = None) -> Refinement:
        return Refinement(posed or self._posed, self._tol, self._spaces, self._effort, self._poles)

    def _directly(self, mesh: Mesh) -> Result:
        refinement = self._refinement().starting(partial(starts, guess=self._guess))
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
