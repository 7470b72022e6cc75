"""A sweep's figure: a labelled curve for each case, told apart without colour too."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._errors import InputError, located, shortened, unknown
from .._formula.functions import D_PSI, LAPLACIAN
from .._formula.printing import printed, printed_number
from .._formula.typography import GREEK, name_among
from .._model.calculus import Acted
from .._model.solution import Solution, plot_points, shown_interval
from .._model.system import function_names, is_half_line, understood
from .._types import Array
from .cases import Row
from .plan import Plan

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LETTERS = {name: letter for letter, name in GREEK.items()}
_LOWERED = {ord("0") + k: ord("\N{SUBSCRIPT ZERO}") + k for k in range(10)}
# A derivative may be unbounded at an end, so it is drawn up to this share of the interval from it.
_CLEAR = 1e-3
# On a half-line, each curve is at hand for this many times its own range.
_SPARE = 5
# Beyond so many curves the dashes repeat, and markers are added. A column of the legend holds the
# second number.
_DASHES, _LEGEND_ROWS = 6, 16


class Line(NamedTuple):
    x: Array
    y: Array


class Drawing:
    """What to draw: a function or a derivative against the variable, or a measure's values."""

    def __init__(self, plan: Plan, draw: str | None) -> None:
        if not isinstance(draw, str | None):
            raise TypeError(f'draw must be a text such as "u\'", got {shortened(draw)}')
        self._plan, names = plan, function_names(plan.system)
        self.text = names[0] if draw is None else draw.strip()
        self.is_number = self.text in (*plan.measures, *plan.system.solve_for)
        if self.is_number or name_among(self.text, names):
            return
        with located("draw"):
            tree = understood(plan.system).statement.function_from(self.text).tree
            if tree.op not in ("D", "derivative", "J") or not Acted.of(tree).name:
                if tree.op == "name":
                    raise unknown("function", self.text, names)
                raise InputError(
                    f"expected a function, a derivative of one or a measure, got {self.text}"
                )
            acted, orders = Acted.of(tree), understood(plan.system).orders
            assert acted.name
            if acted.second:
                raise InputError("give Hilfer's derivative a name and an equation, and draw that")
            if acted.order.op == "number" and acted.kind[0] != "J":
                order = acted.order.value * (1 + (acted.kind == LAPLACIAN))
                if order > np.ceil(orders[acted.name]):
                    raise InputError(f"{printed(tree)} is beyond the order of {acted.name}")

    @property
    def width(self) -> float:
        """In inches: wider for a legend of several columns."""
        return 5.2 if len(self._plan.cases) <= _LEGEND_ROWS else 7

    def line(self, solution: Solution | None) -> Line | None:
        """None for a case that has no such curve."""
        if solution is None or self.is_number:
            return None
        relation = understood(solution.problem).statement.function_from(self.text)
        acted, order = Acted.of(relation.tree), relation.order(relation.tree)
        function, (a, b) = solution[str(acted.name)], shown_interval(solution)
        t, kind = plot_points(function), acted.kind.replace(D_PSI, "D")
        if is_half_line(solution.problem):  # another case may need more room
            t = np.union1d(t, np.linspace(b, min(a + _SPARE * (b - a), solution.interval[1]), 400))
        try:
            at_ends = function.derivative([a, b], order, kind)
        except ValueError:  # its order is lower in this case
            return None
        for end in np.compress(~np.isfinite(at_ends), [a, b]):
            t = t[abs(t - end) >= _CLEAR * (b - a)]
        return Line(t, function.derivative(t, order, kind))

    def draw(
        self, ax: "Axes | None", lines: Sequence[Line | None], rows: Sequence[Sequence[Row]]
    ) -> "Axes":
        from .._style import drawable, labelled_legend, line_style, marker

        if ax is None:
            import matplotlib.pyplot as plt

            ax = plt.subplots(layout="constrained")[1]
        plan, handles, labels = self._plan, [], []
        if self.is_number:
            *others, across = plan.over
            curves = self._against(across, rows)
        else:
            others, across = list(plan.over), plan.system.variable
            lines = _to_one_end(lines) if is_half_line(plan.system) else lines
            curves = [
                (plan.values(case), line) for case, line in zip(plan.cases, lines, strict=True)
            ]
        for index, (values, line) in enumerate(curves):
            if line is None:
                continue
            style: dict[str, Any] = line_style(index)
            if self.is_number or len(curves) > _DASHES:
                shape = marker(index if self.is_number else index // _DASHES)
                every = None if self.is_number else (index % _DASHES / _DASHES / 8, 1 / 8)
                style |= {"marker": shape, "markevery": every, "markerfacecolor": "none"}
            handles += ax.plot(*line, **style)
            labels.append(", ".join(f"{greek(x)} = {printed_number(values[x])}" for x in others))
        shown = self.text if self.is_number else f"{self.text}({across})"
        ax.set_xlabel(drawable(greek(across)), parse_math=False)
        ax.set_ylabel(drawable(greek(shown)), parse_math=False)
        if others and handles:
            labelled_legend(ax, handles, labels, ncols=1 + (len(handles) - 1) // _LEGEND_ROWS)
        return ax

    def _against(
        self, across: str, rows: Sequence[Sequence[Row]]
    ) -> list[tuple[dict[str, float], Line | None]]:
        plan, x = self._plan, np.array(self._plan.over[across])
        values = [next(row.value for row in own[::-1] if row.quantity == self.text) for own in rows]
        pairs = zip(plan.cases[:: len(x)], np.reshape(values, (-1, len(x))), strict=True)
        return [(plan.values(case), Line(np.sort(x), y[x.argsort()])) for case, y in pairs]


def _to_one_end(lines: Sequence[Line | None]) -> list[Line | None]:
    spans = np.array([line.x[[0, -1]] for line in lines if line] or [np.zeros(2)])
    end = min(spans[:, 1].min(), (spans[:, 0] + np.diff(spans)[:, 0] / _SPARE).max())
    return [line and Line(line.x[line.x <= end], line.y[line.x <= end]) for line in lines]


def greek(text: str) -> str:
    """With each Greek letter's name as that letter, and the digits after it lowered."""

    def letter(found: re.Match[str]) -> str:
        known = _LETTERS.get(found[1])
        return known + found[2].translate(_LOWERED) if known else found[0]

    return re.sub(r"(?<![^\W\d_])([A-Za-z]+)(?![^\W\d_])(\d*)", letter, text)
