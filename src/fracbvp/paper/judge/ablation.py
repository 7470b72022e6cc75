"""What each convention and slip is worth: the cells lost when it alone is switched off."""

import pandas as pd

from ..compute.ablation import NOTHING
from ..compute.alternatives import SWITCHES
from .comparison import DIFFERS, MATCHING, compare


def ablation(cells: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    verdicts = {
        name: compare(published, part)["verdict"].iloc[: len(published)]
        for name, part in cells.groupby("off")
    }
    matched = verdicts[NOTHING].isin(MATCHING)
    rows = []
    for name, switch in SWITCHES.items():
        matches = verdicts[name].isin(MATCHING)
        rows.append(
            {
                "switch": name,
                "kind": switch.kind,
                "inferred": switch.inferred,
                "otherwise": switch.otherwise,
                "lost": (matched & ~matches).sum(),
                "gained": (matches & ~matched).sum(),
                "more_differ": (verdicts[name] == DIFFERS).sum()
                - (verdicts[NOTHING] == DIFFERS).sum(),
            }
        )
    return pd.DataFrame(rows)
