"""One way to a solution after another, until one passes the test of success."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from itertools import islice

import numpy as np

from ..._model.posed import Posed, Times
from ..._types import EPS, Array
from ..accuracy import refusals
from ..accuracy.refusals import Refusal
from ..discrete.mesh import CLEARANCE, RATIO, Mesh
from ..discrete.piecewise import Piecewise
from ..newton.equations import Equations, State, Workspace, singular_sides
from .homotopies import by_regularising, by_strengthening
from .levels import Kind, Level, levels_of, rough_gaps
from .limits import (
    MAX_DENSE,
    Budget,
    bytes_per_panel,
    dense_fields,
    is_initial_value_problem,
    kernel_bytes,
    max_bytes,
    max_panels,
    within_memory,
)
from .march import marched
from .refinement import LOOSEST_GOAL, Collocation, Result, Starts, with_breakpoints
from .starts import Guess, following, plain_starts, start_from, starts, wavy_starts

MAX_BREAKPOINTS = 2000
# For a solution that is singular at no end, at the first, or at both. Tuned on the benchmark.
_FIRST_CUTS = (
    np.append(np.arange(1, 16) / 16, np.outer([1, -1], [1 / 32, 1 / 64])),
    np.array([0.5, 0.125, *RATIO ** np.arange(1, 6)]),
    np.array([0.5, *RATIO ** np.arange(1, 4), *-(RATIO ** np.arange(1, 4))]),
)
# Starts with waves on them get about this many even panels.
_WAVY_PANELS = 32
# Hardly a problem is solved on fewer panels than this.
_LEAST_PANELS = 24
# From one mesh to the next, Newton's method takes no more steps if the equations are smooth.
_SLOW_NEWTON = 8
# Newton's Jacobians and least damping, for one start of many.
_ONE_OF_MANY = 15, 2.0**-7
# A march's local errors add up, so each is held this far below tol.
_MARCH_MARGIN = 30
# Goals on the way to a delay that is solved for. Chosen.
_ON_THE_WAY = 1e-4, 1e-8


def collocate(posed: Posed, tol: float, guess: Guess, breakpoints: Sequence[float]) -> Result:
    """Raises Refusal."""
    with within_memory():
        return _Search(posed, tol, guess, breakpoints).run()


def first_mesh(
    posed: Posed, constants: Array, breakpoints: Sequence[float], mesh: Mesh | None = None
) -> Mesh:
    """Or the given one, with just these breakpoints and the equations' own. Raises TooLarge."""
    layout = posed.layout(constants)
    if len(breakpoints) > MAX_BREAKPOINTS:
        raise ValueError(
            f"breakpoints may hold at most {MAX_BREAKPOINTS} points, got {len(breakpoints)}"
        )
    if layout.is_two_sided and (count := dense_fields(layout)) * _LEAST_PANELS > MAX_DENSE:
        raise refusals.TooLarge(
            "the system is too large: with operators from both ends its matrix is dense, which "
            f"allows {MAX_DENSE // _LEAST_PANELS} functions, and it needs {count}.",
            advice="Take fewer equations.",
        )
    if (most := max_panels(posed, layout)) < _LEAST_PANELS:
        needed = _LEAST_PANELS * bytes_per_panel(posed, layout) + kernel_bytes(
            layout, _LEAST_PANELS
        )
        raise refusals.TooLarge(
            f"the system is too large: {_LEAST_PANELS} panels would take "
            f"{needed / 1e9:.1f} GB, and the limit is "
            f"{max_bytes() / 1e9:.1f} GB, half of the memory.",
            advice="Take fewer equations. Initial values alone need far less memory.",
        )
    sides = singular_sides(posed, layout)
    points = np.array([*breakpoints, *posed.breakpoints(constants)])
    if layout.is_dense and len(points) > most / len(sides):
        raise refusals.TooLarge(
            f"the problem is too large: its matrix is dense, which allows {most} panels, and it "
            f"has {len(points)} breakpoints, jumps and kinks.",
            advice="Shorten the interval.",
        )
    if mesh is not None:
        return with_breakpoints(mesh, points, sides, keep=False)
    whole = Mesh.of(posed.interval, backward=layout.is_backward, clock=posed.clock)
    exact = not posed.opaque and _reads_offsets(posed, constants, np.append(posed.interval, points))
    whole = replace(whole, exact=exact).with_edges(whole.at(_FIRST_CUTS[len(sides)]))
    return with_breakpoints(whole, points, sides)


def _reads_offsets(posed: Posed, constants: Array, anchors: Array) -> bool:
    """Whether the equations hardly feel how t is rounded beside these points. tan(pi*t/2) does."""
    anchor = np.tile(anchors, 2)
    offset = np.repeat([-1, 1], len(anchors)) * abs(anchor) * EPS * CLEARANCE
    terms = np.ones((len(posed.layout(constants).terms), len(anchor)))
    near, far = (
        posed.equations(Times(anchor + k * offset, anchor, offset), terms, constants)
        for k in (1, 2)
    )
    return not (abs(near - far) > math.sqrt(EPS) * np.maximum(abs(near), 1)).any()


