"""Conditions at the end from which a derivative of Riemann-Liouville's or Hilfer's starts.

There its function is a sum of powers x^p of the distance. A derivative of order g of such a power
is 0 at the end if p > g, and infinite if p < g. So ``u(a) = 0`` is no value like the others: it
rules out the power that would be infinite. That power then leaves the function's modes, and the
condition is met.
"""

from collections.abc import Iterator
from dataclasses import replace

from .._errors import InputError
from .._formula.functions import HILFER
from .._formula.tree import Node, walk
from .._operators import SAME_ORDER, Caputo, Operator, RiemannLiouville, operator_named
from .calculus import Acted, Calculus, spelling
from .reduction import Reduction, Rewritten
from .statement import ACTING


class EndConditions:
    """Attributes:
    remaining: the conditions that have ruled out no mode.
    """

    def __init__(self, calculus: Calculus, reduction: Reduction) -> None:
        self._calculus, self._reduction = calculus, reduction
        self.remaining = list(reduction.conditions)

    def leading(self, name: str, operator: Operator, first_kind: bool) -> Operator:
        """Without the modes that are ruled out. Raises InputError if a value is still infinite."""
        calculus = self._calculus
        own = self._reduction.acting[name]
        highest = max(
            (calculus.order(x) for x in own if x.kind.startswith(("RL", HILFER))), default=0
        )
        if not highest and not self._has_riemann_liouville_sample(name):
            return operator
        for power in operator.null_space:
            if power > highest or not (condition := self._ruling_out(name, operator, power)):
                break
            self.remaining.remove(condition)
            operator = replace(operator, absent=operator.absent + 1)
        for relation in [*self._reduction.equations, *self.remaining]:
            for node in walk([relation.tree]):
                if fault := self._fault(name, operator, node):
                    cause, advice = fault
                    is_measure = relation.source.label == "measure"
                    raise relation.source.error(node, cause if is_measure else f"{cause}. {advice}")
        if first_kind and highest > operator.order - 1 and operator.modes:
            raise InputError(
                f"beside a derivative from the other end, RL^{highest:g} {name} needs the "
                f"condition {self._vanishing(name, operator)}. For diffusion, write the flux form, "
                "with both integrals under one derivative"
            )
        return operator

    def _has_riemann_liouville_sample(self, name: str) -> bool:
        nodes = (x for x in walk(c.tree for c in self.remaining) if x.op == "derivative")
        return any(x.value.startswith(("RL", HILFER)) and Acted.of(x).name == name for x in nodes)

    def _ruling_out(self, name: str, leading: Operator, power: float) -> Rewritten | None:
        for condition in self.remaining:
            if not (sample := self._calculus.set_to_zero(condition.tree)):
                continue
            for read in self._reads(name, leading, sample):
                gap = read.net_order - power
                # With no gap, the condition may instead just set a bounded mode's coefficient.
                needed = gap > SAME_ORDER or power < 0 or read.is_local
                if needed and -SAME_ORDER <= gap < 1 - SAME_ORDER and not read.annihilates(power):
                    return condition
        return None

    def _reads(self, name: str, leading: Operator, sample: Node) -> Iterator[Operator]:
        """What is 0 of this function, at its own end, if the sample is."""
        calculus = self._calculus
        if read := read_at_start(calculus, name, leading, sample):
            yield read
        for definition in self._reduction.equations:
            if definition.defines == name and not leading.absent:  # as u does for exp(t)*u
                operand, end = definition.tree.args[1], sample.args[1]
                held = [x for x in walk([calculus.at(operand, end)]) if x.op == "at"]
                held.sort(key=lambda x: calculus.key(x)[1])
                is_own = calculus.key(sample)[3] == calculus.interval[leading.right]
                is_highest = held and calculus.key(held[-1]) == calculus.key(sample)
                if is_own and is_highest and calculus.at_end(operand, leading.right).is_number(0):
                    yield Caputo(0)

    def _fault(self, name: str, leading: Operator, node: Node) -> tuple[str, str] | None:
        """The cause, and what to write instead."""
        calculus, lowest = self._calculus, min(leading.modes, default=leading.order)
        if node.op in ("D", "derivative") and isinstance(leading, RiemannLiouville):
            acted = Acted.of(node)
            fractional = acted.kind[0] == "D" and calculus.whole(acted.order) is None
            if acted.name == name and fractional and lowest < int(calculus.order(acted)):
                return (
                    f"{self._behaviour(name, leading, lowest)}, so it has no such derivative of "
                    "Caputo's",
                    f"Write RL, or the condition {self._vanishing(name, leading)}",
                )
        if node.op == "derivative" and node.value == HILFER and Acted.of(node).name == name:
            own = calculus.operator(Acted.of(node))
            for power in (p for p in leading.modes if not own.annihilates(p)):
                if power < own.null_space[-1]:
                    return (
                        f"{self._behaviour(name, leading, power)}, so it has no such derivative of "
                        "Hilfer's",
                        f"Write RL, or the condition {self._vanishing(name, leading)}",
                    )
        if node.op != "at" or not (read := read_at_start(calculus, name, leading, node)):
            return None
        for power in leading.modes:
            if power < read.net_order - SAME_ORDER and not read.annihilates(power):
                end = f"({calculus.interval[leading.right]:g})"
                kind = ("J" if power < 0 else "RL") + "_right" * leading.right
                finite = operator_named(kind, round(abs(power), 12)).written(name)
                caputo = ", or take Caputo's derivative D" * isinstance(leading, RiemannLiouville)
                return (
                    f"{self._behaviour(name, leading, power)}, so {spelling(node)} is 0 or "
                    "infinite",
                    "It can be given no other value. Write "
                    f"{self._vanishing(name, leading)} as a condition of its own, or give "
                    f"{finite}{end} a value{caputo}",
                )
        return None

    def _behaviour(self, name: str, leading: Operator, power: float) -> str:
        where = f"{self._calculus.variable} = {self._calculus.interval[leading.right]:g}"
        return f"near {where}, {name} goes like the power {power:g} of the distance"

    def _vanishing(self, name: str, leading: Operator) -> str:
        """The condition that rules out the next mode."""
        end = self._calculus.interval[leading.right]
        return f"{Caputo(leading.absent).written(name)}({end:g}) = 0"


def read_at_start(calculus: Calculus, name: str, leading: Operator, node: Node) -> Operator | None:
    """The sample's operator, if it acts on this function from its own end, and is read there."""
    if node.args[0].op not in ACTING or (acted := Acted.of(node.args[0])).name != name:
        return None
    at_start = calculus.key(node)[3] == calculus.interval[leading.right]
    if not at_start or (acted.kind[0] == "J" and acted.right != leading.right):
        return None
    return calculus.operator(acted)
