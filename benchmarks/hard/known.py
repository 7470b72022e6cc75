"""A problem together with what is known of its solution, and ways to vary one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

import fracbvp

from .typed import Typed, derivative, text_of

Function = Callable[..., Any]
Random = np.random.Generator
End = tuple[float, float, float]  # a*y + b*y' = gamma
T = TypeVar("T")

FLAT: End = (0, 1, 0)


@dataclass(frozen=True)
class Scalar:
    """lead * D^alpha2 y = f(t, y, D^alpha1 y)."""

    f: Function
    left: End
    right: End
    alpha2: float = 2.0
    alpha1: float = 1.0
    interval: tuple[float, float] = (0.0, 1.0)
    lead: float = 1.0
    f_y: Function | None = None
    typed: str = ""  # f as a formula, where Python has no such spelling

    def problem(self) -> fracbvp.Problem:
        def divided(f: Function) -> Function:
            return f if self.lead == 1 else lambda t, y, w: f(t, y, w) / self.lead

        return fracbvp.Problem(
            divided(self.f),
            f_y=self.f_y and divided(self.f_y),
            alpha2=self.alpha2,
            alpha1=self.alpha1,
            interval=self.interval,
            left=fracbvp.Robin(*self.left),
            right=fracbvp.Robin(*self.right),
        )

    def system_arguments(self) -> dict[str, Any]:
        lead = "" if self.lead == 1 else f"{text_of(self.lead)}*"
        highest = "y''" if self.alpha2 == 2 else f"D^{self.alpha2!r} y"
        f = self.typed or text_of(self.f(Typed("t"), Typed("y"), derivative(self.alpha1)))
        return {
            "equations": [f"{lead}{highest} = {f}"],
            "conditions": list(map(_typed_end, (self.left, self.right), self.interval)),
            "interval": self.interval,
        }


def _typed_end(end: End, point: float) -> str:
    terms = [
        ("" if factor == 1 else f"{text_of(factor)}*") + f"{name}({point!r})"
        for factor, name in zip(end, ("y", "y'"), strict=False)
        if factor
    ]
    return f"{' + '.join(terms).replace('+ -', '- ')} = {text_of(end[2])}"


@dataclass(frozen=True)
class Known:
    """With neither ``exact`` nor ``nearest``, the problem has no solution."""

    statement: Scalar | dict[str, Any]  # or the arguments of a System
    exact: Function | Mapping[str, Function] | None = None
    nearest: Callable[[Any], Function] | None = None  # of several solutions, to a computed one
    marks: Sequence[float] = ()  # inner points around which the error is probed closely
    accuracy: float = 1e-14  # of the reference, on the scale of the error
    relative: bool = False  # the error is over max|y|, not over max(1, max|y|)


Family = Callable[[Random], Known]


def value(gamma: float) -> End:
    return (1, 0, float(gamma))


def slope(gamma: float) -> End:
    return (0, 1, float(gamma))


def with_solution(
    f: Function, exact: Function, marks: Sequence[float] = (), accuracy: float = 1e-14, **rest: Any
) -> Known:
    """An end that is not given gets the solution's value there."""
    a, b = np.array(rest.get("interval", (0.0, 1.0)))
    ends: dict[str, Any] = {"left": value(exact(a)), "right": value(exact(b))}
    return Known(Scalar(f, **ends | rest), exact, marks=marks, accuracy=accuracy)


def either_way(rng: Random, known: Known) -> Known:
    """Half the time the mirror image, t -> 1 - t, of a problem of order 2 on [0, 1]."""
    old, exact = known.statement, known.exact
    assert isinstance(old, Scalar)
    assert not isinstance(exact, Mapping)
    if rng.random() < 0.5 or old.alpha2 != 2:
        return known
    left, right = ((a, -b, gamma) for a, b, gamma in (old.right, old.left))
    new = replace(old, f=lambda t, y, w: old.f(1 - t, y, -w), left=left, right=right)
    mirrored = exact and (lambda t: exact(1 - t))
    return replace(known, statement=new, exact=mirrored, marks=[1 - t for t in known.marks])


def decades(rng: Random, low: float, high: float) -> float:
    return float(10 ** rng.uniform(low, high))


def one_of(rng: Random, *choices: T) -> T:
    return choices[rng.integers(len(choices))]


def any_order(rng: Random) -> float:
    return one_of(rng, 2.0, rng.uniform(1.1, 2), rng.uniform(1.5, 2))


def after(t: Any, point: float) -> Any:
    return np.maximum(t - point, 0)
