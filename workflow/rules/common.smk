import json
import os
import sys
import time
from pathlib import Path

# The workflow runs this checkout's code, whether or not the package is installed.
SOURCE = str(Path("src").resolve())
sys.path.insert(0, SOURCE)
os.environ.update(
    PYTHON=sys.executable,  # a bare `python` would be another one in a venv that is not activated
    PYTHONPATH=os.pathsep.join(filter(None, [SOURCE, os.environ.get("PYTHONPATH")])),
)

from fracbvp._errors import InputError
from fracbvp.paper.committed import keep_shipped
from fracbvp.paper.config import TABLES, load_config, settings_of

try:
    # Snakemake's own reader takes 1e-5 for text, and lets a repeated key pass.
    SETTINGS = load_config(
        Path("workflow/schemas/config.schema.yaml"),
        [Path("config.yaml"), *map(Path, workflow.config_settings.configfiles)],
        workflow.config_settings.config,
    )
except InputError as error:
    sys.exit(f"Error in the config. {error}")

STARTED = time.time()
EXAMPLES = list(TABLES)
TABLE_NAMES = [name for names in TABLES.values() for name in names]
STUDIES = {study["folder"]: study for study in SETTINGS["studies"]}

PUBLISHED = "paper_tables/published.csv"
KNOWN = "paper_tables/known_differences.csv"
COMPARISON = "results/comparison.csv"
SUMMARY = "results/raw/summary.txt"
RESULTS = {name: f"results/{name}.csv" for name in ("reproduced", "corrected")}
RAW = {name: expand(f"results/raw/{name}/example{{n}}.csv", n=EXAMPLES) for name in RESULTS}
TEX = expand("paper_tables/{set}/{table}.tex", table=TABLE_NAMES, set=["published", *RESULTS])
TEX.sort(key=lambda path: TABLE_NAMES.index(Path(path).stem))
FIGURES = [f"example{n}" for n in EXAMPLES] + ["residuals", "error_vs_time", "verdicts"]
# The raw files are not committed. Asking for them makes a fresh clone recompute the rest.
EVERYTHING = [
    *RAW["reproduced"],
    *RAW["corrected"],
    "results/raw/error_vs_time.csv",
    "results/error_vs_time.csv",
    COMPARISON,
    "results/report.md",
    SUMMARY,
    *TEX,
    *expand("figures/{name}.{suffix}", name=FIGURES, suffix=["png", "pdf"]),
]


def code(*patterns):
    """Source files as inputs, so that an edit reruns what depends on it."""
    found = [sorted(Path("src/fracbvp").glob(f"{pattern}.py")) for pattern in patterns]
    assert all(found), f"no source file for one of {patterns}"
    return [str(path) for paths in found for path in paths]


def paper_code(*names):
    return code(*(f"paper/{name}" for name in names))


CORE = code("_checks", "_model/*", "_types", "_shooting/*")
SOLVER = CORE + code("_solve", "_collocation/*")
FRAMES = code("_study/cells", "_study/frames")
LATEX = FRAMES + code("_study/formats", "_study/layouts", "_study/latex")
PLOTS = FRAMES + code("_study/style", "_study/plots")
JUDGING = FRAMES + code("_study/formats") + paper_code("published", "comparison", "known")
EXPERIMENTS = CORE + code("_study/cells")
EXPERIMENTS += paper_code("experiments", "examples", "conventions", "slips", "alternatives")
EXPERIMENTS += paper_code("baseline", "linear_*", "trapezoidal")


def example_settings(wildcards):
    return json.dumps(settings_of(SETTINGS, int(wildcards.n)))


def study_settings(wildcards):
    return json.dumps(STUDIES[wildcards.study])


def study_file(wildcards):
    return STUDIES[wildcards.study]["file"]


def shown(path, caption, category):
    """An output that the HTML report shows."""
    return report(path, caption=f"../report/{caption}.rst", category=category)


def print_new_summary():
    summary = Path(SUMMARY)
    if summary.exists() and summary.stat().st_mtime >= STARTED:
        print(f"\n{summary.read_text()}", end="", flush=True)


wildcard_constraints:
    n="[1-5]",
    study="[^/]+",
