"""The entry point: it checks the arguments, finds the first solution, and walks both ways."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._collocation import (
    Piecewise,
    Refusal,
    Result,
    collocate,
    last_iterate,
    solution_of,
    understood_guess,
)
from .._errors import shortened
from .._model.solution import ConvergenceError
from .._model.system import System, is_half_line, parameter_named
from .._solve import DEFAULT_TOL, checked_breakpoints, checked_tol
from .._solving import solving
from .family import Family, cause_of
from .geometry import Metric, combined
from .half_line import on_half_line
from .limits import Range, checked_between, range_of
from .locating import confirmed_at
from .result import Branch
from .stepping import weights_for
from .walk import Stop, Walk

# If the system's own value is a fold or a branch point, the walk starts this far off, relative.
_ASIDE = 1e-4


def branch(
    system: System,
    name: str,
    *,
    between: tuple[float, float],
    tol: float | None = None,
    guess: Any = None,
    breakpoints: Sequence[float] = (),
) -> Branch:
    """Follow a solution as a parameter varies, both ways from its own value and around folds.

    Args:
        system: the equations and their conditions. Its ``solve_for`` is solved for all the way.
        name: the parameter. It may be an order, but not an end of the interval.
        between: its range, which must hold its value in the system.
        tol: as for ``solve``, for each solution and each fold. The default is 1e-10.
        guess, breakpoints: as for ``solve``. The guess picks the first solution, and so the branch.

    Returns:
        What was found, also if the branch could not be followed to its ends: see its ``complete``.

    Raises:
        ValueError, TypeError: an argument is wrong.
        ConvergenceError: no first solution was found.
    """
    if not isinstance(system, System):
        raise TypeError(
            f"system must be a System, whose parameters have names, got {shortened(system)}"
        )
    name, (low, high) = parameter_named(system, name), checked_between(between)
    tol = DEFAULT_TOL if tol is None else checked_tol(tol)
    inner = checked_breakpoints(breakpoints, system)

    def started(finite: System, guess: Any) -> Walk:
        family = Family(finite, name, tol, [t for t in inner if t < finite.interval[1]])
        limits = range_of(family, low, high)
        family.watch_breakpoints(limits.low.value, limits.high.value)
        return Walk(family, _start(family, limits, guess, family.breakpoints), limits)

    with solving():
        if is_half_line(system):
            walks = on_half_line(system, started, tol, guess, inner)
        else:
            walks = started(system, guess).both_ways()
        return Branch(walks[0].family, (low, high), walks)


def _start(family: Family, limits: Range, guess: Any, breakpoints: Sequence[float]) -> Stop:
    own = family.posed.constants[family.index]
    posed, failure = family.held(own), ""
    start = understood_guess(family.system, posed, guess)
    try:
        first: Result | Refusal = collocate(posed, family.tol, start, breakpoints)
    except Refusal as refusal:
        first, failure = refusal, str(refusal)
    aside = _ASIDE * min(limits.width, abs(own) or limits.width)
    for value in (own, own - aside, own + aside):
        try:
            if first.curve and not limits.passed_by(value):
                # A fold's own curve is a poor start beside it, where its Jacobian is singular.
                near = (
                    first
                    if value == own
                    else collocate(family.held(value), family.tol, start, breakpoints)
                )
                assert near.curve
                return _stop_at(family, limits, family.freed(near.curve, value))
        except Refusal as error:
            failure = failure or f"there is a solution, but {cause_of(error, family)}"
    last = (
        last_iterate(family.system, posed, first)
        if isinstance(first, Refusal)
        else solution_of(family.system, posed, first)
    )
    raise ConvergenceError(f"no branch starts at {family.name} = {own:.15g}: {failure}", last)


def _stop_at(family: Family, limits: Range, near: Piecewise) -> Stop:
    """With the tangent along which the parameter grows."""
    value = float(near.constants[family.index])
    place = family.resolved(family.held(value), near, near.mesh)
    normal = np.eye(1, 1 + len(near.constants), 1 + family.index)[0]
    point = family.linearised(
        place, Metric(np.empty(0), 0, sum(family.posed.interval) / 2, normal)
    ).point
    metric = Metric.along(point.tangent, weights_for(family, point.sizes, value, limits))
    point = replace(point, tangent=combined([1 / metric.length(point.tangent)], [point.tangent]))
    return Stop(point, confirmed_at(family, value, point.place, metric))
