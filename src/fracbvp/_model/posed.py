"""The one form that every problem takes before collocation sees it.

    F(t, terms, constants) = 0 on the interval, and G(samples, constants) = 0.

A *field* is an unknown function: first the user's, then one of order 0 for the integrand of each
``J^a (...)`` and ``integral(...)``. A *term* is a derivative of a field at t, and a *sample* one
at a fixed point. A negative order is an integral from the left end. The *constants* are the
parameters to solve for, then one for each sample that stands in an equation.

There is an equation for each field. There is a condition for each constant, and ceil(order) for
each field. All values are in the user's units.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._types import Array


class Term(NamedTuple):
    field: int
    order: float


class Sample(NamedTuple):
    field: int
    order: float
    point: float


@dataclass(frozen=True)
class Layout:
    """What F and G read.

    ``terms`` starts with each field's highest derivative, followed by each of the user's
    functions itself. No term or sample has a higher order than its field.
    """

    orders: tuple[float, ...]
    terms: tuple[Term, ...]
    samples: tuple[Sample, ...]


class Times(NamedTuple):
    t: Array
    elapsed: Array  # t - a, with the digits that t loses near a


class Posed(ABC):
    """F and G give NaN where they are undefined. Callers silence NumPy's warnings."""

    interval: tuple[float, float]
    names: tuple[str, ...]  # of the user's functions
    parameters: tuple[str, ...] = ()  # of the constants that the user asked for
    constants: tuple[float, ...] = ()  # a guess of each
    structural: tuple[int, ...] = ()  # the constants that an order or a sample's point depends on
    linear: bool = False  # known to be affine in all terms, samples and constants
    opaque: bool = True  # calls a user's function, whose jumps and poles cannot be read off
    subject: str = "the equation"  # what messages call F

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
        """Of shape (fields, terms + constants, points), with the layout held fixed."""

    @abstractmethod
    def conditions(self, samples: Array, constants: Array) -> Array:
        """G: the user's conditions in order, then those that tie a constant to its sample."""

    @abstractmethod
    def condition_partials(self, samples: Array, constants: Array) -> Array:
        """Of shape (conditions, samples + constants), with the layout held fixed."""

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
