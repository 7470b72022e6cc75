"""The eigenvalues nearest to a point on one mesh, roughly.

The operator -B (A + shift B)^-1 has the eigenvalues 1/(lam - shift), and the nearest are largest.
It acts on the pencil's rows, weighted so that it is as nearly normal as can be had.
"""

import numpy as np

from .._collocation import Assessment, newton_iteration
from .._types import EPS, Array
from . import failures
from .arnoldi import Ritz, largest
from .clusters import Cluster, wanted_clusters, wanted_radius
from .pencil import Pencil

_BLOCK = 4
# Where round-off leaves a relative error of this size in the response, the matrix is singular.
_SINGULAR = 1e-5
# A shift this much nearer to one value than to the last drowns the others. It moves by a share of
# the distance to the last, which is no round number, so as to land on no other.
_DROWNING, _MOVE, _MAX_MOVES = 1e-7, -0.618e-3, 5
# Values this close, relative, are polished together. Round-off joins more, but none that are
# further apart than this share of their distance from the shift.
_TOGETHER, _MAX_BLUR = 1e-8, 1e-4
# In the pencil's unit. Neighbours that are further off say nothing about a value's scale.
_WIDEST_GAP = 100
# In that unit. A value beyond it that round-off cannot tell from infinity is none.
_INFINITE = 1e4
# Above the first relative blur other weights are tried. Above the second no gain can be seen yet.
_SHARP, _HOPELESS, _MAX_REWEIGHTINGS = 1e-7, 1e-3, 3
# Functions that fall no further than this along the interval are not the cause of a blur.
_UNEVEN = 1e-3


