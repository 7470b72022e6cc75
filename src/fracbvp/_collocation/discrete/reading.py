"""A field as the user reads it: under any operator, from either end.

From the field's own end, and up to its order, that is exact. Any other operator acts on an
interpolant on a finer mesh. With x the distance from that operator's end, m = ceil(g) and
theta = x d/dx, scaling gives

    RL^g u = x^-m J^(m-g) [(theta + 1 - g) ... (theta + m - g) u],

whose integrand is no more singular at that end than u is.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.legendre import legder, legvander

from ..._operators import IDENTITY, Caputo, Integral, LaplacianFactor, Operator, operator_named
from ..._types import Array
from .gauss import NODES, POINTS, TO_LEGENDRE
from .mesh import Mesh, Points
from .piecewise import Piecewise

# From the values at the nodes of a panel of width 1 to the slopes there.
_SLOPES = 2 * legvander(2 * NODES - 1, POINTS - 2) @ legder(TO_LEGENDRE)
# The finer mesh is graded down to this share of the interval, and its panels are cut in so many.
_FINEST, _PIECES = 1e-20, 3


@dataclass(frozen=True, eq=False)
class FieldCurve:
    """One field in the user's units, as a ``Solution`` reads it."""

    whole: Piecewise
    field: int
    beyond: float = 0.0  # the orders that stand on expressions of it
    laplacian: int | None = None  # the field that holds its own

    @property
    def leading(self) -> Operator:
        return self.whole.leading[self.field]

    @property
    def order(self) -> float:
        if isinstance(self.leading, LaplacianFactor):
            return 2 * self.leading.order
        return self.leading.order + self.beyond

    def grid(self) -> Array:
        mesh = self.whole.mesh
        t = np.sort(mesh.t(np.append(mesh.nodes, mesh.edges[[0, -1]])))
        return t[np.append(True, t[1:] > t[:-1])]

    def weighted(self, t: Array) -> tuple[Array, Array]:
        mesh, power = self.whole.mesh, self.leading.weight
        weights = mesh.weight(self.leading, mesh.points(t))
        values = self.derivative(t, 0) * weights
        if power:  # at the end, only the unbounded mode is left
            limit = self.whole.taylor[self.field][0, 0] / math.gamma(1 - power)
            values[weights == 0] = limit / mesh.widths.sum() ** power
        return weights, values

    def derivative(self, t: Array, order: float, kind: str = "D") -> Array:
        mesh, points = self.whole.mesh, self.whole.mesh.points(t)
        if kind == "Riesz":
            return np.asarray(self._riesz(points, order) / mesh.unit**order)
        operator = operator_named(kind, order)
        if mesh.clock and kind == "D" and order and operator.is_local:  # as primes are
            lower = [
                self._applied(Caputo(k), points) / mesh.unit**k for k in range(1, int(order) + 1)
            ]
            return np.asarray((mesh.clock.primes_at(int(order), t)[1:] * lower).sum(axis=0))
        return np.asarray(self._applied(operator, points) / mesh.unit**operator.net_order)

    def _applied(self, operator: Operator, points: Points) -> Array:
        leading, order = self.leading, operator.net_order
        is_whole = order >= 0 and operator.is_local
        if isinstance(leading, LaplacianFactor):
            within = order == 0
        else:
            within = order <= leading.order and (is_whole or operator.right == leading.right)
        if not within:
            return self._from_interpolant(operator, points)
        sign = (-1) ** int(order) if operator.right != leading.right else 1
        values = self.whole.apply(self.field, replace(operator, right=leading.right), points)
        beta, start = leading.order - order, -int(leading.right != self.whole.mesh.backward)
        for end in (start, -1 - start)[: bool(order) * (1 + (not beta))]:
            if (at_end := points == self.whole.mesh.edges[end]).any():
                values[at_end] += self.whole.limit(self.field, beta, end)
        return np.asarray(sign * values)

    def _from_interpolant(
        self, operator: Operator, points: Points, less_end: bool = False
    ) -> Array:
        mesh, order, right = self._finer_mesh(), operator.net_order, operator.right
        count, u = max(math.ceil(order), 0), self._applied(IDENTITY, mesh.nodes)
        if count > self.leading.order + 1 and len(mesh.anchors) > 2 and not operator.is_local:
            raise ValueError(f"order {order:g} is too high to be read across a breakpoint")
        end, x = mesh.edges[[-int(right != mesh.backward)]], mesh.from_ends(mesh.nodes)[right]
        way = 1 if right == mesh.backward else -1

        def slope(values: Array) -> Array:
            return (way * values.reshape(-1, POINTS) @ _SLOPES.T / mesh.widths[:, None]).ravel()

        def integral(values: Array, beta: float) -> Array:
            v = values.reshape(-1, POINTS, 1)
            curve = Piecewise(mesh, (IDENTITY,), v, [np.zeros((1, 0))], np.empty(0))
            return curve.apply(0, Integral(beta, right), points)

        if order < 0:
            return integral(u, -order)
        if isinstance(operator, Caputo) and count <= self._whole_orders:
            return integral(self._applied(Caputo(count, right), mesh.nodes), count - order)
        if operator.is_local:
            for _ in range(count):
                u = slope(u)
            return np.where(np.isin(points, mesh.edges[[0, -1]]), np.nan, integral(u, 0))
        for k in range(count if isinstance(operator, Caputo) else less_end):
            u = u - self._applied(Caputo(k, right), end) * x**k / math.factorial(k)
        for k in range(1, count + 1):
            u = x * slope(u) + (k - order) * u
        return np.asarray(integral(u, count - order) / mesh.from_ends(points)[right] ** count)

    @property
    def _whole_orders(self) -> float:
        return 0 if isinstance(self.leading, LaplacianFactor) else self.leading.order

    def _riesz(self, points: Points, order: float) -> Array:
        if self.laplacian is not None and order == self.order:
            return -self.whole.values(points)[:, self.laplacian]
        if order in (0, 2):
            return np.asarray((order - 1) * self._applied(Caputo(order), points))
        if order == 1 or order > 2:
            raise ValueError(
                "Riesz's derivative is read at its equation's order, or else in (0, 2] but for 1"
            )
        left, right = (
            self._from_interpolant(operator_named(kind, order), points, less_end=True)
            for kind in ("RL", "RL_right")
        )
        return np.asarray((left + right) / (-2 * math.cos(math.pi * order / 2)))

    def _finer_mesh(self) -> Mesh:
        mesh = self.whole.mesh
        for toward in (-1, 1):
            for panel in mesh.at_anchor[(toward > 0) :][: mesh.panels].nonzero()[0][::-1]:
                levels = math.ceil(math.log(mesh.widths[panel] / _FINEST, 4))
                mesh = mesh.with_edges(mesh.graded(np.array([panel]), levels, toward))
        return mesh.with_edges(mesh.divided(np.full(mesh.panels, _PIECES)))
