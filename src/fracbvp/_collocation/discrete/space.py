"""The linear half of collocation: from the unknowns to the terms and the samples.

Each field is u = (an element of its leading operator's null space) + J^alpha v, and v is a
polynomial on each panel. The unknowns are ``x = [v at the nodes, node by node; coefficients in the
null spaces; constants]``. The rows are ``[equations, node by node; conditions; the space's own
links]``. Several vectors at once lie along the first axis. Derivatives are taken in the mesh's x.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..._model.posed import Layout, Sample
from ..._types import Array, Indices
from .gauss import POINTS, TO_LEGENDRE
from .mesh import Mesh
from .piecewise import Piecewise
from .transfer import Transfer, transfers

_T = TypeVar("_T", bound=np.generic)


class Space(ABC):
    """Attributes:
    coefficient_fields: the field of each coefficient in one row of them.
    """

    def __init__(
        self,
        mesh: Mesh,
        layout: Layout,
        constants: int,
        coefficient_fields: Sequence[int],
        rows: int,
    ) -> None:
        self.mesh, self.layout, self.constants = mesh, layout, constants
        self.fields, self.functions = len(layout.leading), len(layout.functions)
        self.counts = [len(operator.modes) for operator in layout.leading]
        self.conditions = sum(self.counts) + constants
        self.coefficient_fields = np.array(coefficient_fields, dtype=int)
        self._rows = rows
        self.nodes = mesh.panels * POINTS
        self.leading_size = self.nodes * self.fields
        self.size = self.leading_size + rows * len(coefficient_fields) + constants
        self.sample_points = mesh.points(np.array([sample.point for sample in layout.samples]))
        # On a narrow panel v may be huge and still do little: its integral has this factor.
        orders = layout.orders[: self.fields]
        powers = np.where(orders, np.minimum(orders, 1), np.arange(self.fields) >= self.functions)
        self.reach = mesh.widths[:, None, None] ** powers
        self._groups: dict[tuple[int, ...], list[tuple[float, Indices, Indices]]] = {}

    def leading(self, x: NDArray[_T]) -> NDArray[_T]:
        """A view of v, of shape (..., panels, points, fields)."""
        return x[..., : self.leading_size].reshape(*x.shape[:-1], -1, POINTS, self.fields)

    def coefficients(self, x: NDArray[_T]) -> NDArray[_T]:
        """A view of shape (..., rows, coefficients)."""
        part = x[..., self.leading_size : self.size - self.constants]
        return part.reshape(*x.shape[:-1], self._rows, len(self.coefficient_fields))

    def constants_of(self, x: NDArray[_T]) -> NDArray[_T]:
        return x[..., self.size - self.constants :]

    @cached_property
    def owners(self) -> Indices:
        """For each unknown, its field; constants count on from the last field."""
        owners = np.empty(self.size, dtype=int)
        self.leading(owners)[:] = np.arange(self.fields)
        self.coefficients(owners)[:] = self.coefficient_fields
        self.constants_of(owners)[:] = self.fields + np.arange(self.constants)
        return owners

    @cached_property
    def unknown_sizes(self) -> Array:
        """How large each unknown is if it changes its field by about 1."""
        sizes = np.ones(self.size)
        self.leading(sizes)[:] = 1 / self.reach
        return sizes

    @cached_property
    def transfers(self) -> list[Transfer]:
        """To the nodes."""
        return transfers(self.layout, self.mesh, self.mesh.nodes)

    def roughness(self, sample: Sample, panel: int) -> Array:
        """That sample's weights on its field's v."""
        scale = self.mesh.widths[panel] ** self.layout.leading[sample.field].order
        return np.asarray(scale * TO_LEGENDRE[-1 - int(sample.operator.second)])

    def by_beta(self, which: Sequence[int]) -> list[tuple[float, Indices, Indices]]:
        """The terms that share a beta: with their places in ``which``, and in the layout."""
        if (key := tuple(which)) not in self._groups:
            terms = np.array(key)
            betas = self.layout.betas[terms]
            places = {beta: (betas == beta).nonzero()[0] for beta in set(betas.tolist())}
            self._groups[key] = [(beta, at, terms[at]) for beta, at in places.items()]
        return self._groups[key]

    def at_an_end(self, x: Array, panel: int, shares: Array, terms: Array) -> None:  # noqa: B027
        """On the first or last panel, overwrites the terms if there they are not polynomials."""

    def links(self, x: Array, sizes: bool = False) -> Array:
        """The rows that hold between the unknowns, whatever the problem."""
        return np.zeros(0)

    @abstractmethod
    def terms(self, x: Array, which: Sequence[int], sizes: bool = False) -> Array:
        """Of shape (vectors, terms, panels, points + 2): at each panel's edges and nodes.

        With ``sizes``, what is summed counts by its size, as it does in rounding errors.
        """

    @abstractmethod
    def samples(self, x: Array, sizes: bool = False) -> Array:
        """Of one vector."""

    @abstractmethod
    def pack(self, curve: Piecewise) -> Array:
        """The unknowns of a curve, which may live on another mesh."""

    @abstractmethod
    def unpack(self, x: Array) -> Piecewise: ...


def at_nodes(closed: Array) -> Array:
    """From the last two axes of ``Space.terms`` to one for the nodes."""
    return closed[..., 1:-1].reshape(*closed.shape[:-2], -1)
