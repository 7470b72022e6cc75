"""The collocation equations of a posed problem on one mesh."""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._model.posed import Layout, Posed, Sample, Times
from .._types import EPS, Array
from .banded import BandedSpace
from .memory import MemorySpace
from .mesh import Mesh, Points
from .space import LinearSolve, Partials, Space
from .units import Units, units_of

# Spaces up to this many nodes are kept for the next solve on the same mesh.
_KEPT_NODES, _KEPT_SPACES = 2000, 6


class Spaces:
    """Builds spaces, and keeps the latest small ones: continuation returns to them."""

    def __init__(self) -> None:
        self._kept: dict[tuple[object, ...], Space] = {}

    def of(self, posed: Posed, mesh: Mesh, constants: Array) -> Space:
        layout = unit_layout(posed, constants)
        key = (mesh.edges.tobytes(), mesh.origins.tobytes(), mesh.points, layout, len(constants))
        space = self._kept.pop(key, None)
        if space is None:
            kind = MemorySpace if has_memory(posed) else BandedSpace
            space = kind(mesh, layout, len(constants))
        if space.nodes <= _KEPT_NODES:
            self._kept = dict([*self._kept.items(), (key, space)][-_KEPT_SPACES:])
        return space


def unit_layout(posed: Posed, constants: Array) -> Layout:
    """With the samples' points in x."""
    layout, (a, b) = posed.layout(constants), posed.interval
    samples = [Sample(field, order, (t - a) / (b - a)) for field, order, t in layout.samples]
    return replace(layout, samples=tuple(samples))


def has_memory(posed: Posed) -> bool:
    layout = posed.layout(np.array(posed.constants))
    orders = [item[1] for item in (*layout.terms, *layout.samples)]
    return bool(posed.structural) or not all(float(order).is_integer() for order in orders)


def times_at(interval: tuple[float, float], points: Points) -> Times:
    a, b = interval
    elapsed = (b - a) * points.x
    return Times(a + elapsed, elapsed)


def in_user_units(interval: tuple[float, float], orders: list[float]) -> Array:
    """The factors from derivatives in x to those in t."""
    return np.asarray((interval[1] - interval[0]) ** -np.array(orders, dtype=float))


@dataclass(frozen=True, eq=False)
class State:
    x: Array
    space: Space
    terms: Array  # at the nodes, in the user's units like the samples
    samples: Array
    residual: Array
    sizes: Array  # see Equations.sizes

    @property
    def constants(self) -> Array:
        return self.space.constants_of(self.x)

    @property
    def defined(self) -> bool:
        return bool(np.isfinite(self.residual).all())


@dataclass(frozen=True, eq=False)
class Linearisation:
    partials: Partials  # with respect to derivatives in x
    units: Units
    solve: LinearSolve


