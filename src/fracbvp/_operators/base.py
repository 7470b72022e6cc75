"""What the solver asks of an operator.

Let x be the distance from the end at which an operator starts. A function whose leading operator L
has the order alpha is written as

    u = (an element of L's null space) + J^alpha v,    v = L u,

with J from the same end. So another operator from that end, of net order gamma <= alpha, acts on u
as it does on the powers of x in that null space, plus J^(alpha - gamma) v, by the semigroup
property of J (Diethelm, The Analysis of Fractional Differential Equations, 2010, theorem 2.2).
A derivative from the right is one in x, so it carries the sign (-1)^n.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from math import gamma
from typing import ClassVar, NamedTuple

import numpy as np

from .._types import EPS, Array

# Orders that are nearer than this differ by round-off, as 1.7 - 1 and 0.7 do.
SAME_ORDER = 16 * EPS


class Kernel(NamedTuple):
    """p^outer J^beta p^inner, where p runs from 0 at the left end to 1 at the right."""

    beta: float
    right: bool
    outer: float = 0.0
    inner: float = 0.0


@dataclass(frozen=True)
class Operator(ABC):
    order: float  # as typed, so never negative
    right: bool = False  # it starts from the right end
    absent: int = 0  # of a leading one: so many of its null space's lowest powers are ruled out
    second: float = 0.0  # a second number, if it has one, such as Hilfer's type

    symbol: ClassVar[str]

    @property
    def net_order(self) -> float:
        """How much it lowers the power of x: negative for an integral."""
        return self.order

    @property
    @abstractmethod
    def null_space(self) -> Sequence[float]:
        """The powers of x that it sends to 0, in rising order."""

    @property
    def modes(self) -> Sequence[float]:
        """The powers that its function may hold. Each needs a condition."""
        return self.null_space[self.absent :]

    @property
    def weight(self) -> float:
        """The power of x that makes its function bounded."""
        return max(0.0, -min(self.modes, default=0))

    @property
    def is_local(self) -> bool:
        """Whether a few numbers at a panel's first edge hold all that it reads of the past."""
        return float(self.order).is_integer() and not self.absent

    def written(self, function: str) -> str:
        """As the user would type it, but for a whole derivative's sign."""
        if self.net_order >= 0 and float(self.order).is_integer():
            return function + "'" * int(self.order)
        return f"{self.symbol}{'_right' * self.right}^{self.order:g} {function}"

    def kernel(self, read: "Operator") -> Kernel:
        """What leads from this leading term to that one. Order 0 belongs to neither end."""
        return Kernel(self.order - read.net_order, self.right) if self.order else read.own_kernel

    @property
    def own_kernel(self) -> Kernel:
        return Kernel(0.0 - self.net_order, self.right)

    def on_modes(self, read: "Operator", from_left: Array, from_right: Array) -> Array:
        """That operator on each of this one's modes, at these distances from the ends."""
        return read.of_powers(self.modes, from_right if self.right else from_left)

    def annihilates(self, power: float) -> bool:
        return any(abs(power - own) <= SAME_ORDER for own in self.null_space)

    def of_powers(self, powers: Sequence[float], x: Array) -> Array:
        """Its values on x^p/Gamma(p + 1), with a last axis for the powers p."""
        values = np.zeros((*x.shape, len(powers)))
        for column, power in enumerate(powers):
            if not self.annihilates(power):
                left = power - self.net_order
                values[..., column] = 1 if abs(left) <= SAME_ORDER else x**left / gamma(left + 1)
        return values
