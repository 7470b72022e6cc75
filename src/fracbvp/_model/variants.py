"""Posed problems made from another one."""

from copy import copy
from dataclasses import replace

import numpy as np

from .._operators import IDENTITY
from .._types import EPS, Array
from .posed import Layout, Pattern, Posed, Sample, Times


class Variant(Posed):
    """It hands each question on to its base, with the constants that the base expects."""

    def __init__(self, base: Posed) -> None:
        self.base, self.pattern = base, base.pattern
        self.interval, self.names, self.subject = base.interval, base.names, base.subject
        self.auxiliary, self.beyond, self.measures = base.auxiliary, base.beyond, base.measures
        self.parameters, self.constants = base.parameters, base.constants
        self.structural, self.linear, self.opaque = base.structural, base.linear, base.opaque
        self.clock, self.is_complex = base.clock, base.is_complex

    def for_base(self, constants: Array) -> Array:
        return constants

    def layout(self, constants: Array) -> Layout:
        return self.base.layout(self.for_base(constants))

    def equations(self, times: Times, terms: Array, constants: Array) -> Array:
        return self.base.equations(times, terms, self.for_base(constants))

    def equation_partials(self, times: Times, terms: Array, constants: Array) -> Array:
        return self.base.equation_partials(times, terms, self.for_base(constants))

    def equation_rounding(self, times: Times, terms: Array, constants: Array) -> Array | float:
        return self.base.equation_rounding(times, terms, self.for_base(constants))

    def regularisation_error(self, times: Times, terms: Array, constants: Array) -> Array | None:
        return self.base.regularisation_error(times, terms, self.for_base(constants))

    def conditions(self, samples: Array, constants: Array) -> Array:
        return self.base.conditions(samples, self.for_base(constants))

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        return self.base.condition_partials(samples, self.for_base(constants))

    def condition_rounding(self, samples: Array, constants: Array) -> Array:
        return self.base.condition_rounding(samples, self.for_base(constants))

    def denominators(self, times: Times, terms: Array, constants: Array) -> Array:
        return self.base.denominators(times, terms, self.for_base(constants))

    def breakpoints(self, constants: Array) -> list[float]:
        return self.base.breakpoints(self.for_base(constants))

    def levels(self, term: int, span: tuple[float, float], constants: Array) -> list[float]:
        return self.base.levels(term, span, self.for_base(constants))

    def with_limits_at(self, t: float) -> Posed:
        moved = copy(self)
        moved.base = self.base.with_limits_at(t)
        return moved

    def undefined_note(self) -> str:
        return self.base.undefined_note()


class Bordered(Variant):
    """With one more condition, the first: ``normal @ (mark, constants) = level``.

    The base has a parameter with no condition of its own. The mark is one more sample: a
    function at one t, times its weight.
    """

    def __init__(self, base: Posed, field: int, t: float, normal: Array, level: float) -> None:
        super().__init__(base)
        self._mark, self._own_normal, self._level = Sample(field, IDENTITY, t), normal, level

    def layout(self, constants: Array) -> Layout:
        layout = self.base.layout(constants)
        return replace(layout, samples=(*layout.samples, self._mark))

    def conditions(self, samples: Array, constants: Array) -> Array:
        border = self._normal(constants) @ np.append(samples[-1], constants) - self._level
        return np.append(border, self.base.conditions(samples[:-1], constants))

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        own = len(samples) - 1
        partials = self.base.condition_partials(samples[:own], constants)
        rows = np.zeros((len(partials) + 1, len(samples) + len(constants)))
        rows[0, own:] = self._normal(constants)
        rows[1:, :own], rows[1:, own + 1 :] = partials[:, :own], partials[:, own:]
        return rows

    def condition_rounding(self, samples: Array, constants: Array) -> Array:
        own = self.base.condition_rounding(samples[:-1], constants)
        return np.append(EPS * abs(self._level), own)

    def _normal(self, constants: Array) -> Array:
        try:
            leading, (a, b) = self.base.layout(constants).leading[self._mark.field], self.interval
        except ValueError:  # a constant has left its range
            return np.nan * self._own_normal
        share = abs(self._mark.point - self.interval[leading.right]) / (b - a)
        return np.append(self._own_normal[0] * share**leading.weight, self._own_normal[1:])


class Held(Variant):
    """With the base's last parameter, which has no condition of its own, at a fixed value."""

    def __init__(self, base: Posed, value: float) -> None:
        super().__init__(base)
        index = self._index = len(base.parameters) - 1
        self.value, self.parameters = value, base.parameters[:index]
        self.constants = base.constants[:index] + base.constants[index + 1 :]
        self.structural = tuple(other for other in base.structural if other != index)
        guesses = np.array(base.constants) if self.structural else self.for_base(self.constants)
        layout = base.layout(guesses)
        self._layout = None if self.structural else layout
        columns, own = base.pattern.columns, len(layout.terms) + index
        self.entries = columns != own  # those of the base that remain
        self.pattern = Pattern(
            base.pattern.equations[self.entries], (columns - (columns > own))[self.entries]
        )

    def for_base(self, constants: Array | tuple[float, ...]) -> Array:
        return np.concatenate([constants[: self._index], [self.value], constants[self._index :]])

    def layout(self, constants: Array) -> Layout:
        return self._layout or super().layout(constants)

    def equation_partials(self, times: Times, terms: Array, constants: Array) -> Array:
        return super().equation_partials(times, terms, constants)[self.entries]

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        partials = super().condition_partials(samples, constants)
        return np.delete(partials, len(samples) + self._index, axis=1)
