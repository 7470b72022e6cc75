"""results/report.md, and the summary that ends a run."""

from collections.abc import Mapping
from textwrap import fill

import pandas as pd

from ..judge.causes import CAUSES, counts_by_cause
from ..judge.claims import CLAIMS, Evidence, Finding
from ..judge.comparison import CLOSE, DIFFERS, MEANINGS, MISPRINT, cell_name, counts, headline
from .differences import computed_text
from .markdown import markdown_table
from .tables import NUMBERS


def summary(comparison: pd.DataFrame) -> str:
    by_cause = counts_by_cause(comparison)["all"]
    causes = ", ".join(f"{name} {count}" for name, count in by_cause.items() if count)
    verdict = headline(comparison) + (f" By cause: {causes}." if causes else "")
    return (
        f"{fill(verdict, 90)}\n\n"
        "  results/report.md   the verdict, its causes and the paper's claims\n"
        "  make diff           each cell that does not match\n"
        "  make pdf            all tables, with those cells marked\n"
        "  paper_tables/       the tables in LaTeX; the plots are in figures/\n"
    )


def report(comparison: pd.DataFrame, sets: Mapping[str, Evidence]) -> str:
    table, by_cause = counts(comparison), counts_by_cause(comparison)
    experiments = [*(cause.experiment for cause in CAUSES), "None of these accounts for it."]
    timed_on = next(iter(sets.values())).times.machine
    sections = [
        "# Does the paper reproduce?",
        f"**{headline(comparison)}**",
        _by_method(comparison),
        "The workflow writes this page. It compares the `reproduced` results, which carry the "
        "slips inferred in [the errata](../docs/errata.md), with the appendix of the preprint of "
        "Kim, Lee and Jang (2021). [comparison.csv](comparison.csv) has every cell, "
        "[the ablation](ablation.md) the evidence for each inference, and "
        "[the environment](environment.md) the versions and platform of this run.",
        "![The 11 tables, each cell coloured by its verdict](../figures/verdicts.png)",
        markdown_table(
            ["number", "table", *table.columns],
            ([NUMBERS.get(row[0], ""), *row] for row in table.itertuples(name=None)),
        ),
        markdown_table(["verdict", "when"], MEANINGS.items()),
        "## Causes",
        "Each run puts the cells that do not match to these experiments, in this order. A cause is "
        "enough to account for the gap; that does not prove that the authors computed so. "
        "`make diff` lists every such cell.",
        markdown_table(
            ["cause", *by_cause.columns, "experiment"],
            (
                [*row, text]
                for row, text in zip(by_cause.itertuples(name=None), experiments, strict=True)
            ),
        ),
        "## Cells that differ",
        _cells(comparison[comparison["verdict"] == DIFFERS]),
        "## Misprints",
        _cells(comparison[comparison["verdict"] == MISPRINT]),
        "## The paper's claims",
        "Each is tested on our numbers: with the inferred slips (`reproduced`), and with exact "
        "derivatives (`corrected`).",
        markdown_table(
            ["claim", "criterion", *sets],
            (
                [claim.statement, claim.criterion, *(_said(claim.test(e)) for e in sets.values())]
                for claim in CLAIMS
            ),
        ),
        "The CPU claims are about the authors' programs, which we do not have. Our times are those "
        "of our own code, whose baseline is a reconstruction, so they can support a claim but "
        f"cannot refute it. They were measured on {timed_on['processor']} ({timed_on['system']}) "
        f"with Python {timed_on['Python']} and NumPy {timed_on['NumPy']}.",
    ]
    return "\n\n".join(sections) + "\n"


def _by_method(comparison: pd.DataFrame) -> str:
    off = comparison[comparison["verdict"].isin([CLOSE, DIFFERS])]
    n = {v: (off.loc[off["verdict"] == v, "method"] == "halley").sum() for v in (CLOSE, DIFFERS)}
    return f"Halley's columns hold {n[CLOSE]} of the close cells and {n[DIFFERS]} that differ."


def _cells(cells: pd.DataFrame) -> str:
    rows = [
        [NUMBERS[c["table"]], cell_name(c), c["printed"], computed_text(c), c["cause"]]
        for _, c in cells.iterrows()
    ]
    header = ["number", "cell", "printed", "computed", "cause"]
    return markdown_table(header, rows) if rows else "None."


def _said(finding: Finding) -> str:
    return f"**{finding.answer}.** {finding.evidence}"
