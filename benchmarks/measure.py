"""One timed job, checked against its exact answer: `measure.py JOB ARGUMENT...` prints JSON.

A job sets up, and returns the work to time and the function that gives its result's error.
"""

import json
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from math import gamma
from pathlib import Path
from typing import Any

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.special import erfcx

import fracbvp
from fracbvp import Problem, Robin, solve
from fracbvp._collocation import Equations, Mesh, Workspace, newton_iteration
from fracbvp._collocation.discrete import memory
from fracbvp._model.posed_problem import posed_form
from fracbvp._solving import solving

Job = tuple[Callable[[], Any], Callable[[Any], float]]

# The paper's Example 1, whose solution is t^4.
ALPHA1, ALPHA2 = 0.4, 1.7
C1, C2 = gamma(5) / gamma(5 - ALPHA1), gamma(5) / gamma(5 - ALPHA2)
BRUSSELATOR_AT_100 = np.array([1.7065021722, 1.9404140580])
BRATU_MIDDLE, BRATU_FOLD = 0.34156487796, 3.3722193135  # at order 1.8; the first at lam = 2


def f(t: Any, y: Any, w: Any) -> Any:
    """Both packages get this f, and neither gets its derivatives from the caller."""
    return C2 * t ** (4 - ALPHA2) - C1 * t ** (4 - ALPHA1) - t**8 + y * y + w


def _example1(**options: Any) -> tuple[Any, Any]:
    problem = Problem(f, alpha1=ALPHA1, alpha2=ALPHA2, left=Robin(1, 1, 0), right=Robin(1, 1, 5))
    solution = solve(problem, **options)
    return solution.t, solution.y


def _example1_error(found: tuple[Any, Any]) -> float:
    t, y = found
    return np.abs(y - t**4).max()


def default() -> Job:
    return _example1, _example1_error


def shooting(method: str, n: str) -> Job:
    return partial(_example1, method=method, n=int(n), s0=0.2), _example1_error


def pycaputo(method: str, n: str, from_coarse: str = "") -> Job:
    from rival import secant_shooting

    work = partial(secant_shooting, f, (ALPHA1, ALPHA2), method, int(n), bool(from_coarse))
    return work, _example1_error


def oscillator(length: str) -> Job:
    """D^alpha y = -y between the end values of E_alpha(-t^alpha)."""
    from pymittagleffler import mittag_leffler

    alpha, t = 1.9995, np.linspace(0, float(length), 2001)
    exact = mittag_leffler(-(t**alpha), alpha, 1.0).real
    ends: dict[str, Any] = {"left": Robin(1, 0, 1), "right": Robin(1, 0, exact[-1])}
    problem = Problem(lambda t, y, w: -y, alpha2=alpha, interval=(0, t[-1]), **ends)
    return partial(solve, problem, tol=1e-8), lambda solution: abs(solution(t) - exact).max()


def linear_solve(panels: str, kind: str) -> Job:
    """D^1.6 u = u^2 + u' + g on an even mesh, by dense LU or in blocks. Its solution is t^3.6."""
    memory.ONE_BLOCK = 10**6 if kind == "dense" else 0
    system = fracbvp.System(
        "D^1.6 u = u^2 + u' + gamma(4.6)/2*t^2 - t^7.2 - 3.6*t^2.6", ["u(0) = 0", "u(1) = 1"]
    )
    posed, mesh = posed_form(system), Mesh.of((0, 1)).broadened(int(panels))

    def work() -> Any:
        for _ in range(20):
            with solving():
                equations = Equations(posed, mesh, Workspace(), np.empty(0))
                found = newton_iteration(equations, np.zeros(equations.space.size), 1e-10)
        return found.state.terms[1]

    return work, lambda u: abs(u - mesh.t(mesh.nodes) ** 3.6).max()


