"""Random problems with Riemann-Liouville, right-sided and two-sided operators, or with expressions.

Each is built around a solution that is singular at one end or both. Its forcing comes from the
power rule, or from the relation of Ervin, Heuer and Roop (Math. Comp. 87, 2018) for Jacobi's
polynomials. A nonlinear term has so small a slope that the solution is the only one.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from random import Random

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import betainc, binom

from fracbvp import Solution, System

from .powers import End, Powers

Exact = Callable[[np.ndarray], np.ndarray]
SHARES = np.concatenate([10.0 ** -np.arange(3, 15), np.linspace(0, 0.5, 24)])


@dataclass
class Case:
    seed: int
    kind: str
    tol: float
    interval: tuple[float, float]
    equations: list[str] = field(default_factory=list)
    conditions: list[str] = field(default_factory=list)
    exact: dict[str, Exact] = field(default_factory=dict)
    weights: dict[str, tuple[End, float]] = field(default_factory=dict)  # of the unbounded ones

    method, solvable = "collocation", True

    @property
    def family(self) -> str:
        return "unbounded" if self.weights else "bounded"

    def posed(self) -> System:
        return System(self.equations, self.conditions, self.interval)

    def error_bounds(self, solution: Solution) -> tuple[float, float]:
        """The closed forms have a rounding error of their own."""
        (a, b), errors = self.interval, []
        for name, exact in self.exact.items():
            t, weight = np.append(a + (b - a) * SHARES, b - (b - a) * SHARES), np.ones(1)
            if name in self.weights:
                end, power = self.weights[name]
                t = t[t != end.t]
                weight = (end.distance(t) / end.length) ** power
            scale = max(1, abs(weight * exact(t)).max())
            errors.append(float(abs(weight * (solution[name](t) - exact(t))).max() / scale))
        worst = float(np.max(errors))
        return worst - 1e-14, worst + 1e-14

    def __str__(self) -> str:
        head = f"seed {self.seed}: {self.kind}/{self.family}, tol={self.tol:g}"
        return f"{head}\n    System({self.equations}, {self.conditions}, {self.interval})"


def tol_and_interval(rng: Random) -> tuple[float, tuple[float, float]]:
    a, length = rng.choice([0.0, 0.0, -1.0, 2.5]), rng.choice([1.0, 1.0, 2.0, 0.125, 7.5])
    return 10.0 ** -rng.randint(3, 11), (a, a + length)


def uniform(rng: Random, low: float, high: float) -> float:
    return round(rng.uniform(low, high), 2)


def signed(rng: Random, low: float = 0.3, high: float = 2) -> float:
    return rng.choice([-1, 1]) * uniform(rng, low, high)


def order_below(rng: Random, *tops: int) -> float:
    return round(rng.choice(tops) - uniform(rng, 0.03, 0.8), 2)


def random_powers(rng: Random, end: End, powers: list[float]) -> Powers:
    return Powers(end, tuple((signed(rng) / end.length**p, round(p, 10)) for p in powers))


def coefficient(rng: Random, end: End) -> str:
    """A coefficient between 1/2 and 3/2."""
    return f"(1 + {uniform(rng, 0, 0.5)}*sin({uniform(rng, 1, 6) / end.length!r}*t))"


def random_reaction(rng: Random, end: End, order: float, sign: int = 0) -> Callable[[str], str]:
    """With the given sign it may be strong."""
    scale, wave = end.length**-order, coefficient(rng, end)
    shape = rng.choice(["{}", "{}", "atan({})", "tanh({})"])
    factor = sign * 10 ** rng.uniform(-1, 2) if sign else signed(rng, 0.05, 0.25)
    return lambda u: f"({factor * scale!r})*{wave}*{shape.format(u)}"


def random_function(
    rng: Random, case: Case, name: str, end: End, kind: str, order: float
) -> Powers:
    """A solution for that leading operator, with its conditions."""
    count, far = math.ceil(order), end.other.t
    beyond = [order + uniform(rng, -0.15 * min(order, 1), 2) for _ in range(2)]
    modes = [order - k for k in range(count, 0, -1)] if kind == "RL" else [*range(count)]
    bounded = kind == "RL" and rng.random() < 0.55
    u = random_powers(rng, end, modes[bounded:] + beyond)
    for k, power in enumerate(modes):
        if bounded and not k:
            case.conditions.append(f"{name}({end.t!r}) = 0")
        elif k == count - 1 and count > 1 and rng.random() < 0.7:
            case.conditions.append(f"{name}({far!r}) = {u.at(far)!r}")
        else:
            own, size = ("J" if power < 0 else kind), round(abs(power), 10)
            value = sum(c for c, p in u.under(own, size).terms if p == 0)
            case.conditions.append(f"{end.operator(own, size)} {name}({end.t!r}) = {value!r}")
    case.exact[name] = u
    if kind == "RL" and not bounded:
        case.weights[name] = end, -modes[0]
    return u


def _one_sided(rng: Random, case: Case, end: End, kind: str) -> None:
    order = order_below(rng, 1, 2, 2, 3)
    u, reaction, lead = (
        random_function(rng, case, "u", end, kind, order),
        random_reaction(rng, end, order),
        coefficient(rng, end),
    )
    left = [f"{lead}*{end.operator(kind, order)} u", reaction("u")]
    right = [f"{lead}*{u.under(kind, order)}", reaction(str(u))]
    lowest = min(p for _, p in u.terms) if kind == "RL" else order
    own, size = rng.choice(
        [("J", uniform(rng, 0.1, 1.5)), (kind, uniform(rng, 0.1, 0.7) * min(order, lowest + 1))]
    )
    size = round(size, 4)
    factor = signed(rng, 0.05, 0.3) * end.length ** (-order + size * (-1 if own == "J" else 1))
    left.append(f"({factor!r})*{end.operator(own, size)} u")
    right.append(str(factor * u.under(own, size)))
    case.equations.append(f"{' + '.join(left)} = {' + '.join(right)}")


def riemann_liouville(rng: Random, case: Case, end: End) -> None:
    _one_sided(rng, case, end, "RL")


def caputo_from_the_right(rng: Random, case: Case, end: End) -> None:
    _one_sided(rng, case, End(end.interval, True), "D")


def left_with_right(rng: Random, case: Case, end: End) -> None:
    """Two functions from opposite ends, and sometimes one that is never differentiated."""
    while True:
        case.conditions, case.weights = [], {}
        kinds, orders = (
            [rng.choice(["D", "RL"]) for _ in "xp"],
            [order_below(rng, 1, 1, 2) for _ in "xp"],
        )
        x, p = map(random_function, [rng] * 2, [case] * 2, "xp", [end, end.other], kinds, orders)
        # An unbounded function must leave the other one continuous.
        if all(power < 0.7 * min(*orders, 1) for _, power in case.weights.values()):
            break
    control = not case.weights and rng.random() < 0.5
    for own, name, kind, order, other, text in (
        (x, "x", kinds[0], orders[0], "v" if control else "p", f"(-{p})" if control else str(p)),
        (p, "p", kinds[1], orders[1], "x", str(x)),
    ):
        first, second = (random_reaction(rng, end, order) for _ in range(2))
        case.equations.append(
            f"{own.end.operator(kind, order)} {name} + {first(name)} + {second(other)} = "
            f"{own.under(kind, order)} + {first(str(own))} + {second(text)}"
        )
    if control:
        case.equations.append("v = -p")
        case.exact["v"] = -1 * p


def _jacobi(n: int, at_left: float, at_right: float) -> Polynomial:
    """Orthogonal with the weight x^at_left (1 - x)^at_right on [0, 1]."""
    x = Polynomial([0, 1])
    parts = (
        binom(n + at_right, n - k) * binom(n + at_left, k) * (x - 1) ** k * x ** (n - k)
        for k in range(n + 1)
    )
    return sum(parts, Polynomial([0]))


def _both_ends(
    rng: Random, case: Case, order: float, b: float, weight: float, scale: float
) -> tuple[str, str, str]:
    """u, u' and -scale*(weight*RL + (1 - weight)*RL_right) u. u goes like x^b at the left end."""
    left, right = (End(case.interval, side) for side in (False, True))
    n, c, length, height = rng.randrange(3), order - b, left.length, signed(rng)
    factor = Powers.of(height * _jacobi(n, b, c), left)
    ends = f"({left.x}/{length!r})^{b!r}*({right.x}/{length!r})^{c!r}"
    unit = -scale * math.sin(math.pi * order) / (math.sin(math.pi * b) + math.sin(math.pi * c))
    unit, smooth = unit if order != 1 else 1, abs(order - 1) > 0.05
    value = unit * math.gamma(n + order + 1) / math.factorial(n) / length**order
    force = str(Powers.of(height * value * _jacobi(n, c, b), left))
    slope = f"{ends}*({factor.under('D', 1)} + {factor}*({b!r}/{left.x} - {c!r}/{right.x}))"

    # A polynomial's derivatives are singular at both ends, and no mesh holds them exactly.
    bump = Polynomial([0, 1, -1]) ** rng.choice([1, 2]) * Polynomial(
        [rng.randint(1, 4), rng.randint(-3, 3)]
    )
    parts = [Powers.of(bump * float(smooth), end) for end in (left, right)]
    if smooth:
        for share, part in zip((weight, 1 - weight), parts, strict=True):
            force += f" + {(-scale * share) * part.under('RL', order)}"

    def exact(t: np.ndarray) -> np.ndarray:
        x, y = left.distance(t) / length, right.distance(t) / length
        return x**b * y**c * factor(t) + parts[0](t)

    case.exact["u"] = exact
    case.conditions += [f"u({end!r}) = 0" for end in case.interval]
    return f"({ends}*{factor} + {parts[0]})", f"({slope} + {parts[0].under('D', 1)})", f"({force})"


