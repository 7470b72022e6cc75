"""The gallery shows its files as they are, and its values agree with references from elsewhere."""

import json
import re
import shlex

import mpmath
import pytest

from fracbvp._cli import main
from known_answers import BRANCHES, SOLUTIONS, TRAPS
from mittag_leffler_zeros import polished
from project import ROOT

SECTIONS = (ROOT / "docs/gallery.md").read_text(encoding="utf-8").split("\n## ")[1:]


def plate_at_10():
    def step_response(t):
        return mpmath.invertlaplace(lambda s: 8 / (s * (s * s + s**1.5 / 2 + 0.5)), t)

    with mpmath.workdps(30):
        return step_response(10) - step_response(9)


def known(name):
    return lambda: SOLUTIONS[name].checks[0].expected


# For each file, the way to its value in the command's JSON, and the reference.
CHECKS = {
    "plate": (["values", "y", 0], plate_at_10),
    "brusselator": (["values", "u", 0], known("brusselator to 100")),
    "relaxation": (["parameters", "\N{GREEK SMALL LETTER ALPHA}"], lambda: 0.3),
    "uptake": (["values", "y", 0], lambda: TRAPS["pole at 1e-8"].values[0.9]),
    "control": (["values", "x", 0], lambda: 0.310149930759),
    "diffusion": (["values", "u", 0], lambda: 0.261452750256273),
    "exit_time": (["values", "u", 0], lambda: 1 / mpmath.gamma(1.5)),
    "delay": (["values", "u", 0], lambda: 3 - 3**0.5 / mpmath.gamma(1.5) - 1 / mpmath.gamma(2.5)),
    "thomas_fermi": (["measures", "u'(0)"], lambda: -1.58807102261138),
    "modes": (["real", 0], lambda: complex(polished(1.7, 10)).real),
    "bratu": (["folds", 0, "parameters", "lam"], lambda: BRANCHES["bratu 1.8"].folds[0]["lam"]),
}


def name_in(section):
    return re.search(r"examples/(\w+)\.yaml", section)[1]


@pytest.mark.parametrize("section", SECTIONS, ids=name_in)
def test_an_entry(section, tmp_path, monkeypatch, capsys):
    name = name_in(section)
    file = ROOT / f"examples/{name}.yaml"
    assert re.sub(r"(?m)^#.*\n", "", file.read_text(encoding="utf-8")) in section

    command, _, *options = shlex.split(re.search(r"(?m)^fracbvp (.*)", section)[1])
    monkeypatch.chdir(tmp_path)
    assert main([command, str(file), *options, "--json"]) == 0
    assert (tmp_path / f"{name}.png").stat().st_size
    value, (keys, reference) = json.loads(capsys.readouterr().out), CHECKS[name]
    for key in keys:
        value = value[key]
    shown = re.search(r"\*\*(.*?)\*\*", section)[1].replace("\N{MINUS SIGN}", "-")
    assert [value, float(shown)] == pytest.approx([float(reference())] * 2, abs=1e-9)
