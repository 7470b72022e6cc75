"""The collocation equations: F = 0 at each node, G = 0, and the space's links.

Here the user's units meet the mesh's. Everywhere else in the core, derivatives are taken in x.
"""

import math
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._model.posed import Layout, Posed, Times
from ..._types import EPS, Array
from ..discrete.gauss import POINTS
from ..discrete.integrals import closed_matrix
from ..discrete.local import LocalSpace
from ..discrete.memory import MemorySpace
from ..discrete.mesh import Mesh
from ..discrete.piecewise import Piecewise
from ..discrete.space import Space, at_nodes
from ..discrete.transfer import overwrite
from ..discrete.two_sided import TwoSidedSpace
from ..linear import Factors, Jacobian, LinearSolve
from .iteration import Step
from .units import Units, sizes_of, step_norm, units_of

# Spaces up to this many unknowns are kept, because continuation returns to the same mesh.
_KEPT_SIZE, _KEPT_SPACES = 4000, 6
# A Jacobian costs about as much as this many residuals.
_JACOBIAN_COST = 4
# Slopes from differences agree to about this.
_DIFFERENCE_NOISE = 1e-8
# A function that a step shrinks by this factor is what round-off leaves of zero.
_COLLAPSE = 1e-11
# From a panel's nodes to its edges.
_EDGES = closed_matrix(0)[[0, -1]].T


class Workspace:
    """What the solves of one task share: the latest spaces, and a count of the work.

    Attributes:
        work: in about microseconds, but the same on every machine.
    """

    def __init__(self) -> None:
        self._kept: dict[tuple[object, ...], Space] = {}
        self.work = 0.0

    def space(self, posed: Posed, mesh: Mesh, constants: Array) -> Space:
        layout = posed.layout(constants)
        key = (mesh.edges.tobytes(), layout, len(constants))
        space = self._kept.pop(key, None)
        if space is None:
            kind = (LocalSpace, MemorySpace, TwoSidedSpace)[len(singular_sides(posed, layout))]
            space = kind(mesh, layout, len(constants))
            self.charge(space, _JACOBIAN_COST)
        if space.size <= _KEPT_SIZE:
            self._kept = dict([*self._kept.items(), (key, space)][-_KEPT_SPACES:])
        return space

    def charge(self, space: Space, residuals: float) -> None:
        """Tuned on the hard problems. A large system may take as many steps as one equation."""
        a_node = 0.3 if isinstance(space, LocalSpace) else 1.5
        dense = space.nodes / 300 * isinstance(space, TwoSidedSpace)
        dense += sum(
            space.mesh.panels * x.share / (1 + 9 * x.formulas.linear)
            for x in space.layout.couplings
            if x.is_integral
        )
        self.work += residuals * (150 + space.nodes * (a_node + dense))


def has_memory(posed: Posed, layout: Layout) -> bool:
    return (bool(posed.structural) and layout.moving) or not layout.is_local


def singular_sides(posed: Posed, layout: Layout) -> tuple[int, ...]:
    """Where a panel's anchor makes the solution singular: at its first edge (-1), or last (1)."""
    return (-1, 1) if layout.is_two_sided else (-1,) * has_memory(posed, layout)


def _is_same(new: Jacobian, old: Jacobian) -> bool:
    """As for a Python function that is linear, which nothing else can tell."""
    return (
        new.space is old.space
        and all(x.formulas.linear for x in new.space.layout.couplings)
        and np.array_equal(new.conditions, old.conditions)
        and bool((abs(new.values - old.values) <= _DIFFERENCE_NOISE * abs(old.values)).all())
    )


@dataclass(frozen=True, eq=False)
class State:
    x: Array
    space: Space
    closed: Array  # the terms on each panel, at its edges and nodes
    terms: Array  # at the nodes
    samples: Array
    residual: Array

    @property
    def constants(self) -> Array:
        return self.space.constants_of(self.x)

    @cached_property
    def defined(self) -> bool:
        return bool(np.isfinite(self.residual).all())

    @cached_property
    def sizes(self) -> Array:
        """Of each field, then of each constant."""
        own = self.space.layout.functions
        return sizes_of(self.space, self.x, self.closed[own.start : own.stop])

    @cached_property
    def curve(self) -> Piecewise:
        return self.space.unpack(self.x)


@dataclass(frozen=True, eq=False)
class Linearisation:
    jacobian: Jacobian
    units: Units
    factors: Factors
    solve: LinearSolve  # the factors' own, unless an eigenvalue is among the unknowns