def laplacian(rng: Random, case: Case, end: End) -> None:
    s = rng.choice([0.5, *(uniform(rng, 0.15, 0.99) for _ in range(5))])
    u, _, force = _both_ends(rng, case, 2 * s, s, 0.5, -1 / math.cos(math.pi * s))
    operator = rng.choice([f"(-Delta)^{s} u", f"(-Riesz^{2 * s} u)"])
    if rng.random() < 0.2:  # with end values, whose function the language cannot write
        values, inner, (a, b) = (signed(rng), signed(rng)), case.exact["u"], case.interval
        case.conditions = [f"u({t!r}) = {x}" for t, x in zip(case.interval, values, strict=True)]

        def exact(t: np.ndarray) -> np.ndarray:
            small = betainc(s, s, np.minimum(t - a, b - t) / (b - a))
            near, far = np.where(t - a < b - t, np.array([values]).T, np.array([values[::-1]]).T)
            return np.asarray(inner(t) + near + (far - near) * small)

        case.exact["u"], case.equations = exact, [f"{operator} = {force}"]
        return
    lead, reaction = coefficient(rng, end), random_reaction(rng, end, 2 * s, sign=1)
    case.equations.append(f"{lead}*{operator} + {reaction('u')} = {lead}*{force} + {reaction(u)}")


