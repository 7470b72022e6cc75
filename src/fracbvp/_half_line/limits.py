"""Whether the conditions at infinity mean on a half-line what they mean on a finite interval.

Where the half-line is cut off, any condition can be met in a layer, and the solution may settle
all the same. So two more things must hold.

It must select. Change its value by 1, and look at the response near the left end. If a solution of
the linearised equations meets every limit, that response grows without bound as the cut moves out,
and takes that solution's shape. It also grows if one limit drives another, as a temperature far
from a wall drives a flow, but then it misses the other limit by as much. So the response is taken
relative to its largest miss of any limit, over the outer half of the interval.

It must be attained. Read at points t well short of the cut, its residual must tend to 0. That limit
is extrapolated from a geometric sequence of t, by Wynn's epsilon algorithm.
"""

from functools import cached_property

import numpy as np

from .._collocation import Assessment, Piecewise, at_nodes
from .._formula.tree import FAR, names_in
from .._model.system import System, understood
from .._types import Array

# A response is resolved to a tenth of its size. One below this share of that tells nothing.
_TELLING = 0.3
# A sequence whose steps shrink by less than this factor counts as divergent, as a logarithm does.
CONVERGENT = 0.9
# A relative rise that is no growth: the response's own noise, or that of sampling a wave.
_LEVEL = 0.01
# The residual's envelope is taken over so many octaves, at so many points in each.
_OCTAVES, _SAMPLES = 7, 33
# The extrapolated limit may be this many times its uncertainty, if that is below this share of the
# last residual. Chosen on algebraic tails.
_MARGIN, _CERTAIN = 10, 0.1
# So many extrapolations in a row show the uncertainty.
_AGREEING = 4


