"""Freshly computed cells against the paper's."""

import math

import numpy as np
import pytest

from fracbvp._shooting import weights
from fracbvp._study.frames import as_frame, read_frame
from fracbvp.paper.claims import CLAIMS
from fracbvp.paper.comparison import MATCHING, compare, verdict
from fracbvp.paper.config import settings_of
from fracbvp.paper.conventions import REPRODUCED
from fracbvp.paper.experiments import run_example
from fracbvp.paper.tables import computed_tables, published_tables
from project import ROOT, configured


@pytest.fixture(scope="module")
def comparison(published, fresh):
    return compare(published, fresh["reproduced"])


def rerun(number, published, overrides):
    cells = run_example(number, settings_of(configured(overrides), number), REPRODUCED)
    return compare(published, as_frame(cells))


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


def test_the_corrected_tables_say_where_plain_newton_diverges(fresh, published):
    diverged = fresh["corrected"].query("status == 'diverged'")
    assert set(zip(diverged["table"], diverged["method"], strict=True)) >= {
        ("ex3-maxerr", "newton"),
        ("ex3-alpha", "newton"),
    }
    assert "diverged" in computed_tables(fresh["corrected"], published)["ex3-maxerr"]


def test_exact_derivatives_change_the_path_and_not_the_limit(fresh):
    query = "table == 'ex1-maxerr' and quantity == 'max_error'"
    np.testing.assert_allclose(*(cells.query(query)["value"] for cells in fresh.values()), 1e-6)
    assert fresh["corrected"].query("method == 'halley' and quantity == 'k'")["value"].max() <= 7


def test_a_claim_fails_on_numbers_that_contradict_it(fresh):
    cells = fresh["reproduced"]
    halved = cells.assign(value=cells["value"] / 2)
    for claim in CLAIMS[:2]:
        assert claim.test(cells).holds
        assert claim.test(halved).holds is False


def test_tables_differ_from_the_published_ones_only_where_cells_do(fresh, published, comparison):
    ours, theirs = computed_tables(fresh["reproduced"], published), published_tables(published)
    assert len(theirs) == 11
    for name, rows in comparison.groupby("table"):
        pairs = zip(ours[name].split(), theirs[name].split(), strict=True)
        times = (rows["verdict"] == "timing").sum()
        inexact = (rows["verdict"] != "exact").sum()
        assert inexact - times <= sum(a != b for a, b in pairs) <= inexact


def test_the_committed_tables_are_those_of_the_committed_results(published):
    sets = {"published": published_tables(published)}
    for name in ("reproduced", "corrected"):
        sets[name] = computed_tables(read_frame(ROOT / f"results/{name}.csv"), published)
    for name, tables in sets.items():
        assert {p.stem: p.read_text() for p in (ROOT / "paper_tables" / name).iterdir()} == tables


def closed_form_weights(alpha, degree, count):
    """The quadratic A^(i,j), integrated by parts. They cancel at large lags."""

    def weight(k, p0, d0, p1, d1, dd):
        a, K = alpha, k + 1
        total = (K**a * p1 - k**a * p0) / a
        total -= (K ** (a + 1) * d1 - k ** (a + 1) * d0) / (a * (a + 1))
        total += dd * (K ** (a + 2) - k ** (a + 2)) / (a * (a + 1) * (a + 2))
        return total / math.gamma(a)

    # Each Lagrange polynomial's value and slope at both ends, and its second derivative.
    lagrange = [(0, -0.5, 0, 0.5, 1), (0, 2, 1, 0, -2), (1, -1.5, 0, -0.5, 1)]
    return np.array([[weight(k, *p) for k in range(count)] for p in lagrange])


@pytest.mark.parametrize("number", [1, 2])
def test_closed_form_weights_bring_the_finest_halley_errors_within_1_percent(
    number, published, monkeypatch
):
    """The evidence for a cause in known_differences.csv."""
    accurate = weights.interval_weights
    monkeypatch.setattr(
        weights,
        "interval_weights",
        lambda alpha, degree, n: (closed_form_weights if degree == 2 else accurate)(
            alpha, degree, n
        ),
    )
    table = {"sizes": [2048], "alphas": [[0.7, 1.3], [0.5, 1.5]]}
    rows = rerun(number, published, {f"ex{number}-alpha": table})
    finest = rows.query("method == 'halley' and N == 2048 and quantity == 'max_error'")
    assert finest["verdict"].isin(["exact", "close"]).sum() == 2
