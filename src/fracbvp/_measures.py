"""Numbers that describe a solution, held to tol.

A measure is one more unknown constant, with the condition that it equals its formula. So it is an
output of the core's test of success, as a solved parameter is. The problem is solved without the
measures first, since they would only hinder the search.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from ._checks import is_sequence
from ._collocation import (
    Assessment,
    Equations,
    FieldCurve,
    Guess,
    Refusal,
    Result,
    Workspace,
    collocate,
    first_mesh,
    refusals,
    solve_by_collocation,
    start_from,
    understood_guess,
)
from ._errors import InputError, shortened
from ._formula.printing import printed
from ._formula.tree import walk
from ._half_line import last_point, measured_on_half_line
from ._model.lowering import lowered
from ._model.measure import Measured, largest, largest_of, value_at
from ._model.paper_form import as_system
from ._model.posed import Posed
from ._model.problem import Problem
from ._model.solution import (
    ConvergenceError,
    Solution,
    curves_of,
    error_scale,
    truncation_of,
    weighted,
)
from ._model.system import System, cut_at, is_half_line, understood, with_parameters
from ._types import Array

# A solve that only tells which digits of a derivative hold need be no more accurate than this.
_ROUGH_TOL = 1e-6
# With the measures, a curve further than this from the solution is another solution.
_STRAYED = 1e-3
# So many slopes are estimated together.
_AT_ONCE = 50
# From one cut of a half-line to the next, a value may converge this slowly: 1/(1 - the ratio).
_CUT_MARGIN = 10


def checked_measures(problem: Problem | System, measures: Any) -> list[str]:
    """Each once. Raises ValueError for one that cannot be read, or is infinite by its form."""
    texts = [] if measures is None else [measures] if isinstance(measures, str) else measures
    if not (is_sequence(texts) and all(isinstance(text, str) for text in texts)):
        raise TypeError(f"measures must be formulas such as 'u(0.5)', got {shortened(measures)}")
    texts = list(dict.fromkeys(texts))
    if texts and (formulas := formulas_among(system := as_system(problem), texts)):
        if (
            is_half_line(system)
            and (last := last_point(system, formulas)) > understood(system).statement.interval[1]
        ):
            system = cut_at(system, 2 * last - system.interval[0])
        lowered(system, measures=formulas)
    return texts


def formulas_among(system: System, texts: Sequence[str]) -> list[str]:
    """All but those of the form max|u|."""
    return [text for text in texts if not largest_of(system, text)]


def measured(
    solution: Solution, texts: Sequence[str], tol: float, breakpoints: Sequence[float] = ()
) -> dict[str, Measured]:
    """Raises ConvergenceError, with the measure that is to blame."""
    system = _system_of(solution)
    found = {text: largest(solution[name]) for text in texts if (name := largest_of(system, text))}
    formulas = formulas_among(system, texts)
    for text in formulas:
        _check_finite(solution, system, text)
    for text, (value, error) in found.items():
        if truncation_of(solution) and error > 2 * tol * max(value, 1):
            cause = f"{text} is not reached: it is still growing at {solution.interval[1]:g}"
            raise ConvergenceError(f"there is a solution, but {cause}.", solution)
    try:
        found |= _confirmed(solution, formulas, tol, breakpoints) if formulas else {}
    except Refusal as refusal:
        if len(formulas) == 1:
            raise ConvergenceError(_cause(formulas[0], refusal), solution) from None
        for text in formulas:
            found |= measured(solution, [text], tol, breakpoints)
    return {text: found[text] for text in texts}


def best_effort(
    solution: Solution, texts: Sequence[str], tol: float, breakpoints: Sequence[float] = ()
) -> dict[str, Measured]:
    """One that misses tol has a larger error, and one that has no value is NaN."""
    with suppress(ConvergenceError, InputError):
        return measured(solution, texts, tol, breakpoints)
    if len(texts) > 1:
        return {text: best_effort(solution, [text], tol, breakpoints)[text] for text in texts}
    if truncation_of(solution):  # it may well be infinite
        return {texts[0]: Measured(math.nan, math.inf)}
    return estimated(solution, texts)


def estimated(solution: Solution, texts: Sequence[str]) -> dict[str, Measured]:
    """On the solution's own mesh: how far the values that it gives can be trusted."""
    if cuts := truncation_of(solution):
        before, last = (estimated(x, texts) for x in (cuts.before, cuts.last))
        moved = {text: _CUT_MARGIN * abs(last[text].value - before[text].value) for text in texts}
        return {
            text: Measured(x.value, x.error + moved[text] if moved[text] >= 0 else math.inf)
            for text, x in last.items()
        }
    try:
        posed, guess = _extended(solution, texts)
        if guess.curve is not None:
            equations = Equations(posed, guess.curve.mesh, Workspace(), guess.constants)
            state = equations.state(start_from(equations, guess))
            if state.defined:
                assessment = Assessment(equations, state)
                return read_off(posed, texts, state.constants, assessment.errors(_ROUGH_TOL))
        return _confirmed(solution, texts, max(_ROUGH_TOL, solution.error_estimate), ())
    except (Refusal, ValueError):
        if len(texts) == 1:
            return {texts[0]: Measured(math.nan, math.inf)}
    half = len(texts) // 2
    return estimated(solution, texts[:half]) | estimated(solution, texts[half:])


