"""Between the core and the user: guesses in, solutions and errors out."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from .._checks import check_function, finite_number
from .._errors import located, unknown
from .._formula.algebra import build, substituted
from .._formula.functions import LAPLACIAN
from .._formula.printing import printed
from .._formula.tree import literal, symbol
from .._formula.typography import name_among
from .._model.equation import UserFunction
from .._model.posed import Posed
from .._model.problem import Problem
from .._model.solution import ConvergenceError, Solution, curves_of, keep_sizes, variable_of
from .._model.system import System, function_of_t, numeric_parameters
from .._operators import Caputo, Roughness
from .._types import EPS, Array
from .accuracy.refusals import Refusal
from .discrete.piecewise import Piecewise
from .discrete.reading import FieldCurve
from .search.driver import collocate
from .search.refinement import Result
from .search.starts import Guess, carried_over


def solve_by_collocation(
    problem: Problem | System, posed: Posed, tol: float, guess: Any, breakpoints: Sequence[float]
) -> Solution:
    try:
        result = collocate(posed, tol, understood_guess(problem, posed, guess), breakpoints)
    except Refusal as refusal:
        raise as_error(problem, posed, refusal) from None
    return solution_of(problem, posed, result)


def as_error(problem: Problem | System, posed: Posed, refusal: Refusal) -> ConvergenceError:
    message, names = f"collocation failed: {refusal}", posed.names + posed.auxiliary
    for name, leading in zip(names, posed.layout(np.array(posed.constants)).leading, strict=False):
        if leading.weight and not posed.linear:
            end = posed.interval[leading.right]
            message += (
                f" The conditions let {name} be unbounded at {variable_of(problem)} = {end:g}, "
                f"where a nonlinear term may not be integrable; {name}({end:g}) = 0 rules that out."
            )
    for sample in posed.layout(np.array(posed.constants)).samples:
        if isinstance(sample.operator, Roughness) and refusal.curve and not refusal.estimate < 1:
            end = -int((sample.point == posed.interval[1]) != refusal.curve.mesh.backward)
            if refusal.curve.mesh.widths[end] < EPS:
                where = f"{variable_of(problem)} = {sample.point:g}"
                message += f" There may be no solution that is bounded at {where}."
    return ConvergenceError(message, last_iterate(problem, posed, refusal))


def last_iterate(problem: Problem | System, posed: Posed, refusal: Refusal) -> Solution | None:
    if refusal.curve is None:
        return None
    return as_solution(problem, posed, refusal.curve, refusal.residuals, refusal.estimate)


def solution_of(problem: Problem | System, posed: Posed, result: Result) -> Solution:
    solution = as_solution(problem, posed, result.curve, result.residuals, result.estimate)
    keep_sizes(solution, result.assessment.error.sizes)
    return solution


def as_solution(
    problem: Problem | System,
    posed: Posed,
    curve: Piecewise,
    residuals: Sequence[float],
    estimate: float,
) -> Solution:
    curves = {name: _field_curve(posed, curve, j) for j, name in enumerate(posed.names)}
    solved = dict(zip(posed.parameters, curve.constants.real.tolist(), strict=False))
    parameters = {}
    if isinstance(problem, System):
        try:
            parameters = numeric_parameters(problem, solved)
        except ValueError:  # a failed iterate may leave a dependent parameter without a value
            parameters = solved
    notes = list(_notes(posed, curve, variable_of(problem)))
    return Solution(problem, "collocation", curves, residuals, estimate, parameters, notes)


def _field_curve(posed: Posed, curve: Piecewise, field: int) -> FieldCurve:
    name, names = posed.names[field], posed.names + posed.auxiliary
    laplacian = names.index(own) if (own := f"{LAPLACIAN} {name}") in names else None
    return FieldCurve(curve, field, posed.beyond.get(name, 0), laplacian)


def _notes(posed: Posed, curve: Piecewise, variable: str) -> Iterator[str]:
    for index, (name, leading) in enumerate(zip(posed.names, curve.leading, strict=False)):
        end, order = posed.interval[leading.right], len(leading.null_space) - 1
        if leading.weight:
            (a, b), t = posed.interval, symbol(variable)
            if posed.clock:
                t = posed.clock.tree
                a, b = (substituted([t], {variable: literal(x)})[0].value for x in (a, b))
            x = build("-", literal(b), t) if leading.right else build("-", t, literal(a))
            weight = build("^", build("/", x, literal(b - a)), literal(round(leading.weight, 12)))
            yield (
                f"{name} is unbounded at {variable} = {end:g}, so tol and the error estimate refer "
                f"to {printed(weight)}*{name}."
            )
        # Caputo's derivative subtracts the Taylor polynomial, which may not be the function's own.
        start = -int(leading.right != curve.mesh.backward)
        if type(leading) is not Caputo or leading.is_local or order < 1:
            continue
        if curve.limit(index, leading.order - order, start):
            limit = FieldCurve(curve, index).derivative(np.array([end]), order)[0]
            yield (
                f"{name} solves only the integral form of its equation: {leading.written(name)} is "
                f"so singular at t = {end:g} that {Caputo(order).written(name)} tends to "
                f"{limit:.6g} there, which is not the value that Caputo's derivative subtracts."
            )


def understood_guess(
    problem: Problem | System, posed: Posed, guess: Any, nearby: bool = False
) -> Guess:
    """A solution as the guess also gives the guesses of the parameters that it solved for.

    A ``nearby`` one is of the same problem, though its orders or interval may have moved a little.
    """
    constants = np.array(posed.constants, dtype=float)
    if guess is None:
        return Guess(constants)
    if isinstance(guess, Solution):
        return _from_solution(problem, posed, guess, nearby)
    if not isinstance(guess, Mapping):
        function = _function(problem, "guess", guess)
        return Guess(constants, dict.fromkeys(range(len(posed.names)), function))
    functions = {}
    for name, given in guess.items():
        meant = name_among(str(name), posed.names)
        if meant is None:
            hint = " A parameter's guess belongs in parameters." if name in posed.parameters else ""
            raise ValueError(f"guess names an {unknown('function', str(name), posed.names)}{hint}")
        if isinstance(given, Solution) and len(given.names) > 1 and meant in given.names:
            given = given[meant]
        functions[posed.names.index(meant)] = _function(problem, f"guess for {meant}", given)
    return Guess(constants, functions)


def _from_solution(
    problem: Problem | System, posed: Posed, solution: Solution, nearby: bool
) -> Guess:
    names = posed.names if len(solution.names) > 1 or len(posed.names) > 1 else solution.names
    shared = {j: solution[name] for j, name in enumerate(names) if name in solution.names}
    if not shared:
        raise ValueError(f"guess is a solution for {', '.join(solution.names)}, not {names[0]}")
    constants = np.array(posed.constants, dtype=float)
    for index, name in enumerate(posed.parameters):
        if name in getattr(solution.problem, "solve_for", ()):
            moved = constants.copy()
            moved[index] = solution.parameters[name]
            with suppress(ValueError):  # it may lie outside an order's range here
                posed.layout(moved)
                constants = moved
    curves = [curves_of(part)[part.names[0]] for part in shared.values()]
    first = curves[0]
    (a, b), (start, end) = posed.interval, solution.interval
    # An iterate of the same shape is taken over whole, with its mesh.
    if (
        isinstance(first, FieldCurve)
        and (start, end) == (a, b) == tuple(solution.problem.interval)
        and first.whole.mesh.clock == posed.clock
        and [getattr(curve, "field", None) for curve in curves] == list(range(len(posed.names)))
        and np.isfinite(first.whole.v).all()
        and np.isrealobj(first.whole.v)
    ):
        pairs = zip(first.whole.leading, posed.layout(constants).leading, strict=False)
        same = all(x.order == y.order for x, y in pairs)
        if (same or nearby) and (guess := carried_over(posed, first.whole, constants)):
            return guess

    def stretched(part: Solution) -> Callable[[Array], Array]:
        return lambda t: part(np.clip(start + (t - a) * ((end - start) / (b - a)), start, end))

    functions = {j: stretched(part) if nearby else part for j, part in shared.items()}
    return Guess(constants, {j: _function(problem, "guess", x) for j, x in functions.items()})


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
