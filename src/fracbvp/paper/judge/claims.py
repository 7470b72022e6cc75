"""The paper's claims, each put to one set of computed cells by a stated criterion."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..._study.cells import DIVERGED
from ..compute.timings import Measured
from .comparison import COMPUTED_ROUND_OFF
from .finer_grids import FINER_TOL, LEAST_RATES, SERIES, in_doubt, last_rates

HOLDS, FAILS = "Holds", "Does not hold"
UNDECIDED, UNTESTED = "Cannot be decided here", "Not tested"

_RUN = ["table", "method", "alpha1", "alpha2", "s0"]
# Below this, an error is the iteration's and round-off's as much as the grid's.
_RESOLVED_ERROR = 10 * FINER_TOL
_SHOTS = 10
_NAMED_EXCEPTIONS = 4


@dataclass(frozen=True)
class Evidence:
    cells: pd.DataFrame
    finer: pd.DataFrame  # the series whose order is in doubt, on finer grids
    times: Measured  # Example 5's
    published: pd.DataFrame


@dataclass(frozen=True)
class Finding:
    answer: str
    evidence: str


@dataclass(frozen=True)
class Claim:
    statement: str
    criterion: str
    test: Callable[[Evidence], Finding]


_NOT_RUN = Finding(UNTESTED, "The config has no cells for it.")


def _order(method: str, evidence: Evidence) -> Finding:
    rates = last_rates(evidence.cells[evidence.cells["method"] == method])
    if rates.empty:
        return _NOT_RUN
    doubts = in_doubt(rates)
    answers, notes = {HOLDS}, []
    for _, rate in doubts.iterrows():
        answer, finer = _on_finer_grids(rate, evidence.finer)
        answers.add(answer)
        series = f"{rate['table']} ({rate['alpha1']}, {rate['alpha2']})"
        notes.append(f"{series} has {_rate_text(rate)}, then {finer}")
    text = f"{len(rates) - len(doubts)} of {len(rates)} series on the tables' grids."
    if notes:
        text += f" On finer ones: {_listed(notes)}."
    return Finding(next(a for a in (FAILS, UNDECIDED, HOLDS) if a in answers), text)


def _on_finer_grids(rate: "pd.Series[Any]", finer: pd.DataFrame) -> tuple[str, str]:
    series = finer[(finer[SERIES] == rate[SERIES]).all(axis=1)]
    error, last = (series[series["quantity"] == name].iloc[-1] for name in ("max_error", "rate"))
    text = _rate_text(last)
    if pd.isna(last["value"]) or error["value"] < _RESOLVED_ERROR:
        return UNDECIDED, f"{text}, which settles nothing"
    return HOLDS if last["value"] >= LEAST_RATES[rate["method"]] else FAILS, text


def _rate_text(rate: "pd.Series[Any]") -> str:
    value = "a divergence" if rate["status"] == DIVERGED else f"{rate['value']:.3f}"
    return f"{value} at N = {rate['N']}"


def _independent_of_s0(evidence: Evidence) -> Finding:
    cells = evidence.cells
    errors = cells[cells["table"].str.endswith("-maxerr") & (cells["quantity"] == "max_error")]
    series = [part for _, part in errors.groupby(["table", "method"]) if part["s0"].nunique() > 1]
    exceptions = []
    for part in series:
        name, by_size = (
            f"{part['table'].iloc[0]} {part['method'].iloc[0]}",
            part.groupby("N")["value"],
        )
        if len(starts := part.loc[part["status"] == DIVERGED, "s0"]):
            exceptions.append(f"{name} diverges from s0 = {starts.iloc[0]}")
        elif (by_size.max() > 1.01 * by_size.min()).any():
            exceptions.append(name)
    return _counted(len(series), exceptions, "series")


def _residual_reaches(level: float, evidence: Evidence) -> Finding:
    cells = evidence.cells
    residuals = cells[(cells["quantity"] == "residual") & (cells["m"] <= _SHOTS)]
    runs = residuals.groupby(_RUN, sort=False).agg(least=("value", "min"), shots=("m", "max"))
    runs = runs[runs["shots"] == _SHOTS].reset_index()
    misses = runs[~(runs["least"] <= level)]
    exceptions = [f"{r.table} {r.method} from {r.s0}: {r.least:.0e}" for r in misses.itertuples()]
    finding = _counted(len(runs), exceptions, "runs")
    if exceptions and (misses["least"] <= COMPUTED_ROUND_OFF).all():
        return Finding(
            UNDECIDED, f"{finding.evidence} These are round-off, which varies by machine."
        )
    return finding


def _parity(evidence: Evidence) -> Finding:
    cells = evidence.cells
    errors = cells[(cells["table"] == "ex4") & (cells["quantity"] == "max_error")]
    by_method = errors.pivot_table("value", ["alpha2", "N"], "method", dropna=False)
    ratio = by_method["newton"] / by_method["mids"]
    if ratio.isna().any():
        return Finding(
            FAILS, f"{ratio.isna().sum()} of {len(ratio)} pairs of runs hold a divergence."
        )
    return Finding(
        HOLDS if (ratio <= 2).all() else FAILS,
        f"It is {ratio.min():.2f} to {ratio.max():.2f} times the baseline's.",
    )


def _cpu_ratio(method: str, low: float, high: float, evidence: Evidence) -> Finding:
    """Our code is not the authors', so a ratio out of range refutes nothing."""
    ours, printed = evidence.times.frame(), evidence.published.query("quantity == 'time'")
    ours, printed = (times[times["N"] == times["N"].max()] for times in (ours, printed))
    totals = {m: np.sum(list(part["rounds"]), axis=0) for m, part in ours.groupby("method")}
    ratios = totals[method] / totals["mids"]
    theirs = printed.groupby("method")["value"].sum()
    return Finding(
        HOLDS if low <= ratios.min() and ratios.max() < high else UNDECIDED,
        f"Our ratio is {np.median(ratios):.2f}, from {ratios.min():.2f} to {ratios.max():.2f} over "
        f"{len(ratios)} rounds. The printed times give {theirs[method] / theirs['mids']:.2f}.",
    )