def slopes_at(solution: Solution, name: str, t: Array) -> list[Measured]:
    """The solution's own slopes, each with an error that the test of success bounds."""
    own, reference = solution[name].derivative(t), solution
    if solution.method != "collocation":
        system = as_system(solution.problem)
        try:
            reference = solve_by_collocation(
                system, lowered(system), _ROUGH_TOL / 100, solution, ()
            )
        except ConvergenceError:
            return [Measured(value, math.inf) for value in own.tolist()]
    texts, found = [value_at(name, x, 1) for x in t.tolist()], dict[str, Measured]()
    finite = [*dict.fromkeys(text for text, x in zip(texts, own, strict=True) if np.isfinite(x))]
    for start in range(0, len(finite), _AT_ONCE):
        found |= estimated(reference, finite[start : start + _AT_ONCE])
    others = (found.get(text, Measured(math.nan, math.inf)) for text in texts)
    return [
        Measured(x, y.error + abs(x - y.value)) for x, y in zip(own.tolist(), others, strict=True)
    ]


def unchecked(solution: Solution, text: str) -> float:
    """On a curve that need be no solution, as in a picture."""
    if name := largest_of(as_system(solution.problem), text):
        return largest(solution[name]).value
    posed, guess = _extended(solution, [text])
    mesh = guess.curve.mesh if guess.curve else first_mesh(posed, guess.constants, ()).broadened(32)
    equations = Equations(posed, mesh, Workspace(), guess.constants)
    return float(equations.space.constants_of(start_from(equations, guess))[posed.measures[0]])


def read_off(
    posed: Posed, texts: Sequence[str], constants: Array, errors: Array
) -> dict[str, Measured]:
    """``errors`` has an entry for each function, then for each parameter."""
    return {
        text: Measured(float(constants[index]), float(errors[len(posed.names) + index]))
        for text, index in zip(texts, posed.measures, strict=True)
    }


def _check_finite(solution: Solution, system: System, text: str) -> None:
    """A derivative that the curve shows to grow toward an end would only be refined in vain."""
    measure = understood(system).statement.number_from("measure", text)
    for node in walk([measure.tree]):
        if node.op == "at" and node.args[0].op == "D" and solution.method == "collocation":
            function, t = solution[node.args[0].value], measure.values[node.args[1]]
            if t in system.interval and np.isinf(
                function.derivative(t, measure.order(node.args[0]))
            ):
                what = "is" if node is measure.tree else f"reads {printed(node)}, which is"
                message = f"there is a solution, but the measure {text} {what} infinite."
                raise ConvergenceError(message, solution)


def _system_of(solution: Solution) -> System:
    system = as_system(solution.problem)
    solved = {name: solution.parameters[name] for name in system.solve_for}
    return with_parameters(system, solved) if solved else system


def _extended(solution: Solution, texts: Sequence[str]) -> tuple[Posed, Guess]:
    system = _system_of(solution)
    posed = lowered(system, measures=texts)
    return posed, understood_guess(system, posed, solution)


def _confirmed(
    solution: Solution, texts: Sequence[str], tol: float, breakpoints: Sequence[float]
) -> dict[str, Measured]:
    if truncation_of(solution):
        return measured_on_half_line(solution, texts, tol, breakpoints, _with_measures)
    result = _with_measures(solution, texts, tol, breakpoints)
    return read_off(result.assessment.equations.posed, texts, result.curve.constants, result.errors)


def _with_measures(
    solution: Solution, texts: Sequence[str], tol: float, breakpoints: Sequence[float]
) -> Result:
    posed, guess = _extended(solution, texts)
    own = curves_of(solution)[solution.names[0]]
    if isinstance(own, FieldCurve):  # the jumps that were found in a Python function
        mesh = own.whole.mesh
        breakpoints = sorted({*breakpoints, *mesh.t(mesh.anchors[1:-1] + 0j).tolist()})
    result = collocate(posed, tol, guess, breakpoints)
    if _has_strayed(solution, result):
        raise refusals.Stalled("a finer mesh leads to another solution.")
    return result


def _has_strayed(solution: Solution, result: Result) -> bool:
    a, b = solution.problem.interval
    t = np.linspace(a, b, 19)
    names = result.assessment.equations.posed.names
    for field, name in enumerate(names):
        before, after = (
            weighted(solution[name], t)[1],
            FieldCurve(result.curve, field).weighted(t)[1],
        )
        allowed = _STRAYED + 2 * solution.error_estimate + 2 * result.estimate
        if not abs(after - before).max() <= allowed * error_scale(before):
            return True
    return False


def _cause(text: str, refusal: Refusal) -> str:
    head = f"there is a solution, but the measure {text}"
    if isinstance(refusal, refusals.SingularEnd):
        return f"{head} is infinite, or has no limit: {refusal.cause.partition('. ')[0]}."
    if type(refusal) is refusals.Undefined:
        return f"{head} is infinite or undefined."
    return f"{head} could not be confirmed: {refusal.cause if refusal.takes_guess else refusal}"
