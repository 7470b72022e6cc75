"""Stored CPU times serve the runs that they were measured for, and no others."""

import shutil

import pytest

from fracbvp._errors import InputError
from fracbvp._study.frames import as_frame
from fracbvp.paper.compute import timings
from fracbvp.paper.compute.experiments import Experiment
from fracbvp.paper.compute.machine import machine
from fracbvp.paper.compute.timings import (
    Measured,
    Timings,
    measured_with_this_solver,
    read_timings,
    timings_for,
    timings_yaml,
    with_times,
)
from project import ROOT, configured

RUN = {"alpha2": 1.5, "N": 10, "s0": 0.2, "tol": 1e-5, "epsilon": 1e-10, "max_evaluations": 40}
ROWS = [RUN | {"method": m, "seconds": [70.0, 90.0, 80.0]} for m in ("mids", "newton", "halley")]
STORED = Timings(Measured({"processor": "another"}, ROWS), Measured({}, []))


def times(overrides):
    config = configured(
        overrides | {"ex5": {"alpha2": 1.5, "sizes": 10} | overrides.get("ex5", {})}
    )
    found = timings_for(config, STORED)
    cells = with_times(as_frame(Experiment(5, config).cells()), found)
    return list(cells.query("quantity == 'time'")["value"]), found.example5.machine


def test_stored_times_give_their_median():
    assert times({}) == ([80, 80, 80], {"processor": "another"})


@pytest.mark.parametrize(
    "overrides", [{"ex5": {"sizes": [10, 12]}}, {"ex5": {"tol": 1e-7}}, {"epsilon": 1e-5}]
)
def test_another_config_has_all_its_cells_timed_here(overrides):
    seconds, where = times(overrides)
    assert all(value > 0 and value != 80 for value in seconds)
    assert where == machine()


def test_times_are_tied_to_the_solver_that_was_timed(tmp_path, monkeypatch):
    package = shutil.copytree(ROOT / "src/fracbvp", tmp_path / "fracbvp")
    monkeypatch.setattr(timings, "_PACKAGE", package)
    measured = timings_for(configured({"ex5": {"alpha2": 1.5, "sizes": 8}}), STORED).example5
    assert not measured_with_this_solver(Timings(measured, STORED.error_vs_time))
    for edited, tied in (("paper/present/report.py", True), ("_solve.py", False)):
        (package / edited).write_text("")
        assert measured_with_this_solver(Timings(measured, measured)) == tied


def test_the_store_reads_back(tmp_path):
    (path := tmp_path / "timings.yaml").write_text(timings_yaml(STORED))
    assert read_timings(path) == STORED


@pytest.mark.parametrize("text", ["", "format: 2", "[", "format: 1\nexample5: 3"])
def test_a_damaged_store_says_what_to_do(text, tmp_path):
    (path := tmp_path / "timings.yaml").write_text(text)
    with pytest.raises(InputError, match="make timings"):
        read_timings(path)


def test_a_store_of_release_0_2_opens():
    stored = read_timings(ROOT / "tests/released/0.2/timings.yaml")
    assert list(stored.example5.frame()["method"]) == ["mids", "newton", "halley"]
    assert (stored.error_vs_time.frame()["seconds"] > 0).all()
