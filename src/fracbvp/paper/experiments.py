"""Runs one example's tables from their settings. It never reads a published value."""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice, product
from typing import Any

import numpy as np

from .._shooting.iteration import SupportsNewton, plain_iteration
from .._shooting.reduction import DEGREES, Shooter, Shot
from .._study.cells import DIVERGED, Cell, with_rates
from . import alternatives, slips
from .baseline import IntegralDiscretization
from .conventions import CORRECTED, RESULT_SETS, Conventions, without_slips
from .examples import example
from .linear_explicit import LinearExplicit
from .linear_shooter import LinearShooter

Settings = Mapping[str, Any]

METHODS = {4: ("mids", "newton"), 5: ("mids", "newton", "halley")}
# Residuals below this are round-off, and need not fall.
_SETTLED = 1e-12
_TIMING_REPEATS = 3


def run_result_sets(number: int, settings: Settings) -> dict[str, list[Cell]]:
    """Both sets. Examples 4 and 5 have no slips, so one run serves."""
    if number in METHODS:
        return dict.fromkeys(RESULT_SETS, run_example(number, settings, CORRECTED))
    return {name: run_example(number, settings, chosen) for name, chosen in RESULT_SETS.items()}


def run_example(number: int, settings: Settings, conventions: Conventions) -> list[Cell]:
    """``settings`` holds the example's tables and the shared keys of config.yaml."""
    if number in METHODS:  # they are linear, and their tables show no trace of the slips
        conventions = without_slips(conventions)
    runner = _Runner(number, settings, conventions)
    with np.errstate(all="ignore"):
        if number in METHODS:
            cells = [*runner.linear_table()]
        else:
            cells = [*runner.m_table(), *runner.maxerr_table(), *runner.alpha_table()]
    return with_rates(
        replace(cell, epsilon=settings["epsilon"]) if _uses_epsilon(cell) else cell
        for cell in cells
    )


def _uses_epsilon(cell: Cell) -> bool:
    return cell.alpha1 == 1 and cell.method != "mids"


@dataclass(frozen=True)
class _Runner:
    number: int
    settings: Settings
    conventions: Conventions

    def m_table(self) -> Iterator[Cell]:
        name = f"ex{self.number}-m"
        table = self.settings[name]
        for method, s0 in product(DEGREES, table["s0"]):
            run = Cell(name, method, table["alpha"][0], table["alpha"][1], s0, table["size"])
            shots = list(islice(self._shots(run, self._shooter(run)), table["evaluations"]))
            for m in range(1, table["evaluations"] + 1):
                cell = replace(run, m=m, quantity="residual")
                if m <= len(shots):
                    yield replace(cell, value=abs(shots[m - 1].F))
                else:
                    yield replace(cell, status=DIVERGED)

    def maxerr_table(self) -> Iterator[Cell]:
        name = f"ex{self.number}-maxerr"
        table = self.settings[name]
        m = table["evaluations"]
        for method, s0, n in product(DEGREES, table["s0"], table["sizes"]):
            run = Cell(name, method, table["alpha"][0], table["alpha"][1], s0, n, m)
            shooter = self._shooter(run)
            shots = list(islice(self._shots(run, shooter), m))
            residuals = [abs(shot.F) for shot in shots]
            diverged = len(shots) < m or residuals[-1] > max(residuals[0], _SETTLED)
            yield self._error(run, shooter, None if diverged else shots[-1])

    def alpha_table(self) -> Iterator[Cell]:
        name = f"ex{self.number}-alpha"
        table = self.settings[name]
        for method, (alpha1, alpha2), n in product(DEGREES, table["alphas"], table["sizes"]):
            run = Cell(name, method, alpha1, alpha2, table["s0"], n, tol=table["tol"][method])
            shooter, shot, k = self._to_tolerance(run)
            error = self._error(run, shooter, shot)
            yield error
            yield replace(error, quantity="k", value=None if shot is None else k)

    def linear_table(self) -> Iterator[Cell]:
        name = f"ex{self.number}"
        table = self.settings[name]
        for method, alpha2, n in product(METHODS[self.number], table["alpha2"], table["sizes"]):
            run = Cell(name, method, 1.0, alpha2, table["s0"], n, tol=table["tol"])
            shooter, shot, _ = self._to_tolerance(run)
            yield self._error(run, shooter, shot)
            if self.number == 5:
                yield replace(run, quantity="time", value=self._cpu_time(run))

    def _cpu_time(self, run: Cell) -> float:
        """Weights and every shot, with the forcing cached by the run before; the best of a few."""
        times = []
        for _ in range(_TIMING_REPEATS):
            start = time.process_time()
            self._to_tolerance(run)
            times.append(time.process_time() - start)
        return min(times)

    def _to_tolerance(self, run: Cell) -> tuple[SupportsNewton, Shot | None, int]:
        assert run.tol is not None
        shooter = self._shooter(run)
        shots = islice(self._shots(run, shooter), self.settings["max_evaluations"])
        for k, shot in enumerate(shots, start=1):
            if abs(shot.F) < run.tol:
                return shooter, shot, k
        return shooter, None, 0

    def _shots(self, run: Cell, shooter: SupportsNewton) -> Iterator[Shot]:
        iteration = "halley" if run.method == "halley" else "newton"
        skipped = 0 if self.conventions.count_first_shot else 1
        return islice(plain_iteration(shooter, iteration, run.s0), skipped, None)

    def _error(self, run: Cell, shooter: SupportsNewton, shot: Shot | None) -> Cell:
        if shot is None:
            return replace(run, quantity="max_error", status=DIVERGED)
        y = shot.u[shooter.scheme.nodes, 0] if isinstance(shooter, Shooter) else shot.u[:, 0]
        exact = example(self.number, run.alpha1, run.alpha2).exact(np.arange(run.N + 1) / run.N)
        first = 0 if self.conventions.error_includes_t0 else 1
        error = float(abs(y - exact)[first:].max())
        return replace(run, quantity="max_error", value=error)

    def _shooter(self, run: Cell) -> SupportsNewton:
        number, chosen, epsilon = self.number, self.conventions, self.settings["epsilon"]
        posed = example(number, run.alpha1, run.alpha2)
        problem, terms = posed.problem, posed.linear
        if number == 3 and chosen.example3_sign:
            problem = slips.example3_sign(problem)
        if not chosen.exact_gamma2:
            problem = alternatives.printed_gamma2(number, problem)
        if terms and not chosen.left_sign:
            problem = alternatives.printed_left_condition(number, problem)

        if terms and run.method == "mids":
            return IntegralDiscretization(problem, terms, run.N)
        if terms and number == 4:
            if not chosen.closed_form_forcing:
                terms = replace(terms, integrated_forcing=None)
            return LinearExplicit(problem, terms, run.N, epsilon)

        degree, start_up = DEGREES[run.method], None
        if degree == 1 and not chosen.correct_first_step:
            start_up = alternatives.uncorrected_linear_start
        if degree == 2 and not chosen.start_from_f0:
            start_up = alternatives.quarter_point_start
        on_value = terms is not None or not chosen.shoot_on_slope
        if chosen == CORRECTED:
            exact = Shooter if terms is None else LinearShooter
            return exact(problem, degree, run.N, on_value, epsilon)
        kind = slips.AsRunShooter if chosen.store_corrected else alternatives.StoresPredicted
        shooter = kind(problem, degree, run.N, on_value, epsilon, start_up)
        shooter.conventions = chosen
        return shooter
