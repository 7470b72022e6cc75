"""``method="newton"`` and ``"halley"``: the choice of grids, and the error estimate."""

import math
from dataclasses import dataclass

import numpy as np

from .._model.problem import Problem, lower_orders
from .._model.solution import ConvergenceError, Solution, error_scale
from .._types import EPS
from .dense import GridCurve
from .iteration import BLOWN_UP, safeguarded_iteration
from .reduction import DEGREES, Shooter

DEFAULT_TOL = 1e-6
# The iteration's own share of the error; and that on a grid which only starts a finer one.
_ITERATION_TOL, _STARTING_TOL = 1e-13, 1e-8
# A grid starts from the s of one this much coarser, down to this size.
_COARSENING, _MIN_COARSE_N = 8, 100
# A failure on a grid this fine is not the grid's fault, and finer ones take long to fail.
_CONCLUSIVE_N = 2000
_FIRST_AUTOMATIC_N, _MAX_AUTOMATIC_N = 32, 2**17
# Above this, the estimate uses coarser grids only, to keep within the solve's own memory.
_MAX_DOUBLED_N = 2**17
_LOWEST_ORDER = 0.5


def check_shootable(problem: Problem, method: str) -> None:
    orders = lower_orders(problem)
    if len(orders) > 1 or orders[0] > 1:
        raise ValueError(
            f"alpha1 must be one order of at most 1 for method={method!r}, got {problem.alpha1}; "
            "use method='collocation'"
        )


def solve_by_shooting(
    problem: Problem, method: str, n: int | None, s0: float | None, tol: float | None
) -> Solution:
    grids = Grids(problem, method, s0)
    if n is None:
        return grids.refined_until(tol or DEFAULT_TOL)
    solution = grids.solution(grids.from_coarser(n))
    if tol is not None and not solution.error_estimate <= tol:
        raise ConvergenceError(
            f"the error is about {solution.error_estimate:.1e} with n = {n}, above tol = {tol:g}. "
            "Raise n, leave it out to have it chosen, or use method='collocation'.",
            solution,
        )
    return solution


@dataclass(frozen=True, eq=False)
class Level:
    """The solution on one grid."""

    n: int
    s: float
    curve: GridCurve
    residuals: list[float]
    F_s: float
    relative_slope: float
    floor: float  # the error that no finer grid removes: the iteration's, and round-off


