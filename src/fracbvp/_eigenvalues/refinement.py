"""The core's refinement, led by the eigenfunctions, until a finer mesh confirms their values."""

import math
from dataclasses import dataclass, replace

import numpy as np
import scipy  # it loads optimize on first use

from .._collocation import refusals
from .._collocation.effort import Effort
from .._collocation.equations import Spaces
from .._collocation.mesh import Mesh
from .._collocation.refinement import MORE_POINTS, POINTS, Refinement
from .._collocation.result import Result
from .._collocation.space import Space
from .._collocation.verdicts import singular_end
from .._model.posed import Posed
from .._progress import report
from .._types import EPS, Array
from . import failures
from .frozen import Frozen
from .pencil import Pencil
from .polishing import Mode
from .survey import Survey

# A loose tol must not split a double eigenvalue in two.
_LOOSEST_TARGET = 1e-8
_MAX_CONFIRMATIONS = 3
# These bound the time of a failure, in unknowns: on one mesh, and on all meshes together.
_MAX_SIZE, _MAX_WORK, _MEMORY_COST = 150_000, 400_000, 5
# On a mesh far too coarse, a fast wave dies out like a layer, so only its front gets refined. After
# this many blind rounds, the panels that span this many of its lengths are cut everywhere.
_PATIENCE, _COARSE_FOR_WAVE = 4, 10.0
# In the pencil's unit. From here on, a failure is put down to ``near``.
_FAR_OUT = 1e12


@dataclass(frozen=True, eq=False)
class Outcome:
    """The nearest modes in order, with none missing between them, and with their final errors."""

    space: Space
    modes: list[Mode]
    spare: list[Mode]  # beyond the count, but they may share a value with the last
    complete: bool  # there are enough, or no more
    cause: str = ""  # of a shortfall, unless that is round-off

    def meets(self, tol: float) -> bool:
        return self.complete and all(mode.meets(tol) for mode in self.modes)


