"""Problems whose answers were found without fracbvp, as data."""

from math import gamma
from typing import NamedTuple

import numpy as np

from fracbvp import Problem, Robin


class Check(NamedTuple):
    """D^order of a function at t; without t, a solved parameter."""

    name: str
    t: float | None
    expected: float
    order: float = 0
    within: float = 1e-9

    def found(self, solution):
        if self.t is None:
            return solution.parameters[self.name]
        return solution[self.name].derivative(self.t, self.order)


class Answer(NamedTuple):
    system: dict  # System's arguments
    checks: list[Check]
    guess: dict | None = None  # only where there are several solutions
    slow: bool = False


def typed(equations, conditions, interval=(0, 1), **rest):
    lists = {"equations": equations.split("; "), "conditions": conditions.split("; ")}
    return lists | {"interval": interval} | rest


def _brusselator(a, b, conditions, end):
    return typed(f"D^{a} u = 1 - 4*u + u^2*v; D^{b} v = 3*u - u^2*v", conditions, (0, end))


_RADIATION = typed("T'' = 0", "T(0) = 2; T'(1) = 2*(T(1)^4 - 16)")

SOLUTIONS = {
    "brusselator from its end": Answer(
        _brusselator(0.7, 0.7, "u(5) = 0.8904632063462272; v(5) = 3.326603532694057", 5),
        [Check("u", 0, 1.2), Check("v", 0, 2.8)],
    ),
    "brusselator to 100": Answer(
        _brusselator(0.8, 0.7, "u(0) = 1.2; v(0) = 2.8", 100),
        [Check("u", 100, 1.7065021722), Check("v", 100, 1.9404140580)],
        slow=True,
    ),
    "brusselator to 220": Answer(
        _brusselator(1.3, 0.8, "u(0) = 1.2; u'(0) = 1; v(0) = 2.8", 220),
        [Check("u", 220, 1.009768417), Check("v", 220, 2.158126403)],
        slow=True,
    ),
    "relaxation from its end": Answer(
        typed("D^0.3 y = -1.5*y", "y(7) = 0.6476128469955936", (0, 7)), [Check("y", 0, 2.8)]
    ),
    "hiemenz": Answer(
        typed("g''' = g'^2 - g*g'' - 1", "g(0) = 0; g'(0) = 0; g'(10) = 1", (0, 10)),
        [Check("g", 0, 1.23258765682, order=2)],
    ),
    "rotating disk": Answer(
        typed(
            "u'' = u^2 - v^2 + w*u'; v'' = 2*u*v + w*v'; w' = -2*u",
            "u(0) = 0; v(0) = 1; w(0) = 0; u(5) = 0; v(5) = 0",
            (0, 5),
        ),
        [Check("u", 0, 0.508038320565, order=1), Check("v", 0, -0.614941849660, order=1)],
    ),
    "radiation, level": Answer(_RADIATION, [Check("T", 0.5, 0, order=1)], {"T": "2 + t/2"}),
    "radiation, falling": Answer(
        _RADIATION, [Check("T", 0.5, -3.93545028690, order=1)], {"T": "2 - 4*t"}
    ),
    "van der pol": Answer(
        typed(
            "u'' = P*(1 - u^2)*u' - P^2*u",
            "u(0) = u(1); u'(0) = u'(1); u'(0) = 0",
            parameters={"P": 6.3},
            solve_for=["P"],
        ),
        [Check("P", None, 6.66328685932)],
        {"u": "2*cos(2*pi*t)"},
    ),
}


class Spectrum(NamedTuple):
    system: dict
    parameter: str
    nearest_zero: list[complex]  # by modulus, then by imaginary part


def dirichlet(alpha):
    return typed("D^a y + lam*y = 0", "y(0) = 0; y(1) = 0", parameters={"a": alpha, "lam": 1})


SPECTRA = {
    "flat start": Spectrum(
        typed("D^1.5 y + lam*y = 0", "y'(0) = 0; y(1) = 0", parameters={"lam": 1}),
        "lam",
        [2.1102770843262, 13.765382232322, 24.243286760797],
    ),
    "dirichlet, real": Spectrum(dirichlet(1.8), "lam", [9.4568568892019, 28.476879119368]),
    "dirichlet, complex": Spectrum(
        dirichlet(1.5),
        "lam",
        [11.146667587964 - 6.1222835580274j, 11.146667587964 + 6.1222835580274j],
    ),
    "finite well": Spectrum(
        typed(
            "-0.01*u'' + 10*(abs(t) > 1)*u = E*u",
            "u(-3) = 0; u(3) = 0",
            (-3, 3),
            parameters={"E": 0},
        ),
        "E",
        [0.0231839595921],
    ),
}


class Folds(NamedTuple):
    system: dict
    parameter: str
    between: tuple[float, float]
    folds: list[dict]  # the parameters at each


def bratu(alpha):
    return typed("D^a u + lam*exp(u) = 0", "u(0) = 0; u(1) = 0", parameters={"a": alpha, "lam": 2})


