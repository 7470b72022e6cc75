"""Equations whose highest derivatives stand only inside an integral with a kernel.

Volterra's equation E(t) = 0 is the same as E' = 0 with E(a) = 0. By Leibniz's rule E' is of the
second kind, if the kernel does not vanish on the diagonal; if it does, the step is repeated. At a
the integral is 0, so E(a) = 0 says that the data vanish there. That is either a fact to check, or
one of the system's conditions. Fredholm's equation with a bounded kernel is ill-posed.
"""

from collections.abc import Sequence

import numpy as np

from .._errors import InputError
from .._formula.algebra import ZERO, build, degrees, rewritten, substituted
from .._formula.derivative import derivative
from .._formula.functions import NONLOCAL
from .._formula.program import Program
from .._formula.rounding import rounding_errors
from .._formula.tree import Node, literal, symbol, walk
from .._operators import SAME_ORDER
from .._types import EPS
from .calculus import Acted, Calculus
from .statement import MAX_ORDER, outermost

# In rounding errors of the data.
_VANISHES = 8 * EPS


class FirstKind:
    def __init__(
        self, calculus: Calculus, equations: Sequence[Node], conditions: Sequence[Node]
    ) -> None:
        self._calculus, self._highest = calculus, dict[str, float]()
        for node in (x for x in walk(equations) if x.op in ("D", "derivative")):
            for name, order in calculus.orders_in(node).items():
                self._highest[name] = max(order, self._highest.get(name, 0))
        self._given = dict(filter(None, map(self._value_from, conditions)))

    def differentiated(self, equation: Node) -> tuple[Node, list[Node]]:
        """As often as it needs, with the conditions that this adds. Raises InputError."""
        calculus, conditions = self._calculus, []
        for _ in range(MAX_ORDER):
            if not self._is_first_kind(equation):
                break
            residual = build("-", *equation.args)
            if unknown := self._unknown_at_start(residual):
                conditions.append(Node("=", (unknown, ZERO), None, equation.place))
            equation = Node("=", (calculus.slope(residual), ZERO), None, equation.place)
        return equation, conditions

    def _is_first_kind(self, equation: Node) -> bool:
        """And of Volterra's sort. One with a weak singularity is left to the matching."""
        calculus, parts = self._calculus, list(outermost(equation))
        local = Node("=", tuple(x for x in parts if x.op not in ("at", "integral")))
        gaps = [self._highest[name] - order for name, order in calculus.orders_in(local).items()]
        if min(gaps, default=1) < 1 - SAME_ORDER:
            return False
        integrals = [x for x in parts if x.op in ("kernel", "J") and calculus.orders_in(x)]
        if integrals and all(map(self._starts_empty, integrals)):
            return True
        if any(x.op in ("kernel", "J", "integral") or x.args[0].op == "J" for x in parts if x.args):
            raise InputError(
                "the highest derivative, or the function itself, stands only inside an integral. "
                "That is an equation of the first kind, and unless the integral runs from the left "
                "end to the variable, it is ill-posed: a tiny change in the data can change the "
                "solution by any amount. Add a term outside the integral, such as 1e-6*u"
            )
        return False

    def _starts_empty(self, integral: Node) -> bool:
        if integral.op == "J":
            return not Acted.of(integral).right
        low, high = integral.args[1:]
        is_t = high.op == "name" and high.value == self._calculus.variable
        return is_t and self._calculus.fixed(low) == self._calculus.interval[0]

    def _value_from(self, condition: Node) -> tuple[object, Node] | None:
        """If it is linear in one value, and holds no other."""
        residual, name = build("-", *condition.args), symbol(0)
        samples = [x for x in outermost(residual) if x.op != "name"]
        if len(samples) != 1 or samples[0].op != "at" or samples[0].args[0].op != "D":
            return None
        (plain,) = rewritten([residual], lambda node: name if node is samples[0] else None)
        if degrees(plain, lambda node: node is name).highest != 1:
            return None
        value = build("/", build("neg", *substituted([plain], {0: ZERO})), derivative(plain, 0))
        return self._calculus.key(samples[0]), value

    def _unknown_at_start(self, residual: Node) -> Node | None:
        """Its value there, unless the conditions give it. Raises InputError if that is not 0."""
        calculus, a = self._calculus, self._calculus.interval[0]

        given = dict[Node, Node]()

        def known(node: Node) -> Node | None:
            if node.op != "at" or calculus.key(node)[3] != a:
                return None
            if node.args[0].op == "J" or calculus.key(node) not in self._given:
                return ZERO if node.args[0].op == "J" else node
            given[node] = self._given[calculus.key(node)]
            return symbol(node)

        def sampled(node: Node) -> Node | None:
            return rewritten([calculus.at(node, literal(a))], known)[0] if node in terms else None

        terms = {x for x in outermost(residual) if x.op != "name"}
        (data,) = rewritten([residual], sampled)
        (rest,) = calculus.with_numbers([calculus.at(substituted([data], given)[0], literal(a))])
        if rest.op != "number":
            return rest
        value, error = rest.value, 0.0
        if not any(x.op in NONLOCAL for x in walk([data])):
            names = [calculus.variable, *given]
            program = Program(rounding_errors([calculus.now(data)], names), names, slopes=True)
            with np.errstate(all="ignore"):
                (error,) = program.rows([*np.array([a, *map(calculus.number, given.values())])])
        if not abs(value) <= _VANISHES * np.nan_to_num(abs(error)):
            raise InputError(
                f"there is no bounded solution. The highest derivative, or the function itself, "
                f"stands only inside an integral, which is 0 at {calculus.variable} = {a:g}. So "
                f"the other terms must vanish there too, but they leave {abs(value):.6g}. That "
                "holds for any Volterra equation of the first kind, and for Caputo-Fabrizio's "
                "or Atangana-Baleanu's derivative as the leading term"
            )
        return None