class Limits:
    """Those conditions of a solved problem that read its right end.

    Attributes:
        rows: their indices.
    """

    def __init__(self, system: System, assessment: Assessment) -> None:
        self._assessment, self._structure = assessment, understood(system).structure
        self._posed, self._space = assessment.equations.posed, assessment.state.space
        self._factors = assessment.equations.factors(self._space)[1]
        self._samples = assessment.state.samples * self._factors
        samples = self._space.layout.samples
        self._at_end = [k for k, x in enumerate(samples) if x.point == self._posed.interval[1]]
        slopes = assessment.linearisation.jacobian.conditions
        self.rows: list[int] = np.flatnonzero(slopes[:, self._at_end].any(axis=1)).tolist()

    def text(self, row: int) -> str:
        """As it was typed; nothing for a measure, or for a value that an equation reads."""
        return self._structure.typed[row] if row < len(self._structure.typed) else ""

    def is_bounded(self, row: int) -> bool:
        return row in self._structure.bounded

    def response(self, row: int, until: float) -> float:
        """Its largest size up to this t."""
        t = self._assessment.equations.times.t
        return float(self._sizes[self.rows.index(row)][t <= until].max(initial=0))

    def miss(self, row: int) -> float:
        """The response's largest residual in a limit, over the outer half. It is at least 1."""
        a, b = self._posed.interval
        curve = self._space.unpack(self._responses[self.rows.index(row)])
        t, state = np.linspace((a + b) / 2, b, _SAMPLES), self._assessment.state
        values = self._far(curve, t) * self._factors[self._at_end]
        limits = [x for x in self.rows if self.text(x) and not self.is_bounded(x)]
        slopes = np.array(
            [
                self._posed.with_limits_at(x).condition_partials(self._samples, state.constants)
                for x in t.tolist()
            ]
        )
        own = (slopes[:, limits][..., self._at_end] * values[:, None]).sum(axis=2)
        return float(abs(own - own[-1] + np.equal(limits, row)).max(initial=1))

    def shortfall(self, row: int, reach: float, allowed: float, noise: float) -> float | None:
        """What the residual tends to: None if that is 0, and NaN if that cannot be told.

        For ``bounded``, it is the last size of a residual that grows.
        """
        a = self._posed.interval[0]
        shares = np.geomspace(1 / 2, 1, _SAMPLES) / 2 ** np.arange(_OCTAVES)[::-1, None]
        sizes = abs(self._residuals(a + (reach - a) * shares.ravel())[row]).reshape(shares.shape)
        envelope = sizes.max(axis=1)
        # However small it still is, one that keeps growing tends to no 0.
        rises = envelope[-1] > noise and grows(*envelope[-3:]) and grows(*envelope[-4:-1])
        if envelope[-1] <= allowed and not rises:
            return None
        if self.is_bounded(row):
            return float(envelope[-1]) if grows(*envelope[-3:]) else None
        sequences = [envelope]
        if (np.diff(sizes[-2:]) <= 0).all():  # it does not swing, so each value counts
            sequences += [sizes[:, :: _SAMPLES // n][:, 1:].ravel() for n in (2, 4)]
        uncertainty, limit = min(map(_extrapolated, sequences))
        falls = (np.diff(envelope[-3:]) < 0).all() and uncertainty <= _CERTAIN * envelope[-1]
        if falls and abs(limit) <= _MARGIN * uncertainty + allowed:
            return None
        # Of steps that still grow, Wynn's algorithm gives the value that they lead away from.
        way = np.sign(envelope[-1] - envelope[-2])
        is_behind = way * (envelope[-1] - limit) > uncertainty + _CERTAIN * envelope[-1]
        return abs(limit) if uncertainty <= _CERTAIN * abs(limit) and not is_behind else np.nan

    def scale(self, row: int) -> float:
        """The size of a condition's terms at the cut."""
        constants = self._assessment.state.constants
        slopes = self._posed.condition_partials(self._samples, constants)[row]
        return float(abs(slopes) @ np.maximum(abs(np.append(self._samples, constants)), 1))

    def holds_t(self, row: int) -> bool:
        return FAR in names_in(*self._structure.conditions[row : row + 1])

    @cached_property
    def _responses(self) -> Array:
        space = self._space
        sides = np.eye(
            space.conditions, space.size, space.leading_size, self._assessment.state.x.dtype
        )
        return self._assessment.linearisation.solve(sides[self.rows])

    @cached_property
    def _sizes(self) -> Array:
        """Of each response, at the nodes."""
        functions = self._space.terms(self._responses, self._space.layout.functions)
        return np.asarray(abs(at_nodes(functions)).max(axis=1))

    def _residuals(self, t: Array) -> Array:
        """Of each condition, with each t in the place of the end."""
        state = self._assessment.state
        samples = self._samples[None].repeat(len(t), axis=0)
        samples[:, self._at_end] = self._far(state.curve, t) * self._factors[self._at_end]
        return np.transpose(
            [
                self._posed.with_limits_at(x).conditions(own, state.constants)
                for x, own in zip(t.tolist(), samples, strict=True)
            ]
        )

    def _far(self, curve: Piecewise, t: Array) -> Array:
        """The samples at the end, read at each t in its place."""
        points, samples = self._space.mesh.points(t), self._space.layout.samples
        return np.transpose([curve.apply(*samples[k][:2], points) for k in self._at_end])


def selects(cuts: list[Limits], first: Limits, row: int, until: float) -> bool:
    """From the last three cuts, and the first, whose own middle is ``until``."""
    sizes = [x.response(row, until) if row in x.rows else 0.0 for x in cuts]
    if row in first.rows and sizes[-1] <= _TELLING * first.response(row, np.inf):
        return True
    if first.is_bounded(row):  # a bounded solution that the cut pins down would be one too many
        return sizes[-1] <= CONVERGENT * sizes[-2]
    return not grows(*(size and size / x.miss(row) for size, x in zip(sizes, cuts, strict=True)))


def grows(oldest: float, before: float, last: float) -> bool:
    return not last - before <= max(_LEVEL * before, CONVERGENT * (before - oldest))


def _extrapolated(sequence: Array) -> tuple[float, float]:
    """The uncertainty and the limit, from the column of Wynn's table that has settled best."""
    found = [(abs(sequence[-1] - sequence[-2]) / (1 - CONVERGENT), sequence[-1])]
    before: Array = np.zeros(len(sequence) + 1)
    while len(sequence) > _AGREEING + 1:
        for _ in range(2):
            before, sequence = sequence, before[1 : len(sequence)] + 1 / np.diff(sequence)
        found.append((np.ptp(sequence[-_AGREEING:]), sequence[-1]))
    uncertainty, limit = min(pair for pair in found if np.isfinite(pair).all())
    return float(uncertainty), float(limit)
