"""Problems with known answers from outside the paper, and SciPy's solver."""

from math import gamma

import numpy as np
import pytest
from scipy.integrate import solve_bvp

from fracbvp import ConvergenceError, Problem, Robin, solve
from manufactured import true_error

METHODS = [{}, {"method": "newton", "n": 400}, {"method": "halley", "n": 400}]


def dirichlet(f, alpha2, at_b=0, **more):
    return Problem(f, alpha2=alpha2, left=Robin(1, 0, 0), right=Robin(1, 0, at_b), **more)


def bratu(lam, alpha2):
    return dirichlet(lambda t, y, w: -lam * np.exp(y), alpha2)


def test_both_solutions_of_bratu():
    problem, lower, upper = bratu(3, 2), 2.31960225808, 6.10338129415
    assert solve(problem).dy[0] == pytest.approx(lower, abs=1e-10)
    assert solve(problem, guess=lambda t: 8 * t * (1 - t)).dy[0] == pytest.approx(upper, abs=1e-10)
    for s0, slope in ((0, lower), (7, upper)):
        assert solve(problem, method="halley", n=2000, s0=s0).dy[0] == pytest.approx(slope, 1e-7)


def test_fractional_bratu():
    assert solve(bratu(2, 1.8))(0.5) == pytest.approx(0.34156487796, abs=1e-10)


@pytest.mark.parametrize(("alpha2", "below", "above"), [(2, 3.5138, 3.5139), (1.8, 3.37, 3.375)])
@pytest.mark.parametrize("options", METHODS)
def test_bratu_on_both_sides_of_its_fold(alpha2, below, above, options):
    assert 1 < solve(bratu(below - 1e-3 * bool(options), alpha2), **options).y.max() < 1.25
    with pytest.raises(ConvergenceError, match="no solution") as failure:
        solve(bratu(above + 1e-3 * bool(options), alpha2), **options)
    assert np.isfinite(failure.value.last_iterate(0.5))


@pytest.mark.parametrize(("lam", "slope"), [(5, 4.575046141e-2), (10, 3.58337785e-4)])
def test_troesch(lam, slope):
    problem = dirichlet(lambda t, y, w: lam * np.sinh(lam * y), 2, 1)
    assert solve(problem).dy[0] == pytest.approx(slope, abs=1e-11)


def test_bagley_torvik():
    def f(t, y, w):
        return t**2 + 2 + 4 * np.sqrt(t / np.pi) - w - y

    solution = solve(dirichlet(f, 2, 25, alpha1=1.5, interval=(0, 5)))
    assert true_error(solution, lambda t: t**2) < 1e-10


def test_diethelm_ford_freed():
    a = 1.5

    def exact(t):
        return t**8 - 3 * t ** (4 + a / 2) + 9 / 4 * t**a

    def f(t, y, w):
        derivative = gamma(9) / gamma(9 - a) * t ** (8 - a) + 9 / 4 * gamma(a + 1)
        derivative -= 3 * gamma(5 + a / 2) / gamma(5 - a / 2) * t ** (4 - a / 2)
        return derivative + abs(exact(t)) ** 1.5 - abs(y) ** 1.5

    assert true_error(solve(dirichlet(f, a, 1 / 4)), exact) < 1e-10


@pytest.mark.parametrize("options", METHODS)
def test_resonance_is_refused(options):
    with pytest.raises(ConvergenceError, match="singular"):
        solve(dirichlet(lambda t, y, w: 1 - 9.932900834855049 * y, 1.7), **options)


@pytest.mark.parametrize(("options", "tol"), [*zip(METHODS, [1e-9, 1e-4, 1e-6], strict=True)])
def test_the_classical_case_agrees_with_scipy(options, tol):
    def f(t, y, w):
        return np.sinh(y) - t * w + np.cos(3 * t)

    t = np.linspace(-1, 1, 50)
    reference = solve_bvp(
        lambda t, u: np.array([u[1], f(t, *u)]),
        lambda ua, ub: np.array([2 * ua[0] - ua[1] - 1, ub[1] - 0.5]),
        t,
        np.zeros((2, len(t))),
        tol=1e-10,
        max_nodes=10**5,
    )
    assert reference.success
    problem = Problem(f, alpha2=2, interval=(-1, 1), left=Robin(2, -1, 1), right=Robin(0, 1, 0.5))
    np.testing.assert_allclose(solve(problem, **options)(t), reference.sol(t)[0], rtol=0, atol=tol)
