"""A system's texts read into trees, with every name, order and point checked."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._errors import InputError, located, unknown
from .._formula.formula import Scope, constant_parts, dummy_of, with_numbers
from .._formula.functions import CONSTANTS, HILFER, LAPLACIAN, NONLOCAL, function_named
from .._formula.parser import parse, parse_relations
from .._formula.tree import IMAGINARY, Far, Node, folded, is_dummy, names_in, walk
from .._formula.typography import name_among
from .._types import EPS
from .clock import Clock
from .interval import Cut
from .parameters import Parameters, check_calls

MAX_ORDER = 6
ACTING = ("D", "derivative", "J")  # the nodes that have an order
MAX_RELATIONS = {"equation": 100, "condition": 1000}
_OF_COMPLEX = (
    "+",
    "-",
    "*",
    "/",
    "^",
    "neg",
    "=",
    "exp",
    "log",
    "sqrt",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
)


@dataclass(frozen=True)
class Relation:
    """One ``left = right``. ``label`` says which, as in "equation 2"."""

    label: str
    tree: Node
    values: Mapping[Node, float]  # of its constant parts

    def order(self, node: Node) -> float:
        """Of an operator."""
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
    length = interval[1] - interval[0]
    for end in filter(math.isfinite, interval):
        if abs(point - end) <= 4 * EPS * max(abs(end), EPS * length if length < math.inf else 0):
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
        psi: str | None = None,
        history: Any = None,
    ) -> None:
        self.interval, self.parameters, self.variable = interval, parameters, variable
        far = Far(interval[1]) if isinstance(interval, Cut) else None
        self.shown_interval = interval[0], interval[1] if far is None else math.inf
        with located("psi"):
            self.psi = None if psi is None else parameters.read(psi, variable)
        # du/dt is a quotient if a function has such a name.
        named_so = re.search(
            r"(?<!\w)d\w+ *['\u2032\u2019\u2033]|D *\^\S+ +d\w", " ".join([*equations, *conditions])
        )
        self._notation = frozenset(parameters.values), "" if named_so else variable, bool(psi)
        parsed = [self._parsed("equation", equations), self._parsed("condition", conditions)]
        trees = [list(part.values()) for part in parsed]
        dummies = (dummy_of(node) for node in walk(trees[0] + trees[1]))
        self._dummies = [x.value for x in dummies if x and x.op == "name"]
        unknowns = self._differentiated(trees[0] + trees[1])
        unknowns += self._algebraic(trees[0], trees[1], unknowns)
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
        self.scope = Scope([variable], parameters.values, parameters.functions, unknowns, far)
        self.history = self._history(history, unknowns)
        self.equations, self.conditions = (
            [self._checked(label, tree) for label, tree in part.items()] for part in parsed
        )
        for condition in self.conditions:
            self._check_sampled(condition)
        for equation in self.equations:
            if equation.tree.op == "bounded":
                raise equation.error(equation.tree, "this belongs among the conditions")
            for node in walk([equation.tree]):
                if node.op == "at" and node.args[0].op not in NONLOCAL:
                    message = "a * is missing, or else write each function with its own point"
                    raise equation.error(node, message)

    @cached_property
    def trees(self) -> list[Node]:
        return [*(x.tree for x in self.equations + self.conditions), *self.history.values()]

    @cached_property
    def clock(self) -> Clock | None:
        if self.psi is None:
            return None
        with located("psi"):
            return Clock(
                with_numbers(self.psi, self.parameters.values), self.variable, self.interval
            )

    def number_from(self, label: str, text: str) -> Relation:
        """A formula that gives one number, as a side of a condition does."""
        relation = self.function_from(text, label)
        self._check_sampled(relation)
        return relation

    def function_from(self, text: str, label: str = "formula") -> Relation:
        """A formula such as a side of an equation."""
        with located(label):
            tree = parse(text, *self._notation)
        return self._checked(label, tree)

    def _parsed(self, kind: str, texts: Sequence[str]) -> dict[str, Node]:
        trees: list[Node] = []
        for text in texts:
            with located(f"{kind} {len(trees) + 1}"):
                trees += parse_relations(text, *self._notation)
            if len(trees) > MAX_RELATIONS[kind]:
                raise InputError(f"a system may have at most {MAX_RELATIONS[kind]:,} {kind}s")
        return {f"{kind} {number}": tree for number, tree in enumerate(trees, start=1)}

    def _history(self, given: Any, unknowns: list[str]) -> dict[str, Node]:
        """One formula stands for all the functions."""
        found = {}
        named = (
            given
            if isinstance(given, Mapping)
            else dict.fromkeys(unknowns * (given is not None), given)
        )
        for name, value in named.items():
            if (meant := name_among(str(name), unknowns)) is None:
                raise InputError(f"history: {unknown('function', str(name), unknowns)}")
            found[meant] = self.parameters.function_of(f"history of {meant}", value, self.variable)
        return found

    def _differentiated(self, trees: Sequence[Node]) -> list[str]:
        names: list[str] = []
        for node in walk(trees):
            # The parser writes J^a u with the derivative 0, which differentiates nothing.
            bare = node.op == "D" and node.args[0].is_number(0) and not node.args[0].place
            acted = node.args[1] if node.op == "derivative" else node
            named = (node.op == "D" and not bare) or (
                acted is not node and acted.op in ("D", "name", "apply")
            )
            if named and self._is_free(acted, names, acted.op != "apply"):
                names.append(acted.value)
        return names

    def _algebraic(
        self, equations: list[Node], conditions: list[Node], known: list[str]
    ) -> list[str]:
        """The unknowns that stand bare: one for each equation that the others leave.

        If there are more such names, some are forgotten parameters. The likeliest functions are
        those that have a point, then those under an operator, then those alone on a side.
        """
        if (spare := len(equations) - len(known)) <= 0:
            return []
        nodes = [x for x in walk(equations) if x.op in ("D", "name", "apply")]
        operands = [x.args[1] for x in walk(equations) if x.op in ("derivative", "J")]
        operands += [x.args[0] for x in nodes if x.value == "integral" and x.args]
        points = (x.args[0] for x in nodes if x.op == "apply" and x.args and self._is_free(x, []))
        if not (known or operands or any(x.args and self.variable in names_in(x) for x in points)):
            return []
        likely = [x for x in walk(equations + conditions) if x.op in ("D", "apply")]
        likely += [side for equation in equations for side in equation.args if side.op == "name"]
        likely += [x for x in walk(operands) if x.op == "name"]
        names: list[str] = []
        for node in sorted(
            likely + nodes, key=lambda x: x.op == "name" and x.value in ("i", "inf")
        ):
            if self._is_free(node, known + names + self._dummies) and any(
                x.value == node.value for x in nodes
            ):
                names.append(node.value)
        return names[:spare]

    def _is_free(self, node: Node, unknowns: list[str], surely: bool = False) -> bool:
        """Whether its name has no meaning yet. One with a prime may hide e, pi or a built-in."""
        taken = [self.variable, *self.parameters.values, *self.parameters.functions, *unknowns]
        built_in = node.value in (*CONSTANTS, "integral") or function_named(node.value)
        return not name_among(node.value, taken) and (surely or not built_in)

    def _checked(self, label: str, tree: Node) -> Relation:
        with located(label):
            tree = self.scope.resolved(tree)
            check_calls(tree)
            relation = Relation(label, tree, constant_parts(tree, self.parameters.values))
        if IMAGINARY in names_in(tree):
            _check_complex(relation)
        for node in walk([tree]):
            for index, part in enumerate(node.args):
                if isinstance(part.value, Far) and not (index and node.op in ("at", "kernel")):
                    raise relation.error(part, "inf may stand only alone, as a point or a limit")
            if (
                node.value == HILFER
                and node.op == "derivative"
                and not 0 <= (own := relation.values[node.args[2]]) <= 1
            ):
                raise relation.error(node.args[2], f"expected a type from 0 to 1, got {own:g}")
            if node.op == "derivative" and node.value in (LAPLACIAN, "Riesz"):
                most, order = 1 + (node.value == "Riesz"), relation.order(node)
                if not 0 < order <= most:
                    raise relation.error(node, f"expected an order in (0, {most}], got {order:g}")
            if node.op in ACTING and not 0 <= (order := relation.order(node)) <= MAX_ORDER:
                advice = ". J^0.5 u is an integral, D^0.5 u a derivative" if order < 0 else ""
                message = f"expected an order from 0 to {MAX_ORDER}, got {order:g}{advice}"
                raise relation.error(node, message)
            (a, b), point = self.shown_interval, node.op == "at" and relation.values[node.args[1]]
            if node.op == "at" and not a < point < b and point_in(self.interval, point) is None:
                message = f"the point {point:.15g} lies outside the interval [{a:.15g}, {b:.15g}]"
                raise relation.error(node.args[1], message)
        return relation

    def _check_sampled(self, relation: Relation) -> None:
        tree = relation.tree.args[0] if relation.tree.op == "bounded" else relation.tree
        for node in outermost(tree):
            if node.op in ("kernel", "deviated") and free_variables(node, self.variable)[node]:
                raise relation.error(
                    node, f"expected a number here, but this depends on {self.variable}"
                )
            typed = node.place.typed if node.place else ""
            if node.op in ACTING:
                at = typed.removesuffix(f"({self.variable})")
                message = f"expected a value at a point, as in {at}({self.interval[0]:g})"
                raise relation.error(node, message)
            if node.op == "name" and node.value == self.variable:
                message = f"{typed} has no value here: it may stand only inside an integral"
                raise relation.error(node, message)


def _check_complex(relation: Relation) -> None:
    def visit(node: Node, inner: list[bool]) -> bool:
        allowed = node.op in (*_OF_COMPLEX, *NONLOCAL) or (node.op == "where" and not inner[0])
        if any(inner) and not allowed:
            raise relation.error(node, "this takes only real numbers")
        return any(inner) or node.value == IMAGINARY

    folded([relation.tree], visit)


def free_variables(tree: Node, variable: str) -> dict[Node, set[str]]:
    """For each part, the variables that its value depends on, those of integration included."""

    def visit(node: Node, inner: list[set[str]]) -> set[str]:
        if node.op in ACTING:
            return {variable}
        if node.op in ("at", "deviated", "integral"):
            return inner[1] if inner[1:] else set()
        if node.op == "name":
            return {node.value} if node.value == variable or is_dummy(node.value) else set()
        return set[str]().union(*inner) - ({node.value} if node.op == "kernel" else set())

    return folded([tree], visit)


def outermost(tree: Node) -> Iterator[Node]:
    """The names, derivatives, integrals and values at points, but nothing inside them."""
    kinds = ("name", *NONLOCAL)
    return (node for node in walk([tree], lambda node: node.op in kinds) if node.op in kinds)
