"""What ``branch`` returns."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._checks import finite_number, is_sequence
from .._collocation import Refusal
from .._digits import earned, shortest
from .._errors import InputError, shortened
from .._measures import best_effort, checked_measures
from .._model.measure import Measured, default_measure, largest_of, parameter_of
from .._model.solution import ConvergenceError, Solution
from .._solving import solving
from .._types import Array
from .diagram import draw
from .family import Family
from .locating import confirmed_at, measured_at, solution_at
from .walk import Stop, Walk

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Branch:
    """Solutions that follow from one another as a parameter varies. ``branch`` makes these.

    The lists run along the branch, in the direction in which the parameter grows at the start.

    Attributes:
        name, between: the parameter and its range.
        solutions: from one end to the other, folds included. Each has its value in
            ``parameters[name]``.
        folds: the solutions at which the parameter turns back.
        branch_points: about where other branches cross this one, as values of the parameter.
        ends: a sentence on each end, or one if the branch is closed.
        closed: whether it came back to its start.
        complete: False if an end is only where the branch could not be followed further.
    """

    def __init__(self, family: Family, between: tuple[float, float], walks: Sequence[Walk]) -> None:
        *back, forth = walks
        self._family, self._walks = family, walks
        self._stops = [stop for walk in back for stop in walk.stops[:0:-1]] + forth.stops
        self._arcs = [arc for walk in back for arc in walk.arcs[::-1]] + forth.arcs
        self._asymptotes = [walk.asymptote for walk in walks if walk.asymptote]
        self._distinct = self._stops[: len(self._stops) - forth.closed]
        self.name, self.between = family.name, between
        self.solutions = [stop.solution for stop in self._distinct if stop.solution]
        self.folds = [stop.fold.solution for stop in self._distinct if stop.fold]
        crossings = [stop.point.value for stop in self._distinct if stop.is_crossing]
        blur = 1e-9 * (between[1] - between[0])
        self.branch_points = [value if abs(value) > blur else 0.0 for value in crossings]
        self.ends = [walk.end for walk in walks]
        self.closed = forth.closed
        self.complete = all(walk.complete for walk in walks)

    def at(self, value: float) -> list[Solution]:
        """Every solution on the branch at this value of the parameter. A fold counts once.

        If the branch is not complete, these are the ones on the part that was found.

        Raises:
            ValueError: the value is outside ``between``.
            ConvergenceError: one of them cannot be had to ``tol``, as at a branch point.
        """
        value, (low, high) = finite_number("value", value), self.between
        where = f"{self.name} = {value:.15g}"
        if not low <= value <= high:
            raise InputError(f"{where} is not between {low:.15g} and {high:.15g}")
        for edge in (walk.edge for walk in self._walks):
            if edge and (value - edge.value) * (edge.value - (low + high) / 2) > 0:
                raise ConvergenceError(f"{where} is beyond where the branch stops: {edge.text}.")
        if value and any(end.low < value < end.high for end in self._asymptotes):
            raise ConvergenceError(f"{where} is too near to where the branch runs to infinity.")
        with solving():
            try:
                return [*map(self._family.finished, self._solutions_at(value))]
            except Refusal as error:
                message = f"a solution on the branch at {where} cannot be confirmed: {error}"
                raise ConvergenceError(message) from None

    def measures(self, solutions: Sequence[Solution], measure: str | None = None) -> Array:
        """A number for each: a formula such as ``"u(0.5)"``, or max|u| of the first function.

        Each is held to ``tol`` where that can be had, and is NaN where it has no finite value.
        """
        if not (is_sequence(solutions) and all(isinstance(x, Solution) for x in solutions)):
            raise TypeError(f"solutions must be a list of solutions, got {shortened(solutions)}")
        return np.array([found.value for found in measures_on(self, solutions, measure)])

    def plot(self, ax: "Axes | None" = None, measure: str | None = None) -> "Axes":
        """Draw the measure against the parameter, with the folds marked, and return the axes."""
        if isinstance(ax, str):
            raise TypeError(f"ax must be Matplotlib axes; did you mean measure={ax!r}?")
        return draw(ax, self._family, self._walks, _checked(self._family, measure))

    def __repr__(self) -> str:
        values = [solution.parameters[self.name] for solution in self.solutions]
        folds = ", ".join(shortest(earned(*parameter_of(x, self.name), 10)) for x in self.folds)
        crossings = ", ".join(f"{value:.6g}" for value in self.branch_points)
        parts = [
            f"{len(values)} solution{'s' * (len(values) > 1)} with {self.name} from "
            f"{min(values):.8g} to {max(values):.8g}",
            f"fold{'s' * (len(self.folds) > 1)} at {folds}" if folds else "no fold",
            crossings and f"other branches cross near {crossings}",
        ]
        title = "Branch" if self.complete else "Incomplete branch"
        return f"<{title} of {'; '.join(filter(None, parts))}. {' '.join(self.ends)}>"

    def _solutions_at(self, value: float) -> list[Solution]:
        def side(stop: Stop) -> float:
            if stop.fold:
                own = stop.fold.solution.parameters[self.name]
                return 0 if abs(own - value) <= stop.fold.reach else np.sign(own - value)
            return float(np.sign(stop.point.value - value))

        found, sides = [], [side(stop) for stop in self._stops]
        for index, stop in enumerate(self._distinct):
            arc = self._arcs[min(index, len(self._arcs) - 1)] if self._arcs else None
            beside = self._stops[max(index - 1, 0) : index + 2]
            if sides[index] == 0 and any(x.fold and side(x) == 0 for x in beside):
                found += [stop.fold.solution] if stop.fold else []
            elif sides[index] == 0 and stop.solution:
                found.append(stop.solution)
            elif arc and sides[index] == 0:
                found.append(confirmed_at(self._family, value, stop.point.place, arc.metric))
            elif arc and sides[index + 1 : index + 2] == [-sides[index]]:
                found.append(solution_at(self._family, arc, value))
        return found


def measures_on(path: Branch, solutions: Sequence[Solution], measure: str | None) -> list[Measured]:
    family, text = path._family, _checked(path._family, measure)
    folds = {id(stop.fold.solution): stop.fold for stop in path._stops if stop.fold}
    with solving():
        return [
            measured_at(family, fold, text)
            if (fold := folds.get(id(solution))) and not largest_of(family.system, text)
            else best_effort(solution, [text], family.tol, family.breakpoints)[text]
            for solution in solutions
        ]


def _checked(family: Family, measure: str | None) -> str:
    if not isinstance(measure, str | None):
        raise TypeError(f"measure must be a formula such as 'u(0.5)', got {shortened(measure)}")
    return checked_measures(family.system, measure or default_measure(family.system))[0]
