"""The paper's printed values, with the settings that its captions and text give for them."""

import math
from pathlib import Path

import pandas as pd

from ..._errors import InputError
from ..._study.cells import KEY, OK
from ..._study.frames import read_frame

_EPSILON = 1e-10
_TOL = {
    ("ex1-alpha", "newton"): 1e-5,
    ("ex1-alpha", "halley"): 1e-10,
    ("ex2-alpha", "newton"): 1e-10,
    ("ex2-alpha", "halley"): 1e-10,
    ("ex3-alpha", "newton"): 1e-15,
    ("ex3-alpha", "halley"): 1e-16,
    **{("ex4", method): 1e-6 for method in ("mids", "newton")},
    **{("ex5", method): 1e-5 for method in ("mids", "newton", "halley")},
}


def read_published(path: Path | str) -> pd.DataFrame:
    """The same columns as computed cells have, and ``printed``."""
    cells = read_frame(path)
    value = pd.to_numeric(cells["printed"], errors="coerce")
    if (wrong := value.isna() | cells.duplicated(KEY)).any():
        raise InputError(f"{path}: line {wrong.argmax() + 2} has no number, or repeats a cell")
    return cells.assign(
        value=cells["printed"].map(float),
        status=OK,
        tol=[_TOL.get(key, math.nan) for key in zip(cells["table"], cells["method"], strict=True)],
        epsilon=pd.Series(_EPSILON, cells.index).where(
            (cells["alpha1"] == 1) & (cells["method"] != "mids")
        ),
        coarser_N=(cells["N"] // 2).where(cells["quantity"] == "rate"),
    )
