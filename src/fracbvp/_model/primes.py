"""With a clock psi, primes and plain integrals in terms of x = psi(t)."""

import math

from .._formula.algebra import build
from .._formula.functions import D_PSI
from .._formula.printing import printed
from .._formula.tree import Node, Place, literal
from .calculus import Acted, Calculus, mapped, total
from .statement import ACTING


def in_clock(calculus: Calculus, tree: Node) -> Node:
    """Raises InputError."""
    if not (clock := calculus.clock):
        return tree
    expanded = set[Place | None]()

    def changed(node: Node) -> Node | None:
        if node.op == "integral":
            return Node("integral", (build("/", node.args[0], clock.rate),))
        if node.op == "at" and node.args[0].place in expanded:
            point = calculus.number(node.args[1])
            if not 0 < (rate := calculus.number(calculus.at(clock.rate, node.args[1]))) < math.inf:
                raise node.error(
                    f"the slope of psi = {printed(clock.tree)} is {'infinite' if rate else '0'} "
                    f"at {calculus.variable} = {point:g}, so a plain derivative cannot be set or "
                    f"read there. Take the one with respect to psi, as in D^1 u({point:g})"
                )
            is_term = node.args[0].op in ACTING
            return None if is_term else calculus.at(*node.args)
        if node.op not in ("D", "derivative"):
            return None
        acted = Acted.of(node)
        if acted.kind == D_PSI:
            return calculus.acted("D", acted.order, acted.operand)
        if acted.kind != "D" or not (count := calculus.whole(acted.order)):
            return None
        expanded.add(node.place)
        factors = enumerate(clock.primes(count))
        return total(
            [build("*", x, calculus.acted("D", literal(k), acted.operand)) for k, x in factors]
        )

    return mapped(tree, changed)
