"""A study's cells and tables, from the parts that its jobs solved."""

from collections.abc import Iterable

import pandas as pd

from .formats import with_text
from .latex import escaped, latex_table, math_number
from .layouts import BY_ORDERS


def gathered(parts: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The parts' cells, by orders and then by method."""
    cells = pd.concat(parts, ignore_index=True)
    by_orders = cells.groupby(["alpha1", "alpha2"], sort=False)
    return pd.concat(
        runs for _, part in by_orders for _, runs in part.groupby("method", sort=False)
    )


def study_tables(cells: pd.DataFrame, notes: list[str]) -> str:
    """A table for each s0; or one in all, if each pair of orders has only its own s0."""
    cells = with_text(cells)
    one_start_each = (cells.groupby(["alpha1", "alpha2"])["s0"].nunique() == 1).all()
    parts = [cells] if one_start_each else [part for _, part in cells.groupby("s0", sort=False)]
    tables = []
    for part in parts:
        starts = ", ".join(map(math_number, part["s0"].unique()))
        caption = (
            f"{escaped(part['table'].iloc[0])}: largest error on the grid, its rate, and the "
            f"number $k$ of iterates from $s_0 = {starts}$."
        )
        tables.append(latex_table(part, BY_ORDERS, " ".join([caption, *map(escaped, notes)])))
    return "\n".join(tables)
