"""The checkout's own files, for tests that read or copy them."""

import os
import shutil
import sys
from contextlib import chdir, suppress
from pathlib import Path

from fracbvp._errors import InputError
from fracbvp.paper.committed import committed
from fracbvp.paper.config import load_config

ROOT = Path(__file__).resolve().parents[1]
# A child process imports this checkout, installed or not.
ENVIRONMENT = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path), "MPLBACKEND": "Agg"}
_SHIPPED = "Snakefile config.yaml environment.yml src workflow profiles examples paper_tables"
_GENERATED = ("__pycache__", "*.egg-info", "raw", "as-shipped", "studies", "tables.pdf")


def configured(overrides=None, files=()):
    schema = ROOT / "workflow/schemas/config.schema.yaml"
    return load_config(schema, [ROOT / "config.yaml", *files], overrides or {})


def copy_project(target):
    """As a download has it: with the committed results, and without raw ones."""
    target.mkdir()
    for name in (*_SHIPPED.split(), "results", "figures"):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, target / name, ignore=shutil.ignore_patterns(*_GENERATED))
        else:
            shutil.copy(ROOT / name, target)
    # A run with another config may have overwritten the checkout's results.
    with chdir(ROOT), suppress(InputError):
        for name in ("comparison", "reproduced", "corrected"):
            path = Path(f"results/{name}.csv")
            (target / path).write_text(committed(path).read(), encoding="utf-8")
    return target


def replace_in(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new, 1), encoding="utf-8")
