"""How a cell's number is printed."""

import math
import re

import pandas as pd

from .cells import OK

_DEFAULTS = {"rate": ".3f", "k": ".0f"}
_SCIENTIFIC = ".2E"
_MAX_FIXED = 1e4


def format_of(printed: str) -> str:
    """The format specification that gives as many digits as ``printed`` has."""
    mantissa, has_exponent, _ = printed.partition("E")
    return f".{len(mantissa.partition('.')[2])}{'E' if has_exponent else 'f'}"


def formatted(quantity: str, value: float, like: str | None = None) -> str:
    """In the format of the text ``like``, unless that would hide the value's leading digits."""
    if math.isnan(value):
        return "-"
    if quantity == "time":  # ours are far below the published 0.01 s
        return f"{value:.{max(2, 1 - math.floor(math.log10(value))) if value else 2}f}"
    if quantity in _DEFAULTS:
        return format(value, format_of(like) if like else _DEFAULTS[quantity])
    if value == 0:
        return "0"
    if like and float(like) != 0:
        text = format(value, format_of(like))
        if _digits(text) >= min(3, _digits(like)) and ("E" in text or value < _MAX_FIXED):
            return text
    return format(value, _SCIENTIFIC)


def with_text(cells: pd.DataFrame) -> pd.DataFrame:
    """Add the column ``text``, in the format of the column ``printed`` where there is one."""
    likes = cells["printed"].fillna("") if "printed" in cells else [""] * len(cells)
    rows = zip(cells["quantity"], cells["value"], cells["status"], likes, strict=True)
    return cells.assign(
        text=[
            formatted(quantity, value, like) if status == OK else status
            for quantity, value, status, like in rows
        ]
    )


def _digits(text: str) -> int:
    return len(re.sub(r"\D", "", text.partition("E")[0]).lstrip("0"))
