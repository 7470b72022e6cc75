"""A System in the form that collocation takes, with exact partial derivatives."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError
from .._formula.algebra import build, degrees, divisors, lines, rewritten, substituted
from .._formula.derivative import gradients
from .._formula.landmarks import landmarks, may_have_landmarks
from .._formula.program import Program
from .._formula.tree import Node, literal, names_in, shared, symbol, walk
from .._types import EPS, Array
from .flattening import CONSTANT, SAMPLE, TERM, TIME, Flattened, Reading
from .posed import Layout, Posed, Sample, Term, Times
from .statement import MAX_ORDER, point_in, rounded_order
from .structure import SAME_ORDER
from .system import System, check_can_vary, parameter_named, understood

ELAPSED = ("elapsed", 0)


def lowered(system: System, also_unknown: Sequence[str] = ()) -> Posed:
    """The parameters in ``also_unknown`` become constants, with no condition for them."""
    unknown = list(system.solve_for)
    for name in (parameter_named(system, name) for name in also_unknown):
        if name in unknown:
            raise InputError(f"{name} is in solve_for, so it cannot be varied as well")
        check_can_vary(system, name)
        unknown.append(name)
    return _Lowered(system, unknown)


def from_left_end(trees: Sequence[Node], a: float) -> list[Node]:
    """With ``ELAPSED`` for t - a, which t itself cannot give near a."""
    if a == 0:
        return list(trees)
    found = lines(trees, TIME)

    def exact(node: Node) -> Node | None:
        slope, intercept = found[node] or (0, 0)
        if slope and abs(slope * a + intercept) <= 2 * EPS * abs(intercept):
            return build("*", literal(slope), symbol(ELAPSED))
        return None

    return rewritten(trees, exact)


class _Partials:
    """Only the entries that are not plainly zero are worked out."""

    def __init__(
        self, trees: Sequence[Node], inputs: Sequence[Any], unknowns: Sequence[Any]
    ) -> None:
        columns = {name: index for index, name in enumerate(unknowns)}
        entries = {
            row * len(columns) + columns[name]: slope
            for row, gradient in enumerate(gradients(trees, columns))
            for name, slope in gradient.items()
        }
        self._shape, self._places = (len(trees), len(columns)), np.array([*entries], dtype=int)
        self._program = Program([*entries.values()], inputs, slopes=True)

    def __call__(self, inputs: Sequence[Any], shape: tuple[int, ...] = ()) -> Array:
        partials = np.zeros((math.prod(self._shape), *shape))
        partials[self._places] = self._program.rows(inputs, shape)
        return partials.reshape(*self._shape, *shape)


class _Lowered(Posed):
    def __init__(self, system: System, unknown: Sequence[str]) -> None:
        statement, orders, _ = understood(system)
        flat = self._flat = Flattened(system, unknown)
        self.interval = (system.interval[0], system.interval[1])
        self.names, self.parameters = tuple(orders), tuple(unknown)
        guesses = [statement.parameters.values[name] for name in unknown]
        self.constants = (*guesses, *[0.0] * len(flat.tied))
        self.subject = "the equation" if len(orders) == 1 else "the system"
        self._constant_names = [(CONSTANT, index) for index in range(len(self.constants))]

        readings = flat.terms + flat.samples
        numbers = [x.order for x in readings] + [x.point for x in readings if x.point]
        self.structural = tuple(sorted(index for _, index in names_in(*numbers)))
        self._numbers = Program(numbers, self._constant_names)
        self._initial_orders = self._orders_and_points(np.array(self.constants))[0]
        self._term_order = self._leading_first()
        self._initial_layout = self._layout(np.array(self.constants))

        self._in_equations = [(TERM, index) for index in self._term_order] + self._constant_names
        self._in_conditions = [(SAMPLE, index) for index in range(len(flat.samples))]
        self._in_conditions += self._constant_names
        self._inputs = [TIME, ELAPSED, *self._in_equations]
        self._trees = from_left_end(flat.equations, self.interval[0])
        self._equations = Program(self._trees, self._inputs)
        self._conditions = Program(flat.conditions, self._in_conditions)

        trees = flat.equations + flat.conditions
        self._given = [*dict.fromkeys(node.value for node in walk(trees) if node.op == "call")]
        self.opaque = bool(self._given)
        self.linear = not self.structural and all(
            degrees(tree, lambda node: node.op == "name" and node.value != TIME).highest <= 1
            for tree in trees
        )
        self._last_breakpoints: tuple[list[float], list[float]] | None = None

    def layout(self, constants: Array) -> Layout:
        return self._layout(constants) if self.structural else self._initial_layout

    def equations(self, times: Times, terms: Array, constants: Array) -> Array:
        return self._equations.rows([*times, *terms, *_floats(constants)], terms.shape[1:])

    def equation_partials(self, times: Times, terms: Array, constants: Array) -> Array:
        return self._equation_partials([*times, *terms, *_floats(constants)], terms.shape[1:])

    def conditions(self, samples: Array, constants: Array) -> Array:
        return self._conditions.rows([*_floats(samples), *_floats(constants)])

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        return self._condition_partials([*_floats(samples), *_floats(constants)])

    def denominators(self, times: Times, terms: Array, constants: Array) -> Array:
        return self._denominators.rows([*times, *terms, *_floats(constants)], terms.shape[1:])

    def breakpoints(self, constants: Array) -> list[float]:
        values = [float(value) for value in constants]
        if self._last_breakpoints is None or self._last_breakpoints[0] != values:
            self._last_breakpoints = values, landmarks(self._at(constants), TIME, self.interval)
        return list(self._last_breakpoints[1])

    def levels(self, term: int, span: tuple[float, float], constants: Array) -> list[float]:
        name = self._in_equations[term]
        return landmarks(self._at(constants), name, span) if name in self._watched else []

    def _at(self, constants: Array) -> Sequence[Node]:
        numbers = dict(zip(self._constant_names, map(literal, constants.tolist()), strict=True))
        return substituted(self._flat.equations, numbers) if numbers else self._flat.equations

    @cached_property
    def _watched(self) -> set[Any]:
        return may_have_landmarks(self._flat.equations)

    def undefined_note(self) -> str:
        for given in self._given:
            if error := given.guarded.last_error:
                return f" ({given.name} gave {type(error).__name__}: {error})"
        return ""

    @cached_property
    def _equation_partials(self) -> _Partials:
        return _Partials(self._trees, self._inputs, self._in_equations)

    @cached_property
    def _condition_partials(self) -> _Partials:
        return _Partials(self._flat.conditions, self._in_conditions, self._in_conditions)

    @cached_property
    def _denominators(self) -> Program:
        parts = dict.fromkeys(shared([x for node in walk(self._trees) for x in divisors(node)]))
        moving = [part for part in parts if any(kind == TERM for kind, _ in names_in(part))]
        return Program(moving, self._inputs)

    def _orders_and_points(self, constants: Array) -> tuple[list[float], list[float]]:
        """Of the terms and then the samples, and of the samples. Integrals' orders are negative."""
        readings = self._flat.terms + self._flat.samples
        with np.errstate(all="ignore"):
            numbers = self._numbers.rows([*_floats(constants)]).tolist()
        orders = [
            0.0 - rounded_order(order) if reading.is_integral else rounded_order(order)
            for reading, order in zip(readings, numbers, strict=False)
        ]
        return orders, numbers[len(readings) :]

    def _leading_first(self) -> list[int]:
        """The terms' indices: each field's highest, the user's functions, and the rest."""
        terms, leading = self._flat.terms, {}

        def rank(index: int) -> tuple[bool, float, bool]:
            # In a tie the fixed order leads: the other can then move, though only downward.
            reading = terms[index]
            return (
                not reading.is_integral,
                self._initial_orders[index],
                reading.order.op == "number",
            )

        for index in sorted(range(len(terms)), key=rank):
            leading[terms[index].field] = index
        first = [leading[field] for field in range(len(leading))] + [*range(len(self.names))]
        return list(dict.fromkeys([*first, *range(len(terms))]))

    def _layout(self, constants: Array) -> Layout:
        flat, (orders, points) = self._flat, self._orders_and_points(constants)
        highest = [orders[index] for index in self._term_order[: len(flat.equations)]]
        for index, reading in enumerate(flat.terms + flat.samples):
            _check_order(
                reading, orders[index], self._initial_orders[index], highest[reading.field]
            )
            if orders[index] >= highest[reading.field] - SAME_ORDER:
                orders[index] = highest[reading.field]
        samples = []
        for reading, order, point in zip(
            flat.samples, orders[len(flat.terms) :], points, strict=True
        ):
            if (inside := point_in(self.interval, point)) is None:
                raise ValueError(f"the point of {reading.text}, {point:.6g}, leaves the interval")
            samples.append(Sample(reading.field, order, inside))
        terms = tuple(Term(flat.terms[index].field, orders[index]) for index in self._term_order)
        return Layout(tuple(highest), terms, tuple(samples))


def _check_order(reading: Reading, order: float, initial: float, highest: float) -> None:
    if reading.is_integral:
        if not 0 <= -order <= MAX_ORDER:
            raise ValueError(f"the order of {reading.text}, {-order:.6g}, leaves [0, {MAX_ORDER}]")
    elif not (top := math.ceil(initial)) - 1 < order <= top or order < 0:
        allowed = f"({top - 1}, {top}]" if top else "0"
        raise ValueError(f"the order of {reading.text}, {order:.6g}, leaves {allowed}")
    elif order > highest + SAME_ORDER:
        raise ValueError(
            f"the order of {reading.text}, {order:.6g}, passes the highest, {highest:.6g}"
        )


def _floats(values: Array) -> Array:
    return np.asarray(values, dtype=float)
