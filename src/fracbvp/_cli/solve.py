"""``fracbvp solve``."""

import math
from argparse import Namespace
from typing import Any

import numpy as np

from .._digits import earned
from .._errors import InputError
from .._files.problem_file import ProblemFile
from .._formula.functions import OPERATORS
from .._formula.printing import latex, latex_name
from .._formula.tree import literal
from .._latex_text import escaped
from .._measures import slopes_at
from .._model.measure import Measured, latex_measure, parameter_of, values_at
from .._model.paper_form import as_system
from .._model.solution import (
    ConvergenceError,
    Solution,
    error_scale,
    shown_interval,
    variable_of,
    weighted,
)
from .._model.system import System, is_half_line, understood
from .._progress import progress_line
from .._solve import solve
from .._solving import solving
from .._study.convergence import exact_values, start_from_guess
from .._tables import aligned, csv_text, latex_number, latex_table
from .._types import Array
from .report import Files, Report, drawn, json_text

_SUMMARY_POINTS = 5
Columns = dict[str, list[float]]


def run_solve(posed: ProblemFile, options: Namespace) -> Report:
    a, b = posed.problem.interval
    for point in options.at or ():
        if not a <= point <= b:
            raise InputError(f"--at {point:g} lies outside the interval [{a:g}, {b:g}]")
    solution = _solved(posed, options)
    error = _true_error(posed, solution)

    t = np.array(options.at) if options.at else solution.t
    files: Files = {}
    shown = t if options.at else np.linspace(*shown_interval(solution), _SUMMARY_POINTS)
    table = _table(solution, shown) if options.latex or not options.json else {}
    if options.csv:
        columns = _columns(solution, t)
        header, values = list(columns), list(columns.values())
        for text, value in solution.measures.items():
            header += [text, f"{text} error_estimate"]
            values += [[value] * len(t), [solution.measure_errors[text]] * len(t)]
        files[options.csv] = csv_text(header, zip(*values, strict=True))
    if options.latex:
        files[options.latex] = _latex(solution, shown, table, options.file.stem)
    if options.plot:
        files[options.plot] = drawn(options, 4.5, lambda figure: solution.plot(figure.subplots()))
    if options.json:
        typed = isinstance(posed.problem, System)
        record = solution_record(solution, t) if typed else {**_columns(solution, t)}
        record |= {"method": solution.method, "error_estimate": solution.error_estimate}
        record |= {"interval": solution.interval} if is_half_line(posed.problem) else {}
        record |= {"notes": list(solution.notes)} if solution.notes else {}
        if solution.measures:
            record |= {"measures": solution.measures, "measure_errors": solution.measure_errors}
        return Report(json_text(record | ({} if error is None else {"error": error})), files)
    lines = _heading(solution, options)
    lines += [f"{text} = {number}" for text, number in _numbers(solution).items()]
    if error is not None:
        lines.append(f"error against 'exact' {error:.1e}")
    lines += [f"note: {note}" for note in solution.notes]
    variable, slope = (
        variable_of(posed.problem),
        "{}'" if isinstance(posed.problem, System) else "d{}",
    )
    rows = [[variable, *(slope.format(name) if order else name for name, order in table)]]
    rows += [[f"{x:.10g}", *cells] for x, *cells in zip(shown, *table.values(), strict=True)]
    unknown = ["? marks a value of which no digit could be confirmed.\n"] * any(
        "?" in x for x in rows
    )
    return Report("\n".join([*lines, "", aligned(rows), *unknown]), files)


def solution_record(solution: Solution, t: Array) -> dict[str, Any]:
    """Of a System's solution, for JSON."""
    return {
        "t": t.tolist(),
        "values": {name: solution[name](t).tolist() for name in solution.names},
        "derivatives": {x: solution[x].derivative(t).tolist() for x in _with_slopes(solution)},
        "parameters": solution.parameters,
    }


