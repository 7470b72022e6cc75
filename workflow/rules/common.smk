import json
import os
import sys
import time
import uuid
from dataclasses import asdict
from pathlib import Path

from snakemake.logging import logger
from snakemake.settings.types import DeploymentMethod

# The workflow runs this checkout's code, whether or not the package is installed.
CHECKOUT = Path(workflow.basedir).resolve()
sys.path.insert(0, str(CHECKOUT / "src"))

from fracbvp._errors import InputError
from fracbvp._files.output import write_file
from fracbvp._study.parts import parts_of
from fracbvp._workflow.console import be_brief
from fracbvp._workflow.lock import start_run
from fracbvp._workflow.request import located_in, request_for
from fracbvp._workflow.stamps import STAMPS, read_stamp, stamp_path
from fracbvp._workflow.versions import installed_versions
from fracbvp.paper.compute.config import TABLE_NAMES, TABLES, command_line, load_config
from fracbvp.paper.judge.committed import keep_shipped

# These are Snakemake's internals, which is why pyproject.toml bounds its version.
TYPED = workflow.config_settings
CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
DRY_RUN = workflow.output_settings.dryrun
CORES = workflow.resource_settings.cores or 1  # `workflow.cores` raises on a cluster

try:
    # Snakemake's own reader takes 1e-5 for text, and lets a repeated key pass.
    _files, _overrides = command_line(TYPED.config_args or [])
    SETTINGS = load_config(
        CHECKOUT / "workflow/schemas/config.schema.yaml",
        [CHECKOUT / "config.yaml", *TYPED.configfiles]
        + [Path(located_in(CHECKOUT, str(path))) for path in _files],
        *_overrides,
    )
except InputError as error:
    sys.exit(f"Error in the config. {error}")

# A file that is newer than every output. It is an input of each job: see `script`.
NOW = STAMPS / "now"
if workflow.is_main_process:
    try:
        DRY_RUN or start_run()
    except InputError as error:
        sys.exit(str(error))
    STAMPS.mkdir(parents=True, exist_ok=True)
    write_file(NOW, uuid.uuid4().hex)

BRIEF = bool(os.environ.get("FRACBVP_BRIEF")) and workflow.is_main_process and not DRY_RUN
if BRIEF:
    be_brief(logger)


def shipped(path):
    """A file of the checkout, from the working directory."""
    return path if CHECKOUT == Path.cwd() else str(CHECKOUT / path)


STARTED = time.time()
EXAMPLES = list(TABLES)
STUDIES = {study["folder"]: study for study in SETTINGS["studies"]}

PUBLISHED = shipped("paper_tables/published.csv")
COMPARISON = "results/comparison.csv"
TIMES = "results/raw/timings.yaml"
SUMMARY = "results/raw/summary.txt"
DIFFERENCES = "results/raw/differences.txt"
RESULTS = {name: f"results/{name}.csv" for name in ("reproduced", "corrected")}
RAW = {
    f"raw_{name}": expand(f"results/raw/{name}/example{{n}}.csv", n=EXAMPLES) for name in RESULTS
}
TEX = {
    name: expand(f"paper_tables/{name}/{{table}}.tex", table=TABLE_NAMES)
    for name in ("published", *RESULTS)
}
FIGURES = [f"example{n}" for n in EXAMPLES] + ["residuals", "error_vs_time", "verdicts"]
EVERYTHING = [
    *RESULTS.values(),
    COMPARISON,
    "results/error_vs_time.csv",
    "results/environment.md",
    "results/report.md",
    SUMMARY,
    *(path for paths in TEX.values() for path in paths),
    *expand("figures/{name}.{suffix}", name=FIGURES, suffix=["png", "pdf"]),
]


def requested(name, wildcards):
    return asdict(request_for(name, dict(wildcards.items()), SETTINGS, CHECKOUT))


def script(name):
    """The inputs that make a rule run workflow/scripts/NAME.py unless its stamp holds."""

    def inputs(wildcards):
        stamp = read_stamp(stamp_path(name, dict(wildcards.items())))
        # Under conda the jobs' libraries are not ours; their stamps cover environment.yml.
        versions = None if CONDA else installed_versions(CHECKOUT)
        holds = stamp and not any(
            stamp.faults(requested(name, wildcards), CHECKOUT, CONDA, versions)
        )
        return {
            "script": shipped(f"workflow/scripts/{name}.py"),
            "now": ancient(str(NOW)) if holds else str(NOW),
        }

    return unpack(inputs)


def job_json(wildcards, input, output):
    """All that workflow/run_step.py needs, with the inputs and outputs under their names."""
    return json.dumps(
        {
            "request": requested(Path(input.script).stem, wildcards),
            "conda": CONDA,
            "inputs": {name: f for name, f in input.items() if name not in ("script", "now")},
            "outputs": dict(output.items()),
        }
    )


def study_parts(wildcards):
    folder = Path("results/raw/studies", wildcards.study)
    parts = parts_of(STUDIES[wildcards.study])
    return {
        "parts": [str(folder / f"{part}.csv") for part in parts],
        "part_notes": [str(folder / f"{part}.txt") for part in parts],
    }


def shown(path, caption, category):
    """An output that the HTML report shows."""
    return report(path, caption=f"../report/{caption}.rst", category=category)


def print_new_summary():
    summary = Path(SUMMARY)
    if not BRIEF and summary.exists() and summary.stat().st_mtime >= STARTED:
        print(f"\n{summary.read_text()}", end="", flush=True)


wildcard_constraints:
    n="[1-5]",
    study="[^/]+",
    part="[^/]+",
