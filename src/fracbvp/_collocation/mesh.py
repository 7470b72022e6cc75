"""Panels on [0, 1], each with the same Gauss rule, and how they are split."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import eigvalsh_tridiagonal

from .._types import EPS, Array

RATIO = 0.25
MAX_BREAKPOINTS = 50
# A panel this many rounding errors of t wide still has its Gauss points clear of its ends.
_MIN_WIDTH_IN_EPS = 2048


@dataclass(frozen=True, eq=False)
class GaussRule:
    nodes: Array  # on [-1, 1]
    weights: Array
    to_legendre: Array  # from values at the nodes to Legendre coefficients


@cache
def gauss_points(count: int) -> tuple[Array, Array]:
    """As NumPy's ``leggauss``, which at milliseconds a call would outweigh a small solve."""
    k = np.arange(1.0, count)
    nodes = eigvalsh_tridiagonal(np.zeros(count), k / np.sqrt(4 * k * k - 1))
    values = legendre.legvander(nodes, count - 1)
    return nodes, 1 / (values**2 @ (np.arange(count) + 0.5))


@cache
def gauss_rule(count: int) -> GaussRule:
    nodes, weights = gauss_points(count)
    return GaussRule(nodes, weights, np.linalg.inv(legendre.legvander(nodes, count - 1)))


@dataclass(frozen=True, eq=False)
class Mesh:
    edges: Array
    points: int  # Gauss points on each panel
    origins: Array  # 0 and the breakpoints: the solution may be singular just after these
    offset: float  # |a|/(b - a), which sets how finely t can be told apart

    @classmethod
    def initial(
        cls, interval: tuple[float, float], breakpoints: Sequence[float], points: int
    ) -> "Mesh":
        a, b = interval
        if len(breakpoints) > MAX_BREAKPOINTS:
            raise ValueError(
                f"breakpoints may hold at most {MAX_BREAKPOINTS} points, got {len(breakpoints)}"
            )
        ends = (np.array([a, *breakpoints, b]) - a) / (b - a)
        mesh = cls(ends, points, ends[:-1], abs(a) / (b - a))
        if (mesh.widths < mesh.min_width(ends[1:])).any():
            raise ValueError("breakpoints lie too close to each other, or to an end")
        cuts = [RATIO ** np.arange(2, 6) * ends[1]]
        for start, stop in pairwise(ends):
            shares = [RATIO, 0.5] if stop - start > RATIO else [RATIO]
            cuts.append(start + (stop - start) * np.array(shares))
        return mesh.with_edges(np.concatenate(cuts))

    @property
    def rule(self) -> GaussRule:
        return gauss_rule(self.points)

    @property
    def panels(self) -> int:
        return len(self.edges) - 1

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.edges)

    @cached_property
    def node_parts(self) -> tuple[Array, Array]:
        """Each node as its panel's left edge plus an offset: tiny panels keep their digits."""
        offsets = self.widths[:, None] * (self.rule.nodes + 1) / 2
        return self.edges[:-1].repeat(self.points), offsets.ravel()

    @cached_property
    def nodes(self) -> Array:
        return self.node_parts[0] + self.node_parts[1]

    @cached_property
    def weights(self) -> Array:
        return np.asarray((self.widths[:, None] * self.rule.weights / 2).ravel())

    def resolution(self, x: Array) -> Array:
        """The rounding error of t, as a distance in x."""
        return EPS * (self.offset + x)

    def min_width(self, x: Array) -> Array:
        return _MIN_WIDTH_IN_EPS * self.resolution(x)

    def coefficients(self, values: Array) -> Array:
        """Legendre coefficients, a row for each panel, of values at the nodes."""
        return values.reshape(-1, self.points) @ self.rule.to_legendre.T

    def interpolate(self, values: Array, x: Array) -> Array:
        panel = np.clip(np.searchsorted(self.edges, x) - 1, 0, self.panels - 1)
        z = 2 * (x - self.edges[panel]) / self.widths[panel] - 1
        basis = legendre.legvander(z, self.points - 1)
        return np.asarray(np.einsum("ij,ij->i", basis, self.coefficients(values)[panel]))

    def with_edges(self, cuts: Array) -> "Mesh":
        """Add those cuts that leave no panel too narrow."""
        cuts = np.sort(cuts)
        after = np.clip(np.searchsorted(self.edges, cuts), 1, self.panels)
        room = np.minimum(cuts - self.edges[after - 1], self.edges[after] - cuts)
        room = np.minimum(room, np.diff(cuts, prepend=-1.0))
        kept = cuts[room > self.min_width(cuts)]
        return replace(self, edges=np.sort(np.concatenate([self.edges, kept])))

    def split(self, levels: Array) -> "Mesh":
        """Split each panel whose level is above 0: after an origin by that many graded cuts."""
        cuts: list[float] = []
        for panel in np.flatnonzero(levels):
            left, right = self.edges[panel : panel + 2]
            origin = self.origins[self.origins <= left][-1]
            if left == origin:
                cuts.extend(left + (right - left) * RATIO ** np.arange(1, levels[panel] + 1))
            elif right - origin > 3 * (left - origin):
                cuts.append(origin + np.sqrt(left - origin) * np.sqrt(right - origin))
            else:
                cuts.append((left + right) / 2)
        return self.with_edges(np.array(cuts))

    def enriched(self, more_points: int, levels: int) -> "Mesh":
        """Finer in both ways that the error falls: in degree, and in depth after each origin."""
        deeper = self.split(np.isin(self.edges[:-1], self.origins) * float(levels))
        return replace(deeper, points=self.points + more_points)

    def broadened(self, count: int) -> "Mesh":
        """With more panels everywhere, and graded toward b: for when no iterate shows where."""
        wide = np.flatnonzero(self.widths > 1.5 / count)
        cuts = [
            np.linspace(self.edges[k], self.edges[k + 1], round(self.widths[k] * count) + 1)
            for k in wide
        ]
        mesh = self.with_edges(np.concatenate([[], *cuts]))
        return mesh.with_edges(1 - mesh.widths[-1] * RATIO ** np.arange(1, 4))
