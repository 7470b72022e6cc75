"""What a sweep is asked for, checked before any work starts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from .._checks import finite_numbers, is_sequence
from .._errors import InputError, located, shortened, unknown
from .._formula.typography import name_among
from .._measures import checked_measures
from .._model.statement import point_in
from .._model.system import (
    System,
    function_names,
    function_of_t,
    is_half_line,
    parameter_named,
    understood,
)
from .._solve import DEFAULT_TOL, checked_breakpoints, checked_tol

MAX_CASES, MAX_POINTS = 10_000, 10_000
COLUMNS = ("quantity", "value", "error_estimate", "status", "exact", "error")
Index = tuple[int, ...]  # of a case: its place among each parameter's values


@dataclass(frozen=True)
class Plan:
    system: System
    over: dict[str, list[float]]
    at: list[float]
    measures: list[str]
    exact: dict[str, str]  # formulas, by function
    tol: float
    guess: Any
    breakpoints: list[float]

    @property
    def cases(self) -> list[Index]:
        """The last parameter runs fastest."""
        return list(product(*(range(len(values)) for values in self.over.values())))

    def values(self, case: Index) -> dict[str, float]:
        return {name: own[k] for (name, own), k in zip(self.over.items(), case, strict=True)}

    def path_to(self, case: Index) -> list[Index]:
        """From the first case. Each is the neighbour of the next, one parameter at a time."""
        path = [case]
        while any(last := path[-1]):
            axis = max(axis for axis, k in enumerate(last) if k)
            path.append((*last[:axis], last[axis] - 1, *last[axis + 1 :]))
        return path[::-1]


def planned(
    system: Any,
    over: Any,
    at: Any,
    measures: Any,
    exact: Any,
    tol: Any,
    guess: Any,
    breakpoints: Any,
) -> Plan:
    if not isinstance(system, System):
        raise TypeError(
            f"system must be a System, whose parameters have names, got {shortened(system)}"
        )
    axes, texts = _axes(system, over), checked_measures(system, measures)
    if at is None:
        a, b = system.interval
        b = a + 10 if is_half_line(system) else b
        at = (
            []
            if texts or system.solve_for
            else [float(f"{a + (b - a) * k / 10:.14g}") for k in range(11)]
        )
    points = list(dict.fromkeys(finite_numbers("at", at if is_sequence(at) else [at])))
    if len(points) > MAX_POINTS:
        raise InputError(f"at may hold at most {MAX_POINTS:,} points, got {len(points):,}")
    if not (points or texts or system.solve_for):
        raise InputError("there is nothing to tabulate: give points in at, or measures")
    if understood(system).in_interval.isdisjoint(axes):
        for t in (t for t in points if point_in(system.interval, t) is None):
            raise InputError(f"at: {t:g} lies outside the interval {list(system.interval)}")
    tol = DEFAULT_TOL if tol is None else checked_tol(tol)
    inner = checked_breakpoints(breakpoints, system)
    if points and is_half_line(system):  # so that it can be read there
        inner = checked_breakpoints([*inner, max(points)], system)
    return Plan(system, axes, points, texts, _exact(system, exact), tol, guess, inner)


def _axes(system: System, over: Any) -> dict[str, list[float]]:
    if not (isinstance(over, Mapping) and over):
        raise TypeError(
            f"over must map names to values, as in {{'lam': [1, 2]}}, got {shortened(over)}"
        )
    (statement, _, in_interval), axes = understood(system), dict[str, list[float]]()
    for given, values in over.items():
        with located("over"):
            name = parameter_named(system, given)
            if name in axes:
                raise InputError(f"{name} is given twice")
            if name in system.solve_for:
                raise InputError(f"{name} is in solve_for, so it cannot be swept as well")
            if name in COLUMNS:
                raise InputError(f"the results have a column {name!r} too: rename the parameter")
            if name not in in_interval | statement.parameters.used_by(statement.trees):
                raise InputError(f"the parameter {name} stands in no equation and no condition")
            numbers = finite_numbers(name, values if is_sequence(values) else [values])
            if not numbers:
                raise InputError(f"{name} has no values")
        axes[name] = list(dict.fromkeys(numbers))
    if (count := math.prod(map(len, axes.values()))) > MAX_CASES:
        raise InputError(f"a sweep may have at most {MAX_CASES:,} cases, got {count:,}")
    return axes


def _exact(system: System, given: Any) -> dict[str, str]:
    names: Sequence[str] = function_names(system)
    if isinstance(given, str) and len(names) == 1:
        given = {names[0]: given}
    if not isinstance(given, Mapping | None):
        raise TypeError(f"exact must be a formula, or formulas by name, got {shortened(given)}")
    found = {}
    with located("exact"):
        for name, text in (given or {}).items():
            if (meant := name_among(str(name), names)) is None:
                raise unknown("function", str(name), names)
            function_of_t(system, text)
            found[meant] = text
    return found
