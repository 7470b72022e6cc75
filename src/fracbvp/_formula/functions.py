"""What each operator and function of the language computes."""

import math
import operator
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import scipy  # it loads special on first use

from .._types import Function

CONSTANTS = {"pi": math.pi, "π": math.pi, "e": math.e}
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
MITTAG_LEFFLER = "mittag_leffler"
_ELEMENTARY = "sin cos tan sinh cosh tanh exp expm1 log log1p log2 log10 sqrt cbrt abs sign floor"
_INVERSE = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
_SPECIAL = ("gamma", "erf", "erfc")
_OF_ONE = {name: getattr(np, name) for name in (*_ELEMENTARY.split(), "ceil")}
_OF_ONE |= {f"a{name}": getattr(np, f"arc{name}") for name in _INVERSE}
# name: the numbers of arguments that it takes
ARGUMENTS: dict[str, tuple[int, ...]] = dict.fromkeys((*_OF_ONE, *_SPECIAL), (1,))
ARGUMENTS |= {"min": (2,), "max": (2,), "where": (3,), MITTAG_LEFFLER: (2, 3)}
# Their names in scipy.special.
_FROM_SCIPY = {"besselj": "jv", "bessely": "yv", "besseli": "iv", "besselk": "kv"}
# These are short for a formula in x, which shows their poles and jumps.
SHORT_FOR = {
    "sec": "1/cos(x)",
    "csc": "1/sin(x)",
    "cot": "cos(x)/sin(x)",
    "sech": "1/cosh(x)",
    "csch": "1/sinh(x)",
    "coth": "1/tanh(x)",
    "heaviside": "(1 + sign(x))/2",
}
ARGUMENTS |= dict.fromkeys(SHORT_FOR, (1,)) | {"hyp2f1": (4,)}
ARGUMENTS |= dict.fromkeys((*_FROM_SCIPY, "beta", "gammainc"), (2,))
_ALIASES = {"ln": "log", "Γ": "gamma"} | {f"arc{name}": f"a{name}" for name in _INVERSE}


def function_named(name: str) -> str | None:
    return name if name in ARGUMENTS else _ALIASES.get(name)


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    if isinstance(condition, float):
        return if_true if condition else if_false
    return np.where(condition != 0, if_true, if_false)


def _compared(signs: tuple[str, ...], *operands: Any) -> Any:
    """True is 1 and false is 0, so that sums of comparisons count."""
    pairs = zip(signs, pairwise(operands), strict=True)
    return math.prod((COMPARISONS[sign](*pair) for sign, pair in pairs), start=np.float64(1))


def _gamma(x: Any) -> Any:
    """Mostly of a constant, for which SciPy's import would take longer than the solve."""
    if isinstance(x, float) and 1e-300 < x < 171:
        return np.float64(math.gamma(x))
    return scipy.special.gamma(x)


# Python's operators are many times faster than NumPy's functions on one np.float64.
_OPERATIONS: dict[str, Function] = _OF_ONE | {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "neg": operator.neg,
    "and": lambda p, q: np.logical_and(p, q) * 1.0,
    "or": lambda p, q: np.logical_or(p, q) * 1.0,
    "not": lambda p: np.logical_not(p) * 1.0,
    "min": np.minimum,
    "max": np.maximum,
    "where": _where,
    "gamma": _gamma,
    "hypot": np.hypot,  # not in the language
}
# These act on whole functions, so they are never worked out from their operands' values.
NONLOCAL = ("D", "derivative", "J", "integral", "kernel", "at", "deviated", "bounded")
LAPLACIAN, HILFER = "(-Delta)", "Hilfer"
# With a clock psi, a typed D is no prime even at a whole order.
D_PSI = "D_psi"
# As each is typed: what it is, in words.
OPERATORS = {
    "D": "Caputo, from the left",
    "D_right": "Caputo, from the right",
    "RL": "Riemann-Liouville, from the left",
    "RL_right": "Riemann-Liouville, from the right",
    "J": "Riemann-Liouville integral, from the left",
    "J_right": "Riemann-Liouville integral, from the right",
    LAPLACIAN: "integral (not spectral) fractional Laplacian, from both sides",
    "Riesz": "Riesz, from both sides",
    HILFER: "Hilfer, from the left",
}


def operation(op: str, value: Any) -> Function:
    """It takes and gives arrays or np.float64: Python's own floats would raise on 1/0."""
    if op in _OPERATIONS:
        return _OPERATIONS[op]
    if op == "compare":
        return partial(_compared, value)
    if op == "call":
        return value
    # Few formulas need the rest, and they are slow to import.
    if op == MITTAG_LEFFLER:
        from .mittag_leffler import mittag_leffler

        return partial(mittag_leffler, derivative=value)
    if op == "polygamma":
        return lambda x: scipy.special.polygamma(value, x)[()]
    return getattr(scipy.special, _FROM_SCIPY.get(op, op))
