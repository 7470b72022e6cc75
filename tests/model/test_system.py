"""System: what it reads, what it refuses, and how it shows itself."""

import pickle
import re
import shutil
import subprocess
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from fracbvp import solve
from fracbvp._model.linearity import check_eigenproblem
from fracbvp._model.system import System, function_of_t, numeric_parameters, with_parameters

ENDS = ["u(0) = 0", "u(1) = 0"]
COUPLED = System(
    equations=["D^a u = u*v - k", "D^0.6 v + v = sin(u') + J^0.5 (t*u^2)"],
    conditions=["u(0) = 0", "u'(0) = 1", "v(0) = v(L)", "integral(u) = 1"],
    interval=(0, "L"),
    parameters={"a": 1.7, "k": 1, "L": 2, "twice": "2*k"},
    solve_for=["k"],
)


def test_it_prints_as_it_was_understood():
    assert str(COUPLED).splitlines() == [
        "find        u(t) of order 1.7, v(t) of order 0.6, k on [0, 2]",
        "equations   D^a u = u*v - k",
        "            D^0.6 v + v = sin(u') + J^0.5 (t*u^2)",
        "conditions  u(0) = 0",
        "            u'(0) = 1",
        "            v(0) = v(L)",
        "            integral(u) = 1",
        "operators   D: Caputo, from the left",
        "            J: Riemann-Liouville integral, from the left",
        "parameters  a = 1.7",
        "            k = 1 (a guess)",
        "            L = 2",
        "            twice = 2*k = 2",
    ]


@pytest.mark.parametrize(
    ("typed", "read"),
    [
        ("u\u2033 + u\u2032^2 = 1", "u'' + u'^2 = 1"),
        ("u\u2019\u2019(t) \u2212 u(t)\u00b2 = 0,", "u'' - u^2 = 0"),
        ('u" = D*u + D^2 * u', "u'' = D*u + D^2*u"),
        ("D^2 u = (D^0.5 u)^2", "u'' = (D^0.5 u)^2"),
        ("D^{1.5} u = D^(alpha - 1)(u)", "D^1.5 u = D^(alpha - 1) u"),
        ("\U0001d437^\U0001d6fc \U0001d462 = \u03f5*k\u2081", "D^alpha u = \u03b5*k1"),
        ("D^\u03b1u(t) = D^0.5 u(1)", "D^alpha u = D^0.5 u(1)"),
        ("D\u03b1u(t) = J\u03b1 (t*u) + e^u", "D^alpha u = J^alpha (t*u) + e^u"),
        ("D\u1d45 u = 1", "D^alpha u = 1"),
        ("D³⁻¹ u = u^(2) + u^{2}", "D^(3 - 1) u = u^2 + u^2"),
        ("u'' = (1 + u)^{(3/2)} + u^{(t)} + D^{(2)}", "u'' = (1 + u)^(3/2) + u^t + D^2"),
        ("D^0.5 u' = J^gamma (u)", "D^(0.5 + 1) u = J^gamma u"),
        ("D^gamma(3) (u(t)) = J^1 (t*u)(1)", "D^(gamma(3)) u = J^1 (t*u)(1)"),
    ],
)
def test_spellings(typed, read):
    parameters = {"alpha": 1.5, "\u03b5": 1, "k1": 1, "D": 1}
    system = System(typed, ENDS, parameters=parameters | ({"gamma": 1} if "J^g" in typed else {}))
    assert str(system).splitlines()[1] == f"equations   {read}"


@pytest.mark.parametrize(
    "typed", ["u(0) = u(1) = 0", "0 = u(0) = u(1)", "u(0) = 0, u(1) = 0", "u(0)=0\nu(1)=0"]
)
def test_several_conditions_in_one_text(typed):
    assert str(System("u'' = 1", typed)) == str(System("u'' = 1", ENDS))


