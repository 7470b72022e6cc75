"""A System in the form that collocation takes, with exact partial derivatives."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError
from .._formula.algebra import ZERO, degrees, divisors, substituted
from .._formula.derivative import gradients
from .._formula.functions import HILFER
from .._formula.landmarks import landmarks, may_have_landmarks
from .._formula.program import Program
from .._formula.rounding import exact_near_zeros, rounding_errors
from .._formula.tree import FAR, IMAGINARY, Node, literal, names_in, shared, walk
from .._operators import IDENTITY, SAME_ORDER, Operator, RiemannLiouville, operator_named
from .._types import EPS, Array
from .coupling import TIME, Coupling, propagated
from .coupling import TIMES as _TIMES
from .flattening import CONSTANT, SAMPLE, TERM, Flattened, Reading
from .posed import Layout, Pattern, Posed, Sample, Term, Times
from .singular_ends import check_bounded
from .statement import MAX_ORDER, point_in, rounded_order
from .system import System, check_can_vary, parameter_named, understood
from .well_posed import check_first_kind, check_kernels, check_unbounded_modes

# Singularities are followed to so many points: if the matrix is dense, if they grow weaker, and if
# they do not. Refinement finds any more that matter.
_RECURRENCES = 30, 200, 1000
# A term that varies by less than this share of itself is a constant with rounding errors.
_FLAT = 1e-12


def lowered(
    system: System,
    also_unknown: Sequence[str] = (),
    measures: Sequence[str] = (),
    pencil: bool = False,
) -> Posed:
    """The parameters in ``also_unknown`` become constants, with no condition for them.

    A ``pencil`` is of the first degree in that parameter, and may be complex.
    """
    unknown = list[str]()
    for name in (parameter_named(system, name) for name in also_unknown):
        if name in system.solve_for:
            raise InputError(f"{name} is in solve_for, so it cannot be varied as well")
        check_can_vary(system, name)
        unknown.append(name)
    posed = _Lowered(system, unknown, measures, pencil)
    if posed.is_complex and not pencil:
        raise InputError(
            "the imaginary unit i is supported only in eigenvalues. Here, give the real and "
            "imaginary parts an equation each. If i is a number, give its value in parameters"
        )
    return checked(posed, system.variable)


def checked(posed: Posed, variable: str) -> Posed:
    with np.errstate(all="ignore"):
        check_unbounded_modes(posed, variable)
        check_first_kind(posed)
        check_kernels(posed, variable)
        check_bounded(posed, variable)
    return posed


class _Partials:
    """An entry for each unknown that a tree holds, even in a step, and for those in ``always``."""

    def __init__(
        self,
        trees: Sequence[Node],
        inputs: Sequence[Any],
        unknowns: Sequence[Any],
        always: Iterable[tuple[int, int]] = (),
    ) -> None:
        columns = {name: index for index, name in enumerate(unknowns)}
        held = [
            (row, columns[name])
            for row, tree in enumerate(trees)
            for name in names_in(tree)
            if name in columns
        ]
        entries = dict.fromkeys([*always, *held], ZERO) | {
            (row, columns[name]): slope
            for row, gradient in enumerate(gradients(trees, columns))
            for name, slope in gradient.items()
        }
        self.places = np.array(sorted(entries), dtype=int).reshape(-1, 2).T
        self.program = Program([entries[key] for key in sorted(entries)], inputs, slopes=True)


class _Lowered(Posed):
    def __init__(
        self, system: System, also_unknown: Sequence[str], measures: Sequence[str], pencil: bool
    ) -> None:
        flat = self._flat = Flattened(system, also_unknown, measures, pencil)
        unknown, first = flat.unknown, len(system.solve_for)
        self.measures = range(first, first + len(measures))
        statement, (_, _, leading, orders, *_) = understood(system).statement, flat.structure
        self.clock, self._has_history = statement.clock, bool(statement.history)
        self._is_cut = statement.scope.far is not None
        self._functions, self.auxiliary = [*leading.values()], tuple(leading)[len(orders) :]
        self.beyond = {name: max(order - leading[name].order, 0) for name, order in orders.items()}
        self.interval = (statement.interval[0], statement.interval[1])
        self.names, self.parameters = tuple(orders), tuple(unknown)
        guesses = [statement.parameters.values.get(name, 0.0) for name in unknown]
        self.constants = (*guesses, *[0.0] * (flat.constants - len(guesses)))
        self.subject = "the equation" if len(orders) == 1 else "the system"
        self._constant_names = [(CONSTANT, index) for index in range(len(self.constants))]

        readings = flat.terms + flat.samples
        numbers = [x.order for x in readings] + [x.second for x in readings]
        numbers += [x.point for x in readings if x.point]
        self._moving, coupled = bool(names_in(*numbers)), [x for x, _ in flat.couplings]
        names = names_in(*numbers).union(*(x.constants for x in coupled))
        self.structural = tuple(sorted(index for _, index in names))
        self._first_couplings: tuple[Coupling, ...] = ()
        self._numbers = Program(numbers, self._constant_names)
        self._initial_orders, self._initial_seconds, _ = self._orders_and_points(
            np.array(self.constants)
        )
        self._term_order = self._leading_first()
        self._initial_layout = self._layout(np.array(self.constants))

        self._in_equations = [
            (TERM, ~place if place in self._unread else index)
            for place, index in enumerate(self._term_order)
        ]
        self._in_equations += self._constant_names
        self._in_conditions = [(SAMPLE, index) for index in range(len(flat.samples))]
        self._in_conditions += self._constant_names
        self._inputs = [*_TIMES, *self._in_equations]
        self._trees = exact_near_zeros(flat.equations, _TIMES, self.interval)
        self._equations = Program(self._trees, self._inputs)
        self._condition_inputs = [*self._in_conditions, FAR]
        self._conditions = Program(flat.conditions, self._condition_inputs)
        self._far = self.interval[1]

        # A structural constant moves the terms themselves, so every equation may feel it.
        fields = range(len(self._trees))
        moving = [
            (row, len(self._term_order) + index) for row in fields for index in self.structural
        ]
        always = [*zip(fields, fields, strict=True), *moving]
        self._partials = _Partials(self._trees, self._inputs, self._in_equations, always)
        self.pattern = Pattern(*self._partials.places)

        trees = flat.equations + flat.conditions + [tree for x in coupled for tree in x.trees]
        self.is_complex = IMAGINARY in names_in(*trees)
        self._given = [*dict.fromkeys(node.value for node in walk(trees) if node.op == "call")]
        self.opaque = bool(self._given)
        self.linear = self.is_linear_without(None)
        self._last_breakpoints: tuple[list[float], list[float]] | None = None
        self._last_levels: dict[int, tuple[float, float, list[float], list[float]]] = {}

    def is_linear_without(self, constant: int | None) -> bool:
        def is_unknown(node: Node) -> bool:
            return node.op == "name" and node.value not in (
                TIME,
                FAR,
                IMAGINARY,
                (CONSTANT, constant),
            )

        trees = self._flat.equations + self._flat.conditions
        plain = not self.structural and all(x.linear for x, _ in self._flat.couplings)
        return plain and all(degrees(x, is_unknown).highest <= 1 for x in trees)

    def layout(self, constants: Array) -> Layout:
        return self._layout(constants) if self.structural else self._initial_layout

    def equations(self, times: Times, terms: Array, constants: Array) -> Array:
        return self._equations.rows([*times, *terms, *_floats(constants)], terms.shape[1:])

    def equation_partials(self, times: Times, terms: Array, constants: Array) -> Array:
        return self._partials.program.rows([*times, *terms, *_floats(constants)], terms.shape[1:])

    def conditions(self, samples: Array, constants: Array) -> Array:
        return self._conditions.rows(self._for_conditions(samples, constants))

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        found, shape = (
            self._condition_partials,
            (len(self._flat.conditions), len(self._in_conditions)),
        )
        partials = np.zeros(shape, dtype=found.program.dtype)
        partials[*found.places] = found.program.rows(self._for_conditions(samples, constants))
        return partials

    def with_limits_at(self, t: float) -> Posed:
        _ = self._condition_partials  # so that the copies share them
        moved = copy(self)
        moved._far = t
        return moved

    def _for_conditions(self, samples: Array, constants: Array) -> list[Any]:
        return [*_floats(samples), *_floats(constants), self._far]

    def equation_rounding(self, times: Times, terms: Array, constants: Array) -> Array:
        inputs = [*times, *terms, *_floats(constants)]
        return EPS / 2 * abs(self._rounding[0].rows(inputs, terms.shape[1:]))

    def condition_rounding(self, samples: Array, constants: Array) -> Array:
        return EPS / 2 * abs(self._rounding[1].rows(self._for_conditions(samples, constants)))

    def denominators(self, times: Times, terms: Array, constants: Array) -> Array:
        return self._denominators.rows([*times, *terms, *_floats(constants)], terms.shape[1:])

    def breakpoints(self, constants: Array) -> list[float]:
        values = [float(value) for value in constants]
        if self._last_breakpoints is None or self._last_breakpoints[0] != values:
            found, layout = (
                landmarks(self._at(constants), TIME, self.interval),
                self.layout(constants),
            )
            if layout.couplings:
                gain = self._gain(layout)
                most = _RECURRENCES[0 if layout.is_dense else 1 if gain else 2]
                found = propagated(layout.couplings, found, gain, most)
            self._last_breakpoints = values, found
        return list(self._last_breakpoints[1])

    def _gain(self, layout: Layout) -> float:
        """About the fewest integrations from a coupling's value to what it reads."""
        gains, pattern = [], self.pattern
        for coupling in layout.couplings:
            own = np.isin(pattern.equations, layout.fields[[*coupling.terms]])
            read = pattern.columns[
                own & (pattern.columns != pattern.equations) & (pattern.columns < len(layout.terms))
            ]
            is_function = layout.fields[[*coupling.terms]].min() < layout.count
            betas = layout.betas[read] * (not is_function)
            gains.append(coupling.is_integral + betas.min(initial=MAX_ORDER * (not is_function)))
        return float(min(gains))

    def levels(self, term: int, span: tuple[float, float], constants: Array) -> list[float]:
        name, (low, high) = self._in_equations[term], span
        if name not in self._watched or not high - low > _FLAT * abs(high):
            return []
        # From one mesh to the next the span hardly moves, so the search has a margin and is kept.
        first, last, values, found = self._last_levels.get(term, (0, 0, [], []))
        if not (
            first <= low and high <= last < first + 2 * (high - low) and values == [*constants]
        ):
            first, last = low - (high - low) / 8, high + (high - low) / 8
            found = landmarks(self._at(constants), name, (first, last))
            self._last_levels[term] = first, last, [*constants], found
        return [level for level in found if low < level < high]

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
        has_kernel = any(x.integrand for x, _ in self._flat.couplings)
        return " (or a kernel cannot be integrated)" * has_kernel

    @cached_property
    def _rounding(self) -> tuple[Program, Program]:
        return (
            Program(rounding_errors(self._trees, {TIME}), self._inputs, slopes=True),
            Program(rounding_errors(self._flat.conditions), self._condition_inputs, slopes=True),
        )

    @cached_property
    def _condition_partials(self) -> _Partials:
        return _Partials(self._flat.conditions, self._condition_inputs, self._in_conditions)

    @cached_property
    def _denominators(self) -> Program:
        parts = dict.fromkeys(shared([x for node in walk(self._trees) for x in divisors(node)]))
        moving = [part for part in parts if any(kind == TERM for kind, _ in names_in(part))]
        return Program(moving, self._inputs)

    def _orders_and_points(self, constants: Array) -> tuple[list[float], ...]:
        """The orders and second numbers of the terms and samples, and the samples' points.

        Integrals' orders are negative.
        """
        readings = self._flat.terms + self._flat.samples
        with np.errstate(all="ignore"):
            numbers = self._numbers.rows([*_floats(constants)]).tolist()
        orders = [
            0.0 - rounded_order(order) if reading.is_integral else rounded_order(order)
            for reading, order in zip(readings, numbers, strict=False)
        ]
        return orders, numbers[len(readings) : 2 * len(readings)], numbers[2 * len(readings) :]

    def _leading_first(self) -> list[int]:
        """The terms' indices: each field's highest, the user's functions, and the rest."""
        terms, leading = self._flat.terms, {}

        def rank(index: int) -> tuple[bool, float, bool, float, bool]:
            # In a tie the fixed order leads: the other can then move, though only downward.
            reading, own = terms[index], self._leading(terms[index].field)
            return (
                not reading.is_integral,
                self._initial_orders[index],
                reading.kind.removesuffix("_right") == own.symbol,
                -self._initial_seconds[index],
                reading.order.op == "number",
            )

        for index in sorted(range(len(terms)), key=rank):
            leading[terms[index].field] = index
        first = [leading[field] for field in range(len(leading))]
        # F reads a function in the second group, unless that holds it weighted, or the first does.
        count = len(self.names)
        self._unread = {
            len(first) + j
            for j, own in enumerate(map(self._leading, range(count)))
            if first[j] == j or (isinstance(own, RiemannLiouville) and not own.absent)
        }
        read = {*first, *(j for j in range(count) if len(first) + j not in self._unread)}
        return [*first, *range(count), *(x for x in range(len(terms)) if x not in read)]

    def _leading(self, field: int) -> Operator:
        """At the constants' guesses."""
        return self._functions[field] if field < len(self._functions) else IDENTITY

    def _layout(self, constants: Array) -> Layout:
        flat, (orders, seconds, points) = self._flat, self._orders_and_points(constants)
        highest = [orders[index] for index in self._term_order[: len(flat.equations)]]
        operators = []
        for index, reading in enumerate(flat.terms + flat.samples):
            order, top = orders[index], highest[reading.field]
            _check_order(reading, order, self._initial_orders[index], top)
            if reading.kind == HILFER and not 0 <= seconds[index] <= 1:
                raise ValueError(f"the type of {reading.text}, {seconds[index]:.6g}, leaves [0, 1]")
            order = top if order >= top - SAME_ORDER else abs(order)
            operators.append(operator_named(reading.kind, order, seconds[index]))
        samples = []
        for reading, operator, point in zip(
            flat.samples, operators[len(flat.terms) :], points, strict=True
        ):
            if (inside := point_in(self.interval, point)) is None:
                raise ValueError(f"the point of {reading.text}, {point:.6g}, leaves the interval")
            samples.append(Sample(reading.field, operator, inside))
        leading = tuple(
            replace(self._leading(j), order=x, second=seconds[self._term_order[j]])
            for j, x in enumerate(highest)
        )
        terms = [Term(flat.terms[index].field, operators[index]) for index in self._term_order]
        terms[: len(leading)] = map(Term, range(len(leading)), leading)
        first_kind = bool(flat.structure.first_kind)
        return Layout(
            leading,
            tuple(terms),
            tuple(samples),
            len(self.names),
            first_kind,
            self._couplings(constants),
            self._moving,
            self._is_cut,
        )

    def _couplings(self, constants: Array) -> tuple[Coupling, ...]:
        found = tuple(
            Coupling(
                formulas,
                tuple(map(self._term_order.index, terms)),
                self.interval,
                tuple(float(constants[k]) for _, k in formulas.constants),
            )
            for formulas, terms in self._flat.couplings
        )
        self._first_couplings = self._first_couplings or found
        for now, first in zip(found, self._first_couplings, strict=True):
            if now != first:
                now.check_like(first, self._has_history)
        return tuple(
            first if now == first else now
            for now, first in zip(found, self._first_couplings, strict=True)
        )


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
