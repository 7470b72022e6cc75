"""Problem files, as people save and type them."""

import re

import pytest

from fracbvp import Problem, Robin
from fracbvp._errors import InputError
from fracbvp._files.problem_file import read_problem

TEXT = """\
f: -lam * y + w  # a comment
parameters: {lam: 0.00001}
alpha2: 1.5
interval: [0, 2]
left: [1, -1, 0]
right: [1, 0, 0.5]
"""


@pytest.fixture
def read(tmp_path):
    def read(content, overrides=None):
        path = tmp_path / "my problem.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_problem(path, overrides)

    return read


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        *(TEXT.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(TEXT.replace("\n", ending) for ending in ("\r\n", "\r", " \t\n\n")),
        TEXT.replace("0.00001", "1e-5"),
        TEXT.replace("1.5", "'1.5'"),
        TEXT.replace("1.5", "3/2"),
        TEXT.replace("-", "\u2212"),
        TEXT.replace(" ", "\u00a0"),
        TEXT.replace("lam", "lambda"),
        TEXT.replace("lam", "\u03bb"),
        TEXT.replace("0.00001", "k/2, k: 2e-5*alpha1"),
    ],
    ids=range(16),
)
def test_every_spelling_gives_the_same_problem(read, content):
    problem = read(content).problem
    ends = {"left": Robin(1, -1, 0), "right": Robin(1, 0, 0.5)}
    assert problem == Problem(problem.f, alpha2=1.5, interval=(0, 2), **ends)
    assert problem.f(0.0, 2.0, 3.0) == 3 - 2e-5


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("- 1", "key: value"),
        (TEXT.replace("alpha2", "alpha_2"), "Did you mean 'alpha2'"),
        (TEXT + "alpha2: 1.7", "alpha2 is given twice, on lines 3 and 7"),
        (TEXT.replace("alpha2: 1.5\n", ""), "'alpha2' is missing"),
        (TEXT.replace("1.5", "1,5"), "alpha2: a comma"),
        (TEXT.replace("1.5", "2.5"), "alpha2 must satisfy"),
        (TEXT.replace("0.00001", "2,5"), "decimals with a point"),
        (TEXT.replace("0, 0.5", "0,5"), "right: '0,5' may hold a decimal comma"),
        (TEXT.replace("[1, -1, 0]", "[0, 0, 1]"), "left: Robin's coefficients"),
        (TEXT.replace("[1, -1, 0]", "[1, 0]"), "left: expected [a, b, gamma]"),
        (TEXT.replace("[0, 2]", "[0, 2"), "line 4"),
        (TEXT.replace("lam *", "2"), "f: a * is missing"),
        (TEXT.replace("0.00001", "lam"), "parameters.lam is defined by itself"),
        (TEXT.replace("{lam", "{t: 1, lam"), "'t' is taken"),
        (TEXT.replace("+ w", "+ y'"), "set alpha1 to 1 and write w"),
        (TEXT + "exact: y", "exact: unknown name 'y'"),
        (TEXT + "breakpoints: [3]", "breakpoints must lie in"),
        (TEXT + "guess: !!python/name:os.getcwd ''", "tag"),
        ((TEXT + "# \u00e9").encode("latin-1"), "line 7 is not UTF-8"),
    ],
    ids=range(20),
)
def test_a_fault_names_the_file_and_the_cause(read, content, cause):
    with pytest.raises(InputError, match=r"my problem\.yaml: .*" + re.escape(cause)):
        read(content)


def test_overrides_reach_every_formula(read):
    posed = read(TEXT + "exact: lam * t^alpha2", {"alpha2": "2", "lam": "1/4"})
    assert (posed.problem.alpha2, posed.exact(3.0)) == (2, 9 / 4)
    with pytest.raises(InputError, match="unknown parameter 'mu'"):
        read(TEXT, {"mu": "1"})


def test_several_orders(read):
    problem = read(TEXT.replace("+ w", "+ w1 * w2") + "alpha1: [1/2, 1.2]").problem
    assert (problem.alpha1, problem.f(0.0, 0.0, 2.0, 3.0)) == ((0.5, 1.2), 6)
