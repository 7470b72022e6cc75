"""First iterates for Newton's method."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np
from scipy.linalg import lstsq

from .._model.posed import Posed
from .._types import Array
from .domain import Domain
from .equations import Equations, in_user_units, times_at, unit_layout
from .integrals import integral_matrices, taylor_matrix
from .mesh import Mesh
from .newton import damped_newton
from .piecewise import Piecewise
from .variants import AtItsGuess

# Smooths the fit to a guess enough to keep its derivatives tame.
_RIDGE = 1e-6
# A guess is followed to about this relative accuracy, on at most this many panels.
_FIT_ACCURACY, _MAX_FIT_PANELS = 1e-3, 48


@dataclass(frozen=True, eq=False)
class Guess:
    """By field, numbers or functions of an array of t; or a whole earlier iterate."""

    functions: Mapping[int, float | Callable[[Array], Array]] = field(default_factory=dict)
    curve: Piecewise | None = None

    def __bool__(self) -> bool:
        return bool(self.functions) or self.curve is not None


def starts(equations: Equations, guess: Guess) -> Iterator[Array]:
    posed = equations.posed
    free = posed.parameters and not posed.linear and guess.curve is None
    plain = plain_starts(equations, guess)
    held = islice(_with_parameters_held(equations, guess), 1 if free else 0)
    yield from chain(plain, held) if guess else chain(held, plain)


def _with_parameters_held(equations: Equations, guess: Guess) -> Iterator[Array]:
    """The parameters' guesses are of use only beside functions that fit them."""
    held = equations.of(AtItsGuess(equations.posed))
    for x in plain_starts(held, guess):
        if (state := held.state(x)).defined:
            found = damped_newton(held, state, Domain(held.posed), 1e-3, lambda: True)
            if not found.failure and held.space.leading(found.state.x).any():
                yield found.state.x


def plain_starts(equations: Equations, guess: Guess) -> Iterator[Array]:
    """The guess alone if there is one, since another start might find another solution."""
    posed, space = equations.posed, equations.space
    if guess.curve is not None:
        yield space.pack(guess.curve)
        return

    def start(taylor: list[Array]) -> Array:
        v = np.zeros((space.mesh.panels, space.mesh.points, space.fields))
        for index, function in guess.functions.items():
            taylor[index], v[:, :, index] = fitted[index] or (flat(function)[index], 0)
        return _settled(equations, polynomial(equations, taylor, v))

    def flat(value: object) -> list[Array]:
        return [np.eye(1, count)[0] * value for count in space.counts]

    fitted = {
        index: _fitted(equations, index, function) if callable(function) else None
        for index, function in guess.functions.items()
    }
    yield start(flat(0))
    if len(guess.functions) == space.functions or posed.linear:
        return
    through_ends = meeting_conditions(posed, space.counts)
    if any(part.any() for part in through_ends):
        yield start(through_ends)
    yield start(flat(1))
    yield start(flat(-1))


def polynomial(equations: Equations, taylor: list[Array], v: Array) -> Array:
    """The unknowns of the curve with these coefficients at 0 and this v."""
    space, constants = equations.space, np.array(equations.posed.constants, dtype=float)
    if not (v.any() or any(part.any() for part in taylor)):
        return np.append(np.zeros(space.size - len(constants)), constants)
    rows = [part[None] for part in taylor]
    return space.pack(Piecewise(space.mesh, space.layout.orders, v, rows, constants))