class Equations:
    def __init__(self, posed: Posed, mesh: Mesh, spaces: Spaces, constants: Array) -> None:
        self.posed, self._spaces = posed, spaces
        self.space = spaces.of(posed, mesh, constants)
        self.mesh = self.space.mesh
        self.times = times_at(posed.interval, self.mesh.nodes)
        layout = self.space.layout
        self._all = range(len(layout.terms))
        self.own_terms = range(self.space.fields, self.space.fields + len(posed.names))
        self._factors = self._factors_of(layout)

    def of(self, variant: Posed) -> "Equations":
        return Equations(variant, self.mesh, self._spaces, np.array(variant.constants))

    def space_at(self, constants: Array) -> Space:
        moves = self.posed.structural
        return self._spaces.of(self.posed, self.mesh, constants) if moves else self.space

    def state(self, x: Array) -> State:
        space, constants = self.space, self.space.constants_of(x)
        try:
            space = self.space_at(constants)
        except ValueError:  # an order or a point has left its range
            nothing = np.full((len(self._all), space.nodes), np.nan)
            return State(x, space, nothing, x[:0], np.nan * x, x[:0])
        of_terms, of_samples = self.factors(space)
        found = space.terms(x[None], self._all)
        terms = found[0, :, : space.nodes] * of_terms[:, None]
        samples = space.samples(x) * of_samples
        residual = np.concatenate(
            [
                self.posed.equations(self.times, terms, constants).T.ravel(),
                self.posed.conditions(samples, constants),
                space.links(x),
            ]
        )
        return State(x, space, terms, samples, residual, self._sizes(space, x, found[0]))

    def sizes(self, space: Space, x: Array) -> Array:
        """Each term's size, then each constant's.

        That is the max. for a function itself, and the mean for the rest, which may be unbounded.
        """
        return self._sizes(space, x, space.terms(x[None], self._all)[0])

    def outputs(self, space: Space, x: Array) -> tuple[Array, Array]:
        """What tol is about, for several vectors: the functions, and the solved parameters.

        The functions are read at the edges too: on stiff problems they are far better at nodes.
        """
        parts = [space.terms(x, self.own_terms), space.at_start(x)[:, :, None]]
        return np.concatenate(parts, axis=2), space.constants_of(x)[:, : len(self.posed.parameters)]

    def factors(self, space: Space) -> tuple[Array, Array]:
        return self._factors if space is self.space else self._factors_of(space.layout)

    def partials(self, state: State) -> Partials:
        of_terms, of_samples = self.factors(state.space)
        equations = self.posed.equation_partials(self.times, state.terms, state.constants)
        conditions = self.posed.condition_partials(state.samples, state.constants)
        # An infinite slope at one point, as sqrt has at 0, need not stop the iteration.
        equations = np.where(np.isfinite(equations), equations, 0.0)
        conditions = np.where(np.isfinite(conditions), conditions, 0.0)
        terms, samples = len(of_terms), len(of_samples)
        partials = Partials(
            equations[:, :terms] * of_terms[:, None],
            equations[:, terms:],
            conditions[:, :samples] * of_samples,
            conditions[:, samples:],
        )
        for index in self.posed.structural:
            column = self._structural_column(state, index)
            partials.constants[:, index] = state.space.leading(column).reshape(-1, len(equations)).T
            rows = column[state.space.leading_size :]
            partials.condition_constants[:, index] = rows[: len(conditions)]
        return partials

    def linearise(self, state: State) -> Linearisation:
        partials = self.partials(state)
        units = units_of(state.space, partials, state.sizes, state.residual)
        return Linearisation(partials, units, factored(state.space, partials, units.balanced))

    def noise(self, state: State, partials: Partials) -> Array:
        """The rounding error of each row of the residual."""
        space, constants = state.space, abs(state.constants)
        terms = space.terms(state.x[None], self._all, sizes=True)[0, :, : space.nodes]
        equations = (abs(partials.terms) * terms).sum(axis=1)
        equations += constants @ abs(partials.constants)
        conditions = abs(partials.samples) @ space.samples(state.x, sizes=True)
        conditions += abs(partials.condition_constants) @ constants
        links = space.links(state.x, sizes=True)
        return EPS * np.concatenate([equations.T.ravel(), conditions, links])

    def _structural_column(self, state: State, index: int) -> Array:
        """By a difference: it moves the matrices themselves. The other side serves at a limit."""
        place = len(state.x) - state.space.constants + index
        for sign in (-1, 1):
            moved = state.x.copy()
            moved[place] += sign * math.sqrt(EPS) * (abs(moved[place]) or 1)
            column = (self.state(moved).residual - state.residual) / (moved - state.x)[place]
            if np.isfinite(column).all():
                break
        return column

    def _sizes(self, space: Space, x: Array, terms: Array) -> Array:
        terms, own = abs(terms), slice(self.own_terms.start, self.own_terms.stop)
        sizes = terms[:, : space.nodes] @ self.mesh.weights
        np.maximum(terms[own].max(axis=1), abs(space.at_start(x[None])[0]), out=sizes[own])
        return np.concatenate([sizes, abs(space.constants_of(x))]) if space.constants else sizes

    def _factors_of(self, layout: Layout) -> tuple[Array, Array]:
        return (
            in_user_units(self.posed.interval, [term.order for term in layout.terms]),
            in_user_units(self.posed.interval, [sample.order for sample in layout.samples]),
        )


def factored(space: Space, partials: Partials, units: Array) -> LinearSolve:
    """Pivoting sees each field and constant in its own unit, so the user's units do not matter."""
    if len(units) == 1:
        return space.factor(partials)
    of_constants = units[space.fields :]
    solve = space.factor(
        Partials(
            partials.terms * units[[term.field for term in space.layout.terms], None],
            partials.constants * of_constants[:, None],
            partials.samples * units[[sample.field for sample in space.layout.samples]],
            partials.condition_constants * of_constants,
        )
    )
    of_unknowns, of_rows = units[space.owners()], np.ones(space.size)
    of_rows[space.leading_size + space.conditions :] = units[space.link_owners()]
    return lambda right_sides: solve(right_sides / of_rows) * of_unknowns
