"""The reproducibility check: against the paper, and against the committed results."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ..._study.cells import KEY, SETTINGS
from ..._study.frames import read_frame
from .committed import committed
from .comparison import COMPUTED_ROUND_OFF, DIFFERS, JUDGED, MISPRINT, cell_name, compare, headline
from .known import entry_for, read_known, within_bound
from .published import read_published

# Drift is allowed up to relative * |committed| + absolute; docs/reproduction.md explains each.
_RELATIVE = 1e-6
_ABSOLUTE = {"residual": COMPUTED_ROUND_OFF, "max_error": 2e-14, "rate": 1e-3, "k": 0}
# With a tol this small, round-off decides at which shot the iteration stops.
_ROUND_OFF_TOL, _ROUND_OFF_SHOTS = 1e-15, 1
# The baseline differences y to get y'(1). In Example 4, where y is large, that magnifies round-off.
_EXAMPLE4_BASELINE_ABSOLUTE = 1e-9


@dataclass(frozen=True)
class Drift:
    failures: list[str]
    compared: int


def run_check(
    checkout: Path, published: Path, known: Path, compared: Path, fresh: Mapping[Path, pd.DataFrame]
) -> tuple[bool, str]:
    """Whether it passes, and what to print.

    ``fresh`` holds the raw solves behind each results file, the reproduced ones first. The files
    themselves will not do: after a `git restore` they would be checked against themselves.
    """
    comparison = compare(read_published(published), next(iter(fresh.values())))
    failures = [f"paper: {line}" for line in unknown_differences(comparison, read_known(known))]
    edits = edited_values(comparison, read_frame(committed(checkout, compared)))
    failures += [f"{published}: {line}" for line in edits]
    lines = [headline(comparison)]
    for path, cells in fresh.items():
        found = drift(cells, read_frame(committed(checkout, path)))
        drifted = found.failures or drift(cells, read_frame(path)).failures
        failures += [f"drift in {path}: {line}" for line in drifted]
        lines.append(f"{path}: {len(drifted)} of {found.compared:,} committed cells drift.")
    outcome = f"check failed: {len(failures)} finding(s) above." if failures else "check passed."
    if not failures and not comparison["verdict"].isin(JUDGED).any():
        outcome = "check had nothing to judge: this config runs none of the paper's cells."
    return not failures, "\n".join([*failures, *lines, outcome])


def unknown_differences(comparison: pd.DataFrame, known: pd.DataFrame) -> list[str]:
    """A misprint must be listed too, or a mistyped published rate would pass for one."""
    failures = []
    for _, cell in comparison[comparison["verdict"].isin([DIFFERS, MISPRINT])].iterrows():
        entry = entry_for(cell, known)
        if entry is None or not within_bound(cell, entry):
            why = "not a known difference" if entry is None else f"beyond {entry['bound']:g}"
            computed = _shown(cell["computed"], cell["status"])
            failures.append(
                f"{cell_name(cell)}: printed {cell['printed']}, computed {computed}; {why}"
            )
    return failures


def edited_values(comparison: pd.DataFrame, earlier: pd.DataFrame) -> list[str]:
    """A changed last digit would only turn a cell `close`, which no other test fails."""
    now, before = (
        rows.loc[rows["printed"].notna(), [*KEY, "printed"]] for rows in (comparison, earlier)
    )
    both = now.merge(before, on=KEY, how="outer", suffixes=("", "_committed"))
    both = both.fillna({"printed": "nothing", "printed_committed": "nothing"})
    return [
        f"{cell_name(cell)}: printed {cell['printed']}, but {cell['printed_committed']} in the "
        "committed comparison"
        for _, cell in both[both["printed"] != both["printed_committed"]].iterrows()
    ]


def drift(fresh: pd.DataFrame, earlier: pd.DataFrame) -> Drift:
    """Over the cells that both have, CPU times apart."""
    both = fresh.merge(earlier, on=KEY + SETTINGS, suffixes=("", "_committed"))
    both = both[both["quantity"] != "time"]
    before = both["value_committed"]
    allowed = _RELATIVE * before.abs() + both["quantity"].map(_ABSOLUTE).astype(float)
    allowed[(both["quantity"] == "k") & (both["tol"] <= _ROUND_OFF_TOL)] = _ROUND_OFF_SHOTS
    magnified = (both["table"] == "ex4") & (both["method"] == "mids")
    allowed[magnified & (both["quantity"] == "max_error")] += _EXAMPLE4_BASELINE_ABSOLUTE
    same = np.isclose(both["value"], before, rtol=0, atol=allowed.fillna(0), equal_nan=True)
    failures = [
        f"{cell_name(cell)}: "
        f"stored {_shown(cell['value_committed'], cell['status_committed'])}, "
        f"fresh {_shown(cell['value'], cell['status'])}"
        for _, cell in both[~same | (both["status"] != both["status_committed"])].iterrows()
    ]
    return Drift(failures, len(both))


def _shown(value: float, status: str) -> str:
    return status if np.isnan(value) else f"{value:.9g}"