BRANCHES = {
    "bratu 2": Folds(bratu(2), "lam", (1, 4), [{"lam": 3.5138307191}]),
    "bratu 1.8": Folds(bratu(1.8), "lam", (1, 4), [{"lam": 3.3722193135}]),
    "bratu 1.5": Folds(bratu(1.5), "lam", (1, 20), []),
    "two eigenvalues meet": Folds(
        typed(
            "D^a y + lam*y = 0",
            "y(0) = 0; y'(0) = 1; y(1) = 0",
            parameters={"a": 1.8, "lam": 9.5},
            solve_for=["lam"],
        ),
        "a",
        (1.5, 1.9),
        [{"a": 1.599115206323, "lam": 14.008699025555}],
    ),
}


class Trap(NamedTuple):
    """A problem that invites a wrong answer or a needless refusal, in both forms."""

    problem: Problem
    system: dict
    values: dict | None  # {t: y(t)}, or None if there is no solution
    options: dict  # for solve
    within: float


def _trap(f, equation, left, right, values, alpha2=2, end=1, within=None, **options):
    """An end is y's value there, or ("'", the slope)."""
    ends = [side if isinstance(side, tuple) else ("", side) for side in (left, right)]
    robins = [Robin(int(not prime), int(bool(prime)), float(g)) for prime, g in ends]
    texts = [f"y{prime}({t}) = {float(g)!r}" for (prime, g), t in zip(ends, (0, end), strict=True)]
    problem = Problem(f, alpha2=alpha2, interval=(0, end), left=robins[0], right=robins[1])
    # The default tol, times the largest solution, plus the last digit of a value.
    within = within or options.get("tol", 1.5e-10)
    return Trap(problem, typed(equation, "; ".join(texts), (0, end)), values, options, within)


def _on_a_grid(exact):
    return {t: float(exact(t)) for t in np.linspace(0, 1, 201).tolist()}


def _uptake(K, value, **options):
    equation = f"y'' = 50*y/({K!r} + y)"
    return _trap(lambda t, y, w: 50 * y / (K + y), equation, ("'", 0), 1, {0.9: value}, **options)


def _small_bratu(c):
    return _trap(
        lambda t, y, w: -2 * c * np.exp(y / c),
        f"D^1.8 y = -2*{c!r}*exp(y/{c!r})",
        *(0, 0, {0.5: 0.34156487796 * c}),
        alpha2=1.8,
        within=1.1e-10 * c,
    )


def _corner(t):
    x = (t - 0.745) / 1e-3
    return 1 + 1e-3 * (np.logaddexp(x, -x) - np.log(2))


def _square_wave_integral(t):
    k = np.arange(21)
    rises = np.where(k, 2, 1) * (-1.0) ** k
    return rises @ np.maximum(t - k / 20.26, 0) ** 1.5 / gamma(2.5)


TRAPS = {
    "pole at 1e-8": _uptake(1e-8, 0.25000008824),
    "pole at 1e-4": _uptake(1e-4, 0.250422019968, tol=1e-6),
    "slope at a singular end": _trap(lambda t, y, w: -w / t, "y'' = -y'/t", ("'", 1), 0, None),
    "value at a singular end": _trap(lambda t, y, w: y - 2 * w / t, "y'' = y - 2*y'/t", 0, 1, None),
    "pulse between grid points": _trap(
        lambda t, y, w: 200.0 * (t > 0.502) * (t < 0.507),
        "y'' = 200*(0.502 < t < 0.507)",
        *(0, 0, {0.5: -0.24775}),
        method="newton",
        tol=1e-6,
    ),
    "units of 1e-10": _small_bratu(1e-10),
    "units of 1e-12": _small_bratu(1e-12),
    "edge of the domain": _trap(
        lambda t, y, w: 12 * np.sqrt(y), "y'' = 12*sqrt(y)", 0, 1, _on_a_grid(lambda t: t**4)
    ),
    # Of several solutions, this is the one that SciPy finds from a straight line.
    "no guess": _trap(
        lambda t, y, w: 10 * (np.sin(t) - y + y**3),
        "0.1*y'' = sin(t) - y + y^3",
        *(1, -1, {5: 1.30820044012}),
        end=10,
    ),
    "steep corner": _trap(
        lambda t, y, w: (1 - w**2) / 1e-3,
        "1e-3*y'' = 1 - y'^2",
        *(_corner(0), _corner(1), _on_a_grid(_corner)),
        within=1.8e-10,
    ),
    "singular forcing": _trap(
        lambda t, y, w: t**-0.9 * gamma(1.8) / gamma(0.1),
        "D^1.7 y = t^(-0.9)*gamma(1.8)/gamma(0.1)",
        *(0, 1, _on_a_grid(lambda t: t**0.8)),
        alpha2=1.7,
        tol=1e-8,
    ),
    "undeclared jumps": _trap(
        lambda t, y, w: np.sign(np.sin(20.26 * np.pi * t)),
        "D^1.5 y = sign(sin(20.26*pi*t))",
        *(0, 0, _on_a_grid(lambda t: _square_wave_integral(t) - t * _square_wave_integral(1))),
        alpha2=1.5,
    ),
}