@pytest.mark.parametrize(
    ("equations", "conditions", "cause", "place"),
    [
        ("u'' + lamb*u = 0", ENDS, "unknown name 'lamb'. Did you mean 'lam'?", "lamb"),
        ("U'' = 1", ENDS, "unknown function 'u'. Did you mean 'U'?", "u(0)"),
        ("u'' = v", ENDS, "only if it is differentiated", "v"),
        ("u'' = sin(x)", ENDS, "set variable to 'x'", "x"),
        ("u'' = 2u", ENDS, "a * is missing: write 2*u", "u"),
        ("u'' + u", ENDS, "an '=' is missing", ""),
        ("u'' == u", ENDS, "expected one '='", "u'' == u"),
        ("u'' = 0,5*u", ENDS, "Write decimals with a point", ","),
        ("u = t", ENDS, "no function is differentiated", "u = t"),
        ("D^6.5 u = 1", ENDS, "expected an order from 0 to 6, got 6.5", "D^6.5 u"),
        ("u'' = D^-0.5 u", ENDS, "J^0.5 u is an integral", "D^-0.5 u"),
        ("u'' = D^t u", ENDS, "expected a fixed order", "t"),
        ("u'' = D^1/2 u", ENDS, "D^(1/2) u", "u"),
        ("u'' = D^0.5 u^2", ENDS, "write (D^0.5 u)^2 or D^0.5 (u^2)", "D^0.5 u^2"),
        ("u'' = J^0.5 t*u", ENDS, "put an expression in brackets", "t"),
        ("u'' = D^0.5 D^0.2 u", ENDS, "Put an expression in brackets", "D"),
        ("exp(u')' = 1", ENDS, "a prime must follow a function's name", "'"),
        ("u'' = u(t - 1)", ENDS, "so u needs a history", "u(t - 1)"),
        ("u'' = sin^2(t)", ENDS, "write sin(...)^2", "("),
        ("u'' = u(0·5)", ENDS, "decimal point or a product", "0·5"),
        ("u'' = u^{(2)}", ENDS, "a derivative or a power", "u^{(2)}"),
        ("u^{(4)} = u'", ENDS, "a derivative or a power", "u^{(4)}"),
        ("u'' = u(t)^{(lam - 1)}", ENDS, "a derivative or a power", "u(t)^{(lam - 1)}"),
        ("u'' = (t*u)^{(1)}", ENDS, "a derivative or a power", "(t*u)^{(1)}"),
        ("u'' = u⁽²⁾", ENDS, "write D^2 u for a derivative", "⁽"),
        ("u^(iv) = u'", ENDS, "as in D^4 u", "iv"),
        ("u'' = 1", "u(0) = u^{(1)}(1) = 0", "Derivatives are written u'", "("),
        ("u'' = 2j*u", ENDS, "The imaginary unit is i", "j"),
        ("u'' = abs(i*u)", ENDS, "takes only real numbers", "abs(i*u)"),
        ("u'' = integral(s*u)", ENDS, "A variable of integration follows", "s"),
        ("u'' = u", "u(0) = u(inf) = 0", "needs an interval such as (0, inf)", "inf"),
        ("u'' = u", "u(0) = 0 and u(1) = 1", "'and' cannot join two", "0 and u(1)"),
        ("lam'' = 1", "lam(0) = lam(1) = 0", "lam is a parameter", "lam''"),
        ("u'' = lam'", ENDS, "lam is a parameter", "lam'"),
        ("u'' = g", ENDS, "write g(...)", "g"),
        ("u'' = 1/(lam - 2)", ENDS, "undefined", "1/(lam - 2)"),
        ("u'' = v'", [*ENDS, "v(0) = 0"], "no equation determines v: the system has 1 eq", "v'"),
        (["u'' = v", "u'' = 1"], [*ENDS, "v'(0) = 0"], "of order at most 0", "v'"),
        (["u'' = v'", "u' = v"], [*ENDS, "v(0) = 0"], "equations that other functions need", "v'"),
        (["u'' = 1", "u(0) = 0"], ENDS, "equation 2: the system has 2 equations", "u(0) = 0"),
        ("J^1.5 (u'') = u'", ENDS, "stands only inside an integral or at another point", "u''"),
        ("u' = u''(1)", ENDS, "stands only inside an integral or at another point", "u''"),
        ("(lam - 2)*u'' + u' = 1", ENDS, "multiplied by 0", "u''"),
        ("u'' = 1", ["u(0) = 0", "u(2) = 0"], "condition 2: the point 2 lies outside", "2"),
        ("u'' = 1", ["u(0) = 0", "u'''(1) = 0"], "of order at most 2", "u'''"),
        ("u'' = 1", ["D^0.5 u(0) = 1", "u(1) = 0"], "cannot be met", "D^0.5 u(0)"),
        ("u'' = 1", ["J^1 u(0)*u(1) = 0", "u(1) = 0"], "states nothing", "J^1 u(0)"),
        ("u'' = 1", "D^0.5 u(0) = (lam - 2)*u(1), u(1) = 0", "states nothing", "D^0.5 u(0)"),
        ("u'' = 1", ["u(1)/D^0.5 u(0) = 1", "u(1) = 0"], "has no value", "D^0.5 u(0)"),
        ("u'' = 1", ["u(0) = t", "u(1) = 0"], "t has no value here", "t"),
        ("u'' = 1", ["u' = 0", "u(1) = 0"], "as in u'(0)", "u'"),
        ("u'' = 1", ["lam = 2", "u(1) = 0"], "expected an unknown function", "lam = 2"),
    ],
)
def test_a_fault_is_pointed_at(equations, conditions, cause, place):
    with pytest.raises(ValueError, match=re.escape(cause)) as caught:
        System(equations, conditions, parameters={"lam": 2, "g": np.sin})
    _, line, carets = str(caught.value).splitlines()
    assert line[carets.index("^") : len(carets)] == place


