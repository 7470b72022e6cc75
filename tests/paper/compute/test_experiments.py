"""The two sets of results, apart from the paper's values."""

import numpy as np
import pytest

from fracbvp._study.frames import as_frame
from fracbvp.paper.compute.alternatives import SWITCHES
from fracbvp.paper.compute.experiments import AsRun
from project import configured


def test_the_corrected_results_say_where_plain_newton_diverges(fresh):
    diverged = fresh["corrected"].query("status == 'diverged'")
    assert set(zip(diverged["table"], diverged["method"], strict=True)) >= {
        ("ex3-maxerr", "newton"),
        ("ex3-alpha", "newton"),
    }


def test_exact_derivatives_change_the_path_and_not_the_limit(fresh):
    query = "table == 'ex1-maxerr' and quantity == 'max_error'"
    np.testing.assert_allclose(*(cells.query(query)["value"] for cells in fresh.values()), 1e-6)
    assert fresh["corrected"].query("method == 'halley' and quantity == 'k'")["value"].max() <= 7


@pytest.mark.parametrize("name", SWITCHES)
def test_each_switch_of_the_ablation_changes_some_cell(name):
    config = configured({"ex3-m": {"size": 12, "s0": 0.2}, "ex4": {"sizes": 16, "alpha2": 1.5}})

    def values(kind):
        experiments = [kind(number, config) for number in (3, 4)]
        cells = [c for e in experiments for c in e.cells(r for r in e.runs() if r.N <= 16)]
        return as_frame(cells)["value"]

    assert not np.allclose(values(SWITCHES[name].experiment), values(AsRun), 1e-9, 1e-13, True)
