"""Faults that only the equations' values show, found before any mesh is built."""

from itertools import product

import numpy as np

from .._errors import InputError
from .._operators import SAME_ORDER
from .._types import Array
from .kernels import not_integrable
from .posed import Layout, Posed, Times

# From an end, as shares of the interval. Between them a power shows to the second number.
_DISTANCES, _SAME_POWER = np.array([1e-20, 1e-40]), 1e-6
# Two distances that floats can still hold between t and s.
_IN_FLOATS = np.array([1e-5, 1e-10])
# Between those a logarithm doubles, so a kernel that grows by this factor is singular.
_SINGULAR = 1.5
# Where a kernel is looked at.
_INSIDE = np.array([0.137, 0.519, 0.863])


def check_unbounded_modes(posed: Posed, variable: str) -> None:
    """Each equation must stay integrable with them, and keep its own function continuous."""
    constants = np.array(posed.constants)
    layout, names = posed.layout(constants), posed.names + posed.auxiliary
    for right in (False, True):
        fields = [j for j, x in enumerate(layout.leading) if x.weight and x.right == right]
        if not fields:
            continue
        given = {j: _coefficient(posed, layout, j) for j in fields}
        faults = [
            _fault(posed, layout, right, {j: given[j] or sign for j in fields}) for sign in (1, -1)
        ]
        if faults[0] and faults[1]:
            field, consequence = faults[0]
            name, end = names[field], posed.interval[right]
            raise InputError(
                f"{name} is unbounded at {variable} = {end:g}, like the power "
                f"{-layout.leading[field].weight:g} of the distance, unless a condition rules that "
                f"out. Then {consequence} there. Write {name}({end:g}) = 0 in place of one of the "
                "conditions"
            )


def _coefficient(posed: Posed, layout: Layout, field: int) -> float:
    """Of the unbounded mode, if a condition gives it alone; else 0."""
    leading, zeros = layout.leading[field], np.zeros(len(layout.samples))
    constants = np.array(posed.constants)
    slopes, values = posed.condition_partials(zeros, constants), posed.conditions(zeros, constants)
    for index, (own, operator, point) in enumerate(layout.samples):
        reads_it = abs(operator.net_order + leading.weight) <= SAME_ORDER
        if own == field and reads_it and point == posed.interval[leading.right]:
            for row, value in zip(slopes, values, strict=True):
                if row.nonzero()[0].tolist() == [index]:
                    return float(-value / row[index])
    return 0.0


def _fault(
    posed: Posed, layout: Layout, right: bool, coefficients: dict[int, float]
) -> tuple[int, str] | None:
    """The field to blame, and what follows from its mode."""
    (x, times), pattern = posed.near_end(right, _DISTANCES), posed.pattern
    terms = np.ones((len(layout.terms), len(_DISTANCES)))
    for index, (field, operator) in enumerate(layout.terms):
        if field in coefficients:
            mode = operator.of_powers(layout.leading[field].modes[:1], x)[:, 0]
            terms[index] = coefficients[field] * mode
    partials = posed.equation_partials(times, terms, np.array(posed.constants))
    leads = partials[pattern.equations == pattern.columns]
    for slope, equation, term in zip(partials, pattern.equations, pattern.columns, strict=True):
        if term >= len(terms) or (field := layout.terms[term].field) not in coefficients:
            continue
        own, far_and_near = layout.leading[equation], abs(slope * terms[term] / leads[equation])
        if not (leads[equation].all() and far_and_near.all()):
            continue
        power = np.log(far_and_near[1] / far_and_near[0]) / np.log(x[1] / x[0])
        if np.isinf(far_and_near).any() or power <= _SAME_POWER - 1:
            return field, f"{posed.subject} cannot be integrated"
        smoothing = own.order + own.weight * (own.right == right)
        if equation < layout.count and power < 0 and power + smoothing <= _SAME_POWER:
            return field, f"{posed.names[equation]} has no value"
    return None


def check_kernels(posed: Posed, variable: str) -> None:
    """Each must be integrable on the diagonal, at its limits, and where a linear part vanishes."""
    a, b = posed.interval
    t, steps = a + (b - a) * _INSIDE[:, None], (b - a) * np.append(_IN_FLOATS, _DISTANCES)
    for coupling in posed.layout(np.array(posed.constants)).couplings:
        if not coupling.is_integral:
            continue
        times, reads = (t, t, 0 * t), np.cos(np.arange(1.0, len(coupling.terms) + 1) / 7)
        cuts = [t, *(at + 0 * t for at, _ in coupling.points(times))]
        low, high = np.sort(cuts[1:3], axis=0)
        for cut, way in product(cuts, (1, -1)):
            inside = (cut >= low) & (cut < high) if way > 0 else (cut > low) & (cut <= high)
            inputs = [*times, cut + way * steps, cut, 0 * cut, way * steps, *reads]
            farthest, last_seen, far, near = abs(coupling.integrand(inputs, False)[0]).T
            powers = np.log(near / far) / np.log(steps[3] / steps[2])
            if (
                posed.opaque
                and (inside[:, 0] & ~np.isfinite(far) & (last_seen > _SINGULAR * farthest)).any()
            ):
                raise InputError(
                    f"{coupling.formulas.text}: the kernel is singular, and a Python function of "
                    f"{variable} and s cannot tell them apart closely enough. Type the singular "
                    f"factor as a formula, or pass the function {variable} - s"
                )
            for row in (inside[:, 0] & (far > 0) & (powers <= _SAME_POWER - 1)).nonzero()[0]:
                where = (
                    "the diagonal"
                    if cut is t
                    else f"the point {cut[row, 0]:.4g} at {variable} = {t[row, 0]:.4g}"
                )
                raise InputError(f"{coupling.formulas.text}: {not_integrable(powers[row], where)}")


def check_first_kind(posed: Posed) -> None:
    """Two integrals of one order, from the two ends, must act with the same sign.

    With opposite signs the equation has one more free solution, and so needs one more condition
    (Samko, Kilbas and Marichev, Fractional Integrals and Derivatives, 1993, section 30).
    """
    constants, pattern = np.array(posed.constants), posed.pattern
    if not (layout := posed.layout(constants)).first_kind:
        return
    t = np.linspace(*posed.interval, 65)[1:-1]
    partials = posed.equation_partials(
        Times(t, t, 0 * t), np.ones((len(layout.terms), len(t))), constants
    )
    entries = dict(zip(zip(pattern.equations, pattern.columns, strict=True), partials, strict=True))
    for field, name in enumerate(posed.names + posed.auxiliary):
        factors = dict[tuple[float, bool], Array]()
        for (equation, column), values in entries.items():
            if equation != field or entries[field, field].any() or column >= len(layout.terms):
                continue
            term = layout.terms[column]
            inner = 1 if term.field == field else -entries.get((term.field, field), 0 * t)
            beta, right, *_ = layout.kernel(term)
            if beta and np.any(inner):
                factors[round(beta, 12), right] = (
                    factors.get((round(beta, 12), right), 0) + values * inner
                )
        least = min(factors, default=(0, False))[0]
        if np.any(factors.get((least, False), 0) * factors.get((least, True), 0) < 0):
            raise InputError(
                f"the highest terms of {name} from the two ends act against each other, which "
                "changes the number of conditions. Of such sums, only the fractional Laplacian is "
                "supported, as the one derivative of its function. For diffusion, give both ends "
                "weights of one sign"
            )
