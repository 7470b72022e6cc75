"""A branch on a half-line.

It is followed with the half-line cut off, and each of its solutions is then carried further out
until it settles. A fold is singular at a fixed parameter, so it is found again on each longer cut.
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
from .family import Family
from .locating import Fold
from .walk import Stop, Walk

# Each takes as long as a whole branch. Chosen.
_MAX_CUTS = 4
# A solution that moves further than this as it settles was found on too short an interval.
_STRAYED = 1e-2

Walked = Callable[[System, Any], tuple[Family, list[Walk]]]


def on_half_line(
    system: System, name: str, walked: Walked, tol: float, guess: Any, breakpoints: Sequence[float]
) -> tuple[Family, list[Walk]]:
    """Raises ConvergenceError."""
    finished = partial(_finished, system, name, tol, breakpoints)
    try:
        cuts = truncation_of(solve_on_half_line(system, tol, guess, breakpoints, far=False))
    except ConvergenceError as error:
        raise ConvergenceError(f"no branch starts: {error}", error.last_iterate) from None
    assert cuts
    start, earlier, cause = cuts.first, list[tuple[Family, list[Fold]]](), ""
    for run in range(_MAX_CUTS):
        family, walks = walked(start.problem, start)
        stops = list({id(stop): stop for walk in walks for stop in walk.stops}.values())
        folds = [stop.fold for stop in stops if stop.fold]
        earlier = [*(x for x in earlier if len(x[1]) == len(folds)), (family, folds)]
        try:
            _settle_others([x for x in stops if x.solution and not x.fold], finished)
            _settle_folds(system, name, tol, [x for x in stops if x.fold], earlier)
        except ConvergenceError as error:
            cause = str(error)
            if run:  # on the first cut, a solution may exist only because that is short
                break
        except Unsettled as unsettled:
            cause = str(unsettled)
        else:
            family.finished = finished
            return family, walks
        a, end = start.interval
        try:
            start = cut_solution(start, a + GROWTH * (end - a), tol, breakpoints)
        except Refusal:
            break
    raise ConvergenceError(
        f"the branch was not confirmed: {cause} A narrower range may avoid that."
    )


def _finished(
    system: System, name: str, tol: float, breakpoints: Sequence[float], solution: Solution
) -> Solution:
    if truncation_of(solution):
        return solution
    value = solution.parameters[name]
    try:
        return solve_on_half_line(
            with_parameters(system, {name: value}), tol, solution, breakpoints, far=False
        )
    except ConvergenceError as error:
        cause = str(error).removeprefix("collocation failed: ")
        raise ConvergenceError(f"at {name} = {value:.6g}, {cause}", error.last_iterate) from None


def _settle_folds(
    system: System,
    name: str,
    tol: float,
    stops: list[Stop],
    earlier: list[tuple[Family, list[Fold]]],
) -> None:
    for index, stop in enumerate(stops):
        folds = [own[index] for _, own in earlier]
        cuts = [
            Cut(
                x.solution,
                {own: parameter_of(x.solution, own) for own in (*system.solve_for, name)},
                None,
            )
            for x in folds
        ]
        own = with_parameters(system, {name: folds[-1].solution.parameters[name]})
        stop.solution = settled(
            own, cuts, max(tol, 4 * folds[-1].solution.error_estimate), system.interval[0]
        ).solution
        stop.fold = folds[-1]._replace(solution=stop.solution, shorter=(earlier[-2][0], folds[-2]))


def _settle_others(stops: list[Stop], finished: Callable[[Solution], Solution]) -> None:
    for stop in stops:
        assert stop.solution
        cut, stop.solution = stop.solution, finished(stop.solution)
        a, b = shown_interval(stop.solution)
        t = np.linspace(a, min(b, (a + cut.interval[1]) / 2), 33)[1:]
        for name in cut.names:
            before, after = (x[name](t) * weighted(cut[name], t)[0] for x in (cut, stop.solution))
            if abs(after - before).max() > _STRAYED * error_scale(after):
                raise Unsettled(
                    "the condition at infinity is the cause: the branch moves with the cut."
                )
