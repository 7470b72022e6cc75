from pathlib import Path

from fracbvp._workflow.job import Files
from fracbvp.paper.compute.experiments import Settings
from fracbvp.paper.compute.timings import read_timings, timings_for, timings_yaml


def step(settings: Settings, stored: Path, times: Path) -> Files:
    found = timings_for(settings, read_timings(stored) if stored.exists() else None)
    return {times: timings_yaml(found)}
