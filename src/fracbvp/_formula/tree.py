"""The tree of a formula. Nothing here recurses, so a long sum is no deeper than a short one."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from .._errors import InputError

_T = TypeVar("_T")
# Names that cannot be typed: the imaginary unit's, and this mark after a variable of integration.
IMAGINARY, DUMMY = "i!", "#"
# The characters that an error shows on each side of its place.
_CONTEXT = 36


class Place(NamedTuple):
    text: str
    start: int
    end: int

    @property
    def typed(self) -> str:
        return self.text[self.start : self.end]

    def error(self, message: object) -> InputError:
        """The message, and the text with carets under this place."""
        end = min(self.end, self.start + _CONTEXT)
        before, after = self.text[: self.start], self.text[end:]
        before = before if len(before) <= _CONTEXT else "..." + before[3 - _CONTEXT :]
        after = after if len(after) <= _CONTEXT else after[: _CONTEXT - 3] + "..."
        line = before + self.text[self.start : end] + after
        line = "".join(character if character.isprintable() else "?" for character in line)
        carets = " " * len(before) + "^" * max(1, end - self.start)
        return InputError(f"{message}\n    {line}\n    {carets}")


@dataclass(eq=False, repr=False, slots=True)
class Node:
    """Never changed once it is made, so trees may share it.

    ============================  =====================  =======================
    op                            args                   value
    ============================  =====================  =======================
    number, name                                         the float, the name
    an operator, a function       the operands
    compare                       the operands           the signs between them
    mittag_leffler, polygamma     the arguments          which derivative it is
    call                          the arguments          a Python function
    apply (only until resolved)   the arguments          the name before them
    D                             the order              the unknown function
    derivative                    the order, operand,    its symbol, such as RL
                                  and Hilfer's type
    J                             the order, integrand   its symbol
    integral                      the integrand
    kernel                        the integrand, and     its variable of integration
                                  its limits if typed
    at                            an operand, a point
    deviated                      an operand, a point
                                  that varies
    bounded                       a value at an end
    ============================  =====================  =======================
    """

    op: str
    args: tuple["Node", ...] = ()
    value: Any = None
    place: Place | None = None

    def error(self, message: object) -> InputError:
        return self.place.error(message) if self.place else InputError(str(message))

    def is_number(self, value: float) -> bool:
        return self.op == "number" and self.value == value


# The variable's name in a limit at infinity, as in (t*u)(inf).
FAR = "t!"


class Far(float):
    """The number that stands for ``inf``: where a half-line is cut off."""


def literal(value: float) -> Node:
    return Node("number", (), float(value))


def symbol(name: Hashable) -> Node:
    return Node("name", (), name)


def walk(roots: Iterable[Node], stop: Callable[[Node], object] | None = None) -> list[Node]:
    """Each node once, from left to right and after its operands. Those of a ``stop`` are left."""
    order: list[Node] = []
    seen: set[Node] = set()
    stack = [(root, False) for root in roots][::-1]
    while stack:
        node, opened = stack.pop()
        if opened:
            order.append(node)
        elif node not in seen:
            seen.add(node)
            if (stop and stop(node)) or not node.args:
                order.append(node)
            else:
                stack.append((node, True))
                stack += [(operand, False) for operand in reversed(node.args)]
    return order


def folded(roots: Iterable[Node], visit: Callable[[Node, list[_T]], _T]) -> dict[Node, _T]:
    """For every node, ``visit(node, what it gave for the operands)``."""
    results: dict[Node, _T] = {}
    for node in walk(roots):
        results[node] = visit(node, [results[operand] for operand in node.args])
    return results


def shared(roots: Sequence[Node]) -> list[Node]:
    """The same trees, in which equal parts are one node."""
    first: dict[Hashable, Node] = {}

    def visit(node: Node, operands: list[Node]) -> Node:
        args = tuple(operands)
        same = node if args == node.args else Node(node.op, args, node.value)
        return first.setdefault((node.op, node.value, args), same)

    results = folded(roots, visit)
    return [results[root] for root in roots]


def is_dummy(name: object) -> bool:
    return isinstance(name, str) and name.endswith(DUMMY)


def names_in(*roots: Node) -> set[Any]:
    return {node.value for node in walk(roots) if node.op == "name"}
