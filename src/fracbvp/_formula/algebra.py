"""Building trees with their constant parts worked out, and reading their structure."""

import math
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from .functions import NONLOCAL, operation
from .tree import Node, folded, literal, walk

ZERO, ONE = literal(0), literal(1)


def computed(op: str, value: Any, operands: Iterable[float]) -> float:
    with np.errstate(all="ignore"):
        return float(operation(op, value)(*map(np.float64, operands)))


def build(op: str, *args: Node, value: Any = None) -> Node:
    if op not in NONLOCAL and all(operand.op == "number" for operand in args):
        return literal(computed(op, value, [operand.value for operand in args]))
    return _shortcut(op, args[0], args[-1], args) or Node(op, args, value)


def _shortcut(op: str, p: Node, q: Node, args: Sequence[Node]) -> Node | None:
    match op:
        case "+" | "-" if q.is_number(0):
            return p
        case "+" | "-" if p.is_number(0):
            return q if op == "+" else build("neg", q)
        case "*" if q.is_number(0):
            return ZERO
        case "*" | "/" if p.is_number(0):
            return ZERO
        case "*" | "/" | "^" if q.is_number(1):
            return p
        case "*" if p.is_number(1):
            return q
        case "^" if q.is_number(0):
            return ONE
        case "neg" if p.op == "neg":
            return p.args[0]
        case "where" if p.op == "number":
            return args[1] if p.value else q
        case "where" if q.is_number(0) and args[1].is_number(0):
            return ZERO
    return None


def rewritten(roots: Sequence[Node], replacement: Callable[[Node], Node | None]) -> list[Node]:
    """Simplified, after replacing each outermost part for which there is a replacement."""
    results: dict[Node, Node] = {}

    def replaced(node: Node) -> bool:
        if new := replacement(node):
            results[node] = new
        return new is not None

    for node in walk(roots, replaced):
        if node not in results:
            args = [results[operand] for operand in node.args]
            results[node] = build(node.op, *args, value=node.value) if args else node
    return [results[root] for root in roots]


def substituted(roots: Sequence[Node], names: Mapping[Any, Node]) -> list[Node]:
    return rewritten(roots, lambda node: names.get(node.value) if node.op == "name" else None)


class Degrees(NamedTuple):
    """The lowest and highest degree among a polynomial's terms. Zero has no terms."""

    lowest: float
    highest: float


_OF_ZERO, _OF_CONSTANT = Degrees(math.inf, 0), Degrees(0, 0)
_NOT_POLYNOMIAL = Degrees(0, math.inf)


def degrees(root: Node, is_unknown: Callable[[Node], bool]) -> Degrees:
    def visit(node: Node, parts: list[Degrees]) -> Degrees:
        if is_unknown(node):
            return Degrees(1, 1)
        if node.op == "*":
            return Degrees(parts[0].lowest + parts[1].lowest, parts[0].highest + parts[1].highest)
        if node.op == "^" and parts[0].highest and _is_count(node.args[1]):
            return Degrees(*(degree * node.args[1].value for degree in parts[0]))
        linear = _LINEAR_IN.get(node.op, ())
        if any(part.highest for index, part in enumerate(parts) if index not in linear):
            return _NOT_POLYNOMIAL
        if not linear:
            return _OF_ZERO if node.is_number(0) else _OF_CONSTANT
        return Degrees(min(parts[i].lowest for i in linear), max(parts[i].highest for i in linear))

    return folded([root], visit)[root]


# op: the operands in which it is linear
_LINEAR_IN = {"+": (0, 1), "-": (0, 1), "where": (1, 2), "J": (1,), "derivative": (1,)}
_LINEAR_IN |= dict.fromkeys(("neg", "/", "integral", "kernel", "at", "deviated", "bounded"), (0,))


def summands(root: Node) -> list[Node]:
    """Without their signs."""
    sums = ("+", "-", "neg", "=")
    return [node for node in walk([root], lambda node: node.op not in sums) if node.op not in sums]


def factors(root: Node) -> list[Node]:
    """The parts that make it vanish where they do: bases, and not their powers."""
    found, pending = [], [root]
    while pending:
        node = pending.pop()
        if node.op == "*":
            pending += node.args
        elif node.op in ("neg", "/", "abs", "sqrt", "cbrt"):
            pending.append(node.args[0])
        elif node.op == "^":
            pending += [] if _is_negative(node.args[1]) else [node.args[0]]
        elif node.op not in ("number", "exp", "cosh"):
            found.append(node)
    return found


def divisors(node: Node) -> list[Node]:
    """The parts at whose zeros this one operation has a pole."""
    if node.op == "/":
        return factors(node.args[1])
    if node.op == "^" and _is_negative(node.args[1]):
        return factors(node.args[0])
    return [build("cos", *node.args)] if node.op == "tan" else []


def _is_count(node: Node) -> bool:
    return node.op == "number" and node.value > 0 and node.value.is_integer()


def _is_negative(node: Node) -> bool:
    return node.op == "number" and node.value < 0


def is_affine(root: Node, names: Container[Any]) -> bool:
    """In these names, with coefficients that may hold any others."""
    polynomial = degrees(root, lambda node: node.op == "name" and node.value in names).highest <= 1
    return polynomial and not any(node.op in ("where", *NONLOCAL) for node in walk([root]))


class Line(NamedTuple):
    slope: float
    intercept: float


def lines(roots: Iterable[Node], variable: Any) -> dict[Node, Line | None]:
    """For every node, its coefficients if it is affine in the variable and holds no other name."""

    def visit(node: Node, parts: list[Line | None]) -> Line | None:
        if node.op == "number":
            return Line(0.0, node.value)
        if node.op == "name":
            return Line(1.0, 0.0) if node.value == variable else None
        if not parts or (p := parts[0]) is None or (q := parts[-1]) is None:
            return None
        match node.op:
            case "neg":
                return Line(-p.slope, -p.intercept)
            case "+":
                return Line(p.slope + q.slope, p.intercept + q.intercept)
            case "-":
                return Line(p.slope - q.slope, p.intercept - q.intercept)
            case "*" if not (p.slope and q.slope):
                slope = p.slope * q.intercept + q.slope * p.intercept
                return Line(slope, p.intercept * q.intercept)
            case "/" if q.intercept and not q.slope:
                return Line(p.slope / q.intercept, p.intercept / q.intercept)
        return None

    return folded(roots, visit)