@pytest.mark.parametrize(
    ("changes", "error", "cause"),
    [
        (
            {"conditions": ENDS},
            ValueError,
            "too few conditions: expected 4, got 2. That is 2 for u (order 1.7), "
            "1 for v (order 0.6), 1 for k (in solve_for).",
        ),
        ({"solve_for": ()}, ValueError, "too many conditions: expected 3, got 4"),
        ({"solve_for": "kk"}, ValueError, "solve_for: unknown parameter 'kk'. Did you mean 'k'"),
        ({"solve_for": "twice"}, ValueError, "twice stands in no equation and no condition"),
        ({"solve_for": ["k", "k"]}, ValueError, "given twice"),
        ({"solve_for": "L"}, ValueError, "the interval depends on L"),
        ({"interval": (1, 0)}, ValueError, "interval must be (a, b) with a < b"),
        ({"interval": 2}, TypeError, "interval must be a sequence"),
        ({"equations": []}, ValueError, "at least one equation"),
        ({"equations": [lambda t: t]}, TypeError, "equations must be a string or a list"),
        ({"equations": ["u' = 1"] * 101}, ValueError, "at most 100 equations"),
        ({"variable": "2x"}, ValueError, "variable: '2x' is not a name"),
        ({"parameters": [1]}, TypeError, "parameters must map names to values"),
        ({"parameters": {"a": 1j}}, TypeError, "parameters.a must be a real number, a formula"),
        ({"parameters": {"a": np.nan}}, ValueError, "parameters.a must be finite"),
        ({"parameters": {"a": "b", "b": "a"}}, ValueError, "defined by itself"),
        ({"parameters": {"t": 1}}, ValueError, "'t' is taken"),
        ({"parameters": {"g": np.sin, "a": "g(1, 2)"}}, TypeError, "callable as g(x1, x2)"),
    ],
)
def test_bad_arguments(changes, error, cause):
    with pytest.raises(error, match=re.escape(cause)):
        replace(COUPLED, **changes)


@pytest.mark.parametrize(
    ("side", "parameters", "note"),
    [
        ("gamma(1 + t)", {"gamma": 2}, "gamma(...) is the built-in function; for a product"),
        ("gamma (1 + t)", {"\u03b3": 2}, "write \u03b3*(...)"),
        ("k", {"k": "ln(2)", "ln": 2}, "write ln*(...)"),
        ("integral(u)", {"integral": 2}, "write integral*(...)"),
        ("sin(t)", {"sin": np.cos}, "sin(...) calls the parameter"),
        ("gamma*(1 + t) + J^gamma (u) + \u0393(1 + t)", {"gamma": 2}, None),
        ("gamma(1 + t) + g(t)", {"g": np.cos}, None),
    ],
)
def test_it_says_what_a_call_of_a_parameters_name_means(side, parameters, note):
    lines = str(System(f"u'' = {side}", ENDS, parameters=parameters)).splitlines()
    assert [note in line for line in lines if line.startswith("note")] == [True] * bool(note)