def meeting_conditions(posed: Posed, counts: list[int]) -> list[Array]:
    """The Taylor coefficients that, with v = 0, come nearest to meeting the conditions."""
    constants = np.array(posed.constants, dtype=float)
    samples, bounds = unit_layout(posed, constants).samples, np.cumsum([0, *counts])
    matrix = np.zeros((len(samples), bounds[-1]))
    for row, (index, order, x) in zip(matrix, samples, strict=True):
        row[bounds[index] : bounds[index + 1]] = taylor_matrix(counts[index], order, np.array([x]))
    matrix *= in_user_units(posed.interval, [sample.order for sample in samples])[:, None]
    best, least = np.zeros(bounds[-1]), np.inf
    for value in (0.0, 1.0):  # a nonlinear condition may be flat or undefined at 0
        coefficients = np.full(bounds[-1], value)
        for _ in range(30):
            unmet = posed.conditions(matrix @ coefficients, constants)
            partials = posed.condition_partials(matrix @ coefficients, constants)
            jacobian = partials[:, : len(samples)] @ matrix
            if not (np.isfinite(unmet).all() and np.isfinite(jacobian).all()):
                break
            rows = abs(jacobian).max(axis=1)
            rows[rows == 0] = 1
            columns = abs(jacobian / rows[:, None]).max(axis=0)
            columns[columns == 0] = 1
            step = lstsq(jacobian / rows[:, None] / columns, -unmet / rows, cond=1e-13)[0] / columns
            coefficients = coefficients + step
            if abs(step).max() <= 1e-14 * abs(coefficients).max():
                if (miss := abs(unmet / rows).max()) < least / 2:
                    best, least = coefficients, miss
                break
        if best.any() or least == 0:
            break
    return np.split(best, bounds[1:-1])


def following(mesh: Mesh, interval: tuple[float, float], guess: Guess) -> Mesh:
    """The mesh, cut until it can follow the guess."""
    functions = [function for function in guess.functions.values() if callable(function)]
    while functions:
        t = times_at(interval, mesh.nodes).t
        values = np.array([function(t) for function in functions])
        last = values.reshape(len(values), mesh.panels, -1) @ mesh.rule.to_legendre[-2:].T
        rough = abs(last).max(axis=2) > _FIT_ACCURACY * abs(values).max(axis=1, keepdims=True)
        rough = rough.any(axis=0) & (mesh.widths > 1e-6)
        finer = mesh.with_edges((mesh.edges[:-1] + mesh.widths / 2)[rough])
        if not mesh.panels < finer.panels <= _MAX_FIT_PANELS:
            break
        mesh = finer
    return mesh


def _fitted(
    equations: Equations, index: int, function: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """Least squares, with a small penalty on what v does within each panel."""
    mesh, space = equations.mesh, equations.space
    order, count = space.layout.orders[index], space.counts[index]
    coarse = mesh
    if mesh.panels > 2 * _MAX_FIT_PANELS:  # the fit is dense
        edges = mesh.edges[np.linspace(0, mesh.panels, _MAX_FIT_PANELS).astype(int)]
        coarse = Mesh(edges, mesh.points, edges[:1])
    values = function(times_at(equations.posed.interval, coarse.nodes).t)
    scaling = np.maximum(coarse.widths, 1e-6).repeat(coarse.points) ** -min(order, 2)
    integrals = integral_matrices(coarse.edges, coarse.points, [order], coarse.nodes)[0]
    matrix = np.hstack([taylor_matrix(count, 0, coarse.nodes.x), integrals * scaling])
    penalty = _RIDGE * np.eye(matrix.shape[1])[count:]
    sides = np.append(values, np.zeros(len(penalty)))
    found = lstsq(np.vstack([matrix, penalty]), sides, lapack_driver="gelsy")[0]
    v = (found[count:] * scaling).reshape(coarse.panels, -1, 1)
    curve = Piecewise(coarse, (order,), v, [], found[:0])
    return found[:count], curve.leading(mesh.nodes).reshape(mesh.panels, -1)


def _settled(equations: Equations, x: Array) -> Array:
    """With each integrand, and each constant that stands for a sample, at its value."""
    space = equations.space
    tied = space.constants - len(equations.posed.parameters)
    for _ in range(space.fields - space.functions + tied):
        unmet = np.nan_to_num(equations.state(x).residual, nan=0, posinf=0, neginf=0)
        x = x.copy()
        space.leading(x)[..., space.functions :] -= space.leading(unmet)[..., space.functions :]
        last = space.leading_size + space.conditions
        x[space.size - tied :] -= unmet[last - tied : last]
    return x
