"""From a system as it is typed to one in which each derivative acts on a function alone.

An expression that is differentiated becomes an *auxiliary* function, with the equation that defines
it. That equation must determine some function, so the expression must hold a highest derivative.
While it does not, as a known function never does, one differentiation moves inside.

A function's derivatives must all start from one end, that of the highest. Any other becomes an
integral of a whole derivative, which may raise the function's order to that whole number. A sum of
derivatives from both ends, of orders between 1 and 2, is first written as the slope of one flux.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from .._errors import InputError
from .._formula.algebra import ZERO
from .._formula.formula import is_function
from .._formula.functions import LAPLACIAN
from .._formula.tree import FAR, Far, Node, symbol, walk
from .calculus import Acted, Calculus, function, mapped, spelling
from .first_kind import FirstKind
from .flux_form import in_flux_form
from .kernels import Kernels
from .matching import choices, derivatives_in, matched
from .power_rule import by_power_rule
from .primes import in_clock
from .statement import ACTING, Relation, Statement


@dataclass(eq=False)
class Rewritten:
    source: Relation
    tree: Node
    defines: str = ""  # the auxiliary function on its left side

    @property
    def is_bounded(self) -> bool:
        return self.source.tree.op == "bounded"


def stated_orders(
    calculus: Calculus, trees: Sequence[Node], names: Sequence[str]
) -> dict[str, float]:
    """Each function's order, counting the operators on the expressions that it stands in."""

    found = calculus.orders_in(Node("=", tuple(trees)))
    return {name: max(found.get(name, 0.0), 0.0) for name in names}


