"""Operators with respect to psi, and Hilfer's, against values found without fracbvp."""

import pickle
from math import e, erfc, gamma, log, pi, sin, sqrt

import numpy as np
import pytest
from scipy.integrate import quad

from fracbvp import System, branch, eigenvalues, solve, sweep

ZERO, HADAMARD = "u(0) = u(1) = 0", {"psi": "log(t)", "interval": (1, e)}
HILFER = 0.344124334087493


@pytest.mark.parametrize(
    ("equation", "conditions", "options", "values"),
    [
        ("D^0.5 u + u = 0", "u(1) + u(e) = 1", HADAMARD, {2: 0.334876213823048}),
        ("D^1.5 u + u = 0", "u'(0) = 1; u(1) = 0", {"psi": "2*t + t^2"}, {0: 0.959180134184318}),
        ("RL^1.5 u + exp(u) = 0", "u(1) = u(e) = 0", HADAMARD, {sqrt(e): 0.3503530453465}),
        ("D^0.5 u = 1", "u(0) = 0", {"psi": "t^2"}, {1e-9: 1e-9 / gamma(1.5), 1: 1 / gamma(1.5)}),
        (
            "D^0.5 u = 1",
            "u(1) = 0",
            {"psi": "sqrt(t - 1)", "interval": (1, 2)},
            {1.5: 0.5**0.25 / gamma(1.5)},
        ),
        ("D_right^0.5 u = 1", "u(1) = 0", {"psi": "t^2"}, {0.6: 0.8 / gamma(1.5)}),
        ("D^0.5 u = (t > 2)", "u(1) = 0", HADAMARD, {e: sqrt(1 - log(2)) / gamma(1.5)}),
        ("D^0.5 u = D^0.5 (t^2 + log(t)^0.7)", "u(1) = 1", HADAMARD, {e: e * e + 1}),
        (
            "D^0.5 u = -u(t/e)",
            "u(1) = 1",
            {"psi": "log(t)", "interval": (1, e**3), "history": 1},
            {e**3: 0.293337174324645},
        ),
        # Primes and plain integrals stay as they are.
        ("u'' + u = 0", "u(0) = 0; u'(0) = 1", {"psi": "exp(t)"}, {1: sin(1)}),
        ("d/dt ((1 + t)*du/dt) = 0", "u(0) = 0; u(1) = 1", {"psi": "exp(t)"}, {0.5: log(1.5, 2)}),
        ("D^1 u = 1", "integral(u) = 1/3", {"psi": "t^2"}, {0.5: 0.25}),
        ("u = 1 + integral(min(t, s)*u(s), s)", [], {"psi": "exp(t)"}, {1: 1 / np.cos(1)}),
        ("Hilfer^(0.5, 0.5) u + u = 0", "J^0.25 u(0) + u(1) = 1", {}, {0.5: HILFER}),
        ("Hilfer^(0.5, 0.5) u + u = 0", "J^0.25 u(1) + u(e) = 1", HADAMARD, {sqrt(e): HILFER}),
        ("Hilfer^(0.5, 1) u = -u", "u(0) = 1", {}, {1: e * erfc(1)}),
        ("Hilfer^(1.5, 0) u + exp(u) = 0", ZERO, {}, {0.5: 0.3503530453465}),
        ("Hilfer^(1.5, 0.5) u = gamma(2.5)", ZERO, {}, {0.5: 0.5**1.5 - 0.5**0.75}),
        ("Hilfer^(0.5, 0.5) u = gamma(1.5)", "bounded(u(0))", {}, {0.25: 0.5}),
        ("Hilfer^(0.5, 0.3) u = Hilfer^(0.5, 0.3) (sin(t))", "u(0) = 0", {}, {1: sin(1)}),
        ("Hilfer^(0.5, 0.5) (exp(t)*u) = gamma(1.5)", "u(0) = 0", {}, {1: 1 / e}),
    ],
)
def test_known_values(equation, conditions, options, values):
    solution = solve(System(equation, conditions, **options))
    assert solution([*values]) == pytest.approx([*values.values()], abs=1e-10)


@pytest.mark.parametrize("power", [0.3, 0.5, 1.03, 3.5])
def test_a_clock_that_is_flat_or_steep_at_an_end_other_than_0(power):
    x = f"((t - 2.5)^{power})"
    equation = f"D^0.3 u + u = gamma(1.4)/gamma(1.1)*{x}^0.1 + {x}^0.4"
    u = solve(System(equation, "u(2.5) = 0", (2.5, 3.5), psi=x))
    lapses = 2.0 ** -np.arange(0, 50, 7)
    assert u(2.5 + lapses) == pytest.approx(lapses ** (0.4 * power), abs=1e-10)