class Grids:
    """One problem and method, solved on as many grids as it takes."""

    def __init__(self, problem: Problem, method: str, s0: float | None) -> None:
        self._problem, self._method = problem, method
        left, (a, b) = problem.left, problem.interval
        # Close to Neumann's condition, y'(a) would fix y(a) with few digits.
        self._on_value = abs(left.a) * (b - a) < 1e-3 * abs(left.b)
        if s0 is not None and self._on_value and left.a != 0:
            s0 = (left.gamma - left.b * s0) / left.a
        self._starts = [0.0, 1.0, -1.0] if s0 is None else [s0, s0 / 4, s0 / 32, 0.0]

    def level(self, n: int, s: float | None = None, tol: float = _ITERATION_TOL) -> Level:
        """Solve on n steps, from s or else from the first start whose shot stays finite."""
        shooter = Shooter(self._problem, DEGREES[self._method], n, self._on_value)
        starts = self._starts if s is None else [s]
        self._check_defined_at_a(shooter, starts)
        for start in starts:
            root = safeguarded_iteration(shooter, self._method, start, tol)
            if root.failure != BLOWN_UP:
                break
        t = shooter.scheme.t[shooter.scheme.nodes]
        curve = GridCurve(self._problem, t, root.u)
        if root.failure == BLOWN_UP:
            reason = (
                f"{BLOWN_UP}; this explicit scheme is unstable where f changes fast with y or w"
                f"{shooter.equation.undefined_note()}"
            )
            raise self._failure(reason, n, curve, root.residuals)
        sample = slice(None, None, max(1, n // 64))
        shooter.equation.check_gradient(t[sample], [root.u[sample, 0], root.u[sample, 1]])
        if root.failure:
            raise self._failure(root.failure, n, curve, root.residuals)
        floor = root.remaining_error + 10 * EPS / root.relative_slope
        return Level(n, root.s, curve, root.residuals, root.F_s, root.relative_slope, floor)

    def from_coarser(self, n: int) -> Level:
        sizes = [n]
        while sizes[0] // _COARSENING >= _MIN_COARSE_N:
            sizes.insert(0, sizes[0] // _COARSENING)
        coarse = level = None
        for size in sizes:
            coarse = level
            tol = _ITERATION_TOL if size == n or size >= _CONCLUSIVE_N else _STARTING_TOL
            level = self._next_level(size, coarse, size == n, tol)
        assert level is not None
        self.check_not_singular(level, coarse)
        return level

    def refined_until(self, tol: float) -> Solution:
        levels: list[Level] = []
        n = _FIRST_AUTOMATIC_N
        while True:
            level = self._next_level(n, levels[-1] if levels else None, must_succeed=False)
            levels = [*levels[-2:], level] if level else []
            if level and len(levels) == 3:
                error, order = self._middle_error(*levels)
                estimate = error / 2**order + level.floor
                margin = 2 if n < _MAX_AUTOMATIC_N else 1  # for an order that is still settling
                if margin * estimate <= tol:
                    self.check_not_singular(level, levels[-2])
                    return self.solution(level, estimate)
                needed = n * (2 * estimate / tol) ** (1 / order)
                if n >= _MAX_AUTOMATIC_N or (n >= _CONCLUSIVE_N and needed > 4 * _MAX_AUTOMATIC_N):
                    self.check_not_singular(level, levels[-2])
                    raise ConvergenceError(
                        f"tol = {tol:g} is out of {self._method}'s reach: the error is about "
                        f"{estimate:.1e} at n = {n} and falls at order {order:.1f}. "
                        "Use method='collocation', or a looser tol.",
                        self.solution(level, estimate),
                    )
            n *= 2

    def solution(self, level: Level, estimate: float | None = None) -> Solution:
        return Solution(
            self._problem,
            self._method,
            {"y": level.curve},
            level.residuals,
            (lambda: self._error_estimate(level)) if estimate is None else estimate,
        )

    def check_not_singular(self, level: Level, other: Level | None = None) -> None:
        """At an eigenvalue F_s is all discretization error, so it changes with the grid."""
        if level.relative_slope > 0.25:
            return
        if other is None or not _same_slope(level, other):
            try:
                other = self.level(_second_size(level.n), level.s)
            except ConvergenceError:
                other = None
        if other is None or not _same_slope(level, other):
            reason = "a second grid disagrees, so the problem is singular or n is too small"
            raise self._failure(reason, level.n, level.curve, level.residuals)

    def _next_level(
        self, n: int, coarse: Level | None, must_succeed: bool, tol: float = _ITERATION_TOL
    ) -> Level | None:
        if coarse is not None:
            try:
                return self.level(n, coarse.s, tol)
            except ConvergenceError:
                if coarse.n >= _CONCLUSIVE_N:
                    raise
        try:
            return self.level(n, None, tol)
        except ConvergenceError:
            if must_succeed or n >= _CONCLUSIVE_N:
                raise
            return None

    def _error_estimate(self, level: Level) -> float:
        n = level.n
        try:
            if n > _MAX_DOUBLED_N:
                coarser = self.level(n // 4, level.s), self.level(n // 2, level.s)
                error, order = self._middle_error(*coarser, level)
                return float(error / 2**order + level.floor)
            finer = self.level(2 * n, level.s)
        except ConvergenceError:
            return math.inf
        try:
            if n >= 8:
                return (
                    self._middle_error(self.level(n // 2, level.s), level, finer)[0] + level.floor
                )
        except ConvergenceError:
            pass
        return 2 * _distance(level, finer) + level.floor  # no observed order: take it as 1

    def _middle_error(self, coarse: Level, middle: Level, fine: Level) -> tuple[float, float]:
        """Richardson's estimate on three grids in the ratio 1:2:4, and the observed order."""
        best = DEGREES[self._method] + 1
        first, second = _distance(coarse, middle), _distance(middle, fine)
        # Two grids can agree by luck, but the error cannot fall faster than the scheme's order.
        second = max(second, first / 2 ** (best + 1))
        order = float(np.clip(np.log2(np.divide(first, second)), _LOWEST_ORDER, best))
        if second <= fine.floor:
            order = best
        return second / (1 - 2**-order), order

    def _check_defined_at_a(self, shooter: Shooter, starts: list[float]) -> None:
        a, b = self._problem.interval

        def defined(t: float) -> bool:
            states = (shooter.u0 + s * shooter.u0_s for s in starts)
            return any(
                math.isfinite(shooter.equation.f.at_point(t, *u[:2].tolist())) for u in states
            )

        if not defined(a) and defined(a + 1e-6 * (b - a)):
            raise ValueError(
                f"f is undefined at t = a = {a:g}, where method={self._method!r} evaluates it; "
                "use method='collocation'"
            )

    def _failure(
        self, reason: str, n: int, curve: GridCurve, residuals: list[float]
    ) -> ConvergenceError:
        return ConvergenceError(
            f"{self._method} shooting failed with n = {n}: {reason}. The problem may have no "
            "solution. Try another s0, a larger n, or method='collocation'.",
            Solution(self._problem, self._method, {"y": curve}, residuals, math.inf),
        )


def _second_size(n: int) -> int:
    return 2 * n if n < _CONCLUSIVE_N else n // 2


def _same_slope(level: Level, other: Level) -> bool:
    return abs(level.F_s - other.F_s) < 0.4 * max(abs(level.F_s), abs(other.F_s))


def _distance(coarse: Level, fine: Level) -> float:
    t = fine.curve.grid()
    y = fine.curve.derivative(t, 0)
    return float(abs(coarse.curve.derivative(t, 0) - y).max()) / error_scale(y)
