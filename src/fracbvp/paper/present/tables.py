"""The appendix's 11 tables. The three sets share layouts and captions, so they diff cleanly."""

import pandas as pd

from ..._study import layouts
from ..._study.cells import KEY
from ..._study.formats import with_text
from ..._study.frames import METHOD_NAMES
from ..._study.latex import latex_table, math_number
from ..compute.config import TABLE_NAMES

NUMBERS = {name: f"A.{number}" for number, name in enumerate(TABLE_NAMES, start=1)}
_LAYOUTS = {"m": layouts.BY_SHOT, "maxerr": layouts.BY_START, "alpha": layouts.BY_ORDERS}


def table_title(table: str) -> str:
    return f"Table {NUMBERS[table]} ({table})"


def layout_of(table: str) -> layouts.Layout:
    return _LAYOUTS.get(table.partition("-")[2], layouts.STACKED)


def published_tables(published: pd.DataFrame) -> dict[str, str]:
    return latex_tables(published.assign(text=published["printed"]))


def computed_tables(cells: pd.DataFrame, published: pd.DataFrame) -> dict[str, str]:
    """``published`` lends each cell its number format, and nothing else."""
    return latex_tables(with_text(cells.merge(published[[*KEY, "printed"]], on=KEY, how="left")))


def latex_tables(cells: pd.DataFrame) -> dict[str, str]:
    """From cells that have their ``text``."""
    return {
        str(name): latex_table(table, layout_of(str(name)), _caption(table), f"tab:{name}")
        for name, table in cells.groupby("table", sort=False)
    }


def _caption(table: pd.DataFrame) -> str:
    first = table.iloc[0]
    example, _, kind = first["table"].removeprefix("ex").partition("-")
    orders = rf"$(\alpha_1, \alpha_2) = ({math_number(first.alpha1)}, {math_number(first.alpha2)})$"
    if kind == "m":
        return f"Example {example}, orders {orders}, $N = {first.N}$: $|F|$ at shot number $m$."
    lead = f"Example {example}: largest error on the grid"
    if kind == "maxerr":
        return f"{lead} and its rate after {first.m} shots, at orders {orders}."
    tols = dict(zip(table["method"], table["tol"], strict=True))
    stops = [
        f"${math_number(tols[method])}$ ({name})"
        for method, name in METHOD_NAMES.items()
        if method in tols
    ]
    stop = " or ".join(stops) if len(set(tols.values())) > 1 else f"${math_number(first.tol)}$"
    shown = {"4": " and its rate", "5": ", its rate and CPU seconds"}.get(
        example, ", its rate and the number $k$ of shots"
    )
    return (
        f"{lead}{shown}. Shooting starts at $s_0 = {math_number(first.s0)}$ and stops once "
        f"$|F|$ is below {stop}."
    )
