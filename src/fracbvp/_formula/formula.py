"""Formulas. They are parsed, checked against a whitelist and interpreted: never run as code."""

import ast
import keyword
import math
import re
import unicodedata
import warnings
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np

from .._errors import InputError, shortened, unknown
from .._types import Function
from .typography import check_commas, with_plain_symbols

MAX_LENGTH, MAX_DEPTH = 2000, 100


def _special(name: str) -> Function:
    def function(x: Any) -> Any:
        from scipy import special  # few formulas need it, and it is slow to import

        return getattr(special, name)(x)

    return function


def _where(condition: Any, if_true: Any, if_false: Any) -> Any:
    return np.where(condition != 0, if_true, if_false)[()]


def _as_number(test: Function) -> Function:
    """True is 1 and false is 0, so that sums of comparisons count."""
    return lambda *operands: test(*operands) * 1.0


_ELEMENTARY = "sin cos tan sinh cosh tanh exp expm1 log log1p log2 log10 sqrt cbrt abs sign floor"
_INVERSE = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
# name: (function, number of arguments)
FUNCTIONS: dict[str, tuple[Function, int]] = {
    **{name: (getattr(np, name), 1) for name in (*_ELEMENTARY.split(), "ceil")},
    **{arc + name: (getattr(np, f"arc{name}"), 1) for name in _INVERSE for arc in ("a", "arc")},
    **{name: (_special(name), 1) for name in ("gamma", "erf", "erfc")},
    "ln": (np.log, 1),
    "min": (np.minimum, 2),
    "max": (np.maximum, 2),
    "where": (_where, 3),
}
MITTAG_LEFFLER = "mittag_leffler"
CONSTANTS = {"pi": math.pi, "π": math.pi, "e": math.e}
_OPERATORS: dict[type, Function] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
    ast.Lt: _as_number(np.less),
    ast.LtE: _as_number(np.less_equal),
    ast.Gt: _as_number(np.greater),
    ast.GtE: _as_number(np.greater_equal),
    ast.Eq: _as_number(np.equal),
    ast.NotEq: _as_number(np.not_equal),
    ast.And: _as_number(np.logical_and),
    ast.Or: _as_number(np.logical_or),
    ast.Not: _as_number(np.logical_not),
}
_NUMBER = r"(?<![\w.])(?>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_CONNECTIVES = "(?:if|else|and|or|not)"
# Python reserves the name that the field likes best for a parameter.
_LAMBDA_STAND_IN = "__lambda__"

# A number, or a function of the tuple of variables.
Term = float | Callable[[Sequence[Any]], Any]


class Formula:
    def __init__(self, text: object) -> None:
        if not isinstance(text, str):
            got = "nothing" if text is None else shortened(text)
            raise InputError(f"expected a number or a formula, got {got}")
        self._tree = _parsed(text)

    def names(self) -> set[str]:
        return {_name(node) for node in ast.walk(self._tree) if isinstance(node, ast.Name)}

    def value(self, constants: Mapping[str, float]) -> float:
        term = _Interpreter((), constants).run(self._tree)
        assert isinstance(term, float)
        return term

    def function(self, variables: Sequence[str], constants: Mapping[str, float]) -> Function:
        """It takes floats or arrays, and gives NaN where it is undefined."""
        term = _Interpreter(variables, constants).run(self._tree)
        if isinstance(term, float):
            return lambda *values: np.full(np.shape(values[0]), term)[()]
        return lambda *values: term(values)


def number(text: object) -> float:
    """A typed number, such as ``1e-5`` or ``3/2``."""
    return Formula(text).value({})


def checked_name(name: str) -> str:
    """A name for a constant, spelled as the parser will read it."""
    name = unicodedata.normalize("NFKC", name)
    if not name.isidentifier() or (keyword.iskeyword(name) and name != "lambda"):
        raise InputError(f"{shortened(name)} is not a name that a formula can use")
    return name


def _parsed(typed: str) -> ast.expr:
    if len(typed) > MAX_LENGTH:
        raise InputError(f"the formula is longer than {MAX_LENGTH} characters")
    text, quoted = with_plain_symbols(typed), shortened(typed.strip())
    if not text:
        raise InputError("expected a number or a formula, got nothing")
    if stray := re.search(r"[^\w\s.,+\-*/()<>=!]", text):
        hint = " (for y', set alpha1 to 1 and write w)" if stray[0] in "'\u2019\u2032" else ""
        raise InputError(f"{stray[0]!r} is not allowed in a formula{hint}: {quoted}")
    if text.count("(") != text.count(")"):
        raise InputError(
            f"the brackets do not match in {quoted}. In a list, quote a formula that holds a comma"
        )
    check_commas(text)
    juxtaposed = rf"({_NUMBER}|\)) ?(?!{_CONNECTIVES}\b)([^\W\d]\w*|\()"
    if found := re.search(juxtaposed, text):
        raise InputError(f"a * is missing in {quoted}: write {found[1]}*{found[2]}")
    text = re.sub(r"\blambda\b", _LAMBDA_STAND_IN, text)
    text = re.sub(r"(?<![\w.])0+(?=\d)", "", text)  # Python refuses 05
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval").body
    except (SyntaxError, RecursionError, MemoryError) as error:
        if not isinstance(error, SyntaxError) or "nested" in error.msg:
            raise _too_deep() from None
        raise InputError(
            f"{quoted} is not a number or a formula. Is an operator such as * missing, or extra?"
        ) from None
    return tree