def test_a_condition_may_hold_a_value_that_vanishes():
    anti_periodic, plain = (
        solve(System("D^1.3 u = u + t", ["u(0) + u(1) = 0", condition]))
        for condition in ("D^0.4 u(0) + D^0.4 u(1) = 0", "D^0.4 u(1) = 0")
    )
    assert anti_periodic(plain.t) == pytest.approx(plain.y, abs=1e-10)
    assert abs(plain(0)) > 0.01


def test_a_power_that_was_meant_as_a_derivative():
    with pytest.raises(ValueError, match=re.escape("u^(4) is a power; the derivative is D^4 u")):
        System("u^(4) + u'' = 1", "u(0) = u(1) = u'(0) = u'(1) = 0")


def test_round_off_changes_no_count_and_no_point():
    system = System("D^(3*a) u = 1", "u(0) = u'(0) = u(0.1*3) = 0", (0, 0.3), {"a": 1 + 2e-16})
    assert "of order 3 on" in str(system)


def test_it_is_a_value():
    assert pickle.loads(pickle.dumps(COUPLED)) == replace(COUPLED) == COUPLED
    assert hash(replace(COUPLED)) == hash(COUPLED)
    assert "'L': 2" in repr(COUPLED)
    with pytest.raises(FrozenInstanceError):
        COUPLED.variable = "x"
    with pytest.raises(TypeError):
        COUPLED.parameters["a"] = 2


def test_formulas_follow_their_parameters():
    assert numeric_parameters(COUPLED, {"k": 4}) == {"a": 1.7, "k": 4, "L": 2, "twice": 8}
    longer = with_parameters(COUPLED, {"L": 3})
    assert longer.interval == (0, 3)
    assert function_of_t(longer, "twice * t/L")(1.5) == 1


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_its_mathematics_compiles(tmp_path):
    equation = "\u03b5*u'' = u'^2^3/k_1 + my_k*where(t <= 1e-3, abs(u), mittag_leffler(0.5, -t))"
    odd = System(equation, ENDS, parameters={"\u03b5": 1e-9, "k_1": 2, "my_k": 3, "_a_b": 4})
    texts = [COUPLED._repr_latex_(), odd._repr_latex_()]
    assert r"D^{a} u = u\,v - k" in texts[0]
    assert r"\int_{0}^{2} u\,\mathrm{d}t = 1" in texts[0]
    preamble = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "a.tex").write_text("\n\n".join([preamble, *texts, r"\end{document}"]))
    command = ["pdflatex", "-interaction=nonstopmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def eigenproblem(equation, condition="u(1) = 0"):
    parameters = {"lam": 1, "shifted": "2*lam - 1", "square": "lam^2", "zero": 0, "idle": 1}
    return System(equation, ["u(0) = 0", condition], parameters=parameters)


@pytest.mark.parametrize(
    "texts",
    [
        ["-u'' + 10*(abs(t) > 1)*u = lam*u"],
        ["u'' + shifted*(u + J^0.5 (t*u) + u(0.5))/(1 + t) = zero*(u^2 + 1)"],
        ["u'' = where(t < 0.5, u, 0)", "u'(1) = lam*integral(u)"],
    ],
)
def test_eigenproblems(texts):
    assert check_eigenproblem(eigenproblem(*texts), "lam") is None


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["u'' + lam*sin(u) = 0"], "lam*sin(u) is not linear in the unknown functions"),
        (["u'' + lam*u*u(1) = 0"], "lam*u*u(1) is not linear in the unknown functions"),
        (["u'' + lam*u = t"], "the term t is not homogeneous"),
        (["u'' + lam*u = 0", "u(1) = 1"], "condition 2: the term 1 is not homogeneous"),
        (["u'' + exp(square)*u = 0"], "exp(square)*u is no polynomial"),
        (["u'' + lam^5*J^0.5 (lam^4*u) = 0"], "is no polynomial of degree up to 8 in lam"),
        (["u'' + D^lam u = 0"], "has lam in an order"),
        (["u'' + u(lam) = 0"], "has lam in a point"),
    ],
)
def test_what_is_no_eigenproblem(texts, cause):
    with pytest.raises(ValueError, match=re.escape(cause) + ".*solve_for"):
        check_eigenproblem(eigenproblem(*texts), "lam")


def test_an_eigenvalue_must_be_used():
    with pytest.raises(ValueError, match="idle stands in no equation"):
        check_eigenproblem(eigenproblem("u'' + lam*u = 0"), "idle")
