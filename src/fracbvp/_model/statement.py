"""A system's texts read into trees, with every name, order and point checked."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from .._errors import InputError, located
from .._formula.formula import Scope, constant_parts
from .._formula.parser import parse, parse_relations
from .._formula.tree import Node, walk
from .._formula.typography import name_among
from .._types import EPS
from .parameters import Parameters, check_calls

MAX_ORDER = 6
MAX_RELATIONS = {"equation": 100, "condition": 1000}


@dataclass(frozen=True)
class Relation:
    """One ``left = right``. ``label`` says which, as in "equation 2"."""

    label: str
    tree: Node
    values: Mapping[Node, float]  # of its constant parts

    def order(self, node: Node) -> float:
        """Of a D or a J."""
        return rounded_order(self.values[node.args[0]])

    def error(self, node: Node, message: str) -> InputError:
        return InputError(f"{self.label}: {node.error(message)}")

    @property
    def typed(self) -> str:
        assert self.tree.place is not None
        return self.tree.place.typed


def rounded_order(order: float) -> float:
    """``0.1*30`` is 3, and takes three conditions."""
    whole = round(order) if math.isfinite(order) else order
    return float(whole) if abs(order - whole) <= 8 * EPS else order


def point_in(interval: tuple[float, float], point: float) -> float | None:
    """An end, if only round-off tells them apart. None outside the interval."""
    for end in interval:
        if abs(point - end) <= 4 * EPS * max(abs(end), EPS * (interval[1] - interval[0])):
            return end
    return point if interval[0] < point < interval[1] else None


class Statement:
    def __init__(
        self,
        equations: Sequence[str],
        conditions: Sequence[str],
        interval: tuple[float, float],
        parameters: Parameters,
        variable: str,
    ) -> None:
        self.interval, self.parameters, self.variable = interval, parameters, variable
        parsed = [self._parsed("equation", equations), self._parsed("condition", conditions)]
        unknowns = self._differentiated([tree for part in parsed for tree in part.values()])
        if not unknowns:
            label, first = next(iter(parsed[0].items()))
            with located(label):  # a function that is given as a parameter too
                for node in walk([first]):
                    if node.op == "D" and name_among(node.value, list(parameters.values)):
                        raise node.error(
                            f"{node.value} is a parameter, and only an unknown function can be "
                            "differentiated. A function's guess belongs in guess"
                        )
            message = "no function is differentiated: expected a term such as u'' or D^0.5 u"
            raise InputError(f"{label}: {first.error(message)}")
        self.scope = Scope([variable], parameters.values, parameters.functions, unknowns)
        self.equations, self.conditions = (
            [self._checked(label, tree) for label, tree in part.items()] for part in parsed
        )
        for condition in self.conditions:
            self._check_sampled(condition)

    @cached_property
    def trees(self) -> list[Node]:
        return [relation.tree for relation in self.equations + self.conditions]

    def number_from(self, label: str, text: str) -> Relation:
        """A formula that gives one number, as a side of a condition does."""
        with located(label):
            tree = parse(text, frozenset(self.parameters.values))
        relation = self._checked(label, tree)
        self._check_sampled(relation)
        return relation

    def _parsed(self, kind: str, texts: Sequence[str]) -> dict[str, Node]:
        trees: list[Node] = []
        for text in texts:
            with located(f"{kind} {len(trees) + 1}"):
                trees += parse_relations(text, frozenset(self.parameters.values))
            if len(trees) > MAX_RELATIONS[kind]:
                raise InputError(f"a system may have at most {MAX_RELATIONS[kind]:,} {kind}s")
        return {f"{kind} {number}": tree for number, tree in enumerate(trees, start=1)}

    def _differentiated(self, trees: Sequence[Node]) -> list[str]:
        names: list[str] = []
        taken = [self.variable, *self.parameters.values, *self.parameters.functions]
        for node in walk(trees):
            # The parser writes J^a u with the derivative 0, which differentiates nothing.
            bare = node.op == "D" and node.args[0].is_number(0) and not node.args[0].place
            if node.op == "D" and not bare and not name_among(node.value, taken + names):
                names.append(node.value)
        return names

    def _checked(self, label: str, tree: Node) -> Relation:
        with located(label):
            tree = self.scope.resolved(tree)
            check_calls(tree)
            relation = Relation(label, tree, constant_parts(tree, self.parameters.values))
        for node in walk([tree]):
            if node.op in ("D", "J") and not 0 <= (order := relation.order(node)) <= MAX_ORDER:
                advice = ". J^0.5 u is an integral, D^0.5 u a derivative" if order < 0 else ""
                message = f"expected an order from 0 to {MAX_ORDER}, got {order:g}{advice}"
                raise relation.error(node, message)
            if node.op == "at" and point_in(self.interval, relation.values[node.args[1]]) is None:
                (a, b), point = self.interval, relation.values[node.args[1]]
                message = f"the point {point:.15g} lies outside the interval [{a:.15g}, {b:.15g}]"
                raise relation.error(node.args[1], message)
        return relation

    def _check_sampled(self, relation: Relation) -> None:
        for node in outermost(relation.tree):
            typed = node.place.typed if node.place else ""
            if node.op in ("D", "J"):
                at = typed.removesuffix(f"({self.variable})")
                message = f"expected a value at a point, as in {at}({self.interval[0]:g})"
                raise relation.error(node, message)
            if node.op == "name" and node.value == self.variable:
                message = f"{typed} has no value here: it may stand only inside an integral"
                raise relation.error(node, message)


def outermost(tree: Node) -> Iterator[Node]:
    """The names, derivatives, integrals and values at points, but nothing inside them."""
    kinds = ("name", "D", "J", "integral", "at")
    return (node for node in walk([tree], lambda node: node.op in kinds) if node.op in kinds)