def two_sided_diffusion(rng: Random, case: Case, end: End) -> None:
    order = uniform(rng, 1.25, 1.97)
    b = order - 1 + (2 - order) * uniform(rng, 0.02, 0.98)
    weight = math.sin(math.pi * b) / (math.sin(math.pi * b) + math.sin(math.pi * (order - b)))
    u, slope, force = _both_ends(rng, case, order, b, weight, 1)
    rest, lead = round(2 - order, 2), coefficient(rng, end)
    operator = rng.choice(
        [
            f"({weight!r}*J^{rest} (u') + {1 - weight!r}*J_right^{rest} (u'))'",
            f"({weight!r}*RL^{order} u + {1 - weight!r}*RL_right^{order} u)",
        ]
    )
    reaction, speed = random_reaction(rng, end, order, sign=1), rng.choice([0, signed(rng, 0.2, 3)])
    speed *= end.length ** (1 - order)
    case.equations.append(
        f"-{lead}*{operator} + ({speed!r})*u' + {reaction('u')} = "
        f"{lead}*{force} + ({speed!r})*{slope} + {reaction(u)}"
    )


def tempered(rng: Random, case: Case, end: End) -> None:
    kind, order, rate = (
        rng.choice(["D", "RL"]),
        order_below(rng, 1, 2),
        uniform(rng, 0.2, 3) / end.length,
    )
    modes = [order - 1] * (order > 1) if kind == "RL" else [*range(math.ceil(order))]
    w = random_powers(rng, end, [*modes, order + uniform(rng, 0, 1), order + 2])
    case.exact["u"] = lambda t: np.exp(-rate * end.distance(t)) * w(t)
    exact = case.exact["u"]
    case.conditions += [f"u({t!r}) = {float(exact(np.array(t)))!r}" for t in (end.t, end.other.t)]
    del case.conditions[math.ceil(order) :]
    reaction, decay = random_reaction(rng, end, order), f"exp(-{rate!r}*{end.x})"
    case.equations.append(
        f"{decay}*{end.operator(kind, order)} (u/{decay}) + {reaction('u')} = "
        f"{decay}*{w.under(kind, order)} + {reaction(f'({decay}*{w})')}"
    )


