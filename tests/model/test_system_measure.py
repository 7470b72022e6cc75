"""Typed measures of a solution."""

import math
import re

import numpy as np
import pytest

from fracbvp import Solution
from fracbvp._model.measure import measure_of
from fracbvp._model.system import System

SYSTEM = System(["u' = v", "D^0.5 v = k"], "u(0) = v(0) = 0", (0, 4), {"k": 1})


class Power:
    def __init__(self, order):
        self.order = order

    def grid(self):
        return np.linspace(0, 4, 9)

    def derivative(self, t, order):
        p = self.order
        return math.gamma(p + 1) / math.gamma(p + 1 - order) * t ** (p - order)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("k", 3),
        ("max|v|", 2),
        ("max(abs( u ))", 8),
        ("max(u(k), v(1)) + u'(4)", 3**1.5 + 3),
        ("D^0.5 v(1)", math.gamma(1.5)),
        ("integral(t*v)", 4**2.5 / 2.5),
        ("integral(1/v)", 4),
        ("integral(u/integral(u))", 1),
        ("J^0.3 v(2)", math.gamma(1.5) / math.gamma(1.8) * 2**0.8),
        ("J^2.5 (u*v)(4)", 2 / math.gamma(5.5) * 4**4.5),
    ],
)
def test_values(text, expected):
    solution = Solution(SYSTEM, "", {"u": Power(1.5), "v": Power(0.5)}, [], 0, {"k": 3})
    tol = 1e-7 if "1/v" in text else 1e-11
    assert measure_of(SYSTEM, text)(solution) == pytest.approx(expected, rel=tol)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("w(1)", "unknown function 'w'"),
        ("max|w|", "unknown function 'w'"),
        ("u(5)", "outside the interval"),
        ("v'(1)", "of order at most 0.5"),
        ("integral(J^0.5 u)", "inside another integral"),
    ],
)
def test_a_bad_measure_is_refused_at_once(text, cause):
    with pytest.raises(ValueError, match="measure: .*" + re.escape(cause)):
        measure_of(SYSTEM, text)
