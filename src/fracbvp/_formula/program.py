"""Evaluating trees: a flat list of NumPy calls, in which equal parts are worked out once."""

from collections.abc import Hashable, Sequence
from operator import itemgetter, mul
from typing import Any

import numpy as np

from .._types import Array, Function
from .functions import operation
from .tree import IMAGINARY, Node, shared, walk

_Step = tuple[Function, Function, int]  # the operation, what fetches its operands, its register


class Program:
    """Gives NaN where a tree is undefined. Callers silence NumPy's warnings.

    With ``slopes``, a factor 0 wins over an infinite one: by the chain rule sqrt(max(u, 0)) has
    the slope inf * 0 where u < 0.
    """

    def __init__(
        self, roots: Sequence[Node], inputs: Sequence[Hashable], *, slopes: bool = False
    ) -> None:
        roots = shared(roots)
        nodes = walk(roots)
        positions = {name: index for index, name in enumerate(inputs)}
        register = {
            node: positions[node.value]
            for node in nodes
            if node.op == "name" and node.value != IMAGINARY
        }
        numbers = [node for node in nodes if not node.args and node not in register]
        self.dtype = complex if any(node.value == IMAGINARY for node in numbers) else float
        register |= {node: index for index, node in enumerate(numbers, len(inputs))}
        self._rest: list[Any] = [
            np.complex128(1j) if node.op == "name" else np.float64(node.value) for node in numbers
        ]
        self._steps: list[_Step] = []

        # A register is used again after its last reader, or long formulas would fill the memory.
        last_reader = {operand: node for node in nodes for operand in node.args if operand.args}
        kept, free = set(roots), list[int]()
        for node in nodes:
            if not node.args:
                continue
            sources = [register[operand] for operand in node.args]
            free += {register[x] for x in node.args if last_reader.get(x) is node and x not in kept}
            if not free:
                free.append(len(inputs) + len(self._rest))
                self._rest.append(None)
            register[node] = free.pop()
            complex_sizes = node.op == "hypot" and self.dtype is complex
            function = _hypot if complex_sizes else operation(node.op, node.value)
            self._steps.append((function, _getter(sources), register[node]))
        self._outputs = [register[root] for root in roots]
        self._careful_steps = [
            (_absorbing_product if function is mul else function, *rest)
            for function, *rest in (self._steps if slopes else ())
        ]

    def __call__(self, *inputs: Any) -> Any:
        """The one tree's value, from floats or from arrays of one shape."""
        if not self._careful_steps and all(type(value) is float for value in inputs):
            return float(self._run(self._steps, [*map(np.float64, inputs)])[self._outputs[0]])
        arrays = [np.asarray(value, dtype=float)[()] for value in inputs]
        return self.rows(arrays, np.broadcast(0, *arrays).shape)[0]

    def rows(
        self, inputs: Sequence[Any], shape: tuple[int, ...] = (), is_complex: bool = False
    ) -> Array:
        """A row of that shape for each tree, from arrays and np.float64, or complex ones."""
        values = np.empty((len(self._outputs), *shape), complex if is_complex else self.dtype)
        self._fill(values, self._steps, inputs)
        if self._careful_steps and np.isnan(values).any():
            self._fill(values, self._careful_steps, inputs)
        return values

    def _fill(self, values: Array, steps: Sequence[Any], inputs: Sequence[Any]) -> None:
        registers = self._run(steps, list(inputs))
        for row, output in enumerate(self._outputs):
            values[row] = registers[output]

    def _run(self, steps: Sequence[_Step], registers: list[Any]) -> list[Any]:
        registers += self._rest
        for function, operands, target in steps:
            registers[target] = function(*operands(registers))
        return registers


def _getter(indices: list[int]) -> Function:
    return itemgetter(*indices) if indices[1:] else itemgetter(slice(indices[0], indices[0] + 1))


def _hypot(p: Any, q: Any) -> Any:
    return np.hypot(abs(p), abs(q))


def _absorbing_product(p: Any, q: Any) -> Any:
    return np.where((p == 0) | (q == 0), 0.0, p * q)[()]
