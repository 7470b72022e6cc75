"""The diagram of a branch: a measure of the solution against the parameter."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from .._collocation.answer import as_solution
from .._collocation.piecewise import Piecewise
from .._model.measure import measure_label, measure_of
from .._types import Array
from .family import Family
from .geometry import Arc
from .walk import Stop

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# An arc is halved, at most this often, while its middle is this share of the picture off its chord.
_MAX_HALVINGS, _VISIBLE = 4, 2e-3


def draw(
    ax: "Axes | None", family: Family, stops: Sequence[Stop], arcs: Sequence[Arc], text: str | None
) -> "Axes":
    measure = measure_of(family.system, text)
    values = [stop.point.value for stop in stops]

    def spot(curve: Piecewise) -> Array:
        constants = curve.constants.copy()
        constants[family.index] = np.clip(constants[family.index], min(values), max(values))
        curve = replace(curve, constants=constants, orders=family.posed.layout(constants).orders)
        solution = as_solution(family.system, family.posed, curve, [], math.inf)
        return np.array([constants[family.index], measure(solution)])

    def inner(arc: Arc, low: float, high: float, first: Array, last: Array) -> list[Array]:
        share = (low + high) / 2
        middle = spot(arc.at(share).curve)
        if (
            abs(high - low) <= 2.0**-_MAX_HALVINGS
            or not (abs(middle - (first + last) / 2) > unseen).any()
        ):
            return [middle]
        return [
            *inner(arc, low, share, first, middle),
            middle,
            *inner(arc, share, high, middle, last),
        ]

    with np.errstate(all="ignore"):
        spots = np.array([spot(stop.point.place.curve) for stop in stops])
        unseen = _VISIBLE * np.ptp(np.where(np.isfinite(spots), spots, 0), axis=0)
        line = [spots[0]]
        for arc, stop, first, last in zip(arcs, stops[1:], spots, spots[1:], strict=False):
            shares = (0, 1) if arc.end is stop.point else (1, 0)
            line += [*inner(arc, *shares, first, last), last]

    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots()[1]
    (drawn,) = ax.plot(*np.transpose(line), marker="." if len(line) == 1 else "")
    style = {"linestyle": "", "color": drawn.get_color()}
    folds = spots[[bool(stop.fold) for stop in stops]]
    if len(folds):
        ax.plot(*folds.T, marker="o", markerfacecolor=drawn.get_color(), label="fold", **style)
    if len(crossings := spots[[stop.is_crossing for stop in stops]]):
        ax.plot(*crossings.T, marker="s", markerfacecolor="white", label="branch point", **style)
    if len(folds) or len(crossings):
        ax.legend()
    ax.set(xlabel=family.name, ylabel=measure_label(family.system, text))
    return ax
