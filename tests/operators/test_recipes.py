"""Each recipe on the operators' page, against its operator's own definition in mpmath."""

import re

import mpmath as mp
import pytest

from fracbvp import System, solve
from project import ROOT

PAGE = (ROOT / "docs/operators.md").read_text(encoding="utf-8")
TABLE = PAGE.partition("## Other operators, by name")[2].partition("\n## ")[0]
ROWS = re.findall(r"(?m)^\| (.+?) \| `(.+?)` \| (?:`(.+?)` )?\|$", TABLE)
ALPHA, BETA, RHO, ETA, LAMBDA, A, T = 0.4, 0.3, 1.7, 0.6, 2, 1, 1.8
GREEK = {"alpha": ALPHA, "beta": BETA, "rho": RHO, "eta": ETA, "lambda": LAMBDA, "a": A}
C = ALPHA / (1 - ALPHA)


def u(t):
    return (t - A) ** 2 + (t - A) ** 3


def du(t):
    return 2 * (t - A) + 3 * (t - A) ** 2


def weighted(kernel, order, g):
    """Of t: the integral of kernel(t, s)^(order - 1) g(s), over Gamma(order)."""

    def integral(t):
        def integrand(x):  # s = t - x^5 takes the singularity away
            lag = x**5
            with mp.workdps(150):
                return 5 * x**4 * kernel(t, t - lag) ** (order - 1) * g(t - lag)

        return mp.quad(
            integrand, [0, mp.root(t - A, 5)], method="gauss-legendre", maxdegree=3
        ) / mp.gamma(order)

    return integral


def slope(f):
    return (f(mp.mpf(T) + 1e-6) - f(mp.mpf(T) - 1e-6)) / 2e-6


def logarithm(t, s):
    return mp.log(t / s)


def power(t, s):
    return t**RHO - s**RHO


def mittag_leffler(lag):
    return mp.fsum((-C * lag**ALPHA) ** k * mp.rgamma(ALPHA * k + 1) for k in range(60))


def hadamard():
    return T * slope(weighted(logarithm, 1 - ALPHA, lambda s: u(s) / s))


DEFINITIONS = {
    "Hadamard's integral": lambda: weighted(logarithm, ALPHA, lambda s: u(s) / s)(T),
    "Hadamard": hadamard,
    "Caputo-Hadamard": lambda: weighted(logarithm, 1 - ALPHA, du)(T),
    "Hilfer-Hadamard": hadamard,  # every type is the same on a bounded function
    "Katugampola": lambda: (
        RHO**ALPHA
        * T ** (1 - RHO)
        * slope(weighted(power, 1 - ALPHA, lambda s: s ** (RHO - 1) * u(s)))
    ),
    "Caputo-Katugampola": lambda: RHO**ALPHA * weighted(power, 1 - ALPHA, du)(T),
    "\N{GREEK SMALL LETTER PSI}-Caputo": lambda: weighted(
        lambda t, s: t + t * t - s - s * s, 1 - ALPHA, du
    )(T),
    "Erdélyi-Kober's integral": lambda: (
        RHO
        * T ** (-RHO * (ALPHA + ETA))
        * weighted(power, ALPHA, lambda s: s ** (RHO * ETA + RHO - 1) * u(s))(T)
    ),
    "Tempered Caputo": lambda: weighted(
        lambda t, s: t - s, 1 - ALPHA, lambda s: mp.exp(LAMBDA * (s - T)) * (du(s) + LAMBDA * u(s))
    )(T),
    "Conformable": lambda: mp.diff(lambda h: u(T + h * T ** (1 - ALPHA)), 0),
    "Caputo-Fabrizio": lambda: mp.quad(lambda s: mp.exp(C * (s - T)) * du(s), [A, T]) / (1 - ALPHA),
    "Atangana-Baleanu, in Caputo's sense": lambda: (
        mp.quad(lambda r: mittag_leffler(r) * du(T - r), [0, T - A]) / (1 - ALPHA)
    ),
    "Atangana-Baleanu, in Riemann's sense": lambda: (
        slope(lambda t: mp.quad(lambda r: mittag_leffler(r) * u(t - r), [0, t - A])) / (1 - ALPHA)
    ),
}


def test_each_definition_has_a_row():
    assert len(ROWS) == len(DEFINITIONS)


@pytest.mark.parametrize(("name", "typed", "psi"), ROWS, ids=[row[0] for row in ROWS])
def test_a_recipe(name, typed, psi):
    equations = ["u'' = 2 + 6*(t - 1)", f"v' = {typed}"]
    system = System(equations, "u(1) = u'(1) = v(1) = 0", (A, 2), GREEK, psi=psi or None)
    with mp.workdps(25):
        expected = float(DEFINITIONS[name.partition(", here")[0]]())
    assert solve(system, tol=1e-8, measures=[f"v'({T})"]).measures[f"v'({T})"] == pytest.approx(
        expected, abs=1e-7
    )
