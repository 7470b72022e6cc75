"""The public names: what they take, what they give and what they refuse."""

import math
import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.figure import Figure

from fracbvp import ConvergenceError, Problem, Robin, solve

METHODS = [{}, {"method": "newton", "n": 200}, {"method": "halley", "n": 200}]
each_method = pytest.mark.parametrize("options", METHODS)
NAN = math.nan


def posed(f=lambda t, y, w: np.sin(y) + abs(t - 2), **changes):
    return Problem(f, **{"alpha2": 1.5, "left": Robin(1, 0, 0), "right": Robin(1, 0, 1)} | changes)


def in_place(t, y, w):
    t -= 2
    return np.sin(y) + abs(t)


@each_method
@pytest.mark.parametrize(
    "f",
    [
        lambda t, y, w: math.sin(y) + abs(t - 2),
        lambda t, y, w: np.sin(y) + (2 - t if t < 2 else t - 2),
        lambda t, y, w: np.sin(y) + np.max([2 - t, t - 2]),
        lambda t, y, w: np.sin(y) + 2 - t[:],
        in_place,
    ],
    ids=["math", "if", "reduction", "arrays only", "in place"],
)
def test_f_may_be_written_for_floats_or_for_arrays(f, options):
    np.testing.assert_allclose(solve(posed(f), **options).y, solve(posed(), **options).y, atol=1e-9)


@each_method
def test_a_constant_f(options):
    solution = solve(posed(lambda t, y, w: 2, alpha2=2), **options)
    np.testing.assert_allclose(solution.y, solution.t**2, atol=1e-12)
    np.testing.assert_allclose(solution.dy, 2 * solution.t, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("alpha2", value) for value in (1, 2.01, NAN, "1.5", True, None)],
        *[("alpha1", value) for value in (0, 1.5, NAN, [], [0.5, 2], "1")],
        *[("interval", value) for value in ((1, 0), (0, 0), (0, math.inf), (0, 1, 2), 1)],
        ("interval", (1e12, 1e12 + 1e-3)),
        ("left", (1, 0, 0)),
        ("f", 3),
        ("f", lambda t, y: y),
        ("f", np.add),
        ("f_y", lambda y: y),
    ],
)
def test_a_bad_problem_names_the_argument(name, value):
    with pytest.raises((ValueError, TypeError), match=f"^{name} "):
        posed(**{name: value})


@pytest.mark.parametrize("values", [(0, 0, 1), (NAN, 1, 0), (1, 0, math.inf), (1, "0", 0)])
def test_a_bad_condition(values):
    with pytest.raises((ValueError, TypeError), match="Robin"):
        Robin(*values)


@pytest.mark.parametrize(
    ("name", "value", "method"),
    [
        *[("tol", value, "collocation") for value in (0, 1e-16, 1, NAN, "1e-5")],
        *[("n", value, "newton") for value in (3, 10**9, 10.5, True)],
        *[("guess", value, "collocation") for value in (NAN, "t", lambda: 0, lambda t: NAN)],
        *[("breakpoints", value, "collocation") for value in ([2], [NAN], np.arange(2002) / 2002)],
        ("method", "euler", "collocation"),
        ("n", 100, "collocation"),
        ("s0", 1, "collocation"),
        ("s0", NAN, "halley"),
    ],
)
def test_a_bad_option_names_the_argument(name, value, method):
    with pytest.raises((ValueError, TypeError), match=f"^{name} "):
        solve(posed(), **{"method": method, name: value})


@each_method
@pytest.mark.parametrize("f", [lambda t, y, w: np.array([y, w]), lambda t, y, w: None])
def test_f_of_the_wrong_shape(f, options):
    with pytest.raises((ValueError, TypeError), match=r"^f must return"):
        solve(posed(f), **options)


@each_method
def test_a_wrong_derivative_is_refused(options):
    with pytest.raises(ValueError, match="f_y is not the derivative"):
        solve(posed(f_y=lambda t, y, w: 1e6 + y), **options)


@each_method
@pytest.mark.parametrize("f", [lambda t, y, w: np.sqrt(0.5 - t), lambda t, y, w: math.log(0.5 - t)])
def test_nan_from_f_is_a_convergence_error_without_warnings(f, options):
    with pytest.raises(ConvergenceError, match="NaN"):
        solve(posed(f), **options)


@each_method
@pytest.mark.parametrize("slope", [0, 1], ids=["infinitely many", "none"])
def test_a_singular_problem(slope, options):
    with pytest.raises(ConvergenceError) as failure:
        solve(posed(lambda t, y, w: 0, left=Robin(0, 1, 0), right=Robin(0, 1, slope)), **options)
    assert failure.value.last_iterate.error_estimate == math.inf
    assert str(pickle.loads(pickle.dumps(failure.value))) == str(failure.value)


@each_method
def test_the_solution(options):
    solution = solve(posed(interval=(1, 3)), **options)
    assert (solution.t[0], solution.t[-1]) == (1, 3)
    assert solution.t.shape == solution.y.shape == solution.dy.shape
    assert solution(3) == pytest.approx(1)
    assert type(solution(3)) is float
    assert solution([[1, 2], [3, 2]]).shape == (2, 2)
    assert solution([]).shape == (0,)
    assert solution.residuals[-1] < 1e-9
    assert repr(solution).startswith("<Solution on [1, 3] by ")
    for outside in (0.999, [2, 3.001], NAN):
        with pytest.raises(ValueError, match="must lie in the interval"):
            solution(outside)
    t, y = solution.plot(Figure().subplots()).lines[0].get_data()
    np.testing.assert_allclose(y, solution(t))


def test_importing_the_solver_is_light():
    heavy = "{'pandas', 'matplotlib', 'snakemake', 'mpmath', 'fracbvp.paper'}"
    code = f"import sys, fracbvp; print({heavy} & set(sys.modules))"
    path = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    assert subprocess.check_output([sys.executable, "-c", code], env=path, text=True) == "set()\n"