class Search:
    """Raises Refusal.

    Attributes:
        shift: near the point, but at no eigenvalue.
        forced: the response to a smooth force there.
        weights: on the pencil's rows.
    """

    def __init__(self, pencil: Pencil, near: complex, count: int, shift: complex) -> None:
        self._pencil, self._near, self._count, self.shift = pencil, near, count, shift
        self._unit, self._moves, self._graded = pencil.unit(), 0, False
        self._check_accumulation(near)
        self.weights = pencil.mean_square_weights()
        self.forced = self._response()

    def clusters(self) -> list[Cluster]:
        if self._pencil.has_none:
            return []
        block = _BLOCK
        while True:
            start = np.random.default_rng(0).standard_normal((block, len(self.weights)))
            ritz = self._clear_of_the_shift(start.astype(type(self.shift)))
            if len(ritz.values):
                self._check_accumulation(*(self.shift + 1 / ritz.values))
            if not ritz.converged:
                raise failures.crowded(self.shift + 1 / ritz.values[0])
            clusters = self._gathered(ritz, block) if len(ritz.vectors) else []
            if block >= self._count or all(len(found.vectors) < block for found in clusters):
                return clusters
            block *= 2  # a value may have more copies than the block could find

    def _check_accumulation(self, *values: complex) -> None:
        """One of these must be nearer than any point that the eigenvalues crowd toward."""
        for point in self._pencil.accumulation_points:
            if abs(point - self._near) <= min(abs(x - self._near) for x in values):
                raise failures.accumulating(point)

    def _response(self) -> Assessment:
        equations = self._pencil.at(self.shift, forced=True)
        found = newton_iteration(equations, np.zeros(equations.space.size, type(self.shift)), 1e-8)
        if not found.state.defined:
            raise failures.undefined(equations, found.state)
        if not found.failure:
            forced = Assessment(equations, found.state)
            jacobian = forced.linearisation.jacobian
            present = {*jacobian.pattern.columns[jacobian.values.any(axis=1)]}
            leads = present >= {*range(equations.space.fields)}
            if leads and max(forced.error.floor, forced.response.floor) <= _SINGULAR:
                return forced
        return self._moved(abs(self._near) + self._unit)

    def _moved(self, reach: float) -> Assessment:
        self._moves += 1
        if self._moves > _MAX_MOVES:
            raise failures.singular(self._pencil.at(self._unit))
        self.shift = self._near + _MOVE * reach * self._moves
        return self._response()

    def _clear_of_the_shift(self, start: Array) -> Ritz:
        natural = abs(self._near) + self._unit
        while True:
            self._balance(start)
            reach = natural
            if ritz := self._largest(start):
                sizes = abs(ritz.values[: max(len(ritz.vectors), self._count) + 1])
                clear = sizes > ritz.blurs[: len(sizes)]
                reach = (1 / sizes[clear]).max(initial=0 if clear.all() else natural)
                if sizes[0] * _DROWNING * min(reach, natural / abs(_MOVE)) < 1:
                    return self._sharpened(ritz, start)
            self.forced = self._moved(reach)

    def _balance(self, start: Array) -> None:
        """The fields may have very different units."""
        owners, self.weights = self._pencil.owners(), self._pencil.mean_square_weights()
        for _ in range(min(len(set(owners)) - 1, 3)):
            sizes = np.sqrt(np.bincount(owners, _squares(self._operator(start))))[owners]
            self.weights = self.weights * np.where(sizes > 0, sizes.max() / sizes, 1)

    def _sharpened(self, ritz: Ritz, start: Array) -> Ritz:
        """Strong convection makes all the functions grow exponentially, which blurs their values.

        With that growth divided out, the operator is nearly normal again. Each pass can see only
        as much of it as round-off leaves.
        """
        panels = self._pencil.panels()
        lengths = np.bincount(panels, self._pencil.lengths())[panels]
        best = ritz, self.weights
        for _ in range(_MAX_REWEIGHTINGS):
            if ritz.blur <= _SHARP or self._pencil.finite or not ritz.converged:
                break
            squares = _squares(
                self._operator(ritz.vectors.real if self._pencil.is_real else ritz.vectors)
            )
            sizes = np.sqrt(np.bincount(panels, squares)[panels] / lengths)
            if sizes.min() > _UNEVEN * sizes.max():
                break
            self.weights = self.weights / np.maximum(sizes / sizes.max(), EPS)
            self.weights /= np.sqrt(self.weights.max()) * np.sqrt(self.weights.min())
            self._graded = True
            if (again := self._largest(start)) is None:
                break
            if again.converged and again.blur < min(best[0].blur / 10, _HOPELESS):
                best = again, self.weights
            elif again.blur < _HOPELESS:
                break
            ritz = again
        ritz, self.weights = best
        return ritz

    def _largest(self, start: Array) -> Ritz | None:
        first_look = 2 * self._count + 8 * len(start)
        return largest(self._operator, start, self._wanted, (first_look, 3 * first_look + 400))

    def _operator(self, parts: Array) -> Array:
        return -self._pencil.times_b(self._solved(parts)) * self.weights

    def _solved(self, parts: Array) -> Array:
        if np.iscomplexobj(parts) and not self.shift.imag and self._pencil.is_real:
            return self._solved(parts.real) + 1j * self._solved(parts.imag)
        solve, sides = self.forced.linearisation.solve, self._pencil.spread(parts / self.weights)
        found = solve(sides)
        if self._graded:  # small entries count now, and a correction gives them their digits
            equations = self._pencil.at(self.shift)
            found += solve(sides - [equations.state(x).residual for x in found])
        return found

    def _wanted(self, inverses: Array, blurs: Array) -> int:
        values, blurs = self._as_eigenvalues(inverses, blurs)
        radius = wanted_radius(values, blurs, self._near, self._count)
        return int((abs(values - self.shift) <= radius + abs(self.shift - self._near)).sum())

    def _gathered(self, ritz: Ritz, block: int) -> list[Cluster]:
        neighbours = slice(2 * len(ritz.vectors) + block)
        values, blurs = self._as_eigenvalues(ritz.values[neighbours], ritz.blurs[neighbours])
        vectors, widest_gap = self._solved(ritz.vectors), _WIDEST_GAP * self._unit
        return wanted_clusters(
            values, blurs, vectors, self._near, self._count, widest_gap, self._pencil.is_real
        )

    def _as_eigenvalues(self, inverses: Array, blurs: Array) -> tuple[Array, Array]:
        """Without those at infinity, which a B of low rank has."""
        # Round-off may also blur a near one, which polishing then decides on.
        least = np.minimum(blurs, 1 / (_INFINITE * (self._unit + abs(self.shift))))
        finite = abs(inverses) > (least if self._pencil.finite else 0)
        kept = slice(np.append(finite, False).argmin())
        values, distances = self.shift + 1 / inverses[kept], 1 / abs(inverses[kept])
        blurs = np.minimum(blurs[kept] * distances, _MAX_BLUR) * distances
        return np.asarray(values), blurs + _TOGETHER * abs(values)


def _squares(parts: Array) -> Array:
    return np.asarray((abs(parts) ** 2).sum(axis=0))
