"""``eigenvalues``: it checks the arguments, and turns the outcome into modes or an error."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from numbers import Complex, Integral
from typing import Any

import numpy as np

from .._checks import finite_number
from .._collocation import (
    POINTS,
    Mesh,
    Refusal,
    Space,
    Workspace,
    as_solution,
    first_mesh,
    refined,
    within_memory,
)
from .._errors import InputError, shortened
from .._formula.algebra import build, substituted
from .._formula.program import Program
from .._formula.tree import IMAGINARY, literal, symbol
from .._model.interval import Cut
from .._model.linearity import check_eigenproblem
from .._model.lowering import lowered
from .._model.posed import Posed
from .._model.solution import ConvergenceError
from .._model.system import System, is_half_line, parameter_named, understood
from .._solve import DEFAULT_TOL, MAX_TOL, checked_breakpoints, checked_tol
from .._solving import solving
from .._types import Array
from .clusters import groups
from .failures import shortfall, too_far_out
from .frozen import Frozen
from .functions import standard_basis
from .half_line import on_half_line
from .modes import Modes
from .pencil import Pencil
from .polishing import Mode
from .survey import Outcome, Survey

MAX_COUNT = 200
# A loose tol must not split a double eigenvalue in two.
_LOOSEST_GOAL = 1e-8
# These bound the time of a failure, in unknowns: on one mesh, and on all meshes together.
_MAX_SIZE, _MAX_WORK, _MEMORY_COST = 150_000, 400_000, 5
# In the pencil's unit. From here on, a failure is put down to ``near``.
_FAR_OUT = 1e12


def eigenvalues(
    system: System,
    name: str,
    *,
    count: int = 5,
    near: complex = 0,
    tol: float | None = None,
    breakpoints: Sequence[float] = (),
) -> Modes:
    """The values of a parameter at which a linear, homogeneous system has a solution other than 0.

    Args:
        system: the parameter must enter as a polynomial, in its equations or its conditions. They
            may be complex, with ``i``.
        name: the parameter's. Its value in the system is ignored.
        count: how many, from 1 to 200. A double value counts twice. Fewer come back only if there
            are no more, as when the parameter stands in the conditions alone.
        near: those nearest to this real or complex number are found. Of two that are equally
            near, the one with the lower imaginary part, or else real part, comes first.
        tol: the bound on each value's relative error, from 1e-14 to 0.1; by default 1e-10. For a
            value at or near 0, it is relative to 1/100 of the distance to the next.
        breakpoints: points around a feature of a Python function that is too narrow to be found.

    Raises:
        ValueError, TypeError: an argument is wrong, or the system has no eigenvalue.
        ConvergenceError: not all the values could be confirmed. The message says which could.
    """
    if not isinstance(system, System):
        raise TypeError(f"system must be a System, with named parameters, got {shortened(system)}")
    if not isinstance(name, str):
        raise TypeError(f"name must be a parameter's name, got {shortened(name)}")
    count, near = _checked_count(count), _checked_near(near)
    tol = DEFAULT_TOL if tol is None else checked_tol(tol)
    inner = checked_breakpoints(breakpoints, system)
    check_eigenproblem(system, name)
    name = parameter_named(system, name)

    with solving():
        search = partial(_found, name=name, near=near, count=count, breakpoints=inner)
        return (
            on_half_line(system, search, tol, inner)
            if is_half_line(system)
            else search(system, tol)[0]
        )


def _found(
    system: System, tol: float, name: str, near: complex, count: int, breakpoints: Sequence[float]
) -> tuple[Modes, list[Mode]]:
    inner = [t for t in breakpoints if t < system.interval[1]]
    base = lowered(system, [name], pencil=True)
    if not base.is_linear_without(0):
        raise InputError(
            f"eigenvalues needs {name} outside any kernel, as a factor of the integral, and no "
            "coefficient that is itself an integral: work such a coefficient out"
        )
    try:
        with within_memory():
            outcome, space = _searched(base, near, count, tol, inner)
    except Refusal as failure:
        raise ConvergenceError(f"the search for eigenvalues failed: {failure}") from None
    if not outcome.meets(tol):
        values, errors = _settled(outcome.modes)
        message = shortfall(name, values.tolist(), errors.tolist(), count, tol, outcome.cause)
        raise ConvergenceError(message)
    if not outcome.modes:
        raise InputError(
            f"the system has no eigenvalue {name} (or, from a singular point, no isolated "
            "one), as when all the conditions are initial values"
        )
    return _as_modes(system, base, outcome, space), outcome.modes


def _searched(
    base: Posed, near: complex, count: int, tol: float, breakpoints: Sequence[float]
) -> tuple[Outcome, Space]:
    """The core's refinement, led by the eigenfunctions."""
    posed, workspace = Frozen(base), Workspace()
    mesh = first_mesh(posed, np.array(posed.constants), breakpoints).broadened(count // 2)
    layout, work = posed.layout(np.array(posed.constants)), 0
    shift = near = complex(near) if base.is_complex else near
    cost = POINTS * len(layout.leading) * (1 if layout.is_local else _MEMORY_COST)

    def solve_on(mesh: Mesh) -> Survey:
        nonlocal shift, work
        survey = Survey(Pencil(base, mesh, workspace), near, count, shift)
        shift, work = survey.search.shift, work + cost * mesh.panels
        return survey

    def may_go_on(mesh: Mesh) -> bool:
        return cost * mesh.panels <= min(_MAX_SIZE, _MAX_WORK - work)

    try:
        survey, resolved = refined(posed, solve_on, mesh, min(tol / 2, _LOOSEST_GOAL), may_go_on)
        return survey.outcome(tol, resolved), survey.pencil.space
    except Refusal:
        if abs(near) >= _FAR_OUT * (unit := Pencil(base, mesh, workspace).unit()):
            raise too_far_out(near, unit) from None
        raise


def _checked_count(count: Any) -> int:
    if isinstance(count, bool) or not isinstance(count, Integral):
        raise TypeError(f"count must be an integer, got {shortened(count)}")
    if not 1 <= int(count) <= MAX_COUNT:
        raise ValueError(f"count must lie between 1 and {MAX_COUNT}, got {count}")
    return int(count)


def _checked_near(near: Any) -> complex:
    """A float if it is real, which keeps the search in real arithmetic."""
    if isinstance(near, np.ndarray) and near.ndim == 0:
        near = near.item()
    if isinstance(near, bool) or not isinstance(near, Complex):
        raise TypeError(f"near must be a real or complex number, got {shortened(near)}")
    real, imag = finite_number("near", near.real), finite_number("near", near.imag)
    return complex(real, imag) if imag else real


def _settled(modes: list[Mode]) -> tuple[Array, Array]:
    """The values, and their relative errors.

    Values that agree within their errors become one, and a part that is 0 within them becomes 0.
    """
    values = np.array([mode.value for mode in modes], dtype=complex)
    errors = np.array([mode.error for mode in modes])
    scales = np.array([mode.scale for mode in modes])
    blurs = np.where(errors <= MAX_TOL * scales, errors, 0)
    for members in groups(values, blurs):
        mean, blur = values[members].mean(), blurs[members].max()
        parts = [part if abs(part) > blur else 0 for part in (mean.real, mean.imag)]
        values[members] = complex(*parts)
    return values, errors / scales


def _as_modes(system: System, base: Posed, outcome: Outcome, space: Space) -> Modes:
    name = base.parameters[0]
    modes, count = outcome.modes + outcome.spare, len(outcome.modes)
    values, errors = _settled(modes)
    functions = {}
    for members in groups(values, np.zeros(len(values))):
        value, vectors = values[members[0]].item(), np.array([modes[k].x for k in members])
        is_real = not (value.imag or base.is_complex)
        basis = standard_basis(space, vectors, is_real, isinstance(system.interval, Cut))
        estimate = max(modes[k].function_error(np.array([x.value for x in modes])) for k in members)
        for k, x in zip(members, basis, strict=True):
            functions[k] = as_solution(system, Frozen(base), space.unpack(x), [], estimate)
            functions[k].parameters = _parameters_at(system, name, value)
    values = values[:count] if values[:count].imag.any() else values[:count].real.copy()
    estimate, scales = float(errors[:count].max()), [mode.scale for mode in outcome.modes]
    return Modes(name, values, [functions[k] for k in range(count)], estimate, scales)


def _parameters_at(system: System, name: str, value: complex) -> dict[str, Any]:
    """Those that depend on the eigenvalue follow it, unless they have no value there."""
    trees = understood(system).statement.parameters.in_terms_of({name: symbol(name)})
    own, found = value if value.imag else value.real, {}
    for other, tree in trees.items():
        with suppress(TypeError):  # a function that takes only real numbers
            parts = build("+", literal(own.real), build("*", symbol(IMAGINARY), literal(own.imag)))
            found[other] = Program(substituted([tree], {name: parts}), []).rows([])[0].item()
    return {other: x for other, x in found.items() if np.isfinite(x)} | {name: own}
