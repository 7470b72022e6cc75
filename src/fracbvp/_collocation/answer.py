"""Between the core and the user: guesses in, solutions and errors out."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._checks import check_function, finite_number
from .._errors import located, unknown
from .._formula.typography import name_among
from .._model.equation import UserFunction
from .._model.posed import Posed
from .._model.problem import Problem
from .._model.solution import ConvergenceError, Solution, curves_of
from .._model.system import System, function_of_t, numeric_parameters
from .._types import Array
from .driver import collocate
from .piecewise import FieldCurve, Piecewise
from .refusals import Refusal
from .starts import Guess


def solve_by_collocation(
    problem: Problem | System, posed: Posed, tol: float, guess: Any, breakpoints: Sequence[float]
) -> Solution:
    try:
        result = collocate(posed, tol, understood_guess(problem, posed, guess), breakpoints)
    except Refusal as refusal:
        raise as_error(problem, posed, refusal) from None
    return as_solution(problem, posed, result.curve, result.residuals, result.estimate)


def as_error(problem: Problem | System, posed: Posed, refusal: Refusal) -> ConvergenceError:
    last = as_solution(problem, posed, refusal.curve, refusal.residuals, refusal.estimate)
    return ConvergenceError(f"collocation failed: {refusal}", last)


def as_solution(
    problem: Problem | System,
    posed: Posed,
    curve: Piecewise,
    residuals: Sequence[float],
    estimate: float,
) -> Solution:
    curves = {name: FieldCurve(curve, j, posed.interval) for j, name in enumerate(posed.names)}
    solved = dict(zip(posed.parameters, curve.constants.real.tolist(), strict=False))
    parameters = {}
    if isinstance(problem, System):
        try:
            parameters = numeric_parameters(problem, solved)
        except ValueError:  # a failed iterate may leave a dependent parameter without a value
            parameters = solved
    return Solution(problem, "collocation", curves, residuals, estimate, parameters)


def understood_guess(problem: Problem | System, posed: Posed, guess: Any) -> Guess:
    """A solution as the guess also replaces the posed problem's guesses of its parameters."""
    if guess is None:
        return Guess()
    if isinstance(guess, Solution):
        return _from_solution(problem, posed, guess)
    if not isinstance(guess, Mapping):
        return Guess(dict.fromkeys(range(len(posed.names)), _function(problem, "guess", guess)))
    functions = {}
    for name, given in guess.items():
        meant = name_among(str(name), posed.names)
        if meant is None:
            hint = " A parameter's guess belongs in parameters." if name in posed.parameters else ""
            raise ValueError(f"guess names an {unknown('function', str(name), posed.names)}{hint}")
        if isinstance(given, Solution) and len(given.names) > 1 and meant in given.names:
            given = given[meant]
        functions[posed.names.index(meant)] = _function(problem, f"guess for {meant}", given)
    return Guess(functions)


def _from_solution(problem: Problem | System, posed: Posed, solution: Solution) -> Guess:
    names = posed.names if len(solution.names) > 1 or len(posed.names) > 1 else solution.names
    shared = {j: solution[name] for j, name in enumerate(names) if name in solution.names}
    if not shared:
        raise ValueError(f"guess is a solution for {', '.join(solution.names)}, not {names[0]}")
    earlier = getattr(solution.problem, "solve_for", ())
    posed.constants = (
        *(
            solution.parameters[name] if name in earlier and _fits(posed, j, solution) else value
            for j, (name, value) in enumerate(zip(posed.parameters, posed.constants, strict=False))
        ),
        *posed.constants[len(posed.parameters) :],
    )
    functions = {j: _function(problem, "guess", part) for j, part in shared.items()}
    curves = [curves_of(part)[part.names[0]] for part in shared.values()]
    first, orders = curves[0], posed.layout(np.array(posed.constants)).orders
    # An iterate of the same shape is taken over whole, with its mesh.
    if (
        isinstance(first, FieldCurve)
        and first.interval == posed.interval
        and first.whole.orders == orders
        and len(first.whole.constants) == len(posed.constants)
        and [getattr(curve, "field", None) for curve in curves] == list(range(len(posed.names)))
    ):
        count = len(posed.parameters)
        constants = np.append(posed.constants[:count], first.whole.constants[count:])
        if np.isfinite(first.whole.v).all() and np.isrealobj(first.whole.v):
            return Guess(curve=replace(first.whole, constants=constants))
    return Guess(functions)


def _fits(posed: Posed, index: int, solution: Solution) -> bool:
    constants = np.array(posed.constants)
    constants[index] = solution.parameters[posed.parameters[index]]
    try:
        posed.layout(constants)
    except ValueError:
        return False
    return True


def _function(problem: Problem | System, name: str, given: Any) -> float | Callable[[Array], Array]:
    if isinstance(given, str) and isinstance(problem, System):
        with located(name):
            given = function_of_t(problem, given)
    elif callable(given):
        check_function(name, given, ["t"])
    else:
        try:
            return finite_number(name, given)
        except TypeError:
            kinds = "a number, a formula" if isinstance(problem, System) else "a number"
            raise TypeError(f"{name} must be {kinds} or a function of t, got {given!r}") from None
    function = UserFunction(name, given)

    def finite(t: Array) -> Array:
        values = function(t)
        if not np.isfinite(values).all():
            at = t[~np.isfinite(values)][0]
            raise ValueError(f"{name} must be finite on the interval, but is not at t = {at:.6g}")
        return values

    return finite
