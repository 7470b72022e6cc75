"""Why there are no eigenvalues to give, in the user's terms."""

import math
from collections.abc import Sequence

import numpy as np

from .._collocation import Equations, Refusal, State, refusals
from .._solve import MAX_TOL
from .modes import listed

NO_MORE = "The rest are lost in round-off: the problem may have no more, or be too far from normal."


class NoSpectrum(Refusal):
    """No value can be given."""


def undefined(equations: Equations, state: State) -> NoSpectrum:
    where = refusals.where_undefined(equations, state) or "in a condition"
    return NoSpectrum(
        f"a coefficient is NaN or infinite {where}{equations.posed.undefined_note()}."
    )


def singular(equations: Equations) -> NoSpectrum:
    note = refusals.singular_coefficient(equations, equations.state(np.zeros(equations.space.size)))
    return NoSpectrum(
        "the problem is singular at every value tried, or its solutions overflow there. Try "
        "another near, and check that the conditions are independent: if not, every number is an "
        f"eigenvalue.{note}"
    )


def crowded(where: complex) -> NoSpectrum:
    return NoSpectrum(
        f"the values around {listed([where], 5)} lie too close together to be told apart. Pass "
        "that number as near. If that does not help, the spectrum is continuous there."
    )


def accumulating(point: complex) -> NoSpectrum:
    return NoSpectrum(
        f"a leading term drops out at {listed([point], 5)}, so the values crowd toward that "
        "point, if there are any, and none is nearest. Pass another near, such as a number above "
        "the largest value that you want."
    )


def too_far_out(near: complex, unit: float) -> NoSpectrum:
    return NoSpectrum(
        f"near = {listed([near], 3)} is too far out to be resolved: the coefficients suggest "
        f"values of about {unit:.0e} and up."
    )


def shortfall(
    name: str,
    values: Sequence[complex],
    errors: Sequence[float],
    count: int,
    tol: float,
    cause: str,
) -> str:
    """Of the nearest values that were found, with their relative errors."""
    good = [value for value, error in zip(values, errors, strict=True) if error <= tol]
    text = f"{len(good) or 'none'} of the {count} nearest could be confirmed to tol = {tol:g}"
    text += f": {name} = {listed(good)}." if good else "."
    rough = [(v, e) for v, e in zip(values, errors, strict=True) if tol < e <= MAX_TOL / 10]
    worst = max((error for _, error in rough), default=0.0)
    if rough:
        digits = max(2, int(-math.log10(worst)))
        text += f" With errors up to {worst:.0e}: {listed([v for v, _ in rough], digits)}."
    text += " " + (
        cause
        or "Round-off limits them: tol is too tight, two values nearly share one function, or the "
        "problem is far from normal."
    )
    advice = []
    if rough and len(good) + len(rough) == len(values):
        advice.append(f"tol = {10.0 ** math.ceil(math.log10(3 * worst)):g}")
        advice[0] += f" and count = {len(values)}" * (len(values) < count)
    if leading := next((k for k, error in enumerate(errors) if not error <= tol), len(errors)):
        advice.append(f"count = {leading}")
    return f"{text} Try {', or '.join(advice)}." if advice else text
