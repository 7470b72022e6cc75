"""``fracbvp solve``."""

import json
import math
from argparse import Namespace
from pathlib import Path

import numpy as np

from .._errors import InputError
from .._files.problem_file import ProblemFile
from .._model.solution import ConvergenceError, Solution, error_scale
from .._progress import progress_line
from .._solve import solve
from .._study.sweep import exact_values, start_from_guess
from .._types import Array

_SUMMARY_POINTS = 5


def run_solve(posed: ProblemFile, options: Namespace) -> tuple[str, dict[Path, str | bytes]]:
    """The text to print and the files to write."""
    a, b = posed.problem.interval
    for point in options.at or ():
        if not a <= point <= b:
            raise InputError(f"--at {point:g} lies outside the interval [{a:g}, {b:g}]")
    solution = _solved(posed, options)
    error = None
    if posed.exact is not None:
        exact = exact_values(posed.exact, solution.t)
        error = float(abs(solution.y - exact).max()) / error_scale(exact)

    t = np.array(options.at) if options.at else solution.t
    files: dict[Path, str | bytes] = {}
    if options.csv:
        rows = zip(*_columns(solution, t).values(), strict=True)
        files[options.csv] = "t,y,dy\n" + "".join(",".join(map(repr, row)) + "\n" for row in rows)
    if options.plot:
        files[options.plot] = _plot(solution, options)
    if options.json:
        record = {"method": solution.method, "error_estimate": solution.error_estimate}
        record |= {} if error is None else {"error": error}
        return json.dumps(_columns(solution, t) | record) + "\n", files
    shown = t if options.at else np.linspace(a, b, _SUMMARY_POINTS)
    return _summary(solution, options.file, error, shown), files


def _solved(posed: ProblemFile, options: Namespace) -> Solution:
    shooting, s0 = options.method != "collocation", options.s0
    with progress_line() as progress:
        progress(f"solving by {options.method}")
        if shooting and s0 is None:
            s0 = start_from_guess(posed, options.method)
        solution = solve(
            posed.problem,
            method=options.method,
            tol=options.tol,
            guess=None if shooting else posed.guess,
            breakpoints=posed.breakpoints,
            n=options.n,
            s0=s0,
        )
        progress("estimating the error")
        if not math.isfinite(solution.error_estimate):
            raise ConvergenceError("no second grid confirms the solution. Try a larger --n.")
    return solution


def _columns(solution: Solution, t: Array) -> dict[str, list[float]]:
    return {"t": t.tolist(), "y": solution(t).tolist(), "dy": solution.derivative(t).tolist()}


def _summary(solution: Solution, path: Path, error: float | None, t: Array) -> str:
    problem = solution.problem
    lines = [
        f"{path}: alpha1 = {problem.alpha1}, alpha2 = {problem.alpha2}, "
        f"solved by {solution.method} on {len(solution.t)} points",
        f"error estimate {solution.error_estimate:.1e}  (max. error of y over max(1, max|y|))",
    ]
    if error is not None:
        lines.append(f"error against 'exact' {error:.1e}")
    lines += ["", f"{'t':>12} {'y':>20} {'dy':>20}"]
    for point, y, dy in zip(*_columns(solution, t).values(), strict=True):
        lines.append(f"{point:12.8g} {y:20.12g} {dy:20.12g}")
    return "\n".join([*lines, ""])


def _plot(solution: Solution, options: Namespace) -> bytes:
    from matplotlib.figure import Figure  # slow to import, so only when asked for

    from .._study.style import journal_style, rendered

    with journal_style():
        figure = Figure((4.5, 3.2), layout="constrained")
        solution.plot(figure.subplots()).set_title(options.file.stem)
        return rendered(figure, options.plot)
