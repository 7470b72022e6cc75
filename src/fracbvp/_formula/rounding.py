"""The rounding error of a formula, and a way to avoid it beside a point where a part vanishes.

Running error analysis (Higham, Accuracy and Stability of Numerical Algorithms, 2002, section 3.3)
follows the evaluation: each operation passes on its operands' errors, times its slopes, and adds
one of its own. So it sees cancellation, which the slope of the whole formula does not. Independent
errors are added in squares.
"""

from collections.abc import Container, Hashable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from .._types import EPS
from .algebra import ZERO, build, divisors, factors, is_affine, lines, rewritten, substituted
from .derivative import STEPS, chosen, derivative, partial_derivative
from .program import Program
from .tree import IMAGINARY, Node, folded, literal, names_in, symbol, walk

_EXACT = ("neg", "abs")
# A zero this many rounding errors from an anchor is at the anchor.
_SAME = 8 * EPS


def rounding_errors(roots: Sequence[Node], rounded: Container[Any] = ()) -> list[Node]:
    """For each tree, its error in units of the round-off. Only the ``rounded`` names have one."""

    def visit(node: Node, errors: list[Node]) -> Node:
        if not node.args:
            return node if node.op == "name" and node.value in rounded else ZERO
        if node.op in STEPS:
            return ZERO
        if isinstance(node.value, NearZero):
            return node
        if node.op in _EXACT:
            return errors[0]
        if node.op in ("where", "min", "max"):
            return chosen(node, errors)
        passed_on = [
            error if node.op in ("+", "-") else build("*", partial_derivative(node, index), error)
            for index, error in enumerate(errors)
            if not error.is_number(0)
        ]
        return reduce(lambda p, q: build("hypot", p, q), passed_on, node)

    results = folded(roots, visit)
    return [results[root] for root in roots]


def exact_near_zeros(
    roots: Sequence[Node], names: tuple[Hashable, Hashable, Hashable], span: tuple[float, float]
) -> list[Node]:
    """The trees, in which parts such as 1 - t and sin(pi*t) keep their digits near their zeros.

    The names are those of t, of an anchor and of the offset t - anchor, which is exact.
    """
    t, anchor, offset = names
    straight, (a, b) = lines(roots, t), span
    singular = _singular_parts_of(roots)

    def exact(node: Node) -> Node | None:
        if line := straight[node]:
            zero = -line.intercept / line.slope if line.slope else 0.0
            slack = _SAME * abs(zero)
            if not (zero and a - slack <= zero <= b + slack):
                return None
            gap = build("-", symbol(anchor), literal(zero))
            apart = build("compare", build("abs", gap), literal(slack), value=(">",))
            distance = build("+", build("*", apart, gap), symbol(offset))
            return build("*", literal(line.slope), distance)
        if node in singular and names_in(node) == {t}:
            return Node("call", tuple(map(symbol, names)), NearZero.of(node, t))
        return None

    return rewritten(roots, exact)


def exact_in_kernel(
    roots: Sequence[Node], t: Sequence[Hashable], s: Sequence[Hashable]
) -> list[Node]:
    """Likewise in two variables, so that t - s keeps its digits on the diagonal.

    t has the three names above. So has s, and a fourth for a step beyond that anchor and offset.
    """
    singular, moving, step = _singular_parts_of(roots), (t[0], s[0]), symbol(s[3])

    def exact(node: Node) -> Node | None:
        names = names_in(node)
        if not node.args or names.isdisjoint(moving):
            return None
        if is_affine(node, moving) and IMAGINARY not in names:
            slopes = [derivative(node, name) for name in moving]
            parts = [
                build("*", slope, symbol(own[k]))
                for k in (1, 2)
                for slope, own in zip(slopes, (t, s), strict=True)
            ]
            rest = substituted([node], dict.fromkeys(moving, ZERO))
            return build(
                "+", Node("call", (*rest, *parts), _cancelled), build("*", slopes[1], step)
            )
        if node in singular and s[0] in names and IMAGINARY not in names:
            others = sorted(names - {s[0]}, key=str)
            origin, way = build("+", symbol(s[1]), symbol(s[2])), step
            if t[0] in names:  # it may vanish on the diagonal
                origin, (way,) = (
                    symbol(t[0]),
                    rewritten([build("-", symbol(s[0]), symbol(t[0]))], exact),
                )
            arguments = symbol(s[0]), origin, way, *map(symbol, others)
            return Node("call", arguments, NearZero.of(node, s[0], *others))
        return None

    return rewritten(roots, exact)


def _cancelled(rest: Any, first: Any, second: Any, *offsets: Any) -> Any:
    """The sum, in which what round-off leaves of the first three, or of all, is 0."""
    size, coarse = abs(rest) + abs(first) + abs(second), rest + first + second
    counts = abs(coarse) > 2 * _SAME * size
    total = counts * coarse + sum(offsets)
    return total * (abs(total) > 2 * _SAME * (counts * size + sum(map(abs, offsets))))


def _singular_parts_of(roots: Sequence[Node]) -> set[Node]:
    return {part for node in walk(roots) for part in _singular_parts(node)}


def _singular_parts(node: Node) -> list[Node]:
    """Those whose relative error this operation passes on undiminished, however small they are."""
    is_root = node.op in ("sqrt", "cbrt", "log", "log2", "log10")
    is_power = node.op == "^" and not (node.args[1].op == "number" and node.args[1].value % 1 == 0)
    parts = factors(node.args[0]) if is_root or is_power else divisors(node)
    return [part for part in parts if not any(x.op == "call" for x in walk([part]))]


@dataclass(frozen=True, eq=False)
class NearZero:
    """g(t), with t = anchor + offset. It may have other arguments.

    Where g(anchor) = 0, it is the integral of g' by Simpson's rule. That value is taken
    wherever it lies within the rounding error of the plain one.
    """

    program: Program  # of g, g' and g's rounding error

    @classmethod
    def of(cls, tree: Node, t: Hashable, *others: Hashable) -> "NearZero":
        trees = [tree, derivative(tree, t), *rounding_errors([tree], {t, *others})]
        return cls(Program(trees, [t, *others], slopes=True))

    def __call__(self, t: Any, anchor: Any, offset: Any, *others: Any) -> Any:
        points = np.array(np.broadcast_arrays(anchor, anchor + offset / 2, t))
        values, slopes, errors = self.program.rows([points, *others], points.shape)
        integral = offset * (slopes[0] + 4 * slopes[1] + slopes[2]) / 6
        at_zero = abs(values[0]) <= _SAME * abs(errors[0])
        # t itself may have been kept clear of the anchor.
        agrees = abs(integral - values[2]) <= 2 * _SAME * abs(errors[2])
        return np.where(at_zero & agrees, integral, values[2])[()]
