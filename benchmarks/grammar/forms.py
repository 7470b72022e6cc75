"""Random problems with kernels, deviating arguments, a clock, a singular end or a half-line.

Most are built around a solution that is singular at the left end, and their other terms are too
weak to allow a second one. A kernel is the slope in s of a known function, so its integral has a
closed form. A constant delay has a series, and the fractional half-line a Laplace transform.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from random import Random
from typing import Any

import mpmath
import numpy as np

from fracbvp import Solution, System

from . import operators
from .operators import (
    SHARES,
    order_below,
    random_function,
    random_powers,
    random_reaction,
    signed,
    tol_and_interval,
    uniform,
)
from .powers import End, Powers


@dataclass
class Case(operators.Case):
    options: dict[str, Any] = field(default_factory=dict)
    shape: str = ""

    @property
    def family(self) -> str:
        return self.shape

    def posed(self) -> System:
        return System(self.equations, self.conditions, self.interval, **self.options)

    def error_bounds(self, solution: Solution) -> tuple[float, float]:
        if not self.solvable:
            return math.inf, math.inf
        if self.interval[1] < math.inf:
            return super().error_bounds(solution)
        a, b = solution.interval
        t = np.minimum(a + np.append(np.geomspace(0.01, b - a, 12), SHARES[::6]), b)
        exact = self.exact["u"](t)
        worst = float(
            abs(solution(t) - exact).max() / max(1, abs(exact).max(), abs(solution.y).max())
        )
        return worst - 1e-14, worst + 1e-14

    def __str__(self) -> str:
        return f"{super().__str__()[:-1]}, **{self.options})"


@dataclass(frozen=True)
class _Clocked(End):
    """The left end, with distances in psi."""

    psi: str
    rise: Callable[[np.ndarray], np.ndarray]  # psi(a + d) - psi(a), without cancellation

    @property
    def length(self) -> float:
        return float(self.distance(np.array(self.interval[1])))

    @property
    def x(self) -> str:
        return f"({self.psi} - {self.psi.replace('(t)', f'({self.t!r})')})"

    def distance(self, t: np.ndarray) -> np.ndarray:
        return self.rise(t - self.t)


def _at(formula: object, point: str) -> str:
    return str(formula).replace("(t - ", f"(({point}) - ")


def _leading(rng: Random, case: Case, end: End, *orders: float) -> tuple[Powers, str, float]:
    """The solution, its leading term less that term's true value, and the order."""
    if not (order := rng.choice(orders)):
        u = case.exact["u"] = random_powers(rng, end, [0, uniform(rng, 0.4, 1), uniform(rng, 1, 3)])
        return u, f"u - {u}", 0
    u = random_function(rng, case, "u", end, "D", order)
    return u, f"D^{order!r} u - {u.under('D', order)}", order


def _kernel(rng: Random, case: Case, end: End, limits: tuple[str, str]) -> None:
    u, leading, order = _leading(rng, case, end, 0, 0, 1, 2, order_below(rng, 1, 2))
    k, p, length = uniform(rng, 0.5, 6), uniform(rng, 0.4, 0.9), end.length
    r, lag = f"((t - S)/{length!r})", uniform(rng, 0.3, 0.7)
    product = f"{end.x}*(S - ({end.t!r}))/{length**2!r}"
    # A function of t and s, and its slope in s times the length.
    case.shape, (primitive, slope) = rng.choice(
        [
            *{
                "smooth": (f"sin({k}*{product})/{k}", f"cos({k}*{product})*{end.x}/{length!r}"),
                "peak": (f"atan({4 * k}*{r})/2", f"(-{2 * k}/(1 + ({4 * k}*{r})^2))"),
                "kink": (f"exp(-{k}*abs{r})/2", f"{k / 2}*sign{r}*exp(-{k}*abs{r})"),
                "power": (f"sign{r}*abs{r}^{p}", f"(-{p}*abs{r}^({p - 1!r}))"),
                "logarithm": (f"where({r} == 0, 0, {r}*log(abs{r}))", f"(-1 - log(abs{r}))"),
                "jump": (f"max({r} - {lag}, 0)", f"(-({r} > {lag}))"),
            }.items()
        ]
    )
    outer, by_u = rng.choice(
        [("{u}", "1")] * 2 + [("tanh({u})", "cosh({u})^-2"), ("sin({u} + t)", "cos({u} + t)")]
    )
    known, factor = _at(u.under("D", 1), "s"), signed(rng, 0.03, 0.12) / length**order
    integrand = f"{slope}*{outer}/{length!r} + {primitive}*{by_u}*{known}".format(u="u(s)")
    low, high = (
        f"({primitive})*{outer}".replace("S", f"({x})").format(u=_at(u, x)) for x in limits
    )
    integral = f"integral({integrand.replace('S', 's')}, s, {', '.join(limits)})"
    case.equations = [f"{leading} = ({factor!r})*({integral} - {high} + {low})"]


def volterra(rng: Random, case: Case, end: End) -> None:
    _kernel(rng, case, end, (repr(end.t), "t"))


