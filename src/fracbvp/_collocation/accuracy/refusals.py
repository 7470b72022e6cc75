"""Why there is no answer. Each cause is a type, and its message states only what was measured."""

import math
from collections.abc import Sequence
from itertools import product
from typing import ClassVar

import numpy as np

from ..._model.equation import COMPLEX_VALUE
from ..._model.posed import Posed
from ..._types import Array
from ..discrete.piecewise import Piecewise
from ..newton.equations import Equations, State
from ..newton.iteration import Failure, Iterate
from ..newton.units import sizes_of
from .bound import Bound
from .discontinuities import Crossing
from .ends import Fault

# A larger error is no tol to advise.
WORTH_TRYING = 0.1
# A panel this narrow has been graded toward its edge.
_GRADED = 1e-9
# A Jacobian from differences cannot tell a larger response from an infinite one.
_NEARLY_SINGULAR = 1e7
_CHECK = "Check the conditions and parameters"


class Refusal(Exception):
    """One way to an answer has ended.

    Attributes:
        cause: a sentence or two. ``advice`` follows it in the message.
        estimate: finite if the curve is a solution, and only tol was missed.
        weight: how much this kind says about the problem, rather than about the search.
        takes_guess: whether the advice is to give one.
    """

    weight: ClassVar[int] = 1
    takes_guess: ClassVar[bool] = False

    def __init__(
        self,
        cause: str,
        curve: Piecewise | None = None,
        advice: str = "",
        estimate: float = math.inf,
    ) -> None:
        super().__init__(f"{cause} {advice}".rstrip())
        self.cause, self.curve, self.estimate = cause, curve, estimate
        self.residuals: Sequence[float] = [math.inf]


class Stalled(Refusal):
    """Newton's method found no better iterate."""

    takes_guess = True


class Undefined(Refusal):
    """The equations have no value at the start."""

    weight, takes_guess = 0, True


class Blocked(Undefined):
    """Newton's method keeps leaving the equations' domain."""

    weight = 1


class SingularJacobian(Refusal):
    """At an iterate, which need be no solution."""

    weight, takes_guess = 0, True


class Singular(SingularJacobian):
    """At a curve that meets the equations: it does not pin a solution down."""

    weight = 2


class NotIsolated(Singular):
    """The linearisation does not hold over the curve's error."""


class CrossesPole(Refusal):
    weight, takes_guess = 2, True
    crossing: Crossing | None = None


class LeavesDomain(Refusal):
    weight = 3


class SingularEnd(Refusal):
    weight = 3


class Halted(Refusal):
    """An initial value problem cannot be continued."""

    weight = 2


class Crawls(Halted):
    """It could be, but on too many panels."""


class Unresolved(Refusal):
    """The error stopped falling, or the panels ran out."""


class RoundOff(Refusal):
    weight = 2


class TooLarge(Refusal):
    weight = 4


def most_telling(found: Sequence[Refusal]) -> Refusal:
    """One that only missed tol comes first. Of equal ones, the earliest."""
    return min(found, key=lambda refusal: (refusal.estimate, -refusal.weight))


def newton_failed(equations: Equations, iterate: Iterate[State]) -> Refusal:
    posed, state = equations.posed, iterate.state
    guess = "Try a guess near the solution that you expect"
    if iterate.failure is Failure.SINGULAR:
        found = singular(equations, state)
        return found if posed.linear else SingularJacobian(str(found), state.curve)
    if iterate.failure is Failure.BLOCKED:
        cause = f"Newton's method found no solution: it keeps leading to where {no_value(posed)}."
        return Blocked(_out_of_range(posed, state.constants) or cause, state.curve, f"{guess}.")
    if iterate.failure is Failure.UNDEFINED:
        where = where_undefined(equations, state)
        cause = f"{where}, {no_value(posed)}." if where else "a condition is NaN."
        return Undefined(cause, state.curve, "Check it there, or give a guess inside its domain.")
    linear, residual = equations.linearisation(state), iterate.residuals[-1]
    units, step = linear.units.balanced, linear.factors.correction(state.x, state.residual)
    force = (linear.jacobian.typical * units[linear.jacobian.owners]).max()
    cause = f"Newton's method found no solution: it stalled at a residual of {residual:.2g}"
    if (sizes_of(state.space, step) / units).max() * force > _NEARLY_SINGULAR * residual:
        cause += ", where the linearised problem is singular or ill-conditioned"
    advice = f"{guess}, or start from easier parameters and pass each solution on as a guess."
    # A wild iterate can make a coefficient look singular, so that must hold without the curve too.
    bare = equations.state(np.where(state.space.owners < state.space.fields, 0, state.x))
    hint = singular_coefficient(equations, state)
    hint *= bool(hint) and bare.defined and hint == singular_coefficient(equations, bare)
    return Stalled(f"{cause}.{hint}", state.curve, advice)


