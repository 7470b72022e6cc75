"""The test of success on a half-line, from the problem as cut off at three ever greater lengths.

Let d and d' be the changes from one cut to the next, in a number or in a function up to some t. If
they fall by the ratio q = d'/d, all later changes sum to d' q/(1 - q). The error is taken as
d'/(1 - q), plus that of the last solve. The solution can be read as far as this stays within tol.
A change that dies out fast can hide one that never does, so a number's ratio counts only once two
in a row agree, or its last change is within the solves' own errors.
``limits.py`` has what the conditions at infinity must meet besides.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._collocation import Refusal, refusals
from .._model.measure import Measured
from .._model.solution import Solution, Truncation, absolute_error, on_half_line, weighted
from .._model.system import System
from .._types import Array
from .limits import CONVERGENT, Limits, selects

_CAUSE = "the condition at infinity is the cause"
# Functions are compared at about so many of the mesh's points, and so many even ones. Their
# differences are smooth.
_COMPARED, _EVEN = 400, 65
# Two ratios agree if they are within this factor. Chosen.
_STEADY = 2
# A picture goes on while a function, or its slope if it grows, has this share of its way to go.
_VISIBLE = 0.03


class Unsettled(Refusal):
    pass


class NoLimit(Unsettled):
    """A condition at infinity selects nothing, or is not attained."""


class Imprecise(Unsettled):
    """The last solve's own error is too large, so a longer cut would not help."""


class Cut(NamedTuple):
    """The problem as cut off at one length, and solved."""

    solution: Solution
    numbers: dict[str, Measured]  # such as the solved parameters
    limits: Limits | None  # None if they are not to be checked
    is_exact: bool = False  # nothing reads ahead, so the cut changes nothing

    @property
    def end(self) -> float:
        return self.solution.interval[1]


class Settled(NamedTuple):
    solution: Solution
    numbers: dict[str, Measured]


def settled(
    system: System, cuts: Sequence[Cut], tol: float, needed: float, scales: Sequence[float] = ()
) -> Settled:
    """It can be read at least as far as ``needed``. Raises Unsettled.

    The numbers' errors are relative to ``scales``, by default to max(1, their sizes).
    """
    first, last = cuts[0], cuts[-1]
    if len(cuts) < 3 and not last.is_exact:
        raise Unsettled(f"{_CAUSE}: there are too few cuts to compare.")
    three, a = [last] * 3 if last.is_exact else cuts[-3:], system.interval[0]
    _check_selection(first, three)
    t = _points(three[1])
    errors, scale, moved = np.zeros(len(t)), 0.0, 0.0
    for name in last.solution.names:
        weights, values = weighted(last.solution[name], t)
        own = [x.solution[name] for x in three]
        changes = [
            np.where(
                t <= x.interval[1],
                abs(y(np.minimum(t, x.interval[1])) - x(np.minimum(t, x.interval[1]))) * weights,
                np.nan,
            )
            for x, y in pairwise(own)
        ]
        changes = [np.where(weights > 0, x, 0) for x in changes]
        # A function that grows is held to its size on the first cut.
        scale = max(abs(values[t <= first.end]).max(), 1)
        if absolute_error(own[2]) > tol * scale:
            raise Imprecise(
                f"{name} grows so large before the cut at {system.variable} = {last.end:g} that "
                f"its round-off exceeds tol = {tol:g} near the left end, and {_CAUSE}.",
                advice="Try a looser tol, or take the growing part out of the unknown.",
            )
        noise = absolute_error(own[1]) + absolute_error(own[2])
        before, latest = (np.maximum.accumulate(x) for x in changes)
        errors = np.maximum(
            errors, (_remaining(before, latest, noise) + absolute_error(own[2])) / scale
        )
        moved = max(moved, latest[t <= max(needed, (a + first.end) / 2)].max() / scale)
    numbers, worst = {}, 0.0
    for index, (name, (value, error)) in enumerate(last.numbers.items()):
        history = [x.numbers[name] for x in (three if last.is_exact else cuts[-4:])]
        numbers[name] = Measured(value, error + _still_to_move(history))
        scale = scales[index] if scales else max(abs(value), 1)
        worst, moved = (
            max(worst, numbers[name].error / scale),
            max(moved, abs(value - history[-2].value) / scale),
        )
    least = t[min(int(np.searchsorted(t, max(needed, (a + first.end) / 2))), len(t) - 1)]
    if not (estimate := max(errors[t <= least].max(), worst)) <= tol or least < needed:
        raise _unsettled(system, three, tol, estimate if least >= needed else math.inf, moved)
    reach = max(_rounded(a, float(t[errors <= tol][-1]), down=True), needed)
    if not scales:
        _check_attainment(system, first, last, reach, tol)
    estimate = max(errors[: int(np.searchsorted(t, reach)) + 1].max(), worst)
    shown = min(_rounded(a, _visible(last.solution, t[t <= reach])), reach)
    truncation = Truncation(three[0].solution, three[1].solution, last.solution, shown)
    return Settled(on_half_line(system, truncation, reach, float(estimate)), numbers)


