"""``method="collocation"``: refine until the error is within tol, and confirm it."""

import math
from dataclasses import dataclass
from itertools import chain
from typing import NoReturn

import numpy as np

from .._model.equation import Equation
from .._model.problem import Problem
from .._model.solution import ConvergenceError, Solution, error_scale
from .._types import EPS, Array, Guess
from .indicators import Assessment, assess
from .mesh import Mesh
from .newton import SINGULAR, UNDEFINED, Iterate, damped_newton
from .starts import starts
from .system import PiecewiseCurve, System

_POINTS = 14
# The confirming solve has this many more points on a panel, and more graded panels.
_MORE_POINTS, _MORE_LEVELS = 4, 1
# These bound the memory and the time of a failure. Work counts the cube of each factored size.
MAX_PANELS = 200
_MAX_WORK, _MIN_WORK = 3e11, 300**3
_MAX_NEW_LEVELS = 12
# If Newton's method fails, it is tried again on meshes with about this many even panels.
_RETRY_PANELS = (8, 32)
# Singular to working precision; and large enough that two meshes must agree on it.
_SINGULAR_CONDITION, _SUSPECT_CONDITION = 0.01 / EPS, 1e5


@dataclass(frozen=True, eq=False)
class _Result:
    """A converged iterate on one mesh."""

    curve: PiecewiseCurve
    residuals: list[float]
    assessment: Assessment
    floor: float  # the error that no refinement removes
    change: float  # in y, from the result before

    @property
    def error(self) -> float:
        return self.assessment.discretization + self.floor


def solve_by_collocation(
    problem: Problem, tol: float, guess: Guess, breakpoints: list[float]
) -> Solution:
    return _Refinement(problem, tol, guess).run(
        Mesh.initial(problem.interval, breakpoints, _POINTS)
    )


