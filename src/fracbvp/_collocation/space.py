"""The linear half of collocation: from unknowns to terms and samples, and back through a solve.

Unknowns are ``x = [v at the nodes, node by node; Taylor coefficients; constants]``. The rows are
``[equations, node by node; conditions; the space's own links]``. Several vectors at once lie
along the first axis.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from math import ceil
from typing import NamedTuple, cast

import numpy as np
from scipy.linalg import get_lapack_funcs

from .._model.posed import Layout
from .._types import Array, Function, Indices
from .mesh import Mesh
from .piecewise import Piecewise

LinearSolve = Callable[[Array], Array]


def lapack(names: Sequence[str], like: Array) -> list[Function]:
    """Real or complex, as the array is."""
    return cast(list[Function], get_lapack_funcs(names, (like,)))


class Partials(NamedTuple):
    """The Jacobian of the equations and conditions, before it meets the space."""

    terms: Array  # (equations, terms, nodes)
    constants: Array  # (equations, constants, nodes)
    samples: Array  # (conditions, samples)
    condition_constants: Array  # (conditions, constants)


class Space(ABC):
    """Its layout has the samples' points in x."""

    def __init__(self, mesh: Mesh, layout: Layout, constants: int) -> None:
        self.mesh, self.layout, self.constants = mesh, layout, constants
        self.fields = len(layout.orders)
        self.counts = [ceil(order) for order in layout.orders]
        self.functions = sum(count > 0 for count in self.counts)
        self.conditions = sum(self.counts) + constants
        self.nodes = mesh.panels * mesh.points
        self.leading_size = self.nodes * self.fields
        self.size = self.leading_size + self._taylor_size() + constants

    def leading(self, x: Array) -> Array:
        """A view of v, of shape (..., panels, points, fields)."""
        return x[..., : self.leading_size].reshape(*x.shape[:-1], self.mesh.panels, -1, self.fields)

    def constants_of(self, x: Array) -> Array:
        return x[..., self.size - self.constants :]

    def owners(self) -> Indices:
        """For each unknown, its field; constants count on from the last field."""
        fields, constants = np.arange(self.fields), np.arange(self.constants) + self.fields
        return np.concatenate([np.tile(fields, self.nodes), self._taylor_owners(), constants])

    def pack(self, curve: Piecewise) -> Array:
        v = curve.v if curve.mesh is self.mesh else curve.leading(self.mesh.nodes)
        return np.concatenate([v.ravel(), self._packed_taylor(curve), curve.constants])

    def unpack(self, x: Array) -> Piecewise:
        taylor = self._unpacked_taylor(x[self.leading_size : self.size - self.constants])
        orders = self.layout.orders
        return Piecewise(self.mesh, orders, self.leading(x), taylor, self.constants_of(x))

    def links(self, x: Array, sizes: bool = False) -> Array:
        """The rows that hold between the unknowns, whatever the problem."""
        return np.zeros(0)

    def link_owners(self) -> Indices:
        return np.zeros(0, dtype=int)

    @abstractmethod
    def terms(self, x: Array, which: Sequence[int], sizes: bool = False) -> Array:
        """Of shape (vectors, terms, nodes + panels): at the nodes, then at each right edge.

        With ``sizes``, what is summed counts by its size, as it does in rounding errors.
        """

    @abstractmethod
    def samples(self, x: Array, sizes: bool = False) -> Array:
        """Of one vector."""

    @abstractmethod
    def at_start(self, x: Array) -> Array:
        """The user's functions at 0, of shape (vectors, functions)."""

    @abstractmethod
    def factor(self, partials: Partials) -> LinearSolve:
        """A singular matrix shows as NaN or inf in the solve."""

    @abstractmethod
    def _taylor_size(self) -> int: ...
    @abstractmethod
    def _taylor_owners(self) -> Indices: ...
    @abstractmethod
    def _packed_taylor(self, curve: Piecewise) -> Array: ...
    @abstractmethod
    def _unpacked_taylor(self, part: Array) -> list[Array]: ...
