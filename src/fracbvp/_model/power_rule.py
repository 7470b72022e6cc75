"""The derivative of a sum of powers of x, the distance from the operator's end, in closed form:

    RL^g x^p = Gamma(p + 1)/Gamma(p + 1 - g) x^(p - g),    p > -1.

Caputo's is the same for p > ceil(g) - 1, and 0 for a whole p below that (Diethelm, 2010, examples
2.4 and 3.1). Unlike the general rule, it needs no finite derivatives at the end.
"""

import math
from itertools import product

from .._errors import InputError
from .._formula.algebra import ONE, ZERO, build
from .._formula.functions import HILFER, NONLOCAL
from .._formula.tree import Node, folded, literal, symbol
from .._operators import SAME_ORDER
from .calculus import Acted, Calculus, spelling, total
from .statement import rounded_order

_Sum = list[tuple[Node, Node]]  # of coefficient and power
_MAX_TERMS = 256


def by_power_rule(calculus: Calculus, acted: Acted) -> Node | None:
    """None if the operand is no such sum."""
    if (
        not acted.kind.startswith(("D", "RL", HILFER))
        or (terms := _powers(calculus, acted)) is None
    ):
        return None
    parts, x, top = [], calculus.distance(acted.right), math.ceil(calculus.order(acted)) - 1
    for coefficient, power in terms:
        p, caputo = rounded_order(calculus.number(power)), acted.kind[0] == "D"
        if caputo and p <= top and calculus.whole(power) is not None and p >= 0:
            continue
        if acted.kind == HILFER:
            own = calculus.operator(acted)
            if own.annihilates(p):
                continue
            if p < own.null_space[-1]:
                raise InputError(f"the power {p:g} is too singular for Hilfer's derivative")
        if p <= (top if caputo else -1) and calculus.whole(acted.order) is None:
            name = "Caputo's" if caputo else "this"
            advice = ". RL has one" * (p > -1)
            raise InputError(f"the power {p:g} is too singular for {name} derivative{advice}")
        if calculus.whole(acted.order) is not None:
            return None
        left = build("-", power, acted.order)
        pole = calculus.number(left)
        if round(pole) < 0 and abs(pole - round(pole)) <= SAME_ORDER:  # it lies in the null space
            left = build("+", left, literal(round(pole) - pole))
        ratio = build(
            "*", build("gamma", build("+", power, ONE)), build("rgamma", build("+", left, ONE))
        )
        parts.append(build("*", build("*", coefficient, ratio), build("^", x, left)))
    return total(parts)


def _powers(calculus: Calculus, acted: Acted) -> _Sum | None:
    clock = calculus.clock.tree if calculus.clock else symbol(calculus.variable)
    end, text = calculus.at(clock, literal(calculus.interval[acted.right])), spelling(clock)
    t = [(end, ZERO), (literal(1 - 2 * acted.right), ONE)]

    def merged(terms: _Sum) -> _Sum | None:
        fixed, others = dict[float, Node](), []
        for coefficient, power in terms:
            if (p := calculus.fixed(power)) is None:
                others.append((coefficient, power))
            else:
                fixed[p] = build("+", fixed.get(p, ZERO), coefficient)
        found = [(c, literal(p)) for p, c in fixed.items() if calculus.fixed(c) != 0] + others
        return found if len(found) <= _MAX_TERMS else None

    def times(first: _Sum | None, second: _Sum) -> _Sum | None:
        pairs = product(first or (), second)
        terms = [(build("*", c, d), build("+", p, q)) for (c, p), (d, q) in pairs]
        return None if first is None else merged(terms)

    def raised(base: _Sum, exponent: Node) -> _Sum | None:
        if len(base) == 1:
            return [(build("^", base[0][0], exponent), build("*", base[0][1], exponent))]
        if (count := calculus.whole(exponent)) is None or not 0 <= count <= 8:
            return None  # multiplied out, a higher power would cancel
        found: _Sum | None = [(ONE, ZERO)]
        for _ in range(count):
            found = times(found, base)
        return found

    def visit(node: Node, inner: list[_Sum | None]) -> _Sum | None:
        parts = [part for part in inner if part is not None]
        if node in varying and node.op == clock.op and spelling(calculus.now(node)) == text:
            return merged(t)
        if node.op in NONLOCAL or len(parts) < len(inner):
            return None
        if node not in varying:
            return merged([(node, ZERO)])
        if not parts:
            return None
        p, q = parts[0], parts[-1]
        match node.op:
            case "+":
                return merged(p + q)
            case "-" | "neg":
                return merged(p * (node.op == "-") + [(build("neg", c), x) for c, x in q])
            case "*":
                return times(p, q)
            case "/":
                return times(raised(q, literal(-1)), p)
            case "sqrt":
                return raised(p, literal(0.5))
            case "^" if node.args[1] not in varying:
                return raised(p, node.args[1])
        return None

    holds_t = folded(
        [acted.operand],
        lambda x, inner: any(inner) or (x.op == "name" and x.value == calculus.variable),
    )
    varying = {node for node, holds in holds_t.items() if holds}
    return folded([acted.operand], visit)[acted.operand]