def where_undefined(equations: Equations, state: State) -> str:
    bad = ~np.isfinite(state.space.leading(state.residual)).all(axis=2).ravel()
    return f"at t = {equations.times.t[bad][0]:.6g}" if bad.any() else ""


def _out_of_range(posed: Posed, constants: Array) -> str | None:
    for index, share in product(posed.structural, (-0.02, 0.02)):
        moved = constants.copy()
        moved[index] += share * (abs(constants[index]) or 1)
        try:
            posed.layout(moved)
        except ValueError as error:
            return (
                f"Newton's method drives {posed.parameters[index]} to the end of its range, until "
                f"{error}. An order keeps its guess's ceiling, which sets the number of conditions."
            )
    return None


def singular(equations: Equations, state: State) -> Refusal:
    jacobian, samples = equations.jacobian(state), len(state.samples)
    for index, name in enumerate(equations.posed.parameters):
        own = jacobian.values[jacobian.owners == state.space.fields + index]
        if not (own.any() or jacobian.conditions[:, samples + index].any()):
            return Singular(
                f"nothing changes with {name} at the curve that was tried, so there the problem is "
                f"singular and {name} undetermined.",
                state.curve,
                "Give a guess of the functions. A parameter that only moves a jump cannot be "
                "solved for.",
            )
    return Singular(
        "the problem is singular, or too ill-conditioned for floating point: rounding errors alone "
        "leave the solution undetermined. That happens at an eigenvalue, if the conditions leave "
        f"something free, or if a disturbance can grow.{singular_coefficient(equations, state)}",
        state.curve,
        _CHECK + ("." if equations.posed.linear else ", or give a guess."),
    )


def singular_coefficient(equations: Equations, state: State) -> str:
    """A sentence on a coefficient that the nodes nearest to an end show to be so, or nothing."""
    jacobian, posed = equations.jacobian(state), equations.posed
    ratios = abs(jacobian.values / jacobian.values[jacobian.diagonal][jacobian.pattern.equations])
    for t, (first, second) in zip(
        state.space.mesh.t(state.space.mesh.edges[[0, -1]]), [(0, 1), (-1, -2)], strict=True
    ):
        # The second node is five times as far from the end.
        for entry in (ratios[:, first] > 4 * ratios[:, second]).nonzero()[0]:
            name = term_name(posed, state, jacobian.pattern.columns[entry])
            return (
                f" The coefficient of {name} is singular at t = {t:g}. {bounded_advice(posed, t)}"
            )
    return ""


def unmet_condition(equations: Equations, state: State, residual: float) -> Refusal:
    cause = f"the curve that was found misses a condition by {residual:.2g}, so it is no solution."
    return Stalled(cause + singular_coefficient(equations, state), state.curve, f"{_CHECK}.")


def not_isolated(state: State) -> Refusal:
    return NotIsolated(
        "a curve meets the equations to within rounding, but their slopes change too much within "
        "its error to show a solution near it. The problem is singular there or ill-conditioned, "
        "as at a multiple root, at a fold, or where a term has levelled off.",
        state.curve,
        f"{_CHECK}, or give a guess.",
    )


def crosses_pole(equations: Equations, state: State, crossing: Crossing) -> Refusal:
    refusal = CrossesPole(
        f"the only curve found crosses a pole of {equations.posed.subject} near t = "
        f"{crossing.t:.6g}, so it is no solution.",
        state.curve,
        "Try a guess that stays on one side of the pole.",
    )
    refusal.crossing = crossing
    return refusal


def leaves_domain(equations: Equations, state: State, node: int) -> Refusal:
    return LeavesDomain(
        f"near t = {equations.times.t[node]:.3g} the curve that was found would have to pass where "
        f"{no_value(equations.posed)}, so it is no solution.",
        state.curve,
    )