def sequential(rng: Random, case: Case, end: End) -> None:
    """Langevin's form, or the variational one with its outer derivative from the other end."""
    inner, outer = uniform(rng, 0.65, 0.97), uniform(rng, 0.65, 0.97)
    start = random_powers(rng, end, [0])
    if rng.random() < 0.5:
        u, rate = (
            start + random_powers(rng, end, [inner, inner + outer + uniform(rng, -0.1, 1)]),
            signed(rng),
        )
        rate *= end.length**-inner
        operator = f"{end.operator('D', outer)} ({end.operator('D', inner)} u + ({rate!r})*u)"
        force = str((u.under("D", inner) + rate * u).under("D", outer))
    else:
        shape, stiffness = (
            Polynomial([signed(rng) for _ in range(3)]),
            Polynomial([1, uniform(rng, -0.5, 1)]),
        )
        u = start + Powers.of(shape, end).under("J", inner)
        operator = (
            f"{end.other.operator('RL', outer)} "
            f"({Powers.of(stiffness, end)}*{end.operator('D', inner)} u)"
        )
        force = str(Powers.of(shape * stiffness, end.other).under("RL", outer))
    case.exact["u"], reaction = u, random_reaction(rng, end, inner + outer)
    case.conditions += [f"u({t!r}) = {u.at(t)!r}" for t in case.interval]
    case.equations.append(f"{operator} + {reaction('u')} = {force} + {reaction(str(u))}")


def abel(rng: Random, case: Case, end: End) -> None:
    order = uniform(rng, 0.2, 1.5)
    u = case.exact["u"] = random_powers(rng, end, [0, uniform(rng, 0.3, 1), uniform(rng, 1, 3)])
    factor, reaction = 10 ** rng.uniform(-1, 1.5) / end.length**order, random_reaction(rng, end, 0)
    case.equations.append(
        f"u + {reaction('u')} + {factor!r}*{end.operator('J', order)} u = "
        f"{u} + {reaction(str(u))} + {factor * u.under('J', order)}"
    )


_MAKERS = [
    riemann_liouville,
    caputo_from_the_right,
    left_with_right,
    laplacian,
    two_sided_diffusion,
    tempered,
    sequential,
    abel,
]
KINDS = [maker.__name__.replace("_", "-") for maker in _MAKERS]


def kind_of(seed: int) -> str:
    return KINDS[seed % len(KINDS)]


def random_problem(seed: int) -> Case:
    rng = Random(seed)
    case = Case(seed, kind_of(seed), *tol_and_interval(rng))
    _MAKERS[seed % len(KINDS)](rng, case, End(case.interval, rng.random() < 0.5))
    return case
