"""The paper's claims, each put to one set of computed cells by a stated criterion."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import pandas as pd

from .._study.cells import DIVERGED
from .comparison import COMPUTED_ROUND_OFF

_RUN = ["table", "method", "alpha1", "alpha2", "s0"]
_RATE_MARGIN = 0.25
_SHOTS = 10
_NAMED_EXCEPTIONS = 4


@dataclass(frozen=True)
class Finding:
    holds: bool | None  # None if the config has no cell to test it on
    evidence: str


@dataclass(frozen=True)
class Claim:
    statement: str
    criterion: str
    test: Callable[[pd.DataFrame], Finding]


_NOT_RUN = Finding(None, "The config has no cells for it.")


def _order(method: str, order: int, cells: pd.DataFrame) -> Finding:
    rates = cells[
        (cells["quantity"] == "rate")
        & (cells["method"] == method)
        & (cells["table"].str.endswith("-alpha") | (cells["table"] == "ex5"))
    ]
    finest = rates.drop_duplicates(_RUN, keep="last")
    exceptions = [
        f"{run.table} ({run.alpha1}, {run.alpha2}): "
        + (DIVERGED if run.status == DIVERGED else f"{run.value:.3f}")
        for run in finest[~(finest["value"] >= order - _RATE_MARGIN)].itertuples()
    ]
    return _counted(len(finest), exceptions, "series")


def _independent_of_s0(cells: pd.DataFrame) -> Finding:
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


def _residual_reaches(level: float, cells: pd.DataFrame) -> Finding:
    residuals = cells[(cells["quantity"] == "residual") & (cells["m"] <= _SHOTS)]
    runs = residuals.groupby(_RUN, sort=False).agg(least=("value", "min"), shots=("m", "max"))
    runs = runs[runs["shots"] == _SHOTS].reset_index()
    exceptions = [
        f"{run.table} {run.method} from {run.s0}: {run.least:.0e}"
        for run in runs[~(runs["least"] <= level)].itertuples()
    ]
    return _counted(len(runs), exceptions, "runs")


def _parity(cells: pd.DataFrame) -> Finding:
    errors = cells[(cells["table"] == "ex4") & (cells["quantity"] == "max_error")]
    by_method = errors.pivot_table("value", ["alpha2", "N"], "method", dropna=False)
    ratio = by_method["newton"] / by_method["mids"]
    if ratio.isna().any():
        return Finding(
            False, f"{ratio.isna().sum()} of {len(ratio)} pairs of runs hold a divergence."
        )
    return Finding(
        bool((ratio <= 2).all()),
        f"It is {ratio.min():.2f} to {ratio.max():.2f} times the baseline's.",
    )


def _cpu_ratio(method: str, low: float, high: float, cells: pd.DataFrame) -> Finding:
    times = cells[cells["quantity"] == "time"]
    total = times[times["N"] == times["N"].max()].groupby("method")["value"].sum()
    ratio = round(total[method] / total["mids"], 2)
    return Finding(bool(low <= ratio < high), f"Measured time ratio: {ratio:.2f}.")


def _counted(total: int, exceptions: list[str], things: str) -> Finding:
    if total == 0:
        return _NOT_RUN
    evidence = f"{total - len(exceptions)} of {total} {things}."
    if exceptions:
        more = "; and others" if len(exceptions) > _NAMED_EXCEPTIONS else ""
        evidence += f" Not: {'; '.join(exceptions[:_NAMED_EXCEPTIONS])}{more}."
    return Finding(not exceptions, evidence)


CLAIMS = (
    *(
        Claim(
            f"{method.title()} shooting has order {order} for all pairs of orders",
            f"The last rate is at least {order - _RATE_MARGIN} (Examples 1-3 and 5)",
            partial(_order, method, order),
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
        "Taken literally: one residual is at most 1e-16",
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
        "Summed over the orders on the finest grid, the ratio is clearly below 1: under 0.9",
        partial(_cpu_ratio, "newton", 0, 0.9),
    ),
    Claim(
        "In Example 5, Halley shooting takes about the baseline's CPU time",
        "The same ratio is from 0.75 to 1.25",
        partial(_cpu_ratio, "halley", 0.75, 1.25),
    ),
)
