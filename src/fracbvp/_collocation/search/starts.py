"""First iterates for Newton's method."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice, product
from typing import NamedTuple

import numpy as np
from scipy.linalg import lstsq

from ..._model.posed import Layout, Posed
from ..._model.variants import Variant
from ..._operators import IDENTITY, Operator
from ..._types import Array
from ..discrete.gauss import POINTS, TO_LEGENDRE
from ..discrete.integrals import kernel_matrix
from ..discrete.mesh import Mesh, Points
from ..discrete.piecewise import Piecewise
from ..newton.equations import Equations
from ..newton.iteration import Nonlinear, Step, newton

# Smooths the fit to a guess enough to keep its derivatives tame.
_RIDGE = 1e-6
# A guess is followed to about this relative accuracy, on at most this many panels.
_FIT_ACCURACY, _MAX_FIT_PANELS, _NARROWEST_FIT = 1e-3, 48, 1e-6
# Tuned on the hard problems with several solutions.
_HALF_WAVES, _AMPLITUDES = (1, 2, 3, 4, 6), (1, -1, 2, -2, 5, -5)


@dataclass(frozen=True, eq=False)
class Guess:
    """By field, numbers or functions of an array of t; or a whole earlier iterate."""

    constants: Array
    functions: Mapping[int, float | Callable[[Array], Array]] = field(default_factory=dict)
    curve: Piecewise | None = None
    settled: bool = True  # the curve's integrands, and the constants that follow from it

    @property
    def is_given(self) -> bool:
        return bool(self.functions) or self.curve is not None


def carried_over(posed: Posed, curve: Piecewise, constants: Array) -> Guess | None:
    """From a problem with functions of the same kinds. Its orders and integrands may differ."""
    layout, kept = posed.layout(constants), len(posed.names) + len(posed.auxiliary)

    def kinds(leading: Sequence[Operator]) -> list[tuple[int, bool]]:
        return [(len(operator.modes), operator.right) for operator in leading[:kept]]

    if kinds(curve.leading) != kinds(layout.leading) or curve.mesh.backward != layout.is_backward:
        return None
    more = len(layout.leading) - kept
    v = np.pad(curve.v[..., :kept], ((0, 0), (0, 0), (0, more)))
    taylor = curve.taylor[:kept] + [curve.taylor[0][:, :0]] * more
    return Guess(constants, {}, Piecewise(curve.mesh, layout.leading, v, taylor, constants), False)


def start_from(equations: Equations, guess: Guess) -> Array:
    return next(plain_starts(equations, guess))


def starts(equations: Equations, guess: Guess) -> Iterator[Array]:
    posed = equations.posed
    free = posed.parameters and not posed.linear and guess.curve is None
    plain = plain_starts(equations, guess)
    held = islice(_with_parameters_held(equations, guess), 1 if free else 0)
    yield from chain(plain, held) if guess.is_given else chain(held, plain)


def plain_starts(equations: Equations, guess: Guess) -> Iterator[Array]:
    """The guess alone if there is one, since another start might find another solution."""
    posed, space = equations.posed, equations.space
    if guess.curve is not None:
        x = space.pack(guess.curve)
        yield x if guess.settled else _settled(equations, x)
        return

    def start(taylor: list[Array], leading: float = 0, value: float = 0) -> Array:
        v = np.full((space.mesh.panels, POINTS, space.fields), float(leading))
        for index, parts in (flat(value) | fitted).items():
            taylor[index], v[:, :, index] = parts
        return _settled(equations, _unknowns(equations, taylor, v, guess.constants))

    def flat(value: float) -> dict[int, tuple[Array, Array]]:
        return {j: _fitted(equations, j, value) for j in range(space.functions * bool(value))}

    fitted = {j: _fitted(equations, j, function) for j, function in guess.functions.items()}
    zeros = [np.zeros(count) for count in space.counts]
    yield start(list(zeros))
    if len(guess.functions) == space.functions or posed.linear:
        return
    through_ends = meeting_conditions(posed, space.mesh, guess.constants)
    if any(part.any() for part in through_ends):
        yield start(list(through_ends))
    yield from (start(list(zeros), value=value) for value in (1, -1))
    # A derivative may have to be positive, as in log(u'), or negative.
    jacobian = equations.jacobian(state := equations.state(start(list(through_ends))))
    if not (state.defined and jacobian.values[jacobian.diagonal].all()):
        yield from (start(list(through_ends), value) for value in (1, -1))


def wavy_starts(equations: Equations, guess: Guess) -> Iterator[Array]:
    """For a problem with several solutions, where plain starts lead to none."""
    plain, space = [*islice(starts(equations, guess), 2)][-1], equations.space
    sizes = equations.state(plain).sizes
    x = space.mesh.elapsed(space.mesh.nodes).reshape(space.mesh.panels, -1)
    for amplitude, waves in product(_AMPLITUDES, _HALF_WAVES):
        k, v, taylor = (
            waves * math.pi / space.mesh.widths.sum(),
            np.zeros_like(space.leading(plain)),
            [],
        )
        for index, order in enumerate(space.layout.orders[: space.fields]):
            height = amplitude * (sizes[index] or 1) if index < space.functions else 0
            v[:, :, index] = height * k**order * np.sin(k * x + order * math.pi / 2)
            lower = np.arange(space.counts[index])
            taylor.append(height * k**lower * np.sin(lower * math.pi / 2))
        yield plain + _unknowns(equations, taylor, v, 0 * guess.constants)


class _AtItsGuess(Variant):
    """Each parameter keeps its guess, in place of a condition that reads far to the right."""

    def __init__(self, base: Posed, guesses: Array) -> None:
        super().__init__(base)
        layout, count = base.layout(guesses), len(base.parameters)
        samples = layout.samples
        partials = base.condition_partials(np.ones(len(samples)), guesses)
        own = partials[: len(partials) - len(guesses) + count, : len(samples)]
        # An integral is more likely there to scale the solution than to be fitted.
        places = [x.point if x.operator.net_order >= 0 else base.interval[0] for x in samples]
        reach = np.where(own != 0, places, -np.inf).max(axis=1)
        reach[
            layout.forward & (reach == base.interval[1])
        ] = -np.inf  # a limit holds growth in check
        self._replaced, self._guesses = np.argsort(reach, kind="stable")[-count:], guesses
        self._rows = np.eye(count, partials.shape[1], len(samples))

    def conditions(self, samples: Array, constants: Array) -> Array:
        values = self.base.conditions(samples, constants).copy()
        values[self._replaced] = (constants - self._guesses)[: len(self._rows)]
        return values

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        partials = self.base.condition_partials(samples, constants).copy()
        partials[self._replaced] = self._rows
        return partials


def _with_parameters_held(equations: Equations, guess: Guess) -> Iterator[Array]:
    """The parameters' guesses are of use only beside functions that fit them."""
    held = equations.of(_AtItsGuess(equations.posed, guess.constants))
    for x in plain_starts(held, guess):
        found = newton(held, x, _FIT_ACCURACY)
        if not found.failure and held.space.leading(found.state.x).any():
            yield found.state.x