class Reduction:
    """Raises InputError.

    Attributes:
        equations: the user's, then the definitions.
        implied: the conditions that equations of the first kind add.
        stated, orders: each function's order, as it was typed and as it is now.
        acting: each function's derivatives.
        highest: each function's highest derivative, the user's functions first.
        right: the functions whose derivatives start from the right end.
    """

    def __init__(
        self, calculus: Calculus, statement: Statement, measures: Sequence[Relation]
    ) -> None:
        self._calculus, kernels = calculus, Kernels(calculus, statement)

        def plain(relation: Relation) -> Rewritten:
            tree = relation.tree
            if tree.op == "bounded":  # as a value of 0, it rules out an unbounded power
                tree = Node("=", (*tree.args, ZERO), None, tree.place)
            with _placed(relation, tree):
                return Rewritten(relation, in_clock(calculus, kernels.plain(tree)))

        self.equations = [*map(plain, statement.equations)]
        self.conditions = [*map(plain, statement.conditions)]
        self.implied = self._of_the_second_kind()
        self.conditions += [*self.implied, *map(plain, measures)]
        trees = [equation.tree for equation in self.equations]
        self.stated = stated_orders(calculus, trees, statement.scope.unknowns or ())
        if any(
            node.op == "derivative"
            for node in walk(x.tree for x in self.equations + self.conditions)
        ):
            self._change(self.equations + self.conditions, self._plainest)
            samples = (calculus.set_to_zero(x.tree) for x in self.conditions if not x.is_bounded)
            calculus.zeros |= {calculus.key(sample) for sample in samples if sample}
            for equation in self.equations:
                with _placed(equation.source, equation.tree):
                    equation.tree = in_flux_form(calculus, equation.tree, self.stated)
            while self._reduced_once():
                pass
        self._survey()
        self._change(self.conditions, self._in_a_condition)
        self._factor_laplacians()

    def _of_the_second_kind(self) -> list[Rewritten]:
        typed = [x for x in self.equations if any(y.op == "kernel" for y in walk([x.source.tree]))]
        if not typed:
            return []
        given = [x.tree for x in self.conditions if not x.is_bounded]
        first_kind, implied = FirstKind(self._calculus, [x.tree for x in self.equations], given), []
        for equation in typed:
            with _placed(equation.source, equation.tree):
                equation.tree, conditions = first_kind.differentiated(equation.tree)
            implied += [Rewritten(equation.source, tree) for tree in conditions]
        return implied

    def _change(self, relations: list[Rewritten], change: Callable[[Node], Node | None]) -> bool:
        """Whether anything changed."""
        changed = False
        for relation in list(relations):
            self._source = relation.source

            def placed(node: Node) -> Node | None:
                nonlocal changed
                if node.op not in (*ACTING, "at"):
                    return None
                with _placed(self._source, node):
                    found = change(node)
                changed |= found is not None
                return found

            relation.tree = mapped(relation.tree, placed)
        return changed

    def _plainest(self, node: Node) -> Node | None:
        return self._calculus.acted(*Acted.of(node)) if node.op == "derivative" else None

    def _sampled(self, node: Node) -> Node | None:
        return None if node.args[0].op in ACTING else self._calculus.at(*node.args)

    def _reduced_once(self) -> bool:
        self._change(self.equations, self._extracted)
        self._survey()
        return self._undo_a_definition() or self._change(self.equations, self._from_one_end)

    def _extracted(self, node: Node) -> Node | None:
        if node.op == "at":
            return self._sampled(node)
        acted = Acted.of(node)
        if node.op != "derivative" or acted.name:
            return None
        if (known := by_power_rule(self._calculus, acted)) is not None:
            return known
        if joined := self._calculus.joined(acted):
            return (self._extracted(joined) if joined.op == "derivative" else None) or joined
        if not (auxiliary := self._auxiliary(acted.operand)):
            auxiliary = function(f"({spelling(acted.operand)})")
            definition = Node("=", (auxiliary, acted.operand), None, node.place)
            self.equations.append(Rewritten(self._source, definition, auxiliary.value))
        return self._calculus.acted(*acted._replace(operand=auxiliary))

    def _auxiliary(self, tree: Node) -> Node | None:
        """The function that stands for it, as it was typed or as it has been rewritten."""
        for definition in (x for x in self.equations if x.defines):
            if spelling(tree) in (definition.defines[1:-1], spelling(definition.tree.args[1])):
                return function(definition.defines)
        return None

    def _survey(self) -> None:
        calculus = self._calculus
        found: dict[str, list[Acted]] = {name: [] for name in self.stated}
        for node in derivatives_in([x.tree for x in self.equations]):
            if (acted := Acted.of(node)).name:
                found.setdefault(acted.name, []).append(acted)
        self.acting = found

        def rank(acted: Acted) -> tuple[float, bool, bool, float]:
            return (
                calculus.order(acted),
                acted.kind == "D" and is_whole(acted),
                acted.kind[0] in "RH",
                -calculus.number(acted.second or ZERO),
            )

        def is_whole(acted: Acted) -> bool:
            return calculus.whole(acted.order) is not None

        self.highest = {
            name: max(own, key=rank, default=Acted("D", ZERO, function(name)))
            for name, own in found.items()
        }
        self.right = set[str]()
        for name, own in found.items():
            one_sided = [x for x in own if x.kind != LAPLACIAN and not is_whole(x)]
            if one_sided and max(one_sided, key=rank).right:
                self.right.add(name)
        self.orders = {name: calculus.order(acted) for name, acted in self.highest.items()}

    def _undo_a_definition(self) -> bool:
        """The first that determines no function, after those under a higher derivative have."""
        calculus, orders = self._calculus, dict(self.orders)
        definitions = [x for x in self.equations if x.defines]
        definitions.sort(key=lambda x: -orders[x.defines])
        for node in derivatives_in([x.tree for x in self.conditions]):  # as u''' beside (k*u'')''
            whole = calculus.whole(node.args[0]) if node.op == "D" else None
            if whole and orders[node.value] < whole <= self.stated[node.value]:
                orders[node.value] = whole
        operands = [(x.tree.args[1], x.defines) for x in definitions]
        others = [(x.tree, "") for x in self.equations if not x.defines]
        owners = matched(choices(calculus, operands + others, orders)[: len(definitions)])
        for index, definition in enumerate(definitions):
            if index not in owners.values():
                self._undo(definition)
                return True
        return False

    def _undo(self, definition: Rewritten) -> None:
        name, operand = definition.defines, definition.tree.args[1]

        def acts_on_it(node: Node) -> bool:
            return node.op in ("D", "derivative") and Acted.of(node).name == name

        def inside(node: Node) -> Node | None:
            if not acts_on_it(node) or is_function(node):
                return None
            return self._calculus.inside(Acted.of(node)._replace(operand=operand))

        self.equations.remove(definition)
        self._change(self.equations, inside)
        self._change(self.equations, lambda node: operand if acts_on_it(node) else None)

    def _from_one_end(self, node: Node) -> Node | None:
        if node.op == "at":
            return self._sampled(node)
        calculus, acted = self._calculus, Acted.of(node)
        if node.op == "J" or not acted.name or calculus.whole(acted.order) is not None:
            return None
        if acted.kind == LAPLACIAN:
            return None if self._has_only(acted) else calculus.inside(acted)
        if acted.right == (acted.name in self.right):
            return None
        return calculus.inside(acted, math.ceil(calculus.order(acted)))

    def _has_only(self, laplacian: Acted) -> bool:
        assert laplacian.name
        own = [x for x in self.acting[laplacian.name] if not x.order.is_number(0)]
        return {(x.kind, spelling(x.order)) for x in own} == {
            (LAPLACIAN, spelling(laplacian.order))
        }

    def _in_a_condition(self, node: Node) -> Node | None:
        """It defines no auxiliary function, but uses those that there are."""
        calculus = self._calculus
        if node.op == "at":
            if found := self._auxiliary(node.args[0]):
                return Node("at", (found, node.args[1]), None, node.place)
            tree, point = node.args
            variable = symbol(FAR) if isinstance(point.value, Far) else None
            return None if tree.op in ACTING else calculus.at(tree, point, variable)
        acted = Acted.of(node)
        if node.op != "D" and (found := self._auxiliary(acted.operand)):
            node = calculus.acted(*acted._replace(operand=found))
            return self._from_one_end(node) or node
        if node.op == "derivative" and not acted.name:
            found = by_power_rule(calculus, acted) or calculus.inside(acted)
        elif not (found := self._from_one_end(node)):
            return None
        return mapped(found, lambda x: self._in_a_condition(x) if x.op in (*ACTING, "at") else None)

    def _factor_laplacians(self) -> None:
        """Each one left is its function's only derivative, and becomes a function of order 0."""
        laplacians = {name: x for name, x in self.highest.items() if x.kind == LAPLACIAN}
        for name, acted in laplacians.items():
            self._factor(name, acted)
        if laplacians:
            self._survey()

    def _factor(self, name: str, laplacian: Acted) -> None:
        own, (_, order, operand, _) = function(f"{LAPLACIAN} {name}"), laplacian

        def is_it(node: Node) -> bool:
            return node.op == "derivative" and spelling(node) == text

        text = spelling(Node("derivative", (order, operand), LAPLACIAN))
        source = next(x.source for x in self.equations if any(map(is_it, walk([x.tree]))))
        self._change(self.equations + self.conditions, lambda node: own if is_it(node) else None)
        left = Node("derivative", (order, operand), "factor_right")
        definition = Node("=", (left, Node("J", (order, own), "kober")))
        self.equations.append(Rewritten(source, definition, own.value))


@contextmanager
def _placed(relation: Relation, node: Node) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if "\n" in str(error):  # it has its place already
            raise InputError(f"{relation.label}: {error}") from None
        raise relation.error(node, str(error)) from None
