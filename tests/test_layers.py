"""Imports run one way through the package."""

import ast
import re
from importlib.util import resolve_name

import pytest

from project import ROOT

SOURCE = ROOT / "src"
# A part imports itself and the lines below it. Names in one string make up one part.
LAYERS = [
    ["_workflow", "__main__"],
    ["paper.present", "_cli"],
    ["paper.judge"],
    ["paper.compute"],
    ["_study", "paper"],
    ["_files"],
    ["__init__"],
    ["_solve _audit _eigenvalues _branch _sweep _measures"],
    ["_half_line"],
    ["_shooting", "_collocation"],
    ["_collocation.search"],
    ["_collocation.accuracy"],
    ["_collocation.newton"],
    ["_collocation.linear"],
    ["_collocation.discrete"],
    ["_model"],
    ["_operators"],
    ["_formula"],
    ["_types _checks _errors _progress _threads _solving _digits _tables _latex_text _style"],
]
PLACES = {
    name: (depth, part)
    for depth, line in enumerate(LAYERS)
    for part in line
    for name in part.split()
}


def place(module):
    names = module.split(".")[1:] or ["__init__"]
    known = [name for name in (".".join(names[:2]), names[0]) if name in PLACES]
    assert known, f"{module} has no place in LAYERS"
    return PLACES[known[0]]


def imported(source, package):
    """Also inside functions, and for type checking only."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                path = SOURCE.joinpath(*base.split("."), alias.name)
                is_module = path.is_dir() or path.with_suffix(".py").exists()
                yield f"{base}.{alias.name}" if is_module else base


def upward(module, source):
    own = place(module)
    ours = (m for m in imported(source, module.rpartition(".")[0]) if m.split(".")[0] == "fracbvp")
    return [f"{module} imports {m}" for m in ours if place(m) != own and place(m)[0] <= own[0]]


def test_no_module_imports_from_above_or_beside_it():
    found = []
    for path in sorted(SOURCE.glob("fracbvp/**/*.py")):
        module = ".".join(path.relative_to(SOURCE).with_suffix("").parts)
        found += upward(module, path.read_text(encoding="utf-8"))
    assert found == []


def test_the_core_is_used_through_its_face():
    found = []
    for path in sorted(SOURCE.glob("fracbvp/**/*.py")):
        package = ".".join(path.relative_to(SOURCE).parent.parts)
        if not package.startswith("fracbvp._collocation"):
            modules = imported(path.read_text(encoding="utf-8"), package)
            found += [
                f"{path.name} imports {m}" for m in modules if m.startswith("fracbvp._collocation.")
            ]
    assert found == []


@pytest.mark.parametrize(
    "source",
    [
        "from ..judge.published import read_published",
        "def f():\n    from .. import judge",
        "import fracbvp.paper.present.tables",
    ],
)
def test_an_import_from_above_is_found(source):
    assert upward("fracbvp.paper.compute.examples", source)


def test_compute_names_no_file_that_holds_published_values():
    paths = list(SOURCE.glob("fracbvp/paper/compute/*.py"))
    assert paths
    for path in paths:
        assert not re.search(r"paper_tables|\.csv|\.tex|read_frame|read_csv", path.read_text()), (
            path
        )
