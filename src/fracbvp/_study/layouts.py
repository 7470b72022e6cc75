"""The arrangements of cells into rows and columns that the paper's appendix uses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from .frames import METHOD_NAMES

QUANTITY_NAMES = {"max_error": "Max. error", "rate": "Rate", "k": "k", "time": "Time"}
_FIXED_ORDER = {"method": list(METHOD_NAMES), "quantity": list(QUANTITY_NAMES)}

Key = tuple[Any, ...]


@dataclass(frozen=True)
class Layout:
    """Columns of the tidy frame, outermost first; ``orders`` is the pair (alpha1, alpha2)."""

    rows: tuple[str, ...]
    columns: tuple[str, ...]
    stacked_by_method: bool = False


BY_SHOT = Layout(("m",), ("method", "s0"))
BY_START = Layout(("N",), ("method", "s0", "quantity"))
BY_ORDERS = Layout(("N", "quantity"), ("method", "orders"))
BY_METHOD = Layout(("N",), ("method", "quantity"))
STACKED = Layout(("N",), ("method", "alpha2", "quantity"), stacked_by_method=True)


@dataclass(frozen=True)
class Block:
    rows: list[Key]
    columns: list[Key]
    texts: list[list[str | None]]  # None where there is no cell, as for a first rate


def arranged(cells: pd.DataFrame, layout: Layout) -> list[Block]:
    """The column ``text`` of one table's cells, as blocks to be set one below the other."""
    cells = cells.assign(orders=pd.Series(_keys(cells, ["alpha1", "alpha2"]), cells.index))
    if not layout.stacked_by_method:
        return [_block(cells, layout)]
    methods = _ordered(cells, ["method"])
    return [_block(cells[cells["method"] == method], layout) for (method,) in methods]


def _block(cells: pd.DataFrame, layout: Layout) -> Block:
    places = zip(_keys(cells, layout.rows), _keys(cells, layout.columns), strict=True)
    texts = dict(zip(places, cells["text"], strict=True))
    rows, columns = _ordered(cells, layout.rows), _ordered(cells, layout.columns)
    if "quantity" in layout.rows:  # the first grid has no rate, but keeps the row for it
        quantities = _ordered(cells, ["quantity"])
        rows = [(*n, *quantity) for n in _ordered(cells, ["N"]) for quantity in quantities]
    return Block(rows, columns, [[texts.get((row, column)) for column in columns] for row in rows])


def _keys(cells: pd.DataFrame, levels: Sequence[str]) -> list[Key]:
    return list(zip(*(cells[level].tolist() for level in levels), strict=True))


def _ordered(cells: pd.DataFrame, levels: Sequence[str]) -> list[Key]:
    """Methods and quantities in the paper's order, the rest as they first appear."""
    orders = [_FIXED_ORDER.get(level) or list(dict.fromkeys(cells[level])) for level in levels]
    return sorted(
        set(_keys(cells, levels)),
        key=lambda key: [order.index(part) for order, part in zip(orders, key, strict=True)],
    )
