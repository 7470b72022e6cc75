"""Half-lines, against closed forms and values found without fracbvp."""

import math
from math import e, exp, inf

import numpy as np
import pytest
from scipy.integrate import solve_bvp, solve_ivp
from scipy.optimize import minimize_scalar
from scipy.special import ai_zeros, airy

from fracbvp import ConvergenceError, System, branch, eigenvalues, solve, sweep

DECAYS, BLASIUS = "u(0) = 1; u(inf) = 0", "f(0) = f'(0) = 0; f'(inf) = 1"


def system(equation, conditions=DECAYS, a=0, **parameters):
    return System(equation, conditions, (a, inf), parameters)


@pytest.mark.parametrize(
    ("posed", "values", "measures"),
    [
        (system("u'' = u^1.5/sqrt(t)"), {10: 0.0243142929886809}, {"u'(0)": -1.58807102261138}),
        (system("f''' + f*f''/2 = 0", BLASIUS), {}, {"f''(0)": 0.332057336215196}),
        (system("D^1.5 u = u"), {1: 0.593238799137824, 1000: 0.0178501617485391}, {"u'(0)": -1}),
        (system("u'' = u"), {1: 1 / e}, {"integral(u^2)": 0.5, "u(100)": 0, "max|u|": 1}),
        (system("u'' = u"), {}, {"integral(u + (5000 < t < 5001))": 2}),
        (system("u'' = t*u"), {1: airy(1)[0] / airy(0)[0]}, {}),
        (system("u'' + 2*u'/t = 0", "u(1) = 1; u(inf) = 0", 1), {2: 0.5, 1000: 1e-3}, {}),
        (system("u''' + u'' = 0", f"{DECAYS}; u'(inf) = 0"), {1: 1 / e}, {}),
        (system("u'' = u - t", "u(0) = 1; (u - t)(inf) = 0"), {1: 1 + 1 / e}, {"(u - t)(inf)": 0}),
        (system("u'' + u'/t = 0", "u(1) = 0; (u/log(t))(inf) = 1", 1), {e: 1}, {}),
        (system("u'' + 5*u' + 6*u = 0", "u(0) = 1; (exp(2*t)*u)(inf) = 0"), {1: exp(-3)}, {}),
        (system("u'' = 1e-10*u"), {1e5: 1 / e}, {}),
        (system("u'' = u^3 - u", "u(0) = 0; u(inf) = 1"), {1: math.tanh(0.5**0.5)}, {}),
        (system("u'' = u + 2*sin(t)", "u(0) = 1; bounded(u(inf))"), {2: exp(-2) - math.sin(2)}, {}),
        (system("u'' = u - (700 < t < 702)"), {701: 1 - 1 / e}, {}),
        (system("u' = 1 - u", "u(0) = 0"), {1: 1 - 1 / e}, {"u(inf)": 1}),
        (system("u' = u - 2*exp(-t)", "u(inf) = 0"), {0: 1}, {}),
        (system("D_right^0.5 u = exp(-t)", "u(inf) = 0"), {1: 1 / e}, {}),
        (system("u = 3*exp(-t) + integral(exp(t - s)*u(s), s, t, inf)/2", []), {0: 4}, {}),
        (System("D^1.5 u = u", DECAYS, (0, inf), psi="t^2"), {1: 0.593238799137824}, {}),
        (System("u'' = k*u", f"{DECAYS}; u'(0) = -3", (0, "inf"), {"k": 1}, "k"), {1: exp(-3)}, {}),
    ],
    ids=lambda given: getattr(given, "equations", [""])[0],
)
def test_known_values(posed, values, measures):
    solution = solve(posed, measures=[*measures])
    assert [*map(solution, values)] == pytest.approx([*values.values()], abs=1e-10)
    assert solution.measures == pytest.approx(measures, abs=1e-10)


@pytest.mark.parametrize("tol", [1e-3, 1e-6, 1e-9])
def test_the_estimate_covers_a_cut_that_converges_slowly(tol):
    u = solve(system("u'' + 1.8*u'/t = 0", "u(1) = 1; u(inf) = 0", 1), tol=tol)
    assert 0.001 * u.error_estimate < abs(u.y - u.t**-0.8).max() <= u.error_estimate <= tol


def test_it_says_how_far_it_can_be_read_and_how_to_go_farther():
    u = solve(posed := system("u'' = u"))
    assert u.problem is posed
    assert u.t[-1] == u.interval[1] < inf
    assert f"read up to t = {u.interval[1]:g}" in u.notes[0]
    with pytest.raises(ValueError, match=r"breakpoints=\[1e\+06\]"):
        u(1e6)
    with pytest.raises(ValueError, match=r'measures=\["u\(inf\)"\]'):
        u(inf)
    assert solve(posed, breakpoints=[1e6])(1e6) == pytest.approx(0)
    assert u.plot().lines[0].get_xdata()[-1] < 10


def test_a_blow_up_beyond_what_can_be_read_is_noted():
    assert "blows up near t = 100" in solve(system("u' = u^2", "u(0) = 0.01")).notes[-1]


