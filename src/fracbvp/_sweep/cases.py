"""One case of a sweep: its solution, and its rows of the results."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._half_line import solve_on_half_line
from .._measures import measured
from .._model.measure import Measured, parameter_of, value_at, values_at
from .._model.solution import ConvergenceError, Solution, truncation_of
from .._model.statement import point_in
from .._model.system import cut_at, function_names, function_of_t, with_parameters
from .._solve import solve
from .following import Follower
from .plan import Index, Plan

OK = "ok"
_NONE = Measured(math.nan, math.nan)


class Row(NamedTuple):
    quantity: str
    value: float
    error_estimate: float  # absolute
    status: str  # OK, or the cause of a refusal
    exact: float = math.nan


class Solver:
    """Each case starts from the one before it on its path, or else from the nearest solved one."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._follower = plan, Follower(plan.system, plan.tol, plan.breakpoints)
        self._solved: dict[Index, Solution] = {}

    def solution(self, case: Index, rough: bool = False) -> Solution | str:
        """Or the cause of its refusal."""
        plan, values = self._plan, self._plan.values(case)
        nearest = plan.path_to(case)[-2:-1]
        if not self._solved.keys() >= {*nearest}:
            nearest = sorted(self._solved, key=lambda x: (abs(np.subtract(x, case)).sum(), x))
        start = nearest[0] if nearest else None
        try:
            if start is None:
                system = with_parameters(plan.system, values)
                inner = self._follower.inner(system)
                found = solve(system, tol=plan.tol, guess=plan.guess, breakpoints=inner)
            elif cuts := truncation_of(self._solved[start]):
                system, end = with_parameters(plan.system, values), cuts.first.interval[1]
                follower = Follower(cut_at(plan.system, end), plan.tol, plan.breakpoints)
                near = follower.followed(cuts.first, plan.values(start), values, rough=True)
                found = solve_on_half_line(system, plan.tol, near, self._follower.inner(system))
            else:
                found = self._follower.followed(
                    self._solved[start], plan.values(start), values, rough
                )
        except (ConvergenceError, ValueError) as error:
            return _cause(error)
        self._solved[case] = found
        return found


def rows_of(plan: Plan, found: Solution | str) -> Iterator[Row]:
    """Each function at each point, then the solved parameters, then the measures."""
    if isinstance(found, str):
        texts = [value_at(name, t) for name in function_names(plan.system) for t in plan.at]
        yield from (Row(x, *_NONE, found) for x in [*texts, *plan.system.solve_for, *plan.measures])
        return
    for name in function_names(plan.system):
        yield from _at_points(plan, found, name)
    yield from (Row(name, *parameter_of(found, name), OK) for name in plan.system.solve_for)
    results: dict[str, Measured | str] = {}
    for texts in [plan.measures, *([text] for text in plan.measures)]:  # one must lose no other
        try:
            results |= measured(found, texts, plan.tol) if not results.keys() >= {*texts} else {}
        except (ConvergenceError, ValueError) as error:
            results |= {texts[0]: _cause(error)} if len(texts) == 1 else {}
    for text in plan.measures:
        if isinstance(result := results[text], str):
            yield Row(text, *_NONE, result)
        else:
            found.measures[text], found.measure_errors[text] = result
            yield Row(text, *result, OK)


def _at_points(plan: Plan, solution: Solution, name: str) -> Iterator[Row]:
    system = solution.problem
    places = [point_in(system.interval, t) for t in plan.at]
    t = np.array([system.interval[0] if x is None else x for x in places])
    exact = np.full(len(t), math.nan)
    if name in plan.exact and len(t):
        solved = with_parameters(system, {x: solution.parameters[x] for x in system.solve_for})
        exact = function_of_t(solved, plan.exact[name])(t)
    values = values_at(solution[name], t) if len(t) else []
    for typed, place, value, known in zip(plan.at, places, values, exact.tolist(), strict=True):
        if place is None:
            yield Row(value_at(name, typed), *_NONE, "the point lies outside the interval")
        else:
            yield Row(value_at(name, typed), *value, OK, known)


def _cause(error: Exception) -> str:
    """On one line, without the carets under a text."""
    return str(error).partition("\n")[0]
