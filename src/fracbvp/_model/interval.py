"""A system's interval: typed with formulas, a half-line, or a half-line that has been cut off."""

import math
from collections.abc import Sequence
from typing import Any

from .._checks import is_sequence
from .._errors import InputError, located
from .._formula.typography import name_among
from .parameters import Parameters
from .problem import _checked_interval

_INFINITE = ("inf", "+inf", ".inf", "∞", "infinity")


class _Typed(tuple[float, float]):
    """The ends as numbers. It keeps their formulas, so that they follow replaced parameters."""

    typed: Sequence[Any]


class Cut(_Typed):
    """Its right end stands for infinity."""


def read_interval(given: Any, parameters: Parameters) -> tuple[tuple[float, float], set[str]]:
    """With the parameters that it depends on."""
    typed = getattr(given, "typed", given)
    if not is_sequence(typed) or len(typed) != 2:
        return _checked_interval(typed), set()

    def is_infinite(end: Any, sign: str = "") -> bool:
        if not isinstance(end, str):
            return isinstance(end, float) and end == float(f"{sign}inf")
        word = end.strip().removeprefix(sign)
        signed = end.strip().startswith(sign)
        return signed and word.lower() in _INFINITE and not name_among(word, parameters.values)

    if is_infinite(typed[0], "-"):
        raise InputError(
            "interval: only the right end may be infinite. Reflect the variable, or on the whole "
            "line use a symmetry or give each half a function of its own"
        )
    finite = typed[: 2 - is_infinite(typed[1])]
    with located("interval"):
        trees = [parameters.read(end) for end in finite if isinstance(end, str)]
        ends = [parameters.value(end) if isinstance(end, str) else end for end in finite]
    if len(ends) == 2:
        interval = _checked_interval(ends)
    else:
        start = ends[0]
        beyond = 2 * abs(start) + 1 if isinstance(start, float | int) else 1
        interval = _checked_interval([start, beyond])[0], math.inf
    if not (trees or isinstance(given, Cut)):
        return interval, set()
    interval = (Cut if isinstance(given, Cut) else _Typed)(interval)
    interval.typed = (*finite, math.inf)[:2]
    return interval, parameters.used_by(trees)
