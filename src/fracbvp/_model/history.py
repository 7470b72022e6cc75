"""Deviating arguments that leave the interval, where a function is its history."""

import numpy as np

from .._errors import InputError
from .._formula.algebra import ZERO, build, rewritten, substituted
from .._formula.derivative import derivative
from .._formula.functions import NONLOCAL
from .._formula.printing import printed
from .._formula.tree import Node, literal, names_in, walk
from .calculus import Acted, Calculus
from .coupling import Argument
from .statement import Statement


class History:
    """Its methods raise InputError."""

    def __init__(self, calculus: Calculus, statement: Statement) -> None:
        self._calculus, self._statement = calculus, statement

    def sides(self, point: Node) -> set[bool]:
        """Where it leaves the interval: on the right or not. If it will move, where it may."""
        calculus, statement = self._calculus, self._statement
        found = Argument(calculus.now(point), calculus.variable, calculus.interval)
        values = found.graph.values
        if np.isnan(values[1:-1]).any() or np.isnan(values).all():
            t = found.graph.grid[np.isnan(values)][0]
            raise InputError(f"{printed(point)} has no value at {calculus.variable} = {t:.6g}")
        left, right = found.leaves
        if right and statement.scope.far is not None:
            raise InputError(
                f"on a half-line, {printed(point)} must not run ahead of {calculus.variable}: "
                "nothing is known beyond the point where it is cut off"
            )
        moves = bool(statement.history) and names_in(*calculus.with_numbers([point])) > {
            calculus.variable
        }
        return {side for side, out in ((False, left or moves), (True, right)) if out}

    def around(self, deviated: Node, sides: set[bool]) -> Node:
        """The function inside the interval, and its history on these sides."""
        if not sides:
            return deviated
        (operand, point), calculus, found = deviated.args, self._calculus, deviated
        (known,) = substituted([self._of(operand)], {calculus.variable: point})
        for right in sorted(sides):
            gap = build("-", point, literal(calculus.interval[right]))
            found = build("where", build("compare", gap, ZERO, value=("<>"[right],)), known, found)
        return found

    def _of(self, tree: Node) -> Node:
        calculus, (a, b) = self._calculus, self._statement.shown_interval

        def known(node: Node) -> Node | None:
            if node.op not in NONLOCAL or node.op in ("at", "integral"):
                return node if node.op in NONLOCAL else None
            acted = Acted.of(node) if node.op in ("D", "derivative") else None
            if not acted or acted.kind != "D" or (count := calculus.whole(acted.order)) is None:
                raise InputError(
                    f"the argument leaves the interval [{a:g}, {b:g}], and outside it "
                    f"{printed(node)} has no meaning, since memory starts at its end. Give that "
                    "term a name, an equation and a history of its own"
                )
            if node.op == "D" and node.value not in self._statement.history:
                raise InputError(
                    f"the argument leaves the interval [{a:g}, {b:g}], so {node.value} needs a "
                    f"history, as in history={{'{node.value}': '1'}}. For a product, write a * "
                    "before the bracket"
                )
            found = (
                self._statement.history[node.value] if node.op == "D" else self._of(acted.operand)
            )
            if count and any(x.op == "call" for x in walk([found])):
                raise InputError(
                    "this needs the derivative of a history that is a Python function. Type it "
                    "as a formula"
                )
            for _ in range(count):
                found = derivative(found, calculus.variable)
            return found

        return rewritten([tree], known)[0]