def heat(count: str) -> Job:
    """D^0.5 u = u_xx by the method of lines. Each sine decays like erfcx(rate*sqrt(t))."""
    m = int(count)
    x, names = np.arange(1, m + 1) / (m + 1), ["0", *(f"u{j}" for j in range(m)), "0"]
    start, sines = 4 * x * (1 - x), np.sin(np.pi * np.outer(x, np.arange(1, m + 1)))
    rates = (2 * (m + 1) * np.sin(np.pi * x / 2)) ** 2

    def work() -> Any:
        triples = zip(names, names[1:], names[2:], strict=False)
        equations = [
            f"D^0.5 {u} = {(m + 1) ** 2}*({left} - 2*{u} + {right})" for left, u, right in triples
        ]
        conditions = [
            f"{u}(0) = {value!r}" for u, value in zip(names[1:], start.tolist(), strict=False)
        ]
        return solve(fracbvp.System(equations, conditions))

    def error(solution: Any) -> float:
        t = np.append(0, np.logspace(-14, 0, 15))
        exact = sines @ (
            erfcx(np.outer(rates, np.sqrt(t))) * np.linalg.solve(sines, start)[:, None]
        )
        return np.max([abs(solution[u](t) - exact[j]).max() for j, u in enumerate(names[1:-1])])

    return work, error


def brusselator() -> Job:
    def work() -> Any:
        system = fracbvp.System(
            equations=["D^0.8 u = 1 - 4*u + u^2*v", "D^0.7 v = 3*u - u^2*v"],
            conditions=["u(0) = 1.2", "v(0) = 2.8"],
            interval=(0, 100),
        )
        return solve(system, tol=1e-9)

    def error(solution: Any) -> float:
        pairs = zip((solution["u"], solution["v"]), BRUSSELATOR_AT_100, strict=True)
        return np.max([abs(y(100) - known) / abs(y.y).max() for y, known in pairs])

    return work, error


def pycaputo_brusselator(steps: str) -> Job:
    from rival import brusselator_at_100

    return partial(brusselator_at_100, int(steps)), lambda end: abs(end - BRUSSELATOR_AT_100).max()


def _bratu(lam: float = 2) -> Any:
    return fracbvp.System(
        equations=["D^1.8 u + lam*exp(u) = 0"],
        conditions=["u(0) = 0", "u(1) = 0"],
        parameters={"lam": lam},
    )


def bratu() -> Job:
    return partial(solve, _bratu()), lambda solution: abs(solution(0.5) - BRATU_MIDDLE)


def bratu_diagram() -> Job:
    def error(path: Any) -> float:
        (fold,), (lower, _) = path.folds, sorted(solution(0.5) for solution in path.at(2.0))
        return np.max([abs(fold.parameters["lam"] / BRATU_FOLD - 1), abs(lower - BRATU_MIDDLE)])

    return partial(fracbvp.branch, _bratu(), "lam", between=(1, 4)), error


def bratu_values(how: str) -> Job:
    """u(0.5) for 20 values of lam. The reference is a solve of each at a tighter tol."""
    values, sweep = np.linspace(0.1, 2, 20).tolist(), fracbvp.sweep

    def apart(tol: float = 1e-10) -> Any:
        return np.array([solve(_bratu(lam), tol=tol)(0.5) for lam in values])

    def swept() -> Any:
        return sweep(_bratu(), over={"lam": values}, at=[0.5])

    def error(found: Any) -> float:
        middles = found if how == "apart" else found.frame["value"].to_numpy()
        return abs(middles - apart(1e-12)).max()

    return {"swept": swept, "apart": apart}[how], error


def _bump(s: float, t: Any) -> Any:
    """The solution of (-Delta)^s u = 1 on [-1, 1]."""
    return ((1 - t) * (1 + t)) ** s / gamma(1 + 2 * s)


def laplacian(s: str) -> Job:
    system = fracbvp.System("(-Delta)^s u = 1", "u(-1) = u(1) = 0", (-1, 1), {"s": float(s)})
    t = np.append(np.linspace(-1, 1, 201), 1 - np.logspace(-14, -2, 13))

    return partial(solve, system), lambda solution: abs(solution(t) - _bump(float(s), t)).max()


