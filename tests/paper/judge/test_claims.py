"""A claim holds, fails or stays open as the numbers have it."""

import pytest

from fracbvp.paper.compute.timings import Measured
from fracbvp.paper.judge.claims import CLAIMS, FAILS, HOLDS, UNDECIDED, Evidence
from fracbvp.paper.judge.finer_grids import finer_cells
from project import configured

NEWTONS_ORDER, LEAST_RESIDUAL, NEWTONS_TIME = CLAIMS[0], CLAIMS[3], CLAIMS[-2]


@pytest.fixture(scope="module")
def doubtful(fresh):
    """The series whose last rate is 1.745, and its finer grids."""
    cells = fresh["corrected"].query("table == 'ex1-alpha' and alpha1 == 0.7")
    return cells, finer_cells({"corrected": cells}, configured())


def test_a_rate_just_below_the_threshold_is_decided_on_finer_grids(doubtful):
    finding = NEWTONS_ORDER.test(Evidence(*doubtful, None, None))
    assert finding.answer == HOLDS
    assert "1.745 at N = 2048, then 1.95" in finding.evidence
    assert set(doubtful[1]["N"]) == {4096, 8192}


@pytest.mark.parametrize(
    ("quantity", "value", "answer"),
    [("rate", 1.74, FAILS), ("rate", float("nan"), UNDECIDED), ("max_error", 1e-14, UNDECIDED)],
)
def test_finer_grids_can_refute_an_order_or_leave_it_open(doubtful, quantity, value, answer):
    cells, finer = doubtful
    finer = finer.assign(value=finer["value"].mask(finer["quantity"] == quantity, value))
    assert NEWTONS_ORDER.test(Evidence(cells, finer, None, None)).answer == answer


@pytest.mark.parametrize(
    ("seconds", "answer", "spread"),
    [
        ([0.5, 0.6, 0.7], HOLDS, "0.60, from 0.50 to 0.70"),
        ([0.5, 0.6, 1.1], UNDECIDED, "0.60, from 0.50 to 1.10"),
        ([2.0, 2.0, 2.0], UNDECIDED, "2.00, from 2.00 to 2.00"),
    ],
)
def test_our_times_can_support_a_cpu_claim_but_not_refute_it(published, seconds, answer, spread):
    rows = [
        {"method": m, "N": 8, "seconds": s} for m, s in (("mids", [1] * 3), ("newton", seconds))
    ]
    finding = NEWTONS_TIME.test(Evidence(None, None, Measured({}, rows), published))
    assert finding.answer == answer
    assert spread in finding.evidence


@pytest.mark.parametrize(("least", "answer"), [(0, HOLDS), (9e-16, UNDECIDED), (1e-12, FAILS)])
def test_round_off_does_not_refute_the_least_residual(fresh, least, answer):
    cells = fresh["reproduced"].query("table == 'ex1-m'").assign(value=least)
    assert LEAST_RESIDUAL.test(Evidence(cells, None, None, None)).answer == answer
