"""results/report.md, and the summary that ends a run."""

from collections.abc import Mapping
from textwrap import fill

import pandas as pd

from .claims import CLAIMS, Finding
from .comparison import (
    CLOSE,
    DIFFERS,
    EXACT,
    MISPRINT,
    ROUND_OFF,
    TIMING,
    cell_name,
    counts,
    headline,
)
from .known import entry_for, within_bound
from .markdown import markdown_table

_MEANINGS = (
    (EXACT, "ours rounds to the printed digits"),
    (ROUND_OFF, "a residual printed below 1e-13, and ours below 2e-13"),
    (CLOSE, "within 1%, or 0.02 for a rate; never for k. This is not a match"),
    (MISPRINT, "the printed rate contradicts the printed errors, and ours agrees with those"),
    (DIFFERS, "anything else"),
    (TIMING, "a CPU time: shown, not judged"),
)


def summary(comparison: pd.DataFrame) -> str:
    return (
        f"{counts(comparison).to_string()}\n\n{fill(headline(comparison), 90)}\n"
        "Details: results/report.md\n"
    )


def report(comparison: pd.DataFrame, known: pd.DataFrame, sets: Mapping[str, pd.DataFrame]) -> str:
    table = counts(comparison)
    sections = [
        "# Does the paper reproduce?",
        f"**{headline(comparison)}**",
        _by_method(comparison),
        "The workflow writes this page. It compares the `reproduced` results, which carry the "
        "slips inferred in [the errata](../docs/errata.md), with the appendix of the preprint of "
        "Kim, Lee and Jang (2021). [comparison.csv](comparison.csv) has every cell, and "
        "[the ablation](ablation.md) the evidence for each inference.",
        "![The 11 tables, each cell coloured by its verdict](../figures/verdicts.png)",
        markdown_table(["table", *table.columns], table.itertuples(name=None)),
        markdown_table(["verdict", "when"], _MEANINGS),
        "## Cells that differ",
        _cells(comparison[comparison["verdict"] == DIFFERS], known),
        "## Misprints",
        _cells(comparison[comparison["verdict"] == MISPRINT], known),
        "## The paper's claims",
        "Each is tested on our numbers: with the inferred slips (`reproduced`), and with exact "
        "derivatives (`corrected`). CPU times belong to this implementation and this machine.",
        markdown_table(
            ["claim", "criterion", *sets],
            (
                [claim.statement, claim.criterion, *(_said(claim.test(c)) for c in sets.values())]
                for claim in CLAIMS
            ),
        ),
    ]
    return "\n\n".join(sections) + "\n"


def _by_method(comparison: pd.DataFrame) -> str:
    off = comparison[comparison["verdict"].isin([CLOSE, DIFFERS])]
    n = {v: (off.loc[off["verdict"] == v, "method"] == "halley").sum() for v in (CLOSE, DIFFERS)}
    return f"Halley's columns hold {n[CLOSE]} of the close cells and {n[DIFFERS]} that differ."


def _cells(cells: pd.DataFrame, known: pd.DataFrame) -> str:
    rows = []
    for _, cell in cells.iterrows():
        entry = entry_for(cell, known)
        listed = entry is not None and within_bound(cell, entry)
        cause = entry["cause"] if entry is not None and listed else "unexplained, and not listed"
        computed = cell["status"] if pd.isna(cell["computed"]) else f"{cell['computed']:.4g}"
        rows.append([cell_name(cell), cell["printed"], computed, cause])
    return markdown_table(["cell", "printed", "computed", "cause"], rows) if rows else "None."


def _said(finding: Finding) -> str:
    answer = {True: "Holds", False: "Does not hold", None: "Not tested"}[finding.holds]
    return f"**{answer}.** {finding.evidence}"
