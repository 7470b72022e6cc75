"""``method="collocation"``: one way to a solution after another, until one is confirmed."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from .._model.posed import Posed
from .._types import Array
from . import refusals
from .domain import Pole
from .effort import Effort
from .equations import Equations, Spaces, has_memory, unit_layout
from .exploring import explored
from .homotopies import ROUGH_GOAL, Trespass, by_softening, by_strengthening
from .levels import kinks_of, poles_between
from .march import Halted, is_initial_value_problem, marched
from .mesh import Mesh, first_mesh
from .newton import BLOCKED, SINGULAR, UNDEFINED
from .piecewise import Piecewise
from .refinement import POINTS, Refinement, max_panels
from .refusals import PoleCrossed, Refusal
from .result import Result
from .starts import Guess, following, meeting_conditions, plain_starts, starts

MAX_BREAKPOINTS = 2000
# If Newton's method fails, it is tried again on about this many even panels.
_RETRY_PANELS = 32
# The most panels of a march that only serves as a start.
_ROUGH_PANELS = 300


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


def _how_telling(refusal: Refusal) -> int:
    """A start that had no value, or no slope, says least about the problem."""
    if math.isfinite(refusal.estimate):
        return 3
    if isinstance(refusal, PoleCrossed | Trespass):
        return 2
    return refusal.failure not in (UNDEFINED, SINGULAR)


class _Search:
    def __init__(
        self, posed: Posed, tol: float, guess: Guess, breakpoints: Sequence[float]
    ) -> None:
        self._posed, self._tol, self._guess = posed, tol, guess
        self._spaces, self._effort = Spaces(), Effort()
        self._poles: list[Pole] = []
        self._refusals: list[Refusal] = []
        self._may_limit = False
        self._bare = mesh_for(posed, breakpoints)
        self._mesh = following(self._bare, posed.interval, guess)
        if guess.curve:
            self._mesh = self._mesh.with_edges(guess.curve.mesh.edges[1:-1])

    def run(self) -> Result:
        """A solution on the start's side of each pole comes first, such as a positive one."""
        result = self._first_success()
        if self._poles or self._posed.linear or not (poles := self._leapt_over(result)):
            return result
        self._poles, self._refusals = poles, []
        try:
            return self._first_success()
        except Refusal:
            return result

    def _leapt_over(self, result: Result) -> list[Pole]:
        """The poles between the solution and both of the first plain starts."""
        posed, poles = self._posed, []
        if is_initial_value_problem(posed):
            return []
        first = Equations(posed, self._mesh, self._spaces, np.array(posed.constants))
        for x in islice(plain_starts(first, self._guess), 2):
            poles = poles_between(first, first.state(x), result.equations, result.iterate.state)
            if not poles:
                break
        return poles

    def _first_success(self) -> Result:
        for way in self._ways():
            while True:
                try:
                    return way()
                except PoleCrossed as crossing:
                    self._refusals.append(crossing)
                    if len(self._poles) >= 4 or set(crossing.poles) <= set(self._poles):
                        break
                    self._poles += crossing.poles[:1]
                except Refusal as refusal:
                    # After the first way, a missed tol may yet be the fault of a kink.
                    missed_tol = math.isfinite(refusal.estimate) and self._refusals
                    if self._posed.linear or refusal.final or missed_tol:
                        raise
                    self._refusals.append(refusal)
                    break
            if not self._effort.remains:
                break
        raise max(self._refusals, key=_how_telling)

    def _ways(self) -> Iterator[Callable[[], Result]]:
        posed, mesh = self._posed, self._mesh
        initial_values = is_initial_value_problem(posed) and not self._guess
        yield self._marching if initial_values else partial(self._directly, mesh)
        curve, blocked = self._refusals[-1].curve, self._refusals[-1].failure == BLOCKED
        if posed.structural:  # a failed iterate's order may be out of range
            curve = replace(curve, constants=np.array(posed.constants))
        equations = Equations(posed, curve.mesh, self._spaces, curve.constants)
        kinks = kinks_of(equations, equations.state(equations.space.pack(curve)))
        self._may_limit = not kinks
        if kinks:
            yield partial(by_softening, posed, mesh, self._refinement, kinks)
        elif blocked:
            yield partial(self._directly, mesh)
        if not all(kink.is_edge for kink in kinks):
            self._refusals = [found for found in self._refusals if not isinstance(found, Trespass)]
            crossed = [replace(kink, side=kink.side * kink.is_edge) for kink in kinks]
            yield partial(by_softening, posed, mesh, self._refinement, crossed)
        if not initial_values and not math.isfinite(self._refusals[0].estimate):
            yield partial(self._directly, mesh.broadened(_RETRY_PANELS))
            yield partial(by_strengthening, posed, mesh, self._refinement)
            yield self._from_a_march
            yield self._exploring

    def _refinement(self, posed: Posed) -> Refinement:
        refinement = Refinement(posed, self._tol, self._spaces, self._effort, self._poles)
        refinement.may_limit = self._may_limit
        return refinement.starting(partial(starts, guess=self._guess))

    def _directly(self, mesh: Mesh) -> Result:
        return self._refinement(self._posed).confirmed(mesh, is_initial_value_problem(self._posed))

    def _exploring(self) -> Result:
        def candidates(equations: Equations) -> Iterator[Array]:
            return explored(equations, self._guess, partial(self._effort.spend, equations))

        mesh = self._mesh.broadened(_RETRY_PANELS)
        return self._refinement(self._posed).starting(candidates).confirmed(mesh)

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
            # Unless the problem is an initial value problem, only this start has failed.
            failure = None if is_initial_value_problem(posed) else UNDEFINED
            raise Refusal(message, curve, [math.inf], failure=failure) from None

    def _marching(self) -> Result:
        goal = max(min(self._tol, 1e-5) / 30, 1e-15)
        return self._from(self._march(goal, max_panels(self._posed)))

    def _from_a_march(self) -> Result:
        return self._from(self._march(ROUGH_GOAL, _ROUGH_PANELS))

    def _from(self, curve: Piecewise) -> Result:
        refinement = self._refinement(self._posed).starting(lambda equations: (), curve)
        return refinement.confirmed(curve.mesh, is_initial_value_problem(self._posed))
