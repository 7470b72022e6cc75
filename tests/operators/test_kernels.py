"""Integrals with a kernel, against closed forms, SciPy, and values found without fracbvp."""

import math
import re

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from fracbvp import ConvergenceError, System, branch, eigenvalues, solve, sweep
from fracbvp._collocation import Mesh
from fracbvp._collocation.discrete.transfer import transfers
from fracbvp._model.lowering import lowered
from fracbvp._solving import solving

ZERO, ABEL = "u(0) = u(1) = 0", math.e * math.erfc(1)


@pytest.mark.parametrize(
    ("equation", "conditions", "values"),
    [
        ("D^0.5 u = 1 - integral(t*s*u(s)^2, s, 0, t)", "u(0) = 0", {1: 0.952997455842965}),
        ("u' = 1 - integral(u(s)/sqrt(t - s), s, 0, t)", "u(0) = 0", {1: 0.580043953333736}),
        ("u' = 1 - integral(2*u(s)/sqrt(4*t - 4*s), s, 0, t)", "u(0) = 0", {1: 0.580043953333736}),
        ("-u'' + 2*integral(exp(s - t)*u'(s), s, 0, t) = 1", ZERO, {0.5: 0.109356785415176}),
        ("u = 1 - integral(u(s)/sqrt(t^2 - s^2), s, 0, t)", [], {0: 1 / (1 + math.pi / 2)}),
        ("u = 1 + integral(min(t, s)*u(s), s)", [], {1: 1 / math.cos(1)}),
        ("u = 1 - integral(abs(t - s)*u(s), s, 1, t)", [], {0: math.cosh(1)}),
        ("u = t + integral(sin(u(s) - u(t)), s)/2", [], {0.5: 0.5}),
        ("u = t - integral(u(s), s, 0, t/2) + t^2/8", [], {0.7: 0.7}),
        ("u = 1 + integral(integral(u(r), r, 0, s), s, 0, t)", [], {1: math.cosh(1)}),
        ("u = integral(exp(t*s), s)", [], {1: math.e - 1}),
        ("integral(u'(s)/sqrt(t - s), s, 0, t)/gamma(0.5) = -u", "u(0) = 1", {1: ABEL}),
        ("u'' = 0", "u(0) = 0; integral(s*u(s), s, 0, 0.5) = 1", {1: 24}),
        # Volterra's equations of the first kind.
        ("integral(sin(t - s)*u(s), s, 0, t) = t^2", [], {1: 3}),
        ("integral(u(s), s, 0, t) = t^2", [], {1: 2}),
        ("u = RL^0.5 (t)", [], {1: 2 / math.sqrt(math.pi)}),
        ("integral((t^2 - s^2)*u(s), s, 0, t) = 2*t^3/3", [], {0: 1, 1: 1}),
        ("integral(exp(t - s)*u(s)^3, s, 0, t) = exp(t) - 1", [], {1: 1}),
        ("integral(exp(s - t)*u'(s), s, 0, t) = 1 - exp(-t) + t - u", [], {0.5: 0.5}),
        ("integral(exp(s - t)*u'(s), s, 0, t) = u^2 - 0.01", "u(0) = 0.1", {1: 0.1}),
    ],
)
def test_known_values(equation, conditions, values):
    assert solve(System(equation, conditions))([*values]) == pytest.approx(
        [*values.values()], abs=1e-10
    )


def test_loves_equation():
    u = solve(System("u - integral(u(s)/(1 + (t - s)^2), s)/pi = 1", [], (-1, 1)))
    assert u([0, 1]) == pytest.approx([1.91903199313, 1.63969522180], abs=1e-11)


