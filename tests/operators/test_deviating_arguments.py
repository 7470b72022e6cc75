"""Delays, pantograph terms and reflections, against closed forms and the method of steps."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from fracbvp import System, branch, eigenvalues, solve, sweep
from fracbvp._model.solution import curves_of

ZERO = "u(0) = u(1) = 0"


@pytest.mark.parametrize(
    ("equation", "conditions", "history", "values"),
    [
        ("D^0.5 u = -u + u(t/2)/2", "u(0) = 1", None, {1: 0.641713487949119}),
        ("D^0.5 u = -u(t - 1)", "u(0) = 1", 1, {1.5: 0.118023402114658, 3: 0.293337174324645}),
        ("D^0.5 u = -u(t - 1)", "u(3) = 0.293337174324645", {"u": 1}, {0: 1}),
        ("u' = -u(t - 1)", "u(0) = 2", 1, {2: -0.5}),
        ("u' = -u(t - 1)", "u(0) = 1", "1/sqrt(-t)", {1: -1}),
        ("u' = -u(t - 1)", "u(0) = 1", math.cos, {1: 1 - math.sin(1)}),
        ("u' = u'(t - 1)/2", "u(0) = 1", "1 + t", {3: 1.875}),
        ("(u - u(t - 1)/2)' = 0", "u(0) = 1", "1 + t", {3: 1.875}),
        ("u' = -u(floor(t))/2", "u(0) = 1", None, {3: 0.125}),
        ("u' = u(3 - t)", "u(1.5) = 1", None, {2: math.cos(0.5) + math.sin(0.5)}),
        ("u' = u(t + 3)", "u(0) = 0", "t", {3: 13.5}),
        ("u = t + u(t/2)/2", [], None, {3: 4}),
        ("u' = -integral(u(s), s, t - 1, t)", "u(0) = 1", 1, {1: 1 - math.sin(1)}),
        ("u' = -integral(u(t - s), s, 0, 1)", "u(0) = 1", 1, {1: 1 - math.sin(1)}),
        (
            "RL^0.8 u = -u(t - 2)",
            "J^0.2 u(0) = 1",
            0,
            {3: 3**-0.2 / math.gamma(0.8) - 1 / math.gamma(1.6)},
        ),
    ],
)
def test_known_values(equation, conditions, history, values):
    solution = solve(System(equation, conditions, (0, 3), history=history))
    assert solution([*values]) == pytest.approx([*values.values()], abs=1e-9)


@pytest.mark.parametrize(
    ("typed", "delay"), [("2", lambda t: 2), ("2 + sin(t)/2", lambda t: 2 + math.sin(t) / 2)]
)
def test_mackey_and_glass_against_the_method_of_steps(typed, delay):
    pieces = []

    def past(t):
        return 0.5 if t <= 0 else next(x.sol(t)[0] for x in pieces if t <= x.t[-1] + 1e-12)

    def slope(t, u):
        return 2 * past(t - delay(t)) / (1 + past(t - delay(t)) ** 8) - u

    for start in range(10):
        first = pieces[-1].y[:, -1] if pieces else [0.5]
        pieces.append(
            solve_ivp(
                slope,
                (start, start + 1),
                first,
                "DOP853",
                rtol=1e-13,
                atol=1e-13,
                dense_output=True,
            )
        )
    lagged = f"u(t - ({typed}))"
    system = System(f"u' = 2*{lagged}/(1 + {lagged}^8) - u", "u(0) = 0.5", (0, 10), history=0.5)
    assert solve(system)(10) == pytest.approx(past(10), abs=1e-8)


def test_the_singularity_is_followed_to_each_sum_of_the_delays():
    system = System("D^0.5 u = u(t - 1) - u(t - 0.7)", "u(0) = 2", (0, 2.2), history=1)
    mesh = curves_of(solve(system, tol=1e-6))["u"].whole.mesh
    assert mesh.t(mesh.anchors + 0j) == pytest.approx([0, 0.7, 1, 1.4, 1.7, 2, 2.1, 2.2])


def test_growth_behind_a_short_delay_is_followed():
    """Without the delay u(10) is 1. To first order, the delay takes off its integral of t^2."""
    system = System("u' = t*u(t - 1e-7)", "u(-10) = 1", (-10, 10), history=1)
    assert solve(system, tol=1e-6)(10) == pytest.approx(1 - 2e-4 / 3, abs=1e-6)


@pytest.mark.parametrize(("order", "end", "value"), [(1, 2, -0.5), (0.5, 3, 0.293337174324645)])
def test_a_delay_is_solved_for(order, end, value):
    conditions = f"u(0) = 1; u({end}) = {value}"
    system = System(
        f"D^{order} u = -u(t - tau)", conditions, (0, end), {"tau": 1.1}, "tau", history=1
    )
    assert solve(system).parameters["tau"] == pytest.approx(1, abs=1e-9)


def test_a_delay_is_swept_and_followed():
    system = System("u' = -u(t - tau)", "u(0) = 1", (0, 2), {"tau": 1.2}, history=1)
    table = sweep(system, over={"tau": [0, 1, 2]}, measures=["u(2)"])
    assert [*table.frame["value"]] == pytest.approx([math.exp(-2), -0.5, -1], abs=1e-10)
    (found,) = branch(system, "tau", between=(1, 1.5)).at(1.4)
    assert found(2) == pytest.approx(-1 + 0.6**2 / 2, abs=1e-10)


def test_the_eigenvalues_of_a_reflection():
    modes = eigenvalues(System("-u'' = lam*u(1 - t)", ZERO, parameters={"lam": 1}), "lam", count=3)
    assert modes.values == pytest.approx(np.pi**2 * np.array([1, -4, 9]), rel=1e-10)


@pytest.mark.parametrize(
    ("equation", "conditions", "history", "cause"),
    [
        ("u' = u(t - 1)", "u(0) = 1", None, "u needs a history"),
        ("u' = u(2*t)", "u(0) = 1", None, "u needs a history"),
        ("u' = u(t - u)", "u(0) = 1", 1, "depends on the solution is not supported"),
        ("u' = D^0.5 u(t - 1)", "u(0) = 1", 1, "memory starts at its end"),
        ("u' = u(t - 1)", [], 1, "A history sets no value inside"),
        ("u' = u(t - 1)", "u(0) = 1", {"v": 1}, "history: unknown function 'v'"),
        ("u' = u(t - 1)", "u(0) = 1", "u", "history of u: unknown name 'u'"),
        ("u' = u'(t - 1)/2", "u(0) = 1", math.cos, "derivative of a history"),
        ("u' = u(sqrt(t - 0.5))", "u(0) = 1", 1, "has no value at t = 0"),
        ("u' = u", "u(t - 1) = 1", 1, "depends on t"),
    ],
)
def test_what_is_refused_before_any_mesh(equation, conditions, history, cause):
    with pytest.raises(ValueError, match=cause):
        System(equation, conditions, history=history)


def test_an_eigenproblem_needs_a_history_of_zero():
    system = System("-u'' + u(t - 0.5) = lam*u", ZERO, parameters={"lam": 1}, history=1)
    with pytest.raises(ValueError, match="history of u must be 0"):
        eigenvalues(system, "lam")
