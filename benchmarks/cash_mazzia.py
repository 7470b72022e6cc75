"""The 18 problems with closed forms in Cash and Mazzia's test set for boundary value solvers.

The problems and their numbers are theirs (archimede.uniba.it/~bvpsolvers/testsetbvpsolvers), as
listed in SciML's BVProblemLibrary.jl. Each end has the closed form's value, and no guess is given.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from numpy import cos, exp, pi, sin, sqrt
from scipy.integrate import solve_bvp
from scipy.special import erf

import fracbvp
from probes import probes

# At 0.01, problem 17 is singular.
EPSILONS = (0.0099, 1e-3, 1e-4, 1e-6)
TOL, SCIPY_TOL, SCIPY_MAX_NODES = 1e-8, 1e-6, 100_000
FORMS = ("Problem", "System")


class Entry(NamedTuple):
    typed: str
    f: Callable[..., Any]  # y'' from t, y, y' and eps
    exact: Callable[..., Any]  # from t and eps
    interval: tuple[float, float] = (-1.0, 1.0)


def _wave(t: Any, eps: float) -> Any:
    return (1 + eps * pi**2) * cos(pi * t)


def _ramp(t: Any, eps: float) -> Any:
    return t * erf(t / sqrt(2 * eps)) + sqrt(2 * eps / pi) * exp(-(t**2) / (2 * eps))


def _step(t: Any, eps: float) -> Any:
    return erf(t / sqrt(2 * eps)) / erf(1 / sqrt(2 * eps))


def _sinh_ratio(x: Any, most: float, eps: float) -> Any:
    """sinh(x / sqrt eps) / sinh(most / sqrt eps), without overflow."""
    k = 1 / sqrt(eps)
    return exp(k * (x - most)) * np.expm1(-2 * k * x) / np.expm1(-2 * k * most)


def _reaction(layers: Callable[..., Any]) -> Entry:
    return Entry(
        "eps*y'' - y = -(1 + eps*pi^2)*cos(pi*t)",
        lambda t, y, w, eps: (y - _wave(t, eps)) / eps,
        lambda t, eps: cos(pi * t) + layers(t, eps),
    )


def _convection(exact: Callable[..., Any]) -> Entry:
    return Entry("eps*y'' + y' = 0", lambda t, y, w, eps: -w / eps, exact, (0.0, 1.0))


PROBLEMS = {
    1: Entry(
        "eps*y'' = y",
        lambda t, y, w, eps: y / eps,
        lambda t, eps: _sinh_ratio(1 - t, 1, eps),
        (0.0, 1.0),
    ),
    2: Entry(
        "eps*y'' = y'",
        lambda t, y, w, eps: w / eps,
        lambda t, eps: np.expm1((t - 1) / eps) / np.expm1(-1 / eps),
        (0.0, 1.0),
    ),
    3: Entry(
        "eps*y'' + (2 + cos(pi*t))*y' - y"
        " = -(1 + eps*pi^2)*cos(pi*t) - (2 + cos(pi*t))*pi*sin(pi*t)",
        lambda t, y, w, eps: (y - (2 + cos(pi * t)) * (w + pi * sin(pi * t)) - _wave(t, eps)) / eps,
        lambda t, eps: cos(pi * t),
    ),
    4: Entry(
        "eps*y'' + y' - (1 + eps)*y = 0",
        lambda t, y, w, eps: ((1 + eps) * y - w) / eps,
        lambda t, eps: exp(t - 1) + exp(-(1 + eps) * (1 + t) / eps),
    ),
    5: Entry(
        "eps*y'' - t*y' - y = -(1 + eps*pi^2)*cos(pi*t) + pi*t*sin(pi*t)",
        lambda t, y, w, eps: (y + t * (w + pi * sin(pi * t)) - _wave(t, eps)) / eps,
        lambda t, eps: cos(pi * t),
    ),
    6: Entry(
        "eps*y'' + t*y' = -eps*pi^2*cos(pi*t) - pi*t*sin(pi*t)",
        lambda t, y, w, eps: -t * (w + pi * sin(pi * t)) / eps - pi**2 * cos(pi * t),
        lambda t, eps: cos(pi * t) + _step(t, eps),
    ),
    7: Entry(
        "eps*y'' + t*y' - y = -(1 + eps*pi^2)*cos(pi*t) - pi*t*sin(pi*t)",
        lambda t, y, w, eps: (y - t * (w + pi * sin(pi * t)) - _wave(t, eps)) / eps,
        lambda t, eps: cos(pi * t) + t + _ramp(t, eps) / _ramp(1, eps),
    ),
    8: _convection(lambda t, eps: 1 + np.expm1(-t / eps) / np.expm1(-1 / eps)),
    9: Entry(
        "(eps + t^2)*y'' + 4*t*y' + 2*y = 0",
        lambda t, y, w, eps: -(4 * t * w + 2 * y) / (eps + t**2),
        lambda t, eps: 1 / (eps + t**2),
    ),
    10: Entry(
        "eps*y'' + t*y' = 0", lambda t, y, w, eps: -t * w / eps, lambda t, eps: 1 + _step(t, eps)
    ),
    11: _reaction(lambda t, eps: 0),
    12: _reaction(lambda t, eps: _sinh_ratio(1 + t, 2, eps)),
    13: _reaction(lambda t, eps: exp(-(1 + t) / sqrt(eps))),
    14: _reaction(lambda t, eps: exp(-(1 + t) / sqrt(eps)) + exp((t - 1) / sqrt(eps))),
    17: Entry(
        "y'' = -3*eps*y/(eps + t^2)^2",
        lambda t, y, w, eps: -3 * eps * y / (eps + t**2) ** 2,
        lambda t, eps: t / sqrt(eps + t**2),
        (-0.1, 0.1),
    ),
    18: _convection(lambda t, eps: exp(-t / eps)),
    20: Entry(
        "eps*y'' + y'^2 = 1",
        lambda t, y, w, eps: (1 - w**2) / eps,
        lambda t, eps: 1 + abs(t - 0.745) + eps * np.log((1 + exp(-2 * abs(t - 0.745) / eps)) / 2),
        (0.0, 1.0),
    ),
    21: Entry(
        "eps*y'' = y + y^2 - exp(-2*t/sqrt(eps))",
        lambda t, y, w, eps: (y + y**2 - exp(-2 * t / sqrt(eps))) / eps,
        lambda t, eps: exp(-t / sqrt(eps)),
        (0.0, 1.0),
    ),
}
_INNER_LAYERS = (0.0, 0.745)


class Result(NamedTuple):
    verdict: str  # solved, refused or wrong
    seconds: float
    error: float = np.nan
    points: int = 0

    def __str__(self) -> str:
        return f"{self.verdict:7} {self.error:7.0e} {self.points:6} {self.seconds:7.3f} s"


def _end_values(entry: Entry, eps: float) -> list[float]:
    return [float(entry.exact(t, eps)) for t in entry.interval]


def posed(number: int, eps: float, form: str) -> Any:
    entry = PROBLEMS[number]
    ends = _end_values(entry, eps)
    if form == "System":
        return fracbvp.System(
            equations=[entry.typed],
            conditions=[f"y({t!r}) = {y!r}" for t, y in zip(entry.interval, ends, strict=True)],
            interval=entry.interval,
            parameters={"eps": eps},
        )
    left, right = (fracbvp.Robin(1, 0, y) for y in ends)
    return fracbvp.Problem(
        lambda t, y, w: entry.f(t, y, w, eps),
        alpha2=2,
        interval=entry.interval,
        left=left,
        right=right,
    )


def _by_fracbvp(number: int, eps: float, form: str) -> Any:
    try:
        solution = fracbvp.solve(posed(number, eps, form), tol=TOL)
    except fracbvp.ConvergenceError:
        return None
    return solution, solution.t


def _by_scipy(number: int, eps: float) -> Any:
    entry = PROBLEMS[number]
    ends = np.array(_end_values(entry, eps))
    with np.errstate(all="ignore"):
        found = solve_bvp(
            lambda t, u: np.array([u[1], entry.f(t, u[0], u[1], eps)]),
            lambda a, b: np.array([a[0], b[0]]) - ends,
            np.linspace(*entry.interval, 11),
            np.zeros((2, 11)),
            tol=SCIPY_TOL,
            max_nodes=SCIPY_MAX_NODES,
        )
    return (lambda t: found.sol(t)[0], found.x) if found.success else None


def result(number: int, eps: float, form: str, repeats: int = 3) -> Result:
    """``form`` is one of FORMS, or SciPy. Quick solves are repeated, and the best time counts."""
    run = (
        partial(_by_scipy, number, eps)
        if form == "SciPy"
        else partial(_by_fracbvp, number, eps, form)
    )
    times: list[float] = []
    while len(times) < repeats and sum(times) < 0.2:
        start = time.perf_counter()
        found = run()
        times.append(time.perf_counter() - start)
    if found is None:
        return Result("refused", min(times))
    (y, grid), entry = found, PROBLEMS[number]
    t = probes(entry.interval, _INNER_LAYERS, grid)
    exact = entry.exact(t, eps)
    error = abs(y(t) - exact).max() / max(1, abs(exact).max())
    right = error <= (SCIPY_TOL if form == "SciPy" else TOL)
    return Result("solved" if right else "wrong", min(times), error, len(grid))


class Summary(NamedTuple):
    solved: int
    wrong: int
    time_over_scipys: float  # the median, over the cases that both solve


def compare() -> dict[str, Summary]:
    """Prints a line for each case."""
    results: dict[str, list[Result]] = {form: [] for form in (*FORMS, "SciPy")}
    print(" " * 10, *(f"| {form + ': error, points, time':32}" for form in results))
    for number in PROBLEMS:
        for eps in EPSILONS:
            for form, column in results.items():
                column.append(result(number, eps, form))
            cells = (f"| {column[-1]}" for column in results.values())
            print(f"{number:2} {eps:7g}", *cells, flush=True)
    summaries = {}
    for form, column in results.items():
        ratios = [
            ours.seconds / theirs.seconds
            for ours, theirs in zip(column, results["SciPy"], strict=True)
            if ours.verdict == theirs.verdict == "solved"
        ]
        verdicts = [case.verdict for case in column]
        solved, refused, wrong = map(verdicts.count, ("solved", "refused", "wrong"))
        summaries[form] = Summary(solved, wrong, median(ratios or [np.nan]))
        print(
            f"{form}: {solved} solved, {refused} refused, {wrong} wrong; "
            f"median time over SciPy's {summaries[form].time_over_scipys:.2f}"
        )
    return summaries


if __name__ == "__main__":
    summaries = compare()
    sys.exit(any(summaries[form].wrong for form in FORMS))