def test_a_whole_derivative_is_read_as_a_prime_and_a_fractional_one_in_psi():
    system = System("D^1.5 u = 0", "u(1) = 0; u(e) = 1", **HADAMARD)
    u = pickle.loads(pickle.dumps(solve(system, measures=["u'(2)", "D^1 u(2)", "integral(u)"])))
    assert [*u.measures.values()] == pytest.approx([0.5, 1, 1])
    assert [u.derivative(2), u.derivative(2, 0.5)] == pytest.approx(
        [0.5, sqrt(log(2)) / gamma(1.5)]
    )
    assert "Caputo, from the left, with respect to log(t)" in str(system)


def test_eigenfunctions_are_normalised_in_t():
    modes = eigenvalues(
        System("D^2 u + lam*u = 0", "u(1) = u(e) = 0", parameters={"lam": 1}, **HADAMARD),
        "lam",
        count=2,
    )
    assert modes.values == pytest.approx([pi**2, 4 * pi**2], rel=1e-10)
    assert quad(lambda t: modes.functions[0](t) ** 2, 1, e)[0] == pytest.approx(1)


def test_bratus_fold_on_hadamards_clock():
    system = System(
        "D^1.8 u + lam*exp(u) = 0", "u(1) = u(e) = 0", parameters={"lam": 3}, **HADAMARD
    )
    (fold,) = branch(system, "lam", between=(3, 4)).folds
    assert fold.parameters["lam"] == pytest.approx(3.3722193135, abs=1e-9)


def test_a_parameter_of_psi_is_swept_but_not_followed():
    system = System("D^0.5 u = gamma(1.5)", "u(0) = 0", parameters={"rho": 1}, psi="t^rho")
    values = sweep(system, over={"rho": [0.5, 2]}, at=[0.0625]).frame["value"]
    assert [*values] == pytest.approx([0.5, 0.0625])
    with pytest.raises(ValueError, match="psi depends on rho, so it cannot vary"):
        branch(system, "rho", between=(1, 2))


def test_hilfers_type_is_solved_for_and_followed_to_both_its_ends():
    conditions = f"J^((1 - b)/2) u(0) + u(1) = 1; u(0.5) = {HILFER}"
    system = System("Hilfer^(0.5, b) u + u = 0", conditions, parameters={"b": 0.4}, solve_for="b")
    assert solve(system).parameters["b"] == pytest.approx(0.5, abs=1e-9)
    path = branch(
        System("Hilfer^(1.5, b) u = gamma(2.5)", ZERO, parameters={"b": 0.5}), "b", between=(0, 1)
    )
    ends = [path.solutions[k](0.25) for k in (0, -1)]
    assert ends == pytest.approx([0.125 - 0.5, 0.125 - 0.25], abs=1e-10)


@pytest.mark.parametrize(
    ("equation", "conditions", "psi", "cause"),
    [
        ("D^0.5 u = 1", "u(0) = 0", "-t", "psi: it must increase"),
        ("D^0.5 u = 1", "u(0) = 0", "sin(5*t)", "psi: it must increase"),
        ("D^0.5 u = 1", "u(0) = 0", "(t - 0.3)^3", "must increase.*t = 0.3"),
        ("D^0.5 u = 1", "u(0) = 0", "t - tanh(1e4*(t - 0.3))/5e3", "must increase.*t = 0.3"),
        ("D^0.5 u = 1", "u(0) = 0", "log(t)", "no finite value at t = 0"),
        ("D^0.5 u = 1", "u(0) = 0", "t + (t > 0.5)", "expected a smooth formula"),
        ("D^1.5 u = u", "u'(0) = 1; u(1) = 0", "t^2", r"is 0 at t = 0.*D\^1 u\(0\)"),
        ("D^1.5 u = u", "u'(0) = 1; u(1) = 0", "sqrt(t)", "is infinite at t = 0"),
        ("Hilfer^(0.5, 0.5) u = 1", "u(0) = 1", None, r"0 or infinite.*J\^0.25 u\(0\)"),
        ("Hilfer^(0.5, 1.5) u = 1", "u(0) = 0", None, "a type from 0 to 1"),
        ("Hilfer^0.5 u = 1", "u(0) = 0", None, "order and type"),
        ("u'' = Hilfer^(1.5, 0.5) u", "u(0) = 1; u(1) = 0", None, "no such derivative of Hilfer's"),
        ("Hadamard^0.5 u = 1", "u(0) = 0", None, r"set psi to log\(t\)"),
    ],
)
def test_what_is_refused_before_any_mesh(equation, conditions, psi, cause):
    with pytest.raises(ValueError, match=cause):
        System(equation, conditions, psi=psi)
