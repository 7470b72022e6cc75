"""From one case to its neighbour, without leaving the branch.

If Newton's method fails from the neighbour's solution, or may have left its branch, the
way between the two cases is cut into shorter steps. Past a fold no step is short enough, and the
case is refused.
"""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from .._collocation import (
    LOOSEST_GOAL,
    FieldCurve,
    Refusal,
    Result,
    Workspace,
    collocate,
    continued,
    from_nearby,
    leads_back,
    refusals,
    solution_of,
    understood_guess,
)
from .._model.lowering import lowered
from .._model.posed import Posed
from .._model.solution import ConvergenceError, Solution, curves_of, error_scale, weighted
from .._model.system import System, with_parameters
from .restating import Coefficients, Values

# The shortest step, as a share of the way between two cases; and the shortest that is worth a
# whole search.
_SHORTEST, _SHORTEST_SEARCHED = 1e-5, 1e-2
# Beside a pole or an edge of the equations Newton's method alone fails. The whole search may then
# take a step, if that changes the solution by at most this share of its size, and the
# search backward returns.
_NEAR = 0.25
# Solutions this near count as one branch. Newton's method is not of second order at a kink.
_SLACK = 3e-3
_NOT_SMOOTH = refusals.CrossesPole, refusals.Undefined


class _Point(NamedTuple):
    solution: Solution
    posed: Posed | None = None


class Follower:
    """Its solves raise ConvergenceError, or ValueError for values that the system cannot take."""

    def __init__(self, system: System, tol: float, breakpoints: Sequence[float]) -> None:
        self._system, self._tol, self._breakpoints = system, tol, breakpoints
        self._not_smooth, self._workspace = False, Workspace()
        self._coefficients = Coefficients(system)
        self._last: _Point | None = None

    def followed(
        self, start: Solution, before: Values, after: Values, rough: bool = False
    ) -> Solution:
        """A ``rough`` solution only leads to another."""
        last = self._last if self._last and self._last.solution is start else _Point(start)
        tol = max(self._tol, LOOSEST_GOAL)
        with suppress(Refusal, ValueError):  # the system's own form gives the true cause
            if stated := self._coefficients.stated(before, after):
                self._last = self._near(*stated, last, tol if rough else self._tol)
                return self._last.solution
        target, share = with_parameters(self._system, after), 0.0

        def between(share: float) -> dict[str, float]:
            return {name: x + share * (after[name] - x) for name, x in before.items()}

        def advance(length: float) -> float | None:
            nonlocal share, last
            reached = min(share + length, 1)
            system = target
            if reached < 1:
                with suppress(ValueError):  # the number of conditions may change on the way
                    system = with_parameters(self._system, between(reached))
            own = tol if rough or system is not target else self._tol
            last = self._step(system, last, own, length >= _SHORTEST_SEARCHED)
            share = reached
            return None if system is target else 1.0

        def may_retry(length: float, refusal: Refusal) -> bool:
            too_far = refusal.takes_guess and not isinstance(refusal, refusals.Singular)
            return too_far and length >= _SHORTEST and not lowered(target).linear

        try:
            continued(advance, 1.0, may_retry)
        except Refusal as refusal:
            if not may_retry(1, refusal):
                raise ConvergenceError(f"collocation failed: {refusal}") from None
            moved = [name for name in after if after[name] != before[name]]
            where = ", ".join(f"{name} = {between(share)[name]:.4g}" for name in moved)
            why = ", where it may turn back at a fold. branch follows it around one."
            if isinstance(refusal, _NOT_SMOOTH):
                why = f": {refusal.cause}"
            message = f"the solution could not be followed past about {where}{why}"
            raise ConvergenceError(message) from None
        self._last = last
        return last.solution

    def _step(self, system: System, start: _Point, tol: float, may_search: bool) -> _Point:
        posed = lowered(system)
        try:
            return self._near(system, posed, start, tol)
        except Refusal as refusal:
            self._not_smooth |= isinstance(refusal, _NOT_SMOOTH)
            if posed.linear or not (self._not_smooth and may_search):
                raise
            old, found = start.solution, self._searched(system, start.solution, tol)
            if _distance(old, found) <= _NEAR:
                back = self._searched(old.problem, found, LOOSEST_GOAL)
                if _distance(old, back) <= _SLACK:
                    return _Point(found, posed)
            raise refusal from None

    def _searched(self, system: System, start: Solution, tol: float) -> Solution:
        guess = understood_guess(system, posed := lowered(system), start, nearby=True)
        return solution_of(system, posed, collocate(posed, tol, guess, self.inner(system)))

    def _near(self, system: System, posed: Posed, start: _Point, tol: float) -> _Point:
        guess = understood_guess(system, posed, start.solution, nearby=True)
        result = from_nearby(posed, tol, guess, self.inner(system), self._workspace)
        found = solution_of(system, posed, result)
        if posed.linear or _on_one_branch(start, found, result):
            return _Point(found, posed)
        raise refusals.Stalled("Newton's method leads to another branch.")

    def inner(self, system: System) -> list[float]:
        return [t for t in self._breakpoints if system.interval[0] < t < system.interval[1]]


def _on_one_branch(start: _Point, found: Solution, result: Result) -> bool:
    system, old = start.solution.problem, curves_of(start.solution)[found.names[0]]
    posed = start.posed or lowered(system)
    assert isinstance(old, FieldCurve)
    as_guess = partial(understood_guess, system, posed, found, nearby=True)
    if leads_back(posed, old.whole, result, as_guess):
        return True
    return _distance(start.solution, found) <= _SLACK


def _distance(first: Solution, second: Solution) -> float:
    def values(solution: Solution, name: str) -> np.ndarray:
        a, b = solution.problem.interval
        return weighted(solution[name], np.linspace(a, b, 33))[1]

    pairs = [(values(first, name), values(second, name)) for name in first.names]
    return max(float(abs(x - y).max()) / error_scale(x) for x, y in pairs)
