"""Replacing a system's derivatives, integrals and values at points by plain names.

The names are ``(TERM, i)``, ``(SAMPLE, i)``, ``(CONSTANT, i)`` and ``TIME``. Which there are
follows from the text alone, never from a parameter's value.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from .._formula.algebra import ONE, ZERO, build, rewritten, substituted
from .._formula.printing import printed
from .._formula.tree import Node, literal, symbol
from .system import System, understood

TERM, SAMPLE, CONSTANT, TIME = "term", "sample", "constant", ("time", 0)


class Reading(NamedTuple):
    """A term or a sample, with its order and its point as trees in the constants."""

    field: int
    order: Node
    is_integral: bool
    point: Node | None
    text: str


class Flattened:
    """The trees are residuals: left side minus right side.

    Attributes:
        equations: the user's, then one for each integrand.
        conditions: the user's, then one for each sample that stands in an equation.
        tied: those samples' indices.
    """

    def __init__(self, system: System, unknown: Sequence[str]) -> None:
        statement, orders, _ = understood(system)
        self._fields = {name: index for index, name in enumerate(orders)}
        self._end, self._unknown_count = literal(system.interval[1]), len(unknown)
        free = {name: symbol((CONSTANT, index)) for index, name in enumerate(unknown)}
        self._names = statement.parameters.in_terms_of(free) | {system.variable: symbol(TIME)}
        self.terms: list[Reading] = []
        self.samples: list[Reading] = []
        self.tied: list[int] = []
        self._known: dict[Hashable, int] = {}
        self._integrands: list[Node] = []

        for index, name in enumerate(orders):
            self._term(Reading(index, ZERO, False, None, name))
        self.equations = [self._residual(x.tree, in_equation=True) for x in statement.equations]
        self.conditions = [self._residual(x.tree, in_equation=False) for x in statement.conditions]
        for index, integrand in enumerate(self._integrands):  # it grows with nested integrals
            own = self._term(Reading(len(orders) + index, ZERO, False, None, "an integrand"))
            self.equations.append(build("-", own, *rewritten([integrand], self._in_equation)))
        self.conditions += [
            build("-", symbol((CONSTANT, constant)), symbol((SAMPLE, sample)))
            for constant, sample in enumerate(self.tied, start=len(unknown))
        ]

    def _residual(self, relation: Node, *, in_equation: bool) -> Node:
        sides = rewritten(relation.args, self._in_equation if in_equation else self._in_condition)
        return build("-", *sides)

    def _in_equation(self, node: Node) -> Node | None:
        if node.op in ("D", "J"):
            return self._term(self._reading(node))
        if node.op in ("at", "integral"):
            if (sample := self._sample(node)) not in self.tied:
                self.tied.append(sample)
            return symbol((CONSTANT, self._unknown_count + self.tied.index(sample)))
        return self._in_condition(node)

    def _in_condition(self, node: Node) -> Node | None:
        if node.op in ("at", "integral"):
            return symbol((SAMPLE, self._sample(node)))
        return self._names[node.value] if node.op == "name" else None

    def _reading(self, node: Node) -> Reading:
        if node.op == "D":
            return Reading(self._fields[node.value], node.args[0], False, None, printed(node))
        order = node.args[0] if node.op == "J" else ONE
        return Reading(self._field_of(node.args[-1]), order, True, None, printed(node))

    def _field_of(self, integrand: Node) -> int:
        if integrand.op == "D" and integrand.args[0].is_number(0):
            return self._fields[integrand.value]
        index = self._known.setdefault(_spelling(integrand), len(self._integrands))
        if index == len(self._integrands):
            self._integrands.append(integrand)
        return len(self._fields) + index

    def _term(self, reading: Reading) -> Node:
        return symbol((TERM, self._listed(reading, self.terms)))

    def _sample(self, node: Node) -> int:
        acted, point = node.args if node.op == "at" else (node, self._end)
        return self._listed(
            self._reading(acted)._replace(point=point, text=printed(node)), self.samples
        )

    def _listed(self, reading: Reading, readings: list[Reading]) -> int:
        field, order, is_integral, point, _ = reading
        key = (field, _spelling(order), is_integral, point and _spelling(point))
        index = self._known.setdefault(key, len(readings))
        if index == len(readings):
            order, *placed = substituted([order, point] if point else [order], self._names)
            readings.append(reading._replace(order=order, point=placed[0] if point else None))
        return index


def _spelling(tree: Node) -> str:
    """The same for 3/2 and 1.5, but not for a parameter that has this value."""
    return printed(substituted([tree], {})[0]) if tree.args else repr(tree.value)
