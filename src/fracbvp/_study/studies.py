"""The workflow's studies: a problem file swept over orders, grids and starts."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .._files.problem_file import read_problem
from .._model.solution import ConvergenceError
from .._shooting.reduction import DEGREES
from .formats import with_text
from .latex import escaped, latex_table, math_number
from .layouts import BY_ORDERS
from .sweep import Sweep, sweep


def run_study(study: Mapping[str, Any]) -> Sweep:
    """``study`` is one entry of config.yaml's ``studies``."""
    path = Path(study["file"])
    overrides = [{"alpha1": repr(a1), "alpha2": repr(a2)} for a1, a2 in study.get("alphas", [])]
    problems = [read_problem(path, orders) for orders in overrides or [{}]]
    cells, notes = [], []
    for posed in problems:
        orders = f"({posed.problem.alpha1}, {posed.problem.alpha2})"
        try:
            found = sweep(study["name"], posed, list(DEGREES), study["sizes"], study.get("s0", ()))
        except (ValueError, ConvergenceError) as error:
            raise type(error)(f"{path} at the orders {orders}: {error}") from None
        cells += found.cells
        notes += [f"At {orders}: {note}" for note in found.notes]
    return Sweep(cells, notes)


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