class Equations:
    def __init__(self, posed: Posed, mesh: Mesh, workspace: Workspace, constants: Array) -> None:
        self.posed, self.workspace, self.linear = posed, workspace, posed.linear
        self.space = workspace.space(posed, mesh, constants)
        self.mesh = self.space.mesh
        self.times = self.mesh.times(self.mesh.nodes)
        self._factors = self._factors_of(self.space.layout)
        self._kept: Factors | None = None
        self.same_jacobian = False

    def of(self, variant: Posed) -> "Equations":
        """In the same space, which is costly to build."""
        other = copy(self)
        other.posed, other.linear, other._kept = variant, variant.linear, None
        return other

    def state(self, x: Array) -> State:
        space, constants = self.space, self.space.constants_of(x)
        try:
            if self.posed.structural:
                space = self.workspace.space(self.posed, self.mesh, constants)
        except ValueError:  # an order or a point has left its range
            x = np.append(np.nan * x[: -len(constants)], constants)
        self.workspace.charge(space, 1)
        closed = space.terms(x[None], range(len(space.layout.terms)))[0]
        for transfer in space.transfers:
            values = transfer.values(space.leading(x)).reshape(-1, POINTS)
            overwrite(
                closed,
                transfer,
                np.hstack([values @ _EDGES[:, :1], values, values @ _EDGES[:, 1:]]),
            )
        terms, samples = at_nodes(closed), space.samples(x)
        of_terms, of_samples = self.factors(space)
        rows = [
            self.posed.equations(self.times, terms * of_terms, constants).T.ravel(),
            self.posed.conditions(samples * of_samples, constants),
            space.links(x),
        ]
        return State(x, space, closed, terms, samples, np.concatenate(rows))

    def in_t(self, state: State) -> Array:
        """The terms in the user's units."""
        return np.asarray(state.terms * self.factors(state.space)[0])

    def values(self, state: State, times: Times, terms: Array) -> Array:
        """F anywhere, at this state's constants."""
        return self.posed.equations(times, terms * self.factors(state.space)[0], state.constants)

    def partials(self, state: State, times: Times, terms: Array) -> Array:
        """Likewise. An infinite slope at one point, as sqrt has at 0, need not stop anything."""
        factors = self.factors(state.space)[0]
        found = self.posed.equation_partials(times, terms * factors, state.constants)
        factors = np.append(factors, np.ones(len(state.constants)))[self.posed.pattern.columns]
        return np.asarray(np.where(np.isfinite(found), found, 0.0) * factors[:, None])

    def jacobian(self, state: State) -> Jacobian:
        space, pattern, of_samples = state.space, self.posed.pattern, self.factors(state.space)[1]
        values = self.partials(state, self.times, state.terms)
        conditions = self.posed.condition_partials(state.samples * of_samples, state.constants)
        conditions = np.where(np.isfinite(conditions), conditions, 0.0)
        conditions[:, : len(of_samples)] *= of_samples
        for index in self.posed.structural:
            column = self.slope(state, index, lambda moved: moved.residual)
            in_equations = space.leading(column).reshape(-1, space.fields).T
            values[pattern.columns == len(state.terms) + index] = in_equations
            conditions[:, len(of_samples) + index] = column[space.leading_size :][
                : space.conditions
            ]
        transfers = {
            term: matrix
            for transfer in space.transfers
            for term, matrix in zip(
                transfer.coupling.terms, transfer.matrices(space.leading(state.x)), strict=True
            )
        }
        if self.posed.is_complex:  # the solves take their type from these
            values, conditions = values.astype(complex), conditions.astype(complex)
        return Jacobian(space, pattern, values, conditions, transfers)

    def linearisation(self, state: State) -> Linearisation:
        factors = self._kept
        jacobian = factors.jacobian if factors and self.linear else self.jacobian(state)
        units = units_of(jacobian, state.sizes, state.residual)
        self.same_jacobian = bool(factors and (self.linear or _is_same(jacobian, factors.jacobian)))
        if factors is None or not self.same_jacobian:
            self.workspace.charge(state.space, _JACOBIAN_COST)
            factors = Factors(jacobian, units.balanced)
            # The units of a start say little, so for several fields those factors are not kept.
            may_stay = self.linear or self.posed.opaque
            if may_stay and (len(units.balanced) == 1 or state.sizes.any()):
                self._kept = factors
        return Linearisation(jacobian, units, factors, factors.solve)

    def newton_step(self, state: State) -> Step[State]:
        found = self.linearisation(state)
        self._surroundings = found.units.around

        def step_for(state: State) -> Array:
            return found.factors.correction(state.x, state.residual)

        step = step_for(state)
        return step, step_for, step_norm(state.space, state.x, state.sizes, step, found.units)

    def cleaned(self, before: State, after: State) -> State:
        """Without this, a function that is zero would shrink for ever, and never converge."""
        earlier = np.where(before.sizes > 0, before.sizes, self._surroundings)
        collapsed = (after.sizes > 0) & (after.sizes < _COLLAPSE * earlier)
        if not collapsed.any():
            return after
        zeroed = self.state(np.where(collapsed[after.space.owners], 0, after.x))
        # In a thin layer a tiny function may still have the slope that a condition asks for.
        kept = abs(zeroed.samples - after.samples) > abs(before.samples) / 2
        return after if (kept & (before.samples != 0)).any() or not zeroed.defined else zeroed

    def rounding(self, state: State, jacobian: Jacobian) -> Array:
        """The rounding error of each row: that of the terms, and that made inside F and G."""
        space, (of_terms, of_samples) = state.space, self.factors(state.space)
        errors = EPS * jacobian.times(state.x, sizes=True)
        terms, constants = state.terms * of_terms, state.constants
        inside = self.posed.equation_rounding(self.times, terms, constants)
        own = np.append(
            np.broadcast_to(inside, (space.fields, space.nodes)).T,
            self.posed.condition_rounding(state.samples * of_samples, constants),
        )
        errors[: len(own)] = np.hypot(errors[: len(own)], np.where(np.isfinite(own), own, 0))
        return errors

    def slope(self, state: State, index: int, read: Callable[[State], Array]) -> Array:
        """By a constant that moves the matrices themselves. At a limit one side serves."""
        place = len(state.x) - state.space.constants + index
        for sign in (-1, 1):
            moved = state.x.copy()
            moved[place] += sign * math.sqrt(EPS) * (abs(moved[place]) or 1)
            slope = (read(self.state(moved)) - read(state)) / (moved - state.x)[place]
            if np.isfinite(slope).all():
                break
        return np.asarray(slope)

    def factors(self, space: Space) -> tuple[Array, Array]:
        """From derivatives in x to those in t: for the terms, as a column, and for the samples."""
        return self._factors if space is self.space else self._factors_of(space.layout)

    def _factors_of(self, layout: Layout) -> tuple[Array, Array]:
        orders = np.array([sample.operator.net_order for sample in layout.samples], dtype=float)
        return self.mesh.unit ** -layout.orders[:, None], self.mesh.unit**-orders
