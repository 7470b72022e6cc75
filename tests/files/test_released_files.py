"""Files written for a release keep opening. Never edit those in released/; add a folder."""

import pytest

from fracbvp import solve
from fracbvp._files.problem_file import read_problem
from fracbvp._study.parts import sweep_settings
from fracbvp._study.sweeps import plan_of
from fracbvp._sweep.driver import swept
from fracbvp.paper.compute.config import load_config
from project import ROOT


def each_release_with(name):
    folders = [path.parent for path in sorted((ROOT / "tests/released").glob(f"*/{name}"))]
    return pytest.mark.parametrize("folder", folders, ids=lambda folder: folder.name)


@each_release_with("config.yaml")
def test_a_config_opens_on_its_own(folder):
    config = load_config(ROOT / "workflow/schemas/config.schema.yaml", [folder / "config.yaml"], {})
    assert config["ex3-alpha"]["tol"] == {"newton": 1e-15, "halley": 1e-16}
    assert config["studies"][0]["folder"] == "fractional-bratu"


@each_release_with("sweeps.yaml")
def test_a_sweep_with_every_key_keeps_its_meaning(folder):
    files = [ROOT / "config.yaml", folder / "sweeps.yaml"]
    (study,) = load_config(ROOT / "workflow/schemas/config.schema.yaml", files, {})["studies"]
    plan = plan_of(folder / study["file"], sweep_settings(study))
    assert (plan.over, plan.at, plan.tol) == ({"k": [1, 1.5, 2]}, [0, 0.5, 1], 1e-8)
    assert (study["digits"], study["draw"]) == (6, "u'")
    values = swept(plan).frame.query("k == 2").set_index("quantity")["value"]
    assert list(values[["u'(0)", "integral(u)", "u(1)^2"]]) == pytest.approx([2, 1, 4])


@each_release_with("problem.yaml")
def test_a_problem_file_with_every_key_keeps_its_meaning(folder):
    posed = read_problem(folder / "problem.yaml")
    solution = solve(posed.problem, guess=posed.guess, breakpoints=posed.breakpoints)
    assert solution(1.5) == pytest.approx(2.25, abs=1e-9)
    assert posed.exact(1.5) == 2.25


@each_release_with("operators.yaml")
def test_a_file_with_every_operator_keeps_its_meaning(folder):
    posed = read_problem(folder / "operators.yaml")
    solution = solve(posed.problem, tol=1e-7)
    assert set(solution.names) == set(posed.exact)
    for name, exact in posed.exact.items():
        assert solution[name](0.3) == pytest.approx(exact(0.3), abs=1e-6)


@pytest.mark.parametrize("name", ["forms", "half_line"])
@each_release_with("forms.yaml")
def test_kernels_delays_clocks_and_half_lines_keep_their_meaning(folder, name):
    posed = read_problem(folder / f"{name}.yaml")
    solution = solve(posed.problem, measures=posed.measures)
    for function, exact in posed.exact.items():
        assert solution[function](1.5) == pytest.approx(exact(1.5), abs=1e-9)


@each_release_with("system.yaml")
def test_a_system_file_with_every_key_keeps_its_meaning(folder):
    posed = read_problem(folder / "system.yaml")
    solution = solve(posed.problem, guess=posed.guess, breakpoints=posed.breakpoints)
    found = [solution["u"](1.5), solution["v"](1.5), solution.parameters["k"]]
    assert found == pytest.approx([2.25, 1.5, 2], abs=1e-9)
    assert (posed.exact["u"](1.5), posed.guess["u"](1.5), posed.breakpoints) == (2.25, 1.5, [0.5])
