"""The one entry point: it checks the arguments and picks the method."""

from collections.abc import Sequence
from numbers import Integral
from typing import Any

from ._audit.driver import AuditedShooting
from ._checks import finite_number, finite_numbers, is_sequence
from ._collocation import solve_by_collocation
from ._half_line import solve_on_half_line
from ._measures import checked_measures, measured
from ._model.posed_problem import posed_form
from ._model.problem import Problem
from ._model.solution import Solution
from ._model.system import System, is_half_line
from ._solving import solving
from ._types import Guess

METHODS = ("collocation", "newton", "halley")
DEFAULT_TOL = 1e-10
MIN_TOL, MAX_TOL = 1e-14, 0.1
MIN_N, MAX_N = 4, 2_000_000


def solve(
    problem: Problem | System,
    *,
    method: str = "collocation",
    tol: float | None = None,
    guess: Guess = None,
    breakpoints: Sequence[float] = (),
    n: int | None = None,
    s0: float | None = None,
    measures: Sequence[str] = (),
) -> Solution:
    """Solve a boundary value problem, or say why not.

    Args:
        problem: the equations and their conditions.
        method: ``"collocation"``, or the shooting methods ``"newton"`` (order 2) and
            ``"halley"`` (order 3), whose errors are measured against collocation.
        tol: the bound on the max. error of each function or solved parameter y, over
            ``max(1, max|y|)``, from 1e-14 to 0.1. A small y is held to it over ``max|y|`` where
            the method can reach that. The default is 1e-10 for collocation, 1e-6 for shooting,
            and none if ``n`` is given.
        guess: for collocation, something near the wanted solution: a number, a function of t or
            an earlier solution; for a ``System`` also a formula, or these by function name.
        breakpoints: for collocation, points around a feature of a Python function that is too
            narrow to be found. On a half-line, the solution can be read as far as the last one.
        n: for shooting, the number of steps, from 4 to 2,000,000. By default it is doubled
            until ``tol`` is met.
        s0: for shooting, a guess of y'(a), or of y(a) if the left condition fixes y'(a).
        measures: for collocation, numbers that are to be held to ``tol`` too, typed like a side of
            a condition: ``"u'(0)"``, ``"integral(u^2)"``. They go into the solution's ``measures``.

    Raises:
        ValueError, TypeError: an argument is wrong, or the method cannot take it.
        ConvergenceError: no solution was found, or none within ``tol``.
    """
    if not isinstance(problem, Problem | System):
        raise TypeError(f"problem must be a Problem or a System, got {problem!r}")
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(map(repr, METHODS))}, got {method!r}")
    tol = None if tol is None else checked_tol(tol)
    inner = checked_breakpoints(breakpoints, problem)

    with solving():
        texts = checked_measures(problem, measures)
        if method == "collocation":
            for name, value in (("n", n), ("s0", s0)):
                if value is not None:
                    raise ValueError(
                        f"{name} needs method='newton' or 'halley'; collocation takes tol and guess"
                    )
            if isinstance(problem, System) and is_half_line(problem):
                solution = solve_on_half_line(problem, tol or DEFAULT_TOL, guess, inner)
            else:
                posed = posed_form(problem)
                solution = solve_by_collocation(problem, posed, tol or DEFAULT_TOL, guess, inner)
            found = measured(solution, texts, tol or DEFAULT_TOL, inner) if texts else {}
            for text, pair in found.items():
                solution.measures[text], solution.measure_errors[text] = pair
            return solution

        s0 = None if s0 is None else finite_number("s0", s0)
        shooting = AuditedShooting(problem, method, s0)
        if inner:
            raise ValueError(f"breakpoints need method='collocation'; {method}'s grid is uniform")
        if texts:
            raise ValueError(f"measures need method='collocation'; {method} bounds only y")
        if guess is not None:
            raise ValueError(f"guess needs method='collocation'; {method} takes s0")
        return shooting.solve(None if n is None else checked_n(n), tol)


def checked_tol(tol: Any) -> float:
    number = finite_number("tol", tol)
    if not MIN_TOL <= number <= MAX_TOL:
        raise ValueError(f"tol must lie between {MIN_TOL} and {MAX_TOL}, got {tol}")
    return number


def checked_n(n: Any) -> int:
    if isinstance(n, bool) or not isinstance(n, Integral):
        raise TypeError(f"n must be an integer, got {n!r}")
    if not MIN_N <= int(n) <= MAX_N:
        raise ValueError(f"n must lie between {MIN_N} and {MAX_N:,}, got {n}")
    return int(n)


def checked_breakpoints(breakpoints: Any, problem: Problem | System) -> list[float]:
    """Those inside the interval, in order."""
    if breakpoints is None:
        return []
    a, b = problem.interval
    points = finite_numbers(
        "breakpoints", breakpoints if is_sequence(breakpoints) else [breakpoints]
    )
    for point in points:
        if not a <= point <= b:
            raise ValueError(f"breakpoints must lie in the interval [{a}, {b}], got {point}")
    return sorted(set(points) - {a, b})
