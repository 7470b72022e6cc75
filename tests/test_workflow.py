"""Snakemake itself, on a copy of the project with a small config, under a path with spaces."""

import os
import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from project import copy_project, replace_in

SMALL = "".join(
    f"ex{n}-m: {{size: 12, s0: [0.3], evaluations: 3}}\n"
    f"ex{n}-maxerr: {{sizes: [10, 20]}}\n"
    f"ex{n}-alpha: {{sizes: [24], alphas: [[0.25, 7/4]]}}\n"
    for n in (1, 2, 3)
)
SMALL += """\
ex4: {sizes: [64, 96], alpha2: [1.5]}
ex5: {sizes: [10], alpha2: [2], tol: 1e-7}
studies:
  - {name: "50% of a_b & {c} $(touch made)", file: "my problem's.yaml", sizes: [16, 32]}
"""
TIMED = ("error_vs_time", "ex5.tex", "reproduced.csv", "corrected.csv", "comparison", "report.md")


def snakemake(folder, *arguments):
    command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "2"]
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def succeeds(folder, *arguments):
    status, output = snakemake(folder, *arguments, "--configfile", "small.yaml")
    assert status == 0, output
    return output


def planned(folder, *arguments):
    stats = succeeds(folder, "--dry-run", *arguments).partition("Job stats:")[2].split("total")[0]
    return {rule: int(count) for rule, count in re.findall(r"(?m)^(\w+) +(\d+)", stats)}


def outputs(folder):
    paths = [
        p for top in ("results", "figures", "paper_tables") for p in (folder / top).rglob("*.*")
    ]
    return {path: path.read_bytes() for path in paths if "raw" not in path.parts}


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = copy_project(tmp_path_factory.mktemp("workflow") / "a path with spaces")
    (folder / "small.yaml").write_text(SMALL)
    shutil.copy(folder / "examples/bratu.yaml", folder / "my problem's.yaml")
    return folder, succeeds(folder)


@pytest.fixture
def folder(first_run, tmp_path):
    """A finished run that a test may change."""
    return shutil.copytree(first_run[0], tmp_path / "another path")


def test_a_download_recomputes_with_the_new_values(first_run):
    folder, output = first_run
    assert "published cells were not run" in " ".join(output.split())
    assert "\n96 & " in (folder / "paper_tables/reproduced/ex4.tex").read_text()
    assert "(0.25, 1.75)" in (folder / "paper_tables/corrected/ex2-alpha.tex").read_text()
    comparison = pd.read_csv(folder / "results/comparison.csv")
    columns = list(pd.read_csv(folder / "paper_tables/published.csv"))
    assert list(comparison)[: len(columns) + 2] == [*columns, "computed", "verdict"]
    assert comparison["printed"].count() == 1307
    assert not (folder / "results/studies").exists()


def test_a_second_run_does_nothing(folder):
    assert "Nothing to be done" in succeeds(folder)


def test_a_forced_rerun_changes_only_measured_times(folder):
    before = outputs(folder)
    succeeds(folder, "--forceall")
    changed = [path for path, content in outputs(folder).items() if content != before[path]]
    assert all(any(name in path.name for name in TIMED) for path in changed), changed
    for path in changed:
        if path.suffix == ".csv" and "error_vs_time" not in path.name:
            lines = set(path.read_bytes().splitlines()) ^ set(before[path].splitlines())
            assert all(b",time," in line for line in lines)


def test_an_override_reruns_one_example(folder):
    assert planned(folder, "--config", "ex4={tol: 1e-5}")["solve_example"] == 1


def test_an_edit_reruns_what_depends_on_it(folder):
    replace_in(folder / "src/fracbvp/_study/latex.py", "[htbp]", "[h]")
    assert "tables" in (jobs := planned(folder))
    assert "solve_example" not in jobs
    replace_in(folder / "src/fracbvp/_shooting/weights.py", "(32, 6)", "(32, 7)")
    assert planned(folder)["solve_example"] == 5


def test_a_mistyped_key_stops_the_run_at_once(folder):
    status, output = snakemake(folder, "--config", "epsilom=1e-5")
    assert status != 0
    assert "unknown key 'epsilom'" in output
    assert "Traceback" not in output


def test_check_passes_and_then_fails_on_an_edited_weight(folder):
    assert "check passed" in succeeds(folder, "check")
    weights = folder / "src/fracbvp/_shooting/weights.py"
    replace_in(weights, "[-1, alpha + 2]", "[-1, alpha + 2.01]")
    status, output = snakemake(folder, "check", "--configfile", "small.yaml")
    assert status != 0
    assert "ex1-maxerr newton (0.4, 1.7) s0=0.2 N=10 max_error" in output


def test_a_studys_name_stays_text(folder):
    succeeds(folder, "studies")
    (study,) = (folder / "results/studies").iterdir()
    assert r"50\% of a\_b \& \{c\} \$(touch made)" in (study / "table.tex").read_text()
    assert not (folder / "made").exists()
    rates = pd.read_csv(study / "cells.csv").query("quantity == 'rate'")["value"]
    assert len(rates) == 2
    assert (rates > 1).all()
    assert (study / "convergence.png").read_bytes().startswith(b"\x89PNG")
