"""Integrals with a variable of their own, and deviating arguments, in their plainest form.

Say that an integrand is f(t) |t - s|^p g(s), where g may hold the unknowns. Then the integral is

    f(t) Gamma(p + 1) J^(p+1) g,

from the left, from the right or from both, and needs no quadrature. With p = 0 any limits will do.
Any other stays a ``kernel``, with both its limits. In it the unknowns are read at t or at s alone.
"""

import math
from functools import reduce
from typing import Any

from .._errors import InputError
from .._formula.algebra import ONE, ZERO, build, is_affine, rewritten, substituted
from .._formula.derivative import derivative
from .._formula.tree import DUMMY, Node, literal, symbol, walk
from .calculus import Calculus, spelling, total
from .history import History
from .statement import ACTING, MAX_ORDER, Statement, free_variables, point_in

_Factors = list[tuple[Node, int]]  # each with its exponent, 1 or -1


class Kernels:
    """``plain`` raises InputError."""

    def __init__(self, calculus: Calculus, statement: Statement) -> None:
        self._calculus, self._history = calculus, History(calculus, statement)
        self._t = calculus.variable

    def plain(self, tree: Node) -> Node:
        """What stays keeps its place in the text."""
        results: dict[Node, Node] = {}
        for node in walk([tree], lambda node: node.op == "kernel"):
            try:
                if node.op == "kernel":
                    found = self._integral(node)
                else:
                    args = tuple(results[x] for x in node.args)
                    found = (
                        node if args == node.args else Node(node.op, args, node.value, node.place)
                    )
                    found = self._deviated(found) if node.op == "deviated" else found
            except InputError as error:
                raise error if "\n" in str(error) else node.error(error) from None
            results[node] = (
                found if found.place else Node(found.op, found.args, found.value, node.place)
            )
        return results[tree]

    def _deviated(self, node: Node) -> Node:
        operand, point = node.args
        if self._is_t(point):
            return operand
        return self._history.around(node, self._history.sides(point))

    def _is_t(self, point: Node) -> bool:
        return self._line(point, [self._t]) == [1, 0]

    def _line(self, tree: Node, names: list[Any]) -> list[float | None]:
        """Its slopes and its intercept, as far as they will stay; nothing if it is not affine."""
        if not is_affine(tree, names):
            return []
        parts = [derivative(tree, name) for name in names]
        return [*map(self._calculus.fixed, parts + substituted([tree], dict.fromkeys(names, ZERO)))]

    def _end(self, limit: Node) -> str:
        """a, t or b, if it is one of them."""
        value, interval = self._calculus.fixed(limit), self._calculus.interval
        if value is not None and (point := point_in(interval, value)) in interval:
            return "ab"[point == interval[1]]
        return "t" if self._is_t(limit) else "?"

    def _integral(self, node: Node) -> Node:
        calculus, s = self._calculus, node.value
        integrand, low, high = self._read_at_dummy(
            node.args[0], s, *(node.args[1:] or map(literal, calculus.interval))
        )
        sides = self._history.sides(low) | self._history.sides(high)
        if sides and calculus.clock:
            raise InputError("with psi, the limits of an integral must stay inside the interval")
        free, groups = free_variables(integrand, self._t), dict[tuple[bool, bool], _Factors]()
        for factor in _factors(integrand):
            own = free.get(factor[0], set())
            groups.setdefault((self._t in own, s in own), []).append(factor)
        outside = _product([*groups.get((False, False), []), *groups.get((True, False), [])])
        of_s, mixed = groups.get((False, True), []), groups.get((True, True), [])
        found = None if sides else self._separable(of_s, mixed, s, low, high)
        if found is None:
            inside = self._in_fields(build("*", _product(mixed), _product(of_s)), s, sides)
            found = Node("kernel", (inside, low, high), s, node.place)
            if self._t not in free_variables(node, self._t)[node]:
                found = calculus.at(found, literal(sum(calculus.interval) / 2))
        return build("*", self.plain(outside), found)

    def _read_at_dummy(self, integrand: Node, s: str, low: Node, high: Node) -> tuple[Node, ...]:
        """If the unknowns are read at a point such as t - s, that becomes the variable."""
        free = free_variables(integrand, self._t)
        nodes = walk([integrand], lambda node: node.op in ("kernel", "deviated"))
        for node in nodes:
            if node.op == "kernel" and {s, self._t} <= free[node]:
                raise node.error(
                    "an inner integral may depend on only one outer variable. Change the order of "
                    "integration, or take a factor out"
                )
        reads = [x for x in nodes if x.op in ("kernel", "deviated") and s in free[x]]
        if not (mixed := [x for x in reads if self._t in free[x]]):
            return integrand, low, high
        point = mixed[0].args[1]
        slope = self._calculus.fixed(derivative(point, s)) if is_affine(point, [s]) else None
        if not slope or any(
            x.op == "kernel" or spelling(x.args[1]) != spelling(point) for x in reads
        ):
            raise mixed[0].error(
                "in one integral, the unknowns may be read at only one point that moves with both "
                "variables, and it must be linear in that of integration. So a product such as "
                "u(s)*u(t - s) is not supported"
            )
        old = build("/", build("-", symbol(s), *substituted([point], {s: ZERO})), literal(slope))

        def changed(node: Node) -> Node | None:
            if node in reads:
                return Node("deviated", (node.args[0], symbol(s)), None, node.place)
            return old if node.op == "name" and node.value == s else None

        limits = [substituted([point], {s: limit})[0] for limit in (low, high)]
        scaled = build("/", rewritten([integrand], changed)[0], literal(abs(slope)))
        return scaled, *(limits if slope > 0 else limits[::-1])

    def _of_t(self, tree: Node, s: str) -> Node:
        """A formula in s, as the same function of t."""
        return self.plain(substituted([tree], {s: symbol(self._t)})[0])

    def _separable(
        self, of_s: _Factors, mixed: _Factors, s: str, low: Node, high: Node
    ) -> Node | None:
        calculus, span = self._calculus, self._end(low) + self._end(high)
        if not mixed:
            g = self._of_t(_product(of_s), s)
            if span == "ab":
                return Node("integral", (g,))
            g = build("/", g, calculus.rate)
            if span == "tb":
                return calculus.acted("J_right", ONE, g)
            return build("-", *(self._primitive(g, limit) for limit in (high, low)))
        signs = {"at": [1], "tb": [-1], "ab": [1, -1]}.get(span, [])
        powers = [self._power(factor, s, signs) for factor, _ in mixed]
        if calculus.clock or not signs or None in powers:
            return None
        pairs = zip(powers, mixed, strict=True)
        order = total([ONE, *(build("*", p, literal(sign)) for p, (_, sign) in pairs if p)])
        if (value := calculus.number(order)) <= 0:
            raise InputError(not_integrable(value - 1, f"{s.rstrip(DUMMY)} = {self._t}"))
        if not value <= MAX_ORDER:
            return None
        g, parts = self._of_t(_product(of_s), s), []
        for sign in signs:
            if sign > 0 and g.op == "D" and calculus.whole(g.args[0]) and value < 1:
                parts.append(Node("D", (build("-", g.args[0], order),), g.value))  # Caputo's
            else:
                parts.append(calculus.acted("J" if sign > 0 else "J_right", order, g))
        return build("*", build("gamma", order), total(parts))

    def _primitive(self, g: Node, limit: Node) -> Node:
        found = self._calculus.acted("J", ONE, g)
        if self._end(limit) == "a" or found.is_number(0):
            return ZERO
        if free_variables(limit, self._t)[limit]:
            return found if self._is_t(limit) else Node("deviated", (found, limit))
        return Node("at", (found, limit))

    def _power(self, factor: Node, s: str, signs: list[int]) -> Node | None:
        """p, if the factor is |t - s|^p wherever t - s has one of these signs."""
        base, power = factor, ONE
        if factor.op in ("^", "sqrt"):
            base, power = factor.args[0], factor.args[1] if factor.op == "^" else literal(0.5)
        line = self._line(base.args[0] if base.op == "abs" else base, [self._t, s])
        allowed = [1, -1] if base.op == "abs" else signs * (len(signs) == 1)
        is_distance = any(line == [sign, -sign, 0] for sign in allowed)
        return power if is_distance and math.isfinite(self._calculus.number(power)) else None

    def _in_fields(self, integrand: Node, s: str, sides: set[bool]) -> Node:
        """With each largest part that holds unknowns and only one variable as a whole."""
        free = free_variables(integrand, self._t)

        def field(node: Node) -> Node | None:
            if not _holds_unknown(node) and node.op != "kernel":
                return None
            if s not in free[node]:
                return self.plain(node)
            if self._t in free[node] or (sides and node.op not in ("deviated", "kernel")):
                return None
            read = Node("deviated", (self._of_t(node, s), symbol(s)), None, node.place)
            return self._history.around(read, sides)

        return rewritten([integrand], field)[0]


def not_integrable(power: float, where: str) -> str:
    return (
        f"the kernel cannot be integrated: it grows like the power {power:.3g} of the distance "
        f"from {where}, and must stay above -1. Principal values and finite parts are not supported"
    )


def _holds_unknown(tree: Node) -> bool:
    return any(node.op in (*ACTING, "integral") for node in walk([tree]))


def _factors(tree: Node) -> _Factors:
    found, pending = _Factors(), [(tree, 1)]
    while pending:
        node, sign = pending.pop()
        if node.op in ("*", "/"):
            pending += [(node.args[1], sign if node.op == "*" else -sign), (node.args[0], sign)]
        elif node.op == "neg":
            pending += [(node.args[0], sign), (literal(-1), 1)]
        else:
            found.append((node, sign))
    return found


def _product(factors: _Factors) -> Node:
    return reduce(lambda p, q: build("*" if q[1] > 0 else "/", p, q[0]), factors, ONE)
