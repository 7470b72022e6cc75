"""Two-sided diffusion, as the slope of one flux.

With derivatives from both ends of an order between 1 and 2, the second derivative of a solution
cannot be integrated, and neither term alone determines it. But each is the slope of a flux F that
holds only u', and

    sum of A F'  =  (sum of A F)' - sum of A' F.
"""

from collections.abc import Mapping

from .._errors import InputError
from .._formula.algebra import ONE, ZERO, build, rewritten, substituted
from .._formula.derivative import gradients
from .._formula.functions import LAPLACIAN
from .._formula.tree import Node, names_in, symbol, walk
from .calculus import Acted, Calculus, spelling, total
from .statement import outermost


def in_flux_form(calculus: Calculus, equation: Node, orders: Mapping[str, float]) -> Node:
    """Or as it is, if it has no such sum. Raises InputError."""
    slopes = [
        node
        for node in outermost(equation)
        if node.op == "derivative"
        and (node.value[0] != "D" or calculus.whole(node.args[0]) == 1)
        and calculus.order(Acted.of(node)) >= 1
    ]
    for name in (name for name, order in orders.items() if order < 2):
        own = [node for node in slopes if calculus.orders_in(node).get(name, 0) > 1]
        kinds = {str(node.value) for node in walk(own) if node.op in ("derivative", "J")}
        both_ends = LAPLACIAN in kinds or len({kind.endswith("_right") for kind in kinds}) > 1
        if both_ends and len({*map(spelling, own)}) > 1:
            return _with_one_flux(calculus, equation, own)
    return equation


def _with_one_flux(calculus: Calculus, equation: Node, slopes: list[Node]) -> Node:
    named = {node: symbol(node) for node in slopes}
    (residual,) = rewritten([build("-", *equation.args)], named.get)
    factors = gradients([residual], named)[0]
    if names_in(*factors.values()) & named.keys():
        raise InputError("derivatives from both ends must enter the equation linearly")
    fluxes, (rest,) = [], substituted([residual], dict.fromkeys(named, ZERO))
    for node, factor in factors.items():
        acted = Acted.of(node)
        if acted.kind[0] in "RH" and not calculus.at_end(acted.operand, acted.right).is_number(0):
            raise node.error(
                "a sum of Riemann-Liouville derivatives from both ends needs the conditions that "
                "the function is 0 at both. For any others, write the flux form, as in "
                "(r*J^0.4 (u') + (1 - r)*J_right^0.4 (u'))' for order 1.6"
            )
        flux = calculus.flux(acted)
        fluxes.append(build("*", factor, flux))
        rest = build("-", rest, build("*", calculus.slope(factor), flux))
    slope = calculus.acted("D", ONE, total(fluxes))
    return Node("=", (slope, build("neg", rest)), None, equation.place)
