"""Singular ends, polynomials in the parameter, and complex coefficients."""

import numpy as np
import pytest
from scipy.special import jn_zeros

from fracbvp import ConvergenceError, System, eigenvalues, solve

ZERO, POLES, PI = "u(0) = u(1) = 0", "bounded(u(-1)); bounded(u(1))", np.pi
LEGENDRE = "(1 - t^2)*u'' - 2*t*u' + lam*u = 0"
ORR_SOMMERFELD = "(u'''' - 2*u'' + u)/5772 - i*(2*u + (1 - t^2)*(u'' - u)) = lam*(u'' - u)"
PAIR = 0.1597088274396 + 1.0931737975904j


def system(equation, conditions, interval=(0, 1), **parameters):
    return System(equation, conditions, interval, {"lam": 1} | parameters)


@pytest.mark.parametrize(
    ("posed", "near", "expected"),
    [
        (system(LEGENDRE, POLES, (-1, 1)), 0, [0, 2, 6, 12, 20]),
        (system("((1 - t^2)*u')' + (lam - 1/(1 - t^2))*u = 0", POLES, (-1, 1)), 0, [2, 6, 12]),
        (
            system("u'' + u'/t + (lam - 1/t^2)*u = 0", "bounded(u(0)); u(1) = 0"),
            0,
            jn_zeros(1, 3) ** 2,
        ),
        (
            system("-u''/2 - u'/t - u/t = lam*u", "bounded(u(0)); u(200) = 0", (0, 200)),
            -1,
            [-0.5, -0.125],
        ),
        (
            system("-u'' + t^2*u = lam*u", "u(0) = 0; u'(1) + lam^2*u(1) = 0"),
            0,
            [PAIR.conjugate(), PAIR, 9.9609015354046],
        ),
        (
            system("u'' = (lam^2 + lam)*u", ZERO),
            0,
            -0.5 + np.array([-1j, 1j]) * (PI**2 - 0.25) ** 0.5,
        ),
        (system("u'' = lam^3*u", ZERO), -2, [-(PI ** (2 / 3))]),
        (
            system(ORR_SOMMERFELD, "u(-1) = u(1) = u'(-1) = u'(1) = 0", (-1, 1)),
            -0.26j,
            [-7.81914304e-5 - 0.2615676703815j],
        ),
        (system("i*u' = lam*u", "u(0) = u(1)"), 1, [0, 2 * PI, -2 * PI]),
        (system("-u'' + i*u = lam*u", ZERO), 0, [PI**2 + 1j, 4 * PI**2 + 1j]),
        (system("u' = lam*u", "u(1) = i*u(0)"), 0, [PI / 2 * 1j, -3 * PI / 2 * 1j]),
        (
            system("(-Delta)^0.5 u + i*u = lam*u", "u(-1) = u(1) = 0", (-1, 1)),
            0,
            [1.15777388370 + 1j],
        ),
        (system("u = lam*integral(min(t, s)*exp(i*(t - s))*u(s), s)", []), 0, [PI**2 / 4]),
        # A real kernel with complex values.
        (system("u = lam*integral(sin(2*pi*(t - s))*u(s), s)", []), 0, [-2j, 2j]),
        (system("u = lam*integral(sign(t - s)*u(s), s)", []), 4j, [1.5j * PI, 0.5j * PI]),
    ],
    ids=lambda given: getattr(given, "equations", [""])[0],
)
def test_known_values(posed, near, expected):
    values = eigenvalues(posed, "lam", count=len(expected), near=near).values
    assert values == pytest.approx(np.array(expected), rel=1e-10, abs=1e-12)


def test_a_smooth_kernel_has_few_values_above_round_off():
    """Against Nystrom's method with Gauss's rule."""
    x, w = np.polynomial.legendre.leggauss(30)
    matrix = np.exp(-(np.subtract.outer(x, x) ** 2) / 4) * np.sqrt(np.outer(w, w)) / 2
    gaussian = system("u = lam*integral(exp(-(t - s)^2)*u(s), s)", [])
    values = eigenvalues(gaussian, "lam", count=4).values
    assert values == pytest.approx(1 / np.linalg.eigvalsh(matrix)[:-5:-1], rel=1e-10)
    with pytest.raises(ConvergenceError, match=r"of the 10 nearest.*lost in round-off"):
        eigenvalues(gaussian, "lam", count=10)


def test_a_complex_function_and_a_parameter_that_follows_the_value():
    (function,) = eigenvalues(
        system("i*u' = mu*u", "u(0) = u(1)", mu="lam^2"), "lam", count=1, near=2.5j
    ).functions
    assert function.parameters["mu"] == pytest.approx(-2 * PI)
    assert function(0.25) == pytest.approx(1j)


@pytest.mark.parametrize("conditions", ["u(-1) = u(1) = 0", "u'(-1) = u'(1) = 0"])
def test_other_conditions_at_a_singular_end_get_the_advice_that_works(conditions):
    with pytest.raises(ConvergenceError, match=r"bounded\(u\(-1\)\)"):
        eigenvalues(system(LEGENDRE, conditions, (-1, 1)), "lam")


@pytest.mark.parametrize(
    ("equation", "cause"),
    [
        ("u'' = integral((1 + lam*t*s)*u(s), s)", "outside any kernel"),
        ("u'' + J^0.5 (t)*u = lam*u", "coefficient that is itself an integral"),
        ("u'' = u/lam", "no polynomial"),
    ],
)
def test_what_is_no_pencil(equation, cause):
    with pytest.raises(ValueError, match=cause):
        eigenvalues(system(equation, ZERO), "lam")


def test_i_is_imaginary_only_in_eigenvalues_and_only_if_nothing_has_its_name():
    with pytest.raises(ValueError, match="supported only in eigenvalues"):
        solve(System("u'' = i*u", ZERO))
    assert solve(System("u' = i", "u(0) = 0", parameters={"i": 2}))(1) == pytest.approx(2)
    assert solve(System(["u' = i", "i = 3"], "u(0) = 0"))["u"](1) == pytest.approx(3)
