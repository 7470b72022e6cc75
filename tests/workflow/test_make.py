"""What `make` and its targets print and write."""

import re

import pandas as pd

from project import replace_in
from running import ONE_SOLVE, SNAKEMAKE, make, run, snakemake


def test_make_prints_progress_the_verdict_and_where_to_look(first_run):
    lines = first_run[1].splitlines()
    assert len(lines) <= 39  # installing adds one
    assert sum(bool(re.fullmatch(r"\[\d+/\d+\] solve_example \d", line)) for line in lines) == 5
    assert "published cells were not run" in " ".join(first_run[1].split())
    assert "results/report.md" in first_run[1]


def test_the_outputs_follow_the_config(first_run):
    folder, _ = first_run
    assert "(0.25, 1.75)" in (folder / "paper_tables/corrected/ex2-alpha.tex").read_text()
    comparison = pd.read_csv(folder / "results/comparison.csv")
    columns = list(pd.read_csv(folder / "paper_tables/published.csv"))
    assert list(comparison)[: len(columns) + 2] == [*columns, "computed", "verdict"]
    assert comparison["printed"].count() == 1307
    assert f"| pandas | {pd.__version__} |" in (folder / "results/environment.md").read_text()
    assert not (folder / "results/studies").exists()


def test_a_run_leaves_no_untracked_file(first_run):
    assert run(first_run[0], ["git", "ls-files", "--others", "--exclude-standard"]) == ""


def test_make_diff(folder):
    output = " ".join(make(folder, "diff").split())
    assert "Table A.2 (ex1-maxerr): 2 not matching" in output
    assert "max_error 1.02E-03 1.026E-03 +6.3e-03 close unexplained" in output


def test_a_failure_shows_its_cause_briefly(folder):
    replace_in(folder / "results/comparison.csv", "0.604011,", "0.604012,")
    run(folder, ["git", "add", "results/comparison.csv"])
    run(
        folder,
        ["git", "-c", "user.name=test", "-c", "user.email=", "commit", "--no-gpg-sign", "-mx"],
    )
    replace_in(folder / "results/comparison.csv", "0.604012,", "0.604011,")
    output = make(folder, "check", status=2)
    assert "printed 0.604011, but 0.604012 in the committed comparison" in output
    assert "check failed. Its output is above, and in logs/check.log" in output
    assert len(output.splitlines()) <= 20, output


def test_the_target_timings_stores_times_that_the_next_run_takes_up(folder):
    replace_in(folder / "src/fracbvp/paper/compute/timings.py", "Effort(15, 0.025)", "Effort(2, 0)")
    replace_in(folder / "src/fracbvp/paper/compute/timings.py", "(128, 512, 2048, 8192)", "(128,)")
    threads = "print('threads:', __import__('os').environ['OPENBLAS_NUM_THREADS'])\n    print("
    replace_in(folder / "workflow/scripts/store_timings.py", "print(", threads)
    assert "threads: 1\nMeasuring" in snakemake(folder, "timings")
    stored = (folder / "results/timings.yaml").read_text()
    assert stored.count("N: 10\n") == stored.count(" N: ") == 3
    snakemake(folder, "results/raw/timings.yaml")
    assert sorted((folder / "results/raw/timings.yaml").read_text().split()) == sorted(
        stored.split()
    )


def test_a_repeated_key_stops_the_run_at_once(download):
    output = run(download, [*SNAKEMAKE, "--config", "ex4={tol: 1e-8, tol: 1e-3}"], status=1)
    assert "ex4.tol is given twice" in output
    assert len(output.splitlines()) <= 3
    assert not (download / ONE_SOLVE).exists()
