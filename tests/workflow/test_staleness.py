"""Outputs always belong to the config, code and libraries that were asked for."""

import json
import shutil

from fracbvp.paper.compute.timings import measured_with_this_solver, read_timings
from project import replace_in
from running import ONE_SOLVE, make, outputs, planned, run, snakemake


def check_alone(folder, **variables):
    """As if Snakemake had missed that something is out of date."""
    return snakemake(folder, "check", "--allowed-rules", "check", status=1, **variables)


def test_a_second_run_does_nothing_even_if_every_file_looks_new(folder):
    for path in folder.glob("src/**/*.py"):
        path.touch()
    output = make(folder)
    assert "[1/" not in output
    assert "The config is not the paper's" in " ".join(output.split())


def test_after_git_restore_the_same_command_gives_the_same_outputs(folder):
    before = outputs(folder)
    run(folder, ["git", "restore", "results", "figures", "paper_tables"])
    (folder / "results/raw/stamps/plot_residuals.json").write_text("{")
    output = check_alone(folder)
    assert "stale: results/reproduced.csv" in output
    assert "stale: figures/residuals.png: nothing records what made it" in output
    output = snakemake(folder, "check")
    assert "published cells were not run" in output
    assert "check passed" in output
    current = measured_with_this_solver(read_timings(folder / "results/timings.yaml"))
    assert ("`make timings` renews them" in output) != current
    assert "\n96 & " in (folder / "paper_tables/reproduced/ex4.tex").read_text()
    assert outputs(folder) == before


def test_another_library_version_is_solved_again(folder, tmp_path):
    (record := tmp_path / "site/numpy-9.9.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Name: numpy\nVersion: 9.9\n")
    upgraded = {"PYTHONPATH": str(record.parent)}
    assert planned(folder, **upgraded)["solve_example"] == 5
    assert ", not 9.9" in check_alone(folder, **upgraded)


def test_an_override_reruns_one_example_and_a_dry_run_leaves_no_trace(folder):
    assert planned(folder, "--config", "ex4={tol: 1e-5}")["solve_example"] == 1
    assert planned(folder) == {}


def test_an_edit_reruns_each_job_that_imported_the_file(folder):
    replace_in(folder / "src/fracbvp/_study/layouts.py", "Max. error", "Error")
    assert {"tables", "write_report"} <= (jobs := planned(folder)).keys()
    assert "solve_example" not in jobs
    replace_in(folder / "src/fracbvp/_errors.py", "Did you mean", "Is it")
    assert planned(folder)["solve_example"] == 5


def test_an_edited_output_is_remade_without_snakemakes_own_records(folder):
    table = folder / "paper_tables/reproduced/ex4.tex"
    before = table.read_text()
    table.write_text("edited")
    shutil.rmtree(folder / ".snakemake")
    snakemake(folder, "paper_tables/reproduced/ex4.tex")
    assert table.read_text() == before


def test_a_solve_reads_no_file_and_runs_no_judging_code(first_run):
    stamp = json.loads((first_run[0] / "results/raw/stamps/solve_example/4.json").read_text())
    assert ONE_SOLVE in stamp["outputs"]
    assert stamp["inputs"] == {}
    assert {name.split("/")[3] for name in stamp["code"] if "/paper/" in name} == {
        "__init__.py",
        "compute",
    }
