"""Why there is no answer, in the user's terms, with only advice that could work."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress, product

import numpy as np

from .._model.equation import COMPLEX_VALUE
from .._model.posed import Posed
from .._types import Array
from . import newton
from .domain import Pole
from .equations import Equations, State, times_at
from .indicators import Assessment
from .levels import Kink
from .mesh import Points
from .piecewise import Piecewise

SINGULAR = (
    "the problem is singular, or too nearly so: it has no solution or infinitely many, as at an "
    "eigenvalue or when the conditions leave the solution undetermined. Check the conditions and "
    "parameters, or give a guess if the problem is nonlinear."
)
# Shares of the interval, at which a singular coefficient has left any layer behind.
_NEAR_AN_END = np.array([1e-8, 1e-12])
# From k = 1 on, y'' + k y'/t leaves no choice of y at 0.
STRONG = 0.99


@dataclass(eq=False)
class Refusal(Exception):
    """One way to an answer has ended. A finite estimate means that only tol was missed."""

    message: str
    curve: Piecewise
    residuals: Sequence[float]
    estimate: float = math.inf
    failure: str | None = None  # of Newton's method
    final: bool = False  # the cause lies in the problem, so no other start can help

    def __str__(self) -> str:
        return self.message


@dataclass(eq=False)
class PoleCrossed(Refusal):
    poles: Sequence[Pole] = ()


def singular(equations: Equations, state: State) -> str:
    partials = equations.partials(state)
    for index, name in enumerate(equations.posed.parameters):
        if not (partials.constants[:, index].any() or partials.condition_constants[:, index].any()):
            return (
                f"nothing changes with {name} at the curve that was tried, so the problem is "
                "singular there. Give a guess of the functions. A parameter that only moves a jump "
                "cannot be solved for."
            )
    return singular_end(equations, state) or SINGULAR


def newton_failed(equations: Equations, iterate: newton.Iterate) -> str:
    posed, state = equations.posed, iterate.state
    if iterate.failure == newton.SINGULAR:
        return singular(equations, state)
    if state.defined and (message := singular_end(equations, state)):
        return message
    if iterate.failure == newton.BLOCKED:
        return _out_of_range(posed, state.constants) or (
            f"Newton's method keeps leading to where {_no_value(posed)}. The problem may "
            "have no solution. Try a guess near the one you expect."
        )
    if iterate.failure == newton.UNDEFINED:
        values = posed.equations(equations.times, state.terms, state.constants)
        bad = equations.times.t[~np.isfinite(values).all(axis=0)]
        what = f"at t = {bad[0]:.6g}, {_no_value(posed)}" if len(bad) else "a condition is NaN"
        return f"{what}. Check it there, or give a guess inside its domain."
    return (
        f"Newton's method stalled at a residual of {iterate.residuals[-1]:.2g}. The problem "
        "may be singular or have no solution. Try a guess near the one you expect, or start "
        "from easier parameters and pass each solution on as the next guess."
    )


def _out_of_range(posed: Posed, constants: Array) -> str | None:
    for index, share in product(posed.structural, (-0.02, 0.02)):
        moved = constants.copy()
        moved[index] += share * (abs(posed.constants[index]) or 1)
        try:
            posed.layout(moved)
        except ValueError as error:
            return (
                f"Newton's method drives {posed.parameters[index]} to the end of its range, until "
                f"{error}. Try another guess. An order keeps its guess's ceiling, which sets the "
                "number of conditions."
            )
    return None


def pole(posed: Posed, t: float) -> str:
    return (
        f"the only curve found crosses a pole of {posed.subject} near t = {t:.6g}, so it is no "
        "solution, and there may be none. Try a guess that stays on one side of the pole."
    )


def leaves_domain(equations: Equations, state: State, worst: int | None = None) -> str:
    if worst is None:
        worst = int(abs(state.space.leading(state.residual)).max(axis=2).argmax())
    return (
        f"near t = {equations.times.t[worst]:.3g} the solution would have to pass where "
        f"{_no_value(equations.posed)}. There may be no solution."
    )


def thin_layer(posed: Posed, toward: int) -> str:
    return (
        f"a condition at t = {posed.interval[toward > 0]:g} is met only in a layer that thins with "
        f"the mesh: {posed.subject} is too singular there. There is no solution, or none that "
        "floating point can hold."
    )


def singular_end(equations: Equations, state: State, least: float = STRONG) -> str | None:
    """The message if a coefficient grows like ``least``/t at an end, and its term is not held at 0.

    At such a point the equation itself sets one of the conditions.
    """
    posed, space, (a, b) = equations.posed, state.space, equations.posed.interval
    factors, fields = equations.factors(space)[0], space.fields
    betas = np.array([space.layout.orders[field] - order for field, order in space.layout.terms])
    conditions = posed.condition_partials(state.samples, state.constants)
    at_zero = posed.conditions(0 * state.samples, state.constants)
    alone = conditions[((conditions != 0).sum(axis=1) == 1) & (at_zero == 0)].any(axis=0)
    held = list(compress(space.layout.samples, alone))
    for end, node in ((0, 0), (1, -1)):
        times = times_at(posed.interval, Points.at(abs(end - _NEAR_AN_END)))
        terms = state.terms[:, node, None].repeat(len(_NEAR_AN_END), axis=1)
        partials = abs(posed.equation_partials(times, terms, state.constants))
        partials = partials[:, : len(betas)] * factors[:, None]
        shares = partials / partials[:, :fields].max(axis=1, keepdims=True)
        strengths = np.nan_to_num(shares * _NEAR_AN_END ** betas[:, None]).max(axis=0).min(axis=1)
        for field, order in compress(space.layout.terms, (betas > 0) & (strengths >= least)):
            if (field, order, end) not in held:
                name = _name(posed, field, order)
                return (
                    f"the coefficient of {name} is singular (unbounded, like a 1/t term) at t = "
                    f"{(a, b)[end]:g}, where the conditions leave no solution, or infinitely many. "
                    "Such a point allows only some conditions: the centre of a sphere takes "
                    "y' = 0, not a value of y."
                )
    return None


def out_of_reach(equations: Equations, assessment: Assessment, tol: float, estimate: float) -> str:
    (a, b), mesh = equations.posed.interval, equations.mesh
    missed, advice = _missed(tol, estimate)
    if assessment.relative(assessment.floor) > assessment.relative(assessment.discretization):
        cause = "Round-off limits it: tol is too tight, or the problem nearly singular."
        return f"{missed}. {cause}{advice}"
    worst = int(assessment.by_panel.argmax())
    t, width = a + (b - a) * mesh.edges[worst], mesh.widths[worst]
    if width > 1e4 * mesh.min_width(mesh.edges[worst + 1]):
        cause = (
            f"{mesh.panels} panels do not resolve the solution, least of all near t = {t:.6g}: it "
            f"oscillates or jumps too often, or {equations.posed.subject} is noisy."
        )
    else:
        cause = (
            f"The solution is too singular near t = {t:.6g} for floating point, or does not exist."
        )
        if t and mesh.edges[worst] < 1e-6:
            cause += " Shift t so that the interval starts at 0."
    return f"{missed}. {cause}{advice}"


def at_a_kink(posed: Posed, kink: Kink, tol: float, estimate: float) -> str:
    field, order = posed.layout(np.array(posed.constants)).terms[kink.term]
    missed, advice = _missed(tol, estimate)
    return (
        f"{missed}. The solution runs along {_name(posed, field, order)} = {kink.level:g}, where "
        f"{posed.subject} ends, jumps or is infinitely steep.{advice}"
    )


def _missed(tol: float, estimate: float) -> tuple[str, str]:
    missed = f"tol = {tol:g} was not reached"
    if not estimate < 0.05:
        return missed, ""
    advice = f" Try tol = {10.0 ** math.ceil(math.log10(2 * estimate)):g}."
    return f"{missed}; the error is about {estimate:.1e}", advice


def halted(posed: Posed, x: float, growth: float, crowded: bool) -> str:
    a, b = posed.interval
    where = f"t = {a + (b - a) * x:.6g}"
    if growth > 1e6:
        return f"the solution blows up near {where}, so none exists on the whole interval."
    if crowded:
        return (
            f"the panels ran out at {where}: the solution oscillates too often, or round-off in "
            f"{posed.subject} exceeds tol."
        )
    return (
        f"the solution cannot be continued past {where}: there {_no_value(posed)}, or no longer "
        "determines the highest derivative."
    )


def derivative_name(name: str, order: float) -> str:
    if order >= 0 and float(order).is_integer():
        return name + "'" * int(order)
    return f"D^{order:g} {name}" if order > 0 else f"J^{-order:g} {name}"


def _name(posed: Posed, field: int, order: float) -> str:
    return derivative_name(posed.names[field], order) if field < len(posed.names) else "an integral"


def _no_value(posed: Posed) -> str:
    note = posed.undefined_note()
    if COMPLEX_VALUE in note:
        return f"{posed.subject} is complex, and only real values are supported{note}"
    return f"{posed.subject} is NaN or infinite{note}"
