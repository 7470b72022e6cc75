"""The tidy form of every result: one record for each cell of a table."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

# The columns that identify a cell, as in paper_tables/published.csv.
KEY = ["table", "method", "alpha1", "alpha2", "s0", "N", "m", "quantity"]

OK, DIVERGED = "ok", "diverged"


@dataclass(frozen=True)
class Cell:
    table: str
    method: str
    alpha1: float
    alpha2: float
    s0: float
    N: int
    m: int | None = None
    quantity: str = ""
    value: float | None = None
    status: str = OK
    tol: float | None = None
    coarser_N: int | None = None  # the grid that a rate compares with


def with_rates(cells: Iterable[Cell]) -> list[Cell]:
    """Follow each max. error, after a series' first, by its rate. Sizes must increase."""
    result: list[Cell] = []
    previous: dict[Cell, Cell] = {}
    for cell in cells:
        result.append(cell)
        if cell.quantity != "max_error":
            continue
        series = replace(cell, N=0, value=None, status=OK)
        if series in previous:
            result.append(_rate(previous[series], cell))
        previous[series] = cell
    return result


def _rate(coarse: Cell, fine: Cell) -> Cell:
    status = fine.status if fine.status != OK else coarse.status
    value = None
    if status == OK and coarse.value and fine.value:  # an error of 0 has no rate
        value = math.log(coarse.value / fine.value) / math.log(fine.N / coarse.N)
    return replace(fine, quantity="rate", value=value, status=status, coarser_N=coarse.N)
