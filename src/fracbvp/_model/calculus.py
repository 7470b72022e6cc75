"""The rules of fractional calculus, on trees.

With x the distance from an operator's own end, and ' the derivative in x, the one rule that
matters moves a differentiation inside (Diethelm, 2010, lemma 3.4):

    D^g E = D^(g-1) E',    RL^g E = RL^(g-1) E' + E(0) x^-g / Gamma(1 - g),

where a negative order means J. For a function that is constant beyond each end, and with
c = 1/(2 cos(pi s)), the Laplacian of order g = 2s is (Samko, Kilbas and Marichev, 1993, section 12)

    c (J^(1-g) E' - J_right^(1-g) E')  for g < 1,    c (J^(2-g) E' + J_right^(2-g) E')'  for g > 1,

with derivatives in t. With a clock, all derivatives here are those in psi(t). An integral with a
kernel is differentiated by Leibniz's rule.
"""

import math
from collections.abc import Callable, Collection, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from .._errors import InputError
from .._formula.algebra import ONE, ZERO, build, lines, rewritten, substituted
from .._formula.derivative import STEPS, gradients
from .._formula.formula import is_function
from .._formula.functions import HILFER, LAPLACIAN, NONLOCAL
from .._formula.printing import printed
from .._formula.program import Program
from .._formula.rounding import rounding_errors
from .._formula.tree import Node, folded, is_dummy, literal, names_in, symbol, walk
from .._operators import Operator, operator_named
from .._types import EPS
from .statement import ACTING, Statement, outermost, point_in, rounded_order


class Acted(NamedTuple):
    """The parts of a derivative or an integral."""

    kind: str
    order: Node
    operand: Node
    second: Node | None = None  # Hilfer's type

    @classmethod
    def of(cls, node: Node) -> "Acted":
        if node.op == "D":
            return cls("D", node.args[0], function(node.value))
        return cls(node.value, *node.args)

    @property
    def right(self) -> bool:
        return self.kind.endswith("_right")

    @property
    def name(self) -> str | None:
        """Of the function, if it acts on one alone."""
        return self.operand.value if is_function(self.operand) else None


def function(name: str) -> Node:
    return Node("D", (ZERO,), name)


def total(parts: Sequence[Node]) -> Node:
    return reduce(lambda p, q: build("+", p, q), parts, ZERO)


def spelling(tree: Node) -> str:
    """The same for 3/2 and 1.5, but not for a parameter that has this value."""
    return printed(substituted([tree], {})[0]) if tree.args else str(tree.value)


def mapped(tree: Node, change: Callable[[Node], Node | None]) -> Node:
    """From the leaves up. Nothing is simplified, and what stays keeps its place in the text."""

    def visit(node: Node, args: list[Node]) -> Node:
        own = (
            node if tuple(args) == node.args else Node(node.op, tuple(args), node.value, node.place)
        )
        new = change(own) or own
        return new if new.place else Node(new.op, new.args, new.value, node.place)

    return folded([tree], visit)[tree]