def centred_differences(s: str, steps: str) -> Job:
    """Ortigueira's fractional centred differences, with SciPy's Levinson solver."""
    order, n = 2 * float(s), int(steps)

    def work() -> Any:
        k = np.arange(n - 2)
        first = gamma(order + 1) / gamma(order / 2 + 1) ** 2
        column = first * np.cumprod(np.append(1, 1 - (order + 1) / (order / 2 + k + 1)))
        return solve_toeplitz(column, np.full(n - 1, (2 / n) ** order))

    t = np.linspace(-1, 1, n + 1)[1:-1]
    return work, lambda u: abs(u - _bump(float(s), t)).max()


def _volterra_error(u: Callable[[float], float]) -> float:
    """u' = 1 - integral of u(s)/sqrt(t - s) has the solution t E_(1.5,2)(-sqrt(pi) t^1.5)."""
    from pymittagleffler import mittag_leffler

    t = np.append(np.logspace(-8, -2, 13), np.linspace(0, 1, 101))
    exact = t * mittag_leffler(-np.sqrt(np.pi) * t**1.5, 1.5, 2.0).real
    return abs([u(x) for x in t] - exact).max()


def volterra(kernel: str) -> Job:
    """The factor 2 hides from the solver that the kernel is that of a fractional integral."""
    typed = {"power": "1/sqrt(t - s)", "any": "sqrt(2/(2*t - 2*s))"}[kernel]

    def work() -> Any:
        return solve(
            fracbvp.System(f"u' = 1 - integral({typed}*u(s), s, 0, t)", "u(0) = 0"), tol=1e-12
        )

    return work, _volterra_error


def voles_volterra(panels: str, grading: str) -> Job:
    """With its highest order, and the kernel's power declared."""
    import voles

    def work() -> Any:
        return voles.function_solve_VIDE(
            kernel=lambda lag: -(lag**-0.5),
            g=lambda t: 1.0,
            soln_init_value=0.0,
            mesh_breakpoints=np.linspace(0, 1, int(panels) + 1) ** float(grading),
            coll_nodes=voles.gauss_legendre_nodes(5),
            kernel_singularity={0.0: 0.5},
            return_function=True,
        )[1]

    return work, _volterra_error


def delay(order: str, length: str) -> Job:
    """D^order u = -c u(t - 1), with the history 1. At order 1 this c keeps a wave going."""
    alpha, c = float(order), {"0.5": 1.0, "1": np.pi / 2}[order]
    system = fracbvp.System(
        f"D^{order} u = -{c!r}*u(t - 1)", "u(0) = 1", (0, float(length)), history=1
    )

    def error(u: Any) -> float:
        import mpmath

        def exact(t: mpmath.mpf) -> mpmath.mpf:
            lags = range(int(t) + 1)
            return 1 + sum(
                (-mpmath.mpf(c)) ** (k + 1)
                * (t - k) ** (alpha * (k + 1))
                / mpmath.gamma(alpha * (k + 1) + 1)
                for k in lags
            )

        with mpmath.workdps(30 + int(length)):  # its terms cancel
            return max(
                abs(u(t) - float(exact(mpmath.mpf(t)))) for t in np.linspace(0, float(length), 8)
            )

    return partial(solve, system), error


def peak_bytes() -> int:
    if sys.platform == "linux":
        # There, getrusage would count the peak of the parent process too.
        status = Path("/proc/self/status").read_text()
        return 1024 * int(status.partition("VmHWM:")[2].split()[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


JOBS: list[Callable[..., Job]] = [default, shooting, pycaputo, oscillator, linear_solve, heat]
JOBS += [brusselator, pycaputo_brusselator, bratu, bratu_diagram, bratu_values]
JOBS += [laplacian, centred_differences, volterra, voles_volterra, delay]

if __name__ == "__main__":
    work, error = {job.__name__: job for job in JOBS}[sys.argv[1]](*sys.argv[2:])
    start = time.perf_counter()
    found = work()
    seconds = time.perf_counter() - start
    peak_mb = peak_bytes() / 1e6
    print(json.dumps({"seconds": seconds, "error": error(found), "peak_mb": peak_mb}))
