"""The one form that every problem takes before collocation sees it.

    F(t, terms, constants) = 0 on the interval, and G(samples, constants) = 0.

A *field* is an unknown function: first the user's, then one for each expression that is
differentiated, and last one of order 0 for the integrand of each integral and each expression
that a coupling reads. A *term* is an operator
on a field at t, and a *sample* is one at a fixed point. The *constants* are the parameters to solve
for, then one for each sample that stands in an equation.

There is an equation for each field. There is a condition for each constant, and one for each
of the leading operators' modes. All values are in the user's units.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from .._operators import Kernel, Operator
from .._types import EPS, Array, Indices
from .clock import Clock
from .coupling import Coupling


class Term(NamedTuple):
    field: int
    operator: Operator


class Sample(NamedTuple):
    field: int
    operator: Operator
    point: float


@dataclass(frozen=True)
class Layout:
    """What F and G read.

    ``terms`` starts with each field's leading operator, followed by each of the user's functions
    itself, times its weight if it is unbounded. No term or sample has a higher order than its
    field, or starts from the other end, unless that field has order 0.
    """

    leading: tuple[Operator, ...]
    terms: tuple[Term, ...]
    samples: tuple[Sample, ...]
    count: int = 1  # of the user's functions
    first_kind: bool = False  # some equation holds its field's leading term only in integrals
    couplings: tuple[Coupling, ...] = ()  # their terms read their fields at other points
    moving: bool = False  # an order or a sample's point depends on the constants
    forward: bool = False  # the mesh must start from the left, as on a half-line

    def kernel(self, read: Term | Sample) -> Kernel:
        return self.leading[read.field].kernel(read.operator)

    def beta(self, read: Term | Sample) -> float:
        """The order of the integral that leads to it from its field's leading term."""
        return self.leading[read.field].net_order - read.operator.net_order

    @property
    def reads(self) -> list[Term | Sample]:
        return [*self.terms, *self.samples]

    @cached_property
    def functions(self) -> range:
        """The terms that are the user's functions."""
        fields = len(self.leading)
        return range(fields, fields + self.count)

    @cached_property
    def fields(self) -> Indices:
        """Of the terms, as are the orders and the betas."""
        return np.array([term.field for term in self.terms])

    @cached_property
    def orders(self) -> Array:
        return np.array([term.operator.net_order for term in self.terms], dtype=float)

    @cached_property
    def betas(self) -> Array:
        return np.asarray(self.orders[self.fields] - self.orders)

    @cached_property
    def is_local(self) -> bool:
        """Whether the matrix is sparse. A deviating argument leaves it so."""
        return self._is_ordinary and not self.is_two_sided

    @cached_property
    def is_two_sided(self) -> bool:
        """Whether nothing can be solved for panel by panel."""
        looks_ahead = not self.is_causal and (self.moving or not self._is_ordinary)
        return self.first_kind or len(self._sides) > 1 or looks_ahead

    @cached_property
    def is_causal(self) -> bool:
        return all(coupling.is_causal for coupling in self.couplings)

    @cached_property
    def has_kernel(self) -> bool:
        return any(coupling.is_integral for coupling in self.couplings)

    @property
    def is_dense(self) -> bool:
        return self.is_two_sided or self.has_kernel

    @cached_property
    def _is_ordinary(self) -> bool:
        return all(read.operator.is_local for read in self.reads) and not self.has_kernel

    @cached_property
    def is_backward(self) -> bool:
        """Whether all starts from the right end, and so the mesh does too."""
        return self._sides == {True} and not self.first_kind

    @cached_property
    def _sides(self) -> set[bool]:
        sides = {self.kernel(read).right for read in self.reads if self.beta(read)}
        sides |= {operator.right for operator in self.leading if operator.order}
        return sides | {False} if self.couplings or self.forward else sides


class Times(NamedTuple):
    """t is ``anchor + offset``, rounded. The offset keeps the digits that t loses there."""

    t: Array
    anchor: Array  # an end or a breakpoint
    offset: Array

    def part(self, which: Indices | np.ndarray | slice) -> "Times":
        return Times(self.t[which], self.anchor[which], self.offset[which])


