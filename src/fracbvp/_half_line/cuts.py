"""Solving on ever longer intervals, each time from the last, until the solution has settled."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._collocation import (
    Refusal,
    Result,
    as_error,
    collocate,
    is_initial_value_problem,
    lengthened,
    refusals,
    solution_of,
    understood_guess,
)
from .._errors import InputError
from .._model.lowering import lowered
from .._model.measure import Measured
from .._model.solution import ConvergenceError, Solution, error_scale, truncation_of, weighted
from .._model.system import System, cut_at, farthest_point, understood
from .._progress import report
from .limits import Limits
from .settling import Cut, Imprecise, NoLimit, Settled, Unsettled, settled

# From one length to the next. A power of 2 keeps the mesh's edges exact.
GROWTH = 4
# Each solve gets this share of tol, but no less than the round-off allows.
_SHARE, _TIGHTEST = 1 / 4, 1e-13
# All chosen. The most cuts; and the work, in the core's units with so many for a panel, after
# which no longer one is tried.
_MAX_CUTS, _WORK, _PANEL = 24, 2.5e6, 300
# A settled solution is carried on to this many first lengths, while that takes this share of the
# work.
_FAR, _SPARE = 128, 0.6
# The formulas are scanned for jumps and pulses out to so many first lengths.
_SCANNED = 1e5

# From a solution on a finite interval, the same with these measures, to this tol.
WithMeasures = Callable[[Solution, Sequence[str], float, Sequence[float]], Result]


def solve_on_half_line(
    system: System, tol: float, guess: Any, breakpoints: Sequence[float], far: bool = True
) -> Solution:
    """Without ``far`` it stops as soon as the solution has settled. Raises ConvergenceError."""
    cuts = _Cuts(system, tol, breakpoints)
    try:
        return cuts.settled(guess, lambda solution, result: result, far).solution
    except Refusal as refusal:
        last = cuts.solutions[-1] if cuts.solutions else None
        raise ConvergenceError(f"collocation failed: {refusal}", last) from None


def measured_on_half_line(
    solution: Solution,
    texts: Sequence[str],
    tol: float,
    breakpoints: Sequence[float],
    with_measures: WithMeasures,
) -> dict[str, Measured]:
    """Raises Refusal."""
    last = last_point(solution.problem, texts)
    cuts = _Cuts(
        solution.problem, tol, breakpoints, max(last, last_feature(solution.problem, texts))
    )

    def measured(found: Solution, result: Result) -> Result | None:
        if found.interval[1] <= last:
            return None
        return with_measures(
            found, texts, max(_SHARE * tol, _TIGHTEST), cuts.inside(found.interval[1])
        )

    numbers = list(cuts.settled(solution, measured, far=False).numbers.values())
    return dict(zip(texts, numbers[-len(texts) :], strict=True))


def last_point(system: System, measures: Sequence[str]) -> float:
    statement = understood(system).statement
    return farthest_point(statement, *(statement.number_from("measure", x) for x in measures))


def last_feature(system: System, measures: Sequence[str] = ()) -> float:
    """A pulse or a jump beyond all the cuts would not show in them."""
    a, first = understood(system).statement.interval
    span = _SCANNED * (first - a)
    with suppress(InputError):  # they may never end
        # The scan takes a growing exponential for a layer at its own end, so it goes twice as far.
        posed = lowered(cut_at(system, a + 2 * span), measures=measures)
        found = posed.breakpoints(np.array(posed.constants))
        return max((t for t in found if t <= a + span), default=a)
    return a


def cut_solution(
    solution: Solution, end: float, tol: float, breakpoints: Sequence[float]
) -> Solution:
    """From one of a problem as cut off, to that of a longer cut. Raises Refusal."""
    cuts = _Cuts(solution.problem, tol, breakpoints)
    return next(found for found, _ in cuts.solved(solution) if found.interval[1] >= end)


class _Cuts:
    def __init__(
        self, system: System, tol: float, breakpoints: Sequence[float], point: float = -math.inf
    ) -> None:
        self._system, self._tol, self._breakpoints = system, tol, breakpoints
        self._a, self._first = understood(system).statement.interval
        self._needed = max([farthest_point(understood(system).statement), point, *breakpoints])
        self.solutions: list[Solution] = []
        self._work = self._latest = 0.0

    def inside(self, end: float) -> list[float]:
        return [t for t in self._breakpoints if t < end]

    def settled(
        self, guess: Any, judged: Callable[[Solution, Result], Result | None], far: bool
    ) -> Settled:
        """``judged`` gives the solve whose numbers and conditions count, if a cut has one."""
        cuts, best, needed = list[Cut](), None, max(self._needed, last_feature(self._system))
        cause: Refusal | None = None
        try:
            for solution, plain in self.solved(guess):
                if result := judged(solution, plain):
                    self._work += _work_of(result) * (result is not plain)
                    cuts.append(_as_cut(solution, result))
                    try:
                        found = settled(self._system, cuts, self._tol, needed)
                    except Unsettled as unsettled:
                        if best and isinstance(unsettled, NoLimit):  # further out, more shows
                            best = None
                        elif best or isinstance(unsettled, Imprecise):
                            cause = cause or unsettled
                            break
                        cause = unsettled if len(cuts) > 2 or cuts[-1].is_exact else None
                    else:
                        best = _farther(best, found)
                if best and not (far and self._may_go_farther(best.solution)):
                    break
                if cause and not best and self._work + GROWTH * self._latest > _WORK:
                    break
        except (Refusal, InputError) as failure:
            if not self.solutions:
                raise
            if best and type(failure) is refusals.Halted:
                best.solution.notes += (f"Further out, {failure}",)
            cause = cause or self._stopped(failure)
        if best:
            return best
        raise cause or self._stopped(Refusal("no longer cut is tried."))

    def solved(self, guess: Any) -> Iterator[tuple[Solution, Result]]:
        system, result = self._first_solved(guess)
        for _ in range(_MAX_CUTS):
            posed = result.assessment.equations.posed
            self.solutions.append(solution_of(system, posed, result))
            self._latest = _work_of(result)
            self._work += self._latest
            yield self.solutions[-1], result
            end = self._a + GROWTH * (system.interval[1] - self._a)
            report(f"the half-line, cut off at {end:g}")
            posed = lowered(system := cut_at(self._system, end))
            start = lengthened(posed, result, self.inside(end))
            result = collocate(posed, self._next_tol(), start, self.inside(end))

    def _first_solved(self, guess: Any) -> tuple[System, Result]:
        """A solution as the guess brings its own length. Else three lengths are tried."""
        a, ends = self._a, [self._a + (self._first - self._a) * x for x in (1, GROWTH, 1 / GROWTH)]
        if isinstance(guess, Solution):
            guess = cuts.first if (cuts := truncation_of(guess)) else guess
            if guess.interval[0] == a and guess.interval[1] > farthest_point(
                understood(self._system).statement
            ):
                ends = [guess.interval[1]]
        failures = []
        for end in ends:
            posed = lowered(system := cut_at(self._system, end))
            try:
                start = understood_guess(system, posed, guess, nearby=True)
                return system, collocate(posed, self._next_tol(), start, self.inside(end))
            except Refusal as refusal:
                failures.append((end, as_error(system, posed, refusal)))
                if math.isfinite(refusal.estimate):
                    break
        end, error = failures[0]
        where = f"with the half-line cut off at {self._system.variable} = {end:g}, "
        raise Refusal(where + str(error).removeprefix("collocation failed: "))

    def _next_tol(self) -> float:
        """A function that grows is held to its size on the first cut."""
        sizes = [
            [error_scale(weighted(x[name], x.t[::7])[1]) for name in x.names]
            for x in self.solutions[:1] + self.solutions[-1:]
        ]
        growth = np.divide(sizes[-1], sizes[0]).max() if sizes else 1.0
        return max(_SHARE * self._tol / (growth * min(growth, GROWTH)), min(_TIGHTEST, self._tol))

    def _may_go_farther(self, solution: Solution) -> bool:
        is_near = solution.interval[1] - self._a < _FAR * (self._first - self._a)
        return (
            is_near and self._work + self._latest < _SPARE * _WORK and self._next_tol() > _TIGHTEST
        )

    def _stopped(self, failure: Exception) -> Refusal:
        end, variable = self.solutions[-1].interval[1], self._system.variable
        return Unsettled(
            f"the solution does not settle, and the condition at infinity is the cause. There is "
            f"one with the half-line cut off at {variable} = {end:g}, but further out, {failure}"
        )


def _farther(best: Settled | None, found: Settled) -> Settled:
    """It keeps the first cut that served."""
    if not best:
        return found
    earlier, later = truncation_of(best.solution), truncation_of(found.solution)
    assert earlier
    assert later
    found.solution._truncation = later._replace(first=earlier.first)
    return max(best, found, key=lambda x: x.solution.interval[1])


def _work_of(result: Result) -> float:
    return result.assessment.equations.workspace.work + _PANEL * result.mesh.panels


def _as_cut(solution: Solution, result: Result) -> Cut:
    posed, layout = result.assessment.equations.posed, result.assessment.state.space.layout
    pairs = zip(
        result.curve.constants.tolist(), result.errors[len(posed.names) :].tolist(), strict=False
    )
    numbers = dict(zip(posed.parameters, (Measured(*pair) for pair in pairs), strict=True))
    return Cut(
        solution,
        numbers,
        Limits(solution.problem, result.assessment),
        is_initial_value_problem(posed, layout),
    )
