"""Cells as one tidy DataFrame, which every table, figure and comparison starts from."""

import io
from collections.abc import Hashable, Iterable
from pathlib import Path

import pandas as pd

from .cells import Cell, cells_csv

_TYPES: dict[Hashable, str] = {
    **dict.fromkeys(("table", "method", "quantity", "status", "printed"), "str"),
    **dict.fromkeys(("alpha1", "alpha2", "s0", "value", "tol", "epsilon"), "float64"),
    **dict.fromkeys(("N", "m", "coarser_N"), "Int64"),
}
METHOD_NAMES = {
    "mids": "Modified integral discretization scheme",
    "newton": "Newton's method",
    "halley": "Halley's method",
    "collocation": "Collocation",
}


def read_frame(source: Path | str | io.StringIO) -> pd.DataFrame:
    """Only an empty field is missing: a study may be called NA."""
    return pd.read_csv(
        source, dtype=_TYPES, float_precision="round_trip", keep_default_na=False, na_values=[""]
    )


def aggregate(paths: Iterable[Path | str]) -> pd.DataFrame:
    return pd.concat(map(read_frame, paths), ignore_index=True)


def as_frame(cells: Iterable[Cell]) -> pd.DataFrame:
    return read_frame(io.StringIO(cells_csv(cells)))


def frame_csv(frame: pd.DataFrame) -> str:
    return frame.to_csv(index=False, lineterminator="\n")
