"""From a first iterate to a confirmed answer: solve, assess, split, and solve again."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from .._model.posed import Posed
from .._progress import report
from .._types import Array
from . import refusals, verdicts
from .domain import Domain, Pole
from .effort import Effort, Progress
from .equations import Equations, Spaces, has_memory
from .features import features_of, skipped_levels
from .indicators import assess, roughness
from .mesh import Mesh
from .newton import BLOCKED, UNDEFINED, Iterate, damped_newton, limited_newton
from .oscillation import frequencies
from .piecewise import Piecewise
from .probes import Probes
from .refusals import PoleCrossed, Refusal
from .result import Result
from .splitting import Splitter, graded_cuts

POINTS = 14
# The confirming solve has this many more points on a panel, and one more graded panel.
MORE_POINTS = 4
# These bound the memory: unknowns without memory, and with it nodes times orders of integration.
MAX_UNKNOWNS, MAX_WITH_MEMORY = 600_000, 200_000
_MAX_ROUNDS = 60
# Of an oscillation, on one panel.
_RADIANS = 4.0
# Roughness below these passes, at an end and inside. Above, an end must show that it falls.
_SMOOTH_END, _SMOOTH_INSIDE = 1e-8, 1e-3
_THINNEST_LAYER = 1e-45
# With so small an error, there is no jump or pole to be found.
_FLAWLESS = 1e-14

Starts = Callable[[Equations], Iterable[Array]]


class Refinement:
    def __init__(
        self, posed: Posed, tol: float, spaces: Spaces, effort: Effort, poles: Iterable[Pole] = ()
    ) -> None:
        self.posed, self.tol, self._spaces, self.effort = posed, tol, spaces, effort
        self.domain = Domain(posed, tuple(poles))
        self.limited = bool(self.domain.poles)
        self.may_limit = True
        self._memory = has_memory(posed)
        self._splitter = Splitter(self._memory)
        self._latest: Result | None = None
        self._curve: Piecewise | None = None
        self._starts: Starts = lambda equations: ()
        self._rounds, self._jumps = 0, list[float]()
        self._ends: dict[int, tuple[float, float, bool]] = {}

    def starting(
        self, starts: Starts | None = None, curve: Piecewise | None = None
    ) -> "Refinement":
        self._starts, self._curve = starts or self._starts, curve
        return self

    def continuing(self, other: "Refinement") -> "Refinement":
        """From where the solve of a nearby problem ended."""
        self.domain, self.limited = replace(other.domain, posed=self.posed), other.limited
        self._latest, self._curve = other._latest, other._curve
        return self

    def confirmed(self, mesh: Mesh, initial_values: bool = False) -> Result:
        """Refine until a finer solve agrees to tol, or the indicators leave no doubt."""
        target, suspicions = min(self.tol / 2, verdicts.LOOSEST_TARGET), 0
        while True:
            coarse, stuck = self.resolved(mesh, target)
            mesh = coarse.curve.mesh
            if not stuck and (ample := verdicts.with_ample_margin(coarse, self.tol)):
                return ample
            fine = self._finer(coarse)
            assert fine.errors is not None
            suspect = not initial_values and verdicts.is_suspect(coarse, fine)
            errors = fine.errors + verdicts.unseen(fine, stuck)
            fine = replace(fine, errors=errors)
            stuck |= fine.iterate.pinned > verdicts.PINNED
            if not (suspect or stuck) and fine.assessment.relative(errors) <= self.tol:
                return fine

            suspicions += suspect
            target = min(target, coarse.discretization) / 10
            hidden = fine.discretization > coarse.discretization  # only the finer solve saw it
            finer = self._split(fine if hidden else coarse, target)
            settled = fine.floor > max(self.tol, fine.discretization + coarse.discretization)
            if (
                stuck
                or settled
                or suspicions > 2
                or not self._may_take(finer, fine.curve.mesh if hidden else mesh)
            ):
                return verdicts.last_resort(fine, self.tol, suspect, stuck)
            mesh = replace(finer, points=POINTS)

    def resolved(self, mesh: Mesh, target: float) -> tuple[Result, bool]:
        """Refine until the indicators meet the target, or else say that they cannot."""
        progress = Progress(target)
        while True:
            result = self._solve_on(mesh, closely=self._rounds & (self._rounds + 1) == 0)
            mesh = result.curve.mesh
            goal, error = max(target, result.floor), result.discretization
            if (finer := self._with_jumps(mesh)) is mesh:
                finer = self._split(result, goal) if error > goal else mesh
                cuts = self._smoothing_cuts(result, inside=error <= goal)
                if error <= goal:
                    cuts = np.append(cuts, skipped_levels(result.equations, result.iterate.state))
                if not len(cuts) and error <= goal:
                    return result, False
                finer = finer.with_edges(cuts) if len(cuts) else finer
            new_jumps = len(finer.origins) > len(mesh.origins)
            if progress.has_ended(result, new_jumps, self.limited) or not self._may_take(
                finer, mesh
            ):
                return result, True
            mesh = finer

    def _finer(self, coarse: Result) -> Result:
        mesh = coarse.curve.mesh
        if self._memory:
            mesh = mesh.graded_at_origins(1)
        fine = self._solve_on(replace(mesh, points=POINTS + MORE_POINTS), closely=False)
        errors = fine.change_from(coarse.curve) + fine.assessment.discretization
        return replace(fine, errors=errors + fine.assessment.floor)

    def _solve_on(self, mesh: Mesh, closely: bool) -> Result:
        self._rounds += 1
        report(f"collocation on {mesh.panels} panels")
        constants = self._curve.constants if self._curve else np.array(self.posed.constants)
        equations = Equations(self.posed, mesh, self._spaces, constants)
        self.effort.spend(equations, 2)
        iterate = self._best_iterate(equations)
        state = iterate.state
        residuals = (self._latest.residuals if self._latest else []) + iterate.residuals
        if state.defined:
            self.posed.check_partials(equations.times, state.terms)
        if iterate.failure:
            latest = self._latest
            unbounded = (
                latest and latest.equations.posed is self.posed and verdicts.singular_end(latest)
            )
            message, curve = refusals.newton_failed(equations, iterate), state.space.unpack(state.x)
            raise Refusal(
                unbounded or message, curve, residuals, math.inf, iterate.failure, bool(unbounded)
            )
        # The confirming solve's probes would fall where the last solve's have been.
        searching = mesh.points == POINTS
        probes = Probes(equations, state, self.domain, iterate.pinned > 0, searching)
        result = Result(equations, iterate, assess(equations, iterate, probes), residuals)
        if not math.isfinite(result.discretization + result.floor):
            raise Refusal(refusals.SINGULAR, result.curve, residuals)
        may_be_last = result.assessment.as_stated(result.assessment.discretization) <= self.tol
        closely = (closely or may_be_last) and searching and result.discretization > _FLAWLESS
        features = features_of(probes, result.assessment.noise, closely)
        if features.poles:
            poles, places = zip(*features.poles, strict=True)
            message = refusals.pole(self.posed, places[0])
            raise PoleCrossed(message, result.curve, residuals, poles=poles)
        self._latest, self._curve, self._jumps = result, result.curve, features.jumps
        return result

    def _best_iterate(self, equations: Equations) -> Iterate:
        """The first start that converges, or else the most telling failure."""
        tol = min(self.tol, 1e-8) / 100

        may_go_on = partial(self.effort.spend, equations)
        failures = []
        warm = [equations.space.pack(self._curve)] if self._curve else []
        may_limit = self.may_limit or self.limited
        for x in chain(warm, self._starts(equations)):
            state, domain = equations.state(x), self.domain
            anchor = state.terms
            if warm and x is warm[0] and self._latest and (self.limited or not state.defined):
                anchor = self._nearest_terms(equations)
                inside = domain.holds(equations.times, anchor, state.constants).all()
                found = Iterate(
                    replace(state, terms=anchor), [math.inf], BLOCKED if inside else UNDEFINED
                )
            elif state.defined and (
                around := domain.around(equations.times, anchor, state.constants)
            ):
                domain, found = around, damped_newton(equations, state, around, tol, may_go_on)
            else:
                found = Iterate(state, [math.inf], UNDEFINED)
            limited = found.failure == BLOCKED and may_limit
            if limited:
                found = limited_newton(
                    equations, x, anchor, domain, 100 * tol, partial(may_go_on, 3)
                )
            if found.failure is None:
                self.domain, self.limited = domain, self.limited or limited
                return found
            failures.append(found)
            if not self.effort.remains:
                break
        return next((found for found in failures if len(found.residuals) > 1), failures[0])

    def _nearest_terms(self, equations: Equations) -> Array:
        assert self._latest
        x = self._latest.equations.mesh.nodes.x
        nearest = np.searchsorted((x[1:] + x[:-1]) / 2, equations.mesh.nodes.x)
        return self._latest.iterate.state.terms[:, nearest]

    def _split(self, result: Result, goal: float) -> Mesh:
        mesh, iterate = result.curve.mesh, result.iterate
        coarse = (result.assessment.rates * mesh.widths).max() > 2 * _RADIANS
        if coarse and result.discretization > 1e-2 and iterate.linearisation:
            waves = frequencies(iterate.state.space, iterate.linearisation.partials)
            pieces = np.minimum(np.round(waves * mesh.widths / _RADIANS), max_panels(self.posed))
            if pieces.max() > 1:
                mesh = mesh.divided(pieces)
                # A singular start has to be graded on the scale of the waves, not of the interval.
                return mesh.graded_at_origins(2) if self._memory else mesh
        return self._splitter.split(result.curve, result.assessment, goal)

    def _with_jumps(self, mesh: Mesh) -> Mesh:
        jumps, self._jumps = self._jumps, []
        return mesh.with_origins(jumps, self._memory) if jumps else mesh

    def _smoothing_cuts(self, result: Result, inside: bool) -> Array:
        """Where a derivative that must be continuous is not yet seen to be."""
        mesh, iterate = result.curve.mesh, result.iterate
        assert iterate.linearisation
        rough = roughness(iterate.state, iterate.linearisation)
        halved = rough > _SMOOTH_INSIDE
        if iterate.pinned > math.sqrt(min(self.tol, verdicts.LOOSEST_TARGET)):
            unmet = abs(iterate.state.space.leading(iterate.state.residual)).mean(axis=(1, 2))
            halved |= unmet * mesh.widths > (unmet * mesh.widths).max() / 10
            if iterate.pinned > 1e-2 and self._rounds > 4:
                message = refusals.leaves_domain(result.equations, iterate.state)
                raise Refusal(message, result.curve, result.residuals)
        cuts: list[Array] = [(mesh.edges[:-1] + mesh.widths / 2)[1:-1][halved[1:-1] & inside]]
        for panel, toward in ((0, -1), (mesh.panels - 1, 1)):
            width, now = mesh.widths[panel], rough[panel]
            wider, before, falls = self._ends.get(toward, (math.inf, 0.0, False))
            if width < wider:
                # Once the rest of the solution no longer shows in the panel, a slow fall will do.
                falls = now <= before * max(0.5, (width / wider) ** 0.01 * (wider < 1e-6))
                self._ends[toward] = width, now, falls
            if now <= _SMOOTH_END or falls:
                continue
            levels = max(3, round(-math.log(width, 4)))
            deeper = graded_cuts(mesh, panel, toward, levels)
            if width < _THINNEST_LAYER or mesh.with_edges(deeper).panels == mesh.panels:
                message = verdicts.singular_end(
                    result, width < _THINNEST_LAYER
                ) or refusals.thin_layer(self.posed, toward)
                raise Refusal(message, result.curve, result.residuals, final=True)
            if inside:
                cuts.append(deeper)
        return np.concatenate(cuts)

    def _may_take(self, finer: Mesh, mesh: Mesh) -> bool:
        fits = finer.panels <= max_panels(self.posed)
        return fits and finer.panels > mesh.panels and self._rounds < _MAX_ROUNDS


def max_panels(posed: Posed) -> int:
    layout, points = posed.layout(np.array(posed.constants)), POINTS + MORE_POINTS
    fields = len(layout.orders)
    if not has_memory(posed):
        return MAX_UNKNOWNS // (points * fields**2)
    betas = {layout.orders[field] - order for field, order in layout.terms} - {0}
    return MAX_WITH_MEMORY // (points * (len(betas) + fields))
