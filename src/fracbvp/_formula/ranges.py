"""Typed lists of numbers, in which 0:1:0.1 stands for 0, 0.1, ..., 1."""

import math

from .._errors import InputError
from .formula import number

MAX_VALUES = 10_000
# A count of steps this near to a whole number is that number, with round-off.
_SLACK = 1e-9


def numbers(text: object) -> list[float]:
    """A number, or start:stop:step with the stop included."""
    if not isinstance(text, str) or ":" not in text:
        return [number(text)]
    if text.count(":") != 2:
        raise InputError(f"expected start:stop:step, as in 0:1:0.1, got {text!r}")
    start, stop, step = map(number, text.split(":"))
    steps = (stop - start) / step if step else -1.0
    if steps < 0:
        raise InputError(f"in {text}, the step {step:g} does not lead from {start:g} to {stop:g}")
    if steps >= MAX_VALUES:
        raise InputError(f"{text} holds more than {MAX_VALUES:,} values")
    if steps < 1 - _SLACK and start != stop:
        raise InputError(f"in {text}, the step is longer than the range: expected start:stop:step")
    # Round-off is cleared at the size of the ends, so that -0.3:0.3:0.1 holds 0 itself.
    decimals = 14 - math.ceil(math.log10(max(abs(start), abs(stop), abs(step))))
    inner = [round(start + k * step, decimals) + 0.0 for k in range(1, int(steps + _SLACK) + 1)]
    if inner and abs(steps - len(inner)) <= _SLACK:
        inner[-1] = stop
    return [start, *inner]
