"""A measure's text. Most are typed like a side of a condition; ``max|u|`` is the one exception."""

import re
from typing import NamedTuple

import numpy as np

from .._errors import InputError, unknown
from .._formula.printing import latex, latex_name, printed_number
from .._formula.typography import name_among, plain_name
from .solution import Solution, absolute_error, error_scale, truncation_of, weighted
from .system import System, function_names, understood

_MAX_PEAKS, _ZOOMS, _ZOOM_POINTS = 32, 5, 33
# A power of t that is still rising has at most about this many times its last doubling to go.
_UNREACHED = 10


class Measured(NamedTuple):
    value: float
    error: float  # absolute


def default_measure(system: System) -> str:
    return f"max|{function_names(system)[0]}|"


def value_at(name: str, t: float, primes: int = 0) -> str:
    return name + "'" * primes + f"({printed_number(t)})"


def largest_of(system: System, text: str) -> str | None:
    """The function that ``max|u|`` names."""
    if not (found := re.fullmatch(r"max(?:\|(\w+)\||\(abs\((\w+)\)\))", "".join(text.split()))):
        return None
    names = function_names(system)
    if name := name_among(plain_name(found[1] or found[2]), names):
        return name
    raise InputError(f"measure: {unknown('function', found[1] or found[2], names)}")


def latex_measure(system: System, text: str) -> str:
    """For math mode."""
    if name := largest_of(system, text):
        return rf"\max|{latex_name(name)}|"
    tree = understood(system).statement.number_from("measure", text).tree
    return latex(tree, system.variable, system.interval)


def values_at(function: Solution, t: np.ndarray) -> list[Measured]:
    """Of one function, whose estimate holds everywhere."""
    weights, values = weighted(function, t)
    values = values if (weights == 1).all() else function(t)
    with np.errstate(all="ignore"):
        return [*map(Measured, values.tolist(), (absolute_error(function) / weights).tolist())]


def parameter_of(solution: Solution, name: str) -> Measured:
    """One that was solved for."""
    value = solution.parameters[name]
    return Measured(value, solution.error_estimate * max(1, abs(value)))


def largest(function: Solution) -> Measured:
    """Of an unbounded function, with its weight. Each peak that may be it is closed in on."""
    t, sizes = function.t, abs(weighted(function, function.t)[1])
    unreached = 0.0
    if truncation_of(function):  # it may go on growing beyond what can be read
        rise = sizes.max() - sizes[t <= (t[0] + t[-1]) / 2].max()
        # However small it still is, a rise by such a share shows no sign of ending.
        is_steep = _UNREACHED * rise > sizes.max() and rise > function.error_estimate
        unreached = np.inf if is_steep else _UNREACHED * rise
    around = np.pad(sizes, 1)
    peaks = (
        (sizes >= around[:-2]) & (sizes >= around[2:]) & (sizes >= 0.9 * sizes.max())
    ).nonzero()[0]
    peaks = peaks[np.argsort(-sizes[peaks])[:_MAX_PEAKS]]
    low, high = t[np.maximum(peaks - 1, 0)], t[np.minimum(peaks + 1, len(t) - 1)]
    for _ in range(_ZOOMS):
        t = np.linspace(low, high, _ZOOM_POINTS, axis=1)
        sizes = abs(weighted(function, t.ravel())[1]).reshape(t.shape)
        best, step = t[np.arange(len(t)), sizes.argmax(axis=1)], t[:, 1] - t[:, 0]
        low, high = np.maximum(best - step, low), np.minimum(best + step, high)
    return Measured(float(sizes.max()), function.error_estimate * error_scale(sizes) + unreached)
