import sys
from pathlib import Path

from fracbvp._study.frames import aggregate
from fracbvp._workflow.job import Files
from fracbvp._workflow.ties import broken_ties
from fracbvp.paper.compute.config import Config
from fracbvp.paper.compute.timings import measured_with_this_solver, read_timings
from fracbvp.paper.judge.check import run_check


def step(
    config: Config,
    checkout: Path,
    conda: bool,
    everything: list[Path],
    published: Path,
    known: Path,
    comparison: Path,
    times: Path,
    reproduced: Path,
    corrected: Path,
    raw_reproduced: list[Path],
    raw_corrected: list[Path],
) -> Files:
    broken, outdated = broken_ties(everything, config, checkout, conda)
    if broken:
        lines = [f"stale: {line}" for line in broken]
        sys.exit("\n".join([*lines, "check failed: these outputs are stale. `make` renews them."]))
    print(f"All {len(everything)} outputs belong to this config, this code and these libraries.")
    if outdated:
        print(
            f"Left from another config, code or libraries, and not checked: {', '.join(outdated)}"
        )
    if not measured_with_this_solver(read_timings(times)):
        print(
            "The stored CPU times and figures/error_vs_time are of another version of the solver, "
            "NumPy or SciPy. `make timings` renews them."
        )
    fresh = {reproduced: aggregate(raw_reproduced), corrected: aggregate(raw_corrected)}
    passed, text = run_check(checkout, published, known, comparison, fresh)
    print(text)
    if not passed:
        sys.exit(1)
    return {}