def _unknowns(equations: Equations, taylor: list[Array], v: Array, constants: Array) -> Array:
    """Of the curve with these coefficients at the left end and this v."""
    space = equations.space
    if not (v.any() or any(part.any() for part in taylor)):
        return np.append(np.zeros(space.size - len(constants)), constants)
    rows = [part[None] for part in taylor]
    return space.pack(Piecewise(space.mesh, space.layout.leading, v, rows, constants))


class _Values(NamedTuple):
    x: Array
    residual: Array

    @property
    def defined(self) -> bool:
        return bool(np.isfinite(self.residual).all())


class _Conditions(Nonlinear[_Values]):
    """G for a curve in the null spaces. Its steps are those of least squares."""

    def __init__(self, posed: Posed, layout: Layout, mesh: Mesh, constants: Array) -> None:
        self._posed, self._constants, self.linear = posed, constants, posed.linear
        self.bounds = np.cumsum([0, *(len(operator.modes) for operator in layout.leading)])
        self._matrix = np.zeros((len(layout.samples), self.bounds[-1]))
        for row, (index, operator, t) in zip(self._matrix, layout.samples, strict=True):
            powers = layout.leading[index].on_modes(
                operator, *mesh.from_ends(mesh.points(np.array(t)))
            )
            row[self.bounds[index] : self.bounds[index + 1]] = (
                powers / mesh.unit**operator.net_order
            )

    def state(self, x: Array) -> _Values:
        return _Values(x, self._posed.conditions(self._matrix @ x, self._constants))

    def newton_step(self, state: _Values) -> Step[_Values]:
        partials = self._posed.condition_partials(self._matrix @ state.x, self._constants)
        jacobian = (
            np.nan_to_num(partials[:, : len(self._matrix)], posinf=0, neginf=0) @ self._matrix
        )
        rows = abs(jacobian).max(axis=1)
        rows[rows == 0] = 1
        columns = abs(jacobian / rows[:, None]).max(axis=0)
        columns[columns == 0] = 1
        inverse = np.linalg.pinv(jacobian / rows[:, None] / columns, rcond=1e-13)

        def step_for(state: _Values) -> Array:
            return np.asarray(inverse @ (-state.residual / rows) / columns)

        step = step_for(state)
        size = max(abs(state.x).max(), abs(step).max()) or 1
        return step, step_for, lambda change: float(abs(change).max() / size)


