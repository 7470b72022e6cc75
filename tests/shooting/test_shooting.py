"""method="newton" and "halley"."""

from dataclasses import replace

import numpy as np
import pytest

from fracbvp import ConvergenceError, Problem, Robin, solve
from fracbvp._audit import driver
from fracbvp._shooting.reduction import Shooter
from fracbvp.paper.compute.examples import example
from manufactured import true_error, with_solution

ORDER = {"newton": 2, "halley": 3}
both_methods = pytest.mark.parametrize("method", ORDER)
CONDITIONS = [((1, 0), (1, 0)), ((0, 1), (1, 1)), ((2, -1), (0, 1))]


def smooth(alpha1=0.5, left=(1, 0), right=(1, 0), interval=(1, 2.5)):
    terms = [(0.5, 0), (0.3, 4), (-0.1, 5)]
    return with_solution(
        terms, lambda t, y, w: y + np.sin(y) * w / 4, 1.6, alpha1, interval, left, right
    )


@both_methods
@pytest.mark.parametrize("alpha1", [0.5, 1])
@pytest.mark.parametrize(("left", "right"), CONDITIONS)
def test_order_between_the_nodes_too(method, alpha1, left, right):
    problem, exact = smooth(alpha1, left, right)
    errors = [true_error(solve(problem, method=method, n=n), exact) for n in (512, 1024)]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(ORDER[method], abs=0.2)


@both_methods
def test_derivatives_between_the_nodes(method):
    problem, exact = smooth()
    solution, t = solve(problem, method=method, n=1000), np.linspace(1, 2.5, 37)
    for order in (1, 0.5):
        np.testing.assert_allclose(solution.derivative(t, order), exact(t, order), atol=2e-5)
    with pytest.raises(ValueError, match="collocation"):
        solution.derivative(2, 0.3)


@pytest.mark.parametrize("degree", [1, 2])
@pytest.mark.parametrize("given", [True, False])
def test_sensitivities_are_the_derivatives_of_f_with_a_mixed_term(degree, given):
    partials = {
        "f_y": lambda t, y, w: w + 2 * y,
        "f_w": lambda t, y, w: y - w,
        "f_yy": lambda t, y, w: 2,
        "f_yw": lambda t, y, w: 1,
        "f_ww": lambda t, y, w: -1,
    }
    problem = Problem(
        lambda t, y, w: y * w + y * y - w * w / 2,
        alpha2=1.6,
        alpha1=0.5,
        left=Robin(1, 0.5, 0.2),
        right=Robin(1, 1, 0),
        **(partials if given else {}),
    )
    shooter, s, ds = Shooter(problem, degree, 50, False), 0.7, 1e-3
    behind, here, ahead = (shooter.shoot(s + k * ds) for k in (-1, 0, 1))
    u_s = shooter.first_sensitivity(here.u)
    assert shooter.at_right_end(u_s) == pytest.approx((ahead.F - behind.F) / (2 * ds), rel=1e-6)
    curvature = (ahead.F - 2 * here.F + behind.F) / ds**2
    assert shooter.second_derivative(here.u, u_s) == pytest.approx(curvature, rel=1e-5)


@both_methods
@pytest.mark.parametrize(("orders", "s0"), [((0.4, 1.7), 1.0), ((0.9, 1.1), 0.2)])
def test_safeguards_solve_example_3_where_plain_newton_diverges(method, orders, s0):
    posed = example(3, *orders)
    solution = solve(posed.problem, method=method, n=320, s0=s0)
    assert abs(solution.y - posed.exact(solution.t)).max() < 2e-3
    assert (np.diff(solution.residuals) < 0).all()


