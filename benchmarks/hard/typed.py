"""Turns a Python function into a formula by calling it on text, so that both forms of a problem
come from one definition.
"""

from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

# How tightly a piece of text holds together.
SUM, PRODUCT, POWER, ATOM = range(4)
# ufunc: (template, binding of the result, least binding of each operand)
_OPERATORS = {
    "add": ("{} + {}", SUM, (SUM, PRODUCT)),
    "subtract": ("{} - {}", SUM, (SUM, PRODUCT)),
    "negative": ("-{}", SUM, (PRODUCT,)),
    "multiply": ("{}*{}", PRODUCT, (PRODUCT, POWER)),
    "divide": ("{}/{}", PRODUCT, (PRODUCT, POWER)),
    "power": ("{}^{}", POWER, (ATOM, ATOM)),
    "less": ("({} < {})", ATOM, (SUM, SUM)),
    "greater": ("({} > {})", ATOM, (SUM, SUM)),
    "absolute": ("abs({})", ATOM, (SUM,)),
    "maximum": ("max({}, {})", ATOM, (SUM, SUM)),
}


class Typed(NDArrayOperatorsMixin):
    def __init__(self, text: str, binding: int = ATOM) -> None:
        self.text, self.binding = text, binding

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **_: Any) -> "Typed":
        call = (ufunc.__name__ + "({})", ATOM, (SUM,))
        template, binding, least = _OPERATORS.get(ufunc.__name__, call)
        return Typed(template.format(*map(text_of, operands, least)), binding)


def text_of(operand: Any, least_binding: int = SUM) -> str:
    if not isinstance(operand, Typed):
        number = operand if isinstance(operand, int) else float(operand)
        operand = Typed(repr(number), SUM if number < 0 else ATOM)
    return operand.text if operand.binding >= least_binding else f"({operand.text})"


def derivative(order: float) -> Typed:
    if order in (1, 2):
        return Typed("y" + "'" * int(order))
    # Inside brackets, so that no product or quotient around it has two readings.
    return Typed(f"(D^{order!r} y)")