def singular_end(equations: Equations, state: State, fault: Fault) -> Refusal:
    posed, where = equations.posed, f"t = {fault.t:g}"
    if fault.term is not None:
        return SingularEnd(
            f"the coefficient of {term_name(posed, state, fault.term)} is singular at {where}, and "
            "the curve meets its conditions only in a layer that thins with the mesh, so it is no "
            "solution.",
            state.curve,
            "Such a point allows only some conditions: the centre of a sphere takes y' = 0, not a "
            f"value of y. {bounded_advice(posed, fault.t)}",
        )
    return SingularEnd(
        f"{posed.subject} grows like the power {fault.power:.3g} of the distance from {where}. "
        "That is too singular for the function, and the derivatives that the conditions read, to "
        "be continuous there. The curve has a layer that thins with the mesh, and is no solution.",
        state.curve,
    )


def bounded_advice(posed: Posed, t: float) -> str:
    return f"In a System, bounded({posed.names[0]}({t:g})) asks for the solution that stays finite."


def uncontrolled(state: State, panel: int) -> Refusal:
    t = state.space.mesh.t(state.space.mesh.at(np.array([0.5]))[panel, 0])
    return Singular(
        f"the problem is ill-conditioned: near t = {t:.3g} a disturbance grows faster than the "
        "mesh can follow, and no condition holds it in check.",
        state.curve,
        "A growing solution needs a condition on the side where it is large.",
    )


def thin_layer(state: State, panel: int, stiffness: float) -> Refusal:
    mesh = state.space.mesh
    width, t = mesh.widths[panel] * mesh.unit / stiffness, mesh.t(mesh.edges[-int(panel > 0)])
    cause = f"the linearised equation has a layer of width {width:.0e} at t = {t:g}"
    return Unresolved(f"{cause}, which the mesh cannot follow.", state.curve)


def unresolved(state: State, bound: Bound, tol: float, estimate: float) -> Refusal:
    missed, advice = _missed(tol, estimate)
    return Unresolved(f"{missed}. {where_unresolved(state, bound)}", state.curve, advice, estimate)


def where_unresolved(state: State, bound: Bound) -> str:
    mesh, worst = state.space.mesh, int(bound.by_panel.argmax())
    edge = mesh.edges[worst + mesh.at_anchor[worst + 1]]
    t, width = float(mesh.t(edge)), mesh.widths[worst]
    if width > _GRADED:
        cause = f"{mesh.panels} panels do not resolve the solution, least of all near t = {t:.6g}."
        if (radians := bound.modes.waves().sum()) > mesh.panels:
            cause += f" The linearised equation oscillates through {radians:.1g} radians."
        return cause
    cause = f"The error is made at t = {t:.6g}, on a scale below {width * mesh.unit:.0e}."
    if not mesh.exact and t and width < 10 * mesh.min_width(edge):
        cause += " Floats are too sparse there. Shift t so that this point is 0."
    return cause


def ill_conditioned(curve: Piecewise, floor: float) -> Refusal:
    return Singular(
        "the problem is ill-conditioned: already on the way to it from an easier one, rounding "
        f"errors move the solution by {floor:.0e} of its size.",
        curve,
        "A condition that pins down what is nearly free, such as a layer's place, would help.",
    )


def round_off(state: State, tol: float, estimate: float) -> Refusal:
    missed, advice = _missed(tol, estimate)
    cause = "Round-off limits it: tol is too tight, or the problem nearly singular."
    return RoundOff(f"{missed}. {cause}", state.curve, advice, estimate)


def _missed(tol: float, estimate: float) -> tuple[str, str]:
    missed = f"tol = {tol:g} was not reached"
    if not 2 * estimate <= WORTH_TRYING:
        return missed, ""
    advice = f"Try tol = {10.0 ** math.ceil(math.log10(2 * estimate)):g}."
    return f"{missed}; the error is about {estimate:.1e}", advice


def term_name(posed: Posed, state: State, term: int) -> str:
    terms, names = state.space.layout.terms, posed.names + posed.auxiliary
    if term >= len(terms) or terms[term].field >= len(names):
        return "a constant" if term >= len(terms) else "an integral"
    return terms[term].operator.written(names[terms[term].field])


def no_value(posed: Posed) -> str:
    note = posed.undefined_note()
    if COMPLEX_VALUE in note:
        return f"{posed.subject} is complex, and only real values are supported{note}"
    return f"{posed.subject} is NaN or infinite{note}"
