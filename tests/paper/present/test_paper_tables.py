"""The appendix's tables in LaTeX."""

from fracbvp._study.frames import read_frame
from fracbvp.paper.present.tables import computed_tables, published_tables
from project import ROOT


def test_a_divergence_is_named(fresh, published):
    assert "diverged" in computed_tables(fresh["corrected"], published)["ex3-maxerr"]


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