@pytest.mark.parametrize(
    ("posed", "cause"),
    [
        (system("D^1.5 u = -u"), r"u\(inf\) = 0 selects nothing"),
        (system("D^1.5 u = -u", "u(0) = u(inf) = 0"), "selects nothing"),
        (system("u'' + 3*u' + 2*u = 0"), "selects nothing"),
        (system("u''' + 3*u'' + 2*u' = 0", f"{DECAYS}; u'(inf) = 0"), "selects nothing"),
        (system("u'' + 5*u' + 6*u = 0", "u(0) = 1; (exp(t)*u)(inf) = 0"), "selects nothing"),
        (system("u'' = u - t", "u(0) = 1; (u - t)(inf) = 1"), "seems to miss it by 1"),
        (system("u'' + u' = 0", "u(0) = 1; u'(inf) = 0"), "selects nothing"),
        (system("u'' + u' = 0", "u(0) = 1; bounded(u(inf))"), "selects nothing"),
        (system("u'' = 0"), "seems to miss it by 1"),
        (system("u'' = u - t"), "cannot be shown to meet"),
        (system("u'' = u - sin(t)"), "seems to miss it by 0.5"),
        (system("u'' = u - 1"), "seems to miss it by 1"),
        (system("D^1.5 u = u - 1e-6"), "seems to miss it by 1e-06"),
        (system("u'' = u + t", "u(0) = 1; bounded(u(inf))"), "still growing"),
        (system("u'' = -u"), "does not settle"),
        (system("D^2.5 f + f*f''/2 = 0", BLASIUS), "does not settle.*Try tol"),
    ],
    ids=lambda given: getattr(given, "equations", [""])[0],
)
def test_the_condition_at_infinity_is_named_as_the_cause(posed, cause):
    with pytest.raises(ConvergenceError, match=cause) as error:
        solve(posed)
    assert "the condition at infinity is the cause" in str(error.value)


@pytest.mark.parametrize(
    ("measure", "cause"), [("integral(f')", "not settle"), ("max|f|", "still growing")]
)
def test_an_infinite_measure_is_refused(measure, cause):
    with pytest.raises(ConvergenceError, match=f"there is a solution, but.*{cause}"):
        solve(system("f''' + f*f''/2 = 0", BLASIUS), measures=[measure])


@pytest.mark.parametrize(
    "posed",
    [
        system("u'' = u - 1/(1 + t)", "u(0) = 1; (t*u)(inf) = 0"),
        system("u'' = u - exp(-t/4)", "u(0) = 1; (exp(t/2)*u)(inf) = 0"),
        system("u'' = u - t", "u(0) = 1; (u - t)(inf) = 0.02"),
        system("u'' = u - 1e-9*t"),
        system("u'' = u - 1e-6*t"),
        system("u'' = u - 1e-7*log(1 + t)"),
        system("u'' = u - 1e-9*t", "u(0) = 1; bounded(u(inf))"),
        system(["u'' = u - t", "v' = 1"], "u(0) = 1; v(0) = 0; u(inf) = v(inf) + 0.1"),
    ],
    ids=lambda posed: posed.conditions[0],
)
def test_terms_that_grow_do_not_excuse_a_missed_limit(posed):
    with pytest.raises(ConvergenceError, match="only in a layer"):
        solve(posed, tol=1e-3)


def test_a_maximum_that_is_still_tiny_is_not_taken_for_reached():
    with pytest.raises(ConvergenceError, match="still growing"):
        solve(system("u' = u*(1 - u)/100", "u(0) = 1e-30"), measures=["max|u|"])


