"""A branch on a half-line.

It is followed with the half-line cut off, and each of its solutions is carried further out until it
settles. Where they no longer do, the branch ends, incomplete. A fold is singular at a fixed
parameter, so it is approached again on each longer cut.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from .._collocation import Refusal
from .._half_line import GROWTH, Cut, Unsettled, cut_solution, settled, solve_on_half_line
from .._model.measure import parameter_of
from .._model.solution import (
    ConvergenceError,
    Solution,
    error_scale,
    shown_interval,
    truncation_of,
    weighted,
)
from .._model.system import System, with_parameters
from .family import Family, cause_of
from .locating import Fold, confirmed_at
from .walk import Stop, Walk

# All chosen. An incomplete branch is followed again on a longer cut, on at most so many in all,
# unless it already has so many points.
_MAX_RUNS, _ENOUGH_POINTS = 3, 30
# The most cuts for a fold.
_MAX_CUTS = 6
# A solution that moves further than this as it settles was found on too short an interval. It is
# compared at so many points.
_STRAYED, _COMPARED = 1e-2, 32

# From a system on a finite interval and a guess, the walk on which the parameter grows at first.
Started = Callable[[System, Any], Walk]


def on_half_line(
    system: System, started: Started, tol: float, guess: Any, breakpoints: Sequence[float]
) -> list[Walk]:
    """Raises ConvergenceError."""
    try:
        whole = solve_on_half_line(system, tol, guess, breakpoints, far=False)
    except ConvergenceError as error:
        raise ConvergenceError(f"no branch starts: {error}", error.last_iterate) from None
    cuts = truncation_of(whole)
    assert cuts
    start, walks = cuts.before, list[Walk]()
    for _ in range(_MAX_RUNS):
        try:
            start = _longer(start, tol, breakpoints) if walks else start
            forth = started(start.problem, start)
            family, first = forth.family, forth.stops[0]
            family.finished = partial(_finished, system, family.name, tol, breakpoints)
            assert first.solution
            first.solution = family.finished(first.solution)
        except (Refusal, ConvergenceError) as error:
            if walks:
                break
            raise ConvergenceError(f"no branch starts: {error}") from None
        walks = forth.both_ways()
        for walk in walks:
            _settle_folds(system, started, walk)
        if all(x.complete for x in walks) or sum(len(x.stops) for x in walks) > _ENOUGH_POINTS:
            break
    return walks


def _longer(cut: Solution, tol: float, breakpoints: Sequence[float]) -> Solution:
    a, end = cut.interval
    return cut_solution(cut, a + GROWTH * (end - a), tol, breakpoints)


def _finished(
    system: System, name: str, tol: float, breakpoints: Sequence[float], cut: Solution
) -> Solution:
    """Raises Unsettled."""
    if truncation_of(cut):
        return cut
    own = with_parameters(system, {name: cut.parameters[name]})
    try:
        whole = solve_on_half_line(own, tol, cut, breakpoints, far=False)
    except ConvergenceError as error:
        raise Unsettled(str(error).removeprefix("collocation failed: ")) from None
    a, b = shown_interval(whole)
    t = np.linspace(a, min(b, (a + cut.interval[1]) / 2), _COMPARED + 1)[1:]
    for function in cut.names:
        before, after = (x[function](t) * weighted(cut[function], t)[0] for x in (cut, whole))
        if abs(after - before).max() > max(_STRAYED, tol) * error_scale(after):
            raise Unsettled(
                "the condition at infinity is the cause: the solutions spread out as far as the "
                f"cut at {system.variable} = {cut.interval[1]:g}."
            )
    return whole


def _settle_folds(system: System, started: Started, walk: Walk) -> None:
    """The walk ends before the first that does not settle."""
    base, passed = 0, 0
    for index, stop in enumerate(walk.stops):
        if stop.fold:
            passed += 1
            try:
                stop.fold = _settled_fold(
                    system, started, walk, walk.stops[base], passed, stop.fold
                )
            except Refusal as refusal:
                walk.end_at(
                    base, f"the next fold is not confirmed: {cause_of(refusal, walk.family)}"
                )
                return
            stop.solution = stop.fold.solution
        elif stop.solution and not any(x.fold for x in walk.stops[index + 1 : index + 2]):
            base, passed = index, 0


def _settled_fold(
    system: System, started: Started, walk: Walk, base: Stop, count: int, fold: Fold
) -> Fold:
    """It is the ``count``-th after ``base``. Raises Refusal."""
    family, found = walk.family, [(walk.family, fold)]
    start = confirmed_at(family, base.point.value, base.point.place, fold.metric)
    names = (*system.solve_for, family.name)
    while True:
        start = _longer(start, family.tol, family.breakpoints)
        found.append(_approached(started, start, base.point.rate, count))
        solutions = [x.solution for _, x in found]
        last = solutions[-1]
        try:
            whole = settled(
                with_parameters(system, {family.name: last.parameters[family.name]}),
                [Cut(x, {name: parameter_of(x, name) for name in names}, None) for x in solutions],
                max(family.tol, 4 * last.error_estimate),
                system.interval[0],
            ).solution
        except Unsettled:
            if len(found) == _MAX_CUTS:
                raise
        else:
            return fold._replace(solution=whole, reach=found[-1][1].reach, longer=found[-2:])


def _approached(started: Started, start: Solution, rate: float, count: int) -> tuple[Family, Fold]:
    try:
        walk = started(start.problem, start)
    except ConvergenceError as error:
        raise Unsettled(str(error)) from None
    folds = (walk if rate > 0 else walk.turned()).next_folds(count)
    if len(folds) < count:
        raise Unsettled("the condition at infinity is the cause: a longer cut has no such fold.")
    return walk.family, folds[-1]
