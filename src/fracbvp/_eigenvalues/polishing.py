"""From a rough cluster to eigenpairs at full precision on its mesh, and what their errors are.

The rows of X and the small matrix L obey A X + L B X = 0. Inverse iteration improves both from the
residual, so the result has the rounding errors of the equations, not those of the search.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from .._collocation.domain import Domain
from .._collocation.equations import Equations
from .._collocation.features import features_of
from .._collocation.indicators import Assessment, assess
from .._collocation.newton import Iterate
from .._collocation.probes import Probes
from .._collocation.units import own_sizes
from .._types import EPS, Array
from .clusters import Cluster
from .pencil import Pencil

# The shift lies this share of the gap from the cluster, and each step gains as much.
_OFFSET, _MAX_STEPS = 1e-4, 8
# Relative steps: one that ends the iteration, one that does if it has stopped falling, and one that
# shows it to have failed.
_SETTLED, _STALLED, _UNSETTLED = 1e-13, 1e-9, 1e-3
# A field that a step shrinks by this factor is what is left of another eigenfunction.
_COLLAPSE = 1e-2
# A value that moves by this share of the gap was not the one that the search saw.
_MAX_DRIFT = 0.1
# A value at or near 0 is held to tol times this share of the gap.
_ZERO_SHARE = 1e-2
_TRIALS, _SAFETY = 4, 4


@dataclass(frozen=True, eq=False)
class Mode:
    value: complex
    x: Array
    scale: float  # what its error is relative to
    error: float  # of the value, absolute; at first only that from round-off
    assessment: Assessment  # of the functions' relative errors plus the value's
    jumps: list[float]
    function_error: float = math.inf  # over the size of the largest function

    @property
    def discretization(self) -> float:
        return self.assessment.relative(self.assessment.discretization)

    @property
    def floor(self) -> float:
        return self.assessment.relative(self.assessment.floor)

    def meets(self, tol: float) -> bool:
        return self.error <= tol * self.scale

    def confirmed_by(self, coarser: "Mode", others: Array, stuck: bool) -> "Mode":
        """With its final errors. The indicators are not trusted where refinement got stuck."""
        unresolved = self.discretization * (self.discretization > self.floor) * (10 if stuck else 1)
        error = self.error + abs(self.value - coarser.value) + unresolved * self.scale
        of_functions = [
            (part.discretization + part.floor).max() / part.sizes.max()
            for part in (self.assessment, coarser.assessment)
        ]
        apart = abs(others - self.value)  # a close neighbour's function mixes in
        mixing = error / apart.min(initial=self.scale, where=apart > 2 * error)
        return replace(self, error=error, function_error=float(sum(of_functions) + mixing))

    def conjugate(self) -> "Mode":
        return replace(self, value=self.value.conjugate(), x=self.x.conj())


def judged(equations: Equations, iterate: Iterate, closely: bool) -> tuple[Assessment, list[float]]:
    """By the core's indicators; and the jumps in t that the mesh does not know yet."""
    probes = Probes(equations, iterate.state, Domain(equations.posed))
    assessment = assess(equations, iterate, probes)
    return assessment, features_of(probes, assessment.noise, closely).jumps


def polished(pencil: Pencil, cluster: Cluster, weights: Array, closely: bool) -> list[Mode]:
    """There are none if the cluster turns out to be made of round-off."""
    try:
        modes = _Polisher(pencil, cluster, weights).modes(closely)
    except np.linalg.LinAlgError:
        return []
    if not all(math.isfinite(mode.discretization + mode.floor) for mode in modes):
        return []
    return modes + [mode.conjugate() for mode in modes if cluster.mirrored]


