"""The functions, the plot, and what is refused."""

import pickle
import re
import sys
from dataclasses import replace
from math import pi, sqrt

import numpy as np
import pytest
from matplotlib.figure import Figure
from pymittagleffler import mittag_leffler
from scipy.integrate import quad

from fracbvp import ConvergenceError, Problem, Robin, System, eigenvalues, solve
from known_answers import SPECTRA, dirichlet

T = np.linspace(0, 1, 41)
STRING, FIXED = "u'' + lam*u = 0", "u(0) = u(1) = 0"

COVARIANCE = System("lam*u = integral(min(t, s)*u(s), s)", [], parameters={"lam": 1})


def system(equations=STRING, conditions=FIXED, interval=(0, 1), **parameters):
    return System(equations.split(";"), conditions.split(";"), interval, {"lam": 1, **parameters})


@pytest.fixture(scope="module")
def mixed():
    """Two real values and a complex pair."""
    return eigenvalues(System(**dirichlet(1.7)), "lam", count=4)


def assert_is(function, exact, t=T):
    assert abs(function(t) - exact).max() <= function.error_estimate * abs(exact).max() + 1e-14
    assert function.error_estimate < 1e-9


def test_sines_have_norm_1_and_start_upward():
    modes = eigenvalues(system(conditions="u(2) = u(6) = 0", interval=(2, 6)), "lam")
    for k, function in enumerate(modes.functions, start=1):
        assert_is(function["u"], np.sin(k * pi * T) / sqrt(2), 2 + 4 * T)
        assert function.derivative(2.0) == pytest.approx(k * pi / 4 / sqrt(2))
        assert isinstance(function(3.0), float)


def test_fractional_functions_are_mittag_lefflers(mixed):
    for value, function in zip(mixed.values, mixed.functions, strict=True):
        exact = function.derivative(0.0) * T * mittag_leffler(-value * T**1.7, 1.7, 2)
        np.testing.assert_allclose(function(T), exact, atol=1e-9)
        assert function.derivative(0.5, 1.7) == pytest.approx(-value * function(0.5), rel=1e-7)
        assert np.iscomplexobj(function(T)) == bool(value.imag)
        assert function.parameters == {"a": 1.7, "lam": value}
    assert quad(lambda t: abs(mixed.functions[3](t)) ** 2, 0, 1)[0] == pytest.approx(1, rel=1e-7)


def test_the_phase_does_not_depend_on_the_search(mixed):
    alone = eigenvalues(System(**dirichlet(1.7)), "lam", count=1, near=70 + 9j, tol=1e-12)
    np.testing.assert_allclose(alone.functions[0](T), mixed.functions[3](T), atol=1e-9)
    np.testing.assert_allclose(mixed.functions[2](T), mixed.functions[3](T).conj(), atol=1e-14)


def test_a_double_value_has_a_cosine_and_a_sine_even_if_the_count_cuts_it():
    ring = system(conditions="u(0) = u(1); u'(0) = u'(1)")
    modes = eigenvalues(ring, "lam", count=4, near=1j)
    waves = [
        1 + 0 * T,
        *(sqrt(2) * f(k * pi * T) for f, k in [(np.cos, 2), (np.sin, 2), (np.cos, 4)]),
    ]
    for function, wave in zip(modes.functions, waves, strict=True):
        assert_is(function, wave)
    assert modes.values[1] == modes.values[2]


def test_a_systems_functions_share_one_norm():
    pair = system("u'' + lam*u = v; v'' + lam*v = u", f"{FIXED}; v(0) = v(1) = 0")
    for function, sign in zip(eigenvalues(pair, "lam", count=2).functions, (-1, 1), strict=True):
        assert_is(function["u"], np.sin(pi * T))
        assert_is(function["v"], sign * np.sin(pi * T))


def test_parameters_follow_the_value():
    modes = eigenvalues(system("u' = k*u", "u(0) = u(1)", k="2*lam + 1"), "lam", count=1, near=3j)
    assert modes.functions[0].parameters == pytest.approx({"lam": -0.5 + pi * 1j, "k": 2j * pi})


def test_a_function_is_a_guess_for_solve(mixed):
    pinned = replace(
        mixed.functions[1].problem,
        conditions=["y(0) = y(1) = 0", "y'(0) = 7"],
        parameters=mixed.functions[1].parameters | {"a": 1.8},
        solve_for="lam",
    )
    found = solve(pinned, guess=mixed.functions[1]).parameters["lam"]
    assert found == pytest.approx(SPECTRA["dirichlet, real"].nearest_zero[1], rel=1e-9)


def test_repr_and_pickle(mixed):
    assert re.fullmatch(
        r"<Modes: lam = 9\.9329\d+, .*\+5\.9298\d+i; error estimate .*>", repr(mixed)
    )
    assert pickle.loads(pickle.dumps(mixed)).functions[3](0.5) == mixed.functions[3](0.5)


