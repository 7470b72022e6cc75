"""The check passes on this code, and fails when a weight, a forcing or a printed value changes."""

from dataclasses import replace
from pathlib import Path

import pytest

from fracbvp._shooting import weights
from fracbvp._study.frames import as_frame, read_frame
from fracbvp.paper.compute import experiments
from fracbvp.paper.compute.config import settings_of
from fracbvp.paper.judge.check import run_check
from fracbvp.paper.judge.committed import keep_shipped
from project import configured, copy_project, replace_in


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_project(tmp_path / "copy"))
    results = [f"results/{name}.csv" for name in ("comparison", "reproduced", "corrected")]
    keep_shipped(Path(), results)
    names = ["paper_tables/published.csv", "paper_tables/known_differences.csv", *results]
    return {path.stem: path for path in map(Path, names)}


def checked(files, sets=None):
    sets = sets or {name: read_frame(files[name]) for name in ("reproduced", "corrected")}
    fresh = {files[name]: cells for name, cells in sets.items()}
    tables = (files[name] for name in ("published", "known_differences", "comparison"))
    return run_check(Path(), *tables, fresh)


def example2():
    settings = settings_of(configured({"ex2-alpha": {"sizes": [64, 128]}}), 2)
    return {name: as_frame(c) for name, c in experiments.run_result_sets(2, settings).items()}


def test_fresh_results_pass(files, fresh):
    passed, text = checked(files, fresh)
    assert passed, text
    assert "0 of 1,217 committed cells drift" in text


def test_an_edited_results_file_fails(files, fresh):
    replace_in(files["corrected"], "residual,0.6040", "residual,0.6041")
    passed, text = checked(files, fresh)
    assert not passed
    assert "drift in results/corrected.csv: ex1-m newton" in text


def test_a_partial_run_passes_and_says_so(files):
    passed, text = checked(files, example2())
    assert passed, text
    assert "were not run" in text


def test_a_changed_weight_fails(files, monkeypatch):
    right = weights.quadratic_rule
    monkeypatch.setattr(weights, "quadratic_rule", lambda alpha: right(alpha) * [1, 1 + 1e-4, 1])
    passed, text = checked(files, example2())
    assert not passed
    assert "paper: ex2-maxerr halley (0.4, 1.7) s0=0.2 N=320 max_error" in text
    assert "newton" not in text


def test_a_changed_forcing_fails_even_below_the_printed_digits(files, monkeypatch):
    right = experiments.example

    def shifted(*key):
        posed = right(*key)
        problem = replace(posed.problem, f=lambda *state: posed.problem.f(*state) + 1e-11)
        return replace(posed, problem=problem)

    monkeypatch.setattr(experiments, "example", shifted)
    passed, text = checked(files, example2())
    assert not passed
    assert "drift in results/corrected.csv: ex2-maxerr halley" in text


@pytest.mark.parametrize("typed", ["0.704011", "0.604012"], ids=["differs", "close"])
def test_a_changed_published_value_fails(files, typed):
    replace_in(files["published"], "0.604011", typed)
    passed, text = checked(files)
    assert not passed
    assert f"ex1-m newton (0.4, 1.7) s0=0.2 N=100 m=1 residual: printed {typed}" in text


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [(",64,,k,1,", ",64,,k,0,", "beyond 0"), (",64,,k,1,", ",65,,k,1,", "not a known difference")],
)
def test_a_known_difference_must_be_listed_and_within_its_bound(files, old, new, why):
    replace_in(files["known_differences"], old, new)
    passed, text = checked(files)
    assert not passed
    assert f"N=64 k: printed 5, computed 6; {why}" in text