@pytest.mark.parametrize(
    ("typed", "kernel", "points"),
    [
        ("log(abs(t - s))", lambda t, s: math.log(abs(t - s)), lambda t: [t]),
        (
            "cos(t*s)*abs(t - s)^-0.3",
            lambda t, s: math.cos(t * s) * abs(t - s) ** -0.3,
            lambda t: [t],
        ),
        ("(abs(t - s) < 0.1)", lambda t, s: abs(t - s) < 0.1, lambda t: [t - 0.1, t + 0.1]),
        (
            "(s^2 < t < s^2 + 1e-5)",
            lambda t, s: s * s < t < s * s + 1e-5,
            lambda t: [t**0.5, (t - 1e-5) ** 0.5],
        ),
        (
            "exp(-1e8*(t - s^2)^2)",
            lambda t, s: math.exp(-1e8 * (t - s * s) ** 2),
            lambda t: t**0.5 + np.linspace(-1e-3, 1e-3, 5),
        ),
        ("cos(200*t*s)", lambda t, s: math.cos(200 * t * s), lambda t: np.linspace(0, 1, 30)),
    ],
)
def test_the_quadrature_agrees_with_scipy(typed, kernel, points):
    posed, t = lowered(System(f"u = integral({typed}*u(s), s)", [])), np.array([0.2, 0.5, 0.85])
    mesh = Mesh.of((0, 1)).broadened(4)
    (transfer,) = transfers(posed.layout(np.empty(0)), mesh, mesh.points(t))
    v = np.exp(mesh.t(mesh.nodes)).reshape(4, -1, 1)
    with solving():
        found = transfer.once(v).values, transfer.values(v)

    def reference(t):
        def integrand(s):
            return kernel(t, s) * math.exp(s)

        return quad(integrand, 0, 1, points=points(t), epsabs=1e-12, epsrel=0, limit=500)[0]

    assert np.array(found) == pytest.approx(np.tile([*map(reference, t)], (2, 1)), abs=1e-11)


def test_a_kernel_may_be_a_python_function():
    system = System(
        "u = 1 + integral(K(t, s, u(s)), s)",
        [],
        parameters={"K": lambda t, s, u: np.minimum(t, s) * u},
    )
    assert solve(system)(1) == pytest.approx(1 / math.cos(1), abs=1e-10)


def test_a_parameter_in_a_kernel_is_solved_for_and_measured():
    system = System(
        "u = 1 + integral(exp(k*(s - t))*u(s), s, 0, t)",
        "u(1) = 2 - 1/e",
        parameters={"k": 1.5},
        solve_for="k",
    )
    solution = solve(system, measures=["integral(s*u(s), s, 0, 1)"])
    assert solution.parameters["k"] == pytest.approx(2, abs=1e-9)
    assert [*solution.measures.values()] == pytest.approx([2 / math.e], abs=1e-10)


def test_the_eigenvalues_of_a_kernel():
    system = System("u = lam*integral(min(t, s)*u(s), s)", [], parameters={"lam": 1})
    assert eigenvalues(system, "lam", count=3).values == pytest.approx(
        (np.pi * np.array([0.5, 1.5, 2.5])) ** 2, rel=1e-10
    )


def test_bratus_fold_from_greens_function():
    system = System(
        "u = lam*integral(min(t, s)*(1 - max(t, s))*exp(u(s)), s)", [], parameters={"lam": 3.3}
    )
    (fold,) = branch(system, "lam", between=(3.3, 4)).folds
    x = brentq(lambda x: x * math.tanh(x) - 1, 1, 2, xtol=1e-15)
    assert fold.parameters["lam"] == pytest.approx(8 / math.sinh(x) ** 2, abs=1e-9)


def test_a_sweep_over_a_kernel():
    system = System("u = 1 + integral(exp(k*(s - t))*u(s), s, 0, t)", [], parameters={"k": 2})
    values = sweep(system, over={"k": [2, 3]}, at=[1]).frame["value"]
    assert [*values] == pytest.approx([2 - 1 / math.e, 1.5 - math.exp(-2) / 2], abs=1e-10)


