from pathlib import Path

from fracbvp._workflow.job import Files
from fracbvp._workflow.request import STORED_TIMINGS
from fracbvp.paper.compute.experiments import Settings
from fracbvp.paper.compute.timings import THOROUGH, measure, timings_yaml


def step(settings: Settings) -> Files:
    print(f"Measuring CPU times for {STORED_TIMINGS}. The next run takes them up.", flush=True)
    return {Path(STORED_TIMINGS): timings_yaml(measure(settings, THOROUGH))}
