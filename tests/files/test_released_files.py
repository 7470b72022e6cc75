"""Files written for a release keep opening. Never edit those in released/; add a folder."""

import pytest

from fracbvp import solve
from fracbvp._files.problem_file import read_problem
from fracbvp.paper.compute.config import load_config
from project import ROOT


def each_release_with(name):
    folders = sorted(path.parent for path in ROOT.glob(f"tests/released/*/{name}"))
    return pytest.mark.parametrize("folder", folders)


@each_release_with("config.yaml")
def test_a_config_opens_on_its_own(folder):
    config = load_config(ROOT / "workflow/schemas/config.schema.yaml", [folder / "config.yaml"], {})
    assert config["ex3-alpha"]["tol"] == {"newton": 1e-15, "halley": 1e-16}
    assert config["studies"][0]["folder"] == "fractional-bratu"


@each_release_with("problem.yaml")
def test_a_problem_file_with_every_key_keeps_its_meaning(folder):
    posed = read_problem(folder / "problem.yaml")
    solution = solve(posed.problem, guess=posed.guess, breakpoints=posed.breakpoints)
    assert solution(1.5) == pytest.approx(2.25, abs=1e-9)
    assert posed.exact(1.5) == 2.25