def fredholm(rng: Random, case: Case, end: End) -> None:
    _kernel(rng, case, end, (repr(end.t), repr(end.other.t)))


def constant_delay(rng: Random, case: Case, end: End) -> None:
    """The singularity at the left end recurs, and u may start with a jump."""
    order, tau = (
        rng.choice([1, order_below(rng, 1, 2)]),
        round(end.length / uniform(rng, 1.2, 7), 3),
    )
    c, past = signed(rng, 0.3, 1.5) / tau**order, signed(rng)
    start = rng.choice([past, signed(rng)])
    case.shape, case.options = "continuous" if start == past else "jump", {"history": past}
    case.equations = [f"D^{order!r} u = ({c!r})*u(t - {tau})"]
    case.conditions = [f"u({end.t!r}) = {start}", f"u'({end.t!r}) = 0"][: math.ceil(order)]

    def exact(t: np.ndarray) -> np.ndarray:
        def ramp(k: int, lags: int) -> np.ndarray:
            return (
                c**k
                * np.maximum(t - end.t - lags * tau, 0) ** (k * order)
                / math.gamma(k * order + 1)
            )

        return (
            start
            + 0 * t
            + sum(start * ramp(k, k) + past * (ramp(k, k - 1) - ramp(k, k)) for k in range(1, 10))
        )

    case.exact["u"] = exact


def deviating(rng: Random, case: Case, end: End) -> None:
    (a, b), length = case.interval, end.length
    u, leading, order = _leading(rng, case, end, 0, 1, 2, *[order_below(rng, 1, 2)] * 2)
    share = uniform(rng, 0.15, 0.85)
    case.shape, point = rng.choice(
        [
            *{
                "pantograph": f"{a!r} + {share}*{end.x}",
                "reflection": f"{a + b!r} - t",
                "varying": f"t - {share * length!r}*(1 + sin({uniform(rng, 1, 6) / length!r}*t)/2)",
                "square": f"{a!r} + {end.x}^2/{length!r}",
                "advance": f"t + {share * length!r}",
            }.items()
        ]
    )
    past, reaction = f"cos({uniform(rng, 0, 3)}*(t - 0))", random_reaction(rng, end, order)
    known, case.options = _at(u, point), {"history": past}
    if case.shape in ("varying", "advance"):
        known = f"where({point} < {a!r} or {point} > {b!r}, {_at(past, point)}, {known})"
    case.equations = [f"{leading} = {reaction(f'u({point})')} - {reaction(known)}"]


def _with_clock(rng: Random, case: Case, end: End) -> End:
    a, k, length = end.t, uniform(rng, 0.4, 2.5), end.length
    clocks: dict[str, tuple[str, Callable[[Any], Any]]] = {
        "exponential": (
            f"exp({k / length!r}*(t))",
            lambda d: math.exp(k * a / length) * np.expm1(k * d / length),
        ),
        "Katugampola": (f"((t) - ({a!r}))^{k}", lambda d: d**k),
        "Hadamard": (f"log((t) - ({a - 1!r}))", np.log1p),
    }
    if abs(a) > 4 * length:
        del clocks["exponential"]
    case.shape, (psi, rise) = rng.choice([*clocks.items()])
    case.options = {"psi": psi}
    return _Clocked(case.interval, False, psi, rise)


def clock(rng: Random, case: Case, end: End) -> None:
    end, kind, order = (
        _with_clock(rng, case, end),
        rng.choice(["D", "RL"]),
        order_below(rng, 1, 2, 2),
    )
    u, reaction = (
        random_function(rng, case, "u", end, kind, order),
        random_reaction(rng, end, order),
    )
    case.equations = [
        f"{kind}^{order!r} u - {u.under(kind, order)} = {reaction('u')} - {reaction(str(u))}"
    ]


def hilfer(rng: Random, case: Case, end: End) -> None:
    case.shape = "plain"
    end = _with_clock(rng, case, end) if rng.random() < 0.4 else end
    order, kind = order_below(rng, 1, 2), uniform(rng, 0.05, 0.95)
    n, far = math.ceil(order), end.other.t
    weight = round((1 - kind) * (n - order), 10)
    bounded, rest = (
        rng.random() < 0.5,
        random_powers(rng, end, [order + uniform(rng, 0, 2) for _ in range(2)]),
    )
    modes = random_powers(rng, end, [k - weight for k in range(bounded, n)])
    u = case.exact["u"] = modes + rest
    case.conditions = [f"u({end.t!r}) = 0", f"u({far!r}) = {u.at(far)!r}"][:n]
    if not bounded:
        case.weights["u"] = end, weight
        case.conditions[0] = (
            f"J^{weight!r} u({end.t!r}) = {modes.terms[0][0] * math.gamma(1 - weight)!r}"
        )
    reaction = random_reaction(rng, end, order)
    leading = f"Hilfer^({order!r}, {kind}) u - {rest.under('RL', order)}"
    case.equations = [f"{leading} = {reaction('u')} - {reaction(str(u))}"]