class Calculus:
    """``free`` holds the parameters that will vary. The rules raise InputError.

    Attributes:
        zeros: the values that a condition sets to 0, as (kind, order, operand's spelling, point).
    """

    def __init__(self, statement: Statement, free: Collection[str]) -> None:
        self.interval, self.variable = statement.interval, statement.variable
        self.clock = statement.clock
        self.rate = self.clock.rate if self.clock else ONE
        self._numbers = statement.parameters.in_terms_of({})
        self._fixed = statement.parameters.in_terms_of({name: symbol(name) for name in free})
        self.zeros: set[tuple[str, float, str, float | None]] = set()

    def number(self, tree: Node) -> float:
        """Its value now; NaN if it is no constant."""
        found = substituted([tree], self._numbers)[0] if tree.op != "number" else tree
        return found.value if found.op == "number" else math.nan

    def now(self, tree: Node) -> Node:
        """With numbers for all the parameters."""
        return substituted([tree], self._numbers)[0]

    def operator(self, acted: Acted) -> Operator:
        return operator_named(acted.kind, self.order(acted), self.number(acted.second or ZERO))

    def with_numbers(self, trees: Sequence[Node]) -> list[Node]:
        """For the parameters that will stay."""
        return substituted(trees, self._fixed)

    def fixed(self, tree: Node) -> float | None:
        """Its value, if it has one and that will stay."""
        found = substituted([tree], self._fixed)[0] if tree.op != "number" else tree
        return found.value if found.op == "number" else None

    def order(self, acted: Acted) -> float:
        return rounded_order(self.number(acted.order)) * (1 + (acted.kind == LAPLACIAN))

    def orders_in(self, tree: Node) -> dict[str, float]:
        """Each function's highest, counting the operators on the expressions that it stands in."""

        def visit(node: Node, inner: list[dict[str, float]]) -> dict[str, float]:
            if node.op == "D":
                return {node.value: self.order(Acted.of(node))}
            if node.op in ACTING:
                change = self.order(Acted.of(node)) * (-1 if node.op == "J" else 1)
                return {name: order + change for name, order in inner[1].items()}
            if node.op == "deviated" and is_dummy(node.args[1].value):  # it is integrated
                return {name: order - 1 for name, order in inner[0].items()}
            found: dict[str, float] = {}
            for part in inner:
                found |= {name: max(order, found.get(name, order)) for name, order in part.items()}
            return found

        return folded([tree], visit)[tree]

    def whole(self, order: Node) -> int | None:
        value = self.fixed(order)
        return round(value) if value is not None and rounded_order(value).is_integer() else None

    def key(self, sample: Node) -> tuple[str, float, str, float | None]:
        acted, point = Acted.of(sample.args[0]), self.number(sample.args[1])
        return (
            acted.kind,
            self.order(acted),
            spelling(acted.operand),
            point_in(self.interval, point),
        )

    def set_to_zero(self, condition: Node) -> Node | None:
        """The value at a point, if the condition says no more than that it is 0."""
        for side, other in (condition.args, condition.args[::-1]):
            while side.op == "neg" or (side.op == "*" and self.fixed(side.args[0])):
                side = side.args[-1]
            if side.op == "at" and side.args[0].op in ACTING and self.fixed(other) == 0:
                return side if self.fixed(side.args[1]) is not None else None
        return None

    def acted(self, kind: str, order: Node, operand: Node, second: Node | None = None) -> Node:
        """In its plainest form: a whole derivative is the ordinary one."""
        if second and (own := self.fixed(second)) in (0, 1):
            return self.acted("D" if own else "RL", order, operand)
        if kind == "Riesz":
            return build("neg", self.acted(LAPLACIAN, build("/", order, literal(2)), operand))
        whole = self.whole(order)
        if operand.is_number(0) or whole == 0:
            return operand
        if kind[0] == "J":
            return Node("J", (order, operand), kind)
        if whole and kind != "D":
            sign = kind == LAPLACIAN or (kind.endswith("_right") and whole % 2)
            plain = self.acted("D", literal(whole * (1 + (kind == LAPLACIAN))), operand)
            return build("neg", plain) if sign else plain
        if kind == "D" and operand.op == "D" and self.whole(operand.args[0]) is not None:
            return Node("D", (build("+", order, operand.args[0]),), operand.value)
        return Node("derivative", (order, operand, *filter(None, [second])), kind)

    def distance(self, right: bool) -> Node:
        t, end = symbol(self.variable), literal(self.interval[right])
        if self.clock:
            t, end = self.clock.tree, self.at(self.clock.tree, end)
        return build("-", end, t) if right else build("-", t, end)

    def at(self, tree: Node, point: Node, variable: Node | None = None) -> Node:
        """Each function gets the point. So does the variable, unless this takes its place."""

        def there(node: Node) -> Node | None:
            if node.op in ACTING:
                return Node("at", (node, point), None, node.place)
            if node.op == "deviated":
                return self.at(node.args[0], self.at(node.args[1], point))
            if node.op == "kernel":
                low, high = (self.fixed(self.at(limit, point)) for limit in node.args[1:])
                # As an integral of order 0, it is a field that can be read at a point.
                field = Node("at", (Node("J", (ZERO, node), "J"), point), None, node.place)
                return ZERO if low is not None and low == high else field
            if node.op in NONLOCAL:
                return node
            if (
                node.op == "where"
                and (test := self.fixed(self.at(node.args[0], point))) is not None
            ):
                return self.at(node.args[1 if test else 2], point, variable)
            return (
                (variable or point) if node.op == "name" and node.value == self.variable else None
            )

        return rewritten([tree], there)[0]

    def at_end(self, tree: Node, right: bool) -> Node:
        def known(node: Node) -> Node | None:
            return (ZERO if self.key(node) in self.zeros else node) if node.op == "at" else None

        if self._rounds_to_zero(tree, self.interval[right]):
            return ZERO
        (found,) = rewritten([self.at(tree, literal(self.interval[right]))], known)
        for node in walk(substituted([found], self._numbers)):
            if node.op == "number" and not math.isfinite(node.value):
                raise InputError(
                    f"{spelling(tree)} has no finite value at {self.variable} = "
                    f"{self.interval[right]:g}, which this derivative needs. Write it as a sum of "
                    "powers of the distance from there, or work the derivative out"
                )
        return found

    def _rounds_to_zero(self, tree: Node, t: float) -> bool:
        """As sin(pi*t) does at 1."""
        (known,) = self.with_numbers([tree])
        if names_in(known) != {self.variable} or any(x.op in NONLOCAL for x in walk([known])):
            return False
        program = Program(
            [known, *rounding_errors([known], {self.variable})], [self.variable], slopes=True
        )
        with np.errstate(all="ignore"):
            value, error = abs(program.rows([np.float64(t)]))
        return bool(value <= 2 * EPS * error < math.inf)

    def inside(self, acted: Acted, steps: int = 1) -> Node:
        """With so many differentiations moved inside."""
        if acted.kind == LAPLACIAN:
            return self._laplacian(acted)
        (kind, order, operand, _), right, parts = acted, acted.right, []
        if kind == HILFER:  # on a smooth function it is Riemann-Liouville's, if it exists
            kind, lower = "RL", operand
            for _ in range(math.ceil(self.order(acted)) - 1):
                if not self.at_end(lower, right).is_number(0):
                    raise InputError(
                        f"Hilfer's derivative of this order needs {spelling(lower)} to be 0 at "
                        "the left end"
                    )
                lower = self.slope(lower)
        for k in range(steps):
            if kind.startswith("RL"):
                power = build("-", literal(k), order)
                mode = build("^", self.distance(right), power)
                factor = build(
                    "*", self.at_end(operand, right), build("rgamma", build("+", power, ONE))
                )
                parts.append(build("*", factor, mode))
            operand = self._in_x(self.slope(operand), right)
        if steps < self.order(acted):
            return total([self.acted(kind, build("-", order, literal(steps)), operand), *parts])
        rest = build("-", literal(steps), order)
        return total([self.acted("J" + "_right" * right, rest, operand), *parts])

    def joined(self, acted: Acted) -> Node | None:
        """A derivative of an integral from the same end, as one operator."""
        if acted.operand.op != "J" or acted.kind == LAPLACIAN:
            return None
        inner, order, is_whole = Acted.of(acted.operand), self.order(acted), self.whole(acted.order)
        # Caputo's is the same if the integral starts flat, as that of a bounded function does.
        flat = self.order(inner) > math.ceil(order) - 1
        flat &= not any(self.orders_in(inner.operand).values())
        if not (is_whole or (acted.right == inner.right and (acted.kind[0] == "R" or flat))):
            return None
        kind, net = "J", build("-", inner.order, acted.order)
        if self.order(inner) < order:
            kind, net = "RL", build("neg", net)
        found = self.acted(kind + "_right" * inner.right, net, inner.operand)
        return self._in_x(found, bool(is_whole and is_whole % 2 and inner.right))

    def flux(self, acted: Acted) -> Node:
        """What it is the slope of, for an order in (1, 2). RL needs its operand to start at 0."""
        if acted.kind == "D":
            return acted.operand
        order = build("*", literal(2), acted.order) if acted.kind == LAPLACIAN else acted.order
        rest, slope = build("-", literal(2), order), self.slope(acted.operand)
        left, right = (self.acted(kind, rest, slope) for kind in ("J", "J_right"))
        if acted.kind == LAPLACIAN:
            return build("*", _laplacian_factor(acted.order), build("+", left, right))
        return right if acted.right else left

    def slope(self, tree: Node) -> Node:
        """The derivative in t, or in psi(t)."""
        leaves = {node: symbol(node) for node in outermost(tree) if node.op in NONLOCAL}
        (plain,) = rewritten([tree], leaves.get)
        moving = {self.variable, *(node for node in leaves if node.op not in ("at", "integral"))}
        for node in walk([plain]):
            if node.op in (*STEPS, "call") and moving & names_in(node):
                what = "a Python function" if node.op == "call" else "something that may jump"
                raise InputError(
                    f"this needs the derivative of {what}, which cannot be worked out. Expand it, "
                    "or give the expression a name and an equation of its own"
                )
        parts = [
            build("/", factor, self.rate)
            if name == self.variable
            else build("*", factor, self._slope_of_term(name))
            for name, factor in gradients([plain], moving)[0].items()
        ]
        return substituted([total(parts)], {node: node for node in leaves})[0]

    def _slope_of_term(self, node: Node) -> Node:
        if node.op in ACTING:
            return self._slope_of(Acted.of(node))
        operand, *points = node.args
        rates = [self.slope(point) for point in points]
        if node.op == "deviated":
            if rates[0].is_number(0):
                return ZERO
            inner = build("*", self.rate, self.slope(operand))
            return build("*", Node("deviated", (inner, *points), None, node.place), rates[0])
        ends = [
            ZERO if rate.is_number(0) else build("*", self._on_limit(node, point), rate)
            for point, rate in zip(points, rates, strict=True)
        ]
        inner = self.slope(operand)
        rest = (
            inner
            if inner.is_number(0)
            else Node("kernel", (inner, *points), node.value, node.place)
        )
        return build("+", build("-", ends[1], ends[0]), rest)

    def _on_limit(self, kernel: Node, limit: Node) -> Node:
        """The integrand there, with t - t worked out."""
        (moved,) = self.with_numbers(substituted(kernel.args[:1], {kernel.value: limit}))
        straight = lines([moved], self.variable)

        def plainer(node: Node) -> Node | None:
            if node.op == "deviated" and straight[node.args[1]] == (1, 0):
                return node.args[0]
            if node.op == "-" and spelling(node.args[0]) == spelling(node.args[1]):
                return ZERO
            return literal(line.intercept) if (line := straight[node]) and not line.slope else None

        (found,) = rewritten([moved], plainer)
        divides = (x.args[1] for x in walk([found]) if x.op == "/")
        if any(x.is_number(0) for x in divides) or any(
            x.op == "number" and not math.isfinite(x.value) for x in walk([found])
        ):
            raise InputError(
                "this needs the derivative of an integral whose kernel is infinite at its limit. "
                "Write the singular part with RL or D, as u = RL^0.5 (f) solves J^0.5 u = f"
            )
        return found

    def _slope_of(self, acted: Acted) -> Node:
        (kind, order, operand, _), side = acted, "_right" * acted.right
        if kind == HILFER:
            raise InputError(
                "this needs the slope of Hilfer's derivative. Give that a name and an equation "
                "of its own"
            )
        if kind == LAPLACIAN:
            return self.slope(self._laplacian(acted))
        if kind[0] == "J":
            kind, sign = ("J", 1) if self.order(acted) >= 1 else ("RL", -1)
            found = self.acted(
                kind + side, build("*", literal(sign), build("-", order, ONE)), operand
            )
        elif kind.startswith("RL") or self.whole(order) is not None:
            found = self.acted(kind, build("+", order, ONE), operand)
        else:
            return self.slope(self.inside(acted, math.ceil(self.order(acted))))
        return self._in_x(found, acted.right)

    def _laplacian(self, acted: Acted) -> Node:
        if (order := self.order(acted)) > 1:
            return self.acted("D", ONE, self.flux(acted))
        if order == 1:
            raise InputError(
                "at order 1 the fractional Laplacian must act on an unknown function that has no "
                "other derivative. Beside one, take an order near 1"
            )
        rest, slope = (
            build("-", ONE, build("*", literal(2), acted.order)),
            self.slope(acted.operand),
        )
        both = build("-", *(self.acted(kind, rest, slope) for kind in ("J", "J_right")))
        return build("*", _laplacian_factor(acted.order), both)

    def _in_x(self, slope: Node, right: bool) -> Node:
        return build("neg", slope) if right else slope


def _laplacian_factor(s: Node) -> Node:
    return build("/", literal(0.5), build("cos", build("*", literal(math.pi), s)))