@pytest.mark.parametrize(
    ("name", "transform"),
    [
        ("CF", "2*(1 - exp(-t))"),
        ("ABC", "2*t*mittag_leffler(0.5, 2, -sqrt(t))"),
        ("ABR", "2*t*mittag_leffler(0.5, 2, -sqrt(t))"),
    ],
)
def test_the_advice_for_an_operator_without_a_name_can_be_typed(name, transform):
    """Of t, each has a closed form."""
    with pytest.raises(ValueError, match="has no name of its own") as error:
        System(f"{name}^0.5 u = 1", "u(0) = 0")
    recipe = re.search(r"write (.*)\. That", str(error.value))[1]
    system = System(f"u'' + {recipe} = {transform}", "u(0) = 0; u(1) = 1")
    assert solve(system, tol=1e-8)(0.3) == pytest.approx(0.3, abs=1e-8)


@pytest.mark.parametrize(
    ("equation", "conditions", "cause"),
    [
        ("integral(exp(t*s)*u(s), s) = t", [], "first kind.*ill-posed"),
        ("integral(t*s*u(s), s) = t", [], "first kind.*ill-posed"),
        (
            "integral(exp(t - s)*u(s), s, 0, t) = 1 + t",
            [],
            "must vanish there too, but they leave 1",
        ),
        ("2*integral(exp(s - t)*u'(s), s, 0, t) = -u", "u(0) = 3", "leave 3.*Caputo-Fabrizio"),
        ("integral(exp(t - s)*u(s)/sqrt(t - s), s, 0, t) = t", [], "infinite at its limit"),
        ("u = 1 + integral(u(s)/(t - s), s)", [], "cannot be integrated.*-1.*diagonal"),
        ("u = 1 + integral(u(s)/(t - s)^1.5, s, 0, t)", [], "cannot be integrated.*-1.5"),
        ("u = 1 + integral(u(s)/(t + s - 1), s)", [], "cannot be integrated"),
        ("u = 1 + integral(u(s)*u(t - s), s, 0, t)", [], "only one point that moves"),
        ("u = 1 + integral(exp(t*s)*u, s)", [], r"write u\(s\) or u\(t\)"),
        ("u = 1 + integral(D^0.5 (s*u(s)), s)", [], "cannot act on a formula in s"),
        ("u = 1 + integral(u(s), s, 0, u)", [], "a limit that depends on the solution"),
        ("u = 1 + integral(u(s), s, 0)", [], "a variable after the integrand"),
        ("u = 1 + integral(u(s), s, t - 1, t)", [], "needs a history"),
        ("u = 1 + integral(integral(exp(t*s*r)*u(r), r), s)", [], "only one outer variable"),
        ("u' = u", "integral(t*u(s), s) = 1", "depends on t"),
        ("u = 1 + integral(K(t, s)*u(s), s, 0, t)", [], "Python function of t and s cannot tell"),
    ],
)
def test_what_is_refused_before_any_mesh(equation, conditions, cause):
    with pytest.raises(ValueError, match=cause):
        solve(System(equation, conditions, parameters={"K": lambda t, s: (t - s) ** -0.5}))


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        ("u = 1 + integral(u(s)/(t^2 + s^2 - 0.5), s)", "kernel cannot be integrated"),
        ("u = 1 + pi^2/4*integral(min(t, s)*u(s), s)", "singular"),
        ("u = 1 + integral(exp(t*s)*floor(1000*t)*u(s), s)", "too large.*300 panels"),
    ],
)
def test_what_is_refused_later(equation, cause):
    with pytest.raises(ConvergenceError, match=cause):
        solve(System(equation, []))


def test_a_parameter_keeps_its_meaning_beside_a_variable_of_its_name():
    system = System("u = s + integral(s*u(s), s)", [], parameters={"s": 2})
    assert solve(system)(0.5) == pytest.approx(4)
    assert "integral(s*u(s), s)" in str(system)
    assert r"\int_{0}^{1} s\,u\left(s\right)\,\mathrm{d}s" in system._repr_latex_()