def _points(cut: Cut) -> Array:
    own = cut.solution.t
    return np.union1d(own[:: 1 + len(own) // _COMPARED], np.linspace(own[0], own[-1], _EVEN))


def _remaining(before: Array, latest: Array, noise: float) -> Array:
    """Along t, the slowest ratio so far counts. ``before`` is NaN beyond its own cut."""
    ratios = np.where(latest > noise, latest / before, 0)
    ratios[0] = np.nan_to_num(ratios[0], nan=1)
    ratios = np.fmax.accumulate(ratios)
    # A change that first shows beyond the oldest cut has no ratio, and gets the slowest allowed.
    ratios = np.where((ratios == 0) & (latest > noise), CONVERGENT, ratios)
    return np.where(ratios <= CONVERGENT, latest / (1 - ratios), np.inf)


def _still_to_move(history: Sequence[Measured]) -> float:
    changes = abs(np.diff([x.value for x in history]))
    if changes[-1] <= history[-1].error + history[-2].error:
        return float(changes[-1])
    ratios = changes[1:] / changes[:-1]
    slowest = ratios.max()
    is_steady = len(ratios) > 1 and slowest <= min(_STEADY * ratios.min(), CONVERGENT)
    return float(changes[-1] / (1 - slowest)) if is_steady else math.inf


def _check_selection(first: Cut, three: Sequence[Cut]) -> None:
    limits, own = first.limits, [x.limits for x in three if x.limits]
    until = sum(first.solution.interval) / 2
    for row in own[-1].rows if limits and own else ():
        assert limits
        if (text := own[-1].text(row)) and not selects(own, limits, row, until):
            raise NoLimit(
                f"{_CAUSE}: {text} selects nothing. The further out it is set, the more the "
                "solution depends on it, as when every nearby solution meets it, or none has a "
                "limit. A limit counts only if it removes a solution.",
                advice="Give a condition at a finite point in its place.",
            )


def _check_attainment(system: System, first: Cut, last: Cut, reach: float, tol: float) -> None:
    if not (first.limits and (limits := last.limits)):
        return
    for row in limits.rows:
        # Terms that grow count with their size on the first cut, and a formula in t counts as 1.
        own = limits.scale(row)
        scale = min(own, 1 if limits.holds_t(row) else first.limits.scale(row))
        shortfall = limits.shortfall(row, reach, tol * scale, last.solution.error_estimate * own)
        if shortfall is not None:
            raise _not_attained(system, limits, row, reach, shortfall)


def _unsettled(
    system: System, three: Sequence[Cut], tol: float, estimate: float, moved: float
) -> Unsettled:
    cause = (
        f"the solution does not settle to tol = {tol:g}, and {_CAUSE}. When the half-line is cut "
        f"off at {system.variable} = {three[2].end:g} in place of {three[1].end:g}, the answer "
        f"still moves by {moved:.1e}."
    )
    advice = ""
    if 2 * estimate <= refusals.WORTH_TRYING:
        advice = f"Try tol = {10.0 ** math.ceil(math.log10(2 * estimate)):g}."
    return Unsettled(cause, advice=advice, estimate=estimate if advice else math.inf)


def _not_attained(
    system: System, limits: Limits, row: int, reach: float, shortfall: float
) -> Unsettled:
    text, where = limits.text(row) or "a value at infinity", f"{system.variable} = {reach:g}"
    if math.isnan(shortfall):
        return NoLimit(
            f"{_CAUSE}: the solution settles, but out to {where} it cannot be shown to meet "
            f"{text}. That may hold only in a layer where the half-line is cut off."
        )
    how = "is still growing" if limits.is_bounded(row) else f"seems to miss it by {shortfall:.2g}"
    return NoLimit(
        f"{_CAUSE}: {text} holds only in a layer where the half-line is cut off. The solution "
        f"settles, but out to {where} it {how}."
    )


def _visible(solution: Solution, t: Array) -> float:
    last, t = t[1], t[1:]
    for name in solution.names:
        y = solution[name](t)
        if abs(y[-1]) * CONVERGENT > abs(y[t <= (t[0] + t[-1]) / 2]).max():
            y = np.gradient(y, t)
        gaps = abs(y - y[-1]) * (
            t - t[0] > _VISIBLE**2 * (t[-1] - t[0]) * (weighted(solution[name], t[:1])[0][0] < 1)
        )
        last = max(last, t[gaps >= _VISIBLE * gaps.max()][-1]) if gaps.any() else last
    return float(last if last > t[0] else t[-1])


def _rounded(a: float, t: float, down: bool = False) -> float:
    """To the first digit of its distance from a."""
    unit = 10.0 ** math.floor(math.log10(t - a))
    return float(f"{unit * (math.floor if down else math.ceil)(t / unit):.15g}")
