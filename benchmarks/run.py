"""`make bench`: each speed target as a ratio of two times from this one run.

Every measurement is a fresh process, so no cache is warm. Times are wall-clock, without imports.
"""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from fracbvp.paper.present.markdown import markdown_table

HERE = Path(__file__).resolve().parent
RIVALS = ("ExplicitTrapezoidal", "ModifiedPECE", "Trapezoidal")
WORKFLOW_FILES = ("Snakefile", "config.yaml", "environment.yml")
WORKFLOW_FOLDERS = ("src", "workflow", "profiles", "paper_tables")


def measure(*arguments: object, repeats: int = 3) -> dict[str, float]:
    """The run with the median time."""
    command = [sys.executable, str(HERE / "measure.py"), *map(str, arguments)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
    middle: dict[str, float] = sorted(runs, key=lambda run: run["seconds"])[repeats // 2]
    shown = ", ".join(f"{name} {value:.3g}" for name, value in middle.items())
    print(f"{' '.join(map(str, arguments)):45} {shown}", flush=True)
    return middle


def rival_to_error(method: str, target: float, at_2048: float) -> dict[str, float]:
    """On about the coarsest grid that reaches the target; finding that grid is not timed."""
    n = int(2048 * (at_2048 / target) ** 0.5)
    while measure("pycaputo", method, n, repeats=1)["error"] > target:
        n += n // 50
    return measure("pycaputo", method, n)


def snakemake_seconds(folder: Path) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "snakemake", "--cores", "2"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - start


def workflow_ratio() -> float:
    with tempfile.TemporaryDirectory() as scratch:
        empty, full = Path(scratch, "empty"), Path(scratch, "full")
        empty.mkdir()
        (empty / "Snakefile").write_text("rule all:\n    input: []\n")
        for folder in WORKFLOW_FOLDERS:
            shutil.copytree(HERE.parent / folder, full / folder)
        for name in WORKFLOW_FILES:
            shutil.copy(HERE.parent / name, full)
        start_up = median(snakemake_seconds(empty) for _ in range(5))
        whole = snakemake_seconds(full)
    print(f"workflow {whole:.1f} s, empty workflow {start_up:.2f} s")
    return whole / start_up


def main() -> None:
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    rivals = {method: measure("pycaputo", method, 2048, repeats=1) for method in RIVALS}
    fastest = min(rivals, key=lambda method: rivals[method]["seconds"])
    rival = measure("pycaputo", fastest, 2048)["seconds"]
    helped = measure("pycaputo-from-coarse", fastest, 2048)["seconds"]
    newton = measure("shooting", "newton", 2048, repeats=5)["seconds"]
    loose = rival_to_error(fastest, 1e-6, rivals[fastest]["error"])["seconds"]
    default = measure("default", repeats=9)
    if default["error"] > 1e-10:
        sys.exit("the default solve missed 1e-10")
    small, large = (measure("shooting", "halley", n)["seconds"] for n in (20_000, 200_000))
    memory = max(measure("shooting", m, 10**6, repeats=1)["peak_mb"] for m in ("newton", "halley"))
    rows = [
        (f"pycaputo's {fastest} over newton, N = 2048", rival / newton, ">= 20", 50),
        ("the same, if pycaputo too starts from a coarse grid", helped / newton, "", ""),
        ("pycaputo to 1e-6 over the default solve", loose / default["seconds"], ">= 50", 200),
        ("halley at N = 200,000 over N = 20,000", large / small, "<= 13", 10.5),
        ("peak memory in MB at N = 1,000,000", memory, "< 1000", 300),
        ("the workflow over an empty one", workflow_ratio(), "<= 30", 12),
    ]
    table = [(name, f"{value:.1f}", *targets) for name, value, *targets in rows]
    print("\n" + markdown_table(["measure", "measured", "must", "aim"], table))


if __name__ == "__main__":
    main()