def meeting_conditions(posed: Posed, mesh: Mesh, constants: Array) -> list[Array]:
    """The null spaces' coefficients that, with v = 0, come nearest to meeting the conditions."""
    conditions = _Conditions(posed, posed.layout(constants), mesh, constants)
    best = np.zeros(conditions.bounds[-1])
    for value in (0.0, 1.0)[: 2 * len(best)]:  # a nonlinear condition may be flat or undefined at 0
        found = newton(conditions, np.full(len(best), value), 1e-14, jacobians=30)
        if not found.failure and (found.state.x.any() or not found.residuals[-1]):
            if (
                not value
                or found.residuals[-1] < abs(conditions.state(best).residual).max() / 2
                or not conditions.state(best).defined
            ):
                best = found.state.x
            break
    return np.split(best, conditions.bounds[1:-1])


def following(mesh: Mesh, guess: Guess) -> Mesh:
    """The mesh, cut until it can follow the guess."""
    if guess.curve:
        return mesh.with_edges(guess.curve.mesh.edges[1:-1])
    functions = [function for function in guess.functions.values() if callable(function)]
    while functions:
        values = np.array([function(mesh.t(mesh.nodes)) for function in functions])
        last = values.reshape(len(values), mesh.panels, -1) @ TO_LEGENDRE[-2:].T
        rough = abs(last).max(axis=2) > _FIT_ACCURACY * abs(values).max(axis=1, keepdims=True)
        rough = rough.any(axis=0) & (mesh.widths > _NARROWEST_FIT)
        finer = mesh.with_edges(mesh.divided(1 + rough))
        if not mesh.panels < finer.panels <= _MAX_FIT_PANELS:
            break
        mesh = finer
    return mesh


def _fitted(
    equations: Equations, index: int, function: float | Callable[[Array], Array]
) -> tuple[Array, Array]:
    """Least squares, with a small penalty on what v does within each panel."""
    mesh, leading = equations.mesh, equations.space.layout.leading[index]
    coarse, count = mesh, len(leading.modes)

    def wanted(points: Points) -> Array:
        return function(mesh.t(points)) if callable(function) else np.full(len(points), function)

    if not leading.order:
        return np.empty(0), wanted(mesh.nodes).reshape(mesh.panels, -1)
    if not callable(function) and count and leading.modes[0] == 0:  # such modes sum to 1
        return function * np.equal(leading.modes, 0), np.zeros((mesh.panels, POINTS))
    if mesh.panels > 2 * _MAX_FIT_PANELS:  # the fit is dense
        ends = replace(mesh, edges=mesh.edges[[0, -1]])
        coarse = ends.with_edges(
            mesh.edges[np.linspace(0, mesh.panels, _MAX_FIT_PANELS).astype(int)]
        )
    scaling = np.maximum(coarse.widths, _NARROWEST_FIT).repeat(POINTS) ** -min(leading.order, 2)
    integrals = kernel_matrix(coarse, leading.kernel(IDENTITY), coarse.nodes)
    powers = leading.on_modes(IDENTITY, *coarse.from_ends(coarse.nodes))
    weights = coarse.weight(leading, coarse.nodes)
    matrix = np.hstack([powers, integrals * scaling]) * weights[:, None]
    penalty = _RIDGE * np.eye(matrix.shape[1])[count:]
    sides = np.append(wanted(coarse.nodes) * weights, np.zeros(len(penalty)))
    found = lstsq(np.vstack([matrix, penalty]), sides, lapack_driver="gelsy")[0]
    v = (found[count:] * scaling).reshape(coarse.panels, -1, 1)
    curve = Piecewise(coarse, (leading,), v, [], found[:0])
    return found[:count], curve.values(mesh.nodes).reshape(mesh.panels, -1)


def _settled(equations: Equations, x: Array) -> Array:
    """With each integrand, measure and constant that stands for a sample at its value."""
    space = equations.space
    tied = space.constants - len(equations.posed.parameters)
    first = space.functions + len(equations.posed.auxiliary)
    measures = equations.posed.measures
    for _ in range(space.fields - first + tied + bool(measures)):
        unmet = np.nan_to_num(equations.state(x).residual, nan=0, posinf=0, neginf=0)
        x = x.copy()
        space.leading(x)[..., first:] -= space.leading(unmet)[..., first:]
        last = space.leading_size + space.conditions
        x[space.size - tied :] -= unmet[last - tied : last]
        space.constants_of(x)[measures] -= unmet[last - tied - len(measures) : last - tied]
    return x