def singular_end(rng: Random, case: Case, end: End) -> None:
    """A radial Laplacian, perhaps with a centrifugal term, as it stands or in flux form."""
    end = replace(end, right=rng.random() < 0.5)
    m, nu, x = (
        rng.choice([1, 2, uniform(rng, 1, 3)]),
        rng.choice([0, 0, 1, uniform(rng, 0.4, 3)]),
        end.x,
    )
    u = case.exact["u"] = random_powers(
        rng, end, [nu, nu + 2, nu + rng.choice([3, uniform(rng, 1, 3)])]
    )
    barrier, reaction = nu * (nu + m - 1), random_reaction(rng, end, 2, sign=1)
    forcing = Powers(
        end, tuple((c * (p * (p + m - 1) - barrier), round(p - 2, 10)) for c, p in u.terms[1:])
    )
    case.shape, radial = rng.choice(
        [("plain", f"u'' + ({-m if end.right else m})*u'/{x}"), ("flux", f"({x}^{m}*u')'/{x}^{m}")]
    )
    case.equations = [
        f"{radial} - {barrier!r}*u/{x}^2 - {forcing} = {reaction('u')} - {reaction(str(u))}"
    ]
    case.conditions = [f"bounded(u({end.t!r}))", f"u({end.other.t!r}) = {u.at(end.other.t)!r}"]


def half_line(rng: Random, case: Case, end: End) -> None:
    a, x, k = end.t, end.x, round(uniform(rng, 0.3, 3) / end.length, 3)
    case.interval, case.shape = (
        (a, math.inf),
        rng.choice(["ordinary"] * 3 + ["fractional"] * 2 + ["no limit"]),
    )
    if case.shape == "ordinary":
        _ordinary_half_line(rng, case, x, k)
        return
    order, start = uniform(rng, 1.1, 1.95), signed(rng)
    case.equations, case.conditions = (
        [f"D^{order} u = {k}*u"],
        [f"u({a!r}) = {start}", "u(inf) = 0"],
    )
    if case.shape == "no limit":  # every solution meets it, or none does
        case.solvable = False
        other = [
            f"D^{order} u = -{k}*u",
            f"D^{order} u = {k}*u + {10 ** -uniform(rng, 0, 1.5):.3g}",
            f"u'' + {k}*u' + {k * k / 5!r}*u = 0",
            f"u'' = -{k}*u",
        ]
        case.equations, case.tol = [rng.choice(other)], min(case.tol, 1e-4)

    def transform(s: Any) -> Any:
        return s ** (order - 2) * (s - mpmath.mpf(k) ** (1 / mpmath.mpf(order))) / (s**order - k)

    def exact(t: float) -> float:
        return start * float(mpmath.invertlaplace(transform, t - a)) if t > a else start

    case.exact["u"] = np.vectorize(exact)


def _ordinary_half_line(rng: Random, case: Case, x: str, k: float) -> None:
    """A damped wave and an algebraic tail, on top of a limit."""
    a, (wave, tail, limit) = (
        case.interval[0],
        (signed(rng), *(rng.choice([0, signed(rng)]) for _ in range(2))),
    )
    m, w, p = (
        round(k * uniform(rng, 0.3, 2), 3),
        round(k * uniform(rng, 0, 3), 3),
        uniform(rng, 0.5, 3),
    )
    u = f"({wave}*exp(-{m}*{x})*cos({w}*{x}) + ({tail})*(1 + {x})^-{p} + ({limit}))"
    curvature = (
        f"({wave})*exp(-{m}*{x})*(({m * m - w * w!r})*cos({w}*{x}) + {2 * m * w!r}*sin({w}*{x}))"
        f" + ({tail * p * (p + 1)!r})*(1 + {x})^-{p + 2!r}"
    )
    reaction = rng.choice(["{0}", "({0} + atan({0}))", "({0} + {0}^3)"])
    case.equations = [
        f"u'' - ({curvature}) = {k * k!r}*({reaction.format('u')} - {reaction.format(u)})"
    ]
    far = rng.choice([f"u(inf) = {limit}", f"u(inf) = {limit}", "u'(inf) = 0", "bounded(u(inf))"])
    case.conditions = [f"u({a!r}) = {wave + tail + limit!r}", far]
    case.exact["u"] = lambda t: (
        wave * np.exp(-m * (t - a)) * np.cos(w * (t - a)) + tail * (1 + t - a) ** -p + limit
    )


_MAKERS = [volterra, fredholm, constant_delay, deviating, clock, hilfer, singular_end, half_line]
KINDS = [maker.__name__.replace("_", "-") for maker in _MAKERS]


def kind_of(seed: int) -> str:
    return KINDS[seed % len(KINDS)]


def random_problem(seed: int) -> Case:
    rng = Random(seed)
    case = Case(seed, kind_of(seed), *tol_and_interval(rng))
    _MAKERS[seed % len(KINDS)](rng, case, End(case.interval, False))
    return case
