"""The docs' examples run, and print what the docs say."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from fracbvp._cli import main
from project import ENVIRONMENT, ROOT, copy_project

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```$", page.read_text(encoding="utf-8"))


def commands(page, program):
    lines = "".join(blocks(page, "sh")).splitlines()
    words = [shlex.split(line, comments=True) for line in lines]
    # SLURM's plugin is not among the pins.
    return [line[1:] for line in words if line[:1] == [program] and "--profile" not in line]


def pages_with(test):
    return pytest.mark.parametrize("page", [*filter(test, PAGES)], ids=lambda page: page.name)


def save_yaml_blocks(page, folder):
    for block in blocks(page, "yaml"):
        (folder / block.split()[1]).write_text(block, encoding="utf-8")


def python(folder, *arguments):
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=folder, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pages_with(lambda page: blocks(page, "python"))
def test_python_examples(page, tmp_path):
    code = "".join(blocks(page, "python"))
    assert python(tmp_path, "-c", code).splitlines() == re.findall(r"# prints: (.*)", code)


@pages_with(lambda page: commands(page, "fracbvp") and page.stem != "gallery")  # see test_gallery
def test_fracbvp_commands(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    save_yaml_blocks(page, tmp_path)
    monkeypatch.chdir(tmp_path)
    for arguments in commands(page, "fracbvp"):
        assert main(arguments) == 0
    printed = capsys.readouterr().out
    assert all(shown in printed for shown in blocks(page, "text"))


@pages_with(lambda page: commands(page, "snakemake"))
def test_snakemake_commands_plan_a_run(page, tmp_path):
    folder = copy_project(tmp_path / "copy")
    save_yaml_blocks(page, folder)
    for arguments in commands(page, "snakemake"):
        assert "Job stats" in python(folder, "-m", "snakemake", "--dry-run", *arguments)


@pages_with(lambda page: commands(page, "make"))
def test_make_commands_name_real_targets(page):
    for arguments in commands(page, "make"):
        done = subprocess.run(["make", "--dry-run", *arguments], cwd=ROOT, capture_output=True)
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("two_solutions", "lower: y(0.5) = 0.341564878"),
        ("bagley_torvik", "2.256758334, exactly 2.256758334"),
        ("compare_methods", "halley, n = 1000"),
    ],
)
def test_example_scripts(script, expected, tmp_path):
    assert expected in python(tmp_path, ROOT / f"examples/{script}.py")


def test_links_lead_to_files():
    for page in [*PAGES, ROOT / "results/report.md"]:
        for target in re.findall(r"\]\((?!https:|\d)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_map_from_the_paper_names_real_code():
    text = (ROOT / "docs/method.md").read_text(encoding="utf-8")
    rows = re.findall(r"\| `(\S+\.py)` \| (.*) \|", text)
    assert rows
    for path, names in rows:
        source = (ROOT / "src/fracbvp" / path).read_text(encoding="utf-8")
        for name in re.findall(r"\w+", names):
            assert re.search(rf"(def|class) {name}\b", source), name