class _Search:
    def __init__(
        self, posed: Posed, tol: float, guess: Guess, breakpoints: Sequence[float]
    ) -> None:
        self._posed, self._tol, self._guess, self._breakpoints = posed, tol, guess, breakpoints
        mesh = first_mesh(posed, guess.constants, breakpoints)
        self._bare, self._mesh = mesh, following(mesh, guess)
        self._layout, self._workspace = posed.layout(guess.constants), Workspace()
        self._budget = Budget(self._workspace)
        self._initial_values = is_initial_value_problem(posed, self._layout)
        self._interrupted = False  # the first way was left for one that suits a level better

    def run(self) -> Result:
        try:
            result = self._first_way()
        except Refusal as refusal:
            if self._posed.linear or isinstance(refusal, refusals.TooLarge):
                raise
            return self._after(refusal)
        # A solution on the start's side of each pole comes first, such as a positive one.
        if poles := self._leapt_over(result.assessment.equations, result.assessment.state):
            with suppress(Refusal):
                return self._regularising(poles)
        return result

    def _first_way(self) -> Result:
        """It is bounded by the panels alone, so that a large problem can be solved."""
        curve = self._marched() if self._initial_values and not self._guess.is_given else None
        collocation = self._solver(self._posed, curve)

        mesh = curve.mesh if curve else self._mesh
        # A delay that is solved for moves its singularities, so it is found roughly first.
        for goal in _ON_THE_WAY * bool(self._layout.couplings and self._posed.structural):
            found, _ = collocation.resolved(mesh, max(goal, self._tol))
            mesh = first_mesh(self._posed, found.curve.constants, self._breakpoints)

        @cache
        def is_smooth() -> bool:
            assert collocation.curve
            return not self._levels(collocation.curve)

        def may_go_on(mesh: Mesh) -> bool:
            self._interrupted = collocation.warm_steps > _SLOW_NEWTON and not is_smooth()
            return not self._interrupted

        return collocation.confirmed(mesh, self._tol, may_go_on)

    def _after(self, first: Refusal) -> Result:
        failures = [] if self._interrupted else [first]
        self._budget = Budget(self._workspace)
        for way in self._other_ways(first):
            try:
                return way()
            except Refusal as refusal:
                failures.append(refusal)
            # A cause that is met again on another way lies in the problem.
            again = sum(type(x) is type(failures[-1]) and x.weight > 1 for x in failures) > 1
            if again or math.isfinite(failures[-1].estimate) or not self._budget():
                break
        raise refusals.most_telling(failures)

    def _other_ways(self, first: Refusal) -> Iterator[Callable[[], Result]]:
        assert first.curve
        posed, tol = self._posed, self._tol
        crossing = first.crossing if isinstance(first, refusals.CrossesPole) else None
        if levels := self._levels(first.curve, crossing.terms if crossing else None):
            yield partial(self._regularising, levels)
        if any(level.kind is Kind.STEEP and level.side for level in levels):
            crossed = [replace(x, side=0) if x.kind is Kind.STEEP else x for x in levels]
            yield partial(self._regularising, crossed)
        if self._interrupted:
            yield partial(self._solver(posed, first.curve).confirmed, first.curve.mesh, tol)
        elif not self._initial_values and not math.isfinite(first.estimate):
            yield partial(by_strengthening, posed, self._mesh, tol, self._solver, self._budget)
            if not self._guess.is_given:
                wavy = self._solver(posed, None, partial(wavy_starts, guess=self._guess))
                wavy.patience = _ONE_OF_MANY
                yield partial(wavy.confirmed, self._mesh.broadened(_WAVY_PANELS), tol)

    def _levels(self, curve: Piecewise, near: Array | None = None) -> list[Level]:
        if self._posed.structural:  # a failed iterate's order may be out of range
            curve = replace(curve, constants=self._guess.constants)
        equations = Equations(self._posed, self._mesh, self._workspace, curve.constants)
        state = equations.state(equations.space.pack(curve))
        return levels_of(equations, state, self._start(equations), near)

    def _solver(
        self, posed: Posed, curve: Piecewise | None, own: Starts | None = None
    ) -> Collocation:
        others = own or (partial(starts, guess=self._guess) if curve is None else lambda _: ())
        return Collocation(
            posed, self._workspace, self._budget, curve, others, self._guess.constants
        )

    def _regularising(self, levels: list[Level]) -> Result:
        return by_regularising(
            self._posed, self._mesh, self._tol, self._solver, self._budget, levels
        )

    def _marched(self) -> Piecewise:
        goal = max(min(self._tol, LOOSEST_GOAL) / _MARCH_MARGIN, 4 * EPS)
        return marched(self._posed, self._bare, goal, max_panels(self._posed, self._layout))

    def _start(self, equations: Equations) -> State:
        """The guess, or the curve that comes nearest to meeting the conditions."""
        states = [equations.state(x) for x in islice(plain_starts(equations, self._guess), 2)]
        return states[-1]

    def _leapt_over(self, equations: Equations, state: State) -> list[Level]:
        """The poles that have all of the solution on one side, and the starts on the other."""
        if self._posed.linear or self._initial_values:
            return []
        first = equations.state(start_from(equations, self._guess))
        if not (gaps := rough_gaps(equations, first, state)):
            return []
        start = self._start(equations)
        ends = np.array([equations.in_t(start), equations.in_t(state)])
        return [
            level
            for level in levels_of(equations, state, start)
            if level.kind is Kind.POLE
            and level.term in gaps
            and (level.side * (ends[:, level.term] - level.value) * [[1], [-1]] > 0).all()
        ]
