"""The condition ``bounded``, against closed forms."""

import math

import pytest

from fracbvp import ConvergenceError, System, branch, solve

AT_ONE = "bounded(u(0)); u(1) = 1"


@pytest.mark.parametrize(
    ("equation", "conditions", "values"),
    [
        ("u'' + 2*u'/t + u^5 = 0", "u(0) = 1; bounded(u(0))", {1: math.sqrt(3) / 2}),
        ("(t^2*u')' + t^2*u^5 = 0", "u(0) = 1; bounded(u(0))", {1: math.sqrt(3) / 2}),
        ("u'' + u'/t = 1/t", AT_ONE, {0: 0}),
        ("u'' + u'/t = t^-1.5", AT_ONE, {0: -3}),
        ("u'' + u'/(t - 1) = 4", "u(0) = 1; bounded(u(1))", {1: 0}),
        ("u'' + u'/(2*t) = 3", "bounded(u'(0)); u(1) = 1", {0: 0}),
        ("t*u' + u = cos(t)", "bounded(u(0))", {0: 1, 1: math.sin(1)}),
        ("u'' = u/t^4", AT_ONE, {0.5: 0.5 / math.e}),
        (
            "u'''' + 2*u'''/t - u''/t^2 + u'/t^3 = 64",
            "u(1) = u'(1) = 0; bounded(u(0), u''(0))",
            {0: 1},
        ),
        ("u'' + u'/t + D^0.5 u = 4 + D^0.5 (t^2)", AT_ONE, {0.5: 0.25}),
    ],
)
def test_known_values(equation, conditions, values):
    assert solve(System(equation, conditions))([*values]) == pytest.approx(
        [*values.values()], abs=1e-10
    )


@pytest.mark.parametrize("tol", [1e-3, 1e-9])
@pytest.mark.parametrize("power", [0.1, 0.5, 1.3, 20])
@pytest.mark.parametrize("form", ["t^2*u'' + t*u' = p^2*u", "(t^2*u')' = p*(p + 1)*u"])
def test_the_estimate_holds_at_the_end_itself(form, power, tol):
    u = solve(System(form, AT_ONE, parameters={"p": power}), tol=tol)
    assert abs(u.y - u.t**power).max() <= u.error_estimate <= tol


@pytest.mark.parametrize("power", [1e-4, 3e-3])
@pytest.mark.parametrize("left", ["u'' + u'/t", "(t*u')'/t"])
def test_a_power_near_0_is_not_taken_for_a_constant(left, power):
    """t^p falls to 0 on a scale that no float has. With a forcing, the solution can lack it."""
    equation, p = f"{left} = p^2*u/t^2", {"p": power}
    with pytest.raises(ConvergenceError, match="made at t = 0, on a scale below"):
        solve(System(equation, AT_ONE, parameters=p), tol=0.1)
    u = solve(System(f"{equation} + 4 - p^2", AT_ONE, parameters=p))
    assert u.y == pytest.approx(u.t**2, abs=1e-10)


def test_the_fold_of_a_cylinder():
    system = System(
        "u'' + u'/t + lam*exp(u) = 0", "bounded(u(0)); u(1) = 0", parameters={"lam": 1.9}
    )
    (fold,) = branch(system, "lam", between=(1.9, 3)).folds
    assert fold.parameters["lam"] == pytest.approx(2, abs=1e-10)


@pytest.mark.parametrize(
    ("equation", "conditions", "cause"),
    [
        ("u'' = 1", AT_ONE, "u is bounded at t = 0 for every solution"),
        ("u'' + u'/(2*t) = 1", AT_ONE, "u is bounded at t = 0 for every solution"),
        ("(sqrt(t)*u')' = 1", AT_ONE, "u is bounded at t = 0 for every solution"),
        ("D^1.5 u + u'/t = 1", AT_ONE, r"needs a function of whole order.*u'\(0\) = 0"),
        ("u'' + u'/t = 1", "bounded(u(0.5)); u(1) = 0", "at an end"),
        ("u'' + u'/t = 1", "bounded(u(0)) = 1; u(1) = 0", "a whole condition"),
        (["u'' + u'/t = 1", "bounded(u(0))"], "u(1) = 0", "among the conditions"),
    ],
)
def test_what_is_refused_before_any_mesh(equation, conditions, cause):
    with pytest.raises(ValueError, match=cause):
        solve(System(equation, conditions))


def test_no_bounded_solution():
    with pytest.raises(ConvergenceError, match="no solution that is bounded at t = 0"):
        solve(System("u'' + u'/t = 1/t^2", AT_ONE))
