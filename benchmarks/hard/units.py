"""Mild problems in extreme units. The error is relative to each function's own size."""

from collections.abc import Mapping
from dataclasses import replace
from math import gamma
from typing import Any

import numpy as np

from .critical import bratu_solutions, closest
from .jumps import two_materials
from .known import (
    Family,
    Function,
    Known,
    Random,
    Scalar,
    any_order,
    decades,
    one_of,
    value,
    with_solution,
)
from .poles import michaelis_menten
from .singular import liouville


def _unit(rng: Random) -> float:
    return one_of(rng, 1e-15, 1e15, decades(rng, -15, -3), decades(rng, -15, 15))


def _monotone(rng: Random) -> Known:
    """Half of these come with a correct f_y, which must be accepted."""
    alpha2, alpha1 = any_order(rng), one_of(rng, 1.0, rng.uniform(0.1, 1))
    p, k, drag = one_of(rng, 3, alpha2, rng.uniform(2, 4)), decades(rng, -1, 1), rng.uniform(0, 1)
    c1, c2 = (gamma(p + 1) / gamma(p + 1 - order) for order in (alpha1, alpha2))

    def f(t: Any, y: Any, w: Any) -> Any:
        forcing = c2 * t ** (p - alpha2) + drag * c1 * t ** (p - alpha1)
        return k * (np.sinh(y) - np.sinh(t**p)) - drag * w + forcing

    f_y = one_of(rng, None, lambda t, y, w: k * np.cosh(y))
    left = one_of(rng, (0, 1, 0), (1, -1 / (alpha2 - 1), 0))
    right = one_of(rng, value(1), (1, 1, 1 + p))
    orders: dict[str, Any] = {"alpha2": alpha2, "alpha1": alpha1}
    return with_solution(f, lambda t: t**p, left=left, right=right, f_y=f_y, **orders)


def _bratu(rng: Random) -> Known:
    """Nothing but f tells the size of this solution."""
    lam = rng.uniform(0.5, 3.3)
    statement = Scalar(lambda t, y, w: -lam * np.exp(y), value(0), value(0))
    return Known(statement, nearest=closest(bratu_solutions(lam)))


def rescaled(rng: Random) -> Known:
    known = one_of(
        rng, *[_monotone] * 3, _bratu, _bratu, michaelis_menten, liouville, two_materials
    )(rng)
    old, exact, nearest = known.statement, known.exact, known.nearest
    assert isinstance(old, Scalar)
    assert not isinstance(exact, Mapping)
    size, span = one_of(rng, (_unit(rng), 1.0), (1.0, _unit(rng)), (_unit(rng), _unit(rng)))

    def in_units(f: Function, factor: float) -> Function:
        w_unit = size / span**old.alpha1
        return lambda t, y, w: factor / span**old.alpha2 * f(t / span, y / size, w / w_unit)

    def stretched(y: Function) -> Function:
        return lambda t: size * y(t / span)

    left, right = ((a, b * span, gamma * size) for a, b, gamma in (old.left, old.right))
    f, f_y = in_units(old.f, size), old.f_y and in_units(old.f_y, 1)
    return Known(
        replace(old, f=f, f_y=f_y, left=left, right=right, interval=(0.0, span)),
        exact and stretched(exact),
        nearest and (lambda found: stretched(nearest(lambda t: found(t * span) / size))),
        [span * t for t in known.marks],
        max(known.accuracy, 1e-13),
        relative=True,
    )


def unlike_functions(rng: Random) -> Known:
    """u/U = t^p and v/V = 1 + t^q; each equation may be in the units of either."""
    a, b = any_order(rng), one_of(rng, 1.0, rng.uniform(0.3, 1))
    p, q = one_of(rng, a, 3.0), one_of(rng, b, 2.0)
    U, V = one_of(rng, (1.0, _unit(rng)), (_unit(rng), 1.0), (_unit(rng), _unit(rng)))
    parameters = {"a": a, "b": b, "p": p, "q": q, "U": U, "V": V, "S": one_of(rng, U, V, 1.0)}
    parameters |= {"A": gamma(p + 1) / gamma(p + 1 - a), "B": gamma(q + 1) / gamma(q + 1 - b)}
    arguments = {
        "equations": [
            "S/U*D^a u = S*(sinh(u/U) - sinh(t^p) + (v/V - 1 - t^q)/3 + A*t^(p - a))",
            "D^b v + v = V*(1 + t^q + (tanh(u/U) - tanh(t^p))/3 + B*t^(q - b))",
        ],
        "conditions": ["u'(0) = 0", "u(1) = U", one_of(rng, "v(0) = V", "v(0) + v(1) = 3*V")],
        "parameters": parameters,
    }
    return Known(arguments, {"u": lambda t: U * t**p, "v": lambda t: V * (1 + t**q)}, relative=True)


def units(typed: bool) -> list[Family]:
    return [rescaled, rescaled, unlike_functions] if typed else [rescaled]
