"""The committed list of cells known to differ from the paper, each with a bound and a reason."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..._errors import InputError
from ..._study.cells import KEY
from ..._study.frames import read_frame


def read_known(path: Path | str) -> pd.DataFrame:
    """``bound`` limits |computed - printed|. A key left empty stands for all its values."""
    known = read_frame(path)
    known["bound"] = pd.to_numeric(known["bound"], errors="coerce")
    if (wrong := known[["table", "quantity", "bound", "cause"]].isna().any(axis=1)).any():
        raise InputError(
            f"{path}: line {wrong.argmax() + 2} needs a table, a quantity, a bound and a cause"
        )
    return known


def entry_for(cell: "pd.Series[Any]", known: pd.DataFrame) -> "pd.Series[Any] | None":
    for _, entry in known.iterrows():
        if all(pd.isna(entry[key]) or str(cell[key]) == str(entry[key]) for key in KEY):
            return entry
    return None


def within_bound(cell: "pd.Series[Any]", entry: "pd.Series[Any]") -> bool:
    return bool(abs(cell["computed"] - float(cell["printed"])) <= entry["bound"])
