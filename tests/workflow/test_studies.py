"""Studies through the workflow, with names and files as users have them."""

import shutil

import pandas as pd

from project import pdflatex, replace_in
from running import SNAKEMAKE, make, planned, run

STUDIES = """
studies:
  - name: "Εξίσωση Bratu, α₂ = 1.8: 50% of a_b & {c} $(touch made)"
    file: "a{b}'s.yaml"
    sizes: [16, 32]
    s0: [0, 0.5]
  - {file: =1+1.yaml, sizes: [16, 32]}
"""


def test_names_stay_text_and_outputs_stay_current(download, tmp_path):
    for name in ("a{b}'s.yaml", "=1+1.yaml"):
        shutil.copy(download / "examples/bratu.yaml", download / name)
    (download / "$(my) 'studies'.yaml").write_text(STUDIES, encoding="utf-16")
    make(download, "studies", "CONFIG=$(my) 'studies'.yaml")
    formula, greek = sorted((download / "results/studies").iterdir())

    assert set(pd.read_csv(formula / "cells.csv")["table"]) == {"'=1+1"}
    rates = pd.read_csv(greek / "cells.csv").query("quantity == 'rate'")
    assert list(rates["method"]) == ["newton", "newton", "halley", "halley"]
    assert list(rates["s0"]) == [0, 0.5, 0, 0.5]
    assert (rates["value"] > 1).all()
    table = (greek / "table.tex").read_text()
    assert r"50\% of a\_b \& \{c\} \$(touch made)" in table
    assert not (download / "made").exists()
    assert (greek / "convergence.png").read_bytes().startswith(b"\x89PNG")

    again = ["studies", "--config", "from=$(my) 'studies'.yaml"]
    (greek / "convergence.png").unlink()
    replace_in(download / "=1+1.yaml", "lam: 2", "lam: 1")
    assert planned(download, *again) == {"solve_study": 1, "present_study": 2, "studies": 1}

    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}"
    pdflatex(rf"{preamble}{table}\end{{document}}", tmp_path)


def test_a_study_is_a_job_for_each_orders_and_start(download):
    assert planned(download, "studies")["solve_study"] == 3 * 2


def test_a_name_like_a_date_is_read_and_a_missing_problem_file_is_named(download):
    (download / "mine.yaml").write_text("studies:\n- {name: 2021-13-01, file: no.yaml, sizes: 8}\n")
    output = run(download, [*SNAKEMAKE, "studies", "--config", "from=mine.yaml"], status=1)
    assert "results/raw/studies/2021-13-01/" in output
    assert "no.yaml: cannot be read" in output


def test_a_job_may_be_longer_than_a_command_line(download):
    """As that of a study with a thousand parts is. A long name gets there sooner."""
    name = "x" * 140_000
    study = f"studies:\n- {{name: {name}, file: examples/example1.yaml, sizes: 8}}\n"
    (download / "mine.yaml").write_text(study)
    part = "results/raw/studies/x/own-orders.csv"
    run(download, [*SNAKEMAKE, part, "--config", "from=mine.yaml"])
    assert f"\n{name},halley," in (download / part).read_text()
