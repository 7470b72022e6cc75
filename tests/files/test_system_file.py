"""Problem files with typed equations, and passing between the two forms."""

import re

import pytest

from fracbvp._errors import InputError
from fracbvp._files.problem_file import read_problem
from fracbvp._model.system import System, with_parameters

TEXT = """\
equations:
  - D^alpha u + lam*max(u, 0) = u'  # a comment
conditions:
  - u'(0) = 0
  - u(2) = 1
interval: [0, 2]
parameters: {alpha: 1.5, lam: 2}
"""
BLOCK = "\n  - u'(0) = 0\n  - u(2) = 1"
EQUATION = "\n  - D^alpha u + lam*max(u, 0) = u'"
PAIR = "equations: [u' = v, v' = -u]\nconditions: u(0) = v(1) = 1\n"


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
        TEXT.encode("utf-16"),
        TEXT.replace("'", "\u2019"),
        TEXT.replace("'", "\u2032").replace("D^alpha", "D^\U0001d6fc"),
        TEXT.replace(BLOCK, " [u'(0) = 0, u(2) = 1]"),
        TEXT.replace(BLOCK, " u'(0) = 0, u(2) = 1"),
        TEXT.replace(BLOCK, " u'(0) = 0; u(2) = 1"),
        TEXT.replace(BLOCK, " |\n  u'(0) = 0\n  u(2) = 1"),
        TEXT.replace(EQUATION, " [D^alpha u + lam*max(u, 0) = u']"),
        TEXT.replace(EQUATION, " 'D^alpha u + lam*max(u, 0) = u'''"),
        TEXT.replace(EQUATION, " |\n  D^alpha u\n  + lam*max(u, 0) = u'\n"),
        TEXT.replace("[0, 2]", "[0, lam]") + "solve_for:\n",
    ],
    ids=range(11),
)
def test_every_spelling_gives_the_same_system(read, content):
    equation, conditions = "D^alpha u + lam*max(u, 0) = u'", ["u'(0) = 0", "u(2) = 1"]
    expected = System(equation, conditions, (0, 2), {"alpha": 1.5, "lam": 2})
    assert str(read(content).problem) == str(expected)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TEXT + "solve_for: {lam: 2}", "Their guesses belong in parameters"),
        (TEXT + "alpha2: 1.5", "'equations' and 'alpha2' belong to two forms"),
        (TEXT.replace("equations", "equation"), "Did you mean 'equations'"),
        (TEXT.replace(f"conditions:{BLOCK}", ""), "'conditions' is missing"),
        (TEXT.replace("u(2) = 1", "u(2): 1"), "conditions: expected a list with one on each line"),
        (TEXT.replace("u(2) = 1", "u(2) = 0,5"), "condition 2: a comma"),
        (TEXT.replace(BLOCK, " [u'(0) = 0, u(2) = 0,5]"), "decimal comma"),
        (TEXT.replace("  - u(2)", "    u(2)"), "one on each line"),
        (TEXT.replace("  - u(2)", "    - u(2)"), "may be two that ran together"),
        (TEXT.replace("  - u", "  -u"), "may be two that ran together"),
        (TEXT.replace(EQUATION, " 'u'' = u'"), "YAML reads two primes as one"),
        (TEXT.replace("lam: 2", "lam: [2]"), "parameters.lam: expected a number"),
        (TEXT + "solve_for: mu", "solve_for: unknown parameter 'mu'"),
        (TEXT + "variable: [x]", "variable: expected a name"),
        (TEXT + "guess: {lam: 3}", "A parameter's guess is its value in parameters"),
        (TEXT + "guess: {u: max(t, 1)}", "quote a formula that holds a comma"),
        (TEXT + "exact: u", "exact: unknown name 'u'"),
        (TEXT + "breakpoints: [2*lam]", "breakpoints must lie in"),
        (PAIR + "exact: sin(t)", "exact: expected formulas by name, as in {u: ..., v: ...}"),
    ],
    ids=range(19),
)
def test_a_fault_names_the_file_and_the_cause(read, content, cause):
    with pytest.raises(InputError, match=r"(?s)my problem\.yaml: .*" + re.escape(cause)):
        read(content)


def test_guesses_and_exact_solutions_by_name(read):
    posed = read(PAIR + "guess: 2*t\nexact: {v: cos(t)}")
    assert {name: guess(1.0) for name, guess in posed.guess.items()} == {"u": 2, "v": 2}
    assert (list(posed.exact), posed.exact["v"](0.0)) == (["v"], 1)


@pytest.mark.parametrize("order", ["alpha", "1.5", "(alpha + 0.25)"])
def test_the_papers_orders_can_be_replaced(read, order):
    text = TEXT.replace("D^alpha", f"D^{order}") + "exact: alpha"
    problem, posed = read(text, {"alpha1": "0.3", "alpha2": "1.9"}).with_problem()
    assert (problem.alpha1, problem.alpha2, problem.f(0.0, 3.0, 7.0)) == (0.3, 1.9, 1)
    assert posed.exact(0.0) == (1.9 if order == "alpha" else 1.5)


def test_a_lower_order_that_is_not_used_still_labels_the_problem(read):
    problem, _ = read(TEXT.replace("= u'", "= 0"), {"alpha1": "0.3"}).with_problem()
    assert (problem.alpha1, problem.alpha2) == (0.3, 1.5)


@pytest.mark.parametrize(
    ("content", "cause"), [(PAIR, "only one equation"), (TEXT, "0 < alpha1 < alpha2")]
)
def test_orders_that_cannot_be_replaced(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, {"alpha1": "1.8"})


def test_a_file_in_the_papers_form_as_a_system(read):
    text = "f: -D^2*y + w1*w2\nalpha1: [1, alpha2/2]\nalpha2: 3/2\nparameters: {D: 2}\nguess: t\n"
    system, posed = read(text + "left: [0, 1, D]\nright: [1, -1, 0]").with_system()
    assert system.equations == ("D^alpha2 y = -D^2*y + y'*D^(alpha2/2) y",)
    assert system.conditions == ("y'(0) = D", "y(1) + (-1*y'(1)) = 0")
    assert "of order 1.9" in str(with_parameters(system, {"alpha2": 1.9}))
    assert posed.guess["y"](0.5) == 0.5
