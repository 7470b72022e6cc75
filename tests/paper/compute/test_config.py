"""config.yaml and its overrides."""

import re
from pathlib import Path

import pytest

from fracbvp._errors import InputError
from fracbvp.paper.compute.config import command_line
from project import configured


def test_numbers_work_as_typed():
    config = configured({"epsilon": "1e-5", "ex4": {"sizes": ["32", "16"], "alpha2": "3/2"}})
    assert config["epsilon"] == 1e-5
    assert config["ex4"] == {"alpha2": [1.5], "sizes": [16, 32], "s0": 0.2, "tol": 1e-6}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"epsilom": 0}, "unknown key 'epsilom'. Did you mean 'epsilon'?"),
        ({"ex4": {"size": [8]}}, "ex4: unknown key 'size'"),
        ({"ex4": 3}, "ex4: expected the keys"),
        ({"ex4": {"sizes": [2]}}, "ex4.sizes[0]"),
        ({"ex4": {"sizes": [8.5]}}, "ex4.sizes[0]"),
        ({"ex4": {"sizes": []}}, "ex4.sizes"),
        ({"ex4": {"sizes": [8, 8]}}, "ex4.sizes"),
        ({"ex5": {"tol": "small"}}, "ex5.tol"),
        ({"ex5": {"tol": -1}}, "ex5.tol"),
        ({"ex5": {"s0": float("nan")}}, "ex5.s0"),
        ({"ex1-m": {"alpha": [1.7, 0.4]}}, "ex1-m.alpha[0]"),
        ({"studies": [{"file": "a.yaml"}]}, "studies[0]: 'sizes' is missing"),
        ({"studies": [{"file": f, "sizes": 8} for f in ("a b", "a_b")]}, "share the folder"),
    ],
)
def test_a_wrong_value_names_its_key(overrides, message):
    with pytest.raises(InputError, match=re.escape(message)):
        configured(overrides)


def test_a_key_given_twice(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("ex4:\n  s0: 1\n  s0: 2\n")
    with pytest.raises(InputError, match=r"mine\.yaml: ex4\.s0 is given twice"):
        configured(files=[path])


@pytest.mark.parametrize(
    ("typed", "key"),
    [
        (["ex4={tol: 1e-8, tol: 1e-3}"], "ex4.tol"),
        (["ex4={tol: 1e-8}", "epsilon=0", "ex4={s0: 1, tol: 1e-3}"], "ex4.tol"),
        (["epsilon=0", "epsilon=1e-5"], "epsilon"),
    ],
)
def test_a_key_given_twice_on_the_command_line(typed, key):
    with pytest.raises(InputError, match=f"^--config: {key} is given twice"):
        command_line(typed)


def test_one_table_may_be_changed_in_two_steps():
    assert len(command_line(["ex4={tol: 1e-8}", "ex4={s0: 1}"])[1]) == 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_as_windows_saves_it(encoding, tmp_path):
    text = "studies:\r\n- {name: 2021-13-01, file: é.yaml, sizes: 8}\r\n"
    (path := tmp_path / "mine.yaml").write_bytes(text.encode(encoding))
    (study,) = configured(files=[path])["studies"]
    assert (study["name"], study["file"]) == ("2021-13-01", "é.yaml")


def test_a_studys_folder_fits_a_file_system():
    name = "".join(map(chr, range(0x20000, 0x20040)))
    (study,) = configured({"studies": [{"name": name, "file": "a", "sizes": 8}]})["studies"]
    assert study["folder"] == name[:50]


def test_the_command_line_is_read_as_typed():
    typed = ["from=a: b.yaml", "ex4={sizes: [16,32, 64]}", "epsilon=1e-5", "studies="]
    assert command_line(typed) == (
        [Path("a: b.yaml")],
        [{"ex4": {"sizes": ["16", "32", "64"]}}, {"epsilon": "1e-5"}, {"studies": None}],
    )


def test_a_studys_folder_does_not_depend_on_how_accents_are_stored():
    for name in ("Schr\u00f6dinger 2", "Schro\u0308dinger 2"):
        (study,) = configured({"studies": [{"name": name, "file": "a", "sizes": 8}]})["studies"]
        assert study["folder"] == "schr\u00f6dinger-2"