def _too_deep() -> InputError:
    return InputError(f"the formula is more than {MAX_DEPTH} operations deep")


def _name(node: ast.Name) -> str:
    return "lambda" if node.id == _LAMBDA_STAND_IN else node.id


def _shown(node: ast.AST) -> str:
    try:
        return shortened(ast.unparse(node).replace(_LAMBDA_STAND_IN, "lambda"))
    except RecursionError:
        raise _too_deep() from None


class _Interpreter:
    """Turns the tree into nested NumPy calls. Constant parts are worked out at once, in floats."""

    def __init__(self, variables: Sequence[str], constants: Mapping[str, float]) -> None:
        self._variables, self._constants = list(variables), CONSTANTS | dict(constants)
        self._depth = 0

    def run(self, tree: ast.expr) -> Term:
        with np.errstate(all="ignore"):
            return self._term(tree)

    def _term(self, node: ast.expr) -> Term:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise _too_deep()
        term = self._translated(node)
        self._depth -= 1
        if isinstance(term, float) and not math.isfinite(term):
            raise InputError(f"{_shown(node)} is undefined or too large")
        return term

    def _translated(self, node: ast.expr) -> Term:
        match node:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                return float(str(value))  # by way of text, a huge integer is inf and no error
            case ast.Name():
                return self._named(_name(node))
            case ast.UnaryOp(op=op, operand=operand) if type(op) in _OPERATORS:
                return _applied(_OPERATORS[type(op)], self._term(operand))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _OPERATORS:
                return _applied(_OPERATORS[type(op)], self._term(left), self._term(right))
            case ast.BoolOp(op=op, values=values):
                return _chained(_OPERATORS[type(op)], [self._term(value) for value in values])
            case ast.Compare(ops=ops) if all(type(op) in _OPERATORS for op in ops):
                return _compared(ops, [self._term(x) for x in (node.left, *node.comparators)])
            case ast.IfExp(test=test, body=body, orelse=orelse):
                return _applied(_where, *map(self._term, (test, body, orelse)))
            case ast.Call(func=ast.Name() as name, args=arguments, keywords=[]):
                return self._called(_name(name), [self._term(argument) for argument in arguments])
            case ast.Tuple():
                raise InputError(
                    f"a comma stands outside a function in {_shown(node)}. Write decimals with a "
                    "point and no thousands separator, and lists in [brackets]"
                )
        raise InputError(f"{_shown(node)} is not allowed in a formula")

    def _named(self, name: str) -> Term:
        if name in self._variables:
            index = self._variables.index(name)
            return lambda values: values[index]
        if name in self._constants:
            return float(self._constants[name])
        if name in FUNCTIONS or name == MITTAG_LEFFLER:
            raise InputError(f"{name} is a function: write {name}(...)")
        raise unknown("name", name, [*self._variables, *self._constants])

    def _called(self, name: str, arguments: list[Term]) -> Term:
        if name == MITTAG_LEFFLER:
            from .mittag_leffler import mittag_leffler  # as slow to import as scipy.special

            orders = [order for order in arguments[:-1] if isinstance(order, float)]
            if len(arguments) not in (2, 3) or len(orders) != len(arguments) - 1:
                raise InputError(f"{name} takes (alpha, z) or (alpha, beta, z), with fixed orders")
            return _applied(mittag_leffler(*orders), arguments[-1])
        if name not in FUNCTIONS:
            if name in self._variables or name in self._constants:
                raise InputError(f"{name} is not a function: write {name} alone, or {name}*(...)")
            raise unknown("function", name, [*FUNCTIONS, MITTAG_LEFFLER])
        function, expected = FUNCTIONS[name]
        if len(arguments) != expected:
            raise InputError(
                f"{name} takes {expected} argument(s), got {len(arguments)}. Write decimals with "
                "a point, not a comma"
            )
        return _applied(function, *arguments)


def _applied(function: Function, *terms: Term) -> Term:
    if all(isinstance(term, float) for term in terms):
        return float(function(*terms))
    return lambda values: function(*[x if isinstance(x, float) else x(values) for x in terms])


def _chained(function: Function, terms: list[Term]) -> Term:
    return _applied(lambda *operands: reduce(function, operands), *terms)


def _compared(ops: Sequence[ast.cmpop], terms: list[Term]) -> Term:
    """``a < b < c``. Each operand is evaluated once, or nested chains take exponential time."""

    def all_hold(*operands: Any) -> Any:
        pairs = zip(ops, pairwise(operands), strict=True)
        return math.prod(_OPERATORS[type(op)](*pair) for op, pair in pairs)

    return _applied(all_hold, *terms)
