"""The entry point."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._collocation import understood_guess
from .._model.lowering import lowered
from .._model.system import System
from .._progress import progress_line, report
from .._solving import solving
from .cases import Solver, rows_of
from .plan import Plan, planned
from .result import Sweep


def sweep(
    system: System,
    *,
    over: Mapping[str, Sequence[float]],
    at: Sequence[float] | None = None,
    measures: Sequence[str] = (),
    exact: str | Mapping[str, str] | None = None,
    tol: float | None = None,
    guess: Any = None,
    breakpoints: Sequence[float] = (),
) -> Sweep:
    """Solve a system for every combination of some parameters' values.

    Each case starts from its neighbour, so that all stay on the branch of the first that is
    solved. A case that is refused is marked with its cause, and the others go on.

    Args:
        system: the equations and their conditions.
        over: the values of each parameter, which may be an order.
        at: the points at which each function is given. By default there are eleven, unless there
            are measures or solved parameters.
        measures: as for ``solve``.
        exact: the solution as a formula, or formulas by name. The results then have its errors.
        tol, breakpoints: as for ``solve``.
        guess: as for ``solve``, for the first case.

    Raises:
        ValueError, TypeError: an argument is wrong.
    """
    return swept(planned(system, over, at, measures, exact, tol, guess, breakpoints))


def swept(plan: Plan) -> Sweep:
    solver, found, rows = Solver(plan), [], []
    with solving():
        understood_guess(plan.system, lowered(plan.system), plan.guess)  # a bad one is no refusal
        for number, case in enumerate(cases := plan.cases, start=1):
            values = ", ".join(f"{name} = {x:g}" for name, x in plan.values(case).items())
            report(f"case {number} of {len(cases)}, {values}")
            with progress_line():
                found.append(solver.solution(case))
                rows.append(list(rows_of(plan, found[-1])))
    return Sweep(plan, rows, [None if isinstance(x, str) else x for x in found])
