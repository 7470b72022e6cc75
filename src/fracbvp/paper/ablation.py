"""What each convention and slip is worth: the cells lost when it alone is switched off."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, replace
from typing import Any

import pandas as pd

from .._study.frames import as_frame
from .comparison import DIFFERS, MATCHING, compare
from .conventions import REPRODUCED, Conventions
from .experiments import run_example
from .markdown import markdown_table

_NOTHING = "nothing"


def ablated_cells(number: int, settings: Mapping[str, Any]) -> pd.DataFrame:
    """One example's cells for each switch, named in the column ``off``."""
    return pd.concat(
        as_frame(run_example(number, settings, conventions)).assign(off=name)
        for name, conventions in _variants()
    )


def ablation(cells: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    verdicts = {
        name: compare(published, part)["verdict"].iloc[: len(published)]
        for name, part in cells.groupby("off")
    }
    matched = verdicts[_NOTHING].isin(MATCHING)
    rows = []
    for choice in fields(Conventions):
        matches = verdicts[choice.name].isin(MATCHING)
        rows.append(
            {
                "switch": choice.name,
                "kind": "slip" if choice.metadata["slip"] else "convention",
                "inferred": choice.metadata["inferred"],
                "otherwise": choice.metadata["otherwise"],
                "lost": (matched & ~matches).sum(),
                "gained": (matches & ~matched).sum(),
                "more_differ": (verdicts[choice.name] == DIFFERS).sum()
                - (verdicts[_NOTHING] == DIFFERS).sum(),
            }
        )
    return pd.DataFrame(rows)


def ablation_page(table: pd.DataFrame) -> str:
    shown = table.assign(switch="`" + table["switch"] + "`")
    return (
        "# Ablation\n\n"
        "`snakemake --cores 8 ablation` writes this page. Each row reruns all five examples with "
        "one inference replaced by its alternative. `lost` counts the cells that then stop "
        "matching (exact or round-off), `gained` those that start to, and `more differ` the change "
        "in the number of cells that are not even close.\n\n"
        + markdown_table(
            [name.replace("_", " ") for name in shown.columns],
            shown.itertuples(index=False, name=None),
        )
        + "\n"
    )


def _variants() -> Iterator[tuple[str, Conventions]]:
    yield _NOTHING, REPRODUCED
    for choice in fields(Conventions):
        yield choice.name, replace(REPRODUCED, **{choice.name: False})