class ModeRefinement(Refinement):
    def __init__(self, base: Posed, near: complex, count: int, tol: float) -> None:
        super().__init__(Frozen(base), tol, Spaces(), Effort())
        self._base, self._near, self._count, self._shift = base, near, count, near
        self._target = min(tol / 2, _LOOSEST_TARGET)
        self._work = self._blind_rounds = 0

    def outcome(self, mesh: Mesh) -> Outcome:
        """Raises Unreachable."""
        try:
            return self._confirmed(mesh)
        except (refusals.Refusal, failures.Unreachable) as failure:
            unit = Pencil(self._base, mesh, self._spaces).unit()
            if abs(self._near) >= _FAR_OUT * unit:
                raise failures.too_far_out(self._near, unit) from None
            raise failures.Unreachable(str(failure)) from None

    def _confirmed(self, mesh: Mesh) -> Outcome:
        for _ in range(_MAX_CONFIRMATIONS):
            result, stuck = self.resolved(mesh, self._target)
            coarse, mesh = self._survey, result.curve.mesh
            cause = self._too_fine(result) if stuck else ""
            finer = mesh.graded_at_origins(1) if self._memory else mesh
            check = self._solve_on(replace(finer, points=POINTS + MORE_POINTS), closely=True)
            outcome = self._compared(coarse, self._survey, cause)
            if (jumped := self._with_jumps(mesh)) is not mesh:
                outcome, mesh = replace(outcome, modes=[], complete=False), jumped
                continue
            hopeless = not (self._survey.blind or self._survey.modes())
            if stuck or hopeless or outcome.meets(self.tol) or not outcome.cause:
                break
            # The indicators have missed something, so trust them less, and refine everywhere.
            self._target /= 30
            finer = self._split(check, self._target) if check.discretization else mesh
            finer = replace(finer, points=POINTS).with_edges(mesh.edges[1:] - mesh.widths / 2)
            if not self._may_take(finer, mesh):
                break
            mesh = finer
        return outcome

    def _solve_on(self, mesh: Mesh, closely: bool) -> Result:
        report(f"{mesh.panels} panels")
        pencil = Pencil(self._base, mesh, self._spaces)
        survey = self._survey = Survey(pencil, self._near, self._count, self._shift, closely)
        result = survey.as_result(self._target)
        if not math.isfinite(result.discretization):
            raise failures.singular(result.equations)
        self._shift, self._jumps = survey.search.shift, survey.jumps
        self._rounds, self._work = self._rounds + 1, self._work + pencil.space.size
        self._blind_rounds = (self._blind_rounds + 1) * survey.blind
        return result

    def _split(self, result: Result, goal: float) -> Mesh:
        mesh, assessment = result.curve.mesh, result.assessment
        finer, spans = super()._split(result, goal), assessment.rates * mesh.widths
        if self._blind_rounds < _PATIENCE:
            return finer
        wide = spans > _COARSE_FOR_WAVE
        cuts = mesh.edges[:-1][wide, None] + mesh.widths[wide, None] * np.arange(1, 3) / 3
        return finer.with_edges(cuts.ravel())

    def _may_take(self, finer: Mesh, mesh: Mesh) -> bool:
        size = self._survey.pencil.space.size * finer.panels / mesh.panels
        cost = _MEMORY_COST if self._memory else 1
        affordable = size * cost <= _MAX_SIZE and (self._work + size) * cost <= _MAX_WORK
        return affordable and super()._may_take(finer, mesh)

    def _too_fine(self, result: Result) -> str:
        mesh, (a, b) = result.curve.mesh, self.posed.interval
        if cause := singular_end(result):
            raise failures.Unreachable(cause)
        t = a + (b - a) * mesh.edges[result.assessment.by_panel.argmax()]
        if self._survey.blind:
            raise failures.Unreachable(failures.unresolved(mesh.panels, t))
        return failures.unresolved(mesh.panels, t)

    def _compared(self, coarse: Survey, fine: Survey, stuck: str) -> Outcome:
        modes, earlier = fine.modes(), coarse.modes()
        changes = abs(_values(modes)[:, None] - _values(earlier))
        # The root makes a close pair count for more than two middling ones.
        partners = dict(
            np.transpose(scipy.optimize.linear_sum_assignment(np.sqrt(changes))).tolist()
        )
        confirmed = [
            mode.confirmed_by(earlier[partners[index]], _values(modes), bool(stuck))
            if index in partners
            else replace(mode, error=math.inf)
            for index, mode in enumerate(modes)
        ]
        horizon = fine.horizon()
        order = _nearest_first(confirmed, self._near, self.tol)
        order = [index for index in order if abs(modes[index].value - self._near) < horizon]
        order, beyond = order[: self._count], [confirmed[index] for index in order[self._count :]]
        no_more = fine.pencil.finite and horizon == math.inf and len(modes) == len(earlier)
        complete = no_more or len(order) == self._count
        only_round_off = complete and all(
            confirmed[index].error <= max(self.tol * modes[index].scale, 30 * modes[index].error)
            for index in order
        )
        cause = stuck or ("" if only_round_off else failures.NO_MORE)
        spare = [mode for mode in beyond if mode.meets(self.tol)]
        wanted = [confirmed[index] for index in order]
        return Outcome(fine.pencil.space, wanted, spare, complete, cause)


def _values(modes: list[Mode]) -> Array:
    return np.array([mode.value for mode in modes])


def _nearest_first(modes: list[Mode], near: complex, tol: float) -> list[int]:
    """Among those equally near, within their errors, the lower and then the left comes first."""
    keys, tie, reach = {}, 0, -math.inf
    for index in np.argsort(abs(_values(modes) - near)).tolist():
        mode = modes[index]
        distance = abs(mode.value - near)
        slack = min(mode.error, tol * mode.scale) + 2 * EPS * distance
        tie, reach = tie + (distance - slack > reach), distance + slack
        keys[index] = tie, mode.value.imag * (abs(mode.value.imag) > slack), mode.value.real
    return sorted(keys, key=keys.__getitem__)