class _Polisher:
    def __init__(self, pencil: Pencil, cluster: Cluster, weights: Array) -> None:
        self._pencil, self._cluster, self._weights = pencil, cluster, weights
        self._scale = max(abs(cluster.centre), _ZERO_SHARE * cluster.gap)
        self._shift = cluster.centre + _OFFSET * cluster.gap
        self._equations, self._one = pencil.at(self._shift), np.eye(len(cluster.vectors))
        triangle = np.linalg.qr(self._seen(cluster.vectors).T).R
        self._x: Array = np.linalg.solve(triangle.T, cluster.vectors)
        self._l = cluster.centre * self._one
        self._linearisation = self._equations.linearise(self._equations.state(self._x.sum(axis=0)))
        self._last_change, self._last_size = self._iterate()

    def modes(self, closely: bool) -> list[Mode]:
        changes = np.array([*_SAFETY * self._changes_by_round_off(), 2 * self._last_change])
        mean = self._mean()
        if abs(self._l - mean * self._one).max() <= abs(changes).max() + 4 * EPS * self._scale:
            values, mixtures = np.diag(self._l), self._one
        else:
            values, mixtures = np.linalg.eig(self._l.T)
        moved = np.linalg.eigvals(self._l + changes)
        errors = abs(moved[:, :, None] - values).min(axis=1).max(axis=0)
        errors += 4 * EPS * (abs(self._l).max() + EPS * self._scale)
        drift = abs(mean - self._cluster.centre) / self._cluster.gap
        if not (drift <= _MAX_DRIFT and self._last_size <= _UNSETTLED):
            return []
        unsettled = _SAFETY * self._last_size * (self._last_size > _SETTLED)
        modes = []
        for value, x, error in zip(values.tolist(), mixtures.T @ self._x, errors, strict=True):
            equations = self._pencil.at(value)
            linearisation = replace(self._linearisation, solve=self._response)
            iterate = Iterate(equations.state(x), [], None, linearisation, unsettled * x)
            modes.append(Mode(value, x, self._scale, error, *judged(equations, iterate, closely)))
        return modes

    def _iterate(self) -> tuple[Array, float]:
        """Gives the last change in L, and the last step's relative size."""
        pencil, previous, fields = self._pencil, math.inf, self._field_sizes()
        for _ in range(_MAX_STEPS):
            parts, mean = pencil.times_b(self._x), self._mean()
            self._dual = np.linalg.pinv(parts * self._weights)
            residuals = np.array([pencil.at(mean).state(x).residual for x in self._x])
            residuals += pencil.spread((self._l - mean * self._one) @ parts)
            steps = self._linearisation.solve(residuals)
            seen = self._seen(steps)
            along = seen @ self._dual
            rescaled = np.linalg.inv(self._one - along)
            change = -rescaled @ along @ (self._shift * self._one - self._l)
            self._x, self._l = rescaled @ (self._x - steps), self._l + change

            before, fields = fields, self._field_sizes()
            self._x[:, (fields < _COLLAPSE * before)[pencil.space.owners()]] = 0
            across = float(np.linalg.norm(seen - along @ parts * self._weights))
            # A tiny value, or a tiny field, gets its own digits where round-off allows.
            size = max(across, abs(change).max() / (abs(self._l).max() or 1))
            stalled = _STALLED > size > previous / 2
            if (size <= _SETTLED or stalled) and np.allclose(fields, before, _STALLED, 0):
                break
            previous = size
        return change, max(across, abs(change).max() / self._scale)

    def _mean(self) -> complex:
        return np.diag(self._l).mean().item()

    def _field_sizes(self) -> Array:
        space = self._pencil.space
        if space.fields == 1:
            return np.ones(1 + space.constants)
        return np.max([own_sizes(space, self._equations.sizes(space, x)) for x in self._x], axis=0)

    def _changes_by_round_off(self) -> Array:
        partials = self._linearisation.partials
        noise = np.array(
            [self._equations.noise(self._equations.state(x), partials) for x in self._x]
        )
        sides = np.random.default_rng(0).standard_normal((_TRIALS, *noise.shape)) * noise
        along = self._seen(self._linearisation.solve(np.vstack([*sides]))) @ self._dual
        return (along @ (self._shift * self._one - self._l)).reshape(_TRIALS, *self._l.shape)

    def _response(self, sides: Array) -> Array:
        """How the functions change, plus the functions times the value's relative change."""
        found = self._linearisation.solve(sides)
        relative = (self._shift * self._one - self._l) / self._scale
        return found + self._seen(found) @ self._dual @ (relative - self._one) @ self._x

    def _seen(self, x: Array) -> Array:
        return self._pencil.times_b(x) * self._weights