def _counted(total: int, exceptions: list[str], things: str) -> Finding:
    if total == 0:
        return _NOT_RUN
    text = f"{total - len(exceptions)} of {total} {things}."
    if exceptions:
        return Finding(FAILS, f"{text} Not: {_listed(exceptions)}.")
    return Finding(HOLDS, text)


def _listed(items: list[str]) -> str:
    more = ["and others"] if len(items) > _NAMED_EXCEPTIONS else []
    return "; ".join([*items[:_NAMED_EXCEPTIONS], *more])


CLAIMS = (
    *(
        Claim(
            f"{method.title()} shooting has order {order} for all pairs of orders",
            f"The last rate is at least {LEAST_RATES[method]} (Examples 1-3 and 5). A series that "
            "misses this is run at twice and four times its N, from the exact s and with "
            f"Tol = {FINER_TOL:g}, as the order assumes that the shooting has converged",
            partial(_order, method),
        )
        for method, order in (("newton", 2), ("halley", 3))
    ),
    Claim(
        "The errors do not depend on s0",
        "In the `maxerr` tables they agree within 1% on every grid",
        _independent_of_s0,
    ),
    Claim(
        f"The residual reaches 1e-16 within {_SHOTS} shots",
        "Taken literally: one residual is at most 1e-16. A miss at round-off level refutes nothing",
        partial(_residual_reaches, 1e-16),
    ),
    Claim(
        f"The residual reaches round-off level within {_SHOTS} shots",
        f"The same claim, read loosely: one is at most {COMPUTED_ROUND_OFF:g}",
        partial(_residual_reaches, COMPUTED_ROUND_OFF),
    ),
    Claim(
        "In Example 4, Newton shooting does as well as the baseline",
        "Its error is nowhere above twice the baseline's",
        _parity,
    ),
    Claim(
        "In Example 5, Newton shooting takes less CPU time than the baseline",
        "Summed over the orders on the finest grid, the ratio is under 0.9 in every round",
        partial(_cpu_ratio, "newton", 0, 0.9),
    ),
    Claim(
        "In Example 5, Halley shooting takes about the baseline's CPU time",
        "The same ratio is from 0.75 to 1.25 in every round",
        partial(_cpu_ratio, "halley", 0.75, 1.25),
    ),
)
