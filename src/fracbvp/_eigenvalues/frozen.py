"""An eigenvalue problem, (A + lam B) u = 0, as a posed problem at one complex lam."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .._model.posed import Posed, Times
from .._model.variants import Held
from .._operators import Operator
from .._types import Array

# No coefficient vanishes at this lam, so every jump in t shows.
_ORDINARY_VALUE = 0.7390851332

# The equations or the conditions, from what they read and the constants.
_Rows = Callable[[Array, Array], Array]


class Frozen(Held):
    """The base takes real numbers, but is linear, so it can take complex numbers part by part.

    If ``forced``, B times a smooth wave is added, so that there is a solution to look at.
    """

    def __init__(self, base: Posed, value: complex = 0, forced: bool = False) -> None:
        super().__init__(base, value.real)
        self.linear, self._imaginary, self._forced = True, value.imag, forced
        self._ones = np.ones(len(self.constants))

    def equations(self, times: Times, terms: Array, constants: Array) -> Array:
        b = partial(self._b_in_equations, times)
        found = self._in_parts(partial(super().equations, times), b, terms, constants)
        if not self._forced:
            return found
        waves = [self._wave(*term, times.t) for term in self.layout(constants).terms]
        return found + b(np.array(waves), self._ones)

    def conditions(self, samples: Array, constants: Array) -> Array:
        found = self._in_parts(super().conditions, self._b_in_conditions, samples, constants)
        if not self._forced:
            return found
        waves = [self._wave(*sample) for sample in self.layout(constants).samples]
        return found + self._b_in_conditions(np.array(waves), self._ones)

    def equation_partials(self, times: Times, terms: Array, constants: Array) -> Array:
        found = super().equation_partials(times, terms.real, constants.real)
        return (
            found + 1j * self._imaginary * self.b_of_equations(times) if self._imaginary else found
        )

    def condition_partials(self, samples: Array, constants: Array) -> Array:
        found = super().condition_partials(samples.real, constants.real)
        return found + 1j * self._imaginary * self.b_of_conditions() if self._imaginary else found

    def equation_rounding(self, times: Times, terms: Array, constants: Array) -> Array | float:
        return super().equation_rounding(times, abs(terms), abs(constants))

    def condition_rounding(self, samples: Array, constants: Array) -> Array:
        return super().condition_rounding(abs(samples), abs(constants))

    def denominators(self, times: Times, terms: Array, constants: Array) -> Array:
        return Posed.denominators(self, times, terms, constants)

    def breakpoints(self, constants: Array) -> list[float]:
        return Held(self.base, _ORDINARY_VALUE).breakpoints(constants)

    def b_of_equations(self, times: Times) -> Array:
        """B's coefficients, shaped like the partials."""
        shape = len(self.layout(self._ones).terms), len(times.t)
        found = np.zeros(
            (len(self.pattern.columns), shape[1]), dtype=complex if self.is_complex else float
        )
        for column, b in enumerate(
            self._coefficients(partial(self._b_in_equations, times), np.zeros(shape))
        ):
            own = self.pattern.columns == column
            found[own] = b[self.pattern.equations[own]]
        return found

    def b_of_conditions(self) -> Array:
        samples = self.layout(self._ones).samples
        columns = [*self._coefficients(self._b_in_conditions, np.zeros(len(samples)))]
        return np.transpose(columns) if columns else np.zeros((0, 0))

    def _b_in_equations(self, times: Times, terms: Array, constants: Array) -> Array:
        partials = self.base.equation_partials(times, terms, np.append(0, constants))
        return self.base.pattern.summed(np.where(self.entries[:, None], 0, partials))

    def _b_in_conditions(self, samples: Array, constants: Array) -> Array:
        return self.base.condition_partials(samples, np.append(0, constants))[:, len(samples)]

    def _in_parts(self, rows: _Rows, b: _Rows, read: Array, constants: Array) -> Array:
        def of_real(read: Array, constants: Array) -> Array:
            found = rows(read, constants)
            return found + 1j * self._imaginary * b(read, constants) if self._imaginary else found

        found = of_real(read.real, constants.real)
        if np.iscomplexobj(read):
            return np.asarray(found + 1j * of_real(read.imag, constants.imag))
        return found

    def _coefficients(self, b: _Rows, zeros: Array) -> Iterator[Array]:
        """One unknown at a time is 1. A difference of two values of lam would lose digits."""
        count = len(zeros)
        units = np.eye(count + len(self.constants))
        return (b((zeros.T + unit[:count]).T, unit[count:]) for unit in units)

    def _wave(self, field: int, operator: Operator, t: Array | float) -> Array:
        a, b = self.interval
        return np.asarray(
            np.cos(2.3 * (t - a) / (b - a) + 0.4 + field) / (b - a) ** operator.net_order
        )