def test_a_slow_divergence_does_not_hide_under_a_fast_decay():
    posed = System(
        "u'' = u",
        [DECAYS, "c = integral(u + 1e-6/(1 + t))"],
        (0, inf),
        parameters={"c": 1},
        solve_for=["c"],
    )
    with pytest.raises(ConvergenceError, match="does not settle"):
        solve(posed, tol=1e-3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("u'' = u", "u(0) = 1; u(-1) = 0", (-inf, 0)), "only the right end may be infinite"),
        (("u'' = u", "u(0) = 1; u(2*inf) = 0", (0, inf)), "inf may stand only alone"),
        (("u'' = u(t + 1)", DECAYS, (0, inf)), "must not run ahead"),
    ],
)
def test_what_is_refused_before_any_mesh(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        System(*arguments)


def test_shooting_takes_no_half_line():
    with pytest.raises(ValueError, match="on a half-line"):
        solve(system("u'' = u"), method="newton")


def test_a_parameter_named_inf_keeps_its_meaning():
    assert solve(System("u' = 1", "u(inf) = 0", (0, "inf"), {"inf": 2}))(0) == pytest.approx(-2)


def test_a_sweep_reads_its_points_and_draws_its_curves_to_one_end():
    table = sweep(system("u'' = k^2*u^3", k=1), over={"k": [1, 4]}, at=[1, 5000], tol=1e-6)
    expected = 1 / (1 + np.outer([1, 4], [1, 5000]) / math.sqrt(2))
    assert [*table.frame["value"]] == pytest.approx(expected.ravel(), abs=1e-6)
    assert np.ptp([line.get_xdata()[-1] for line in table.plot().lines]) < 1


def test_bound_states():
    atom = system("-u''/2 - u'/t - u/t = lam*u", "bounded(u(0)); u(inf) = 0", lam=1)
    modes = eigenvalues(atom, "lam", count=2, near=-1)
    assert modes.values == pytest.approx([-0.5, -0.125], rel=1e-10)
    assert modes.functions[0](1) == pytest.approx(math.sqrt(2) / e)


def test_a_continuous_spectrum_is_refused():
    with pytest.raises(ConvergenceError, match=r"condition at infinity is the cause.*continuous"):
        eigenvalues(system("-u'' = lam*u", "u(0) = u(inf) = 0", lam=1), "lam", count=1)


def test_a_fold():
    """u(0) = lam*exp(u(0)), which turns back at 1/e."""
    posed = system("u'' = u", "u'(0) = -lam*exp(u(0)); u(inf) = 0", lam=0.35)
    path = branch(posed, "lam", between=(0.35, 1), tol=1e-8)
    assert [x.parameters["lam"] for x in path.folds] == pytest.approx([1 / e], abs=1e-8)
    assert path.measures(path.folds, "integral(u)") == pytest.approx([1], abs=1e-7)
    assert np.isnan(path.measures(path.folds, "integral(1 + u)")).all()
    assert [u(0) * exp(-u(0)) for u in path.at(0.36)] == pytest.approx([0.36] * 2, abs=1e-8)
    assert all(u.problem.interval == (0, inf) for u in path.solutions)


def test_dual_solutions_as_far_as_they_settle():
    """Blasius's flow over a plate that moves upstream. The second solution spreads out for ever."""
    posed = system("f''' + f*f''/2 = 0", "f(0) = 0; f'(0) = c; f'(inf) = 1", c=-0.2)
    path = branch(posed, "c", between=(-0.5, 0), tol=1e-7)

    def rates(t, y):
        return [y[1], y[2], -y[0] * y[2] / 2]

    def speed(slope):
        """By Töpfer's scaling, from an initial value problem with f''(0) = 1."""
        end = solve_ivp(rates, (0, 30), [0, slope, 1], "DOP853", rtol=1e-12, atol=1e-12).y[1, -1]
        return slope / end

    fold = minimize_scalar(speed, bounds=(-3, -0.1), options={"xatol": 1e-7}).fun
    assert [x.parameters["c"] for x in path.folds] == pytest.approx([fold], abs=1e-7)
    shears = path.measures(path.at(-0.25), "f''(0)")
    assert [speed(-0.25 / x ** (2 / 3)) for x in shears] == pytest.approx([-0.25] * 2, abs=1e-6)
    assert np.ptp(shears) > 0.2
    assert not path.complete
    assert "the condition at infinity is the cause" in path.ends[0]


def test_a_limit_that_drives_another_still_selects():
    """Free convection at a vertical plate. Heat far from it would drive a flow without bound."""
    equations = ["f''' + 3*f*f'' - 2*f'^2 + g = 0", "g'' + 2.16*f*g' = 0"]
    posed = system(equations, "f(0) = f'(0) = f'(inf) = g(inf) = 0; g(0) = 1")
    t = np.linspace(0, 25, 200)
    reference = solve_bvp(
        lambda t, y: [*y[1:3], 2 * y[1] ** 2 - 3 * y[0] * y[2] - y[3], y[4], -2.16 * y[0] * y[4]],
        lambda a, b: [a[0], a[1], a[3] - 1, b[1], b[3]],
        t,
        np.array([np.tanh(t) / 2, 0 * t, 0 * t, np.exp(-t), -np.exp(-t)]),
        tol=1e-9,
        max_nodes=100_000,
    )
    found = solve(posed, measures=["f''(0)", "g'(0)"]).measures
    assert [*found.values()] == pytest.approx(reference.y[[2, 4], 0], abs=1e-8)


def test_a_complex_eigenfunction_keeps_its_phase_as_the_cut_moves():
    posed = system("-u'' + i*t*u = lam*u", "u(0) = u(inf) = 0", lam=1)
    expected = -ai_zeros(1)[0] * np.exp(1j * np.pi / 3)
    assert eigenvalues(posed, "lam", count=1).values == pytest.approx(expected, rel=1e-10)


def test_a_growing_exponential_is_no_feature_far_out():
    well = "-u'' - 50*u/(1 + exp((t - 7)/0.6)) = lam*u"
    values = [
        eigenvalues(
            System(well, f"u(0) = u({b}) = 0", (0, b), {"lam": 1}), "lam", count=1, near=-50
        )
        for b in (inf, 20)
    ]
    assert values[0].values == pytest.approx(values[1].values, rel=1e-10)
