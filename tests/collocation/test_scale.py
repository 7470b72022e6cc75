"""Long intervals and thin layers."""

import io

import numpy as np
import pytest
from pymittagleffler import mittag_leffler

import cash_mazzia
import measure
from fracbvp import ConvergenceError, System, _progress, _solving, solve
from fracbvp._collocation.discrete import memory
from fracbvp._collocation.search import limits, refinement
from known_answers import typed
from manufactured import true_error


@pytest.mark.parametrize("eps", cash_mazzia.EPSILONS)
@pytest.mark.parametrize("number", cash_mazzia.PROBLEMS)
def test_cash_and_mazzias_problems(number, eps):
    form = cash_mazzia.FORMS[(number + cash_mazzia.EPSILONS.index(eps)) % 2]
    assert cash_mazzia.result(number, eps, form, repeats=1).verdict == "solved"


def test_a_layer_costs_the_same_at_either_end():
    right, left = (cash_mazzia.result(number, 1e-4, "Problem", repeats=1) for number in (2, 18))
    assert right.points == pytest.approx(left.points, rel=0.2)


@pytest.mark.parametrize(
    ("equations", "conditions"),
    [("u'' = -u", "u(0) = 0; u(1000) = 1"), ("u' = v; v' = -u", "u(0) = 0; u(1000) = 1")],
)
def test_many_oscillations(equations, conditions):
    u = solve(System(**typed(equations, conditions, (0, 1000))))["u"]
    assert true_error(u, lambda t: np.sin(t) / np.sin(1000)) < 1e-10


def test_too_many_oscillations_are_refused():
    with pytest.raises(ConvergenceError, match="oscillates"):
        solve(System("u'' = -u", "u(0) = u(1e7) = 1", (0, 1e7)))


def test_a_long_fractional_oscillation_gets_its_mesh_in_one_step(monkeypatch):
    def exact(t):
        return mittag_leffler(-(t**1.9995), 1.9995, 1.0).real

    steps = []
    monkeypatch.setattr(refinement, "report", steps.append)
    system = System("D^1.9995 y = -y", ["y(0) = 1", f"y(3000) = {exact(3000.0)}"], (0, 3000))
    assert true_error(solve(system, tol=1e-8), exact) < 1e-8
    assert len(steps) == 2  # the first mesh, and the fitting one


@pytest.mark.parametrize(
    ("equations", "conditions"),
    [
        ("D^1.6 u = 1e5*u", "u(0) = u(1) = 1"),
        ("D^1.5 u = 100*u'", "u(0) = 0; u(1) = 1"),
        ("D^1.5 u = -100*u'", "u(0) = 0; u(1) = 1"),
        ("D^1.3 u = 300*u + v(0.4); D^0.6 v = u - J^0.5 v", "u(0) = u(1) = 1; integral(v) = 1"),
    ],
)
def test_blocks_agree_with_dense_lu_where_shooting_overflows(equations, conditions, monkeypatch):
    system, t = System(**typed(equations, conditions)), np.linspace(0, 1, 1001)
    monkeypatch.setattr(memory, "ONE_BLOCK", 10**6)
    dense = solve(system, tol=1e-8)["u"]
    monkeypatch.setattr(memory, "ONE_BLOCK", 0)
    monkeypatch.setattr(memory, "BLOCK", 30)
    np.testing.assert_allclose(solve(system, tol=1e-8)["u"](t), dense(t), rtol=0, atol=1e-9)


def test_many_equations():
    work, error = measure.heat("30")
    assert error(work()) < 1e-10


def test_many_coupled_boundary_value_problems():
    """Laplace's equation on lines. The band would be mostly empty, so this is sparse LU."""
    count = 12
    names, x = ["0", *(f"u{j}" for j in range(count)), "0"], np.arange(1, count + 1) / (count + 1)
    triples = list(zip(names, names[1:], names[2:], strict=False))
    equations = [f"{u}'' = 2*{u} - {left} - {right}" for left, u, right in triples]
    ends = [f"{u}(0) = {u}(9) = sin(pi*{j + 1}/{count + 1})" for j, (_, u, _) in enumerate(triples)]
    found, rate = solve(System(equations, ends, (0, 9))), 2 * np.sin(np.pi * x[0] / 2)
    exact = np.sin(np.pi * x) / np.cosh(4.5 * rate)
    assert [found[u](4.5) for u in names[1:-1]] == pytest.approx(exact, abs=1e-10)


def test_what_will_not_fit_is_refused_before_any_work(monkeypatch):
    names = [f"u{j}" for j in range(60)]
    system = System([f"D^1.5 {u} = u0" for u in names], [f"{u}(0) = {u}(1) = 1" for u in names])
    monkeypatch.setattr(limits, "max_bytes", lambda: 5e8)
    monkeypatch.setattr(refinement, "report", pytest.fail)
    with pytest.raises(ConvergenceError, match=r"too large: 24 panels would take 1\.\d GB"):
        solve(system)


def test_running_out_of_memory_is_a_refusal():
    def force(t):
        raise MemoryError

    with pytest.raises(ConvergenceError, match="does not fit in memory"):
        solve(System("u'' = g(t)", "u(0) = u(1) = 0", parameters={"g": force}))


def test_long_work_shows_progress_and_an_interrupt_clears_it(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr(_progress.sys, "stderr", terminal)
    monkeypatch.setattr(_solving, "QUIET", 0)

    def force(t):
        if "marching" in terminal.getvalue():
            raise KeyboardInterrupt
        return np.cos(t)

    with pytest.raises(KeyboardInterrupt):
        solve(System("D^0.8 y = g(t) - y", "y(0) = 1", (0, 1000), {"g": force}))
    assert terminal.getvalue().endswith("% done\r\x1b[K")


def test_a_march_does_not_take_cancellation_for_an_error():
    """Far out, 1 + t and the integral of the derivative cancel to a few per cent of 1."""
    u = solve(System("D^1.5 u = -u", "u(0) = u'(0) = 1", (0, 512)), tol=1e-11)
    first, second = (mittag_leffler(-(512**1.5), 1.5, beta).real for beta in (1.0, 2.0))
    assert u(512) == pytest.approx(first + 512 * second, abs=1e-11)
    assert len(u.t) < 2000