def test_the_plot_has_every_value_and_one_function_of_each_pair(mixed):
    given = Figure().subplots(1, 2)
    plane, curves = mixed.plot(given)
    assert [plane, curves] == list(given)
    assert (plane.lines[1].get_xydata() @ [1, 1j] == mixed.values).all()
    labels = [text.get_text() for text in curves.get_legend().get_texts()]
    assert labels == ["9.933", "23.25", "63.1+5.93i", "imaginary part"]
    t, imaginary = curves.lines[3].get_data()
    np.testing.assert_allclose(imaginary, mixed.functions[3](t).imag)
    with pytest.raises(TypeError, match="axes must be a pair"):
        mixed.plot(plane)


def test_progress_shows_on_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr("fracbvp._solving.QUIET", 0)
    eigenvalues(system(), "lam", count=1)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    eigenvalues(system(), "lam", count=1)
    assert "panels" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("system", Problem(lambda t, y, w: y, alpha2=2, left=Robin(1, 0, 0), right=Robin(1, 0, 0))),
        ("name", 3),
        *(("count", value) for value in (0, 201, 2.0, True, None)),
        *(("near", value) for value in (np.nan, complex(0, np.inf), "3", None, [1, 2], 10**400)),
        *(("tol", value) for value in (0, 1, "tight")),
        ("breakpoints", [2]),
    ],
)
def test_a_bad_argument_is_named(name, value):
    with pytest.raises((ValueError, TypeError), match=f"^{name} must"):
        eigenvalues(**{"system": system(), "name": "lam", name: value})


@pytest.mark.parametrize(
    ("posed", "cause"),
    [
        (system("u'' + lam*sin(u) = 0"), r"lam\*sin\(u\) is not linear.*solve_for"),
        (system(conditions="u(0) = 0; u(1) = 1"), "1 is not homogeneous.*solve_for"),
        (system("u'' + k*u = 0", k=1), "lam stands in no equation"),
        (system(conditions="u(0) = u'(0) = 0"), "no eigenvalue.*initial values"),
        (system("D^0.5 u = lam*u", "u(0) = 0"), "no eigenvalue"),
        (system("t*u' = lam*u", "u(0) = 0"), "no isolated one"),
        (system("u'' = 0", "u(0) = 0; u(1) = lam*u(0)"), "no eigenvalue"),
    ],
)
def test_what_is_no_eigenvalue_problem(posed, cause):
    with pytest.raises(ValueError, match=cause):
        eigenvalues(posed, "lam")


@pytest.mark.parametrize(
    ("posed", "options", "cause"),
    [
        (system(conditions="u(0) = u(1); u'(0) = -u'(1)"), {}, "every number is an eigenvalue"),
        (system(conditions="u(0) = 0; 2*u(0) = 0"), {}, "conditions are independent"),
        (
            system(conditions="u(0.5) = u'(0.5) = 0"),
            {"tol": 0.1},
            "none of the 5.*may have no more",
        ),
        (system("u'' + integral(lam*u) = 0"), {"count": 2}, r"lam = 12\. .*Try count = 1\."),
        (system("u'' + 2*u'/t + lam*u = 0"), {}, "coefficient of u' is singular"),
        (system("u'' + u'/t + (lam - 1/t^2)*u = 0", "u'(0) = u(1) = 0"), {}, "singular.* t = 0"),
        (system("u'' + lam*sqrt(t - 0.5)*u = 0"), {}, "NaN or infinite at t = 0.0"),
        (system("lam*u'' + u = 0"), {}, "crowd toward that point.*another near"),
        (System("(1 - lam*t)*u = -lam*J^1 u", [], parameters={"lam": 1}), {}, "too close together"),
        (COVARIANCE, {}, "crowd toward that point"),
        (system("(lam - 3)*u'' + u = 0"), {"near": 2.99}, "drops out at 3, so the values crowd"),
        (system("u'' - 400*u' + lam*u = 0"), {"count": 1, "tol": 0.1}, "far from normal"),
        (system(), {"near": 1e14}, "near = 1e.14 is too far out"),
    ],
)
def test_what_cannot_be_had_is_not_returned(posed, options, cause):
    with pytest.raises(ConvergenceError, match=cause):
        eigenvalues(posed, "lam", **options)


def test_where_a_leading_term_drops_out():
    """A near above the spectrum gives the largest values. Of finite rank, 0 is one itself."""
    largest = eigenvalues(COVARIANCE, "lam", count=3, near=1).values
    assert largest == pytest.approx((np.pi * np.array([0.5, 1.5, 2.5])) ** -2, rel=1e-10)
    assert eigenvalues(system("lam*u'' + integral(u) = 0"), "lam", count=1).values == [0]


def test_round_off_at_a_defective_value_and_the_advice_that_follows():
    """Ionkin's problem: each value but 0 is double, and has one function."""
    ionkin = system(conditions="u(0) = 0; u'(0) = u'(1)")
    with pytest.raises(
        ConvergenceError, match=r"1 of the 3 .*lam = 0\..* 39\.478.*Round-off"
    ) as caught:
        eigenvalues(ionkin, "lam", count=3)
    tol = float(re.search(r"Try tol = (\S+), or count = 1", str(caught.value))[1])
    modes = eigenvalues(ionkin, "lam", count=3, tol=tol)
    assert list(modes.values) == pytest.approx([0, 4 * pi**2, 4 * pi**2], rel=tol)
    for function in modes.functions[1:]:
        assert abs(function(T) - sqrt(2) * np.sin(2 * pi * T)).max() < 1e-5