def _solved(posed: ProblemFile, options: Namespace) -> Solution:
    shooting, s0 = options.method != "collocation", options.s0
    farthest = [max(options.at)] if options.at and is_half_line(posed.problem) else []
    with progress_line() as progress:
        progress(f"solving by {options.method}")
        if shooting and s0 is None:
            s0 = start_from_guess(posed, options.method)
        solution = solve(
            posed.problem,
            method=options.method,
            tol=options.tol,
            guess=None if shooting else posed.guess,
            breakpoints=[*posed.breakpoints, *farthest],
            n=options.n,
            s0=s0,
            measures=[*posed.measures, *options.measure],
        )
        progress("estimating the error")
        if not math.isfinite(solution.error_estimate):
            raise ConvergenceError("collocation does not confirm the curve. Omit --n to see why.")
    return solution


def _true_error(posed: ProblemFile, solution: Solution) -> float | None:
    errors = []
    for name, function in posed.exact_by_name(solution.parameters).items():
        weights, values = weighted(solution[name], solution.t)
        exact = exact_values(function, solution.t[weights > 0]) * weights[weights > 0]
        errors.append(float(abs(values[weights > 0] - exact).max()) / error_scale(exact))
    return max(errors, default=None)


def _with_slopes(solution: Solution) -> list[str]:
    """Below order 1 a function need not have one, and a two-sided slope has no error bound."""
    if not isinstance(solution.problem, System):
        return ["y"]
    structure = understood(solution.problem).structure
    names = (name for name in solution.names if name not in structure.first_kind)
    return [name for name in names if structure.leading[name].order >= 1]


def _columns(solution: Solution, t: Array) -> Columns:
    if not isinstance(solution.problem, System):
        return {"t": t.tolist(), "y": solution(t).tolist(), "dy": solution.derivative(t).tolist()}
    columns = {solution.problem.variable: t.tolist()}
    return columns | {name: solution[name](t).tolist() for name in solution.names}


def _heading(solution: Solution, options: Namespace) -> list[str]:
    problem, estimate = solution.problem, f"error estimate {solution.error_estimate:.1e}"
    method = f"solved by {solution.method} on {len(solution.t)} points"
    if not isinstance(problem, System):
        return [
            f"{options.file}: alpha1 = {problem.alpha1}, alpha2 = {problem.alpha2}, {method}",
            f"operator D: {OPERATORS['D']}",
            f"{estimate}  (max. error of y over max(1, max|y|))",
        ]
    return [
        str(problem),
        "",
        f"{options.file}: {method}",
        f"{estimate}  (max. error of each unknown y over max(1, max|y|))",
    ]


def _numbers(solution: Solution) -> dict[str, str]:
    """The solved parameters, then the measures."""
    found = {x: parameter_of(solution, x) for x in getattr(solution.problem, "solve_for", ())}
    found |= {
        x: Measured(value, solution.measure_errors[x]) for x, value in solution.measures.items()
    }
    return {text: earned(*pair) for text, pair in found.items()}


def _table(solution: Solution, t: Array) -> dict[tuple[str, int], list[str]]:
    """By function and order of derivative, with only the digits that hold."""
    columns = {(name, 0): values_at(solution[name], t) for name in solution.names}
    with solving():
        columns |= {(name, 1): slopes_at(solution, name, t) for name in _with_slopes(solution)}
    return {key: [earned(*pair) for pair in pairs] for key, pairs in columns.items()}


def _latex(
    solution: Solution, t: Array, table: dict[tuple[str, int], list[str]], title: str
) -> str:
    system = as_system(solution.problem)
    variable = latex_name(system.variable)
    header = [
        variable,
        *(latex_name(name) + "'" * order + f"({variable})" for name, order in table),
    ]
    rows = [
        [f"${latex(literal(point))}$", *map(latex_number, cells)]
        for point, *cells in zip(t.tolist(), *table.values(), strict=True)
    ]
    numbers = [
        f"${latex_measure(system, text)} = {latex_number(shown).strip('$')}$"
        for text, shown in _numbers(solution).items()
    ]
    caption = f"{escaped(title)}: the solution" + f", with {', '.join(numbers)}" * bool(numbers)
    return latex_table([f"${x}$" for x in header], rows, f"{caption}.")