class Pattern:
    """Where F's Jacobian has entries. A column is a term, or after those a constant.

    The entries are sorted, and each equation has one for its own field's leading term.
    """

    def __init__(self, equations: Indices, columns: Indices) -> None:
        self.equations, self.columns = equations, columns
        self._starts = np.searchsorted(equations, np.arange(equations[-1] + 1))

    def summed(self, entries: Array) -> Array:
        """Over each equation, along the first axis."""
        if len(self._starts) == 1:  # many times faster
            return np.asarray(entries.sum(axis=0, keepdims=True))
        return np.add.reduceat(entries, self._starts)


class Posed(ABC):
    """F and G give NaN where they are undefined. Callers silence NumPy's warnings."""

    interval: tuple[float, float]
    names: tuple[str, ...]  # of the user's functions
    auxiliary: tuple[str, ...] = ()  # the expressions that the next fields stand for
    beyond: Mapping[str, float] = MappingProxyType({})  # a function's order less its field's
    pattern: Pattern
    parameters: tuple[str, ...] = ()  # of the constants that the user asked for
    measures: range = range(0)  # those among them that the last of the user's conditions give
    constants: tuple[float, ...] = ()  # the problem's own guess of each
    structural: tuple[int, ...] = ()  # the constants in an order, a sample's point or a coupling
    linear: bool = False  # known to be affine in all terms, samples and constants
    opaque: bool = True  # calls a user's function, whose jumps and poles cannot be read off
    subject: str = "the equation"  # what messages call F
    clock: Clock | None = None  # the operators act in its x, and the formulas read t
    is_complex: bool = False

    @abstractmethod
    def layout(self, constants: Array) -> Layout:
        """Only its numbers depend on the constants.

        Raises:
            ValueError: they change the ceiling or the rank of an order, or move a point outside.
        """

    @abstractmethod
    def equations(self, times: Times, terms: Array, constants: Array) -> Array:
        """F, of shape (fields, points), from terms of shape (terms, points)."""

    @abstractmethod
    def equation_partials(self, times: Times, terms: Array, constants: Array) -> Array:
        """Of shape (entries of the pattern, points), with the layout held fixed."""

    @abstractmethod
    def conditions(self, samples: Array, constants: Array) -> Array:
        """G: the user's conditions in order, then those that tie a constant to its sample."""

    @abstractmethod
    def condition_partials(self, samples: Array, constants: Array) -> Array:
        """Of shape (conditions, samples + constants), with the layout held fixed."""

    def with_limits_at(self, t: float) -> "Posed":
        """Only its conditions may be read. In a limit such as (t*u)(inf), t has this value."""
        return self

    def near_end(self, right: bool, shares: Array) -> tuple[Array, Times]:
        """At these shares of the interval from an end: the distances in x, and the times."""
        (a, b), anchor = self.interval, np.full(len(shares), self.interval[right])
        x = shares * (self.clock(b) if self.clock else b - a)
        offset = -x if right else x
        offset = self.clock.lapse(anchor, offset) if self.clock else offset
        return x, Times(anchor + offset, anchor, offset)

    def is_linear_without(self, constant: int | None) -> bool:
        """If this constant is held."""
        return self.linear

    def equation_rounding(self, times: Times, terms: Array, constants: Array) -> Array | float:
        """The rounding error made inside F, as far as it can be read off."""
        return 0.0

    def condition_rounding(self, samples: Array, constants: Array) -> Array:
        return np.asarray(EPS * abs(self.conditions(samples, constants)))

    def regularisation_error(self, times: Times, terms: Array, constants: Array) -> Array | None:
        """If F only stands in for the user's equations, two arrays shaped like it.

        They are how far it may be from them, and what they leave unmet outside their domain.
        """
        return None

    def denominators(self, times: Times, terms: Array, constants: Array) -> Array:
        """Of shape (any, points): F may have a pole in the unknowns where a row changes sign."""
        return np.empty((0, terms.shape[1]))

    def breakpoints(self, constants: Array) -> list[float]:
        """The inner points where F jumps, kinks, blows up or has a narrow feature in t."""
        return []

    def levels(self, term: int, span: tuple[float, float], constants: Array) -> list[float]:
        """The same for the values of a term, inside this span."""
        return []

    def check_partials(self, times: Times, terms: Array) -> None:  # noqa: B027
        """Raise ValueError if derivatives that the user gave contradict F there."""

    def undefined_note(self) -> str:
        """What a user's function last said when it gave no value, for an error message."""
        return ""
