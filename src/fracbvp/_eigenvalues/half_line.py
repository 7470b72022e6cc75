"""Eigenvalues on a half-line: those of longer and longer intervals, once they have settled."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from .._half_line import GROWTH, Cut, Limits, Unsettled, last_feature, settled
from .._model.measure import Measured
from .._model.solution import ConvergenceError
from .._model.system import System, cut_at, understood
from .modes import Modes
from .polishing import Mode

# Each search costs more than the last. Chosen.
_MAX_CUTS = 7
# The share of tol for one search, as far as the round-off allows.
_SHARE, _TIGHTEST = 1 / 4, 1e-12
# An eigenfunction is read as far as it holds to this, unless tol is looser.
_OF_FUNCTIONS = 1e-7
_ADVICE = "The spectrum may be continuous there: try a smaller count, or another near."

Search = Callable[[System, float], tuple[Modes, list[Mode]]]


def on_half_line(system: System, search: Search, tol: float, breakpoints: Sequence[float]) -> Modes:
    """Raises ConvergenceError."""
    (a, end), rounds, cause = understood(system).statement.interval, list[list[Cut]](), ""
    needed = max([last_feature(system), *breakpoints])
    for _ in range(_MAX_CUTS):
        try:
            modes, found = search(
                cut := cut_at(system, end), max(_SHARE * tol, min(_TIGHTEST, tol))
            )
        except ConvergenceError as error:
            cause = cause or f"with the half-line cut off at {system.variable} = {end:g}, {error}"
            cause += " Shorter cuts did not fail, so the condition at infinity is the cause." * (
                0 < len(rounds) < 3
            )
            break
        rounds.append(
            [
                Cut(
                    function,
                    {modes.name: Measured(value, mode.error)},
                    Limits(cut, mode.assessment),
                )
                for function, value, mode in zip(
                    modes.functions, modes.values.tolist(), found, strict=True
                )
            ]
        )
        rounds, end = [x for x in rounds if len(x) == len(found)], a + GROWTH * (end - a)
        try:
            if len(rounds) > 2:
                return _settled(system, modes, rounds, tol, needed)
        except Unsettled as unsettled:
            cause = f"{unsettled} {_ADVICE}"
    raise ConvergenceError(f"the search for eigenvalues failed: {cause}")


def _settled(
    system: System, modes: Modes, rounds: list[list[Cut]], tol: float, needed: float
) -> Modes:
    functions, errors = [], []
    for index, (cuts, scale) in enumerate(
        zip(zip(*rounds, strict=True), modes._scales, strict=True)
    ):
        loose = max(tol, _OF_FUNCTIONS)
        try:
            found = settled(system, cuts, loose, needed, [scale * tol / loose])
        except Unsettled as unsettled:
            what = unsettled.cause.replace(
                f"the solution does not settle to tol = {loose:g}", "it does not settle"
            )
            raise Unsettled(f"of value {index + 1}, {what}") from None
        functions.append(found.solution)
        errors.append(found.numbers[modes.name].error / scale)
    return replace(modes, functions=functions, error_estimate=max(errors))