class _Refinement:
    def __init__(self, problem: Problem, tol: float, guess: Guess) -> None:
        self._problem, self._tol, self._guess = problem, tol, guess
        self._equation = Equation(problem)
        self._work = 0.0
        self._retries = iter(_RETRY_PANELS)
        self._latest: _Result | None = None

    def run(self, mesh: Mesh) -> Solution:
        # A loose tol must not pass a mesh too coarse to judge by.
        target = min(self._tol / 2, 1e-5)
        while True:
            coarse = self._solve_on(mesh)
            mesh = coarse.curve.mesh
            goal = max(target, coarse.floor)
            finer = mesh if coarse.assessment.discretization <= goal else _split(coarse, goal)
            if finer.panels > MAX_PANELS or self._work > _MAX_WORK:
                self._give_up(coarse, coarse.error)
            if finer.panels > mesh.panels:
                mesh = finer
                continue

            fine = self._solve_on(mesh.enriched(_MORE_POINTS, _MORE_LEVELS))
            conditions = sorted([coarse.assessment.condition, fine.assessment.condition])
            if not conditions[1] < max(
                _SUSPECT_CONDITION, min(2 * conditions[0], _SINGULAR_CONDITION)
            ):
                self._fail(_SINGULAR_ADVICE, self._solution(fine, math.inf))
            estimate = fine.change + fine.error
            if estimate <= self._tol:
                return self._solution(fine, estimate)
            target = min(target, coarse.assessment.discretization) / 10
            finer = _split(coarse, target)
            if fine.floor > self._tol or not mesh.panels < finer.panels <= MAX_PANELS:
                self._give_up(fine, estimate)
            mesh = finer

    def _solve_on(self, mesh: Mesh) -> _Result:
        while True:
            system = System(self._problem, self._equation, mesh)
            iterate = self._best_iterate(system)
            curve = PiecewiseCurve(self._problem, mesh, iterate.u)
            if np.isfinite(iterate.residuals[0]):
                state = system.in_user_units(system.state(iterate.u))
                self._equation.check_gradient(system.t, state)
            if iterate.linearisation is not None:
                assessment = assess(system, iterate.u, iterate.linearisation)
                floor = assessment.round_off + iterate.remaining + EPS
                if not math.isfinite(floor + assessment.discretization):
                    self._fail(_SINGULAR_ADVICE, self._unconverged(curve, iterate))
                change = self._change(system, iterate.u)
                earlier = [] if self._latest is None else self._latest.residuals
                self._latest = _Result(
                    curve, earlier + iterate.residuals, assessment, floor, change
                )
                return self._latest
            if self._work > _MAX_WORK and self._latest is not None:
                self._give_up(self._latest, self._latest.error)
            count = next(self._retries, None)
            if count is None or mesh.panels + count > MAX_PANELS:
                self._fail(self._advice(system, iterate), self._unconverged(curve, iterate))
            mesh = mesh.broadened(count)

    def _best_iterate(self, system: System) -> Iterate:
        """The first start that converges, or else the most telling failure."""

        def may_factor() -> bool:
            self._work += max(system.size**3, _MIN_WORK)
            return self._work <= 1.5 * _MAX_WORK  # the margin is for the confirming solve

        warm = [] if self._latest is None else [self._latest.curve.on(system.mesh)]
        failures = []
        for start in chain(warm, starts(system, self._guess)):
            iterate = damped_newton(system, start, min(self._tol, 1e-8) / 100, may_factor)
            if iterate.failure is None:
                return iterate
            failures.append(iterate)
        return next((found for found in failures if len(found.residuals) > 1), failures[0])

    def _advice(self, system: System, iterate: Iterate) -> str:
        if iterate.failure == SINGULAR:
            return _SINGULAR_ADVICE
        if iterate.failure == UNDEFINED:
            bad = system.t[~np.isfinite(system.residual(iterate.u)[2:])]
            where = f"at t = {bad[0]:.6g}" if len(bad) else "where Newton's method leads"
            return (
                f"f is NaN or infinite {where}{self._equation.undefined_note()}. Check f there, "
                "or give a guess inside its domain."
            )
        return (
            f"Newton's method stalled at a residual of {iterate.residuals[-1]:.2g}. The problem "
            "may be singular or have no solution. Try a guess near the one you expect, or start "
            "from easier parameters and pass each solution on as the next guess."
        )

    def _give_up(self, result: _Result, estimate: float) -> NoReturn:
        solution = self._solution(result, estimate)
        assessment, mesh = result.assessment, result.curve.mesh
        missed = f"tol = {self._tol:g} was not reached; the error is about {estimate:.1e}."
        if result.floor > 1e-3:
            self._fail(_SINGULAR_ADVICE, solution)
        if result.floor > assessment.discretization:
            self._fail(
                f"{missed} Round-off limits it: the problem is nearly singular or very stiff, "
                "or tol is too tight. Loosen tol.",
                solution,
            )
        a, b = self._problem.interval
        worst = a + (b - a) * mesh.edges[np.argmax(assessment.by_panel)]
        self._fail(
            f"{missed} With {mesh.panels} panels it is largest near t = {worst:.6g}. If f jumps, "
            "pass breakpoints; if f is unbounded at a, shift the interval so that a = 0; "
            "otherwise loosen tol.",
            solution,
        )

    def _fail(self, message: str, last_iterate: Solution) -> NoReturn:
        raise ConvergenceError(f"collocation failed: {message}", last_iterate)

    def _solution(self, result: _Result, estimate: float) -> Solution:
        return Solution(
            self._problem, "collocation", {"y": result.curve}, result.residuals, estimate
        )

    def _unconverged(self, curve: PiecewiseCurve, iterate: Iterate) -> Solution:
        return Solution(self._problem, "collocation", {"y": curve}, iterate.residuals, math.inf)

    def _change(self, system: System, u: Array) -> float:
        if self._latest is None:
            return math.inf
        difference = system.to_y @ (u - self._latest.curve.on(system.mesh))
        return float(abs(difference).max()) / error_scale(system.to_y @ u)


_SINGULAR_ADVICE = (
    "the problem is singular, or too nearly so: it has no solution or infinitely many, as at an "
    "eigenvalue. Check the conditions and parameters, or give a guess if f is nonlinear."
)


def _split(result: _Result, goal: float) -> Mesh:
    mesh, by_panel = result.curve.mesh, result.assessment.by_panel
    # While one panel's error swamps the rest, theirs say little about the final solution.
    share = max(goal / (2 * math.sqrt(mesh.panels)), 1e-5 * by_panel.max())
    share = min(share, by_panel.max() / 2)
    # Each graded panel cuts a bounded v's error at least fourfold; most do better.
    levels = np.clip(np.ceil(np.log(by_panel / goal) / math.log(8)), 1, _MAX_NEW_LEVELS)
    return mesh.split(np.where(by_panel > share, levels, 0))
