"""One example, as run and again with each inference switched off."""

import pandas as pd

from ..._study.frames import as_frame
from .alternatives import SWITCHES
from .experiments import AsRun, Settings

NOTHING = "nothing"


def ablated_cells(number: int, settings: Settings) -> pd.DataFrame:
    """The column ``off`` names the switch."""
    kinds = {NOTHING: AsRun} | {name: switch.experiment for name, switch in SWITCHES.items()}
    return pd.concat(
        as_frame(kind(number, settings).cells()).assign(off=name) for name, kind in kinds.items()
    )
