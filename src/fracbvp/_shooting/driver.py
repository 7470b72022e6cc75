"""``method="newton"`` and ``"halley"``: the root of F on one grid after another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .._model.equation import COMPLEX_VALUE
from .._model.paper_form import TypedF
from .._model.problem import Problem, lower_orders
from .._model.solution import ConvergenceError
from .._progress import QUIET, progress_line
from .dense import GridCurve
from .iteration import BLOWN_UP, Slope, safeguarded_iteration
from .reduction import DEGREES, Shooter

# The iteration's own share of the error; and that on a grid which only starts a finer one.
_ITERATION_TOL, _STARTING_TOL = 1e-13, 1e-8
# A grid starts from the s of one this much coarser, down to this size.
_COARSENING, _MIN_COARSE_N = 8, 100
# A failure on a grid this fine is seldom the grid's fault, and finer ones take long to fail.
_CONCLUSIVE_N = 2000
_FIRST_N, MIN_SETTLED_N = 32, 128
# Two grids that differ by less than this share of y show the same solution.
_SETTLED = 1e-2
# Newton's method leaves an exponential's steep side by about one unit a step.
_USUAL_SHOTS, _MIN_SHOTS, _MAX_SHOTS = 5, 12, 150
# Steps of the predictor-corrector for all failing or slow iterations, so that a refusal is quick.
_SPARE_STEPS = 150_000
# A shot that has grown beyond this ends by overflow, not at the edge of f's domain.
_OVERFLOWING = 1e60


def check_shootable(problem: Problem, method: str) -> None:
    orders = lower_orders(problem)
    if len(orders) > 1 or orders[0] > 1:
        raise ValueError(
            f"method={method!r} needs the paper's form, with one lower derivative whose order "
            f"alpha1 is at most 1, got {' and '.join(f'{order:g}' for order in orders)}; "
            "use method='collocation'"
        )


@dataclass(frozen=True, eq=False)
class Level:
    """Where the iteration ended on one grid."""

    n: int
    s: float
    curve: GridCurve
    residuals: list[float]
    slope: Slope


class NoRoot(ConvergenceError):
    """It gives no advice, since shooting alone cannot tell whether a solution exists."""

    def __init__(self, method: str, reason: str, level: Level) -> None:
        super().__init__(f"{method} shooting failed with n = {level.n}: {reason}")
        self.level = level


class Grids:
    """One problem and method, solved on as many grids as it takes. Methods raise ``NoRoot``."""

    def __init__(self, problem: Problem, method: str, s0: float | None) -> None:
        self._problem, self._method = problem, method
        left, (a, b) = problem.left, problem.interval
        # Close to Neumann's condition, y'(a) would fix y(a) with few digits.
        self._on_value = abs(left.a) * (b - a) < 1e-3 * abs(left.b)
        if s0 is not None and self._on_value and left.a != 0:
            s0 = (left.gamma - left.b * s0) / left.a
        ends = left, problem.right
        size = max(abs(end.gamma) / (abs(end.a) + abs(end.b) / (b - a)) for end in ends) or 1.0
        unit = self.unknown(size, size / (b - a))
        self._starts = [0.0, unit, -unit] if s0 is None else [s0, s0 / 4, s0 / 32, 0.0]
        self._spare_steps = _SPARE_STEPS

    def unknown(self, y_at_a: float, slope_at_a: float) -> float:
        """The one that is s."""
        return y_at_a if self._on_value else slope_at_a

    def level(
        self,
        n: int,
        starts: Sequence[float] = (),
        coarse: Level | None = None,
        tol: float = _ITERATION_TOL,
    ) -> Level:
        """Solve on n steps, from the first start whose shot stays finite: last from coarse's s."""
        shooter = Shooter(self._problem, DEGREES[self._method], n, self._on_value)
        starts = [*starts, coarse.s] if coarse else starts or self._starts
        slope = coarse.slope if coarse else None
        self._check_defined_at_a(shooter, starts)
        shots = min(max(self._spare_steps // n, _MIN_SHOTS), _MAX_SHOTS)
        with progress_line(QUIET):
            for start in starts:
                root = safeguarded_iteration(shooter, self._method, start, tol, shots, slope)
                if root.failure != BLOWN_UP:
                    break
        t = shooter.scheme.t[shooter.scheme.nodes]
        curve = GridCurve(self._problem, t, root.u)
        level = Level(n, root.s, curve, root.residuals, root.slope)
        self._spare_steps -= n * max(root.shots - (0 if root.failure else _USUAL_SHOTS), 0)
        if root.failure:
            reason = _end_of_shot(shooter, starts[0]) if root.failure == BLOWN_UP else root.failure
            raise NoRoot(self._method, reason, level)
        if not isinstance(self._problem.f, TypedF):  # a formula's derivatives are exact
            sample = slice(None, None, max(1, n // 64))
            shooter.equation.check_gradient(t[sample], [root.u[sample, 0], root.u[sample, 1]])
        return level

    def from_coarser(self, n: int, starts: Sequence[float] = ()) -> Level:
        sizes = [n]
        while sizes[0] // _COARSENING >= _MIN_COARSE_N:
            sizes.insert(0, sizes[0] // _COARSENING)
        coarse = level = None
        for size in sizes:
            coarse = level
            tol = _ITERATION_TOL if size == n or size >= _CONCLUSIVE_N else _STARTING_TOL
            level = self._next_level(size, coarse, size == n, tol, starts)
        assert level is not None
        self._check_not_singular(level, coarse)
        return level

    def settled(self) -> Level:
        """Double n until two grids show the same solution, or finer ones are slow to try."""
        n, coarse = _FIRST_N, None
        while True:
            level = self._next_level(n, coarse, must_succeed=False)
            if level and n >= _CONCLUSIVE_N:
                return level
            if level and coarse and n >= MIN_SETTLED_N:
                t = level.curve.grid()
                y = level.curve.derivative(t, 0)
                if abs(coarse.curve.derivative(t, 0) - y).max() <= _SETTLED * abs(y).max():
                    return level
            n, coarse = 2 * n, level

    def _check_not_singular(self, level: Level, other: Level | None) -> None:
        """At an eigenvalue F_s is all discretization error, so it changes with the grid."""
        if level.slope.relative > 0.25:
            return
        if other is None or not _same_slope(level, other):
            try:
                second = 2 * level.n if level.n < _CONCLUSIVE_N else level.n // 2
                other = self.level(second, coarse=level)
            except NoRoot:
                other = None
        if other is None or not _same_slope(level, other):
            reason = "a second grid disagrees, so the problem is singular or n is too small"
            raise NoRoot(self._method, reason, level)

    def _next_level(
        self,
        n: int,
        coarse: Level | None,
        must_succeed: bool,
        tol: float = _ITERATION_TOL,
        starts: Sequence[float] = (),
    ) -> Level | None:
        if coarse is not None:
            try:
                return self.level(n, (), coarse, tol)
            except NoRoot:
                if coarse.n >= _CONCLUSIVE_N:
                    raise
        try:
            return self.level(n, starts, None, tol)
        except NoRoot:
            if must_succeed or n >= _CONCLUSIVE_N:
                raise
            return None

    def _check_defined_at_a(self, shooter: Shooter, starts: Sequence[float]) -> None:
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


def _same_slope(level: Level, other: Level) -> bool:
    first, second = level.slope.F_s, other.slope.F_s
    return abs(first - second) < 0.4 * max(abs(first), abs(second))


def _end_of_shot(shooter: Shooter, s: float) -> str:
    """Why this shot does not reach b."""
    u, equation = shooter.shoot(s).u, shooter.equation
    # The first point that is not finite follows the one where f was not.
    last = max(int(np.isfinite(u).all(axis=1).argmin()) - 1, 0)
    t, (y, w) = float(shooter.scheme.t[last]), u[last, :2].tolist()
    equation.f.last_error = None
    value, note = equation.f.at_point(t, y, w), equation.undefined_note()
    where = f"at t = {t:.6g}, y = {y:.3g}"
    if COMPLEX_VALUE in note:
        return f"the first shot ends {where}, where f is complex, not real{note}"
    if math.isfinite(value) or max(abs(y), abs(w)) > _OVERFLOWING or "Overflow" in note:
        return f"the first shot blows up near t = {t:.3g}"
    return f"the first shot ends {where}, where f is NaN or infinite{note}"