@both_methods
@pytest.mark.parametrize("n", [8, 50, 400, 1500])
@pytest.mark.parametrize(
    "terms", [[(1, 0), (1, 4)], [(1, 1), (1, 1.6)]], ids=["smooth", "singular"]
)
def test_error_estimate_has_the_size_of_the_error(method, n, terms):
    problem, exact = with_solution(terms, lambda t, y, w: np.sin(y) - w / 2, 1.6, 0.5)
    solution = solve(problem, method=method, n=n)
    assert 0.99 < solution.error_estimate / true_error(solution, exact) < 1.5


@both_methods
@pytest.mark.parametrize("n", [100, 900, 2048])
def test_the_result_is_the_schemes_own_whatever_shortcuts_led_to_it(method, n):
    problem = example(1, 0.4, 1.7).problem
    solution = solve(problem, method=method, n=n, s0=0.2)
    shooter = Shooter(problem, ORDER[method] - 1, n, False)
    shot = shooter.shoot(solution.dy[0])
    assert abs(shot.F) < 1e-12
    np.testing.assert_allclose(solution.y, shot.u[shooter.scheme.nodes, 0], rtol=0, atol=2e-13)


def test_error_estimate_is_computed_only_when_read():
    problem, calls = smooth()[0], []
    counted = replace(problem, f=lambda t, y, w: (calls.append(t), problem.f(t, y, w))[1])
    solution = solve(counted, method="newton", n=64)
    before = len(calls)
    assert "not computed" in repr(solution)
    assert len(calls) == before
    assert solution.error_estimate < 1e-2
    assert len(calls) > before


@both_methods
def test_without_n_the_grid_is_refined_to_tol(method):
    problem, exact = smooth()
    assert true_error(solve(problem, method=method, tol=1e-6), exact) < 1e-6


def test_the_finest_automatic_grid_is_accepted_if_its_estimate_meets_tol(monkeypatch):
    monkeypatch.setattr(driver, "_MAX_AUTOMATIC_N", 256)
    problem, exact = smooth()
    error = true_error(solve(problem, method="newton", n=256), exact)
    assert len(solve(problem, method="newton", tol=1.5 * error).t) == 257
    with pytest.raises(ConvergenceError, match="out of newton's reach"):
        solve(problem, method="newton", tol=error / 2)


def test_a_tol_that_n_cannot_meet_is_refused():
    with pytest.raises(ConvergenceError, match="Raise n") as failure:
        solve(smooth()[0], method="newton", n=16, tol=1e-9)
    assert len(failure.value.last_iterate.t) == 17


@both_methods
def test_s0_guesses_the_value_when_the_slope_is_fixed(method):
    problem = Problem(
        lambda t, y, w: (y * y - 1) / 4, alpha2=1.7, left=Robin(0, 1, 0), right=Robin(0, 1, 0)
    )
    for root in (1, -1):
        np.testing.assert_allclose(solve(problem, method=method, n=40, s0=1.2 * root).y, root)


@both_methods
@pytest.mark.parametrize(
    ("changes", "options"),
    [
        ({"alpha1": 1.2}, {}),
        ({"alpha1": [0.2, 0.4], "f": lambda t, y, w1, w2: y}, {}),
        ({"f": lambda t, y, w: (t - 1) ** -0.2}, {}),
        ({}, {"breakpoints": [2]}),
        ({}, {"guess": 1}),
    ],
)
def test_what_shooting_cannot_do_names_collocation(method, changes, options):
    with pytest.raises(ValueError, match="collocation"):
        solve(replace(smooth()[0], **changes), method=method, n=20, **options)


def test_a_grid_that_starts_at_its_root_needs_no_sensitivities(monkeypatch):
    grids, sensitivity = [], Shooter.first_sensitivity

    def counted(shooter, u):
        grids.append(shooter.scheme.n)
        return sensitivity(shooter, u)

    monkeypatch.setattr(Shooter, "first_sensitivity", counted)
    problem, exact = smooth()
    solution = solve(problem, method="halley", n=40_000)
    assert true_error(solution, exact) < 1e-12
    assert 0 < max(grids) < 40_000
