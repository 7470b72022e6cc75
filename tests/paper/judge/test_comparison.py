"""Freshly computed cells against the paper's."""

import math

import pytest

from fracbvp._study.frames import as_frame
from fracbvp.paper.compute.experiments import AsRun
from fracbvp.paper.judge.comparison import MATCHING, compare, verdict
from project import configured


def rerun(number, published, overrides):
    return compare(published, as_frame(AsRun(number, configured(overrides)).cells()))


def test_the_default_config_computes_every_published_cell_and_no_other(comparison):
    assert len(comparison) == 1307
    assert comparison["computed"].notna().all()
    assert comparison["printed"].notna().all()


def test_every_newton_error_matches_to_the_printed_digits(comparison):
    errors = comparison.query("method == 'newton' and quantity == 'max_error'")
    assert set(errors["verdict"]) == {"exact"}


def test_the_baseline_matches_109_of_110_cells(comparison):
    verdicts = comparison.query("method == 'mids' and quantity != 'time'")["verdict"]
    assert (len(verdicts), (verdicts == "exact").sum()) == (110, 109)


def test_the_overall_count(comparison):
    assert comparison["verdict"].isin(MATCHING).sum() >= 1100
    assert set(comparison.query("verdict == 'differs'")["table"]) <= {
        *(f"ex{number}-alpha" for number in (1, 2, 3)),
        "ex2-m",
    }
    assert list(comparison.query("verdict == 'misprint'")["printed"]) == ["5.176", "9.891", "8.900"]


@pytest.mark.parametrize(
    ("quantity", "printed", "computed", "expected"),
    [
        ("max_error", "1.23E-05", 1.2349e-5, "exact"),
        ("max_error", "1.23E-05", 1.2351e-5, "close"),
        ("max_error", "1.23E-05", 1.2424e-5, "differs"),
        ("max_error", "1.23E-14", 3e-14, "differs"),
        ("max_error", "1.23E-05", math.nan, "differs"),
        ("residual", "8.88E-16", 1.9e-13, "round-off"),
        ("residual", "8.88E-16", 2.1e-13, "differs"),
        ("residual", "1.10E-13", 1e-14, "differs"),
        ("residual", "0", 0.3, "differs"),
        ("rate", "2.000", 2.019, "close"),
        ("rate", "3.000", 3.021, "differs"),
        ("k", "200", 201, "differs"),
        ("time", "0.05", 0.05, "timing"),
    ],
)
def test_verdicts(quantity, printed, computed, expected):
    assert verdict(quantity, printed, computed) == expected


def test_cells_of_another_tol_or_grid_are_not_judged(published):
    rows = rerun(4, published, {"ex4": {"sizes": [64, 100, 128], "alpha2": [1.5]}})
    judged = rows[rows["printed"].notna() & rows["computed"].notna()]
    assert set(zip(judged["N"], judged["quantity"], strict=True)) == {
        (64, "max_error"),
        (128, "max_error"),
    }
    loose = rerun(4, published, {"ex4": {"sizes": [64], "tol": 1e-2}})
    assert set(loose["verdict"]) == {"not run", "no published value"}
