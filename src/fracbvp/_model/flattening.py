"""Replacing a system's derivatives, integrals and values at points by plain names.

The names are ``(TERM, i)``, ``(SAMPLE, i)``, ``(CONSTANT, i)`` and ``TIME``. Which there are
does not change as the constants do.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from .._formula.algebra import ONE, ZERO, build, degrees, rewritten, substituted
from .._formula.derivative import derivative
from .._formula.formula import is_function
from .._formula.functions import NONLOCAL
from .._formula.printing import printed
from .._formula.tree import FAR, IMAGINARY, Node, is_dummy, literal, symbol
from .._operators import LaplacianFactor
from .calculus import Acted, spelling, total
from .coupling import DUMMIES, READ, TIME, Formulas
from .statement import ACTING
from .structure import checked_structure, measure_name
from .system import System, understood

TERM, SAMPLE, CONSTANT = "term", "sample", "constant"


class Reading(NamedTuple):
    """A term or a sample, with its order and its point as trees in the constants."""

    field: int
    kind: str  # the operator's symbol
    order: Node
    point: Node | None
    text: str
    second: Node = ZERO  # the operator's second number

    @property
    def is_integral(self) -> bool:
        return self.kind in ("J", "J_right", "kober")


class Flattened:
    """The trees are residuals: left side minus right side.

    Attributes:
        unknown: the names of the first constants.
        equations: one for each function, then one for each integrand.
        conditions: the user's, then one for each sample that stands in an equation.
        tied: those samples' indices.
        couplings: each with its terms' indices.
    """

    def __init__(
        self,
        system: System,
        also_free: Sequence[str] = (),
        measures: Sequence[str] = (),
        pencil: bool = False,
    ) -> None:
        """For a ``pencil``, more fields and constants make it linear in the first constant."""
        statement, structure, _ = understood(system)
        unknown = self.unknown = [*system.solve_for, *map(measure_name, measures), *also_free]
        if also_free or measures:
            structure = checked_structure(statement, system.solve_for, also_free, measures)
        self.structure, functions = structure, structure.leading
        self._fields = {name: index for index, name in enumerate(functions)}
        self._backward = all(operator.right for operator in functions.values())
        self._end, self._unknown_count = (
            literal(statement.interval[not self._backward]),
            len(unknown),
        )
        free = {name: symbol((CONSTANT, index)) for index, name in enumerate(unknown)}
        self._names = statement.parameters.in_terms_of(free) | {
            system.variable: symbol(TIME),
            IMAGINARY: symbol(IMAGINARY),
            FAR: symbol(FAR),
        }
        self.terms: list[Reading] = []
        self.samples: list[Reading] = []
        self.tied: list[int] = []
        self.couplings: list[tuple[Formulas, list[int]]] = []
        self._known: dict[Hashable, int] = {}
        self._integrands: list[Node] = []

        for index, name in enumerate(functions):
            self._term(Reading(index, "D", ZERO, None, name))
        self.equations = [self._residual(x, in_equation=True) for x in structure.equations]
        self.conditions = [self._residual(x, in_equation=False) for x in structure.conditions]
        for index, sample in structure.bounded.items():
            self.conditions[index] = self._bounded(
                sample, self.conditions[index], statement.scope.far
            )
        for index, integrand in enumerate(self._integrands):  # it grows with nested integrals
            own = self._term(Reading(len(functions) + index, "D", ZERO, None, "an integrand"))
            self.equations.append(build("-", own, *rewritten([integrand], self._in_equation)))
        self.conditions += [
            build("-", symbol((CONSTANT, constant)), symbol((SAMPLE, sample)))
            for constant, sample in enumerate(self.tied, start=len(unknown))
        ]
        self.constants = len(unknown) + len(self.tied)
        if pencil:
            for rows in (self.equations, self.conditions):
                for index in range(len(rows)):
                    rows[index] = self._of_first_degree(rows[index], rows)

    def _of_first_degree(self, tree: Node, rows: list[Node]) -> Node:
        """By Horner's rule: A + lam (B + lam C) is A + lam (B + w), with the new row w - lam C."""
        name = CONSTANT, 0
        degree = degrees(tree, lambda node: node.op == "name" and node.value == name).highest
        if degree <= 1:
            return tree
        coefficients, lam, rest = [], symbol(name), ZERO
        for k in range(1, int(degree) + 2):
            coefficients += substituted([tree], {name: ZERO})
            tree = build("/", derivative(tree, name), literal(k))
        for coefficient in coefficients[:1:-1]:
            if rows is self.equations:
                own = self._term(Reading(len(rows), "D", ZERO, None, "a power of the parameter"))
            else:
                own, self.constants = symbol((CONSTANT, self.constants)), self.constants + 1
            rows.append(build("-", own, build("*", lam, build("+", coefficient, rest))))
            rest = own
        return build("+", coefficients[0], build("*", lam, build("+", coefficients[1], rest)))

    def _bounded(self, sample: Node, vanishing: Node, far: float | None) -> Node:
        """Where a half-line is cut off, the value is set to 0 instead."""
        (point,), read = substituted(sample.args[1:], self._names), self._reading(sample.args[0])
        if point.value == far:
            return vanishing
        before = [
            x
            for x in self.samples
            if x.kind.startswith("rough")
            and x.field == read.field
            and x.point
            and x.point.value == point.value
        ]
        kind = "roughness" + "_right" * read.kind.endswith("_right")
        self.samples.append(
            Reading(
                read.field,
                kind,
                substituted([read.order], self._names)[0],
                point,
                printed(sample),
                literal(len(before)),
            )
        )
        return symbol((SAMPLE, len(self.samples) - 1))

    def _coupled(self, node: Node) -> Node:
        reads: list[tuple[int, bool]] = []

        def read(part: Node) -> Node | None:
            if part.op == "name":
                return symbol(DUMMIES[0]) if is_dummy(part.value) else self._names[part.value]
            if part.op not in NONLOCAL:
                return None
            at_s = part.op == "deviated" and is_dummy(part.args[1].value)
            if (own := (self._field_of(part.args[0] if at_s else part), not at_s)) not in reads:
                reads.append(own)
            return symbol((READ, reads.index(own)))

        if (index := self._known.setdefault((node.op, spelling(node)), len(self.couplings))) == len(
            self.couplings
        ):
            integrand, points = None, rewritten(node.args[1:], read)
            if node.op == "kernel":
                (integrand,) = rewritten(node.args[:1], read)
            if not reads:  # a known integral reads the field 1
                reads.append((self._field_of(ONE if integrand else node.args[0]), False))
                integrand = integrand and build("*", integrand, symbol((READ, 0)))
            formulas = Formulas(
                points,
                integrand,
                [at_t for _, at_t in reads],
                printed(node) if not node.place else node.place.typed,
            )
            self.couplings.append(
                (formulas, [*range(len(self.terms), len(self.terms) + len(reads))])
            )
            self.terms += [
                Reading(field, "J", literal(bool(integrand)), None, formulas.text)
                for field, _ in reads
            ]
        return total([symbol((TERM, term)) for term in self.couplings[index][1]])

    def _residual(self, relation: Node, *, in_equation: bool) -> Node:
        sides = rewritten(relation.args, self._in_equation if in_equation else self._in_condition)
        return build("-", *sides)

    def _in_equation(self, node: Node) -> Node | None:
        if node.op in ACTING:
            return self._signed(node, self._term(self._reading(node)))
        if node.op in ("kernel", "deviated"):
            return self._coupled(node)
        if node.op in ("at", "integral"):
            if (sample := self._sample(node)) not in self.tied:
                self.tied.append(sample)
            constant = symbol((CONSTANT, self._unknown_count + self.tied.index(sample)))
            return self._signed(node, constant)
        return self._in_condition(node)

    def _in_condition(self, node: Node) -> Node | None:
        if node.op in ("at", "integral"):
            return self._signed(node, symbol((SAMPLE, self._sample(node))))
        return self._names[node.value] if node.op == "name" else None

    def _signed(self, node: Node, name: Node) -> Node:
        """A function that starts from the right end has its whole derivatives from there too."""
        acted = node.args[0] if node.op == "at" else node
        if acted.op != "D" or not self.structure.leading[acted.value].right:
            return name
        odd = round(substituted([acted.args[0]], self._names)[0].value) % 2
        return build("neg", name) if odd else name

    def _reading(self, node: Node) -> Reading:
        if node.op == "integral":
            kind = "J_right" if self._backward else "J"
            return Reading(
                self._field_of(node.args[0], self._backward), kind, ONE, None, printed(node)
            )
        kind, order, operand, second = acted = Acted.of(node)
        if node.op == "J":
            return Reading(self._field_of(operand, acted.right), kind, order, None, printed(node))
        if kind == "D" and self.structure.leading[operand.value].right and not is_function(node):
            kind = "D_right"
        return Reading(
            self._fields[operand.value], kind, order, None, printed(node), second or ZERO
        )

    def _field_of(self, integrand: Node, right: bool | None = None) -> int:
        """One that an integral from that end can read; by default one of order 0."""
        if is_function(integrand):
            leading = self.structure.leading[integrand.value]
            if not leading.order or (
                leading.right == right and type(leading) is not LaplacianFactor
            ):
                return self._fields[integrand.value]
        index = self._known.setdefault(spelling(integrand), len(self._integrands))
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
        field, kind, order, point, _, second = reading
        key = (field, kind, spelling(order), spelling(second), point and spelling(point))
        index = self._known.setdefault(key, len(readings))
        if index == len(readings):
            order, second, *placed = substituted(
                [order, second, *filter(None, [point])], self._names
            )
            readings.append(
                reading._replace(order=order, second=second, point=placed[0] if point else None)
            )
        return index
